//! An X11 window, ours or the program's, around a GLX or EGL surface.

use std::cell::Cell;
use std::ffi::c_ulong;
use std::rc::Rc;

use raw_window_handle::{RawWindowHandle, XlibWindowHandle};
use x11rb::connection::Connection as _;
use x11rb::properties::{WmSizeHints, WmSizeHintsSpecification};
use x11rb::protocol::xproto::{AtomEnum, ChangeWindowAttributesAux, ClientMessageEvent};
use x11rb::protocol::xproto::{ColormapAlloc, ConfigureWindowAux, ConnectionExt};
use x11rb::protocol::xproto::{CreateWindowAux, EventMask, PropMode, WindowClass};
use x11rb::wrapper::ConnectionExt as _;

use super::errors::Watch;
use super::xlib::{self, Event};
use super::{Atoms, Connection, Listener, window_id};
use crate::backend::{self, EventSink, Pacing, Server, Surface, Swap, WindowSpec};
use crate::{Error, Region, Result};

/// The GL surface of an X11 window.
pub(crate) trait Drawable {
    fn surface(&self) -> &dyn Surface;

    /// Starts afresh at the window's present size, and stays current if it was.
    fn renew(&self, window: u32) -> Result<()>;
}

pub(crate) struct Window {
    /// The size that the surface was made at.
    surface_size: Cell<(u32, u32)>,
    /// Whether the surface is new since the last swap, and so has the default swap interval.
    renewed: Cell<bool>,
    // The surface is dropped before its window.
    drawable: Box<dyn Drawable>,
    native: Native,
}

struct Native {
    id: u32,
    visual: u32,
    /// `None` for a foreign window, which is neither configured nor destroyed here.
    colormap: Option<u32>,
    atoms: Atoms,
    events: EventSink,
    /// Our last requests to resize and to map or unmap. Events from before them are stale.
    resized_at: Cell<c_ulong>,
    mapped_at: Cell<c_ulong>,
    shown: Cell<bool>,
    resizable: Cell<bool>,
    /// While fullscreen, the size to go back to.
    windowed_size: Cell<Option<(u32, u32)>>,
    /// The output to appear on, or the one that the window is on.
    home: Cell<Region>,
    destroyed: Cell<bool>,
    watch: Watch,
    x11: Rc<Connection>,
}

impl Window {
    /// Makes or adopts a window, and has `surface` make the GL surface for its id.
    pub(crate) fn create(
        x11: &Rc<Connection>,
        spec: &WindowSpec,
        surface: impl FnOnce(u32) -> Result<Box<dyn Drawable>>,
    ) -> Result<Box<dyn backend::Window>> {
        let (atoms, outputs) = (x11.atoms()?, x11.outputs()?);
        let output = outputs.iter().find(|it| Some(&it.name) == spec.output.as_ref());
        let output = output.or(outputs.first());
        let home = output.map(|output| output.area).unwrap_or_default();
        spec.events.output(output.cloned());
        let (id, colormap) = match spec.foreign() {
            Some(handle) => (adopt(x11, window_id(handle)?, &spec.events)?, None),
            None => create(x11, spec, home, atoms).map(|(id, colormap)| (id, Some(colormap)))?,
        };
        let native = Native {
            id,
            visual: spec.surface.config.native_visual,
            colormap,
            atoms,
            events: spec.events.clone(),
            resized_at: Cell::new(0),
            mapped_at: Cell::new(0),
            shown: Cell::new(colormap.is_none()),
            resizable: Cell::new(true),
            windowed_size: Cell::new(None),
            home: Cell::new(home),
            destroyed: Cell::new(false),
            watch: Watch::new(x11.display(), id),
            x11: x11.clone(),
        };
        let (surface_size, renewed) = (Cell::new(spec.events.size()), Cell::new(false));
        let window = Rc::new(Self { surface_size, renewed, drawable: surface(id)?, native });
        x11.listen(Rc::<Self>::downgrade(&window));
        Ok(Box::new(window))
    }

    /// Makes the next frame the size of the window. Mesa's software drivers notice a new size only
    /// after a swap, and so would show it a frame late.
    fn follow_size(&self) -> Result<()> {
        let Native { id, x11, events, .. } = &self.native;
        let real = x11.request("GetGeometry", |xcb| Ok(xcb.get_geometry(*id)?.reply()?))?;
        let size = (real.width.into(), real.height.into());
        if self.surface_size.replace(size) != size {
            self.renewed.set(true);
            self.drawable.renew(*id)?;
            events.dirty(Region::of_size(size));
        }
        Ok(())
    }
}

fn create(x11: &Connection, spec: &WindowSpec, home: Region, atoms: Atoms) -> Result<(u32, u32)> {
    let (config, (width, height)) = (spec.surface.config, spec.surface.size);
    let (visual, root) = (config.native_visual, x11.screen.root);
    let depth = x11.depth_of(visual).ok_or(Error::BadConfig { id: config.id })?;
    x11.request("CreateWindow", |xcb| {
        let (id, colormap) = (xcb.generate_id()?, xcb.generate_id()?);
        xcb.create_colormap(ColormapAlloc::NONE, colormap, root, visual)?.ignore_error();
        // A window whose depth is not its parent's cannot inherit the border or the colormap.
        let mask = EventMask::from(crate::Window::X11_EVENT_MASK);
        let aux = CreateWindowAux::new().colormap(colormap).border_pixel(0).event_mask(mask);
        let (x, y, w, h) = (home.x as i16, home.y as i16, width as u16, height as u16);
        xcb.create_window(depth, id, root, x, y, w, h, 0, WindowClass::INPUT_OUTPUT, visual, &aux)?
            .check()?;
        let close = [atoms.WM_DELETE_WINDOW];
        xcb.change_property32(PropMode::REPLACE, id, atoms.WM_PROTOCOLS, AtomEnum::ATOM, &close)?
            .ignore_error();
        Ok((id, colormap))
    })
}

fn adopt(x11: &Connection, id: u32, events: &EventSink) -> Result<u32> {
    let geometry = x11.request("ChangeWindowAttributes", |xcb| {
        let theirs = xcb.get_window_attributes(id)?.reply()?.your_event_mask;
        let mask = theirs | EventMask::from(crate::Window::X11_EVENT_MASK);
        xcb.change_window_attributes(id, &ChangeWindowAttributesAux::new().event_mask(mask))?
            .check()?;
        Ok(xcb.get_geometry(id)?.reply()?)
    })?;
    events.resized((geometry.width.into(), geometry.height.into()));
    // The program may never pass on the event that says when the window is mapped.
    events.visible(true);
    Ok(id)
}

impl Native {
    /// Tells the window manager whether the size may differ from `size`.
    fn set_size_hints(&self, size: (u32, u32)) -> Result<()> {
        let fixed = !self.resizable.get() && self.windowed_size.get().is_none();
        let limit = fixed.then_some((size.0.cast_signed(), size.1.cast_signed()));
        let home = self.home.get();
        let position = ((home.x, home.y) != (0, 0)).then_some((
            WmSizeHintsSpecification::ProgramSpecified,
            home.x,
            home.y,
        ));
        let hints =
            WmSizeHints { position, min_size: limit, max_size: limit, ..WmSizeHints::new() };
        self.x11
            .request("WM_NORMAL_HINTS", |xcb| Ok(hints.set_normal_hints(xcb, self.id)?.check()?))
    }

    fn configure(&self, size: (u32, u32), place: ConfigureWindowAux) -> Result<()> {
        self.set_size_hints(size)?;
        self.x11.request("ConfigureWindow", |xcb| {
            let cookie = xcb.configure_window(self.id, &place.width(size.0).height(size.1))?;
            self.resized_at.set(cookie.sequence_number() as c_ulong);
            Ok(cookie.check()?)
        })?;
        self.events.resized(size);
        Ok(())
    }

    /// Asks the window manager for fullscreen, as EWMH says. Returns whether there is one.
    fn ask_for_fullscreen(&self, fullscreen: bool) -> Result<bool> {
        let Atoms { _NET_WM_STATE: state, _NET_WM_STATE_FULLSCREEN: full, .. } = self.atoms;
        let root = self.x11.screen.root;
        self.x11.request("_NET_WM_STATE", |xcb| {
            if self.shown.get() {
                let message =
                    ClientMessageEvent::new(32, self.id, state, [fullscreen.into(), full, 0, 1, 0]);
                let mask = EventMask::SUBSTRUCTURE_REDIRECT | EventMask::SUBSTRUCTURE_NOTIFY;
                xcb.send_event(false, root, mask, message)?.check()?;
            } else {
                let states = fullscreen.then_some(full);
                xcb.change_property32(
                    PropMode::REPLACE,
                    self.id,
                    state,
                    AtomEnum::ATOM,
                    states.as_slice(),
                )?
                .check()?;
            }
            let check = self.atoms._NET_SUPPORTING_WM_CHECK;
            Ok(xcb.get_property(false, root, check, AtomEnum::WINDOW, 0, 1)?.reply()?.value_len > 0)
        })
    }

    /// Reports, once, that another client has destroyed the window.
    fn vanish(&self) {
        if !self.destroyed.replace(true) {
            self.events.visible(false);
            self.events.close_requested();
        }
    }

    fn moved(&self, area: Region) {
        let outputs = self.x11.outputs.borrow();
        let overlap = |it: Region| u64::from(it.width) * u64::from(it.height);
        let touched =
            outputs.iter().filter_map(|it| Some((it, overlap(it.area.intersection(area)?))));
        if let Some((output, _)) = touched.max_by_key(|&(_, overlap)| overlap)
            && self.home.replace(output.area) != output.area
        {
            self.events.output(Some(output.clone()));
        }
    }
}

impl Listener for Window {
    fn hear(&self, event: &Event) {
        if self.native.hear(event).is_some_and(|size| size != self.surface_size.get())
            && let Err(error) = self.follow_size()
        {
            log::debug!("cannot follow a window's size: {error}");
        }
    }
}

impl Native {
    /// Reports an event, if it is this window's. Gives the size, if the event states it.
    fn hear(&self, event: &Event) -> Option<(u32, u32)> {
        // SAFETY: every field of the union is plain data.
        let (any, expose, configure, message) =
            unsafe { (event.any, event.expose, event.configure, event.message) };
        let rect = |[x, y, w, h]: [i32; 4]| Region::new(x, y, w.unsigned_abs(), h.unsigned_abs());
        let is_ours = |window| window == c_ulong::from(self.id);
        match any.kind {
            _ if !is_ours(any.window) => {}
            xlib::EXPOSE => self.events.dirty(rect(expose.area)),
            xlib::CLIENT_MESSAGE
                if message.message_type == c_ulong::from(self.atoms.WM_PROTOCOLS)
                    && message.data[0] == c_ulong::from(self.atoms.WM_DELETE_WINDOW) =>
            {
                self.events.close_requested();
            }
            // The rest may be about a child.
            _ if !is_ours(configure.window) => {}
            xlib::CONFIGURE_NOTIFY if any.serial >= self.resized_at.get() => {
                let area = rect(configure.area);
                self.events.resized((area.width, area.height));
                // Only the window manager's own notice gives the place on the desktop (ICCCM 4.1.5).
                if any.send_event != 0 {
                    self.moved(area);
                }
                return Some((area.width, area.height));
            }
            xlib::MAP_NOTIFY | xlib::UNMAP_NOTIFY if any.serial >= self.mapped_at.get() => {
                self.events.visible(any.kind == xlib::MAP_NOTIFY);
            }
            xlib::DESTROY_NOTIFY => self.vanish(),
            _ => {}
        }
        None
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        let Some(colormap) = self.colormap else { return };
        // This fails only if the window or the server has gone already.
        let _ = self.x11.request("DestroyWindow", |xcb| {
            xcb.free_colormap(colormap)?.ignore_error();
            Ok(xcb.destroy_window(self.id)?.check()?)
        });
    }
}

impl backend::Window for Rc<Window> {
    fn surface(&self) -> &dyn Surface {
        self.drawable.surface()
    }

    fn present(&self, _: u64, swap: Swap<'_>) -> Result<Pacing> {
        self.native.x11.check()?;
        if self.renewed.take() {
            self.surface().set_throttled(self.native.events.is_throttled());
        }
        let swapped = self.surface().swap(swap);
        // The event that says so may be on its way, or go to a program that does not pass it on.
        if self.native.watch.is_gone() {
            self.native.vanish()
        } else {
            swapped?
        }
        self.native.x11.check().map(|()| Pacing::Timer)
    }

    fn set_visible(&self, visible: bool) -> Result<()> {
        let native = &self.native;
        native.x11.request("MapWindow", |xcb| {
            let cookie =
                if visible { xcb.map_window(native.id)? } else { xcb.unmap_window(native.id)? };
            native.mapped_at.set(cookie.sequence_number() as c_ulong);
            Ok(cookie.check()?)
        })?;
        native.shown.set(visible);
        native.events.visible(visible);
        Ok(())
    }

    fn resize(&self, size: (u32, u32)) -> Result<()> {
        let native = &self.native;
        match (native.colormap, native.windowed_size.get()) {
            (None, _) => native.events.resized(size),
            (_, Some(_)) => native.windowed_size.set(Some(size)),
            _ => native.configure(size, ConfigureWindowAux::new())?,
        }
        self.follow_size()
    }

    fn set_title(&self, title: &str) -> Result<()> {
        let Native { id, atoms, x11, .. } = &self.native;
        x11.request("ChangeProperty", |xcb| {
            for name in [AtomEnum::WM_NAME.into(), atoms._NET_WM_NAME] {
                xcb.change_property8(
                    PropMode::REPLACE,
                    *id,
                    name,
                    atoms.UTF8_STRING,
                    title.as_bytes(),
                )?
                .ignore_error();
            }
            Ok(())
        })
    }

    fn set_resizable(&self, resizable: bool) -> Result<()> {
        self.native.resizable.set(resizable);
        match self.native.colormap {
            Some(_) => self.native.set_size_hints(self.native.events.size()),
            None => Ok(()),
        }
    }

    fn set_fullscreen(&self, fullscreen: bool) -> Result<()> {
        let native = &self.native;
        if native.windowed_size.get().is_some() == fullscreen {
            return Ok(());
        }
        let windowed = native.windowed_size.replace(fullscreen.then(|| native.events.size()));
        let home = native.home.get();
        let size = windowed.unwrap_or((home.width, home.height));
        native.set_size_hints(size)?;
        if !native.ask_for_fullscreen(fullscreen)? {
            // A kiosk often has no window manager.
            native.configure(size, ConfigureWindowAux::new().x(home.x).y(home.y))?;
        }
        self.follow_size()
    }

    fn raw_handle(&self) -> Option<RawWindowHandle> {
        let mut handle = XlibWindowHandle::new(self.native.id.into());
        handle.visual_id = self.native.visual.into();
        (!self.native.destroyed.get()).then(|| handle.into())
    }
}
