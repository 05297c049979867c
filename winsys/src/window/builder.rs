//! The methods of [`WindowBuilder`], which describe a window and find it a config.

use std::cell::Cell;

use raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawWindowHandle};

use super::{Window, WindowBuilder, check_size, cut};
use crate::backend::{EventSink, SurfaceSpec, WindowSpec};
use crate::config::Wanted;
use crate::current::Id;
use crate::guarded::Guarded;
use crate::toolkit::ToolkitWindow;
use crate::{Attribute, Config, ConfigRequest, Context, Demand, Error, Result};

impl WindowBuilder {
    pub(super) fn new(size: (u32, u32)) -> Self {
        Self {
            size,
            wanted: None,
            title: "Mullion".to_owned(),
            app_id: None,
            decorated: true,
            close_requests: true,
            min_size: (0, 0),
            transparent: false,
            resizable: false,
            fullscreen: false,
            maximized: false,
            output: None,
            foreign: None,
            toolkit: None,
        }
    }

    /// Takes the config closest to `request`, in place of the context's request.
    pub fn config(mut self, request: ConfigRequest) -> Self {
        self.wanted = Some(Wanted::Closest(request));
        self
    }

    /// Takes one of [`Renderer::configs`](crate::Renderer::configs).
    pub fn exact_config(mut self, config: Config) -> Self {
        self.wanted = Some(Wanted::Exact(config));
        self
    }

    /// Sets the title.
    pub fn title(mut self, title: &str) -> Self {
        title.clone_into(&mut self.title);
        self
    }

    /// Names the application, so that the desktop finds its icon and groups its windows. It should be
    /// the name of the program's `.desktop` file. The default is the executable's name.
    pub fn app_id(mut self, id: &str) -> Self {
        self.app_id = Some(id.to_owned());
        self
    }

    /// Asks for a title bar and a border. On by default.
    pub fn decorated(mut self, decorated: bool) -> Self {
        self.decorated = decorated;
        self
    }

    /// Whether the program answers [`Event::CloseRequested`](crate::Event::CloseRequested), as it should
    /// by default. If not, the close button of an X11 window ends the connection to the server.
    pub fn close_requests(mut self, close_requests: bool) -> Self {
        self.close_requests = close_requests;
        self
    }

    /// See [`Window::set_min_size`]. There is none by default.
    pub fn min_size(mut self, width: u32, height: u32) -> Self {
        self.min_size = (width, height);
        self
    }

    /// Lets the desktop show through the window's premultiplied alpha. Off by default.
    pub fn transparent(mut self, transparent: bool) -> Self {
        self.transparent = transparent;
        self
    }

    /// Lets the user resize the window. Off by default.
    pub fn resizable(mut self, resizable: bool) -> Self {
        self.resizable = resizable;
        self
    }

    /// Fills an output. Off by default.
    pub fn fullscreen(mut self, fullscreen: bool) -> Self {
        self.fullscreen = fullscreen;
        self
    }

    /// Starts maximised. Off by default.
    pub fn maximized(mut self, maximized: bool) -> Self {
        self.maximized = maximized;
        self
    }

    /// Names the [`Output`](crate::Output) to appear on. Wayland heeds it only for a fullscreen window.
    pub fn output(mut self, name: &str) -> Self {
        self.output = Some(name.to_owned());
        self
    }

    /// Draws into a toolkit's X11 window or Wayland surface, which counts as shown, and keeps `owner`
    /// alive for as long as it is drawn to. Tell Mullion of each new size with [`Window::resize`].
    /// The title, the limits and the frame stay the toolkit's.
    ///
    /// The renderer needs the same display:
    /// see [`RendererBuilder::toolkit_display`](crate::RendererBuilder::toolkit_display).
    pub fn toolkit_window(self, owner: impl HasWindowHandle + HasDisplayHandle + 'static) -> Self {
        Self { toolkit: Some(ToolkitWindow::new(owner)), foreign: None, ..self }
    }

    /// Like [`toolkit_window`](Self::toolkit_window), for a window that has no owner in Rust. On X11
    /// the program may feed Mullion the events in place of the sizes. On Wayland the desktop shows
    /// through if the config has alpha.
    ///
    /// # Safety
    ///
    /// The handle is valid, belongs to the renderer's display, and outlives the [`Window`].
    pub unsafe fn foreign(self, window: RawWindowHandle) -> Self {
        Self { foreign: Some(window), toolkit: None, ..self }
    }

    /// Makes the window. It is hidden until [`Window::show`]. It leaves `context` current on it.
    ///
    /// # Errors
    ///
    /// - [`Error::Unsupported`] on a backend with no windows.
    /// - [`Error::BadSize`] for a side of zero or over the driver's limit.
    /// - [`Error::NoConfig`] if none fits, as when transparency cannot be had.
    /// - [`Error::BadMatch`] if the driver ties the context to a config that does not fit, or a
    ///   toolkit's window is on another display.
    pub fn build(&self, context: &Context) -> Result<Window> {
        let renderer = context.renderer();
        if !renderer.has_windows() {
            let name = renderer.backend();
            return Err(Error::Unsupported(format!(
                "backend {name} has no windows; set DISPLAY or WAYLAND_DISPLAY, or use a pbuffer"
            )));
        }
        check_size(context, self.size, 1)?;
        self.check_output(context)?;
        let lent = self.toolkit.as_ref().map(|it| it.handle_on(renderer)).transpose()?;
        let foreign = lent.or(self.foreign);
        let (config, transparent) = self.negotiate(context, foreign)?;
        // What shows through a bare handle is up to the program, which has made the surface.
        let transparent = transparent || (self.foreign.is_some() && config.transparent);
        let app_id = self.app_id.as_deref().map(cut).filter(|id| !id.is_empty());
        let events = EventSink::new(self.size);
        let spec = WindowSpec {
            surface: SurfaceSpec { config, size: self.size, preserved: true },
            transparent,
            output: self.output.clone(),
            events: events.clone(),
            app_id: app_id.map_or_else(executable_name, str::to_owned),
            decorated: self.decorated,
            close_requests: self.close_requests,
            foreign,
        };
        let raw = context.create(|raw| raw.create_window(&spec))?;
        renderer.watch(&events);
        let window = Window {
            id: Id::new(),
            raw,
            config,
            events,
            frame_counter: Cell::new(0),
            resizable: Cell::new(self.resizable),
            context: context.clone(),
            _toolkit: self.toolkit.as_ref().map(|it| Guarded::new(it.owner())),
        };
        if foreign.is_none() {
            window.set_title(&self.title)?;
            window.set_resizable(self.resizable)?;
            window.set_min_size(self.min_size.0, self.min_size.1)?;
            window.set_maximized(self.maximized)?;
            window.set_fullscreen(self.fullscreen)?;
        }
        window.set_throttled(true)?;
        Ok(window)
    }

    fn check_output(&self, context: &Context) -> Result<()> {
        let Some(name) = &self.output else { return Ok(()) };
        let names: Vec<_> = context.renderer().outputs()?.into_iter().map(|it| it.name).collect();
        match names.contains(name) {
            true => Ok(()),
            false => {
                Err(Error::BadMatch(format!("no output is named {name}; there are {names:?}")))
            }
        }
    }

    /// The config, and whether the window is to be transparent.
    fn negotiate(
        &self,
        context: &Context,
        foreign: Option<RawWindowHandle>,
    ) -> Result<(Config, bool)> {
        let renderer = context.renderer();
        let (request, configs) = match self.wanted {
            Some(Wanted::Exact(config)) => (ConfigRequest::new(), &[renderer.listed(&config)?][..]),
            Some(Wanted::Closest(request)) => (request, renderer.configs()),
            None => (context.config_request(), renderer.configs()),
        };
        let visual = match foreign {
            Some(window) => renderer.serve(|server| server.visual_of(window))?,
            None => None,
        };
        let transparency = match visual {
            _ if self.transparent => Demand::YES,
            Some((_, transparent)) => Demand::Exactly(transparent.into()),
            None => request.get(Attribute::Transparent),
        };
        let request = request
            .with(Attribute::Window, Demand::YES)
            .with(Attribute::Transparent, transparency)
            .or(Attribute::Transparent, Demand::Prefer(0))
            .or(Attribute::DoubleBuffered, Demand::Prefer(1));
        let choice = request.choose_for_surface(configs)?;

        let usable = choice.candidates().iter().filter(|config| context.accepts(config));
        let same_visual = |it: &&Config| {
            it.double_buffered && visual.is_some_and(|(id, _)| it.native_visual == id)
        };
        let config =
            usable.clone().find(same_visual).or(usable.clone().next()).ok_or_else(|| {
                Error::BadMatch(format!(
                    "the window needs {}, but the driver ties this context to {}; give the context \
                 the window's config request",
                    choice.config(),
                    context.config()
                ))
            })?;
        Ok((
            config.for_surface(context.api(), request.wants(Attribute::Srgb)),
            config.transparent && request.wants(Attribute::Transparent),
        ))
    }
}

/// The name that the program was started by, or else that of its file.
fn executable_name() -> String {
    let started_as = std::env::args_os().next().filter(|it| !it.is_empty()).map(Into::into);
    let path = started_as.or_else(|| std::env::current_exe().ok()).unwrap_or_default();
    path.file_name().map_or("mullion".into(), |name| name.to_string_lossy().into_owned())
}
