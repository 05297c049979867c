//! A context's dealings with other threads, processes and devices.

use std::{
    os::fd::{AsFd, OwnedFd},
    time::Duration,
};

use mullion_winsys::{self as winsys, Sharing};

use super::{Context, Display};
use crate::{error::Result, feature::Feature};

/// Makes contexts on other threads that can [share textures](crate::SharedTexture) with the one that
/// it came from.
///
/// Drop those before the first context and its renderer. If they outlive it, they go on working, and
/// its connection stays open until the process ends.
#[derive(Clone, Debug)]
pub struct Loader(winsys::Loader);

impl Loader {
    /// A context for this thread. It has no windows.
    ///
    /// # Errors
    ///
    /// [`Error::Winsys`](crate::Error::Winsys) if the first context's renderer has been dropped, or if
    /// the driver refuses.
    pub fn context(&self) -> Result<Context> {
        Context::with_display(&Display::new(&self.0.renderer()?))
    }
}

impl Context {
    /// What another thread needs to make a context that can share textures with this one.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`](crate::Error::Unsupported) without [`Feature::EglImage`].
    pub fn loader(&self) -> Result<Loader> {
        self.require(Feature::EglImage, "a loading thread")?;
        self.gpu().run_winsys(winsys::Loader::new).map(Loader)
    }

    pub(super) fn exports_dma_bufs(&self) -> bool {
        let known = &self.0.exports_dma_bufs;
        if known.get().is_none() && self.gl_context().can_share(Sharing::DmaBufExport) {
            known.set(self.gpu().run(|session| session.try_exporting()).ok());
        }
        known.get() == Some(true)
    }

    /// Sends all recorded draws, and gives a sync file that is signalled when they are done. A driver
    /// that has no sync files waits for them, and gives none.
    ///
    /// # Errors
    ///
    /// As [`Context::flush`].
    pub fn export_fence(&self) -> Result<Option<OwnedFd>> {
        self.flush()?;
        match self.gpu().run_winsys(winsys::Context::export_fence)? {
            None => self.gpu().run(|session| session.finish()).map(|()| None),
            fence => Ok(fence),
        }
    }

    /// Holds later draws back until `fence` is readable: a sync file, or a dma-buf for the work that
    /// the kernel knows to write to it. The GPU waits, if the driver can do that. Else this thread
    /// does, and gives false once `timeout` has passed.
    ///
    /// # Errors
    ///
    /// As [`Context::flush`].
    pub fn await_fence(&self, fence: impl AsFd, timeout: Duration) -> Result<bool> {
        // The fence may itself be waiting for what is recorded.
        self.flush()?;
        // Not `run_winsys`, in which nothing may sleep.
        let outcome = self.gl_context().await_fence(fence.as_fd(), timeout);
        outcome.map_err(|error| self.gpu().note(error))
    }
}
