//! An `EGLContext`.

use std::any::Any;
use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::{self, NonNull};
use std::rc::Rc;

use super::Display;
use super::ffi::{self, EGLContext, EGLSurface, Int};
use super::surface::Surface;
use crate::backend::{self, ContextSpec, SurfaceSpec, WindowSpec};
use crate::{Error, Result};

pub(super) struct Context {
    raw: EGLContext,
    /// The surface that it was last made current on.
    bound: Cell<EGLSurface>,
    configless: bool,
    robust: bool,
    pub(super) display: Rc<Display>,
}

impl Context {
    pub(super) fn new(display: Rc<Display>, spec: &ContextSpec<'_>) -> Result<Self> {
        display.platform.check()?;
        let (egl, has) = (&display.egl.call, |name| display.extensions.offers(name));
        let configless = has("EGL_KHR_no_config_context") || has("EGL_MESA_configless_context");
        let config = if configless { ptr::null() } else { display.handle(&spec.config)? };
        let share = spec.share.and_then(|other| (other as &dyn Any).downcast_ref::<Self>());
        let share = share.map_or(ffi::NO_CONTEXT, |other| other.raw);

        let robust = spec.robust && has("EGL_EXT_create_context_robustness");
        let robustness = [
            (ffi::CONTEXT_OPENGL_ROBUST_ACCESS_EXT, 1),
            (ffi::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT, ffi::LOSE_CONTEXT_ON_RESET_EXT),
        ];
        let robustness = robustness.into_iter().filter(|_| robust);
        let attributes = ffi::attributes(robustness.chain([(ffi::CONTEXT_CLIENT_VERSION, 2)]));
        // SAFETY: the handles are this display's, and the list is terminated.
        let raw = unsafe {
            // The choice of API is the thread's, and other code may rely on its own.
            let theirs = egl.QueryAPI();
            egl.BindAPI(ffi::OPENGL_ES_API);
            let raw = egl.CreateContext(display.raw, config, share, attributes.as_ptr());
            let raw = if raw.is_null() { Err(display.error("eglCreateContext")) } else { Ok(raw) };
            egl.BindAPI(theirs);
            raw?
        };
        Ok(Self { raw, bound: Cell::new(ffi::NO_SURFACE), configless, robust, display })
    }

    /// Becomes current on `surface`, which is one of this display's or none.
    pub(super) fn bind(&self, surface: EGLSurface) -> Result<()> {
        let Display { egl, raw, platform, .. } = &*self.display;
        platform.check()?;
        // SAFETY: EGL validates its handles.
        if unsafe { egl.call.MakeCurrent(*raw, surface, surface, self.raw) } == ffi::FALSE {
            return Err(self.display.error("eglMakeCurrent"));
        }
        self.bound.set(surface);
        Ok(())
    }

    /// The surface that the driver has this context current on, if it is current.
    pub(super) fn current_surface(&self) -> Option<EGLSurface> {
        let egl = &self.display.egl.call;
        // SAFETY: these take no handle.
        unsafe {
            (egl.GetCurrentContext() == self.raw).then(|| egl.GetCurrentSurface(ffi::DRAW as Int))
        }
    }
}

// SAFETY: EGL's functions reach whichever context `eglMakeCurrent` was last given.
unsafe impl backend::Context for Context {
    fn make_current(&self) -> Result<()> {
        match self.display.surfaceless {
            true => self.bind(ffi::NO_SURFACE),
            false => Err(Error::unsupported("EGL_KHR_surfaceless_context")),
        }
    }

    fn release(&self) {
        let Display { egl, raw, .. } = &*self.display;
        if self.current_surface().is_some() {
            // SAFETY: the display is initialised.
            self.shield(&mut || unsafe {
                egl.call.MakeCurrent(*raw, ffi::NO_SURFACE, ffi::NO_SURFACE, ffi::NO_CONTEXT);
            });
        }
    }

    fn is_current(&self) -> bool {
        self.current_surface() == Some(self.bound.get())
    }

    fn resume(&self) -> Result<()> {
        self.bind(self.bound.get())
    }

    fn shield(&self, calls: &mut dyn FnMut()) {
        self.display.platform.shield(calls);
    }

    fn get_proc_address(&self, name: &str) -> *const c_void {
        self.display.egl.get_proc_address(name)
    }

    fn is_configless(&self) -> bool {
        self.configless
    }

    fn is_robust(&self) -> bool {
        self.robust
    }

    fn native(&self) -> Option<NonNull<c_void>> {
        NonNull::new(self.raw.cast_mut())
    }

    fn create_pbuffer(self: Rc<Self>, spec: &SurfaceSpec) -> Result<Box<dyn backend::Surface>> {
        Ok(Box::new(Surface::pbuffer(self, spec)?))
    }

    fn create_window(self: Rc<Self>, spec: &WindowSpec) -> Result<Box<dyn backend::Window>> {
        self.display.platform.check()?;
        self.display.platform.create_window(self.clone(), spec)
    }

    fn import_pixmap(self: Rc<Self>, pixmap: u32) -> Result<Box<dyn backend::Pixmap>> {
        self.display.platform.import_pixmap(self.clone(), pixmap)
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: the context is ours, and nothing uses it after this.
        unsafe { self.display.egl.call.DestroyContext(self.display.raw, self.raw) };
    }
}
