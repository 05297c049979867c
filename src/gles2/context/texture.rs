//! Texture objects: binding, sampling settings and mipmaps.

use super::{calls::Context3D, state::State};
use crate::{
    driver::{
        binding::gl,
        executor::{Command, Kind},
    },
    gles2::{
        device::{Held, name_in, vacate},
        objects::{Image, Texture, TextureData, Value},
        types::{
            Checked, Extension, Filter, Sampling, Texel, TextureParameter, TextureTarget, refusal,
            require,
        },
    },
};

impl State {
    pub fn bound_texture(&self, target: TextureTarget) -> Checked<&Held<TextureData>> {
        let unit = self.active_unit;
        let bound = self.units[unit][target.index()].as_ref();
        bound.ok_or_else(|| {
            refusal!(InvalidOperation, "no texture is bound to {target} on unit {unit}")
        })
    }

    /// Gives the driver a 2D texture's sampling settings again, which another context has changed.
    pub fn resend_sampling(&self, unit: usize, texture: u32, sampling: Sampling) {
        self.send(Command::ActiveTexture(gl::TEXTURE0 + unit as u32));
        self.send(Command::BindTexture(gl::TEXTURE_2D, texture));
        sampling.commands().into_iter().for_each(|command| self.send(command));
        self.bind_on_unit(unit, TextureTarget::Texture2D, name_in(&self.units[unit][0]));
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

    /// Changes a setting of the bound texture to a [`Filter`], a [`Wrap`](crate::gles2::Wrap) or a number.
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
            let is_fit = |texel: Texel| match texel.is_float() {
                // Mesa draws on RGB of half floats, but makes no mipmaps of it.
                true => texel.has_alpha() && texel.is_renderable(state.enabled) && texel.is_filterable(state.enabled),
                false => !texel.is_depth() && !texel.is_srgb(),
            };
            require!(
                base.texel().is_some_and(is_fit),
                InvalidOperation,
                "mipmaps cannot be made from compressed, depth or sRGB images, or from floats other than RGBA that can be both drawn on and filtered"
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
