//! From polylines to the lines that stroke them or the triangles that fill them.

use glam::Vec2;
use lyon_tessellation::{
    FillGeometryBuilder, FillOptions, FillTessellator, FillVertex, GeometryBuilder,
    GeometryBuilderError, VertexId,
};
use smallvec::SmallVec;

use super::{
    FillRule,
    flatten::{Figures, Points, bounds, point},
};
use crate::{
    error::{Error, Result, at_most},
    limits,
    math::{Rect, convex_triangles},
};

/// For each line or triangle in turn, the numbers of its points.
pub(super) type Corners = SmallVec<[u32; 16]>;

pub(super) fn lines(figures: Figures) -> (Points, Corners) {
    let ends = figures.ranges().flat_map(|figure| figure.start as u32 + 1..figure.end as u32);
    let corners = ends.flat_map(|end| [end - 1, end]).collect();
    (figures.points, corners)
}

/// The distance at which points and edges count as touching.
fn touching(figures: &Figures) -> f32 {
    let Rect { x1, y1, x2, y2 } = bounds(figures.points.iter().copied());
    ((x2 - x1).max(y2 - y1) * 1e-5).max(1e-7)
}

/// `None` unless there is one figure, and it is convex. The points are its corners in order.
pub(super) fn convex(figures: &Figures) -> Option<(Points, Corners)> {
    if figures.ranges().len() != 1 || 3 * figures.points.len() > limits::PATH_VERTICES {
        return None;
    }
    let mut points = figures.points.clone();
    // Where two arcs meet, rounding leaves a tiny edge that may point anywhere.
    let touching = touching(figures).min(1e-3);
    points.dedup_by(|point, before| point.abs_diff_eq(*before, touching));
    if points.first()?.abs_diff_eq(*points.last()?, touching) {
        points.pop();
    }
    let count = points.len();
    let edge = |from: usize| points[(from + 1) % count] - points[from % count];
    let (mut turns, mut reversals, mut heading) = ([false; 2], 0, 0.0);
    for (before, after) in (0..count).map(|at| (edge(at), edge(at + 1))) {
        let turn = before.perp_dot(after);
        // A star turns one way too, but goes to and fro more often.
        reversals += u8::from(after.x * heading < 0.0);
        heading = if after.x == 0.0 { heading } else { after.x.signum() };
        turns = [turns[0] || turn < 0.0, turns[1] || turn > 0.0];
        if turns == [true; 2] || reversals > 2 || (turn == 0.0 && before.dot(after) <= 0.0) {
            return None;
        }
    }
    // The triangles wind as the tessellator's do.
    match turns {
        [false, false] => return None,
        [_, true] => points.reverse(),
        _ => {}
    }
    Some((points, convex_triangles(count).map(|corner| corner as u32).collect()))
}

#[derive(Default)]
struct Triangles {
    points: Points,
    corners: Corners,
    most_points: usize,
}

impl Triangles {
    fn vertices(&self) -> usize {
        self.corners.len().max(3 * self.points.len())
    }
}

impl GeometryBuilder for Triangles {
    fn add_triangle(&mut self, a: VertexId, b: VertexId, c: VertexId) {
        if [a, b, c].iter().all(|corner| corner.to_usize() < self.points.len()) {
            self.corners.extend_from_slice(&[a.0, b.0, c.0]);
        }
    }
}

impl FillGeometryBuilder for Triangles {
    fn add_fill_vertex(
        &mut self,
        vertex: FillVertex<'_>,
    ) -> Result<VertexId, GeometryBuilderError> {
        if self.vertices() > limits::PATH_VERTICES || self.points.len() > self.most_points {
            return Err(GeometryBuilderError::TooManyVertices);
        }
        self.points.push(Vec2::from(vertex.position().to_array()));
        Ok(VertexId::from_usize(self.points.len() - 1))
    }
}

pub(super) fn any(figures: &Figures, rule: FillRule) -> Result<(Points, Corners)> {
    within(figures, rule, usize::MAX).map(Option::unwrap_or_default)
}

/// `None` once its points, with those where edges cross, come to more than `most_points`.
pub(super) fn within(
    figures: &Figures,
    rule: FillRule,
    most_points: usize,
) -> Result<Option<(Points, Corners)>> {
    let options = match rule {
        FillRule::EvenOdd => FillOptions::even_odd(),
        FillRule::NonZero => FillOptions::non_zero(),
    };
    let options = options.with_tolerance(touching(figures));
    let polygons = figures.ranges().flat_map(|figure| {
        let points = figures.points[figure].iter().copied().map(point);
        lyon_path::iterator::FromPolyline::closed(points)
    });
    let mut triangles = Triangles { most_points, ..Triangles::default() };
    match FillTessellator::new().tessellate(polygons, &options, &mut triangles) {
        Ok(()) => Ok(Some((triangles.points, triangles.corners))),
        Err(_) if triangles.points.len() > most_points => Ok(None),
        Err(error) => {
            let what = "the number of vertices in the path";
            at_most(what, triangles.vertices(), limits::PATH_VERTICES)?;
            Err(Error::Invalid(format!("the path cannot be filled: {error}")))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::path::Path;

    #[test]
    fn crossings_count_towards_the_most_points() {
        // A star of 21 points has 189 crossings.
        let tips =
            (0..21).map(|tip| Vec2::from_angle(tip as f32 * 10.0 / 21.0 * std::f32::consts::TAU));
        let star = Figures::of(Path::new().polygon(tips), 0.0).unwrap();
        let fills = |most| within(&star, FillRule::NonZero, most).unwrap().is_some();
        assert_eq!([fills(30), fills(300)], [false, true]);
    }
}
