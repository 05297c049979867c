//! A descriptor for the program's main loop that wakes it even if another thread reads the socket.
//!
//! Only a reader that has announced itself with `wl_display_prepare_read` is sure to see what
//! arrives, and all others wait until it reads or withdraws. The program's thread cannot be that
//! reader: between `timeout` and `dispatch` it may do anything, such as a round trip of a toolkit's.
//! So a thread of ours holds the announcement, and withdraws it as soon as there is data.

use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use rustix::event::{EventfdFlags, PollFd, PollFlags, epoll, eventfd, poll};
use wayland_client::Connection;
use wayland_client::backend::ReadEventsGuard;

enum Order {
    Rest,
    Watch { _announcement: ReadEventsGuard },
    Stop,
}

struct Shared {
    order: Mutex<Order>,
    ordered: Condvar,
    /// Readable from when data came until the next order.
    alarm: OwnedFd,
}

impl Shared {
    fn order(&self) -> MutexGuard<'_, Order> {
        self.order.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn ring(&self) {
        // It fails only if the count is full, and then it is readable.
        let _ = rustix::io::write(&self.alarm, &1_u64.to_ne_bytes());
    }

    fn watch(&self, socket: BorrowedFd<'_>) {
        loop {
            let order = self.ordered.wait_while(self.order(), |it| matches!(it, Order::Rest));
            if !order.is_ok_and(|it| matches!(*it, Order::Watch { .. })) {
                return;
            }
            let mut fds =
                [socket, self.alarm.as_fd()].map(|it| PollFd::from_borrowed_fd(it, PollFlags::IN));
            // Waking the program for nothing does no harm.
            let _ = poll(&mut fds, None);
            let mut order = self.order();
            if matches!(*order, Order::Watch { .. }) {
                self.ring();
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
        let alarm = eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK)?;
        let epoll = epoll::create(epoll::CreateFlags::CLOEXEC)?;
        for fd in [wire.as_fd(), alarm.as_fd()] {
            epoll::add(&epoll, fd, epoll::EventData::new_u64(0), epoll::EventFlags::IN)?;
        }
        let (order, ordered) = (Mutex::new(Order::Rest), Condvar::new());
        let shared = Arc::new(Shared { order, ordered, alarm });
        let (theirs, wire) = (shared.clone(), wire.clone());
        let builder = thread::Builder::new().name("mullion-wayland".to_owned());
        let thread = without_signals(|| builder.spawn(move || theirs.watch(wire.as_fd())))?;
        Ok(Self { epoll, shared, thread: Some(thread) })
    }

    fn give(&self, order: Order) {
        let mut present = self.shared.order();
        // It fails only if it has not rung.
        let _ = rustix::io::read(&self.shared.alarm, &mut [0; 8]);
        *present = order;
        if !matches!(*present, Order::Rest) {
            self.shared.ordered.notify_one();
        }
    }

    /// Watches until there is data. With no announcement there are events already, so it rings.
    pub(super) fn watch(&self, announcement: Option<ReadEventsGuard>) {
        match announcement {
            Some(_announcement) => self.give(Order::Watch { _announcement }),
            None => self.shared.ring(),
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
        self.shared.ring();
        self.thread.take().map(JoinHandle::join);
    }
}
