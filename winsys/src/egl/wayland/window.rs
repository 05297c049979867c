//! A Wayland window: its toplevel, its EGL surface and its frames.
//!
//! Event handlers only note what the compositor wants. [`Window::settle`] acts on it during
//! dispatch, so that the size never changes between the drawing of a frame and its swap.

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;
use std::rc::Rc;

use raw_window_handle::{RawWindowHandle, WaylandWindowHandle};
use wayland_client::Proxy;
use wayland_client::protocol::wl_output::WlOutput;
use wayland_egl::WlEglSurface;

use super::base::Base;
use super::connection::Connection;
use super::frames::Frames;
use super::geometry::Geometry;
use super::layout::Configure;
use super::monitors::{Monitor, Monitors};
use super::toplevel::Toplevel;
use crate::backend::{self, Pacing, Surface as _, Swap, WindowSpec};
use crate::egl::{Context, surface::Surface};
use crate::{Error, Result};

pub(super) struct Window {
    pub(super) entered: RefCell<Vec<WlOutput>>,
    /// The first half of a configure.
    pub(super) proposed: Cell<Configure>,
    frames: Frames,
    leaks_alpha: bool,
    /// The size that the EGL surface was made at.
    surface_size: Cell<(u32, u32)>,
    // Each of these needs the next to outlive it.
    egl: Surface,
    egl_window: WlEglSurface,
    pub(super) toplevel: Toplevel,
}

impl Window {
    pub(super) fn create(
        connection: &Rc<Connection>,
        context: Rc<Context>,
        spec: &WindowSpec,
    ) -> Result<Rc<Self>> {
        let mut state = connection.state.borrow_mut();
        let (key, globals) = (state.new_key(), state.globals.clone());
        let base = Base::new(connection, globals, key, spec)?;
        let (config, size) = (spec.surface.config, spec.surface.size);
        let egl_window =
            WlEglSurface::new(base.surface.id(), size.0.cast_signed(), size.1.cast_signed())
                .map_err(|error| Error::platform("wl_egl_window_create", error))?;
        let mut egl = Surface::unattached(context, &config);
        let leaks_alpha = config.alpha > 0 && !spec.transparent && !egl.present_opaque();
        // SAFETY: it is a `wl_egl_window`, which is dropped after the surface.
        unsafe { egl.replace(egl_window.ptr().cast_mut()) }?;

        let monitors = &state.monitors;
        let output = monitors.iter().find(|it| Some(&it.info.name) == spec.output.as_ref());
        spec.events.output(output.map(|it| it.info.clone()));
        let window = Rc::new(Self {
            entered: RefCell::default(),
            proposed: Cell::default(),
            frames: Frames::default(),
            leaks_alpha,
            surface_size: Cell::new(size),
            egl,
            egl_window,
            toplevel: Toplevel::new(base, spec, output.map(|it| it.proxy.clone())),
        });
        window.outputs_changed(monitors);
        state.add_window(key, &window);
        Ok(window)
    }

    /// Follows the sharpest of the outputs that the surface is on.
    pub(super) fn outputs_changed(&self, monitors: &Monitors) {
        let Toplevel { events, base, inbox, .. } = &self.toplevel;
        let entered = self.entered.borrow();
        let entered = monitors.iter().filter(|it| entered.contains(&it.proxy));
        events.outputs(&monitors.list());
        let sharpest = entered.max_by(|a, b| a.info.scale.total_cmp(&b.info.scale));
        if let Some(sharpest) = sharpest.filter(|_| base.follows_outputs()) {
            inbox.layout(|it| it.set_scale(sharpest.info.scale));
        }
        // On none, it stays where it last was, if that is still there.
        let name = events.current_output().map(|it| it.name.clone());
        let last = || monitors.iter().find(|it| Some(&it.info.name) == name.as_ref());
        let home = sharpest.or_else(last).or(monitors.iter().next());
        events.output(home.map(|it| it.info.clone()));
        inbox.layout(|it| it.output_size = home.map(Monitor::logical_size).unwrap_or_default());
    }

    /// The compositor is ready for the frame after `frame`.
    pub(super) fn frame_done(&self, frame: u64) {
        self.frames.done(&self.toplevel.base, &self.toplevel.events, frame);
    }

    /// Acts on what the compositor has asked for.
    pub(super) fn settle(&self) -> Result<()> {
        self.toplevel.settle();
        let size @ (width, height) = self.toplevel.geometry.get().pixels;
        if self.surface_size.replace(size) != size {
            self.egl_window.resize(width.cast_signed(), height.cast_signed(), 0, 0);
            // EGL keeps a back buffer that it has claimed, and the new size would show a frame late.
            // SAFETY: as when the surface was first made.
            unsafe { self.egl.replace(self.egl_window.ptr().cast_mut()) }?;
        }
        Ok(())
    }

    /// Makes a request, which leaves the size alone until the next dispatch.
    fn ask(&self, request: impl FnOnce(&Toplevel)) -> Result<()> {
        let connection = &self.toplevel.base.connection;
        connection.check()?;
        request(&self.toplevel);
        connection.flush()
    }

    /// Makes a request that may change the size at once. It overrules what the user did before it.
    fn reshape(&self, request: impl FnOnce(&Toplevel) -> Result<()>) -> Result<()> {
        let connection = &self.toplevel.base.connection;
        connection.check()?;
        if !self.toplevel.base.foreign {
            connection.catch_up()?;
        }
        request(&self.toplevel)?;
        self.settle()?;
        connection.flush()
    }

    /// mutter misplaces a window whose state changes between its first configure and its first frame.
    /// Nothing is on the screen then, so it may as well start again in the new state.
    fn ask_for_state(&self, request: impl FnOnce(&Toplevel)) -> Result<()> {
        if !self.toplevel.is_blank() {
            return self.ask(request);
        }
        self.reshape(|toplevel| {
            toplevel.unmap();
            request(toplevel);
            toplevel.show()
        })
    }
}

impl backend::Window for Rc<Window> {
    fn surface(&self) -> &dyn backend::Surface {
        &self.egl
    }

    fn present(&self, frame: u64, swap: Swap<'_>) -> Result<Pacing> {
        let Toplevel { base, events, .. } = &self.toplevel;
        base.connection.check()?;
        let throttled = events.is_throttled();
        if throttled {
            self.frames.throttle(base, frame)?;
        }
        // EGL's own throttling would block for ever on a surface that is not shown.
        self.egl.set_throttled(false);
        self.toplevel.commit_frame(|| self.egl.swap(swap))?;
        base.connection.flush()?;
        Ok(if throttled { Pacing::Platform } else { Pacing::Timer })
    }

    fn set_visible(&self, visible: bool) -> Result<()> {
        self.reshape(|toplevel| {
            match visible {
                true => toplevel.show()?,
                false => toplevel.hide(),
            }
            // It is not until it has settled, if it has just been given its role.
            if !toplevel.events.is_visible() {
                self.frames.forget();
            }
            Ok(())
        })
    }

    fn resize(&self, size: (u32, u32)) -> Result<()> {
        self.reshape(|Toplevel { inbox, base, .. }| {
            inbox.layout(|it| {
                it.resize(Geometry::of_pixels(size, it.geometry().scale, base.has_viewport()));
            });
            Ok(())
        })
    }

    fn set_min_size(&self, (width, height): (u32, u32)) -> Result<()> {
        self.reshape(|toplevel| {
            toplevel.change(|it| {
                let scale = it.geometry().scale;
                let logical = |side: u32| (f64::from(side) / scale).ceil() as u32;
                if !toplevel.base.foreign {
                    it.set_min_size((logical(width), logical(height)));
                }
            });
            Ok(())
        })
    }

    fn set_title(&self, title: &str) -> Result<()> {
        self.ask(|toplevel| toplevel.set_title(title))
    }

    fn set_resizable(&self, resizable: bool) -> Result<()> {
        self.ask(|toplevel| toplevel.change(|it| it.wishes.resizable = resizable))
    }

    fn set_fullscreen(&self, fullscreen: bool) -> Result<()> {
        self.ask_for_state(|toplevel| toplevel.set_fullscreen(fullscreen))
    }

    fn set_maximized(&self, maximized: bool) -> Result<()> {
        self.ask_for_state(|toplevel| toplevel.set_maximized(maximized))
    }

    fn minimize(&self) -> Result<()> {
        self.ask(Toplevel::minimize)
    }

    fn leaks_alpha(&self) -> bool {
        self.leaks_alpha
    }

    fn raw_handle(&self) -> Option<RawWindowHandle> {
        NonNull::new(self.toplevel.base.surface.id().as_ptr().cast())
            .map(|it| WaylandWindowHandle::new(it).into())
    }
}
