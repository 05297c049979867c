//! `CoglBitmap`: pixels in memory of ours, of the caller's, or of a buffer.

use std::{cell::RefCell, path::Path};

use mullion::{PixelFormat, PixelLayout};

use crate::{
    abi::{ArrayMut, Obj, Out, Ref, Result, Unowned, count, misuse, value::set_optional},
    buffer::{self, Buffer},
    context::{self, Context},
    enums::CoglPixelFormat,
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

    /// How many bytes the pixels reach over. The last row has no padding.
    pub fn length(self) -> usize {
        let Some(full_rows) = self.height.checked_sub(1) else { return 0 };
        self.stride.saturating_mul(full_rows as usize).saturating_add(self.row_length())
    }

    pub fn over<D: AsRef<[u8]>>(self, bytes: D) -> Result<mullion::Bitmap<D>> {
        Ok(mullion::Bitmap::with_stride(self.format, self.width, self.height, self.stride, bytes)?)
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
    pub context: mullion::Context,
}

object!(Bitmap as CoglBitmap, cogl_is_bitmap, cogl_bitmap_get_gtype);

impl Bitmap {
    pub fn from_file(context: &Context, path: &Path) -> Result<Ref<Self>> {
        let read = mullion::Bitmap::from_file(path)?;
        let (format, stride) = (read.format(), read.stride());
        let shape = Shape { format, width: read.width(), height: read.height(), stride };
        let memory = Memory::Ours(RefCell::new(read.into_data()));
        Ok(Ref::new(Self { shape, memory, context: context.core.clone() }))
    }

    /// Lends the pixels.
    pub fn read<T>(&self, work: impl FnOnce(mullion::Bitmap<&[u8]>) -> Result<T>) -> Result<T> {
        let length = self.shape.length();
        match &self.memory {
            Memory::Ours(bytes) => work(self.shape.over(&bytes.borrow()[..])?),
            Memory::Callers(bytes) => work(self.shape.over(&*bytes.take_as(length)?)?),
            Memory::Buffer(buffer, offset) => {
                work(self.shape.over(&*buffer.core.map_range(*offset..offset + length)?)?)
            }
        }
    }

    /// Lends the pixels, to be overwritten.
    pub fn write(&self, work: impl FnOnce(mullion::Bitmap<&mut [u8]>) -> Result<()>) -> Result<()> {
        let length = self.shape.length();
        match &self.memory {
            Memory::Ours(bytes) => work(self.shape.over(&mut bytes.borrow_mut()[..])?),
            Memory::Callers(bytes) => work(self.shape.over(bytes.take_as(length)?)?),
            Memory::Buffer(buffer, offset) => {
                work(self.shape.over(&mut *buffer.core.map_range(*offset..offset + length)?)?)
            }
        }
    }

    /// The buffer that holds the pixels, and where.
    pub fn buffer(&self) -> Option<(&Obj<Buffer>, PixelLayout)> {
        let Memory::Buffer(buffer, offset) = &self.memory else { return None };
        let Shape { format, stride, .. } = self.shape;
        Some((buffer, PixelLayout { format, offset: *offset, stride }))
    }
}

entry!(
    #[throws(Bitmap)]
    fn cogl_bitmap_new_from_file(filename: &Path) -> Ref<Bitmap> {
        Bitmap::from_file(&*context::default()?, filename)?
    }

    fn cogl_bitmap_new_from_buffer(
        buffer: &Obj<Buffer>,
        format: CoglPixelFormat,
        width: i32,
        height: i32,
        rowstride: i32,
        offset: i32,
    ) -> Ref<Bitmap> {
        let (shape, offset): (_, usize) =
            (Shape::new(format, width, height, rowstride)?, count(offset)?);
        let (end, size) = (offset.saturating_add(shape.length()), buffer.core.size());
        if end > size {
            return Err(misuse(format!("the pixels reach to byte {end} of a buffer of {size}")));
        }
        let context = buffer.core.context().clone();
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
        Ref::new(Bitmap { shape, memory: Memory::Callers(data), context: context.core.clone() })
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
        let Ok(size) = mullion::Bitmap::size_of_file(filename) else { return Ok(false) };
        set_optional(width, size.0 as i32);
        set_optional(height, size.1 as i32);
        true
    }
);
