//! What fills or strokes a path: for the journal if it is small, and else as a primitive.

use std::{cell::RefCell, rc::Rc};

use glam::Vec2;

use super::{
    Path, Segment,
    band::Triangles,
    flatten::{Figures, Points, bounds},
    stroke::Stroke,
    tessellate::{self, Corners},
    widen::{Finish, widen},
};
use crate::{
    buffer::Buffer,
    context::Context,
    error::Result,
    journal::Mesh,
    math::Rect,
    pipeline::{Layer, Pipeline},
    primitive::{Attribute, AttributeLayout, Primitive, vertex::P2T2},
    state::{AttributeType, Mode},
};

/// How far, in pixels, the lines that stand for a curve may stray from it.
const TOLERANCE: f32 = 0.05;
/// The same for a wide stroke, in which each line costs two triangles or more.
const TOLERANCE_OF_STROKE: f32 = 0.15;
/// Copying more vertices at each draw would cost more than a buffer and a draw of their own.
const MOST_MERGED: usize = 1024;
/// The same for a wide stroke, which has more for the same outline.
const MOST_MERGED_OF_STROKE: usize = 4096;
/// How many wide strokes a path keeps. A casing and a line are two.
const STROKES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Fill,
    Hairline,
}

/// What a path has worked out since it last changed.
#[derive(Clone, Debug, Default)]
pub(super) struct Kept {
    /// By [`Style`].
    plain: [Option<Rc<Geometry>>; 2],
    /// The oldest first.
    strokes: Vec<(Stroke, Finish, Rc<Geometry>)>,
}

/// What a primitive depends on: the indices of the layers, and the colour if any vertex is faded.
type Purpose = (Vec<u32>, [u8; 4]);

#[derive(Debug)]
pub(crate) struct Geometry {
    /// The scale, as a power of two, up to which it is smooth. `None` if there are no curves.
    detail: Option<i32>,
    mode: Mode,
    points: Points,
    corners: Corners,
    /// The points that have only a share of the colour, in order.
    faded: Vec<(u32, f32)>,
    /// Each point's texture coordinates, unless layers are spread over the bounds.
    coords: Vec<Vec2>,
    is_convex: bool,
    pub bounds: Rect,
    /// Whether its triangles overlap although that would show, so that it has to be a clip.
    pub needs_stencil: bool,
    pub mesh: Option<Mesh>,
    primitive: RefCell<Option<(Purpose, Rc<Primitive>)>>,
}

impl Path {
    /// Its geometry, smooth at `scale` pixels to a unit.
    pub(crate) fn geometry(
        &self,
        style: Style,
        scale: impl FnOnce() -> f32,
    ) -> Result<Rc<Geometry>> {
        let mut all = self.0.geometry.borrow_mut();
        let kept = &mut all.plain[style as usize];
        let is_curved = match kept {
            Some(kept) => kept.detail.is_some(),
            None => self.0.segments.iter().any(|it| matches!(it, Segment::Cubic(_))),
        };
        let detail = is_curved.then(|| detail_for(scale()));
        match kept.as_ref().filter(|it| it.suits(detail)) {
            Some(kept) => Ok(kept.clone()),
            None => Ok(kept.insert(Rc::new(Geometry::plain(self, style, detail)?)).clone()),
        }
    }

    /// The triangles of a wide stroke, smooth at `scale` pixels to a unit.
    pub(crate) fn widened(
        &self,
        stroke: &Stroke,
        finish: Finish,
        scale: f32,
    ) -> Result<Rc<Geometry>> {
        let (strokes, detail) = (&mut self.0.geometry.borrow_mut().strokes, detail_for(scale));
        let fits = |it: &&(_, _, Rc<Geometry>)| {
            (&it.0, it.1) == (stroke, finish) && it.2.suits(Some(detail))
        };
        if let Some((.., kept)) = strokes.iter().find(fits) {
            return Ok(kept.clone());
        }
        stroke.check()?;
        let tolerance = TOLERANCE_OF_STROKE / 2f32.powi(detail);
        let attempt = |finish| widen(self, stroke, finish, tolerance);
        let (triangles, needs_stencil) = match attempt(finish)? {
            Some(triangles) => (Some(triangles), false),
            None => (attempt(Finish { may_overlap: true, fringe: 0.0, ..finish })?, true),
        };
        let Triangles { points, corners, across, faded } = triangles.unwrap_or_default();
        // In fringes: the distance from the middle, and that of the edges.
        let edge = finish.half_width(stroke) / finish.fringe;
        let coords = across
            .iter()
            .filter(|_| finish.is_shaded())
            .map(|it| Vec2::new(it * edge, edge))
            .collect();
        let bounds = bounds(points.iter().copied());
        let new = Geometry {
            faded,
            needs_stencil,
            coords,
            ..Geometry::new(Some(detail), Mode::Triangles, (points, corners), bounds)
        };
        strokes.drain(..strokes.len().saturating_sub(STROKES - 1));
        Ok(strokes
            .push_mut((stroke.clone(), finish, Rc::new(new.with_mesh(MOST_MERGED_OF_STROKE))))
            .2
            .clone())
    }
}

fn detail_for(scale: f32) -> i32 {
    scale.log2().ceil().clamp(-32.0, 32.0) as i32
}

impl Geometry {
    fn new(
        detail: Option<i32>,
        mode: Mode,
        (points, corners): (Points, Corners),
        bounds: Rect,
    ) -> Self {
        let (faded, coords, is_convex, needs_stencil, mesh, primitive) = Default::default();
        Self {
            detail,
            mode,
            points,
            corners,
            faded,
            coords,
            is_convex,
            bounds,
            needs_stencil,
            mesh,
            primitive,
        }
    }

    fn plain(path: &Path, style: Style, detail: Option<i32>) -> Result<Self> {
        let figures = Figures::of(path, detail.map_or(0.0, |it| TOLERANCE / 2f32.powi(it)))?;
        let bounds = bounds(figures.points.iter().copied());
        let (mode, parts, is_convex) = match style {
            Style::Hairline => (Mode::Lines, tessellate::lines(figures), false),
            Style::Fill => match tessellate::convex(&figures) {
                Some(convex) => (Mode::Triangles, convex, true),
                None => (Mode::Triangles, tessellate::any(&figures, path.fill_rule())?, false),
            },
        };
        Ok(Self { is_convex, ..Self::new(detail, mode, parts, bounds) }.with_mesh(MOST_MERGED))
    }

    fn with_mesh(mut self, most_points: usize) -> Self {
        let is_small = self.points.len() <= most_points && self.corners.len() <= u16::MAX.into();
        self.mesh = is_small.then(|| Mesh {
            positions: self.points.iter().map(|point| point.extend(0.0).extend(1.0)).collect(),
            indices: self.corners.iter().map(|corner| *corner as u16).collect(),
            faded: self.faded.clone(),
            spread: self.coords.is_empty().then_some(self.bounds),
            tex_coords: (!self.coords.is_empty())
                .then(|| (0, self.coords.clone()))
                .into_iter()
                .collect(),
            ..Mesh::new(self.mode, &[])
        });
        self
    }

    fn suits(&self, detail: Option<i32>) -> bool {
        self.detail.zip(detail).is_none_or(|(kept, asked)| (asked..asked + 3).contains(&kept))
    }

    /// The ends of each line, or the corners of each triangle.
    pub fn visited(&self) -> impl Iterator<Item = Vec2> {
        self.corners.iter().map(|corner| self.points[*corner as usize])
    }

    /// The corners of what it fills if that is convex, and else none.
    pub fn convex_outline(&self) -> &[Vec2] {
        if self.is_convex { &self.points } else { &[] }
    }

    /// With each layer spread over its bounds. It has no indices, so no type of those limits it.
    pub fn primitive(&self, context: &Context, pipeline: &Pipeline) -> Result<Rc<Primitive>> {
        let (mut kept, layers) =
            (self.primitive.borrow_mut(), pipeline.layers().iter().map(Layer::index));
        let color = if self.faded.is_empty() { [0; 4] } else { pipeline.color_bytes() };
        let buffer = kept.as_ref().and_then(|(_, it)| it.attributes().last()?.buffer());
        let buffer = match (buffer.filter(|it| it.context() == context), &*kept) {
            (Some(_), Some((own, it)))
                if own.0.iter().copied().eq(layers.clone()) && own.1 == color =>
            {
                return Ok(it.clone());
            }
            (Some(buffer), _) => buffer.clone(),
            (None, _) => {
                let vertex = |corner: &u32| {
                    let (at, own) =
                        (self.points[*corner as usize], self.coords.get(*corner as usize));
                    P2T2::new(
                        at.into(),
                        own.copied().unwrap_or_else(|| self.bounds.fraction_at(at)).into(),
                    )
                };
                Buffer::from_data(context, &self.corners.iter().map(vertex).collect::<Vec<_>>())?
            }
        };
        let pair = |name: &str, offset| {
            let (kind, stride) = (AttributeType::F32, size_of::<P2T2>());
            Attribute::new(name, &buffer, AttributeLayout { kind, components: 2, offset, stride })
        };
        let coords = layers.clone().map(|index| pair(&format!("cogl_tex_coord{index}_in"), 8));
        let colors = (!self.faded.is_empty()).then(|| self.colors(context, color));
        let attributes = coords.chain(colors).chain([pair("cogl_position_in", 0)]);
        let primitive = Primitive::new(
            self.mode,
            self.corners.len() as u32,
            attributes.collect::<Result<Vec<_>>>()?,
        );
        Ok(kept.insert(((layers.collect(), color), Rc::new(primitive))).1.clone())
    }

    fn colors(&self, context: &Context, color: [u8; 4]) -> Result<Attribute> {
        let own = |corner: &u32| match self.faded.binary_search_by_key(corner, |it| it.0) {
            Ok(at) => Mesh::fade(color, self.faded[at].1),
            Err(_) => color,
        };
        let colors: Vec<_> = self.corners.iter().map(own).collect();
        let layout =
            AttributeLayout { kind: AttributeType::U8, components: 4, offset: 0, stride: 4 };
        Attribute::new("cogl_color_in", &Buffer::from_data(context, &colors)?, layout)
    }
}
