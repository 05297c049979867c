//! A layout reduced to rectangles, ready to be drawn anywhere in any colour.

use std::rc::Rc;

use mullion::{
    Framebuffer, Glyph, GlyphPage, Mode, Pipeline, Primitive, Rect,
    glam::{Affine2, Mat4, Vec2, Vec4},
    vertex,
};

use super::glyphs::Cache;
use crate::{abi::Result, color::Rgba};

/// What the text's attributes say of a colour. The caller's colour gives the rest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Tint {
    pub rgb: Option<[u8; 3]>,
    pub alpha: u8,
}

impl Tint {
    /// Premultiplied.
    fn over(self, Rgba([red, green, blue, alpha]): Rgba) -> [u8; 4] {
        let scale = |a: u8, b: u8| ((u16::from(a) * u16::from(b) + 127) / 255) as u8;
        let alpha = scale(alpha, self.alpha);
        let [red, green, blue] = self.rgb.unwrap_or([red, green, blue]).map(|c| scale(c, alpha));
        [red, green, blue, alpha]
    }
}

/// What the renderer finds in a layout.
pub enum Mark {
    Glyph(Glyph, Vec2),
    Rectangle(Rect),
    Quadrilateral([Vec2; 4]),
}

enum Geometry {
    /// Each with its texture coordinates.
    Rectangles(Vec<[Rect; 2]>),
    Primitive(Primitive),
}

/// Consecutive marks that are drawn alike.
struct Run {
    tint: Tint,
    /// If they are glyphs.
    page: Option<Rc<GlyphPage>>,
    geometry: Geometry,
}

pub struct Drawing {
    runs: Vec<Run>,
    matrix: Option<Mat4>,
    /// For all but glyphs.
    plain: Pipeline,
}

fn in_space(flat: Affine2) -> Mat4 {
    let [x, y, origin] = flat.to_cols_array_2d().map(|[x, y]| Vec4::new(x, y, 0.0, 0.0));
    Mat4::from_cols(x, y, Vec4::Z, origin + Vec4::W)
}

impl Drawing {
    pub fn new(cache: &Cache, marks: Vec<(Tint, Mark)>, matrix: Option<Affine2>) -> Result<Self> {
        let mut drawing =
            Self { runs: Vec::new(), matrix: matrix.map(in_space), plain: Pipeline::new() };
        for (tint, mark) in marks {
            match mark {
                Mark::Glyph(Glyph { page, coords, ink, .. }, Vec2 { x, y }) => {
                    let rect = Rect::new(ink.x1 + x, ink.y1 + y, ink.x2 + x, ink.y2 + y);
                    drawing.add(tint, Some(page), [rect, coords]);
                }
                Mark::Rectangle(rect) => drawing.add(tint, None, [rect, Rect::UNIT]),
                Mark::Quadrilateral(corners) => {
                    let corners = corners.map(|corner| vertex::P2::new(corner.into()));
                    let fan =
                        Primitive::from_vertices(&cache.context, Mode::TriangleFan, &corners)?;
                    drawing.runs.push(Run { tint, page: None, geometry: Geometry::Primitive(fan) });
                }
            }
        }
        Ok(drawing)
    }

    fn add(&mut self, tint: Tint, page: Option<Rc<GlyphPage>>, rectangle: [Rect; 2]) {
        if let Some(run) = self.runs.last_mut()
            && run.tint == tint
            && run.page.as_ref().map(Rc::as_ptr) == page.as_ref().map(Rc::as_ptr)
            && let Geometry::Rectangles(rectangles) = &mut run.geometry
        {
            return rectangles.push(rectangle);
        }
        self.runs.push(Run { tint, page, geometry: Geometry::Rectangles(vec![rectangle]) });
    }

    /// `color` is not premultiplied.
    pub fn draw(&self, target: &Framebuffer, at: Vec2, color: Rgba) -> Result<()> {
        target.push_matrix();
        target.translate(at.x, at.y, 0.0);
        if let Some(matrix) = self.matrix {
            target.transform(matrix);
        }
        let drawn = self.runs.iter().try_for_each(|run| {
            let mut pipeline =
                run.page.as_ref().map_or(&self.plain, |page| page.pipeline()).clone();
            pipeline.set_color_bytes(run.tint.over(color));
            match &run.geometry {
                Geometry::Rectangles(all) => target.draw_textured_rectangles(&pipeline, all),
                Geometry::Primitive(primitive) => target.draw_primitive(&pipeline, primitive),
            }
        });
        Ok(crate::framebuffer::degenerate::drawn(drawn).and(target.pop_matrix())?)
    }
}
