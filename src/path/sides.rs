//! The sides of a set of triangles: their outline, and where they fold over one another.

use glam::Vec2;
use rustc_hash::FxHashSet;

use super::flatten::Figures;

/// The corners of a triangle, as numbers of points.
type Triangle = [u32; 3];

/// One side of a triangle. Those between the same two points are neighbours once sorted.
#[derive(Clone, Copy)]
struct Side {
    ends: [u32; 2],
    apex: u32,
    triangle: u32,
}

fn line(side: &Side) -> u64 {
    let [from, to] = side.ends;
    u64::from(from.min(to)) << 32 | u64::from(from.max(to))
}

fn sides(triangles: &[Triangle]) -> Vec<Side> {
    let mut sides = Vec::with_capacity(3 * triangles.len());
    for (triangle, &[a, b, c]) in (0..).zip(triangles) {
        sides.extend([[a, b, c], [b, c, a], [c, a, b]].map(|[from, to, apex]| Side {
            ends: [from, to],
            apex,
            triangle,
        }));
    }
    sides.sort_unstable_by_key(line);
    sides
}

/// Twice the area, which is positive if it winds as the triangles of a fill do.
fn area(points: &[Vec2], triangle: Triangle) -> f32 {
    let [a, b, c] = triangle.map(|corner| points[corner as usize]);
    (c - a).perp_dot(b - a)
}

/// Has them all wind as the triangles of a fill do.
pub(super) fn orient(points: &[Vec2], triangles: &mut [Triangle]) {
    triangles.iter_mut().filter(|it| area(points, **it) < 0.0).for_each(|it| it.swap(1, 2));
}

/// The sides that no neighbour has the other way round.
pub(super) fn rim(triangles: &[Triangle]) -> Vec<[u32; 2]> {
    let mut rim = Vec::new();
    for same in sides(triangles).chunk_by(|a, b| line(a) == line(b)) {
        let [from, to] = same[0].ends;
        let along = same.iter().filter(|side| side.ends[0] == from).count();
        let against = same.len() - along;
        rim.extend(std::iter::repeat_n(
            if along > against { [from, to] } else { [to, from] },
            along.abs_diff(against),
        ));
    }
    rim
}

/// Joins a rim's sides up. As many leave each point as reach it, so every walk comes home.
pub(super) fn loops(points: &[Vec2], mut rim: Vec<[u32; 2]>) -> Figures {
    rim.sort_unstable_by_key(|side| side[0]);
    let (mut next, mut figures) = (vec![rim.len(); points.len()], Figures::default());
    rim.iter().enumerate().rev().for_each(|(number, side)| next[side[0] as usize] = number);
    for &[mut at, _] in &rim {
        while let Some(&[from, to]) = rim.get(next[at as usize]).filter(|side| side[0] == at) {
            figures.points.push(points[from as usize]);
            next[from as usize] += 1;
            at = to;
        }
        figures.end_figure(true);
    }
    figures
}

/// `lyon` now and then folds a triangle back over its neighbour, where the two have a side the same
/// way round. What is under it is then covered three times. Cutting the pair the other way mends that.
pub(super) fn unfold(points: &[Vec2], triangles: &mut [Triangle]) {
    /// A cut may leave a smaller fold.
    const ROUNDS: usize = 16;
    for _ in 0..ROUNDS {
        let mut recut = FxHashSet::default();
        for pair in sides(triangles).chunk_by(|a, b| line(a) == line(b)) {
            let &[one, other] = pair else { continue };
            let [a, b] = one.ends;
            if one.ends != other.ends
                || recut.contains(&one.triangle)
                || recut.contains(&other.triangle)
            {
                continue;
            }
            let size = |side: &Side| area(points, [a, b, side.apex]);
            let (inner, outer) =
                if size(&one) < size(&other) { (one, other) } else { (other, one) };
            let length =
                |from: u32, to: u32| points[from as usize].distance_squared(points[to as usize]);
            if length(a, b) >= length(a, inner.apex).max(length(b, inner.apex)) {
                let mut new = [[a, inner.apex, outer.apex], [inner.apex, b, outer.apex]];
                orient(points, &mut new);
                [triangles[one.triangle as usize], triangles[other.triangle as usize]] = new;
                recut.extend([one.triangle, other.triangle]);
            }
        }
        if recut.is_empty() {
            return;
        }
    }
}
