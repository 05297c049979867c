//! A backend over `glutin`, written on this crate's public API alone.

use std::any::Any;
use std::cell::Cell;
use std::ffi::{CString, c_void};
use std::fmt;
use std::num::NonZeroU32;
use std::rc::Rc;

use glutin::config::{
    self, ColorBufferType, ConfigSurfaceTypes, ConfigTemplateBuilder, GetGlConfig,
};
use glutin::context::{
    ContextApi, ContextAttributesBuilder, GlProfile, PossiblyCurrentContext, Robustness, Version,
};
use glutin::display::{DisplayApiPreference, DisplayFeatures, GetGlDisplay};
use glutin::prelude::*;
use glutin::surface::{SurfaceAttributesBuilder, SwapInterval, WindowSurface};
use raw_window_handle::{RawDisplayHandle, RawWindowHandle};

use crate::backend::{self, Backend, ContextSpec, EventSink, Options, Swap, WindowSpec};
use crate::{Api, Config, Constraint, Error, Profile, Result};

/// The `glutin` backend: the road to platforms with no backend here, and a way to adopt an
/// application's context.
///
/// With no foreign display it is headless, on an EGL device. Its pbuffers are emulated, and its
/// windows are always foreign, since `glutin` makes none. Only its use of EGL on Linux is tested.
///
/// ```no_run
/// use mullion_winsys::{Context, Glutin, Renderer};
///
/// # fn adopt(theirs: glutin::context::PossiblyCurrentContext) -> mullion_winsys::Result<()> {
/// let builder = Renderer::builder().register(Glutin::adopt(theirs)).backend("glutin");
/// let context = builder.build_context(&Context::builder())?;
/// # Ok(()) }
/// ```
#[derive(Default)]
pub struct Glutin {
    adopted: Option<Rc<PossiblyCurrentContext>>,
}

impl Glutin {
    /// A backend whose renderer has the display of `context`, and whose first context is that one.
    /// Pass an [`Rc`] to go on using it.
    pub fn adopt(context: impl Into<Rc<PossiblyCurrentContext>>) -> Self {
        Self { adopted: Some(context.into()) }
    }
}

impl fmt::Debug for Glutin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Glutin").field("adopted", &self.adopted.is_some()).finish()
    }
}

fn failed(call: &'static str) -> impl Fn(glutin::error::Error) -> Error {
    move |error| match error.error_kind() {
        glutin::error::ErrorKind::ContextLost => Error::ContextLost,
        _ => Error::platform(call, error),
    }
}

fn headless() -> Result<glutin::display::Display> {
    use glutin::api::egl::{device::Device, display::Display};
    let mut devices = Device::query_devices().map_err(failed("eglQueryDevices"))?;
    // SAFETY: there is no raw display to vouch for.
    let display = devices.find_map(|device| unsafe { Display::with_device(&device, None) }.ok());
    let none = || Error::Unavailable("glutin finds no EGL device that works".to_owned());
    display.map(glutin::display::Display::Egl).ok_or_else(none)
}

impl Backend for Glutin {
    fn name(&self) -> &str {
        "glutin"
    }

    fn satisfies(&self, constraint: Constraint) -> bool {
        constraint == Constraint::Windows
    }

    fn connect(&self, options: &Options) -> Result<Rc<dyn backend::Display>> {
        let raw = match (&self.adopted, options.foreign_display()) {
            (Some(context), _) => context.display(),
            (None, Some(it)) => {
                // SAFETY: the program vouched for the display when it gave it to the builder.
                unsafe { glutin::display::Display::new(it, DisplayApiPreference::Egl) }
                    .map_err(failed("glutin's Display::new"))?
            }
            (None, None) => headless()?,
        };
        let any = ConfigTemplateBuilder::new()
            .with_api(config::Api::GLES2)
            .with_surface_type(ConfigSurfaceTypes::empty());
        let any = any.with_alpha_size(0).with_depth_size(0).with_stencil_size(0);
        let sizes = ColorBufferType::Rgb { r_size: 0, g_size: 0, b_size: 0 };
        // SAFETY: the template names no window.
        let found = unsafe { raw.find_configs(any.with_buffer_type(sizes).build()) };
        let theirs = self.adopted.iter().map(|context| context.config());
        let configs = theirs.chain(found.map_err(failed("glutin's find_configs"))?).collect();
        Ok(Rc::new(Display {
            configs,
            adopted: Cell::new(self.adopted.clone()),
            window_config: self.adopted.as_ref().map(|_| 0),
            can_block: !matches!(options.foreign_display(), Some(RawDisplayHandle::Wayland(_))),
            raw,
        }))
    }
}

struct Display {
    /// A config's id is its index.
    configs: Vec<config::Config>,
    adopted: Cell<Option<Rc<PossiblyCurrentContext>>>,
    /// The only config that windows can have: that of an adopted context.
    window_config: Option<u32>,
    /// False on Wayland, where a throttled swap never returns while its surface is hidden.
    can_block: bool,
    raw: glutin::display::Display,
}

impl Display {
    fn config(&self, config: &Config) -> Result<&config::Config> {
        self.configs.get(config.id as usize).ok_or(Error::BadConfig { id: config.id })
    }
}

fn describe(id: u32, raw: &config::Config) -> Option<Config> {
    let ColorBufferType::Rgb { r_size, g_size, b_size } = raw.color_buffer_type()? else {
        return None;
    };
    let mut config = Config::default();
    (config.id, config.red, config.green, config.blue) =
        (id, r_size.into(), g_size.into(), b_size.into());
    config.alpha = raw.alpha_size().into();
    config.depth = raw.depth_size().into();
    config.stencil = raw.stencil_size().into();
    config.samples = raw.num_samples().into();
    config.srgb = raw.srgb_capable() && r_size == 8;
    config.window = raw.config_surface_types().contains(ConfigSurfaceTypes::WINDOW);
    config.double_buffered = config.window;
    config.transparent = raw.supports_transparency() == Some(true);
    config.slow = !raw.hardware_accelerated();
    (!raw.float_pixels()).then_some(config)
}

impl backend::Display for Display {
    fn configs(&self) -> Vec<Config> {
        let mut configs: Vec<_> =
            (0..).zip(&self.configs).filter_map(|(id, raw)| describe(id, raw)).collect();
        for config in &mut configs {
            config.window &= self.window_config.is_none_or(|id| id == config.id);
        }
        configs
    }

    fn create_context(self: Rc<Self>, spec: &ContextSpec<'_>) -> Result<Rc<dyn backend::Context>> {
        if let Some(raw) = self.adopted.take() {
            return Ok(Rc::new(Context { raw, robust: false, adopted: true, display: self }));
        }
        let robust = spec.robust
            && self.raw.supported_features().contains(DisplayFeatures::CONTEXT_ROBUSTNESS);
        let mut attributes =
            ContextAttributesBuilder::new().with_debug(spec.debug).with_robustness(if robust {
                Robustness::RobustLoseContextOnReset
            } else {
                Robustness::NotRobust
            });
        let version = Some(Version::new(spec.version.major as u8, spec.version.minor as u8));
        attributes = match spec.version.profile {
            Profile::Es => attributes.with_context_api(ContextApi::Gles(version)),
            desktop => attributes.with_context_api(ContextApi::OpenGl(version)).with_profile(
                if desktop == Profile::Core { GlProfile::Core } else { GlProfile::Compatibility },
            ),
        };
        if let Some(other) =
            spec.share.and_then(|other| (other as &dyn Any).downcast_ref::<Context>())
        {
            attributes = attributes.with_sharing(&*other.raw);
        }
        // SAFETY: the attributes name no window.
        let raw =
            unsafe { self.raw.create_context(self.config(&spec.config)?, &attributes.build(None)) };
        let raw =
            Rc::new(raw.map_err(failed("glutin's create_context"))?.treat_as_possibly_current());
        Ok(Rc::new(Context { raw, robust, adopted: false, display: self }))
    }
}

struct Context {
    raw: Rc<PossiblyCurrentContext>,
    robust: bool,
    adopted: bool,
    display: Rc<Display>,
}

fn non_zero((width, height): (u32, u32)) -> (NonZeroU32, NonZeroU32) {
    let side = |side| NonZeroU32::new(side).unwrap_or(NonZeroU32::MIN);
    (side(width), side(height))
}

// SAFETY: `glutin` gives the platform's own functions, and makes contexts current as it does.
unsafe impl backend::Context for Context {
    fn make_current(&self) -> Result<()> {
        // The application's own surface stays, if it has the context current on one.
        if self.adopted && self.raw.is_current() {
            return Ok(());
        }
        #[allow(unreachable_patterns, reason = "the application picks glutin's other features")]
        match &*self.raw {
            PossiblyCurrentContext::Egl(it) => {
                it.make_current_surfaceless().map_err(failed("glutin's make_current"))
            }
            _ => {
                Err(Error::BadMatch("make the adopted context current before using it".to_owned()))
            }
        }
    }

    fn release(&self) {
        if self.raw.is_current() {
            let _ = self.raw.make_not_current_in_place();
        }
    }

    fn is_current(&self) -> bool {
        self.raw.is_current()
    }

    fn get_proc_address(&self, name: &str) -> *const c_void {
        CString::new(name).map_or(std::ptr::null(), |name| self.display.raw.get_proc_address(&name))
    }

    fn api(&self) -> Api {
        match self.raw.context_api() {
            ContextApi::Gles(_) => Api::Gles,
            ContextApi::OpenGl(_) => Api::DesktopGl,
        }
    }

    fn is_robust(&self) -> bool {
        self.robust
    }

    fn create_window(self: Rc<Self>, spec: &WindowSpec) -> Result<Box<dyn backend::Window>> {
        let reason =
            "glutin makes no windows; give it a toolkit's with WindowBuilder::toolkit_window";
        let handle = spec.foreign().ok_or(Error::Unsupported(reason.to_owned()))?;
        let (config, (width, height)) = (&spec.surface.config, non_zero(spec.surface.size));
        let attributes =
            SurfaceAttributesBuilder::<WindowSurface>::new().with_srgb(Some(config.srgb));
        let (display, attributes) = (&self.display, attributes.build(handle, width, height));
        // SAFETY: the program vouched for the window when it gave it to the builder.
        let raw =
            unsafe { display.raw.create_window_surface(display.config(config)?, &attributes) };
        let raw = raw.map_err(failed("glutin's create_window_surface"))?;
        spec.events.visible(true);
        Ok(Box::new(Window { raw, handle, events: spec.events.clone(), context: self }))
    }
}

struct Window {
    raw: glutin::surface::Surface<WindowSurface>,
    handle: RawWindowHandle,
    events: EventSink,
    context: Rc<Context>,
}

impl backend::Surface for Window {
    fn make_current(&self) -> Result<()> {
        self.context.raw.make_current(&self.raw).map_err(failed("glutin's make_current"))
    }

    fn swap(&self, _: Swap<'_>) -> Result<()> {
        self.raw.swap_buffers(&self.context.raw).map_err(failed("glutin's swap_buffers"))
    }

    fn buffer_age(&self) -> u32 {
        self.raw.buffer_age()
    }

    fn set_throttled(&self, throttled: bool) {
        let interval = match throttled && self.context.display.can_block {
            true => SwapInterval::Wait(NonZeroU32::MIN),
            false => SwapInterval::DontWait,
        };
        // A driver with no vsync is no reason to fail.
        let _ = self.raw.set_swap_interval(&self.context.raw, interval);
    }
}

impl backend::Window for Window {
    fn surface(&self) -> &dyn backend::Surface {
        self
    }

    fn set_visible(&self, visible: bool) -> Result<()> {
        self.events.visible(visible);
        Ok(())
    }

    fn resize(&self, size: (u32, u32)) -> Result<()> {
        let (width, height) = non_zero(size);
        self.raw.resize(&self.context.raw, width, height);
        self.events.resized(size);
        Ok(())
    }

    fn raw_handle(&self) -> Option<RawWindowHandle> {
        Some(self.handle)
    }
}
