//! `CoglOnscreen`: a framebuffer in a window, ours or the program's.

use std::{
    cell::{Cell, OnceCell},
    ptr::NonNull,
};

use mullion::{
    Region,
    winsys::{
        Window,
        raw_window_handle::{
            HasWindowHandle, RawWindowHandle, WaylandWindowHandle, XlibWindowHandle,
        },
    },
};

use super::{Framebuffer, ONSCREEN, Target, events::Callbacks};
use crate::{
    abi::{Array, Domain, Failure, Obj, Ref, Result, Unowned, UserData, count, length, misuse},
    context::Context,
    enums::CoglFramebufferError,
};

opaque!(WlSurface = "struct wl_surface", WlShellSurface = "struct wl_shell_surface");

callback!(
    fn CoglOnscreenX11MaskCallback(
        onscreen: Unowned<Framebuffer>,
        event_mask: u32,
        user_data: UserData,
    );
);

#[derive(Default)]
pub struct Onscreen {
    pub(super) callbacks: Callbacks,
    /// What it is to be allocated with.
    pub(super) size: Cell<(u32, u32)>,
    foreign: Cell<Option<RawWindowHandle>>,
    select_events: Cell<Option<(CoglOnscreenX11MaskCallback, UserData)>>,
    resizable: Cell<bool>,
    unthrottled: Cell<bool>,
    pub core: OnceCell<mullion::Onscreen>,
}

impl Onscreen {
    pub(super) fn allocate(&self, framebuffer: &Obj<Framebuffer>) -> Result<mullion::Framebuffer> {
        if framebuffer.depth_texture.get() {
            let message = "an onscreen cannot have a depth texture";
            return Err(Failure::new(
                Domain::Framebuffer,
                CoglFramebufferError::ALLOCATE.0,
                message,
            ));
        }
        let (context, (width, height)) = (&framebuffer.context, self.size.get());
        // A foreign window has its own size, whatever was asked for.
        let is_foreign = self.foreign.get().is_some();
        let side = |asked: u32| if is_foreign { length(asked.cast_signed()).max(1) } else { asked };
        let mut builder = mullion::Onscreen::builder(side(width), side(height))
            .samples(framebuffer.samples.get())
            .transparent(context.display.template().alpha)
            .resizable(self.resizable.get());
        let is_x11 = context.core.renderer().native().xlib_display.is_some();
        if is_x11 {
            // Cogl's window is bare, for the program to fill in through its id.
            builder = builder.title("").resizable(true).close_requests(false);
        }
        if let Some(window) = self.foreign.get() {
            // SAFETY: the program keeps its window for as long as the onscreen.
            builder = unsafe { builder.foreign(window) };
        }
        let core = builder.build(&context.core)?;
        if self.unthrottled.get() {
            core.set_throttled(false)?;
        }
        // Only on X11 does a program have to show its window.
        if !is_x11 {
            core.show()?;
        }
        super::events::listen(framebuffer, &core);
        self.callbacks.x11.watch(&core, is_foreign);
        let core = mullion::Framebuffer::clone(self.core.get_or_init(|| core));
        if let Some((select, user_data)) = self.select_events.take() {
            select.call(framebuffer.unowned(), Window::X11_EVENT_MASK, user_data);
        }
        Ok(core)
    }

    /// Changes the size, now or at allocation. A foreign window is only told of its owner's change.
    pub fn resize(&self, size: (u32, u32)) -> Result<()> {
        self.size.set(size);
        self.core.get().map_or(Ok(()), |core| Ok(core.resize(size.0, size.1)?))
    }
}

impl Obj<Framebuffer> {
    pub fn onscreen(&self) -> Result<&Onscreen> {
        match &self.target {
            Target::Window(onscreen) => Ok(onscreen),
            Target::Texture(_) => Err(misuse("`onscreen` is not a CoglOnscreen")),
        }
    }

    /// The core's onscreen, allocated now if need be.
    pub fn window(&self) -> Result<&mullion::Onscreen> {
        let onscreen = self.onscreen()?;
        self.core()?;
        onscreen.core.get().ok_or_else(|| misuse("the onscreen is not allocated"))
    }

    fn handle(&self) -> Result<Option<RawWindowHandle>> {
        match self.onscreen()?.foreign.get() {
            Some(foreign) => Ok(Some(foreign)),
            None => Ok(self.window()?.window_handle().ok().map(|handle| handle.as_raw())),
        }
    }
}

fn regions(rectangles: &Array<i32>, number: i32) -> Result<Vec<Region>> {
    let region =
        |&[x, y, width, height]: &[i32; 4]| Region::new(x, y, length(width), length(height));
    Ok(rectangles.take_as(length(number) as usize)?.iter().map(region).collect())
}

entry!(
    fn cogl_onscreen_new(context: &Obj<Context>, width: i32, height: i32) -> Ref<Framebuffer> {
        let (onscreen, template) = (Box::<Onscreen>::default(), context.display.template());
        // A negative size is too large, which only allocation minds.
        onscreen.size.set((width.cast_unsigned(), height.cast_unsigned()));
        onscreen.unthrottled.set(template.unthrottled);
        let new = Framebuffer::create(&ONSCREEN, context.to_ref(), Target::Window(onscreen));
        new.samples.set(template.samples);
        context.display.onscreens.borrow_mut().push(new.unowned());
        new
    }

    fn cogl_onscreen_show(onscreen: &Obj<Framebuffer>) {
        onscreen.window()?.show()?;
    }

    fn cogl_onscreen_hide(onscreen: &Obj<Framebuffer>) {
        onscreen.onscreen()?.core.get().map(mullion::Onscreen::hide).transpose()?;
    }

    fn cogl_onscreen_set_resizable(onscreen: &Obj<Framebuffer>, resizable: bool) {
        let own = onscreen.onscreen()?;
        if own.resizable.replace(resizable) != resizable {
            own.core.get().map(|core| core.set_resizable(resizable)).transpose()?;
        }
    }

    fn cogl_onscreen_get_resizable(onscreen: &Obj<Framebuffer>) -> bool {
        onscreen.onscreen()?.resizable.get()
    }

    fn cogl_onscreen_set_swap_throttled(onscreen: &Obj<Framebuffer>, throttled: bool) {
        let own = onscreen.onscreen()?;
        own.unthrottled.set(!throttled);
        own.core.get().map(|core| core.set_throttled(throttled)).transpose()?;
    }

    fn cogl_onscreen_swap_buffers(onscreen: &Obj<Framebuffer>) {
        onscreen.window()?.swap_buffers()?;
    }

    fn cogl_onscreen_swap_buffers_with_damage(
        onscreen: &Obj<Framebuffer>,
        rectangles: Array<i32>,
        n_rectangles: i32,
    ) {
        let damage = regions(&rectangles, n_rectangles)?;
        onscreen.window()?.swap_buffers_with_damage(&damage)?;
    }

    fn cogl_onscreen_swap_region(
        onscreen: &Obj<Framebuffer>,
        rectangles: Array<i32>,
        n_rectangles: i32,
    ) {
        let region = regions(&rectangles, n_rectangles)?;
        onscreen.window()?.swap_region(&region)?;
    }

    fn cogl_onscreen_get_buffer_age(onscreen: &Obj<Framebuffer>) -> i32 {
        onscreen.window()?.buffer_age()? as i32
    }

    fn cogl_onscreen_get_frame_counter(onscreen: &Obj<Framebuffer>) -> i64 {
        onscreen.onscreen()?.core.get().map_or(0, mullion::Onscreen::frame_counter) as i64
    }

    fn cogl_x11_onscreen_set_foreign_window_xid(
        onscreen: &Obj<Framebuffer>,
        xid: u32,
        update: CoglOnscreenX11MaskCallback,
        user_data: UserData,
    ) {
        onscreen.check_unallocated()?;
        let own = onscreen.onscreen()?;
        own.foreign.set(Some(XlibWindowHandle::new(xid.into()).into()));
        own.select_events.set(Some((update, user_data)));
    }

    fn cogl_x11_onscreen_get_window_xid(onscreen: &Obj<Framebuffer>) -> u32 {
        match onscreen.handle()? {
            Some(RawWindowHandle::Xlib(handle)) => handle.window as u32,
            _ => return Err(misuse("the onscreen is no X11 window")),
        }
    }

    fn cogl_x11_onscreen_get_visual_xid(onscreen: &Obj<Framebuffer>) -> u32 {
        let context = &onscreen.context;
        match onscreen.onscreen()?.core.get() {
            Some(core) => core.config().native_visual,
            None => {
                context.display.template().window_config(context.core.renderer())?.native_visual
            }
        }
    }

    fn cogl_wayland_onscreen_set_foreign_surface(
        onscreen: &Obj<Framebuffer>,
        surface: NonNull<WlSurface>,
    ) {
        onscreen.check_unallocated()?;
        onscreen.onscreen()?.foreign.set(Some(WaylandWindowHandle::new(surface.cast()).into()));
    }

    fn cogl_wayland_onscreen_get_surface(onscreen: &Obj<Framebuffer>) -> NonNull<WlSurface> {
        match onscreen.handle()? {
            Some(RawWindowHandle::Wayland(handle)) => handle.surface.cast(),
            _ => return Err(misuse("the onscreen is no Wayland surface")),
        }
    }

    fn cogl_wayland_onscreen_get_shell_surface(
        _onscreen: &Obj<Framebuffer>,
    ) -> NonNull<WlShellSurface> {
        Err(Failure::unsupported("windows use xdg_shell; wl_shell is unsupported"))?
    }

    /// The compositor places the window, so the offset is not used.
    fn cogl_wayland_onscreen_resize(
        onscreen: &Obj<Framebuffer>,
        width: i32,
        height: i32,
        _offset_x: i32,
        _offset_y: i32,
    ) {
        let (own, size) = (onscreen.onscreen()?, (count(width)?, count(height)?));
        own.resize(size)?;
    }
);
