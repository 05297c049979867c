//! One GPU process, as the program sees it.

use std::{
    cell::{Cell, RefCell},
    collections::VecDeque,
    mem,
    os::{fd::OwnedFd, unix::process::ExitStatusExt},
    process::{Child, ExitStatus},
    sync::{Arc, atomic::Ordering::SeqCst},
    thread,
    time::{Duration, Instant},
};

use mullion_winsys::{Device, Error, GpuProcess, Isolation, Loss, Result};
use rustix::net::{self, RecvFlags};

use crate::isolation::{
    channel::{Broken, Channel, Pulse, hangs_up},
    launch::{self, Ends},
    protocol::{Connect, Connected, MAX_NOTICE, Notice, Request, Verdict},
    ring::{End, Memory, Side},
    wire::{Reader, Wire},
};

/// The process keeps its own time limit. If it is stopped, and cannot, we end it this much later.
const GRACE: Duration = Duration::from_millis(500);
/// How long a process has to leave by itself, so that its driver can save what it has compiled.
const FAREWELL: Duration = Duration::from_millis(250);
/// How many swaps may wait in the ring.
const SWAPS_AHEAD: u32 = 2;
/// How many notices are read at one time, and kept for windows that are not looking.
const BACKLOG: usize = 1024;

pub(super) struct Process {
    channel: RefCell<Channel>,
    memory: Arc<Memory>,
    pub notices: OwnedFd,
    /// Those that have been read, and not yet taken.
    unread: RefCell<VecDeque<(u32, Notice)>>,
    child: Cell<Option<Child>>,
    limits: Isolation,
    loss: Cell<Option<Loss>>,
    pub facts: Cell<GpuProcess>,
    /// The context that calls go to, and its window.
    pub bound: Cell<(u32, Option<u32>)>,
    last_name: Cell<u32>,
    swaps: Cell<u32>,
    /// Since the last swap.
    pulse: RefCell<Pulse>,
}

/// Kills a child and reaps it. One that is on its way out keeps the status that it has.
fn end(mut child: Child) -> Option<ExitStatus> {
    let start = Instant::now();
    // This fails if the program has reaped it, and then its id may be another's.
    while child.try_wait().ok()?.is_none() {
        child.kill().ok()?;
        if start.elapsed() > GRACE {
            // It is stuck in the kernel, perhaps for good.
            let _ = thread::Builder::new().spawn(move || child.wait());
            return None;
        }
        thread::sleep(Duration::from_micros(200));
    }
    child.wait().ok()
}

impl Process {
    pub fn start(connect: &Connect) -> Result<(Self, Connected)> {
        let (child, Ends { memory, doorbell, notices }) =
            launch::spawn().map_err(|error| Error::platform("starting the GPU process", error))?;
        let patience = connect.limits.time_limit.saturating_add(GRACE);
        let mut facts = GpuProcess::default();
        facts.id = child.id();
        let process = Self {
            channel: Channel::new(End::new(memory.clone(), Side::Program), doorbell, patience)
                .into(),
            memory,
            notices,
            unread: RefCell::default(),
            child: Some(child).into(),
            limits: connect.limits,
            loss: Cell::new(None),
            facts: facts.into(),
            bound: Cell::default(),
            last_name: Cell::new(0),
            swaps: Cell::new(0),
            pulse: RefCell::default(),
        };
        let connected = process.request(connect).map_err(|error| process.explain(error))?;
        Ok((process, connected))
    }

    /// For a failure that leaves the program no context to ask for the reason.
    pub fn explain(&self, error: Error) -> Error {
        self.loss.get().map_or(error, |loss| Error::Unavailable(format!("{loss} as it started")))
    }

    /// For a context or a window. It is never 0.
    pub fn new_name(&self) -> u32 {
        self.last_name.update(|name| name % u32::MAX + 1);
        self.last_name.get()
    }

    /// Whether it is known to have ended.
    #[inline]
    pub fn is_lost(&self) -> bool {
        self.loss.get().is_some()
    }

    /// Looks whether it has ended.
    pub fn loss(&self) -> Option<Loss> {
        if !self.is_lost() && hangs_up(&self.notices, Duration::ZERO) {
            self.bury(Broken::HungUp);
        }
        self.loss.get()
    }

    /// Ends the process if need be, and finds out why it is of no more use.
    #[cold]
    fn bury(&self, broken: Broken) {
        let status = self.child.take().and_then(end);
        let verdict = Verdict::of(self.memory.header().verdict.load(SeqCst));
        let loss = match (broken, verdict, status.and_then(|it| it.signal())) {
            (Broken::Stuck, ..) | (_, Some(Verdict::TimedOut), _) => {
                Loss::TimedOut(self.limits.time_limit)
            }
            (Broken::Garbled, ..) | (_, Some(Verdict::Garbled), _) => Loss::Garbled,
            (_, Some(Verdict::OutOfMemory), _) => Loss::OutOfMemory,
            (_, Some(Verdict::Reset), _) => Loss::Reset,
            (
                _,
                None,
                None
                | Some(
                    libc::SIGSEGV
                    | libc::SIGBUS
                    | libc::SIGILL
                    | libc::SIGFPE
                    | libc::SIGABRT
                    | libc::SIGTRAP
                    | libc::SIGSYS,
                ),
            ) => Loss::Crashed(status.and_then(|it| it.signal())),
            (_, None, Some(signal)) => Loss::Killed(signal),
        };
        self.loss.set(Some(loss));
    }

    /// Uses the channel, unless the process is lost or turns out to be.
    #[inline]
    pub fn talk<T>(&self, work: impl FnOnce(&mut Channel) -> Result<T, Broken>) -> Result<T> {
        if self.is_lost() {
            return Err(Error::ContextLost);
        }
        let outcome = work(&mut self.channel.borrow_mut());
        outcome.map_err(|broken| {
            self.bury(broken);
            self.loss.get().inspect(|loss| log::error!("{loss}"));
            Error::ContextLost
        })
    }

    /// If it is lost, the next thing that waits says so.
    #[inline]
    pub fn send(&self, request: &Request, payload: &[u8]) {
        let _ = self.talk(|channel| channel.send(request, payload));
    }

    pub fn flush(&self) {
        if !self.is_lost() {
            self.channel.borrow_mut().flush();
        }
    }

    /// Waits for a reply that has no payload.
    pub fn ask<T: Wire>(&self, message: &impl Wire) -> Result<T> {
        self.talk(|channel| match channel.send(message, &[]).and_then(|()| channel.receive())? {
            (reply, 0) => Ok(reply),
            _ => Err(Broken::Garbled),
        })
    }

    /// Likewise, for one that may be an error.
    pub fn request<T: Wire>(&self, message: &impl Wire) -> Result<T> {
        self.ask(message)?
    }

    /// Sends a swap, and waits only if too many are ahead of it.
    pub fn swap(&self, request: &Request) -> Result<()> {
        let sent = self.swaps.get().wrapping_add(1);
        self.swaps.set(sent);
        self.pulse.take();
        self.talk(|channel| {
            channel.send(request, &[])?;
            channel.flush();
            channel.wait_until(|end| {
                sent.wrapping_sub(end.memory.header().swaps.load(SeqCst)) <= SWAPS_AHEAD
            })
        })
    }

    /// For while a frame is awaited, and nothing else would notice a process that is stopped.
    pub fn check_progress(&self) {
        let beat = self.memory.header().beat.load(SeqCst);
        if self.pulse.borrow_mut().standing(beat) > self.limits.time_limit {
            // One that is merely idle answers at once, and one that is busy is past its limit.
            let patience = mem::replace(&mut self.channel.borrow_mut().patience, GRACE);
            let _ = self.request::<Vec<Device>>(&Request::Devices);
            self.channel.borrow_mut().patience = patience;
        }
    }

    pub fn has_unread(&self) -> bool {
        !self.unread.borrow().is_empty()
    }

    /// The notices that have arrived for one window, or for all.
    pub fn take_notices(&self, window: Option<u32>) -> VecDeque<(u32, Notice)> {
        let (mut unread, mut words) = (self.unread.take(), [0_u32; MAX_NOTICE / 4]);
        let full = unread.len() + BACKLOG;
        while unread.len() < full {
            let room = bytemuck::cast_slice_mut::<_, u8>(&mut words);
            let Ok((length @ 1.., _)) = net::recv(&self.notices, room, RecvFlags::DONTWAIT) else {
                break;
            };
            match self.talk(|_| Reader::whole(&words[..length / 4]).ok_or(Broken::Garbled)) {
                Ok(notice) => unread.push_back(notice),
                Err(_) => break,
            }
        }
        let is_all = window.is_none() || unread.len() > BACKLOG;
        let (taken, left) =
            unread.into_iter().partition(|(name, _)| is_all || Some(*name) == window);
        self.unread.replace(left);
        taken
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if !self.is_lost() {
            let channel = self.channel.get_mut();
            channel.patience = FAREWELL;
            if channel.send(&Request::Quit, &[]).is_ok() {
                channel.flush();
                hangs_up(&self.notices, FAREWELL);
            }
            self.bury(Broken::HungUp);
        }
    }
}
