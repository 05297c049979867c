//! Framebuffers in windows.

use std::{
    cell::{Cell, RefCell},
    fmt,
    ops::Deref,
    rc::Rc,
    sync::Arc,
    time::Duration,
};

use mullion_winsys::{
    self as winsys, ConfigRequest, Event, Output, Region, Window, WindowState,
    raw_window_handle::{
        DisplayHandle, HandleError, HasDisplayHandle, HasWindowHandle, RawWindowHandle,
        WindowHandle,
    },
};

use super::Framebuffer;
use crate::{
    context::{Context, Listener},
    driver::{Surface, Target},
    error::Result,
};

type Callback = RefCell<dyn FnMut(&Onscreen, &Event) -> Result<()>>;

/// Names a callback, for [`Onscreen::remove_callback`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CallbackId(u64);

struct Inner {
    framebuffer: Framebuffer,
    window: Rc<Window>,
    callbacks: RefCell<Vec<(CallbackId, Rc<Callback>)>>,
    next_id: Cell<u64>,
}

/// A [`Framebuffer`] in a window. Clones are the same window, which closes with the last of them.
///
/// Draw when [`Event::Dirty`] or [`Event::FrameSync`] says so, and swap. Take the events from
/// [`events`](Onscreen::events), or have them passed to a [callback](Onscreen::add_callback).
/// Keyboard and pointer input are a toolkit's job: see [`OnscreenBuilder::toolkit_window`].
///
/// ```
/// use mullion::{Color, Context, Event, Onscreen, Renderer};
///
/// # let context = Context::with_backend(&Renderer::builder().backend("stub"))?;
/// # /*
/// let context = Context::for_windows()?;
/// # */
/// let window = Onscreen::builder(640, 480).title("Three frames").build(&context)?;
/// window.show()?;
/// while window.frame_counter() < 3 {
///     context.wait(None)?;
///     for event in window.events() {
///         if let Event::Dirty(_) | Event::FrameSync(_) = event {
///             window.clear(Color::BLUE)?;
///             window.swap_buffers()?;
///         }
///     }
/// }
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone)]
#[doc(alias(
    "CoglOnscreen",
    "cogl_x11_onscreen_get_window_xid",
    "cogl_x11_onscreen_get_visual_xid"
))]
pub struct Onscreen(Rc<Inner>);

/// Describes an [`Onscreen`].
#[derive(Clone, Debug)]
#[must_use]
pub struct OnscreenBuilder {
    window: winsys::WindowBuilder,
    config: Option<ConfigRequest>,
    samples: u32,
}

impl OnscreenBuilder {
    /// Sets the title.
    pub fn title(self, title: &str) -> Self {
        Self { window: self.window.title(title), ..self }
    }

    /// Whether the program answers a request to close. See [`winsys::WindowBuilder::close_requests`].
    pub fn close_requests(self, close_requests: bool) -> Self {
        Self { window: self.window.close_requests(close_requests), ..self }
    }

    /// Names the application to the desktop. See [`winsys::WindowBuilder::app_id`].
    pub fn app_id(self, id: &str) -> Self {
        Self { window: self.window.app_id(id), ..self }
    }

    /// Asks for a title bar and a border. On by default.
    pub fn decorated(self, decorated: bool) -> Self {
        Self { window: self.window.decorated(decorated), ..self }
    }

    /// See [`Onscreen::set_min_size`]. There is none by default.
    pub fn min_size(self, width: u32, height: u32) -> Self {
        Self { window: self.window.min_size(width, height), ..self }
    }

    /// Takes the config closest to `config`, in place of the [display's](crate::Display).
    pub fn config(self, config: ConfigRequest) -> Self {
        Self { config: Some(config), ..self }
    }

    /// Takes at least this many samples in each pixel. The default, 0, leaves it to the config.
    pub fn samples(self, samples: u32) -> Self {
        Self { samples, ..self }
    }

    /// Lets the desktop show through the window's premultiplied alpha. Off by default.
    pub fn transparent(self, transparent: bool) -> Self {
        Self { window: self.window.transparent(transparent), ..self }
    }

    /// Lets the user resize the window. Off by default.
    pub fn resizable(self, resizable: bool) -> Self {
        Self { window: self.window.resizable(resizable), ..self }
    }

    /// Fills an output. Off by default.
    pub fn fullscreen(self, fullscreen: bool) -> Self {
        Self { window: self.window.fullscreen(fullscreen), ..self }
    }

    /// Starts maximised. Off by default.
    pub fn maximized(self, maximized: bool) -> Self {
        Self { window: self.window.maximized(maximized), ..self }
    }

    /// Names the [`Output`] to appear on.
    pub fn output(self, name: &str) -> Self {
        Self { window: self.window.output(name), ..self }
    }

    /// Draws into a toolkit's window, which counts as shown, and keeps `owner` alive for as long as
    /// it is drawn to. Pass each new size to [`Onscreen::resize`].
    ///
    /// The context needs the same display: see [`winsys::RendererBuilder::toolkit_display`].
    pub fn toolkit_window(self, owner: impl HasWindowHandle + HasDisplayHandle + 'static) -> Self {
        Self { window: self.window.toolkit_window(owner), ..self }
    }

    /// Like [`toolkit_window`](Self::toolkit_window), for a window that has no owner in Rust.
    ///
    /// # Safety
    ///
    /// The handle is valid, belongs to the display of the context's renderer, and outlives the
    /// [`Onscreen`] and every clone of its [`Framebuffer`].
    #[doc(alias(
        "cogl_x11_onscreen_set_foreign_window_xid",
        "cogl_wayland_onscreen_set_foreign_surface"
    ))]
    pub unsafe fn foreign(self, window: RawWindowHandle) -> Self {
        // SAFETY: the caller makes the same promise.
        Self { window: unsafe { self.window.foreign(window) }, ..self }
    }

    /// Makes the window, which is hidden until it is [shown](Onscreen::show).
    ///
    /// # Errors
    ///
    /// [`Error::Winsys`](crate::Error::Winsys) if the backend has no windows, a side is zero or too
    /// long, or no config fits.
    pub fn build(self, context: &Context) -> Result<Onscreen> {
        let config = super::pbuffer::request(context, self.config, self.samples);
        let window = Rc::new(context.gpu().run_winsys(|gl| self.window.config(config).build(gl))?);
        let framebuffer =
            Framebuffer::over(context, Target::new(Surface::Window(window.clone())), true);
        let (callbacks, next_id) = Default::default();
        let inner = Rc::new(Inner { framebuffer, window, callbacks, next_id });
        context.listen(Rc::downgrade(&inner) as _);
        Ok(Onscreen(inner))
    }
}

/// Each of these that can fail returns [`Error::Winsys`](crate::Error::Winsys) once the server or
/// the device is gone.
#[expect(clippy::missing_errors_doc)]
impl Onscreen {
    /// A hidden window, as the context's display says. See [`OnscreenBuilder::build`].
    #[doc(alias = "cogl_onscreen_new")]
    pub fn new(context: &Context, width: u32, height: u32) -> Result<Self> {
        Self::builder(width, height).build(context)
    }

    /// Starts to describe one. On KMS it gets the size of the output's mode instead.
    pub fn builder(width: u32, height: u32) -> OnscreenBuilder {
        OnscreenBuilder { window: Window::builder(width, height), config: None, samples: 0 }
    }

    /// Runs `work` on the window once all recorded draws have been sent. Its buffers may change.
    fn between_frames<T>(&self, work: impl FnOnce(&Window) -> winsys::Result<T>) -> Result<T> {
        let gpu = self.context().gpu();
        self.context().journal().flush()?;
        self.target().forget_stencil();
        gpu.run(|session| {
            session.end_pass();
            session.check_reset()?;
            work(&self.0.window).map_err(|error| gpu.note(error))
        })
    }

    /// Like [`between_frames`](Self::between_frames), for a swap that leaves the buffers undefined.
    fn after_frame(&self, swap: impl FnOnce(&Window) -> winsys::Result<()>) -> Result<()> {
        self.context().journal().flush()?;
        self.0.framebuffer.0.end_frame()?;
        self.between_frames(swap)
    }

    /// Shows the window, or brings it back if it is minimised. An [`Event::Dirty`] follows.
    #[doc(alias = "cogl_onscreen_show")]
    pub fn show(&self) -> Result<()> {
        self.between_frames(Window::show)
    }

    /// Hides the window. Its swaps then never block, and it gets no frame events.
    #[doc(alias = "cogl_onscreen_hide")]
    pub fn hide(&self) -> Result<()> {
        self.between_frames(Window::hide)
    }

    /// Whether it is shown.
    pub fn is_visible(&self) -> bool {
        self.0.window.is_visible()
    }

    /// Sets the title.
    pub fn set_title(&self, title: &str) -> Result<()> {
        Ok(self.0.window.set_title(title)?)
    }

    /// Asks for a size, as [`Window::resize`] does. A change of size resets the viewport.
    #[doc(alias = "cogl_wayland_onscreen_resize")]
    pub fn resize(&self, width: u32, height: u32) -> Result<()> {
        self.between_frames(|window| window.resize(width, height))
    }

    /// Whether the user may resize it.
    #[doc(alias = "cogl_onscreen_get_resizable")]
    pub fn is_resizable(&self) -> bool {
        self.0.window.is_resizable()
    }

    /// Lets the user resize it, or not.
    #[doc(alias = "cogl_onscreen_set_resizable")]
    pub fn set_resizable(&self, resizable: bool) -> Result<()> {
        self.between_frames(|window| window.set_resizable(resizable))
    }

    /// Keeps it from being made smaller than this, and enlarges it if it is. A side of 0 has no minimum.
    pub fn set_min_size(&self, width: u32, height: u32) -> Result<()> {
        self.between_frames(|window| window.set_min_size(width, height))
    }

    /// Asks to fill an output, or to stop. [`Event::State`] and [`Event::Resized`] follow if the
    /// server agrees.
    pub fn set_fullscreen(&self, fullscreen: bool) -> Result<()> {
        self.between_frames(|window| window.set_fullscreen(fullscreen))
    }

    /// Like [`set_fullscreen`](Self::set_fullscreen), for the part of an output that the desktop
    /// leaves to windows.
    pub fn set_maximized(&self, maximized: bool) -> Result<()> {
        self.between_frames(|window| window.set_maximized(maximized))
    }

    /// Asks to put it away, until the user or [`show`](Self::show) brings it back.
    pub fn minimize(&self) -> Result<()> {
        self.between_frames(Window::minimize)
    }

    /// Whether it is fullscreen, maximised or minimised.
    pub fn state(&self) -> WindowState {
        self.0.window.state()
    }

    /// Whether it is the active window, which keys would go to.
    pub fn has_focus(&self) -> bool {
        self.0.window.has_focus()
    }

    /// Pixels to a logical unit.
    pub fn scale_factor(&self) -> f64 {
        self.0.window.scale_factor()
    }

    /// The output that it is on, if that is known.
    pub fn output(&self) -> Option<Arc<Output>> {
        self.0.window.output()
    }

    /// Sets whether swaps and frame events keep to the display's pace, as they do by default.
    #[doc(alias("cogl_onscreen_set_swap_throttled", "cogl_onscreen_template_set_swap_throttled"))]
    pub fn set_throttled(&self, throttled: bool) -> Result<()> {
        self.between_frames(|window| window.set_throttled(throttled))
    }

    /// How many swaps there have been.
    #[doc(alias = "cogl_onscreen_get_frame_counter")]
    pub fn frame_counter(&self) -> u64 {
        self.0.window.frame_counter()
    }

    /// How many swaps ago the back buffer was drawn, or 0 if its contents are undefined.
    #[doc(alias = "cogl_onscreen_get_buffer_age")]
    pub fn buffer_age(&self) -> Result<u32> {
        self.between_frames(Window::buffer_age)
    }

    /// Presents what has been drawn, and leaves every buffer undefined.
    #[doc(alias = "cogl_onscreen_swap_buffers")]
    pub fn swap_buffers(&self) -> Result<()> {
        self.after_frame(Window::swap_buffers)
    }

    /// Presents what has been drawn, with a hint that only `damage` has changed.
    #[doc(alias = "cogl_onscreen_swap_buffers_with_damage")]
    pub fn swap_buffers_with_damage(&self, damage: &[Region]) -> Result<()> {
        self.after_frame(|window| window.swap_buffers_with_damage(damage))
    }

    /// Presents only `region`. Unless the driver [can do that](Onscreen::has_swap_region) it is a
    /// swap with damage, for which the whole back buffer must be up to date.
    #[doc(alias = "cogl_onscreen_swap_region")]
    pub fn swap_region(&self, region: &[Region]) -> Result<()> {
        self.between_frames(|window| window.swap_region(region))
    }

    /// Whether the driver can present a part of the back buffer alone.
    pub fn has_swap_region(&self) -> bool {
        self.0.window.has_swap_region()
    }

    /// Takes the events that [`Context::dispatch`] has received and no callback has been given.
    pub fn events(&self) -> impl Iterator<Item = Event> + use<> {
        std::iter::from_fn(|| self.0.window.next_event()).collect::<Vec<_>>().into_iter()
    }

    /// Has [`Context::dispatch`], and nothing else, pass each event to `callback`, after those
    /// added before. It may draw, add and remove callbacks, or drop the window. An error that it
    /// returns ends the dispatch.
    ///
    /// It should use the window that it is given: a clone of its own would keep the window open.
    #[doc(alias("cogl_onscreen_add_frame_callback", "cogl_onscreen_add_dirty_callback"))]
    #[doc(alias = "cogl_onscreen_add_resize_callback")]
    pub fn add_callback(
        &self,
        callback: impl FnMut(&Self, &Event) -> Result<()> + 'static,
    ) -> CallbackId {
        let id = CallbackId(self.0.next_id.replace(self.0.next_id.get() + 1));
        self.0.callbacks.borrow_mut().push((id, Rc::new(RefCell::new(callback))));
        id
    }

    /// Removes a callback, which is not called again.
    #[doc(alias("cogl_onscreen_remove_frame_callback", "cogl_onscreen_remove_dirty_callback"))]
    #[doc(alias = "cogl_onscreen_remove_resize_callback")]
    pub fn remove_callback(&self, id: CallbackId) {
        let position = self.0.callbacks.borrow().iter().position(|(own, _)| *own == id);
        // Dropped after the borrow ends, since what it owns may call back here.
        let _removed = position.map(|position| self.0.callbacks.borrow_mut().remove(position));
    }
}

impl Listener for Inner {
    fn deliver(self: Rc<Self>) -> Result<()> {
        /// Unthrottled, each swap in a callback brings the next event at once.
        const MOST_AT_ONCE: usize = 64;
        let onscreen = Onscreen(self);
        let Inner { window, callbacks, .. } = &*onscreen.0;
        for _ in 0..MOST_AT_ONCE {
            let listening = callbacks.borrow().clone();
            let Some(event) = listening.first().and_then(|_| window.next_event()) else {
                break;
            };
            for (id, callback) in listening {
                let is_open = Rc::strong_count(&onscreen.0) > 1;
                if is_open && callbacks.borrow().iter().any(|(own, _)| *own == id) {
                    callback.borrow_mut()(&onscreen, &event)?;
                }
            }
        }
        Ok(())
    }

    fn timeout(&self) -> Option<Duration> {
        // Another user of the renderer may have received them, so that no descriptor will wake us.
        (self.window.has_events() && !self.callbacks.borrow().is_empty()).then_some(Duration::ZERO)
    }
}

impl Deref for Onscreen {
    type Target = Framebuffer;

    fn deref(&self) -> &Framebuffer {
        &self.0.framebuffer
    }
}

impl HasWindowHandle for Onscreen {
    fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
        self.0.window.window_handle()
    }
}

impl HasDisplayHandle for Onscreen {
    fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> {
        self.0.window.display_handle()
    }
}

impl fmt::Debug for Onscreen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Onscreen({}x{})", self.width(), self.height())
    }
}
