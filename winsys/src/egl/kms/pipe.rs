//! Puts framebuffers on one output: by atomic commit, or by the legacy calls where that fails.

use std::collections::HashMap;
use std::io;

use drm::control::atomic::AtomicModeReq;
use drm::control::{AtomicCommitFlags as Flags, Device as _, Mode, PageFlipFlags, PlaneType};
use drm::control::{RawResourceHandle, ResourceHandle, connector, crtc, framebuffer, property};

use super::card::{Card, Claim, size_of};

/// A DRM object, with its properties and their values by name.
struct Object {
    handle: RawResourceHandle,
    properties: HashMap<Vec<u8>, (property::Handle, u64)>,
}

impl Object {
    fn read(card: &Card, handle: impl ResourceHandle) -> io::Result<Self> {
        let values = card.get_properties(handle)?;
        let named = values.iter().map(|(&property, &value)| {
            Ok((card.get_property(property)?.name().to_bytes().to_vec(), (property, value)))
        });
        Ok(Self { handle: handle.into(), properties: named.collect::<io::Result<_>>()? })
    }

    fn set(&self, request: &mut AtomicModeReq, values: &[(&str, u64)]) -> io::Result<()> {
        for &(name, value) in values {
            let found = self.properties.get(name.as_bytes()).ok_or(io::ErrorKind::Unsupported)?;
            request.add_raw_property(self.handle, found.0, value);
        }
        Ok(())
    }
}

/// The primary plane that `crtc` can use, the one that it has now first.
fn primary_plane(card: &Card, crtc: crtc::Handle) -> io::Result<Object> {
    let all = card.resource_handles()?;
    let mut planes: Vec<_> =
        card.plane_handles()?.into_iter().filter_map(|it| card.get_plane(it).ok()).collect();
    planes.retain(|it| {
        it.crtc().is_none_or(|user| user == crtc)
            && all.filter_crtcs(it.possible_crtcs()).contains(&crtc)
    });
    planes.sort_by_key(|plane| plane.crtc().is_none());
    let is_primary = |it: &Object| {
        it.properties.get(&b"type"[..]).is_some_and(|it| it.1 == PlaneType::Primary as u64)
    };
    let mut objects = planes.iter().filter_map(|plane| Object::read(card, plane.handle()).ok());
    objects.find(is_primary).ok_or(io::ErrorKind::Unsupported.into())
}

/// An output that we have lit.
pub(super) struct Pipe {
    connector: connector::Handle,
    crtc: crtc::Handle,
    /// `None` with the legacy calls.
    plane: Option<Object>,
    /// What was on the screen before.
    saved: crtc::Info,
}

impl Pipe {
    /// Sets `mode` and shows `framebuffer`. A page-flip event follows.
    pub(super) fn start(
        card: &Card,
        claim: &Claim,
        mode: Mode,
        framebuffer: framebuffer::Handle,
    ) -> io::Result<Self> {
        let Claim { connector, crtc, .. } = *claim;
        let mut pipe = Self { connector, crtc, plane: None, saved: card.get_crtc(crtc)? };
        if card.atomic {
            let plane = pipe.set_mode_atomically(card, mode, framebuffer);
            pipe.plane =
                plane.inspect_err(|error| log::debug!("atomic mode set failed: {error}")).ok();
        }
        if pipe.plane.is_none() {
            card.set_crtc(crtc, Some(framebuffer), (0, 0), &[connector], Some(mode))?;
            pipe.flip(card, framebuffer).inspect_err(|_| pipe.restore(card))?;
        }
        Ok(pipe)
    }

    fn set_mode_atomically(
        &self,
        card: &Card,
        mode: Mode,
        framebuffer: framebuffer::Handle,
    ) -> io::Result<Object> {
        let plane = primary_plane(card, self.crtc)?;
        let (crtc, (width, height)) = (u32::from(self.crtc).into(), size_of(&mode));
        let (width, height) = (u64::from(width), u64::from(height));
        let mut request = AtomicModeReq::new();
        Object::read(card, self.connector)?.set(&mut request, &[("CRTC_ID", crtc)])?;
        plane.set(&mut request, &[("FB_ID", u32::from(framebuffer).into()), ("CRTC_ID", crtc)])?;
        plane.set(
            &mut request,
            &[("CRTC_X", 0), ("CRTC_Y", 0), ("CRTC_W", width), ("CRTC_H", height)],
        )?;
        // The source rectangle is in 16.16 fixed point.
        plane.set(
            &mut request,
            &[("SRC_X", 0), ("SRC_Y", 0), ("SRC_W", width << 16), ("SRC_H", height << 16)],
        )?;

        let (crtc, blob) =
            (Object::read(card, self.crtc)?, card.create_property_blob(&mode)?.into());
        let committed =
            crtc.set(&mut request, &[("MODE_ID", blob), ("ACTIVE", 1)]).and_then(|()| {
                card.atomic_commit(Flags::ALLOW_MODESET | Flags::TEST_ONLY, request.clone())?;
                card.atomic_commit(Flags::ALLOW_MODESET | Flags::PAGE_FLIP_EVENT, request)
            });
        // The kernel keeps the blob for as long as the mode is set.
        let _ = card.destroy_property_blob(blob);
        committed.map(|()| plane)
    }

    /// Shows `framebuffer` at the next refresh. A page-flip event follows.
    pub(super) fn flip(&self, card: &Card, framebuffer: framebuffer::Handle) -> io::Result<()> {
        let Some(plane) = &self.plane else {
            return card.page_flip(self.crtc, framebuffer, PageFlipFlags::EVENT, None);
        };
        let mut request = AtomicModeReq::new();
        plane.set(&mut request, &[("FB_ID", u32::from(framebuffer).into())])?;
        card.atomic_commit(Flags::NONBLOCK | Flags::PAGE_FLIP_EVENT, request)
    }

    /// Brings back the old mode and picture, or turns the output off if they cannot be had.
    pub(super) fn restore(&self, card: &Card) {
        let Self { crtc, connector, saved, .. } = self;
        let old = saved.mode().map(|mode| {
            card.set_crtc(*crtc, saved.framebuffer(), saved.position(), &[*connector], Some(mode))
        });
        if !matches!(old, Some(Ok(())))
            && let Err(error) = card.set_crtc(*crtc, None, (0, 0), &[], None)
        {
            log::debug!("cannot restore the output: {error}");
        }
    }
}
