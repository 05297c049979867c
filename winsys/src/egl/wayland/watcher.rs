//! A descriptor for the program's main loop that wakes it even if another thread reads the socket.
//!
//! Only a reader that has announced itself with `wl_display_prepare_read` is sure to see what
//! arrives, and all others wait until it reads or withdraws. The program's thread cannot be that
//! reader: between `timeout` and `dispatch` it may do anything, such as a round trip of a toolkit's.
//! So a thread of ours holds the announcement, and withdraws it as soon as there is data.

use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use rustix::event::{EventfdFlags, PollFd, PollFlags, Timespec, epoll, eventfd, poll};
use wayland_client::Connection;
use wayland_client::backend::ReadEventsGuard;

use super::default_queue::DefaultQueue;

/// A reader that does not poll first would wait for us until there is data. So the announcement is
/// made afresh after this long, and then each time that its age has doubled.
const FIRST_RENEWAL: Duration = Duration::from_millis(2);

/// Announces a read, so that no other thread can take what arrives unseen. `None` if there are events
/// to dispatch already, in our queue or, `with_default`, in the default one.
pub(super) fn announce_read(wire: &Connection, with_default: bool) -> Option<ReadEventsGuard> {
    wire.prepare_read().filter(|_| !with_default || DefaultQueue::of(wire).is_empty())
}

/// A descriptor that is readable while it is raised.
struct Flag(OwnedFd);

impl Flag {
    fn new() -> io::Result<Self> {
        Ok(Self(eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK)?))
    }

    /// This and `lower` fail only if it is so already.
    fn raise(&self) {
        let _ = rustix::io::write(&self.0, &1_u64.to_ne_bytes());
    }

    fn lower(&self) {
        let _ = rustix::io::read(&self.0, &mut [0; 8]);
    }
}

enum Order {
    Rest,
    Watch { announcement: Option<ReadEventsGuard>, with_default: bool, since: Instant },
    Stop,
}

struct Shared {
    order: Mutex<Order>,
    has_new_order: Flag,
    /// Raised from when data came until the next order.
    alarm: Flag,
    wire: Connection,
}

impl Shared {
    fn order(&self) -> MutexGuard<'_, Order> {
        self.order.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn run(&self) {
        loop {
            self.has_new_order.lower();
            let renewal = match *self.order() {
                Order::Rest => None,
                Order::Watch { since, .. } => {
                    Timespec::try_from(since.elapsed().max(FIRST_RENEWAL)).ok()
                }
                Order::Stop => return,
            };
            let fds = [self.has_new_order.0.as_fd(), self.wire.as_fd()];
            let mut fds = fds.map(|it| PollFd::from_borrowed_fd(it, PollFlags::IN));
            let polled = poll(&mut fds[..1 + usize::from(renewal.is_some())], renewal.as_ref());
            let mut order = self.order();
            let Order::Watch { announcement, with_default, .. } = &mut *order else { continue };
            if polled == Ok(0) {
                drop(announcement.take());
                *announcement = announce_read(&self.wire, *with_default);
            }
            if announcement.is_none() || polled.is_err() || !fds[1].revents().is_empty() {
                self.alarm.raise();
                *order = Order::Rest;
            }
        }
    }
}

pub(super) struct Watcher {
    /// Readable when the socket or the alarm is.
    epoll: OwnedFd,
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

/// Runs `spawn` with every signal blocked, so that the new thread takes none of the program's.
fn without_signals<T>(spawn: impl FnOnce() -> T) -> T {
    let (mut all, mut before) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: each set is filled in before it is read.
    unsafe {
        libc::sigfillset(all.as_mut_ptr());
        libc::pthread_sigmask(libc::SIG_SETMASK, all.as_ptr(), before.as_mut_ptr());
    }
    let result = spawn();
    // SAFETY: as above.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, before.as_ptr(), std::ptr::null_mut()) };
    result
}

impl Watcher {
    pub(super) fn start(wire: &Connection) -> io::Result<Self> {
        let (has_new_order, alarm) = (Flag::new()?, Flag::new()?);
        let epoll = epoll::create(epoll::CreateFlags::CLOEXEC)?;
        for fd in [wire.as_fd(), alarm.0.as_fd()] {
            epoll::add(&epoll, fd, epoll::EventData::new_u64(0), epoll::EventFlags::IN)?;
        }
        let order = Mutex::new(Order::Rest);
        let shared = Arc::new(Shared { order, has_new_order, alarm, wire: wire.clone() });
        let (theirs, builder) =
            (shared.clone(), thread::Builder::new().name("mullion-wayland".to_owned()));
        let thread = without_signals(|| builder.spawn(move || theirs.run()))?;
        Ok(Self { epoll, shared, thread: Some(thread) })
    }

    fn give(&self, order: Order) {
        let mut present = self.shared.order();
        self.shared.alarm.lower();
        *present = order;
        if !matches!(*present, Order::Rest) {
            self.shared.has_new_order.raise();
        }
    }

    /// Watches until there is data. With no announcement there is work already, so it wakes the program.
    pub(super) fn watch(&self, announcement: Option<ReadEventsGuard>, with_default: bool) {
        match announcement {
            Some(_) => {
                self.give(Order::Watch { announcement, with_default, since: Instant::now() })
            }
            None => self.shared.alarm.raise(),
        }
    }

    pub(super) fn rest(&self) {
        self.give(Order::Rest);
    }
}

impl AsFd for Watcher {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.epoll.as_fd()
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.give(Order::Stop);
        self.thread.take().map(JoinHandle::join);
    }
}
