//! `CoglBitmap`: pixels in memory of ours, of the caller's, or of a buffer.

use std::{cell::RefCell, ops::Range, path::Path};

use mullion::{Error, PixelLayout};

use crate::{
    abi::{ArrayMut, Obj, Out, Ref, Result, Unowned, count, value::set_optional},
    buffer::{self, Buffer},
    context::{self, Context},
    enums::CoglPixelFormat,
    pixbuf,
    shape::Shape,
};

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
        let first =
            pixbuf::comes_first(path).then(|| pixbuf::decode(path)).flatten().transpose()?;
        let read = match first.map_or_else(|| mullion::Bitmap::from_file(path), Ok) {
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
        let (format, stride) = (pixels.format(), pixels.stride() as isize);
        let shape = Shape { format, width: pixels.width(), height: pixels.height(), stride };
        Ref::new(Self { shape, memory: Memory::Ours(RefCell::new(pixels.into_data())), context })
    }

    pub fn is_lent(&self) -> bool {
        matches!(self.memory, Memory::Callers(_))
    }

    /// A texture can be made from one that was given no memory. It gets only a size and a format.
    pub fn has_pixels(&self) -> bool {
        !matches!(&self.memory, Memory::Callers(first) if first.is_missing())
    }

    pub fn copy(&self) -> Result<Ref<Self>> {
        let pixels = self.read(|pixels| Ok(pixels.converted(pixels.format())?))?;
        Ok(Self::owning(pixels, self.context.clone()))
    }

    /// The context of the textures that are made from it.
    pub fn context(&self) -> Result<mullion::Context> {
        self.context.clone().map_or_else(|| Ok(context::default()?.core.clone()), Ok)
    }

    /// Where its pixels are in a buffer whose first pixel is at `offset`.
    fn range(&self, offset: usize) -> Range<usize> {
        let start = offset.wrapping_add_signed(self.shape.lowest());
        start..start.saturating_add(self.shape.length())
    }

    /// Lends the pixels.
    pub fn read<T>(&self, work: impl FnOnce(mullion::Bitmap<&[u8]>) -> Result<T>) -> Result<T> {
        let shape = self.shape;
        match &self.memory {
            Memory::Ours(bytes) => shape.read(&bytes.borrow(), work),
            Memory::Callers(first) => shape.read(shape.bytes(&first.as_const())?, work),
            Memory::Buffer(buffer, at) => {
                shape.read(&buffer.core.map_range(self.range(*at))?, work)
            }
        }
    }

    /// Lends the pixels, to be overwritten.
    pub fn write(&self, work: impl FnOnce(mullion::Bitmap<&mut [u8]>) -> Result<()>) -> Result<()> {
        let shape = self.shape;
        match &self.memory {
            Memory::Ours(bytes) => shape.write(&mut bytes.borrow_mut(), work),
            Memory::Callers(first) => shape.write(shape.bytes_mut(first)?, work),
            Memory::Buffer(buffer, at) => {
                shape.write(&mut buffer.core.map_range(self.range(*at))?, work)
            }
        }
    }

    /// The buffer that holds the pixels, and where, if they lie as the core can write them.
    pub fn in_buffer(&self) -> Option<(&Obj<Buffer>, PixelLayout)> {
        let Memory::Buffer(buffer, offset) = &self.memory else { return None };
        let (format, stride) = (self.shape.format, self.shape.plain_step()?);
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
        let Memory::Buffer(buffer, _) = &bitmap.memory else { return Ok(None) };
        Some(buffer.unowned())
    }

    fn cogl_bitmap_get_size_from_file(
        filename: &Path,
        width: Option<Out<i32>>,
        height: Option<Out<i32>>,
    ) -> bool {
        let size = pixbuf::comes_first(filename).then(|| pixbuf::size_of(filename)).flatten();
        let size = size.or_else(|| mullion::Bitmap::size_of_file(filename).ok());
        let Some(size) = size else { return Ok(false) };
        set_optional(width, size.0 as i32);
        set_optional(height, size.1 as i32);
        true
    }
);
