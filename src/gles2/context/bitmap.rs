//! Bitmaps: into textures, and out of framebuffers.

use super::{calls::Context3D, state::State};
use crate::{
    driver::executor::Request,
    gles2::types::{
        Area, CallError, Checked, Format, ImageTarget, PixelType, Place, Rows, Texel, Transfer,
        refusal, zeroed,
    },
    pixels::{Bitmap, PixelFormat},
};

fn no_room(error: crate::error::Error) -> CallError {
    refusal!(OutOfMemory, "{error}")
}

/// Has `read` fill a bitmap from the bottom row up, and turns that right side up.
fn upright(
    (width, height): (u32, u32),
    is_straight: bool,
    read: impl FnOnce(&mut [u8]) -> Checked,
) -> Checked<Option<Bitmap>> {
    let format = PixelFormat::Rgba8888.with_premultiplied(!is_straight);
    let mut bitmap = Bitmap::new(format, width, height).map_err(no_room)?;
    read(bitmap.data_mut())?;
    let mut rows = bitmap.rows_mut();
    while let (Some(upper), Some(lower)) = (rows.next(), rows.next_back()) {
        upper.swap_with_slice(lower);
    }
    drop(rows);
    Ok(Some(bitmap))
}

impl State {
    /// A bitmap's pixels as `texel`, and the settings that read them.
    fn convert(
        &self,
        bitmap: crate::error::Result<Bitmap<&[u8]>>,
        texel: Texel,
    ) -> Checked<(Vec<u8>, Transfer)> {
        self.check_texel(texel)?;
        let size = texel.size()?;
        let bitmap = bitmap.map_err(|error| refusal!(InvalidOperation, "{error}"))?;
        // Alpha is multiplied in here, while there still is one, and before any bit is dropped.
        let is_multiplied = self.transfer.premultiply && bitmap.format().is_premultiplied();
        let multiplies = self.transfer.premultiply && !is_multiplied;
        let source = bitmap
            .converted(PixelFormat::Rgba8888.with_premultiplied(is_multiplied))
            .map_err(no_room)?;
        let channels: &[usize] = match texel.0 {
            Format::Alpha => &[3],
            Format::Luminance => &[0],
            Format::LuminanceAlpha => &[0, 3],
            Format::Rgb | Format::Srgb => &[0, 1, 2],
            _ => &[0, 1, 2, 3],
        };
        let mut bytes = zeroed(Rows::new(size, bitmap.width(), bitmap.height(), 1)?.length)?;
        bytes.clear();
        for given in source.rows().flat_map(|row| row.as_chunks::<4>().0) {
            let mut exact = given.map(|value| f32::from(value) / 255.0);
            if multiplies {
                (0..3).for_each(|channel| exact[channel] *= exact[3]);
            }
            let pixel =
                if multiplies { exact.map(|unit| (unit * 255.0 + 0.5) as u8) } else { *given };
            let pack = |widths: [u32; 4]| {
                let fields = pixel.iter().zip(widths);
                fields
                    .fold(0u16, |bits, (&value, width)| {
                        bits << width | u16::from(value) >> (8 - width)
                    })
                    .to_ne_bytes()
            };
            let values = channels.iter().map(|&channel| pixel[channel]);
            let units = channels.iter().map(|&channel| exact[channel]);
            match texel.1 {
                PixelType::UnsignedShort565 => bytes.extend(pack([5, 6, 5, 0])),
                PixelType::UnsignedShort4444 => bytes.extend(pack([4; 4])),
                PixelType::UnsignedShort5551 => bytes.extend(pack([5, 5, 5, 1])),
                PixelType::Float => bytes.extend(units.flat_map(f32::to_ne_bytes)),
                PixelType::HalfFloat => {
                    bytes.extend(units.flat_map(|unit| half::f16::from_f32(unit).to_ne_bytes()))
                }
                _ => bytes.extend(values),
            }
        }
        Ok((bytes, Transfer { unpack_alignment: 1, premultiply: false, ..self.transfer }))
    }
}

/// # Bitmaps
///
/// For a texture, the bitmap is converted to `format` and `kind`. Its top row comes first, and its alpha is
/// straight, unless the unpack flags say otherwise.
impl Context3D {
    /// The whole framebuffer, right side up, or `None` where [`read_pixels`](Self::read_pixels)
    /// would refuse to read bytes. Its colours count as premultiplied, unless it is the drawing
    /// buffer and [the builder said otherwise](crate::gles2::Graphics3DBuilder::premultiplied_alpha).
    pub fn read_bitmap(&self) -> Option<Bitmap> {
        self.call("read_bitmap", |state| {
            let size @ (width, height) = state.color_source()?.size;
            let is_own = state.read_framebuffer.is_none() && !state.is_redirected();
            upright(size, is_own && state.conventions.straight_alpha, |pixels| {
                state.read_pixels(Area { x: 0, y: 0, width, height }, Texel::RGBA8, 1, pixels)
            })
        })
    }

    /// The picture that a swap would show, right side up, whatever framebuffer is bound.
    #[doc(alias = "toDataURL")]
    pub fn read_drawing_buffer(&self) -> Option<Bitmap> {
        self.call("read_drawing_buffer", |state| {
            let size @ (width, height) = state.drawing_buffer.surface.size;
            upright(size, state.conventions.straight_alpha, |pixels| {
                let (whole, kind) = ([0, 0, width as i32, height as i32], Texel::RGBA8.1 as u32);
                state.reading_from(&state.drawing_buffer, || {
                    state.ask(Request::ReadPixels(whole, kind, pixels))
                });
                Ok(())
            })
        })
    }

    /// Defines an image of the bound texture from a bitmap.
    #[doc(alias = "texImage2D")]
    pub fn tex_image_2d_bitmap(
        &self,
        target: ImageTarget,
        level: u32,
        format: Format,
        kind: PixelType,
        bitmap: &Bitmap<impl AsRef<[u8]>>,
    ) {
        let (at, texel) =
            (Place::whole(target, level, bitmap.width(), bitmap.height()), Texel(format, kind));
        // `as_ref` is the program's code, so it runs before the state is borrowed.
        let bitmap = bitmap.whole();
        self.call("tex_image_2d_bitmap", |state| {
            let (pixels, transfer) = state.convert(bitmap, texel)?;
            state.tex_image(at, texel, Some(&pixels), transfer)
        });
    }

    /// Overwrites a part of an image with a bitmap.
    #[doc(alias = "texSubImage2D")]
    #[expect(clippy::too_many_arguments, reason = "the arguments are WebGL's")]
    pub fn tex_sub_image_2d_bitmap(
        &self,
        target: ImageTarget,
        level: u32,
        x: u32,
        y: u32,
        format: Format,
        kind: PixelType,
        bitmap: &Bitmap<impl AsRef<[u8]>>,
    ) {
        let at = Place { target, level, x, y, width: bitmap.width(), height: bitmap.height() };
        let bitmap = bitmap.whole();
        self.call("tex_sub_image_2d_bitmap", |state| {
            let (pixels, transfer) = state.convert(bitmap, Texel(format, kind))?;
            state.tex_sub_image(at, Texel(format, kind), &pixels, transfer)
        });
    }
}
