//! Texture objects: binding, sampling settings, mipmaps and completeness.

use super::{
    CompressedFormat, Context3D, Extension, Filter, ImageTarget, PixelType, Texture,
    TextureParameter, TextureTarget, Value, Wrap,
    error::{Checked, refusal, require},
    extension::Extensions,
    interop::Loan,
    object::{Held, name_in, vacate},
    pixels::Texel,
    state::State,
};
use crate::driver::{
    binding::gl,
    executor::{Command, Kind},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Plain(Texel),
    Compressed(CompressedFormat),
}

/// One level of one face.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Image {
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
    fn chain(self) -> impl Iterator<Item = Self> {
        (0..=self.width.max(self.height).max(1).ilog2()).map(move |level| Self {
            width: (self.width >> level).max(1),
            height: (self.height >> level).max(1),
            ..self
        })
    }
}

impl TextureTarget {
    pub(super) fn index(self) -> usize {
        usize::from(self == Self::CubeMap)
    }

    fn faces(self) -> &'static [ImageTarget] {
        match self {
            Self::Texture2D => &ImageTarget::ALL[..1],
            Self::CubeMap => &ImageTarget::ALL[1..],
        }
    }
}

impl ImageTarget {
    pub(super) fn texture_target(self) -> TextureTarget {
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

#[derive(Clone, Copy)]
pub(super) struct Sampling {
    min_filter: Filter,
    mag_filter: Filter,
    wrap_s: Wrap,
    wrap_t: Wrap,
    anisotropy: f32,
}

impl Default for Sampling {
    fn default() -> Self {
        Self {
            min_filter: Filter::NearestMipmapLinear,
            mag_filter: Filter::Linear,
            wrap_s: Wrap::Repeat,
            wrap_t: Wrap::Repeat,
            anisotropy: 1.0,
        }
    }
}

impl Sampling {
    /// Settings under which one level of any size is complete.
    pub const SINGLE_LEVEL: Self = Self {
        min_filter: Filter::Linear,
        mag_filter: Filter::Linear,
        wrap_s: Wrap::ClampToEdge,
        wrap_t: Wrap::ClampToEdge,
        anisotropy: 1.0,
    };

    /// The commands that give the bound 2D texture these filters and wrap modes.
    pub fn commands(self) -> [Command<'static>; 4] {
        [
            (gl::TEXTURE_MIN_FILTER, self.min_filter as u32),
            (gl::TEXTURE_MAG_FILTER, self.mag_filter as u32),
            (gl::TEXTURE_WRAP_S, self.wrap_s as u32),
            (gl::TEXTURE_WRAP_T, self.wrap_t as u32),
        ]
        .map(|(name, value)| Command::TexParameterf(gl::TEXTURE_2D, name, value as f32))
    }
}

#[derive(Default)]
pub(super) struct TextureData {
    /// Fixed by the first bind.
    pub target: Option<TextureTarget>,
    pub sampling: Sampling,
    /// Present if the texture is the drawing core's.
    pub loan: Option<Loan>,
    images: Vec<Option<Image>>,
    /// Level 0, if it is not empty and is the same on every face.
    base: Option<Image>,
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
        let filterable = match base.texel() {
            Some(Texel(_, PixelType::Float)) => enabled.has(Extension::TextureFloatLinear),
            Some(Texel(_, PixelType::HalfFloat)) => enabled.has(Extension::TextureHalfFloatLinear),
            _ => true,
        };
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

impl State {
    pub fn bound_texture(&self, target: TextureTarget) -> Checked<&Held<TextureData>> {
        let unit = self.active_unit;
        let bound = self.units[unit][target.index()].as_ref();
        bound.ok_or_else(|| {
            refusal!(InvalidOperation, "no texture is bound to {target} on unit {unit}")
        })
    }

    /// Changes a binding in the driver, but not in our copy.
    pub fn bind_on_unit(&self, unit: usize, target: TextureTarget, name: u32) {
        self.send(Command::ActiveTexture(gl::TEXTURE0 + unit as u32));
        self.send(Command::BindTexture(target as u32, name));
        self.send(Command::ActiveTexture(gl::TEXTURE0 + self.active_unit as u32));
    }

    pub fn allows_mipmaps(&self, image: Image) -> bool {
        image.is_power_of_two() || self.enabled.has(Extension::TextureNpot)
    }

    fn set_texture_parameter(
        &self,
        target: TextureTarget,
        name: TextureParameter,
        value: f32,
    ) -> Checked {
        let mut texture = self.bound_texture(target)?.data.borrow_mut();
        if name == TextureParameter::MaxAnisotropy {
            texture.check_writable()?;
        }
        let (sampling, number) = (&mut texture.sampling, value.round() as u32);
        match name {
            TextureParameter::MinFilter => sampling.min_filter = number.try_into()?,
            TextureParameter::MagFilter => {
                let filter = number.try_into()?;
                require!(
                    matches!(filter, Filter::Nearest | Filter::Linear),
                    InvalidEnum,
                    "magnification is NEAREST or LINEAR, not {filter}"
                );
                sampling.mag_filter = filter;
            }
            TextureParameter::WrapS => sampling.wrap_s = number.try_into()?,
            TextureParameter::WrapT => sampling.wrap_t = number.try_into()?,
            TextureParameter::MaxAnisotropy => {
                self.need_for(name, Extension::TextureFilterAnisotropic)?;
                require!(
                    value >= 1.0,
                    InvalidValue,
                    "the anisotropy is {value}, but must be at least 1"
                );
                sampling.anisotropy = value;
                // GL limits it when it samples, but ANGLE refuses a value over the limit.
                let most = self.device.integer(gl::MAX_TEXTURE_MAX_ANISOTROPY_EXT).max(1);
                let value = value.min(most as f32);
                return self.pass(Command::TexParameterf(target as u32, name as u32, value));
            }
        }
        self.pass(Command::TexParameterf(target as u32, name as u32, number as f32))
    }
}

/// # Textures
impl Context3D {
    /// Makes a texture with no images.
    #[doc(alias = "createTexture")]
    pub fn create_texture(&self) -> Texture {
        Texture(self.create("create_texture", Kind::Texture, None))
    }

    /// Deletes a texture, and takes it from this context's units and bound framebuffers.
    #[doc(alias = "deleteTexture")]
    pub fn delete_texture(&self, texture: &Texture) {
        self.delete("delete_texture", &texture.0, |state| {
            for unit in 0..state.units.len() {
                for &target in TextureTarget::ALL {
                    if vacate(&mut state.units[unit][target.index()], &texture.0) {
                        state.bind_on_unit(unit, target, 0);
                    }
                }
            }
            state.detach(|attached| attached.is_texture(&texture.0));
        });
    }

    /// Whether this is a texture of this share group that has been bound and not deleted.
    #[doc(alias = "isTexture")]
    pub fn is_texture(&self, texture: &Texture) -> bool {
        self.is_live(&texture.0)
    }

    /// Chooses the unit that texture methods act on, counted from 0. GL's `TEXTURE0 + n` is
    /// understood too.
    #[doc(alias = "activeTexture")]
    pub fn active_texture(&self, unit: u32) {
        self.call("active_texture", |state| {
            let (unit, count) = (unit.checked_sub(gl::TEXTURE0).unwrap_or(unit), state.units.len());
            require!(
                (unit as usize) < count,
                InvalidEnum,
                "unit {unit} is not below the limit of {count}"
            );
            state.active_unit = unit as usize;
            state.pass(Command::ActiveTexture(gl::TEXTURE0 + unit))
        });
    }

    /// Binds a texture to the active unit, or none. Its first target is its only one.
    #[doc(alias = "bindTexture")]
    pub fn bind_texture<'a>(&self, target: TextureTarget, texture: impl Into<Option<&'a Texture>>) {
        let texture = texture.into();
        self.call("bind_texture", |state| {
            let held = state.hold(texture.map(|texture| &texture.0))?;
            if let Some(held) = &held {
                let first = *held.data.borrow_mut().target.get_or_insert(target);
                require!(
                    first == target,
                    InvalidOperation,
                    "the texture is for {first}, not {target}"
                );
            }
            state.send(Command::BindTexture(target as u32, name_in(&held)));
            state.units[state.active_unit][target.index()] = held;
            Ok(())
        });
    }

    /// Changes a setting of the bound texture to a [`Filter`], a [`Wrap`] or a number.
    #[doc(alias = "texParameteri")]
    pub fn tex_parameteri(
        &self,
        target: TextureTarget,
        name: TextureParameter,
        value: impl Into<u32>,
    ) {
        let value = value.into() as f32;
        self.call("tex_parameteri", |state| state.set_texture_parameter(target, name, value));
    }

    /// Changes a setting of the bound texture to a number.
    #[doc(alias = "texParameterf")]
    pub fn tex_parameterf(&self, target: TextureTarget, name: TextureParameter, value: f32) {
        self.call("tex_parameterf", |state| state.set_texture_parameter(target, name, value));
    }

    /// A setting of the bound texture.
    #[doc(alias = "getTexParameter")]
    pub fn get_tex_parameter(&self, target: TextureTarget, name: TextureParameter) -> Value {
        self.call("get_tex_parameter", |state| {
            let sampling = state.bound_texture(target)?.data.borrow().sampling;
            Ok(match name {
                TextureParameter::MinFilter => Value::of(sampling.min_filter),
                TextureParameter::MagFilter => Value::of(sampling.mag_filter),
                TextureParameter::WrapS => Value::of(sampling.wrap_s),
                TextureParameter::WrapT => Value::of(sampling.wrap_t),
                TextureParameter::MaxAnisotropy => {
                    state.need_for(name, Extension::TextureFilterAnisotropic)?;
                    Value::Float(sampling.anisotropy)
                }
            })
        })
    }

    /// Computes every mipmap of the bound texture from level 0.
    #[doc(alias = "generateMipmap")]
    pub fn generate_mipmap(&self, target: TextureTarget) {
        self.call("generate_mipmap", |state| {
            let mut texture = state.bound_texture(target)?.data.borrow_mut();
            texture.check_writable()?;
            let base = texture.base.ok_or_else(|| {
                refusal!(
                    InvalidOperation,
                    "level 0 is missing, empty, or not the same on every face"
                )
            })?;
            require!(
                base.texel().is_some_and(|texel| !texel.is_depth() && !texel.is_float()),
                InvalidOperation,
                "mipmaps cannot be made from compressed, depth or float images"
            );
            let Image { width, height, .. } = base;
            require!(
                state.allows_mipmaps(base),
                InvalidOperation,
                "{width}x{height} is not a power of two"
            );
            let made = state.allocate(Command::GenerateMipmap(target as u32));
            for (level, image) in (0..).zip(base.chain()).skip(1) {
                for &face in target.faces() {
                    texture.set_image(face, level, made.is_ok().then_some(image));
                }
            }
            made
        });
    }
}
