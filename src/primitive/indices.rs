//! Indices: the order in which a primitive visits its vertices.

use crate::{
    buffer::Buffer,
    context::Context,
    error::{Error, Result, at_most},
    feature::Feature,
    limits,
    state::IndexType,
};

mod sealed {
    pub trait Sealed {}
}

/// `u8`, `u16` or `u32`.
pub trait Index: bytemuck::Pod + sealed::Sealed {
    /// Which of them.
    const TYPE: IndexType;
}

macro_rules! index_types {
    ($($rust:ty => $variant:ident),*) => {$(
        impl sealed::Sealed for $rust {}

        impl Index for $rust {
            const TYPE: IndexType = IndexType::$variant;
        }
    )*};
}

index_types!(u8 => U8, u16 => U16, u32 => U32);

/// Numbers of vertices, from some byte of a buffer to its end.
///
/// ```
/// use mullion::{Context, Indices, Mode, Primitive, vertex::P2};
///
/// let context = Context::new()?;
/// let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(P2::new);
/// let mut square = Primitive::from_vertices(&context, Mode::Triangles, &corners)?;
/// square.set_indices(Some(Indices::new(&context, &[0_u8, 1, 2, 0, 2, 3])?));
/// assert_eq!(square.count(), 6);
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(alias = "CoglIndices")]
pub struct Indices {
    buffer: Buffer,
    kind: IndexType,
    offset: usize,
}

impl Indices {
    /// A copy of `indices`.
    ///
    /// # Errors
    ///
    /// As [`Buffer::new`] and [`Indices::from_buffer`].
    #[doc(alias = "cogl_indices_new")]
    pub fn new<I: Index>(context: &Context, indices: &[I]) -> Result<Self> {
        Self::from_buffer(&Buffer::from_data(context, indices)?, I::TYPE, 0)
    }

    /// The indices in `buffer` from byte `offset` on.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] for 32 bits on a driver without them, or [`Error::Invalid`] if
    /// `offset` is no multiple of their size.
    #[doc(alias = "cogl_indices_new_for_buffer")]
    pub fn from_buffer(buffer: &Buffer, kind: IndexType, offset: usize) -> Result<Self> {
        if kind == IndexType::U32 {
            Feature::UnsignedIntIndices.require(&buffer.context().gpu().caps, "a 32-bit index")?;
        }
        if !offset.is_multiple_of(kind.size()) {
            return Err(Error::Invalid(format!("{kind:?} indices cannot start at byte {offset}")));
        }
        Ok(Self { buffer: buffer.clone(), kind, offset })
    }

    /// Two triangles for each four vertices: 0, 1, 2, 0, 2, 3, then 4, 5, 6, 4, 6, 7 and so on.
    ///
    /// # Errors
    ///
    /// As [`Indices::new`]. More than 16,384 rectangles need 32 bits.
    #[doc(alias = "cogl_get_rectangle_indices")]
    pub fn for_rectangles(context: &Context, rectangles: u32) -> Result<Self> {
        at_most("the number of rectangles", rectangles, limits::BYTES / 24)?;
        let indices = (0..rectangles).flat_map(|n| [0, 1, 2, 0, 2, 3].map(|corner| 4 * n + corner));
        match rectangles {
            ..=64 => Self::new(context, &indices.map(|index| index as u8).collect::<Vec<_>>()),
            65..=16384 => {
                Self::new(context, &indices.map(|index| index as u16).collect::<Vec<_>>())
            }
            _ => {
                let buffer = Buffer::new(context, 24 * rectangles as usize)?;
                let mut bytes = buffer.map()?;
                bytes
                    .as_chunks_mut()
                    .0
                    .iter_mut()
                    .zip(indices)
                    .for_each(|(to, i)| *to = i.to_ne_bytes());
                Self::from_buffer(&buffer, IndexType::U32, 0)
            }
        }
    }

    /// The buffer that holds them.
    #[inline]
    pub fn buffer(&self) -> &Buffer {
        &self.buffer
    }

    /// Their type.
    pub fn index_type(&self) -> IndexType {
        self.kind
    }

    /// The byte of the buffer at which they start.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// How many there are.
    pub fn count(&self) -> u32 {
        (self.buffer.size().saturating_sub(self.offset) / self.kind.size()) as u32
    }

    /// Gives `count` of them from `first` on to `use_them`.
    pub(super) fn read<T>(
        &self,
        first: u32,
        count: u32,
        use_them: impl FnOnce(&mut dyn Iterator<Item = u32>) -> T,
    ) -> Result<T> {
        let (end, available) = (u64::from(first) + u64::from(count), self.count());
        if end > available.into() {
            let message = format!("the primitive needs {end} indices, but there are {available}");
            return Err(Error::OutOfBounds(message));
        }
        let (bytes, size) = (self.buffer.bytes()?, self.kind.size());
        let bytes = bytes.get(self.offset + first as usize * size..).unwrap_or_default();
        let bytes = &bytes[..count as usize * size];
        Ok(match self.kind {
            IndexType::U8 => use_them(&mut bytes.iter().map(|index| u32::from(*index))),
            IndexType::U16 => {
                use_them(&mut bytes.as_chunks().0.iter().map(|i| u16::from_ne_bytes(*i).into()))
            }
            IndexType::U32 => {
                use_them(&mut bytes.as_chunks().0.iter().map(|i| u32::from_ne_bytes(*i)))
            }
        })
    }
}
