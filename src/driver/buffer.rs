//! Buffer objects, and the two that recorded geometry streams through.

use std::{ptr, rc::Rc};

use super::{
    Gpu, Session,
    binding::{Gl, gl},
    gpu::Garbage,
};
use crate::{Result, UpdateHint};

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
    pub(super) gpu: Rc<Gpu>,
    pub(super) name: u32,
}

impl BufferObject {
    pub fn name(&self) -> u32 {
        self.name
    }
}

impl Drop for BufferObject {
    fn drop(&mut self) {
        self.gpu.discard(Garbage::Buffer(self.name));
    }
}

/// A buffer that is filled from front to back and then orphaned, so that no write has to wait for
/// a draw.
#[derive(Clone, Copy, Default)]
pub(super) struct Stream {
    name: u32,
    capacity: usize,
    used: usize,
}

pub(super) type Streams = [Stream; 2];

impl Session<'_> {
    pub fn create_buffer(&mut self) -> BufferObject {
        BufferObject { gpu: self.gpu.clone(), name: self.generate(Gl::GenBuffers) }
    }

    /// Gives a buffer new storage that holds `data`.
    pub fn fill_buffer(
        &mut self,
        buffer: &BufferObject,
        kind: BufferKind,
        hint: UpdateHint,
        data: &[u8],
    ) -> Result<()> {
        let usage = match hint {
            UpdateHint::Static => gl::STATIC_DRAW,
            UpdateHint::Dynamic => gl::DYNAMIC_DRAW,
            UpdateHint::Stream => gl::STREAM_DRAW,
        };
        self.bind_buffer(kind, buffer.name);
        // SAFETY: GL reads exactly `data`.
        unsafe { self.gl.BufferData(kind.target(), data.len() as _, data.as_ptr().cast(), usage) };
        self.check_allocation("a buffer")
    }

    pub fn update_buffer(&mut self, name: u32, kind: BufferKind, offset: usize, data: &[u8]) {
        self.bind_buffer(kind, name);
        let (length, start) = (data.len() as _, data.as_ptr().cast());
        // SAFETY: GL reads exactly `data`, and checks the range against the buffer itself.
        unsafe { self.gl.BufferSubData(kind.target(), offset as _, length, start) };
    }

    /// Copies `data` to where the next draws can read it, and gives the buffer and the offset.
    /// They hold until the next call for the same kind.
    pub fn stream(&mut self, kind: BufferKind, data: &[u8]) -> Result<(u32, usize)> {
        const LEAST: usize = 16 << 10;
        const ROOM_UP_TO: usize = 2 << 20;

        let mut stream = self.private.streams[kind as usize];
        if stream.name == 0 {
            stream.name = self.generate(Gl::GenBuffers);
            self.private.permanent.push(Garbage::Buffer(stream.name));
        }
        if self.gpu.quirks.synchronous_vertices {
            stream.used = 0;
        }
        if data.len() > stream.capacity - stream.used {
            let room = (4 * data.len()).max(stream.capacity).clamp(LEAST, ROOM_UP_TO);
            let capacity = room.max(data.len()).next_multiple_of(16);
            self.private.streams[kind as usize] = Stream { capacity: 0, used: 0, ..stream };
            self.bind_buffer(kind, stream.name);
            // SAFETY: with a null pointer GL reads nothing.
            unsafe {
                self.gl.BufferData(kind.target(), capacity as _, ptr::null(), gl::STREAM_DRAW)
            };
            self.check_errors("a stream of vertices")?;
            stream = Stream { capacity, used: 0, ..stream };
        }
        self.update_buffer(stream.name, kind, stream.used, data);
        let used = (stream.used + data.len()).next_multiple_of(16);
        self.private.streams[kind as usize] = Stream { used, ..stream };
        Ok((stream.name, stream.used))
    }
}
