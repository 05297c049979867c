//! A `GLXContext`. Where there is no ES profile, desktop GL stands in for ES 2.0.

use std::any::Any;
use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::{self, NonNull};
use std::rc::Rc;

use super::ffi::{self, GLXContext, GLXDrawable};
use super::surface::Surface;
use super::{Display, pixmap};
use crate::backend::{self, ContextSpec, Server, SurfaceSpec, WindowSpec};
use crate::{Api, Error, Profile, Result, Version, gl, x11};

pub(super) struct Context {
    raw: GLXContext,
    /// The drawable that it was last made current on.
    bound: Cell<GLXDrawable>,
    configless: bool,
    robust: bool,
    es: bool,
    pub(super) display: Rc<Display>,
}

impl Context {
    pub(super) fn new(display: Rc<Display>, spec: &ContextSpec<'_>) -> Result<Self> {
        let Display { glx, raw: dpy, es_profile, x11, extensions, .. } = &*display;
        x11.check()?;
        let Version { profile, major, minor } = spec.version;
        let es = *es_profile && profile == Profile::Es;
        // Desktop GL stands in for ES 2.0, and then any version will do.
        let is_versioned =
            es || (profile != Profile::Es && extensions.offers("GLX_ARB_create_context_profile"));
        let configless = es && extensions.offers("GLX_EXT_no_config_context");
        let config = if configless { ptr::null() } else { display.handle(&spec.config)? };
        let share = spec.share.and_then(|other| (other as &dyn Any).downcast_ref::<Self>());
        let share = share.map_or(ptr::null(), |other| other.raw);
        let robust = spec.robust && extensions.offers("GLX_ARB_create_context_robustness");
        let debug = spec.debug && (es || extensions.offers("GLX_ARB_create_context"));

        let profile = match profile {
            Profile::Es => ffi::CONTEXT_ES2_PROFILE_BIT_EXT,
            Profile::Core => ffi::CONTEXT_CORE_PROFILE_BIT_ARB,
            Profile::Compatibility => ffi::CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB,
        };
        let flags = u32::from(robust) * ffi::CONTEXT_ROBUST_ACCESS_BIT_ARB
            + u32::from(debug) * ffi::CONTEXT_DEBUG_BIT_ARB;
        let wishes = [
            (is_versioned, ffi::CONTEXT_MAJOR_VERSION_ARB, major),
            (is_versioned, ffi::CONTEXT_MINOR_VERSION_ARB, minor),
            (is_versioned, ffi::CONTEXT_PROFILE_MASK_ARB, profile),
            (configless, ffi::SCREEN, x11.screen_number.cast_unsigned()),
            (flags != 0, ffi::CONTEXT_FLAGS_ARB, flags),
            (robust, ffi::CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB, ffi::LOSE_CONTEXT_ON_RESET_ARB),
        ];
        let list = ffi::attributes(wishes.into_iter().filter(|it| it.0).map(|it| (it.1, it.2)));
        // SAFETY: the handles are this display's, the list is terminated, and each extension
        // that may ask for attributes requires `GLX_ARB_create_context`.
        let (raw, code) = x11.trap_alone(|| unsafe {
            match is_versioned || flags != 0 {
                true => glx.CreateContextAttribsARB(*dpy, config, share, 1, list.as_ptr()),
                false => glx.CreateNewContext(*dpy, config, ffi::RGBA_TYPE.cast_signed(), share, 1),
            }
        });
        let made = |display| Self { raw, bound: Cell::new(0), configless, robust, es, display };
        let context = (!raw.is_null()).then(|| made(display.clone())).filter(|_| code.is_none());
        context.ok_or_else(|| x11.error("glXCreateContext", code))
    }

    /// Becomes current on `drawable`, which is one of this display's or none.
    pub(super) fn bind(&self, drawable: GLXDrawable) -> Result<()> {
        let Display { glx, raw, x11, .. } = &*self.display;
        x11.check()?;
        // SAFETY: the display is open, and the context is its own.
        let call = || unsafe { glx.MakeContextCurrent(*raw, drawable, drawable, self.raw) };
        match x11.trap_quickly(call) {
            (0, code) => return Err(x11.error("glXMakeContextCurrent", code)),
            _ => self.bound.set(drawable),
        }
        Ok(())
    }

    /// The drawable that the driver has this context current on, if it is current.
    pub(super) fn current_drawable(&self) -> Option<GLXDrawable> {
        let glx = self.display.glx;
        // SAFETY: these take no arguments.
        unsafe { (glx.GetCurrentContext() == self.raw).then(|| glx.GetCurrentDrawable()) }
    }
}

// SAFETY: GLX's functions reach whichever context `glXMakeContextCurrent` was last given.
unsafe impl backend::Context for Context {
    fn make_current(&self) -> Result<()> {
        // Desktop GL needs version 3.0 for this, and would then draw to no buffer by default.
        match self.es && self.display.surfaceless {
            true => self.bind(0),
            false => Err(Error::unsupported("contexts without a drawable")),
        }
    }

    fn release(&self) {
        let Display { glx, raw, x11, .. } = &*self.display;
        if self.current_drawable().is_some() {
            // SAFETY: the display is open.
            x11.trap_quickly(|| unsafe { glx.MakeContextCurrent(*raw, 0, 0, ptr::null()) });
        }
    }

    fn is_current(&self) -> bool {
        self.current_drawable() == Some(self.bound.get())
    }

    fn resume(&self) -> Result<()> {
        self.bind(self.bound.get())
    }

    fn shield(&self, calls: &mut dyn FnMut()) {
        self.display.x11.shield(calls);
    }

    fn get_proc_address(&self, name: &str) -> *const c_void {
        ffi::lookup(self.display.glx, name)
    }

    fn api(&self) -> Api {
        if self.es { Api::Gles } else { Api::DesktopGl }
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
        Surface::pbuffer(self, spec)
    }

    fn create_window(self: Rc<Self>, spec: &WindowSpec) -> Result<Box<dyn backend::Window>> {
        let theirs = spec.foreign().map(|window| self.display.x11.visual_of(window)).transpose()?;
        let twin = theirs
            .flatten()
            .and_then(|(visual, _)| self.display.twin_for(spec.surface.config, visual));
        let surface =
            |window| Surface::window(self.clone(), &twin.unwrap_or(spec.surface.config), window);
        x11::Window::create(&self.display.x11, spec, surface)
    }

    fn import_pixmap(self: Rc<Self>, id: u32) -> Result<Box<dyn backend::Pixmap>> {
        // SAFETY: the caller has made the context current.
        let renderer = unsafe { gl::string(&*self, gl::RENDERER) };
        // These fetch the pixels at each bind, and do not survive finding none.
        let fetches = ["llvmpipe", "softpipe"].iter().any(|name| renderer.contains(name));
        let import = |id, depth| pixmap::import(&self.display, id, depth);
        x11::Pixmap::import(&self.display.x11, id, fetches, import)
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        let Display { glx, raw, x11, .. } = &*self.display;
        // SAFETY: the context is ours, and nothing uses it after this.
        x11.trap_alone(|| unsafe { glx.DestroyContext(*raw, self.raw) });
    }
}
