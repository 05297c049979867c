//! From an outline to the primitive that fills or strokes it.

use std::rc::Rc;

use glam::Vec2;
use lyon_path::{geom::CubicBezierSegment, math::Point};
use lyon_tessellation::{
    FillGeometryBuilder, FillOptions, FillTessellator, FillVertex, GeometryBuilder,
    GeometryBuilderError, VertexId,
};

use super::{FillRule, Outline, Path, Segment};
use crate::{
    Attribute, AttributeLayout, AttributeType, Buffer, Context, Error, Layer, Mode, Primitive,
    Rect, Result, error::at_most, limits, vertex::P2T2,
};

/// How far, in pixels, the lines that stand for a curve may stray from it.
const TOLERANCE: f32 = 0.05;
/// Beyond this the tessellator's products would lose all precision.
const FARTHEST: f32 = 1e9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Fill,
    Stroke,
}

#[derive(Clone, Debug)]
pub(super) struct Geometry {
    /// The scale, as a power of two, up to which it is smooth. `None` if there are no curves.
    detail: Option<i32>,
    buffer: Buffer,
    layers: Vec<u32>,
    primitive: Rc<Primitive>,
}

impl Path {
    /// A rectangle around every point and control point.
    pub(crate) fn hull(&self) -> Result<Rect> {
        at_most("the number of segments in the path", self.0.added, limits::PATH_SEGMENTS)?;
        let points = self.0.segments.iter().flat_map(|segment| match segment {
            Segment::Move(point) | Segment::Line(point) => std::slice::from_ref(point),
            Segment::Cubic(points) => points,
        });
        if !points.clone().all(|point| point.abs().cmple(Vec2::splat(FARTHEST)).all()) {
            return Err(match points.clone().all(|point| point.is_finite()) {
                true => Error::invalid("a coordinate of the path is beyond 1e9"),
                false => Error::not_finite("a coordinate of the path"),
            });
        }
        Ok(bounds(points.copied()))
    }

    /// Its primitive, smooth at `scale` pixels to a unit, with each layer spread over its bounds.
    pub(crate) fn primitive(
        &self,
        context: &Context,
        style: Style,
        scale: f32,
        layers: &[Layer],
    ) -> Result<Rc<Primitive>> {
        let detail = scale.log2().ceil().clamp(-32.0, 32.0) as i32;
        let layers = layers.iter().map(Layer::index);
        let kept = self.0.geometry.borrow_mut()[style as usize].take().filter(|kept| {
            kept.buffer.context() == context
                && kept.detail.is_none_or(|kept| (detail..detail + 3).contains(&kept))
        });
        let geometry = match kept {
            Some(kept) if kept.layers.iter().copied().eq(layers.clone()) => kept,
            Some(kept) => Geometry::new(kept.buffer, style, kept.detail, layers.collect())?,
            None => {
                let curved = self.0.segments.iter().any(|s| matches!(s, Segment::Cubic(_)));
                let buffer = Buffer::from_data(context, &self.vertices(style, detail)?)?;
                Geometry::new(buffer, style, curved.then_some(detail), layers.collect())?
            }
        };
        let mut all = self.0.geometry.borrow_mut();
        Ok(all[style as usize].insert(geometry).primitive.clone())
    }

    /// The rectangle that textures are spread over.
    pub(crate) fn bounds(&self) -> Result<Rect> {
        Ok(bounds(self.figures(0.0)?.into_iter().flatten()))
    }

    fn figures(&self, tolerance: f32) -> Result<Vec<Vec<Vec2>>> {
        let Rect { x1, y1, x2, y2 } = self.hull()?;
        // Finer than the coordinates can tell apart, flattening would go on for no gain.
        let farthest =
            [x1, y1, x2, y2].into_iter().fold(0.0, |far: f32, value| far.max(value.abs()));
        self.0.flatten(tolerance.max(farthest * 1e-6).max(1e-7))
    }

    fn vertices(&self, style: Style, detail: i32) -> Result<Vec<P2T2>> {
        let figures = self.figures(TOLERANCE / 2f32.powi(detail))?;
        let points = match style {
            Style::Fill => triangles(&figures, self.0.fill_rule)?,
            Style::Stroke => figures.iter().flat_map(|f| f.windows(2)).flatten().copied().collect(),
        };
        let Rect { x1, y1, x2, y2 } = bounds(figures.into_iter().flatten());
        let (low, size) = (Vec2::new(x1, y1), Vec2::new(x2 - x1, y2 - y1).max(Vec2::splat(1e-20)));
        Ok(points.iter().map(|p| P2T2::new(p.to_array(), ((p - low) / size).to_array())).collect())
    }
}

impl Geometry {
    fn new(buffer: Buffer, style: Style, detail: Option<i32>, layers: Vec<u32>) -> Result<Self> {
        let stride = size_of::<P2T2>();
        let pair = |name: &str, offset| {
            let layout =
                AttributeLayout { kind: AttributeType::F32, components: 2, offset, stride };
            Attribute::new(name, &buffer, layout)
        };
        let coords = layers.iter().map(|index| pair(&format!("cogl_tex_coord{index}_in"), 8));
        let attributes = coords.chain([pair("cogl_position_in", 0)]).collect::<Result<Vec<_>>>()?;
        let mode = if style == Style::Fill { Mode::Triangles } else { Mode::Lines };
        let primitive = Primitive::new(mode, (buffer.size() / stride) as u32, attributes).into();
        Ok(Self { detail, buffer, layers, primitive })
    }
}

fn bounds(points: impl Iterator<Item = Vec2>) -> Rect {
    let extent = points.map(|point| (point, point)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let (low, high) = extent.unwrap_or_default();
    Rect::new(low.x, low.y, high.x, high.y)
}

fn point(vector: Vec2) -> Point {
    vector.to_array().into()
}

impl Outline {
    /// Each figure as the points of a polyline.
    fn flatten(&self, tolerance: f32) -> Result<Vec<Vec<Vec2>>> {
        let (mut figures, mut figure, mut done) = (Vec::new(), Vec::new(), 0);
        for segment in &self.segments {
            match *segment {
                Segment::Move(to) => {
                    done += figure.len();
                    figures.push(std::mem::replace(&mut figure, vec![to]));
                }
                Segment::Line(to) => figure.push(to),
                Segment::Cubic(points) => {
                    let from = point(figure.last().copied().unwrap_or_default());
                    let [ctrl1, ctrl2, to] = points.map(point);
                    CubicBezierSegment { from, ctrl1, ctrl2, to }
                        .for_each_flattened(tolerance, &mut |line| {
                            figure.push(line.to.to_array().into())
                        });
                }
            }
            at_most(
                "the number of vertices in the path",
                done + figure.len(),
                limits::PATH_VERTICES / 2,
            )?;
        }
        figures.push(figure);
        figures.retain(|figure| figure.len() > 1);
        Ok(figures)
    }
}

/// Three points for each triangle, so that no index type limits their number.
#[derive(Default)]
struct Triangles {
    vertices: Vec<Vec2>,
    corners: Vec<Vec2>,
}

impl GeometryBuilder for Triangles {
    fn add_triangle(&mut self, a: VertexId, b: VertexId, c: VertexId) {
        self.corners.extend([a, b, c].iter().filter_map(|id| self.vertices.get(id.to_usize())));
    }
}

impl FillGeometryBuilder for Triangles {
    fn add_fill_vertex(
        &mut self,
        vertex: FillVertex<'_>,
    ) -> Result<VertexId, GeometryBuilderError> {
        if self.corners.len().max(3 * self.vertices.len()) > limits::PATH_VERTICES {
            return Err(GeometryBuilderError::TooManyVertices);
        }
        self.vertices.push(vertex.position().to_array().into());
        Ok(VertexId::from_usize(self.vertices.len() - 1))
    }
}

fn triangles(figures: &[Vec<Vec2>], rule: FillRule) -> Result<Vec<Vec2>> {
    let mut outline = lyon_path::Path::builder();
    for figure in figures {
        let points: Vec<_> = figure.iter().copied().map(point).collect();
        outline.add_polygon(lyon_path::Polygon { points: &points, closed: true });
    }
    let options = match rule {
        FillRule::EvenOdd => FillOptions::even_odd(),
        FillRule::NonZero => FillOptions::non_zero(),
    };
    // The tessellator also takes its tolerance as the distance at which edges count as touching.
    let Rect { x1, y1, x2, y2 } = bounds(figures.iter().flatten().copied());
    let options = options.with_tolerance(((x2 - x1).max(y2 - y1) * 1e-5).max(1e-7));
    let mut triangles = Triangles::default();
    match FillTessellator::new().tessellate_path(&outline.build(), &options, &mut triangles) {
        Ok(()) => Ok(triangles.corners),
        Err(error) => {
            let vertices = triangles.corners.len().max(3 * triangles.vertices.len());
            at_most("the number of vertices in the path", vertices, limits::PATH_VERTICES)?;
            Err(Error::Invalid(format!("the path cannot be filled: {error}")))
        }
    }
}
