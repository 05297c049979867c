//! Rectangles of pixels, held by their edges, which is what comparing many of them needs.

use glam::{IVec2, Vec2};

use crate::{Region, math::RegionExt};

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

    /// The part of this one between two points, which are rounded down.
    #[inline]
    pub fn between(self, low: Vec2, high: Vec2) -> Self {
        // With no negative values, truncating is rounding down.
        let held = |at: Vec2| at.max(self.low.as_vec2()).min(self.high.as_vec2()).as_ivec2();
        Self { low: held(low), high: held(high) }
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
