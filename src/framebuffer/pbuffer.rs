//! Framebuffers that are neither shown nor sampled, only read.

use std::{cell::RefCell, ops::Deref, rc::Rc};

use mullion_winsys::{self as winsys, Attribute, Clobber, ConfigRequest, Demand};

use super::Framebuffer;
use crate::{
    color::Color,
    context::Context,
    driver::{Clip, Pass, Surface, Target},
    error::Result,
    pixels::Bitmap,
    state::Buffers,
};

/// A [`Framebuffer`] with no window: the platform's own pbuffer where it has them, and one that
/// behaves the same where not. It starts transparent.
///
/// ```
/// use mullion::{Context, Pbuffer};
///
/// let wide = Pbuffer::builder(1_000_000, 4).largest(true).build(&Context::new()?)?;
/// assert!(wide.width() < 1_000_000);
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pbuffer {
    framebuffer: Framebuffer,
    surface: Rc<RefCell<winsys::Pbuffer>>,
}

/// Describes a [`Pbuffer`].
#[derive(Clone, Debug)]
#[must_use]
pub struct PbufferBuilder {
    surface: winsys::PbufferBuilder,
    config: Option<ConfigRequest>,
    samples: u32,
}

/// `config`, or else the display's, with at least `samples` if that is any.
pub(super) fn request(
    context: &Context,
    config: Option<ConfigRequest>,
    samples: u32,
) -> ConfigRequest {
    let config = config.unwrap_or_else(|| context.display().config());
    if samples > 0 { config.at_least(Attribute::Samples, samples) } else { config }
}

impl PbufferBuilder {
    /// Takes the config closest to `config`, in place of the [display's](crate::Display). Unless
    /// that says something of alpha, 8 bits are preferred.
    pub fn config(self, config: ConfigRequest) -> Self {
        Self { config: Some(config), ..self }
    }

    /// Takes at least this many samples in each pixel. The default, 0, leaves it to the config.
    pub fn samples(self, samples: u32) -> Self {
        Self { samples, ..self }
    }

    /// Takes the largest pbuffer available if the size asked for is too large. Off by default.
    pub fn largest(self, largest: bool) -> Self {
        Self { surface: self.surface.largest(largest), ..self }
    }

    /// Whether the contents must survive a shortage of memory. On by default.
    pub fn preserved(self, preserved: bool) -> Self {
        Self { surface: self.surface.preserved(preserved), ..self }
    }

    /// Adds a back buffer. Off by default.
    pub fn double_buffered(self, double_buffered: bool) -> Self {
        Self { surface: self.surface.double_buffered(double_buffered), ..self }
    }

    /// Makes the pbuffer.
    ///
    /// # Errors
    ///
    /// [`Error::Winsys`](crate::Error::Winsys) with the size and the limit, the demand that no
    /// config meets, or the lack of memory.
    pub fn build(self, context: &Context) -> Result<Pbuffer> {
        let mut config = request(context, self.config, self.samples);
        if config.get(Attribute::Alpha) == Demand::Any {
            config = config.prefer(Attribute::Alpha, 8);
        }
        let surface = context.gpu().run_winsys(|gl| self.surface.config(config).build(gl))?;
        let surface = Rc::new(RefCell::new(surface));
        let target = Target::new(Surface::Pbuffer(surface.clone()));
        let pbuffer = Pbuffer { framebuffer: Framebuffer::over(context, target, true), surface };
        pbuffer.wipe()?;
        Ok(pbuffer)
    }
}

impl Pbuffer {
    /// A pbuffer with alpha, and otherwise as the context's display says. A side may be 0.
    ///
    /// # Errors
    ///
    /// As [`PbufferBuilder::build`].
    pub fn new(context: &Context, width: u32, height: u32) -> Result<Self> {
        Self::builder(width, height).build(context)
    }

    /// Starts to describe one.
    pub fn builder(width: u32, height: u32) -> PbufferBuilder {
        PbufferBuilder {
            surface: winsys::Pbuffer::builder(width, height),
            config: None,
            samples: 0,
        }
    }

    /// Clears every buffer, so that nothing shows of what the memory held before.
    fn wipe(&self) -> Result<()> {
        let (pass, swaps) = (Pass::whole(self.target().size()), self.config().double_buffered);
        for buffer in 0..=u8::from(swaps) {
            if buffer > 0 {
                self.swap_buffers()?;
            }
            self.drawing_now(|session| {
                session.align_samples(self.target());
                session.clear(
                    self.target(),
                    &pass,
                    Clip::NONE.scissor,
                    Buffers::all(),
                    Color::TRANSPARENT,
                )
            })?;
        }
        Ok(())
    }

    /// Whether it is the platform's own kind of pbuffer.
    pub fn is_native(&self) -> bool {
        self.surface.borrow().is_native()
    }

    /// Changes the size, resets the viewport, and makes it transparent again.
    ///
    /// # Errors
    ///
    /// As [`PbufferBuilder::build`], and then nothing changes.
    pub fn resize(&self, width: u32, height: u32) -> Result<()> {
        self.drawing_now(|_| Ok(self.surface.borrow_mut().resize(width, height)?))?;
        self.wipe()
    }

    /// Moves the back buffer to the front, and leaves the back buffer undefined.
    ///
    /// # Errors
    ///
    /// Only those of [any draw](Framebuffer).
    pub fn swap_buffers(&self) -> Result<()> {
        self.drawing_now(|session| {
            session.end_pass();
            Ok(self.surface.borrow_mut().swap_buffers()?)
        })?;
        self.target().forget_stencil();
        Ok(())
    }

    /// What the last swap moved to the front. With no back buffer, the same as
    /// [`read_bitmap`](Framebuffer::read_bitmap).
    ///
    /// # Errors
    ///
    /// As [`Framebuffer::read_bitmap`].
    pub fn read_front_bitmap(&self) -> Result<Bitmap> {
        self.read_whole(winsys::Buffer::Front)
    }

    /// The next report, received by [`Context::dispatch`], that the server took its memory.
    pub fn next_clobber(&self) -> Option<Clobber> {
        self.surface.borrow().next_clobber()
    }
}

impl Deref for Pbuffer {
    type Target = Framebuffer;

    fn deref(&self) -> &Framebuffer {
        &self.framebuffer
    }
}
