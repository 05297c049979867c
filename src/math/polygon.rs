//! Polygons, given by their corners in order.

use glam::Vec2;

/// Each corner, after the one before it.
pub(crate) fn edges(polygon: &[Vec2]) -> impl Iterator<Item = (Vec2, Vec2)> {
    polygon.last().into_iter().chain(polygon).copied().zip(polygon.iter().copied())
}

/// The corners of triangles that fill a convex polygon of `count` corners, and wind as it does.
pub(crate) fn convex_triangles(count: usize) -> impl Iterator<Item = usize> {
    // Cutting off every other corner, again and again, leaves far shorter edges than a fan has.
    let steps = std::iter::successors(Some(1), |step| Some(2 * step));
    steps.take_while(move |step| 2 * step < count).flat_map(move |step| {
        let firsts = (0..count - step).step_by(2 * step);
        firsts.flat_map(move |first| [first, first + step, (first + 2 * step).min(count) % count])
    })
}
