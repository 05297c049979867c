//! Starting again after a fault.

use super::{
    lifecycle::{Graphics3D, start},
    screen::Screen,
};
use crate::gles2::{
    bridge::Bridge,
    types::{Error, Extension},
};

/// # Recovery
impl Graphics3D {
    /// Why the context's GPU process has ended, if its renderer is isolated and it has.
    pub fn loss(&self) -> Option<mullion_winsys::Loss> {
        self.context.state().borrow().device.context.loss()
    }

    /// Starts again with a new GL context, in its initial state and with the same attributes.
    ///
    /// Objects must be made again, unless a share group that was not lost still has them, and
    /// extensions other than [`Extension::LoseContext`] must be asked for again. A bound window is
    /// replaced by one like it. Members of a share group that are each restored share again.
    /// Unlike WebGL's `restoreContext`, this works on a context that is not lost too.
    ///
    /// # Errors
    ///
    /// As for [`Graphics3DBuilder::build`](super::lifecycle::Graphics3DBuilder::build) and
    /// [`bind`](Self::bind). The driver may need time after a reset, so it is worth trying again.
    #[doc(alias = "restoreContext")]
    pub fn restore(&mut self) -> Result<(), Error> {
        self.abandon_swap();
        // Alone in its group, the context leaves it, so that the memory of its objects comes back.
        let group = self.context.state().borrow().group.clone();
        group.lost.set(group.lost.get() || !group.is_shared());
        drop(group);
        let mut state = start(&self.factory, self.wanted, self.conventions, &self.requirements)?;
        if self.context.state().borrow().enabled.has(Extension::LoseContext) {
            state.switch_on(Extension::LoseContext);
        }
        self.context.replace(state);
        self.bridge = self.bridge.take().map(|old| Bridge::new(old.core));
        self.renew_window()
    }

    /// Makes a pending swap complete at the next dispatch, with the fault that there is now.
    fn abandon_swap(&mut self) {
        let fault = self.fault();
        if let Some(pending) = &mut self.swaps.pending {
            (pending.frame, pending.fault) = (None, pending.fault.or(fault));
        }
    }

    /// Replaces a window whose context went down with the old share group.
    fn renew_window(&mut self) -> Result<(), Error> {
        let Some(Screen { window, copier, builder }) = self.swaps.screen.take() else {
            return Ok(());
        };
        let (size, was_shown) = (window.size(), window.is_visible() || window.state().minimized);
        drop((copier, window));
        let window = self.open_window(builder)?;
        if window.size() != size {
            window.resize(size.0, size.1)?;
        }
        if was_shown {
            window.show()?;
        }
        Ok(())
    }
}
