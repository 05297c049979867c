//! The GPU process. It trusts nothing that it receives: each call goes through `Context3D`.

// No module uses one above it.

// Any bytes as requests.
#[cfg(any(test, feature = "fuzzing"))]
mod fuzzing;

// From its start to its end.
mod main_loop;

// What each request does.
mod service;

// A context's calls and questions, and the objects that they name.
mod calls;
mod questions;

mod context;

mod names;

// A window, and its events as notices.
mod window;

// What the process gives up, and what ends it.
mod system_calls;
mod watchdog;

mod files;

#[cfg(feature = "fuzzing")]
pub use fuzzing::fuzz;
pub(super) use main_loop::run;
