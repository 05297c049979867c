//! A title bar and a border from libdecor, for compositors that draw none.
//!
//! libdecor makes the toplevel itself, and its events are on the display's default queue.

use std::cell::Cell;
use std::ffi::{CStr, CString, OsStr, c_char, c_int, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::ptr::{self, NonNull};

use wayland_client::Proxy;
use wayland_client::protocol::{wl_output::WlOutput, wl_surface::WlSurface};

use super::default_queue::DefaultQueue;
use super::inbox::Inbox;
use super::layout::{Configure, States};
use crate::library::functions;
use crate::wishes::Limits;
use crate::{WindowState, loaded, text};

type Pointer = *mut c_void;

functions! {
    Functions in "libdecor-0.so.0" from "libdecor-0-0" {
        fn libdecor_new(Pointer, *const Interface) -> Pointer;
        fn libdecor_unref(Pointer);
        fn libdecor_dispatch(Pointer, c_int) -> c_int;
        fn libdecor_decorate(Pointer, Pointer, *const FrameInterface, Pointer) -> Pointer;
        fn libdecor_frame_unref(Pointer);
        fn libdecor_frame_get_xdg_toplevel(Pointer) -> Pointer;
        fn libdecor_frame_map(Pointer);
        fn libdecor_frame_set_title(Pointer, *const c_char);
        fn libdecor_frame_set_app_id(Pointer, *const c_char);
        fn libdecor_frame_set_capabilities(Pointer, c_int);
        fn libdecor_frame_unset_capabilities(Pointer, c_int);
        fn libdecor_frame_set_min_content_size(Pointer, c_int, c_int);
        fn libdecor_frame_set_max_content_size(Pointer, c_int, c_int);
        fn libdecor_frame_set_minimized(Pointer);
        fn libdecor_frame_set_maximized(Pointer);
        fn libdecor_frame_unset_maximized(Pointer);
        fn libdecor_frame_set_fullscreen(Pointer, Pointer);
        fn libdecor_frame_unset_fullscreen(Pointer);
        fn libdecor_frame_commit(Pointer, Pointer, Pointer);
        fn libdecor_state_new(c_int, c_int) -> Pointer;
        fn libdecor_state_free(Pointer);
        fn libdecor_configuration_get_content_size(Pointer, Pointer, *mut c_int, *mut c_int) -> bool;
        fn libdecor_configuration_get_window_state(Pointer, *mut c_int) -> bool;
    }
}

const ACTION_RESIZE: c_int = 1 << 1;
const STATE_ACTIVE: c_int = 1 << 0;
const STATE_MAXIMIZED: c_int = 1 << 1;
const STATE_FULLSCREEN: c_int = 1 << 2;
const STATES_TILED: c_int = 0b1111 << 3;
const STATE_SUSPENDED: c_int = 1 << 7;

/// A plugin is ready after two or three.
const MAX_ROUND_TRIPS: usize = 8;

#[repr(C)]
pub(crate) struct Interface {
    error: unsafe extern "C" fn(Pointer, c_int, *const c_char),
    reserved: [usize; 10],
}

#[repr(C)]
pub(crate) struct FrameInterface {
    configure: unsafe extern "C" fn(Pointer, Pointer, Pointer),
    close: unsafe extern "C" fn(Pointer, Pointer),
    commit: unsafe extern "C" fn(Pointer, Pointer),
    dismiss_popup: extern "C" fn(Pointer, *const c_char, Pointer),
    reserved: [usize; 10],
}

static INTERFACE: Interface = Interface { error: on_error, reserved: [0; 10] };
static FRAME_INTERFACE: FrameInterface = FrameInterface {
    configure: on_configure,
    close: on_close,
    commit: on_commit,
    dismiss_popup: on_dismiss_popup,
    reserved: [0; 10],
};

/// With no plugin libdecor draws nothing, and complains on standard error.
fn has_plugin() -> bool {
    let beside_library = || {
        let path = loaded::path_of("libdecor-0.so")?;
        Some(Path::new(OsStr::from_bytes(path.to_bytes())).with_file_name("libdecor/plugins-1"))
    };
    let folders: Vec<PathBuf> = match std::env::var_os("LIBDECOR_PLUGIN_DIR") {
        Some(list) => std::env::split_paths(&list).collect(),
        None => beside_library().into_iter().collect(),
    };
    folders.iter().any(|it| it.read_dir().is_ok_and(|mut files| files.next().is_some()))
}

/// libdecor on one display.
pub(super) struct Libdecor {
    call: &'static Functions,
    raw: NonNull<c_void>,
    queue: DefaultQueue,
    /// Whether the plugin has got all that it needs from the compositor.
    has_started: Cell<bool>,
}

impl Libdecor {
    /// `None` unless it is installed, with a plugin.
    pub(super) fn new(queue: DefaultQueue) -> Option<Self> {
        let call = Functions::get().ok().filter(|_| has_plugin())?;
        // SAFETY: the queue keeps the display open, and the interface is static.
        let raw = NonNull::new(unsafe { (call.libdecor_new)(queue.display().cast(), &INTERFACE) })?;
        Some(Self { call, raw, queue, has_started: Cell::new(false) })
    }

    /// Handles what has been read, and lets the plugin read what it needs if `may_read`.
    pub(super) fn dispatch(&self, may_read: bool) {
        self.queue.dispatch();
        if may_read {
            // SAFETY: the context is alive. A lost compositor shows in the caller's next check.
            unsafe { (self.call.libdecor_dispatch)(self.raw.as_ptr(), 0) };
        }
    }

    /// Gives `surface` a role, or none if libdecor does not work on this compositor.
    ///
    /// # Safety
    ///
    /// The frame is dropped before `self` and the surface.
    pub(super) unsafe fn decorate(&self, surface: &WlSurface, inbox: &Inbox) -> Option<Frame> {
        let (call, inbox) = (self.call, NonNull::from(Box::leak(Box::new(inbox.clone()))));
        let (surface, data) = (surface.id().as_ptr().cast(), inbox.as_ptr().cast());
        // SAFETY: the caller's promise. The frame keeps `data` alive, and the callbacks know its type.
        let raw =
            unsafe { (call.libdecor_decorate)(self.raw.as_ptr(), surface, &FRAME_INTERFACE, data) };
        let frame = Frame { call, raw, inbox };
        // Some requests crash until the plugin is ready and there is a toplevel.
        // SAFETY: it is a frame.
        let is_ready = || !unsafe { (call.libdecor_frame_get_xdg_toplevel)(raw) }.is_null();
        let works = !raw.is_null()
            && (is_ready() || (0..MAX_ROUND_TRIPS).any(|_| self.queue.round_trip() && is_ready()));
        self.has_started.update(|had| had || works);
        works.then_some(frame)
    }
}

impl Drop for Libdecor {
    fn drop(&mut self) {
        // A plugin that has not started crashes on destroying what it never got, so it is leaked.
        if self.has_started.get() {
            // SAFETY: its frames are gone, and the queue still keeps the display open.
            unsafe { (self.call.libdecor_unref)(self.raw.as_ptr()) }
        }
    }
}

/// A toplevel with its decorations. Sizes leave those out.
pub(super) struct Frame {
    call: &'static Functions,
    raw: Pointer,
    /// A leaked box, which the callbacks are given.
    inbox: NonNull<Inbox>,
}

impl Frame {
    fn request(&self, function: unsafe extern "C" fn(Pointer)) {
        // SAFETY: each function that comes here takes a frame.
        unsafe { function(self.raw) }
    }

    fn set_text(&self, function: unsafe extern "C" fn(Pointer, *const c_char), text: &str) {
        let text = CString::new(text).unwrap_or_default();
        // SAFETY: each function that comes here takes a frame, and copies a C string.
        unsafe { function(self.raw, CStr::as_ptr(&text)) }
    }

    pub(super) fn set_title(&self, title: &str) {
        self.set_text(self.call.libdecor_frame_set_title, title);
    }

    pub(super) fn set_app_id(&self, id: &str) {
        self.set_text(self.call.libdecor_frame_set_app_id, id);
    }

    pub(super) fn set_fullscreen(&self, output: Option<&WlOutput>) {
        let output = output.map_or(ptr::null_mut(), |it| it.id().as_ptr().cast());
        // SAFETY: the output is null, or lives as long as its connection.
        unsafe { (self.call.libdecor_frame_set_fullscreen)(self.raw, output) }
    }

    pub(super) fn unset_fullscreen(&self) {
        self.request(self.call.libdecor_frame_unset_fullscreen);
    }

    pub(super) fn set_maximized(&self, maximized: bool) {
        self.request(match maximized {
            true => self.call.libdecor_frame_set_maximized,
            false => self.call.libdecor_frame_unset_maximized,
        });
    }

    pub(super) fn minimize(&self) {
        self.request(self.call.libdecor_frame_set_minimized);
    }

    /// Makes the first commit, which the compositor answers with a configure.
    pub(super) fn map(&self) {
        self.request(self.call.libdecor_frame_map);
    }

    /// Fits the decorations to a size. The frame must have been configured.
    pub(super) fn describe(&self, size: (u32, u32), limits: Limits) {
        // SAFETY: it is a frame, and the configuration is optional.
        unsafe { describe(self.call, self.raw, size, limits, ptr::null_mut()) }
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        if !self.raw.is_null() {
            self.request(self.call.libdecor_frame_unref);
        }
        // SAFETY: it came from a box, and no callback comes after the frame has gone.
        drop(unsafe { Box::from_raw(self.inbox.as_ptr()) });
    }
}

/// # Safety
///
/// `frame` is a frame. `configuration` is null, or one of its own, which this acknowledges.
unsafe fn describe(
    call: &Functions,
    frame: Pointer,
    size: (u32, u32),
    (min, max): Limits,
    configuration: Pointer,
) {
    let set_resizable = match max {
        None => call.libdecor_frame_set_capabilities,
        Some(_) => call.libdecor_frame_unset_capabilities,
    };
    // libdecor ignores a limit with one side of 0.
    let min = if min == (0, 0) { min } else { (min.0.max(1), min.1.max(1)) };
    let max = max.unwrap_or_default();
    // SAFETY: the caller's promise, and the state is freed once.
    unsafe {
        // This puts back limits that libdecor has kept, so ours come after it.
        set_resizable(frame, ACTION_RESIZE);
        (call.libdecor_frame_set_min_content_size)(frame, min.0.cast_signed(), min.1.cast_signed());
        (call.libdecor_frame_set_max_content_size)(frame, max.0.cast_signed(), max.1.cast_signed());
        let state = (call.libdecor_state_new)(size.0.cast_signed(), size.1.cast_signed());
        if !state.is_null() {
            (call.libdecor_frame_commit)(frame, state, configuration);
            (call.libdecor_state_free)(state);
        }
    }
}

unsafe extern "C" fn on_error(_: Pointer, _: c_int, message: *const c_char) {
    // SAFETY: libdecor passes a C string.
    log::warn!("libdecor: {}", unsafe { text::text(message) }.unwrap_or_default());
}

fn states_of(bits: c_int) -> States {
    let has = |bit| bits & bit != 0;
    let (fullscreen, maximized) = (has(STATE_FULLSCREEN), has(STATE_MAXIMIZED));
    States {
        window: WindowState { fullscreen, maximized, minimized: false },
        tiled: has(STATES_TILED),
        resizing: false,
        activated: has(STATE_ACTIVE),
        suspended: has(STATE_SUSPENDED),
    }
}

/// A configuration lasts only for this call, so it cannot wait for the frame that answers it.
unsafe extern "C" fn on_configure(frame: Pointer, configuration: Pointer, inbox: Pointer) {
    let Ok(call) = Functions::get() else { return };
    let (mut width, mut height, mut bits) = (0, 0, 0);
    // SAFETY: libdecor passes a frame, its configuration, and the pointer that `decorate` gave it.
    unsafe {
        let inbox = &*inbox.cast::<Inbox>();
        let commit = |configuration| {
            let (size, limits) = inbox.layout(|it| (it.geometry().logical, it.limits()));
            describe(call, frame, size, limits, configuration);
        };
        (call.libdecor_configuration_get_window_state)(configuration, &mut bits);
        let states = states_of(bits);
        // libdecor 0.1 leaves room for the title bar that it has, not for the one that it is to have.
        let is_new = inbox.layout(|it| it.states().is_none_or(|it| it.window != states.window));
        if is_new {
            commit(configuration);
        }
        (call.libdecor_configuration_get_content_size)(
            configuration,
            frame,
            &mut width,
            &mut height,
        );
        let size = (width.max(0).cast_unsigned(), height.max(0).cast_unsigned());
        inbox.configure(Configure { size, states }, None);
        commit(if is_new { ptr::null_mut() } else { configuration });
    }
}

unsafe extern "C" fn on_close(_: Pointer, inbox: Pointer) {
    // SAFETY: it is the pointer that `decorate` gave.
    unsafe { &*inbox.cast::<Inbox>() }.news(|it| it.close = true);
}

unsafe extern "C" fn on_commit(_: Pointer, inbox: Pointer) {
    // SAFETY: it is the pointer that `decorate` gave.
    unsafe { &*inbox.cast::<Inbox>() }.news(|it| it.commit = true);
}

extern "C" fn on_dismiss_popup(_: Pointer, _: *const c_char, _: Pointer) {}
