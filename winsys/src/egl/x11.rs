//! EGL on an X server.

use std::ffi::{c_ulong, c_void};
use std::ptr;
use std::rc::Rc;

use super::ffi::{self, EGLImageKHR};
use super::surface::Surface;
use super::{Context, Display, Platform};
use crate::backend::{self, Backend, Options, Server, WindowSpec};
use crate::x11::{Connection, Drawable, Pixmap, Window, ZeroCopy};
use crate::{Config, Constraint, NativeHandles, Result, gl};

const PLATFORM: (u32, &[&str]) =
    (ffi::PLATFORM_X11_KHR, &["EGL_KHR_platform_x11", "EGL_EXT_platform_x11"]);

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

    fn connect(&self, options: &Options) -> Result<Rc<dyn backend::Display>> {
        let x11 = Connection::open(options)?;
        // SAFETY: it is an Xlib display, which the connection keeps open.
        unsafe { Display::open(PLATFORM, x11.display(), Box::new(x11), options) }
    }
}

impl Platform for Rc<Connection> {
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

    fn create_window(
        &self,
        context: Rc<Context>,
        spec: &WindowSpec,
    ) -> Result<Box<dyn backend::Window>> {
        Window::create(self, spec, |id| {
            let mut id = c_ulong::from(id);
            // SAFETY: this platform takes the address of a window id, and reads it at once.
            let create =
                || unsafe { Surface::window(context, &spec.surface.config, (&raw mut id).cast()) };
            Ok(Box::new(self.trap(create).0?))
        })
    }

    fn import_pixmap(&self, context: Rc<Context>, id: u32) -> Result<Box<dyn backend::Pixmap>> {
        Pixmap::import(self, id, |_| self.trap(|| Image::import(&context, id)).0)
    }
}

impl Drawable for Surface {
    fn renew(&self, window: u32) -> Result<()> {
        // SAFETY: as when the surface was first made.
        unsafe { self.replace(ptr::from_mut(&mut c_ulong::from(window)).cast()) }
    }
}

type TargetTexture = unsafe extern "system" fn(u32, EGLImageKHR);

/// A pixmap as an `EGLImage`, from `EGL_KHR_image_pixmap`.
struct Image {
    raw: EGLImageKHR,
    target_texture: TargetTexture,
    display: Rc<Display>,
}

impl Image {
    /// `context` is current.
    fn import(context: &Context, pixmap: u32) -> Option<Box<dyn ZeroCopy>> {
        let Display { egl, raw: dpy, extensions, .. } = &*context.display;
        // SAFETY: the context is current.
        let usable = extensions.offers("EGL_KHR_image_pixmap")
            && unsafe { gl::string(context, gl::EXTENSIONS) }
                .split(' ')
                .any(|it| it == "GL_OES_EGL_image");
        let address = usable.then(|| egl.get_proc_address("glEGLImageTargetTexture2DOES"))?;
        // SAFETY: that is the function's type in `GL_OES_EGL_image`.
        let target_texture =
            unsafe { std::mem::transmute::<*const c_void, Option<TargetTexture>>(address) }?;

        let (buffer, list) = (
            ptr::without_provenance(pixmap as usize),
            ffi::attributes([(ffi::IMAGE_PRESERVED_KHR, 1)]),
        );
        // SAFETY: the extension is offered, and takes the pixmap's id in place of a pointer.
        let raw = unsafe {
            egl.call.CreateImageKHR(
                *dpy,
                ffi::NO_CONTEXT,
                ffi::NATIVE_PIXMAP_KHR,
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
        unsafe { self.display.egl.call.DestroyImageKHR(self.display.raw, self.raw) };
    }
}
