//! From the items of one task to the batches that draw the same picture.
//!
//! Each pass takes a list of items and leaves another. What it may spend on them is bounded.

mod batching;
mod clipping;
mod convex;
mod grid;
mod occlusion;
mod stencil;

pub(super) use batching::Batch;

use super::{
    Area, Tuning,
    item::{END, Item},
    recording::Recording,
};
use crate::driver::{Quirks, Target};

#[derive(Default)]
pub(super) struct Plan {
    items: Vec<Item>,
    spare: Vec<Item>,
    occlusion: occlusion::Occlusion,
    convex: convex::Convex,
    batching: batching::Batching,
}

impl Plan {
    /// Plans the items up to `last`, of which only the pixels of `wanted` need come out right. Says whether most
    /// of its items were hidden.
    pub fn make(
        &mut self,
        recording: &mut Recording,
        (target, last, wanted): (&Target, u32, Area),
        (tuning, quirks): (&Tuning, &Quirks),
    ) -> bool {
        let Self { items, spare, occlusion, convex, batching } = self;
        items.clear();
        if wanted == Area::ALL && !recording.is_mixed {
            items.extend_from_slice(&recording.items);
        } else {
            let touching = recording
                .back_from(last)
                .filter(|it| wanted == Area::ALL || it.bounds.meets(wanted));
            items.extend(touching.map(|item| Item { bounds: item.bounds.within(wanted), ..*item }));
            items.reverse();
        }
        // A window may have been resized since.
        let size = items.last().map_or((0, 0), |item| recording.view(item).pass.size);
        let recorded = items.len();
        if tuning.occlusion && occlusion.run(recording, items, spare, (size, tuning, quirks)) {
            std::mem::swap(items, spare);
        }
        let mostly_hidden = 2 * items.len() < recorded;
        if tuning.convex_clipping {
            convex.run(recording, items);
        }
        if tuning.clip_merging && stencil::run(recording, target, items, spare) {
            std::mem::swap(items, spare);
        }
        if tuning.cpu_clipping {
            clipping::run(recording, items);
        }
        batching.run(items, size, tuning);
        mostly_hidden
    }

    pub fn batches(&self) -> &[Batch] {
        &self.batching.batches
    }

    pub fn items_of(&self, batch: &Batch) -> impl Iterator<Item = &Item> {
        let item = |at: u32| (at != END).then(|| &self.items[at as usize]);
        std::iter::successors(item(batch.first), move |earlier| item(earlier.link))
    }
}
