//! The bridge to the drawing core: its offscreens and its textures, in another GL context.

// No module uses one above it.

// For a context without validation, and for one with it.
mod raw;
mod validated;

// What both draw on.
mod offscreens;

pub(crate) use offscreens::NOT_PUSHED;
pub use raw::RawContext;
pub(crate) use validated::Bridge;
