//! Putting glyphs on a framebuffer.

use std::rc::Rc;

use glam::Vec2;
use smallvec::SmallVec;

use super::{
    font::Font,
    grid::Grid,
    layout::{Strip, TextLayout},
    library::Key,
};
use crate::{
    error::{Error, Result},
    feature::Feature,
    framebuffer::Framebuffer,
    glyphs::{Glyph, GlyphPage},
    math::Rect,
    pipeline::Pipeline,
};

/// A software driver spends more on a small rectangle than on its pixels. So text of up to this many
/// pixels to an em is drawn a strip at a time, once it has been drawn often enough to be worth a copy.
const LARGEST_MERGED: f32 = 24.0;
const DRAWS_BEFORE_MERGING: u32 = 3;

/// Text. It needs the crate's feature `text`.
///
/// Glyphs are rasterised at the size that the matrices give them on the framebuffer. Level text is moved
/// to the nearest pixel, and so is sharp at any scale. It expects y to grow downwards, as it does in
/// [pixel coordinates](Framebuffer::use_pixel_coordinates).
impl Framebuffer {
    /// Draws a label with its top left at `at`. The font keeps its layout for a while, so this is as
    /// quick in every frame as a layout that is kept.
    ///
    /// # Errors
    ///
    /// As [`TextLayoutBuilder::build`](crate::TextLayoutBuilder::build) and [`Framebuffer::draw_layout`].
    pub fn draw_text(
        &self,
        pipeline: &Pipeline,
        font: &Font,
        text: &str,
        at: impl Into<Vec2>,
    ) -> Result<()> {
        self.draw_layout(pipeline, &font.label(text)?, at)
    }

    /// Draws a layout with its top left at `at`. Each layer's texture is spread over its bounds, and
    /// glyphs with colours of their own take only the alpha of the pipeline.
    ///
    /// # Errors
    ///
    /// As [`Framebuffer::draw_rectangle`]. The glyphs take one more layer.
    pub fn draw_layout(
        &self,
        pipeline: &Pipeline,
        layout: &TextLayout,
        at: impl Into<Vec2>,
    ) -> Result<()> {
        let (layout, mut library) = (&*layout.0, layout.0.library.borrow_mut());
        let grid = Grid::new(self, at.into(), layout.size)?;
        let merges = self.context().journal().tuning.text_merging
            && grid.is_level()
            && layout.size * grid.scale <= LARGEST_MERGED
            && layout.count_draw(grid.scale) > DRAWS_BEFORE_MERGING;
        let (mut rasteriser, cache) = library.for_context(self.context());
        // An emoji's colours are encoded already, and such a framebuffer would encode them again.
        let is_srgb = self.config().srgb && self.context().has_feature(Feature::Srgb);
        cache.is_srgb = is_srgb;
        let coords = SmallVec::from_elem(Rect::UNIT, pipeline.layers().len() + 1);
        let mut pen =
            Pen { target: self, pipeline, grid: &grid, bounds: layout.bounds, coords, last: None };
        for strip in &layout.strips {
            let glyphs = &layout.glyphs[strip.glyphs.clone()];
            if !grid.may_show(glyphs[0].at, Strip::REACH * layout.size) {
                continue;
            }
            let placed = glyphs.iter().map(|glyph| grid.place(glyph));
            if merges && glyphs.len() > 1 {
                let key = Key::Strip(strip.id, grid.scale.to_bits());
                if let Some(merged) = cache.get(key, |_| rasteriser.strip(placed.clone()))? {
                    pen.put(&merged, Vec2::ZERO)?;
                    continue;
                }
            }
            for (key, origin) in placed {
                let glyph = cache.get(Key::Glyph(key, is_srgb), |_| rasteriser.glyph(key))?;
                glyph.map_or(Ok(()), |glyph| pen.put(&glyph, origin))?;
            }
        }
        Ok(())
    }
}

/// Draws the glyphs of one layout.
struct Pen<'a> {
    target: &'a Framebuffer,
    pipeline: &'a Pipeline,
    grid: &'a Grid,
    bounds: Rect,
    /// For the pipeline's layers, and then the page.
    coords: SmallVec<[Rect; 2]>,
    last: Option<(Rc<GlyphPage>, Pipeline)>,
}

impl Pen<'_> {
    #[inline]
    fn put(&mut self, Glyph { page, coords, ink }: &Glyph, origin: Vec2) -> Result<()> {
        let Self { grid, bounds, last, .. } = self;
        let [low, high] =
            [[ink.x1, ink.y1], [ink.x2, ink.y2]].map(|it| (origin + Vec2::from(it)) / grid.scale);
        if let [spread @ .., own] = &mut self.coords[..] {
            *own = *coords;
            spread.fill_with(|| between(bounds.fraction_at(low), bounds.fraction_at(high)));
        }
        last.take_if(|(known, _)| !Rc::ptr_eq(known, page));
        let (_, masked) = match last {
            Some(last) => last,
            None => last.insert((page.clone(), masked(self.pipeline, page)?)),
        };
        let rect = between(grid.origin + low, grid.origin + high);
        self.target.draw_multitextured_rectangle(masked, rect, &self.coords)
    }
}

fn between(low: Vec2, high: Vec2) -> Rect {
    Rect::new(low.x, low.y, high.x, high.y)
}

/// `pipeline`, with a page as its last layer.
fn masked(pipeline: &Pipeline, page: &GlyphPage) -> Result<Pipeline> {
    if pipeline.is_plain() {
        let mut shared = page.pipeline().clone();
        shared.set_color_bytes(pipeline.color_bytes());
        return Ok(shared);
    }
    let next = pipeline.layers().last().map_or(Some(0), |layer| layer.index().checked_add(1));
    let mut masked = pipeline.clone();
    page.add_to(
        &mut masked,
        next.ok_or_else(|| Error::invalid("no layer is left for the glyphs"))?,
    );
    Ok(masked)
}
