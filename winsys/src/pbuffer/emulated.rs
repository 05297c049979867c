//! A pbuffer made of framebuffer objects, with nothing beyond ES 2.0 unless the config needs it.
//!
//! The caller caches GL state, so all but the framebuffer binding is left as it was found.

use std::ptr;

use super::Buffer;
use crate::gl::{self, Gl, types::GLenum};
use crate::{Config, Context, Error, Result};

/// Whether some driver could emulate `config`.
pub(crate) fn can_emulate(config: &Config) -> bool {
    let colour = (config.red, config.green, config.blue, config.alpha);
    matches!(colour, (8, 8, 8, 0 | 8) | (5, 6, 5, 0)) && config.depth <= 24 && config.stencil <= 8
}

/// What keeps this driver from emulating `config`, if anything.
pub(super) fn obstacle(gl: &Gl, config: &Config) -> Option<&'static str> {
    if !can_emulate(config) {
        Some("framebuffer objects have no such format")
    } else if config.samples > gl.max_samples || (config.samples > 0 && !gl.rgb8) {
        Some("the driver's framebuffer objects cannot have that many samples")
    } else if config.srgb && !(gl.srgb && config.alpha == 8) {
        Some("sRGB framebuffer objects need alpha and GL_EXT_sRGB")
    } else if config.depth > 16 && !gl.depth24 && config.stencil == 0 {
        Some("the driver's framebuffer objects have only 16 bits of depth")
    } else {
        None
    }
}

/// GL objects to delete together.
#[derive(Default)]
pub(crate) struct Objects {
    framebuffers: Vec<u32>,
    renderbuffers: Vec<u32>,
    textures: Vec<u32>,
}

impl Objects {
    /// # Safety
    ///
    /// The context of `gl` is current.
    pub(crate) unsafe fn delete(&self, gl: &Gl) {
        let Self { framebuffers, renderbuffers, textures } = self;
        // SAFETY: each count is the length of its list.
        unsafe {
            gl.call.DeleteFramebuffers(framebuffers.len() as i32, framebuffers.as_ptr());
            gl.call.DeleteRenderbuffers(renderbuffers.len() as i32, renderbuffers.as_ptr());
            gl.call.DeleteTextures(textures.len() as i32, textures.as_ptr());
        }
    }
}

#[derive(Clone, Copy)]
enum Image {
    Renderbuffer(u32),
    /// Plain ES 2.0 has 8 bits a channel only in textures.
    Texture(u32),
}

#[derive(Clone, Copy)]
struct Target {
    framebuffer: u32,
    colour: Image,
}

pub(super) struct Emulated {
    back: Target,
    /// Where a multisampled back buffer is resolved for reading.
    resolved: Option<Target>,
    front: Option<Target>,
    storage: Storage,
}

/// Makes GL objects of one size, and owns them.
struct Storage {
    objects: Objects,
    size: (i32, i32),
    context: Context,
}

impl Emulated {
    /// Also gives the config as it turned out.
    pub(super) fn new(
        context: &Context,
        mut config: Config,
        (width, height): (u32, u32),
        double_buffered: bool,
    ) -> Result<(Self, Config)> {
        let gl = &*context.gl()?;
        if let Some(reason) = obstacle(gl, &config) {
            return Err(Error::BadMatch(format!("cannot emulate a pbuffer of {config}: {reason}")));
        }
        let size = (width.cast_signed(), height.cast_signed());
        let mut storage = Storage { objects: Objects::default(), size, context: context.clone() };
        let no_memory = Error::BadAlloc { width, height };

        let mut extra = |wanted: bool| match wanted {
            true => storage.target(gl, &config, 0).map(Some).ok_or(no_memory.clone()),
            false => Ok(None),
        };
        let (front, resolved) = (extra(double_buffered)?, extra(config.samples > 0)?);
        let back = storage.target(gl, &config, config.samples).ok_or(no_memory.clone())?;
        (config.depth, config.stencil) = storage.depth_and_stencil(gl, &config).ok_or(no_memory)?;
        Ok((Self { back, resolved, front, storage }, config))
    }

    pub(super) fn draw_framebuffer(&self) -> u32 {
        self.back.framebuffer
    }

    pub(super) fn read_framebuffer(&self, buffer: Buffer) -> Result<u32> {
        match (buffer, self.front, self.resolved) {
            (Buffer::Front, Some(front), _) => Ok(front.framebuffer),
            (.., Some(resolved)) => self.resolve_into(resolved).map(|()| resolved.framebuffer),
            _ => Ok(self.back.framebuffer),
        }
    }

    pub(super) fn swap(&mut self) -> Result<()> {
        match &mut self.front {
            None => Ok(()),
            Some(front) if self.resolved.is_none() => {
                // The images change places, so that the framebuffers keep their names.
                std::mem::swap(&mut front.colour, &mut self.back.colour);
                let gl = &*self.storage.context.gl()?;
                front.assemble(gl);
                self.back.assemble(gl);
                Ok(())
            }
            &mut Some(front) => self.resolve_into(front),
        }
    }

    fn resolve_into(&self, target: Target) -> Result<()> {
        let gl = &self.storage.context.gl()?.call;
        let (w, h) = self.storage.size;
        // SAFETY: the context is current, and a multisampled pbuffer exists only with the blit.
        unsafe {
            let scissored = gl.IsEnabled(gl::SCISSOR_TEST) == gl::TRUE;
            gl.Disable(gl::SCISSOR_TEST);
            gl.BindFramebuffer(gl::READ_FRAMEBUFFER, self.back.framebuffer);
            gl.BindFramebuffer(gl::DRAW_FRAMEBUFFER, target.framebuffer);
            gl.BlitFramebuffer(0, 0, w, h, 0, 0, w, h, gl::COLOR_BUFFER_BIT, gl::NEAREST);
            gl.BindFramebuffer(gl::FRAMEBUFFER, self.back.framebuffer);
            if scissored {
                gl.Enable(gl::SCISSOR_TEST);
            }
        }
        Ok(())
    }
}

impl Target {
    /// Binds the framebuffer and attaches its colour image.
    fn assemble(self, gl: &Gl) {
        // SAFETY: the context is current, and the call takes no pointer.
        unsafe { gl.call.BindFramebuffer(gl::FRAMEBUFFER, self.framebuffer) };
        self.colour.attach(gl, gl::COLOR_ATTACHMENT0);
    }
}

impl Image {
    fn attach(self, gl: &Gl, point: GLenum) {
        // SAFETY: the context is current, and the calls take no pointer.
        unsafe {
            match self {
                Self::Renderbuffer(name) => {
                    gl.call.FramebufferRenderbuffer(gl::FRAMEBUFFER, point, gl::RENDERBUFFER, name);
                }
                Self::Texture(name) => {
                    gl.call.FramebufferTexture2D(gl::FRAMEBUFFER, point, gl::TEXTURE_2D, name, 0);
                }
            }
        }
    }
}

/// Whether the bound framebuffer can be drawn to. An image that got no memory leaves it incomplete,
/// so on success there is no need to take the caller's pending error with `glGetError`.
fn is_complete(gl: &Gl) -> bool {
    // SAFETY: the context is current, and the calls take no pointer.
    unsafe {
        let complete = gl.call.CheckFramebufferStatus(gl::FRAMEBUFFER) == gl::FRAMEBUFFER_COMPLETE;
        if !complete {
            gl.call.GetError();
        }
        complete
    }
}

impl Storage {
    /// Makes a framebuffer with a colour image, and leaves it bound.
    fn target(&mut self, gl: &Gl, config: &Config, samples: u32) -> Option<Target> {
        let colour = match (config.red, config.alpha) {
            (5, _) => self.renderbuffer(gl, gl::RGB565, samples),
            _ if config.srgb => self.renderbuffer(gl, gl::SRGB8_ALPHA8, samples),
            (_, 0) if gl.rgb8 => self.renderbuffer(gl, gl::RGB8, samples),
            _ if gl.rgb8 => self.renderbuffer(gl, gl::RGBA8, samples),
            (_, 0) => self.texture(gl, gl::RGB),
            _ => self.texture(gl, gl::RGBA),
        };
        let mut framebuffer = 0;
        // SAFETY: the context is current, and there is room for one name.
        unsafe { gl.call.GenFramebuffers(1, &mut framebuffer) };
        self.objects.framebuffers.push(framebuffer);
        let target = Target { framebuffer, colour };
        target.assemble(gl);
        is_complete(gl).then_some(target)
    }

    /// Adds depth and stencil to the bound framebuffer, and gives the bits of each.
    fn depth_and_stencil(&mut self, gl: &Gl, config: &Config) -> Option<(u32, u32)> {
        let both = config.depth > 0 && config.stencil > 0;
        if !(both && gl.packed_depth_stencil) {
            let (depth, format) = match config.depth > 16 && gl.depth24 {
                true => (24, gl::DEPTH_COMPONENT24),
                false => (config.depth.min(16), gl::DEPTH_COMPONENT16),
            };
            if depth > 0 {
                self.renderbuffer(gl, format, config.samples).attach(gl, gl::DEPTH_ATTACHMENT);
            }
            if config.stencil > 0 {
                let stencil = self.renderbuffer(gl, gl::STENCIL_INDEX8, config.samples);
                stencil.attach(gl, gl::STENCIL_ATTACHMENT);
            }
            if is_complete(gl) {
                return Some((depth, config.stencil));
            }
        }
        // ES 2.0 lets a driver refuse separate depth and stencil images, and Mesa does.
        (both && gl.packed_as_last_resort).then_some(())?;
        let packed = self.renderbuffer(gl, gl::DEPTH24_STENCIL8, config.samples);
        packed.attach(gl, gl::DEPTH_ATTACHMENT);
        packed.attach(gl, gl::STENCIL_ATTACHMENT);
        is_complete(gl).then_some((24, 8))
    }

    fn renderbuffer(&mut self, gl: &Gl, format: GLenum, samples: u32) -> Image {
        let (previous, (width, height)) = (gl.integer(gl::RENDERBUFFER_BINDING), self.size);
        let (gl, mut name) = (&gl.call, 0);
        // SAFETY: the context is current, there is room for one name, and `obstacle` lets samples
        // through only when the function for them is loaded.
        unsafe {
            gl.GenRenderbuffers(1, &mut name);
            gl.BindRenderbuffer(gl::RENDERBUFFER, name);
            match samples.cast_signed() {
                0 => gl.RenderbufferStorage(gl::RENDERBUFFER, format, width, height),
                n => gl.RenderbufferStorageMultisample(gl::RENDERBUFFER, n, format, width, height),
            }
            gl.BindRenderbuffer(gl::RENDERBUFFER, previous);
        }
        self.objects.renderbuffers.push(name);
        Image::Renderbuffer(name)
    }

    fn texture(&mut self, gl: &Gl, format: GLenum) -> Image {
        let (previous, (w, h)) = (gl.integer(gl::TEXTURE_BINDING_2D), self.size);
        let (gl, mut name, inner) = (&gl.call, 0, format.cast_signed());
        // SAFETY: the context is current, there is room for one name, and null uploads nothing.
        unsafe {
            gl.GenTextures(1, &mut name);
            gl.BindTexture(gl::TEXTURE_2D, name);
            gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, gl::NEAREST.cast_signed());
            gl.TexImage2D(
                gl::TEXTURE_2D,
                0,
                inner,
                w,
                h,
                0,
                format,
                gl::UNSIGNED_BYTE,
                ptr::null(),
            );
            gl.BindTexture(gl::TEXTURE_2D, previous);
        }
        self.objects.textures.push(name);
        Image::Texture(name)
    }
}

impl Drop for Storage {
    fn drop(&mut self) {
        self.context.discard(std::mem::take(&mut self.objects));
    }
}
