//! Two rings of bytes in memory that two processes share, and neither trusts.
//!
//! Each end keeps its own position to itself, bounds what the other claims, and copies bytes out
//! before it looks at them. So a peer that scribbles on the memory can only send nonsense.

use std::{
    io,
    os::fd::{AsFd, OwnedFd},
    ptr::{self, NonNull},
    sync::{
        Arc,
        atomic::{AtomicU32, Ordering::SeqCst},
    },
};

use rustix::{
    fs::{self, MemfdFlags, SealFlags},
    mm::{self, MapFlags, ProtFlags},
};

/// The bytes of the ring that each [`Side`] writes. Powers of two, so that positions can wrap.
const CAPACITIES: [usize; 2] = [4 << 20, 1 << 20];
const HEADER: usize = 4096;
const SIZE: usize = HEADER + CAPACITIES[0] + CAPACITIES[1];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Program,
    Gpu,
}

impl Side {
    pub fn other(self) -> Self {
        if self == Self::Program { Self::Gpu } else { Self::Program }
    }
}

/// What one side tells the other. It has a cache line to itself.
#[repr(C, align(64))]
pub(super) struct Notices {
    pub written: AtomicU32,
    pub read: AtomicU32,
    /// Not 0 if it wants to be woken.
    pub asleep: AtomicU32,
}

/// Any bits are valid in each field.
#[repr(C)]
pub(super) struct Header {
    pub sides: [Notices; 2],
    /// Grows as the GPU process starts and ends each piece of work, so it is odd during one.
    pub beat: AtomicU32,
    /// How many swaps the GPU process has made.
    pub swaps: AtomicU32,
    /// Why the GPU process ended itself, or 0.
    pub verdict: AtomicU32,
}

pub(super) struct Memory(NonNull<u8>);

// SAFETY: the mapping belongs to no thread. The header is atomics, and each ring has one `End`.
unsafe impl Send for Memory {}
// SAFETY: likewise.
unsafe impl Sync for Memory {}

impl Memory {
    /// Makes the file. It cannot shrink, which would fault whoever has it mapped.
    pub fn create() -> io::Result<OwnedFd> {
        let flags = MemfdFlags::CLOEXEC | MemfdFlags::ALLOW_SEALING;
        let file = fs::memfd_create("mullion-commands", flags)?;
        fs::ftruncate(&file, SIZE as u64)?;
        fs::fcntl_add_seals(&file, SealFlags::SHRINK | SealFlags::GROW | SealFlags::SEAL)?;
        Ok(file)
    }

    pub fn map(file: impl AsFd) -> io::Result<Arc<Self>> {
        let is_whole = fs::fcntl_get_seals(&file)?.contains(SealFlags::SHRINK)
            && fs::fstat(&file)?.st_size == SIZE as _;
        if !is_whole {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let access = ProtFlags::READ | ProtFlags::WRITE;
        // SAFETY: the kernel chooses the address, so nothing is replaced.
        let start = unsafe { mm::mmap(ptr::null_mut(), SIZE, access, MapFlags::SHARED, file, 0) }?;
        Ok(Arc::new(Self(NonNull::new(start.cast()).ok_or(io::ErrorKind::OutOfMemory)?)))
    }

    pub fn header(&self) -> &Header {
        // SAFETY: the mapping starts with a page for it, and lives as long as `self`.
        unsafe { self.0.cast().as_ref() }
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        // SAFETY: it is this value's mapping, and nothing borrows from it any more.
        let _ = unsafe { mm::munmap(self.0.as_ptr().cast(), SIZE) };
    }
}

/// One side's place in one ring.
#[derive(Default)]
struct Cursor {
    position: u32,
    /// The last position that the other side was told.
    told: u32,
    /// How many bytes are known to be ready, or free.
    credit: usize,
}

impl Cursor {
    /// Takes up to `wanted` bytes that lie in a row: their offset in the ring, and their number.
    #[inline]
    fn advance(&mut self, wanted: usize, capacity: usize) -> (usize, usize) {
        let offset = self.position as usize % capacity;
        let count = wanted.min(self.credit).min(capacity - offset);
        self.position = self.position.wrapping_add(count as u32);
        self.credit -= count;
        (offset, count)
    }

    #[inline]
    fn untold(&self) -> usize {
        self.position.wrapping_sub(self.told) as usize
    }
}

/// One side's end of both rings. Nothing here waits.
pub(super) struct End {
    pub memory: Arc<Memory>,
    pub side: Side,
    writer: Cursor,
    reader: Cursor,
}

impl End {
    pub fn new(memory: Arc<Memory>, side: Side) -> Self {
        Self { memory, side, writer: Cursor::default(), reader: Cursor::default() }
    }

    pub fn notices(&self, of: Side) -> &Notices {
        &self.memory.header().sides[of as usize]
    }

    /// The address of a byte in the ring that `writer` writes.
    #[inline]
    fn address(&self, writer: Side, offset: usize) -> *mut u8 {
        self.memory.0.as_ptr().wrapping_add(HEADER + writer as usize * CAPACITIES[0] + offset)
    }

    pub fn can_write(&mut self) -> bool {
        let read = self.notices(self.side.other()).read.load(SeqCst);
        let unread = self.writer.position.wrapping_sub(read) as usize;
        self.writer.credit = CAPACITIES[self.side as usize].saturating_sub(unread);
        self.writer.credit > 0
    }

    #[inline]
    pub fn can_read(&mut self) -> bool {
        if self.reader.credit == 0 {
            let other = self.side.other();
            let ready = self.notices(other).written.load(SeqCst).wrapping_sub(self.reader.position);
            self.reader.credit = CAPACITIES[other as usize].min(ready as usize);
        }
        self.reader.credit > 0
    }

    /// Writes a first part of `bytes`, and gives its length.
    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> usize {
        let (offset, count) = self.writer.advance(bytes.len(), CAPACITIES[self.side as usize]);
        // SAFETY: `advance` keeps within the ring and the slice, and no reference points into a ring.
        unsafe { self.address(self.side, offset).copy_from_nonoverlapping(bytes.as_ptr(), count) };
        count
    }

    /// Fills a first part of `bytes`, and gives its length.
    #[inline]
    pub fn read(&mut self, bytes: &mut [u8]) -> usize {
        let other = self.side.other();
        let (offset, count) = self.reader.advance(bytes.len(), CAPACITIES[other as usize]);
        // SAFETY: as in `write`. If the peer writes meanwhile, we get some bytes of either value.
        unsafe { self.address(other, offset).copy_to_nonoverlapping(bytes.as_mut_ptr(), count) };
        count
    }

    /// How many bytes have been written, and how many read, since the last [`publish`](Self::publish).
    #[inline]
    pub fn untold(&self) -> (usize, usize) {
        (self.writer.untold(), self.reader.untold())
    }

    /// Tells the other side how far we are.
    pub fn publish(&mut self) {
        (self.writer.told, self.reader.told) = (self.writer.position, self.reader.position);
        let notices = self.notices(self.side);
        notices.written.store(self.writer.told, SeqCst);
        notices.read.store(self.reader.told, SeqCst);
    }
}
