//! From an outline to polylines.

use glam::Vec2;
use lyon_path::{geom::CubicBezierSegment, math::Point};
use smallvec::SmallVec;

use super::{Path, Segment};
use crate::{
    error::{Error, Result, at_most},
    limits,
    math::Rect,
};

/// Beyond this the tessellator's products would lose all precision.
const FARTHEST: f32 = 1e9;

pub(super) type Points = SmallVec<[Vec2; 8]>;

/// Polylines of two points or more, one after another.
#[derive(Default)]
pub(super) struct Figures {
    pub points: Points,
    /// Each with whether it is closed.
    ends: SmallVec<[(usize, bool); 2]>,
}

impl Path {
    /// A rectangle around every point and control point.
    fn hull(&self) -> Result<Rect> {
        at_most("the number of segments in the path", self.0.added, limits::PATH_SEGMENTS)?;
        let points = self.0.segments.iter().flat_map(Segment::points);
        if !points.clone().all(|point| point.abs().cmple(Vec2::splat(FARTHEST)).all()) {
            return Err(match points.clone().all(|point| point.is_finite()) {
                true => Error::invalid("a coordinate of the path is beyond 1e9"),
                false => Error::not_finite("a coordinate of the path"),
            });
        }
        Ok(bounds(points.copied()))
    }

    /// The rectangle that textures are spread over.
    pub(crate) fn bounds(&self) -> Result<Rect> {
        Ok(bounds(Figures::of(self, 0.0)?.points.into_iter()))
    }
}

pub(super) fn bounds(points: impl Iterator<Item = Vec2>) -> Rect {
    let extent = points.map(|point| (point, point)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let (low, high) = extent.unwrap_or_default();
    Rect::new(low.x, low.y, high.x, high.y)
}

pub(super) fn point(vector: Vec2) -> Point {
    vector.to_array().into()
}

impl Figures {
    /// They stray from the path's curves by no more than `tolerance`.
    pub fn of(path: &Path, tolerance: f32) -> Result<Self> {
        let Rect { x1, y1, x2, y2 } = path.hull()?;
        // Finer than the coordinates can tell apart, flattening would go on for no gain.
        let farthest =
            [x1, y1, x2, y2].into_iter().fold(0.0, |far: f32, value| far.max(value.abs()));
        let (tolerance, mut new) = (tolerance.max(farthest * 1e-6).max(1e-7), Self::default());
        let mut is_closed = false;
        for segment in &path.0.segments {
            match *segment {
                Segment::Move(to) => {
                    new.end_figure(is_closed);
                    new.points.push(to);
                }
                Segment::Line(to) | Segment::Close(to) => new.points.push(to),
                Segment::Cubic(points) => {
                    let from = point(new.points.last().copied().unwrap_or_default());
                    let [ctrl1, ctrl2, to] = points.map(point);
                    CubicBezierSegment { from, ctrl1, ctrl2, to }
                        .for_each_flattened(tolerance, &mut |line| {
                            new.points.push(line.to.to_array().into())
                        });
                }
            }
            is_closed = matches!(segment, Segment::Close(_));
            let most = limits::PATH_VERTICES / 2;
            at_most("the number of vertices in the path", new.points.len(), most)?;
        }
        new.end_figure(is_closed);
        Ok(new)
    }

    /// Makes a figure of the points since the last.
    pub fn end_figure(&mut self, is_closed: bool) {
        let start = self.ends.last().map_or(0, |end| end.0);
        match self.points.len() - start {
            0 | 1 => self.points.truncate(start),
            _ => self.ends.push((self.points.len(), is_closed)),
        }
    }

    /// The points of each, and whether it is closed. The last of those is then the first again.
    pub fn iter(&self) -> impl Iterator<Item = (&[Vec2], bool)> {
        self.ranges().zip(&self.ends).map(|(range, end)| (&self.points[range], end.1))
    }

    /// Where each lies among the points.
    pub fn ranges(&self) -> impl ExactSizeIterator<Item = std::ops::Range<usize>> {
        let mut start = 0;
        self.ends.iter().map(move |&(end, _)| std::mem::replace(&mut start, end)..end)
    }
}
