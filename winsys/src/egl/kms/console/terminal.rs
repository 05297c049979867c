//! A virtual terminal, and its calls from `ioctl_console(2)`.

use std::ffi::{c_int, c_short, c_uint};
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;

// From <linux/vt.h>, <linux/kd.h> and <linux/major.h>.
const VT_GETMODE: libc::Ioctl = 0x5601;
const VT_SETMODE: libc::Ioctl = 0x5602;
const VT_GETSTATE: libc::Ioctl = 0x5603;
const VT_RELDISP: libc::Ioctl = 0x5605;
const VT_PROCESS: u8 = 1;
const KDGETMODE: libc::Ioctl = 0x4b3b;
const KD_TEXT: c_int = 0;
const TTY_MAJOR: c_uint = 4;
const MAX_NR_CONSOLES: c_uint = 63;

/// Tells a mode of Mullion's from others. Linux keeps `waitv`, and makes no use of it.
const MARK: u8 = b'M';

/// `struct vt_mode`. The default is `VT_AUTO`, in which the kernel switches without asking.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(C)]
pub(super) struct Mode {
    mode: u8,
    waitv: u8,
    relsig: c_short,
    acqsig: c_short,
    frsig: c_short,
}

impl Mode {
    /// The kernel sends `release` and waits for an answer, and sends `acquire` on the way back.
    pub(super) fn asking([release, acquire]: [c_int; 2]) -> Self {
        let (relsig, acqsig) = (release as c_short, acquire as c_short);
        Self { mode: VT_PROCESS, waitv: MARK, relsig, acqsig, ..Self::default() }
    }

    /// The signal with which the kernel asks before a switch, if other code than Mullion set one.
    pub(super) fn foreign_signal(self) -> Option<c_int> {
        (self.mode == VT_PROCESS && self.waitv != MARK).then_some(self.relsig.into())
    }
}

pub(super) struct Terminal {
    file: File,
    number: c_uint,
}

fn open(path: &str) -> io::Result<File> {
    File::options().read(true).write(true).custom_flags(libc::O_NOCTTY).open(path)
}

/// # Safety
///
/// `argument` is what `request` takes.
unsafe fn ioctl(file: &File, request: libc::Ioctl, argument: usize) -> io::Result<()> {
    // SAFETY: the caller's promise.
    match unsafe { libc::ioctl(file.as_raw_fd(), request, argument) } {
        -1 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}

impl Terminal {
    /// The one that the program was started on, or else the one in front.
    pub(super) fn find() -> io::Result<Self> {
        Self::open("/dev/tty").or_else(|_| Self::open("/dev/tty0"))
    }

    fn open(path: &str) -> io::Result<Self> {
        let (file, mut device) = (open(path)?, 0 as c_uint);
        // SAFETY: it writes one `unsigned int`.
        unsafe { ioctl(&file, libc::TIOCGDEV, &raw mut device as usize) }?;
        match (libc::major(device.into()), libc::minor(device.into())) {
            (TTY_MAJOR, number @ 1..=MAX_NR_CONSOLES) => Ok(Self { file, number }),
            _ => Err(io::Error::other(format!("{path} is not a virtual terminal"))),
        }
    }

    /// # Safety
    ///
    /// As for [`ioctl`].
    unsafe fn call(&self, request: libc::Ioctl, argument: usize) -> io::Result<()> {
        // SAFETY: the caller's promise.
        let call = |file: &File| unsafe { ioctl(file, request, argument) };
        call(&self.file).or_else(|error| match error.raw_os_error() {
            // A getty that starts hangs up every descriptor, but the kernel goes on asking us.
            Some(libc::EIO) => call(&open(&format!("/dev/tty{}", self.number))?),
            _ => Err(error),
        })
    }

    pub(super) fn mode(&self) -> io::Result<Mode> {
        let mut mode = Mode::default();
        // SAFETY: it writes one `vt_mode`.
        unsafe { self.call(VT_GETMODE, &raw mut mode as usize) }.map(|()| mode)
    }

    /// The mode lapses at the first switch after the calling thread has ended.
    pub(super) fn set_mode(&self, mode: Mode) -> io::Result<()> {
        // SAFETY: it reads one `vt_mode`.
        unsafe { self.call(VT_SETMODE, &raw const mode as usize) }
    }

    /// Display servers and seat managers put their terminals in graphics mode.
    pub(super) fn shows_text(&self) -> io::Result<bool> {
        let mut mode = KD_TEXT;
        // SAFETY: it writes one `int`.
        unsafe { self.call(KDGETMODE, &raw mut mode as usize) }.map(|()| mode == KD_TEXT)
    }

    pub(super) fn is_in_front(&self) -> io::Result<bool> {
        let mut state = [0_u16; 3];
        // SAFETY: it writes one `vt_stat`, whose first of three shorts is the active terminal.
        unsafe { self.call(VT_GETSTATE, &raw mut state as usize) }?;
        Ok(c_uint::from(state[0]) == self.number)
    }

    /// Lets the switch that the kernel asked about happen, before this returns.
    ///
    /// A return is never acknowledged. Linux does not wait for that, and if it has asked again
    /// meanwhile, takes it for this answer.
    pub(super) fn allow_switch(&self) -> io::Result<()> {
        // SAFETY: it takes a number.
        unsafe { self.call(VT_RELDISP, 1) }
    }
}
