//! What the X server says of a window now. Events only tell when to ask, since each is already old.

use x11rb::errors::ReplyOrIdError;
use x11rb::protocol::xproto::{AtomEnum, ConnectionExt, EventMask, GetPropertyReply, MapState};
use x11rb::xcb_ffi::XCBConnection;

use crate::WindowState;
use crate::x11::Atoms;

/// The values of `WM_STATE` (ICCCM 4.1.3.1).
const WITHDRAWN: u32 = 0;
pub(super) const ICONIC: u32 = 3;

/// Who answers a window's requests.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Manager {
    /// The server itself, as on many kiosks.
    None,
    /// A window manager that knows nothing of fullscreen.
    Plain,
    Ewmh,
}

#[derive(Clone, Copy)]
pub(super) struct Facts {
    pub(super) manager: Manager,
    pub(super) size: (u32, u32),
    pub(super) map_state: MapState,
    /// Whether the window manager has taken it on, and has yet to let go.
    pub(super) is_managed: bool,
    /// Whether that keeps it off the screen, for whatever reason.
    pub(super) is_iconic: bool,
    /// Means nothing unless it is managed.
    pub(super) state: WindowState,
    pub(super) is_focused: bool,
}

fn words(property: &GetPropertyReply) -> Vec<u32> {
    property.value32().into_iter().flatten().collect()
}

impl Facts {
    /// Takes one round trip.
    pub(super) fn read(
        xcb: &XCBConnection,
        atoms: &Atoms,
        root: u32,
        window: u32,
    ) -> Result<Self, ReplyOrIdError> {
        let property = |window, name| xcb.get_property(false, window, name, AtomEnum::ANY, 0, 64);
        let geometry = xcb.get_geometry(window)?;
        let attributes = xcb.get_window_attributes(window)?;
        let icccm = property(window, atoms.WM_STATE)?;
        let ewmh = property(window, atoms._NET_WM_STATE)?;
        let root_attributes = xcb.get_window_attributes(root)?;
        let check = property(root, atoms._NET_SUPPORTING_WM_CHECK)?;
        let focus = xcb.get_input_focus()?;

        let (geometry, ewmh) = (geometry.reply()?, words(&ewmh.reply()?));
        let icccm = words(&icccm.reply()?).first().copied().unwrap_or(WITHDRAWN);
        // The property outlives a window manager that has crashed. Its hold on the root does not.
        let listeners = root_attributes.reply()?.all_event_masks;
        let manager = match check.reply()?.value_len {
            _ if !listeners.contains(EventMask::SUBSTRUCTURE_REDIRECT) => Manager::None,
            0 => Manager::Plain,
            _ => Manager::Ewmh,
        };
        Ok(Self {
            manager,
            size: (geometry.width.into(), geometry.height.into()),
            map_state: attributes.reply()?.map_state,
            is_managed: manager != Manager::None && icccm != WITHDRAWN,
            is_iconic: icccm == ICONIC,
            state: WindowState {
                fullscreen: ewmh.contains(&atoms._NET_WM_STATE_FULLSCREEN),
                maximized: atoms.maximized().iter().all(|it| ewmh.contains(it)),
                minimized: match manager {
                    Manager::None => false,
                    Manager::Plain => icccm == ICONIC,
                    // A window on another workspace is iconic too, and one that is rolled up is hidden.
                    Manager::Ewmh => {
                        ewmh.contains(&atoms._NET_WM_STATE_HIDDEN)
                            && !ewmh.contains(&atoms._NET_WM_STATE_SHADED)
                    }
                },
            },
            is_focused: focus.reply()?.focus == window,
        })
    }

    pub(super) fn is_withdrawn(&self) -> bool {
        !self.is_managed && self.map_state == MapState::UNMAPPED
    }

    pub(super) fn is_minimized(&self) -> bool {
        self.is_managed && self.state.minimized
    }

    /// A compositing window manager keeps a minimised window mapped.
    pub(super) fn is_visible(&self) -> bool {
        self.map_state != MapState::UNMAPPED && !self.is_minimized()
    }
}
