//! Making a context: its config, its version and its share group.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::{Context, Shared};
use crate::backend::{self, ContextSpec};
use crate::config::Wanted;
use crate::current::Id;
use crate::guarded::Guarded;
use crate::{Api, Attribute, Config, ConfigRequest, Demand, Error, Renderer, Result, Version};

/// Describes a [`Context`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ContextBuilder {
    wanted: Option<Wanted>,
    share: Option<Context>,
    robust: bool,
    version: Option<Version>,
    debug: bool,
}

/// The context that proved that a backend works, kept for first use.
pub(crate) struct Spare {
    raw: Guarded<Rc<dyn backend::Context>>,
    config: Config,
}

impl ContextBuilder {
    /// Takes the config closest to `request`, which is also the default for the context's surfaces.
    pub fn config(mut self, request: ConfigRequest) -> Self {
        self.wanted = Some(Wanted::Closest(request));
        self
    }

    /// Takes one of [`Renderer::configs`].
    pub fn exact_config(mut self, config: Config) -> Self {
        self.wanted = Some(Wanted::Exact(config));
        self
    }

    /// Shares textures, buffers and programs with `other`, and takes its robustness.
    pub fn share(mut self, other: &Context) -> Self {
        self.share = Some(other.clone());
        self
    }

    /// Asks for robust buffer access and reset notification, where the driver offers them.
    pub fn robust(mut self, robust: bool) -> Self {
        self.robust = robust;
        self
    }

    /// Asks for `version` or a later one of its profile, in place of ES 2.0.
    ///
    /// ```
    /// use mullion_winsys::{Context, Profile, Renderer, Version};
    ///
    /// let wanted = Version::new(Profile::Core, 3, 3);
    /// let context = Renderer::builder().build_context(&Context::builder().version(wanted))?;
    /// assert!(context.version()?.includes(wanted));
    /// # Ok::<(), mullion_winsys::Error>(())
    /// ```
    pub fn version(mut self, version: Version) -> Self {
        self.version = Some(version).filter(|it| *it != Version::ES2);
        self
    }

    /// Asks for a debug context, where the driver offers them. [`Context::is_debug`] tells.
    pub fn debug(mut self, debug: bool) -> Self {
        self.debug = debug;
        self
    }

    /// Makes the context. Call a `make_current` before any GL function.
    ///
    /// # Errors
    ///
    /// [`Error::NoConfig`], [`Error::BadConfig`], [`Error::BadMatch`] if the context to share with
    /// belongs to another renderer, [`Error::Unsupported`] for a version that cannot be had, or the
    /// driver's refusal.
    pub fn build(&self, renderer: &Renderer) -> Result<Context> {
        let (request, config) = self.negotiate(renderer)?;
        renderer.0.display.live()?;
        let plain = self.share.is_none() && !self.robust && self.version.is_none() && !self.debug;
        let raw = match renderer.0.spare.take().filter(|spare| spare.raw.loss().is_none()) {
            Some(spare) if plain && (spare.config == config || spare.raw.is_configless()) => {
                spare.raw
            }
            _ => self.create(renderer, config)?,
        };
        let context = Context(Rc::new(Shared {
            id: Id::new(),
            config,
            request,
            gl: OnceCell::new(),
            has_had_surface: Cell::new(false),
            encodes: Cell::new(false),
            garbage: RefCell::default(),
            group: self.share.as_ref().map(|other| other.0.group.clone()).unwrap_or_default(),
            stand_in: OnceCell::new(),
            raw,
            renderer: renderer.clone(),
        }));
        self.check(&context).map(|()| context)
    }

    /// A backend or a driver may give something other than was asked.
    fn check(&self, context: &Context) -> Result<()> {
        let shortfall = match self.version {
            Some(wanted) if !context.version()?.includes(wanted) => format!("is no {wanted}"),
            None if context.api() == Api::DesktopGl && !context.learn(|gl| gl.runs_es2)? => {
                "has no ES profile and no GL_ARB_ES2_compatibility".to_owned()
            }
            _ => return Ok(()),
        };
        Err(Error::Unsupported(format!(
            "the driver gave {}, which {shortfall}",
            context.version()?
        )))
    }

    pub(crate) fn keep_spare(&self, renderer: &Renderer) -> Result<()> {
        let (_, config) = self.negotiate(renderer)?;
        renderer.0.spare.set(Some(Spare { raw: self.create(renderer, config)?, config }));
        Ok(())
    }

    fn negotiate(&self, renderer: &Renderer) -> Result<(ConfigRequest, Config)> {
        let request = match self.wanted {
            Some(Wanted::Exact(config)) => {
                return Ok((ConfigRequest::like(&config), renderer.listed(&config)?));
            }
            Some(Wanted::Closest(request)) => request,
            None => ConfigRequest::new(),
        };
        // The context may be tied to its config, so take one that windows can have too.
        let for_windows = [Attribute::Window, Attribute::DoubleBuffered]
            .into_iter()
            .fold(request, |request, each| request.or(each, Demand::Prefer(1)));
        Ok((request, renderer.choose_config(&for_windows)?.config()))
    }

    fn create(&self, on: &Renderer, config: Config) -> Result<Guarded<Rc<dyn backend::Context>>> {
        if self.share.as_ref().is_some_and(|other| other.renderer() != on) {
            let reason = "contexts can share objects only within one renderer";
            return Err(Error::BadMatch(reason.to_owned()));
        }
        let share = self.share.as_ref().map(|other| &**other.0.raw);
        // All of a share group must have the same reset strategy.
        let robust = share.map_or(self.robust, backend::Context::is_robust);
        let version = self.version.unwrap_or(Version::ES2);
        if !version.profile.versions().any(|it| it == version) {
            let known: Vec<_> =
                version.profile.versions().map(|it| format!("{}.{}", it.major, it.minor)).collect();
            return Err(Error::Unsupported(format!(
                "{version} cannot be asked for, only {}",
                known.join(", ")
            )));
        }
        let display = on.0.display.live()?;
        let attempt = |robust| {
            let spec = ContextSpec { config, share, robust, version, debug: self.debug };
            Rc::clone(&display).create_context(&spec).map(Guarded::new)
        };
        // Drivers offer robustness and then refuse it, for some GPUs or some kinds of context.
        let made = attempt(robust)
            .or_else(|error| if robust && share.is_none() { attempt(false) } else { Err(error) });
        made.map_err(|error| match error {
            Error::Platform { .. } if self.version.is_some() && share.is_none() => {
                Error::Unsupported(format!("the driver has no {version}: {error}"))
            }
            other => other,
        })
    }
}
