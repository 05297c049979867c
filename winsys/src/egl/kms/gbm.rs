//! GBM: the buffers that EGL draws to and the display scans out.

use std::ffi::{c_int, c_void};
use std::os::fd::{AsFd, AsRawFd};
use std::ptr::NonNull;
use std::rc::Rc;

use drm::buffer::{self, DrmFourcc};
use drm::control::{Device as _, framebuffer, from_u32};

use super::card::Card;
use crate::library::functions;
use crate::{Error, Result};

const USE_SCANOUT: u32 = 1 << 0;
const USE_RENDERING: u32 = 1 << 2;

/// `union gbm_bo_handle`.
#[repr(C)]
pub(crate) union BufferHandle {
    gem: u32,
    widest: u64,
}

functions! {
    Gbm in "libgbm.so.1" from "libgbm1" {
        fn gbm_create_device(c_int) -> *mut c_void;
        fn gbm_device_destroy(*mut c_void);
        fn gbm_surface_create(*mut c_void, u32, u32, u32, u32) -> *mut c_void;
        fn gbm_surface_destroy(*mut c_void);
        fn gbm_surface_lock_front_buffer(*mut c_void) -> *mut c_void;
        fn gbm_surface_release_buffer(*mut c_void, *mut c_void);
        fn gbm_bo_get_handle(*mut c_void) -> BufferHandle;
        fn gbm_bo_get_stride(*mut c_void) -> u32;
    }
}

/// How to scan out buffers of `format`. Alpha is left out, since nothing lies behind the screen.
pub(super) fn depth_and_bits(format: u32) -> Option<(u32, u32)> {
    match DrmFourcc::try_from(format).ok()? {
        DrmFourcc::Xrgb8888 | DrmFourcc::Argb8888 => Some((24, 32)),
        DrmFourcc::Xrgb2101010 | DrmFourcc::Argb2101010 => Some((30, 32)),
        DrmFourcc::Rgb565 => Some((16, 16)),
        _ => None,
    }
}

pub(super) struct Device {
    gbm: &'static Gbm,
    pub(super) raw: NonNull<c_void>,
    pub(super) card: Card,
}

impl Device {
    pub(super) fn new(card: Card) -> Result<Self> {
        let gbm = Gbm::get()?;
        // SAFETY: the descriptor stays open for as long as the device.
        let raw = NonNull::new(unsafe { (gbm.gbm_create_device)(card.as_fd().as_raw_fd()) });
        let advice = "no driver for the card; on Debian or Ubuntu, install libgl1-mesa-dri";
        Ok(Self { gbm, raw: raw.ok_or(Error::platform("gbm_create_device", advice))?, card })
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: the device is ours, and its surfaces and its EGL display keep it alive.
        unsafe { (self.gbm.gbm_device_destroy)(self.raw.as_ptr()) }
    }
}

/// A `gbm_surface`, and a DRM framebuffer for each of its buffers.
pub(super) struct Chain {
    pub(super) raw: NonNull<c_void>,
    size: (u32, u32),
    format: u32,
    framebuffers: Vec<(NonNull<c_void>, framebuffer::Handle)>,
    /// The buffers that EGL must not draw to, oldest first.
    locked: Vec<NonNull<c_void>>,
    device: Rc<Device>,
}

/// What `drmModeAddFB` needs to know.
struct Buffer {
    size: (u32, u32),
    pitch: u32,
    handle: buffer::Handle,
    format: DrmFourcc,
}

impl Chain {
    pub(super) fn new(device: &Rc<Device>, size: (u32, u32), format: u32) -> Result<Self> {
        let ((width, height), flags) = (size, USE_SCANOUT | USE_RENDERING);
        // SAFETY: the device is alive.
        let raw = unsafe {
            (device.gbm.gbm_surface_create)(device.raw.as_ptr(), width, height, format, flags)
        };
        let raw = NonNull::new(raw).ok_or(Error::BadAlloc { width, height })?;
        Ok(Self {
            raw,
            size,
            format,
            framebuffers: Vec::new(),
            locked: Vec::new(),
            device: device.clone(),
        })
    }

    /// Takes the buffer that `eglSwapBuffers` has just finished.
    pub(super) fn lock_front(&mut self) -> Result<framebuffer::Handle> {
        let Device { gbm, card, .. } = &*self.device;
        let failed =
            || Error::platform("gbm_surface_lock_front_buffer", "it gave no usable buffer");
        // SAFETY: the surface is alive.
        let front = unsafe { (gbm.gbm_surface_lock_front_buffer)(self.raw.as_ptr()) };
        let front = NonNull::new(front).ok_or_else(failed)?;
        self.locked.push(front);
        if let Some(&(_, known)) = self.framebuffers.iter().find(|(buffer, _)| *buffer == front) {
            return Ok(known);
        }
        // SAFETY: the buffer is locked, and on DRM its handle is a GEM handle.
        let (gem, pitch) = unsafe {
            ((gbm.gbm_bo_get_handle)(front.as_ptr()).gem, (gbm.gbm_bo_get_stride)(front.as_ptr()))
        };
        let ((depth, bits), handle) =
            depth_and_bits(self.format).zip(from_u32(gem)).ok_or_else(failed)?;
        let format = self.format.try_into().map_err(|_| failed())?;
        let framebuffer =
            card.add_framebuffer(&Buffer { size: self.size, pitch, handle, format }, depth, bits);
        let framebuffer = framebuffer.map_err(|error| card.error("drmModeAddFB", &error))?;
        self.framebuffers.push((front, framebuffer));
        Ok(framebuffer)
    }

    /// Gives EGL back every buffer but the one at `index` in the order of locking.
    fn keep_only(&mut self, index: usize) {
        let kept = self.locked.get(index).copied();
        for buffer in self.locked.extract_if(.., |buffer| Some(*buffer) != kept) {
            // SAFETY: the buffer is one that this surface has locked.
            unsafe {
                (self.device.gbm.gbm_surface_release_buffer)(self.raw.as_ptr(), buffer.as_ptr())
            };
        }
    }

    /// The newest buffer has reached the screen.
    pub(super) fn keep_newest(&mut self) {
        self.keep_only(self.locked.len().saturating_sub(1));
    }

    /// The newest buffer was refused, and the one before it stays on the screen.
    pub(super) fn keep_oldest(&mut self) {
        self.keep_only(0);
    }

    /// Lets go of every buffer. The EGL surface frees them, so this must come before its end.
    pub(super) fn clear(&mut self) {
        for (_, framebuffer) in self.framebuffers.drain(..) {
            // It fails only if the device has gone, and the framebuffer with it.
            let _ = self.device.card.destroy_framebuffer(framebuffer);
        }
        self.keep_only(usize::MAX);
    }
}

impl Drop for Chain {
    fn drop(&mut self) {
        // SAFETY: the surface is ours, and its EGL surface has gone.
        unsafe { (self.device.gbm.gbm_surface_destroy)(self.raw.as_ptr()) }
    }
}

impl buffer::Buffer for Buffer {
    fn size(&self) -> (u32, u32) {
        self.size
    }

    fn format(&self) -> DrmFourcc {
        self.format
    }

    fn pitch(&self) -> u32 {
        self.pitch
    }

    fn handle(&self) -> buffer::Handle {
        self.handle
    }
}
