//! Windows: what is the same on every platform.

use std::cell::Cell;
use std::fmt;
use std::sync::Arc;

use raw_window_handle::{DisplayHandle, HandleError, HasDisplayHandle, HasWindowHandle};
use raw_window_handle::{RawWindowHandle, WindowHandle};

use crate::backend::{self, EventSink, Pacing, SurfaceSpec, Swap, WindowSpec};
use crate::config::Wanted;
use crate::current::Id;
use crate::guarded::Guarded;
use crate::{Attribute, Config, ConfigRequest, Context, Demand, Error, Event};
use crate::{Output, Region, Result, Timing};

/// A Wayland message holds 4,096 bytes, and a longer one ends the connection.
const MAX_TITLE_BYTES: usize = 1024;

/// Describes a [`Window`].
#[derive(Clone, Debug)]
#[must_use]
pub struct WindowBuilder {
    size: (u32, u32),
    wanted: Option<Wanted>,
    title: String,
    transparent: bool,
    resizable: bool,
    fullscreen: bool,
    output: Option<String>,
    foreign: Option<RawWindowHandle>,
}

impl WindowBuilder {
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

    /// Names the [`Output`] to appear on. Wayland heeds it only for a fullscreen window.
    pub fn output(mut self, name: &str) -> Self {
        self.output = Some(name.to_owned());
        self
    }

    /// Draws into the program's own X11 window or Wayland surface, which counts as shown. Tell
    /// Mullion of each new size with [`Window::resize`], or feed it the X events.
    ///
    /// # Safety
    ///
    /// The handle is valid, belongs to the renderer's display, and outlives the [`Window`].
    pub unsafe fn foreign(mut self, window: RawWindowHandle) -> Self {
        self.foreign = Some(window);
        self
    }

    /// Makes the window. It is hidden until [`Window::show`]. It leaves `context` current on it.
    ///
    /// # Errors
    ///
    /// - [`Error::Unsupported`] on a backend with no windows.
    /// - [`Error::BadSize`] for a side of zero or over the driver's limit.
    /// - [`Error::NoConfig`] if none fits, as when transparency cannot be had.
    /// - [`Error::BadMatch`] if the driver ties the context to a config that does not fit.
    pub fn build(&self, context: &Context) -> Result<Window> {
        let renderer = context.renderer();
        if !renderer.has_windows() {
            let name = renderer.backend();
            return Err(Error::Unsupported(format!(
                "backend {name} has no windows; set DISPLAY or WAYLAND_DISPLAY, or use a pbuffer"
            )));
        }
        check_size(context, self.size)?;
        self.check_output(context)?;
        let (config, transparent) = self.negotiate(context)?;
        let events = EventSink::new(self.size);
        let spec = WindowSpec {
            surface: SurfaceSpec { config, size: self.size, preserved: true },
            transparent,
            output: self.output.clone(),
            events: events.clone(),
            foreign: self.foreign,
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
        };
        if self.foreign.is_none() {
            window.set_title(&self.title)?;
            window.set_resizable(self.resizable)?;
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
    fn negotiate(&self, context: &Context) -> Result<(Config, bool)> {
        let renderer = context.renderer();
        let (request, configs) = match self.wanted {
            Some(Wanted::Exact(config)) => (ConfigRequest::new(), &[renderer.listed(&config)?][..]),
            Some(Wanted::Closest(request)) => (request, renderer.configs()),
            None => (context.config_request(), renderer.configs()),
        };
        let visual = match self.foreign {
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

fn check_size(context: &Context, (width, height): (u32, u32)) -> Result<()> {
    // X11 coordinates are 16-bit and signed.
    let max = context.gl()?.max_size.min(i16::MAX as u32);
    match width.min(height) >= 1 && width.max(height) <= max {
        true => Ok(()),
        false => Err(Error::BadSize { what: "window", width, height, min: 1, max }),
    }
}

/// A window that one context draws to, as GL framebuffer 0. Sizes are in pixels.
///
/// Keyboard and pointer input are a toolkit's job: see [`WindowBuilder::foreign`].
///
/// Every method that returns a [`Result`] fails with [`Error::Disconnected`] once the server is
/// gone, and with [`Error::Forked`] in a child process.
///
/// ```
/// use mullion_winsys::{Context, Event, Renderer, Window};
///
/// # let renderer = Renderer::builder().backend("stub").build()?;
/// let context = Context::builder().build(&renderer)?;
/// let window = Window::builder(640, 480).title("Three frames").build(&context)?;
/// window.show()?;
/// while window.frame_counter() < 3 {
///     renderer.wait(None)?;
///     let mut redraw = false;
///     while let Some(event) = window.next_event() {
///         redraw |= matches!(event, Event::Dirty(_) | Event::FrameSync(_));
///     }
///     if redraw {
///         window.make_current()?;
///         // Draw here.
///         window.swap_buffers()?;
///     }
/// }
/// # Ok::<(), mullion_winsys::Error>(())
/// ```
pub struct Window {
    id: Id,
    raw: Guarded<Box<dyn backend::Window>>,
    config: Config,
    events: EventSink,
    frame_counter: Cell<u64>,
    resizable: Cell<bool>,
    context: Context,
}

#[expect(clippy::missing_errors_doc, reason = "said once, on the type")]
impl Window {
    /// The X events that Mullion selects on a window: `ExposureMask | StructureNotifyMask`. A
    /// program that selects input on its foreign window must keep them.
    pub const X11_EVENT_MASK: u32 = 1 << 15 | 1 << 17;

    /// Makes a hidden window with the context's config request. See [`WindowBuilder::build`].
    pub fn new(context: &Context, width: u32, height: u32) -> Result<Self> {
        Self::builder(width, height).build(context)
    }

    /// Starts to describe a window. On KMS the size is that of the output's mode instead.
    pub fn builder(width: u32, height: u32) -> WindowBuilder {
        WindowBuilder {
            size: (width, height),
            wanted: None,
            title: "Mullion".to_owned(),
            transparent: false,
            resizable: false,
            fullscreen: false,
            output: None,
            foreign: None,
        }
    }

    /// The context that draws to it.
    pub fn context(&self) -> &Context {
        &self.context
    }

    /// The buffers that it has.
    pub fn config(&self) -> Config {
        self.config
    }

    /// The width and height. Only [`resize`](Self::resize), [`show`](Self::show) and the handling
    /// of events change them.
    pub fn size(&self) -> (u32, u32) {
        self.events.size()
    }

    /// Pixels to a logical unit.
    pub fn scale_factor(&self) -> f64 {
        self.events.current_scale()
    }

    /// The output that it is on, if known.
    pub fn output(&self) -> Option<Arc<Output>> {
        self.events.current_output()
    }

    /// Whether it is shown.
    pub fn is_visible(&self) -> bool {
        self.events.is_visible()
    }

    /// Whether the user may resize it.
    pub fn is_resizable(&self) -> bool {
        self.resizable.get()
    }

    /// How many swaps there have been.
    pub fn frame_counter(&self) -> u64 {
        self.frame_counter.get()
    }

    /// Whether [`next_event`](Self::next_event) has one to give.
    pub fn has_events(&self) -> bool {
        self.events.has_events()
    }

    /// The oldest event not yet taken. Call [`Renderer::dispatch`](crate::Renderer::dispatch) first.
    pub fn next_event(&self) -> Option<Event> {
        self.events.next()
    }

    /// Makes the context current on this window.
    #[inline]
    pub fn make_current(&self) -> Result<()> {
        self.context.bind(self.id, self.raw.surface())?;
        self.context.dress_for(self.size(), self.config.srgb)
    }

    /// Like [`Context::with_current`], on this window.
    fn with_current<T>(&self, work: impl FnOnce(&dyn backend::Window) -> T) -> Result<T> {
        self.context.visit(|| self.make_current().map(|()| work(&**self.raw)))
    }

    /// Shows the window. An [`Event::Dirty`] follows.
    pub fn show(&self) -> Result<()> {
        self.raw.live()?.set_visible(true)
    }

    /// Hides the window. Its swaps then present nothing and never block, and their frame events
    /// wait until it is shown again.
    pub fn hide(&self) -> Result<()> {
        self.raw.live()?.set_visible(false)
    }

    /// Sets the title, which is cut at a NUL or after 1,024 bytes.
    pub fn set_title(&self, title: &str) -> Result<()> {
        let end = title.find('\0').unwrap_or(title.len()).min(MAX_TITLE_BYTES);
        self.raw.live()?.set_title(&title[..title.floor_char_boundary(end)])
    }

    /// Lets the user resize the window, or not.
    pub fn set_resizable(&self, resizable: bool) -> Result<()> {
        self.raw.live()?.set_resizable(resizable).map(|()| self.resizable.set(resizable))
    }

    /// Asks to fill an output, or to stop. An [`Event::Resized`] follows if the server agrees.
    pub fn set_fullscreen(&self, fullscreen: bool) -> Result<()> {
        self.raw.live()?.set_fullscreen(fullscreen)
    }

    /// Changes the size, and leaves the back buffer undefined. The next frame has the new size.
    /// For a foreign window, this only tells Mullion the size that its owner gave it.
    ///
    /// It fails with [`Error::BadSize`] for a side of zero or over the driver's limit, and on KMS
    /// with [`Error::BadMatch`] if the output has no mode of that size.
    pub fn resize(&self, width: u32, height: u32) -> Result<()> {
        self.context.visit(|| check_size(&self.context, (width, height)))?;
        self.raw.live()?.resize((width, height))
    }

    /// Whether swaps and frame events keep to the display's pace. On by default.
    pub fn set_throttled(&self, throttled: bool) -> Result<()> {
        self.with_current(|raw| raw.surface().set_throttled(throttled))?;
        self.events.set_throttled(throttled);
        Ok(())
    }

    /// How many swaps ago the back buffer was drawn, or 0 if its contents are undefined.
    pub fn buffer_age(&self) -> Result<u32> {
        self.with_current(|raw| if self.is_visible() { raw.surface().buffer_age() } else { 0 })
    }

    /// Presents the back buffer.
    pub fn swap_buffers(&self) -> Result<()> {
        self.present(Swap::Damage(&[]))
    }

    /// Presents the back buffer, with a hint that only `damage` changed. None means all of it.
    pub fn swap_buffers_with_damage(&self, damage: &[Region]) -> Result<()> {
        self.present(Swap::Damage(&self.to_gl(damage)))
    }

    /// Presents only `region` of the back buffer. Without
    /// [`has_swap_region`](Self::has_swap_region) it is a swap with damage, for which the whole
    /// back buffer must be up to date.
    pub fn swap_region(&self, region: &[Region]) -> Result<()> {
        let region = self.to_gl(region);
        self.present(if self.has_swap_region() {
            Swap::Region(&region)
        } else {
            Swap::Damage(&region)
        })
    }

    /// Whether the driver can present a part of the back buffer alone.
    pub fn has_swap_region(&self) -> bool {
        self.raw.surface().has_swap_region()
    }

    fn present(&self, swap: Swap<'_>) -> Result<()> {
        let frame = self.frame_counter.get();
        let pacing =
            self.with_current(|raw| self.is_visible().then(|| raw.present(frame, swap)))?;
        let timing = match pacing.transpose()? {
            Some(Pacing::Platform) => Timing::Platform,
            Some(Pacing::Timer) | None => Timing::Timer,
        };
        self.events.swapped(frame, timing);
        self.frame_counter.set(frame + 1);
        Ok(())
    }

    /// Clips rectangles to the window and turns them upside down.
    fn to_gl(&self, rects: &[Region]) -> Vec<[i32; 4]> {
        let all = Region::of_size(self.size());
        let flip = |Region { x, y, width, height }| {
            let (width, height) = (width.cast_signed(), height.cast_signed());
            [x, all.height.cast_signed() - y - height, width, height]
        };
        rects.iter().filter_map(|rect| rect.intersection(all)).map(flip).collect()
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        self.context.unbind(self.id);
        self.context.renderer().unwatch(&self.events);
    }
}

impl HasWindowHandle for Window {
    fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
        let raw = self.raw.raw_handle().ok_or(HandleError::NotSupported)?;
        // SAFETY: the window lives as long as `self`.
        Ok(unsafe { WindowHandle::borrow_raw(raw) })
    }
}

impl HasDisplayHandle for Window {
    fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> {
        self.context.renderer().display_handle()
    }
}

impl fmt::Debug for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("Window");
        f.field("size", &self.size()).field("config", &self.config).finish_non_exhaustive()
    }
}
