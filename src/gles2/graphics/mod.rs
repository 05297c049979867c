//! `Graphics3D`: the owner of a context, its drawing buffer and its window.

// No module uses one above it.

// What a GPU process has in its place.
#[cfg(feature = "isolation")]
mod as_driver;

// More of its methods.
mod recovery;
mod swap;
mod with_core;

// Its creation and its attributes.
mod lifecycle;

// Its parts.
mod screen;
mod vetting;

#[cfg(feature = "isolation")]
pub(crate) use as_driver::AsDriver;
pub use lifecycle::{Graphics3D, Graphics3DBuilder};
pub use swap::Swap;
pub use vetting::{DriverPattern, Requirements};
