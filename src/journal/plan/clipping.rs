//! Cuts level rectangles to their scissors, so that they need none and can share batches.

use glam::{Vec2, Vec4};

use super::super::{
    Area, Traits,
    item::{Item, Paint},
    recording::{FIXED_WORDS, POSITION_WORDS, Recording},
    screen::FARTHEST,
};
use crate::math::Rect;

pub(super) fn run(recording: &mut Recording, items: &mut [Item]) {
    let is_cuttable =
        |item: &&mut Item| item.key.scissor != Area::ALL && item.traits.contains(Traits::LEVEL);
    for item in items.iter_mut().filter(is_cuttable) {
        if let Some(part) = part_inside(recording, item).filter(|_| recording.has_room_to_plan()) {
            if part != Rect::UNIT {
                cut(recording, item, part);
            }
            item.key.scissor = Area::ALL;
        }
    }
}

/// The fraction of a rectangle that is inside its scissor.
fn part_inside(recording: &Recording, item: &Item) -> Option<Rect> {
    let ([first, second], [low, _, high, _]) =
        (recording.diagonal(item), item.key.scissor.corners());
    let size = second - first;
    let [from, to] = [first, second].map(|corner| (corner.max(low).min(high) - first) / size);
    let part = Rect::new(from.x, from.y, to.x, to.y);
    (part.is_finite() && size.abs().max_element() <= FARTHEST).then_some(part)
}

/// Gives a rectangle new corners, since other pieces of it may share the old.
fn cut(recording: &mut Recording, item: &mut Item, part: Rect) {
    let Paint::Material(material) = item.key.paint else { return };
    let layers = recording.materials.get(material).bindings.len();
    let (old, first_word) = (item.geometry, recording.words.len());
    let positions = [0, 1, 2, 3].map(|corner| recording.position(old, corner));
    recording.words.extend_from_within(old.words());
    item.geometry.first_word = first_word as u32;

    let stride = usize::from(old.stride);
    let words: &mut [f32] = bytemuck::cast_slice_mut(&mut recording.words[first_word..]);
    for (vertex, at) in words.chunks_exact_mut(stride).zip(part.corners()) {
        between(positions, at.into()).write_to_slice(&mut vertex[..POSITION_WORDS]);
    }
    for offset in (FIXED_WORDS..stride).step_by(2).take(layers) {
        let [first, second] =
            [0, 2].map(|corner| Vec2::from_slice(&words[corner * stride + offset..]));
        let coords = Rect::new(first.x, first.y, second.x, second.y).select(part);
        for (vertex, st) in words.chunks_exact_mut(stride).zip(coords.corners()) {
            vertex[offset..][..2].copy_from_slice(&st);
        }
    }
}

/// Exact at the corners, and for any component that the corners share.
fn between([top_left, bottom_left, bottom_right, top_right]: [Vec4; 4], at: Vec2) -> Vec4 {
    let mix = |from: Vec4, to: Vec4, t: f32| if t == 1.0 { to } else { from + (to - from) * t };
    mix(mix(top_left, top_right, at.x), mix(bottom_left, bottom_right, at.x), at.y)
}
