//! What fills or strokes a path: for the journal if it is small, and else as a primitive.

use std::{cell::RefCell, rc::Rc};

use glam::Vec2;

use super::{
    Path, Segment,
    flatten::{Figures, Points, bounds},
    tessellate::{self, Corners},
};
use crate::{
    buffer::Buffer,
    context::Context,
    error::Result,
    journal::Mesh,
    math::Rect,
    pipeline::Layer,
    primitive::{Attribute, AttributeLayout, Primitive, vertex::P2T2},
    state::{AttributeType, Mode},
};

/// How far, in pixels, the lines that stand for a curve may stray from it.
const TOLERANCE: f32 = 0.05;
/// Copying more vertices at each draw would cost more than a buffer and a draw of their own.
const MOST_MERGED: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Fill,
    Stroke,
}

#[derive(Debug)]
pub(crate) struct Geometry {
    /// The scale, as a power of two, up to which it is smooth. `None` if there are no curves.
    detail: Option<i32>,
    mode: Mode,
    points: Points,
    corners: Corners,
    is_convex: bool,
    bounds: Rect,
    pub mesh: Option<Mesh>,
    /// With the indices of the layers that it has coordinates for.
    primitive: RefCell<Option<(Vec<u32>, Rc<Primitive>)>>,
}

impl Path {
    /// Its geometry, smooth at `scale` pixels to a unit.
    pub(crate) fn geometry(
        &self,
        style: Style,
        scale: impl FnOnce() -> f32,
    ) -> Result<Rc<Geometry>> {
        let mut all = self.0.geometry.borrow_mut();
        let kept = &mut all[style as usize];
        let is_curved = match kept {
            Some(kept) => kept.detail.is_some(),
            None => self.0.segments.iter().any(|it| matches!(it, Segment::Cubic(_))),
        };
        let detail = is_curved.then(|| scale().log2().ceil().clamp(-32.0, 32.0) as i32);
        let suits = |it: &&Rc<Geometry>| {
            it.detail.zip(detail).is_none_or(|(kept, asked)| (asked..asked + 3).contains(&kept))
        };
        match kept.as_ref().filter(suits) {
            Some(kept) => Ok(kept.clone()),
            None => Ok(kept.insert(Rc::new(Geometry::new(self, style, detail)?)).clone()),
        }
    }
}

impl Geometry {
    fn new(path: &Path, style: Style, detail: Option<i32>) -> Result<Self> {
        let figures = Figures::of(path, detail.map_or(0.0, |it| TOLERANCE / 2f32.powi(it)))?;
        let bounds = bounds(figures.points.iter().copied());
        let (mode, (points, corners), is_convex) = match style {
            Style::Stroke => (Mode::Lines, tessellate::lines(figures), false),
            Style::Fill => match tessellate::convex(&figures) {
                Some(convex) => (Mode::Triangles, convex, true),
                None => (Mode::Triangles, tessellate::any(&figures, path.fill_rule())?, false),
            },
        };
        let mesh = (points.len() <= MOST_MERGED).then(|| Mesh {
            positions: points.iter().map(|point| point.extend(0.0).extend(1.0)).collect(),
            indices: corners.iter().map(|corner| *corner as u16).collect(),
            spread: Some(bounds),
            ..Mesh::new(mode, &[])
        });
        let primitive = RefCell::default();
        Ok(Self { detail, mode, points, corners, is_convex, bounds, mesh, primitive })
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
    pub fn primitive(&self, context: &Context, layers: &[Layer]) -> Result<Rc<Primitive>> {
        let (mut kept, layers) = (self.primitive.borrow_mut(), layers.iter().map(Layer::index));
        let buffer = kept.as_ref().and_then(|(_, it)| it.attributes().last()?.buffer());
        let buffer = match (buffer.filter(|it| it.context() == context), &*kept) {
            (Some(_), Some((own, it))) if own.iter().copied().eq(layers.clone()) => {
                return Ok(it.clone());
            }
            (Some(buffer), _) => buffer.clone(),
            (None, _) => {
                let vertex = |at: Vec2| P2T2::new(at.into(), self.bounds.fraction_at(at).into());
                Buffer::from_data(context, &self.visited().map(vertex).collect::<Vec<_>>())?
            }
        };
        let pair = |name: &str, offset| {
            let (kind, stride) = (AttributeType::F32, size_of::<P2T2>());
            Attribute::new(name, &buffer, AttributeLayout { kind, components: 2, offset, stride })
        };
        let coords = layers.clone().map(|index| pair(&format!("cogl_tex_coord{index}_in"), 8));
        let attributes = coords.chain([pair("cogl_position_in", 0)]).collect::<Result<Vec<_>>>()?;
        let primitive = Primitive::new(self.mode, self.corners.len() as u32, attributes);
        Ok(kept.insert((layers.collect(), Rc::new(primitive))).1.clone())
    }
}
