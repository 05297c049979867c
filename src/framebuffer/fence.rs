//! Fences: learning when the GPU has got to a point.

use std::{cell::RefCell, fmt, rc::Rc, time::Duration};

use super::Framebuffer;
use crate::{
    context::{Context, Listener},
    driver::Sync,
    error::Result,
};

/// GL has no descriptor to sleep on for a fence.
const POLL_EVERY: Duration = Duration::from_millis(2);

struct Inner {
    context: Context,
    /// `None` once it has been passed.
    sync: RefCell<Option<Sync>>,
    callback: RefCell<Option<Box<dyn FnOnce()>>>,
}

/// A point in a context's drawing. Dropping it cancels its callback.
///
/// ```
/// use mullion::{Color, Context, Pbuffer};
///
/// let target = Pbuffer::new(&Context::new()?, 64, 64)?;
/// target.clear(Color::RED)?;
/// let fence = target.fence()?;
/// target.finish()?;
/// assert!(fence.is_passed()?);
/// # Ok::<(), mullion::Error>(())
/// ```
#[doc(alias("CoglFenceClosure", "cogl_framebuffer_cancel_fence_callback"))]
#[must_use = "dropping a fence cancels it"]
pub struct Fence(Rc<Inner>);

impl Framebuffer {
    /// Marks everything drawn so far. Without [`Feature::Fence`](crate::Feature::Fence) it waits
    /// for that.
    ///
    /// # Errors
    ///
    /// Only those of [any draw](Framebuffer).
    pub fn fence(&self) -> Result<Fence> {
        let context = self.context().clone();
        context.journal().flush()?;
        let sync = RefCell::new(context.gpu().run(|session| session.fence())?);
        Ok(Fence(Rc::new(Inner { context, sync, callback: RefCell::default() })))
    }
}

impl Fence {
    /// Whether the GPU has finished all that came before it. It does not wait.
    ///
    /// # Errors
    ///
    /// [`Error::ContextLost`](crate::Error::ContextLost).
    pub fn is_passed(&self) -> Result<bool> {
        self.0.is_passed()
    }

    /// Has [`Context::dispatch`] call `callback` once it is passed, in place of any other.
    #[doc(alias = "cogl_framebuffer_add_fence_callback")]
    pub fn on_passed(&self, callback: impl FnOnce() + 'static) {
        if self.0.callback.replace(Some(Box::new(callback))).is_none() {
            self.0.context.listen(Rc::downgrade(&self.0) as _);
        }
    }
}

impl Inner {
    fn is_passed(&self) -> Result<bool> {
        let mut sync = self.sync.borrow_mut();
        if let Some(pending) = &*sync
            && self.context.gpu().run(|session| Ok(session.has_passed(pending)))?
        {
            *sync = None;
        }
        Ok(sync.is_none())
    }
}

impl Listener for Inner {
    fn deliver(self: Rc<Self>) -> Result<()> {
        let due = self.callback.borrow().is_some() && self.is_passed()?;
        if let Some(callback) = due.then(|| self.callback.take()).flatten() {
            callback();
        }
        Ok(())
    }

    fn timeout(&self) -> Option<Duration> {
        let waiting = self.callback.borrow().is_some();
        waiting.then(|| if self.sync.borrow().is_some() { POLL_EVERY } else { Duration::ZERO })
    }
}

impl fmt::Debug for Fence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fence").finish_non_exhaustive()
    }
}
