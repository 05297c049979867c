//! The life of a GPU process.

use std::{
    collections::VecDeque,
    io,
    os::fd::{AsFd, OwnedFd},
    sync::{Arc, atomic::Ordering::SeqCst},
    time::Duration,
};

use mullion_winsys::{GpuProcess, Result};
use rustix::{
    event::PollFlags,
    io::Errno,
    net::{self, SendFlags},
    process::{Resource, Rlimit, setrlimit},
};

use super::{
    files,
    service::{Outbox, Service},
    system_calls,
    watchdog::{self, Watchdog},
};
use crate::isolation::{
    channel::{Broken, Channel},
    launch::{self, Ends},
    protocol::{Connect, Connected, MAX_NOTICE, MAX_PAYLOAD, Notice, Request, Verdict},
    ring::{End, Memory, Side},
    wire::Wire,
};

/// A payload's memory is given back if there is more than this while there is nothing to do.
const KEPT_BYTES: usize = 32 << 20;

pub(in crate::isolation) fn run() -> ! {
    let Some(program) = launch::program() else { watchdog::leave() };
    // SAFETY: to ignore a signal runs no code. A driver's warning may go to a pipe that is closed.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_IGN) };
    // The program would not learn of a crash until the dump was written.
    let _ = setrlimit(Resource::Core, Rlimit { current: Some(0), maximum: Some(0) });
    // The terminal's signals are for the program to act on.
    let _ = rustix::process::setsid();
    let _ = rustix::thread::set_name(c"mullion-gpu");
    files::close_inherited();
    let Ok(ends) = launch::accept() else { watchdog::leave() };
    let memory = ends.memory.clone();
    match serve(ends, program) {
        Ok(()) => watchdog::leave(),
        Err(verdict) => watchdog::end(&memory, verdict),
    }
}

impl From<Broken> for Verdict {
    fn from(_: Broken) -> Self {
        // If the program is gone, nobody reads the verdict.
        Self::Garbled
    }
}

fn serve(Ends { memory, doorbell, notices }: Ends, program: i32) -> Result<(), Verdict> {
    let (copy, end) = (doorbell.try_clone(), End::new(memory.clone(), Side::Gpu));
    let channel = Channel::new(end, doorbell, Duration::MAX);
    let mut link = Link { channel, memory, socket: notices, unsent: VecDeque::new(), beat: 0 };
    let (connect, _): (Connect, _) = link.channel.receive()?;

    let watchdog =
        copy.and_then(|it| Watchdog::new(link.memory.clone(), it, program, connect.limits));
    let mut process = GpuProcess::default();
    process.no_new_privileges = rustix::thread::set_no_new_privs(true).is_ok();
    process.landlock = files::confine();
    let lack = |error: io::Error| mullion_winsys::Error::platform("starting the watchdog", error);
    let service = watchdog.and_then(Watchdog::start).map_err(lack).and_then(|()| {
        link.set_busy(true);
        Service::new(&connect, process, system_calls::confine)
    });
    let connected: Result<Connected> =
        service.as_ref().map(Service::describe).map_err(Clone::clone);
    link.reply(&connected, &[])?;
    service.map_or(Ok(()), |mut service| link.work(&mut service))
}

/// The GPU process's end of the connection.
struct Link {
    channel: Channel,
    memory: Arc<Memory>,
    socket: OwnedFd,
    /// Notices for which the socket has had no room.
    unsent: VecDeque<Vec<u32>>,
    beat: u32,
}

impl Link {
    /// Ends a piece of work, and starts the next or none. The time limit is for each.
    #[inline]
    fn set_busy(&mut self, busy: bool) {
        self.beat = (self.beat | 1).wrapping_add(1 + u32::from(busy));
        self.memory.header().beat.store(self.beat, std::sync::atomic::Ordering::Relaxed);
    }

    fn work(&mut self, service: &mut Service) -> Result<(), Verdict> {
        // Words, so that any payload is aligned.
        let mut room: Vec<u32> = Vec::new();
        loop {
            while !self.channel.has_message() {
                self.rest(service)?;
                if room.len() > KEPT_BYTES / 4 {
                    room = Vec::new();
                }
            }
            // The program may take its time over the rest of a message.
            self.set_busy(false);
            let (request, length) = self.channel.receive()?;
            if length > MAX_PAYLOAD {
                return Err(Verdict::Garbled);
            }
            if room.len() * 4 < length {
                room = bytemuck::try_zeroed_vec(length.div_ceil(4))
                    .map_err(|()| Verdict::OutOfMemory)?;
            }
            let payload = &mut bytemuck::cast_slice_mut(&mut room)[..length];
            self.channel.read(payload)?;
            self.set_busy(true);
            match request {
                Request::Quit => return Ok(()),
                request => service.handle(request, payload, self)?,
            }
        }
    }

    /// Sees to the driver and the windows, and sleeps until there is more to do.
    fn rest(&mut self, service: &mut Service) -> Result<(), Verdict> {
        self.set_busy(true);
        service.hand_on();
        if self.channel.has_message() {
            return Ok(());
        }
        service.catch_up()?;
        service.dispatch(self);
        let (fds, timeout) = service.before_sleep();
        self.set_busy(false);
        let mut others: Vec<_> = fds.into_iter().map(|fd| (fd, PollFlags::IN)).collect();
        others.extend((!self.unsent.is_empty()).then(|| (self.socket.as_fd(), PollFlags::OUT)));
        Ok(self.channel.nap(End::can_read, &others, timeout)?)
    }
}

impl Outbox for Link {
    fn reply(&mut self, message: &impl Wire, payload: &[u8]) -> Result<(), Verdict> {
        self.set_busy(false);
        self.channel.send(message, payload)?;
        self.channel.flush();
        Ok(())
    }

    fn notify(&mut self, window: u32, notice: Notice) {
        let mut words = Vec::new();
        (window, notice).put(&mut words);
        self.unsent.extend((words.len() * 4 <= MAX_NOTICE).then_some(words));
        self.has_room();
    }

    fn has_room(&mut self) -> bool {
        let flags = SendFlags::DONTWAIT | SendFlags::NOSIGNAL;
        let send =
            |words: &mut Vec<u32>| net::send(&self.socket, bytemuck::cast_slice(words), flags);
        while self.unsent.pop_front_if(|words| send(words) != Err(Errno::AGAIN)).is_some() {}
        self.unsent.is_empty()
    }

    fn swapped(&mut self) {
        self.memory.header().swaps.fetch_add(1, SeqCst);
        self.channel.flush();
    }
}
