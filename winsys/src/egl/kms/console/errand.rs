//! Has the thread that opened a card give up its master.
//!
//! Some kernels, such as Debian 12's, let a plain user do that on no other thread. It may be busy
//! or asleep, so a signal interrupts it.

use std::ffi::c_int;
use std::os::fd::{AsRawFd, BorrowedFd};
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::thread;
use std::time::{Duration, Instant};

use rustix::thread::{Pid, gettid};

use crate::egl::kms::card::is_master;

/// How long a switch waits for a thread that blocks the signal to dispatch.
const PATIENCE: Duration = Duration::from_secs(1);

/// The thread's id in the upper half and its descriptor in the lower, or 0.
static ERRAND: AtomicU64 = AtomicU64::new(0);

fn id(thread: Pid) -> u64 {
    thread.as_raw_nonzero().get().cast_unsigned().into()
}

/// It makes only system calls, so it is async-signal-safe.
pub(super) extern "C" fn on_signal(_: c_int) {
    let errand = ERRAND.load(SeqCst);
    if errand >> 32 == id(gettid()) {
        // SAFETY: it is this thread's own card, open when the errand was read. It is closed only
        // after this thread, which is here, has dropped its renderer and `run` has returned.
        let card = unsafe { BorrowedFd::borrow_raw(errand as c_int) };
        let _ = drm_ffi::auth::release_master(card);
    }
}

/// Sends `signal`, whose handler is [`on_signal`], and waits until `card` is no longer the master.
pub(super) fn run(opener: Pid, card: BorrowedFd<'_>, signal: c_int) {
    ERRAND.store(id(opener) << 32 | u64::from(card.as_raw_fd().cast_unsigned()), SeqCst);
    // SAFETY: it takes only numbers, and reaches no thread of another process.
    unsafe {
        libc::syscall(libc::SYS_tgkill, libc::getpid(), opener.as_raw_nonzero().get(), signal)
    };
    let start = Instant::now();
    while is_master(card) && start.elapsed() < PATIENCE {
        thread::sleep(Duration::from_millis(2));
    }
    ERRAND.store(0, SeqCst);
}
