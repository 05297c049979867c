//! Counts the end of a thread as a call of the driver.
//!
//! A driver frees what it keeps for a thread in the destructor of a pthread key, and libglvnd frees
//! it again if its finalisers run meanwhile. A thread runs the destructors of its thread-locals and
//! then, in rounds, those of its keys. So one of the former takes a pass, and the second round of the
//! latter gives it back.
//!
//! An exit handler may join a thread, so threads have to be able to end during `exit`. The finalisers
//! therefore wait for them once more.

use std::cell::Cell;
use std::ffi::c_void;
use std::ptr;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Release, SeqCst};
use std::time::Duration;

use super::{CALLED_EXIT, EXITING, GRACE, drain, lane, linger};

/// How long a thread that ends during `exit` lets the process end first. It is short because an exit
/// handler may be joining the thread.
const DELAY: Duration = Duration::from_millis(500);

const FIRST_ROUND: usize = 1;
const SECOND_ROUND: usize = 2;

static FINALISING: AtomicBool = AtomicBool::new(false);

thread_local!(static HOLDS: Cell<bool> = const { Cell::new(false) });

/// The finalisers of a program run before those of the libraries that it has loaded.
#[used]
// SAFETY: the loader calls each function in that section, and this one may run at any time.
#[unsafe(link_section = ".fini_array")]
static BEFORE_THE_FINALISERS: extern "C" fn() = {
    extern "C" fn await_ending_threads() {
        FINALISING.store(true, SeqCst);
        if EXITING.load(SeqCst) {
            drain(GRACE);
        }
    }
    await_ending_threads
};

pub(super) fn watch_this_thread() {
    struct Watch;

    impl Drop for Watch {
        fn drop(&mut self) {
            hold();
        }
    }

    thread_local!(static WATCH: Watch = const { Watch });
    // That fails only on a thread that has ended already.
    let _ = WATCH.try_with(|_| ());
}

/// Whether this thread has the pass. One that calls `exit` does, since that destroys its thread-locals.
pub(super) fn holds() -> bool {
    HOLDS.get()
}

fn hold() {
    static OVERDUE: [AtomicBool; 2] = [const { AtomicBool::new(false) }; 2];
    if CALLED_EXIT.get() || !await_round(FIRST_ROUND) {
        return;
    }
    take();
    if EXITING.load(SeqCst) {
        linger(DELAY, &OVERDUE[0]);
        take();
        if FINALISING.load(SeqCst) {
            linger(GRACE, &OVERDUE[1]);
        }
    }
}

fn take() {
    lane().0.fetch_add(1, SeqCst);
    HOLDS.set(true);
}

pub(super) fn let_go() {
    if HOLDS.replace(false) {
        lane().0.fetch_sub(1, Release);
    }
}

/// Asks for [`in_round`] to be called in the next round, and says whether it will be.
fn await_round(round: usize) -> bool {
    static KEY: OnceLock<Option<libc::pthread_key_t>> = OnceLock::new();
    let key = KEY.get_or_init(|| {
        let mut key = 0;
        // SAFETY: the destructor never follows its pointer.
        (unsafe { libc::pthread_key_create(&mut key, Some(in_round)) } == 0).then_some(key)
    });
    let round = ptr::without_provenance(round);
    // SAFETY: the key is never deleted.
    key.is_some_and(|key| unsafe { libc::pthread_setspecific(key, round) } == 0)
}

extern "C" fn in_round(round: *mut c_void) {
    if round.addr() == SECOND_ROUND || !await_round(SECOND_ROUND) {
        let_go();
    }
}
