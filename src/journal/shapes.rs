//! The shapes of clips: where their memory comes from, and what they plainly let through.

use std::rc::Rc;

use glam::{Vec2, Vec4};
use mullion_winsys::Region;

use super::{Area, Screen, screen::SNAP};
use crate::{driver::Silhouette, error::Result, math::edges};

/// How many vertices the spare shapes may have room for, all together.
const MOST_SPARE_VERTICES: usize = 1 << 17;
/// A shape counts as having at least this many.
const LEAST_VERTICES: usize = 16;
/// An outline of more would take longer to test draws against than the stencil buffer does.
const MOST_CORNERS: usize = 256;

/// Hands out the same shapes frame after frame, so that pushing a clip allocates nothing.
#[derive(Default)]
pub(crate) struct Shapes {
    lent: Vec<Rc<Silhouette>>,
    spare: Vec<Rc<Silhouette>>,
    /// The room in both lists.
    vertices: usize,
    made: u64,
}

fn room(shape: &Silhouette) -> usize {
    shape.vertices.capacity().max(LEAST_VERTICES)
}

impl Shapes {
    /// A shape as `describe` leaves it, which is given one with no vertices.
    pub fn make(
        &mut self,
        describe: impl FnOnce(&mut Silhouette) -> Result<()>,
    ) -> Result<Rc<Silhouette>> {
        let spare = self.spare.pop().inspect(|spare| self.vertices -= room(spare));
        let mut shape = spare.unwrap_or_default();
        let own = Rc::make_mut(&mut shape);
        self.made += 1;
        own.serial = self.made;
        own.vertices.clear();
        own.outline.clear();
        own.middle = Region::default();
        describe(own)?;
        if self.vertices + room(&shape) <= MOST_SPARE_VERTICES {
            self.vertices += room(&shape);
            self.lent.push(shape.clone());
        }
        Ok(shape)
    }

    /// Takes back those that are no longer in use. The first to be made is the next to be reused.
    pub(super) fn collect(&mut self) {
        let kept = self.spare.len();
        for shape in self.lent.iter_mut().rev() {
            // That may free its parent, which was made earlier.
            Rc::get_mut(shape).map(|unused| unused.parent.take());
        }
        self.spare.extend(self.lent.extract_if(.., |shape| Rc::strong_count(shape) == 1));
        self.spare[kept..].reverse();
    }
}

/// Gives a shape the outline of the convex polygon that it fills, unless that has too many corners
/// or no area, or a plane or a rounding error might cut into it.
pub(crate) fn trace(
    shape: &mut Silhouette,
    screen: &Screen,
    corners: impl ExactSizeIterator<Item = Vec4> + Clone,
) {
    let is_safe = |corner| screen.is_predictable(corner);
    if corners.len() > MOST_CORNERS || !corners.clone().all(is_safe) {
        return;
    }
    let outline = &mut shape.outline;
    outline.extend(corners.map(|corner| screen.pixel(corner)));
    match edges(outline)
        .map(|(from, to)| (from - outline[0]).perp_dot(to - outline[0]))
        .sum::<f32>()
    {
        ..-1.0 => outline.reverse(),
        1.0.. => {}
        _ => return outline.clear(),
    }
    // Rounding may have dented it, and a short edge that points inwards would cut far too much.
    let (mut at, mut sound) = (0, 0);
    while sound < outline.len() {
        let [before, corner, after] = [0, 1, 2].map(|step| outline[(at + step) % outline.len()]);
        if (corner - before).perp_dot(after - corner) > 0.0 {
            (at, sound) = (at + 1, sound + 1);
        } else {
            outline.remove((at + 1) % outline.len());
            sound = 0;
        }
    }

    // As much of its bounds, around their centre, as fits.
    let (low, high) = outline
        .iter()
        .fold((Vec2::MAX, Vec2::MIN), |(low, high), it| (low.min(*it), high.max(*it)));
    let (centre, half) = (low.midpoint(high), (high - low) / 2.0);
    let fits = edges(outline)
        .map(|(from, to)| (to - from).perp().dot(centre - to) / (to - from).perp().abs().dot(half));
    if let Some(scale) = fits.reduce(f32::min).filter(|scale| *scale > 0.0) {
        let half = half * scale - SNAP;
        shape.middle = screen.interior((centre - half, centre + half)).into();
    }
}

/// Whether a shape, leaving its parents aside, is known to hold all of `area`.
pub(super) fn holds(shape: &Silhouette, area: Area) -> bool {
    let half = area.size().as_vec2() / 2.0;
    let is_inside = |(from, to): (Vec2, Vec2)| {
        let inwards = (to - from).perp();
        inwards.dot(area.low.as_vec2() + half - to) >= inwards.abs().dot(half + SNAP)
    };
    !shape.outline.is_empty()
        && Area::from(shape.viewport).contains(area)
        && (Area::from(shape.middle).contains(area) || edges(&shape.outline).all(is_inside))
}

/// Whether a shape and all its parents are known to hold all of `area`.
pub(super) fn lets_through(shape: &Silhouette, area: Area) -> bool {
    shape.lineage().all(|shape| holds(shape, area))
}

/// The middle of `area` that a shape is known to let through, as when it only rounds the corners.
pub(super) fn inside(shape: &Silhouette, area: Area) -> Area {
    let insets = [1, 4, 16, 64]
        .map(|by| Area { low: area.low.saturating_add([by; 2].into()), high: area.high - by });
    let found = insets.into_iter().find(|inset| !inset.is_empty() && lets_through(shape, *inset));
    found.unwrap_or(Area::NONE)
}
