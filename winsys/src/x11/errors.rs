//! Keeps Xlib from ending the process on a failed request.
//!
//! Xlib passes each error through a converter of its display before it reaches the process-wide
//! handler. Ours are caught there, so the application's `XSetErrorHandler` is never touched, and
//! hears of every request that was not made during a call of ours.

use std::collections::VecDeque;
use std::ffi::{c_int, c_ulong, c_void};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::xlib::{Display, ErrorEvent, ExtensionCodes, WireError, WireToError, Xlib};
use crate::loaded;

const BAD_WINDOW: u8 = 3;
const BAD_DRAWABLE: u8 = 9;
const GET_GEOMETRY: u8 = 14;
/// How many traps still catch what comes after their end. No driver runs that many frames ahead.
const LINGERING_TRAPS: usize = 64;

/// A display with our hooks, which stay until it closes.
struct Hooked {
    display: usize,
    /// The converters that were there before, by error code. Empty if all its errors are ours.
    theirs: Vec<WireToError>,
    traps: Vec<Trap>,
    /// The requests of the latest traps to have ended.
    trapped: VecDeque<Range<c_ulong>>,
    drawables: Vec<Drawable>,
    on_close: Vec<Box<dyn FnOnce() + Send>>,
}

/// The requests from `first` on are ours, and `code` is the first error among them.
struct Trap {
    first: c_ulong,
    code: Option<u8>,
}

/// A window that the driver draws to, and that any client may destroy.
struct Drawable {
    id: u32,
    is_gone: bool,
}

/// Xlib holds its own lock when it calls a hook, so `work` must not call Xlib.
fn all<T>(work: impl FnOnce(&mut Vec<Hooked>) -> T) -> T {
    static ALL: Mutex<Vec<Hooked>> = Mutex::new(Vec::new());
    work(&mut ALL.lock().unwrap_or_else(PoisonError::into_inner))
}

fn with<T>(display: Display, work: impl FnOnce(&mut Hooked) -> T) -> Option<T> {
    all(|all| all.iter_mut().find(|it| it.display == display.addr()).map(work))
}

impl Hooked {
    /// Takes note of an error, and says whether it is ours.
    fn claim(&mut self, serial: c_ulong, resource: c_ulong, code: u8) -> bool {
        for it in self.drawables.iter_mut().filter(|it| c_ulong::from(it.id) == resource) {
            it.is_gone |= matches!(code, BAD_WINDOW | BAD_DRAWABLE);
        }
        let mut is_ours =
            self.theirs.is_empty() || self.trapped.iter().any(|it| it.contains(&serial));
        for trap in self.traps.iter_mut().filter(|trap| serial >= trap.first) {
            trap.code.get_or_insert(code);
            is_ours = true;
        }
        is_ours
    }

    fn is_gone(&self, id: u32) -> bool {
        self.drawables.iter().any(|it| it.id == id && it.is_gone)
    }
}

unsafe extern "C" fn convert(display: Display, event: *mut ErrorEvent, wire: *mut c_void) -> c_int {
    // SAFETY: Xlib passes the event that it has filled in.
    let ErrorEvent { serial, resource, code, .. } = unsafe { *event };
    let theirs = with(display, |it| match it.claim(serial, resource, code) {
        true => None,
        false => Some(it.theirs[usize::from(code) - 1]),
    });
    match theirs.flatten() {
        // SAFETY: Xlib would have called that converter in the same way.
        Some(converter) => converter.map_or(1, |convert| unsafe { convert(display, event, wire) }),
        None => 0,
    }
}

/// Mesa's software GLX ignores the failure of `XGetGeometry`, and takes whatever is on its stack
/// for the size of a drawable that has gone. Told that the request succeeded, Xlib reads the error
/// as the reply, and finds the zeros that pad it: an empty drawable, which Mesa can bear.
unsafe extern "C" fn answer_for_lost_drawable(
    display: Display,
    error: *mut WireError,
    _: *mut ExtensionCodes,
    status: *mut c_int,
) -> c_int {
    // SAFETY: Xlib passes the error as it came.
    let WireError { code, resource, major_opcode, sequence, .. } = unsafe { *error };
    let answers = |it: &mut Hooked| {
        // The wire has only the low bits of a serial.
        let first = it.traps.last().map_or(0, |trap| trap.first);
        let serial =
            first.wrapping_add_signed(sequence.wrapping_sub(first as u16).cast_signed().into());
        it.claim(serial, resource.into(), code) && it.is_gone(resource)
    };
    let answered = major_opcode == GET_GEOMETRY && with(display, answers) == Some(true);
    if answered {
        // SAFETY: it is the place for the request's status.
        unsafe { *status = 1 };
    }
    answered.into()
}

unsafe extern "C" fn unhook(display: Display, _: *mut ExtensionCodes) -> c_int {
    let callbacks = with(display, |it| std::mem::take(&mut it.on_close));
    callbacks.into_iter().flatten().for_each(|callback| callback());
    let hooked = all(|all| all.extract_if(.., |it| it.display == display.addr()).next());
    if let (Some(hooked), Ok(xlib)) = (hooked, Xlib::get()) {
        for (code, converter) in (1..).zip(hooked.theirs) {
            // SAFETY: the display is still open, and Xlib gave the converter.
            unsafe { (xlib.XESetWireToError)(display, code, converter) };
        }
    }
    0
}

/// Hooks a display, unless that has been done. Every error on one that is not `foreign` is ours.
///
/// # Safety
///
/// `display` is open.
pub(super) unsafe fn hook(xlib: &Xlib, display: Display, foreign: bool) {
    static HOOKING: Mutex<()> = Mutex::new(());
    let _alone = HOOKING.lock();
    if is_open(display) {
        return;
    }
    loaded::keep_this_library();
    // SAFETY: the display is open, each hook has the right type, and Xlib owns the codes.
    unsafe {
        let Some(&ExtensionCodes { number, .. }) = (xlib.XAddExtension)(display).as_ref() else {
            return;
        };
        let (traps, trapped, drawables, on_close) = Default::default();
        let theirs = vec![None; if foreign { 255 } else { 0 }];
        all(|all| {
            all.push(Hooked {
                display: display.addr(),
                theirs,
                traps,
                trapped,
                drawables,
                on_close,
            })
        });
        (xlib.XESetCloseDisplay)(display, number, unhook);
        (xlib.XESetError)(display, number, answer_for_lost_drawable);
        let theirs = (1..=255).map(|code| (xlib.XESetWireToError)(display, code, Some(convert)));
        let theirs: Vec<_> = theirs.collect();
        with(display, |it| foreign.then(|| it.theirs = theirs));
    }
}

/// Runs `call`, and gives the code of the first error that Xlib has seen from it by its end. Those
/// that come later are dropped.
///
/// # Safety
///
/// `display` is open, and went through [`hook`].
pub(super) unsafe fn trap<T>(
    xlib: &Xlib,
    display: Display,
    call: impl FnOnce() -> T,
) -> (T, Option<u8>) {
    /// Ends the trap, even if `call` panics.
    struct Set<F: Fn() -> c_ulong> {
        display: Display,
        first: c_ulong,
        next_serial: F,
    }

    impl<F: Fn() -> c_ulong> Drop for Set<F> {
        fn drop(&mut self) {
            let requests = self.first..(self.next_serial)();
            with(self.display, |Hooked { traps, trapped, .. }| {
                traps.iter().rposition(|it| it.first == self.first).map(|it| traps.remove(it));
                if !requests.is_empty() {
                    trapped.truncate(LINGERING_TRAPS);
                    trapped.push_front(requests);
                }
            });
        }
    }

    // SAFETY: the display is open.
    let next_serial = || unsafe { (xlib.XNextRequest)(display) };
    let set = Set { display, first: next_serial(), next_serial };
    with(display, |it| it.traps.push(Trap { first: set.first, code: None }));
    let result = call();
    (result, with(display, |it| it.traps.iter().rfind(|it| it.first == set.first)?.code).flatten())
}

/// Runs `call`, whose errors on a display of other code reach no handler.
///
/// # Safety
///
/// `display` is open.
pub(crate) unsafe fn ignoring_errors(display: Display, call: impl FnOnce()) {
    let Ok(xlib) = Xlib::get() else { return call() };
    // SAFETY: the caller's promise.
    unsafe {
        hook(xlib, display, true);
        trap(xlib, display, call);
    }
}

/// Whether a display that has been hooked is still open.
pub(crate) fn is_open(display: Display) -> bool {
    with(display, |_| ()).is_some()
}

/// Has `callback` run when a hooked display is about to close.
#[cfg(feature = "egl-x11")]
pub(crate) fn on_close(display: Display, callback: impl FnOnce() + Send + 'static) {
    with(display, |it| it.on_close.push(Box::new(callback)));
}

/// Marks a window as one that the driver draws to, and learns from any error that it has gone.
pub(super) struct Watch {
    display: Display,
    id: u32,
}

impl Watch {
    pub(super) fn new(display: Display, id: u32) -> Self {
        with(display, |it| it.drawables.push(Drawable { id, is_gone: false }));
        Self { display, id }
    }

    pub(super) fn is_gone(&self) -> bool {
        with(self.display, |it| it.is_gone(self.id)) == Some(true)
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        with(self.display, |Hooked { drawables, .. }| {
            drawables.iter().position(|it| it.id == self.id).map(|index| drawables.remove(index))
        });
    }
}
