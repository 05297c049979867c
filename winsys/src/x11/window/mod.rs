//! An X11 window, ours or the program's, around a GLX or EGL surface.

mod facts;
mod probe;
mod requests;
mod toplevel;

use std::cell::Cell;
use std::ffi::c_ulong;
use std::rc::Rc;

use raw_window_handle::{RawWindowHandle, XlibWindowHandle};
use x11rb::protocol::xproto::ConnectionExt;

use super::errors::Watch;
use super::xlib::{self, Event};
use super::{Connection, Listener, window_id};
use crate::backend::{self, Pacing, Server, Surface, Swap, WindowSpec};
use crate::{Output, Region, Result};
use requests::Handle;
use toplevel::Toplevel;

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
    visual: u32,
    destroyed: Cell<bool>,
    // The surface is dropped before its window.
    drawable: Box<dyn Drawable>,
    watch: Watch,
    toplevel: Toplevel,
}

impl Window {
    /// Makes or adopts a window, and has `surface` make the GL surface for its id.
    pub(crate) fn create(
        x11: &Rc<Connection>,
        spec: &WindowSpec,
        surface: impl FnOnce(u32) -> Result<Box<dyn Drawable>>,
    ) -> Result<Box<dyn backend::Window>> {
        x11.watch_outputs()?;
        let outputs = x11.outputs()?;
        let output = outputs.iter().find(|it| Some(&it.name) == spec.output.as_ref());
        let output = output.or(outputs.first());
        let home = output.map(|output| output.area).unwrap_or_default();
        spec.events.output(output.cloned());
        spec.events.outputs(&outputs);
        let handle = match spec.foreign() {
            Some(handle) => Handle::adopt(x11, window_id(handle)?)?,
            None => Handle::create(x11, spec, home)?,
        };
        let toplevel = Toplevel::new(handle, spec.events.clone(), home)?;
        let watch = Watch::new(x11.display(), toplevel.handle.id);
        let window = Rc::new(Self {
            surface_size: Cell::new(spec.events.size()),
            renewed: Cell::new(false),
            visual: spec.surface.config.native_visual,
            destroyed: Cell::new(false),
            drawable: surface(toplevel.handle.id)?,
            watch,
            toplevel,
        });
        x11.listen(Rc::<Self>::downgrade(&window));
        Ok(Box::new(window))
    }

    /// Makes the next frame the size of the window. Mesa's software drivers notice a new size only
    /// after a swap, and so would show it a frame late.
    fn follow_size(&self) -> Result<()> {
        let Toplevel { handle: Handle { id, x11, .. }, events, .. } = &self.toplevel;
        if self.surface_size.get() == events.size() {
            return x11.check();
        }
        let real = x11.request("GetGeometry", |xcb| Ok(xcb.get_geometry(*id)?.reply()?))?;
        let size = (real.width.into(), real.height.into());
        if self.surface_size.replace(size) != size {
            self.renewed.set(true);
            self.drawable.renew(*id)?;
            events.dirty(Region::of_size(size));
        }
        Ok(())
    }

    /// Makes a request, any of which may bring a new size to light.
    fn ask(&self, request: impl FnOnce(&Toplevel) -> Result<()>) -> Result<()> {
        request(&self.toplevel).and_then(|()| self.follow_size())
    }

    /// Like [`ask`](Self::ask), for what is left to the owner of a foreign window.
    fn ask_if_ours(&self, request: impl FnOnce(&Toplevel) -> Result<()>) -> Result<()> {
        if self.toplevel.handle.is_foreign() { Ok(()) } else { self.ask(request) }
    }

    /// Reports, once, that another client has destroyed the window.
    fn vanish(&self) {
        if !self.destroyed.replace(true) {
            self.toplevel.events.visible(false);
            self.toplevel.events.close_requested();
        }
    }

    /// Moves home to the output that has the most of `area`, else to the first.
    fn find_home(&self, area: Region, outputs: &[Output]) {
        let overlap = |output: &&Output| {
            output.area.intersection(area).map(|it| u64::from(it.width) * u64::from(it.height))
        };
        if let Some(output) = outputs.iter().rev().max_by_key(overlap) {
            self.toplevel.events.output(Some(output.clone()));
            if let Err(error) = self.toplevel.move_home(output.area) {
                log::debug!("cannot fill a window's new output: {error}");
            }
        }
    }

    /// Reports what an event says by itself. Returns whether to ask the server for the rest.
    fn take_note(&self, event: &Event) -> bool {
        // SAFETY: every field of the union is plain data.
        let (any, expose, configure, message, property) =
            unsafe { (event.any, event.expose, event.configure, event.message, event.property) };
        let Toplevel { handle: Handle { id, atoms, x11, .. }, events, .. } = &self.toplevel;
        let rect = |[x, y, w, h]: [i32; 4]| Region::new(x, y, w.unsigned_abs(), h.unsigned_abs());
        let is = |value, ours: u32| value == c_ulong::from(ours);
        match any.kind {
            _ if !is(any.window, *id) => {}
            xlib::EXPOSE => events.dirty(rect(expose.area)),
            xlib::FOCUS_IN | xlib::FOCUS_OUT => return true,
            xlib::PROPERTY_NOTIFY => {
                return is(property.name, atoms._NET_WM_STATE) || is(property.name, atoms.WM_STATE);
            }
            xlib::CLIENT_MESSAGE
                if is(message.message_type, atoms.WM_PROTOCOLS)
                    && is(message.data[0], atoms.WM_DELETE_WINDOW) =>
            {
                events.close_requested();
            }
            // The rest may be about a child.
            _ if !is(configure.window, *id) => {}
            xlib::CONFIGURE_NOTIFY => {
                let area = rect(configure.area);
                // Only the window manager's own notice gives the place on the desktop (ICCCM 4.1.5).
                if any.send_event != 0 {
                    self.find_home(area, &x11.outputs.borrow());
                }
                let size = (area.width, area.height);
                return size != events.size() || size != self.surface_size.get();
            }
            xlib::MAP_NOTIFY | xlib::UNMAP_NOTIFY => return true,
            xlib::DESTROY_NOTIFY => self.vanish(),
            _ => {}
        }
        false
    }
}

impl Listener for Window {
    fn hear(&self, event: &Event) {
        // SAFETY: every field of the union is plain data.
        let is_about_mapping =
            matches!(unsafe { event.any }.kind, xlib::MAP_NOTIFY | xlib::UNMAP_NOTIFY);
        let look = |it: &Toplevel| {
            let facts = it.look()?;
            // Nothing else ends a foreign window's counting as shown.
            if is_about_mapping {
                it.events.visible(facts.is_visible());
            }
            Ok(())
        };
        if self.take_note(event)
            && let Err(error) = self.ask(look)
        {
            log::debug!("cannot follow a window: {error}");
        }
    }

    fn outputs_changed(&self, outputs: &[Output]) {
        self.toplevel.events.outputs(outputs);
        self.find_home(self.toplevel.home.get(), outputs);
    }
}

impl backend::Window for Rc<Window> {
    fn surface(&self) -> &dyn Surface {
        self.drawable.surface()
    }

    fn present(&self, _: u64, swap: Swap<'_>) -> Result<Pacing> {
        let Toplevel { handle: Handle { x11, .. }, events, .. } = &self.toplevel;
        x11.check()?;
        if self.renewed.take() {
            self.surface().set_throttled(events.is_throttled());
        }
        let swapped = self.surface().swap(swap);
        // The event that says so may be on its way, or go to a program that does not pass it on.
        if self.watch.is_gone() {
            self.vanish()
        } else {
            swapped?
        }
        x11.check().map(|()| Pacing::Timer)
    }

    fn set_visible(&self, visible: bool) -> Result<()> {
        self.ask(if visible { Toplevel::show } else { Toplevel::hide })
    }

    fn resize(&self, size: (u32, u32)) -> Result<()> {
        if self.toplevel.handle.is_foreign() {
            self.toplevel.events.resized(size);
            return self.follow_size();
        }
        self.ask(|it| it.reshape(Some(size), |_| {}))
    }

    fn set_title(&self, title: &str) -> Result<()> {
        self.toplevel.handle.set_title(title)
    }

    fn set_resizable(&self, resizable: bool) -> Result<()> {
        self.ask_if_ours(|it| it.reshape(None, |wishes| wishes.resizable = resizable))
    }

    fn set_min_size(&self, size: (u32, u32)) -> Result<()> {
        self.ask_if_ours(|it| it.reshape(None, |wishes| wishes.min_size = size))
    }

    fn set_fullscreen(&self, fullscreen: bool) -> Result<()> {
        self.ask(|it| it.set_fullscreen(fullscreen))
    }

    fn set_maximized(&self, maximized: bool) -> Result<()> {
        self.ask(|it| it.set_maximized(maximized))
    }

    fn minimize(&self) -> Result<()> {
        self.ask(Toplevel::minimize)
    }

    fn raw_handle(&self) -> Option<RawWindowHandle> {
        let mut handle = XlibWindowHandle::new(self.toplevel.handle.id.into());
        handle.visual_id = self.visual.into();
        (!self.destroyed.get()).then(|| handle.into())
    }
}
