//! Windows: what is the same on every platform.

mod builder;

use std::cell::Cell;
use std::fmt;
use std::sync::Arc;

use raw_window_handle::{DisplayHandle, HandleError, HasDisplayHandle, HasWindowHandle};
use raw_window_handle::{RawWindowHandle, WindowHandle};

use crate::backend::{self, EventSink, Pacing, Swap};
use crate::config::Wanted;
use crate::current::Id;
use crate::guarded::Guarded;
use crate::toolkit::{Owner, ToolkitWindow};
use crate::{Config, Context, Error, Event, Output, Region, Result, Timing, WindowState};

/// A Wayland message holds 4,096 bytes, and a longer one ends the connection.
const MAX_TEXT_BYTES: usize = 1024;

/// As much of a title or an id as every server takes.
fn cut(text: &str) -> &str {
    let end = text.find('\0').unwrap_or(text.len()).min(MAX_TEXT_BYTES);
    &text[..text.floor_char_boundary(end)]
}

fn check_size(context: &Context, (width, height): (u32, u32), min: u32) -> Result<()> {
    // X11 coordinates are 16-bit and signed.
    let max = context.gl()?.max_size.min(i16::MAX as u32);
    match width.min(height) >= min && width.max(height) <= max {
        true => Ok(()),
        false => Err(Error::BadSize { what: "window", width, height, min, max }),
    }
}

/// Describes a [`Window`].
#[derive(Clone, Debug)]
#[must_use]
pub struct WindowBuilder {
    size: (u32, u32),
    wanted: Option<Wanted>,
    title: String,
    app_id: Option<String>,
    decorated: bool,
    close_requests: bool,
    min_size: (u32, u32),
    transparent: bool,
    resizable: bool,
    fullscreen: bool,
    maximized: bool,
    output: Option<String>,
    foreign: Option<RawWindowHandle>,
    toolkit: Option<ToolkitWindow>,
}

/// A window that one context draws to, as GL framebuffer 0. Sizes are in pixels.
///
/// Its state belongs to the server. A method that would change it makes a request, which the server
/// may refuse and the user undo, and each getter gives the server's last answer.
///
/// Keyboard and pointer input are a toolkit's job: see [`WindowBuilder::toolkit_window`].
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
    _toolkit: Option<Guarded<Owner>>,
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
        WindowBuilder::new((width, height))
    }

    /// The context that draws to it.
    pub fn context(&self) -> &Context {
        &self.context
    }

    /// The buffers that it has.
    pub fn config(&self) -> Config {
        self.config
    }

    /// The width and height. Only this window's own requests and the handling of events change them.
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

    /// Whether it is fullscreen, maximised or minimised.
    pub fn state(&self) -> WindowState {
        self.events.current_state()
    }

    /// Whether it is the active window, which keys would go to.
    pub fn has_focus(&self) -> bool {
        self.events.has_focus()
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

    /// Shows the window, or brings it back if it is minimised. An [`Event::Dirty`] follows.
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
        self.raw.live()?.set_title(cut(title))
    }

    /// Lets the user resize the window, or not.
    pub fn set_resizable(&self, resizable: bool) -> Result<()> {
        self.raw.live()?.set_resizable(resizable).map(|()| self.resizable.set(resizable))
    }

    /// Keeps the user and [`resize`](Self::resize) from making it smaller than this, and enlarges it
    /// if it is. A side of 0 has no minimum.
    ///
    /// It fails with [`Error::BadSize`] for a side over the driver's limit.
    pub fn set_min_size(&self, width: u32, height: u32) -> Result<()> {
        self.context.visit(|| check_size(&self.context, (width, height), 0))?;
        self.raw.live()?.set_min_size((width, height))
    }

    /// Asks to fill an output, or to stop. [`Event::State`] and [`Event::Resized`] follow if the
    /// server agrees. A hidden window asks when it is shown.
    pub fn set_fullscreen(&self, fullscreen: bool) -> Result<()> {
        self.raw.live()?.set_fullscreen(fullscreen)
    }

    /// Like [`set_fullscreen`](Self::set_fullscreen), for the part of an output that the desktop
    /// leaves to windows.
    pub fn set_maximized(&self, maximized: bool) -> Result<()> {
        self.raw.live()?.set_maximized(maximized)
    }

    /// Asks to put a shown window away, until the user or [`show`](Self::show) brings it back.
    pub fn minimize(&self) -> Result<()> {
        self.raw.live()?.minimize()
    }

    /// Asks for a size, and leaves the back buffer undefined. The next frame has the size that the
    /// server grants. A window that is fullscreen, maximised or tiled takes it when that ends.
    /// For a foreign window, this only tells Mullion the size that its owner gave it.
    ///
    /// It fails with [`Error::BadSize`] for a side of zero or over the driver's limit, and on KMS
    /// with [`Error::BadMatch`] if the output has no mode of that size.
    pub fn resize(&self, width: u32, height: u32) -> Result<()> {
        self.context.visit(|| check_size(&self.context, (width, height), 1))?;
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
        if !self.is_visible() {
            self.raw.live()?.swap_while_hidden()?;
        }
        let frame = self.frame_counter.get();
        let present = |raw: &dyn backend::Window| {
            if raw.leaks_alpha() {
                self.context.gl()?.make_opaque();
            }
            raw.present(frame, swap)
        };
        let pacing = self.with_current(|raw| self.is_visible().then(|| present(raw)))?;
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
