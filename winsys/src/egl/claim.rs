//! Initialises each `EGLDisplay`, and terminates it only when nobody can still be using it.
//!
//! Opening a platform twice gives the same display, to us and to any other code, and `eglTerminate`
//! ends it for everyone. Few drivers count users, and nothing tells us of one that came after us.

use std::ptr;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::ffi::{self, EGLDisplay, Egl, api::EGL1_0};
use crate::fork::Generation;
use crate::{Error, Result};

/// Whose the native display is, which decides when its `EGLDisplay` ends.
#[derive(Clone, Copy, PartialEq)]
#[allow(dead_code, reason = "each is made by a backend that may be left out")]
pub(super) enum Tenure {
    /// There is none, or it is a device. The process has only a few such displays, so they stay.
    Everyones,
    /// It is ours, and closes when our last user has gone.
    Ours,
    /// It is the program's Xlib display, which tells us when it closes.
    Xlib(usize),
    /// It is the program's connection over the socket of this inode, which closes unseen. One such
    /// display stays. For later connections we open one apart, which is ours.
    Socket(u64),
}

struct Record {
    display: usize,
    users: usize,
    tenure: Tenure,
    made: Generation,
}

fn records() -> MutexGuard<'static, Vec<Record>> {
    static RECORDS: Mutex<Vec<Record>> = Mutex::new(Vec::new());
    RECORDS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One user's claim on an initialised display.
pub(super) struct Claim {
    egl: &'static Egl,
    pub(super) raw: EGLDisplay,
}

impl Claim {
    /// `get` gives the display that all share or, if told so, one apart from it.
    pub(super) fn new(
        egl: &'static Egl,
        mut tenure: Tenure,
        get: impl Fn(bool) -> Result<EGLDisplay>,
    ) -> Result<Self> {
        let mut all = records();
        // Other code may have terminated what we left for it.
        all.retain(|it| {
            let is_unused = it.users == 0 && matches!(it.tenure, Tenure::Socket(_));
            !is_unused || is_initialised(egl, ptr::with_exposed_provenance_mut(it.display))
        });
        let find =
            |all: &[Record], raw: EGLDisplay| all.iter().position(|it| it.display == raw.addr());

        let mut raw = get(false)?;
        let is_spent =
            |it: &Record| it.users == 0 && (it.made.check().is_err() || it.tenure != tenure);
        let is_second_socket = matches!(tenure, Tenure::Socket(_))
            && all.iter().any(|it| matches!(it.tenure, Tenure::Socket(_)))
            && !is_initialised(egl, raw);
        // Other code has left it behind, on a closed connection that had the address of ours.
        let is_left_over = tenure == Tenure::Ours && is_initialised(egl, raw);
        if find(&all, raw).map_or(is_second_socket || is_left_over, |index| is_spent(&all[index])) {
            raw = get(true)?;
            if let Some(spent) = find(&all, raw).map(|index| &all[index]).filter(|it| is_spent(it))
            {
                spent.made.check()?;
                let reason = "EGL still has the display of a connection that was closed";
                return Err(Error::Unavailable(format!("{reason}; call eglTerminate on it first")));
            }
            if matches!(tenure, Tenure::Socket(_)) && !is_initialised(egl, raw) {
                tenure = Tenure::Ours;
            }
        }

        let known = find(&all, raw);
        known.map(|index| all[index].made.check()).transpose()?;
        // SAFETY: EGL gave the display, and the version pointers may be null.
        if unsafe { egl.core.eglInitialize(raw, ptr::null_mut(), ptr::null_mut()) } == ffi::FALSE {
            let error = egl.error("eglInitialize");
            return Err(Error::Unavailable(format!("{error}; {}", ffi::DRIVER_ADVICE)));
        }
        let display = raw.expose_provenance();
        match known {
            Some(index) => all[index].users += 1,
            None => {
                all.push(Record { display, users: 1, tenure, made: Generation::now() });
                #[cfg(feature = "egl-x11")]
                if let Tenure::Xlib(xlib) = tenure {
                    let xlib = ptr::without_provenance_mut(xlib);
                    crate::x11::on_close(xlib, move || end(egl, &mut records(), display));
                }
            }
        }
        Ok(Self { egl, raw })
    }
}

fn is_initialised(egl: &Egl, raw: EGLDisplay) -> bool {
    // SAFETY: EGL gave the display, whose handle stays valid. The query fails unless it is initialised.
    !unsafe { egl.core.eglQueryString(raw, ffi::VERSION) }.is_null()
}

fn end(egl: &Egl, all: &mut Vec<Record>, display: usize) {
    for record in all.extract_if(.., |it| it.display == display) {
        if let (Ok(()), Some(_pass)) = (record.made.check(), crate::exit::Pass::for_cleaning_up()) {
            // SAFETY: the native display is still open, and nobody can use it after this.
            unsafe { egl.core.eglTerminate(ptr::with_exposed_provenance_mut(display)) };
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let (mut all, display) = (records(), self.raw.addr());
        let Some(record) = all.iter_mut().find(|it| it.display == display) else { return };
        record.users -= 1;
        if record.users == 0 && record.tenure == Tenure::Ours {
            end(self.egl, &mut all, display);
        }
    }
}
