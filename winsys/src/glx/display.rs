//! A screen's GLX configs and extensions.

use std::ffi::c_int;
use std::rc::Rc;

use super::Context;
use super::ffi::{self, GLXFBConfig, GLenum, Glx};
use crate::backend::{self, ContextSpec, Server};
use crate::library::Extensions;
use crate::loaded::Pinned;
use crate::{Config, Disabled, Error, NativeHandles, Result, x11};

const ES_PROFILE: &str = "GLX_EXT_create_context_es2_profile";
/// The longest side of an X11 drawable.
const MAX_DRAWABLE: u32 = 32767;

pub(super) struct Display {
    pub(super) glx: &'static Glx,
    pub(super) raw: *mut ffi::Display,
    /// The optional extensions that are offered and not switched off.
    pub(super) extensions: Extensions,
    pub(super) es_profile: bool,
    /// Whether a context can be current with no drawable.
    pub(super) surfaceless: bool,
    pub(super) event_base: i32,
    pub(super) configs: Vec<(Config, GLXFBConfig)>,
    pub(super) x11: Rc<x11::Connection>,
}

/// libXext frees a record of its own when the last display that it knows closes, even while another
/// thread is adding one. Mesa would add ours in some later GL call. Here no other thread can close.
fn introduce_to_xext(display: *mut ffi::Display) {
    type Query = unsafe extern "C" fn(*mut ffi::Display) -> c_int;
    // SAFETY: that is the function's type, and the display is open.
    unsafe {
        let query = Pinned::find("libXext.so").and_then(|it| it.function(c"XShmQueryExtension"));
        query.map(|query: Query| query(display));
    }
}

impl Display {
    /// The caller is [alone](x11::alone).
    pub(super) fn open(x11: Rc<x11::Connection>, disabled: &Disabled) -> Result<Self> {
        let (glx, raw, screen) = (ffi::get()?, x11.display().cast(), x11.screen_number);
        let xlib = x11::xlib::Xlib::get()?;
        let (mut error_base, mut event_base, mut major, mut minor) = (0, 0, 0, 0);
        // SAFETY: the display is open.
        let (present, _) = x11.trap_quickly(|| unsafe {
            glx.QueryExtension(raw, &mut error_base, &mut event_base) != 0
                && glx.QueryVersion(raw, &mut major, &mut minor) != 0
        });
        if !present || (major, minor) < (1, 3) {
            return Err(Error::Unavailable("the X server does not have GLX 1.3".to_owned()));
        }
        // SAFETY: the display is open, and the list has `count` configs until it is freed.
        let ((offered, handles), _) = x11.trap_quickly(|| unsafe {
            let mut count = 0;
            let list = glx.GetFBConfigs(raw, screen, &mut count);
            let count = if list.is_null() { 0 } else { count.try_into().unwrap_or(0) };
            let handles: Vec<_> = (0..count).map(|index| *list.add(index)).collect();
            (xlib.XFree)(list.cast());
            (Extensions::new(glx.QueryExtensionsString(raw, screen)), handles)
        });
        introduce_to_xext(raw);
        let mut it = Self {
            glx,
            raw,
            extensions: offered.without(disabled),
            // This is the way to ES 2.0 itself, so only its own name switches it off.
            es_profile: offered.offers(ES_PROFILE) && !disabled.contains(ES_PROFILE),
            surfaceless: !disabled.hides_extension("GLX_ARB_create_context"),
            event_base,
            configs: Vec::new(),
            x11,
        };
        it.configs = handles.into_iter().filter_map(|each| Some((it.read(each)?, each))).collect();
        if it.configs.is_empty() {
            let advice = "on Debian or Ubuntu, install libglx-mesa0 and libgl1-mesa-dri";
            return Err(Error::Unavailable(format!("no GLX driver offers a config; {advice}")));
        }
        Ok(it)
    }

    pub(super) fn attribute(&self, config: GLXFBConfig, name: GLenum) -> u32 {
        let mut value = 0;
        // SAFETY: GLX listed the config. An unknown name leaves the value alone.
        unsafe { self.glx.GetFBConfigAttrib(self.raw, config, name.cast_signed(), &mut value) };
        value.cast_unsigned()
    }

    /// Describes a config, if it is plain fixed-point RGB.
    fn read(&self, handle: GLXFBConfig) -> Option<Config> {
        let get = |name| self.attribute(handle, name);
        if get(ffi::RENDER_TYPE) & ffi::RGBA_BIT == 0
            || get(ffi::LEVEL) != 0
            || get(ffi::STEREO) != 0
        {
            return None;
        }
        let (kinds, visual) = (get(ffi::DRAWABLE_TYPE), get(ffi::VISUAL_ID));
        let limit = match get(ffi::MAX_PBUFFER_WIDTH).min(get(ffi::MAX_PBUFFER_HEIGHT)) {
            _ if kinds & ffi::PBUFFER_BIT == 0 => 0,
            // X.Org leaves these at zero.
            0 => MAX_DRAWABLE,
            stated => stated.min(MAX_DRAWABLE),
        };
        // Hiding the extension would not stop the encoding. Without it, the value is left at zero.
        let srgb = get(ffi::FRAMEBUFFER_SRGB_CAPABLE_ARB) == 1;
        let window = kinds & ffi::WINDOW_BIT != 0 && get(ffi::X_VISUAL_TYPE) == ffi::TRUE_COLOR;
        Some(Config {
            id: get(ffi::FBCONFIG_ID),
            red: get(ffi::RED_SIZE),
            green: get(ffi::GREEN_SIZE),
            blue: get(ffi::BLUE_SIZE),
            alpha: get(ffi::ALPHA_SIZE),
            depth: get(ffi::DEPTH_SIZE),
            stencil: get(ffi::STENCIL_SIZE),
            samples: get(ffi::SAMPLES),
            srgb,
            // ES has no switch for it, and GLX has none on a surface.
            always_srgb: srgb,
            double_buffered: get(ffi::DOUBLEBUFFER) != 0,
            transparent: self.x11.is_transparent(visual) && get(ffi::ALPHA_SIZE) > 0,
            window: window && visual != 0,
            native_pbuffer_limit: limit,
            slow: get(ffi::CONFIG_CAVEAT) == ffi::SLOW_CONFIG,
            native_visual: visual,
            ..Config::default()
        })
    }

    /// A config with the buffers of `config` that suits a window of `visual`. The server wants the
    /// same visual class, and SDL's windows are DirectColor where ours are TrueColor.
    pub(super) fn twin_for(&self, config: Config, visual: u32) -> Option<Config> {
        let class = |handle| self.attribute(handle, ffi::X_VISUAL_TYPE);
        let &(_, theirs) = self.configs.iter().find(|(it, _)| it.native_visual == visual)?;
        let twins = self.configs.iter().filter(|(it, handle)| {
            it.is_compatible(&config)
                && it.transparent == config.transparent
                && class(*handle) == class(theirs)
        });
        twins
            .map(|&(it, _)| it)
            .min_by_key(|it| (it.id != config.id, it.srgb != config.srgb, it.slow))
    }

    pub(super) fn handle(&self, config: &Config) -> Result<GLXFBConfig> {
        let found = self.configs.iter().find(|(each, _)| each.id == config.id);
        found.map(|&(_, handle)| handle).ok_or(Error::BadConfig { id: config.id })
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
        Some(&*self.x11)
    }

    fn native(&self) -> NativeHandles {
        self.x11.native()
    }
}
