//! A set of pixels, with one bit for each.

use std::ops::Range;

use glam::IVec2;
use smallvec::SmallVec;

use super::Area;

/// Takes 2 MiB, and holds a screen of 5120 by 2880.
const MOST_PIXELS: u64 = 1 << 24;
const MOST_GAPS: usize = 32;

pub(super) type Gaps = SmallVec<[Area; MOST_GAPS]>;

pub(super) struct Coverage {
    bits: Vec<u64>,
    /// The words in a row.
    stride: usize,
    /// Holds all that is marked.
    marked: Area,
}

impl Default for Coverage {
    fn default() -> Self {
        Self { bits: Vec::new(), stride: 0, marked: Area::NONE }
    }
}

/// The columns of words that an area lies in, each with the area's bits in it.
#[inline]
fn columns(area: Area) -> impl Iterator<Item = (usize, u64)> + Clone {
    let (left, right) = (area.low.x as usize, area.high.x as usize);
    (left / 64..right.div_ceil(64)).map(move |column| {
        let (before, after) =
            (left.saturating_sub(64 * column), (64 * column + 64).saturating_sub(right));
        (column, (u64::MAX << before) & (u64::MAX >> after))
    })
}

/// The areas that it is given are inside its size, and not empty.
impl Coverage {
    /// Empties it, and gives it a new size. False if that is too large.
    pub fn reset(&mut self, size: (u32, u32)) -> bool {
        let marked = std::mem::replace(&mut self.marked, Area::NONE);
        if !marked.is_empty() {
            let words = self.rows(marked);
            self.bits[words].fill(0);
        }
        self.stride = size.0.div_ceil(64) as usize;
        64 * self.stride as u64 * u64::from(size.1) <= MOST_PIXELS
    }

    #[inline]
    fn rows(&self, area: Area) -> Range<usize> {
        area.low.y as usize * self.stride..area.high.y as usize * self.stride
    }

    pub fn mark(&mut self, area: Area) {
        let rows = self.rows(area);
        if self.bits.len() < rows.end {
            self.bits.resize(rows.end, 0);
        }
        self.marked = self.marked.hull(area);
        for (column, mask) in columns(area) {
            let words = self.bits[rows.start + column..rows.end].iter_mut();
            words.step_by(self.stride).for_each(|word| *word |= mask);
        }
    }

    /// Whether any word of an area, inside what is marked, passes `test` with the area's bits.
    #[inline]
    fn any(&self, area: Area, test: impl Fn(u64, u64) -> bool) -> bool {
        let rows = self.rows(area);
        columns(area).any(|(column, mask)| {
            let words = self.bits[rows.start + column..rows.end].iter();
            words.step_by(self.stride).any(|word| test(*word, mask))
        })
    }

    /// False if it plainly has none of an area.
    #[inline]
    pub fn is_near(&self, area: Area) -> bool {
        self.marked.meets(area)
    }

    #[inline]
    pub fn has_any(&self, area: Area) -> bool {
        let area = area.within(self.marked);
        !area.is_empty() && self.any(area, |word, mask| word & mask != 0)
    }

    #[inline]
    pub fn has_all(&self, area: Area) -> bool {
        self.marked.contains(area) && !self.any(area, |word, mask| !word & mask != 0)
    }

    /// Rectangles that hold all the unmarked pixels of an area, and do not overlap. Unless there
    /// would be too many, they hold no others.
    pub fn gaps(&self, area: Area) -> Gaps {
        let unmarked = |y: i32| {
            let row = self.bits.get(y as usize * self.stride..).unwrap_or_default();
            columns(area).map(move |(at, mask)| (at, !row.get(at).unwrap_or(&0) & mask))
        };
        let (mut gaps, mut top) = (Gaps::new(), area.low.y);
        let mut hull = Area::NONE;
        let mut overflowed = false;
        while top < area.high.y {
            let differs = |y: &i32| !unmarked(*y).eq(unmarked(top));
            let bottom = (top + 1..area.high.y).find(differs).unwrap_or(area.high.y);
            for_each_run(unmarked(top), |left, right| {
                let new = Area { low: IVec2::new(left, top), high: IVec2::new(right, bottom) };
                hull = hull.hull(new);
                let is_above = |gap: &Area| (gap.low.x, gap.high) == (left, IVec2::new(right, top));
                match gaps.iter().position(is_above) {
                    Some(above) => gaps[above].high.y = bottom,
                    None if gaps.len() < MOST_GAPS => gaps.push(new),
                    None => overflowed = true,
                }
            });
            top = bottom;
        }
        if overflowed { Gaps::from_slice(&[hull]) } else { gaps }
    }
}

/// Gives the start and the end of each run of set bits in some neighbouring words of a row.
fn for_each_run(words: impl Iterator<Item = (usize, u64)>, mut found: impl FnMut(i32, i32)) {
    let (mut start, mut end) = (None, 0);
    for (column, word) in words {
        let mut edges = word ^ (word << 1 | u64::from(start.is_some()));
        while edges != 0 {
            let x = 64 * column as i32 + edges.trailing_zeros() as i32;
            match start.take() {
                None => start = Some(x),
                Some(start) => found(start, x),
            }
            edges &= edges - 1;
        }
        end = 64 * column as i32 + 64;
    }
    if let Some(start) = start {
        found(start, end);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn area() -> impl Strategy<Value = Area> {
        (0..150, 0..20, 1..150, 1..20).prop_map(|(x, y, width, height)| Area {
            low: IVec2::new(x, y),
            high: IVec2::new(x + width, y + height),
        })
    }

    proptest! {
        #[test]
        fn it_agrees_with_a_list_of_its_areas(
            before in area(),
            marks in prop::collection::vec(area(), 0..5),
            asked in area(),
        ) {
            let mut coverage = Coverage::default();
            coverage.reset((400, 40));
            coverage.mark(before);
            coverage.reset((300, 40));
            marks.iter().for_each(|mark| coverage.mark(*mark));
            let (gaps, mut marked) = (coverage.gaps(asked), 0);
            for low in (0..40).flat_map(|y| (0..300).map(move |x| IVec2::new(x, y))) {
                let pixel = Area { low, high: low + 1 };
                let is_marked = marks.iter().any(|mark| mark.contains(pixel));
                let in_gaps = gaps.iter().filter(|gap| gap.contains(pixel)).count();
                prop_assert_eq!(in_gaps, usize::from(asked.contains(pixel) && !is_marked));
                marked += u64::from(asked.contains(pixel) && is_marked);
            }
            prop_assert_eq!(coverage.has_any(asked), marked > 0);
            prop_assert_eq!(coverage.has_all(asked), marked == asked.pixels());
        }
    }
}
