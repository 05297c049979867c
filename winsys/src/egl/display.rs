//! An `EGLDisplay` and its configs.

use std::collections::HashMap;
use std::ffi::c_void;
use std::ptr::{self, NonNull};
use std::rc::Rc;

use super::claim::Claim;
use super::ffi::{self, EGLConfig, EGLDisplay, Egl, Int, api::EGL1_0};
use super::{Context, Platform, devices};
use crate::backend::{self, ContextSpec, Options, Server};
use crate::library::Extensions;
use crate::text::text;
use crate::{Config, Device, Error, NativeHandles, Result};

/// The attribute of a surface that encodes its colours.
pub(super) const SRGB: (Int, Int) = (ffi::ext::GL_COLORSPACE_KHR, ffi::ext::GL_COLORSPACE_SRGB_KHR);

pub(super) struct Display {
    pub(super) egl: &'static Egl,
    pub(super) raw: EGLDisplay,
    /// The optional extensions that are offered and not switched off.
    pub(super) extensions: Extensions,
    pub(super) surfaceless: bool,
    /// Whether it came from `eglGetDisplay`, whose windows need the call of the same age.
    #[cfg(egl_windows)]
    pub(super) is_platformless: bool,
    /// Whether a context can be asked for by minor version, profile and flags.
    pub(super) has_versions: bool,
    pub(super) looks_up_everything: bool,
    configs: Vec<(Config, EGLConfig)>,
    // EGL uses the platform's connection until it terminates, so the claim is dropped first.
    // A display that is borrowed from another thread has none.
    _claim: Option<Claim>,
    pub(super) platform: Box<dyn Platform>,
}

impl Display {
    /// Opens `native` on the platform `kind`, which any of the client extensions `names` offers.
    ///
    /// # Safety
    ///
    /// `native` is a display of that kind, which `platform` keeps alive.
    pub(super) unsafe fn open(
        (kind, names): (Int, &[&str]),
        native: *mut c_void,
        platform: Box<dyn Platform>,
        options: &Options,
    ) -> Result<Rc<dyn backend::Display>> {
        const BASE: &str = "EGL_EXT_platform_base";
        let egl = Egl::get()?;
        let has_base = egl.client.offers(BASE) && !options.disabled().contains(BASE);
        let is_platformless = !has_base || !names.iter().any(|it| egl.client.offers(it));
        let unavailable = || {
            let (names, advice) = (names.join(" or "), ffi::DRIVER_ADVICE);
            Error::Unavailable(format!("no EGL driver offers {names}; {advice}"))
        };
        if is_platformless && !platform.is_guessed_right(kind, &egl.client) {
            return Err(unavailable());
        }
        let claim = Claim::new(egl, platform.tenure(), |apart| {
            if is_platformless {
                // SAFETY: the caller's promise, and the driver takes it for what it is.
                let raw = unsafe { egl.core.eglGetDisplay(native) };
                return Some(raw).filter(|raw| !raw.is_null()).ok_or_else(unavailable);
            }
            // Mesa tells displays apart by their attributes, and an empty list from none.
            let attribute = platform.display_attribute();
            let list = ffi::attributes(attribute);
            let list = if apart || attribute.is_some() { list.as_ptr() } else { ptr::null() };
            // SAFETY: the caller's promise, and the list is terminated.
            let raw = unsafe { egl.ext.GetPlatformDisplayEXT(kind.cast_unsigned(), native, list) };
            if raw.is_null() { Err(egl.error("eglGetPlatformDisplay")) } else { Ok(raw.cast_mut()) }
        })?;
        // SAFETY: the claim keeps it initialised.
        let mut it = unsafe { Self::over(egl, claim.raw, platform, options) };
        it._claim = Some(claim);
        #[cfg(egl_windows)]
        {
            it.is_platformless = is_platformless;
        }
        Ok(Rc::new(it))
    }

    /// # Safety
    ///
    /// `raw` is initialised, and stays so for as long as the result lives.
    pub(super) unsafe fn over(
        egl: &'static Egl,
        raw: EGLDisplay,
        platform: Box<dyn Platform>,
        options: &Options,
    ) -> Self {
        // SAFETY: the display is initialised, and each query gives null or a C string.
        let (offered, version) = unsafe {
            let query = |name| egl.core.eglQueryString(raw, name);
            (Extensions::new(query(ffi::EXTENSIONS)), text(query(ffi::VERSION)).unwrap_or_default())
        };
        let is_1_5 = !version.starts_with("1.4");
        let extensions = offered.without(options.disabled());
        let mut it = Self {
            egl,
            raw,
            surfaceless: false,
            #[cfg(egl_windows)]
            is_platformless: false,
            has_versions: extensions.offers("EGL_KHR_create_context"),
            looks_up_everything: is_1_5
                || offered.offers("EGL_KHR_get_all_proc_addresses")
                || egl.client.offers("EGL_KHR_client_get_all_proc_addresses"),
            extensions,
            configs: Vec::new(),
            _claim: None,
            platform,
        };
        it.configs =
            it.handles().into_iter().filter_map(|h| Some((it.read(h, &offered)?, h))).collect();

        it.try_srgb();

        // With no pbuffer to stand in, the extension is no longer optional.
        let has_pbuffers = it.configs.iter().any(|(config, _)| config.native_pbuffer_limit > 0);
        let list = if has_pbuffers { &it.extensions } else { &offered };
        it.surfaceless = list.offers("EGL_KHR_surfaceless_context");
        it
    }

    fn handles(&self) -> Vec<EGLConfig> {
        let mut count = 0;
        // SAFETY: with no array, it only counts.
        unsafe { self.egl.core.eglGetConfigs(self.raw, ptr::null_mut(), 0, &mut count) };
        let mut handles = vec![ptr::null_mut(); count.try_into().unwrap_or(0)];
        // SAFETY: the array has room for `count`.
        unsafe { self.egl.core.eglGetConfigs(self.raw, handles.as_mut_ptr(), count, &mut count) };
        handles
    }

    /// Describes a config, if it is fixed-point RGB and runs ES 2.0.
    fn read(&self, handle: EGLConfig, offered: &Extensions) -> Option<Config> {
        let get = |name| {
            let mut value = 0;
            // SAFETY: EGL listed the config.
            unsafe { self.egl.core.eglGetConfigAttrib(self.raw, handle, name, &mut value) };
            value
        };
        let count = |name| get(name).cast_unsigned();
        let float = offered.offers("EGL_EXT_pixel_format_float")
            && get(ffi::ext::COLOR_COMPONENT_TYPE_EXT) == ffi::ext::COLOR_COMPONENT_TYPE_FLOAT_EXT;
        let es2 = get(ffi::RENDERABLE_TYPE) & ffi::OPENGL_ES2_BIT != 0;
        if float || !es2 || get(ffi::COLOR_BUFFER_TYPE) != ffi::RGB_BUFFER {
            return None;
        }
        let (surfaces, red) = (get(ffi::SURFACE_TYPE), count(ffi::RED_SIZE));
        let mut config = Config {
            id: count(ffi::CONFIG_ID),
            red,
            green: count(ffi::GREEN_SIZE),
            blue: count(ffi::BLUE_SIZE),
            alpha: count(ffi::ALPHA_SIZE),
            depth: count(ffi::DEPTH_SIZE),
            stencil: count(ffi::STENCIL_SIZE),
            samples: count(ffi::SAMPLES),
            srgb: red == 8 && self.extensions.offers("EGL_KHR_gl_colorspace"),
            window: surfaces & ffi::WINDOW_BIT != 0,
            slow: get(ffi::CONFIG_CAVEAT) == ffi::SLOW_CONFIG,
            native_visual: count(ffi::NATIVE_VISUAL_ID),
            ..Config::default()
        };
        if surfaces & ffi::PBUFFER_BIT != 0 {
            config.native_pbuffer_limit =
                count(ffi::MAX_PBUFFER_WIDTH).min(count(ffi::MAX_PBUFFER_HEIGHT));
        }
        self.platform.describe(&mut config);
        config.double_buffered = config.window;
        Some(config)
    }

    /// EGL has no attribute for sRGB. Drivers have it for some formats of 8 bits a channel, so each
    /// of those is tried, where a pbuffer makes that possible.
    fn try_srgb(&mut self) {
        let Self { egl, raw, configs, platform, .. } = self;
        let list = [(ffi::WIDTH, 1), (ffi::HEIGHT, 1), SRGB];
        let mut known = HashMap::new();
        for (config, handle) in
            configs.iter_mut().filter(|(it, _)| it.srgb && it.native_pbuffer_limit > 0)
        {
            let works = *known.entry((config.alpha, config.native_visual)).or_insert_with(|| {
                let mut works = false;
                // SAFETY: the config is this display's, and the list is terminated.
                platform.shield(&mut || unsafe {
                    let surface = egl.core.eglCreatePbufferSurface(
                        *raw,
                        *handle,
                        ffi::attributes(list).as_ptr(),
                    );
                    works = !surface.is_null()
                        && egl.core.eglDestroySurface(*raw, surface) == ffi::TRUE;
                });
                works
            });
            // A pbuffer that the driver refuses is emulated, which takes alpha.
            config.srgb = works || (!config.window && config.alpha == 8);
        }
    }

    pub(super) fn handle(&self, config: &Config) -> Result<EGLConfig> {
        let found = self.configs.iter().find(|(each, _)| each.id == config.id);
        found.map(|&(_, handle)| handle).ok_or(Error::BadConfig { id: config.id })
    }

    #[cfg(feature = "egl-x11")]
    pub(super) fn vendor(&self) -> String {
        // SAFETY: the query gives null or a C string.
        let vendor = unsafe { text(self.egl.core.eglQueryString(self.raw, ffi::VENDOR)) };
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
        NativeHandles { egl_display: NonNull::new(self.raw), ..self.platform.native() }
    }
}
