//! Pixels into and out of textures. The caller's bytes are read in place.

use mullion::{Region, TextureKind};

use super::Texture;
use crate::{
    abi::{Array, ArrayMut, Obj, Result, count},
    bitmap::Bitmap,
    enums::CoglPixelFormat,
    shape::Shape,
};

/// Gives a texture all its pixels. The images of a volume may have spare rows between them.
pub fn fill(texture: &mullion::Texture, pixels: &mullion::Bitmap<&[u8]>) -> Result<()> {
    let (width, height) = (texture.width(), texture.height());
    match texture.kind() {
        TextureKind::Volume(depth) if pixels.height() != depth * height => {
            for image in 0..depth {
                let top = image * (pixels.height() / depth);
                let own = pixels.view(Region::new(0, top as i32, width, height))?;
                texture.set_region(0, (image * height) as i32, &own)?;
            }
            Ok(())
        }
        _ => Ok(texture.set_region(0, 0, pixels)?),
    }
}

entry!(
    /// Returns the size of the pixels in bytes. With no `data`, that is all that it does.
    fn cogl_texture_get_data(
        texture: &Obj<Texture>,
        format: CoglPixelFormat,
        rowstride: u32,
        data: Option<ArrayMut<u8>>,
    ) -> i32 {
        let (width, height) = texture.size();
        if (format, rowstride) == (CoglPixelFormat::ANY, 0) && data.is_none() {
            return Ok(texture.row_length()?.saturating_mul(height).try_into().unwrap_or(i32::MAX));
        }
        let format = if format == CoglPixelFormat::ANY { texture.format()?.into() } else { format };
        let shape = Shape::new(format, width as i32, height as i32, rowstride as i32)?;
        if let Some(data) = data {
            let core = texture.core()?;
            shape.write(shape.bytes_mut(&data)?, |mut it| Ok(core.read_pixels(0, 0, &mut it)?))?;
        }
        (shape.stride as i32).saturating_mul(height as i32)
    }

    /// Of the source's size, only the width counts, and that only if there is no stride.
    fn cogl_texture_set_region(
        texture: &Obj<Texture>,
        src_x: i32,
        src_y: i32,
        dst_x: i32,
        dst_y: i32,
        dst_width: u32,
        dst_height: u32,
        width: i32,
        height: i32,
        format: CoglPixelFormat,
        rowstride: u32,
        data: Array<u8>,
    ) -> bool {
        let _ = height;
        let row = Shape::new(format, width.max(0), 1, rowstride as i32)?;
        let part = Shape { width: dst_width, height: dst_height, ..row };
        let bytes = part.bytes(&data.moved(part.offset(src_x, src_y)))?;
        part.read(bytes, |pixels| Ok(texture.core()?.set_region(dst_x, dst_y, &pixels)?))?;
        true
    }

    fn cogl_texture_set_region_from_bitmap(
        texture: &Obj<Texture>,
        src_x: i32,
        src_y: i32,
        dst_x: i32,
        dst_y: i32,
        dst_width: u32,
        dst_height: u32,
        bitmap: &Obj<Bitmap>,
    ) -> bool {
        let (core, part) = (texture.core()?, Region::new(src_x, src_y, dst_width, dst_height));
        bitmap.read(|pixels| Ok(core.set_region(dst_x, dst_y, &pixels.view(part)?)?))?;
        true
    }

    #[throws(Texture)]
    fn cogl_texture_set_data(
        texture: &Obj<Texture>,
        format: CoglPixelFormat,
        rowstride: i32,
        data: Array<u8>,
        level: i32,
    ) -> bool {
        let (level, (width, height)) = (count::<u32>(level)?, texture.size());
        let (core, side) = (texture.core()?, |full: u32| (full >> level).max(1) as i32);
        // GL takes levels below the smallest, and never samples them.
        if level <= width.max(height).ilog2() {
            let shape = Shape::new(format, side(width), side(height), rowstride)?;
            shape.read(shape.bytes(&data)?, |it| Ok(core.set_level_region(level, 0, 0, &it)?))?;
        }
        true
    }
);
