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
    /// Likewise the wish to be maximised or not, which waits for the end of fullscreen.
    is_maximizing_owed: Cell<bool>,
    /// Whether the window manager left the last request unanswered.
    is_stalled: Cell<bool>,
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
            is_maximizing_owed: Cell::new(false),
            is_stalled: Cell::new(false),
            // Hints that would say nothing are left unsent.
            limits: Cell::new(((home.x, home.y) == (0, 0)).then(Limits::default)),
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
            Manager::Ewmh => wishes.following(state, self.is_maximizing_owed.get()),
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
        let is_out = facts.is_managed && !state.fullscreen;
        if is_out && self.is_maximizing_owed.take() && state.maximized != maximized {
            let states = self.handle.atoms.maximized();
            return self.handle.change_states(states, maximized).map(|()| true);
        }
        if state.fills_output() {
            return Ok(false);
        }
        // A window manager gives the size back itself, unless the limits were lifted or it has let go.
        let is_left_to_us = !(self.handle.is_foreign() || resizable && facts.is_managed);
        if self.is_owed.take() || (was_filling && is_left_to_us) {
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
            let has_manager = facts.manager != Manager::None;
            self.is_stalled.set(has_manager && !self.handle.wait_for_manager()?);
            if self.is_stalled.get() {
                return Ok(facts);
            }
            if has_manager {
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

    /// Gives the window manager time for what it does after it has answered.
    fn settle_until(&self, is_done: impl Fn(&Facts) -> bool) -> Result<Facts> {
        if !self.is_stalled.get() {
            wait_until(|| Ok(is_done(&self.handle.facts()?)))?;
        }
        self.settle()
    }

    pub(super) fn show(&self) -> Result<()> {
        let (before, wishes) = (self.settle()?, self.wishes.get());
        if before.is_withdrawn() && wishes.fills_output() && !self.handle.is_foreign() {
            self.handle.set_first_states(wishes)?;
            self.is_maximizing_owed.set(wishes.fullscreen && wishes.maximized);
        }
        self.handle.map()?;
        if before.is_minimized() {
            self.handle.activate()?;
        }
        // What is drawn before the window is viewable is lost. It may never be: the window manager
        // may put it on another workspace, or its parent may be unmapped.
        let after = self.settle_until(|now| match now.map_state {
            _ if before.is_minimized() => !now.is_minimized(),
            _ if !before.is_withdrawn() || now.is_iconic => true,
            MapState::UNVIEWABLE => !now.is_managed,
            state => state == MapState::VIEWABLE,
        })?;
        // mutter gives back a size that is short by a title bar to a window that began without one.
        if before.is_withdrawn() && self.is_filling() && !self.handle.is_foreign() {
            self.is_owed.set(true);
        }
        // The program may never pass on the events that tell of the rest.
        if (self.handle.is_foreign() || self.is_stalled.get()) && !after.is_minimized() {
            self.events.visible(true);
        }
        Ok(())
    }

    pub(super) fn hide(&self) -> Result<()> {
        self.settle()?;
        self.handle.withdraw()?;
        // It must not be mapped again until the window manager has let go of it.
        self.settle_until(Facts::is_withdrawn)?;
        if !self.handle.is_foreign() {
            self.handle.set_first_states(self.wishes.get())?;
        }
        self.events.visible(false);
        Ok(())
    }

    pub(super) fn minimize(&self) -> Result<()> {
        if self.settle()?.is_managed {
            self.handle.iconify()?;
            self.settle_until(Facts::is_minimized)?;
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
        let must_wait = wishes.fullscreen && states == self.handle.atoms.maximized();
        if facts.manager != Manager::Ewmh || facts.is_withdrawn() {
            self.handle.set_first_states(wishes)?;
        } else if must_wait {
            self.is_maximizing_owed.set(true);
        } else {
            self.handle.change_states(states, add)?;
        }
        if facts.manager != Manager::Ewmh && wishes.fills_output() {
            self.handle.configure((home.width, home.height), Some(home))?;
        } else if facts.manager != Manager::Ewmh && self.is_filling() {
            self.is_owed.set(true);
        }
        self.settle().map(drop)
    }

    /// Takes a new home, and fills it if that is up to us.
    pub(super) fn move_home(&self, home: Region) -> Result<()> {
        if self.home.replace(home) != home
            && self.is_filling()
            && self.handle.facts()?.manager != Manager::Ewmh
        {
            self.handle.configure((home.width, home.height), Some(home))?;
        }
        Ok(())
    }
}
