//! A renderbuffer's storage.

use crate::gles2::types::RenderbufferFormat;

#[derive(Clone, Copy, Default)]
pub(crate) struct RenderbufferData {
    pub format: Option<RenderbufferFormat>,
    pub size: (u32, u32),
    /// What the driver gave, which may be more than was asked for.
    pub samples: u32,
    /// New storage is cleared when it is first part of a framebuffer that is used.
    pub cleared: bool,
}
