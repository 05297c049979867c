//! The connection to an X server, which GLX and EGL share.
//!
//! Drivers and event filters need Xlib, so it owns the display and the event queue. Our own
//! requests go through `x11rb` on the same socket, where an error is a plain return value.

mod errors;
mod outputs;
pub(crate) mod own_display;
mod pixmap;
mod window;
pub(crate) mod xlib;

use std::cell::{Cell, OnceCell, RefCell};
use std::ffi::{c_int, c_ulong, c_void};
use std::os::fd::{AsFd, BorrowedFd};
use std::ptr::NonNull;
use std::rc::{Rc, Weak};
use std::sync::{LockResult, Mutex, MutexGuard};

use raw_window_handle::{RawDisplayHandle, RawWindowHandle, XlibDisplayHandle};
use x11rb::connection::Connection as _;
use x11rb::errors::ReplyOrIdError;
use x11rb::protocol::xproto::{ChangeWindowAttributesAux, ConnectionExt, EventMask, Screen};
use x11rb::xcb_ffi::XCBConnection;

#[cfg(feature = "egl-x11")]
pub(crate) use errors::on_close;
pub(crate) use errors::{ignoring_errors, is_open};
pub(crate) use pixmap::{Pixmap, ZeroCopy};
pub(crate) use window::{Drawable, Window};
use xlib::{Event, Xlib, XlibXcb};

use crate::backend::{Options, Server};
use crate::{Error, NativeHandles, Output, Result, poll, text};

x11rb::atom_manager! {
    Atoms: AtomsCookie {
        UTF8_STRING,
        WM_CHANGE_STATE,
        WM_DELETE_WINDOW,
        WM_PROTOCOLS,
        WM_STATE,
        _MOTIF_WM_HINTS,
        _NET_ACTIVE_WINDOW,
        _NET_SUPPORTING_WM_CHECK,
        _NET_WM_NAME,
        _NET_WM_PID,
        _NET_WM_STATE,
        _NET_WM_STATE_FULLSCREEN,
        _NET_WM_STATE_HIDDEN,
        _NET_WM_STATE_MAXIMIZED_HORZ,
        _NET_WM_STATE_MAXIMIZED_VERT,
        _NET_WM_STATE_SHADED,
    }
}

impl Atoms {
    fn maximized(&self) -> [u32; 2] {
        [self._NET_WM_STATE_MAXIMIZED_HORZ, self._NET_WM_STATE_MAXIMIZED_VERT]
    }
}

/// Runs `work` while no other thread makes or destroys anything through Xlib. Mesa's GLX and libXext
/// keep lists for the whole process, and corrupt them if displays and contexts come and go at once.
pub(crate) fn alone<T>(work: impl FnOnce() -> T) -> T {
    static TURN: Mutex<()> = Mutex::new(());
    thread_local!(static HAS_TURN: Cell<bool> = const { Cell::new(false) });

    struct Turn {
        _held: LockResult<MutexGuard<'static, ()>>,
    }

    impl Drop for Turn {
        fn drop(&mut self) {
            HAS_TURN.set(false);
        }
    }

    let _turn = (!HAS_TURN.replace(true)).then(|| Turn { _held: TURN.lock() });
    work()
}

/// Something that looks at every event.
pub(crate) trait Listener {
    fn hear(&self, event: &Event);

    fn outputs_changed(&self, _outputs: &[Output]) {}
}

/// An Xlib display, closed on drop if it is ours.
struct Handle {
    xlib: &'static Xlib,
    raw: NonNull<c_void>,
    foreign: bool,
}

impl Drop for Handle {
    fn drop(&mut self) {
        if !self.foreign {
            // SAFETY: it is ours, and all that used it is gone.
            unsafe { own_display::close(self.xlib, self.raw.as_ptr()) }
        }
    }
}

pub(crate) struct Connection {
    xcb: XCBConnection,
    pub(crate) screen_number: i32,
    screen: Screen,
    retrieves_events: bool,
    atoms: OnceCell<Atoms>,
    /// The outputs as last listed, so that moving a window costs no round trip.
    outputs: RefCell<Vec<Output>>,
    listeners: RefCell<Vec<Weak<dyn Listener>>>,
    handle: Handle,
}

impl Connection {
    pub(crate) fn open(options: &Options) -> Result<Rc<Self>> {
        let (handle, asked) = match options.foreign_display() {
            Some(RawDisplayHandle::Xlib(XlibDisplayHandle {
                display: Some(raw), screen, ..
            })) => (Handle { xlib: Xlib::get()?, raw, foreign: true }, Some(screen)),
            Some(_) => {
                return Err(Error::Unsupported("the program's display is not Xlib's".to_owned()));
            }
            None => {
                (Handle { raw: own_display::open()?, xlib: Xlib::get()?, foreign: false }, None)
            }
        };
        // SAFETY: the display is open.
        unsafe { errors::hook(handle.xlib, handle.raw.as_ptr(), handle.foreign) };
        let get_xcb = XlibXcb::get()?.XGetXCBConnection;
        // SAFETY: the display is open, and `handle` keeps it so for longer than `xcb` lives.
        let xcb =
            unsafe { XCBConnection::from_raw_xcb_connection(get_xcb(handle.raw.as_ptr()), false) }
                .map_err(|error| Error::platform("XGetXCBConnection", error))?;
        // The `sdl2` crate puts a window id where the screen belongs, so the default is the fallback.
        // SAFETY: the display is open.
        let default = unsafe { (handle.xlib.XDefaultScreen)(handle.raw.as_ptr()) };
        let find = |number: i32| {
            Some((number, xcb.setup().roots.get(usize::try_from(number).ok()?)?.clone()))
        };
        let (screen_number, screen) = asked
            .and_then(find)
            .or_else(|| find(default))
            .ok_or_else(|| Error::Unavailable("the X server has no screen".to_owned()))?;
        Ok(Rc::new(Self {
            screen,
            xcb,
            screen_number,
            retrieves_events: options.event_retrieval().unwrap_or(!handle.foreign),
            atoms: OnceCell::new(),
            outputs: RefCell::default(),
            listeners: RefCell::default(),
            handle,
        }))
    }

    pub(crate) fn display(&self) -> xlib::Display {
        self.handle.raw.as_ptr()
    }

    #[cfg(feature = "egl-x11")]
    pub(crate) fn is_default_screen(&self) -> bool {
        // SAFETY: the display is open.
        self.screen_number == unsafe { (self.handle.xlib.XDefaultScreen)(self.display()) }
    }

    #[cfg(feature = "egl-x11")]
    pub(crate) fn raw_xcb(&self) -> *mut c_void {
        self.xcb.get_raw_xcb_connection()
    }

    #[cfg(feature = "egl-x11")]
    pub(crate) fn is_foreign(&self) -> bool {
        self.handle.foreign
    }

    pub(crate) fn native(&self) -> NativeHandles {
        NativeHandles { xlib_display: Some(self.handle.raw), ..NativeHandles::default() }
    }

    /// Fails once the server is gone.
    pub(crate) fn check(&self) -> Result<()> {
        match self.xcb.has_error().is_some() || poll::hung_up(self.xcb.as_fd()) {
            true => Err(Error::Disconnected("the X server".to_owned())),
            false => Ok(()),
        }
    }

    /// Makes `x11rb` requests, and names them `call` if they fail.
    fn request<T>(
        &self,
        call: &'static str,
        requests: impl FnOnce(&XCBConnection) -> Result<T, ReplyOrIdError>,
    ) -> Result<T> {
        self.check()?;
        let outcome = requests(&self.xcb).and_then(|value| Ok(self.xcb.flush().map(|()| value)?));
        outcome.or_else(|error| {
            self.check()?;
            Err(match error {
                ReplyOrIdError::X11Error(it) => Error::platform(
                    call,
                    format_args!("Bad{:?} ({:#x})", it.error_kind, it.bad_value),
                ),
                other => Error::platform(call, other),
            })
        })
    }

    /// Runs `work` if a window exists, and holds every other client still so that it goes on to.
    #[cfg(feature = "egl-x11")]
    pub(crate) fn while_it_exists(
        &self,
        window: u32,
        work: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let exists = self.request("GetGeometry", |xcb| {
            xcb.grab_server()?.ignore_error();
            Ok(xcb.get_geometry(window)?.reply()?)
        });
        let done = exists.and_then(|_| work());
        self.request("UngrabServer", |xcb| Ok(xcb.ungrab_server().map(|it| it.ignore_error())?))
            .and(done)
    }

    /// Makes Xlib or driver calls and waits for the server's verdict. `error` gives it.
    pub(crate) fn trap<T>(&self, calls: impl FnOnce() -> T) -> (T, Option<u8>) {
        self.trap_quickly(|| {
            let result = calls();
            // SAFETY: the display is open.
            unsafe { (self.handle.xlib.XSync)(self.display(), 0) };
            result
        })
    }

    /// A `trap` for calls that make or destroy something, which take [turns](alone).
    #[cfg(feature = "glx")]
    pub(crate) fn trap_alone<T>(&self, calls: impl FnOnce() -> T) -> (T, Option<u8>) {
        alone(|| self.trap(calls))
    }

    /// Like `trap` with no round trip, for calls that report their own failure.
    pub(crate) fn trap_quickly<T>(&self, calls: impl FnOnce() -> T) -> (T, Option<u8>) {
        if !self.handle.foreign && self.xcb.has_error().is_some() {
            // SAFETY: the display is open, and its connection has failed for good. Only this thread
            // makes requests on a display of ours.
            unsafe { own_display::discard_requests(self.display()) }
        }
        // SAFETY: the display is open, and was hooked when we connected.
        unsafe { errors::trap(self.handle.xlib, self.display(), calls) }
    }

    /// Keeps from the program's error handler whatever the driver asks of the server during `calls`.
    pub(crate) fn shield(&self, calls: &mut dyn FnMut()) {
        if self.handle.foreign { self.trap_quickly(calls).0 } else { calls() }
    }

    /// Why `call` failed, given the code that a trap caught, if it caught one.
    pub(crate) fn error(&self, call: &'static str, code: Option<u8>) -> Error {
        let name = code.and_then(|code| {
            let mut text = [0; 128];
            // SAFETY: Xlib writes a C string of at most the length given.
            unsafe {
                (self.handle.xlib.XGetErrorText)(
                    self.display(),
                    code.into(),
                    text.as_mut_ptr(),
                    127,
                );
                text::text(text.as_ptr())
            }
        });
        let reason = name.as_deref().unwrap_or("the driver gave no reason");
        self.check().err().unwrap_or_else(|| Error::platform(call, reason))
    }

    /// The bits in a pixel of `visual`.
    pub(crate) fn depth_of(&self, visual: u32) -> Option<u8> {
        let mut depths = self.screen.allowed_depths.iter();
        depths.find(|it| it.visuals.iter().any(|it| it.visual_id == visual)).map(|it| it.depth)
    }

    /// Whether `visual` has alpha for a compositor to blend with.
    pub(crate) fn is_transparent(&self, visual: u32) -> bool {
        self.depth_of(visual) == Some(32)
    }

    pub(crate) fn listen(&self, listener: Weak<dyn Listener>) {
        let mut listeners = self.listeners.borrow_mut();
        listeners.retain(|each| each.strong_count() > 0);
        listeners.push(listener);
    }

    fn atoms(&self) -> Result<Atoms> {
        if let Some(atoms) = self.atoms.get() {
            return Ok(*atoms);
        }
        let atoms = self.request("InternAtom", |xcb| Ok(Atoms::new(xcb)?.reply()?))?;
        Ok(*self.atoms.get_or_init(|| atoms))
    }

    /// RandR tells of each change of layout with a `ConfigureNotify` of the root window. What a
    /// foreign display selects there is the program's business.
    fn watch_outputs(&self) -> Result<()> {
        if self.handle.foreign {
            return Ok(());
        }
        self.request("ChangeWindowAttributes", |xcb| {
            let root = self.screen.root;
            let mask = xcb.get_window_attributes(root)?.reply()?.your_event_mask;
            let aux =
                ChangeWindowAttributesAux::new().event_mask(mask | EventMask::STRUCTURE_NOTIFY);
            Ok(xcb.change_window_attributes(root, &aux).map(|it| it.ignore_error())?)
        })
    }

    /// Drops the queued notices that `window` has changed one of `properties`, or any if none is
    /// named. They would pile up in a program that never dispatches. Filters may want them, so they
    /// stay while the queue is short.
    fn forget_changes(&self, window: u32, properties: &[u32]) {
        const NEGLECTED: c_int = 1000;
        type Dull<'a> = (u32, &'a [u32]);

        unsafe extern "C" fn is_dull(_: xlib::Display, it: *mut Event, dull: *mut c_void) -> c_int {
            // SAFETY: Xlib passes a whole event, which is plain data, and our own argument.
            let (any, change, (window, properties)) =
                unsafe { ((*it).any, (*it).property, *dull.cast::<Dull<'_>>()) };
            let is_change =
                any.kind == xlib::PROPERTY_NOTIFY && any.window == c_ulong::from(window);
            let is_named = properties.iter().any(|&name| c_ulong::from(name) == change.name);
            c_int::from(is_change && (is_named || properties.is_empty()))
        }

        if self.handle.foreign || !self.retrieves_events || self.check().is_err() {
            return;
        }
        let (xlib, mut event) = (self.handle.xlib, Event { pad: [0; 24] });
        // SAFETY: the display is open, there is room for an event, and `is_dull` makes no request.
        let mut take = |mut dull: Dull<'_>| unsafe {
            (xlib.XCheckIfEvent)(self.display(), &mut event, is_dull, (&raw mut dull).cast()) != 0
        };
        // A search that finds nothing reads all that has arrived, which `XPending` does not.
        take((x11rb::NONE, &[]));
        // SAFETY: the display is open.
        if unsafe { (xlib.XPending)(self.display()) } >= NEGLECTED {
            while take((window, properties)) {}
        }
    }

    /// Flushes, and reads what has arrived if the events are ours to read.
    fn has_events(&self) -> bool {
        // SAFETY: the display is open.
        unsafe {
            (self.handle.xlib.XFlush)(self.display());
            self.retrieves_events && (self.handle.xlib.XPending)(self.display()) > 0
        }
    }
}

fn window_id(handle: RawWindowHandle) -> Result<u32> {
    match handle {
        RawWindowHandle::Xlib(handle) => Ok(handle.window as u32),
        RawWindowHandle::Xcb(handle) => Ok(handle.window.get()),
        _ => Err(Error::BadMatch("an X11 backend can draw only into an X11 window".to_owned())),
    }
}

// SAFETY: `self` keeps the display open, and a filter gets what `XNextEvent` wrote.
unsafe impl Server for Connection {
    fn outputs(&self) -> Result<Vec<Output>> {
        let outputs = self.request("RandR", |xcb| outputs::list(xcb, &self.screen))?;
        self.outputs.replace(outputs.clone());
        Ok(outputs)
    }

    fn fd(&self) -> Option<BorrowedFd<'_>> {
        self.retrieves_events.then(|| self.xcb.as_fd())
    }

    fn prepare(&self) -> bool {
        self.check().is_err() || self.has_events()
    }

    fn dispatch(&self, filter: &dyn Fn(NonNull<c_void>) -> bool) -> Result<()> {
        self.check()?;
        while self.has_events() {
            let mut event = Event { pad: [0; 24] };
            let event = NonNull::from(&mut event);
            // SAFETY: an event is queued, and there is room for it.
            unsafe {
                (self.handle.xlib.XNextEvent)(self.display(), event.as_ptr());
                if !filter(event.cast()) {
                    self.handle_xlib_event(event.cast());
                }
            }
        }
        self.check()
    }

    unsafe fn handle_xlib_event(&self, event: NonNull<c_void>) {
        // SAFETY: the caller's promise.
        let event = unsafe { event.cast::<Event>().as_ref() };
        // SAFETY: every field of the union is plain data.
        let (kind, window) = unsafe { (event.any.kind, event.configure.window) };
        let is_layout = kind == xlib::CONFIGURE_NOTIFY && window == c_ulong::from(self.screen.root);
        let outputs = is_layout.then(|| self.outputs().ok()).flatten();
        for listener in self.listeners.borrow().iter().filter_map(Weak::upgrade) {
            outputs.iter().for_each(|outputs| listener.outputs_changed(outputs));
            listener.hear(event);
        }
    }

    fn visual_of(&self, window: RawWindowHandle) -> Result<Option<(u32, bool)>> {
        let id = window_id(window)?;
        let visual = self.request("GetWindowAttributes", |xcb| {
            Ok(xcb.get_window_attributes(id)?.reply()?.visual)
        })?;
        Ok(Some((visual, self.is_transparent(visual))))
    }

    fn raw_handle(&self) -> Option<RawDisplayHandle> {
        Some(XlibDisplayHandle::new(Some(self.handle.raw), self.screen_number).into())
    }
}
