//! A `wl_surface`, ours or the program's, with its extensions.

use std::rc::Rc;

use raw_window_handle::RawWindowHandle;
use wayland_client::Proxy;
use wayland_client::backend::ObjectId;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_protocols::wp::fractional_scale::v1::client::wp_fractional_scale_v1::WpFractionalScaleV1;
use wayland_protocols::wp::viewporter::client::wp_viewport::WpViewport;

use super::connection::Connection;
use super::geometry::Geometry;
use super::protocol::{Globals, Key};
use crate::backend::WindowSpec;
use crate::{Error, Result};

/// Destroyed on drop unless it is foreign.
pub(super) struct Base {
    pub(super) surface: WlSurface,
    pub(super) foreign: bool,
    viewport: Option<WpViewport>,
    fractional: Option<WpFractionalScaleV1>,
    pub(super) key: Key,
    pub(super) globals: Globals,
    pub(super) connection: Rc<Connection>,
}

pub(super) fn missing(global: &str) -> Error {
    Error::Unsupported(format!("the compositor does not offer {global}, which windows need"))
}

impl Base {
    pub(super) fn new(
        connection: &Rc<Connection>,
        globals: Globals,
        key: Key,
        spec: &WindowSpec,
    ) -> Result<Self> {
        let (queue, connection) = (&connection.handle, connection.clone());
        let Some(handle) = spec.foreign() else {
            let compositor = globals.compositor.as_ref().ok_or_else(|| missing("wl_compositor"))?;
            let surface = compositor.create_surface(queue, key);
            if !spec.transparent {
                // This only spares the compositor the drawing of what lies behind.
                let all = compositor.create_region(queue, ());
                all.add(0, 0, i32::MAX, i32::MAX);
                surface.set_opaque_region(Some(&all));
                all.destroy();
            }
            let viewport =
                globals.viewporter.as_ref().map(|it| it.get_viewport(&surface, queue, ()));
            let fractional = globals.fractional_scale.as_ref().filter(|_| viewport.is_some());
            let fractional = fractional.map(|it| it.get_fractional_scale(&surface, queue, key));
            return Ok(Self {
                surface,
                foreign: false,
                viewport,
                fractional,
                key,
                globals,
                connection,
            });
        };
        let wrong =
            || Error::BadMatch("a Wayland backend can draw only into a wl_surface".to_owned());
        let RawWindowHandle::Wayland(handle) = handle else { return Err(wrong()) };
        // SAFETY: the program vouched for the surface when it gave it to the builder.
        let id =
            unsafe { ObjectId::from_ptr(WlSurface::interface(), handle.surface.as_ptr().cast()) };
        let surface =
            id.and_then(|id| WlSurface::from_id(&connection.wire, id)).map_err(|_| wrong())?;
        Ok(Self {
            surface,
            foreign: true,
            viewport: None,
            fractional: None,
            key,
            globals,
            connection,
        })
    }

    pub(super) fn has_viewport(&self) -> bool {
        self.viewport.is_some()
    }

    /// Whether the scale is to be an output's, for want of a word from the compositor.
    pub(super) fn follows_outputs(&self) -> bool {
        self.fractional.is_none() && (self.has_viewport() || self.surface.version() >= 3)
    }

    /// Says how the next buffer maps to logical units.
    pub(super) fn set_geometry(&self, Geometry { logical: (width, height), scale, .. }: Geometry) {
        match &self.viewport {
            Some(viewport) => viewport.set_destination(width.cast_signed(), height.cast_signed()),
            None if self.foreign || self.surface.version() < 3 => {}
            None => self.surface.set_buffer_scale(scale as i32),
        }
    }
}

impl Drop for Base {
    fn drop(&mut self) {
        self.viewport.iter().for_each(WpViewport::destroy);
        self.fractional.iter().for_each(WpFractionalScaleV1::destroy);
        if !self.foreign {
            self.surface.destroy();
        }
        // If the compositor has gone, so has the surface.
        let _ = self.connection.flush();
    }
}
