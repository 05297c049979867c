//! A `gbm_surface`: the buffers that EGL draws to and the display scans out, in turn.

use std::ffi::{c_uint, c_void};
use std::ptr::NonNull;
use std::rc::Rc;

use drm::buffer::DrmModifier;
use drm::control::framebuffer;

use super::gbm::{Device, Format, Modifiers};
use super::scanout::{Buffer, Scanout};
use crate::{Error, Result};

const USE_SCANOUT: u32 = 1 << 0;
const USE_RENDERING: u32 = 1 << 2;
const USE_LINEAR: u32 = 1 << 4;

pub(super) struct Chain {
    pub(super) raw: NonNull<c_void>,
    pub(super) size: (u32, u32),
    format: Format,
    /// `None` if the layout was left to the driver.
    pub(super) modifiers: Option<&'static Modifiers>,
    /// Whether the program has been given `raw`.
    pub(super) is_lent: bool,
    scanouts: Vec<(NonNull<c_void>, Scanout)>,
    /// The buffers that EGL must not draw to, oldest first.
    locked: Vec<NonNull<c_void>>,
    device: Rc<Device>,
}

/// A surface in one of the layouts `offered`, if the driver has any of them.
fn with_modifiers(
    device: &Device,
    (width, height): (u32, u32),
    visual: u32,
    offered: &[u64],
) -> Option<(NonNull<c_void>, &'static Modifiers)> {
    // No other layout is sure to mean the same to two devices, and to be in one piece.
    let suits = |it: &u64| device.separate.is_none() || *it == u64::from(DrmModifier::Linear);
    let list: Vec<_> = offered.iter().copied().filter(suits).collect();
    let gbm = Modifiers::get().ok().filter(|_| !list.is_empty())?;
    let (device, count) = (device.raw.as_ptr(), list.len() as c_uint);
    // SAFETY: the device is alive, the list has `count` entries, and the trial buffer is ours.
    let raw = unsafe {
        // Mesa makes any surface, and finds that it cannot have buffers only at the first draw.
        let trial =
            (gbm.gbm_bo_create_with_modifiers)(device, width, height, visual, list.as_ptr(), count);
        (gbm.gbm_bo_destroy)(NonNull::new(trial)?.as_ptr());
        (gbm.gbm_surface_create_with_modifiers)(device, width, height, visual, list.as_ptr(), count)
    };
    Some((NonNull::new(raw)?, gbm))
}

impl Chain {
    /// Uses one of the modifiers `offered` if it can, and else leaves the layout to the driver.
    pub(super) fn new(
        device: &Rc<Device>,
        size @ (width, height): (u32, u32),
        visual: u32,
        offered: &[u64],
    ) -> Result<Self> {
        let format = Format::of(visual).ok_or(Error::unsupported("scanout of that config"))?;
        let (explicit, modifiers) = with_modifiers(device, size, visual, offered).unzip();
        let flags =
            USE_RENDERING | if device.separate.is_some() { USE_LINEAR } else { USE_SCANOUT };
        // SAFETY: the device is alive.
        let implicit = || unsafe {
            (device.gbm.gbm_surface_create)(device.raw.as_ptr(), width, height, visual, flags)
        };
        let raw = explicit.or_else(|| NonNull::new(implicit()));
        Ok(Self {
            raw: raw.ok_or(Error::BadAlloc { width, height })?,
            size,
            format,
            modifiers,
            is_lent: false,
            scanouts: Vec::new(),
            locked: Vec::new(),
            device: device.clone(),
        })
    }

    /// Takes the buffer that `eglSwapBuffers` has just finished.
    pub(super) fn lock_front(&mut self) -> Result<framebuffer::Handle> {
        let Self { size, format, modifiers, .. } = *self;
        // SAFETY: the surface is alive.
        let front = unsafe { (self.device.gbm.gbm_surface_lock_front_buffer)(self.raw.as_ptr()) };
        let front = NonNull::new(front)
            .ok_or_else(|| Error::platform("gbm_surface_lock_front_buffer", "it gave no buffer"))?;
        self.locked.push(front);
        // SAFETY: it is this device's, and stays locked until a later call.
        let buffer = unsafe { Buffer::new(&self.device, front, size, format, modifiers) };
        if let Some((_, known)) = self.scanouts.iter_mut().find(|(each, _)| *each == front) {
            return known.update(&buffer);
        }
        let mut scanout = Scanout::new(&buffer)?;
        scanout.update(&buffer).inspect(|_| self.scanouts.push((front, scanout)))
    }

    /// Gives EGL back the buffers at `places` in the order of locking.
    fn release(&mut self, places: std::ops::Range<usize>) {
        for buffer in self.locked.drain(places) {
            // SAFETY: the buffer is one that this surface has locked.
            unsafe {
                (self.device.gbm.gbm_surface_release_buffer)(self.raw.as_ptr(), buffer.as_ptr())
            };
        }
    }

    /// The newest buffer has reached the screen.
    pub(super) fn keep_newest(&mut self) {
        self.release(0..self.locked.len().saturating_sub(1));
    }

    /// The newest buffer was refused, and the one before it stays on the screen.
    pub(super) fn keep_oldest(&mut self) {
        self.release(self.locked.len().min(1)..self.locked.len());
    }

    /// Lets go of every buffer. The EGL surface frees them, so this must come before its end.
    pub(super) fn clear(&mut self) {
        self.scanouts.clear();
        self.release(0..self.locked.len());
    }
}

impl Drop for Chain {
    fn drop(&mut self) {
        // SAFETY: the surface is ours, and its EGL surface has gone.
        unsafe { (self.device.gbm.gbm_surface_destroy)(self.raw.as_ptr()) }
    }
}
