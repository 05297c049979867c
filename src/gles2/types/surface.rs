//! The buffers of a framebuffer.

use super::enums::{Attachment, BufferMask};
use crate::driver::binding::gl;

/// What validation needs to know of a complete framebuffer.
#[derive(Clone, Copy, Default)]
pub(crate) struct Surface {
    pub size: (u32, u32),
    pub samples: u32,
    /// Each of these three is a GL number that is equal for equal formats.
    pub color: Option<u32>,
    pub depth: Option<u32>,
    pub stencil: Option<u32>,
}

impl Surface {
    pub fn has_alpha(&self) -> bool {
        matches!(self.color, Some(gl::RGBA8_OES | gl::RGBA4 | gl::RGB5_A1))
    }
}

impl Attachment {
    pub(crate) fn buffers(self) -> BufferMask {
        match self {
            Self::Color0 => BufferMask::COLOR,
            Self::Depth => BufferMask::DEPTH,
            Self::Stencil => BufferMask::STENCIL,
            Self::DepthStencil => BufferMask::DEPTH | BufferMask::STENCIL,
        }
    }
}
