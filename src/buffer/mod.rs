//! Buffers of vertices, indices and pixels.
//!
//! A buffer's bytes live in our own memory, and the part that changed goes to the GPU before the
//! next draw. So any buffer can be mapped and read on plain ES 2.0, and indices can be checked.

mod mapping;

use std::{
    cell::{Cell, Ref, RefCell},
    fmt,
    ops::Range,
    rc::Rc,
};

use bytemuck::NoUninit;
pub use mapping::Mapping;

use crate::{
    context::Context,
    driver::{BufferKind, BufferObject, Mirror, PendingRead},
    error::{Error, Result, at_most, zeroed},
    limits,
    pixels::{Bitmap, PixelFormat},
    state::UpdateHint,
};

/// Where pixels lie in a [`Buffer`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PixelLayout {
    /// The format of the pixels.
    pub format: PixelFormat,
    /// The byte at which the top row starts.
    pub offset: usize,
    /// The bytes from one row to the next, or 0 for no padding.
    pub stride: usize,
}

impl From<PixelFormat> for PixelLayout {
    /// From the start of the buffer, with no padding.
    fn from(format: PixelFormat) -> Self {
        Self { format, offset: 0, stride: 0 }
    }
}

impl PixelLayout {
    pub(crate) fn view(
        self,
        bytes: &mut [u8],
        (width, height): (u32, u32),
    ) -> Result<Bitmap<&mut [u8]>> {
        let bytes = bytes.get_mut(self.offset..).unwrap_or_default();
        Bitmap::with_stride(self.format, width, height, self.stride, bytes)
    }
}

/// Pixels that belong in the bytes.
struct Arriving {
    read: PendingRead,
    layout: PixelLayout,
    size: (u32, u32),
}

struct Inner {
    context: Context,
    size: usize,
    /// `None` while a [`Mapping`] has them.
    bytes: RefCell<Option<Vec<u8>>>,
    hint: Cell<UpdateHint>,
    /// Grows whenever the bytes may have changed.
    version: Cell<u64>,
    /// By [`BufferKind`].
    uploaded: RefCell<[Option<Mirror>; 2]>,
    /// Oldest first.
    arriving: RefCell<Vec<Arriving>>,
}

/// Bytes that the GPU reads as vertices or indices, or writes as pixels. Clones are the same buffer.
///
/// ```
/// use mullion::{Buffer, Context};
///
/// let buffer = Buffer::from_data(&Context::new()?, &[1u8, 2, 3, 4])?;
/// buffer.map_range(1..3)?.fill(0);
/// assert_eq!(*buffer.map()?, [1, 0, 0, 4]);
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone)]
#[doc(alias("CoglBuffer", "CoglAttributeBuffer", "CoglIndexBuffer", "CoglPixelBuffer"))]
pub struct Buffer(Rc<Inner>);

fn is_mapped() -> Error {
    Error::invalid("the buffer is mapped; drop its Mapping first")
}

impl Buffer {
    /// A buffer of `size` zero bytes.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] past [`limits::BYTES`], or [`Error::OutOfMemory`].
    #[doc(alias("cogl_attribute_buffer_new_with_size", "cogl_index_buffer_new"))]
    #[doc(alias = "cogl_pixel_buffer_new")]
    pub fn new(context: &Context, size: usize) -> Result<Self> {
        at_most("the buffer's size in bytes", size, limits::BYTES)?;
        let bytes = RefCell::new(Some(zeroed("a buffer", size)?));
        let (hint, version, uploaded, arriving) = Default::default();
        let context = context.clone();
        Ok(Self(Rc::new(Inner { context, size, bytes, hint, version, uploaded, arriving })))
    }

    /// A buffer with a copy of `data`.
    ///
    /// # Errors
    ///
    /// As [`Buffer::new`].
    #[doc(alias = "cogl_attribute_buffer_new")]
    pub fn from_data<T: NoUninit>(context: &Context, data: &[T]) -> Result<Self> {
        let buffer = Self::new(context, size_of_val(data))?;
        buffer.set_data(0, data)?;
        Ok(buffer)
    }

    /// The context that it belongs to.
    pub fn context(&self) -> &Context {
        &self.0.context
    }

    /// The size in bytes.
    #[doc(alias = "cogl_buffer_get_size")]
    pub fn size(&self) -> usize {
        self.0.size
    }

    /// How often it is expected to change.
    #[doc(alias = "cogl_buffer_get_update_hint")]
    pub fn update_hint(&self) -> UpdateHint {
        self.0.hint.get()
    }

    /// Says how often it will change.
    #[doc(alias = "cogl_buffer_set_update_hint")]
    pub fn set_update_hint(&self, hint: UpdateHint) {
        if self.0.hint.replace(hint) != hint {
            self.mark_changed(0..self.0.size);
        }
    }

    /// Overwrites the bytes from `offset` on. Draws made before keep the old ones.
    ///
    /// # Errors
    ///
    /// As [`Buffer::map_range`].
    #[doc(alias = "cogl_buffer_set_data")]
    pub fn set_data<T: NoUninit>(&self, offset: usize, data: &[T]) -> Result<()> {
        let bytes = bytemuck::try_cast_slice(data).unwrap_or_default();
        self.map_range(offset..offset.saturating_add(bytes.len()))?.copy_from_slice(bytes);
        Ok(())
    }

    /// Gives access to all the bytes.
    ///
    /// # Errors
    ///
    /// As [`Buffer::map_range`].
    #[doc(alias = "cogl_buffer_map")]
    pub fn map(&self) -> Result<Mapping> {
        self.map_range(0..self.0.size)
    }

    /// Gives access to some of the bytes. Until the mapping is dropped, the buffer cannot be used.
    ///
    /// It never waits for a draw, so it needs no hint to discard. It does wait for pixels that
    /// [were read into it](crate::Framebuffer::read_into_buffer).
    ///
    /// # Errors
    ///
    /// [`Error::OutOfBounds`], or [`Error::Invalid`] if it is mapped already.
    #[doc(alias = "cogl_buffer_map_range")]
    pub fn map_range(&self, range: Range<usize>) -> Result<Mapping> {
        if range.start > range.end || range.end > self.0.size {
            let message = format!("bytes {range:?} are outside a buffer of {}", self.0.size);
            return Err(Error::OutOfBounds(message));
        }
        self.receive()?;
        let bytes = self.0.bytes.take().ok_or_else(is_mapped)?;
        self.0.version.update(|version| version + 1);
        Ok(Mapping::new(self.clone(), bytes, range))
    }

    fn mark_changed(&self, range: Range<usize>) {
        self.0.version.update(|version| version + 1);
        for mirror in self.0.uploaded.borrow_mut().iter_mut().flatten() {
            mirror.mark_changed(range.clone());
        }
    }

    #[inline]
    pub(crate) fn version(&self) -> u64 {
        self.0.version.get()
    }

    pub(crate) fn bytes(&self) -> Result<Ref<'_, [u8]>> {
        self.receive()?;
        Ref::filter_map(self.0.bytes.borrow(), Option::as_deref).map_err(|_| is_mapped())
    }

    /// A copy on the GPU in which the `needed` bytes are up to date. [`Buffer::bytes`] has
    /// succeeded since it changed.
    pub(crate) fn upload(
        &self,
        kind: BufferKind,
        needed: Range<usize>,
    ) -> Result<Rc<BufferObject>> {
        let (context, mirror) = (self.context(), &mut self.0.uploaded.borrow_mut()[kind as usize]);
        match mirror {
            Some(mirror) if mirror.has(needed.clone()) => return Ok(mirror.object.clone()),
            Some(mirror) if context.journal().reads(&mirror.object) => context.journal().flush()?,
            _ => {}
        }
        let bytes = self.0.bytes.borrow();
        let bytes = bytes.as_deref().ok_or_else(is_mapped)?;
        context.gpu().run(|session| {
            let mirror = mirror.get_or_insert_with(|| session.create_mirror(kind));
            session.update_mirror(mirror, self.update_hint(), bytes, needed)?;
            Ok(mirror.object.clone())
        })
    }

    /// Fails unless pixels of this layout and size can be put in it now.
    pub(crate) fn check_room(&self, layout: PixelLayout, size: (u32, u32)) -> Result<()> {
        layout.view(self.0.bytes.borrow_mut().as_mut().ok_or_else(is_mapped)?, size).map(drop)
    }

    /// Takes pixels that the GPU has yet to deliver.
    pub(crate) fn expect(
        &self,
        read: PendingRead,
        layout: PixelLayout,
        size: (u32, u32),
    ) -> Result<()> {
        const MOST_ARRIVING: usize = 16;
        self.0
            .arriving
            .borrow_mut()
            .retain(|earlier| (earlier.layout, earlier.size) != (layout, size));
        if self.0.arriving.borrow().len() >= MOST_ARRIVING {
            self.receive()?;
        }
        self.0.arriving.borrow_mut().push(Arriving { read, layout, size });
        self.mark_changed(0..self.0.size);
        Ok(())
    }

    fn receive(&self) -> Result<()> {
        let mut arriving = self.0.arriving.borrow_mut();
        while let Some(Arriving { read, layout, size }) = arriving.first() {
            let mut bytes = self.0.bytes.borrow_mut();
            let into = layout.view(bytes.as_mut().ok_or_else(is_mapped)?, *size)?;
            self.context().gpu().run(|session| session.finish_read(read, into))?;
            arriving.remove(0);
        }
        Ok(())
    }
}

impl PartialEq for Buffer {
    /// Whether both are the same buffer, not whether their bytes are equal.
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Buffer {}

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Buffer({} bytes)", self.0.size)
    }
}
