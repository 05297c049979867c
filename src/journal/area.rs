//! Rectangles of pixels, held by their edges, which is what comparing many of them needs.

use glam::{IVec2, Vec2, Vec4};
use mullion_winsys::Region;

use crate::math::RegionExt;

/// From `low` up to, but not including, `high`. It is empty unless `high` is greater on both axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Area {
    pub low: IVec2,
    pub high: IVec2,
}

impl Area {
    pub const ALL: Self = Self { low: IVec2::ZERO, high: IVec2::MAX };
    /// What a [hull](Self::hull) starts from.
    pub const NONE: Self = Self { low: IVec2::MAX, high: IVec2::ZERO };

    pub fn of_size((width, height): (u32, u32)) -> Self {
        Self { low: IVec2::ZERO, high: IVec2::new(width as i32, height as i32) }
    }

    /// The pixels of a target of `size` whose centres lie between two points.
    #[inline]
    pub fn between(low: Vec2, high: Vec2, size: Vec2) -> Self {
        /// Adding it rounds to a whole number, and leaves that in the lowest bits.
        const ROUNDER: f32 = (1 << 23) as f32;
        let edges = Vec4::from((low, high)).max(Vec4::ZERO).min((size, size).into()) + ROUNDER;
        let [left, top, right, bottom] =
            edges.to_array().map(|it| (it.to_bits() & !ROUNDER.to_bits()) as i32);
        Self { low: IVec2::new(left, top), high: IVec2::new(right, bottom) }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.high.cmple(self.low).any()
    }

    #[inline]
    pub fn size(self) -> IVec2 {
        (self.high - self.low).max(IVec2::ZERO)
    }

    #[inline]
    pub fn pixels(self) -> u64 {
        self.size().x as u64 * self.size().y as u64
    }

    #[inline]
    pub fn within(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    #[inline]
    pub fn meets(self, other: Self) -> bool {
        !self.within(other).is_empty()
    }

    #[inline]
    pub fn contains(self, other: Self) -> bool {
        self.within(other) == other
    }

    /// In order around it.
    pub fn corners(self) -> [Vec2; 4] {
        let (low, high) = (self.low.as_vec2(), self.high.as_vec2());
        [low, low.with_y(high.y), high, high.with_y(low.y)]
    }
}

impl From<Region> for Area {
    /// Less any negative coordinates.
    #[inline]
    fn from(region: Region) -> Self {
        let held = |edge: i64| edge.clamp(0, i32::MAX.into()) as i32;
        let high = IVec2::new(held(region.right_edge()), held(region.bottom_edge()));
        Self { low: IVec2::new(region.x, region.y).max(IVec2::ZERO), high }
    }
}

impl From<Area> for Region {
    fn from(area: Area) -> Self {
        Self::new(area.low.x, area.low.y, area.size().x as u32, area.size().y as u32)
    }
}
