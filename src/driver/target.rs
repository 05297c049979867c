//! What can be drawn to: a window, a pbuffer, or a framebuffer object around a texture.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};

use mullion_winsys::{self as winsys, Config, Region};

use super::{
    Session, Storage,
    ancillary::Depths,
    attachments::{Samples, TextureTarget},
    binding::gl,
    caps::Cap,
};
use crate::{
    error::Result,
    math::RegionExt,
    state::{Buffers, Components},
};

pub(crate) enum Surface {
    Window(Rc<winsys::Window>),
    Pbuffer(Rc<RefCell<winsys::Pbuffer>>),
    Texture(TextureTarget),
}

pub(crate) struct Target {
    pub surface: Surface,
    /// The serial of the shape that the stencil buffer holds.
    pub(super) stencil: Cell<Option<u64>>,
    pub(super) depths: Cell<Depths>,
    /// Whether the open pass draws to it.
    pub in_pass: Cell<bool>,
}

impl Target {
    pub fn new(surface: Surface) -> Rc<Self> {
        let (stencil, in_pass) = Default::default();
        Rc::new(Self { surface, stencil, depths: Cell::new(Depths::Drawn), in_pass })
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

    /// Whether that is left to the vertex shader. If GL does it instead, it also mirrors its rule
    /// for a pixel's centre that lies exactly on an edge, so that all targets cover the same pixels.
    pub fn is_mirrored_by_shaders(&self) -> bool {
        self.texture().is_some_and(|own| !own.plain.gpu.caps.has(Cap::ClipControl))
    }

    /// What the vertex shader multiplies y by.
    pub fn flip(&self) -> f32 {
        if self.is_mirrored_by_shaders() { -1.0 } else { 1.0 }
    }

    /// The textures that it draws to.
    pub fn storages(&self) -> impl Iterator<Item = &Storage> {
        let own = self.texture().into_iter();
        own.flat_map(|own| [Some(&*own.color), own.depth.as_deref()]).flatten()
    }

    pub fn draws_to(&self, storage: &Storage) -> bool {
        self.storages().any(|own| own.name == storage.name)
    }

    /// Notes that it is given pixels which are all `opaque` or not, and perhaps in `every` place.
    pub fn note_alpha(&self, opaque: bool, every: bool) {
        if let Some(own) = self.texture() {
            // Samples reach the texture only where they are resolved.
            own.color.note_alpha(opaque, every && own.samples == Samples::One);
        }
    }

    /// Whether it has a depth and a stencil buffer, but never both at once.
    pub fn takes_turns(&self) -> bool {
        self.texture().is_some_and(|own| own.turns.is_some())
    }

    /// Whether it is one image of linear RGBA texels, with no samples and no texture of depths.
    pub fn is_plain_texture(&self) -> bool {
        self.texture().is_some_and(|TextureTarget { color, depth, samples, .. }| {
            (color.components, color.depth, *samples) == (Components::Rgba, None, Samples::One)
                && (depth.is_none() && !color.shared.get() && !color.srgb)
        })
    }

    /// Whether nothing could tell that these of its depth and stencil had been cleared.
    pub fn would_stay(&self, cleared: Buffers) -> bool {
        let has_raw_gl = self.texture().is_none_or(|own| own.plain.gpu.has_raw_gl.get());
        cleared.is_empty() || (!has_raw_gl && self.depths.get() != Depths::Drawn)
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
    /// Runs `work` with a target bound, and ready to be drawn to.
    pub fn drawing<T>(
        &mut self,
        target: &Rc<Target>,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if !self.is_in_pass(target) {
            self.end_pass();
        }
        self.private.cache.forget_rectangles();
        match target.texture() {
            Some(own) => self.bind_texture_target(target, own)?,
            None => self.bind_framebuffer(target)?,
        }
        self.private.pass.target = Rc::downgrade(target);
        target.in_pass.set(true);
        let srgb = target.texture().is_some_and(|own| own.color.srgb);
        self.encoding(srgb, |session| session.mirroring(target, work))
    }

    /// Binds the framebuffer that a target's draws go to.
    pub(super) fn bind_framebuffer(&mut self, target: &Target) -> Result<()> {
        let name = match &target.surface {
            Surface::Window(window) => window.make_current().map(|()| 0),
            Surface::Pbuffer(pbuffer) => {
                let pbuffer = pbuffer.borrow();
                pbuffer.make_current().map(|()| pbuffer.draw_framebuffer())
            }
            Surface::Texture(own) => Ok(own.multisampled.as_ref().unwrap_or(&own.plain).name),
        };
        let name = name.map_err(|error| self.gpu.note(error))?;
        call!(self, BindFramebuffer(gl::FRAMEBUFFER, name));
        Ok(())
    }

    fn bind_texture_target(&mut self, target: &Rc<Target>, own: &TextureTarget) -> Result<()> {
        let TextureTarget { color, samples, loaded, .. } = own;
        if !color.unresolved.borrow().ptr_eq(&Rc::downgrade(target)) {
            self.refresh(color, false)?;
        }
        self.bind_framebuffer(target)?;
        match samples {
            Samples::One => {}
            Samples::Stored(_) => {
                if loaded.get() != Some(color.version.get()) {
                    self.paint_with(color, 0)?;
                }
                color.unresolved.replace(Rc::downgrade(target));
            }
            // The driver may have ended the pass since we last looked.
            Samples::Transient(_) => target.forget_stencil(),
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
        self.end_pass();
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
        // A resolving blit needs equal formats, which we can name for eight bits a channel. For sRGB
        // with no alpha we cannot, but a refused blit is better than one that decodes.
        let Config { samples, red, alpha, srgb, .. } = target.config();
        if name == 0 && samples > 0 && red == 8 && self.has(Cap::Blit) {
            let resolved = match srgb && self.has(Cap::Srgb) {
                false if alpha == 0 => self.create_storage(target.size(), None, Components::Rgb),
                srgb => self.create_rgba_storage(target.size(), srgb),
            }?;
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
        let is_older = own.loaded.get() != Some(own.color.version.get());
        if is_older || matches!(own.samples, Samples::Transient(_)) {
            return;
        }
        self.end_pass();
        own.color.unresolved.take();
        own.color.touch();
        own.loaded.set(Some(own.color.version.get()));
        let region = region.within(Region::of_size(own.color.size));
        self.encoding(own.color.srgb, |session| session.blit(samples.name, own.plain.name, region));
    }
}
