//! A glyph cache on its own. Cogl exports these four calls, but installs no header for them.

use std::{cell::RefCell, collections::HashMap, ptr, rc::Rc};

use mullion::Rect;

use super::{
    glyphs::{Cache, Font},
    sys::PangoFont,
};
use crate::{
    abi::{Obj, Ref, misuse},
    context::Context,
    texture::{Detail, Texture},
};

c_struct! {
    struct CoglPangoGlyphCacheValue {
        texture: *const Obj<Texture>, tx1: f32, ty1: f32, tx2: f32, ty2: f32,
        tx_pixel: i32, ty_pixel: i32, draw_x: i32, draw_y: i32, draw_width: i32, draw_height: i32,
    }
}

/// A value at an address that lasts, and the texture that it points to.
type Lent = (Box<CoglPangoGlyphCacheValue>, Option<Ref<Texture>>);

pub struct GlyphCache {
    cache: RefCell<Cache>,
    lent: RefCell<HashMap<(Rc<Font>, u32), Lent>>,
}

object!(GlyphCache as CoglPangoGlyphCache);

entry!(
    fn cogl_pango_glyph_cache_new(context: &Obj<Context>, use_mipmapping: bool) -> Ref<GlyphCache> {
        let cache = Cache::new(&context.core, use_mipmapping).into();
        Ref::new(GlyphCache { cache, lent: RefCell::default() })
    }

    fn cogl_pango_glyph_cache_free(cache: Ref<GlyphCache>) {
        drop(cache);
    }

    fn cogl_pango_glyph_cache_clear(cache: &Obj<GlyphCache>) {
        cache.lent.take();
        cache.cache.replace_with(|old| Cache::new(&old.context, old.mipmapped));
    }

    /// A blank glyph has no texture. Without `create`, one that is not cached gives `NULL`.
    fn cogl_pango_glyph_cache_lookup(
        cache: &Obj<GlyphCache>,
        create: bool,
        font: *mut PangoFont,
        glyph: u32,
    ) -> *const CoglPangoGlyphCacheValue {
        // SAFETY: the caller passes a font.
        let font = unsafe { Font::new(font) }.ok_or_else(|| misuse("`font` is no Cairo font"))?;
        let (key, mut lent) = ((Rc::new(font), glyph), cache.lent.borrow_mut());
        if create && !lent.contains_key(&key) {
            let (mut texture, mut coords, mut ink) = (None, Rect::default(), Rect::default());
            if let Some(glyph) = cache.cache.borrow().get(&key.0, glyph)? {
                let page = Texture::wrap(glyph.page.texture().clone(), Detail::None);
                (texture, coords, ink) = (Some(page), glyph.coords, glyph.ink);
            }
            let (width, height) = texture.as_ref().map_or((0, 0), |page| page.size());
            let value = CoglPangoGlyphCacheValue {
                texture: texture.as_deref().map_or(ptr::null(), ptr::from_ref),
                tx1: coords.x1,
                ty1: coords.y1,
                tx2: coords.x2,
                ty2: coords.y2,
                tx_pixel: (coords.x1 * width as f32).round() as i32,
                ty_pixel: (coords.y1 * height as f32).round() as i32,
                draw_x: ink.x1 as i32,
                draw_y: ink.y1 as i32,
                draw_width: (ink.x2 - ink.x1) as i32,
                draw_height: (ink.y2 - ink.y1) as i32,
            };
            lent.insert(key.clone(), (Box::new(value), texture));
        }
        lent.get(&key).map_or(ptr::null(), |(value, _)| ptr::from_ref(&**value))
    }
);
