//! Notices a `fork` without a system call.
//!
//! The child inherits a driver's state but not its threads, and shares the parent's sockets. Any
//! call into the driver, even to clean up, may hang or corrupt the parent's connection.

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
            crate::exit::forget_other_threads();
        }
        static WATCH: Once = Once::new();
        WATCH.call_once(|| {
            // SAFETY: the handler only touches atomics and plain thread-locals.
            unsafe { libc::pthread_atfork(None, None, Some(in_child)) };
        });
        Self(FORKS.load(Relaxed))
    }

    pub(crate) fn check(self) -> Result<()> {
        if self.0 == FORKS.load(Relaxed) { Ok(()) } else { Err(Error::Forked) }
    }
}
