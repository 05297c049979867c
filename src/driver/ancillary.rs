//! Depth and stencil buffers: sparing a driver from storing, loading and clearing them.
//!
//! The stencil buffer holds only clips, which can be drawn again, and a depth buffer that nothing
//! was drawn to can be filled again. So both are discarded at the end of such a pass.

use std::rc::{Rc, Weak};

use mullion_winsys::Region;

use super::{
    Clip, Pass, Raster, Session, Target, attachments::ANCILLARIES, binding::gl, caps::Cap,
};
use crate::{
    color::ColorMask,
    error::Result,
    state::{Blend, Buffers, Compare, DepthState},
};

/// What a target's depth buffer holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Depths {
    /// The far depth everywhere.
    Far,
    /// Nothing, in the place of the far depth everywhere.
    Discarded,
    Drawn,
}

/// The draws to one target, until another is bound or the driver is made to start on them.
#[derive(Default)]
pub(super) struct OpenPass {
    pub target: Weak<Target>,
    pub has_draws: bool,
    /// The vertices or indices that the driver has not been told to start on.
    pub unstarted: u32,
    /// Tells it from the passes before.
    pub number: u64,
    /// The bytes of buffers that have been given new storage so as not to end it.
    pub renewed: usize,
}

impl Session<'_> {
    pub(super) fn is_in_pass(&self, target: &Target) -> bool {
        std::ptr::eq(self.private.pass.target.as_ptr(), target)
    }

    /// Ends the open pass, and gives its target.
    fn close_pass(&mut self) -> Option<Rc<Target>> {
        let next = OpenPass { number: self.private.pass.number + 1, ..OpenPass::default() };
        let target = std::mem::replace(&mut self.private.pass, next).target.upgrade()?;
        target.in_pass.set(false);
        Some(target)
    }

    /// Comes before whatever may start the GPU on the open pass. May bind another framebuffer.
    pub fn end_pass(&mut self) {
        if let Some(target) = self.close_pass()
            && self.gpu.quirks.tiled
            && !self.gpu.has_raw_gl.get()
            && target.depths.get() != Depths::Drawn
        {
            self.discard_ancillaries(&target);
        }
    }

    /// Ends a pass after which nothing reads the target's depth or stencil.
    pub fn end_last_pass(&mut self, target: &Target) {
        if self.is_in_pass(target) {
            self.close_pass();
            self.discard_ancillaries(target);
        }
    }

    fn discard_ancillaries(&mut self, target: &Target) {
        let is_sampled = target.texture().is_some_and(|own| own.depth.is_some());
        // It is only a hint, and the next real use of the target reports a failure to bind it.
        if self.has(Cap::Discard) && !is_sampled && self.bind_framebuffer(target).is_ok() {
            self.discard(target, Buffers::DEPTH | Buffers::STENCIL);
        }
    }

    /// Tells the driver that the bound target's depth or stencil need not be kept.
    pub fn discard(&mut self, target: &Target, mut buffers: Buffers) {
        target.forget_stencil();
        // Where the two share their memory, a driver drops it only if one call names both.
        if buffers.contains(Buffers::DEPTH) && !self.gpu.has_raw_gl.get() {
            buffers |= Buffers::STENCIL;
        }
        if !self.has(Cap::Discard) {
            return;
        }
        let [depth, stencil] = match self.integer(gl::FRAMEBUFFER_BINDING) {
            0 => [gl::DEPTH_EXT, gl::STENCIL_EXT],
            _ => ANCILLARIES,
        };
        let names: &[u32] = match [Buffers::DEPTH, Buffers::STENCIL].map(|it| buffers.contains(it))
        {
            [true, true] => &[depth, stencil],
            [true, false] => &[depth],
            [false, true] => &[stencil],
            [false, false] => return,
        };
        // SAFETY: GL reads exactly `names`, and the driver has the function.
        unsafe { self.gl.DiscardFramebufferEXT(gl::FRAMEBUFFER, names.len() as _, names.as_ptr()) };
        if buffers.contains(Buffers::DEPTH) && self.gpu.quirks.tiled {
            target.depths.set(Depths::Discarded);
        }
    }

    /// Notes a clear of all of a target's depths, and gives the buffers that it had best clear.
    pub(super) fn note_far(&self, target: &Target, buffers: Buffers) -> Buffers {
        let before = target.depths.replace(Depths::Far);
        let is_ours =
            !self.gpu.has_raw_gl.get() && !target.takes_turns() && target.storages().count() < 2;
        if !is_ours || !self.gpu.quirks.lazy_depths || buffers.contains(Buffers::STENCIL) {
            return buffers;
        }
        if before == Depths::Drawn {
            // Where the two share their memory, keeping one means reading every pixel.
            return buffers | Buffers::STENCIL;
        }
        // Many programs clear depths that they never test.
        target.depths.set(Depths::Discarded);
        buffers - Buffers::DEPTH
    }

    /// Gets the bound target's depth buffer ready to be tested against, and perhaps written to.
    /// May change any other state.
    pub fn use_depths(&mut self, target: &Target, writes: bool) -> Result<()> {
        if target.depths.get() == Depths::Discarded {
            self.take_turn(target, false);
            self.reset_ancillaries(target, Clip::NONE.scissor, Buffers::DEPTH)?;
            target.depths.set(Depths::Far);
        }
        if writes {
            target.depths.set(Depths::Drawn);
        }
        Ok(())
    }

    /// Clears the bound target's depth, stencil or both within `scissor`, in the middle of a pass.
    /// May change any other state.
    pub(super) fn reset_ancillaries(
        &mut self,
        target: &Target,
        scissor: Region,
        buffers: Buffers,
    ) -> Result<()> {
        self.set_scissor_within(target, scissor);
        if !self.gpu.quirks.tiled {
            self.clear_with_gl(buffers);
            return Ok(());
        }
        let depth = DepthState {
            test: buffers.contains(Buffers::DEPTH),
            function: Compare::Always,
            range: [1.0; 2],
            ..DepthState::ENABLED
        };
        let (blend, color_mask) = (Blend::REPLACE, ColorMask::empty());
        let pass = Pass::whole(target.size());
        self.set_raster(&Raster { blend, color_mask, depth, ..Raster::default() }, &pass, false);
        self.set_stencil(buffers.contains(Buffers::STENCIL).then_some((0, gl::ZERO)));
        self.set_viewport(pass.viewport);
        self.cover_viewport()
    }
}
