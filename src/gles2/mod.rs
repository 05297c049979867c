//! All of OpenGL ES 2.0 from safe Rust, validated as WebGL 1.0 is.
//!
//! A [`Graphics3D`] owns a GL context, its drawing buffer and perhaps a window. Its [`Context3D`]
//! has the GL methods. Each checks its arguments against our own copy of the state, and only then
//! hands a plain command to the driver. `docs/gles2.md` is the manual.

// The context and its surface.
mod attributes;
mod copier;
mod decoy;
mod device;
mod drawing_buffer;
mod graphics;
mod group;
mod swap;
mod vetting;

// What all methods share.
mod context;
mod enums;
mod error;
mod extension;
mod object;
mod state;
mod value;

// The methods by subject, each with its part of the state.
mod buffer;
mod draw;
mod framebuffer;
mod glsl;
mod mapping;
mod parameter;
mod pixels;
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

// Together with the drawing core.
mod interop;
mod raw;
mod stand_in;

pub use attributes::{Attribute, ContextAttributes, SwapBehavior};
pub use context::Context3D;
pub use enums::*;
pub use error::{CallError, Error, Fault};
pub use extension::Extension;
pub use graphics::{Graphics3D, Graphics3DBuilder};
pub use mapping::Mapping;
pub use object::{Buffer, Framebuffer, Program, Query, Renderbuffer, Shader, Texture, VertexArray};
pub use program::ActiveInfo;
pub use raw::RawContext;
pub use shader::PrecisionFormat;
pub use swap::Swap;
pub use uniform::UniformLocation;
pub use value::Value;
pub use vetting::{DriverPattern, Requirements, Shortfall, VettingReport};
