//! Whether the recorded draws read the texels that an upload is about to change.
//!
//! Recording pays nothing for this. The items are looked through only when a texture that they
//! sample is written to, and each item only once for each of a few textures.

use glam::Vec2;

use super::{
    Area, Traits,
    coverage::Coverage,
    item::{Item, Paint},
    recording::{FIXED_WORDS, Recording},
};
use crate::{
    driver::Storage,
    state::{Mode, Wrap},
};

const MOST_WATCHED: usize = 4;
/// Marking more texels than this, 64 at a time, takes longer than a flush.
const BUDGET: u64 = 1 << 24;

/// The texels of one texture that the first items of the recording read.
#[derive(Default)]
struct Reads {
    name: u32,
    items: usize,
    marked: u64,
    texels: Coverage,
}

#[derive(Default)]
pub(super) struct Hazards {
    reads: [Reads; MOST_WATCHED],
    watched: usize,
}

impl Hazards {
    pub fn clear(&mut self) {
        self.watched = 0;
    }

    /// All that samples `storage` has [plain lookups](Traits::PLAIN_LOOKUPS).
    pub fn may_read(&mut self, recording: &Recording, storage: &Storage, area: Area) -> bool {
        let Some(reads) = self.watch(storage) else { return true };
        for item in &recording.items[reads.items..] {
            let Paint::Material(material) = item.key.paint else { continue };
            for (layer, binding) in recording.materials.get(material).bindings.iter().enumerate() {
                if binding.storage.name == storage.name {
                    let clamps = binding.sampler.wrap[..2] == [Wrap::ClampToEdge; 2];
                    let read = texels(recording, item, layer, storage.size, clamps);
                    reads.marked += read.pixels();
                    if read.meets(area) || reads.marked > BUDGET {
                        return true;
                    }
                    reads.texels.mark(read);
                }
            }
        }
        reads.items = recording.items.len();
        reads.texels.has_any(area)
    }

    fn watch(&mut self, storage: &Storage) -> Option<&mut Reads> {
        let known = self.reads[..self.watched].iter().position(|it| it.name == storage.name);
        let reads = self.reads.get_mut(known.unwrap_or(self.watched))?;
        if known.is_none() {
            if !reads.texels.reset(storage.size) {
                return None;
            }
            (reads.name, reads.items, reads.marked) = (storage.name, 0, 0);
            self.watched += 1;
        }
        Some(reads)
    }
}

/// The texels that one layer of an item may read, of which there is at least one.
fn texels(
    recording: &Recording,
    item: &Item,
    layer: usize,
    size: (u32, u32),
    clamps: bool,
) -> Area {
    let whole = Area::of_size(size);
    // A line is shaded a little beyond its ends.
    if item.key.mode == Mode::Lines {
        return whole;
    }
    let scale = whole.high.as_vec2();
    let (mut low, mut high) = (Vec2::INFINITY, Vec2::NEG_INFINITY);
    for index in 0..item.geometry.vertices {
        let coords = &recording.vertex(item.geometry, index)[FIXED_WORDS + 2 * layer..];
        let at = Vec2::from_slice(bytemuck::cast_slice(coords)) * scale;
        if !at.is_finite() {
            return whole;
        }
        (low, high) = (low.min(at), high.max(at));
    }
    // A filter reaches half a texel, unless every lookup is at a texel's centre.
    let reach = if item.traits.contains(Traits::ALIGNED) { -1.0 / 512.0 } else { 0.625 };
    let (low, high) = ((low - reach).floor(), (high + reach).ceil());
    if !clamps && (low.min_element() < 0.0 || high.cmpgt(scale).any()) {
        return whole;
    }
    let low = low.min(scale - 1.0).max(Vec2::ZERO);
    Area::between(low, high.max(low + 1.0), scale)
}
