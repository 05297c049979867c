//! The monotonic clock, through the C library: `rustix` crashes under Valgrind 3.19 as it looks for
//! the kernel's own.

use std::time::Duration;

#[inline]
fn read(clock: libc::clockid_t) -> Duration {
    let mut time = libc::timespec::default();
    // SAFETY: there is room for the time.
    unsafe { libc::clock_gettime(clock, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// The time of `CLOCK_MONOTONIC`, on which frames are reported.
pub(crate) fn now() -> Duration {
    read(libc::CLOCK_MONOTONIC)
}

/// The same to within a few milliseconds, at a quarter of the cost.
#[inline]
pub(crate) fn roughly_now() -> Duration {
    read(libc::CLOCK_MONOTONIC_COARSE)
}
