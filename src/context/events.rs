//! The context's part in a main loop.

use std::{
    cell::{Cell, RefCell},
    os::fd::BorrowedFd,
    rc::{Rc, Weak},
    time::Duration,
};

use super::Context;
use crate::error::Result;

/// Something with callbacks that may only run inside a dispatch.
pub(crate) trait Listener {
    /// Runs the callbacks that are due.
    fn deliver(self: Rc<Self>) -> Result<()>;

    /// How soon it needs a dispatch that the window system will not ask for.
    fn timeout(&self) -> Option<Duration>;
}

#[derive(Default)]
pub(super) struct Listeners {
    all: RefCell<Vec<Weak<dyn Listener>>>,
    delivering: Cell<bool>,
}

/// Lowers a flag when dropped, even if a callback panics.
struct Raised<'a>(&'a Cell<bool>);

impl Drop for Raised<'_> {
    fn drop(&mut self) {
        self.0.set(false);
    }
}

/// The main loop. Either call [`wait`](Context::wait) in a loop, or sleep on
/// [`poll_fds`](Context::poll_fds) for at most [`timeout`](Context::timeout) in a loop of your own
/// and then call [`dispatch`](Context::dispatch).
impl Context {
    /// The descriptors to poll for reading. They never change.
    #[doc(alias = "cogl_poll_renderer_get_info")]
    pub fn poll_fds(&self) -> impl Iterator<Item = BorrowedFd<'_>> {
        self.renderer().poll_fds()
    }

    /// How long the loop may sleep, or `None` for as long as the descriptors are quiet. Call it
    /// before each sleep.
    pub fn timeout(&self) -> Option<Duration> {
        self.renderer().timeout().into_iter().chain(self.own_timeout()).min()
    }

    /// Handles what has arrived and runs the callbacks that are due, without blocking. Called from
    /// a callback, it runs none.
    ///
    /// # Errors
    ///
    /// [`Error::Winsys`](crate::Error::Winsys) if the server or the device is gone, or the first
    /// error that a callback returns.
    #[doc(alias = "cogl_poll_renderer_dispatch")]
    pub fn dispatch(&self) -> Result<()> {
        self.renderer().dispatch()?;
        self.deliver()
    }

    /// Sleeps until something happens or `limit` passes, then dispatches.
    ///
    /// # Errors
    ///
    /// As [`Context::dispatch`].
    pub fn wait(&self, limit: Option<Duration>) -> Result<()> {
        self.renderer().wait(limit.into_iter().chain(self.own_timeout()).min())?;
        self.deliver()
    }

    fn own_timeout(&self) -> Option<Duration> {
        let all = self.0.listeners.all.borrow();
        all.iter().filter_map(|listener| listener.upgrade()?.timeout()).min()
    }

    fn deliver(&self) -> Result<()> {
        let Listeners { all, delivering } = &self.0.listeners;
        if delivering.replace(true) {
            return Ok(());
        }
        let _raised = Raised(delivering);
        // Callbacks may add and drop listeners.
        let listeners = all.borrow().clone();
        listeners.iter().filter_map(Weak::upgrade).try_for_each(Listener::deliver)
    }

    pub(crate) fn listen(&self, listener: Weak<dyn Listener>) {
        let mut all = self.0.listeners.all.borrow_mut();
        all.retain(|listener| listener.strong_count() > 0);
        all.push(listener);
    }
}
