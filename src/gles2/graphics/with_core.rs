//! A `Graphics3D` together with the drawing core: its offscreens and its textures.

use super::lifecycle::{Graphics3D, Graphics3DBuilder, Origin};
use crate::{
    context::Context,
    framebuffer::Offscreen,
    gles2::{
        bridge::{Bridge, NOT_PUSHED},
        device::ContextFactory,
        objects::Texture,
        types::Error,
    },
    texture,
};

const NOT_SHARED: Error = Error::Invalid("build the context with share_with_core first");

impl Graphics3DBuilder {
    /// Lives on the renderer of a drawing-core context, and can use its offscreens and textures.
    pub fn share_with_core(mut self, core: &Context) -> Self {
        let factory = ContextFactory::new(core.renderer().clone(), Some(core.gl_context().clone()));
        self.origin = Origin::Group(factory, Some(core.clone()));
        self
    }
}

/// # With the drawing core
///
/// These need [`Graphics3DBuilder::share_with_core`]. Each side has its own GL context, so neither disturbs
/// the other's state.
impl Graphics3D {
    fn bridge(&self) -> Result<&Bridge, Error> {
        self.bridge.as_ref().ok_or(NOT_SHARED)
    }

    /// Makes two offscreens, usually the same one, stand for framebuffer 0 until [`pop`](Self::pop).
    ///
    /// They start with the core's pictures, right side up, and the viewport and scissor box are set
    /// to cover `write`. Depth and stencil are as this context's attributes ask, not the
    /// offscreen's, and there is no antialiasing.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the context is already pushed, or for an offscreen of another core
    /// context, or if `write` is multisampled or either is sRGB. A [`Fault`](crate::gles2::Fault), or the core's failure.
    #[doc(alias = "cogl_push_gles2_context")]
    pub fn push(&mut self, read: &Offscreen, write: &Offscreen) -> Result<(), Error> {
        let bridge = self.bridge.as_mut().ok_or(NOT_SHARED)?;
        bridge.push(&mut self.context.state().borrow_mut(), self.wanted, [read, write])
    }

    /// Gives the picture to the offscreen. The drawing buffer stands for framebuffer 0 again, with
    /// the viewport and scissor box set to cover it.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the context is not pushed. A [`Fault`](crate::gles2::Fault), or the core's failure.
    #[doc(alias = "cogl_pop_gles2_context")]
    pub fn pop(&mut self) -> Result<(), Error> {
        let state = &mut *self.context.state().borrow_mut();
        state.enter_or_fail()?;
        self.bridge.as_mut().ok_or(NOT_PUSHED)?.pop(state)
    }

    /// Lets shaders sample a texture of the core, with no copy. Its top row is at t = 0, as that of
    /// any uploaded picture is. It has one level, starts linear and clamped, and is read-only.
    ///
    /// What the core has drawn in it is sure to show after this call, and after each push.
    ///
    /// # Errors
    ///
    /// For a texture that is a part of another, sliced, 3D, without colour or of another core context.
    #[doc(alias = "cogl_gles2_texture_get_handle")]
    pub fn import_texture(&self, texture: &texture::Texture) -> Result<Texture, Error> {
        self.bridge()?.import(&self.context.state().borrow(), texture)
    }

    /// Copies level 0 of a 2D texture into a new texture of the core, without leaving the GPU.
    ///
    /// Set `flip` for a texture that GL drew in, or that was uploaded bottom row first. To draw
    /// into a core texture again and again, [`push`](Self::push) onto an offscreen instead.
    ///
    /// # Errors
    ///
    /// [`Error::Call`] for a deleted or foreign texture, and [`Error::Invalid`] for one with no
    /// image or with depths, floats or sRGB. A [`Fault`](crate::gles2::Fault), or the core's failure.
    #[doc(alias = "cogl_gles2_texture_2d_new_from_handle")]
    pub fn export_texture(&self, texture: &Texture, flip: bool) -> Result<texture::Texture, Error> {
        self.bridge()?.export(&self.context.state().borrow(), texture, flip)
    }
}
