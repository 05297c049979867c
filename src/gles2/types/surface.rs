//! The buffers of a framebuffer.

use super::enums::{Attachment, BufferMask, PixelType, RenderbufferFormat};

/// What validation needs to know of a complete framebuffer.
#[derive(Clone, Copy, Default)]
pub(crate) struct Surface {
    pub size: (u32, u32),
    pub samples: u32,
    /// That of the first colour attachment, which is the one that is read.
    pub color: Option<RenderbufferFormat>,
    /// A bit for each colour attachment.
    pub colors: u8,
    /// Those whose format is not [`color`](Self::color), those of floats, and those of 32-bit floats.
    pub unlike: u8,
    pub floats: u8,
    pub wide_floats: u8,
    /// Each of these two is a GL number that is equal for equal formats.
    pub depth: Option<u32>,
    pub stencil: Option<u32>,
}

impl Surface {
    pub fn has_alpha(&self) -> bool {
        use RenderbufferFormat::*;
        self.color.is_some_and(|format| !matches!(format, Rgb565 | Rgb8 | Rgb16F))
    }

    /// The type in which its colours are read.
    pub fn read_type(&self) -> PixelType {
        if self.floats & 1 != 0 { PixelType::Float } else { PixelType::UnsignedByte }
    }

    /// The first colour attachment is added first.
    pub fn add_color(&mut self, index: u32, format: RenderbufferFormat) {
        if index == 0 {
            self.color = Some(format);
        }
        let bit_if = |holds| u8::from(holds) << index;
        self.colors |= bit_if(true);
        self.unlike |= bit_if(self.color != Some(format));
        self.floats |= bit_if(format.is_float());
        self.wide_floats |= bit_if(format == RenderbufferFormat::Rgba32F);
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
