//! Writing images.

use std::{
    borrow::Cow,
    io::{self, BufWriter, Write},
    path::Path,
};

use image::{
    ExtendedColorType, ImageEncoder,
    codecs::{jpeg::JpegEncoder, webp::WebPEncoder},
};

use super::{
    fault::{Decoded, NAMELESS, bad_image},
    replace::replace,
};
use crate::{
    error::{Error, Result, at_most},
    pixels::{Bitmap, PixelFormat},
};

/// How many bytes are written at a time.
const BLOCK: usize = 1 << 16;

/// The format in which to write an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Lossless.
    Png,
    /// Lossy, with a quality from 1 to 100. It has no alpha, so the picture goes over black.
    Jpeg(u8),
    /// Lossless, and smaller than PNG. No side may be over 16,383 pixels.
    WebP,
}

impl Encoding {
    /// JPEG at the quality that [`Bitmap::save`] takes.
    pub const JPEG: Self = Self::Jpeg(92);

    /// By a file's extension: `.jpg`, `.jpeg`, `.webp`, and `.png` or none.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for another.
    pub fn for_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let extension = path.extension().map(|extension| extension.to_ascii_lowercase());
        match extension.as_ref().map(|extension| extension.as_encoded_bytes()) {
            Some(b"jpg" | b"jpeg") => Ok(Self::JPEG),
            Some(b"webp") => Ok(Self::WebP),
            Some(b"png") | None => Ok(Self::Png),
            Some(_) => Err(Error::Invalid(format!(
                "{}: the name must end in .webp, .png or .jpg",
                path.display()
            ))),
        }
    }

    /// Refuses a size or a quality that the format cannot hold, before any work is spent on it.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`], or [`Error::Invalid`] for a quality out of range or no pixels.
    pub fn check(self, width: u32, height: u32) -> Result<()> {
        match self {
            _ if width == 0 || height == 0 => Err(Error::invalid("the image has no pixels")),
            Self::Png => Ok(()),
            Self::Jpeg(1..=100) => at_most("a JPEG's longer side", width.max(height), u16::MAX),
            Self::Jpeg(quality) => {
                Err(Error::Invalid(format!("a JPEG's quality is 1 to 100, not {quality}")))
            }
            Self::WebP => at_most("a WebP's longer side", width.max(height), 16_383),
        }
    }
}

impl<D: AsRef<[u8]>> Bitmap<D> {
    /// Saves it with its [profile](Bitmap::profile), in the [format](Encoding::for_path) that the
    /// name asks for.
    ///
    /// The file is replaced in one step: on failure the old one is intact and nothing is left over.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for an unknown extension, [`Error::BadImage`] for a size that the
    /// file format cannot hold, or [`Error::Io`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_as(&path, Encoding::for_path(&path)?)
    }

    /// Like [`save`](Bitmap::save), whatever the name.
    ///
    /// # Errors
    ///
    /// [`Error::BadImage`] for what [`Encoding::check`] refuses, or [`Error::Io`].
    pub fn save_as(&self, path: impl AsRef<Path>, encoding: Encoding) -> Result<()> {
        let (path, bitmap) = (path.as_ref(), self.whole()?);
        replace(path, |file| stream(bitmap, encoding, file, path))
    }

    /// The bytes of a file.
    ///
    /// # Errors
    ///
    /// [`Error::BadImage`] for what [`Encoding::check`] refuses.
    pub fn encode(&self, encoding: Encoding) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.write_to(&mut bytes, encoding).map(|()| bytes)
    }

    /// Writes the bytes of a file to a stream, and flushes it.
    ///
    /// # Errors
    ///
    /// As [`encode`](Bitmap::encode), and then nothing is written; or [`Error::Io`].
    pub fn write_to(&self, mut writer: impl Write, encoding: Encoding) -> Result<()> {
        stream(self.whole()?, encoding, &mut writer, NAMELESS.as_ref())
    }
}

/// Keeps a stream's first error from the codecs, which would lose its kind, or panic.
struct Shield<'a> {
    writer: &'a mut dyn Write,
    outcome: io::Result<()>,
}

impl Write for Shield<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.outcome.is_ok() {
            self.outcome = self.writer.write_all(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn stream(
    bitmap: Bitmap<&[u8]>,
    encoding: Encoding,
    writer: &mut dyn Write,
    path: &Path,
) -> Result<()> {
    let mut shield = Shield { writer, outcome: Ok(()) };
    encode(bitmap, encoding, BufWriter::with_capacity(BLOCK, &mut shield))
        .map_err(|reason| bad_image(path, reason))?;
    let written = shield.outcome.and_then(|()| shield.writer.flush());
    written.map_err(|cause| Error::Io { path: path.to_owned(), cause })
}

fn encode(bitmap: Bitmap<&[u8]>, encoding: Encoding, out: impl Write) -> Decoded<()> {
    encoding.check(bitmap.width(), bitmap.height())?;
    let keeps_alpha = bitmap.format().has_alpha() && !matches!(encoding, Encoding::Jpeg(_));
    let format = if keeps_alpha { PixelFormat::Rgba8888 } else { PixelFormat::Rgb888 };
    match encoding {
        Encoding::Png => write_png(bitmap, format, out),
        Encoding::WebP => write_whole(bitmap, format, WebPEncoder::new_lossless(out)),
        Encoding::Jpeg(quality) => {
            write_whole(bitmap, format, JpegEncoder::new_with_quality(out, quality))
        }
    }
}

fn over_black(bitmap: Bitmap<&[u8]>) -> Result<Bitmap> {
    let mut flat = Bitmap::new(PixelFormat::Rgb888, bitmap.width(), bitmap.height())?;
    for (source, target) in bitmap.rows_as(PixelFormat::Rgba8888Pre).zip(flat.rows_mut()) {
        let pairs = target.as_chunks_mut().0.iter_mut().zip(source.as_chunks().0);
        pairs.for_each(|(pixel, &[red, green, blue, _])| *pixel = [red, green, blue]);
    }
    Ok(flat)
}

fn write_whole(
    bitmap: Bitmap<&[u8]>,
    format: PixelFormat,
    mut encoder: impl ImageEncoder,
) -> Decoded<()> {
    let ((width, height), length) = (bitmap.size(), bitmap.row_bytes() * bitmap.height() as usize);
    let is_ready = bitmap.format() == format && bitmap.stride() == bitmap.row_bytes();
    let data: Cow<'_, _> = match format {
        _ if is_ready => bitmap.data()[..length].into(),
        PixelFormat::Rgb888 => over_black(bitmap)?.into_data().into(),
        _ => bitmap.converted(format)?.into_data().into(),
    };
    let color = if format.has_alpha() { ExtendedColorType::Rgba8 } else { ExtendedColorType::Rgb8 };
    if let Some(profile) = bitmap.profile() {
        encoder.set_icc_profile(profile.icc().to_vec())?;
    }
    Ok(encoder.write_image(&data, width, height, color)?)
}

/// Row by row, which spares a copy of a large picture.
fn write_png(bitmap: Bitmap<&[u8]>, format: PixelFormat, out: impl Write) -> Decoded<()> {
    let mut info = png::Info::with_size(bitmap.width(), bitmap.height());
    info.icc_profile = bitmap.profile().map(|it| it.icc().into());
    info.color_type = if format.has_alpha() { png::ColorType::Rgba } else { png::ColorType::Rgb };
    let mut encoder = png::Encoder::with_info(out, info)?;
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    let mut stream = writer.stream_writer_with_size(BLOCK)?;
    bitmap.rows_as(format).try_for_each(|row| stream.write_all(&row))?;
    stream.finish()?;
    Ok(writer.finish()?)
}
