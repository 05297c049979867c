//! The little of Xlib that GLX, EGL and event filters force on us. Requests go through `x11rb`.

use std::ffi::{c_char, c_int, c_long, c_short, c_ulong, c_ushort, c_void};

use crate::library::functions;

pub(crate) type Display = *mut c_void;
pub(super) type IoErrorHandler = Option<unsafe extern "C" fn(Display) -> c_int>;
pub(super) type ExitHandler = unsafe extern "C" fn(Display, *mut c_void);
pub(super) type WireToError =
    Option<unsafe extern "C" fn(Display, *mut ErrorEvent, *mut c_void) -> c_int>;
type Predicate = unsafe extern "C" fn(Display, *mut Event, *mut c_void) -> c_int;
type CloseHook = unsafe extern "C" fn(Display, *mut ExtensionCodes) -> c_int;
type ErrorHook =
    unsafe extern "C" fn(Display, *mut WireError, *mut ExtensionCodes, *mut c_int) -> c_int;

functions! {
    /// `XSetIOErrorExitHandler` needs libX11 1.7.
    Xlib in "libX11.so.6" from "libx11-6 (1.7 or later)" {
        fn XInitThreads() -> c_int;
        fn XOpenDisplay(*const c_char) -> Display;
        fn XCloseDisplay(Display) -> c_int;
        fn XDefaultScreen(Display) -> c_int;
        fn XPending(Display) -> c_int;
        fn XNextEvent(Display, *mut Event) -> c_int;
        fn XCheckIfEvent(Display, *mut Event, Predicate, *mut c_void) -> c_int;
        fn XFlush(Display) -> c_int;
        #[cfg(feature = "glx")]
        fn XFree(*mut c_void) -> c_int;
        fn XSync(Display, c_int) -> c_int;
        fn XNextRequest(Display) -> c_ulong;
        fn XGetErrorText(Display, c_int, *mut c_char, c_int) -> c_int;
        fn XAddExtension(Display) -> *mut ExtensionCodes;
        fn XESetCloseDisplay(Display, c_int, CloseHook) -> Option<CloseHook>;
        fn XESetError(Display, c_int, ErrorHook) -> Option<ErrorHook>;
        fn XESetWireToError(Display, c_int, WireToError) -> WireToError;
        fn XSetIOErrorHandler(IoErrorHandler) -> IoErrorHandler;
        fn XSetIOErrorExitHandler(Display, ExitHandler, *mut c_void);
    }
}

functions! {
    XlibXcb in "libX11-xcb.so.1" from "libx11-xcb1" {
        fn XGetXCBConnection(Display) -> *mut c_void;
    }
}

functions! {
    /// Xlib drops the events of an extension whose library is not in use.
    Xdamage in "libXdamage.so.1" from "libxdamage1" {
        fn XDamageQueryExtension(Display, *mut c_int, *mut c_int) -> c_int;
        fn XDamageCreate(Display, c_ulong, c_int) -> c_ulong;
        fn XDamageSubtract(Display, c_ulong, c_ulong, c_ulong);
        fn XDamageDestroy(Display, c_ulong);
    }
}

pub(super) const FOCUS_IN: c_int = 9;
pub(super) const FOCUS_OUT: c_int = 10;
pub(super) const EXPOSE: c_int = 12;
pub(super) const DESTROY_NOTIFY: c_int = 17;
pub(super) const UNMAP_NOTIFY: c_int = 18;
pub(super) const MAP_NOTIFY: c_int = 19;
pub(super) const CONFIGURE_NOTIFY: c_int = 22;
pub(super) const PROPERTY_NOTIFY: c_int = 28;
pub(super) const CLIENT_MESSAGE: c_int = 33;

#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct ErrorEvent {
    kind: c_int,
    display: Display,
    pub(super) resource: c_ulong,
    pub(super) serial: c_ulong,
    pub(super) code: u8,
}

/// The start of an `xError`.
#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct WireError {
    kind: u8,
    pub(super) code: u8,
    pub(super) sequence: u16,
    pub(super) resource: u32,
    minor_opcode: u16,
    pub(super) major_opcode: u8,
}

/// The start of a `Display`, as `Xlibint.h` gives it to the libraries of extensions.
#[repr(C)]
pub(super) struct DisplayStart {
    extension_hooks: [*mut c_void; 2],
    socket_and_version: [c_int; 4],
    vendor: *mut c_char,
    resource_ids: [c_ulong; 3],
    resource_shift: c_int,
    resource_allocator: *mut c_void,
    image_format: [c_int; 5],
    pixmap_formats: *mut c_void,
    release: [c_int; 2],
    event_queue: [*mut c_void; 2],
    queue_length: c_int,
    serials: [c_ulong; 2],
    last_request: *mut c_char,
    /// Where requests gather before they are sent, where the next one goes, and where there is no more room.
    pub(super) buffer: *mut c_char,
    pub(super) buffer_next: *mut c_char,
    pub(super) buffer_end: *mut c_char,
}

/// `BUFSIZE`, the least room that a display has for requests.
pub(super) const LEAST_BUFFER: usize = 2048;

/// The start of an `XExtCodes`.
#[repr(C)]
pub(crate) struct ExtensionCodes {
    pub(super) number: c_int,
}

/// An `XEvent`. Every field is plain data, so any of them may be read.
#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) union Event {
    pub(crate) any: AnyEvent,
    pub(super) expose: ExposeEvent,
    pub(super) configure: ConfigureEvent,
    pub(super) property: PropertyEvent,
    pub(super) message: ClientMessageEvent,
    pub(super) damage: DamageEvent,
    pub(super) pad: [c_long; 24],
}

#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct AnyEvent {
    pub(crate) kind: c_int,
    serial: c_ulong,
    pub(super) send_event: c_int,
    display: Display,
    pub(super) window: c_ulong,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub(super) struct ExposeEvent {
    any: AnyEvent,
    pub(super) area: [c_int; 4],
}

/// Map, unmap and destroy events also begin like this, as far as `window`.
#[repr(C)]
#[derive(Clone, Copy)]
pub(super) struct ConfigureEvent {
    any: AnyEvent,
    pub(super) window: c_ulong,
    pub(super) area: [c_int; 4],
}

/// The start of an `XPropertyEvent`.
#[repr(C)]
#[derive(Clone, Copy)]
pub(super) struct PropertyEvent {
    any: AnyEvent,
    pub(super) name: c_ulong,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub(super) struct ClientMessageEvent {
    any: AnyEvent,
    pub(super) message_type: c_ulong,
    format: c_int,
    pub(super) data: [c_ulong; 5],
}

#[repr(C)]
#[derive(Clone, Copy)]
pub(super) struct DamageEvent {
    any: AnyEvent,
    pub(super) damage: c_ulong,
    level: c_int,
    more: c_int,
    timestamp: c_ulong,
    pub(super) position: [c_short; 2],
    pub(super) size: [c_ushort; 2],
}
