//! Gathers items into batches.
//!
//! An item joins the earliest batch with its key that comes after everything it overlaps.

use rustc_hash::FxHashMap;

use super::{
    super::{
        Traits, Tuning,
        item::{END, Item, Key, Paint},
        recording::FIXED_WORDS,
    },
    grid::Grid,
};

/// How many batches of its own key an item goes back through.
const LOOK_BACK: usize = 32;
/// What indices of 16 bits can reach.
const MOST_VERTICES: u32 = 1 << 16;
/// An item of this many pixels gains more by not blending than by sharing a batch.
const LARGE: u64 = 1 << 14;

pub(in super::super) struct Batch {
    pub key: Key,
    /// Those that all its items have.
    pub traits: Traits,
    pub vertices: u32,
    pub indices: u32,
    /// The words of a vertex.
    pub stride: u16,
    pub(super) first: u32,
    last: u32,
    /// The batch before it with the same key.
    earlier: Option<u16>,
}

/// A key, and the [`short_cuts`].
type Kind = (Key, Traits);

/// The traits of an item that it should not lose by sharing a batch with one that lacks them.
#[inline]
fn short_cuts(item: &Item, tuning: &Tuning) -> Traits {
    let mut kept = Traits::empty();
    kept.set(Traits::OPAQUE, item.bounds.pixels() >= LARGE);
    let may_sample = usize::from(item.geometry.stride) > FIXED_WORDS;
    kept.set(Traits::ALIGNED | Traits::FULL_SIZE, may_sample && tuning.filter_elision);
    item.traits & kept
}

#[derive(Default)]
pub(super) struct Batching {
    pub batches: Vec<Batch>,
    latest: FxHashMap<Kind, u16>,
    grid: Grid,
}

impl Batching {
    /// Links each item to the next in its batch. There are no more than fit 16 bits.
    pub fn run(&mut self, items: &mut [Item], size: (u32, u32), tuning: &Tuning) {
        self.batches.clear();
        self.latest.clear();
        self.grid.reset(size);
        // The kind of the item before, and its latest batch.
        let mut recent: Option<(Kind, u16)> = None;
        let mut has_drawn = false;
        for number in 0..items.len() {
            let item = &items[number];
            let kind = (item.key, short_cuts(item, tuning));
            let mut latest = match recent {
                Some((known, latest)) if known == kind => Some(latest),
                _ => self.latest.get(&kind).copied(),
            };
            // Nothing can go before the first draw, so the grid need not know where that lies.
            let bounds = Some(item.bounds).filter(|_| tuning.reordering && has_drawn);
            has_drawn |= !matches!(item.key.paint, Paint::Clear(_));

            let found = latest.and_then(|latest| {
                let last = self.batches.len() as u16 - 1;
                let earliest = match bounds {
                    Some(bounds) if self.grid.floor() < last => self.grid.highest(bounds),
                    _ => last,
                };
                self.earliest_from(latest, earliest, item)
            });
            let batch = found.unwrap_or_else(|| {
                let new = self.start(item, number as u32, latest);
                self.latest.insert(kind, new);
                *latest.insert(new)
            });
            recent = latest.map(|latest| (kind, latest));
            self.grid.mark(bounds, batch);
            self.join(batch, items, number);
        }
    }

    #[inline]
    fn earliest_from(&self, latest: u16, earliest: u16, item: &Item) -> Option<u16> {
        let batch = |number: &u16| &self.batches[usize::from(*number)];
        let own = std::iter::successors(Some(latest), |number| batch(number).earlier);
        let has_room =
            |it: &u16| batch(it).vertices + u32::from(item.geometry.vertices) <= MOST_VERTICES;
        own.take(LOOK_BACK).take_while(|number| *number >= earliest).filter(has_room).last()
    }

    fn start(&mut self, item: &Item, first: u32, earlier: Option<u16>) -> u16 {
        let (key, traits, stride) = (item.key, item.traits, item.geometry.stride);
        let (vertices, indices, last) = (0, 0, first);
        self.batches.push(Batch { key, traits, vertices, indices, stride, first, last, earlier });
        self.batches.len() as u16 - 1
    }

    #[inline]
    fn join(&mut self, batch: u16, items: &mut [Item], number: usize) {
        let batch = &mut self.batches[usize::from(batch)];
        items[std::mem::replace(&mut batch.last, number as u32) as usize].link = number as u32;
        let item = &mut items[number];
        item.link = END;
        batch.traits &= item.traits;
        batch.vertices += u32::from(item.geometry.vertices);
        batch.indices += u32::from(item.geometry.indices);
    }
}
