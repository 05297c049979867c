//! All of OpenGL ES 2.0 from safe Rust, validated as WebGL 1.0 is.
//!
//! A [`Graphics3D`] owns a GL context, its drawing buffer and perhaps a window. Its [`Context3D`]
//! has the GL methods. Each checks its arguments against our own copy of the state, and only then
//! hands a plain command to the driver. `docs/gles2.md` is the manual.

// No module uses one above it.

// `Graphics3D`: creation, vetting, windows, swaps and recovery.
mod graphics;

// Offscreens and textures of the drawing core. No module below names the core.
mod bridge;

// `Context3D`: its state, and its methods by subject.
mod context;

// Buffers, textures, programs and the rest, each with its own rules.
mod objects;

// GL contexts, share groups, drawing buffers, and the ways round drivers' faults.
mod device;

// Constants, errors and other plain values.
pub(crate) mod types;

pub use bridge::RawContext;
pub use context::{Context3D, Mapping};
#[cfg(feature = "isolation")]
pub(crate) use graphics::AsDriver;
pub use graphics::{DriverPattern, Graphics3D, Graphics3DBuilder, Requirements, Swap};
pub use objects::{
    ActiveInfo, Buffer, Framebuffer, PrecisionFormat, Program, Query, Renderbuffer, Shader,
    Texture, UniformLocation, Value, VertexArray,
};
pub use types::*;
