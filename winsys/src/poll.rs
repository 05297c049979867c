//! Waiting on one descriptor.

use std::os::fd::BorrowedFd;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::{Error, Result};

/// Sleeps until `fd` is readable, `timeout` passes or a signal comes. Returns whether it is readable.
pub(crate) fn readable(fd: Option<BorrowedFd<'_>>, timeout: Option<Duration>) -> Result<bool> {
    let mut fd = fd.map(|fd| PollFd::from_borrowed_fd(fd, PollFlags::IN));
    let timeout = timeout.and_then(|timeout| Timespec::try_from(timeout).ok());
    match poll(fd.as_mut_slice(), timeout.as_ref()) {
        Ok(ready) => Ok(ready > 0),
        Err(rustix::io::Errno::INTR) => Ok(false),
        Err(error) => Err(Error::platform("poll", error)),
    }
}

/// Like [`readable`], but returns at once if nothing could ever wake it.
pub(crate) fn sleep(fd: Option<BorrowedFd<'_>>, timeout: Option<Duration>) -> Result<()> {
    if fd.is_some() || timeout.is_some() { readable(fd, timeout).map(drop) } else { Ok(()) }
}

/// Whether the other end has closed. Drivers cope badly with finding that out for themselves.
#[cfg(any(x11, feature = "egl-wayland"))]
pub(crate) fn hung_up(fd: BorrowedFd<'_>) -> bool {
    // With no event asked for, only a hang-up or an error is reported.
    let mut fd = [PollFd::from_borrowed_fd(fd, PollFlags::empty())];
    poll(&mut fd, Some(&Timespec::default())) == Ok(1)
}
