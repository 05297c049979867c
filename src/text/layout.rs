//! Text that has been shaped and broken into lines.

use std::{
    cell::{Cell, RefCell},
    fmt,
    ops::Range,
    rc::Rc,
};

use cosmic_text::{Attrs, Buffer, CacheKey, Family, FontSystem, Metrics, Shaping, Wrap};
use glam::Vec2;
use unicode_properties::{EmojiStatus, UnicodeEmoji};
use unicode_segmentation::UnicodeSegmentation;

use super::{library::Library, raster::guarded};
use crate::{
    error::{Error, Result, at_most},
    limits,
    math::Rect,
};

/// Where lines lie within a layout's width.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Align {
    /// On the left, or on the right in a paragraph that runs from right to left.
    #[default]
    Start,
    /// On the other side.
    End,
    /// On the left.
    Left,
    /// In the middle.
    Center,
    /// On the right.
    Right,
    /// Stretched to both sides, but for the last of each paragraph.
    Justify,
}

/// How text is set, apart from its face.
#[derive(Clone, Copy, Debug)]
pub(super) struct Setting {
    pub size: f32,
    pub line_height: f32,
    pub width: Option<f32>,
    pub align: Align,
}

/// A glyph, and where its origin is. The key is for a scale of 1.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub key: CacheKey,
    pub at: Vec2,
}

/// Some glyphs that stand side by side.
pub(super) struct Strip {
    pub id: u64,
    pub glyphs: Range<usize>,
}

impl Strip {
    /// In ems.
    const LONGEST: f32 = 12.0;
    /// No ink is more ems than this from the origin of its first glyph. A ligature can be ten wide.
    pub const REACH: f32 = 2.0 * Self::LONGEST;
}

fn strips(glyphs: &[Placed], size: f32, library: &mut Library) -> Vec<Strip> {
    let mut strips = Vec::<Strip>::new();
    for (number, glyph) in glyphs.iter().enumerate() {
        let is_beside = |strip: &&mut Strip| {
            let apart = (glyph.at - glyphs[strip.glyphs.start].at).abs() / size;
            apart.x < Strip::LONGEST && apart.y < 0.5
        };
        match strips.last_mut().filter(is_beside) {
            Some(strip) => strip.glyphs.end += 1,
            None => strips.push(Strip { id: library.new_id(), glyphs: number..number + 1 }),
        }
    }
    strips
}

pub(super) struct Shaped {
    pub library: Rc<RefCell<Library>>,
    pub glyphs: Vec<Placed>,
    pub size: f32,
    pub bounds: Rect,
    pub strips: Vec<Strip>,
    baselines: Vec<f32>,
    /// The scale that it was last drawn at, and how many times in a row.
    draws: Cell<(f32, u32)>,
}

impl Shaped {
    pub fn count_draw(&self, scale: f32) -> u32 {
        self.draws.update(|(last, count)| {
            (scale, if last == scale { count.saturating_add(1) } else { 1 })
        });
        self.draws.get().1
    }
}

/// Text that has been shaped and broken into lines, to be measured, and drawn any number of times at any
/// scale. Clones share it. [`Font::layout`](crate::Font::layout) makes one.
#[derive(Clone)]
pub struct TextLayout(pub(super) Rc<Shaped>);

impl TextLayout {
    pub(super) fn new(
        library: &Rc<RefCell<Library>>,
        text: &str,
        face: &Attrs<'_>,
        setting: Setting,
    ) -> Result<Self> {
        at_most("the text's length in bytes", text.len(), limits::TEXT)?;
        let Setting { size, line_height, width, .. } = setting;
        for (what, value) in [("a font's size", size), ("a line's height", line_height * size)] {
            if !(1e-6..=1e6).contains(&value) {
                return Err(Error::Invalid(format!("{what} is from 1e-6 to 1e6, not {value}")));
            }
        }
        if let Some(width) = width.filter(|it| !(0.0..=1e9).contains(it)) {
            return Err(Error::Invalid(format!("a text's width is from 0 to 1e9, not {width}")));
        }
        let own = &mut *library.borrow_mut();
        let Library { system, emoji, .. } = own;
        let buffer = guarded(|| shape(system, text, (face, emoji.as_deref()), setting))?;
        // The shaper puts an empty line's baseline in its middle, so that takes a space's.
        let mut blank = None;
        if buffer.layout_runs().any(|line| line.glyphs.is_empty()) {
            let space =
                guarded(|| shape(system, " ", (face, None), Setting { width: None, ..setting }))?;
            blank = space.layout_runs().next().map(|line| line.line_y);
        }
        let (mut glyphs, mut baselines) = (Vec::new(), Vec::new());
        let (mut left, mut right, mut bottom) = (f32::INFINITY, f32::NEG_INFINITY, 0.0);
        for line in buffer.layout_runs() {
            for glyph in line.glyphs {
                let offset = Vec2::new(glyph.x_offset, -glyph.y_offset) * glyph.font_size;
                let at = Vec2::new(glyph.x, line.line_y + glyph.y) + offset;
                glyphs.push(Placed { key: glyph.physical((0.0, 0.0), 1.0).cache_key, at });
                (left, right) = (left.min(glyph.x), right.max(glyph.x + glyph.w));
            }
            let blank = blank.filter(|_| line.glyphs.is_empty());
            baselines.push(blank.map_or(line.line_y, |below| line.line_top + below));
            bottom = line.line_top + line.line_height;
        }
        let (left, right) = if left <= right { (left, right) } else { (0.0, 0.0) };
        let bounds = Rect::new(left, 0.0, right, bottom);
        let (strips, library, draws) =
            (strips(&glyphs, size, own), library.clone(), Cell::default());
        Ok(Self(Rc::new(Shaped { library, glyphs, size, bounds, strips, baselines, draws })))
    }

    /// The rectangle that its lines take up, from where it is drawn. Ink may reach a little beyond.
    pub fn bounds(&self) -> Rect {
        self.0.bounds
    }

    /// The width and the height of its [bounds](Self::bounds).
    pub fn size(&self) -> Vec2 {
        let Rect { x1, y1, x2, y2 } = self.bounds();
        Vec2::new(x2 - x1, y2 - y1)
    }

    /// How far below its top each line stands.
    pub fn baselines(&self) -> &[f32] {
        &self.0.baselines
    }

    /// How many glyphs are boxes, because no face has their characters.
    pub fn missing_glyphs(&self) -> usize {
        self.0.glyphs.iter().filter(|glyph| glyph.key.glyph_id == 0).count()
    }
}

impl fmt::Debug for TextLayout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "TextLayout({} glyphs in {} lines)", self.0.glyphs.len(), self.baselines().len())
    }
}

fn shape(
    system: &mut FontSystem,
    text: &str,
    (face, emoji): (&Attrs<'_>, Option<&str>),
    setting: Setting,
) -> Buffer {
    // The shaper knows one way to end a line.
    let ends =
        ['\r', '\u{b}', '\u{c}', '\u{1c}', '\u{1d}', '\u{1e}', '\u{85}', '\u{2028}', '\u{2029}'];
    let text = text.replace("\r\n", "\n").replace(ends, "\n");
    let emoji = emoji.map_or(face.clone(), |family| Attrs::new().family(Family::Name(family)));
    let spans = emoji_runs(&text).into_iter().map(|(range, is_emoji)| {
        (&text[range], if is_emoji { emoji.clone() } else { face.clone() })
    });
    let align = match setting.align {
        Align::Start => None,
        Align::End => Some(cosmic_text::Align::End),
        Align::Left => Some(cosmic_text::Align::Left),
        Align::Center => Some(cosmic_text::Align::Center),
        Align::Right => Some(cosmic_text::Align::Right),
        Align::Justify => Some(cosmic_text::Align::Justified),
    };
    let mut buffer = Buffer::new_empty(Metrics::relative(setting.size, setting.line_height));
    buffer.set_wrap(if setting.width.is_some() { Wrap::WordOrGlyph } else { Wrap::None });
    buffer.set_size(setting.width, None);
    buffer.set_rich_text(spans, face, Shaping::Advanced, align);
    buffer.shape_until_scroll(system, false);
    if setting.width.is_none() && buffer.lines.len() > 1 {
        // Otherwise each line would be aligned within its own width.
        let widest = buffer.layout_runs().map(|line| line.line_w).fold(0.0, f32::max);
        buffer.set_size(Some(widest), None);
        buffer.shape_until_scroll(system, false);
    }
    buffer
}

/// Cuts text where it turns to emoji and back. Many plain faces have some, with no colour.
fn emoji_runs(text: &str) -> Vec<(Range<usize>, bool)> {
    use EmojiStatus::*;
    let mut runs = Vec::<(Range<usize>, bool)>::new();
    for (start, cluster) in text.grapheme_indices(true) {
        let is_picture = |it: char| {
            matches!(
                it.emoji_status(),
                EmojiPresentation
                    | EmojiPresentationAndModifierBase
                    | EmojiPresentationAndEmojiComponent
                    | EmojiPresentationAndModifierAndEmojiComponent
            )
        };
        // Two selectors overrule the default.
        let is_emoji = cluster.contains('\u{fe0f}')
            || cluster.contains(is_picture) && !cluster.contains('\u{fe0e}');
        match runs.last_mut() {
            Some((run, kind)) if *kind == is_emoji => run.end += cluster.len(),
            _ => runs.push((start..start + cluster.len(), is_emoji)),
        }
    }
    runs
}
