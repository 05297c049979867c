//! Whether variables fit in rows of four components (GLSL ES 1.00, appendix A, section 7).

use std::cmp::Reverse;

use crate::glsl::types::{Length, Type};

/// The room that one variable takes. It is never split.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Block {
    width: usize,
    rows: usize,
}

impl Block {
    /// For any type but a struct.
    pub fn of(kind: Type) -> Self {
        // A `mat2` takes two whole rows.
        let width = if kind.columns == 2 { 4 } else { kind.rows };
        Self { width, rows: kind.columns * kind.length.map_or(1, Length::most) }
    }
}

pub(super) fn fit(mut blocks: Vec<Block>, rows: usize) -> bool {
    blocks.sort_by_key(|block| Reverse(*block));
    let of_width = |width| blocks.iter().filter(move |it| it.width == width).map(|it| it.rows);
    let (fours, threes) = (of_width(4).sum::<usize>(), of_width(3).sum::<usize>());
    let Some(left) = rows.checked_sub(fours + threes) else { return false };

    // Pairs go down the first two columns, and then up the last two.
    let mut halves = [left; 2];
    for rows in of_width(2) {
        let Some(free) = halves.iter_mut().find(|free| **free >= rows) else { return false };
        *free -= rows;
    }
    // So what is free in each column is in one piece. Each scalar takes the tightest.
    let mut columns = [halves[0], halves[0], halves[1], halves[1] + threes];
    for rows in of_width(1) {
        let Some(free) = columns.iter_mut().filter(|free| **free >= rows).min() else {
            return false;
        };
        *free -= rows;
    }
    true
}
