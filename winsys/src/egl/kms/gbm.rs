//! libgbm, and the device that draws.

use std::cell::Cell;
use std::ffi::{c_int, c_uint, c_void};
use std::fs::File;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::path::Path;
use std::ptr::NonNull;
use std::rc::Rc;

use drm::Device as _;
use drm::buffer::DrmFourcc;

use super::card::{self, Card};
use crate::backend::Options;
use crate::library::functions;
use crate::{Error, Result};

/// `union gbm_bo_handle`.
#[repr(C)]
pub(crate) union BufferHandle {
    pub(super) gem: u32,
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

functions! {
    /// What format modifiers take. Older libraries, and some vendors' own, lack it.
    Modifiers in "libgbm.so.1" from "libgbm1" {
        fn gbm_surface_create_with_modifiers(*mut c_void, u32, u32, u32, *const u64, c_uint) -> *mut c_void;
        fn gbm_bo_create_with_modifiers(*mut c_void, u32, u32, u32, *const u64, c_uint) -> *mut c_void;
        fn gbm_bo_destroy(*mut c_void);
        fn gbm_bo_get_modifier(*mut c_void) -> u64;
        fn gbm_bo_get_plane_count(*mut c_void) -> c_int;
        fn gbm_bo_get_handle_for_plane(*mut c_void, c_int) -> BufferHandle;
        fn gbm_bo_get_stride_for_plane(*mut c_void, c_int) -> u32;
        fn gbm_bo_get_offset(*mut c_void, c_int) -> u32;
    }
}

functions! {
    /// What it takes to get a buffer to another device.
    Transfer in "libgbm.so.1" from "libgbm1" {
        fn gbm_bo_get_fd(*mut c_void) -> c_int;
        fn gbm_bo_map(*mut c_void, u32, u32, u32, u32, u32, *mut u32, *mut *mut c_void) -> *mut c_void;
        fn gbm_bo_unmap(*mut c_void, *mut c_void);
    }
}

/// How to scan out buffers of some format. Alpha is left out, since nothing lies behind the screen.
#[derive(Clone, Copy)]
pub(super) struct Format {
    pub(super) opaque: DrmFourcc,
    pub(super) depth: u32,
    pub(super) bits: u32,
}

impl Format {
    pub(super) fn of(visual: u32) -> Option<Self> {
        let (opaque, depth, bits) = match DrmFourcc::try_from(visual).ok()? {
            DrmFourcc::Xrgb8888 | DrmFourcc::Argb8888 => (DrmFourcc::Xrgb8888, 24, 32),
            DrmFourcc::Xrgb2101010 | DrmFourcc::Argb2101010 => (DrmFourcc::Xrgb2101010, 30, 32),
            DrmFourcc::Rgb565 => (DrmFourcc::Rgb565, 16, 16),
            _ => return None,
        };
        Some(Self { opaque, depth, bits })
    }
}

/// A device that draws for a card other than itself.
pub(super) struct Separate {
    node: File,
    pub(super) transfer: &'static Transfer,
    /// Whether to try to show its buffers with no copy.
    pub(super) may_share: Cell<bool>,
}

impl AsFd for Separate {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.node.as_fd()
    }
}

impl drm::Device for Separate {}

impl Separate {
    fn open(path: &Path, options: &Options) -> Result<Self> {
        let may_share = Cell::new(!options.disabled().hides_extension("prime"));
        let it = Self { node: card::open_node(path)?, transfer: Transfer::get()?, may_share };
        it.get_driver().map_err(|_| {
            Error::Unavailable(format!(
                "the render device {} is not a DRM node; name one in /dev/dri",
                path.display()
            ))
        })?;
        // The first to open a card is made its master, which drawing does not need.
        let _ = it.release_master_lock();
        Ok(it)
    }
}

/// A `gbm_device`, and the card that shows its buffers.
pub(super) struct Device {
    pub(super) gbm: &'static Gbm,
    pub(super) raw: NonNull<c_void>,
    pub(super) card: Rc<Card>,
    pub(super) separate: Option<Separate>,
}

impl Device {
    pub(super) fn new(card: Rc<Card>, options: &Options) -> Result<Self> {
        let gbm = Gbm::get()?;
        let separate = options.render_device().map(|it| Separate::open(it, options)).transpose()?;
        let fd = separate.as_ref().map_or(card.as_fd(), Separate::as_fd);
        // SAFETY: the descriptor stays open for as long as the device.
        let raw = NonNull::new(unsafe { (gbm.gbm_create_device)(fd.as_raw_fd()) });
        let advice = "no driver for the card; on Debian or Ubuntu, install libgl1-mesa-dri";
        let raw = raw.ok_or(Error::platform("gbm_create_device", advice))?;
        Ok(Self { gbm, raw, card, separate })
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: the device is ours, and its surfaces and its EGL display keep it alive.
        unsafe { (self.gbm.gbm_device_destroy)(self.raw.as_ptr()) }
    }
}
