//! Framebuffer objects around textures, with their samples, depth and stencil.

use std::{cell::Cell, rc::Rc};

use mullion_winsys::Config;

use super::{
    Gpu, Session, Storage, Surface, Target,
    ancillary::Depths,
    binding::{Gl, gl},
    caps::Cap,
    gpu::Garbage,
};
use crate::{
    error::{Error, Result},
    state::{Buffers, Components},
};

/// A framebuffer object and its renderbuffers.
pub(super) struct Attachments {
    pub gpu: Rc<Gpu>,
    pub name: u32,
    renderbuffers: Vec<u32>,
}

impl Drop for Attachments {
    fn drop(&mut self) {
        self.gpu.discard(Garbage::Framebuffer(self.name));
        self.renderbuffers.iter().for_each(|name| self.gpu.discard(Garbage::Renderbuffer(*name)));
    }
}

pub(super) const ANCILLARIES: [u32; 2] = [gl::DEPTH_ATTACHMENT, gl::STENCIL_ATTACHMENT];

/// Where a texture target keeps its samples, and how many it has in a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Samples {
    One,
    /// In renderbuffers, which we fill from the texture and resolve into it.
    Stored(i32),
    /// In the GPU's tile memory for the length of a pass. The driver fills and resolves them.
    Transient(i32),
}

/// A depth and a stencil buffer that the driver refuses together, as ES 2.0 lets it.
pub(super) struct Turns {
    renderbuffers: [u32; 2],
    stencils_turn: Cell<bool>,
}

pub(crate) struct TextureTarget {
    pub color: Rc<Storage>,
    pub depth: Option<Rc<Storage>>,
    pub(super) config: Config,
    /// Around the texture.
    pub(super) plain: Attachments,
    /// What is drawn to instead, and later resolved into the texture.
    pub(super) multisampled: Option<Attachments>,
    pub(super) samples: Samples,
    pub(super) turns: Option<Turns>,
    /// The version of the texture that `multisampled` started from.
    pub(super) loaded: Cell<Option<u64>>,
}

impl Session<'_> {
    /// A bound framebuffer object that has `color`, or one of its images, and nothing else.
    pub(super) fn attach_color(&mut self, color: &Storage) -> Attachments {
        self.end_pass();
        let attachments = self.create_attachments();
        let (framebuffer, point, target) =
            (gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, color.gl_target());
        match color.depth {
            None => call!(self, FramebufferTexture2D(framebuffer, point, target, color.name, 0)),
            Some(_) => {
                call!(self, FramebufferTexture3DOES(framebuffer, point, target, color.name, 0, 0))
            }
        }
        attachments
    }

    fn create_attachments(&mut self) -> Attachments {
        let name = self.generate(Gl::GenFramebuffers);
        call!(self, BindFramebuffer(gl::FRAMEBUFFER, name));
        Attachments { gpu: self.gpu.clone(), name, renderbuffers: Vec::new() }
    }

    fn attach_renderbuffer(
        &mut self,
        to: &mut Attachments,
        (width, height): (u32, u32),
        samples: Samples,
        format: u32,
        points: &[u32],
    ) -> Result<u32> {
        let (kind, name) = (gl::RENDERBUFFER, self.generate(Gl::GenRenderbuffers));
        let (width, height) = (width as i32, height as i32);
        to.renderbuffers.push(name);
        call!(self, BindRenderbuffer(kind, name));
        match samples {
            Samples::One => call!(self, RenderbufferStorage(kind, format, width, height)),
            Samples::Stored(n) => {
                call!(self, RenderbufferStorageMultisampleANGLE(kind, n, format, width, height))
            }
            Samples::Transient(n) => {
                call!(self, RenderbufferStorageMultisampleEXT(kind, n, format, width, height))
            }
        }
        self.check_allocation("an offscreen framebuffer")?;
        for point in points {
            call!(self, FramebufferRenderbuffer(gl::FRAMEBUFFER, *point, kind, name));
        }
        Ok(name)
    }

    pub(super) fn is_complete(&mut self) -> bool {
        call!(self, CheckFramebufferStatus(gl::FRAMEBUFFER)) == gl::FRAMEBUFFER_COMPLETE
    }

    /// Adds depth and stencil to the bound framebuffer, or depth alone if they must take turns.
    fn attach_ancillaries(
        &mut self,
        to: &mut Attachments,
        size: (u32, u32),
        samples: Samples,
    ) -> Result<Option<Turns>> {
        if self.has(Cap::PackedDepthStencil) {
            self.attach_renderbuffer(to, size, samples, gl::DEPTH24_STENCIL8_OES, &ANCILLARIES)?;
            return Ok(None);
        }
        let format =
            if self.has(Cap::Depth24) { gl::DEPTH_COMPONENT24_OES } else { gl::DEPTH_COMPONENT16 };
        let depth = self.attach_renderbuffer(to, size, samples, format, &ANCILLARIES[..1])?;
        let stencil =
            self.attach_renderbuffer(to, size, samples, gl::STENCIL_INDEX8, &ANCILLARIES[1..])?;
        if self.is_complete() {
            return Ok(None);
        }
        let turns = Turns { renderbuffers: [depth, stencil], stencils_turn: Cell::new(true) };
        self.attach_in_turn(&turns, false);
        Ok(Some(turns))
    }

    fn attach_in_turn(&mut self, turns: &Turns, stencil: bool) {
        if turns.stencils_turn.replace(stencil) != stencil {
            for (which, point) in ANCILLARIES.into_iter().enumerate() {
                let name =
                    if which == usize::from(stencil) { turns.renderbuffers[which] } else { 0 };
                call!(
                    self,
                    FramebufferRenderbuffer(gl::FRAMEBUFFER, point, gl::RENDERBUFFER, name)
                );
            }
        }
    }

    /// Gives the bound target its stencil buffer or its depth buffer, if it cannot have both.
    pub(super) fn take_turn(&mut self, target: &Target, stencil: bool) {
        if let Some(TextureTarget { turns: Some(turns), .. }) = target.texture() {
            self.attach_in_turn(turns, stencil);
        }
    }

    /// Transient samples are the last resort: their depths last for one pass, and Zink does not
    /// average them.
    fn place_samples(&self, count: u32, color: &Storage) -> Result<Samples> {
        if count == 0 {
            Ok(Samples::One)
        } else if count <= self.gpu.caps.renderbuffer_samples {
            Ok(Samples::Stored(count as i32))
        } else if self.has(Cap::MultisampledTexture) && color.depth.is_none() {
            // Lima rounds a renderbuffer's count up to one that it has, but not a texture's.
            let usual = count.next_power_of_two().max(4);
            Ok(Samples::Transient(usual.min(self.gpu.caps.limits.samples) as i32))
        } else {
            Err(Error::invalid("this driver cannot draw to a volume with several samples"))
        }
    }

    /// A target around `color`, with a clear depth buffer or texture if `ancillaries` says so.
    pub fn create_target(
        &mut self,
        color: Rc<Storage>,
        depth: Option<Rc<Storage>>,
        samples: u32,
        ancillaries: bool,
    ) -> Result<Rc<Target>> {
        const RG8: u32 = 0x822b;
        color.check_writable()?;
        let samples = self.place_samples(samples, &color)?;
        let mut plain = self.attach_color(&color);
        let mut multisampled = (samples != Samples::One).then(|| self.create_attachments());
        let (drawn, point) = (multisampled.as_mut().unwrap_or(&mut plain), gl::COLOR_ATTACHMENT0);
        match samples {
            Samples::One => {}
            Samples::Stored(_) => {
                let format = match color.components {
                    _ if color.srgb => gl::SRGB8_ALPHA8_EXT,
                    Components::Rg => RG8,
                    Components::Rgb => gl::RGB8_OES,
                    _ => gl::RGBA8_OES,
                };
                self.attach_renderbuffer(drawn, color.size, samples, format, &[point])?;
            }
            Samples::Transient(n) => {
                let (to, kind) = (gl::FRAMEBUFFER, gl::TEXTURE_2D);
                call!(self, FramebufferTexture2DMultisampleEXT(to, point, kind, color.name, 0, n));
                self.check_errors("an offscreen framebuffer")?;
            }
        }
        let mut turns = None;
        if let Some(depth) = &depth {
            for point in
                ANCILLARIES.into_iter().take(1 + usize::from(self.has(Cap::PackedDepthStencil)))
            {
                call!(
                    self,
                    FramebufferTexture2D(gl::FRAMEBUFFER, point, gl::TEXTURE_2D, depth.name, 0)
                );
            }
        } else if ancillaries {
            turns = self.attach_ancillaries(drawn, color.size, samples)?;
        }
        if color.components == Components::Alpha || !self.is_complete() {
            let components = color.components;
            return Err(Error::Invalid(format!("a texture of {components:?} cannot be drawn to")));
        }
        let mut config = Config::default();
        [config.red, config.green, config.blue, config.alpha] =
            [gl::RED_BITS, gl::GREEN_BITS, gl::BLUE_BITS, gl::ALPHA_BITS].map(|n| self.integer(n));
        [config.depth, config.stencil, config.samples] =
            [gl::DEPTH_BITS, gl::STENCIL_BITS, gl::SAMPLES].map(|name| self.integer(name));
        config.srgb = color.srgb;
        if turns.is_some() {
            config.stencil = 8;
        }
        // Depths in a texture can be sampled. Others are filled when they are first used.
        let is_lazy = (self.gpu.quirks.tiled || self.gpu.quirks.lazy_depths) && depth.is_none();
        if !is_lazy {
            self.set_scissor(None);
            self.clear_with_gl(Buffers::DEPTH);
        }
        let loaded = Cell::new(None);
        let texture =
            TextureTarget { color, depth, config, plain, multisampled, samples, turns, loaded };
        let target = Target::new(Surface::Texture(texture));
        target.depths.set(if is_lazy { Depths::Discarded } else { Depths::Far });
        Ok(target)
    }

    /// Fills a new depth texture with the far depth. ES cannot upload one.
    pub fn clear_depths(&mut self, depths: &Rc<Storage>) -> Result<()> {
        let color = self.create_storage(depths.size, None, Components::Rgba)?;
        self.create_target(color, Some(depths.clone()), 0, false).map(drop)
    }
}
