//! A window that fills one output.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::{Duration, Instant};

use drm::control::{Mode, connector};
use raw_window_handle::{GbmWindowHandle, RawWindowHandle};

use super::card::{self, Claim, size_of};
use super::gbm::{Chain, Device};
use super::pipe::Pipe;
use crate::backend::{self, Pacing, Surface as _, Swap, WindowSpec};
use crate::egl::{Context, surface::Surface};
use crate::{Config, Error, Result};

/// The kernel itself gives up on a flip after this long.
const FLIP_LIMIT: Duration = Duration::from_secs(10);

pub(super) struct Window {
    config: Config,
    connector: connector::Info,
    mode: Cell<Mode>,
    claim: Rc<Claim>,
    /// `None` until the first swap after the window is shown.
    pipe: RefCell<Option<Pipe>>,
    // The EGL surface is dropped before the GBM one.
    egl: Surface,
    chain: RefCell<Chain>,
    device: Rc<Device>,
}

impl Window {
    pub(super) fn create(
        device: &Rc<Device>,
        context: Rc<Context>,
        spec: &WindowSpec,
    ) -> Result<Self> {
        if spec.foreign().is_some() {
            return Err(Error::unsupported("foreign windows"));
        }
        let (claim, connector) = device.card.claim(spec.output.as_deref(), &spec.events)?;
        let (config, mode) = (spec.surface.config, device.card.mode_of(&connector));
        let chain = Chain::new(device, size_of(&mode), config.native_visual)?;
        // SAFETY: it is a `gbm_surface`, which is dropped after the EGL surface.
        let egl = unsafe { Surface::window(context, &config, chain.raw.as_ptr()) }?;
        let (pipe, chain, device) = (RefCell::new(None), RefCell::new(chain), device.clone());
        let window =
            Self { config, connector, mode: Cell::new(mode), claim, pipe, egl, chain, device };
        window.report_mode();
        Ok(window)
    }

    fn report_mode(&self) {
        self.claim.events.output(Some(card::describe(&self.connector, self.mode.get())));
        self.claim.events.resized(size_of(&self.mode.get()));
    }

    /// A CRTC takes one flip at a time.
    fn finish_flip(&self) -> Result<()> {
        let start = Instant::now();
        while self.claim.flipping.get().is_some() {
            let Some(left) = FLIP_LIMIT.checked_sub(start.elapsed()) else {
                self.claim.flipping.set(None);
                return Err(Error::platform("drmModePageFlip", "the display never finished it"));
            };
            self.device.card.read_flips(left)?;
        }
        self.chain.borrow_mut().keep_newest();
        Ok(())
    }

    /// Gives the output back as it was found.
    fn stop(&self) -> Result<()> {
        let finished = self.finish_flip();
        if let Some(pipe) = self.pipe.take() {
            pipe.restore(&self.device.card);
        }
        self.chain.borrow_mut().clear();
        finished
    }
}

impl backend::Window for Window {
    fn surface(&self) -> &dyn backend::Surface {
        &self.egl
    }

    fn present(&self, frame: u64, swap: Swap<'_>) -> Result<Pacing> {
        self.device.card.check()?;
        self.finish_flip()?;
        self.egl.swap(swap)?;
        let (card, mut chain, mut pipe) =
            (&self.device.card, self.chain.borrow_mut(), self.pipe.borrow_mut());
        let shown = chain.lock_front().and_then(|front| {
            match &*pipe {
                Some(pipe) => pipe.flip(card, front),
                None => Pipe::start(card, &self.claim, self.mode.get(), front)
                    .map(|it| *pipe = Some(it)),
            }
            .map_err(|error| card.error("the KMS commit", &error))
        });
        shown.inspect_err(|_| chain.keep_oldest())?;
        self.claim.flipping.set(Some(frame));
        Ok(Pacing::Platform)
    }

    fn set_visible(&self, visible: bool) -> Result<()> {
        self.claim.events.visible(visible);
        if visible { Ok(()) } else { self.stop() }
    }

    fn resize(&self, size: (u32, u32)) -> Result<()> {
        if size == size_of(&self.mode.get()) {
            return Ok(());
        }
        let modes = self.connector.modes();
        let mode = modes.iter().find(|mode| size_of(mode) == size).ok_or_else(|| {
            let mut sizes: Vec<_> =
                modes.iter().map(size_of).map(|(w, h)| format!("{w}x{h}")).collect();
            sizes.dedup();
            let (name, (width, height), sizes) = (&self.connector, size, sizes.join(", "));
            Error::BadMatch(format!("{name} has no {width}x{height} mode; it has {sizes}"))
        })?;
        let chain = Chain::new(&self.device, size, self.config.native_visual)?;
        self.stop()?;
        // SAFETY: as in `create`. The old chain is dropped after the old EGL surface.
        let replaced = unsafe { self.egl.replace(chain.raw.as_ptr()) };
        self.chain.replace(chain);
        self.mode.set(*mode);
        self.report_mode();
        replaced
    }

    fn raw_handle(&self) -> Option<RawWindowHandle> {
        Some(GbmWindowHandle::new(self.chain.borrow().raw).into())
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        // If the device has gone, there is nothing to give back.
        let _ = self.stop();
    }
}
