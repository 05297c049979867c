//! Cuts rectangles to clips that are convex, so that they need no stencil and can share batches.

use glam::{Vec2, Vec4, Vec4Swizzles};

use super::super::{
    Area, Screen, Traits,
    item::{Gate, Geometry, Item, Key, Paint},
    recording::{FIXED_WORDS, Recording},
    shapes::holds,
};
use crate::{
    driver::Silhouette,
    math::{convex_triangles, edges},
};

/// With more corners in all its outlines, a clip is cheaper in the stencil buffer.
const MOST_CORNERS: usize = 128;
/// A corner that is no more pixels than this outside an edge counts as being on it.
const ON_EDGE: f32 = 1.0 / 4096.0;

#[derive(Default)]
pub(super) struct Convex {
    /// In pixels, each turn going from x towards y.
    polygon: Vec<Vec2>,
    spare: Vec<Vec2>,
}

impl Convex {
    pub fn run(&mut self, recording: &mut Recording, items: &mut Vec<Item>) {
        items.retain_mut(|item| match item.key.gate {
            Gate::Shape(number)
                if item.traits.contains(Traits::RECTANGLE) && recording.has_room_to_plan() =>
            {
                let shape = recording.shapes[usize::from(number)].clone();
                *item = self.cut(recording, item, &shape).unwrap_or(*item);
                item.geometry.indices > 0
            }
            _ => true,
        });
    }

    /// What is left of it, which may have no triangles. `None` if that takes the stencil buffer.
    fn cut(
        &mut self,
        recording: &mut Recording,
        item: &Item,
        innermost: &Silhouette,
    ) -> Option<Item> {
        let screen = recording.view(item).screen;
        let corners = [0, 1, 2, 3].map(|corner| recording.position(item.geometry, corner));
        let mut pixels = corners.map(|corner| screen.pixel(corner));
        let area = (pixels[2] - pixels[0]).perp_dot(pixels[3] - pixels[1]);
        if item.bounds.is_empty()
            || !corners.into_iter().all(|corner| screen.is_predictable(corner))
            || area.abs() < 1.0
        {
            return None;
        }
        if area < 0.0 {
            pixels.reverse();
        }

        self.polygon.clear();
        let (mut left, mut is_first) = (MOST_CORNERS, true);
        for shape in innermost.lineage().filter(|shape| !holds(shape, item.bounds)) {
            left = left.checked_sub(shape.outline.len())?;
            if shape.outline.is_empty() || !Area::from(shape.viewport).contains(item.bounds) {
                return None;
            }
            // Starting from the shape keeps its corners exactly where they are.
            self.intersect(&shape.outline, std::mem::take(&mut is_first));
        }
        self.intersect(&pixels, is_first);
        let [a, b, c, d] = item.key.scissor.within(screen.whole).corners();
        self.intersect(&[d, c, b, a], false);
        if area < 0.0 {
            self.polygon.reverse();
        }

        Some(Item {
            geometry: self.store(recording, item, corners, &screen)?,
            key: Key { gate: Gate::Open, scissor: Area::ALL, ..item.key },
            traits: item.traits - Traits::LEVEL - Traits::RECTANGLE,
            ..*item
        })
    }

    /// Cuts the polygon at each edge of another, or starts it as that.
    fn intersect(&mut self, outline: &[Vec2], is_first: bool) {
        if is_first {
            return self.polygon.extend_from_slice(outline);
        }
        for (start, end) in edges(outline) {
            let inwards = (end - start).perp();
            let depth = |point: Vec2| inwards.dot(point - start);
            let slack = -ON_EDGE * inwards.abs().max_element();
            if self.polygon.iter().all(|point| depth(*point) >= slack) {
                continue;
            }
            self.spare.clear();
            for (from, to) in edges(&self.polygon) {
                let (before, after) = (depth(from), depth(to));
                if before.min(after) < slack && before.max(after) > -slack {
                    self.spare.push(from + (to - from) * before / (before - after));
                }
                if after >= slack {
                    self.spare.push(to);
                }
            }
            std::mem::swap(&mut self.polygon, &mut self.spare);
        }
    }

    /// Gives each corner of the polygon the values that the rectangle has there.
    fn store(
        &self,
        recording: &mut Recording,
        item: &Item,
        corners: [Vec4; 4],
        screen: &Screen,
    ) -> Option<Geometry> {
        let Paint::Material(material) = item.key.paint else { return None };
        let (old, layers) = (item.geometry, recording.materials.get(material).bindings.len());
        let (origin, along, down) = (corners[0], corners[3] - corners[0], corners[1] - corners[0]);
        let first = origin.xy() / origin.w;

        let Recording { words, indices, .. } = recording;
        let (first_word, first_index, stride) =
            (words.len(), indices.len(), usize::from(old.stride));
        let template = old.first_word as usize;
        for pixel in &self.polygon {
            let point = screen.position(*pixel).xy();
            // The fractions of the two sides at which the rectangle projects to that point.
            let [u, v] = [along, down].map(|side| side.xy() - point * side.w);
            let offset = (point - first) * origin.w;
            let at = Vec2::new(offset.perp_dot(v), u.perp_dot(offset)) / u.perp_dot(v);
            let inside = origin + along * at.x + down * at.y;
            let start = words.len();
            words.extend_from_within(template..template + stride);
            let words: &mut [f32] = bytemuck::cast_slice_mut(words);
            Vec4::from((point * inside.w, inside.zw())).write_to_slice(&mut words[start..]);
            for offset in (FIXED_WORDS..stride).step_by(2).take(layers) {
                let [first, second] =
                    [0, 2].map(|it| Vec2::from_slice(&words[template + it * stride + offset..]));
                (first + (second - first) * at).write_to_slice(&mut words[start + offset..]);
            }
        }
        indices.extend(convex_triangles(self.polygon.len()).map(|corner| corner as u16));
        Some(Geometry {
            first_word: first_word as u32,
            first_index: first_index as u32,
            vertices: self.polygon.len() as u16,
            indices: (indices.len() - first_index) as u16,
            stride: old.stride,
        })
    }
}
