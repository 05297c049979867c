//! The buffers that short-lived geometry passes through.
//!
//! Each is filled from front to back and then given new storage, so no write waits for a draw.

use super::{BufferKind, Session, binding::Gl, gpu::Garbage};
use crate::{error::Result, state::UpdateHint};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stream {
    Vertices,
    Indices,
    /// The driver's own vertices, which it sends between the draws that read the other two.
    Own,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Ring {
    name: u32,
    capacity: usize,
    used: usize,
}

/// By [`Stream`].
pub(super) type Streams = [Ring; 3];

impl Session<'_> {
    /// Copies `data` to where the next draws can read it, and gives the buffer and the offset.
    /// They hold until the next call for the same stream.
    pub fn stream(&mut self, stream: Stream, data: &[u8]) -> Result<(u32, usize)> {
        const LEAST: usize = 16 << 10;
        const ROOM_UP_TO: usize = 2 << 20;

        let kind =
            if stream == Stream::Indices { BufferKind::Indices } else { BufferKind::Vertices };
        let mut ring = self.private.streams[stream as usize];
        if ring.name == 0 {
            ring.name = self.generate(Gl::GenBuffers);
            self.private.permanent.push(Garbage::Buffer(ring.name));
        }
        // What stays if an allocation fails.
        self.private.streams[stream as usize] = Ring { capacity: 0, used: 0, ..ring };
        self.bind_buffer(kind, ring.name);
        if self.gpu.quirks.tiled && !self.extends_by_mapping() {
            self.fill_buffer(kind, UpdateHint::Stream, data);
            return self.check_stream().map(|()| (ring.name, 0));
        }
        if self.gpu.quirks.synchronous_vertices {
            ring.used = 0;
        }
        if data.len() > ring.capacity - ring.used {
            let room = (4 * data.len()).max(ring.capacity).clamp(LEAST, ROOM_UP_TO);
            ring = Ring { capacity: room.max(data.len()).next_multiple_of(16), used: 0, ..ring };
            self.allocate_buffer(kind, UpdateHint::Stream, ring.capacity);
            self.check_stream()?;
        }
        self.extend_buffer(kind, ring.used, data);
        let used = (ring.used + data.len()).next_multiple_of(16);
        self.private.streams[stream as usize] = Ring { used, ..ring };
        Ok((ring.name, ring.used))
    }

    /// A GPU process is not asked in every frame. It refuses draws from a buffer that it could not
    /// make, and the error comes out at the next check.
    fn check_stream(&mut self) -> Result<()> {
        if self.gpu.is_remote { Ok(()) } else { self.check_errors("a stream of vertices") }
    }
}
