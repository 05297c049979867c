//! Reading a framebuffer's pixels.

use mullion_winsys::{self as winsys, Region};

use super::Framebuffer;
use crate::{
    buffer::{Buffer, PixelLayout},
    error::{Error, Result},
    feature::Feature,
    math::RegionExt,
    pixels::{Bitmap, PixelFormat},
};

/// Reading. The pixels count as premultiplied, unless they are those of a texture that is not, and
/// are converted to the format asked for.
impl Framebuffer {
    fn stored_format(&self) -> PixelFormat {
        PixelFormat::Rgba8888.with_premultiplied(self.0.premultiplied)
    }

    /// All the pixels as RGBA, exactly as they are stored.
    ///
    /// # Errors
    ///
    /// As [`Bitmap::new`].
    pub fn read_bitmap(&self) -> Result<Bitmap> {
        self.read_whole(winsys::Buffer::Back)
    }

    pub(super) fn read_whole(&self, buffer: winsys::Buffer) -> Result<Bitmap> {
        let mut bitmap = Bitmap::new(self.stored_format(), self.width(), self.height())?;
        self.read(buffer, Region::of_size(bitmap.size()), bitmap.whole_mut()?)?;
        Ok(bitmap)
    }

    /// Fills `into` with the pixels from (`x`, `y`) on.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfBounds`].
    #[doc(alias("cogl_framebuffer_read_pixels", "cogl_framebuffer_read_pixels_into_bitmap"))]
    pub fn read_pixels(&self, x: i32, y: i32, into: &mut Bitmap<impl AsMut<[u8]>>) -> Result<()> {
        let region = Region::new(x, y, into.width(), into.height());
        self.read(winsys::Buffer::Back, region, into.whole_mut()?)
    }

    fn read(
        &self,
        buffer: winsys::Buffer,
        region: Region,
        mut into: Bitmap<&mut [u8]>,
    ) -> Result<()> {
        region.check_inside("framebuffer", self.target().size())?;
        let format = self.stored_format();
        if buffer == winsys::Buffer::Front {
            self.context().journal().flush()?;
        } else if let Some(pixels) = self.context().journal().peek(self.target(), region.into())? {
            let pixels = pixels.as_flattened();
            return into.copy_from(&Bitmap::from_data(
                format,
                region.width,
                region.height,
                pixels,
            )?);
        }
        let source = (region, format);
        self.context().gpu().run(|session| session.read_target(self.target(), buffer, source, into))
    }

    /// Starts to read a region into a buffer, and with [`Feature::AsyncRead`] returns at once.
    /// [Mapping](Buffer::map) the buffer waits for the pixels; a [fence](Framebuffer::fence) tells
    /// when it would not have to.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfBounds`], [`Error::WrongContext`], or [`Error::Invalid`] if it is mapped.
    pub fn read_into_buffer(
        &self,
        region: Region,
        buffer: &Buffer,
        layout: impl Into<PixelLayout>,
    ) -> Result<()> {
        let (context, layout, size) =
            (self.context(), layout.into(), (region.width, region.height));
        if buffer.context() != context {
            return Err(Error::WrongContext("buffer"));
        }
        if !context.has_feature(Feature::AsyncRead) || region.has_no_pixels() {
            return self.read(winsys::Buffer::Back, region, layout.view(&mut buffer.map()?, size)?);
        }
        region.check_inside("framebuffer", self.target().size())?;
        buffer.check_room(layout, size)?;
        context.journal().flush()?;
        let source = (region, self.stored_format());
        buffer.expect(
            context.gpu().run(|session| session.start_read(self.target(), source))?,
            layout,
            size,
        )
    }
}
