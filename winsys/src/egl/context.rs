//! An `EGLContext`.

use std::any::Any;
use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::{self, NonNull};
use std::rc::Rc;

use super::Display;
use super::ffi::api::{EGL1_0, EGL1_2, EGL1_4};
use super::ffi::{self, EGLContext, EGLSurface, Int, ext};
use super::surface::Surface;
use crate::backend::{self, ContextSpec, SurfaceSpec, WindowSpec};
use crate::{Api, Error, Profile, Result, Version, gl};

pub(super) type BindImage = unsafe extern "system" fn(u32, ext::types::EGLImageKHR);

pub(super) struct Context {
    raw: EGLContext,
    /// The surface that it was last made current on.
    bound: Cell<EGLSurface>,
    configless: bool,
    robust: bool,
    api: Api,
    pub(super) display: Rc<Display>,
}

/// What `eglCreateContext` is told. Plain EGL 1.4 has only a major version, and only for ES.
fn attributes(display: &Display, spec: &ContextSpec<'_>, robust: bool) -> Result<Vec<Int>> {
    let Version { profile, major, minor } = spec.version;
    let (is_es, has_versions) = (profile == Profile::Es, display.has_versions);
    if profile == Profile::Core && !has_versions {
        return Err(Error::Unsupported(format!("{} needs EGL_KHR_create_context", spec.version)));
    }
    let profile = match profile {
        Profile::Core => ext::CONTEXT_OPENGL_CORE_PROFILE_BIT_KHR,
        _ => ext::CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT_KHR,
    };
    let flag = |wanted: bool, bit| if wanted { bit } else { 0 };
    let flags = flag(spec.debug, ext::CONTEXT_OPENGL_DEBUG_BIT_KHR)
        | flag(robust && !is_es, ext::CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR);
    let wishes = [
        (is_es || has_versions, ext::CONTEXT_MAJOR_VERSION_KHR, major.cast_signed()),
        (has_versions && minor > 0, ext::CONTEXT_MINOR_VERSION_KHR, minor.cast_signed()),
        (has_versions && !is_es, ext::CONTEXT_OPENGL_PROFILE_MASK_KHR, profile),
        (has_versions && flags != 0, ext::CONTEXT_FLAGS_KHR, flags),
        (robust && is_es, ext::CONTEXT_OPENGL_ROBUST_ACCESS_EXT, 1),
        (
            robust && is_es,
            ext::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT,
            ext::LOSE_CONTEXT_ON_RESET_EXT,
        ),
        (
            robust && !is_es,
            ext::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_KHR,
            ext::LOSE_CONTEXT_ON_RESET_KHR,
        ),
    ];
    Ok(ffi::attributes(wishes.into_iter().filter(|it| it.0).map(|it| (it.1, it.2))))
}

impl Context {
    pub(super) fn new(display: Rc<Display>, spec: &ContextSpec<'_>) -> Result<Self> {
        display.platform.check()?;
        let (egl, has) = (&display.egl.core, |name| display.extensions.offers(name));
        let api = if spec.version.profile == Profile::Es { Api::Gles } else { Api::DesktopGl };
        let configless = has("EGL_KHR_no_config_context") || has("EGL_MESA_configless_context");
        let config = if configless { ptr::null_mut() } else { display.handle(&spec.config)? };
        let share = spec.share.and_then(|other| (other as &dyn Any).downcast_ref::<Self>());
        let share = share.map_or(ffi::NO_CONTEXT, |other| other.raw);
        let robust = spec.robust
            && has("EGL_EXT_create_context_robustness")
            && (api == Api::Gles || display.has_versions);
        let attributes = attributes(&display, spec, robust)?;

        // SAFETY: the handles are this display's, and the list is terminated.
        let raw = unsafe {
            // The choice of API is the thread's, and other code may rely on its own.
            let theirs = egl.eglQueryAPI();
            let ours = if api == Api::Gles { ffi::OPENGL_ES_API } else { ffi::OPENGL_API };
            if egl.eglBindAPI(ours) == ffi::FALSE {
                return Err(display.error("eglBindAPI"));
            }
            let raw = egl.eglCreateContext(display.raw, config, share, attributes.as_ptr());
            let raw = if raw.is_null() { Err(display.error("eglCreateContext")) } else { Ok(raw) };
            egl.eglBindAPI(theirs);
            raw?
        };
        Ok(Self { raw, bound: Cell::new(ffi::NO_SURFACE), configless, robust, api, display })
    }

    /// Becomes current on `surface`, which is one of this display's or none.
    pub(super) fn bind(&self, surface: EGLSurface) -> Result<()> {
        let Display { egl, raw, platform, .. } = &*self.display;
        platform.check()?;
        // SAFETY: EGL validates its handles.
        if unsafe { egl.core.eglMakeCurrent(*raw, surface, surface, self.raw) } == ffi::FALSE {
            return Err(self.display.error("eglMakeCurrent"));
        }
        self.bound.set(surface);
        Ok(())
    }

    /// `glEGLImageTargetTexture2DOES`, if the driver has it.
    ///
    /// # Safety
    ///
    /// The context is current.
    pub(super) unsafe fn image_binder(&self) -> Option<BindImage> {
        // SAFETY: the caller's promise.
        let extensions = unsafe { gl::string(self, gl::EXTENSIONS) };
        extensions.split(' ').find(|it| *it == "GL_OES_EGL_image")?;
        let address = backend::Context::get_proc_address(self, "glEGLImageTargetTexture2DOES");
        // SAFETY: that is the function's type in `GL_OES_EGL_image`.
        unsafe { std::mem::transmute::<*const c_void, Option<BindImage>>(address) }
    }

    /// The surface that the driver has this context current on, if it is current.
    pub(super) fn current_surface(&self) -> Option<EGLSurface> {
        let egl = &self.display.egl.core;
        // SAFETY: these take no handle.
        unsafe {
            (egl.eglGetCurrentContext() == self.raw).then(|| egl.eglGetCurrentSurface(ffi::DRAW))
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
                egl.core.eglMakeCurrent(*raw, ffi::NO_SURFACE, ffi::NO_SURFACE, ffi::NO_CONTEXT);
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
        self.display.egl.function(name, self.api, self.display.looks_up_everything)
    }

    fn api(&self) -> Api {
        self.api
    }

    fn is_configless(&self) -> bool {
        self.configless
    }

    fn is_robust(&self) -> bool {
        self.robust
    }

    fn native(&self) -> Option<NonNull<c_void>> {
        NonNull::new(self.raw)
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
        unsafe { self.display.egl.core.eglDestroyContext(self.display.raw, self.raw) };
    }
}
