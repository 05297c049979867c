//! A rectangle of pixels in memory, owned or borrowed.

use std::fmt;

use mullion_winsys::Region;

use super::{ColorProfile, Converter, Isa, PixelFormat, profile::ToSrgb};
use crate::{
    error::{Error, Result, at_most, zeroed},
    limits,
    math::RegionExt,
};

/// Pixels in memory, top row first.
///
/// `D` holds the bytes: a `Vec<u8>`, a borrowed slice, or the [`Mapping`](crate::Mapping) of a
/// buffer. `==` compares the layout and the bytes; [`compare`](Bitmap::compare) compares pictures.
///
/// ```
/// use mullion::{Bitmap, PixelFormat};
///
/// let bgra = Bitmap::from_data(PixelFormat::Bgra8888, 1, 1, [0, 0, 255, 128])?;
/// assert_eq!(bgra.converted(PixelFormat::Rgba8888Pre)?.data(), [128, 0, 0, 128]);
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq)]
#[doc(alias = "CoglBitmap")]
pub struct Bitmap<D = Vec<u8>> {
    format: PixelFormat,
    width: u32,
    height: u32,
    stride: usize,
    data: D,
    profile: Tag,
}

/// A profile that counts for nothing when bitmaps are tested for equality.
#[derive(Clone, Copy, Eq)]
struct Tag(Option<ColorProfile>);

impl PartialEq for Tag {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Bitmap {
    /// A bitmap of zero bytes, with no padding between rows.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] past the [`limits`], or [`Error::OutOfMemory`].
    #[doc(alias = "cogl_bitmap_new_with_size")]
    pub fn new(format: PixelFormat, width: u32, height: u32) -> Result<Self> {
        let length = checked_length(format, width, height)?;
        Self::from_data(format, width, height, zeroed("a bitmap", length)?)
    }
}

/// The bytes that packed rows need, if that is within the limits.
pub(super) fn checked_length(format: PixelFormat, width: u32, height: u32) -> Result<usize> {
    at_most("the image's width", width, limits::IMAGE_SIDE)?;
    at_most("the image's height", height, limits::IMAGE_SIDE)?;
    let length = u64::from(width) * u64::from(height) * format.bytes_per_pixel() as u64;
    at_most("the image's size in bytes", length, limits::BYTES)?;
    Ok(length as usize)
}

impl<D> Bitmap<D> {
    /// The format of the pixels.
    #[doc(alias = "cogl_bitmap_get_format")]
    pub fn format(&self) -> PixelFormat {
        self.format
    }

    /// The width in pixels.
    #[doc(alias = "cogl_bitmap_get_width")]
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The height in pixels.
    #[doc(alias = "cogl_bitmap_get_height")]
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The bytes from the start of one row to the start of the next.
    #[doc(alias = "cogl_bitmap_get_rowstride")]
    pub fn stride(&self) -> usize {
        self.stride
    }

    /// What its values stand for, if not sRGB. Views, copies and files carry it along. A texture
    /// does not: [convert](Bitmap::convert_to_srgb) a picture before it is shown, or
    /// [label](Bitmap::with_profile) what is read back.
    pub fn profile(&self) -> Option<ColorProfile> {
        self.profile.0
    }

    /// The same values under another profile.
    #[must_use]
    pub fn with_profile(self, profile: Option<ColorProfile>) -> Self {
        Self { profile: Tag(profile), ..self }
    }

    /// Gives back what holds the bytes.
    #[doc(alias = "cogl_bitmap_get_buffer")]
    pub fn into_data(self) -> D {
        self.data
    }

    pub(crate) fn size(&self) -> (u32, u32) {
        (self.width, self.height)
    }

    pub(crate) fn row_bytes(&self) -> usize {
        self.width as usize * self.format.bytes_per_pixel()
    }

    /// The offset of a region that is inside the bitmap.
    fn offset(&self, region: Region) -> Result<usize> {
        region.check_inside("bitmap", self.size())?;
        let column = region.x as usize * self.format.bytes_per_pixel();
        Ok(if region.has_no_pixels() { 0 } else { region.y as usize * self.stride + column })
    }
}

impl<D: AsRef<[u8]>> Bitmap<D> {
    /// Wraps rows that have no padding between them.
    ///
    /// # Errors
    ///
    /// As [`Bitmap::with_stride`].
    pub fn from_data(format: PixelFormat, width: u32, height: u32, data: D) -> Result<Self> {
        Self::with_stride(format, width, height, 0, data)
    }

    /// Wraps rows that start `stride` bytes apart; 0 means no padding. The last row needs none.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfBounds`] if `data` is too short, [`Error::Invalid`] if `stride` is shorter
    /// than a row, or [`Error::TooLarge`] past the [`limits`].
    #[doc(alias("cogl_bitmap_new_for_data", "cogl_bitmap_new_from_buffer"))]
    pub fn with_stride(
        format: PixelFormat,
        width: u32,
        height: u32,
        stride: usize,
        data: D,
    ) -> Result<Self> {
        let packed_length = checked_length(format, width, height)?;
        let row = width as usize * format.bytes_per_pixel();
        let stride = if stride == 0 { row } else { stride };
        if stride < row {
            let message = format!("a stride of {stride} bytes is shorter than a row of {row}");
            return Err(Error::Invalid(message));
        }
        let needed = match packed_length {
            0 => 0,
            _ => stride.saturating_mul(height as usize - 1).saturating_add(row),
        };
        let given = data.as_ref().len();
        if given < needed {
            return Err(Error::OutOfBounds(format!(
                "{width}x{height} {format:?} pixels with a stride of {stride} need {needed} bytes, \
                 but there are {given}"
            )));
        }
        Ok(Self { format, width, height, stride, data, profile: Tag(None) })
    }

    /// All the bytes, padding included.
    pub fn data(&self) -> &[u8] {
        self.data.as_ref()
    }

    /// The rows from the top, without padding.
    pub fn rows(&self) -> impl DoubleEndedIterator<Item = &[u8]> {
        let (length, rows) = (self.row_bytes(), self.data().chunks(self.stride.max(1)));
        rows.take(self.height as usize).filter_map(move |row| row.get(..length))
    }

    /// Copies of the rows in another format.
    pub(super) fn rows_as(&self, format: PixelFormat) -> impl Iterator<Item = Vec<u8>> {
        let converter = Converter::new(self.format, format, Some(Isa::best()));
        self.rows().map(move |row| {
            let mut copy = vec![0; self.width as usize * format.bytes_per_pixel()];
            converter.row(row, &mut copy);
            copy
        })
    }

    /// A part of the bitmap, borrowed.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfBounds`] if `region` is not inside it.
    pub fn view(&self, region: Region) -> Result<Bitmap<&[u8]>> {
        let data = self.data().get(self.offset(region)?..).unwrap_or_default();
        let view = Bitmap::with_stride(self.format, region.width, region.height, self.stride, data);
        Ok(view?.with_profile(self.profile.0))
    }

    /// One pixel as red, green, blue and alpha bytes, premultiplied if the format is. A
    /// framebuffer's is and a file's is not, so [`compare`](Bitmap::compare) those two.
    pub fn pixel(&self, x: u32, y: u32) -> Option<[u8; 4]> {
        let pixel = self.view(Region::new(x.try_into().ok()?, y.try_into().ok()?, 1, 1)).ok()?;
        let format = PixelFormat::Rgba8888.with_premultiplied(self.format.is_premultiplied());
        let mut rgba = [0; 4];
        Converter::new(self.format, format, None).row(pixel.data, &mut rgba);
        Some(rgba)
    }

    /// A copy in another format.
    ///
    /// A format without alpha takes the colours as they are stored, and gives alpha 1.
    ///
    /// # Errors
    ///
    /// As [`Bitmap::new`].
    pub fn converted(&self, format: PixelFormat) -> Result<Bitmap> {
        let mut copy = Bitmap::new(format, self.width, self.height)?;
        copy.copy_from(self)?;
        Ok(copy.with_profile(self.profile()))
    }

    pub(crate) fn whole(&self) -> Result<Bitmap<&[u8]>> {
        self.view(Region::of_size(self.size()))
    }
}

impl<D: AsMut<[u8]>> Bitmap<D> {
    /// All the bytes, padding included.
    pub fn data_mut(&mut self) -> &mut [u8] {
        self.data.as_mut()
    }

    /// The rows from the top, without padding.
    pub fn rows_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut [u8]> {
        let (length, rows) = (self.row_bytes(), self.data.as_mut().chunks_mut(self.stride.max(1)));
        rows.take(self.height as usize).filter_map(move |row| row.get_mut(..length))
    }

    /// A part of the bitmap, borrowed for writing.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfBounds`] if `region` is not inside it.
    pub fn view_mut(&mut self, region: Region) -> Result<Bitmap<&mut [u8]>> {
        let offset = self.offset(region)?;
        let data = self.data.as_mut().get_mut(offset..).unwrap_or_default();
        let view = Bitmap::with_stride(self.format, region.width, region.height, self.stride, data);
        Ok(view?.with_profile(self.profile.0))
    }

    /// Overwrites every pixel with `source`'s, converted. Padding is left alone.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the sizes differ.
    pub fn copy_from(&mut self, source: &Bitmap<impl AsRef<[u8]>>) -> Result<()> {
        if self.size() != source.size() {
            return Err(Error::Invalid(format!(
                "a {}x{} bitmap cannot be copied into a {}x{} one",
                source.width, source.height, self.width, self.height
            )));
        }
        let converter = Converter::new(source.format, self.format, Some(Isa::best()));
        source.rows().zip(self.rows_mut()).for_each(|(from, to)| converter.row(from, to));
        Ok(())
    }

    /// Changes the values so that they look the same with no [profile](Bitmap::profile), as far as
    /// sRGB reaches.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the profile is damaged.
    pub fn convert_to_srgb(&mut self) -> Result<()> {
        if let Some(profile) = self.profile() {
            self.transform(&ToSrgb::new(profile.icc())?)?;
            self.profile = Tag(None);
        }
        Ok(())
    }

    pub(super) fn transform(&mut self, to_srgb: &ToSrgb) -> Result<()> {
        let (own, isa) = (self.format, Some(Isa::best()));
        let there = Converter::new(own, PixelFormat::Rgba8888, isa);
        let back = Converter::new(PixelFormat::Rgba8888, own, isa);
        let mut straight = vec![0; self.width as usize * 4];
        self.rows_mut().try_for_each(|row| {
            there.row(row, &mut straight);
            to_srgb.row((&straight.clone(), 4), (&mut straight, 4))?;
            back.row(&straight, row);
            Ok(())
        })
    }

    pub(crate) fn whole_mut(&mut self) -> Result<Bitmap<&mut [u8]>> {
        self.view_mut(Region::of_size(self.size()))
    }
}

impl<D> fmt::Debug for Bitmap<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Bitmap({}x{} {:?})", self.width, self.height, self.format)
    }
}
