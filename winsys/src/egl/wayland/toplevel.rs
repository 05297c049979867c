//! A window's size and state, as requests and the compositor's answers.
//!
//! Limits and acknowledgements count only from a commit. One that goes with a new size waits for
//! the frame of that size. All others are committed at once, since no frame may be coming.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use wayland_client::protocol::wl_output::WlOutput;

use super::base::Base;
use super::geometry::Geometry;
use super::inbox::{Inbox, News};
use super::layout::{Layout, Receipt};
use super::role::Role;
use crate::backend::{EventSink, WindowSpec};
use crate::wishes::Wishes;
use crate::{Error, Result, WindowState};

/// How long the compositor may take over a window's first configure.
const CONFIGURE_LIMIT: Duration = Duration::from_secs(30);

pub(super) struct Toplevel {
    pub(super) inbox: Inbox,
    pub(super) events: EventSink,
    /// What the next frame is drawn at.
    pub(super) geometry: Cell<Geometry>,
    /// That of the last frame since the window was shown.
    committed: Cell<Option<Geometry>>,
    /// The configure that `geometry` answers, until it is acknowledged.
    serial: Cell<Option<u32>>,
    /// Whether the state has changed since the last frame, with no need of a new size.
    has_state_without_frame: Cell<bool>,
    /// The compositor does not say, so this holds from the request until the window is active again.
    is_minimized: Cell<bool>,
    title: RefCell<String>,
    app_id: String,
    decorated: bool,
    output: Option<WlOutput>,
    // The role is dropped before its surface.
    role: RefCell<Option<Role>>,
    pub(super) base: Base,
}

impl Toplevel {
    pub(super) fn new(base: Base, spec: &WindowSpec, output: Option<WlOutput>) -> Self {
        let geometry = Geometry::of_pixels(spec.surface.size, 1.0, true);
        spec.events.visible(base.foreign);
        Self {
            inbox: Inbox::new(Layout::new(geometry)),
            events: spec.events.clone(),
            geometry: Cell::new(geometry),
            committed: Cell::new(None),
            serial: Cell::new(None),
            has_state_without_frame: Cell::new(false),
            is_minimized: Cell::new(false),
            title: RefCell::default(),
            app_id: spec.app_id.clone(),
            decorated: spec.decorated,
            output,
            role: RefCell::new(None),
            base,
        }
    }

    /// Makes requests of the role, if there is one now. `show` repeats them for a new one.
    fn tell(&self, request: impl FnOnce(&Role)) {
        if let Some(role) = &*self.role.borrow() {
            request(role);
        }
    }

    pub(super) fn is_unsettled(&self) -> bool {
        self.inbox.news(|it| *it != News::default())
            || self.inbox.layout(|it| it.geometry()) != self.geometry.get()
    }

    /// Takes on the size, scale and state that the compositor has asked for, and reports them.
    pub(super) fn settle(&self) {
        let news = self.inbox.news(std::mem::take);
        let (geometry, states) = self.inbox.layout(|it| (it.geometry(), it.states()));
        self.geometry.set(geometry);
        self.events.scale(geometry.scale);
        self.events.resized(geometry.pixels);
        if let Some(states) = states.filter(|_| news.configure) {
            if states.activated && !self.events.has_focus() {
                self.is_minimized.set(false);
            }
            let is_out = self.events.current_state().fullscreen && !states.window.fullscreen;
            let maximized = self.inbox.layout(|it| it.wishes.maximized);
            if is_out && states.window.maximized != maximized {
                self.set_maximized(maximized);
            }
            if states.window != self.events.current_state() {
                self.has_state_without_frame.set(self.committed.get() == Some(geometry));
            }
            self.serial.set(news.serial);
            self.events.state(states.window);
            self.events.visible(!states.suspended);
            self.events.focus(states.activated && !states.suspended);
        }
        if news.close {
            self.events.close_requested();
        }
        if news.configure || news.commit {
            self.commit_without_frame();
        }
    }

    /// Sends the limits, and if the buffer fits, the acknowledgement.
    fn describe(&self, role: &Role) {
        let geometry = self.geometry.get();
        role.describe(geometry.logical, self.inbox.layout(|it| it.limits()));
        if self.committed.get() == Some(geometry) {
            self.acknowledge(role);
        }
        self.inbox.news(|it| it.commit = false);
    }

    fn acknowledge(&self, role: &Role) {
        self.serial.take().into_iter().for_each(|serial| role.acknowledge(serial));
    }

    fn commit_without_frame(&self) {
        self.tell(|role| {
            // libdecor has promised the imposed size, and a compositor may hold us to it.
            let would_break_promise = matches!(role, Role::Framed(_))
                && self
                    .inbox
                    .layout(|it| it.is_imposed() && Some(it.geometry()) != self.committed.get());
            if !would_break_promise {
                self.describe(role);
                self.base.surface.commit();
            }
            // The first frame may be that of other code, which has borrowed the window's handle.
            if self.committed.get().is_none() {
                self.acknowledge(role);
            }
        });
    }

    /// Has `swap` commit a frame, together with all that describes it.
    pub(super) fn commit_frame(&self, swap: impl FnOnce() -> Result<()>) -> Result<()> {
        let geometry = self.geometry.get();
        if self.committed.replace(Some(geometry)) != Some(geometry) || self.serial.get().is_some() {
            self.base.set_geometry(geometry);
            self.tell(|role| self.describe(role));
        }
        swap()?;
        self.tell(|role| {
            if self.has_state_without_frame.take() {
                self.repeat_open_request(role);
            }
            if let Some(receipt) = self.inbox.layout(Layout::committed) {
                self.ask_for(receipt);
            }
        });
        Ok(())
    }

    /// Weston 10 takes on an acknowledged state only with a buffer. Until then it leaves a request for
    /// the state before unanswered, as if that changed nothing.
    fn repeat_open_request(&self, role: &Role) {
        let fullscreen = self.inbox.layout(|it| it.wishes.fullscreen);
        if fullscreen != self.events.current_state().fullscreen {
            role.set_fullscreen(fullscreen, self.output.as_ref());
            self.ask_for(Receipt::Request);
        }
    }

    fn ask_for(&self, receipt: Receipt) {
        let Base { connection, key, .. } = &self.base;
        self.inbox.layout(|it| it.expect(receipt));
        connection.wire.display().sync(&connection.handle, (*key, receipt));
    }

    pub(super) fn show(&self) -> Result<()> {
        if self.base.foreign {
            self.events.visible(true);
            return Ok(());
        }
        // The protocol has no way back from being minimised but to start again.
        if self.is_minimized.get() {
            self.unmap();
            self.events.visible(false);
        }
        if self.role.borrow().is_some() {
            return Ok(());
        }
        // SAFETY: the fields are in that order.
        let role = unsafe { Role::new(&self.base, &self.inbox, self.decorated) }?;
        let (wishes, limits) = self.inbox.layout(|it| (it.wishes, it.limits()));
        role.set_title(&self.title.borrow());
        role.set_app_id(&self.app_id);
        if wishes.fullscreen {
            role.set_fullscreen(true, self.output.as_ref());
        } else if wishes.maximized {
            role.set_maximized(true);
        }
        role.map(&self.base, self.geometry.get().logical, limits);
        self.role.replace(Some(role));
        let connection = &self.base.connection;
        let is_configured = || {
            connection.dispatch_libdecor();
            self.inbox.news(|it| it.configure)
        };
        if connection.read_until(CONFIGURE_LIMIT, is_configured)? {
            return Ok(());
        }
        self.hide();
        Err(Error::platform("xdg_surface", "the compositor did not configure the window"))
    }

    /// Whether it has been shown, and has yet to have a frame.
    pub(super) fn is_blank(&self) -> bool {
        self.role.borrow().is_some() && self.committed.get().is_none()
    }

    /// Leaves the window with no role, so that `show` starts afresh.
    pub(super) fn unmap(&self) {
        // If the role goes before the buffer, mutter loses a window that is shown again at once.
        if let Some(_role) = self.role.take() {
            self.base.surface.attach(None, 0, 0);
            self.base.surface.commit();
        }
        self.inbox.layout(Layout::forget_role);
        self.inbox.news(|it| *it = News { close: it.close, ..News::default() });
        self.committed.set(None);
        self.serial.set(None);
        self.has_state_without_frame.set(false);
        self.is_minimized.set(false);
    }

    pub(super) fn hide(&self) {
        self.unmap();
        self.events.visible(false);
        self.events.state(WindowState::default());
    }

    pub(super) fn minimize(&self) {
        self.tell(|role| {
            role.minimize();
            self.is_minimized.set(true);
        });
    }

    pub(super) fn set_title(&self, title: &str) {
        self.title.replace(title.to_owned());
        self.tell(|role| role.set_title(title));
    }

    /// Changes the limits, or what they follow from.
    pub(super) fn change(&self, change: impl FnOnce(&mut Layout)) {
        if self.inbox.layout(|it| {
            let before = it.limits();
            change(it);
            it.limits() != before
        }) {
            self.commit_without_frame();
        }
    }

    pub(super) fn set_fullscreen(&self, fullscreen: bool) {
        let request = |role: &Role| role.set_fullscreen(fullscreen, self.output.as_ref());
        let before = self.inbox.layout(|it| it.wishes);
        // Afterwards mutter would call the window maximised, at whatever size it last had a frame of.
        let is_drawn = self.committed.get() == Some(self.geometry.get());
        let is_maximized = is_drawn && self.events.current_state().maximized;
        if fullscreen && !before.fullscreen && before.maximized && !is_maximized {
            self.tell(|role| role.set_maximized(false));
        }
        self.fill(fullscreen, |wishes| wishes.fullscreen = fullscreen, request);
        // Weston answers even a needless request with no size, and then holds a maximised window to one.
        if !fullscreen && before.fills_output() {
            self.set_maximized(before.maximized);
        }
    }

    pub(super) fn set_maximized(&self, maximized: bool) {
        let wish = |wishes: &mut Wishes| wishes.maximized = maximized;
        match self.inbox.layout(|it| it.wishes.fullscreen) {
            // See `Wishes::following`.
            true => self.inbox.layout(|it| wish(&mut it.wishes)),
            false => self.fill(maximized, wish, |role| role.set_maximized(maximized)),
        }
    }

    /// Asks to fill an output, or to stop.
    fn fill(&self, add: bool, wish: impl FnOnce(&mut Wishes), request: impl FnOnce(&Role)) {
        // Compositors heed the limits as they go in. Coming out, those wait for the answer.
        match add {
            true => self.change(|it| wish(&mut it.wishes)),
            false => self.inbox.layout(|it| wish(&mut it.wishes)),
        }
        self.tell(|role| {
            request(role);
            self.ask_for(Receipt::Request);
        });
    }
}
