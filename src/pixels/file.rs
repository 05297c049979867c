//! PNG and JPEG files.

use std::{
    fs::{self, File},
    io::{self, Cursor, Read, Write},
    os::unix::fs::PermissionsExt,
    path::Path,
};

use image::{
    ColorType, ImageDecoder, ImageEncoder, ImageError, ImageFormat, ImageReader,
    codecs::{jpeg::JpegEncoder, png::PngEncoder},
    metadata::Orientation,
};

use super::{Bitmap, PixelFormat, bitmap::checked_length};
use crate::{
    error::{Error, Result, at_most, zeroed},
    limits,
};

const JPEG_QUALITY: u8 = 92;

impl Bitmap {
    /// Decodes a PNG or JPEG file, whatever its name, and turns it upright as its EXIF data says.
    ///
    /// The result is [`PixelFormat::Rgba8888`] if the file has transparency, else
    /// [`PixelFormat::Rgb888`]. Colour profiles are not applied.
    ///
    /// # Errors
    ///
    /// [`Error::Io`], [`Error::UnknownImageType`], or [`Error::BadImage`] if the file is damaged,
    /// past the [`limits`], or too large for the memory left.
    #[doc(alias = "cogl_bitmap_new_from_file")]
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (format, bytes) = read(path)?;
        if format == ImageFormat::Jpeg && !jpeg_is_whole(&bytes) {
            return Err(bad_image(path, "the JPEG data is cut short"));
        }
        let (mut decoder, orientation) = open(path, format, &bytes)?;
        let ((width, height), color) = (decoder.dimensions(), decoder.color_type());
        let format = if color.has_alpha() { PixelFormat::Rgba8888 } else { PixelFormat::Rgb888 };
        let refused = |error: Error| bad_image(path, error);
        checked_length(format, width, height).map_err(refused)?;
        let length = decoder.total_bytes();
        at_most("the decoded size in bytes", length, limits::BYTES).map_err(refused)?;
        let mut samples = zeroed("the decoded image", length as usize).map_err(refused)?;
        let _ = decoder.set_limits(image::Limits::no_limits());
        decoder.read_image(&mut samples).map_err(|error| bad_image(path, error))?;
        let stored = match color {
            ColorType::Rgb8 | ColorType::Rgba8 => Self::from_data(format, width, height, samples),
            _ => widened(&samples, color, Self::new(format, width, height).map_err(refused)?),
        };
        upright(stored?, orientation).map_err(refused)
    }

    /// The size that [`Bitmap::from_file`] would give, without decoding the pixels.
    ///
    /// # Errors
    ///
    /// As [`Bitmap::from_file`].
    #[doc(alias = "cogl_bitmap_get_size_from_file")]
    pub fn size_of_file(path: impl AsRef<Path>) -> Result<(u32, u32)> {
        let path = path.as_ref();
        let (format, bytes) = read(path)?;
        let (decoder, orientation) = open(path, format, &bytes)?;
        let (width, height) = decoder.dimensions();
        Ok(if Turn::from(orientation).transposed { (height, width) } else { (width, height) })
    }
}

impl<D: AsRef<[u8]>> Bitmap<D> {
    /// Saves as JPEG if the name ends in `.jpg` or `.jpeg`, or as PNG if it ends in `.png` or has
    /// no extension. JPEG has no alpha, so the picture goes over black.
    ///
    /// The file is replaced in one step: on failure the old one is intact and nothing is left over.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for another extension, [`Error::BadImage`] for a size that the
    /// file format cannot hold, or [`Error::Io`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let extension = path.extension().map(|extension| extension.to_ascii_lowercase());
        let jpeg = match extension.as_ref().map(|extension| extension.as_encoded_bytes()) {
            Some(b"jpg" | b"jpeg") => true,
            Some(b"png") | None => false,
            Some(_) => {
                let path = path.display();
                return Err(Error::Invalid(format!("{path}: the name must end in .png or .jpg")));
            }
        };
        let (pixels, color) = match (self.format().has_alpha(), jpeg) {
            (true, false) => (self.converted(PixelFormat::Rgba8888)?, ColorType::Rgba8),
            (true, true) => {
                let over_black = self.converted(PixelFormat::Rgba8888Pre)?;
                (over_black.converted(PixelFormat::Rgb888)?, ColorType::Rgb8)
            }
            (false, _) => (self.converted(PixelFormat::Rgb888)?, ColorType::Rgb8),
        };
        let (data, width, height) = (pixels.data(), self.width(), self.height());
        let mut encoded = Vec::new();
        match jpeg {
            true => JpegEncoder::new_with_quality(&mut encoded, JPEG_QUALITY).write_image(
                data,
                width,
                height,
                color.into(),
            ),
            false => PngEncoder::new(&mut encoded).write_image(data, width, height, color.into()),
        }
        .map_err(|error| bad_image(path, error))?;
        replace(path, &encoded).map_err(|cause| Error::Io { path: path.to_owned(), cause })
    }
}

fn bad_image(path: &Path, reason: impl ToString) -> Error {
    Error::BadImage { path: path.to_owned(), reason: reason.to_string() }
}

/// Reads a file, giving up after its first bytes if it is no image. It may be a pipe.
fn read(path: &Path) -> Result<(ImageFormat, Vec<u8>)> {
    let failed = |cause| Error::Io { path: path.to_owned(), cause };
    let file = File::open(path).map_err(failed)?;
    let mut bytes = Vec::new();
    (&file).take(16).read_to_end(&mut bytes).map_err(failed)?;
    let Ok(format @ (ImageFormat::Png | ImageFormat::Jpeg)) = image::guess_format(&bytes) else {
        return Err(Error::UnknownImageType(path.to_owned()));
    };
    file.take(limits::BYTES as u64).read_to_end(&mut bytes).map_err(failed)?;
    at_most("the file's size", bytes.len(), limits::BYTES).map_err(|e| bad_image(path, e))?;
    Ok((format, bytes))
}

fn open<'a>(
    path: &Path,
    format: ImageFormat,
    bytes: &'a [u8],
) -> Result<(impl ImageDecoder + use<'a>, Orientation)> {
    let damaged = |error: ImageError| bad_image(path, error);
    let reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut decoder = reader.into_decoder().map_err(damaged)?;
    // Damaged EXIF data is no reason to refuse the pixels.
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    Ok((decoder, orientation))
}

/// Whether the markers lead to an end of image. The decoder would fill in what is missing with grey.
fn jpeg_is_whole(mut bytes: &[u8]) -> bool {
    loop {
        bytes = match bytes {
            [0xff, 0xd9, ..] => return true,
            // A segment with a length, which may hold a thumbnail with markers of its own.
            [0xff, 0xc0..=0xcf | 0xda..=0xfe, high, low, ..] => {
                bytes.get(2 + usize::from(u16::from_be_bytes([*high, *low]))..).unwrap_or_default()
            }
            [_, rest @ ..] => rest,
            [] => return false,
        };
    }
}

/// Fills an RGB or RGBA bitmap from grey or 16-bit samples.
fn widened(samples: &[u8], color: ColorType, mut bitmap: Bitmap) -> Result<Bitmap> {
    let (size, channels) = (color.bytes_per_pixel() as usize, color.channel_count() as usize);
    let order = if color.has_color() { [0, 1, 2, 3] } else { [0, 0, 0, 1] };
    let target_size = bitmap.format().bytes_per_pixel();
    let targets = bitmap.data_mut().chunks_exact_mut(target_size);
    for (source, target) in samples.chunks_exact(size).zip(targets) {
        for (byte, channel) in target.iter_mut().zip(order) {
            *byte = match size / channels {
                1 => source[channel],
                _ => {
                    let wide = u16::from_ne_bytes([source[2 * channel], source[2 * channel + 1]]);
                    ((u32::from(wide) + 128) / 257) as u8
                }
            };
        }
    }
    Ok(bitmap)
}

/// How to find an upright pixel in the stored image: swap x and y, then count from the far sides.
struct Turn {
    transposed: bool,
    from_right: bool,
    from_bottom: bool,
}

impl From<Orientation> for Turn {
    fn from(orientation: Orientation) -> Self {
        let exif = orientation.to_exif();
        Self {
            transposed: exif >= 5,
            from_right: matches!(exif, 2 | 3 | 7 | 8),
            from_bottom: matches!(exif, 3 | 4 | 6 | 7),
        }
    }
}

fn upright(stored: Bitmap, orientation: Orientation) -> Result<Bitmap> {
    if orientation == Orientation::NoTransforms {
        return Ok(stored);
    }
    let (turn, size) = (Turn::from(orientation), stored.format().bytes_per_pixel());
    let (width, height) = stored.size();
    let mut upright = match turn.transposed {
        true => Bitmap::new(stored.format(), height, width)?,
        false => Bitmap::new(stored.format(), width, height)?,
    };
    for (y, row) in upright.rows_mut().enumerate() {
        for (x, pixel) in row.chunks_exact_mut(size).enumerate() {
            let (x, y) = if turn.transposed { (y, x) } else { (x, y) };
            let x = if turn.from_right { width as usize - 1 - x } else { x };
            let y = if turn.from_bottom { height as usize - 1 - y } else { y };
            pixel.copy_from_slice(&stored.data()[y * stored.stride() + x * size..][..size]);
        }
    }
    Ok(upright)
}

/// Writes beside `path` and renames, keeping an old file's permissions and any link to it.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A pipe or a device is written to, never renamed over.
        return File::options().write(true).open(path)?.write_all(bytes);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let mut temporary = tempfile::Builder::new()
        .prefix(".mullion")
        .make_in(path.parent().unwrap_or(&path), |name| File::create_new(name))?;
    if let Some(old) = old {
        let permissions = fs::Permissions::from_mode(old.permissions().mode() & 0o777);
        temporary.as_file().set_permissions(permissions)?;
    }
    temporary.as_file_mut().write_all(bytes)?;
    temporary.as_file().sync_all()?;
    temporary.persist(path)?;
    Ok(())
}
