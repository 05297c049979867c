//! A DRM device: finding one, its outputs, and its page-flip events.

use std::cell::{Cell, RefCell};
use std::fs::{self, File};
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::{Path, PathBuf};
use std::rc::{Rc, Weak};
use std::time::Duration;

use drm::control::connector::{self, SubPixel};
use drm::control::{Device as _, Event, Mode, ModeFlags, ModeTypeFlags, crtc};
use drm::{ClientCapability, Device as _, DriverCapability};
use raw_window_handle::RawDisplayHandle;

use crate::backend::{EventSink, Options};
use crate::{Error, Output, Region, Result, SubpixelOrder, poll};

/// A window's hold on a connector and a CRTC.
pub(super) struct Claim {
    pub(super) connector: connector::Handle,
    pub(super) crtc: crtc::Handle,
    /// The frame whose flip is under way.
    pub(super) flipping: Cell<Option<u64>>,
    pub(super) events: EventSink,
}

pub(super) struct Card {
    fd: Rc<OwnedFd>,
    name: String,
    /// A seat manager decides when its descriptor is the master.
    managed: bool,
    pub(super) atomic: bool,
    claims: RefCell<Vec<Weak<Claim>>>,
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
        let name = path.display().to_string();
        let file = File::options().read(true).write(true).open(path).map_err(|error| {
            let denied = error.kind() == io::ErrorKind::PermissionDenied;
            let advice = if denied { " (join the video group)" } else { "" };
            Error::Unavailable(format!("cannot open {name}: {error}{advice}"))
        })?;
        Self::new(Rc::new(file.into()), name, false, options)
    }

    fn new(fd: Rc<OwnedFd>, name: String, managed: bool, options: &Options) -> Result<Self> {
        let mut card = Self { fd, name, managed, atomic: false, claims: RefCell::default() };
        match card.connected().map(|connected| connected.is_empty()) {
            Ok(false) => {}
            Ok(true) => {
                return Err(Error::Unavailable(format!("{} has no connected output", card.name)));
            }
            Err(_) => return Err(Error::Unavailable(format!("{} is not a KMS device", card.name))),
        }
        card.atomic = !options.disabled().hides_extension("atomic-kms")
            && card.set_client_capability(ClientCapability::Atomic, true).is_ok();
        Ok(card)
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
        let all = self.resource_handles().map_err(|it| self.error("drmModeGetResources", &it))?;
        // Probing can take long and flicker, so it is done only where nothing has yet.
        let read = |&handle| match self.get_connector(handle, false).ok()? {
            known if known.modes().is_empty() => self.get_connector(handle, true).ok(),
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
        let modes = connector.modes();
        let preferred =
            modes.iter().find(|mode| mode.mode_type().contains(ModeTypeFlags::PREFERRED));
        let current = self.crtc_of(connector).and_then(|crtc| self.get_crtc(crtc).ok()?.mode());
        current.or(preferred.copied()).unwrap_or(modes[0])
    }

    /// Takes the output of that name, or else the first that has no window, and a CRTC for it.
    pub(super) fn claim(
        &self,
        name: Option<&str>,
        events: &EventSink,
    ) -> Result<(Rc<Claim>, connector::Info)> {
        let connected = self.connected()?;
        if !self.managed {
            self.acquire_master_lock().map_err(|_| self.not_master())?;
        }
        let taken: Vec<_> = self.claims.borrow().iter().filter_map(Weak::upgrade).collect();
        let wanted = |it: &&connector::Info| {
            name.is_none_or(|name| name == it.to_string())
                && taken.iter().all(|claim| claim.connector != it.handle())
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
        let crtc = crtcs.find(|crtc| taken.iter().all(|claim| claim.crtc != *crtc));
        let crtc =
            crtc.ok_or_else(|| Error::BadMatch(format!("no CRTC is free to drive {connector}")))?;

        let claim = Rc::new(Claim {
            connector: connector.handle(),
            crtc,
            flipping: Cell::new(None),
            events: events.clone(),
        });
        self.claims.replace(taken.iter().chain([&claim]).map(Rc::downgrade).collect());
        Ok((claim, connector.clone()))
    }

    /// Waits for at most `timeout`, and reports the flips that have finished.
    pub(super) fn read_flips(&self, timeout: Duration) -> Result<()> {
        if !poll::readable(Some(self.as_fd()), Some(timeout))? {
            return Ok(());
        }
        for event in self.receive_events().map_err(|it| self.error("drmHandleEvent", &it))? {
            let claims = self.claims.borrow();
            if let Event::PageFlip(flip) = event
                && let Some(claim) =
                    claims.iter().filter_map(Weak::upgrade).find(|it| it.crtc == flip.crtc)
                && let Some(frame) = claim.flipping.take()
            {
                // In spite of its name, this is the time on CLOCK_MONOTONIC.
                claim.events.frame_complete(frame, Some(flip.duration), None);
            }
        }
        Ok(())
    }
}

fn cards() -> Vec<PathBuf> {
    let entries = fs::read_dir("/dev/dri").into_iter().flatten().flatten();
    let cards = entries.filter(|entry| entry.file_name().as_encoded_bytes().starts_with(b"card"));
    let mut paths: Vec<_> = cards.map(|entry| entry.path()).collect();
    paths.sort();
    paths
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
