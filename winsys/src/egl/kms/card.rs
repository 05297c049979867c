//! A DRM device: finding one, and its outputs.

use std::fs::{self, File};
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use drm::control::connector::{self, SubPixel};
use drm::control::{Device as _, Mode, ModeFlags, ModeTypeFlags, crtc};
use drm::{ClientCapability, Device as _, DriverCapability};
use raw_window_handle::RawDisplayHandle;

use crate::backend::Options;
use crate::{Error, Output, Region, Result, SubpixelOrder};

pub(super) struct Card {
    fd: Rc<OwnedFd>,
    name: String,
    /// A seat manager decides when its descriptor is the master.
    pub(super) managed: bool,
    pub(super) atomic: bool,
    /// Whether a framebuffer can be given a format modifier.
    pub(super) has_modifiers: bool,
}

impl AsFd for Card {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.fd.as_fd()
    }
}

impl drm::Device for Card {}
impl drm::control::Device for Card {}

impl Card {
    /// The program's device, or else the first card that has a monitor.
    pub(super) fn find(options: &Options) -> Result<Self> {
        let given = match options.foreign_display() {
            Some(RawDisplayHandle::Drm(handle)) if handle.fd >= 0 => {
                // SAFETY: the program vouched for the descriptor when it gave it to the builder.
                let copy = unsafe { BorrowedFd::borrow_raw(handle.fd) }.try_clone_to_owned();
                Some(Rc::new(copy.map_err(|error| Error::platform("dup", error))?))
            }
            Some(_) => {
                return Err(Error::Unsupported("the program's display is not DRM's".to_owned()));
            }
            None => options.drm_fd().cloned(),
        };
        if let Some(fd) = given {
            return Self::new(fd, "the program's DRM device".to_owned(), true, options);
        }
        let mut reasons = Vec::new();
        for path in options.device().map_or_else(cards, |device| vec![device.into()]) {
            match Self::open(&path, options) {
                Ok(card) => return Ok(card),
                Err(error) => reasons.push(error.to_string()),
            }
        }
        Err(Error::Unavailable(match reasons.is_empty() {
            true => "there is no DRM card in /dev/dri".to_owned(),
            false => reasons.join("; "),
        }))
    }

    fn open(path: &Path, options: &Options) -> Result<Self> {
        Self::new(Rc::new(open_node(path)?.into()), path.display().to_string(), false, options)
    }

    fn new(fd: Rc<OwnedFd>, name: String, managed: bool, options: &Options) -> Result<Self> {
        let mut card = Self { fd, name, managed, atomic: false, has_modifiers: false };
        match card.connected().map(|connected| connected.is_empty()) {
            Ok(false) => {}
            Ok(true) => {
                return Err(Error::Unavailable(format!("{} has no connected output", card.name)));
            }
            Err(_) => return Err(Error::Unavailable(format!("{} is not a KMS device", card.name))),
        }
        card.atomic = !options.disabled().hides_extension("atomic-kms")
            && card.set_client_capability(ClientCapability::Atomic, true).is_ok();
        // They are listed on the primary plane, which the legacy calls otherwise hide.
        card.has_modifiers = !options.disabled().hides_extension("kms-modifiers")
            && card
                .get_driver_capability(DriverCapability::AddFB2Modifiers)
                .is_ok_and(|it| it != 0)
            && card.set_client_capability(ClientCapability::UniversalPlanes, true).is_ok();
        Ok(card)
    }

    pub(super) fn is_master(&self) -> bool {
        is_master(self.as_fd())
    }

    pub(super) fn become_master(&self) -> Result<()> {
        // Where a plain user may not ask, it is enough to have opened the card first.
        match self.is_master() {
            true => Ok(()),
            false => self.acquire_master_lock().map_err(|_| self.not_master()),
        }
    }

    /// Fails once the device is gone, when the kernel refuses even the simplest question.
    pub(super) fn check(&self) -> Result<()> {
        let answer = self.get_driver_capability(DriverCapability::DumbBuffer);
        answer.map(drop).map_err(|error| self.error("drmGetCap", &error))
    }

    /// Why `call` failed.
    pub(super) fn error(&self, call: &'static str, error: &io::Error) -> Error {
        match error.raw_os_error() {
            Some(libc::ENODEV) => Error::Disconnected(self.name.clone()),
            Some(libc::EACCES | libc::EPERM) => self.not_master(),
            _ => Error::platform(call, error),
        }
    }

    fn not_master(&self) -> Error {
        Error::Unavailable(format!(
            "another program, such as a display server, is the DRM master of {}; stop it, or \
             switch to a free console",
            self.name
        ))
    }

    /// The connectors that have a monitor. Each has at least one mode.
    pub(super) fn connected(&self) -> Result<Vec<connector::Info>> {
        self.list(false)
    }

    /// Like [`connected`](Self::connected), and reads each monitor's modes anew if we are the master.
    pub(super) fn probe(&self) -> Result<Vec<connector::Info>> {
        self.list(true)
    }

    fn list(&self, probe: bool) -> Result<Vec<connector::Info>> {
        let all = self.resource_handles().map_err(|it| self.error("drmModeGetResources", &it))?;
        // Probing can take long and flicker, so unasked it is done only where nothing has yet.
        let read = |&handle| match self.get_connector(handle, probe).ok()? {
            known if !probe && known.modes().is_empty() => self.get_connector(handle, true).ok(),
            known => Some(known),
        };
        let usable = |it: &connector::Info| {
            it.state() == connector::State::Connected && !it.modes().is_empty()
        };
        Ok(all.connectors().iter().filter_map(read).filter(usable).collect())
    }

    fn crtc_of(&self, connector: &connector::Info) -> Option<crtc::Handle> {
        self.get_encoder(connector.current_encoder()?).ok()?.crtc()
    }

    /// The mode that a connected output is in, or else the one that it prefers.
    pub(super) fn mode_of(&self, connector: &connector::Info) -> Mode {
        let current = self.crtc_of(connector).and_then(|crtc| self.get_crtc(crtc).ok()?.mode());
        current.unwrap_or_else(|| preferred_mode(connector))
    }

    pub(super) fn outputs(&self, connected: &[connector::Info]) -> Vec<Output> {
        connected.iter().map(|it| describe(it, self.mode_of(it))).collect()
    }

    /// The output of that name, or else the first that is not `taken`, and a CRTC for it.
    pub(super) fn find_output(
        &self,
        name: Option<&str>,
        taken: &[(connector::Handle, crtc::Handle)],
    ) -> Result<(connector::Info, crtc::Handle)> {
        let connected = self.connected()?;
        let wanted = |it: &&connector::Info| {
            name.is_none_or(|name| name == it.to_string())
                && taken.iter().all(|(each, _)| *each != it.handle())
        };
        let connector = connected.iter().find(wanted).ok_or_else(|| {
            Error::BadMatch(format!(
                "a window takes a whole output, and {} has none free",
                self.name
            ))
        })?;

        let all = self.resource_handles().map_err(|it| self.error("drmModeGetResources", &it))?;
        let encoders = connector.encoders().iter().filter_map(|&it| self.get_encoder(it).ok());
        let possible = encoders.flat_map(|encoder| all.filter_crtcs(encoder.possible_crtcs()));
        let lit: Vec<_> = connected.iter().filter_map(|it| self.crtc_of(it)).collect();
        let mut crtcs =
            self.crtc_of(connector).into_iter().chain(possible.filter(|it| !lit.contains(it)));
        let crtc = crtcs.find(|crtc| taken.iter().all(|(_, each)| each != crtc));
        let crtc =
            crtc.ok_or_else(|| Error::BadMatch(format!("no CRTC is free to drive {connector}")))?;
        Ok((connector.clone(), crtc))
    }
}

/// Only the master may authenticate, so any other is refused before the token, which is no valid one,
/// is looked at.
pub(super) fn is_master(card: BorrowedFd<'_>) -> bool {
    let answer = drm_ffi::auth::auth_magic_token(card, 0);
    !answer.is_err_and(|error| error.raw_os_error() == Some(libc::EACCES))
}

pub(super) fn open_node(path: &Path) -> Result<File> {
    File::options().read(true).write(true).open(path).map_err(|error| {
        let is_render_node = path.to_string_lossy().contains("renderD");
        let advice = match error.kind() {
            io::ErrorKind::PermissionDenied if is_render_node => " (join the render group)",
            io::ErrorKind::PermissionDenied => " (join the video group)",
            _ => "",
        };
        Error::Unavailable(format!("cannot open {}: {error}{advice}", path.display()))
    })
}

fn cards() -> Vec<PathBuf> {
    let entries = fs::read_dir("/dev/dri").into_iter().flatten().flatten();
    let cards = entries.filter(|entry| entry.file_name().as_encoded_bytes().starts_with(b"card"));
    let mut paths: Vec<_> = cards.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

/// The connector is one that has modes.
pub(super) fn preferred_mode(connector: &connector::Info) -> Mode {
    let modes = connector.modes();
    let preferred = modes.iter().find(|mode| mode.mode_type().contains(ModeTypeFlags::PREFERRED));
    *preferred.unwrap_or(&modes[0])
}

/// Whether two modes make the same signal, whatever their names.
pub(super) fn same_timing(a: &Mode, b: &Mode) -> bool {
    let timing = |it: &Mode| (it.clock(), it.size(), it.hsync(), it.vsync());
    timing(a) == timing(b)
}

pub(super) fn size_of(mode: &Mode) -> (u32, u32) {
    (mode.size().0.into(), mode.size().1.into())
}

pub(super) fn describe(connector: &connector::Info, mode: Mode) -> Output {
    let twice_if = |flag| if mode.flags().contains(flag) { 2.0 } else { 1.0 };
    let clocks =
        f32::from(mode.hsync().2) * f32::from(mode.vsync().2) * twice_if(ModeFlags::DBLSCAN);
    let rate = mode.clock() as f32 * 1000.0 * twice_if(ModeFlags::INTERLACE) / clocks;
    Output {
        name: connector.to_string(),
        area: Region::of_size(size_of(&mode)),
        size_mm: connector.size().unwrap_or_default(),
        subpixel_order: match connector.subpixel() {
            SubPixel::HorizontalRgb => SubpixelOrder::HorizontalRgb,
            SubPixel::HorizontalBgr => SubpixelOrder::HorizontalBgr,
            SubPixel::VerticalRgb => SubpixelOrder::VerticalRgb,
            SubPixel::VerticalBgr => SubpixelOrder::VerticalBgr,
            SubPixel::None => SubpixelOrder::None,
            _ => SubpixelOrder::Unknown,
        },
        refresh_rate: rate.is_normal().then_some(rate),
        ..Output::default()
    }
}
