//! Putting glyphs on a framebuffer, each rasterised for the size that it has there.

use std::rc::Rc;

use cosmic_text::{CacheKey, CacheKeyFlags, SubpixelBin};
use glam::{Mat4, Vec2, Vec4Swizzles};
use smallvec::SmallVec;

use super::{
    font::Font,
    layout::{Placed, TextLayout},
};
use crate::{
    error::{Error, Result},
    framebuffer::Framebuffer,
    glyphs::GlyphPage,
    math::Rect,
    pipeline::Pipeline,
};

/// The most pixels to an em that a glyph is rasterised with. Larger text is that, enlarged.
const LARGEST: f32 = 768.0;

/// How a layout's coordinates lie on the texels of its glyphs.
struct Grid {
    /// Texels to a unit.
    scale: f32,
    /// Where the layout's top left is drawn.
    origin: Vec2,
    /// The framebuffer's bounds from there, if the texels are its pixels.
    view: Option<(Vec2, Vec2)>,
}

impl Grid {
    fn new(target: &Framebuffer, at: Vec2, size: f32) -> Result<Self> {
        let (matrix, viewport): (Mat4, _) =
            (target.projection() * target.modelview(), target.viewport());
        let origin = matrix * at.extend(0.0).extend(1.0);
        if !(origin.is_finite() && matrix.is_finite()) {
            return Err(Error::not_finite("a text's position, or a matrix,"));
        }
        let area = Vec2::new(viewport.width as f32, viewport.height as f32);
        let half = area * Vec2::new(0.5, -0.5) / origin.w.abs().max(1e-3);
        let (across, down) = (matrix.x_axis.xy() * half, matrix.y_axis.xy() * half);
        let scale = across.length().max(down.length());
        let is_square =
            (across - Vec2::X * scale).abs().max((down - Vec2::Y * scale).abs()).max_element()
                < scale * 1e-4;
        if is_square && [matrix.x_axis.w, matrix.y_axis.w] == [0.0; 2] && size * scale <= LARGEST {
            let exact = origin.xy() * half + area / 2.0;
            // Rounding errors must not decide which way a half goes.
            let pixel = (exact + 0.51).floor();
            return Ok(Self {
                scale,
                origin: at + (pixel - exact) / scale,
                view: Some((-pixel, area - pixel)),
            });
        }
        // In steps of a quarter of an octave, so that a turn or a zoom finds its glyphs again.
        let scale = (((scale.log2() * 4.0 - 0.01).ceil()) / 4.0).exp2();
        Ok(Self { scale: scale.clamp(1.0 / size, LARGEST / size), origin: at, view: None })
    }

    /// The glyph for this grid, and its origin in texels. `None` if it is far out of sight.
    #[inline]
    fn place(&self, Placed { mut key, at }: Placed) -> Option<(CacheKey, Vec2)> {
        let (at, size) = (at * self.scale, f32::from_bits(key.font_size_bits) * self.scale);
        key.font_size_bits = ((size * 8.0).round() / 8.0).max(0.125).to_bits();
        let Some((low, high)) = self.view else {
            key.x_bin = SubpixelBin::Zero;
            key.flags |= CacheKeyFlags::DISABLE_HINTING;
            return Some((key, at));
        };
        // A quarter of a pixel is a large part of a small glyph's spacing, and nothing to a large one.
        let (x, bin) =
            SubpixelBin::new(if size < 40.0 { at.x } else { at.x.round() }.clamp(-1e9, 1e9));
        key.x_bin = bin;
        let reach = 10.0 * size;
        (at.cmpgt(low - reach).all() && at.cmplt(high + reach).all())
            .then(|| (key, Vec2::new(x as f32, at.y.round())))
    }
}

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
        let (grid, mut glyphs) =
            (Grid::new(self, at.into(), layout.size)?, library.glyphs(self.context()));
        let mut last: Option<(Rc<GlyphPage>, Pipeline)> = None;
        let mut coords = SmallVec::<[Rect; 2]>::from_elem(Rect::UNIT, pipeline.layers().len() + 1);
        for (key, texel) in layout.glyphs.iter().filter_map(|placed| grid.place(*placed)) {
            let Some(glyph) = glyphs(key)? else { continue };
            let [low, high] = [[glyph.ink.x1, glyph.ink.y1], [glyph.ink.x2, glyph.ink.y2]]
                .map(|corner| (texel + Vec2::from(corner)) / grid.scale);
            if let [spread @ .., own] = &mut coords[..] {
                *own = glyph.coords;
                spread.fill_with(|| {
                    between(layout.bounds.fraction_at(low), layout.bounds.fraction_at(high))
                });
            }
            last.take_if(|(page, _)| !Rc::ptr_eq(page, &glyph.page));
            let (_, masked) = match &mut last {
                Some(last) => last,
                None => last.insert((glyph.page.clone(), masked(pipeline, &glyph.page)?)),
            };
            self.draw_multitextured_rectangle(
                masked,
                between(grid.origin + low, grid.origin + high),
                &coords,
            )?;
        }
        Ok(())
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
