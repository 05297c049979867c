//! Executes what `gles2` has validated.
//!
//! The seam is two functions: [`Executor::run`] takes a [`Command`], and [`Executor::ask`] takes
//! a [`Request`] and gives a reply. Both carry only numbers and slices, and the executor keeps no
//! state, so a [`Queue`] can stand between the two sides.

mod command;
mod queue;
mod request;

pub(crate) use command::{Command, Components, Region};
pub(crate) use queue::Queue;
pub(crate) use request::{Reply, Request};

use super::{
    binding::{Gl, gl},
    caps::Caps,
};

/// A kind of GL object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Buffer,
    Framebuffer,
    Program,
    Query,
    Renderbuffer,
    /// A shader of this stage.
    Shader(u32),
    Texture,
    VertexArray,
}

/// A point in one context's work, for another of its share group to await once.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fence(gl::types::GLsync);

/// The functions of one GL context.
pub(crate) struct Executor {
    gl: Gl,
    desktop: bool,
    /// Whether the driver is ES 3 or later, or desktop GL.
    has_sized_formats: bool,
}

impl Executor {
    pub fn new(gl: Gl, caps: &Caps) -> Self {
        Self { gl, desktop: caps.desktop, has_sized_formats: caps.desktop || caps.version >= 30 }
    }

    /// The internal format, the format and the type that mean to this driver what `format` and
    /// `kind` mean to ES 2. Desktop GL would store floats as bytes, and ES 3 would not draw on them.
    fn texel_format(&self, format: u32, kind: u32) -> [u32; 3] {
        const HALF_FLOAT: u32 = 0x140B;
        const SRGB8: u32 = 0x8C41;
        // The 32-bit formats of ARB_texture_float. The 16-bit ones follow, in the same order.
        let float = match format {
            gl::RGBA if self.has_sized_formats => Some(0x8814),
            gl::RGB if self.has_sized_formats => Some(0x8815),
            gl::ALPHA if self.desktop => Some(0x8816),
            gl::LUMINANCE if self.desktop => Some(0x8818),
            gl::LUMINANCE_ALPHA if self.desktop => Some(0x8819),
            _ => None,
        };
        match (format, kind, float) {
            (_, gl::FLOAT, Some(float)) => [float, format, kind],
            (_, gl::HALF_FLOAT_OES, Some(float)) => [float + 6, format, HALF_FLOAT],
            (gl::SRGB_EXT, ..) if self.has_sized_formats => [SRGB8, gl::RGB, kind],
            (gl::SRGB_ALPHA_EXT, ..) if self.has_sized_formats => {
                [gl::SRGB8_ALPHA8_EXT, gl::RGBA, kind]
            }
            _ => [format, format, kind],
        }
    }
}
