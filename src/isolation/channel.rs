//! Messages over the rings. A socket wakes a side that sleeps, and tells it when the other is gone.
//!
//! A message is its number of words, the length of its payload in bytes, the words, and the payload.

use std::{
    os::fd::{AsFd, BorrowedFd, OwnedFd},
    sync::atomic::Ordering::SeqCst,
    time::{Duration, Instant},
};

use bytemuck::{cast_slice, cast_slice_mut};
use rustix::{
    event::{PollFd, PollFlags, Timespec, poll},
    io::Errno,
    net::{self, RecvFlags, SendFlags},
};

use super::{
    ring::{End, Header},
    wire::{Reader, Wire},
};

/// The other side is told of our progress after this many bytes, so that the two work side by side.
const STRIDE: usize = 32 << 10;
/// The most words in a message, payload apart.
const MAX_WORDS: usize = 1 << 22;
/// How often a side that waits looks whether the other has stopped making progress.
pub(super) const GLANCE: Duration = Duration::from_millis(100);

/// Why a channel is of no more use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Broken {
    HungUp,
    /// The GPU process has not moved for longer than our patience.
    Stuck,
    Garbled,
}

pub(super) struct Channel {
    end: End,
    doorbell: OwnedFd,
    /// How long the GPU process may stand still while we wait.
    pub patience: Duration,
    words: Vec<u32>,
}

/// The GPU process's beat as it was last seen, and when it was first seen so.
#[derive(Clone, Copy, Default)]
pub(super) struct Pulse(Option<(u32, Instant)>);

impl Pulse {
    /// For how long the beat has been seen to stand at `beat`.
    pub fn standing(&mut self, beat: u32) -> Duration {
        self.0.take_if(|(last, _)| *last != beat);
        self.0.get_or_insert_with(|| (beat, Instant::now())).1.elapsed()
    }
}

/// Sleeps until one of `fds` has what it asks for, or `timeout` passes, or a signal comes.
pub(super) fn sleep(fds: &mut [PollFd<'_>], timeout: Option<Duration>) {
    let _ = poll(fds, timeout.and_then(|it| Timespec::try_from(it).ok()).as_ref());
}

/// Whether the other end of a socket closes within `timeout`.
pub(super) fn hangs_up(socket: impl AsFd, timeout: Duration) -> bool {
    let mut fds = [PollFd::new(&socket, PollFlags::empty())];
    sleep(&mut fds, Some(timeout));
    !fds[0].revents().is_empty()
}

impl Channel {
    pub fn new(end: End, doorbell: OwnedFd, patience: Duration) -> Self {
        Self { end, doorbell, patience, words: Vec::new() }
    }

    pub fn header(&self) -> &Header {
        self.end.memory.header()
    }

    /// The other side may not see the message until the next [`flush`](Self::flush) or wait.
    /// The payload has fewer than 2³² bytes.
    #[inline]
    pub fn send(&mut self, message: &impl Wire, payload: &[u8]) -> Result<(), Broken> {
        let mut words = std::mem::take(&mut self.words);
        words.clear();
        words.extend([0, payload.len() as u32]);
        message.put(&mut words);
        words[0] = words.len() as u32 - 2;
        let sent = self.write(cast_slice(&words)).and_then(|()| self.write(payload));
        self.words = words;
        sent
    }

    /// Also gives the length of the payload, which the caller must [`read`](Self::read) next.
    #[inline]
    pub fn receive<T: Wire>(&mut self) -> Result<(T, usize), Broken> {
        let mut lengths = [0_u32; 2];
        self.read(cast_slice_mut(&mut lengths))?;
        let [count, payload] = lengths.map(|it| it as usize);
        if count > MAX_WORDS {
            return Err(Broken::Garbled);
        }
        let mut words = std::mem::take(&mut self.words);
        words.resize(count, 0);
        self.read(cast_slice_mut(&mut words))?;
        let message = Reader::whole(&words).ok_or(Broken::Garbled);
        self.words = words;
        Ok((message?, payload))
    }

    #[inline]
    fn write(&mut self, mut bytes: &[u8]) -> Result<(), Broken> {
        while !bytes.is_empty() {
            match self.end.write(&bytes[..bytes.len().min(4 * STRIDE)]) {
                0 => self.wait_until(End::can_write)?,
                count => bytes = &bytes[count..],
            }
            if self.end.untold().0 >= STRIDE {
                self.flush();
            }
        }
        Ok(())
    }

    #[inline]
    pub fn read(&mut self, mut bytes: &mut [u8]) -> Result<(), Broken> {
        while !bytes.is_empty() {
            let part = bytes.len().min(4 * STRIDE);
            match self.end.read(&mut bytes[..part]) {
                0 => self.wait_until(End::can_read)?,
                count => bytes = &mut bytes[count..],
            }
            // The other side needs to know only once its ring is full.
            if self.end.untold().1 >= 8 * STRIDE {
                self.flush();
            }
        }
        Ok(())
    }

    #[inline]
    pub fn has_message(&mut self) -> bool {
        self.end.can_read()
    }

    /// Shows the other side all that has been done, and wakes it.
    pub fn flush(&mut self) {
        self.end.publish();
        if self.end.notices(self.end.side.other()).asleep.swap(0, SeqCst) != 0 {
            // If it is full the bell has rung already, and if it is closed the next wait says so.
            let _ = net::send(&self.doorbell, &[0], SendFlags::DONTWAIT | SendFlags::NOSIGNAL);
        }
    }

    #[cold]
    pub fn wait_until(&mut self, mut is_ready: impl FnMut(&mut End) -> bool) -> Result<(), Broken> {
        let mut pulse = Pulse::default();
        while !is_ready(&mut self.end) {
            if pulse.standing(self.header().beat.load(SeqCst)) > self.patience {
                return Err(Broken::Stuck);
            }
            self.nap(&mut is_ready, &[], Some(GLANCE))?;
        }
        Ok(())
    }

    /// Unless `is_ready`, sleeps until the other side rings, one of `others` is ready, or `timeout`.
    pub fn nap(
        &mut self,
        mut is_ready: impl FnMut(&mut End) -> bool,
        others: &[(BorrowedFd<'_>, PollFlags)],
        timeout: Option<Duration>,
    ) -> Result<(), Broken> {
        if self.end.untold().0 > 0 {
            self.flush();
        }
        // From here on the other side rings after each change, so none can be missed.
        self.end.notices(self.end.side).asleep.store(1, SeqCst);
        let mut outcome = Ok(());
        if !is_ready(&mut self.end) {
            let all =
                [(self.doorbell.as_fd(), PollFlags::IN)].into_iter().chain(others.iter().copied());
            let fds = all.map(|(fd, flags)| PollFd::from_borrowed_fd(fd, flags));
            sleep(&mut fds.collect::<smallvec::SmallVec<[_; 4]>>(), timeout);
            outcome = match net::recv(&self.doorbell, &mut [0; 64], RecvFlags::DONTWAIT) {
                Ok((1.., _)) | Err(Errno::AGAIN | Errno::INTR) => Ok(()),
                _ => Err(Broken::HungUp),
            };
        }
        self.end.notices(self.end.side).asleep.store(0, SeqCst);
        outcome
    }
}

#[cfg(test)]
mod tests {
    use std::{os::unix::net::UnixStream, thread};

    use super::*;
    use crate::isolation::ring::{Memory, Side};

    fn pair() -> [Channel; 2] {
        let file = Memory::create().unwrap();
        let (near, far) = UnixStream::pair().unwrap();
        [(Side::Program, near), (Side::Gpu, far)].map(|(side, socket)| {
            Channel::new(End::new(Memory::map(&file).unwrap(), side), socket.into(), Duration::MAX)
        })
    }

    #[test]
    fn a_payload_larger_than_the_ring_streams_through_it() {
        let [mut program, mut gpu] = pair();
        let sent: Vec<u32> = (0..3_000_001).collect();
        thread::scope(|scope| {
            scope.spawn(|| {
                program.send(&7_u32, &cast_slice(&sent)[1..]).unwrap();
                program.flush();
            });
            let (message, length) = gpu.receive::<u32>().unwrap();
            let mut payload = vec![0; length];
            gpu.read(&mut payload).unwrap();
            assert!(message == 7 && payload == cast_slice::<_, u8>(&sent)[1..]);
        });
        drop(program);
        assert_eq!(gpu.receive::<u32>(), Err(Broken::HungUp));
    }

    #[test]
    fn a_peer_that_lies_about_its_position_can_only_send_nonsense() {
        for claim in [8, 1 << 22, 1 << 31, u32::MAX] {
            let [mut program, mut gpu] = pair();
            program.write(cast_slice(&[u32::MAX, 0])).unwrap();
            program.end.notices(Side::Program).written.store(claim, SeqCst);
            program.end.notices(Side::Program).read.store(claim, SeqCst);
            drop(program);
            assert_eq!(gpu.receive::<u32>(), Err(Broken::Garbled));
            // Neither of these may leave the memory, whatever they return.
            let _ = (gpu.read(&mut vec![0; 9 << 20]), gpu.write(&vec![0; 9 << 20]));
        }
    }
}
