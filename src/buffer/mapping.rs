//! Direct access to a buffer's bytes.

use std::{
    fmt,
    ops::{Deref, DerefMut, Range},
};

use super::Buffer;

/// Some of a [`Buffer`]'s bytes, as a slice. Dropping it unmaps the buffer.
///
/// A [`Bitmap`](crate::Bitmap) can be made over one.
#[doc(alias = "cogl_buffer_unmap")]
pub struct Mapping {
    buffer: Buffer,
    bytes: Vec<u8>,
    range: Range<usize>,
    written: bool,
}

impl Mapping {
    pub(super) fn new(buffer: Buffer, bytes: Vec<u8>, range: Range<usize>) -> Self {
        Self { buffer, bytes, range, written: false }
    }
}

impl Deref for Mapping {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[self.range.clone()]
    }
}

impl DerefMut for Mapping {
    fn deref_mut(&mut self) -> &mut [u8] {
        self.written = true;
        &mut self.bytes[self.range.clone()]
    }
}

impl AsRef<[u8]> for Mapping {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl AsMut<[u8]> for Mapping {
    fn as_mut(&mut self) -> &mut [u8] {
        self
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        self.buffer.0.bytes.replace(Some(std::mem::take(&mut self.bytes)));
        if self.written {
            self.buffer.mark_changed(self.range.clone());
        }
    }
}

impl fmt::Debug for Mapping {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Mapping({:?} of {:?})", self.range, self.buffer)
    }
}
