//! Keeps Xlib from ending the process on a failed request or a lost server.
//!
//! Xlib passes each error through a converter of its display before it reaches the process-wide
//! handler. Errors are caught there, so the application's `XSetErrorHandler` is never touched.

use std::cell::Cell;
use std::ffi::{c_int, c_ulong, c_void};
use std::ptr;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::xlib::{Display, ErrorEvent, IoErrorHandler, WireToError, Xlib};

const ERROR_CODES: std::ops::RangeInclusive<c_int> = 1..=255;

thread_local! {
    /// While a trap is set: its display, its first request, and the first error since.
    static TRAP: Cell<Option<(Display, c_ulong, Option<u8>)>> = const { Cell::new(None) };
}

/// Records an error for the trap. Returns whether it was the trap's.
fn record(display: Display, event: ErrorEvent) -> bool {
    let trap = TRAP.get().filter(|&(of, first, _)| of == display && event.serial >= first);
    trap.inspect(|&(_, first, code)| TRAP.set(Some((display, first, code.or(Some(event.code))))))
        .is_some()
}

unsafe extern "C" fn on_our_display(
    display: Display,
    event: *mut ErrorEvent,
    _: *mut c_void,
) -> c_int {
    // SAFETY: Xlib passes the event that it has filled in.
    let event = unsafe { *event };
    if !record(display, event) {
        log::debug!("X error {} on request {}", event.code, event.serial);
    }
    0
}

unsafe extern "C" fn on_foreign_display(
    display: Display,
    event: *mut ErrorEvent,
    _: *mut c_void,
) -> c_int {
    // SAFETY: as above.
    (!record(display, unsafe { *event })).into()
}

/// Runs `call`, and gives the code of the first error that Xlib has seen from it by its end.
///
/// # Safety
///
/// `display` is open, and is `foreign` unless it went through [`adopt`].
pub(super) unsafe fn trap<T>(
    xlib: &Xlib,
    display: Display,
    foreign: bool,
    call: impl FnOnce() -> T,
) -> (T, Option<u8>) {
    // SAFETY: the display is open, and each converter has the right type.
    let set = |code, hook: WireToError| unsafe { (xlib.XESetWireToError)(display, code, hook) };
    let codes = ERROR_CODES.filter(|_| foreign);
    let theirs: Vec<_> = codes.map(|code| (code, set(code, Some(on_foreign_display)))).collect();
    // SAFETY: the display is open.
    let outer = TRAP.replace(Some((display, unsafe { (xlib.XNextRequest)(display) }, None)));
    let result = call();
    let code = TRAP.replace(outer).and_then(|(.., code)| code);
    for (code, hook) in theirs {
        set(code, hook);
    }
    (result, code)
}

/// The displays that this crate opened, and the handler that was there before its own.
struct Ours {
    displays: Vec<usize>,
    previous: IoErrorHandler,
}

fn ours() -> MutexGuard<'static, Ours> {
    static OURS: Mutex<Ours> = Mutex::new(Ours { displays: Vec::new(), previous: None });
    OURS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// This handler has no per-display form, and the default one exits.
unsafe extern "C" fn on_lost_server(display: Display) -> c_int {
    let theirs =
        Some(ours()).filter(|it| !it.displays.contains(&display.addr())).and_then(|it| it.previous);
    // SAFETY: Xlib would have called that handler in the same way.
    theirs.map_or(0, |handler| unsafe { handler(display) })
}

unsafe extern "C" fn carry_on(_: Display, _: *mut c_void) {}

/// Makes every failure on a display of our own harmless.
///
/// # Safety
///
/// `display` is open, and will be closed with [`close`].
pub(super) unsafe fn adopt(xlib: &Xlib, display: Display) {
    let mut ours = ours();
    // SAFETY: the display is open, and each handler has the right type.
    unsafe {
        for code in ERROR_CODES {
            (xlib.XESetWireToError)(display, code, Some(on_our_display));
        }
        (xlib.XSetIOErrorExitHandler)(display, carry_on, ptr::null_mut());
        if ours.displays.is_empty() {
            ours.previous = (xlib.XSetIOErrorHandler)(Some(on_lost_server));
        }
    }
    ours.displays.push(display.addr());
}

/// # Safety
///
/// `display` went through [`adopt`], and is not used again.
pub(super) unsafe fn close(xlib: &Xlib, display: Display) {
    // SAFETY: the caller's promise.
    unsafe { (xlib.XCloseDisplay)(display) };
    let mut ours = ours();
    // Another thread may have been given the same address by now, so remove only one entry.
    if let Some(index) = ours.displays.iter().position(|&each| each == display.addr()) {
        ours.displays.swap_remove(index);
    }
    if ours.displays.is_empty() {
        // SAFETY: each handler is one that Xlib gave.
        unsafe {
            let present = (xlib.XSetIOErrorHandler)(ours.previous);
            // The application has set its own since, and that one stays.
            if present.map(|it| it as *const ()) != Some(on_lost_server as *const ()) {
                (xlib.XSetIOErrorHandler)(present);
            }
        }
    }
}
