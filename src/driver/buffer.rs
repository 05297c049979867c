//! Buffer objects, and the ways of writing to them.

use std::{cell::Cell, ptr, rc::Rc};

use super::{
    Gpu, Session,
    binding::{Gl, gl},
    caps::Cap,
    gpu::Garbage,
};
use crate::state::UpdateHint;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BufferKind {
    Vertices,
    Indices,
}

impl BufferKind {
    pub(super) fn target(self) -> u32 {
        match self {
            Self::Vertices => gl::ARRAY_BUFFER,
            Self::Indices => gl::ELEMENT_ARRAY_BUFFER,
        }
    }
}

pub(crate) struct BufferObject {
    gpu: Rc<Gpu>,
    pub name: u32,
    /// The bytes of its storage, if it is a mirror's.
    pub capacity: Cell<usize>,
    /// The number of the last pass that may have drawn from it.
    pub(super) pass: Cell<Option<u64>>,
}

impl Drop for BufferObject {
    fn drop(&mut self) {
        self.gpu.discard(Garbage::Buffer(self.name));
    }
}

fn usage(hint: UpdateHint) -> u32 {
    match hint {
        UpdateHint::Static => gl::STATIC_DRAW,
        UpdateHint::Dynamic => gl::DYNAMIC_DRAW,
        UpdateHint::Stream => gl::STREAM_DRAW,
    }
}

/// Those that take a kind act on the buffer that is bound for it.
impl Session<'_> {
    pub(super) fn create_buffer(&mut self) -> BufferObject {
        let (capacity, pass) = Default::default();
        BufferObject { gpu: self.gpu.clone(), name: self.generate(Gl::GenBuffers), capacity, pass }
    }

    /// Gives a buffer new, undefined storage. Pending draws keep the old.
    pub(super) fn allocate_buffer(&mut self, kind: BufferKind, hint: UpdateHint, size: usize) {
        // SAFETY: with a null pointer GL reads nothing.
        unsafe { self.gl.BufferData(kind.target(), size as _, ptr::null(), usage(hint)) };
    }

    /// Gives a buffer new storage that holds `data`. Pending draws keep the old.
    pub(super) fn fill_buffer(&mut self, kind: BufferKind, hint: UpdateHint, data: &[u8]) {
        let (length, start) = (data.len() as _, data.as_ptr().cast());
        // SAFETY: GL reads exactly `data`.
        unsafe { self.gl.BufferData(kind.target(), length, start, usage(hint)) };
    }

    /// A tile-based GPU first draws all that reads any part of the buffer.
    pub(super) fn overwrite_buffer(&mut self, kind: BufferKind, offset: usize, data: &[u8]) {
        let (length, start) = (data.len() as _, data.as_ptr().cast());
        // SAFETY: GL reads exactly `data`, and checks the range against the buffer itself.
        unsafe { self.gl.BufferSubData(kind.target(), offset as _, length, start) };
    }

    /// Whether [`extend_buffer`](Self::extend_buffer) goes through a mapping, which waits for nothing.
    pub(super) fn extends_by_mapping(&self) -> bool {
        self.gpu.quirks.tiled && self.has(Cap::MapRange) && self.has(Cap::Unmap)
    }

    /// Writes to bytes that no draw has read since the buffer got its storage.
    pub(super) fn extend_buffer(&mut self, kind: BufferKind, offset: usize, data: &[u8]) {
        const ACCESS: u32 = gl::MAP_WRITE_BIT_EXT
            | gl::MAP_INVALIDATE_RANGE_BIT_EXT
            | gl::MAP_UNSYNCHRONIZED_BIT_EXT;
        if data.is_empty() {
            return;
        }
        if self.extends_by_mapping() {
            let (target, length) = (kind.target(), data.len());
            // SAFETY: the driver has the function, and checks the range against the buffer.
            let start =
                unsafe { self.gl.MapBufferRangeEXT(target, offset as _, length as _, ACCESS) };
            if !start.is_null() {
                // SAFETY: GL mapped `length` bytes of its own, which stay until they are unmapped.
                unsafe { ptr::copy_nonoverlapping(data.as_ptr(), start.cast(), length) };
                if call!(self, UnmapBufferOES(target)) == gl::TRUE {
                    return;
                }
            }
        }
        self.overwrite_buffer(kind, offset, data);
    }
}
