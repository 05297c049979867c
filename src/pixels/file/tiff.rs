//! TIFF. The `tiff` crate unpacks the strips, and this makes pixels of them: of any depth, in planes
//! or from a palette.

use std::{borrow::Cow, io::Cursor};

use image::metadata::Orientation;
use tiff::{
    ColorType,
    decoder::{ChunkType, Decoder, DecodingSampleType, Limits},
    tags::{ByteOrder, Tag, Type},
};

use super::{
    fault::Decoded,
    samples::{Alpha, Depth, Model, Samples},
};
use crate::limits;

pub(super) struct Tiff<'a> {
    bytes: Cow<'a, [u8]>,
    pub size: (u32, u32),
    /// The size of its stacked tiles, or else its own.
    tile: (u32, u32),
    /// How many rows a plane is read as.
    rows: u32,
    pub orientation: Orientation,
    /// All the reds, then the greens, then the blues.
    palette: Option<Vec<u16>>,
}

/// The values of `PhotometricInterpretation`, `ExtraSamples`, `FillOrder`, `PlanarConfiguration` and
/// `Compression` that matter here.
const BLACK_IS_ZERO: u32 = 1;
const PALETTE: u16 = 3;
const PREMULTIPLIED: u16 = 1;
const LOWEST_FIRST: u16 = 2;
const SEPARATE: u16 = 2;
const LZW: u16 = 5;
const JPEG: u16 = 7;

const DAMAGED: &str = "its directory is damaged";

type File<'a> = Decoder<Cursor<&'a [u8]>>;

fn decoder(bytes: &[u8]) -> Decoded<File<'_>> {
    let mut most = Limits::default();
    (most.decoding_buffer_size, most.intermediate_buffer_size) = (limits::BYTES, limits::BYTES);
    Ok(Decoder::new(Cursor::new(bytes))?.with_limits(most))
}

/// Makes an entry of the first directory one of the tag `new`, with another value if there is one.
fn relabel(
    bytes: &mut [u8],
    file: &mut File<'_>,
    (old, new, value): (Tag, Tag, Option<u32>),
) -> Option<()> {
    let is_big_endian = file.byte_order() == ByteOrder::BigEndian;
    let short = if is_big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
    let long = if is_big_endian { u32::to_be_bytes } else { u32::to_le_bytes };
    // The sizes of a directory's count and of its entries, and the place of an entry's value.
    let is_big = bytes.get(2..4)? == short(43);
    let (head, length, place) = if is_big { (8, 20, 12) } else { (2, 12, 8) };
    let start = usize::try_from(file.ifd_pointer()?.0).ok()?.checked_add(head)?;
    let mut entries = bytes.get_mut(start..)?.chunks_exact_mut(length);
    let entry = entries.find(|it| it[..2] == short(old.to_u16()))?;
    entry[..2].copy_from_slice(&short(new.to_u16()));
    if let Some(value) = value {
        entry[2..4].copy_from_slice(&short(Type::LONG.to_u16()));
        entry[place..][..4].copy_from_slice(&long(value));
    }
    Some(())
}

/// The bytes of the strips or tiles, from a file that stores their lowest bits first.
fn reverse_bits(bytes: &mut [u8], original: &[u8], file: &mut File<'_>) -> Decoded<()> {
    let tags = match file.get_chunk_type() {
        ChunkType::Strip => [Tag::StripOffsets, Tag::StripByteCounts],
        ChunkType::Tile => [Tag::TileOffsets, Tag::TileByteCounts],
    };
    let [starts, lengths] = tags.map(|tag| file.get_tag_u64_vec(tag));
    let mut chunks: Vec<_> = starts?.into_iter().zip(lengths?).collect();
    chunks.sort_unstable();
    // Chunks may share their bytes.
    let mut done = 0;
    for (start, length) in chunks {
        let end = start.saturating_add(length).min(bytes.len() as u64);
        (start.max(done)..end)
            .for_each(|at| bytes[at as usize] = original[at as usize].reverse_bits());
        done = done.max(end);
    }
    Ok(())
}

impl<'a> Tiff<'a> {
    /// What the crate would refuse or misread is rewritten, in a copy.
    pub fn open(bytes: &'a [u8]) -> Decoded<Self> {
        let mut file = decoder(bytes)?;
        let turn = file.get_tag_unsigned(Tag::Orientation).ok().and_then(Orientation::from_exif);
        let (orientation, size) = (turn.unwrap_or(Orientation::NoTransforms), file.dimensions()?);
        let mut tiff = Self {
            bytes: bytes.into(),
            size,
            tile: size,
            rows: size.1,
            orientation,
            palette: None,
        };
        let [colours, order, compression, planes] = [
            Tag::PhotometricInterpretation,
            Tag::FillOrder,
            Tag::Compression,
            Tag::PlanarConfiguration,
        ]
        .map(|tag| file.get_tag_unsigned::<u16>(tag).ok());
        if order == Some(LOWEST_FIRST) && compression != Some(JPEG) {
            reverse_bits(tiff.bytes.to_mut(), bytes, &mut file)?;
        }
        // It reads the indices of a file that calls them grey.
        if colours == Some(PALETTE) {
            let tag = Tag::PhotometricInterpretation;
            relabel(tiff.bytes.to_mut(), &mut file, (tag, tag, Some(BLACK_IS_ZERO)))
                .ok_or(DAMAGED)?;
            tiff.palette = Some(file.get_tag_u16_vec(Tag::ColorMap)?);
        }
        // It overruns the lowest tiles of a later plane, and loses the end of a flat tile in LZW.
        let is_tiled = file.get_chunk_type() == ChunkType::Tile;
        if is_tiled && (planes == Some(SEPARATE) || compression == Some(LZW)) {
            tiff.stack_tiles(&mut file).ok_or(DAMAGED)?;
        }
        Ok(tiff)
    }

    /// Makes its tiles the strips of a tall, narrow image.
    fn stack_tiles(&mut self, file: &mut File<'_>) -> Option<()> {
        let (width, height) = Some(file.chunk_dimensions()).filter(|it| it.0 > 0 && it.1 > 0)?;
        let count = self.size.0.div_ceil(width).checked_mul(self.size.1.div_ceil(height))?;
        (self.tile, self.rows) = ((width, height), count.checked_mul(height)?);
        let changes = [
            (Tag::ImageWidth, Tag::ImageWidth, Some(width)),
            (Tag::ImageLength, Tag::ImageLength, Some(self.rows)),
            (Tag::TileWidth, Tag::Unknown(u16::MAX), None),
            (Tag::TileLength, Tag::RowsPerStrip, None),
            (Tag::TileOffsets, Tag::StripOffsets, None),
            (Tag::TileByteCounts, Tag::StripByteCounts, None),
        ];
        changes.into_iter().try_for_each(|change| relabel(self.bytes.to_mut(), file, change))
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
        if bits < 8 || layout.planes > 1 || self.tile != self.size {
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
        let [width, rows, across, down] =
            [self.size.0, self.rows, self.tile.0, self.tile.1].map(|it| it as usize);
        let (stride, most) = (packed.len() / planes / rows, (1_usize << bits) - 1);
        let lines = samples.allocate(samples.length())?.chunks_exact_mut(width * channels);
        for (y, line) in lines.enumerate() {
            for (column, part) in line.chunks_mut(across * channels).enumerate() {
                let row = (y / down * width.div_ceil(across) + column) * down + y % down;
                for (at, byte) in part.iter_mut().enumerate() {
                    let (plane, at) =
                        if planes > 1 { (at % channels, at / channels) } else { (0, at) };
                    let stored = packed.get((plane * rows + row) * stride + at * bits / 8);
                    let stored = usize::from(*stored.ok_or("a plane is cut short")?);
                    *byte = ((stored >> (8 - bits - at * bits % 8) & most) * 255 / most) as u8;
                }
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
