//! `Context3D`: each method checks its arguments against our copy of the state, and only then hands
//! a plain command to the device.

// No module uses one above it.

// The methods, by subject.
mod bitmap;
mod buffer;
mod draw;
mod extension;
mod framebuffer;
mod mapping;
mod parameter;
mod program;
mod query;
mod raster;
mod read;
mod renderbuffer;
mod shader;
mod texture;
mod uniform;
mod upload;
mod vertex;

// How a call enters, and what becomes of its error.
mod calls;

// Our copy of the state.
mod state;

// Parts of it, and of its rules.
mod glsl;
mod settings;

pub use calls::Context3D;
pub use mapping::Mapping;
pub(crate) use state::State;
