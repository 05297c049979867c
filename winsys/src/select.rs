//! Picks a backend: by name, by environment variable, or the first that works.

use std::fmt;
use std::os::fd::OwnedFd;
use std::path::PathBuf;
use std::rc::Rc;

use raw_window_handle::{HasDisplayHandle, RawDisplayHandle};

use crate::backend::{Backend, Options};
use crate::exit::Pass;
use crate::toolkit::ToolkitDisplay;
use crate::{
    Context, ContextBuilder, Disabled, Error, Isolation, Renderer, Result, isolation, loaded,
};

/// Something that a program needs of its backend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Constraint {
    /// It talks to an X server, through Xlib.
    UsesX11,
    /// It uses EGL.
    UsesEgl,
    /// It can show windows.
    Windows,
}

/// How one backend fared, from [`RendererBuilder::probe`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Probe {
    /// The backend's name.
    pub name: String,
    /// A working context, or why there is none.
    pub outcome: Result<Context>,
}

/// Chooses and connects a backend.
///
/// ```
/// use mullion_winsys::{Constraint, Renderer};
///
/// let renderer = Renderer::builder().constraint(Constraint::UsesEgl).backend("egl-surfaceless");
/// assert_eq!(renderer.build()?.backend(), "egl-surfaceless");
/// # Ok::<(), mullion_winsys::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct RendererBuilder {
    backends: Vec<Rc<dyn Backend>>,
    names: Vec<String>,
    options: Options,
    toolkit: Option<ToolkitDisplay>,
    isolation: Result<Option<Isolation>>,
    /// The names of the backends that the program added.
    registered: Vec<String>,
}

/// The built-in backends, in the order that they are tried.
fn built_in() -> Vec<Rc<dyn Backend>> {
    vec![
        #[cfg(feature = "egl-wayland")]
        Rc::new(crate::egl::wayland::Wayland),
        #[cfg(feature = "glx")]
        Rc::new(crate::glx::Glx),
        #[cfg(feature = "egl-x11")]
        Rc::new(crate::egl::x11::EglX11),
        #[cfg(feature = "egl-kms")]
        Rc::new(crate::egl::kms::Kms),
        #[cfg(feature = "egl-surfaceless")]
        Rc::new(crate::egl::surfaceless::Surfaceless),
        #[cfg(feature = "glutin")]
        Rc::new(crate::Glutin::default()),
        #[cfg(feature = "stub")]
        Rc::new(crate::stub::Stub),
    ]
}

/// The value of an environment variable, unless it is unset or blank.
pub(crate) fn variable(name: &str) -> Option<String> {
    let value = std::env::var_os(name)?.to_string_lossy().trim().to_owned();
    (!value.is_empty()).then_some(value)
}

fn parse_names(list: &str) -> Vec<String> {
    let fold = |name: &str| name.split_whitespace().collect::<String>().to_lowercase();
    let names = list.split(',').map(|name| fold(name).replace('_', "-"));
    let names = names.filter(|name| !name.is_empty());
    // Cogl's name for the one backend that it calls otherwise.
    names.map(|name| if name == "egl-xlib" { "egl-x11".to_owned() } else { name }).collect()
}

impl Default for RendererBuilder {
    fn default() -> Self {
        let lists = ["MULLION_WINSYS", "COGL_RENDERER"].into_iter().filter_map(variable);
        Self {
            backends: built_in(),
            names: lists.map(|list| parse_names(&list)).find(|n| !n.is_empty()).unwrap_or_default(),
            options: Options {
                device: variable("MULLION_DEVICE"),
                render_device: variable("MULLION_RENDER_DEVICE").map(PathBuf::from),
                ..Options::without(Disabled::from_env())
            },
            toolkit: None,
            isolation: Isolation::if_asked(),
            registered: Vec::new(),
        }
    }
}

impl RendererBuilder {
    /// Names a backend, or a comma list to try in order, in place of `MULLION_WINSYS`. No other is
    /// tried. An empty list stands for the automatic order.
    #[doc(alias = "cogl_renderer_set_winsys_id")]
    pub fn backend(mut self, names: &str) -> Self {
        self.names = parse_names(names);
        self
    }

    /// Accepts only backends that meet `constraint`.
    #[doc(alias("cogl_renderer_add_constraint", "cogl_renderer_remove_constraint"))]
    pub fn constraint(mut self, constraint: Constraint) -> Self {
        self.options.constraints.push(constraint);
        self
    }

    /// Names an EGL device index, a DRM node or `software`, in place of `MULLION_DEVICE`.
    pub fn device(mut self, device: &str) -> Self {
        self.options.device = Some(device.to_owned());
        self
    }

    /// Names the DRM node that `egl-kms` draws on, where that is not the card that shows the windows,
    /// in place of `MULLION_RENDER_DEVICE`. Other backends ignore it.
    pub fn render_device(mut self, node: impl Into<PathBuf>) -> Self {
        self.options.render_device = Some(node.into());
        self
    }

    /// Says what to switch off, in place of `MULLION_DISABLE`.
    pub fn disabled(mut self, disabled: Disabled) -> Self {
        self.options.disabled = disabled;
        self
    }

    /// Runs the driver in a GPU process, or not, in place of `MULLION_ISOLATE`. A driver that crashes
    /// or hangs then costs the renderer's contexts, and never the program. The limits are
    /// [those of the environment](Isolation::from_env).
    pub fn isolate(mut self, isolate: bool) -> Self {
        self.isolation = isolate.then(Isolation::from_env).transpose();
        self
    }

    /// [Isolates](Self::isolate) the driver, with these limits.
    pub fn isolation(mut self, limits: Isolation) -> Self {
        self.isolation = Ok(Some(limits));
        self
    }

    /// Adds a backend, ahead of the built-in ones and in place of any with the same name.
    pub fn register(mut self, backend: impl Backend + 'static) -> Self {
        self.backends.retain(|other| other.name() != backend.name());
        self.registered.push(backend.name().to_owned());
        self.backends.insert(0, Rc::new(backend));
        self
    }

    /// Uses a toolkit's Xlib display, Wayland display or DRM descriptor, and keeps `owner` alive for
    /// as long as the renderer. The toolkit's window will do, in an `Rc` or `Arc` if it has no `Clone`.
    ///
    /// Events on its Xlib display stay the toolkit's: see [`Renderer::handle_xlib_event`] and
    /// [`event_retrieval`](Self::event_retrieval).
    pub fn toolkit_display(mut self, owner: impl HasDisplayHandle + 'static) -> Self {
        let toolkit = self.toolkit.insert(ToolkitDisplay::of(Rc::new(owner)));
        self.options.foreign_display = toolkit.handle.clone().ok();
        self
    }

    /// Like [`toolkit_display`](Self::toolkit_display), for a display that has no owner in Rust.
    ///
    /// # Safety
    ///
    /// The handle is valid, and stays so until the renderer and all made from it are dropped.
    #[doc(alias = "cogl_xlib_renderer_set_foreign_display")]
    #[doc(alias = "cogl_wayland_renderer_set_foreign_display")]
    pub unsafe fn foreign_display(mut self, display: RawDisplayHandle) -> Self {
        (self.options.foreign_display, self.toolkit) = (Some(display), None);
        self
    }

    /// Uses a DRM device that a seat manager opened.
    pub fn drm_fd(mut self, fd: OwnedFd) -> Self {
        self.options.drm_fd = Some(Rc::new(fd));
        self
    }

    /// Whether [`Renderer::dispatch`] reads events from the server. By default it does, except on
    /// a foreign Xlib display.
    #[doc(alias = "cogl_wayland_renderer_set_event_dispatch_enabled")]
    pub fn event_retrieval(mut self, enabled: bool) -> Self {
        self.options.event_retrieval = Some(enabled);
        self
    }

    /// The names of all backends, built in or registered.
    pub fn backend_names(&self) -> impl Iterator<Item = &str> {
        self.backends.iter().map(|backend| backend.name())
    }

    /// Connects to the first backend that yields a context. The renderer keeps that context for
    /// the first [`ContextBuilder`] that it suits.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownBackend`], or [`Error::NoBackend`] with each backend's reason.
    #[doc(alias = "cogl_renderer_connect")]
    pub fn build(&self) -> Result<Renderer> {
        self.first(|renderer| {
            Context::builder().keep_spare(&renderer)?;
            Ok(renderer)
        })
    }

    /// Connects to the first backend that lets it, with no proof that it can make a context.
    ///
    /// # Errors
    ///
    /// As for [`build`](Self::build).
    pub fn connect(&self) -> Result<Renderer> {
        self.first(Ok)
    }

    /// Connects to the first backend that can make the context that `context` describes.
    ///
    /// # Errors
    ///
    /// As for [`build`](Self::build), but [`Error::NoConfig`] if that is why the only backend that
    /// connected failed.
    pub fn build_context(&self, context: &ContextBuilder) -> Result<Context> {
        self.first(|renderer| context.build(&renderer))
    }

    /// Tries every backend in turn, whatever was named.
    pub fn probe(&self) -> impl Iterator<Item = Probe> + '_ {
        self.backends.iter().map(|backend| Probe {
            name: backend.name().to_owned(),
            outcome: self.open(&**backend).and_then(|it| Context::builder().build(&it)),
        })
    }

    fn first<T>(&self, finish: impl Fn(Renderer) -> Result<T>) -> Result<T> {
        self.isolation.clone()?;
        let (mut failures, mut connected) = (Vec::new(), 0);
        for backend in self.candidates()? {
            match self.open(backend).inspect(|_| connected += 1).and_then(&finish) {
                Ok(made) => return Ok(made),
                Err(error @ (Error::Forked | Error::Exiting)) => return Err(error),
                Err(error) => {
                    log::debug!("backend {} failed: {error}", backend.name());
                    failures.push((backend.name().to_owned(), error));
                }
            }
        }
        match failures.iter().find(|(_, error)| matches!(error, Error::NoConfig(_))) {
            Some((_, mismatch)) if connected == 1 => Err(mismatch.clone()),
            _ => Err(Error::NoBackend { failures }),
        }
    }

    fn candidates(&self) -> Result<Vec<&dyn Backend>> {
        let all = self.backends.iter().map(|backend| &**backend);
        if self.names.is_empty() {
            let suits = |it: &&dyn Backend| self.unmet(*it).is_none();
            return Ok(all.filter(|it| it.is_automatic(&self.options)).filter(suits).collect());
        }
        let find = |name: &String| {
            all.clone().find(|backend| backend.name() == name).ok_or_else(|| {
                let valid = self.backend_names().map(str::to_owned).collect();
                Error::UnknownBackend { name: name.clone(), valid }
            })
        };
        self.names.iter().map(find).collect()
    }

    fn unmet(&self, backend: &dyn Backend) -> Option<Constraint> {
        self.options.constraints.iter().copied().find(|&each| !backend.satisfies(each))
    }

    fn open(&self, backend: &dyn Backend) -> Result<Renderer> {
        if let Some(constraint) = self.unmet(backend) {
            let need = match constraint {
                Constraint::UsesX11 => "X11",
                Constraint::UsesEgl => "EGL",
                Constraint::Windows => "windows",
            };
            return Err(Error::Unsupported(format!("the program needs {need}, which it lacks")));
        }
        let owner = self.toolkit.clone().map(|it| it.handle.map(|_| it.owner)).transpose()?;
        let _pass = Pass::new()?;
        let name = backend.name();
        let display = match self.isolation.clone()? {
            None => loaded::keep_all_from(|| backend.connect(&self.options))?,
            Some(_) if self.registered.iter().any(|it| it == name) => {
                let reason = "a backend that the program registered cannot cross to a GPU process";
                return Err(Error::Unsupported(reason.to_owned()));
            }
            Some(limits) => {
                self.options
                    .foreign_display
                    .map_or_else(|| backend.check_environment(), |_| Ok(()))?;
                isolation::connect(name, &self.options, limits)?
            }
        };
        Ok(Renderer::connected(
            name,
            display,
            &self.options,
            owner,
            matches!(self.isolation, Ok(Some(_))),
            None,
        ))
    }
}

impl fmt::Debug for RendererBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("RendererBuilder");
        f.field("names", &self.names).field("options", &self.options).finish_non_exhaustive()
    }
}
