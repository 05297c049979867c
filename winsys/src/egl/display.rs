//! An `EGLDisplay` and its configs.

use std::ffi::c_void;
use std::ptr::{self, NonNull};
use std::rc::Rc;

use super::claim::Claim;
use super::ffi::{self, Api, EGLConfig, EGLDisplay, EGLenum, Int};
use super::{Context, Platform, devices};
use crate::backend::{self, ContextSpec, Options, Server};
use crate::library::Extensions;
use crate::{Config, Device, Error, NativeHandles, Result};

pub(super) struct Display {
    pub(super) egl: &'static Api,
    pub(super) raw: EGLDisplay,
    /// The optional extensions that are offered and not switched off.
    pub(super) extensions: Extensions,
    pub(super) surfaceless: bool,
    configs: Vec<(Config, EGLConfig)>,
    // EGL uses the platform's connection until it terminates, so the claim is dropped first.
    _claim: Claim,
    pub(super) platform: Box<dyn Platform>,
}

impl Display {
    /// Opens `native` on the platform `kind`, which any of the client extensions `names` offers.
    ///
    /// # Safety
    ///
    /// `native` is a display of that kind, which `platform` keeps alive.
    pub(super) unsafe fn open(
        (kind, names): (EGLenum, &[&str]),
        native: *mut c_void,
        platform: Box<dyn Platform>,
        options: &Options,
    ) -> Result<Rc<dyn backend::Display>> {
        let egl = Api::get()?;
        if !egl.client.offers("EGL_EXT_platform_base")
            || !names.iter().any(|it| egl.client.offers(it))
        {
            let (names, advice) = (names.join(" or "), ffi::DRIVER_ADVICE);
            return Err(Error::Unavailable(format!("no EGL driver offers {names}; {advice}")));
        }
        let claim = Claim::new(egl, platform.tenure(), |apart| {
            // Mesa tells displays apart by their attributes, and an empty list from none.
            let empty = ffi::attributes([]);
            let list = if apart { empty.as_ptr() } else { ptr::null() };
            // SAFETY: the caller's promise, and the list is terminated.
            let raw = unsafe { egl.call.GetPlatformDisplayEXT(kind, native, list) };
            if raw.is_null() { Err(egl.error("eglGetPlatformDisplay")) } else { Ok(raw) }
        })?;
        let raw = claim.raw;
        // SAFETY: the display is initialised.
        let offered = unsafe { Extensions::new(egl.call.QueryString(raw, ffi::EXTENSIONS as Int)) };
        let extensions = offered.without(options.disabled());
        let (surfaceless, configs) = (false, Vec::new());
        let mut it = Self { egl, raw, extensions, surfaceless, configs, _claim: claim, platform };
        it.configs =
            it.handles().into_iter().filter_map(|h| Some((it.read(h, &offered)?, h))).collect();

        // With no pbuffer to stand in, the extension is no longer optional.
        let has_pbuffers = it.configs.iter().any(|(config, _)| config.native_pbuffer_limit > 0);
        let list = if has_pbuffers { &it.extensions } else { &offered };
        it.surfaceless = list.offers("EGL_KHR_surfaceless_context");
        Ok(Rc::new(it))
    }

    fn handles(&self) -> Vec<EGLConfig> {
        let mut count = 0;
        // SAFETY: with no array, it only counts.
        unsafe { self.egl.call.GetConfigs(self.raw, ptr::null_mut(), 0, &mut count) };
        let mut handles = vec![ptr::null(); count.try_into().unwrap_or(0)];
        // SAFETY: the array has room for `count`.
        unsafe { self.egl.call.GetConfigs(self.raw, handles.as_mut_ptr(), count, &mut count) };
        handles
    }

    /// Describes a config, if it is fixed-point RGB and runs ES 2.0.
    fn read(&self, handle: EGLConfig, offered: &Extensions) -> Option<Config> {
        let get = |name: EGLenum| {
            let mut value = 0;
            // SAFETY: EGL listed the config.
            unsafe { self.egl.call.GetConfigAttrib(self.raw, handle, name as Int, &mut value) };
            value.cast_unsigned()
        };
        let float = offered.offers("EGL_EXT_pixel_format_float")
            && get(ffi::COLOR_COMPONENT_TYPE_EXT) == ffi::COLOR_COMPONENT_TYPE_FLOAT_EXT;
        let es2 = get(ffi::RENDERABLE_TYPE) & ffi::OPENGL_ES2_BIT != 0;
        if float || !es2 || get(ffi::COLOR_BUFFER_TYPE) != ffi::RGB_BUFFER {
            return None;
        }
        let (surfaces, red) = (get(ffi::SURFACE_TYPE), get(ffi::RED_SIZE));
        let mut config = Config {
            id: get(ffi::CONFIG_ID),
            red,
            green: get(ffi::GREEN_SIZE),
            blue: get(ffi::BLUE_SIZE),
            alpha: get(ffi::ALPHA_SIZE),
            depth: get(ffi::DEPTH_SIZE),
            stencil: get(ffi::STENCIL_SIZE),
            samples: get(ffi::SAMPLES),
            // EGL has no attribute for it, and drivers have it for 8 bits a channel.
            srgb: red == 8 && self.extensions.offers("EGL_KHR_gl_colorspace"),
            window: surfaces & ffi::WINDOW_BIT != 0,
            slow: get(ffi::CONFIG_CAVEAT) == ffi::SLOW_CONFIG,
            native_visual: get(ffi::NATIVE_VISUAL_ID),
            ..Config::default()
        };
        if surfaces & ffi::PBUFFER_BIT != 0 {
            config.native_pbuffer_limit =
                get(ffi::MAX_PBUFFER_WIDTH).min(get(ffi::MAX_PBUFFER_HEIGHT));
        }
        self.platform.describe(&mut config);
        config.double_buffered = config.window;
        Some(config)
    }

    pub(super) fn handle(&self, config: &Config) -> Result<EGLConfig> {
        let found = self.configs.iter().find(|(each, _)| each.id == config.id);
        found.map(|&(_, handle)| handle).ok_or(Error::BadConfig { id: config.id })
    }

    #[cfg(feature = "egl-x11")]
    pub(super) fn vendor(&self) -> String {
        // SAFETY: the query gives null or a C string.
        let vendor = unsafe {
            crate::library::text(self.egl.call.QueryString(self.raw, ffi::VENDOR as Int))
        };
        vendor.unwrap_or_default()
    }

    /// Why `call` has just failed. A lost server is the better explanation, when it holds.
    pub(super) fn error(&self, call: &'static str) -> Error {
        let error = self.egl.error(call);
        self.platform.check().err().unwrap_or(error)
    }
}

impl backend::Display for Display {
    fn configs(&self) -> Vec<Config> {
        self.configs.iter().map(|&(config, _)| config).collect()
    }

    fn create_context(self: Rc<Self>, spec: &ContextSpec<'_>) -> Result<Rc<dyn backend::Context>> {
        Ok(Rc::new(Context::new(self, spec)?))
    }

    fn server(&self) -> Option<&dyn Server> {
        self.platform.server()
    }

    fn devices(&self) -> Vec<Device> {
        devices::list(self.egl).into_iter().map(|(_, device)| device).collect()
    }

    fn native(&self) -> NativeHandles {
        NativeHandles { egl_display: NonNull::new(self.raw.cast_mut()), ..self.platform.native() }
    }
}
