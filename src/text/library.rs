//! The faces that fonts share, and the glyphs that have been rasterised from them.

use std::{panic, sync::Arc};

use cosmic_text::{
    CacheKey, CacheKeyFlags, FontSystem, SwashCache, SwashContent,
    fontdb::{Database, Source},
};
use glam::{IVec2, Vec2};
use mullion_winsys::Region;

use crate::{
    context::Context,
    error::{Error, Result},
    glyphs::{Glyph, GlyphCache},
    pixels::{Bitmap, PixelFormat},
};

/// How many contexts have their glyphs kept. Each is kept alive by that.
const CONTEXTS: usize = 4;

/// What each generic family is, unless the system's own choice is installed.
const GENERIC: [(&str, &[&str]); 3] = [
    ("sans-serif", &["Noto Sans", "DejaVu Sans", "Liberation Sans", "Open Sans", "FreeSans"]),
    ("serif", &["Noto Serif", "DejaVu Serif", "Liberation Serif", "FreeSerif"]),
    ("monospace", &["DejaVu Sans Mono", "Noto Sans Mono", "Liberation Mono", "FreeMono"]),
];

pub(super) struct Library {
    pub system: FontSystem,
    /// The family that has emoji in colour.
    pub emoji: Option<String>,
    rasteriser: SwashCache,
    /// The one that was used last comes last.
    caches: Vec<GlyphCache<CacheKey>>,
}

/// Runs other people's code on a font, which may be damaged in ways that it does not expect.
pub(super) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T> {
    panic::catch_unwind(panic::AssertUnwindSafe(work)).map_err(|_| {
        Error::invalid("the text cannot be shaped or rasterised; a font may be damaged")
    })
}

impl Library {
    pub fn new() -> Self {
        let locale = sys_locale::get_locale().unwrap_or_else(|| "en-US".to_owned());
        let system = FontSystem::new_with_locale_and_db(locale, Database::new());
        Self { system, emoji: None, rasteriser: SwashCache::new(), caches: Vec::new() }
    }

    pub fn add_system_faces(&mut self) {
        self.system.db_mut().load_system_fonts();
        self.find_emoji();
    }

    /// Gives the family of the first face.
    pub fn add_faces(&mut self, bytes: Vec<u8>) -> Result<String> {
        let faces = self.system.db_mut().load_font_source(Source::Binary(Arc::new(bytes)));
        self.find_emoji();
        let first = faces.first().and_then(|id| self.system.db().face(*id)?.families.first());
        let wrong =
            || Error::invalid("the data is no TrueType or OpenType font, or collection of them");
        first.map(|(name, _)| name.clone()).ok_or_else(wrong)
    }

    fn families(&self) -> impl Iterator<Item = &str> {
        self.system.db().faces().flat_map(|face| &face.families).map(|(name, _)| name.as_str())
    }

    fn find_emoji(&mut self) {
        let named =
            self.families().filter(|name| name.contains("Emoji") || name.contains("Twemoji"));
        self.emoji = named.max_by_key(|name| name.contains("Color")).map(str::to_owned);
    }

    /// The name that a family has here. A generic one is any family if need be.
    pub fn family(&self, wanted: &str) -> Option<String> {
        use cosmic_text::Family::{Monospace, SansSerif, Serif};
        let installed = |name: &str| self.families().find(|it| it.eq_ignore_ascii_case(name));
        let generic = GENERIC.iter().zip([SansSerif, Serif, Monospace]).find(|it| it.0.0 == wanted);
        let Some(((_, usual), generic)) = generic else { return installed(wanted).map(Into::into) };
        let chosen =
            [self.system.db().family_name(&generic)].into_iter().chain(usual.iter().copied());
        let any =
            || self.families().min_by_key(|name| (Some(*name) == self.emoji.as_deref(), *name));
        chosen.filter_map(installed).next().or_else(any).map(Into::into)
    }

    /// Its glyphs on one context.
    pub fn glyphs(&mut self, context: &Context) -> impl FnMut(CacheKey) -> Result<Option<Glyph>> {
        let Self { system, rasteriser, caches, .. } = self;
        let known = caches.iter().position(|cache| cache.context() == context);
        let cache = known.map_or_else(|| GlyphCache::new(context, false), |at| caches.remove(at));
        caches.drain(..caches.len().saturating_sub(CONTEXTS - 1));
        let cache = caches.push_mut(cache);
        move |key| cache.get(key, |key| rasterise(system, rasteriser, *key))
    }
}

fn rasterise(
    system: &mut FontSystem,
    rasteriser: &mut SwashCache,
    key: CacheKey,
) -> Result<Option<(Bitmap, Vec2)>> {
    let image = guarded(|| rasteriser.get_image_uncached(system, key))?;
    let Some(image) = image.filter(|it| !it.data.is_empty()) else { return Ok(None) };
    let format = match (image.content, image.source) {
        (SwashContent::Mask, _) => PixelFormat::A8,
        // Layers are blended together, whereas a bitmap is the font's own PNG.
        (_, swash::scale::Source::ColorOutline(_)) => PixelFormat::Rgba8888Pre,
        _ => PixelFormat::Rgba8888,
    };
    let place = image.placement;
    let ink = Bitmap::from_data(format, place.width, place.height, image.data)?;
    let corner = Vec2::new(place.left as f32, -(place.top as f32));
    // One that will not lie on the pixels needs a margin for the filter to fade into.
    framed(&ink, corner, key.flags.contains(CacheKeyFlags::DISABLE_HINTING).into())
}

/// With exactly `margin` blank pixels around the ink. Each pixel more would cost time in every frame.
fn framed(pixels: &Bitmap, corner: Vec2, margin: u32) -> Result<Option<(Bitmap, Vec2)>> {
    let (format, size) = (pixels.format(), pixels.format().bytes_per_pixel());
    let inked = (0..).zip(pixels.rows()).flat_map(|(y, row)| {
        let columns = (0..).zip(row.chunks_exact(size)).filter(move |(_, it)| it[size - 1] > 0);
        columns.map(move |(x, _)| (IVec2::new(x, y), IVec2::new(x, y) + 1))
    });
    let Some((low, high)) = inked.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else {
        return Ok(None);
    };
    let [width, height] = (high - low).to_array().map(i32::unsigned_abs);
    let mut framed = Bitmap::new(format, width + 2 * margin, height + 2 * margin)?;
    let inside = Region::new(margin as i32, margin as i32, width, height);
    framed.view_mut(inside)?.copy_from(&pixels.view(Region::new(low.x, low.y, width, height))?)?;
    Ok(Some((framed, corner + low.as_vec2() - margin as f32)))
}
