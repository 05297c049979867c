//! A card and its windows: whether they may use it now, and which of its outputs are there.

use std::cell::{Cell, OnceCell, RefCell};
use std::os::fd::AsFd;
use std::rc::{Rc, Weak};
use std::time::Duration;

use drm::control::{Device as _, Event, connector, crtc};

use super::card::Card;
use super::console::Console;
use super::gbm::Device;
use super::head::Head;
use super::wake::Wake;

use crate::backend::Options;
use crate::{Error, Result, poll};

pub(super) struct Seat {
    pub(super) card: Rc<Card>,
    pub(super) device: Rc<Device>,
    pub(super) wake: Wake,
    /// Set for the first window, to `None` if console switches are not ours to handle.
    console: OnceCell<Option<Console>>,
    wants_console: bool,
    /// In the order in which they were last shown.
    heads: RefCell<Vec<Weak<Head>>>,
    /// Whether a monitor may have changed since the outputs were last read as the master.
    unprobed: Cell<bool>,
}

impl Seat {
    pub(super) fn new(options: &Options) -> Result<Self> {
        let card = Rc::new(Card::find(options)?);
        Ok(Self {
            device: Rc::new(Device::new(card.clone(), options)?),
            wake: Wake::new(&card).map_err(|error| Error::platform("epoll", error))?,
            console: OnceCell::new(),
            wants_console: !card.managed && !options.disabled().contains("console-switch"),
            heads: RefCell::default(),
            unprobed: Cell::new(false),
            card,
        })
    }

    fn heads(&self) -> Vec<Rc<Head>> {
        self.heads.borrow().iter().filter_map(Weak::upgrade).collect()
    }

    fn console(&self) -> Option<&Console> {
        self.console.get()?.as_ref()
    }

    /// Takes the card for a new window, and finds it the output of that name or else a free one.
    pub(super) fn claim(&self, name: Option<&str>) -> Result<(connector::Info, crtc::Handle)> {
        self.refresh()?;
        if !self.card.managed && self.console().is_none() {
            self.card.become_master()?;
        } else if !self.card.is_master() {
            log::warn!("windows stay hidden until the DRM descriptor is the master");
        }
        let taken: Vec<_> = self.heads().iter().map(|it| it.route()).collect();
        let found = self.card.find_output(name, &taken)?;
        self.console.get_or_init(|| {
            let joined = self
                .wants_console
                .then(|| Console::join(self.card.as_fd(), self.wake.bell.clone()));
            joined?.inspect_err(|it| log::info!("console switches are not handled: {it}")).ok()
        });
        Ok(found)
    }

    /// Adds `head`, or makes it the last to have been shown.
    pub(super) fn raise(&self, head: &Rc<Head>) {
        let mut heads = self.heads.borrow_mut();
        heads.retain(|it| it.strong_count() > 0 && it.as_ptr() != Rc::as_ptr(head));
        heads.push(Rc::downgrade(head));
    }

    /// Runs calls that change what is on the screen.
    pub(super) fn commit<T>(&self, calls: impl FnOnce(&Card) -> T) -> T {
        match self.console() {
            Some(console) => console.between_switches(|| calls(&self.card)),
            None => calls(&self.card),
        }
    }

    /// Takes in all that has happened, and tells the windows.
    pub(super) fn refresh(&self) -> Result<()> {
        let hotplug = self.wake.take()?;
        self.read_flips(Duration::ZERO)?;
        self.card.check()?;
        // The console's thread rings when we are back. Nothing tells when another master lets go.
        let must_retry = self.console().is_none_or(Console::settle);
        let (is_master, heads) = (self.card.is_master(), self.heads());
        if hotplug || (self.unprobed.get() && is_master) {
            self.unprobed.set(!is_master);
            let connected = self.card.probe()?;
            let outputs = self.card.outputs(&connected);
            for head in &heads {
                head.events.outputs(&outputs);
                head.replug(&connected);
            }
        }
        heads.iter().for_each(|it| it.follow(is_master));
        let focused = heads.iter().rposition(|it| it.events.is_visible());
        heads.iter().enumerate().for_each(|(index, it)| it.events.focus(Some(index) == focused));
        self.wake.set_retrying(!is_master && must_retry && heads.iter().any(|it| it.is_shown()))
    }

    /// Waits for at most `timeout`, and reports the flips that have finished.
    pub(super) fn read_flips(&self, timeout: Duration) -> Result<()> {
        let card = &self.card;
        if !poll::readable(Some(card.as_fd()), Some(timeout))? {
            return Ok(());
        }
        for event in card.receive_events().map_err(|it| card.error("drmHandleEvent", &it))? {
            if let Event::PageFlip(flip) = event
                && let Some(head) = self.heads().iter().find(|it| it.route().1 == flip.crtc)
            {
                // In spite of its name, this is the time on CLOCK_MONOTONIC.
                head.flipped(flip.duration);
            }
        }
        Ok(())
    }
}
