//! The band that a pen sweeps along polylines, as triangles that may overlap.
//!
//! Segments share the ends of a mitre wherever that is exact. At any other corner each ends square, and
//! a wedge fills the outside. `lyon`'s own stroker leaves notches where a line doubles back within its
//! width, and cannot say how far a vertex is from the middle, which smoothing needs.

use std::f32::consts::PI;

use glam::Vec2;

use super::{
    flatten::Points,
    stroke::{Cap, Join, Stroke},
    tangents::{Tangents, touch},
    tessellate::Corners,
};
use crate::{
    error::{Result, at_most},
    limits,
};

#[derive(Debug, Default)]
pub(super) struct Triangles {
    pub points: Points,
    pub corners: Corners,
    /// For each point, 1 on the left edge, 0 in the middle and -1 on the right. It may be empty.
    pub across: Vec<f32>,
    /// The points that have only a share of the colour, in order.
    pub faded: Vec<(u32, f32)>,
}

/// The points of a cut across the band.
#[derive(Clone, Copy)]
struct Section {
    left: u32,
    right: u32,
    /// Where a wedge or a cap needs one.
    middle: Option<u32>,
}

/// A segment's direction and length.
type Leg = (Vec2, f32);

pub(super) struct Band<'a> {
    pub stroke: &'a Stroke,
    pub tangents: Tangents,
    pub half_width: f32,
    pub tolerance: f32,
    /// The length over which its flat ends fade, or 0.
    pub fringe: f32,
    /// How far past the path a butt end reaches.
    pub butt: f32,
    pub out: Triangles,
}

impl Band<'_> {
    pub fn sweep(&mut self, points: &[Vec2], is_closed: bool) -> Result<()> {
        let touch = |a, b| touch(a, b, self.tolerance);
        let mut points = Points::from_slice(points);
        points.dedup_by(|a, b| touch(*a, *b));
        while is_closed && points.len() > 1 && touch(points[0], points[points.len() - 1]) {
            points.pop();
        }
        let (count, is_closed) = (points.len(), is_closed && points.len() > 1);
        if count == 1 && self.stroke.cap == Cap::Butt {
            return Ok(());
        }
        let leg = |from: usize| {
            let step = points[(from + 1) % count] - points[from];
            (step.normalize_or(Vec2::X), step.length())
        };
        let mut before = leg(0);
        let (home, mut last) = match is_closed {
            true => {
                let (arrival, departure) = self.join(points[0], leg(count - 1), before);
                (Some(arrival), departure)
            }
            false => (None, self.cap(points[0], (-before.0, before.1), true)),
        };
        for (number, &at) in points[..count - usize::from(!is_closed)].iter().enumerate().skip(1) {
            let after = leg(number);
            let (arrival, departure) = self.join(at, before, after);
            self.link(last, arrival);
            (last, before) = (departure, after);
            self.check()?;
        }
        let end = home.unwrap_or_else(|| self.cap(points[count - 1], before, false));
        self.link(last, end);
        self.check()
    }

    fn check(&self) -> Result<()> {
        at_most("the number of vertices in the path", self.out.corners.len(), limits::PATH_VERTICES)
    }

    fn point(&mut self, at: Vec2, across: f32) -> u32 {
        self.out.points.push(at);
        self.out.across.push(across);
        self.out.points.len() as u32 - 1
    }

    /// `leftwards` reaches the left edge in half a width.
    fn section(&mut self, at: Vec2, leftwards: Vec2, middle: Option<u32>) -> Section {
        let [left, right] =
            [1.0, -1.0].map(|side| self.point(at + leftwards * (side * self.half_width), side));
        Section { left, right, middle }
    }

    fn link(&mut self, from: Section, to: Section) {
        let halves = [(from, to.left), (to, from.right)];
        for (Section { left, right, middle }, apex) in halves {
            match middle {
                Some(middle) => self.out.corners.extend([left, middle, apex, middle, right, apex]),
                None => self.out.corners.extend([left, right, apex]),
            }
        }
    }

    /// Triangles around `middle`, from one point of the edge through others to a last.
    fn fan(&mut self, middle: u32, from: u32, through: impl IntoIterator<Item = Vec2>, to: u32) {
        let (centre, across) = (self.out.points[middle as usize], self.out.across[from as usize]);
        let mut last = from;
        for outwards in through {
            let next = self.point(centre + outwards * self.half_width, across);
            self.out.corners.extend([middle, std::mem::replace(&mut last, next), next]);
        }
        self.out.corners.extend([middle, last, to]);
    }

    /// The directions within an arc, without its ends.
    fn arc(&self, from: Vec2, turn: f32) -> impl Iterator<Item = Vec2> + use<> {
        let widest = 2.0 * (1.0 - (self.tolerance / self.half_width).clamp(1e-5, 0.25)).acos();
        let steps = (turn.abs() / widest).ceil() as u16;
        (1..steps).map(move |step| {
            Vec2::from_angle(turn * f32::from(step) / f32::from(steps)).rotate(from)
        })
    }

    /// Where the band arrives at a corner, and where it leaves.
    fn join(&mut self, at: Vec2, before: Leg, after: Leg) -> (Section, Section) {
        let sum = before.0 + after.0;
        // How many half widths the mitre reaches from the corner, and back along each leg.
        let (reach, back) = (2.0 / sum.length(), before.0.distance(after.0) / sum.length());
        let mitre = sum.perp() * (reach * reach / 2.0);
        let is_slight =
            (reach - 1.0) * self.half_width <= self.tolerance.min(self.half_width / 4.0);
        let is_within_curve = !is_slight && !self.tangents.is_corner(at);
        let join = if is_within_curve { Join::Round } else { self.stroke.join };
        let is_pointed =
            is_slight || join == Join::Miter && reach <= self.stroke.miter_limit.min(1e3);
        if is_pointed && 2.0 * back * self.half_width <= before.1.min(after.1) {
            let shared = self.section(at, mitre, None);
            return (shared, shared);
        }
        let middle = self.point(at, 0.0);
        let [arrival, departure] =
            [before, after].map(|leg| self.section(at, leg.0.perp(), Some(middle)));
        let turn = before.0.perp_dot(after.0).atan2(before.0.dot(after.0));
        let (outside, from, to) = match turn > 0.0 {
            true => (-1.0, arrival.right, departure.right),
            false => (1.0, arrival.left, departure.left),
        };
        match join {
            Join::Round => self.fan(middle, from, self.arc(before.0.perp() * outside, turn), to),
            _ => self.fan(middle, from, is_pointed.then_some(mitre * outside), to),
        }
        (arrival, departure)
    }

    /// Where the band starts or ends. The leg points away from it.
    fn cap(&mut self, at: Vec2, (chord, room): Leg, is_start: bool) -> Section {
        // A curve ends square to its tangent, unless that would fold the last leg over.
        let fits = |it: &Vec2| {
            it.dot(chord) > 0.9 && it.perp_dot(chord).abs() * self.half_width < room * 0.45
        };
        let outwards = self.tangents.outwards(at, is_start).filter(fits).unwrap_or(chord);
        let leftwards = outwards.perp() * if is_start { -1.0 } else { 1.0 };
        if self.stroke.cap == Cap::Round {
            let middle = self.point(at, 0.0);
            let section = self.section(at, leftwards, Some(middle));
            // A fan that is smoothed has all of its rim on one side.
            let is_smoothed = self.fringe > 0.0;
            let end = if is_smoothed {
                self.point(at - leftwards * self.half_width, 1.0)
            } else {
                section.right
            };
            self.fan(
                middle,
                section.left,
                self.arc(leftwards, if is_start { PI } else { -PI }),
                end,
            );
            return section;
        }
        let length = if self.stroke.cap == Cap::Square { self.half_width } else { self.butt };
        // A short dash must not be turned inside out.
        let solid = (length - self.fringe).max(-room * 0.45);
        let section = self.section(at + outwards * solid, leftwards, None);
        if self.fringe > 0.0 {
            let tip = self.section(at + outwards * length, leftwards, None);
            self.out.faded.extend([(tip.left, 0.0), (tip.right, 0.0)]);
            self.link(section, tip);
        }
        section
    }
}
