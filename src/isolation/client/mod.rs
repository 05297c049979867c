//! The program's end: a backend that loads no driver.

// No module uses one above it.

// The backend's objects.
mod display;

mod context;

mod window;

// GL's functions, by name and by kind.
mod lookup;

mod arrays;
mod pixels;
mod questions;

mod calls;

// What those find on their thread.
mod encoder;

// One GPU process, from its start to its loss.
mod process;

pub(super) use display::connect;
