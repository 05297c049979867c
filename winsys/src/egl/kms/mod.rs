//! EGL on a bare DRM device, through GBM. Each window takes over one output.

mod card;
mod chain;
mod console;
mod gbm;
mod head;
mod modifiers;
mod pipe;
mod properties;
mod scanout;
mod seat;
mod surfaces;
mod wake;
mod window;

use std::ffi::c_void;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::ptr::NonNull;
use std::rc::Rc;

use raw_window_handle::{GbmDisplayHandle, RawDisplayHandle};

use super::{Context, Display, Platform, Tenure, ffi};
use crate::backend::{self, Backend, Options, Server, WindowSpec};
use crate::{Config, Constraint, NativeHandles, Output, Result};
use seat::Seat;

const PLATFORM: (ffi::Int, &[&str]) =
    (ffi::ext::PLATFORM_GBM_KHR, &["EGL_KHR_platform_gbm", "EGL_MESA_platform_gbm"]);

pub(crate) struct Kms;

impl Backend for Kms {
    fn name(&self) -> &str {
        "egl-kms"
    }

    fn satisfies(&self, constraint: Constraint) -> bool {
        matches!(constraint, Constraint::UsesEgl | Constraint::Windows)
    }

    /// It takes over a screen, so only for a program that needs windows or hands over a device.
    fn is_automatic(&self, options: &Options) -> bool {
        options.requires(Constraint::Windows)
            || options.drm_fd().is_some()
            || matches!(options.foreign_display(), Some(RawDisplayHandle::Drm(_)))
    }

    fn connect(&self, options: &Options) -> Result<Rc<dyn backend::Display>> {
        let seat = Rc::new(Seat::new(options)?);
        // SAFETY: it is a `gbm_device`, which `seat` keeps alive.
        unsafe { Display::open(PLATFORM, seat.device.raw.as_ptr(), Box::new(seat), options) }
    }
}

// SAFETY: the handle is the device that `self` owns.
unsafe impl Server for Seat {
    fn outputs(&self) -> Result<Vec<Output>> {
        Ok(self.card.outputs(&self.card.connected()?))
    }

    fn fd(&self) -> Option<BorrowedFd<'_>> {
        Some(self.wake.as_fd())
    }

    fn dispatch(&self, _: &dyn Fn(NonNull<c_void>) -> bool) -> Result<()> {
        self.refresh()
    }

    fn raw_handle(&self) -> Option<RawDisplayHandle> {
        Some(GbmDisplayHandle::new(self.device.raw).into())
    }
}

impl Platform for Rc<Seat> {
    fn tenure(&self) -> Tenure {
        Tenure::Ours
    }

    fn describe(&self, config: &mut Config) {
        // The visual is the buffers' format, which the display has to scan out.
        config.window &= gbm::Format::of(config.native_visual).is_some();
    }

    fn server(&self) -> Option<&dyn Server> {
        Some(&**self)
    }

    fn native(&self) -> NativeHandles {
        let drm_fd = Some(self.card.as_fd().as_raw_fd());
        NativeHandles { gbm_device: Some(self.device.raw), drm_fd, ..NativeHandles::default() }
    }

    fn check(&self) -> Result<()> {
        self.card.check()
    }

    fn create_window(
        &self,
        context: Rc<Context>,
        spec: &WindowSpec,
    ) -> Result<Box<dyn backend::Window>> {
        Ok(Box::new(window::Window::create(self, context, spec)?))
    }
}
