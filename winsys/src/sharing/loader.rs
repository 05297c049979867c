//! A way for another thread to the same display.

use std::fmt;
use std::sync::Arc;

use super::{Hub, Ledger, Sharing};
use crate::backend::Options;
use crate::exit::Pass;
use crate::fork::Generation;
use crate::{Context, Disabled, Renderer, Result};

/// Lets another thread make contexts on a renderer's `EGLDisplay`, so that [`Image`](super::Image)s
/// can pass between them. Connecting anew would give another display, except on `egl-surfaceless`.
///
/// Drop the renderers that it makes before the first one. If they outlive that, they go on working,
/// and its connection stays open until the process ends.
#[derive(Clone)]
pub struct Loader {
    backend: String,
    disabled: Disabled,
    hub: Arc<dyn Hub>,
    ledger: Ledger,
    made: Generation,
}

impl Loader {
    /// One for the display of `context`.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`](crate::Error::Unsupported) without [`Sharing::Images`].
    pub fn new(context: &Context) -> Result<Self> {
        let (hub, renderer) =
            (context.sharing(Sharing::Images, |it| Ok(it.hub()))?, context.renderer());
        let (backend, disabled) = (renderer.backend().to_owned(), renderer.disabled().clone());
        Ok(Self { backend, disabled, hub, ledger: renderer.ledger(), made: Generation::now() })
    }

    /// A renderer for this thread. It has no windows, and its pbuffers are emulated.
    ///
    /// # Errors
    ///
    /// [`Error::Disconnected`](crate::Error::Disconnected) if the first renderer has been dropped.
    pub fn renderer(&self) -> Result<Renderer> {
        self.made.check()?;
        let (_pass, loan) = (Pass::new()?, self.ledger.borrow()?);
        let options = Options::without(self.disabled.clone());
        // SAFETY: the loan keeps the display open, and the renderer drops it last.
        let display = unsafe { self.hub.join(&options) };
        Ok(Renderer::connected(&self.backend, display, &options, None, false, Some(loan)))
    }
}

impl fmt::Debug for Loader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Loader").field("backend", &self.backend).finish_non_exhaustive()
    }
}
