//! Reading pixels back, at once or through a buffer that the GPU fills in its own time.

use std::ptr;

use mullion_winsys::{Buffer, Region};

use super::{BufferObject, Session, Storage, Target, binding::gl};
use crate::{
    error::{Error, Result},
    math::RegionExt,
    pixels::{Bitmap, PixelFormat, Transfer},
    state::Components,
};

/// The least bytes that are worth a round trip to a GPU process.
const REMOTE_STRIP: usize = 1 << 20;

/// What GL reads from, and how that relates to the bitmap being filled.
#[derive(Clone, Copy)]
struct Source {
    /// In GL's coordinates.
    region: Region,
    bottom_up: bool,
    format: PixelFormat,
    srgb: bool,
}

impl Source {
    fn of(target: &Target, region: Region, format: PixelFormat) -> Self {
        let (region, srgb) = (target.orient(region), target.config().srgb);
        Self { region, bottom_up: !target.is_mirrored(), format, srgb }
    }

    fn row_bytes(&self) -> usize {
        self.region.width as usize * 4
    }
}

/// Pixels on their way into a buffer object.
pub(crate) struct PendingRead {
    buffer: BufferObject,
    source: Source,
}

impl Session<'_> {
    /// Fills `into` from a target whose pixels are in `format`, an RGBA one.
    pub fn read_target(
        &mut self,
        target: &Target,
        buffer: Buffer,
        (region, format): (Region, PixelFormat),
        into: Bitmap<&mut [u8]>,
    ) -> Result<()> {
        if region.has_no_pixels() {
            return Ok(());
        }
        self.bind_for_reading(target, buffer)?;
        self.read(Source::of(target, region, format), into)
    }

    /// Fills `into` from one image of a texture whose texels are in `format`, an RGBA one.
    pub fn read_storage(
        &mut self,
        storage: &Storage,
        image: u32,
        (region, format): (Region, PixelFormat),
        into: Bitmap<&mut [u8]>,
    ) -> Result<()> {
        self.refresh(storage, false)?;
        let source = Source { region, bottom_up: false, format, srgb: storage.srgb };
        if storage.depth.is_none() && storage.components == Components::Rgba {
            let _bound = self.attach_color(storage);
            if self.is_complete() {
                return self.read(source, into);
            }
        }
        let copy = self.duplicate(storage, image)?;
        let _bound = self.attach_color(&copy);
        self.read(source, into)
    }

    /// `source` has at least one pixel.
    fn read(&mut self, source: Source, mut into: Bitmap<&mut [u8]>) -> Result<()> {
        let (gl, region, row_bytes) = (self.gl, source.region, source.row_bytes());
        let height = region.height as usize;
        let fetch = |first: usize, rows: &mut [u8]| {
            let (y, count) = (region.y + first as i32, (rows.len() / row_bytes) as i32);
            let (width, data) = (region.width as i32, rows.as_mut_ptr().cast());
            // SAFETY: with an alignment of 1, GL writes `count` rows of `row_bytes`, which fit.
            unsafe { gl.ReadPixels(region.x, y, width, count, gl::RGBA, gl::UNSIGNED_BYTE, data) };
        };
        if into.format() == source.format && into.stride() == row_bytes && !source.bottom_up {
            fetch(0, &mut into.data_mut()[..height * row_bytes]);
        } else {
            let transfer = Transfer::new(source.format, into.format(), source.srgb, self.gpu.isa);
            let fewest = if self.gpu.is_remote { REMOTE_STRIP / row_bytes.max(1) } else { 0 };
            let step = self.strip_rows(row_bytes).max(fewest).min(height);
            let (strip, mut rows) = (self.strip(step * row_bytes)?, into.rows_mut());
            for first in (0..height).step_by(step) {
                let strip = &mut strip[..step.min(height - first) * row_bytes];
                fetch(first, strip);
                deliver(&transfer, source, strip, &mut rows);
            }
        }
        self.check_reset()
    }

    /// Starts a read without waiting for the GPU. The driver has pixel buffers that can be mapped.
    pub fn start_read(
        &mut self,
        target: &Target,
        (region, format): (Region, PixelFormat),
    ) -> Result<PendingRead> {
        const STREAM_READ: u32 = 0x88e1;
        let (source, buffer) = (Source::of(target, region, format), self.create_buffer());
        let usage = if self.gpu.caps.version >= 30 { STREAM_READ } else { gl::STREAM_DRAW };
        let (Region { x, y, width, height }, kind) = (source.region, gl::PIXEL_PACK_BUFFER_NV);
        self.bind_for_reading(target, Buffer::Back)?;
        call!(self, BindBuffer(kind, buffer.name));
        // SAFETY: with a pack buffer bound the null pointer is an offset, and GL checks the range.
        unsafe {
            let (gl, start) = (self.gl, ptr::null_mut());
            gl.BufferData(kind, (source.row_bytes() * height as usize) as _, ptr::null(), usage);
            gl.ReadPixels(x, y, width as i32, height as i32, gl::RGBA, gl::UNSIGNED_BYTE, start);
        }
        call!(self, BindBuffer(kind, 0u32));
        self.check_allocation("a pixel buffer")?;
        Ok(PendingRead { buffer, source })
    }

    /// Waits for a read of at least one pixel, and converts it into a bitmap of its size.
    pub fn finish_read(&mut self, read: &PendingRead, mut into: Bitmap<&mut [u8]>) -> Result<()> {
        let (source, kind) = (read.source, gl::PIXEL_PACK_BUFFER_NV);
        let length = source.row_bytes() * source.region.height as usize;
        call!(self, BindBuffer(kind, read.buffer.name));
        // SAFETY: a pending read exists only where the driver has the function.
        let start =
            unsafe { self.gl.MapBufferRangeEXT(kind, 0, length as _, gl::MAP_READ_BIT_EXT) };
        if !start.is_null() {
            // SAFETY: GL mapped `length` bytes, which stay until they are unmapped below.
            let pixels = unsafe { std::slice::from_raw_parts(start.cast(), length) };
            let transfer = Transfer::new(source.format, into.format(), source.srgb, self.gpu.isa);
            deliver(&transfer, source, pixels, &mut into.rows_mut());
            call!(self, UnmapBufferOES(kind));
        }
        call!(self, BindBuffer(kind, 0u32));
        self.check_errors("mapping a pixel buffer")?;
        if start.is_null() { Err(Error::OutOfMemory("mapping a pixel buffer")) } else { Ok(()) }
    }
}

/// Converts rows in GL's order into the next of `rows`, from whichever end that is.
fn deliver<'a>(
    transfer: &Transfer,
    source: Source,
    pixels: &[u8],
    rows: &mut impl DoubleEndedIterator<Item = &'a mut [u8]>,
) {
    for fetched in pixels.chunks(source.row_bytes()) {
        if let Some(row) = if source.bottom_up { rows.next_back() } else { rows.next() } {
            transfer.row(fetched, row);
        }
    }
}
