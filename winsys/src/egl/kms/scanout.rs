//! Makes a DRM framebuffer of a GBM buffer: as it is, shared from another device, or as a copy.

use std::ffi::c_void;
use std::os::fd::{AsFd, FromRawFd, OwnedFd};
use std::ptr::{self, NonNull};
use std::rc::Rc;
use std::{io, slice};

use drm::buffer::{Buffer as _, DrmModifier};
use drm::control::dumbbuffer::DumbBuffer;
use drm::control::{Device as _, FbCmd2Flags, framebuffer, from_u32};

use super::card::Card;
use super::gbm::{Device, Format, Modifiers, Transfer};
use crate::{Error, Result};

const TRANSFER_READ: u32 = 1 << 0;

/// A `gbm_bo` with a finished frame in it.
pub(super) struct Buffer<'a> {
    device: &'a Device,
    raw: *mut c_void,
    size: (u32, u32),
    format: Format,
    modifiers: Option<&'static Modifiers>,
}

/// Where a picture is in the card's memory. A compressed one has several planes.
#[derive(Default)]
struct Layout {
    handles: [u32; 4],
    pitches: [u32; 4],
    offsets: [u32; 4],
    modifier: Option<u64>,
}

impl Layout {
    fn plain(handle: u32, pitch: u32) -> Self {
        Self { handles: [handle, 0, 0, 0], pitches: [pitch, 0, 0, 0], ..Self::default() }
    }
}

impl<'a> Buffer<'a> {
    /// # Safety
    ///
    /// `raw` is a buffer of `device` with this size and format, and outlives the result.
    pub(super) unsafe fn new(
        device: &'a Device,
        raw: NonNull<c_void>,
        size: (u32, u32),
        format: Format,
        modifiers: Option<&'static Modifiers>,
    ) -> Self {
        Self { device, raw: raw.as_ptr(), size, format, modifiers }
    }

    fn layout(&self) -> Layout {
        let (gbm, raw) = (self.device.gbm, self.raw);
        // SAFETY: the buffer is alive, and on DRM its handles are GEM handles.
        unsafe {
            let mut layout =
                Layout::plain((gbm.gbm_bo_get_handle)(raw).gem, (gbm.gbm_bo_get_stride)(raw));
            let Some(gbm) = self.modifiers else { return layout };
            let modifier = (gbm.gbm_bo_get_modifier)(raw);
            if modifier != u64::from(DrmModifier::Invalid) {
                layout.modifier = Some(modifier);
                for (index, plane) in (0..4).zip(0..(gbm.gbm_bo_get_plane_count)(raw)) {
                    layout.handles[index] = (gbm.gbm_bo_get_handle_for_plane)(raw, plane).gem;
                    layout.pitches[index] = (gbm.gbm_bo_get_stride_for_plane)(raw, plane);
                    layout.offsets[index] = (gbm.gbm_bo_get_offset)(raw, plane);
                }
            }
            layout
        }
    }

    fn add_framebuffer(&self, layout: &Layout) -> io::Result<framebuffer::Handle> {
        let (card, (width, height)) = (self.device.card.as_fd(), self.size);
        let (Layout { handles, pitches, offsets, .. }, Format { opaque, depth, bits }) =
            (layout, self.format);
        let id = if let Some(modifier) = layout.modifier {
            let modifiers = handles.map(|handle| if handle == 0 { 0 } else { modifier });
            let (format, flags) = (opaque as u32, FbCmd2Flags::MODIFIERS.bits());
            drm_ffi::mode::add_fb2(
                card, width, height, format, handles, pitches, offsets, &modifiers, flags,
            )?
            .fb_id
        } else {
            drm_ffi::mode::add_fb(card, width, height, pitches[0], bits, depth, handles[0])?.fb_id
        };
        from_u32(id).ok_or(io::ErrorKind::InvalidData.into())
    }

    /// Has the card read the other device's memory, through a dma-buf.
    fn share(&self, transfer: &Transfer) -> io::Result<framebuffer::Handle> {
        // SAFETY: the buffer is alive, and the call gives a new descriptor that is the caller's.
        let fd = unsafe {
            match (transfer.gbm_bo_get_fd)(self.raw) {
                fd @ 0.. => OwnedFd::from_raw_fd(fd),
                _ => return Err(io::Error::other("the driver cannot export it")),
            }
        };
        let handle = self.device.card.prime_fd_to_buffer(fd.as_fd())?;
        let added =
            self.add_framebuffer(&Layout { handles: [handle.into(), 0, 0, 0], ..self.layout() });
        // The framebuffer holds the memory from here on.
        let _ = self.device.card.close_buffer(handle);
        added
    }

    fn copy_to(&self, transfer: &Transfer, copy: &mut DumbBuffer) -> Result<()> {
        let (card, (width, height), pitch) = (&self.device.card, self.size, copy.pitch() as usize);
        let mut target =
            card.map_dumb_buffer(copy).map_err(|it| card.error("drmModeMapDumbBuffer", &it))?;
        let (mut stride, mut mapping) = (0, ptr::null_mut());
        // SAFETY: the buffer is alive, and has this size.
        let source = unsafe {
            let map = transfer.gbm_bo_map;
            map(self.raw, 0, 0, width, height, TRANSFER_READ, &mut stride, &mut mapping)
        };
        // Mesa's software driver hands on what `mmap` gave it.
        if source.is_null() || source == libc::MAP_FAILED {
            let reason =
                "the card cannot share the render device's buffers, nor can they be copied";
            return Err(Error::platform("gbm_bo_map", reason));
        }
        let length = (width as usize * self.format.bits as usize / 8).min(pitch);
        for (y, row) in (0..height as usize).zip(target.chunks_exact_mut(pitch.max(1))) {
            // SAFETY: the mapping has `height` rows of `width` pixels, `stride` bytes apart.
            row[..length].copy_from_slice(unsafe {
                slice::from_raw_parts(source.cast::<u8>().add(y * stride as usize), length)
            });
        }
        // SAFETY: it is the mapping just made, and nothing refers to it any more.
        unsafe { (transfer.gbm_bo_unmap)(self.raw, mapping) };
        Ok(())
    }
}

/// The framebuffer that shows one buffer.
pub(super) struct Scanout {
    framebuffer: framebuffer::Handle,
    /// The card's own memory, if it cannot read the buffer's.
    copy: Option<DumbBuffer>,
    card: Rc<Card>,
}

impl Scanout {
    pub(super) fn new(buffer: &Buffer<'_>) -> Result<Self> {
        let Device { card, separate, .. } = buffer.device;
        let made = |added: io::Result<_>, copy| match added {
            Ok(framebuffer) => Ok(Self { framebuffer, copy, card: card.clone() }),
            Err(error) => Err(card.error("drmModeAddFB", &error)),
        };
        let Some(separate) = separate else {
            return made(buffer.add_framebuffer(&buffer.layout()), None);
        };
        match separate.may_share.get().then(|| buffer.share(separate.transfer)) {
            Some(Err(error)) => {
                log::debug!("frames are copied, since the card cannot share them: {error}");
                separate.may_share.set(false);
            }
            Some(shared) => return made(shared, None),
            None => {}
        }
        let copy = card.create_dumb_buffer(buffer.size, buffer.format.opaque, buffer.format.bits);
        let copy = copy.map_err(|error| card.error("drmModeCreateDumbBuffer", &error))?;
        let added = buffer.add_framebuffer(&Layout::plain(copy.handle().into(), copy.pitch()));
        made(added, Some(copy)).inspect_err(|_| _ = card.destroy_dumb_buffer(copy))
    }

    /// The framebuffer, with the frame that `buffer` now holds.
    pub(super) fn update(&mut self, buffer: &Buffer<'_>) -> Result<framebuffer::Handle> {
        if let (Some(copy), Some(separate)) = (&mut self.copy, &buffer.device.separate) {
            buffer.copy_to(separate.transfer, copy)?;
        }
        Ok(self.framebuffer)
    }
}

impl Drop for Scanout {
    fn drop(&mut self) {
        // These fail only if the device has gone, and its memory with it.
        let _ = self.card.destroy_framebuffer(self.framebuffer);
        let _ = self.copy.map(|copy| self.card.destroy_dumb_buffer(copy));
    }
}
