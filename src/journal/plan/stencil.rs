//! Turns shaped clips into items, so that many can be in the stencil buffer at once.
//!
//! The items under one clip get, in front of them, one that zeroes the stencil buffer where they
//! lie and one for each shape that raises it. These have bounds like any other, so batching merges
//! those of clips that lie apart, and keeps the order of those that do not.

use glam::Vec4;
use smallvec::SmallVec;

use super::super::{
    Area, Traits,
    item::{END, Gate, Geometry, Item, Key, Paint},
    recording::{POSITION_WORDS, Recording},
    shapes::holds,
};
use crate::{
    driver::{Pass, Silhouette, StencilEdit, Target},
    state::Mode,
};

/// A draw of its own is nothing beside a shape of more.
const MOST_VERTICES: usize = 1024;
/// The items that this may add to a task.
const MOST_ADDED: usize = 1 << 13;
/// Filling this many pixels for nothing costs as much as a draw with a scissor of its own.
const MOST_WASTED: u64 = 1 << 13;

fn shape_of(item: &Item) -> Option<u16> {
    if let Gate::Shape(number) = item.key.gate { Some(number) } else { None }
}

/// Fills `merged` unless that would gain nothing, and says whether it did.
pub(super) fn run(
    recording: &mut Recording,
    target: &Target,
    items: &[Item],
    merged: &mut Vec<Item>,
) -> bool {
    // The driver keeps a lone shape in the stencil buffer from one flush to the next.
    let mut shapes = items.iter().filter_map(shape_of);
    if shapes.next().is_none_or(|first| shapes.all(|it| it == first)) || target.takes_turns() {
        return false;
    }
    merged.clear();
    let (samples, mut rest) = (target.config().samples, items);
    while let [first, others @ ..] = rest {
        let Some(number) = shape_of(first) else {
            merged.push(*first);
            rest = others;
            continue;
        };
        let is_under_it = |item: &&Item| {
            shape_of(item).map_or(!matches!(item.key.paint, Paint::Clear(_)), |it| it == number)
        };
        let run;
        (run, rest) = rest.split_at(rest.iter().take_while(is_under_it).count());
        let clipped = run.iter().filter(|item| shape_of(item).is_some());
        let territory = clipped.fold(Area::NONE, |hull, item| hull.hull(item.bounds));

        let shape = recording.shapes[usize::from(number)].clone();
        let is_simple = |it: &Silhouette| {
            it.mode.separate() == Mode::Triangles && it.vertices.len() <= MOST_VERTICES
        };
        let has_room = recording.has_room_to_plan() && merged.len() < items.len() + MOST_ADDED;
        let gate =
            (has_room && !territory.is_empty() && shape.lineage().all(is_simple)).then(|| {
                let size = recording.view(first).pass.size;
                Writer { recording, merged, territory, size, samples }.write(&shape)
            });
        merged.extend(run.iter().map(|item| match (shape_of(item), gate) {
            (None, _) => *item,
            (_, Some(gate)) => Item { key: Key { gate, ..item.key }, ..*item },
            // The driver will overwrite all of the stencil buffer that is in the shape's scissor.
            (_, None) => Item { bounds: item.bounds.hull(shape.scissor.into()), ..*item },
        }));
    }
    true
}

struct Writer<'a> {
    recording: &'a mut Recording,
    merged: &'a mut Vec<Item>,
    /// The pixels whose stencil has to be right.
    territory: Area,
    size: (u32, u32),
    samples: u32,
}

impl Writer<'_> {
    /// Adds the items for a shape and its parents, and gives the gate to what is inside.
    fn write(&mut self, innermost: &Silhouette) -> Gate {
        let cutting = innermost.lineage().filter(|shape| !holds(shape, self.territory));
        let cutting: SmallVec<[_; 8]> = cutting.collect();
        if cutting.is_empty() {
            return Gate::Open;
        }
        self.zero();
        for (level, shape) in (0..=u8::MAX).zip(&cutting) {
            self.raise(shape, level);
        }
        Gate::Level(cutting.len() as u8)
    }

    fn zero(&mut self) {
        let view = self.recording.view_number(&Pass::whole(self.size), self.samples);
        let screen = self.recording.views[usize::from(view)].screen;
        let (geometry, words) = self.recording.add_corners(POSITION_WORDS);
        let corners = self.territory.corners().map(|corner| screen.position(corner));
        words.copy_from_slice(bytemuck::cast_slice(&corners));
        self.add(StencilEdit::Zero, view, geometry, self.territory);
    }

    /// Adds those of a shape's triangles that may touch the territory.
    fn raise(&mut self, shape: &Silhouette, level: u8) {
        let pass = Pass { viewport: shape.viewport, ..Pass::whole(self.size) };
        let view = self.recording.view_number(&pass, self.samples);
        let Recording { views, words, indices, .. } = &mut *self.recording;
        let (screen, first_word, first_index) =
            (views[usize::from(view)].screen, words.len(), indices.len());
        let mut bounds = Area::NONE;
        for corners in shape.triangles() {
            let own = screen.bounds(screen.extent(corners.into_iter()).ok().flatten());
            if own.meets(self.territory) {
                bounds = bounds.hull(own);
                words.extend_from_slice(bytemuck::cast_slice::<Vec4, u32>(&corners));
            }
        }
        let count = ((words.len() - first_word) / POSITION_WORDS) as u16;
        indices.extend(0..count);
        let geometry = Geometry {
            first_word: first_word as u32,
            first_index: first_index as u32,
            vertices: count,
            indices: count,
            stride: POSITION_WORDS as u16,
        };
        if count > 0 {
            self.add(StencilEdit::Raise(level), view, geometry, bounds);
        }
    }

    fn add(&mut self, edit: StencilEdit, view: u16, geometry: Geometry, bounds: Area) {
        let (paint, gate, mode) = (Paint::Stencil(edit), Gate::Open, Mode::Triangles);
        let key = Key { paint, gate, view, mode, scissor: Area::ALL };
        let item = Item { key, traits: Traits::TRANSFORMED, bounds, geometry, link: END };
        let wasted = bounds.pixels() - bounds.within(self.territory).pixels();
        self.merged.push(if wasted > MOST_WASTED && self.samples == 0 {
            item.narrowed(self.territory)
        } else {
            item
        });
    }
}
