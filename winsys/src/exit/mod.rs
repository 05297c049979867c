//! Keeps other threads out of the driver while the process ends.
//!
//! `exit` runs the driver's finalisers and lets every other thread run on. So whatever calls the
//! driver holds a [`Pass`], and before those run we stop issuing them and wait for the rest.

mod notice;
mod thread_end;

use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::atomic::Ordering::{Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::time::{Duration, Instant};

use crate::{Error, Result, clock};

/// How long `exit` waits for a call that is under way, such as a draw that never ends.
const PATIENCE: Duration = Duration::from_secs(10);
/// How long a thread that is refused a pass waits for the process to end. If that has not happened
/// by then, another exit handler is probably joining the thread, so it gets an error.
const GRACE: Duration = Duration::from_secs(2);
/// The C library never forgets a handler, so only this many threads add one as they end.
const WATCHED_THREADS: usize = 1024;

/// Counts the passes of some of the threads, on a cache line of its own.
#[repr(align(128))]
struct Lane(AtomicU32);

static LANES: [Lane; 32] = [const { Lane(AtomicU32::new(0)) }; 32];
static EXITING: AtomicBool = AtomicBool::new(false);
/// Whether `exit` has done with waiting for passes.
static DRAINED: AtomicBool = AtomicBool::new(false);

thread_local! {
    static LANE: Cell<Option<&'static Lane>> = const { Cell::new(None) };
    static HAS_PASS: Cell<bool> = const { Cell::new(false) };
    static CALLED_EXIT: Cell<bool> = const { Cell::new(false) };
}

/// Leave to call the driver. The process does not start to end while another thread holds one.
pub(crate) struct Pass {
    /// When it was issued, unless the thread had one already.
    issued: Option<Duration>,
    _this_thread: PhantomData<*const ()>,
}

impl Pass {
    #[inline]
    pub(crate) fn new() -> Result<Self> {
        if HAS_PASS.get() {
            return Ok(Self { issued: None, _this_thread: PhantomData });
        }
        let lane = &lane().0;
        lane.fetch_add(1, SeqCst);
        if EXITING.load(SeqCst) && !CALLED_EXIT.get() {
            lane.fetch_sub(1, Release);
            static OVERDUE: AtomicBool = AtomicBool::new(false);
            linger(GRACE, &OVERDUE);
            return Err(Error::Exiting);
        }
        HAS_PASS.set(true);
        Ok(Self { issued: Some(clock::roughly_now()), _this_thread: PhantomData })
    }

    /// A pass to destroy something, unless the end of the process is about to see to that.
    pub(crate) fn for_cleaning_up() -> Option<Self> {
        (HAS_PASS.get() || !EXITING.load(SeqCst)).then(Self::new)?.ok()
    }
}

impl Drop for Pass {
    #[inline]
    fn drop(&mut self) {
        let Some(issued) = self.issued else { return };
        let now = clock::roughly_now();
        if now > issued {
            notice::spent_in_driver(now - issued);
        }
        HAS_PASS.set(false);
        lane().0.fetch_sub(1, Release);
    }
}

#[inline]
fn lane() -> &'static Lane {
    #[cold]
    fn first() -> &'static Lane {
        static THREADS: AtomicUsize = AtomicUsize::new(0);
        let number = THREADS.fetch_add(1, Relaxed);
        if number < WATCHED_THREADS {
            notice::add_handler();
            notice::watch_this_thread();
        }
        let lane = &LANES[number % LANES.len()];
        LANE.set(Some(lane));
        thread_end::watch_this_thread();
        lane
    }
    LANE.get().unwrap_or_else(first)
}

/// Refuses new passes, and waits for those that other threads hold.
extern "C" fn stop_other_threads() {
    if !EXITING.swap(true, SeqCst) {
        // Later handlers may still draw, as they could if there were no other thread.
        CALLED_EXIT.set(true);
        drain(PATIENCE);
        DRAINED.store(true, Release);
    } else if !CALLED_EXIT.get() {
        // A second `exit` would run the driver's handlers while the first is still waiting.
        await_drain();
    }
}

fn drain(patience: Duration) {
    let others = || {
        let all: u32 = LANES.iter().map(|lane| lane.0.load(SeqCst)).sum();
        all > own_passes()
    };
    let start = Instant::now();
    while others() && start.elapsed() < patience {
        std::thread::sleep(Duration::from_micros(200));
    }
}

fn await_drain() {
    thread_end::let_go();
    while !DRAINED.load(Relaxed) {
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn own_passes() -> u32 {
    u32::from(HAS_PASS.get()) + u32::from(thread_end::holds())
}

/// Gives the process `time` to end, unless it has let that pass once already.
#[cold]
fn linger(time: Duration, overdue: &AtomicBool) {
    await_drain();
    if !overdue.load(Relaxed) {
        std::thread::sleep(time);
        overdue.store(true, Relaxed);
    }
}

/// Forgets the passes and the `exit` of the parent's other threads, which a child of `fork` does not
/// have.
pub(crate) fn forget_other_threads() {
    if !CALLED_EXIT.get() {
        EXITING.store(false, Relaxed);
        DRAINED.store(false, Relaxed);
    }
    LANES.iter().for_each(|lane| lane.0.store(0, Relaxed));
    if let Some(lane) = LANE.get() {
        lane.0.store(own_passes(), Relaxed);
    }
}
