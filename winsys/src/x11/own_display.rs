//! Opens and closes Xlib displays of our own, on which a lost server does not end the process.

use std::ffi::{CString, c_int, c_void};
use std::ptr::{self, NonNull};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use super::errors;
use super::xlib::{Display, DisplayStart, IoErrorHandler, LEAST_BUFFER, Xlib};
use crate::{Error, Result, select};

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

/// Stands in for Xlib's `exit`.
unsafe extern "C" fn carry_on(display: Display, _: *mut c_void) {
    // SAFETY: Xlib calls this for a display that has lost its server, on the thread that uses it.
    unsafe { discard_requests(display) }
}

/// Makes room for requests that will never be sent. Xlib no longer does once the server has gone: it
/// gives a null pointer for a request that does not fit, and the driver writes there.
///
/// # Safety
///
/// `display` is open, and has lost its server. No other thread is making a request on it.
pub(super) unsafe fn discard_requests(display: Display) {
    let it = display.cast::<DisplayStart>();
    // SAFETY: every display starts like this, and its buffer has at least that size.
    unsafe {
        (*it).buffer_next = (*it).buffer;
        (*it).buffer_end = (*it).buffer_end.max((*it).buffer.add(LEAST_BUFFER));
    }
}

pub(crate) fn display_name() -> Result<String> {
    select::variable("DISPLAY").ok_or_else(|| Error::Unavailable("DISPLAY is not set".to_owned()))
}

/// Opens the display that `DISPLAY` names. It must be closed with [`close`].
pub(super) fn open() -> Result<NonNull<c_void>> {
    static THREADS: Once = Once::new();
    let name = display_name()?;
    let refused = || Error::Unavailable(format!("no X server answers at DISPLAY={name}"));
    let (xlib, c_name) = (Xlib::get()?, CString::new(&*name).map_err(|_| refused())?);
    // SAFETY: the name is a C string, the display is used only once it has opened, and each handler
    // has the right type.
    unsafe {
        THREADS.call_once(|| _ = (xlib.XInitThreads)());
        // A server resets when its last client leaves, and drops whoever connects just then.
        let open = || NonNull::new((xlib.XOpenDisplay)(c_name.as_ptr()));
        let display = super::alone(|| open().or_else(open).or_else(open)).ok_or_else(refused)?;
        errors::hook(xlib, display.as_ptr(), false);
        (xlib.XSetIOErrorExitHandler)(display.as_ptr(), carry_on, ptr::null_mut());
        let mut ours = ours();
        if ours.displays.is_empty() {
            ours.previous = (xlib.XSetIOErrorHandler)(Some(on_lost_server));
        }
        ours.displays.push(display.addr().get());
        Ok(display)
    }
}

/// # Safety
///
/// `display` came from [`open`], and is not used again.
pub(super) unsafe fn close(xlib: &Xlib, display: Display) {
    // SAFETY: the caller's promise.
    super::alone(|| unsafe { (xlib.XCloseDisplay)(display) });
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
