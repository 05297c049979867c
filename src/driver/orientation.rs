//! Making every kind of target cover the same pixels, whichever way up GL keeps it.
//!
//! A driver has a rule for a pixel's centre that lies exactly on an edge, and a pattern for the
//! samples in a pixel. Mirroring the vertices mirrors neither of them.

use super::{
    Session, Surface, Target,
    binding::gl,
    caps::{Cap, Caps},
};

impl Session<'_> {
    /// Runs `work` with GL mirroring what is drawn, if the bound target leaves that to GL.
    pub(super) fn mirroring<T>(&mut self, target: &Target, work: impl FnOnce(&mut Self) -> T) -> T {
        if target.is_mirrored() == target.is_mirrored_by_shaders() {
            return work(self);
        }
        // It is put back each time, since no other code that uses the context would think to.
        call!(self, ClipControlEXT(gl::UPPER_LEFT_EXT, gl::NEGATIVE_ONE_TO_ONE_EXT));
        let result = work(self);
        call!(self, ClipControlEXT(gl::LOWER_LEFT_EXT, gl::NEGATIVE_ONE_TO_ONE_EXT));
        result
    }

    /// Has the bound target keep its top row first, as windows and textures do, if it is a
    /// multisampled framebuffer object that stands for a pbuffer. That changes nothing but where its
    /// samples lie, and leaves its contents undefined.
    pub fn align_samples(&mut self, target: &Target) {
        let is_emulated =
            matches!(&target.surface, Surface::Pbuffer(it) if !it.borrow().is_native());
        if !(is_emulated && target.config().samples > 0 && self.has(Cap::FlipY)) {
            return;
        }
        // SAFETY: a session's context is current.
        unsafe { set_flip_y(&self.gpu.context, &self.gpu.caps, true) };
    }
}

/// Has the bound framebuffer object keep its top row first, or not.
///
/// # Safety
///
/// The context is current, and has [`Cap::FlipY`].
pub(crate) unsafe fn set_flip_y(context: &mullion_winsys::Context, caps: &Caps, is_flipped: bool) {
    // The generator's registry is older than the extension's own name for the function.
    let is_core = caps.version >= if caps.desktop { 43 } else { 31 };
    let name = if is_core { "glFramebufferParameteri" } else { "glFramebufferParameteriMESA" };
    // SAFETY: the address is null or that of the function, whose type this is.
    let set: Option<extern "system" fn(u32, u32, i32)> =
        unsafe { std::mem::transmute(context.get_proc_address(name)) };
    if let Some(set) = set {
        set(gl::FRAMEBUFFER, gl::FRAMEBUFFER_FLIP_Y_MESA, is_flipped.into());
    }
}
