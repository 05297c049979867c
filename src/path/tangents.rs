//! What a stroke needs to know of a path's curves, and cannot tell from the lines that stand for them.

use glam::Vec2;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Path, Segment};

/// Directions whose dot product is above this are within a degree, and so make no corner.
const STRAIGHT: f32 = 0.9999;

/// A segment's ends keep their bits when it is flattened and dashed.
type Place = [u32; 2];

fn place(point: Vec2) -> Place {
    (point + 0.0).to_array().map(f32::to_bits)
}

/// Whether two points count as one. Where arcs meet, rounding leaves a tiny edge that may point anywhere.
pub(super) fn touch(a: Vec2, b: Vec2, tolerance: f32) -> bool {
    a.abs_diff_eq(b, (tolerance / 16.0).max(a.abs().max_element() * 1e-6))
}

#[derive(Default)]
pub(super) struct Tangents {
    /// `None` if there are no curves, so that every point is one.
    corners: Option<FxHashSet<Place>>,
    /// The way out of each figure at its ends, with whether that is its start.
    ends: FxHashMap<(Place, bool), Vec2>,
}

impl Tangents {
    pub fn of(path: &Path, tolerance: f32) -> Self {
        let segments = &path.0.segments;
        if !segments.iter().any(|it| matches!(it, Segment::Cubic(_))) {
            return Self::default();
        }
        let (mut corners, mut ends) = (FxHashSet::default(), FxHashMap::default());
        for figure in segments.chunk_by(|_, next| !matches!(next, Segment::Move(_))) {
            let start = figure[0].points()[0];
            let (mut at, mut first, mut last) = (start, None, None);
            for points in figure.iter().map(Segment::points) {
                let to = points[points.len() - 1];
                let way = |from: Vec2, to| {
                    (!touch(from, to, tolerance)).then(|| (to - from).normalize_or_zero())
                };
                let Some(leaving) = points.iter().find_map(|it| way(at, *it)) else { continue };
                if last.is_some_and(|arriving| leaving.dot(arriving) < STRAIGHT) {
                    corners.insert(place(at));
                }
                last = points.iter().rev().chain([&at]).find_map(|it| way(*it, to));
                (at, first) = (to, first.or(Some(leaving)));
            }
            let Some((first, last)) = first.zip(last) else { continue };
            if first.dot(last) < STRAIGHT {
                corners.extend([start, at].map(place));
            }
            ends.extend([((place(start), true), -first), ((place(at), false), last)]);
        }
        Self { corners: Some(corners), ends }
    }

    /// Whether the path itself turns there, and not only the lines that stand for a curve.
    pub fn is_corner(&self, at: Vec2) -> bool {
        self.corners.as_ref().is_none_or(|corners| corners.contains(&place(at)))
    }

    /// The direction out of a figure that starts or ends there.
    pub fn outwards(&self, at: Vec2, is_start: bool) -> Option<Vec2> {
        self.ends.get(&(place(at), is_start)).copied()
    }
}
