//! What can be drawn to: a window, a pbuffer, or a framebuffer object around a texture.

use std::{
    cell::{Cell, RefCell},
    rc::{Rc, Weak},
};

use super::{
    Gpu, Session, Silhouette, Storage,
    binding::{Gl, gl},
    caps::Cap,
    gpu::Garbage,
};
use crate::{
    Buffers, Components, Error, Region, Result,
    math::RegionExt,
    winsys::{self, Config},
};

/// A framebuffer object and its renderbuffers.
pub(super) struct Attachments {
    gpu: Rc<Gpu>,
    pub name: u32,
    renderbuffers: Vec<u32>,
}

impl Drop for Attachments {
    fn drop(&mut self) {
        self.gpu.discard(Garbage::Framebuffer(self.name));
        self.renderbuffers.iter().for_each(|name| self.gpu.discard(Garbage::Renderbuffer(*name)));
    }
}

const ANCILLARIES: [u32; 2] = [gl::DEPTH_ATTACHMENT, gl::STENCIL_ATTACHMENT];

/// A depth and a stencil buffer that the driver refuses together, as ES 2.0 lets it.
struct Turns {
    renderbuffers: [u32; 2],
    stencils_turn: Cell<bool>,
}

pub(crate) struct TextureTarget {
    pub color: Rc<Storage>,
    pub depth: Option<Rc<Storage>>,
    config: Config,
    /// Around the texture.
    plain: Attachments,
    /// What is drawn to instead, and later resolved into the texture.
    multisampled: Option<Attachments>,
    turns: Option<Turns>,
    /// The version of the texture that `multisampled` started from.
    loaded: Cell<Option<u64>>,
}

pub(crate) enum Surface {
    Window(Rc<winsys::Window>),
    Pbuffer(Rc<RefCell<winsys::Pbuffer>>),
    Texture(TextureTarget),
}

pub(crate) struct Target {
    pub surface: Surface,
    /// The clip that the stencil buffer holds.
    pub(super) stencil: RefCell<Weak<Silhouette>>,
}

impl Target {
    pub fn new(surface: Surface) -> Rc<Self> {
        Rc::new(Self { surface, stencil: RefCell::default() })
    }

    #[inline]
    pub fn size(&self) -> (u32, u32) {
        match &self.surface {
            Surface::Window(window) => window.size(),
            Surface::Pbuffer(pbuffer) => pbuffer.borrow().size(),
            Surface::Texture(texture) => texture.color.size,
        }
    }

    pub fn config(&self) -> Config {
        match &self.surface {
            Surface::Window(window) => window.config(),
            Surface::Pbuffer(pbuffer) => pbuffer.borrow().config(),
            Surface::Texture(texture) => texture.config,
        }
    }

    pub fn texture(&self) -> Option<&TextureTarget> {
        match &self.surface {
            Surface::Texture(texture) => Some(texture),
            _ => None,
        }
    }

    /// Whether GL's row 0 is the top. Textures keep their top row first, so they are drawn to
    /// upside down.
    pub fn is_mirrored(&self) -> bool {
        self.texture().is_some()
    }

    pub fn draws_to(&self, storage: &Storage) -> bool {
        let is_it = |other: &Rc<Storage>| other.name == storage.name;
        self.texture().is_some_and(|own| is_it(&own.color) || own.depth.as_ref().is_some_and(is_it))
    }

    /// Whether it has a depth and a stencil buffer, but never both at once.
    pub fn takes_turns(&self) -> bool {
        self.texture().is_some_and(|own| own.turns.is_some())
    }

    /// Notes that the stencil buffer no longer holds a clip.
    pub fn forget_stencil(&self) {
        self.stencil.take();
    }

    /// A region in GL's coordinates.
    pub(super) fn orient(&self, region: Region) -> Region {
        if self.is_mirrored() { region } else { region.flipped(self.size().1) }
    }
}

impl Session<'_> {
    /// A bound framebuffer object that has `color`, or one of its images, and nothing else.
    pub(super) fn attach_color(&mut self, color: &Storage) -> Attachments {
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
        samples: u32,
        format: u32,
        points: &[u32],
    ) -> Result<u32> {
        let (kind, name) = (gl::RENDERBUFFER, self.generate(Gl::GenRenderbuffers));
        let (width, height) = (width as i32, height as i32);
        to.renderbuffers.push(name);
        call!(self, BindRenderbuffer(kind, name));
        match samples as i32 {
            0 => call!(self, RenderbufferStorage(kind, format, width, height)),
            n => call!(self, RenderbufferStorageMultisampleANGLE(kind, n, format, width, height)),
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
        samples: u32,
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

    /// A target around `color`, with a clear depth buffer or texture if `ancillaries` says so.
    pub fn create_target(
        &mut self,
        color: Rc<Storage>,
        depth: Option<Rc<Storage>>,
        samples: u32,
        ancillaries: bool,
    ) -> Result<Rc<Target>> {
        const RG8: u32 = 0x822b;
        let mut plain = self.attach_color(&color);
        let mut multisampled = (samples > 0).then(|| self.create_attachments());
        let drawn = multisampled.as_mut().unwrap_or(&mut plain);
        if samples > 0 {
            let format = match color.components {
                Components::Rg => RG8,
                Components::Rgb => gl::RGB8_OES,
                _ => gl::RGBA8_OES,
            };
            self.attach_renderbuffer(drawn, color.size, samples, format, &[gl::COLOR_ATTACHMENT0])?;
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
        if turns.is_some() {
            config.stencil = 8;
        }
        self.set_scissor(None);
        self.set_depth_write(true);
        call!(self, Clear(gl::DEPTH_BUFFER_BIT));
        let loaded = Cell::new(None);
        let texture = TextureTarget { color, depth, config, plain, multisampled, turns, loaded };
        Ok(Target::new(Surface::Texture(texture)))
    }

    /// Binds a target that is about to be drawn to.
    pub fn bind_for_drawing(&mut self, target: &Rc<Target>) -> Result<()> {
        let name = match &target.surface {
            Surface::Window(window) => window.make_current().map(|()| 0),
            Surface::Pbuffer(pbuffer) => {
                let pbuffer = pbuffer.borrow();
                pbuffer.make_current().map(|()| pbuffer.draw_framebuffer())
            }
            Surface::Texture(texture) => return self.bind_texture_target(target, texture),
        };
        let name = name.map_err(|error| self.gpu.note(error))?;
        self.private.cache.forget_rectangles();
        call!(self, BindFramebuffer(gl::FRAMEBUFFER, name));
        Ok(())
    }

    fn bind_texture_target(&mut self, target: &Rc<Target>, own: &TextureTarget) -> Result<()> {
        let TextureTarget { color, plain, multisampled, loaded, .. } = own;
        if !color.unresolved.borrow().ptr_eq(&Rc::downgrade(target)) {
            self.refresh(color, false)?;
        }
        self.private.cache.forget_rectangles();
        call!(self, BindFramebuffer(gl::FRAMEBUFFER, multisampled.as_ref().unwrap_or(plain).name));
        if multisampled.is_some() {
            if loaded.get() != Some(color.version.get()) {
                self.paint_with(color, 0)?;
            }
            color.unresolved.replace(Rc::downgrade(target));
        }
        color.touch();
        loaded.set(Some(color.version.get()));
        Ok(())
    }

    /// Binds a target's single-sampled pixels for reading. They last until the session ends.
    pub(super) fn bind_for_reading(
        &mut self,
        target: &Target,
        buffer: winsys::Buffer,
    ) -> Result<()> {
        let name = match &target.surface {
            Surface::Window(window) => window.make_current().map(|()| 0),
            Surface::Pbuffer(pbuffer) => pbuffer.borrow().read_framebuffer(buffer),
            Surface::Texture(texture) => {
                self.refresh(&texture.color, false)?;
                Ok(texture.plain.name)
            }
        };
        let name = name.map_err(|error| self.gpu.note(error))?;
        call!(self, BindFramebuffer(gl::FRAMEBUFFER, name));

        // `glReadPixels` should resolve the window system's samples, but llvmpipe takes the first.
        // A resolving blit needs equal formats, which we can name for eight bits a channel.
        let Config { samples, red, alpha, .. } = target.config();
        if name == 0 && samples > 0 && red == 8 && self.has(Cap::Blit) {
            let components = if alpha > 0 { Components::Rgba } else { Components::Rgb };
            let resolved = self.create_storage(target.size(), None, components)?;
            let resolved = self.attach_color(&resolved).name;
            self.blit(0, resolved, Region::of_size(target.size()));
            let refused = call!(self, GetError()) != gl::NO_ERROR;
            call!(self, BindFramebuffer(gl::FRAMEBUFFER, if refused { 0 } else { resolved }));
        }
        Ok(())
    }

    fn blit(&mut self, from: u32, to: u32, area: Region) {
        let (x, y) = (area.x, area.y);
        let (right, bottom) = (area.right_edge() as i32, area.bottom_edge() as i32);
        self.set_scissor(None);
        call!(self, BindFramebuffer(gl::READ_FRAMEBUFFER_ANGLE, from));
        call!(self, BindFramebuffer(gl::DRAW_FRAMEBUFFER_ANGLE, to));
        let (mask, filter) = (gl::COLOR_BUFFER_BIT, gl::NEAREST);
        call!(self, BlitFramebufferANGLE(x, y, right, bottom, x, y, right, bottom, mask, filter));
    }

    /// Averages a region's samples into the texture, which then counts as up to date.
    pub fn resolve(&mut self, target: &Target, region: Region) {
        let Some(own @ TextureTarget { multisampled: Some(samples), .. }) = target.texture() else {
            return;
        };
        // The samples are older than the texture if that has been written to since.
        if own.loaded.get() != Some(own.color.version.get()) {
            return;
        }
        own.color.unresolved.take();
        own.color.touch();
        own.loaded.set(Some(own.color.version.get()));
        self.blit(samples.name, own.plain.name, region.within(Region::of_size(own.color.size)));
    }

    /// Tells the driver that the bound target's depth or stencil need not be kept.
    pub fn discard(&mut self, target: &Target, buffers: Buffers) {
        target.forget_stencil();
        let names = match self.integer(gl::FRAMEBUFFER_BINDING) {
            0 => [gl::DEPTH_EXT, gl::STENCIL_EXT],
            _ => ANCILLARIES,
        };
        for (buffer, name) in [Buffers::DEPTH, Buffers::STENCIL].into_iter().zip(names) {
            if buffers.contains(buffer) && self.has(Cap::Discard) {
                // SAFETY: GL reads the one name, and the driver has the function.
                unsafe { self.gl.DiscardFramebufferEXT(gl::FRAMEBUFFER, 1, &name) };
            }
        }
    }

    /// Fills a new depth texture with the far depth. ES cannot upload one.
    pub fn clear_depths(&mut self, depths: &Rc<Storage>) -> Result<()> {
        let color = self.create_storage(depths.size, None, Components::Rgba)?;
        self.create_target(color, Some(depths.clone()), 0, false).map(drop)
    }
}
