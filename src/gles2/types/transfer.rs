//! Pixel data in the program's memory: its size, its row padding and WebGL's unpack flags.

use std::borrow::Cow;

use bytemuck::NoUninit;

use super::{
    call_error::{Checked, refusal, require},
    enums::{ColorspaceConversion, Format},
    texel::Texel,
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
    pub colorspace: ColorspaceConversion,
}

impl Default for Transfer {
    fn default() -> Self {
        Self {
            pack_alignment: 4,
            unpack_alignment: 4,
            flip_y: false,
            premultiply: false,
            colorspace: ColorspaceConversion::BrowserDefault,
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

impl Texel {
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
