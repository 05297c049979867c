//! Texture images: from memory, plain and compressed.

use super::{calls::Context3D, state::State};
use crate::{
    driver::executor::Command,
    gles2::{
        objects::{Encoding, Image},
        types::{
            Checked, CompressedFormat, Extension, Format, ImageTarget, PixelElement, PixelStore,
            PixelType, Place, Texel, TextureTarget, Transfer, bytes, refusal, require,
        },
    },
};

impl CompressedFormat {
    pub(crate) fn extension(self) -> Extension {
        match self {
            Self::RgbEtc1 => Extension::CompressedTextureEtc1,
            _ => Extension::CompressedTextureS3tc,
        }
    }

    /// Checks that `data` is exactly the 4x4 blocks that cover a place.
    fn check_length(self, at: Place, data: &[u8]) -> Checked {
        let block = if matches!(self, Self::RgbaDxt3 | Self::RgbaDxt5) { 16 } else { 8 };
        let length = u64::from(at.width.div_ceil(4)) * u64::from(at.height.div_ceil(4)) * block;
        require!(
            data.len() as u64 == length,
            InvalidValue,
            "the blocks take {length} bytes, not {}",
            data.len()
        );
        Ok(())
    }
}

impl State {
    /// Checks that a format and a type are switched on, and go together.
    pub fn check_texel(&self, texel @ Texel(format, kind): Texel) -> Checked {
        self.need_for(format, format.extension())?;
        self.need_for(kind, kind.extension())?;
        texel.size().map(drop)
    }

    /// The longest side of an image at this level.
    fn side_limit(&self, at: Place) -> Checked<u32> {
        let limit = match at.target.texture_target() {
            TextureTarget::Texture2D => self.device.caps.limits.texture_size,
            TextureTarget::CubeMap => self.limits.cube_map_size,
        };
        let side = limit.checked_shr(at.level).filter(|&side| side > 0);
        side.ok_or_else(|| {
            refusal!(InvalidValue, "no texture of at most {limit} has a level {}", at.level)
        })
    }

    /// Checks the size of an image that is about to be defined.
    fn check_new_image(&self, at: Place, encoding: Encoding) -> Checked<Image> {
        let Place { target, level, width, height, .. } = at;
        self.bound_texture(target.texture_target())?.data.borrow().check_writable()?;
        let (image, limit) = (Image { width, height, encoding }, self.side_limit(at)?);
        require!(
            width.max(height) <= limit,
            InvalidValue,
            "{width}x{height} is over {limit} at level {level}"
        );
        require!(
            target == ImageTarget::Texture2D || width == height,
            InvalidValue,
            "a cube map's face must be square, not {width}x{height}"
        );
        require!(
            level == 0 || self.allows_mipmaps(image),
            InvalidValue,
            "a mipmap's sides must be powers of two, not {width}x{height}"
        );
        Ok(image)
    }

    fn define(&self, at: Place, image: Image, command: Command<'_>) -> Checked {
        let texture = self.bound_texture(at.target.texture_target())?;
        let stored = self.allocate(command);
        texture.data.borrow_mut().set_image(at.target, at.level, stored.is_ok().then_some(image));
        self.group.images_changed();
        stored
    }

    /// The image that a place lies in.
    pub fn existing_image(&self, at: Place) -> Checked<Image> {
        let Place { target, level, x, y, width, height } = at;
        let texture = self.bound_texture(target.texture_target())?.data.borrow();
        texture.check_writable()?;
        self.side_limit(at)?;
        let image = texture.image(target, level);
        let image = image
            .ok_or_else(|| refusal!(InvalidOperation, "{target} has no image at level {level}"))?;
        require!(
            x.saturating_add(width) <= image.width && y.saturating_add(height) <= image.height,
            InvalidValue,
            "{width}x{height} at ({x}, {y}) does not fit in an image of {}x{}",
            image.width,
            image.height
        );
        Ok(image)
    }

    pub fn tex_image(
        &self,
        at: Place,
        texel: Texel,
        pixels: Option<&[u8]>,
        transfer: Transfer,
    ) -> Checked {
        self.check_texel(texel)?;
        let image = self.check_new_image(at, Encoding::Plain(texel))?;
        require!(
            !texel.is_depth()
                || at.target == ImageTarget::Texture2D
                    && at.level == 0
                    && (pixels.is_none() || self.conventions.as_driver),
            InvalidOperation,
            "a depth texture is level 0 of TEXTURE_2D, and takes no pixels"
        );
        let pixels = match pixels {
            Some(pixels) => Some(transfer.unpack(texel, at.width, at.height, pixels)?),
            None if self.conventions.as_driver => None,
            None => Some(texel.blank(at.width, at.height)?.into()),
        };
        self.define(
            at,
            image,
            Command::TexImage(at.region(), texel.0 as u32, texel.1 as u32, pixels.as_deref()),
        )
    }

    pub fn check_sub_image(&self, at: Place, texel: Texel) -> Checked {
        self.check_texel(texel)?;
        let encoding = self.existing_image(at)?.encoding;
        require!(
            encoding == Encoding::Plain(texel),
            InvalidOperation,
            "the image is {encoding:?}, not {texel:?}"
        );
        require!(!texel.is_depth(), InvalidOperation, "a depth texture takes no pixels");
        Ok(())
    }

    pub fn tex_sub_image(
        &self,
        at: Place,
        texel: Texel,
        pixels: &[u8],
        transfer: Transfer,
    ) -> Checked {
        self.check_sub_image(at, texel)?;
        let pixels = transfer.unpack(texel, at.width, at.height, pixels)?;
        self.pass(Command::TexSubImage(at.region(), texel.0 as u32, texel.1 as u32, &pixels))
    }
}

/// # Pixel transfers
impl Context3D {
    /// Sets a row alignment (1, 2, 4 or 8), an unpack flag (any value but 0 is true), or a
    /// [`ColorspaceConversion`](crate::gles2::ColorspaceConversion). The last changes no upload, since
    /// a bitmap has no colour profile.
    #[doc(alias = "pixelStorei")]
    pub fn pixel_storei(&self, name: PixelStore, value: i32) {
        self.call("pixel_storei", |state| {
            let alignment = || {
                require!(
                    matches!(value, 1 | 2 | 4 | 8),
                    InvalidValue,
                    "{name} is {value}, not 1, 2, 4 or 8"
                );
                Ok(value as usize)
            };
            match name {
                PixelStore::PackAlignment => state.transfer.pack_alignment = alignment()?,
                PixelStore::UnpackAlignment => state.transfer.unpack_alignment = alignment()?,
                PixelStore::UnpackColorspaceConversion => {
                    state.transfer.colorspace = (value as u32).try_into().map_err(|_| {
                        refusal!(
                            InvalidValue,
                            "{name} is {value:#x}, not NONE or BROWSER_DEFAULT_WEBGL"
                        )
                    })?;
                }
                PixelStore::UnpackFlipY => state.transfer.flip_y = value != 0,
                PixelStore::UnpackPremultiplyAlpha => state.transfer.premultiply = value != 0,
            }
            Ok(())
        });
    }
}

/// # Texture images
///
/// These drop GL's `border`, which is always 0, and `internalformat`, which is always `format`.
#[expect(clippy::too_many_arguments, reason = "the arguments are GL's")]
impl Context3D {
    /// Defines an image of the bound texture. With no pixels it is zero.
    #[doc(alias = "texImage2D")]
    pub fn tex_image_2d(
        &self,
        target: ImageTarget,
        level: u32,
        width: u32,
        height: u32,
        format: Format,
        kind: PixelType,
        pixels: Option<&[u8]>,
    ) {
        let at = Place::whole(target, level, width, height);
        self.call("tex_image_2d", |state| {
            state.tex_image(at, Texel(format, kind), pixels, state.transfer)
        });
    }

    /// Overwrites a part of an image, in the format and type that it was defined with.
    #[doc(alias = "texSubImage2D")]
    pub fn tex_sub_image_2d(
        &self,
        target: ImageTarget,
        level: u32,
        x: u32,
        y: u32,
        width: u32,
        height: u32,
        format: Format,
        kind: PixelType,
        pixels: &[u8],
    ) {
        let at = Place { target, level, x, y, width, height };
        self.call("tex_sub_image_2d", |state| {
            state.tex_sub_image(at, Texel(format, kind), pixels, state.transfer)
        });
    }

    /// [`tex_image_2d`](Self::tex_image_2d) from a slice whose elements must suit `kind`.
    pub fn tex_image_2d_typed<T: PixelElement>(
        &self,
        target: ImageTarget,
        level: u32,
        width: u32,
        height: u32,
        format: Format,
        kind: PixelType,
        pixels: &[T],
    ) {
        let (at, texel) = (Place::whole(target, level, width, height), Texel(format, kind));
        self.call("tex_image_2d_typed", |state| {
            state.check_texel(texel).and_then(|()| kind.check_element::<T>())?;
            state.tex_image(at, texel, Some(bytes(pixels)), state.transfer)
        });
    }

    /// [`tex_sub_image_2d`](Self::tex_sub_image_2d) from a slice whose elements must suit `kind`.
    pub fn tex_sub_image_2d_typed<T: PixelElement>(
        &self,
        target: ImageTarget,
        level: u32,
        x: u32,
        y: u32,
        width: u32,
        height: u32,
        format: Format,
        kind: PixelType,
        pixels: &[T],
    ) {
        let (at, texel) = (Place { target, level, x, y, width, height }, Texel(format, kind));
        self.call("tex_sub_image_2d_typed", |state| {
            state.check_texel(texel).and_then(|()| kind.check_element::<T>())?;
            state.tex_sub_image(at, texel, bytes(pixels), state.transfer)
        });
    }

    /// Defines an image of the bound texture from compressed blocks.
    #[doc(alias = "compressedTexImage2D")]
    pub fn compressed_tex_image_2d(
        &self,
        target: ImageTarget,
        level: u32,
        format: CompressedFormat,
        width: u32,
        height: u32,
        data: &[u8],
    ) {
        let at = Place::whole(target, level, width, height);
        self.call("compressed_tex_image_2d", |state| {
            state.need_for(format, format.extension())?;
            let image = state.check_new_image(at, Encoding::Compressed(format))?;
            format.check_length(at, data)?;
            let is_whole = |side: u32| side.is_multiple_of(4) || level > 0 && side < 3;
            require!(
                format == CompressedFormat::RgbEtc1 || is_whole(width) && is_whole(height),
                InvalidOperation,
                "the sides of {format} are multiples of 4, not {width}x{height}"
            );
            state.define(at, image, Command::CompressedTexImage(at.region(), format as u32, data))
        });
    }

    /// Overwrites whole blocks of a DXT image.
    #[doc(alias = "compressedTexSubImage2D")]
    pub fn compressed_tex_sub_image_2d(
        &self,
        target: ImageTarget,
        level: u32,
        x: u32,
        y: u32,
        width: u32,
        height: u32,
        format: CompressedFormat,
        data: &[u8],
    ) {
        let at = Place { target, level, x, y, width, height };
        self.call("compressed_tex_sub_image_2d", |state| {
            state.need_for(format, format.extension())?;
            require!(
                format != CompressedFormat::RgbEtc1,
                InvalidOperation,
                "ETC1 images can only be replaced whole"
            );
            let image @ Image { encoding, .. } = state.existing_image(at)?;
            require!(
                encoding == Encoding::Compressed(format),
                InvalidOperation,
                "the image is {encoding:?}, not {format}"
            );
            format.check_length(at, data)?;
            let is_whole = |start: u32, side: u32, full| {
                start.is_multiple_of(4) && (side.is_multiple_of(4) || side == full)
            };
            require!(
                is_whole(x, width, image.width) && is_whole(y, height, image.height),
                InvalidOperation,
                "{width}x{height} at ({x}, {y}) is not made of whole 4x4 blocks"
            );
            state.pass(Command::CompressedTexSubImage(at.region(), format as u32, data))
        });
    }
}
