//! `CoglBitmap`: pixels in memory of ours, of the caller's, or of a buffer.

use std::{cell::RefCell, path::Path};

use mullion::{Error, PixelFormat, PixelLayout};

use crate::{
    abi::{ArrayMut, Obj, Out, Ref, Result, Unowned, count, value::set_optional},
    buffer::{self, Buffer},
    context::{self, Context},
    enums::CoglPixelFormat,
    pixbuf,
};

/// How pixels lie in memory.
#[derive(Clone, Copy)]
pub struct Shape {
    pub format: PixelFormat,
    pub width: u32,
    pub height: u32,
    pub stride: usize,
}

impl Shape {
    /// A `rowstride` of 0 means no padding.
    pub fn new(format: CoglPixelFormat, width: i32, height: i32, rowstride: i32) -> Result<Self> {
        let mut shape = Self {
            format: format.get()?,
            width: count(width)?,
            height: count(height)?,
            stride: count(rowstride)?,
        };
        if shape.stride == 0 {
            shape.stride = shape.row_length();
        }
        Ok(shape)
    }

    fn row_length(self) -> usize {
        (self.width as usize).saturating_mul(self.format.bytes_per_pixel())
    }

    /// From one row to the next. One row needs no stride, so programs pass any, and GL takes one that
    /// is shorter than a pixel for none.
    fn step(self) -> usize {
        let is_unused = self.height <= 1 || self.stride < self.format.bytes_per_pixel();
        if is_unused { self.row_length() } else { self.stride }
    }

    /// Where a pixel starts.
    pub fn offset(self, x: usize, y: usize) -> usize {
        self.stride
            .saturating_mul(y)
            .saturating_add(self.format.bytes_per_pixel().saturating_mul(x))
    }

    /// How many bytes the pixels reach over. The last row has no padding.
    pub fn length(self) -> usize {
        let Some(full_rows) = self.height.checked_sub(1) else { return 0 };
        self.step().saturating_mul(full_rows as usize).saturating_add(self.row_length())
    }

    pub fn over<D: AsRef<[u8]>>(self, bytes: D) -> Result<mullion::Bitmap<D>> {
        Ok(mullion::Bitmap::with_stride(self.format, self.width, self.height, self.step(), bytes)?)
    }

    /// Lends the pixels in `bytes`, which are [so many](Self::length). Rows that overlap are copied.
    pub fn read<T>(
        self,
        bytes: &[u8],
        work: impl FnOnce(mullion::Bitmap<&[u8]>) -> Result<T>,
    ) -> Result<T> {
        let (step, row) = (self.step(), self.row_length());
        if step >= row {
            return work(self.over(bytes)?);
        }
        let mut apart = mullion::Bitmap::new(self.format, self.width, self.height)?.into_data();
        let rows = apart.chunks_mut(row).zip(bytes.windows(row).step_by(step));
        rows.for_each(|(to, from)| to.copy_from_slice(from));
        work(Self { stride: row, ..self }.over(&apart[..])?)
    }
}

enum Memory {
    Ours(RefCell<Vec<u8>>),
    /// The caller keeps it for as long as the bitmap.
    Callers(ArrayMut<u8>),
    /// From this offset on.
    Buffer(Ref<Buffer>, usize),
}

pub struct Bitmap {
    pub shape: Shape,
    memory: Memory,
    /// `None` for one from a file, which may be loaded on any thread and used on another.
    context: Option<mullion::Context>,
}

object!(Bitmap as CoglBitmap, cogl_is_bitmap, cogl_bitmap_get_gtype);

impl Bitmap {
    pub fn from_file(context: Option<&Context>, path: &Path) -> Result<Ref<Self>> {
        let read = match mullion::Bitmap::from_file(path) {
            Ok(read) => read,
            // It takes a JPEG that is cut short, too.
            Err(error @ (Error::UnknownImageType(_) | Error::BadImage { .. })) => {
                pixbuf::decode(path).ok_or(error)??
            }
            Err(error) => return Err(error.into()),
        };
        Ok(Self::owning(read, context.map(|it| it.core.clone())))
    }

    fn owning(pixels: mullion::Bitmap, context: Option<mullion::Context>) -> Ref<Self> {
        let (format, stride) = (pixels.format(), pixels.stride());
        let shape = Shape { format, width: pixels.width(), height: pixels.height(), stride };
        Ref::new(Self { shape, memory: Memory::Ours(RefCell::new(pixels.into_data())), context })
    }

    pub fn is_lent(&self) -> bool {
        matches!(self.memory, Memory::Callers(_))
    }

    pub fn copy(&self) -> Result<Ref<Self>> {
        let pixels = self.read(|pixels| Ok(pixels.converted(pixels.format())?))?;
        Ok(Self::owning(pixels, self.context.clone()))
    }

    /// The context of the textures that are made from it.
    pub fn context(&self) -> Result<mullion::Context> {
        self.context.clone().map_or_else(|| Ok(context::default()?.core.clone()), Ok)
    }

    /// Lends the pixels.
    pub fn read<T>(&self, work: impl FnOnce(mullion::Bitmap<&[u8]>) -> Result<T>) -> Result<T> {
        let length = self.shape.length();
        match &self.memory {
            Memory::Ours(bytes) => self.shape.read(&bytes.borrow(), work),
            Memory::Callers(bytes) => self.shape.read(bytes.take_as(length)?, work),
            Memory::Buffer(buffer, offset) => self
                .shape
                .read(&buffer.core.map_range(*offset..offset.saturating_add(length))?, work),
        }
    }

    /// Lends the pixels, to be overwritten.
    pub fn write(&self, work: impl FnOnce(mullion::Bitmap<&mut [u8]>) -> Result<()>) -> Result<()> {
        let length = self.shape.length();
        match &self.memory {
            Memory::Ours(bytes) => work(self.shape.over(&mut bytes.borrow_mut()[..])?),
            Memory::Callers(bytes) => work(self.shape.over(bytes.take_as(length)?)?),
            Memory::Buffer(buffer, offset) => work(
                self.shape
                    .over(&mut *buffer.core.map_range(*offset..offset.saturating_add(length))?)?,
            ),
        }
    }

    /// The buffer that holds the pixels, and where.
    pub fn buffer(&self) -> Option<(&Obj<Buffer>, PixelLayout)> {
        let Memory::Buffer(buffer, offset) = &self.memory else { return None };
        let (format, stride) = (self.shape.format, self.shape.step());
        Some((buffer, PixelLayout { format, offset: *offset, stride }))
    }
}

entry!(
    #[throws(Bitmap)]
    fn cogl_bitmap_new_from_file(filename: &Path) -> Ref<Bitmap> {
        Bitmap::from_file(None, filename)?
    }

    fn cogl_bitmap_new_from_buffer(
        buffer: &Obj<Buffer>,
        format: CoglPixelFormat,
        width: i32,
        height: i32,
        rowstride: i32,
        offset: i32,
    ) -> Ref<Bitmap> {
        let (shape, offset) = (Shape::new(format, width, height, rowstride)?, count(offset)?);
        let context = Some(buffer.core.context().clone());
        Ref::new(Bitmap { shape, memory: Memory::Buffer(buffer.to_ref(), offset), context })
    }

    fn cogl_bitmap_new_with_size(
        context: &Obj<Context>,
        width: u32,
        height: u32,
        format: CoglPixelFormat,
    ) -> Ref<Bitmap> {
        let (width, height) = (width as i32, height as i32);
        let length = Shape::new(format, width, height, 0)?.length();
        let buffer = Buffer::wrap(&buffer::PIXEL, mullion::Buffer::new(&context.core, length)?);
        cogl_bitmap_new_from_buffer(&buffer, format, width, height, 0, 0)?
    }

    fn cogl_bitmap_new_for_data(
        context: &Obj<Context>,
        width: i32,
        height: i32,
        format: CoglPixelFormat,
        rowstride: i32,
        data: ArrayMut<u8>,
    ) -> Ref<Bitmap> {
        let shape = Shape::new(format, width, height, rowstride)?;
        Ref::new(Bitmap {
            shape,
            memory: Memory::Callers(data),
            context: Some(context.core.clone()),
        })
    }

    fn cogl_bitmap_get_format(bitmap: &Obj<Bitmap>) -> CoglPixelFormat {
        bitmap.shape.format.into()
    }

    fn cogl_bitmap_get_width(bitmap: &Obj<Bitmap>) -> i32 {
        bitmap.shape.width as i32
    }

    fn cogl_bitmap_get_height(bitmap: &Obj<Bitmap>) -> i32 {
        bitmap.shape.height as i32
    }

    fn cogl_bitmap_get_rowstride(bitmap: &Obj<Bitmap>) -> i32 {
        bitmap.shape.stride as i32
    }

    fn cogl_bitmap_get_buffer(bitmap: &Obj<Bitmap>) -> Option<Unowned<Buffer>> {
        bitmap.buffer().map(|(buffer, _)| buffer.unowned())
    }

    fn cogl_bitmap_get_size_from_file(
        filename: &Path,
        width: Option<Out<i32>>,
        height: Option<Out<i32>>,
    ) -> bool {
        let size = match mullion::Bitmap::size_of_file(filename) {
            Err(Error::UnknownImageType(_)) => pixbuf::size_of(filename),
            ours => ours.ok(),
        };
        let Some(size) = size else { return Ok(false) };
        set_optional(width, size.0 as i32);
        set_optional(height, size.1 as i32);
        true
    }
);
