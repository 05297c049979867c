//! From polylines to the triangles of a wide stroke.
//!
//! A [`Band`] overlaps inside its corners and wherever the path crosses itself. Where that would show,
//! `lyon` fills its outline instead, which covers each point once.

use glam::Vec2;

use super::{
    FillRule, Path,
    band::{Band, Triangles},
    dashes,
    flatten::{Figures, bounds},
    sides::{loops, orient, rim, unfold},
    stroke::{Cap, Stroke},
    tangents::Tangents,
    tessellate,
};
use crate::error::Result;

/// The points of an outline, times its [`depth`], that take about a tenth of a second to fill.
const MOST_TANGLE: f32 = 2e7;

/// What a draw needs of a stroke's triangles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Finish {
    /// If they may, a shader is to fade the edges, by the distance across. If not, more triangles do.
    pub may_overlap: bool,
    /// The width over which the edges fade, or 0.
    pub fringe: f32,
    /// Whether the stencil buffer can keep overlaps from showing.
    pub has_stencil: bool,
}

impl Finish {
    pub fn is_shaded(self) -> bool {
        self.may_overlap && self.fringe > 0.0
    }

    /// The middle of each fringe is the stroke's own edge.
    pub(super) fn half_width(self, stroke: &Stroke) -> f32 {
        match self.may_overlap {
            true => (stroke.width.max(self.fringe) + self.fringe) / 2.0,
            false => (stroke.width - self.fringe).max(self.fringe / 16.0) / 2.0,
        }
    }
}

/// It strays by no more than `tolerance`. `None` if it is better left to the stencil buffer.
pub(super) fn widen(
    path: &Path,
    stroke: &Stroke,
    finish: Finish,
    tolerance: f32,
) -> Result<Option<Triangles>> {
    let (figures, tangents) = (Figures::of(path, tolerance)?, Tangents::of(path, tolerance));
    let dot = if stroke.cap == Cap::Butt { 0.0 } else { tolerance / 4.0 };
    let figures = match &stroke.dashes {
        _ if stroke.width == 0.0 => Figures::default(),
        Some(lengths) => dashes::cut(&figures, lengths, stroke.dash_offset, dot)?,
        None => figures,
    };
    let (half_width, fringe) =
        (finish.half_width(stroke), if finish.may_overlap { finish.fringe } else { 0.0 });
    // Fringes that are added later lengthen it.
    let butt = if finish.may_overlap { fringe } else { -finish.fringe } / 2.0;
    let mut band =
        Band { stroke, tangents, half_width, tolerance, fringe, butt, out: Triangles::default() };
    figures.iter().try_for_each(|(points, is_closed)| band.sweep(points, is_closed))?;
    let Triangles { points, corners, .. } = &mut band.out;
    orient(points, corners.as_chunks_mut().0);
    if finish.may_overlap {
        return Ok(Some(band.out));
    }
    let outline = loops(points, rim(corners.as_chunks().0));
    let most_points = match finish.has_stencil {
        true => (MOST_TANGLE / depth(&outline).max(1.0)) as usize,
        false => usize::MAX,
    };
    if outline.points.len() > most_points {
        return Ok(None);
    }
    // Each crossing is a point too, and only filling finds how many there are.
    let Some((points, mut corners)) = tessellate::within(&outline, FillRule::NonZero, most_points)?
    else {
        return Ok(None);
    };
    unfold(&points, corners.as_chunks_mut().0);
    let mut once = Triangles { points, corners, ..Triangles::default() };
    if finish.fringe > 0.0 {
        add_fringe(&mut once, finish.fringe);
    }
    Ok(Some(once))
}

/// How many of an outline's edges a level line crosses on average. Filling visits those at each point.
fn depth(outline: &Figures) -> f32 {
    let edges = outline.iter().flat_map(|(points, _)| points.array_windows());
    let climb: f32 = edges.map(|[from, to]| (to.y - from.y).abs()).sum();
    let extent = bounds(outline.points.iter().copied());
    climb / (extent.y2 - extent.y1)
}

/// Puts more triangles around them, which fade outwards.
///
/// Each corner moves out along its mitre. In a notch it stops where a neighbour comes to meet it, and is
/// left as opaque as the rest of the way would have been.
fn add_fringe(Triangles { points, corners, faded, .. }: &mut Triangles, width: f32) {
    let (rim, solid) = (rim(corners.as_chunks().0), points.len() as u32);
    let edge = |[from, to]: [u32; 2]| points[to as usize] - points[from as usize];
    // For each point, the direction that arrives and the one that leaves.
    let mut directions = vec![[Vec2::ZERO; 2]; points.len()];
    for &ends @ [from, to] in &rim {
        let direction = edge(ends).normalize_or_zero();
        (directions[to as usize][0], directions[from as usize][1]) = (direction, direction);
        corners.extend([from, from + solid, to + solid, from, to + solid, to]);
    }
    let steps: Vec<_> = directions.into_iter().map(|both| mitre(both) * width).collect();
    let mut shares = vec![1.0_f32; points.len()];
    for &ends @ [from, to] in &rim {
        let closing = (steps[from as usize] - steps[to as usize]).dot(edge(ends));
        let share = if closing > 0.0 { edge(ends).length_squared() / closing } else { 1.0 };
        ends.iter().for_each(|end| shares[*end as usize] = shares[*end as usize].min(share));
    }
    for (number, (step, share)) in steps.into_iter().zip(shares).enumerate() {
        points.push(points[number] + step * share);
        faded.push((solid + number as u32, 1.0 - share));
    }
}

/// The step from a corner to where it is 1 away from both its edges, unless that would be a spike.
fn mitre([before, after]: [Vec2; 2]) -> Vec2 {
    let (sum, is_notch) = ((before + after).perp(), before.perp_dot(after) > 0.0);
    let step = sum * (2.0 / sum.length_squared().max(1e-6));
    if is_notch { step } else { step.clamp_length_max(2.0) }
}
