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

use super::binding::{Gl, gl};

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
}

impl Executor {
    pub fn new(gl: Gl, desktop: bool) -> Self {
        Self { gl, desktop }
    }

    /// The internal format and the type that mean to this driver what `format` and `kind` mean to
    /// ES 2. Desktop GL would store floats as bytes, and has its own number for half floats.
    fn texel_format(&self, format: u32, kind: u32) -> (u32, u32) {
        const HALF_FLOAT: u32 = 0x140B;
        // The 32-bit formats of ARB_texture_float. The 16-bit ones follow, in the same order.
        let float = match format {
            gl::RGBA => 0x8814,
            gl::RGB => 0x8815,
            gl::ALPHA => 0x8816,
            gl::LUMINANCE => 0x8818,
            _ => 0x8819,
        };
        match kind {
            gl::FLOAT if self.desktop => (float, kind),
            gl::HALF_FLOAT_OES if self.desktop => (float + 6, HALF_FLOAT),
            _ => (format, kind),
        }
    }
}
