//! How each wish is put to the server and the window manager, by ICCCM and EWMH.

use std::rc::Rc;

use x11rb::connection::Connection as _;
use x11rb::properties::{WmHints, WmHintsState, WmSizeHints, WmSizeHintsSpecification};
use x11rb::protocol::xproto::{AtomEnum, ChangeWindowAttributesAux, ClientMessageEvent};
use x11rb::protocol::xproto::{ColormapAlloc, ConfigureWindowAux, ConnectionExt, CreateWindowAux};
use x11rb::protocol::xproto::{EventMask, PropMode, UNMAP_NOTIFY_EVENT};
use x11rb::protocol::xproto::{UnmapNotifyEvent, WindowClass};

use super::facts::{Facts, ICONIC};
use super::probe::Probe;
use crate::backend::WindowSpec;
use crate::wishes::{Limits, Wishes};
use crate::x11::{Atoms, Connection};
use crate::{Error, Region, Result};

/// The source of an EWMH request: an ordinary application.
const APPLICATION: u32 = 1;
/// `_MOTIF_WM_HINTS` that speak of decorations alone, and ask for none.
const UNDECORATED: [u32; 5] = [1 << 1, 0, 0, 0, 0];

/// A window on the server, destroyed on drop unless it is foreign.
pub(super) struct Handle {
    pub(super) id: u32,
    /// `None` for a foreign window.
    colormap: Option<u32>,
    pub(super) atoms: Atoms,
    probe: Probe,
    pub(super) x11: Rc<Connection>,
}

impl Handle {
    /// Makes an unmapped window in the top left corner of `home`.
    pub(super) fn create(x11: &Rc<Connection>, spec: &WindowSpec, home: Region) -> Result<Self> {
        let (config, (width, height)) = (spec.surface.config, spec.surface.size);
        let (visual, root, atoms) = (config.native_visual, x11.screen.root, x11.atoms()?);
        let depth = x11.depth_of(visual).ok_or(Error::BadConfig { id: config.id })?;
        let (id, colormap) = x11.request("CreateWindow", |xcb| {
            let (id, colormap) = (xcb.generate_id()?, xcb.generate_id()?);
            xcb.create_colormap(ColormapAlloc::NONE, colormap, root, visual)?.ignore_error();
            let mask = EventMask::from(crate::Window::X11_EVENT_MASK)
                | EventMask::PROPERTY_CHANGE
                | EventMask::FOCUS_CHANGE;
            // A window whose depth is not its parent's cannot inherit the border or the colormap.
            let aux = CreateWindowAux::new().colormap(colormap).border_pixel(0).event_mask(mask);
            let (x, y, w, h) = (home.x as i16, home.y as i16, width as u16, height as u16);
            let class = WindowClass::INPUT_OUTPUT;
            xcb.create_window(depth, id, root, x, y, w, h, 0, class, visual, &aux)?.check()?;
            Ok((id, Some(colormap)))
        })?;
        let handle = Self { id, colormap, atoms, probe: Probe::default(), x11: x11.clone() };
        handle.introduce(spec).map(|()| handle)
    }

    /// Selects our events on the program's window, beside its own.
    pub(super) fn adopt(x11: &Rc<Connection>, id: u32) -> Result<Self> {
        x11.request("ChangeWindowAttributes", |xcb| {
            let theirs = xcb.get_window_attributes(id)?.reply()?.your_event_mask;
            let mask = theirs | EventMask::from(crate::Window::X11_EVENT_MASK);
            let aux = ChangeWindowAttributesAux::new().event_mask(mask);
            Ok(xcb.change_window_attributes(id, &aux)?.check()?)
        })?;
        let (atoms, probe) = (x11.atoms()?, Probe::default());
        Ok(Self { id, colormap: None, atoms, probe, x11: x11.clone() })
    }

    pub(super) fn is_foreign(&self) -> bool {
        self.colormap.is_none()
    }

    pub(super) fn facts(&self) -> Result<Facts> {
        let root = self.x11.screen.root;
        self.x11.request("GetGeometry", |xcb| Facts::read(xcb, &self.atoms, root, self.id))
    }

    /// See [`Probe::wait`].
    pub(super) fn wait_for_manager(&self) -> Result<bool> {
        self.probe.wait(&self.x11)
    }

    /// Sets a property to items of `bits` bits, or deletes it if there are none.
    fn set(&self, name: u32, kind: u32, bits: u8, bytes: &[u8]) -> Result<()> {
        let count = bytes.len() as u32 / u32::from(bits / 8);
        self.x11.request("ChangeProperty", |xcb| {
            let cookie = match count {
                0 => xcb.delete_property(self.id, name),
                _ => {
                    xcb.change_property(PropMode::REPLACE, self.id, name, kind, bits, count, bytes)
                }
            };
            Ok(cookie.map(|it| it.ignore_error())?)
        })
    }

    fn set_words(&self, name: u32, kind: impl Into<u32>, words: &[u32]) -> Result<()> {
        let bytes: Vec<_> = words.iter().flat_map(|word| word.to_ne_bytes()).collect();
        self.set(name, kind.into(), 32, &bytes)
    }

    fn set_text(&self, name: impl Into<u32>, kind: impl Into<u32>, text: &[u8]) -> Result<()> {
        self.set(name.into(), kind.into(), 8, text)
    }

    fn tell_manager(&self, event: impl Into<[u8; 32]>) -> Result<()> {
        let mask = EventMask::SUBSTRUCTURE_REDIRECT | EventMask::SUBSTRUCTURE_NOTIFY;
        self.x11.request("SendEvent", |xcb| {
            Ok(xcb.send_event(false, self.x11.screen.root, mask, event.into())?.check()?)
        })
    }

    fn message(&self, kind: u32, data: [u32; 5]) -> Result<()> {
        self.tell_manager(ClientMessageEvent::new(32, self.id, kind, data))
    }

    /// Says whose window it is, and how it wants to be treated (ICCCM 4.1.2).
    fn introduce(&self, spec: &WindowSpec) -> Result<()> {
        let atoms = &self.atoms;
        let class = format!("{0}\0{0}\0", spec.app_id);
        self.set_text(AtomEnum::WM_CLASS, AtomEnum::STRING, class.as_bytes())?;
        // A process id means something only with its machine's name.
        let system = rustix::system::uname();
        self.set_text(AtomEnum::WM_CLIENT_MACHINE, AtomEnum::STRING, system.nodename().to_bytes())?;
        self.set_words(atoms._NET_WM_PID, AtomEnum::CARDINAL, &[std::process::id()])?;
        if spec.close_requests {
            self.set_words(atoms.WM_PROTOCOLS, AtomEnum::ATOM, &[atoms.WM_DELETE_WINDOW])?;
        }
        if !spec.decorated {
            self.set_words(atoms._MOTIF_WM_HINTS, atoms._MOTIF_WM_HINTS, &UNDECORATED)?;
        }
        let (input, initial_state) = (Some(true), Some(WmHintsState::Normal));
        let hints = WmHints { input, initial_state, ..WmHints::new() };
        self.x11.request("WM_HINTS", |xcb| Ok(hints.set(xcb, self.id)?.check()?))
    }

    pub(super) fn set_title(&self, title: &str) -> Result<()> {
        let names = [AtomEnum::WM_NAME.into(), self.atoms._NET_WM_NAME];
        if !self.is_foreign() {
            self.x11.forget_changes(self.id, &names);
        }
        let set = |name: u32| self.set_text(name, self.atoms.UTF8_STRING, title.as_bytes());
        names.into_iter().try_for_each(set)
    }

    pub(super) fn set_limits(&self, (min, max): Limits, home: Region) -> Result<()> {
        let signed = |(width, height): (u32, u32)| (width.cast_signed(), height.cast_signed());
        let position = (WmSizeHintsSpecification::ProgramSpecified, home.x, home.y);
        let hints = WmSizeHints {
            position: ((home.x, home.y) != (0, 0)).then_some(position),
            min_size: (min != (0, 0)).then(|| signed(min)),
            max_size: max.map(signed),
            ..WmSizeHints::new()
        };
        self.x11
            .request("WM_NORMAL_HINTS", |xcb| Ok(hints.set_normal_hints(xcb, self.id)?.check()?))
    }

    pub(super) fn configure(&self, size: (u32, u32), place: Option<Region>) -> Result<()> {
        let (x, y) = place.map(|it| (it.x, it.y)).unzip();
        let aux = ConfigureWindowAux::new().x(x).y(y).width(size.0).height(size.1);
        self.x11
            .request("ConfigureWindow", |xcb| Ok(xcb.configure_window(self.id, &aux)?.check()?))
    }

    /// Leaves the states for a window manager to find when it takes the window on.
    pub(super) fn set_first_states(&self, wishes: Wishes) -> Result<()> {
        let mut states = Vec::new();
        states.extend(wishes.fullscreen.then_some(self.atoms._NET_WM_STATE_FULLSCREEN));
        states.extend(wishes.maximized.then(|| self.atoms.maximized()).into_iter().flatten());
        self.set_words(self.atoms._NET_WM_STATE, AtomEnum::ATOM, &states)
    }

    /// Asks to add or remove two states of a managed window. The second may be 0.
    pub(super) fn change_states(&self, [first, second]: [u32; 2], add: bool) -> Result<()> {
        self.message(self.atoms._NET_WM_STATE, [add.into(), first, second, APPLICATION, 0])
    }

    pub(super) fn map(&self) -> Result<()> {
        self.x11.request("MapWindow", |xcb| Ok(xcb.map_window(self.id)?.check()?))
    }

    pub(super) fn activate(&self) -> Result<()> {
        self.message(self.atoms._NET_ACTIVE_WINDOW, [APPLICATION, x11rb::CURRENT_TIME, 0, 0, 0])
    }

    pub(super) fn iconify(&self) -> Result<()> {
        self.message(self.atoms.WM_CHANGE_STATE, [ICONIC, 0, 0, 0, 0])
    }

    /// Unmapping tells the window manager nothing of a window that is iconic or has yet to be
    /// mapped, so a made-up event follows (ICCCM 4.1.4).
    pub(super) fn withdraw(&self) -> Result<()> {
        self.x11.request("UnmapWindow", |xcb| Ok(xcb.unmap_window(self.id)?.check()?))?;
        self.tell_manager(UnmapNotifyEvent {
            response_type: UNMAP_NOTIFY_EVENT,
            sequence: 0,
            event: self.x11.screen.root,
            window: self.id,
            from_configure: false,
        })
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // This fails only if the window or the server has gone already.
        let _ = self.x11.request("DestroyWindow", |xcb| {
            if let Some(probe) = self.probe.window() {
                xcb.destroy_window(probe)?.ignore_error();
            }
            let Some(colormap) = self.colormap else { return Ok(()) };
            xcb.free_colormap(colormap)?.ignore_error();
            Ok(xcb.destroy_window(self.id)?.check()?)
        });
        if !self.is_foreign() {
            self.x11.forget_changes(self.id, &[]);
        }
    }
}
