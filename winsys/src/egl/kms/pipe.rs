//! Puts framebuffers on one output: by atomic commit, or by the legacy calls where that fails.

use std::io;

use drm::control::atomic::AtomicModeReq;
use drm::control::dumbbuffer::DumbBuffer;
use drm::control::{AtomicCommitFlags as Flags, Device as _, Mode, PageFlipFlags};
use drm::control::{connector, crtc, framebuffer};

use super::card::{Card, same_timing, size_of};
use super::properties::{Object, extra_planes, primary_plane};

/// Removes the cursor and the overlays that another master has left on `crtc`.
pub(super) fn sweep(card: &Card, crtc: crtc::Handle) {
    // Each of these fails where there is nothing to remove.
    #[expect(deprecated, reason = "not every driver shows its cursor as a plane")]
    let _ = card.set_cursor(crtc, None::<&DumbBuffer>);
    for plane in extra_planes(card, crtc) {
        let _ = card.set_plane(plane, crtc, None, 0, (0, 0, 0, 0), (0, 0, 0, 0));
    }
}

/// An output that we have taken.
pub(super) struct Pipe {
    pub(super) connector: connector::Handle,
    crtc: crtc::Handle,
    /// `None` with the legacy calls.
    plane: Option<Object>,
    /// What was on the screen before.
    saved: crtc::Info,
    /// The last frame that the card took.
    front: Option<framebuffer::Handle>,
    /// The mode as the kernel has it, for as long as the output is known to show `front`.
    lit: Option<Mode>,
}

impl Pipe {
    pub(super) fn new(
        card: &Card,
        connector: connector::Handle,
        crtc: crtc::Handle,
    ) -> io::Result<Self> {
        Ok(Self {
            connector,
            crtc,
            plane: None,
            saved: card.get_crtc(crtc)?,
            front: None,
            lit: None,
        })
    }

    /// Whether another master has changed the output since we lit it. A flip does not tell: in a
    /// smaller mode it succeeds, and shows a part of the frame.
    pub(super) fn was_changed(&self, card: &Card) -> bool {
        let is_ours = |now: crtc::Info, lit| {
            now.framebuffer() == self.front && now.mode().is_some_and(|it| same_timing(&it, &lit))
        };
        self.lit.is_some_and(|lit| card.get_crtc(self.crtc).is_ok_and(|now| !is_ours(now, lit)))
    }

    /// Shows `framebuffer` at the next refresh, in `mode`. A page-flip event follows.
    pub(super) fn show(
        &mut self,
        card: &Card,
        mode: Mode,
        framebuffer: framebuffer::Handle,
    ) -> io::Result<()> {
        // A flip is refused on an output that was put to sleep, for one.
        if self.lit.is_some() && self.flip(card, framebuffer).is_ok() {
            self.front = Some(framebuffer);
            return Ok(());
        }
        self.set_mode(card, mode, framebuffer, Flags::PAGE_FLIP_EVENT)?;
        if self.plane.is_none() {
            self.flip(card, framebuffer).inspect_err(|_| self.restore(card))?;
        }
        Ok(())
    }

    /// Shows the last frame again. No event follows.
    pub(super) fn relight(&mut self, card: &Card, mode: Mode) -> io::Result<()> {
        self.front.map_or(Ok(()), |front| self.set_mode(card, mode, front, Flags::empty()))
    }

    fn set_mode(
        &mut self,
        card: &Card,
        mode: Mode,
        framebuffer: framebuffer::Handle,
        flags: Flags,
    ) -> io::Result<()> {
        (self.lit, self.plane) = (None, None);
        if card.atomic {
            match self.set_mode_atomically(card, mode, framebuffer, flags) {
                Ok(plane) => self.plane = Some(plane),
                Err(error) if error.kind() == io::ErrorKind::PermissionDenied => return Err(error),
                Err(error) => log::debug!("atomic mode set failed: {error}"),
            }
        }
        if self.plane.is_none() {
            // This also undoes any other routing of the connector and the CRTC.
            card.set_crtc(self.crtc, Some(framebuffer), (0, 0), &[self.connector], Some(mode))?;
        }
        let set = card.get_crtc(self.crtc).ok().and_then(|it| it.mode());
        (self.front, self.lit) = (Some(framebuffer), set.or(Some(mode)));
        Ok(())
    }

    fn set_mode_atomically(
        &self,
        card: &Card,
        mode: Mode,
        framebuffer: framebuffer::Handle,
        flags: Flags,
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
                card.atomic_commit(Flags::ALLOW_MODESET | flags, request)
            });
        // The kernel keeps the blob for as long as the mode is set.
        let _ = card.destroy_property_blob(blob);
        committed.map(|()| plane)
    }

    fn flip(&self, card: &Card, framebuffer: framebuffer::Handle) -> io::Result<()> {
        let Some(plane) = &self.plane else {
            return card.page_flip(self.crtc, framebuffer, PageFlipFlags::EVENT, None);
        };
        let mut request = AtomicModeReq::new();
        plane.set(&mut request, &[("FB_ID", u32::from(framebuffer).into())])?;
        card.atomic_commit(Flags::NONBLOCK | Flags::PAGE_FLIP_EVENT, request)
    }

    /// Brings back the old mode and picture, or turns the output off if they cannot be had.
    pub(super) fn restore(&mut self, card: &Card) {
        self.lit = None;
        if self.front.take().is_none() {
            return;
        }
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
