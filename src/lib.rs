//! A GL surface anywhere on Linux, and safe ways to draw on it.

mod driver;

pub use mullion_winsys as winsys;
