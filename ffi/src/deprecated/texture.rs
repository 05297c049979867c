//! Automatic textures, whose kind follows from their size and flags. They are allocated at once.

use std::path::Path;

use mullion::{Components, TextureKind};

use super::enums::CoglTextureFlags as Flags;
use crate::{
    abi::{Array, Failure, Obj, Ref, Result, count},
    bitmap::Bitmap,
    context,
    enums::CoglPixelFormat as Format,
    shape::Shape,
    texture::{
        Detail, Texture, components_of,
        kinds::{cogl_sub_texture_new, from_foreign, sliced},
    },
};

/// `COGL_TEXTURE_MAX_WASTE`.
const MAX_WASTE: i32 = 127;

fn components(format: Format) -> Result<(Components, bool)> {
    Ok(match format {
        Format::ANY => (Components::Rgba, true),
        Format::YUV => (Components::Rgb, false),
        Format::DEPTH_16 | Format::DEPTH_32 | Format::DEPTH_24_STENCIL_8 => {
            (Components::Depth, false)
        }
        _ => (components_of(format.get()?), format.get()?.is_premultiplied()),
    })
}

/// Only a texture with no flags and contents of 8 bits a colour goes into the atlas. One without
/// contents is to be drawn to.
fn create(
    size: (u32, u32),
    contents: Option<mullion::Bitmap<&[u8]>>,
    flags: Flags,
    format: Format,
) -> Result<Ref<Texture>> {
    let (context, has) = (context::default()?, |flag: Flags| flags.0 & flag.0 != 0);
    let fits = size.0.max(size.1) <= context.core.limits().texture_size;
    let (components, premultiplied) = components(format)?;
    let source = contents.as_ref().map(mullion::Bitmap::format);
    let suits_atlas = matches!(components, Components::Rgb | Components::Rgba)
        && source.is_some_and(|it| components_of(it) != components || it.bytes_per_pixel() > 2);
    let (kind, detail) = match flags {
        _ if !fits && !has(Flags::NO_SLICING) => sliced(MAX_WASTE),
        Flags::NONE if suits_atlas => (TextureKind::Atlas, Detail::None),
        _ => (TextureKind::Plain, Detail::None),
    };
    let texture = Texture::create(&context.core, kind, size, detail);
    let core = texture.core()?;
    texture.source.set(source);
    core.set_components(components)?;
    core.set_premultiplied(premultiplied || components != Components::Rgba)?;
    core.set_auto_mipmap(!has(Flags::NO_AUTO_MIPMAP));
    contents.map_or_else(|| core.allocate(), |pixels| core.set_region(0, 0, &pixels))?;
    Ok(texture)
}

fn from_bitmap(bitmap: &Bitmap, flags: Flags, format: Format) -> Result<Ref<Texture>> {
    bitmap.read(|pixels| create((pixels.width(), pixels.height()), Some(pixels), flags, format))
}

/// Programs try a size and fall back, so one that the driver refuses gives `NULL` and no warning.
fn unless_refused(size: (u32, u32), made: Result<Ref<Texture>>) -> Result<Option<Ref<Texture>>> {
    match made {
        Err(_) if size.0.max(size.1) > context::default()?.core.limits().texture_size => Ok(None),
        other => other.map(Some),
    }
}

counted!(Texture: cogl_texture_ref cogl_texture_unref);

entry!(
    fn cogl_texture_new_with_size(
        width: u32,
        height: u32,
        flags: Flags,
        internal_format: Format,
    ) -> Option<Ref<Texture>> {
        unless_refused((width, height), create((width, height), None, flags, internal_format))?
    }

    fn cogl_texture_new_from_data(
        width: i32,
        height: i32,
        flags: Flags,
        format: Format,
        internal_format: Format,
        rowstride: i32,
        data: Array<u8>,
    ) -> Option<Ref<Texture>> {
        let shape = Shape::new(format, width, height, rowstride)?;
        let size = (shape.width, shape.height);
        let made =
            shape.read(shape.bytes(&data)?, |it| create(size, Some(it), flags, internal_format));
        unless_refused(size, made)?
    }

    fn cogl_texture_new_from_bitmap(
        bitmap: &Obj<Bitmap>,
        flags: Flags,
        internal_format: Format,
    ) -> Option<Ref<Texture>> {
        let size = (bitmap.shape.width, bitmap.shape.height);
        unless_refused(size, from_bitmap(bitmap, flags, internal_format))?
    }

    #[throws(Texture)]
    fn cogl_texture_new_from_file(
        filename: &Path,
        flags: Flags,
        internal_format: Format,
    ) -> Ref<Texture> {
        from_bitmap(&*Bitmap::from_file(None, filename)?, flags, internal_format)?
    }

    /// The waste is the part of the GL texture, right of and below the image, that is not used.
    fn cogl_texture_new_from_foreign(
        gl_handle: u32,
        gl_target: u32,
        width: i32,
        height: i32,
        x_pot_waste: i32,
        y_pot_waste: i32,
        format: Format,
    ) -> Ref<Texture> {
        const GL_TEXTURE_2D: u32 = 0x0de1;
        if gl_target != GL_TEXTURE_2D {
            return Err(Failure::unsupported("OpenGL ES 2.0 has only GL_TEXTURE_2D to wrap"));
        }
        let (context, size) = (
            context::default()?,
            (width.saturating_add(x_pot_waste), height.saturating_add(y_pot_waste)),
        );
        let whole = from_foreign(&context, TextureKind::Plain, gl_handle, size, format)?;
        match (count::<u32>(x_pot_waste)?, count::<u32>(y_pot_waste)?) {
            (0, 0) => whole,
            _ => cogl_sub_texture_new(None, &whole, 0, 0, width, height)?,
        }
    }

    fn cogl_texture_get_format(texture: &Obj<Texture>) -> Format {
        match texture.settings_or_stand_in()?.components() {
            Components::Depth => Format::DEPTH_24_STENCIL_8,
            _ => texture.format()?.into(),
        }
    }

    fn cogl_texture_get_rowstride(texture: &Obj<Texture>) -> u32 {
        texture.row_length()?
    }

    fn cogl_texture_new_from_sub_texture(
        full_texture: &Obj<Texture>,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
    ) -> Ref<Texture> {
        cogl_sub_texture_new(None, full_texture, x, y, width, height)?
    }
);
