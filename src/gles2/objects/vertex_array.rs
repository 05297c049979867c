//! Where each attribute reads from.

use std::rc::Rc;

use super::buffer::BufferData;
use crate::gles2::{
    device::{Object, Slot, vacate},
    types::AttribType,
};

/// The most attributes that we expose, so that a set of them is one word.
pub(crate) const MAX_ATTRIBS: usize = 16;

/// The positions of the bits that are set.
pub(crate) fn bits(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

/// Where one attribute reads from.
pub(crate) struct Pointer {
    pub buffer: Slot<BufferData>,
    pub divisor: u32,
    pub size: u32,
    pub kind: AttribType,
    pub normalized: bool,
    pub stride: u32,
    pub offset: usize,
}

impl Default for Pointer {
    fn default() -> Self {
        let kind = AttribType::Float;
        Self { buffer: None, divisor: 0, size: 4, kind, normalized: false, stride: 0, offset: 0 }
    }
}

impl AttribType {
    pub(crate) fn size(self) -> u32 {
        match self {
            Self::Byte | Self::UnsignedByte => 1,
            Self::Short | Self::UnsignedShort => 2,
            Self::Float => 4,
        }
    }
}

impl Pointer {
    /// The offset just past element `last`. It cannot overflow: offsets and indices have at most
    /// 32 bits, and strides 8.
    pub fn end_of(&self, last: u32) -> u64 {
        let length = self.size * self.kind.size();
        let stride = if self.stride == 0 { length } else { self.stride };
        self.offset as u64 + u64::from(last) * u64::from(stride) + u64::from(length)
    }
}

/// The state of a vertex array object. That of the bound one lives in the context's state, and
/// the default one's is parked in its place.
#[derive(Default)]
pub(crate) struct VertexArrayData {
    pub pointers: [Pointer; MAX_ATTRIBS],
    pub indices: Slot<BufferData>,
    /// A bit for each enabled array.
    pub enabled: u32,
    /// A bit for each array that the driver has enabled. The context sees to that at each draw.
    pub fed: u32,
    /// A bit for each pointer that has a buffer.
    pub backed: u32,
}

impl VertexArrayData {
    /// Detaches a deleted buffer. The driver may keep its pointers, because no draw gets through
    /// while an enabled array lacks a buffer.
    pub fn forget(&mut self, buffer: &Rc<Object<BufferData>>) {
        for (index, pointer) in self.pointers.iter_mut().enumerate() {
            if vacate(&mut pointer.buffer, buffer) {
                self.backed &= !(1 << index);
            }
        }
    }
}
