//! What a pixel is made of, and which extensions each kind needs.

use bytemuck::Pod;
use half::f16;

use super::{
    call_error::{Checked, refusal, require},
    enums::{Format, PixelType, RenderbufferFormat},
    extension::{Extension, Extensions},
};

/// The channels and storage of an uncompressed pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Texel(pub Format, pub PixelType);

impl Texel {
    pub const RGBA8: Self = Self(Format::Rgba, PixelType::UnsignedByte);

    pub fn is_depth(self) -> bool {
        matches!(self.0, Format::DepthComponent | Format::DepthStencil)
    }

    pub fn is_float(self) -> bool {
        matches!(self.1, PixelType::Float | PixelType::HalfFloat)
    }

    pub fn has_alpha(self) -> bool {
        matches!(self.0, Format::Alpha | Format::LuminanceAlpha | Format::Rgba | Format::SrgbAlpha)
    }

    pub fn is_srgb(self) -> bool {
        matches!(self.0, Format::Srgb | Format::SrgbAlpha)
    }

    /// The format of a renderbuffer that stores the same colours, if any does.
    pub fn color_format(self) -> Option<RenderbufferFormat> {
        use {Format::*, PixelType::*};
        Some(match (self.0, self.1) {
            (Rgba, UnsignedByte) => RenderbufferFormat::Rgba8,
            (Rgb, UnsignedByte) => RenderbufferFormat::Rgb8,
            (_, UnsignedShort565) => RenderbufferFormat::Rgb565,
            (_, UnsignedShort4444) => RenderbufferFormat::Rgba4,
            (_, UnsignedShort5551) => RenderbufferFormat::Rgb5A1,
            (SrgbAlpha, _) => RenderbufferFormat::Srgb8Alpha8,
            (Rgb, HalfFloat) => RenderbufferFormat::Rgb16F,
            (Rgba, HalfFloat) => RenderbufferFormat::Rgba16F,
            (Rgba, Float) => RenderbufferFormat::Rgba32F,
            _ => return None,
        })
    }

    /// Whether it can be drawn on as a colour.
    pub fn is_renderable(self, enabled: Extensions) -> bool {
        self.color_format().is_some_and(|format| format.is_renderable(enabled))
    }

    /// Whether it can be sampled with a linear filter.
    pub fn is_filterable(self, enabled: Extensions) -> bool {
        match self.1 {
            PixelType::Float => enabled.has(Extension::TextureFloatLinear),
            PixelType::HalfFloat => enabled.has(Extension::TextureHalfFloatLinear),
            _ => true,
        }
    }

    /// The bytes of a pixel, if the format and the type go together.
    pub fn size(self) -> Checked<usize> {
        use {Format::*, PixelType::*};
        let Self(format, kind) = self;
        let channels = match format {
            Rgba | SrgbAlpha => 4,
            Rgb | Srgb => 3,
            LuminanceAlpha => 2,
            _ => 1,
        };
        match (format, kind) {
            (_, UnsignedByte) if !self.is_depth() => Ok(channels),
            (_, HalfFloat) if !self.is_depth() && !self.is_srgb() => Ok(channels * 2),
            (_, Float) if !self.is_depth() && !self.is_srgb() => Ok(channels * 4),
            (Rgb, UnsignedShort565) | (Rgba, UnsignedShort4444 | UnsignedShort5551) => Ok(2),
            (DepthComponent, UnsignedShort) => Ok(2),
            (DepthComponent, UnsignedInt) | (DepthStencil, UnsignedInt248) => Ok(4),
            _ => Err(refusal!(InvalidOperation, "{format} cannot be stored as {kind}")),
        }
    }

    /// Multiplies the colour of one pixel by its alpha.
    pub(super) fn premultiply(self, pixel: &mut [u8]) {
        fn scale<const N: usize>(pixel: &mut [u8], product: impl Fn([u8; N], [u8; N]) -> [u8; N]) {
            if let Some((alpha, colors)) = pixel.as_chunks_mut().0.split_last_mut() {
                colors.iter_mut().for_each(|color| *color = product(*color, *alpha));
            }
        }
        fn repack(pixel: &mut [u8], change: fn(u16) -> u16) {
            if let Some(bytes) = pixel.first_chunk_mut() {
                *bytes = change(u16::from_ne_bytes(*bytes)).to_ne_bytes();
            }
        }
        match self.1 {
            PixelType::Float => {
                scale(pixel, |a, b| (f32::from_ne_bytes(a) * f32::from_ne_bytes(b)).to_ne_bytes())
            }
            PixelType::HalfFloat => {
                scale(pixel, |a, b| (f16::from_ne_bytes(a) * f16::from_ne_bytes(b)).to_ne_bytes())
            }
            PixelType::UnsignedShort5551 => repack(pixel, |bits| bits * (bits & 1)),
            PixelType::UnsignedShort4444 => repack(pixel, |bits| {
                let alpha = bits & 15;
                let channel = |shift: u16| (((bits >> shift & 15) * alpha + 7) / 15) << shift;
                channel(12) | channel(8) | channel(4) | alpha
            }),
            _ => scale(pixel, |[a], [b]| [((u16::from(a) * u16::from(b) + 127) / 255) as u8]),
        }
    }
}

impl Format {
    pub(crate) fn extension(self) -> Option<Extension> {
        match self {
            Self::DepthComponent | Self::DepthStencil => Some(Extension::DepthTexture),
            Self::Srgb | Self::SrgbAlpha => Some(Extension::Srgb),
            _ => None,
        }
    }
}

impl PixelType {
    pub(crate) fn extension(self) -> Option<Extension> {
        match self {
            Self::Float => Some(Extension::TextureFloat),
            Self::HalfFloat => Some(Extension::TextureHalfFloat),
            Self::UnsignedShort | Self::UnsignedInt | Self::UnsignedInt248 => {
                Some(Extension::DepthTexture)
            }
            _ => None,
        }
    }

    /// Refuses a slice of any other element than this type is kept in.
    pub(crate) fn check_element<T: PixelElement>(self) -> Checked {
        let wanted = match self {
            Self::UnsignedByte => u8::NAME,
            Self::Float => f32::NAME,
            Self::UnsignedInt | Self::UnsignedInt248 => u32::NAME,
            _ => u16::NAME,
        };
        require!(T::NAME == wanted, InvalidOperation, "{self} takes {wanted}, not {}", T::NAME);
        Ok(())
    }
}

impl RenderbufferFormat {
    /// The extension that lets it be drawn on.
    pub(crate) fn extension(self) -> Option<Extension> {
        match self {
            Self::Srgb8Alpha8 => Some(Extension::Srgb),
            Self::Rgb16F | Self::Rgba16F => Some(Extension::ColorBufferHalfFloat),
            Self::Rgba32F => Some(Extension::ColorBufferFloat),
            _ => None,
        }
    }

    pub(crate) fn is_renderable(self, enabled: Extensions) -> bool {
        self.extension().is_none_or(|extension| enabled.has(extension))
    }

    pub(crate) fn is_float(self) -> bool {
        matches!(self, Self::Rgb16F | Self::Rgba16F | Self::Rgba32F)
    }
}

/// What a typed slice of pixels is made of: `u8`, `u16`, `u32` or `f32`.
///
/// As in WebGL, `u16` holds the packed 16-bit types and the bits of half floats.
pub trait PixelElement: Pod + Named {}

/// It cannot be named outside the crate, so nothing else can be a [`PixelElement`].
pub trait Named {
    const NAME: &str;
}

macro_rules! pixel_elements {
    ($($type:ident)*) => {$(
        impl PixelElement for $type {}

        impl Named for $type {
            const NAME: &str = stringify!($type);
        }
    )*};
}

pixel_elements!(u8 u16 u32 f32);
