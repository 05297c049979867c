//! The glyph cache: each glyph of each font, rasterised once into a texture that many share.
//!
//! Glyphs go into the context's atlas, so that text and small images are drawn in one batch.
//! Mipmapped ones get pages of their own, with gaps, or their neighbours would bleed into them.

use std::{cell::RefCell, collections::HashMap, ffi::c_void, ptr::NonNull, rc::Rc};

use etagere::{BucketedAtlasAllocator, size2};
use mullion::{
    Bitmap, Components, Context, Filter, Pipeline, PixelFormat, Rect, Region, Texture, TextureKind,
};

use super::sys::{self, PangoFont};
use crate::abi::{Result, misuse};

const PAGE_SIDE: u32 = 512;
/// Keeps neighbours apart in the first two smaller levels.
const GAP: u32 = 2;

/// Cairo keeps a pixel as a native 32-bit word.
const CAIRO_ARGB: PixelFormat = match cfg!(target_endian = "little") {
    true => PixelFormat::Bgra8888Pre,
    false => PixelFormat::Argb8888Pre,
};

#[derive(Clone)]
pub struct Glyph {
    /// Its components are alpha alone, unless the glyph has colours of its own.
    pub texture: Texture,
    /// In pixels from its origin.
    pub ink: Rect,
}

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
        Ok(Bitmap::with_stride(format, width, height, stride, bitmap.into_data())?)
    }

    /// The glyph's own colours if it has any, else its coverage.
    fn picture(&self, glyph: u32, ink: sys::Rectangle) -> Result<(Bitmap, Components)> {
        let colored = self.rasterise(glyph, ink, CAIRO_ARGB)?;
        let (words, _) = colored.data().as_chunks();
        Ok(match words.iter().any(|word| u32::from_ne_bytes(*word) & 0xff_ffff != 0) {
            true => (colored, Components::Rgba),
            false => (self.rasterise(glyph, ink, PixelFormat::A8)?, Components::Alpha),
        })
    }
}

impl Drop for Font {
    fn drop(&mut self) {
        // SAFETY: `new` took the reference.
        unsafe { sys::g_object_unref(self.0.as_ptr().cast()) }
    }
}

/// By index. A blank one is `None`.
type Glyphs = HashMap<u32, Option<Glyph>>;

pub type SharedPipeline = Rc<RefCell<Pipeline>>;

pub struct Cache {
    pub context: Context,
    pub mipmapped: bool,
    fonts: RefCell<HashMap<Rc<Font>, Glyphs>>,
    pages: RefCell<Vec<(Texture, BucketedAtlasAllocator)>>,
    /// By GL texture and by whether its colours count. Layouts share them, and so a batch.
    pipelines: RefCell<Vec<(Texture, bool, SharedPipeline)>>,
}

impl Cache {
    pub fn new(context: &Context, mipmapped: bool) -> Self {
        let (fonts, pages, pipelines) = Default::default();
        Self { context: context.clone(), mipmapped, fonts, pages, pipelines }
    }

    fn find(&self, font: &Font, index: u32) -> Option<Option<Glyph>> {
        self.fonts.borrow().get(font)?.get(&index).cloned()
    }

    /// The glyph, unless it is blank.
    pub fn get(&self, font: &Rc<Font>, index: u32) -> Result<Option<Glyph>> {
        if let Some(known) = self.find(font, index) {
            return Ok(known);
        }
        let [ink, _] = font.extents(index);
        let glyph = (ink.width > 0 && ink.height > 0).then(|| self.add(font, index, ink));
        let glyph = glyph.transpose()?;
        self.fonts.borrow_mut().entry(font.clone()).or_default().insert(index, glyph.clone());
        Ok(glyph)
    }

    fn add(&self, font: &Font, index: u32, ink: sys::Rectangle) -> Result<Glyph> {
        let (picture, components) = font.picture(index, ink)?;
        let (width, height) = (picture.width(), picture.height());
        let texture = match self.mipmapped {
            true => self.place_on_page(width, height, components)?,
            false => self.texture(TextureKind::Atlas, width, height, components)?,
        };
        texture.set_region(0, 0, &picture)?;
        let ink = Rect::with_size(ink.x as f32, ink.y as f32, width as f32, height as f32);
        Ok(Glyph { texture, ink })
    }

    pub fn pipeline(&self, page: &Texture, colored: bool) -> Result<SharedPipeline> {
        let mut known = self.pipelines.borrow_mut();
        if let Some((.., found)) = known.iter().find(|own| (&own.0, own.1) == (page, colored)) {
            return Ok(found.clone());
        }
        let mut pipeline = Pipeline::new();
        pipeline.set_layer_texture(0, page);
        if !colored {
            pipeline.set_layer_combine(0, "RGBA = MODULATE(PREVIOUS, TEXTURE[A])".parse()?);
        }
        if self.mipmapped {
            pipeline.set_layer_filters(0, Filter::LinearMipmapLinear, Filter::Linear);
        }
        let pipeline = Rc::new(RefCell::new(pipeline));
        known.push((page.clone(), colored, pipeline.clone()));
        Ok(pipeline)
    }

    fn texture(
        &self,
        kind: TextureKind,
        width: u32,
        height: u32,
        of: Components,
    ) -> Result<Texture> {
        let texture = Texture::with_kind(&self.context, kind, width, height)?;
        texture.set_components(of)?;
        Ok(texture)
    }

    fn place_on_page(&self, width: u32, height: u32, components: Components) -> Result<Texture> {
        let padded = size2((width + 2 * GAP) as i32, (height + 2 * GAP) as i32);
        let take = |(page, allocator): &mut (Texture, BucketedAtlasAllocator)| {
            let fits = page.components() == components;
            let corner = fits.then(|| allocator.allocate(padded))??.rectangle.min;
            let (x, y) = (corner.x + GAP as i32, corner.y + GAP as i32);
            Some(page.sub_texture(Region::new(x, y, width, height)))
        };
        let mut pages = self.pages.borrow_mut();
        if let Some(place) = pages.iter_mut().find_map(take) {
            return Ok(place?);
        }
        let side = (width.max(height) + 2 * GAP).next_power_of_two().max(PAGE_SIDE);
        let page = self.texture(TextureKind::Plain, side, side, components)?;
        pages.push((page, BucketedAtlasAllocator::new(size2(side as i32, side as i32))));
        Ok(pages.last_mut().and_then(take).ok_or_else(|| misuse("a glyph is too large"))??)
    }
}
