//! `Context3D`: each method checks its arguments against our copy of the state, and only then hands
//! a plain command to the device.

// No module uses one above it.

// The methods, by subject.
mod bitmap;
mod copy;
mod draw;
mod extension;
mod mapping;
mod parameter;
mod query;
mod raster;
mod read;
mod renderbuffer;
mod shader;
mod uniform;
mod upload;

// Subjects that those build on.
mod program;
mod texture;
mod vertex;

// And these, in turn.
mod buffer;
mod draw_buffers;
mod framebuffer;

// What is learnt of a program as it links, and the names of its variables.
mod link;

// How a call enters, and what becomes of its error.
mod calls;

// Our copy of the state.
mod state;

// Parts of those two.
mod errors;
mod limits;
mod settings;

pub use calls::Context3D;
pub use mapping::Mapping;
pub(crate) use state::State;
