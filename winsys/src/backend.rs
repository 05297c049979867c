//! The boundary that a backend implements, in this crate or outside it.
//!
//! A [`Backend`] connects to a [`Display`], which lists configs and makes [`Context`]s, which make
//! [`Surface`]s and [`Window`]s. Methods with a default are optional. Selection, config scoring,
//! size limits, pbuffer emulation, frame timers and `fork` checks all happen above this boundary.
//!
//! The caller drops a surface before its context, and a context before its display, and releases a
//! surface before it drops it. Add a backend with [`RendererBuilder::register`].
//!
//! # Errors
//!
//! A method returns the [`Error`] that names the cause best, else [`Error::platform`].
//!
//! [`RendererBuilder::register`]: crate::RendererBuilder::register
#![expect(clippy::missing_errors_doc, reason = "said once, above")]

use std::any::Any;
use std::ffi::c_void;
use std::os::fd::{BorrowedFd, OwnedFd};
use std::path::{Path, PathBuf};
use std::ptr::NonNull;
use std::rc::Rc;
use std::time::Duration;

use raw_window_handle::{RawDisplayHandle, RawWindowHandle};

pub use crate::events::EventSink;
pub use crate::isolation::{Isolator, set_isolator};
use crate::{Api, Clobber, Config, Constraint, Device, Disabled, Error};
use crate::{GpuProcess, Loss, NativeHandles, Output, Region, Result, Version, poll};

/// One way to a GL context.
pub trait Backend {
    /// The name for `MULLION_WINSYS`: lower case, with `-` between words.
    fn name(&self) -> &str;

    /// Connects. It should fail before it loads any library if its server is plainly absent.
    fn connect(&self, options: &Options) -> Result<Rc<dyn Display>>;

    /// Fails if the environment names no server for it. That spares starting a GPU process.
    fn check_environment(&self) -> Result<()> {
        Ok(())
    }

    /// Whether the backend meets `constraint`.
    fn satisfies(&self, _constraint: Constraint) -> bool {
        false
    }

    /// Whether to try the backend when the program names none.
    fn is_automatic(&self, _options: &Options) -> bool {
        false
    }
}

/// What the program and the environment ask of a connection.
///
/// Only the builder makes one, so a raw handle in it is one that the program vouched for.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) device: Option<String>,
    pub(crate) render_device: Option<PathBuf>,
    pub(crate) disabled: Disabled,
    pub(crate) foreign_display: Option<RawDisplayHandle>,
    pub(crate) drm_fd: Option<Rc<OwnedFd>>,
    pub(crate) event_retrieval: Option<bool>,
}

impl Options {
    /// Those that ask for nothing but to leave these out.
    pub(crate) fn without(disabled: Disabled) -> Self {
        let (constraints, device, render_device, foreign_display, drm_fd, event_retrieval) =
            Default::default();
        Self {
            constraints,
            device,
            render_device,
            disabled,
            foreign_display,
            drm_fd,
            event_retrieval,
        }
    }

    /// Whether the program set `constraint`.
    pub fn requires(&self, constraint: Constraint) -> bool {
        self.constraints.contains(&constraint)
    }

    /// The device, in the form of `MULLION_DEVICE`.
    pub fn device(&self) -> Option<&str> {
        self.device.as_deref()
    }

    /// The DRM node to draw on, if that is not to be the card that shows the windows.
    pub fn render_device(&self) -> Option<&Path> {
        self.render_device.as_deref()
    }

    /// Whether a display server is what the program would want, unasked. A server picks its own
    /// device, so it is not if the program names one and needs no windows.
    pub fn wants_server(&self) -> bool {
        let needed = [Constraint::Windows, Constraint::UsesX11].iter().any(|it| self.requires(*it));
        self.drm_fd.is_none() && (self.device.is_none() || self.foreign_display.is_some() || needed)
    }

    /// What is switched off.
    pub fn disabled(&self) -> &Disabled {
        &self.disabled
    }

    /// The program's own connection. A backend that cannot use it must fail.
    pub fn foreign_display(&self) -> Option<RawDisplayHandle> {
        self.foreign_display
    }

    /// A DRM device that the program opened.
    pub fn drm_fd(&self) -> Option<&Rc<OwnedFd>> {
        self.drm_fd.as_ref()
    }

    /// Whether dispatch should read events from the server, if the program said.
    pub fn event_retrieval(&self) -> Option<bool> {
        self.event_retrieval
    }
}

/// A connection to a GL driver.
pub trait Display {
    /// Every config that can run ES 2.0. The caller sets [`Config::pbuffer`].
    fn configs(&self) -> Vec<Config>;

    /// Makes a context, and leaves the current one alone.
    fn create_context(self: Rc<Self>, spec: &ContextSpec<'_>) -> Result<Rc<dyn Context>>;

    /// The display server, if there is one.
    fn server(&self) -> Option<&dyn Server> {
        None
    }

    /// The GPUs and software renderers that `MULLION_DEVICE` can name.
    fn devices(&self) -> Vec<Device> {
        Vec::new()
    }

    /// The platform's own objects.
    fn native(&self) -> NativeHandles {
        NativeHandles::default()
    }

    /// The process that has the driver, if that is not this one.
    fn gpu_process(&self) -> Option<GpuProcess> {
        None
    }
}

/// The source of outputs and events: an X server, a compositor or a DRM device.
///
/// # Safety
///
/// What `raw_handle` returns is valid for as long as the [`Display`] lives, and what `dispatch`
/// passes to its filter points to an `XEvent`. Toolkits take both on trust, so this is refused:
///
/// ```compile_fail,E0200
/// use mullion_winsys::{Output, Result, backend::Server};
///
/// struct Unchecked;
///
/// impl Server for Unchecked {
///     fn outputs(&self) -> Result<Vec<Output>> {
///         Ok(Vec::new())
///     }
/// }
/// ```
pub unsafe trait Server {
    /// The connected monitors.
    fn outputs(&self) -> Result<Vec<Output>>;

    /// What to poll for reading, if anything.
    fn fd(&self) -> Option<BorrowedFd<'_>> {
        None
    }

    /// What a main loop of the program's should poll, if that takes more than [`fd`](Self::fd). It
    /// becomes readable when anything arrives between a `prepare` and the next `dispatch`.
    fn loop_fd(&self) -> Option<BorrowedFd<'_>> {
        self.fd()
    }

    /// Sleeps, after a `prepare`, until `dispatch` may have work or `timeout` passes. It must not
    /// call the driver.
    fn sleep(&self, timeout: Option<Duration>) -> Result<()> {
        poll::sleep(self.fd(), timeout)
    }

    /// Sends what is buffered, before the caller sleeps. Returns whether `dispatch` has work now.
    fn prepare(&self) -> bool {
        false
    }

    /// Passes the events that have arrived to the windows' [`EventSink`]s, without blocking. An
    /// Xlib backend first offers each `XEvent` to `filter`, which returns true to swallow it.
    fn dispatch(&self, _filter: &dyn Fn(NonNull<c_void>) -> bool) -> Result<()> {
        Ok(())
    }

    /// Handles an event that the program read itself.
    ///
    /// # Safety
    ///
    /// `event` points to an `XEvent`.
    unsafe fn handle_xlib_event(&self, _event: NonNull<c_void>) {}

    /// The visual of a foreign window and whether it is transparent, where windows have visuals.
    fn visual_of(&self, _window: RawWindowHandle) -> Result<Option<(u32, bool)>> {
        Ok(None)
    }

    /// The handle for toolkits.
    fn raw_handle(&self) -> Option<RawDisplayHandle> {
        None
    }
}

/// What a new context should be.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct ContextSpec<'a> {
    /// One of the display's configs.
    pub config: Config,
    /// A context of the same display to share objects with. Downcast it through [`Any`].
    pub share: Option<&'a dyn Context>,
    /// Asks for robust access and reset notification, where the driver offers them.
    pub robust: bool,
    /// The least version, which is one that exists. The caller checks what the context turns out to be.
    pub version: Version,
    /// Asks for a debug context, where the driver offers them.
    pub debug: bool,
}

impl std::fmt::Debug for ContextSpec<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ContextSpec").field("config", &self.config).finish_non_exhaustive()
    }
}

/// A GL context.
///
/// # Safety
///
/// `get_proc_address` returns null or a function with the type and meaning that GL gives its name,
/// and after a successful `make_current`, here or on a surface, such functions reach this context.
/// The [`Window::raw_handle`] of a window that it makes is valid for as long as that window lives.
pub unsafe trait Context: Any {
    /// Becomes current with no surface. After [`Error::Unsupported`], the caller uses a 1x1 pbuffer.
    fn make_current(&self) -> Result<()>;

    /// Leaves the thread with no current context, if this one is current.
    fn release(&self);

    /// Asks the driver whether this context is current, on the surface that it was last given.
    fn is_current(&self) -> bool;

    /// Becomes current again on the surface that it was last given, which is still alive.
    fn resume(&self) -> Result<()> {
        Err(Error::unsupported("record of the last surface"))
    }

    /// Runs `calls` once, which use GL. The driver may make requests of a server in any of them, and
    /// their failure must not reach a handler of the program's, such as Xlib's.
    fn shield(&self, calls: &mut dyn FnMut()) {
        calls();
    }

    /// The address of a GL function.
    fn get_proc_address(&self, name: &str) -> *const c_void;

    /// The kind of GL.
    fn api(&self) -> Api {
        Api::Gles
    }

    /// Whether the context can draw to surfaces of any config.
    fn is_configless(&self) -> bool {
        false
    }

    /// Whether it has robust access and reset notification.
    fn is_robust(&self) -> bool {
        false
    }

    /// Why its GPU process has ended, if it had one and that has.
    fn loss(&self) -> Option<Loss> {
        None
    }

    /// The `EGLContext` or `GLXContext`.
    fn native(&self) -> Option<NonNull<c_void>> {
        None
    }

    /// Makes a native pbuffer, with no side over [`Config::native_pbuffer_limit`].
    fn create_pbuffer(self: Rc<Self>, _spec: &SurfaceSpec) -> Result<Box<dyn Surface>> {
        Err(Error::unsupported("native pbuffers"))
    }

    /// Makes a hidden window, or wraps a foreign one.
    fn create_window(self: Rc<Self>, _spec: &WindowSpec) -> Result<Box<dyn Window>> {
        Err(Error::unsupported("windows"))
    }

    /// Starts to use an X11 pixmap. The context is current.
    fn import_pixmap(self: Rc<Self>, _pixmap: u32) -> Result<Box<dyn Pixmap>> {
        Err(Error::unsupported("X11 pixmaps; use glx or egl-x11"))
    }
}

/// What a new surface should be.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SurfaceSpec {
    /// A config that the context can draw to. Its `srgb` says whether to encode.
    pub config: Config,
    /// The width and height in pixels, neither of them zero.
    pub size: (u32, u32),
    /// Whether the contents must survive a shortage of memory.
    pub preserved: bool,
}

/// What a new window should be.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WindowSpec {
    /// Its config and size.
    pub surface: SurfaceSpec,
    /// Whether the desktop should show through.
    pub transparent: bool,
    /// The name of the output to use, where the program may choose.
    pub output: Option<String>,
    /// Where to report what happens to it, a size other than the one asked for included.
    pub events: EventSink,
    /// The name of the application, which is not empty and has no NUL.
    pub app_id: String,
    /// Whether it should have a title bar and a border.
    pub decorated: bool,
    /// Whether the program would act on a request to close it.
    pub close_requests: bool,
    pub(crate) foreign: Option<RawWindowHandle>,
}

impl WindowSpec {
    /// The program's own window to draw into.
    pub fn foreign(&self) -> Option<RawWindowHandle> {
        self.foreign
    }
}

/// What to present. Each rectangle is x, y, width and height from the bottom left corner, as EGL
/// and GLX take them, and lies within the surface.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Swap<'a> {
    /// The whole back buffer, of which only these parts changed. None means all.
    Damage(&'a [[i32; 4]]),
    /// Only these parts. Sent only if [`Surface::has_swap_region`].
    Region(&'a [[i32; 4]]),
}

/// Something that GL draws to. It is current for every call that reaches the driver.
pub trait Surface {
    /// Makes the surface's context current on it.
    fn make_current(&self) -> Result<()>;

    /// Presents the back buffer.
    fn swap(&self, _swap: Swap<'_>) -> Result<()> {
        Ok(())
    }

    /// Whether [`Swap::Region`] is understood.
    fn has_swap_region(&self) -> bool {
        false
    }

    /// How many swaps ago the back buffer was drawn, or 0 if unknown.
    fn buffer_age(&self) -> u32 {
        0
    }

    /// Whether swaps wait for the display, if the driver can.
    fn set_throttled(&self, _throttled: bool) {}

    /// The next report that a pbuffer lost its memory.
    fn next_clobber(&self) -> Option<Clobber> {
        None
    }
}

/// Who says when a frame has been shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pacing {
    /// The backend, through [`EventSink::frame_sync`] and [`EventSink::frame_complete`].
    Platform,
    /// A timer above the backend.
    Timer,
}

/// A window.
pub trait Window {
    /// What GL draws to.
    fn surface(&self) -> &dyn Surface;

    /// Shows or hides the window. It reports the outcome with [`EventSink::visible`].
    fn set_visible(&self, visible: bool) -> Result<()>;

    /// Changes the size. It reports the outcome with [`EventSink::resized`].
    fn resize(&self, size: (u32, u32)) -> Result<()>;

    /// Presents frame number `frame`. Never called on a hidden window.
    fn present(&self, _frame: u64, swap: Swap<'_>) -> Result<Pacing> {
        self.surface().swap(swap).map(|()| Pacing::Timer)
    }

    /// Called first when a hidden window is swapped. If the backend then reports it visible, the frame
    /// is presented after all. One that the program did not hide may sleep for a frame's time.
    fn swap_while_hidden(&self) -> Result<()> {
        Ok(())
    }

    /// Sets the title.
    fn set_title(&self, _title: &str) -> Result<()> {
        Ok(())
    }

    /// Lets the user resize the window, or not.
    fn set_resizable(&self, _resizable: bool) -> Result<()> {
        Ok(())
    }

    /// Sets the least size, and enlarges the window if it is smaller. A side of 0 has none.
    fn set_min_size(&self, _size: (u32, u32)) -> Result<()> {
        Ok(())
    }

    /// Asks to fill an output, or to stop. It reports the answer with [`EventSink::state`].
    fn set_fullscreen(&self, _fullscreen: bool) -> Result<()> {
        Ok(())
    }

    /// Asks to be maximised, or to stop. It reports the answer likewise.
    fn set_maximized(&self, _maximized: bool) -> Result<()> {
        Ok(())
    }

    /// Asks to be minimised. It reports the answer likewise.
    fn minimize(&self) -> Result<()> {
        Ok(())
    }

    /// Whether the desktop would show through a window that should be opaque. The caller then sets
    /// each frame's alpha to 1.
    fn leaks_alpha(&self) -> bool {
        false
    }

    /// The handle for toolkits.
    fn raw_handle(&self) -> Option<RawWindowHandle> {
        None
    }
}

/// An X11 pixmap, as the source of a texture.
pub trait Pixmap {
    /// The width and height.
    fn size(&self) -> (u32, u32);

    /// Bits in a pixel.
    fn depth(&self) -> u32;

    /// Starts to track changes, with the program's `Damage` object or a new one.
    fn track_damage(&self, foreign: Option<u32>) -> Result<()>;

    /// The bounds of what changed since the last call.
    fn take_damage(&self) -> Option<Region>;

    /// Whether row 0 of a bound texture is the top one, or `None` if `bind` cannot work.
    fn y_inverted(&self) -> Option<bool>;

    /// Gives the bound 2D texture the pixmap's contents. The context is current.
    fn bind(&self) -> Result<()>;

    /// Copies a part that lies within the pixmap, as RGBA bytes from the top row down.
    fn read(&self, area: Region) -> Result<Vec<u8>>;
}
