//! Hears that the process is ending before the driver does.
//!
//! Exit handlers run newest first, and a driver adds more whenever it first uses some part of
//! itself, perhaps in the very call that another thread is making. So ours has to keep getting
//! ahead, and what can be done depends on the thread that calls `exit`:
//!
//! | Thread | Its `exit` reaches us first because |
//! | --- | --- |
//! | Any, from Rust | The binary's own calls of `exit` are linked to a function here |
//! | The main one, or one that has drawn | `exit` starts with its thread-locals, and ours adds the handler |
//! | Any other | The handler was added again after the driver's last slow call |

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use super::{EXITING, stop_other_threads};

pub(super) fn add_handler() {
    if !EXITING.load(Relaxed) {
        // SAFETY: the handler may run at any time and on any thread.
        unsafe { libc::atexit(stop_other_threads) };
    }
}

/// Adds the handler each time that the total spent in the driver has grown by a 64th. That is after
/// every slow call while the driver is new, and some 1,300 times in a year.
#[cold]
pub(super) fn spent_in_driver(time: Duration) {
    static SPENT: AtomicU64 = AtomicU64::new(0);
    static DUE: AtomicU64 = AtomicU64::new(0);
    let milliseconds = time.as_millis() as u64;
    let spent = SPENT.fetch_add(milliseconds, Relaxed) + milliseconds;
    if spent >= DUE.load(Relaxed) {
        DUE.store(spent + spent / 64, Relaxed);
        add_handler();
    }
}

pub(super) extern "C" fn watch_this_thread() {
    struct Watch;

    impl Drop for Watch {
        fn drop(&mut self) {
            add_handler();
        }
    }

    thread_local!(static WATCH: Watch = const { Watch });
    // That fails only on a thread that has ended already.
    let _ = WATCH.try_with(|_| ());
}

/// The main thread may never call this crate.
#[used]
// SAFETY: the loader calls each function in that section, and this one needs no set-up.
#[unsafe(link_section = ".init_array")]
static WATCH_THE_MAIN_THREAD: extern "C" fn() = watch_this_thread;

/// The symbol is hidden, so no other library sees it, and weak, so any other definition wins.
#[cfg(all(
    any(target_arch = "x86_64", target_arch = "aarch64"),
    not(target_feature = "crt-static")
))]
mod own_calls {
    use std::ffi::{c_int, c_void};

    std::arch::global_asm!(
        ".weak exit",
        ".hidden exit",
        ".type exit, %function",
        ".balign 4",
        "exit:",
        #[cfg(target_arch = "x86_64")]
        "jmp {0}",
        #[cfg(target_arch = "aarch64")]
        "b {0}",
        sym on_the_way_out,
    );

    extern "C" fn on_the_way_out(status: c_int) -> ! {
        type Exit = extern "C" fn(c_int) -> !;
        // SAFETY: the C library is loaded, and that is the type of its function.
        let exit = unsafe {
            let address = libc::dlsym(libc::RTLD_DEFAULT, c"exit".as_ptr());
            std::mem::transmute::<*mut c_void, Exit>(address)
        };
        super::stop_other_threads();
        exit(status)
    }
}
