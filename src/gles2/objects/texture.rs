//! A texture's images, and when they are complete.

use std::rc::{Rc, Weak};

use crate::{
    driver::Storage,
    gles2::{
        device::ShareGroup,
        types::{
            Checked, CompressedFormat, Extension, Extensions, Filter, ImageTarget, Sampling, Texel,
            TextureTarget, Wrap, require,
        },
    },
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Plain(Texel),
    Compressed(CompressedFormat),
}

/// One level of one face.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Image {
    pub width: u32,
    pub height: u32,
    pub encoding: Encoding,
}

impl Image {
    pub fn texel(self) -> Option<Texel> {
        match self.encoding {
            Encoding::Plain(texel) => Some(texel),
            Encoding::Compressed(_) => None,
        }
    }

    pub fn is_power_of_two(self) -> bool {
        self.width.count_ones() <= 1 && self.height.count_ones() <= 1
    }

    /// This image and each of its mipmaps.
    pub fn chain(self) -> impl Iterator<Item = Self> {
        (0..=self.width.max(self.height).max(1).ilog2()).map(move |level| Self {
            width: (self.width >> level).max(1),
            height: (self.height >> level).max(1),
            ..self
        })
    }
}

impl TextureTarget {
    pub(crate) fn index(self) -> usize {
        usize::from(self == Self::CubeMap)
    }

    pub(crate) fn faces(self) -> &'static [ImageTarget] {
        match self {
            Self::Texture2D => &ImageTarget::ALL[..1],
            Self::CubeMap => &ImageTarget::ALL[1..],
        }
    }
}

impl ImageTarget {
    pub(crate) fn texture_target(self) -> TextureTarget {
        match self {
            Self::Texture2D => TextureTarget::Texture2D,
            _ => TextureTarget::CubeMap,
        }
    }

    /// Where a level of this face is in [`TextureData::images`].
    fn position(self, level: u32) -> usize {
        level as usize * 6 + (self as u32).saturating_sub(Self::PositiveX as u32) as usize
    }
}

#[derive(Default)]
pub(crate) struct TextureData {
    /// Fixed by the first bind.
    pub target: Option<TextureTarget>,
    pub sampling: Sampling,
    /// Present if the texture is the drawing core's.
    pub loan: Option<Loan>,
    images: Vec<Option<Image>>,
    /// Level 0, if it is not empty and is the same on every face.
    pub base: Option<Image>,
    has_mipmaps: bool,
}

impl TextureData {
    pub fn image(&self, face: ImageTarget, level: u32) -> Option<Image> {
        self.images.get(face.position(level)).copied().flatten()
    }

    pub fn set_image(&mut self, face: ImageTarget, level: u32, image: Option<Image>) {
        let position = face.position(level);
        self.images.resize(self.images.len().max(position + 1), None);
        self.images[position] = image;

        let faces = face.texture_target().faces();
        let everywhere =
            |level, image| faces.iter().all(|&face| self.image(face, level) == Some(image));
        let base = self
            .image(face, 0)
            .filter(|&base| base.width.min(base.height) > 0 && everywhere(0, base));
        self.has_mipmaps = base.is_some_and(|base| {
            (0..).zip(base.chain()).all(|(level, image)| everywhere(level, image))
        });
        self.base = base;
    }

    /// ES 2.0, section 3.8.2, and the rules of the float extensions.
    pub fn is_complete(&self, enabled: Extensions) -> bool {
        let Some(base) = self.base else { return false };
        let Sampling { min_filter, mag_filter, wrap_s, wrap_t, .. } = self.sampling;
        let mipmapped = !matches!(min_filter, Filter::Nearest | Filter::Linear);
        let clamped = wrap_s == Wrap::ClampToEdge && wrap_t == Wrap::ClampToEdge;
        let nearest = mag_filter == Filter::Nearest
            && matches!(min_filter, Filter::Nearest | Filter::NearestMipmapNearest);
        let filterable = base.texel().is_none_or(|texel| texel.is_filterable(enabled));
        (self.has_mipmaps || !mipmapped)
            && (nearest || filterable)
            && (base.is_power_of_two()
                || clamped && !mipmapped
                || enabled.has(Extension::TextureNpot))
    }

    /// Refuses to change a texture that belongs to the drawing core.
    pub fn check_writable(&self) -> Checked {
        require!(
            self.loan.is_none(),
            InvalidOperation,
            "the texture belongs to the drawing core, and can only be read"
        );
        Ok(())
    }
}

/// Keeps a texture of the drawing core alive.
pub(crate) struct Loan {
    pub _storage: Rc<Storage>,
    pub group: Weak<ShareGroup>,
}

impl Drop for Loan {
    /// The core may now delete the texture, so no command that names it can go on waiting.
    fn drop(&mut self) {
        self.group.upgrade().iter().for_each(|group| group.submit());
    }
}
