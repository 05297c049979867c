//! The test's own hold on the card, with which it plays a seat manager or another display server.

use std::fs::File;
use std::os::fd::{AsFd, BorrowedFd};

use drm::buffer::DrmFourcc;
use drm::control::{Device as _, Mode, crtc};
use drm::{ClientCapability, Device as _};

pub struct Card(pub File);

impl AsFd for Card {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl drm::Device for Card {}
impl drm::control::Device for Card {}

impl Card {
    pub fn open() -> Self {
        Self(File::options().read(true).write(true).open("/dev/dri/card0").unwrap())
    }

    fn crtc(&self) -> crtc::Handle {
        self.resource_handles().unwrap().crtcs()[0]
    }

    /// The first output's mode of that size.
    pub fn mode(&self, size: (u32, u32)) -> Mode {
        let modes = self.get_modes(self.resource_handles().unwrap().connectors()[0]).unwrap();
        modes.into_iter().find(|it| it.size() == (size.0 as u16, size.1 as u16)).unwrap()
    }

    /// Becomes the master, and shows white and a cursor on the first output.
    pub fn take_over(&self, mode: Mode) {
        self.acquire_master_lock().unwrap();
        let size = (mode.size().0.into(), mode.size().1.into());
        let mut buffer = self.create_dumb_buffer(size, DrmFourcc::Xrgb8888, 32).unwrap();
        self.map_dumb_buffer(&mut buffer).unwrap().fill(255);
        let picture = self.add_framebuffer(&buffer, 24, 32).unwrap();
        let connector = self.resource_handles().unwrap().connectors()[0];
        self.set_crtc(self.crtc(), Some(picture), (0, 0), &[connector], Some(mode)).unwrap();
        let cursor = self.create_dumb_buffer((64, 64), DrmFourcc::Argb8888, 32).unwrap();
        #[expect(deprecated, reason = "it is what X servers do")]
        self.set_cursor(self.crtc(), Some(&cursor)).unwrap();
    }

    /// How many planes the first output shows.
    pub fn planes_in_use(&self) -> usize {
        self.set_client_capability(ClientCapability::UniversalPlanes, true).unwrap();
        let planes = self.plane_handles().unwrap().into_iter();
        planes.filter(|&it| self.get_plane(it).unwrap().crtc() == Some(self.crtc())).count()
    }
}
