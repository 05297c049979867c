//! A buffer's size and use, and the largest index in a range of it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::gles2::types::{BufferTarget, BufferUsage, IndexType};

/// The most ranges of one buffer whose largest index is remembered.
const CACHED_RANGES: usize = 1 << 16;

#[derive(Default)]
pub(crate) struct BufferData {
    /// Fixed by the first bind.
    pub target: Option<BufferTarget>,
    pub usage: Option<BufferUsage>,
    pub size: usize,
    /// A copy of the contents, if they are indices.
    pub indices: Vec<u8>,
    pub largest: FxHashMap<(IndexType, Range<usize>), u32>,
}

impl IndexType {
    pub(crate) fn size(self) -> usize {
        match self {
            Self::UnsignedByte => 1,
            Self::UnsignedShort => 2,
            Self::UnsignedInt => 4,
        }
    }
}

impl BufferData {
    /// The range of `length` bytes at `offset`, if the buffer has it.
    pub fn range(&self, offset: usize, length: usize) -> Option<Range<usize>> {
        offset.checked_add(length).filter(|&end| end <= self.size).map(|end| offset..end)
    }

    /// The largest index in a range that [`range`](Self::range) gave.
    pub fn largest_index(&mut self, kind: IndexType, range: Range<usize>) -> u32 {
        fn scan<const N: usize, T: Ord + Into<u32>>(bytes: &[u8], read: fn([u8; N]) -> T) -> u32 {
            bytes.as_chunks().0.iter().copied().map(read).max().map_or(0, T::into)
        }
        if self.largest.len() >= CACHED_RANGES {
            self.largest.clear();
        }
        let bytes = &self.indices[range.clone()];
        *self.largest.entry((kind, range)).or_insert_with(|| match kind {
            IndexType::UnsignedByte => scan(bytes, u8::from_ne_bytes),
            IndexType::UnsignedShort => scan(bytes, u16::from_ne_bytes),
            IndexType::UnsignedInt => scan(bytes, u32::from_ne_bytes),
        })
    }
}
