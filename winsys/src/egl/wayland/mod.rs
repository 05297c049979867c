//! EGL on a Wayland compositor. All our objects are on an event queue of their own, so the
//! connection can be a toolkit's.

mod base;
mod connection;
mod default_queue;
mod frames;
mod geometry;
mod inbox;
mod layout;
mod libdecor;
mod monitors;
mod protocol;
mod role;
mod toplevel;
mod watcher;
mod window;

use std::ptr::NonNull;
use std::rc::Rc;

use super::{Context, Display, Platform, Tenure, ffi};
use crate::backend::{self, Backend, Options, Server, WindowSpec};
use crate::{Config, Constraint, NativeHandles, Result};
use connection::Connection;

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

    fn check_environment(&self) -> Result<()> {
        connection::display_name().map(drop)
    }

    fn connect(&self, options: &Options) -> Result<Rc<dyn backend::Display>> {
        let connection = Rc::new(Connection::open(options)?);
        let native = connection.wire.backend().display_ptr().cast();
        // SAFETY: it is a `wl_display`, which the connection keeps open.
        unsafe { Display::open(PLATFORM, native, Box::new(connection), options) }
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
