//! One window's hold on an output, which it keeps through switches and replugging.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::{Duration, Instant};

use drm::control::{Mode, connector, crtc, framebuffer};

use super::card::{self, preferred_mode, same_timing, size_of};
use super::pipe::{self, Pipe};
use super::seat::Seat;
use super::surfaces::Surfaces;
use crate::backend::{EventSink, Pacing, Surface as _, Swap, WindowSpec};
use crate::egl::Context;
use crate::{Error, Region, Result};

/// The kernel itself gives up on a flip after this long.
const FLIP_LIMIT: Duration = Duration::from_secs(10);

pub(super) struct Head {
    pub(super) events: EventSink,
    connector: RefCell<connector::Info>,
    crtc: crtc::Handle,
    mode: Cell<Mode>,
    /// Whether the program wants it shown. To be visible, it also needs its monitor and the master.
    shown: Cell<bool>,
    plugged: Cell<bool>,
    /// Whether another master may have had the output since the window was last visible.
    was_away: Cell<bool>,
    /// Whether the last frame was refused for want of the master.
    was_denied: Cell<bool>,
    /// The frame whose flip is under way.
    flipping: Cell<Option<u64>>,
    /// `None` until the first swap after the window is shown.
    pipe: RefCell<Option<Pipe>>,
    pub(super) surfaces: Surfaces,
    pub(super) seat: Rc<Seat>,
}

impl Head {
    pub(super) fn new(seat: &Rc<Seat>, context: Rc<Context>, spec: &WindowSpec) -> Result<Self> {
        let (connector, crtc) = seat.claim(spec.output.as_deref())?;
        let (config, mode) = (spec.surface.config, seat.card.mode_of(&connector));
        let head = Self {
            events: spec.events.clone(),
            connector: RefCell::new(connector),
            crtc,
            mode: Cell::new(mode),
            shown: Cell::new(false),
            plugged: Cell::new(true),
            was_away: Cell::new(false),
            was_denied: Cell::new(false),
            flipping: Cell::new(None),
            pipe: RefCell::new(None),
            surfaces: Surfaces::new(&seat.device, context, config, (crtc, size_of(&mode)))?,
            seat: seat.clone(),
        };
        head.events.outputs(&seat.card.outputs(&seat.card.connected()?));
        head.report_mode();
        Ok(head)
    }

    pub(super) fn route(&self) -> (connector::Handle, crtc::Handle) {
        (self.connector.borrow().handle(), self.crtc)
    }

    pub(super) fn is_shown(&self) -> bool {
        self.shown.get()
    }

    /// The seat's next refresh reports the outcome.
    pub(super) fn set_shown(&self, shown: bool) -> Result<()> {
        self.shown.set(shown);
        if shown {
            return Ok(());
        }
        self.events.visible(false);
        self.stop()
    }

    fn report_mode(&self) {
        self.events.output(Some(card::describe(&self.connector.borrow(), self.mode.get())));
        self.events.resized(size_of(&self.mode.get()));
    }

    fn report_dirty(&self) {
        self.events.dirty(Region::of_size(self.events.size()));
    }

    /// Hides or shows the window as the card goes and comes, and undoes what others did to its output.
    pub(super) fn follow(&self, is_master: bool) {
        let was_visible = self.events.is_visible();
        let visible = self.shown.get() && self.plugged.get() && is_master;
        self.events.visible(visible);
        if !visible {
            return self.was_away.set(self.was_away.get() || !is_master);
        }
        let mut pipe = self.pipe.borrow_mut();
        let was_taken =
            self.was_away.take() || pipe.as_ref().is_some_and(|it| it.was_changed(&self.seat.card));
        if was_taken {
            self.seat.commit(|card| pipe::sweep(card, self.crtc));
        }
        if let Some(pipe) = pipe.as_mut().filter(|_| was_taken || !was_visible) {
            // The next swap tries again, and reports the error.
            if let Err(error) = self.seat.commit(|card| pipe.relight(card, self.mode.get())) {
                log::debug!("cannot light {} again: {error}", self.connector.borrow());
            }
            self.report_dirty();
        }
    }

    /// Looks for its monitor among those `connected`. Another may have taken its place.
    pub(super) fn replug(&self, connected: &[connector::Info]) {
        // Behind a DisplayPort hub, a connector comes back as a new object of the old name.
        let name = self.connector.borrow().to_string();
        let found = connected.iter().find(|it| it.to_string() == name);
        let was_plugged = self.plugged.replace(found.is_some());
        let Some(found) = found else { return };
        let before = self.connector.replace(found.clone());
        if was_plugged && (before.handle(), before.modes()) == (found.handle(), found.modes()) {
            return;
        }
        if let Some(pipe) = &mut *self.pipe.borrow_mut() {
            pipe.connector = found.handle();
        }
        let (old, modes) = (self.mode.get(), found.modes());
        if !modes.iter().any(|it| same_timing(it, &old)) {
            let same_size = modes.iter().copied().find(|it| it.size() == old.size());
            if let Err(error) = self.set_mode(same_size.unwrap_or_else(|| preferred_mode(found))) {
                log::warn!("cannot change to a mode that {name} has: {error}");
            }
        }
        self.report_mode();
    }

    pub(super) fn resize(&self, size: (u32, u32)) -> Result<()> {
        if size == size_of(&self.mode.get()) {
            return Ok(());
        }
        let connector = self.connector.borrow().clone();
        let modes = connector.modes();
        let mode = modes.iter().find(|mode| size_of(mode) == size).ok_or_else(|| {
            let mut sizes: Vec<_> =
                modes.iter().map(size_of).map(|(w, h)| format!("{w}x{h}")).collect();
            sizes.dedup();
            let ((width, height), sizes) = (size, sizes.join(", "));
            Error::BadMatch(format!("{connector} has no {width}x{height} mode; it has {sizes}"))
        })?;
        self.set_mode(*mode)
    }

    /// Starts on new surfaces. The next swap sets the mode.
    fn set_mode(&self, mode: Mode) -> Result<()> {
        let mut stopped = Ok(());
        let renewed = self.surfaces.renew(size_of(&mode), || {
            stopped = self.stop();
            self.mode.set(mode);
            self.report_mode();
            self.report_dirty();
        });
        renewed.and(stopped)
    }

    pub(super) fn flipped(&self, time: Duration) {
        if let Some(frame) = self.flipping.take() {
            self.events.frame_complete(frame, Some(time), None);
        }
    }

    /// A CRTC takes one flip at a time.
    fn finish_flip(&self) -> Result<()> {
        let start = Instant::now();
        while self.flipping.get().is_some() {
            let Some(left) = FLIP_LIMIT.checked_sub(start.elapsed()) else {
                self.flipping.set(None);
                return Err(Error::platform("drmModePageFlip", "the display never finished it"));
            };
            self.seat.read_flips(left)?;
        }
        self.surfaces.chain().keep_newest();
        Ok(())
    }

    /// Gives the output back as it was found, unless another master has it.
    fn stop(&self) -> Result<()> {
        let finished = self.finish_flip();
        if let Some(mut pipe) = self.pipe.take() {
            self.seat.commit(|card| pipe.restore(card));
        }
        self.surfaces.chain().clear();
        finished
    }

    fn show(&self, front: framebuffer::Handle) -> Result<()> {
        let (mut pipe, (connector, crtc)) = (self.pipe.borrow_mut(), self.route());
        let shown = self.seat.commit(|card| {
            let taken = pipe.take().map_or_else(|| Pipe::new(card, connector, crtc), Ok)?;
            pipe.insert(taken).show(card, self.mode.get(), front)
        });
        shown.map_err(|error| self.seat.card.error("the KMS commit", &error))
    }

    /// A frame that does not reach the screen is left to the timer, as a hidden window's is.
    pub(super) fn present(&self, frame: u64, swap: Swap<'_>) -> Result<Pacing> {
        let size = self.events.size();
        self.seat.card.check()?;
        self.finish_flip()?;
        self.seat.refresh()?;
        if !self.events.is_visible() || self.events.size() != size {
            return Ok(Pacing::Timer);
        }
        self.surfaces.egl.swap(swap)?;
        let front = self.surfaces.chain().lock_front();
        let was_denied = self.was_denied.take();
        let Err(error) = front.and_then(|front| self.show(front)) else {
            self.flipping.set(Some(frame));
            return Ok(Pacing::Platform);
        };
        self.surfaces.chain().keep_oldest();
        // The master or the monitor may have gone since the refresh above, and even be back.
        self.seat.refresh()?;
        let is_denied = matches!(error, Error::Unavailable(_));
        self.was_denied.set(is_denied && self.events.is_visible());
        if !self.events.is_visible() || (is_denied && !was_denied) {
            self.report_dirty();
        } else if !is_denied && self.surfaces.fall_back() {
            log::debug!("trying plainer buffers, since {error}");
            self.set_mode(self.mode.get()).map_err(|_| error)?;
        } else {
            return Err(error);
        }
        Ok(Pacing::Timer)
    }
}
