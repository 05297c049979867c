//! Fences as descriptors, which order a context's work with that of other processes and devices.

use std::os::fd::{AsRawFd, BorrowedFd, OwnedFd};
use std::time::{Duration, Instant};

use super::sharer;
use crate::{Context, Result, poll};

fn is_sync_file(fd: BorrowedFd<'_>) -> bool {
    let name = std::fs::read_link(format!("/proc/thread-self/fd/{}", fd.as_raw_fd()));
    name.is_ok_and(|name| name.as_os_str() == "anon_inode:sync_file")
}

impl Context {
    /// A sync file that is signalled when the GL commands so far are done, if the driver has
    /// `EGL_ANDROID_native_fence_sync`.
    ///
    /// # Errors
    ///
    /// As for [`make_current`](Self::make_current).
    pub fn export_fence(&self) -> Result<Option<OwnedFd>> {
        self.with_current(|| sharer(&***self.raw())?.export_fence())
    }

    /// Holds later GL commands back until `fence` is readable. The GPU waits, if that is a sync file
    /// and the driver can. Else this thread does, and gives false once `timeout` has passed.
    ///
    /// # Errors
    ///
    /// As for [`make_current`](Self::make_current).
    pub fn await_fence(&self, fence: BorrowedFd<'_>, timeout: Duration) -> Result<bool> {
        let queue = || {
            let sharer = sharer(&***self.raw()).filter(|_| is_sync_file(fence))?;
            Some(sharer.queue_fence(fence.try_clone_to_owned().ok()?))
        };
        if self.with_current(queue)? == Some(true) {
            return Ok(true);
        }
        // A signal ends a poll early.
        let start = Instant::now();
        while !poll::readable(Some(fence), Some(timeout.saturating_sub(start.elapsed())))? {
            if start.elapsed() >= timeout {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
