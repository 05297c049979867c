//! The faces that fonts share, and the glyphs that have been rasterised from them.

use std::sync::Arc;

use cosmic_text::{
    CacheKey, FontSystem, SwashCache, Weight,
    fontdb::{Database, Source},
};
use swash::tag_from_bytes;

use super::raster::{Rasteriser, guarded};
use crate::{
    context::Context,
    error::{Error, Result},
    glyphs::GlyphCache,
};

/// How many contexts have their glyphs kept. Each is kept alive by that.
const CONTEXTS: usize = 4;

/// What each generic family is, unless the system's own choice is installed.
const GENERIC: [(&str, &[&str]); 3] = [
    ("sans-serif", &["Noto Sans", "DejaVu Sans", "Liberation Sans", "Open Sans", "FreeSans"]),
    ("serif", &["Noto Serif", "DejaVu Serif", "Liberation Serif", "FreeSerif"]),
    ("monospace", &["DejaVu Sans Mono", "Noto Sans Mono", "Liberation Mono", "FreeMono"]),
];

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Key {
    /// With whether it is for an sRGB framebuffer.
    Glyph(CacheKey, bool),
    /// With the bits of its scale.
    Strip(u64, u32),
}

pub(super) struct Library {
    pub system: FontSystem,
    /// The family that has emoji in colour.
    pub emoji: Option<String>,
    swash: SwashCache,
    last_id: u64,
    /// The one that was used last comes last.
    caches: Vec<GlyphCache<Key>>,
}

impl Library {
    pub fn new() -> Self {
        let locale = sys_locale::get_locale().unwrap_or_else(|| "en-US".to_owned());
        let system = FontSystem::new_with_locale_and_db(locale, Database::new());
        Self { system, emoji: None, swash: SwashCache::new(), last_id: 0, caches: Vec::new() }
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

    /// The shaper takes another family before it takes another weight, so it is asked for one that is there.
    pub fn nearest_weight(&mut self, family: &str, wanted: u16) -> Result<Weight> {
        let faces = self.system.db().faces();
        let own = faces.filter(|face| face.families.iter().any(|it| it.0 == family));
        let nearest = own.min_by_key(|face| face.weight.0.abs_diff(wanted));
        let Some((id, weight)) = nearest.map(|face| (face.id, face.weight)) else {
            return Ok(Weight::NORMAL);
        };
        let on_axis = guarded(|| {
            let font = self.system.get_font(id, weight)?;
            let axis = font.as_swash().variations().find_by_tag(tag_from_bytes(b"wght"))?;
            Some(wanted.max(axis.min_value().ceil() as u16).min(axis.max_value() as u16))
        })?;
        Ok(on_axis.map_or(weight, Weight))
    }

    /// Tells one strip of a layout from all others.
    pub fn new_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }

    /// With its glyphs on one context.
    pub fn for_context(&mut self, context: &Context) -> (Rasteriser<'_>, &mut GlyphCache<Key>) {
        let Self { system, swash, caches, .. } = self;
        let known = caches.iter().position(|cache| cache.context() == context);
        let cache = known.map_or_else(|| GlyphCache::new(context, false), |at| caches.remove(at));
        caches.drain(..caches.len().saturating_sub(CONTEXTS - 1));
        (Rasteriser { system, swash }, caches.push_mut(cache))
    }
}
