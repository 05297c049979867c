//! Notices a `fork` without a system call.
//!
//! The child inherits a driver's state but not its threads, and shares the parent's sockets. Any
//! call into the driver, even to clean up, may hang or corrupt the parent's connection.

use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::sync::Once;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::{Error, Result};

static FORKS: AtomicU32 = AtomicU32::new(0);

/// The process that something was made in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Generation(u32);

impl Generation {
    pub(crate) fn now() -> Self {
        extern "C" fn in_child() {
            FORKS.fetch_add(1, Relaxed);
            crate::current::forget();
        }
        static WATCH: Once = Once::new();
        WATCH.call_once(|| {
            // SAFETY: the handler only stores to an atomic and to a plain thread-local.
            unsafe { libc::pthread_atfork(None, None, Some(in_child)) };
        });
        Self(FORKS.load(Relaxed))
    }

    pub(crate) fn check(self) -> Result<()> {
        if self.0 == FORKS.load(Relaxed) { Ok(()) } else { Err(Error::Forked) }
    }
}

/// A backend's object, which a child process may neither use nor drop.
pub(crate) struct Guarded<T> {
    value: ManuallyDrop<T>,
    made: Generation,
}

impl<T> Guarded<T> {
    pub(crate) fn new(value: T) -> Self {
        Self { value: ManuallyDrop::new(value), made: Generation::now() }
    }

    /// The object, for a call that reaches the driver or the server.
    pub(crate) fn live(&self) -> Result<&T> {
        self.made.check().map(|()| &*self.value)
    }
}

/// For calls that only read what the object remembers.
impl<T> Deref for Guarded<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> Drop for Guarded<T> {
    fn drop(&mut self) {
        if self.made.check().is_ok() {
            // SAFETY: this is the only place that drops the value.
            unsafe { ManuallyDrop::drop(&mut self.value) }
        }
    }
}
