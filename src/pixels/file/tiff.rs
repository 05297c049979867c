//! TIFF. The `tiff` crate unpacks the strips, and this makes pixels of them: of any depth, in planes
//! or from a palette.

use std::{borrow::Cow, io::Cursor};

use image::metadata::Orientation;
use tiff::{
    ColorType,
    decoder::{Decoder, DecodingSampleType, Limits},
    tags::{ByteOrder, Tag},
};

use super::{
    fault::Decoded,
    samples::{Alpha, Depth, Model, Samples},
};
use crate::limits;

pub(super) struct Tiff<'a> {
    bytes: Cow<'a, [u8]>,
    pub size: (u32, u32),
    pub orientation: Orientation,
    /// All the reds, then the greens, then the blues.
    palette: Option<Vec<u16>>,
}

/// The values of `PhotometricInterpretation`, and of `ExtraSamples`, that matter here.
const BLACK_IS_ZERO: u16 = 1;
const PALETTE: u16 = 3;
const PREMULTIPLIED: u16 = 1;

fn decoder(bytes: &[u8]) -> Decoded<Decoder<Cursor<&[u8]>>> {
    let mut most = Limits::default();
    (most.decoding_buffer_size, most.intermediate_buffer_size) = (limits::BYTES, limits::BYTES);
    Ok(Decoder::new(Cursor::new(bytes))?.with_limits(most))
}

/// The crate refuses a palette, but reads the indices of a file that calls them grey.
fn relabelled_as_grey(bytes: &[u8], directory: usize, order: ByteOrder) -> Option<Vec<u8>> {
    let short = if order == ByteOrder::BigEndian { u16::to_be_bytes } else { u16::to_le_bytes };
    // The sizes of a directory's count and of its entries, and the place of an entry's value.
    let is_big = bytes.get(2..4)? == short(43);
    let (head, entry, value) = if is_big { (8, 20, 12) } else { (2, 12, 8) };
    let tag = short(Tag::PhotometricInterpretation.to_u16());
    let mut copy = bytes.to_vec();
    let mut entries = copy.get_mut(directory.checked_add(head)?..)?.chunks_exact_mut(entry);
    entries.find(|it| it[..2] == tag)?[value..][..2].copy_from_slice(&short(BLACK_IS_ZERO));
    Some(copy)
}

impl<'a> Tiff<'a> {
    pub fn open(bytes: &'a [u8]) -> Decoded<Self> {
        let mut file = decoder(bytes)?;
        let turn = file.get_tag_unsigned(Tag::Orientation).ok().and_then(Orientation::from_exif);
        let orientation = turn.unwrap_or(Orientation::NoTransforms);
        let mut tiff =
            Self { bytes: bytes.into(), size: file.dimensions()?, orientation, palette: None };
        if file.find_tag_unsigned(Tag::PhotometricInterpretation)? == Some(PALETTE) {
            let grey = file.ifd_pointer().and_then(|directory| {
                relabelled_as_grey(bytes, directory.0.try_into().ok()?, file.byte_order())
            });
            tiff.bytes = grey.ok_or("its directory is damaged")?.into();
            tiff.palette = Some(file.get_tag_u16_vec(Tag::ColorMap)?);
        }
        Ok(tiff)
    }

    pub fn samples(&self) -> Decoded<Samples> {
        let mut file = decoder(&self.bytes)?;
        let (color, layout) = (file.colortype()?, file.image_buffer_layout()?);
        let unsupported =
            || format!("a TIFF of {color:?} in {:?} is unsupported", layout.sample_format);
        let (model, has_alpha) = match color {
            ColorType::Gray(_) => (Model::Grey, false),
            ColorType::GrayA(_) | ColorType::Multiband { num_samples: 2, .. } => {
                (Model::Grey, true)
            }
            ColorType::RGB(_) => (Model::Rgb, false),
            ColorType::RGBA(_) => (Model::Rgb, true),
            ColorType::YCbCr(_) => (Model::YCbCr, false),
            ColorType::CMYK(_) => (Model::Cmyk, false),
            ColorType::CMYKA(_) => (Model::Cmyk, true),
            _ => Err(unsupported())?,
        };
        let extra = file.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples)?.unwrap_or_default();
        let alpha = match extra.first() {
            _ if !has_alpha => Alpha::None,
            Some(&PREMULTIPLIED) => Alpha::Premultiplied,
            _ => Alpha::Straight,
        };
        let (depth, bits) = match (layout.sample_type, color.bit_depth()) {
            (Some(DecodingSampleType::U8), bits @ (1 | 2 | 4 | 8)) => (Depth::Byte, bits),
            (Some(DecodingSampleType::U16), 16) => (Depth::Wide, 8),
            (Some(DecodingSampleType::F32), 32) => (Depth::Float, 8),
            _ => Err(unsupported())?,
        };
        let mut samples = Samples::new(self.size, model, alpha)?;
        file.read_image_bytes(samples.allocate(layout.complete_len as u64)?)?;
        samples.narrow(depth);
        if bits < 8 || layout.planes > 1 {
            self.interleave(&mut samples, bits.into(), layout.planes)?;
        }
        let mut samples = match &self.palette {
            Some(palette) => self.look_up(&samples, palette, alpha)?,
            None => samples,
        };
        samples.icc = file.get_tag_u8_vec(Tag::IccProfile).ok();
        Ok(samples)
    }

    /// Gives each sample a byte, beside the others of its pixel. Every row starts on a byte.
    fn interleave(&self, samples: &mut Samples, bits: usize, planes: usize) -> Decoded<()> {
        let (packed, channels) = (std::mem::take(&mut samples.data), samples.channels());
        let (width, height) = (self.size.0 as usize, self.size.1 as usize);
        let (stride, most) = (packed.len() / planes / height, (1_usize << bits) - 1);
        let rows = samples.allocate(samples.length())?.chunks_exact_mut(width * channels);
        for (y, row) in rows.enumerate() {
            for (at, byte) in row.iter_mut().enumerate() {
                let (plane, at) = if planes > 1 { (at % channels, at / channels) } else { (0, at) };
                let stored = packed.get((plane * height + y) * stride + at * bits / 8);
                let stored = usize::from(*stored.ok_or("a plane is cut short")?);
                *byte = ((stored >> (8 - bits - at * bits % 8) & most) * 255 / most) as u8;
            }
        }
        Ok(())
    }

    /// The indices have been spread from 0 to 255, as greys are.
    fn look_up(&self, indices: &Samples, palette: &[u16], alpha: Alpha) -> Decoded<Samples> {
        let count = palette.len() / 3;
        if !(2..=256).contains(&count) {
            return Err(format!("a palette of {count} colours is unsupported").into());
        }
        let mut samples = Samples::new(self.size, Model::Rgb, alpha)?;
        let (from, to) = (indices.channels(), samples.channels());
        let pixels = samples.allocate(samples.length())?.chunks_exact_mut(to);
        for (source, pixel) in indices.data.chunks_exact(from).zip(pixels) {
            let index = usize::from(source[0]) * (count - 1) / 255;
            pixel[to - 1] = source[from - 1];
            pixel[..3]
                .copy_from_slice(&[0, 1, 2].map(|it| (palette[it * count + index] >> 8) as u8));
        }
        Ok(samples)
    }
}
