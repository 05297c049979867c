//! A map of the target that says, for any rectangle, the last batch that may draw there.
//!
//! Each cell remembers a few rectangles to the pixel, so neighbours that merely touch do not count
//! as overlapping. When it has more it merges some, which errs towards a later batch.

use glam::IVec2;

use super::super::Area;

/// The most cells along a side. On a larger target a bit stands for several pixels.
const MOST_SIDE: u32 = 128;
/// A cell is this many bits wide and high.
const BITS: i32 = 32;
const ENTRIES: usize = 6;
/// A draw that covers more cells counts as covering all, so that none costs more than a constant.
const MOST_CELLS: i32 = 512;

/// A rectangle within a cell: a bit for each of its columns, and above those for each of its rows.
#[derive(Clone, Copy, Default, PartialEq)]
struct Patch(u64);

impl Patch {
    const WHOLE: Self = Self(u64::MAX);

    #[inline]
    fn meets(self, other: Self) -> bool {
        let shared = self.0 & other.0;
        (shared as u32 != 0) & (shared >> BITS != 0)
    }

    #[inline]
    fn contains(self, other: Self) -> bool {
        other.0 & !self.0 == 0
    }

    /// Whether the two together are a patch, with nothing added.
    #[inline]
    fn lines_up_with(self, other: Self) -> bool {
        let differing = self.0 ^ other.0;
        (differing as u32 == 0) | (differing >> BITS == 0) | self.contains(other)
    }
}

/// An entry that is not in use is an empty patch in batch 0.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Cell {
    patches: [Patch; ENTRIES],
    batches: [u16; ENTRIES],
    used: u8,
}

impl Cell {
    #[inline]
    fn highest(&self, patch: Patch) -> u16 {
        let entries = self.patches.iter().zip(self.batches);
        entries.fold(0, |top, (own, batch)| top.max(if own.meets(patch) { batch } else { 0 }))
    }

    #[inline]
    fn mark(&mut self, patch: Patch, batch: u16) {
        if patch == Patch::WHOLE {
            *self = Self::default();
        }
        let used = usize::from(self.used);
        if used == ENTRIES {
            return self.squeeze_in(patch, batch);
        }
        // A run of glyphs takes one entry.
        let last = used.saturating_sub(1);
        let extends = (self.batches[last] == batch) & self.patches[last].lines_up_with(patch);
        let at = if extends { last } else { used };
        self.patches[at].0 |= patch.0;
        (self.batches[at], self.used) = (batch, at as u8 + 1);
    }

    fn squeeze_in(&mut self, patch: Patch, batch: u16) {
        let (mut lowest, mut alike) = (0, None);
        for at in 0..ENTRIES {
            let own = &mut self.patches[at];
            if patch.contains(*own) {
                return (*own, self.batches[at]) = (patch, batch);
            }
            if self.batches[at] == batch {
                if own.lines_up_with(patch) {
                    return own.0 |= patch.0;
                }
                alike = Some(at);
            }
            if self.batches[at] < self.batches[lowest] {
                lowest = at;
            }
        }
        match alike {
            Some(at) => self.patches[at].0 |= patch.0,
            None => self.replace(lowest, patch, batch),
        }
    }

    /// Moves the entry with the lowest batch into that with the next, to make room for another.
    fn replace(&mut self, lowest: usize, patch: Patch, batch: u16) {
        let old = std::mem::replace(&mut self.patches[lowest], patch);
        let old_batch = std::mem::replace(&mut self.batches[lowest], batch);
        let next = (0..ENTRIES).min_by_key(|at| self.batches[*at]).unwrap_or(lowest);
        self.patches[next].0 |= old.0;
        self.batches[next] = self.batches[next].max(old_batch);
    }
}

#[derive(Default)]
pub(super) struct Grid {
    cells: Vec<Cell>,
    /// The cells that are not empty.
    used: Vec<u16>,
    columns: usize,
    whole: Area,
    /// A bit stands for two to this power of pixels.
    shift: u32,
    floor: u16,
    /// The last of all.
    top: u16,
}

impl Grid {
    pub fn reset(&mut self, size: (u32, u32)) {
        self.used.drain(..).for_each(|cell| self.cells[usize::from(cell)] = Cell::default());
        let (longest, side) = (size.0.max(size.1).max(1), BITS as u32);
        self.shift = longest.div_ceil(side * MOST_SIDE).next_power_of_two().ilog2();
        let [columns, rows] = [size.0, size.1].map(|it| it.div_ceil(side << self.shift) as usize);
        if self.cells.len() < columns * rows {
            self.cells.resize(columns * rows, Cell::default());
        }
        (self.columns, self.whole, self.floor, self.top) = (columns, Area::of_size(size), 0, 0);
    }

    /// The last batch that counts as covering everything.
    #[inline]
    pub fn floor(&self) -> u16 {
        self.floor
    }

    /// Gives `visit` each cell under `bounds`, with its part of them. False if they are too many.
    #[inline]
    fn visit(&mut self, bounds: Area, mut visit: impl FnMut(&mut Self, usize, Patch)) -> bool {
        let bounds = bounds.within(self.whole);
        if bounds.is_empty() {
            return true;
        }
        let (low, high) = (bounds.low >> self.shift, (bounds.high - 1) >> self.shift);
        let (first, last): (IVec2, IVec2) = (low >> BITS.ilog2(), high >> BITS.ilog2());
        if (last - first + 1).element_product() > MOST_CELLS {
            return false;
        }
        let bits = |cell: i32, low: i32, high: i32| {
            let (before, after) =
                ((low - cell * BITS).max(0), (cell * BITS + BITS - 1 - high).max(0));
            u64::from((u32::MAX << before) & (u32::MAX >> after))
        };
        for row in first.y..last.y + 1 {
            let rows = bits(row, low.y, high.y) << BITS;
            for column in first.x..last.x + 1 {
                let cell = row as usize * self.columns + column as usize;
                visit(self, cell, Patch(rows | bits(column, low.x, high.x)));
            }
        }
        true
    }

    #[inline]
    pub fn highest(&mut self, bounds: Area) -> u16 {
        let mut highest = self.floor;
        let is_known = self.visit(bounds, |grid, cell, patch| {
            highest = highest.max(grid.cells[cell].highest(patch));
        });
        if is_known { highest } else { self.top }
    }

    /// `batch` is at least the [highest](Self::highest) there. With no bounds, it is the last.
    #[inline]
    pub fn mark(&mut self, bounds: Option<Area>, batch: u16) {
        self.top = self.top.max(batch);
        let mark = |grid: &mut Self, cell: usize, patch| {
            if grid.cells[cell].used == 0 {
                grid.used.push(cell as u16);
            }
            grid.cells[cell].mark(patch, batch);
        };
        if batch > self.floor && !bounds.is_some_and(|bounds| self.visit(bounds, mark)) {
            self.floor = batch;
        }
    }
}
