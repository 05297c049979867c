//! The connection to a compositor, which other threads and libraries may be reading too.

use std::cell::{OnceCell, RefCell};
use std::ffi::c_void;
use std::io::ErrorKind;
use std::os::fd::{AsFd, BorrowedFd};
use std::ptr::NonNull;
use std::time::{Duration, Instant};

use raw_window_handle::{RawDisplayHandle, WaylandDisplayHandle};
use wayland_client::backend::{ReadEventsGuard, WaylandError};
use wayland_client::{EventQueue, QueueHandle};

use super::default_queue::DefaultQueue;
use super::libdecor::Libdecor;
use super::protocol::State;
use super::watcher::{Watcher, announce_read};
use crate::backend::{Options, Server};
use crate::library::Library;
use crate::{Error, Output, Result, poll, select};

/// How often a wait looks for what another thread has dispatched on the default queue.
const GLANCE: Duration = Duration::from_millis(50);

pub(super) struct Connection {
    pub(super) state: RefCell<State>,
    queue: RefCell<EventQueue<State>>,
    pub(super) handle: QueueHandle<State>,
    reads_socket: bool,
    pub(super) is_foreign: bool,
    /// Each is made when it is first needed, and is `None` if it cannot be had.
    watcher: OnceCell<Option<Watcher>>,
    libdecor: OnceCell<Option<Libdecor>>,
    pub(super) wire: wayland_client::Connection,
}

/// The `wayland-*` crates panic on a missing library, so look first.
fn require_libraries() -> Result<()> {
    Library::open("libwayland-client.so.0", "libwayland-client0")?;
    Library::open("libwayland-egl.so.1", "libwayland-egl1").map(drop)
}

fn lost(reason: impl std::fmt::Display) -> Error {
    Error::Disconnected(format!("the Wayland compositor ({reason})"))
}

impl Connection {
    pub(super) fn open(options: &Options) -> Result<Self> {
        let wire = match options.foreign_display() {
            Some(RawDisplayHandle::Wayland(handle)) => {
                require_libraries()?;
                let display = handle.display.as_ptr().cast();
                // SAFETY: the program vouched for the display when it gave it to the builder.
                let backend =
                    unsafe { wayland_backend::client::Backend::from_foreign_display(display) };
                wayland_client::Connection::from_backend(backend)
            }
            Some(_) => {
                return Err(Error::Unsupported(
                    "the program's display is not Wayland's".to_owned(),
                ));
            }
            None => {
                let name = display_name()?;
                require_libraries()?;
                wayland_client::Connection::connect_to_env().map_err(|_| {
                    Error::Unavailable(format!(
                        "no compositor answers at {name} in XDG_RUNTIME_DIR"
                    ))
                })?
            }
        };
        let queue = wire.new_event_queue();
        let handle = queue.handle();
        wire.display().get_registry(&handle, ());
        let is_foreign = options.foreign_display().is_some();
        // The default queue of a foreign display is its owner's to dispatch.
        let bars_libdecor = is_foreign || options.disabled().contains("libdecor");
        let connection = Self {
            state: RefCell::new(State::new(options.disabled().clone())),
            queue: RefCell::new(queue),
            handle,
            reads_socket: options.event_retrieval().unwrap_or(true),
            is_foreign,
            watcher: OnceCell::new(),
            libdecor: if bars_libdecor { OnceCell::from(None) } else { OnceCell::new() },
            wire,
        };
        // One round trip lists the globals, and the next brings what they say of themselves.
        connection.round_trip()?;
        connection.round_trip().map(|()| connection)
    }

    fn round_trip(&self) -> Result<()> {
        self.queue.borrow_mut().roundtrip(&mut self.state.borrow_mut()).map(drop).map_err(lost)
    }

    pub(super) fn check(&self) -> Result<()> {
        match self.wire.protocol_error() {
            Some(error) => Err(lost(error)),
            None if poll::hung_up(self.wire.as_fd()) => Err(lost("it closed the socket")),
            None => Ok(()),
        }
    }

    pub(super) fn flush(&self) -> Result<()> {
        unless_blocked(self.wire.flush())
    }

    /// Handles the events that have been read.
    fn drain(&self) -> Result<()> {
        self.queue
            .borrow_mut()
            .dispatch_pending(&mut self.state.borrow_mut())
            .map(drop)
            .map_err(lost)
    }

    pub(super) fn load_libdecor(&self) -> Option<&Libdecor> {
        self.libdecor.get_or_init(|| Libdecor::new(DefaultQueue::of(&self.wire))).as_ref()
    }

    fn libdecor(&self) -> Option<&Libdecor> {
        self.libdecor.get()?.as_ref()
    }

    /// It acknowledges configures, so each window must settle before its next frame.
    pub(super) fn dispatch_libdecor(&self) {
        self.libdecor().into_iter().for_each(|it| it.dispatch(self.reads_socket));
    }

    fn watcher(&self) -> Option<&Watcher> {
        self.watcher.get()?.as_ref()
    }

    fn announce_read(&self) -> Option<ReadEventsGuard> {
        announce_read(&self.wire, self.libdecor().is_some())
    }

    /// Waits for at most `timeout` until the socket has data, and reads it into the queues.
    fn read(&self, announcement: Option<ReadEventsGuard>, timeout: Option<Duration>) -> Result<()> {
        match announcement {
            Some(it) if poll::readable(Some(it.connection_fd()), timeout)? => {
                unless_blocked(it.read().map(drop))
            }
            _ => Ok(()),
        }
    }

    /// Handles our events until `is_done`, for at most `limit`. Returns whether it is done.
    pub(super) fn read_until(&self, limit: Duration, is_done: impl Fn() -> bool) -> Result<bool> {
        let start = Instant::now();
        loop {
            self.drain()?;
            if is_done() {
                return Ok(true);
            }
            let Some(left) = limit.checked_sub(start.elapsed()) else { return Ok(false) };
            self.flush()?;
            self.read(self.wire.prepare_read(), Some(left.min(GLANCE)))?;
        }
    }

    /// Handles all that has arrived, without blocking.
    pub(super) fn catch_up(&self) -> Result<()> {
        self.drain()?;
        if self.reads_socket {
            self.read(self.wire.prepare_read(), Some(Duration::ZERO))?;
            self.drain()?;
        }
        self.dispatch_libdecor();
        Ok(())
    }
}

impl Drop for Connection {
    /// Leaves nothing behind on a foreign display.
    ///
    /// The compositor names our outputs in events for the program's own surfaces. If the proxy is
    /// gone when such an event is dispatched, the toolkit gets a null pointer, and SDL crashes.
    fn drop(&mut self) {
        self.watcher.take();
        if !self.is_foreign {
            return;
        }
        let are_released = self.state.get_mut().release();
        // After this, no more such events can come.
        if self.round_trip().is_err() {
            return;
        }
        let queue = DefaultQueue::of(&self.wire);
        if are_released { queue.outlive_its_events() } else { std::mem::forget(queue) }
    }
}

fn unless_blocked(outcome: Result<(), WaylandError>) -> Result<()> {
    match outcome {
        Err(WaylandError::Io(error)) if error.kind() == ErrorKind::WouldBlock => Ok(()),
        other => other.map_err(lost),
    }
}

// SAFETY: the handle is the display that `self` keeps open.
unsafe impl Server for Connection {
    fn outputs(&self) -> Result<Vec<Output>> {
        self.check().map(|()| self.state.borrow().monitors.list())
    }

    fn fd(&self) -> Option<BorrowedFd<'_>> {
        self.reads_socket.then(|| self.wire.as_fd())
    }

    fn loop_fd(&self) -> Option<BorrowedFd<'_>> {
        let socket = self.fd()?;
        let start = || {
            let watcher = Watcher::start(&self.wire);
            let watcher =
                watcher.inspect_err(|error| log::warn!("cannot watch the socket: {error}"));
            // The program may have asked for its timeout already.
            watcher.ok().inspect(|it| it.watch(self.announce_read(), self.libdecor().is_some()))
        };
        Some(self.watcher.get_or_init(start).as_ref().map_or(socket, AsFd::as_fd))
    }

    fn sleep(&self, timeout: Option<Duration>) -> Result<()> {
        if !self.reads_socket {
            return poll::sleep(None, timeout);
        }
        self.read(self.announce_read(), timeout)
    }

    fn prepare(&self) -> bool {
        // EGL reads the socket too, and may have left events for us.
        let has_work = self.drain().and_then(|()| self.flush()).is_err()
            || self.state.borrow().windows().any(|window| window.toplevel.is_unsettled());
        let announcement = self.announce_read().filter(|_| !has_work);
        let has_work = announcement.is_none();
        if let Some(watcher) = self.watcher() {
            watcher.watch(announcement, self.libdecor().is_some());
        }
        has_work
    }

    fn dispatch(&self, _: &dyn Fn(NonNull<c_void>) -> bool) -> Result<()> {
        self.watcher().into_iter().for_each(Watcher::rest);
        self.catch_up()?;
        self.check()?;
        self.state.borrow().windows().try_for_each(|window| window.settle())?;
        self.flush()
    }

    fn raw_handle(&self) -> Option<RawDisplayHandle> {
        NonNull::new(self.wire.backend().display_ptr().cast())
            .map(|it| WaylandDisplayHandle::new(it).into())
    }
}

pub(super) fn display_name() -> Result<String> {
    let name = select::variable("WAYLAND_DISPLAY").or(select::variable("WAYLAND_SOCKET"));
    name.ok_or(Error::Unavailable("WAYLAND_DISPLAY is not set".to_owned()))
}
