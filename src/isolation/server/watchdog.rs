//! The thread that ends the GPU process: at its limits, and when the program is gone.

use std::{
    fs::File,
    io,
    os::{fd::OwnedFd, unix::fs::FileExt},
    sync::{Arc, atomic::Ordering::SeqCst},
    thread,
};

use mullion_winsys::Isolation;
use rustix::process::{Pid, getppid};

use crate::isolation::{
    channel::{GLANCE, Pulse, hangs_up},
    protocol::Verdict,
    ring::Memory,
};

/// Ends the GPU process at once, and leaves the reason for the program.
pub(super) fn end(memory: &Memory, verdict: Verdict) -> ! {
    memory.header().verdict.store(verdict as u32, SeqCst);
    leave()
}

/// The program's exit handlers are in this process too, and are not ours to run.
pub(super) fn leave() -> ! {
    // SAFETY: it has no preconditions.
    unsafe { libc::_exit(0) }
}

/// The second number of `statm` counts the pages that are in memory.
fn resident_bytes(statm: &File) -> Option<u64> {
    let mut text = [0; 128];
    let length = statm.read_at(&mut text, 0).ok()?;
    let pages: u64 = str::from_utf8(&text[..length]).ok()?.split(' ').nth(1)?.parse().ok()?;
    Some(pages * rustix::param::page_size() as u64)
}

pub(super) struct Watchdog {
    memory: Arc<Memory>,
    doorbell: OwnedFd,
    program: i32,
    limits: Isolation,
    statm: File,
}

impl Watchdog {
    pub fn new(
        memory: Arc<Memory>,
        doorbell: OwnedFd,
        program: i32,
        limits: Isolation,
    ) -> io::Result<Self> {
        Ok(Self { memory, doorbell, program, limits, statm: File::open("/proc/self/statm")? })
    }

    pub fn start(self) -> io::Result<()> {
        thread::Builder::new().name("watchdog".into()).spawn(move || self.watch()).map(drop)
    }

    fn watch(&self) -> ! {
        let Isolation { time_limit, memory_limit, .. } = self.limits;
        // Memory can grow by a gigabyte in a second.
        let period = if memory_limit.is_some() { GLANCE / 10 } else { GLANCE };
        let mut pulse = Pulse::default();
        // A child that the program forked may keep the socket open after the program is gone.
        while !hangs_up(&self.doorbell, period) && Pid::as_raw(getppid()) == self.program {
            let beat = self.memory.header().beat.load(SeqCst);
            if pulse.standing(beat) > time_limit && beat % 2 == 1 {
                end(&self.memory, Verdict::TimedOut);
            }
            if memory_limit.is_some_and(|limit| resident_bytes(&self.statm) > Some(limit)) {
                end(&self.memory, Verdict::OutOfMemory);
            }
        }
        leave()
    }
}
