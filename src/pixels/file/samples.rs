//! The channels of a file as it has them, and their way to RGB.

use super::fault::Decoded;
use crate::{
    error::{at_most, zeroed},
    limits,
    pixels::{
        Bitmap, ColorProfile, PixelFormat,
        bitmap::checked_length,
        profile::{self, Space, ToSrgb},
    },
};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Model {
    Grey,
    Rgb,
    /// As JPEG has it.
    YCbCr,
    /// 0 is no ink.
    Cmyk,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Alpha {
    None,
    Straight,
    Premultiplied,
}

/// How one sample is stored.
#[derive(Clone, Copy)]
pub(super) enum Depth {
    Byte,
    /// A native `u16`.
    Wide,
    /// A native `f32`, from 0 to 1.
    Float,
}

/// Pixels of a byte for each channel.
pub(super) struct Samples {
    size: (u32, u32),
    pub model: Model,
    alpha: Alpha,
    pub data: Vec<u8>,
    pub icc: Option<Vec<u8>>,
}

pub(super) fn rgb_of_ycbcr(pixel: &[u8]) -> [u8; 3] {
    let [y, cb, cr] = [0, 1, 2].map(|at| f32::from(pixel[at]) - if at > 0 { 128.0 } else { 0.0 });
    [y + 1.402 * cr, y - 0.344_136 * cb - 0.714_136 * cr, y + 1.772 * cb].map(|it| (it + 0.5) as u8)
}

/// For inks of which nothing is known.
fn rgb_of_cmyk(pixel: &[u8]) -> [u8; 3] {
    let left = |at: usize| u32::from(255 - pixel[at]);
    [0, 1, 2].map(|at| ((left(at) * left(3) + 127) / 255) as u8)
}

impl Samples {
    /// With no data yet. It fails if the bitmap would be past the limits.
    pub fn new(size: (u32, u32), model: Model, alpha: Alpha) -> Decoded<Self> {
        let samples = Self { size, model, alpha, data: Vec::new(), icc: None };
        match checked_length(samples.format(), size.0, size.1)? {
            0 => Err("it has no pixels".into()),
            _ => Ok(samples),
        }
    }

    fn format(&self) -> PixelFormat {
        match self.alpha {
            Alpha::None => PixelFormat::Rgb888,
            Alpha::Straight => PixelFormat::Rgba8888,
            Alpha::Premultiplied => PixelFormat::Rgba8888Pre,
        }
    }

    pub fn channels(&self) -> usize {
        let colours = match self.model {
            Model::Grey => 1,
            Model::Rgb | Model::YCbCr => 3,
            Model::Cmyk => 4,
        };
        colours + usize::from(self.alpha != Alpha::None)
    }

    /// The bytes of all its pixels.
    pub fn length(&self) -> u64 {
        u64::from(self.size.0) * u64::from(self.size.1) * self.channels() as u64
    }

    pub fn allocate(&mut self, length: u64) -> Decoded<&mut [u8]> {
        at_most("the decoded size in bytes", length, limits::BYTES)?;
        self.data = zeroed("the decoded image", length as usize)?;
        Ok(&mut self.data)
    }

    /// Rounds data of that depth to bytes, in place.
    pub fn narrow(&mut self, depth: Depth) {
        fn each<const N: usize>(data: &mut Vec<u8>, narrowed: impl Fn([u8; N]) -> u8) {
            let count = data.len() / N;
            for at in 0..count {
                data[at] = narrowed(data.as_chunks().0[at]);
            }
            data.truncate(count);
            data.shrink_to_fit();
        }
        let data = &mut self.data;
        match depth {
            Depth::Byte => {}
            Depth::Wide => each(data, |it| ((u32::from(u16::from_ne_bytes(it)) + 128) / 257) as u8),
            Depth::Float => each(data, |it| (f32::from_ne_bytes(it) * 255.0 + 0.5) as u8),
        }
    }

    pub fn has_profile_of_inks(&self) -> bool {
        self.icc.as_deref().and_then(Space::of) == Some(Space::Cmyk)
    }

    pub fn into_bitmap(mut self) -> Decoded<Bitmap> {
        let icc = self.icc.take().map(|icc| match (Space::of(&icc), self.model) {
            (Some(Space::Grey), Model::Grey | Model::Rgb) => profile::widened(&icc),
            (Some(Space::Rgb), Model::Grey | Model::Rgb | Model::YCbCr)
            | (Some(Space::Cmyk), Model::Cmyk) => Some(icc),
            _ => None,
        });
        if icc == Some(None) {
            log::warn!(
                "an image's colour profile is damaged, or not for its channels; it is left out"
            );
        }
        let (icc, is_of_inks) = (icc.flatten(), self.model == Model::Cmyk);
        let to_srgb = |icc: &[u8]| ToSrgb::new(icc).inspect_err(|it| log::warn!("{it}")).ok();
        let inks = icc.as_deref().filter(|_| is_of_inks).and_then(to_srgb);
        let mut bitmap = self.into_rgb(inks)?;
        if bitmap.format().is_premultiplied() {
            bitmap = bitmap.converted(PixelFormat::Rgba8888)?;
        }
        let Some(icc) = icc.filter(|_| !is_of_inks) else { return Ok(bitmap) };
        let profile = ColorProfile::from_icc(&icc).ok();
        // One that there is no room to keep is applied instead.
        if let Some(to_srgb) = profile.is_none().then(|| to_srgb(&icc)).flatten() {
            bitmap.transform(&to_srgb)?;
        }
        Ok(bitmap.with_profile(profile))
    }

    fn into_rgb(self, inks: Option<ToSrgb>) -> Decoded<Bitmap> {
        let (format, (width, height), from) = (self.format(), self.size, self.channels());
        if self.model == Model::Rgb {
            return Ok(Bitmap::from_data(format, width, height, self.data)?);
        }
        let (mut bitmap, to) = (Bitmap::new(format, width, height)?, format.bytes_per_pixel());
        for (source, row) in self.data.chunks_exact(width as usize * from).zip(bitmap.rows_mut()) {
            for (source, pixel) in source.chunks_exact(from).zip(row.chunks_exact_mut(to)) {
                pixel[to - 1] = source[from - 1];
                pixel[..3].copy_from_slice(&match self.model {
                    Model::Cmyk => rgb_of_cmyk(source),
                    Model::YCbCr => rgb_of_ycbcr(source),
                    Model::Grey | Model::Rgb => [source[0]; 3],
                });
            }
            if let Some(inks) = &inks {
                inks.row((source, from), (row, to))?;
            }
        }
        Ok(bitmap)
    }
}
