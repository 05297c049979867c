//! EGL on a Wayland compositor. All our objects are on an event queue of their own, so the
//! connection can be a toolkit's.

mod geometry;
mod protocol;
mod window;

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::ErrorKind;
use std::os::fd::{AsFd, BorrowedFd};
use std::ptr::NonNull;
use std::rc::Rc;
use std::time::Duration;

use raw_window_handle::{RawDisplayHandle, WaylandDisplayHandle};
use wayland_client::backend::WaylandError;
use wayland_client::{EventQueue, QueueHandle};

use super::{Context, Display, Platform, Tenure, ffi};
use crate::backend::{self, Backend, Options, Server, WindowSpec};
use crate::library::Library;
use crate::{Config, Constraint, Error, NativeHandles, Output, Result, poll, select};
use protocol::State;

const PLATFORM: (ffi::Int, &[&str]) =
    (ffi::ext::PLATFORM_WAYLAND_KHR, &["EGL_KHR_platform_wayland", "EGL_EXT_platform_wayland"]);

pub(crate) struct Wayland;

impl Backend for Wayland {
    fn name(&self) -> &str {
        "egl-wayland"
    }

    fn satisfies(&self, constraint: Constraint) -> bool {
        matches!(constraint, Constraint::UsesEgl | Constraint::Windows)
    }

    fn is_automatic(&self, options: &Options) -> bool {
        options.wants_server()
    }

    fn connect(&self, options: &Options) -> Result<Rc<dyn backend::Display>> {
        let connection = Rc::new(Connection::open(options)?);
        let native = connection.wire.backend().display_ptr().cast();
        // SAFETY: it is a `wl_display`, which the connection keeps open.
        unsafe { Display::open(PLATFORM, native, Box::new(connection), options) }
    }
}

struct Connection {
    state: RefCell<State>,
    queue: RefCell<EventQueue<State>>,
    handle: QueueHandle<State>,
    reads_socket: bool,
    is_foreign: bool,
    wire: wayland_client::Connection,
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
    fn open(options: &Options) -> Result<Self> {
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
                let name =
                    select::variable("WAYLAND_DISPLAY").or(select::variable("WAYLAND_SOCKET"));
                let name =
                    name.ok_or(Error::Unavailable("WAYLAND_DISPLAY is not set".to_owned()))?;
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
        let connection = Self {
            state: RefCell::new(State::new(options.disabled().clone())),
            queue: RefCell::new(queue),
            handle,
            reads_socket: options.event_retrieval().unwrap_or(true),
            is_foreign: options.foreign_display().is_some(),
            wire,
        };
        // One round trip lists the globals, and the next brings what they say of themselves.
        connection.round_trip()?;
        connection.round_trip().map(|()| connection)
    }

    fn round_trip(&self) -> Result<()> {
        self.queue.borrow_mut().roundtrip(&mut self.state.borrow_mut()).map(drop).map_err(lost)
    }

    fn check(&self) -> Result<()> {
        match self.wire.protocol_error() {
            Some(error) => Err(lost(error)),
            None if poll::hung_up(self.wire.as_fd()) => Err(lost("it closed the socket")),
            None => Ok(()),
        }
    }

    fn flush(&self) -> Result<()> {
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

    /// Waits for events for at most `timeout`, and handles them.
    fn read(&self, timeout: Duration) -> Result<()> {
        self.flush()?;
        if let Some(guard) = self.wire.prepare_read()
            && poll::readable(Some(guard.connection_fd()), Some(timeout))?
        {
            unless_blocked(guard.read().map(drop))?;
        }
        self.drain()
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
        self.check()
            .map(|()| self.state.borrow().outputs.iter().map(|it| it.info.clone()).collect())
    }

    fn fd(&self) -> Option<BorrowedFd<'_>> {
        self.reads_socket.then(|| self.wire.as_fd())
    }

    fn prepare(&self) -> bool {
        // EGL reads the socket too, and may have left events for us.
        self.drain().and_then(|()| self.flush()).is_err()
            || self.state.borrow().windows().any(|window| window.is_unsettled())
    }

    fn dispatch(&self, _: &dyn Fn(NonNull<c_void>) -> bool) -> Result<()> {
        if self.reads_socket {
            self.read(Duration::ZERO)?
        } else {
            self.drain()?
        }
        self.check()?;
        self.state.borrow().windows().try_for_each(|window| window.settle())?;
        self.flush()
    }

    fn raw_handle(&self) -> Option<RawDisplayHandle> {
        NonNull::new(self.wire.backend().display_ptr().cast())
            .map(|it| WaylandDisplayHandle::new(it).into())
    }
}

impl Platform for Rc<Connection> {
    fn tenure(&self) -> Tenure {
        let inode = || rustix::fs::fstat(&self.wire).map_or(0, |socket| socket.st_ino);
        if self.is_foreign { Tenure::Socket(inode()) } else { Tenure::Ours }
    }

    fn describe(&self, config: &mut Config) {
        config.transparent = config.alpha > 0;
    }

    fn server(&self) -> Option<&dyn Server> {
        Some(&**self)
    }

    fn native(&self) -> NativeHandles {
        let wayland_display = NonNull::new(self.wire.backend().display_ptr().cast());
        NativeHandles { wayland_display, ..NativeHandles::default() }
    }

    fn check(&self) -> Result<()> {
        Connection::check(self)
    }

    fn create_window(
        &self,
        context: Rc<Context>,
        spec: &WindowSpec,
    ) -> Result<Box<dyn backend::Window>> {
        Ok(Box::new(window::Window::create(self, context, spec)?))
    }
}
