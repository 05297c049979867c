//! What makes a surface a window: an xdg-shell toplevel, ours or libdecor's. It exists while the
//! window is shown.

use wayland_client::protocol::wl_output::WlOutput;
use wayland_protocols::xdg::decoration::zv1::client::zxdg_toplevel_decoration_v1::{
    Mode, ZxdgToplevelDecorationV1,
};
use wayland_protocols::xdg::shell::client::{xdg_surface::XdgSurface, xdg_toplevel::XdgToplevel};

use super::base::{Base, missing};
use super::inbox::Inbox;
use super::libdecor::Frame;
use crate::Result;
use crate::wishes::Limits;

pub(super) enum Role {
    Plain {
        surface: XdgSurface,
        toplevel: XdgToplevel,
        decoration: Option<ZxdgToplevelDecorationV1>,
    },
    Framed(Frame),
}

impl Role {
    /// # Safety
    ///
    /// It is dropped before `base`.
    pub(super) unsafe fn new(base: &Base, inbox: &Inbox, decorated: bool) -> Result<Self> {
        let Base { globals, connection, key, .. } = base;
        let queue = &connection.handle;
        let shell = globals.shell.as_ref().ok_or_else(|| missing("xdg_wm_base"))?;
        if decorated
            && globals.decorations.is_none()
            && let Some(libdecor) = connection.load_libdecor()
            // SAFETY: the caller's promise, and `base` keeps the connection with its libdecor.
            && let Some(frame) = unsafe { libdecor.decorate(&base.surface, inbox) }
        {
            return Ok(Self::Framed(frame));
        }
        let surface = shell.get_xdg_surface(&base.surface, queue, *key);
        let toplevel = surface.get_toplevel(queue, *key);
        let decoration =
            globals.decorations.as_ref().map(|it| it.get_toplevel_decoration(&toplevel, queue, ()));
        // To promise decorations of our own is the only way to ask for none.
        let mode = if decorated { Mode::ServerSide } else { Mode::ClientSide };
        decoration.iter().for_each(|it| it.set_mode(mode));
        Ok(Self::Plain { surface, toplevel, decoration })
    }

    /// Makes the first commit. No buffer may be attached until the compositor has answered it.
    pub(super) fn map(&self, base: &Base, size: (u32, u32), limits: Limits) {
        match self {
            Self::Plain { .. } => {
                self.describe(size, limits);
                base.surface.commit();
            }
            Self::Framed(frame) => frame.map(),
        }
    }

    /// Gives the size and its limits, in logical units. They count from the next commit.
    pub(super) fn describe(&self, size: (u32, u32), limits @ (min, max): Limits) {
        match self {
            Self::Plain { toplevel, .. } => {
                let max = max.unwrap_or_default();
                toplevel.set_min_size(min.0.cast_signed(), min.1.cast_signed());
                toplevel.set_max_size(max.0.cast_signed(), max.1.cast_signed());
            }
            Self::Framed(frame) => frame.describe(size, limits),
        }
    }

    /// Says that the next commit answers a configure. libdecor has said so already.
    pub(super) fn acknowledge(&self, serial: u32) {
        if let Self::Plain { surface, .. } = self {
            surface.ack_configure(serial);
        }
    }

    pub(super) fn set_title(&self, title: &str) {
        match self {
            Self::Plain { toplevel, .. } => toplevel.set_title(title.to_owned()),
            Self::Framed(frame) => frame.set_title(title),
        }
    }

    pub(super) fn set_app_id(&self, id: &str) {
        match self {
            Self::Plain { toplevel, .. } => toplevel.set_app_id(id.to_owned()),
            Self::Framed(frame) => frame.set_app_id(id),
        }
    }

    pub(super) fn set_fullscreen(&self, fullscreen: bool, output: Option<&WlOutput>) {
        match (self, fullscreen) {
            (Self::Plain { toplevel, .. }, true) => toplevel.set_fullscreen(output),
            (Self::Plain { toplevel, .. }, false) => toplevel.unset_fullscreen(),
            (Self::Framed(frame), true) => frame.set_fullscreen(output),
            (Self::Framed(frame), false) => frame.unset_fullscreen(),
        }
    }

    pub(super) fn set_maximized(&self, maximized: bool) {
        match self {
            Self::Plain { toplevel, .. } if maximized => toplevel.set_maximized(),
            Self::Plain { toplevel, .. } => toplevel.unset_maximized(),
            Self::Framed(frame) => frame.set_maximized(maximized),
        }
    }

    pub(super) fn minimize(&self) {
        match self {
            Self::Plain { toplevel, .. } => toplevel.set_minimized(),
            Self::Framed(frame) => frame.minimize(),
        }
    }
}

impl Drop for Role {
    fn drop(&mut self) {
        if let Self::Plain { surface, toplevel, decoration } = self {
            decoration.iter().for_each(ZxdgToplevelDecorationV1::destroy);
            toplevel.destroy();
            surface.destroy();
        }
    }
}
