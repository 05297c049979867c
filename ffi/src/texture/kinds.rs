//! Making each kind of texture.

use std::path::Path;

use mullion::{PixmapTexture, Region, TextureKind};

use super::{Detail, Texture, components_of};
use crate::{
    abi::{Array, Failure, Obj, Ref, Result, Unowned, count, length, misuse},
    bitmap::Bitmap,
    context::Context,
    enums::{CoglPixelFormat, CoglTexturePixmapX11ReportLevel},
    shape::Shape,
};

/// A kind of texture, as the core and C each see it.
pub type Kind = (TextureKind, Detail);

const fn plain(kind: TextureKind) -> Kind {
    (kind, Detail::None)
}

/// Sides need not be powers of two, so no slice has waste. A negative `max_waste` forbids slices.
pub fn sliced(max_waste: i32) -> Kind {
    let kind = if max_waste < 0 { TextureKind::Plain } else { TextureKind::ANY_SIZE };
    (kind, Detail::Sliced { max_waste })
}

pub fn with_size(context: &Context, kind: Kind, width: i32, height: i32) -> Result<Ref<Texture>> {
    Ok(Texture::create(&context.core, kind.0, (count(width)?, count(height)?), kind.1))
}

pub fn from_bitmap(bitmap: &Obj<Bitmap>, kind: Kind) -> Result<Ref<Texture>> {
    with_contents(bitmap, kind, bitmap.shape.height)
}

fn with_contents(bitmap: &Obj<Bitmap>, kind: Kind, height: u32) -> Result<Ref<Texture>> {
    let texture = Texture::create(&bitmap.context()?, kind.0, (bitmap.shape.width, height), kind.1);
    texture.contents.replace(Some(bitmap.to_ref()));
    texture.source.set(Some(bitmap.shape.format));
    Ok(texture)
}

/// It is allocated at once, since `data` is only lent.
fn from_data(
    context: &Context,
    kind: Kind,
    shape: Shape,
    data: &Array<u8>,
) -> Result<Ref<Texture>> {
    let texture = Texture::create(&context.core, kind.0, (shape.width, shape.height), kind.1);
    let core = texture.core()?;
    texture.source.set(Some(shape.format));
    core.set_components(components_of(shape.format))?;
    shape.read(shape.bytes(data)?, |pixels| Ok(core.set_region(0, 0, &pixels)?))?;
    Ok(texture)
}

/// Wraps a `GL_TEXTURE_2D` of the caller's.
pub fn from_foreign(
    context: &Context,
    kind: TextureKind,
    name: u32,
    (width, height): (i32, i32),
    format: CoglPixelFormat,
) -> Result<Ref<Texture>> {
    let size = (count(width)?, count(height)?);
    // ES 2.0 cannot ask a texture for its format.
    let format =
        if format == CoglPixelFormat::ANY { CoglPixelFormat::RGBA_8888_PRE } else { format };
    // SAFETY: the caller of the entry point keeps such a texture for as long as this one.
    let core =
        unsafe { mullion::Texture::from_gl_name(&context.core, kind, name, size, format.get()?) };
    Ok(Texture::wrap(core?, Detail::None))
}

fn pixmap(texture: &Texture) -> Result<&PixmapTexture> {
    match &texture.detail {
        Detail::Pixmap(pixmap) => Ok(pixmap),
        _ => Err(misuse("`texture` is not a CoglTexturePixmapX11")),
    }
}

fn no_stereo() -> Result<Ref<Texture>> {
    Err(Failure::unsupported("OpenGL ES 2.0 has no stereo pixmaps"))
}

/// The constructors that three kinds share. Sliced textures have one more parameter.
macro_rules! constructors {
    ($(
        $with_size:ident $from_file:ident $from_data:ident $from_bitmap:ident ($($extra:ident)?)
        = $kind:expr;
    )*) => {
        entry!($(
            fn $with_size(
                context: &Obj<Context>, width: i32, height: i32 $(, $extra: i32)?
            ) -> Ref<Texture> {
                with_size(context, $kind, width, height)?
            }

            #[throws(Texture)]
            fn $from_file(
                context: &Obj<Context>, filename: &Path $(, $extra: i32)?
            ) -> Ref<Texture> {
                from_bitmap(&*Bitmap::from_file(Some(context), filename)?, $kind)?
            }

            #[throws(Texture)]
            fn $from_data(
                context: &Obj<Context>, width: i32, height: i32, $($extra: i32,)?
                format: CoglPixelFormat, rowstride: i32, data: Array<u8>,
            ) -> Ref<Texture> {
                from_data(context, $kind, Shape::new(format, width, height, rowstride)?, &data)?
            }

            fn $from_bitmap(bitmap: &Obj<Bitmap> $(, $extra: i32)?) -> Ref<Texture> {
                from_bitmap(bitmap, $kind)?
            }
        )*);
    };
}

constructors! {
    cogl_texture_2d_new_with_size cogl_texture_2d_new_from_file cogl_texture_2d_new_from_data
    cogl_texture_2d_new_from_bitmap () = plain(TextureKind::Plain);

    cogl_atlas_texture_new_with_size cogl_atlas_texture_new_from_file
    cogl_atlas_texture_new_from_data cogl_atlas_texture_new_from_bitmap ()
        = plain(TextureKind::Atlas);

    cogl_texture_2d_sliced_new_with_size cogl_texture_2d_sliced_new_from_file
    cogl_texture_2d_sliced_new_from_data cogl_texture_2d_sliced_new_from_bitmap (max_waste)
        = sliced(max_waste);
}

entry!(
    fn cogl_texture_2d_gl_new_from_foreign(
        context: &Obj<Context>,
        gl_handle: u32,
        width: i32,
        height: i32,
        format: CoglPixelFormat,
    ) -> Ref<Texture> {
        from_foreign(context, TextureKind::Plain, gl_handle, (width, height), format)?
    }

    fn cogl_texture_rectangle_new_with_size(
        context: &Obj<Context>,
        width: i32,
        height: i32,
    ) -> Ref<Texture> {
        with_size(context, plain(TextureKind::Rectangle), width, height)?
    }

    fn cogl_texture_rectangle_new_from_bitmap(bitmap: &Obj<Bitmap>) -> Ref<Texture> {
        from_bitmap(bitmap, plain(TextureKind::Rectangle))?
    }

    fn cogl_texture_rectangle_new_from_foreign(
        context: &Obj<Context>,
        gl_handle: u32,
        width: i32,
        height: i32,
        format: CoglPixelFormat,
    ) -> Ref<Texture> {
        from_foreign(context, TextureKind::Rectangle, gl_handle, (width, height), format)?
    }

    fn cogl_texture_3d_new_with_size(
        context: &Obj<Context>,
        width: i32,
        height: i32,
        depth: i32,
    ) -> Ref<Texture> {
        with_size(context, plain(TextureKind::Volume(count(depth)?)), width, height)?
    }

    fn cogl_texture_3d_new_from_bitmap(
        bitmap: &Obj<Bitmap>,
        height: i32,
        depth: i32,
    ) -> Ref<Texture> {
        with_contents(bitmap, plain(TextureKind::Volume(count(depth)?)), count(height)?)?
    }

    #[throws(Texture)]
    fn cogl_texture_3d_new_from_data(
        context: &Obj<Context>,
        width: i32,
        height: i32,
        depth: i32,
        format: CoglPixelFormat,
        rowstride: i32,
        image_stride: i32,
        data: Array<u8>,
    ) -> Ref<Texture> {
        let texture = cogl_texture_3d_new_with_size(context, width, height, depth)?;
        let (core, shape) = (texture.core()?, Shape::new(format, width, height, rowstride)?);
        core.set_components(components_of(shape.format))?;
        texture.source.set(Some(shape.format));
        let step = match count(image_stride)? {
            0 => shape.offset(0, height),
            given => given,
        };
        for image in 0..depth {
            let bytes = shape.bytes(&data.moved(step.saturating_mul(image as isize)))?;
            shape.read(bytes, |pixels| Ok(core.set_region(0, image * height, &pixels)?))?;
        }
        texture
    }

    fn cogl_sub_texture_new(
        _context: Option<&Obj<Context>>,
        parent: &Obj<Texture>,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
    ) -> Ref<Texture> {
        let core = parent.core()?.sub_texture(Region::new(x, y, count(width)?, count(height)?))?;
        Texture::wrap(core, Detail::Sub { parent: parent.to_ref() })
    }

    fn cogl_sub_texture_get_parent(sub_texture: &Obj<Texture>) -> Unowned<Texture> {
        match &sub_texture.detail {
            Detail::Sub { parent } => parent.unowned(),
            _ => return Err(misuse("`sub_texture` is not a CoglSubTexture")),
        }
    }

    #[throws(Pixmap)]
    fn cogl_texture_pixmap_x11_new(
        context: &Obj<Context>,
        pixmap: u32,
        automatic_updates: bool,
    ) -> Ref<Texture> {
        let pixmap = PixmapTexture::new(&context.core, pixmap, automatic_updates)?;
        Texture::wrap((*pixmap).clone(), Detail::Pixmap(pixmap))
    }

    #[throws(Pixmap)]
    fn cogl_texture_pixmap_x11_new_left(
        _context: &Obj<Context>,
        _pixmap: u32,
        _automatic_updates: bool,
    ) -> Ref<Texture> {
        no_stereo()?
    }

    fn cogl_texture_pixmap_x11_new_right(_left_texture: &Obj<Texture>) -> Ref<Texture> {
        no_stereo()?
    }

    fn cogl_texture_pixmap_x11_update_area(
        texture: &Obj<Texture>,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
    ) {
        pixmap(texture)?.update(Region::new(x, y, length(width), length(height)));
    }

    fn cogl_texture_pixmap_x11_is_using_tfp_extension(texture: &Obj<Texture>) -> bool {
        pixmap(texture)?.is_zero_copy()
    }

    /// The events say at which level they report. `damage` is 0 to follow none.
    fn cogl_texture_pixmap_x11_set_damage_object(
        texture: &Obj<Texture>,
        damage: u32,
        _report_level: CoglTexturePixmapX11ReportLevel,
    ) {
        pixmap(texture)?.track_damage_object(damage)?;
    }
);
