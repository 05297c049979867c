//! All that can wake a main loop, behind one descriptor.

use std::cell::Cell;
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::Arc;
use std::time::Duration;

use rustix::event::epoll::{self, EventData, EventFlags};
use rustix::event::{EventfdFlags, eventfd};
use rustix::io::{Errno, pread, read, write};
use rustix::net::netlink::{KOBJECT_UEVENT, SocketAddrNetlink};
use rustix::net::{self, AddressFamily, SocketFlags, SocketType};
use rustix::time::{self, Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec};

use super::card::Card;
use crate::{Error, Result, poll};

/// How often to look whether the master has come back, of which the kernel sends no word.
const RETRY: Timespec = Timespec { tv_sec: 0, tv_nsec: 200_000_000 };
/// The netlink group of the kernel's own announcements, which need no udev.
const KERNEL_UEVENTS: u32 = 1;

/// Wakes the loop from another thread.
#[derive(Clone)]
pub(super) struct Bell(Arc<OwnedFd>);

impl Bell {
    pub(super) fn ring(&self) {
        // It fails only if it has been rung too often to count.
        let _ = write(&self.0, &1_u64.to_ne_bytes());
    }
}

pub(super) struct Wake {
    epoll: OwnedFd,
    pub(super) bell: Bell,
    timer: OwnedFd,
    is_retrying: Cell<bool>,
    /// A sandbox may forbid it.
    uevents: Option<OwnedFd>,
    /// The name of the console in front. The master moves when that changes.
    front_console: Option<File>,
}

fn uevents() -> io::Result<OwnedFd> {
    let flags = SocketFlags::CLOEXEC | SocketFlags::NONBLOCK;
    let socket =
        net::socket_with(AddressFamily::NETLINK, SocketType::DGRAM, flags, Some(KOBJECT_UEVENT))?;
    net::bind(&socket, &SocketAddrNetlink::new(0, KERNEL_UEVENTS))?;
    Ok(socket)
}

impl Wake {
    pub(super) fn new(card: &Card) -> io::Result<Self> {
        let timer_flags = TimerfdFlags::CLOEXEC | TimerfdFlags::NONBLOCK;
        let wake = Self {
            epoll: epoll::create(epoll::CreateFlags::CLOEXEC)?,
            bell: Bell(Arc::new(eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK)?)),
            timer: time::timerfd_create(TimerfdClockId::Monotonic, timer_flags)?,
            is_retrying: Cell::new(false),
            uevents: uevents().inspect_err(|it| log::debug!("no hotplug events: {it}")).ok(),
            front_console: File::open("/sys/class/tty/tty0/active").ok(),
        };
        let add = |fd, flags| epoll::add(&wake.epoll, fd, EventData::new_u64(0), flags);
        let always = [card.as_fd(), wake.bell.0.as_fd(), wake.timer.as_fd()];
        for fd in always.into_iter().chain(wake.uevents.as_ref().map(AsFd::as_fd)) {
            add(fd, EventFlags::IN)?;
        }
        // A file in sysfs is always readable, and is urgent until it is read and after each change.
        let _ = wake.front_console.as_ref().map(|file| pread(file, &mut [0; 16], 0));
        if let Some(file) = &wake.front_console
            && let Err(error) = add(file.as_fd(), EventFlags::PRI)
        {
            log::debug!("cannot watch the console: {error}");
        }
        Ok(wake)
    }

    /// Quiets every source but the card. Returns whether a monitor may have come or gone.
    pub(super) fn take(&self) -> Result<bool> {
        if !poll::readable(Some(self.as_fd()), Some(Duration::ZERO))? {
            return Ok(false);
        }
        // The kernel's messages are at most this long. What has nothing to say fails to be read.
        let mut buffer = [0; 4096];
        let _ = (read(&self.bell.0, &mut buffer), read(&self.timer, &mut buffer));
        let _ = self.front_console.as_ref().map(|file| pread(file, &mut buffer, 0));
        let mut hotplug = false;
        while let Some(socket) = &self.uevents {
            match read(socket, &mut buffer) {
                Ok(length @ 1..) => {
                    let mut fields = buffer[..length].split(|&byte| byte == 0);
                    hotplug |= fields.any(|field| field == b"SUBSYSTEM=drm");
                }
                // Some were lost.
                Err(Errno::NOBUFS) => hotplug = true,
                _ => break,
            }
        }
        Ok(hotplug)
    }

    /// Starts or stops waking the loop a few times a second.
    pub(super) fn set_retrying(&self, retrying: bool) -> Result<()> {
        if self.is_retrying.replace(retrying) != retrying {
            let period = if retrying { RETRY } else { Timespec::default() };
            let times = Itimerspec { it_interval: period, it_value: period };
            time::timerfd_settime(&self.timer, TimerfdTimerFlags::empty(), &times)
                .map_err(|error| Error::platform("timerfd_settime", error))?;
        }
        Ok(())
    }
}

impl AsFd for Wake {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.epoll.as_fd()
    }
}
