//! A GLES2 context with no validation, for code that calls GL itself.

use std::{ffi::c_void, fmt, rc::Rc};

use super::offscreens::FlippedCopies;
use crate::{
    context::Context,
    driver::{binding::gl, caps::Cap, executor::Command},
    framebuffer::Offscreen,
    gles2::{
        device::{Device, Namespace},
        types::{Attribute, Attributes, Error},
    },
};

/// A GL context of its own that shares textures with the drawing core and draws on its offscreens,
/// through the driver's own functions.
///
/// Between [`push`](Self::push) and [`pop`](Self::pop), bind [`write_framebuffer`](Self::write_framebuffer)
/// wherever GL code would bind 0, and [`read_framebuffer`](Self::read_framebuffer) around reads from 0.
/// Textures pass by name, through [`Texture::gl_name`](crate::Texture::gl_name) and
/// [`Texture::from_gl_name`](crate::Texture::from_gl_name).
///
/// ```
/// use mullion::{Context, Offscreen, Texture, gles2::RawContext};
///
/// let core = Context::new()?;
/// let offscreen = Offscreen::new(&Texture::new(&core, 64, 64)?)?;
/// let mut raw = RawContext::new(&core)?;
/// raw.push(&offscreen, &offscreen)?;
/// assert!(!raw.get_proc_address("glClear").is_null());
/// raw.pop()?;
/// # Ok::<(), mullion::gles2::Error>(())
/// ```
#[doc(alias = "CoglGLES2Context")]
pub struct RawContext {
    copies: FlippedCopies,
    names: Rc<Namespace>,
    /// The framebuffers that stood for 0 at the last push, if there was one.
    last: Option<[u32; 2]>,
    device: Device,
    core: Context,
}

impl RawContext {
    /// Makes a context in GL's initial state.
    ///
    /// # Errors
    ///
    /// The window system's refusal.
    #[doc(alias = "cogl_gles2_context_new")]
    pub fn new(core: &Context) -> Result<Self, Error> {
        let device = Device::new(core.renderer(), Default::default(), Some(core.gl_context()))?;
        Ok(Self {
            copies: FlippedCopies::default(),
            names: Rc::default(),
            last: None,
            device,
            core: core.clone(),
        })
    }

    /// The address of a GL function, or null.
    #[doc(alias("cogl_gles2_context_get_vtable", "cogl_gles2_get_current_vtable"))]
    pub fn get_proc_address(&self, name: &str) -> *const c_void {
        self.device.context.get_proc_address(name)
    }

    /// Makes the context current again, after the core or another context has been used.
    ///
    /// # Errors
    ///
    /// As [`winsys::Context::make_current`](crate::winsys::Context::make_current).
    pub fn make_current(&self) -> Result<(), Error> {
        self.device.context.make_current()?;
        self.device.submit();
        Ok(())
    }

    /// Makes the context current, with the pictures of two offscreens in framebuffers of its own.
    ///
    /// Unless a framebuffer of the program's is bound, this binds the one for writing. It has depth
    /// and, where the driver can, stencil, both undefined at first. The first push also sets the
    /// viewport and the scissor box. A push at a new size drops GL's unread errors.
    ///
    /// # Errors
    ///
    /// As [`Graphics3D::push`](crate::gles2::Graphics3D::push).
    #[doc(alias = "cogl_push_gles2_context")]
    pub fn push(&mut self, read: &Offscreen, write: &Offscreen) -> Result<(), Error> {
        self.make_current()?;
        let device = &self.device;
        let [framebuffer, renderbuffer, texture] =
            [gl::FRAMEBUFFER_BINDING, gl::RENDERBUFFER_BINDING, gl::TEXTURE_BINDING_2D]
                .map(|name| device.integer(name));
        let stencil = u32::from(device.caps.has(Cap::PackedDepthStencil));
        let wanted = Attributes::default()
            .with(Attribute::DepthSize, 16)
            .with(Attribute::StencilSize, stencil);
        let prepared = self.copies.prepare(device, &self.names, wanted, [read, write]);
        device.send(Command::BindFramebuffer(gl::FRAMEBUFFER, framebuffer));
        device.send(Command::BindRenderbuffer(gl::RENDERBUFFER, renderbuffer));
        device.send(Command::BindTexture(gl::TEXTURE_2D, texture));
        device.collect(&self.names);
        device.submit();
        prepared?;

        self.copies.fill(&self.core, device, [read, write])?;
        let last = self.last.replace([self.read_framebuffer(), self.write_framebuffer()]);
        if framebuffer == 0 || last.is_some_and(|ours| ours.contains(&framebuffer)) {
            device.send(Command::BindFramebuffer(gl::FRAMEBUFFER, self.write_framebuffer()));
        }
        if last.is_none() {
            device.cover((write.width(), write.height()));
        }
        self.make_current()
    }

    /// Gives the picture to the write offscreen, right side up. All that this context has done to
    /// textures then shows in the core. The context is no longer current.
    ///
    /// # Errors
    ///
    /// As [`Graphics3D::pop`](crate::gles2::Graphics3D::pop).
    #[doc(alias = "cogl_pop_gles2_context")]
    pub fn pop(&mut self) -> Result<(), Error> {
        self.copies.pop(&self.device)
    }

    /// The framebuffer that stands for 0 in draws, or 0 if the context is not pushed.
    pub fn write_framebuffer(&self) -> u32 {
        self.copies.in_use().map_or(0, |[write, _]| write.framebuffer())
    }

    /// The framebuffer that stands for 0 in reads, or 0 if the context is not pushed.
    pub fn read_framebuffer(&self) -> u32 {
        self.copies.in_use().map_or(0, |[_, read]| read.framebuffer())
    }
}

impl Drop for RawContext {
    fn drop(&mut self) {
        self.device.abandon(&self.names);
    }
}

impl fmt::Debug for RawContext {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("RawContext").field("core", &self.core).finish_non_exhaustive()
    }
}
