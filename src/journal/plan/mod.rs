//! From the items of one task to the batches that draw the same picture.
//!
//! Each pass takes a list of items and leaves another, in a time that grows only with its length.

mod batching;
mod clipping;
mod convex;
mod grid;
mod occlusion;
mod stencil;

pub(super) use batching::Batch;

use super::{
    Area, Tuning,
    graph::Task,
    item::{END, Item},
    recording::Recording,
};
use crate::driver::Quirks;

#[derive(Default)]
pub(super) struct Plan {
    items: Vec<Item>,
    spare: Vec<Item>,
    occlusion: occlusion::Occlusion,
    convex: convex::Convex,
    batching: batching::Batching,
}

impl Plan {
    /// Plans a task, of which only the pixels of `wanted` need come out right. Says whether most
    /// of its items were hidden.
    pub fn make(
        &mut self,
        recording: &mut Recording,
        (task, wanted): (&Task, Area),
        (tuning, quirks): (&Tuning, &Quirks),
    ) -> bool {
        let Self { items, spare, occlusion, convex, batching } = self;
        let backwards = recording.back_from(task.last_item).filter_map(|item| match wanted {
            Area::ALL => Some(*item),
            _ => item
                .bounds
                .meets(wanted)
                .then(|| Item { bounds: item.bounds.within(wanted), ..*item }),
        });
        items.clear();
        let mut mostly_hidden = false;
        if tuning.occlusion {
            let size = recording.view(&recording.items[task.last_item as usize]).pass.size;
            mostly_hidden = occlusion.run(recording, backwards, (size, tuning, quirks), items);
        } else {
            items.extend(backwards);
        }
        items.reverse();
        if tuning.convex_clipping {
            convex.run(recording, items);
        }
        if tuning.clip_merging && stencil::run(recording, &task.target, items, spare) {
            std::mem::swap(items, spare);
        }
        if tuning.cpu_clipping {
            clipping::run(recording, items);
        }
        batching.run(items, task.target.size(), tuning.reordering);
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
