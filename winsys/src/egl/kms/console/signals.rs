//! The signals that a console switch needs, taken from those that are free.

use std::ffi::c_int;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::{io, mem, ptr};

use rustix::thread::futex;

use super::errand;

/// The kernel asks to switch away.
pub(super) const RELEASE: u32 = 1 << 0;
/// It has switched back.
const ACQUIRE: u32 = 1 << 1;
/// No signal: the thread that waits is to end.
pub(super) const STOP: u32 = 1 << 2;

static PENDING: AtomicU32 = AtomicU32::new(0);

/// Wakes [`wait`]. It is async-signal-safe.
pub(super) fn post(news: u32) {
    PENDING.fetch_or(news, SeqCst);
    // It fails only for a bad address.
    let _ = futex::wake(&PENDING, futex::Flags::PRIVATE, 1);
}

/// Sleeps until something is posted, and takes all that has been.
pub(super) fn wait() -> u32 {
    loop {
        match PENDING.swap(0, SeqCst) {
            0 => _ = futex::wait(&PENDING, futex::Flags::PRIVATE, 0, None),
            news => return news,
        }
    }
}

extern "C" fn on_signal<const NEWS: u32>(_: c_int) {
    post(NEWS);
}

fn handler_of(signal: c_int) -> Option<libc::sighandler_t> {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only reads.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        (libc::sigaction(signal, ptr::null(), &mut action) == 0).then_some(action.sa_sigaction)
    }
}

/// # Safety
///
/// `handler` is `SIG_DFL`, `SIG_IGN`, or an async-signal-safe function that takes the signal.
unsafe fn set_handler(signal: c_int, handler: libc::sighandler_t) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and the rest is the caller's promise.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        (action.sa_sigaction, action.sa_flags) = (handler, libc::SA_RESTART | libc::SA_ONSTACK);
        libc::sigaction(signal, &action, ptr::null_mut()) == 0
    }
}

/// Whether the program neither handles `signal` nor blocks it, as it would for a `signalfd`.
pub(super) fn is_free(signal: c_int) -> bool {
    // SAFETY: zeros are a valid set, and with no new mask the call only reads.
    let is_blocked = unsafe {
        let mut mask = mem::zeroed();
        libc::pthread_sigmask(libc::SIG_BLOCK, ptr::null(), &mut mask);
        libc::sigismember(&mask, signal) == 1
    };
    !is_blocked && handler_of(signal) == Some(libc::SIG_DFL)
}

/// A real-time signal that has a handler of ours until this is dropped.
struct Taken {
    signal: c_int,
    handler: libc::sighandler_t,
}

impl Taken {
    /// Programs count up from `SIGRTMIN`, so this starts at the other end.
    ///
    /// # Safety
    ///
    /// `handler` is async-signal-safe.
    unsafe fn new(handler: extern "C" fn(c_int)) -> io::Result<Self> {
        let handler = handler as *const () as libc::sighandler_t;
        let all = || (libc::SIGRTMIN()..=libc::SIGRTMAX()).rev();
        // A mask with every one of them in it says nothing about which are in use.
        let unhandled = all().filter(|&it| handler_of(it) == Some(libc::SIG_DFL));
        // SAFETY: the caller's promise.
        let take = |&signal: &c_int| unsafe { set_handler(signal, handler) };
        let signal = all().filter(|&it| is_free(it)).chain(unhandled).find(take);
        let signal =
            signal.ok_or(io::Error::other("the program handles every real-time signal"))?;
        Ok(Self { signal, handler })
    }
}

impl Drop for Taken {
    fn drop(&mut self) {
        if handler_of(self.signal) == Some(self.handler) {
            // SAFETY: neither is a function. Ignoring it discards one that is still on its way, which
            // would end the process.
            unsafe {
                set_handler(self.signal, libc::SIG_IGN);
                set_handler(self.signal, libc::SIG_DFL);
            }
        }
    }
}

/// A process has one set at a time.
pub(super) struct Signals {
    /// Those that post [`RELEASE`] and [`ACQUIRE`].
    kernels: [Taken; 2],
    errand: Taken,
}

impl Signals {
    pub(super) fn take() -> io::Result<Self> {
        PENDING.store(0, SeqCst);
        // SAFETY: each handler only touches atomics and makes system calls.
        unsafe {
            let kernels = [Taken::new(on_signal::<RELEASE>)?, Taken::new(on_signal::<ACQUIRE>)?];
            Ok(Self { kernels, errand: Taken::new(errand::on_signal)? })
        }
    }

    /// The two for the kernel to send.
    pub(super) fn numbers(&self) -> [c_int; 2] {
        self.kernels.each_ref().map(|it| it.signal)
    }

    pub(super) fn errand(&self) -> c_int {
        self.errand.signal
    }

    /// Runs `spawn`, whose new thread takes the kernel's two signals and none of the program's.
    pub(super) fn for_new_thread<T>(&self, spawn: impl FnOnce() -> T) -> T {
        // SAFETY: zeros are a valid set, and each call is given valid ones.
        let before = unsafe {
            let (mut others, mut before) = (mem::zeroed(), mem::zeroed());
            libc::sigfillset(&mut others);
            for signal in self.numbers() {
                libc::sigdelset(&mut others, signal);
            }
            libc::pthread_sigmask(libc::SIG_SETMASK, &others, &mut before);
            before
        };
        let spawned = spawn();
        // SAFETY: it is the mask that the thread had.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &before, ptr::null_mut()) };
        spawned
    }
}
