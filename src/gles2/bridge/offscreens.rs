//! Drawing on the core's offscreens from a GLES2 context.
//!
//! The core keeps the top row first, and GL the bottom row. So a pushed context draws on a
//! flipped copy, which is taken from the offscreen at the push and given back at the pop. Then
//! winding, `gl_FragCoord`, scissors and reads all behave as GL says, with no call rewritten.

use std::{cell::OnceCell, rc::Rc};

use crate::{
    context::Context,
    framebuffer::Offscreen,
    gles2::{
        device::{Copier, Device, DrawingBuffer, Namespace},
        types::{Attribute, Attributes, Error},
    },
    state::TextureType,
    texture::Texture,
};

pub(crate) const NOT_PUSHED: Error = Error::Invalid("the context is not pushed");

/// The GL name of a whole 2D texture of `core`, once all that the core has drawn is in it.
pub(crate) fn settled_name(core: &Context, texture: &Texture) -> Result<u32, Error> {
    if texture.context() != core {
        return Err(Error::Invalid(
            "the texture belongs to another core context than the one shared with",
        ));
    }
    if texture.texture_type() == TextureType::ThreeD {
        return Err(Error::Invalid("OpenGL ES 2.0 has no 3D textures"));
    }
    texture.whole_storage()?;
    let name = texture.gl_name()?;
    core.flush()?;
    core.gpu().run(|session| session.finish())?;
    Ok(name)
}

fn size_of(offscreen: &Offscreen) -> (u32, u32) {
    (offscreen.width(), offscreen.height())
}

#[derive(Default)]
pub(crate) struct FlippedCopies {
    /// The write offscreen, and the read offscreen if it is another.
    pushed: Option<(Offscreen, Option<Offscreen>)>,
    /// For writing, then for reading. They are kept for the next push.
    buffers: [Option<Rc<DrawingBuffer>>; 2],
    copier: OnceCell<Copier>,
}

impl FlippedCopies {
    /// What is drawn on and what is read from, while the context is pushed.
    pub fn in_use(&self) -> Option<[Rc<DrawingBuffer>; 2]> {
        let read = usize::from(self.pushed.as_ref()?.1.is_some());
        Some([self.buffers[0].clone()?, self.buffers[read].clone()?])
    }

    pub fn copier(&self, core: &Context) -> Result<&Copier, Error> {
        if let Some(copier) = self.copier.get() {
            return Ok(copier);
        }
        let copier = Copier::new(Device::new(
            core.renderer(),
            Default::default(),
            Some(core.gl_context()),
        )?)?;
        Ok(self.copier.get_or_init(|| copier))
    }

    /// The first half of a push: makes copies of the right sizes, and says whether any is
    /// new. This changes bindings as [`DrawingBuffer::new`] does.
    pub fn prepare(
        &mut self,
        device: &Device,
        names: &Rc<Namespace>,
        wanted: Attributes,
        [read, write]: [&Offscreen; 2],
    ) -> Result<bool, Error> {
        if self.pushed.is_some() {
            return Err(Error::Invalid("the context is already pushed; pop it first"));
        }
        if write.config().samples > 0 {
            return Err(Error::Invalid("a context cannot be pushed onto a multisampled offscreen"));
        }
        if read.config().srgb || write.config().srgb {
            return Err(Error::Invalid("a context cannot be pushed onto an sRGB offscreen"));
        }
        let wanted = wanted.with(Attribute::Samples, 0).with(Attribute::SampleBuffers, 0);
        let (needed, mut is_new) = (1 + usize::from(read.texture() != write.texture()), false);
        for (slot, offscreen) in self.buffers.iter_mut().zip([write, read]).take(needed) {
            let alpha = offscreen.config().alpha.min(8);
            let fits = |old: &Rc<DrawingBuffer>| {
                old.surface.size == size_of(offscreen) && old.surface.has_alpha() == (alpha > 0)
            };
            if !slot.as_ref().is_some_and(fits) {
                let wanted = wanted.with_size(size_of(offscreen)).with(Attribute::AlphaSize, alpha);
                (*slot, is_new) = (Some(DrawingBuffer::new(device, names, wanted)?.into()), true);
            }
        }
        Ok(is_new)
    }

    /// Every copy that there is.
    pub fn buffers(&self) -> impl Iterator<Item = &Rc<DrawingBuffer>> {
        self.buffers.iter().flatten()
    }

    /// The second half of a push: fills the copies.
    pub fn fill(
        &mut self,
        core: &Context,
        device: &Device,
        [read, write]: [&Offscreen; 2],
    ) -> Result<(), Error> {
        device.finish()?;
        let read = Some(read).filter(|read| read.texture() != write.texture());
        for (buffer, offscreen) in self.buffers().zip([write].into_iter().chain(read)) {
            let name = settled_name(core, offscreen.texture())?;
            self.copier(core)?.copy(name, buffer.texture(), size_of(offscreen), true)?;
        }
        self.pushed = Some((write.clone(), read.cloned()));
        Ok(())
    }

    /// Copies the picture back to the write offscreen.
    pub fn pop(&mut self, device: &Device) -> Result<(), Error> {
        let (Some((offscreen, _)), Some(buffer)) = (self.pushed.take(), &self.buffers[0]) else {
            return Err(NOT_PUSHED);
        };
        device.finish()?;
        let core = offscreen.context();
        let name = settled_name(core, offscreen.texture())?;
        self.copier(core)?.copy(buffer.texture(), name, size_of(&offscreen), true)
    }
}
