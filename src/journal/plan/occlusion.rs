//! Drops what later items cover, and cuts large items down to what shows of them.
//!
//! It goes from the last item to the first, and keeps the set of pixels whose colours are settled.
//! Nothing is cut where there are samples: llvmpipe's scissor lets some through beside its edges.

use super::super::{
    Area, Traits, Tuning,
    coverage::{Coverage, Gaps},
    item::{Item, Paint},
    recording::Recording,
};
use crate::{driver::Quirks, state::Buffers};

/// A smaller item is not worth noting as a cover.
const LEAST_COVER: u64 = 256;
/// After looking at this many pixels, 64 at a time, it looks only for covers of the whole target.
const BUDGET: u64 = 1 << 29;
const MOST_CUTS: usize = 4096;

/// What one more piece of an item costs, in pixels.
struct Prices {
    /// One that is cut out of the vertices.
    corners: u64,
    /// One that has a scissor, and so a draw, of its own.
    scissor: u64,
}

const IN_SOFTWARE: Prices = Prices { corners: 512, scissor: 1 << 13 };
const ON_A_GPU: Prices = Prices { corners: 1 << 13, scissor: 1 << 18 };

#[derive(Default)]
pub(super) struct Occlusion {
    settled: Coverage,
}

impl Occlusion {
    /// Fills `kept` with what is left of `items`, unless none can hide another. Says whether it did.
    pub fn run(
        &mut self,
        recording: &Recording,
        items: &[Item],
        kept: &mut Vec<Item>,
        (size, tuning, quirks): ((u32, u32), &Tuning, &Quirks),
    ) -> bool {
        let may_cover = |item: &Item| {
            item.traits.contains(Traits::HIDES) && item.bounds.pixels() >= LEAST_COVER
        };
        if !items.iter().skip(1).any(may_cover) {
            return false;
        }
        kept.clear();
        let prices = if quirks.costly_pixels { IN_SOFTWARE } else { ON_A_GPU };
        let (whole, mut budget) = (Area::of_size(size), BUDGET);
        if !self.settled.reset(size) {
            budget = 0;
        }
        let (mut all_is_settled, mut depths_are_settled) = (false, false);
        let mut cuts = 0;
        for (earlier, item) in items.iter().enumerate().rev() {
            let item = Item { bounds: item.bounds.within(whole), ..*item };
            let Item { traits, bounds, .. } = item;
            let is_clear = matches!(item.key.paint, Paint::Clear(_));
            // A tile-based GPU is spared from loading the target by a clear, however well hidden.
            let is_needed = traits.contains(Traits::WRITES_DEPTH) && !depths_are_settled
                || is_clear
                    && (quirks.tiled && bounds == whole || clears_stencil(recording, &item));
            let may_look = !is_needed && !bounds.is_empty();
            if may_look && all_is_settled {
                continue;
            }
            let is_under_cover = may_look && budget > 0 && self.settled.is_near(bounds);
            if is_under_cover {
                budget = budget.saturating_sub(bounds.pixels());
                if self.settled.has_all(bounds) {
                    continue;
                }
            }
            if traits.contains(Traits::TESTS_DEPTH) {
                depths_are_settled = false;
            } else if is_clear && traits.contains(Traits::WRITES_DEPTH) && bounds == whole {
                depths_are_settled = true;
            }

            // Cutting the vertices would shift by a rounding error where a texture is sampled.
            let price = match traits.contains(Traits::ALIGNED) && tuning.cpu_clipping {
                true => prices.corners,
                false => prices.scissor,
            };
            // Only a level rectangle is known to fill its bounds.
            let may_cut = traits.contains(Traits::LEVEL)
                && cuts < MOST_CUTS
                && !recording.view(&item).screen.has_samples();
            if is_under_cover && may_cut && bounds.pixels() > 2 * price {
                let pieces = cheapest(self.settled.gaps(bounds), bounds, price);
                cuts += pieces.len();
                kept.extend(pieces.iter().map(|piece| cut(item, *piece)));
            } else {
                kept.push(item);
            }

            if may_cover(&item) && earlier > 0 {
                let hidden = recording.hidden_by(&item);
                if hidden == whole {
                    all_is_settled = true;
                } else if budget > 0 && !hidden.is_empty() {
                    budget = budget.saturating_sub(hidden.pixels());
                    self.settled.mark(hidden);
                }
            }
        }
        kept.reverse();
        true
    }
}

/// Other code may use the stencil buffer, after [`begin_gl`](crate::Framebuffer::begin_gl).
fn clears_stencil(recording: &Recording, item: &Item) -> bool {
    recording.clear_of(item).is_some_and(|clear| clear.buffers.contains(Buffers::STENCIL))
}

/// The gaps, their hull, or all of `bounds`.
fn cheapest(gaps: Gaps, bounds: Area, price: u64) -> Gaps {
    let hull = gaps.iter().fold(Area::NONE, |hull, gap| hull.hull(*gap));
    let apart: u64 = gaps.iter().map(|gap| gap.pixels() + price).sum();
    if apart < (hull.pixels() + price).min(bounds.pixels()) {
        return gaps;
    }
    Gaps::from_slice(&[if hull.pixels() + price < bounds.pixels() { hull } else { bounds }])
}

fn cut(item: Item, piece: Area) -> Item {
    if piece == item.bounds {
        return item;
    }
    let mut piece = item.narrowed(piece);
    if !item.traits.contains(Traits::ALIGNED) {
        piece.traits -= Traits::LEVEL;
    }
    piece
}
