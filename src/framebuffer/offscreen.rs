//! Framebuffers that draw into textures.

use std::ops::Deref;

use mullion_winsys::Region;

use super::Framebuffer;
use crate::{
    error::{Error, Result, at_most},
    feature::Feature,
    journal::Access,
    math::RegionExt,
    state::Components,
    texture::{Texture, TextureKind},
};

/// A [`Framebuffer`] that draws into a texture, which can be drawn with at any time.
///
/// ```
/// use mullion::{Color, Context, Offscreen, Texture};
///
/// let texture = Texture::new(&Context::new()?, 16, 16)?;
/// Offscreen::new(&texture)?.clear(Color::GREEN)?;
/// assert_eq!(texture.read_bitmap()?.pixel(0, 0), Some([0, 255, 0, 255]));
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "CoglOffscreen")]
pub struct Offscreen {
    framebuffer: Framebuffer,
    texture: Texture,
    depth_texture: Option<Texture>,
}

/// Describes an [`Offscreen`].
#[derive(Clone, Debug)]
#[must_use]
pub struct OffscreenBuilder {
    texture: Texture,
    samples: u32,
    depth_texture: bool,
    depth_and_stencil: bool,
    widen_alpha: bool,
}

impl OffscreenBuilder {
    /// Takes at least this many samples in each pixel. The default, 0, is no multisampling.
    ///
    /// Some tile-based GPUs cannot store the samples, and keep them only while they draw. There,
    /// depths are undefined after a flush, a read, or a draw to another framebuffer.
    #[doc(alias = "cogl_framebuffer_set_samples_per_pixel")]
    pub fn samples(self, samples: u32) -> Self {
        Self { samples, ..self }
    }

    /// Keeps the depths in [a texture](Offscreen::depth_texture). Off by default.
    #[doc(alias = "cogl_framebuffer_set_depth_texture_enabled")]
    pub fn depth_texture(self, depth_texture: bool) -> Self {
        Self { depth_texture, ..self }
    }

    /// Whether it has the buffers that depth tests and shaped clips need. On by default.
    pub fn depth_and_stencil(self, depth_and_stencil: bool) -> Self {
        Self { depth_and_stencil, ..self }
    }

    /// Takes a texture of [`Components::Alpha`] too, which ES 2.0 cannot draw to. It is then stored
    /// as RGBA, in four times the memory, under a new [GL name](Texture::gl_name), and its mipmaps are
    /// made anew. A foreign texture is left as it is. Off by default.
    pub fn widen_alpha(self, widen_alpha: bool) -> Self {
        Self { widen_alpha, ..self }
    }

    /// Makes the framebuffer. The texture keeps its pixels.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a texture that is a part of another, is in slices or has no colour,
    /// or for samples together with a depth texture; [`Error::Unsupported`]; [`Error::TooLarge`];
    /// or as [`Texture::allocate`].
    #[doc(alias = "cogl_framebuffer_allocate")]
    pub fn build(self) -> Result<Offscreen> {
        let Self { texture, samples, depth_texture, depth_and_stencil, widen_alpha } = self;
        let context = texture.context();
        let (gpu, limits) = (context.gpu(), context.limits());
        if samples > 0 {
            Feature::OffscreenMultisample.require(&gpu.caps, "a multisampled offscreen")?;
            at_most("the number of samples", samples, limits.samples)?;
            if depth_texture {
                return Err(Error::invalid("a multisampled offscreen cannot have a depth texture"));
            }
        }
        if depth_texture {
            Feature::DepthTexture.require(&gpu.caps, "a depth texture")?;
        }
        let longest = texture.width().max(texture.height());
        at_most("the framebuffer's longer side", longest, limits.renderbuffer_size)?;
        let is_alpha_only = texture.components() == Components::Alpha;
        if is_alpha_only && widen_alpha {
            texture.widen()?;
        }
        let color = texture.whole_storage()?;
        let target = context.settled((&color, Access::Read), |session| {
            let depth =
                depth_texture.then(|| session.create_storage(color.size, None, Components::Depth));
            session.create_target(color.clone(), depth.transpose()?, samples, depth_and_stencil)
        })?;
        let depth = target.texture().and_then(|own| own.depth.clone());
        Ok(Offscreen {
            depth_texture: depth
                .map(|depth| Texture::over(context, TextureKind::Plain, depth, true)),
            framebuffer: Framebuffer::over_channels(
                context,
                target,
                texture.is_premultiplied(),
                is_alpha_only,
            ),
            texture: texture.clone(),
        })
    }
}

impl Offscreen {
    /// A framebuffer over `texture`, or over the first image of a volume.
    ///
    /// # Errors
    ///
    /// As [`OffscreenBuilder::build`].
    #[doc(alias = "cogl_offscreen_new_with_texture")]
    pub fn new(texture: &Texture) -> Result<Self> {
        Self::builder(texture).build()
    }

    /// Starts to describe one.
    pub fn builder(texture: &Texture) -> OffscreenBuilder {
        let texture = texture.clone();
        OffscreenBuilder {
            texture,
            samples: 0,
            depth_texture: false,
            depth_and_stencil: true,
            widen_alpha: false,
        }
    }

    /// The texture that it draws into.
    pub fn texture(&self) -> &Texture {
        &self.texture
    }

    /// The texture that holds its depths, if it was built with one.
    #[doc(alias = "cogl_framebuffer_get_depth_texture")]
    pub fn depth_texture(&self) -> Option<&Texture> {
        self.depth_texture.as_ref()
    }

    /// Averages the samples into the texture now. Using the texture would do so too.
    ///
    /// # Errors
    ///
    /// Only those of [any draw](Framebuffer).
    #[doc(alias = "cogl_framebuffer_resolve_samples")]
    pub fn resolve(&self) -> Result<()> {
        self.resolve_region(Region::of_size(self.target().size()))
    }

    /// Averages the samples of one region, and takes that to be all that has changed: using the
    /// texture resolves nothing more until the next draw. Where the samples are not
    /// [stored](OffscreenBuilder::samples), the driver resolves them all.
    ///
    /// # Errors
    ///
    /// Only those of [any draw](Framebuffer).
    #[doc(alias = "cogl_framebuffer_resolve_samples_region")]
    pub fn resolve_region(&self, region: Region) -> Result<()> {
        self.context().journal().flush()?;
        self.context().gpu().run(|session| {
            session.resolve(self.target(), region);
            Ok(())
        })
    }
}

impl Deref for Offscreen {
    type Target = Framebuffer;

    fn deref(&self) -> &Framebuffer {
        &self.framebuffer
    }
}
