//! Reading images.

use std::{
    fs::File,
    io::{Cursor, Read},
    panic,
    path::Path,
};

use image::{ImageDecoder, ImageFormat, ImageReader, metadata::Orientation};

use super::{
    fault::{Decoded, NAMELESS, bad_image},
    jpeg, png,
    samples::{Alpha, Depth, Model, Samples},
    tiff::Tiff,
    turn,
};
use crate::{
    error::{Error, Result, at_most},
    limits,
    pixels::Bitmap,
};

impl Bitmap {
    /// Decodes a PNG, JPEG, WebP, GIF, BMP or TIFF file, whatever its name, and turns it upright as
    /// its EXIF data says. Of several frames or pages it takes the first.
    ///
    /// The result is [`Rgba8888`](crate::PixelFormat::Rgba8888) if the file can have transparency,
    /// else [`Rgb888`](crate::PixelFormat::Rgb888). It has the file's values and carries its
    /// [profile](Bitmap::profile), except that CMYK is converted to sRGB.
    ///
    /// # Errors
    ///
    /// [`Error::Io`], [`Error::UnknownImageType`], or [`Error::BadImage`] if the file is damaged,
    /// past the [`limits`], or too large for the memory left.
    #[doc(alias = "cogl_bitmap_new_from_file")]
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        run(decode, &read(File::open(path), path)?, path)
    }

    /// Like [`Bitmap::from_file`], from the bytes of a file.
    ///
    /// ```
    /// use mullion::{Bitmap, Encoding, PixelFormat};
    ///
    /// let orange = Bitmap::from_data(PixelFormat::Rgb888, 1, 1, vec![255, 128, 0])?;
    /// assert_eq!(Bitmap::decode(&orange.encode(Encoding::WebP)?)?, orange);
    /// # Ok::<(), mullion::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Bitmap::from_file`].
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        run(decode, bytes, NAMELESS.as_ref())
    }

    /// Like [`Bitmap::from_file`], from a stream, which is read to its end.
    ///
    /// # Errors
    ///
    /// As [`Bitmap::from_file`].
    pub fn from_reader(reader: impl Read) -> Result<Self> {
        Self::decode(&read(Ok(reader), NAMELESS.as_ref())?)
    }

    /// The size that [`Bitmap::from_file`] would give, without decoding the pixels.
    ///
    /// # Errors
    ///
    /// As [`Bitmap::from_file`].
    #[doc(alias = "cogl_bitmap_get_size_from_file")]
    pub fn size_of_file(path: impl AsRef<Path>) -> Result<(u32, u32)> {
        let path = path.as_ref();
        run(measure, &read(File::open(path), path)?, path)
    }
}

fn format_of(bytes: &[u8], path: &Path) -> Result<ImageFormat> {
    use ImageFormat::*;
    match image::guess_format(bytes) {
        Ok(format @ (Png | Jpeg | WebP | Gif | Bmp | Tiff)) => Ok(format),
        // BigTIFF.
        _ if matches!(bytes, [b'I', b'I', 43, 0, ..] | [b'M', b'M', 0, 43, ..]) => Ok(Tiff),
        _ => Err(Error::UnknownImageType(path.to_owned())),
    }
}

/// Reads a stream, giving up after its first bytes if it is no image.
fn read(stream: std::io::Result<impl Read>, path: &Path) -> Result<Vec<u8>> {
    let failed = |cause| Error::Io { path: path.to_owned(), cause };
    let (mut stream, mut bytes) = (stream.map_err(failed)?, Vec::new());
    stream.by_ref().take(16).read_to_end(&mut bytes).map_err(failed)?;
    format_of(&bytes, path)?;
    stream.take(limits::BYTES as u64).read_to_end(&mut bytes).map_err(failed)?;
    Ok(bytes)
}

fn run<T>(job: fn(ImageFormat, &[u8]) -> Decoded<T>, bytes: &[u8], path: &Path) -> Result<T> {
    let format = format_of(bytes, path)?;
    at_most("the file's size", bytes.len(), limits::BYTES).map_err(|it| bad_image(path, it))?;
    // The codecs are other people's, and some trust a header too far.
    panic::catch_unwind(|| job(format, bytes))
        .unwrap_or_else(|_| Err("the data is damaged".into()))
        .map_err(|reason| bad_image(path, reason))
}

fn open(format: ImageFormat, bytes: &[u8]) -> Decoded<(impl ImageDecoder, Orientation)> {
    let mut decoder = ImageReader::with_format(Cursor::new(bytes), format).into_decoder()?;
    // Damaged EXIF data is no reason to refuse the pixels.
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    Ok((decoder, orientation))
}

fn measure(format: ImageFormat, bytes: &[u8]) -> Decoded<(u32, u32)> {
    let (size, orientation) = match format {
        ImageFormat::Tiff => Tiff::open(bytes).map(|it| (it.size, it.orientation))?,
        _ => open(format, bytes).map(|(decoder, turn)| (decoder.dimensions(), turn))?,
    };
    Ok(turn::upright_size(size, orientation))
}

fn decode(format: ImageFormat, bytes: &[u8]) -> Decoded<Bitmap> {
    let (samples, orientation) = match format {
        ImageFormat::Tiff => {
            Tiff::open(bytes).and_then(|it| Ok((it.samples()?, it.orientation)))?
        }
        ImageFormat::Jpeg if !jpeg::is_whole(bytes) => Err("the JPEG data is cut short")?,
        _ => open(format, bytes).and_then(|(it, turn)| Ok((samples(it, format, bytes)?, turn)))?,
    };
    Ok(turn::upright(samples.into_bitmap()?, orientation)?)
}

fn samples(mut decoder: impl ImageDecoder, format: ImageFormat, bytes: &[u8]) -> Decoded<Samples> {
    let (color, icc) = (decoder.color_type(), decoder.icc_profile().unwrap_or_default());
    let model = if color.has_color() { Model::Rgb } else { Model::Grey };
    let alpha = if color.has_alpha() { Alpha::Straight } else { Alpha::None };
    let mut samples = Samples::new(decoder.dimensions(), model, alpha)?;
    samples.icc = match format {
        ImageFormat::Png => png::profile(bytes, icc),
        ImageFormat::Bmp => bmp_profile(bytes).map(Vec::from),
        _ => icc,
    };
    if format == ImageFormat::Jpeg
        && samples.has_profile_of_inks()
        && jpeg::inks(bytes, &mut samples)?
    {
        return Ok(samples);
    }
    let mut budget = image::Limits::no_limits();
    budget.max_alloc = Some(limits::BYTES as u64);
    decoder.set_limits(budget)?;
    let length = decoder.total_bytes();
    decoder.read_image(samples.allocate(length)?)?;
    let is_wide = color.bytes_per_pixel() > color.channel_count();
    samples.narrow(if is_wide { Depth::Wide } else { Depth::Byte });
    Ok(samples)
}

/// The fifth version of BMP's header, which follows the file's own 14 bytes, can point to a profile.
fn bmp_profile(bytes: &[u8]) -> Option<&[u8]> {
    let header = bytes.get(14..)?;
    let number = |at: usize| Some(u32::from_le_bytes(*header.get(at..)?.first_chunk()?) as usize);
    let is_embedded = number(0)? >= 124 && header.get(56..60)? == b"DEBM";
    header.get(number(112)?..)?.get(..number(116)?).filter(|_| is_embedded)
}
