//! A coarse map of the target that says, for each cell, the last batch that draws there.

use crate::Region;

/// The most cells along a side.
const SIDE: u32 = 128;
/// A cell is at least this many pixels wide, as a power of two.
const LEAST_SHIFT: u32 = 2;
/// A draw that covers more cells counts as covering all, so that none costs more than a constant.
const MOST_CELLS: usize = 2048;

#[derive(Clone, Copy)]
pub(super) struct Cells {
    columns: (usize, usize),
    rows: (usize, usize),
}

#[derive(Default)]
pub(super) struct Grid {
    /// Empty until the first mark: a journal of one batch needs no grid.
    cells: Vec<u16>,
    shift: u32,
    /// The last batch that counts as covering every cell.
    floor: u16,
}

impl Grid {
    pub fn cover(&mut self, (width, height): (u32, u32)) {
        let cell = width.max(height).div_ceil(SIDE).next_power_of_two();
        self.shift = cell.ilog2().max(LEAST_SHIFT);
    }

    pub fn clear(&mut self) {
        self.cells.clear();
        self.floor = 0;
    }

    /// The cells under some pixels of the target, unless they are too many.
    #[inline]
    pub fn cells(&self, bounds: Region) -> Option<Cells> {
        let span = |start: i32, length: u32| {
            let cell = |pixel: u32| (pixel >> self.shift).min(SIDE - 1) as usize;
            (cell(start as u32), cell(start as u32 + length.saturating_sub(1)) + 1)
        };
        let (columns, rows) = (span(bounds.x, bounds.width), span(bounds.y, bounds.height));
        let count = (columns.1 - columns.0) * (rows.1 - rows.0);
        (count <= MOST_CELLS).then_some(Cells { columns, rows })
    }

    #[inline]
    pub fn highest(&self, Cells { columns, rows }: Cells) -> u16 {
        (rows.0..rows.1).fold(self.floor, |highest, row| {
            let start = row * SIDE as usize;
            let cells = self.cells.get(start + columns.0..start + columns.1).unwrap_or_default();
            cells.iter().fold(highest, |highest, batch| highest.max(*batch))
        })
    }

    /// `batch` is at least the [highest](Self::highest) of those cells.
    #[inline]
    pub fn mark(&mut self, cells: Option<Cells>, batch: u16) {
        match cells {
            None => self.floor = batch,
            Some(_) if batch == self.floor => {}
            Some(Cells { columns, rows }) => {
                if self.cells.len() < rows.1 * SIDE as usize {
                    self.cells.resize(rows.1 * SIDE as usize, 0);
                }
                for start in (rows.0..rows.1).map(|row| row * SIDE as usize) {
                    self.cells[start + columns.0..start + columns.1].fill(batch);
                }
            }
        }
    }
}
