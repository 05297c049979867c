//! Pixel data in the program's memory: its size, its row padding and WebGL's unpack flags.

use std::borrow::Cow;

use bytemuck::NoUninit;
use half::f16;

use super::{
    call_error::{Checked, refusal, require},
    enums::{Format, PixelType},
};

/// Zeroed memory, or an error in place of an abort.
pub(crate) fn zeroed(length: usize) -> Checked<Vec<u8>> {
    bytemuck::try_zeroed_vec(length)
        .map_err(|()| refusal!(OutOfMemory, "{length} bytes could not be allocated"))
}

/// The settings of `pixel_storei`. The driver never sees them: its rows are always tight.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transfer {
    pub pack_alignment: usize,
    pub unpack_alignment: usize,
    pub flip_y: bool,
    pub premultiply: bool,
}

impl Default for Transfer {
    fn default() -> Self {
        Self { pack_alignment: 4, unpack_alignment: 4, flip_y: false, premultiply: false }
    }
}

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
        matches!(self.0, Format::Alpha | Format::LuminanceAlpha | Format::Rgba)
    }

    /// The bytes of a pixel, if the format and the type go together.
    pub fn size(self) -> Checked<usize> {
        use {Format::*, PixelType::*};
        let Self(format, kind) = self;
        let channels = match format {
            Rgba => 4,
            Rgb => 3,
            LuminanceAlpha => 2,
            _ => 1,
        };
        match (format, kind) {
            (_, UnsignedByte) if !self.is_depth() => Ok(channels),
            (_, HalfFloat) if !self.is_depth() => Ok(channels * 2),
            (_, Float) if !self.is_depth() => Ok(channels * 4),
            (Rgb, UnsignedShort565) | (Rgba, UnsignedShort4444 | UnsignedShort5551) => Ok(2),
            (DepthComponent, UnsignedShort) => Ok(2),
            (DepthComponent, UnsignedInt) | (DepthStencil, UnsignedInt248) => Ok(4),
            _ => Err(refusal!(InvalidOperation, "{format} cannot be stored as {kind}")),
        }
    }

    /// The contents of new storage: zero, except that depth is 1 as in WebGL.
    pub fn blank(self, width: u32, height: u32) -> Checked<Vec<u8>> {
        let mut pixels = zeroed(Rows::new(self.size()?, width, height, 1)?.length)?;
        match self.0 {
            Format::DepthComponent => pixels.fill(0xff),
            Format::DepthStencil => pixels.as_chunks_mut().0.fill(0xffff_ff00_u32.to_ne_bytes()),
            _ => {}
        }
        Ok(pixels)
    }

    /// Multiplies the colour of one pixel by its alpha.
    fn premultiply(self, pixel: &mut [u8]) {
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

/// The layout of an image in memory. The last row has no padding (ES 2.0, section 3.6.2).
#[derive(Clone, Copy)]
pub(crate) struct Rows {
    pub row: usize,
    pub stride: usize,
    pub length: usize,
}

impl Rows {
    pub fn new(pixel: usize, width: u32, height: u32, alignment: usize) -> Checked<Self> {
        let layout = || {
            let row = pixel.checked_mul(width as usize)?;
            let stride = row.checked_next_multiple_of(alignment)?;
            let length = match height {
                0 => 0,
                _ => stride.checked_mul(height as usize - 1)?.checked_add(row)?,
            };
            Some(Self { row, stride, length })
        };
        layout()
            .ok_or_else(|| refusal!(InvalidValue, "the size of {width}x{height} pixels overflows"))
    }

    pub fn check_fits(self, available: usize) -> Checked<Self> {
        let Self { stride, length, .. } = self;
        require!(
            length <= available,
            InvalidOperation,
            "the pixels take {length} bytes in rows of {stride}, but the slice has {available}"
        );
        Ok(self)
    }
}

impl Transfer {
    /// Checks the length of `data`, and gives its pixels in tight rows with the flags applied.
    pub fn unpack(
        self,
        texel: Texel,
        width: u32,
        height: u32,
        data: &[u8],
    ) -> Checked<Cow<'_, [u8]>> {
        let size = texel.size()?;
        let rows = Rows::new(size, width, height, self.unpack_alignment)?.check_fits(data.len())?;
        let (data, premultiply) = (&data[..rows.length], self.premultiply && texel.has_alpha());
        // Drivers read whole channels, which may fault if they are not aligned.
        let is_aligned = data.as_ptr().addr().is_multiple_of(1 << size.trailing_zeros().min(2));
        if data.is_empty() || rows.row == rows.stride && is_aligned && !self.flip_y && !premultiply
        {
            return Ok(Cow::Borrowed(data));
        }
        let mut tight = zeroed(rows.row * height as usize)?;
        for (index, row) in tight.chunks_exact_mut(rows.row).enumerate() {
            let from = if self.flip_y { height as usize - 1 - index } else { index };
            row.copy_from_slice(&data[from * rows.stride..][..rows.row]);
        }
        if premultiply {
            tight.chunks_exact_mut(size).for_each(|pixel| texel.premultiply(pixel));
        }
        Ok(Cow::Owned(tight))
    }
}

/// Views data as bytes. Unlike a cast, this accepts elements of no size.
pub(crate) fn bytes<T: NoUninit>(data: &[T]) -> &[u8] {
    bytemuck::try_cast_slice(data).unwrap_or_default()
}
