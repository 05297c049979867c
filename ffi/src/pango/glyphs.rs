//! Glyphs as Cairo rasterises them, in the library's own [`GlyphCache`].

use std::{cell::RefCell, ffi::c_void, ptr::NonNull, rc::Rc};

use mullion::{Bitmap, Context, Glyph, GlyphCache, PixelFormat, Result, glam::Vec2};

use super::sys::{self, PangoFont};

/// Cairo keeps a pixel as a native 32-bit word.
const CAIRO_ARGB: PixelFormat = match cfg!(target_endian = "little") {
    true => PixelFormat::Bgra8888Pre,
    false => PixelFormat::Argb8888Pre,
};

/// A reference to a Cairo font, which keeps its address from being used again.
#[derive(PartialEq, Eq, Hash)]
pub struct Font(NonNull<PangoFont>);

impl Font {
    /// # Safety
    ///
    /// `font` is null or a GObject.
    pub unsafe fn new(font: *mut PangoFont) -> Option<Self> {
        // SAFETY: the caller's promise.
        unsafe {
            let fits =
                sys::g_type_check_instance_is_a(font.cast(), sys::pango_cairo_font_get_type());
            (fits != 0).then(|| NonNull::new(sys::g_object_ref(font.cast()).cast()).map(Self))?
        }
    }

    /// The ink in whole pixels, and the logical rectangle in Pango's units.
    fn extents(&self, glyph: u32) -> [sys::Rectangle; 2] {
        let [mut ink, mut logical] = Default::default();
        // SAFETY: it is a font.
        unsafe {
            sys::pango_font_get_glyph_extents(self.0.as_ptr(), glyph, &mut ink, &mut logical)
        };
        sys::pango_extents_to_pixels(&mut ink, None);
        [ink, logical]
    }

    /// Draws a glyph in black at the origin, or a box with the code of a character that no font has.
    /// `pango_cairo_show_glyph_string` would apply the alpha of whatever Pango showed last.
    ///
    /// # Safety
    ///
    /// `cairo` is a Cairo context.
    unsafe fn show(&self, cairo: *mut c_void, glyph: u32) {
        // SAFETY: the caller's promise, and this is a Cairo font.
        unsafe {
            let scaled = sys::pango_cairo_font_get_scaled_font(self.0.as_ptr());
            if glyph & sys::GLYPH_UNKNOWN == 0 && !scaled.is_null() {
                sys::cairo_set_scaled_font(cairo, scaled);
                sys::cairo_show_glyphs(
                    cairo,
                    &sys::CairoGlyph { index: glyph.into(), x: 0.0, y: 0.0 },
                    1,
                );
            } else {
                let info = sys::GlyphInfo {
                    glyph,
                    width: self.extents(glyph)[1].width,
                    ..Default::default()
                };
                let string =
                    sys::GlyphString { length: 1, glyphs: &info, log_clusters: &0, space: 1 };
                sys::pango_cairo_glyph_string_path(cairo, self.0.as_ptr(), &string);
                sys::cairo_fill(cairo);
            }
        }
    }

    fn rasterise(&self, glyph: u32, ink: sys::Rectangle, format: PixelFormat) -> Result<Bitmap> {
        let (width, height) = (ink.width as u32, ink.height as u32);
        let mut bitmap = Bitmap::new(format, width.next_multiple_of(4), height)?;
        let kind = if format == PixelFormat::A8 { sys::FORMAT_A8 } else { sys::FORMAT_ARGB32 };
        let (stride, data) = (bitmap.stride(), bitmap.data_mut().as_mut_ptr());
        // SAFETY: the surface is no larger than the bitmap, and is finished before that moves.
        unsafe {
            let (width, height, stride) = (ink.width, ink.height, stride as i32);
            let surface =
                sys::cairo_image_surface_create_for_data(data, kind, width, height, stride);
            let cairo = sys::cairo_create(surface);
            sys::cairo_translate(cairo, -f64::from(ink.x), -f64::from(ink.y));
            self.show(cairo, glyph);
            sys::cairo_destroy(cairo);
            sys::cairo_surface_finish(surface);
            sys::cairo_surface_destroy(surface);
        }
        Bitmap::with_stride(format, width, height, stride, bitmap.into_data())
    }

    /// The glyph's own colours if it has any, else its coverage; and their top left.
    fn picture(&self, glyph: u32) -> Result<Option<(Bitmap, Vec2)>> {
        let [ink, _] = self.extents(glyph);
        if ink.width <= 0 || ink.height <= 0 {
            return Ok(None);
        }
        let mut picture = self.rasterise(glyph, ink, CAIRO_ARGB)?;
        let (words, _) = picture.data().as_chunks();
        if words.iter().all(|word| u32::from_ne_bytes(*word) & 0xff_ffff == 0) {
            picture = self.rasterise(glyph, ink, PixelFormat::A8)?;
        }
        Ok(Some((picture, Vec2::new(ink.x as f32, ink.y as f32))))
    }
}

impl Drop for Font {
    fn drop(&mut self) {
        // SAFETY: `new` took the reference.
        unsafe { sys::g_object_unref(self.0.as_ptr().cast()) }
    }
}

pub struct Cache {
    pub context: Context,
    pub mipmapped: bool,
    glyphs: RefCell<GlyphCache<(Rc<Font>, u32)>>,
}

impl Cache {
    pub fn new(context: &Context, mipmapped: bool) -> Self {
        Self {
            context: context.clone(),
            mipmapped,
            glyphs: GlyphCache::new(context, mipmapped).into(),
        }
    }

    /// The glyph, unless it is blank.
    pub fn get(&self, font: &Rc<Font>, index: u32) -> Result<Option<Glyph>> {
        self.glyphs.borrow_mut().get((font.clone(), index), |(font, index)| font.picture(*index))
    }
}
