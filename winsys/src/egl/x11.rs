//! EGL on an X server.

use std::ffi::c_ulong;
use std::ptr;
use std::rc::Rc;

use super::context::BindImage;
use super::ffi::{self, ext::types::EGLImageKHR};
use super::surface::Surface;
use super::{Context, Display, Platform, Tenure};
use crate::backend::{self, Backend, Options, Server, WindowSpec};
use crate::library::Extensions;
use crate::x11::{Connection, Drawable, Pixmap, Window, ZeroCopy};
use crate::{Config, Constraint, NativeHandles, Result, gl};

const PLATFORM: (ffi::Int, &[&str]) =
    (ffi::ext::PLATFORM_X11_KHR, &["EGL_KHR_platform_x11", "EGL_EXT_platform_x11"]);

/// `EGL_EXT_platform_xcb` and its attribute for the screen, which are newer than the generated binding.
const XCB: (ffi::Int, &[&str]) = (0x31dc, &["EGL_EXT_platform_xcb", "EGL_MESA_platform_xcb"]);
const XCB_SCREEN: ffi::Int = 0x31de;

/// Mesa takes an Xlib display's default screen whichever is named, but heeds the name with XCB.
fn needs_xcb(x11: &Connection) -> bool {
    let offers_it = |egl: &ffi::Egl| XCB.1.iter().any(|name| egl.client.offers(name));
    !x11.is_default_screen() && ffi::Egl::get().is_ok_and(offers_it)
}

pub(crate) struct EglX11;

impl Backend for EglX11 {
    fn name(&self) -> &str {
        "egl-x11"
    }

    fn satisfies(&self, constraint: Constraint) -> bool {
        matches!(constraint, Constraint::UsesX11 | Constraint::UsesEgl | Constraint::Windows)
    }

    fn is_automatic(&self, options: &Options) -> bool {
        options.wants_server()
    }

    fn check_environment(&self) -> Result<()> {
        crate::x11::own_display::display_name().map(drop)
    }

    fn connect(&self, options: &Options) -> Result<Rc<dyn backend::Display>> {
        let x11 = Connection::open(options)?;
        let (platform, native) =
            if needs_xcb(&x11) { (XCB, x11.raw_xcb()) } else { (PLATFORM, x11.display()) };
        // SAFETY: it is that platform's display, which the connection keeps open.
        unsafe { Display::open(platform, native, Box::new(x11), options) }
    }
}

impl Platform for Rc<Connection> {
    fn tenure(&self) -> Tenure {
        if self.is_foreign() { Tenure::Xlib(self.display().addr()) } else { Tenure::Ours }
    }

    /// Other code that names no screen should get the same display as we do for the default one.
    fn display_attribute(&self) -> Option<(ffi::Int, ffi::Int)> {
        let name = if needs_xcb(self) { XCB_SCREEN } else { ffi::ext::PLATFORM_X11_SCREEN_KHR };
        (!self.is_default_screen()).then_some((name, self.screen_number))
    }

    /// An Xlib display is EGL's own type on Linux, unless the driver was built for other platforms.
    fn is_guessed_right(&self, _: ffi::Int, client: &Extensions) -> bool {
        let any = |names: &[&str]| names.iter().any(|name| client.offers(name));
        let has_x11 = any(PLATFORM.1) || any(XCB.1) || any(&["EGL_ANGLE_platform_angle"]);
        let has_others = any(&[
            "EGL_KHR_platform_wayland",
            "EGL_EXT_platform_wayland",
            "EGL_KHR_platform_gbm",
            "EGL_MESA_platform_surfaceless",
        ]);
        self.is_default_screen() && (has_x11 || !has_others)
    }

    fn describe(&self, config: &mut Config) {
        config.window &= self.depth_of(config.native_visual).is_some();
        config.transparent = self.is_transparent(config.native_visual) && config.alpha > 0;
    }

    fn server(&self) -> Option<&dyn Server> {
        Some(&**self)
    }

    fn native(&self) -> NativeHandles {
        Connection::native(self)
    }

    fn check(&self) -> Result<()> {
        Connection::check(self)
    }

    fn shield(&self, calls: &mut dyn FnMut()) {
        Connection::shield(self, calls);
    }

    fn create_window(
        &self,
        context: Rc<Context>,
        spec: &WindowSpec,
    ) -> Result<Box<dyn backend::Window>> {
        Window::create(self, spec, |id| {
            let is_mesa = context.display.vendor().starts_with("Mesa");
            let is_platformless = context.display.is_platformless;
            let surface = Surface::unattached(context, &spec.surface.config);
            let surface = WindowSurface { surface, is_mesa, is_platformless, x11: self.clone() };
            surface.renew(id).map(|()| Box::new(surface) as _)
        })
    }

    fn import_pixmap(&self, context: Rc<Context>, id: u32) -> Result<Box<dyn backend::Pixmap>> {
        Pixmap::import(self, id, false, |id, _| self.trap(|| Image::import(&context, id)).0)
    }
}

struct WindowSurface {
    surface: Surface,
    is_mesa: bool,
    is_platformless: bool,
    x11: Rc<Connection>,
}

impl Drawable for WindowSurface {
    fn surface(&self) -> &dyn backend::Surface {
        &self.surface
    }

    fn renew(&self, window: u32) -> Result<()> {
        let wide = c_ulong::from(window);
        let native = match self.is_platformless {
            true => ptr::without_provenance_mut(window as usize),
            false if needs_xcb(&self.x11) => ptr::from_ref(&window).cast_mut().cast(),
            false => ptr::from_ref(&wide).cast_mut().cast(),
        };
        // SAFETY: the old call takes a window id, and the new one its address, which it reads at once.
        let attach = || unsafe { self.surface.replace(native) };
        let replace = || self.x11.trap(attach).0;
        // Mesa 22.3 crashes on a window that has gone. Other drivers may talk to the server over a
        // connection of their own, which a grab would stall for ever.
        if self.is_mesa { self.x11.while_it_exists(window, replace) } else { replace() }
    }
}

/// A pixmap as an `EGLImage`, from `EGL_KHR_image_pixmap`.
struct Image {
    raw: EGLImageKHR,
    target_texture: BindImage,
    display: Rc<Display>,
}

impl Image {
    /// `context` is current.
    fn import(context: &Context, pixmap: u32) -> Option<Box<dyn ZeroCopy>> {
        let Display { egl, raw: dpy, extensions, .. } = &*context.display;
        // SAFETY: the context is current.
        let binder = || unsafe { context.image_binder() };
        let target_texture = extensions.offers("EGL_KHR_image_pixmap").then(binder)??;

        let (buffer, list) = (
            ptr::without_provenance(pixmap as usize),
            ffi::attributes([(ffi::ext::IMAGE_PRESERVED_KHR, 1)]),
        );
        // SAFETY: the extension is offered, and takes the pixmap's id in place of a pointer.
        let raw = unsafe {
            egl.ext.CreateImageKHR(
                *dpy,
                ffi::NO_CONTEXT,
                ffi::ext::NATIVE_PIXMAP_KHR.cast_unsigned(),
                buffer,
                list.as_ptr(),
            )
        };
        (!raw.is_null())
            .then(|| Box::new(Self { raw, target_texture, display: context.display.clone() }) as _)
    }
}

impl ZeroCopy for Image {
    fn y_inverted(&self) -> bool {
        true
    }

    fn bind(&self) -> Result<()> {
        // SAFETY: the context that offered the function is current, and the image is alive.
        unsafe { (self.target_texture)(gl::TEXTURE_2D, self.raw) };
        Ok(())
    }
}

impl Drop for Image {
    fn drop(&mut self) {
        // SAFETY: the image is ours.
        unsafe { self.display.egl.ext.DestroyImageKHR(self.display.raw, self.raw) };
    }
}
