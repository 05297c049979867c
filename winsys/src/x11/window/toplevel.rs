//! A window's size and state, as requests and answers.
//!
//! Each change is asked for, the window manager is given time to answer, and the outcome is read
//! from the server. What the user does is read in the same way, when an event hints at it.

use std::cell::Cell;

use x11rb::protocol::xproto::MapState;

use super::facts::{Facts, Manager};
use super::probe::wait_until;
use super::requests::Handle;
use crate::backend::EventSink;
use crate::wishes::{Limits, Wishes};
use crate::{Region, Result, WindowState};

pub(super) struct Toplevel {
    pub(super) handle: Handle,
    pub(super) events: EventSink,
    /// The output to appear on, or the one that the window is on.
    pub(super) home: Cell<Region>,
    wishes: Cell<Wishes>,
    /// The size while it does not fill an output.
    floating: Cell<(u32, u32)>,
    /// Whether the floating size has yet to be asked for.
    is_owed: Cell<bool>,
    /// The limits that the server was last told.
    limits: Cell<Option<Limits>>,
}

impl Toplevel {
    pub(super) fn new(handle: Handle, events: EventSink, home: Region) -> Result<Self> {
        if handle.is_foreign() {
            events.resized(handle.facts()?.size);
            // The program may never pass on the event that says when the window is mapped.
            events.visible(true);
        }
        Ok(Self {
            handle,
            home: Cell::new(home),
            wishes: Cell::new(Wishes { resizable: true, ..Wishes::default() }),
            floating: Cell::new(events.size()),
            is_owed: Cell::new(false),
            limits: Cell::new(None),
            events,
        })
    }

    fn is_filling(&self) -> bool {
        self.events.current_state().fills_output()
    }

    /// Sends the size hints that the wishes imply. Those of a foreign window are its owner's.
    fn limit(&self) -> Result<()> {
        let limits = self.wishes.get().limits(self.floating.get());
        match self.limits.replace(Some(limits)) == Some(limits) || self.handle.is_foreign() {
            true => Ok(()),
            false => self.handle.set_limits(limits, self.home.get()),
        }
    }

    /// Has the wishes follow what the user has done, and gives the state.
    fn follow(&self, facts: &Facts) -> WindowState {
        let (home, wishes) = (self.home.get(), self.wishes.get());
        let (fullscreen, maximized) = match facts.manager {
            Manager::Ewmh if facts.is_managed => (facts.state.fullscreen, facts.state.maximized),
            Manager::Ewmh => return WindowState::default(),
            Manager::None if facts.size != (home.width, home.height) => (false, false),
            Manager::None | Manager::Plain => (wishes.fullscreen, wishes.maximized),
        };
        let state = WindowState { fullscreen, maximized, minimized: facts.is_minimized() };
        self.wishes.set(match facts.manager {
            Manager::Ewmh => wishes.following(self.events.current_state(), state),
            Manager::None | Manager::Plain => Wishes { fullscreen, maximized, ..wishes },
        });
        state
    }

    /// Reports the size, state and focus. Returns whether that led to a new request.
    fn learn(&self, facts: &Facts) -> Result<bool> {
        let (was_filling, state) = (self.is_filling(), self.follow(facts));
        let Wishes { resizable, maximized, .. } = self.wishes.get();
        self.events.state(state);
        self.events.resized(facts.size);
        if !self.handle.is_foreign() {
            self.events.visible(facts.is_visible());
        }
        self.events.focus(facts.is_focused && self.events.is_visible());
        self.limit()?;
        if facts.is_managed && !state.fullscreen && state.maximized != maximized {
            let states = self.handle.atoms.maximized();
            return self.handle.change_states(states, maximized).map(|()| true);
        }
        if state.fills_output() {
            return Ok(false);
        }
        // The size that a window manager gives back may be old, or short by a title bar.
        if self.is_owed.take() || was_filling {
            return self.handle.configure(self.floating.get(), None).map(|()| true);
        }
        if resizable {
            self.floating.set(facts.size);
        }
        Ok(false)
    }

    /// Waits for the answers to all that was asked, and reports them.
    fn settle(&self) -> Result<Facts> {
        loop {
            let mut facts = self.handle.facts()?;
            if facts.manager != Manager::None {
                if !self.handle.wait_for_manager()? {
                    return Ok(facts);
                }
                facts = self.handle.facts()?;
            }
            if !self.learn(&facts)? {
                return Ok(facts);
            }
        }
    }

    /// Reports what others have done to the window.
    pub(super) fn look(&self) -> Result<Facts> {
        let mut facts = self.handle.facts()?;
        // A window manager may fill the output before it says that it has.
        if facts.is_managed && facts.size != self.events.size() && self.handle.wait_for_manager()? {
            facts = self.handle.facts()?;
        }
        if self.learn(&facts)? { self.settle() } else { Ok(facts) }
    }

    pub(super) fn show(&self) -> Result<()> {
        let facts = self.settle()?;
        if facts.is_withdrawn() && !self.handle.is_foreign() {
            self.handle.set_first_states(self.wishes.get())?;
        }
        self.handle.map()?;
        if facts.is_minimized() {
            self.handle.activate()?;
        }
        // What is drawn before the window is viewable is lost.
        if facts.manager != Manager::None {
            let is_up = |it: Facts| it.is_visible() && it.map_state == MapState::VIEWABLE;
            wait_until(|| self.handle.facts().map(is_up))?;
        }
        // The program may never pass on the events of a window manager that is late.
        if !self.settle()?.is_minimized() {
            self.events.visible(true);
        }
        Ok(())
    }

    pub(super) fn hide(&self) -> Result<()> {
        self.settle()?;
        self.handle.withdraw()?;
        // It must not be mapped again until the window manager has let go of it.
        wait_until(|| Ok(self.handle.facts()?.is_withdrawn()))?;
        self.settle()?;
        self.events.visible(false);
        Ok(())
    }

    pub(super) fn minimize(&self) -> Result<()> {
        if self.settle()?.is_managed {
            self.handle.iconify()?;
            wait_until(|| Ok(self.handle.facts()?.is_minimized()))?;
            self.settle()?;
        }
        Ok(())
    }

    /// Changes the limits or the floating size, starting from what the user has made of them.
    pub(super) fn reshape(
        &self,
        size: Option<(u32, u32)>,
        change: impl FnOnce(&mut Wishes),
    ) -> Result<()> {
        self.settle()?;
        let mut wishes = self.wishes.get();
        change(&mut wishes);
        self.wishes.set(wishes);
        let floating = wishes.at_least_min(size.unwrap_or(self.floating.get()));
        let is_new = self.floating.replace(floating) != floating || size.is_some();
        self.limit()?;
        match (is_new, self.is_filling()) {
            (false, _) => {}
            (true, true) => self.is_owed.set(true),
            (true, false) => {
                self.handle.configure(floating, None)?;
                self.settle()?;
            }
        }
        Ok(())
    }

    pub(super) fn set_fullscreen(&self, fullscreen: bool) -> Result<()> {
        let states = [self.handle.atoms._NET_WM_STATE_FULLSCREEN, x11rb::NONE];
        self.fill(states, fullscreen, |wishes| Wishes { fullscreen, ..wishes })
    }

    pub(super) fn set_maximized(&self, maximized: bool) -> Result<()> {
        self.fill(self.handle.atoms.maximized(), maximized, |wishes| Wishes { maximized, ..wishes })
    }

    /// Asks to fill an output in the way that `states` name, or to stop.
    fn fill(&self, states: [u32; 2], add: bool, change: impl Fn(Wishes) -> Wishes) -> Result<()> {
        let facts = self.look()?;
        self.wishes.update(change);
        let (wishes, home) = (self.wishes.get(), self.home.get());
        // Window managers heed the limits as they go in. Coming out, those wait for the answer.
        if add {
            self.limit()?;
        }
        // See `Wishes::following`.
        let must_wait = wishes.fullscreen && states == self.handle.atoms.maximized();
        if facts.manager != Manager::Ewmh || facts.is_withdrawn() {
            self.handle.set_first_states(wishes)?;
        } else if !must_wait {
            self.handle.change_states(states, add)?;
        }
        if facts.manager != Manager::Ewmh && wishes.fills_output() {
            self.handle.configure((home.width, home.height), Some(home))?;
        }
        self.settle().map(drop)
    }
}
