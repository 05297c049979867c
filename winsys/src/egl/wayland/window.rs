//! A Wayland surface, ours or the program's, with its xdg-shell role and its frame callbacks.
//!
//! Event handlers only note what the compositor wants. [`Window::settle`] acts on it during
//! dispatch, so that the size never changes between the drawing of a frame and its swap.

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;
use std::rc::Rc;
use std::time::{Duration, Instant};

use raw_window_handle::{RawWindowHandle, WaylandWindowHandle};
use wayland_client::Proxy;
use wayland_client::backend::ObjectId;
use wayland_client::protocol::{
    wl_callback::WlCallback, wl_output::WlOutput, wl_surface::WlSurface,
};
use wayland_egl::WlEglSurface;
use wayland_protocols::wp::fractional_scale::v1::client::wp_fractional_scale_v1::WpFractionalScaleV1;
use wayland_protocols::wp::viewporter::client::wp_viewport::WpViewport;
use wayland_protocols::xdg::decoration::zv1::client::zxdg_toplevel_decoration_v1::{
    Mode, ZxdgToplevelDecorationV1,
};
use wayland_protocols::xdg::shell::client::{xdg_surface::XdgSurface, xdg_toplevel::XdgToplevel};

use super::Connection;
use super::geometry::Geometry;
use super::protocol::{Globals, Key, Monitor};
use crate::backend::{self, EventSink, Pacing, Surface as _, Swap, WindowSpec};
use crate::egl::{Context, surface::Surface};
use crate::{Error, Result, clock};

/// How long a swap waits for the last frame's callback, which a covered surface never gets.
const THROTTLE_LIMIT: Duration = Duration::from_millis(100);
/// How long the compositor may take over a window's first configure.
const CONFIGURE_LIMIT: Duration = Duration::from_secs(30);

/// What the compositor asks of a toplevel.
#[derive(Clone, Copy, Default)]
pub(super) struct Configure {
    /// In logical units. A side of 0 is ours to choose.
    pub(super) size: (u32, u32),
    /// Whether the size must be obeyed.
    pub(super) imposed: bool,
    pub(super) suspended: bool,
}

/// What makes a surface a window. It exists while the window is shown.
struct Role {
    surface: XdgSurface,
    toplevel: XdgToplevel,
    decoration: Option<ZxdgToplevelDecorationV1>,
}

impl Drop for Role {
    fn drop(&mut self) {
        self.decoration.iter().for_each(ZxdgToplevelDecorationV1::destroy);
        self.toplevel.destroy();
        self.surface.destroy();
    }
}

/// The `wl_surface` and its extensions, destroyed on drop unless foreign.
struct Base {
    surface: WlSurface,
    foreign: bool,
    viewport: Option<WpViewport>,
    fractional: Option<WpFractionalScaleV1>,
    connection: Rc<Connection>,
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

/// A frame callback. It has no destructor request, and one that never fires would leak.
struct Callback(WlCallback);

impl Drop for Callback {
    fn drop(&mut self) {
        if let Some(backend) = self.0.backend().upgrade() {
            // One that has fired is gone already.
            let _ = backend.destroy_object(&self.0.id());
        }
    }
}

/// The frame callback that has yet to come.
#[derive(Clone, Copy)]
struct Awaited {
    frame: u64,
    /// The last frame swapped without waiting for it.
    last: u64,
}

pub(super) struct Window {
    pub(super) events: EventSink,
    pub(super) entered: RefCell<Vec<WlOutput>>,
    pub(super) wanted_scale: Cell<f64>,
    pub(super) proposed: Cell<Configure>,
    /// A whole configure, with its serial, that has yet to be acknowledged.
    pub(super) pending: Cell<Option<(u32, Configure)>>,
    key: Key,
    globals: Globals,
    output: Option<WlOutput>,
    title: RefCell<String>,
    resizable: Cell<bool>,
    fullscreen: Cell<bool>,
    geometry: Cell<Geometry>,
    /// The geometry that the compositor was last told.
    announced: Cell<Option<Geometry>>,
    /// While the compositor imposes a size, the geometry to go back to.
    floating: Cell<Option<Geometry>>,
    awaited: Cell<Option<Awaited>>,
    callback: Cell<Option<Callback>>,
    // Each of these needs the next to outlive it.
    egl: Surface,
    egl_window: WlEglSurface,
    role: RefCell<Option<Role>>,
    base: Base,
}

fn missing(global: &str) -> Error {
    Error::Unsupported(format!("the compositor does not offer {global}, which windows need"))
}

impl Base {
    fn new(
        connection: &Rc<Connection>,
        globals: &Globals,
        key: Key,
        spec: &WindowSpec,
    ) -> Result<Self> {
        let (queue, connection) = (&connection.handle, connection.clone());
        let Some(handle) = spec.foreign() else {
            let compositor = globals.compositor.as_ref().ok_or_else(|| missing("wl_compositor"))?;
            let surface = compositor.create_surface(queue, key);
            if !spec.transparent {
                // Without this, a config with alpha would let the desktop show through.
                let all = compositor.create_region(queue, ());
                all.add(0, 0, i32::MAX, i32::MAX);
                surface.set_opaque_region(Some(&all));
                all.destroy();
            }
            let viewport =
                globals.viewporter.as_ref().map(|it| it.get_viewport(&surface, queue, ()));
            let fractional = globals.fractional_scale.as_ref().filter(|_| viewport.is_some());
            let fractional = fractional.map(|it| it.get_fractional_scale(&surface, queue, key));
            return Ok(Self { surface, foreign: false, viewport, fractional, connection });
        };
        let wrong =
            || Error::BadMatch("a Wayland backend can draw only into a wl_surface".to_owned());
        let RawWindowHandle::Wayland(handle) = handle else { return Err(wrong()) };
        // SAFETY: the program vouched for the surface when it gave it to the builder.
        let id =
            unsafe { ObjectId::from_ptr(WlSurface::interface(), handle.surface.as_ptr().cast()) };
        let surface =
            id.and_then(|id| WlSurface::from_id(&connection.wire, id)).map_err(|_| wrong())?;
        Ok(Self { surface, foreign: true, viewport: None, fractional: None, connection })
    }
}

impl Window {
    pub(super) fn create(
        connection: &Rc<Connection>,
        context: Rc<Context>,
        spec: &WindowSpec,
    ) -> Result<Rc<Self>> {
        let mut state = connection.state.borrow_mut();
        let (key, globals) = (state.new_key(), state.globals.clone());
        let base = Base::new(connection, &globals, key, spec)?;
        let (config, size) = (spec.surface.config, spec.surface.size);
        let egl_window =
            WlEglSurface::new(base.surface.id(), size.0.cast_signed(), size.1.cast_signed())
                .map_err(|error| Error::platform("wl_egl_window_create", error))?;
        // SAFETY: it is a `wl_egl_window`, which is dropped after the surface.
        let egl = unsafe { Surface::window(context, &config, egl_window.ptr().cast_mut()) }?;

        let output = state.outputs.iter().find(|it| Some(&it.info.name) == spec.output.as_ref());
        spec.events.output(output.or(state.outputs.first()).map(|it| it.info.clone()));
        spec.events.visible(base.foreign);
        let window = Rc::new(Self {
            events: spec.events.clone(),
            entered: RefCell::default(),
            wanted_scale: Cell::new(1.0),
            proposed: Cell::default(),
            pending: Cell::new(None),
            key,
            globals,
            output: output.map(|it| it.proxy.clone()),
            title: RefCell::default(),
            resizable: Cell::new(false),
            fullscreen: Cell::new(false),
            geometry: Cell::new(Geometry::of_pixels(size, 1.0, true)),
            announced: Cell::new(None),
            floating: Cell::new(None),
            awaited: Cell::new(None),
            callback: Cell::new(None),
            egl,
            egl_window,
            role: RefCell::new(None),
            base,
        });
        state.add_window(key, &window);
        Ok(window)
    }

    /// Follows the sharpest of the outputs that the surface is on.
    pub(super) fn outputs_changed(&self, outputs: &[Monitor]) {
        let entered = self.entered.borrow();
        let entered = outputs.iter().filter(|it| entered.contains(&it.proxy));
        if let Some(sharpest) = entered.max_by(|a, b| a.info.scale.total_cmp(&b.info.scale)) {
            self.events.output(Some(sharpest.info.clone()));
            let can_scale = self.base.viewport.is_some() || self.base.surface.version() >= 3;
            if self.base.fractional.is_none() && can_scale {
                self.wanted_scale.set(sharpest.info.scale);
            }
        }
    }

    pub(super) fn is_unsettled(&self) -> bool {
        self.pending.get().is_some() || self.wanted_scale.get() != self.geometry.get().scale
    }

    /// Takes on the size and scale that the compositor has asked for.
    pub(super) fn settle(&self) -> Result<()> {
        let (mut geometry, scale) = (self.geometry.get(), self.wanted_scale.get());
        if let (Some((serial, configure)), Some(role)) = (self.pending.take(), &*self.role.borrow())
        {
            role.surface.ack_configure(serial);
            let floating = self.floating.get().unwrap_or(geometry);
            self.floating.set(configure.imposed.then_some(floating));
            let or = |theirs, ours| if theirs == 0 { ours } else { theirs };
            let size = (
                or(configure.size.0, floating.logical.0),
                or(configure.size.1, floating.logical.1),
            );
            geometry =
                if size == floating.logical { floating } else { Geometry::of_logical(size, scale) };
            self.events.visible(!configure.suspended);
        }
        if geometry.scale != scale {
            geometry = Geometry::of_logical(geometry.logical, scale);
        }
        self.apply(geometry)
    }

    fn apply(&self, geometry: Geometry) -> Result<()> {
        let (width, height) = geometry.pixels;
        if self.geometry.replace(geometry).pixels != geometry.pixels {
            self.egl_window.resize(width.cast_signed(), height.cast_signed(), 0, 0);
            // EGL keeps a back buffer that it has claimed, and the new size would show a frame late.
            // SAFETY: as when the surface was first made.
            unsafe { self.egl.replace(self.egl_window.ptr().cast_mut()) }?;
        }
        self.events.scale(geometry.scale);
        self.events.resized(geometry.pixels);
        Ok(())
    }

    /// Describes the buffer that is about to be committed, in the same commit.
    fn announce(&self) {
        let geometry = self.geometry.get();
        if self.base.foreign || self.announced.replace(Some(geometry)) == Some(geometry) {
            return;
        }
        let (width, height) = (geometry.logical.0.cast_signed(), geometry.logical.1.cast_signed());
        match &self.base.viewport {
            Some(viewport) => viewport.set_destination(width, height),
            None if self.base.surface.version() >= 3 => {
                self.base.surface.set_buffer_scale(geometry.scale as i32)
            }
            None => {}
        }
        self.limit_size();
    }

    fn limit_size(&self) {
        let free = self.resizable.get() || self.fullscreen.get();
        let fixed = self.floating.get().unwrap_or(self.geometry.get()).logical;
        let (width, height) = if free { (0, 0) } else { fixed };
        if let Some(role) = &*self.role.borrow() {
            role.toplevel.set_min_size(width.cast_signed(), height.cast_signed());
            role.toplevel.set_max_size(width.cast_signed(), height.cast_signed());
        }
    }

    /// Makes requests of the toplevel, if there is one now. `show` repeats them for a new one.
    fn tell(&self, request: impl FnOnce(&XdgToplevel)) -> Result<()> {
        self.base.connection.check()?;
        if let Some(role) = &*self.role.borrow() {
            request(&role.toplevel);
        }
        self.base.connection.flush()
    }

    fn show(&self) -> Result<()> {
        let Base { surface: base, connection, .. } = &self.base;
        let queue = &connection.handle;
        let shell = self.globals.shell.as_ref().ok_or_else(|| missing("xdg_wm_base"))?;
        let surface = shell.get_xdg_surface(base, queue, self.key);
        let toplevel = surface.get_toplevel(queue, self.key);
        let decoration = self
            .globals
            .decorations
            .as_ref()
            .map(|it| it.get_toplevel_decoration(&toplevel, queue, ()));
        decoration.iter().for_each(|it| it.set_mode(Mode::ServerSide));
        toplevel.set_title(self.title.borrow().clone());
        if self.fullscreen.get() {
            toplevel.set_fullscreen(self.output.as_ref());
        }
        self.role.replace(Some(Role { surface, toplevel, decoration }));
        self.limit_size();
        // No buffer may be attached until the compositor has answered this.
        base.commit();
        if !self.wait(CONFIGURE_LIMIT, || self.pending.get().is_some())? {
            self.hide();
            return Err(Error::platform(
                "xdg_surface",
                "the compositor did not configure the window",
            ));
        }
        self.settle()
    }

    fn hide(&self) {
        if self.role.take().is_some() {
            self.base.surface.attach(None, 0, 0);
            self.base.surface.commit();
        }
        self.pending.set(None);
        self.awaited.set(None);
        self.events.visible(false);
    }

    /// Handles events until `done`, for at most `limit`. Returns whether it is done.
    fn wait(&self, limit: Duration, done: impl Fn() -> bool) -> Result<bool> {
        let start = Instant::now();
        while !done()
            && let Some(left) = limit.checked_sub(start.elapsed())
        {
            self.base.connection.read(left)?;
        }
        Ok(done())
    }

    /// The compositor is ready for another frame.
    pub(super) fn frame_done(&self, frame: u64) {
        let Some(Awaited { last, .. }) = self.awaited.get().filter(|it| it.frame == frame) else {
            return;
        };
        self.awaited.set(None);
        self.events.frame_sync(last);
        // Those that no feedback will come for. Only the last of them can be on the screen.
        let first = frame + u64::from(self.globals.presentation.is_some());
        for each in first..=last {
            self.events.frame_complete(each, (each == last).then(clock::now), None);
        }
    }

    /// Waits for the last frame's callback, and asks for this one's.
    fn throttle(&self, frame: u64) -> Result<()> {
        if self.awaited.get().is_some_and(|it| it.frame == it.last) {
            self.wait(THROTTLE_LIMIT, || self.awaited.get().is_none())?;
        }
        // While the compositor is silent, one request is enough and no swap waits again.
        let awaited = self.awaited.get().unwrap_or_else(|| {
            let (surface, queue) = (&self.base.surface, &self.base.connection.handle);
            self.callback.set(Some(Callback(surface.frame(queue, (self.key, frame)))));
            if let Some(presentation) = &self.globals.presentation {
                presentation.feedback(surface, queue, (self.key, frame));
            }
            Awaited { frame, last: frame }
        });
        self.awaited.set(Some(Awaited { last: frame, ..awaited }));
        Ok(())
    }
}

impl backend::Window for Rc<Window> {
    fn surface(&self) -> &dyn backend::Surface {
        &self.egl
    }

    fn present(&self, frame: u64, swap: Swap<'_>) -> Result<Pacing> {
        self.base.connection.check()?;
        let throttled = self.events.is_throttled();
        if throttled {
            self.throttle(frame)?;
        }
        self.announce();
        // EGL's own throttling would block for ever on a surface that is not shown.
        self.egl.set_throttled(false);
        self.egl.swap(swap)?;
        self.base.connection.flush()?;
        Ok(if throttled { Pacing::Platform } else { Pacing::Timer })
    }

    fn set_visible(&self, visible: bool) -> Result<()> {
        self.base.connection.check()?;
        let shown = self.role.borrow().is_some();
        match visible {
            false => self.hide(),
            true if self.base.foreign => self.events.visible(true),
            true if !shown => self.show()?,
            true => {}
        }
        self.base.connection.flush()
    }

    fn resize(&self, size: (u32, u32)) -> Result<()> {
        self.base.connection.check()?;
        let geometry =
            Geometry::of_pixels(size, self.geometry.get().scale, self.base.viewport.is_some());
        if self.floating.get().is_none() {
            return self.apply(geometry);
        }
        self.floating.set(Some(geometry));
        Ok(())
    }

    fn set_title(&self, title: &str) -> Result<()> {
        self.title.replace(title.to_owned());
        self.tell(|toplevel| toplevel.set_title(title.to_owned()))
    }

    fn set_resizable(&self, resizable: bool) -> Result<()> {
        self.resizable.set(resizable);
        self.tell(|_| self.limit_size())
    }

    fn set_fullscreen(&self, fullscreen: bool) -> Result<()> {
        self.fullscreen.set(fullscreen);
        self.limit_size();
        self.tell(|toplevel| match fullscreen {
            true => toplevel.set_fullscreen(self.output.as_ref()),
            false => toplevel.unset_fullscreen(),
        })
    }

    fn raw_handle(&self) -> Option<RawWindowHandle> {
        NonNull::new(self.base.surface.id().as_ptr().cast())
            .map(|it| WaylandWindowHandle::new(it).into())
    }
}
