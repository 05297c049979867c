//! From polylines to the triangles of a wide stroke.
//!
//! `lyon` gives triangles that overlap inside each corner and wherever the path crosses itself. Where
//! that would show, their outline is filled instead, which covers each point once.

use glam::Vec2;
use lyon_path::iterator::FromPolyline;
use lyon_tessellation::{LineCap, LineJoin, StrokeOptions, StrokeTessellator};

use super::{
    FillRule, dashes,
    flatten::{Figures, Points, point},
    stroke::{Cap, Join, Stroke},
    tessellate::{self, Corners, Triangles},
};
use crate::error::Result;

/// What a draw needs of a stroke's triangles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Finish {
    pub may_overlap: bool,
    /// The width over which the edges fade, or 0.
    pub fringe: f32,
}

/// Also gives how many of the last points are transparent. It strays by no more than `tolerance`.
pub(super) fn widen(
    figures: Figures,
    stroke: &Stroke,
    finish: Finish,
    tolerance: f32,
) -> Result<(Points, Corners, usize)> {
    if stroke.width == 0.0 {
        return Ok(Default::default());
    }
    // Half of each fringe counts towards the width.
    let width = (stroke.width - finish.fringe).max(finish.fringe / 16.0);
    // A round join has a bounded number of corners, however near the eye comes.
    let tolerance = tolerance.max(width * 1e-5);
    let figures = match &stroke.dashes {
        Some(lengths) if stroke.cap == Cap::Butt => {
            dashes::cut(&figures, lengths, stroke.dash_offset, 0.0)?
        }
        Some(lengths) => dashes::cut(&figures, lengths, stroke.dash_offset, tolerance)?,
        None => figures,
    };
    let (mut points, mut corners) = overlapping(&figures, stroke, width, tolerance)?;
    // Now all wind as the triangles of a fill do.
    for triangle in corners.as_chunks_mut().0 {
        let [a, b, c] = triangle.map(|corner: u32| points[corner as usize]);
        if (b - a).perp_dot(c - a) > 0.0 {
            triangle.swap(1, 2);
        }
    }
    if !finish.may_overlap {
        (points, corners) = tessellate::any(&loops(&points, rim(&corners)), FillRule::NonZero)?;
    }
    let solid = points.len();
    if finish.fringe > 0.0 {
        add_fringe(&mut points, &mut corners, finish.fringe);
    }
    let faded = points.len() - solid;
    Ok((points, corners, faded))
}

fn overlapping(
    figures: &Figures,
    stroke: &Stroke,
    width: f32,
    tolerance: f32,
) -> Result<(Points, Corners)> {
    let mut options = StrokeOptions::tolerance(tolerance).with_line_width(width);
    options = options.with_line_cap(match stroke.cap {
        Cap::Butt => LineCap::Butt,
        Cap::Round => LineCap::Round,
        Cap::Square => LineCap::Square,
    });
    options.line_join = match stroke.join {
        Join::Miter => LineJoin::Miter,
        Join::Round => LineJoin::Round,
        Join::Bevel => LineJoin::Bevel,
    };
    // It allows twice what SVG does.
    options.miter_limit = stroke.miter_limit.min(1e9) / 2.0;
    let lines = figures.iter().flat_map(|(points, is_closed)| {
        FromPolyline::new(is_closed, points.iter().copied().map(point))
    });
    let mut triangles = Triangles::default();
    let outcome = StrokeTessellator::new().tessellate(lines, &options, &mut triangles);
    triangles.finish(outcome, "stroked")
}

/// The edges of triangles that no neighbour has the other way round, in order of their first point.
fn rim(corners: &[u32]) -> Vec<[u32; 2]> {
    let edges = corners.as_chunks().0.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let mut edges: Vec<_> =
        edges.map(|[from, to]| ([from.min(to), from.max(to)], from < to)).collect();
    edges.sort_unstable();
    let mut rim = Vec::new();
    for same in edges.chunk_by(|a, b| a.0 == b.0) {
        let ([low, high], upwards) = (same[0].0, same.iter().filter(|edge| edge.1).count());
        let downwards = same.len() - upwards;
        let edge = if upwards > downwards { [low, high] } else { [high, low] };
        rim.extend(std::iter::repeat_n(edge, upwards.abs_diff(downwards)));
    }
    rim.sort_unstable();
    rim
}

/// Joins a rim's edges up. As many leave each point as reach it, so every walk comes home.
fn loops(points: &[Vec2], rim: Vec<[u32; 2]>) -> Figures {
    let (mut next, mut figures) = (vec![rim.len(); points.len()], Figures::default());
    rim.iter().enumerate().rev().for_each(|(number, edge)| next[edge[0] as usize] = number);
    for &[mut at, _] in &rim {
        while let Some(&[from, to]) = rim.get(next[at as usize]).filter(|edge| edge[0] == at) {
            figures.points.push(points[from as usize]);
            next[from as usize] += 1;
            at = to;
        }
        figures.end_figure(true);
    }
    figures
}

/// Puts a band around the triangles, whose outer points come after all the others.
fn add_fringe(points: &mut Points, corners: &mut Corners, width: f32) {
    let (rim, solid) = (rim(corners), points.len() as u32);
    let mut outwards = vec![Vec2::ZERO; points.len()];
    for &[from, to] in &rim {
        let normal = (points[to as usize] - points[from as usize]).perp().normalize_or_zero();
        [from, to].iter().for_each(|end| outwards[*end as usize] += normal);
        corners.extend([from, from + solid, to + solid, from, to + solid, to]);
    }
    // The sum of two normals, scaled so, is one away from both edges. A sharp corner stays short.
    let moved = |(at, sum): (&Vec2, Vec2)| at + sum * (2.0 * width / sum.length_squared().max(1.0));
    let outer: Points = points.iter().zip(outwards).map(moved).collect();
    points.extend(outer);
}
