//! Where event handlers leave what the compositor wants of a window, until dispatch acts on it.

use std::sync::{Arc, Mutex, PoisonError};

use super::layout::{Configure, Layout};

/// What has yet to be acted on.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct News {
    pub(super) configure: bool,
    /// The configure to acknowledge, where that is our job.
    pub(super) serial: Option<u32>,
    pub(super) close: bool,
    /// The decorations have changed, and show when the surface is next committed.
    pub(super) commit: bool,
}

/// It is locked because libdecor calls back on whichever thread dispatches the default queue.
#[derive(Clone)]
pub(super) struct Inbox(Arc<Mutex<(Layout, News)>>);

impl Inbox {
    pub(super) fn new(layout: Layout) -> Self {
        Self(Arc::new(Mutex::new((layout, News::default()))))
    }

    pub(super) fn layout<T>(&self, work: impl FnOnce(&mut Layout) -> T) -> T {
        work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner).0)
    }

    pub(super) fn news<T>(&self, work: impl FnOnce(&mut News) -> T) -> T {
        work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner).1)
    }

    pub(super) fn configure(&self, configure: Configure, serial: Option<u32>) {
        self.layout(|it| it.configure(configure));
        self.news(|it| (it.configure, it.serial) = (true, serial));
    }
}
