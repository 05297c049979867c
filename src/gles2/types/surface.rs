//! The buffers of a framebuffer.

use super::enums::{Attachment, BufferMask, PixelType, RenderbufferFormat};

/// What validation needs to know of a complete framebuffer.
#[derive(Clone, Copy, Default)]
pub(crate) struct Surface {
    pub size: (u32, u32),
    pub samples: u32,
    /// That of each colour attachment.
    pub formats: [Option<RenderbufferFormat>; u8::BITS as usize],
    /// A bit for each colour attachment.
    pub colors: u8,
    /// A bit for each that holds 32-bit floats.
    pub floats_32: u8,
    /// Each of these two is a GL number that is equal for equal formats.
    pub depth: Option<u32>,
    pub stencil: Option<u32>,
}

impl Surface {
    /// The format of the first colour attachment, which is the one that is read.
    pub fn color(&self) -> Option<RenderbufferFormat> {
        self.formats[0]
    }

    pub fn has_alpha(&self) -> bool {
        use RenderbufferFormat::*;
        self.color().is_some_and(|format| !matches!(format, Rgb565 | Rgb8 | Rgb16F))
    }

    /// The type in which its colours are read.
    pub fn read_type(&self) -> PixelType {
        if self.color().is_some_and(|it| it.is_float()) {
            PixelType::Float
        } else {
            PixelType::UnsignedByte
        }
    }

    pub fn add_color(&mut self, index: u32, format: RenderbufferFormat) {
        self.formats[index as usize] = Some(format);
        self.colors |= 1 << index;
        self.floats_32 |= u8::from(format == RenderbufferFormat::Rgba32F) << index;
    }
}

impl Attachment {
    /// The number in the name of a colour attachment.
    pub(crate) fn color_index(self) -> Option<u32> {
        (self as u32).checked_sub(Self::Color0 as u32).filter(|index| *index < 16)
    }

    pub(crate) fn buffers(self) -> BufferMask {
        match self {
            Self::Depth => BufferMask::DEPTH,
            Self::Stencil => BufferMask::STENCIL,
            Self::DepthStencil => BufferMask::DEPTH | BufferMask::STENCIL,
            _ => BufferMask::COLOR,
        }
    }
}
