//! A validated context's dealings with the drawing core.

use std::rc::Rc;

use super::offscreens::{FlippedCopies, settled_name};
use crate::{
    context::Context,
    driver::executor::Kind,
    framebuffer::Offscreen,
    gles2::{
        context::State,
        device::Object,
        objects::{Encoding, Image, Loan, Texture, TextureData},
        types::{
            Attributes, Error, Format, ImageTarget, PixelType, Sampling, Texel, TextureTarget,
        },
    },
    state::Components,
    texture,
};

pub(crate) struct Bridge {
    pub core: Context,
    copies: FlippedCopies,
}

impl Bridge {
    pub fn new(core: Context) -> Self {
        Self { core, copies: FlippedCopies::default() }
    }

    pub fn push(
        &mut self,
        state: &mut State,
        wanted: Attributes,
        offscreens: [&Offscreen; 2],
    ) -> Result<(), Error> {
        state.enter_or_fail()?;
        let wanted = state.conventions.adjust(wanted, &state.device.caps);
        let prepared = self.copies.prepare(&state.device, &state.own, wanted, offscreens);
        if !matches!(prepared, Ok(false) | Err(Error::Invalid(_))) {
            self.copies.buffers().for_each(|buffer| state.wipe(buffer));
            state.repair_bindings();
        }
        prepared?;
        self.copies.fill(&self.core, &state.device, offscreens)?;
        Ok(state.redirect(self.copies.in_use())?)
    }

    pub fn pop(&mut self, state: &mut State) -> Result<(), Error> {
        let was_pushed = self.copies.in_use().is_some();
        let popped = self.copies.pop(&state.device);
        if was_pushed {
            state.redirect(None)?;
        }
        popped
    }

    pub fn import(&self, state: &State, texture: &texture::Texture) -> Result<Texture, Error> {
        let (name, storage) = (settled_name(&self.core, texture)?, texture.whole_storage()?);
        let format = match storage.components {
            _ if storage.srgb => Format::SrgbAlpha,
            Components::Alpha => Format::Alpha,
            Components::Rgba => Format::Rgba,
            _ => Format::Rgb,
        };
        let ((width, height), mut data) = (storage.size, TextureData::default());
        let encoding = Encoding::Plain(Texel(format, PixelType::UnsignedByte));
        data.set_image(ImageTarget::Texture2D, 0, Some(Image { width, height, encoding }));
        let group = &state.group;
        let loan = Loan { _storage: storage, group: Rc::downgrade(group) };
        (data.target, data.sampling, data.loan) =
            (Some(TextureTarget::Texture2D), Sampling::SINGLE_LEVEL, Some(loan));
        Ok(Texture(Object::borrowed(&group.names, Kind::Texture, name, data)))
    }

    pub fn export(
        &self,
        state: &State,
        texture: &Texture,
        flip: bool,
    ) -> Result<texture::Texture, Error> {
        let (core, data) = (&self.core, texture.0.data.borrow());
        state.enter_or_fail()?;
        texture
            .0
            .check_usable(&state.group.names)
            .map_err(|error| error.in_method("export_texture"))?;
        let is_color = |image: &Image| {
            image
                .texel()
                .is_none_or(|texel| !texel.is_depth() && !texel.is_float() && !texel.is_srgb())
        };
        let image = data.image(ImageTarget::Texture2D, 0).filter(is_color);
        let Image { width, height, .. } = image
            .filter(|_| data.target == Some(TextureTarget::Texture2D))
            .ok_or(Error::Invalid(
                "only a 2D texture with a colour image of integers, and no sRGB, can be exported",
            ))?;
        state.device.finish()?;
        let copy = texture::Texture::new(core, width, height)?;
        let name = settled_name(core, &copy)?;
        let copied = self.copies.copier(core)?.copy(texture.0.name(), name, (width, height), flip);
        state.enter_or_fail()?;
        state.resend_sampling(0, texture.0.name(), data.sampling);
        copied.map(|()| copy)
    }
}
