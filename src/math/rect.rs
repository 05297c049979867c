//! Rectangles: of coordinates, and of whole pixels.

use glam::Vec2;
use mullion_winsys::Region;

use crate::error::{Error, Result};

/// Two opposite corners, in model or texture coordinates. They may come in any order.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Rect {
    /// The first corner's x. A texture's top left goes to this corner.
    pub x1: f32,
    /// The first corner's y.
    pub y1: f32,
    /// The second corner's x.
    pub x2: f32,
    /// The second corner's y.
    pub y2: f32,
}

impl Rect {
    /// From (0, 0) to (1, 1): the whole of a texture.
    pub const UNIT: Self = Self::new(0.0, 0.0, 1.0, 1.0);

    /// The whole viewport under the default matrices, top left first.
    pub const VIEWPORT: Self = Self::new(-1.0, 1.0, 1.0, -1.0);

    /// A rectangle from its corners.
    pub const fn new(x1: f32, y1: f32, x2: f32, y2: f32) -> Self {
        Self { x1, y1, x2, y2 }
    }

    /// A rectangle from its first corner and its size.
    pub const fn with_size(x: f32, y: f32, width: f32, height: f32) -> Self {
        Self::new(x, y, x + width, y + height)
    }

    /// The part of this rectangle that `part` is of [`Rect::UNIT`].
    #[inline]
    pub(crate) fn select(self, part: Self) -> Self {
        // Exact at 0 and at 1, so that neighbouring parts share their edges.
        let x = |t: f32| self.x1 * (1.0 - t) + self.x2 * t;
        let y = |t: f32| self.y1 * (1.0 - t) + self.y2 * t;
        Self::new(x(part.x1), y(part.y1), x(part.x2), y(part.y2))
    }

    /// How far along each side a point is. The first corner is the least.
    pub(crate) fn fraction_at(self, point: Vec2) -> Vec2 {
        let (low, high) = (Vec2::new(self.x1, self.y1), Vec2::new(self.x2, self.y2));
        (point - low) / (high - low).max(Vec2::splat(1e-20))
    }

    /// The corners, in order around the rectangle.
    #[inline]
    pub(crate) fn corners(self) -> [[f32; 2]; 4] {
        [[self.x1, self.y1], [self.x1, self.y2], [self.x2, self.y2], [self.x2, self.y1]]
    }

    pub(crate) fn is_finite(self) -> bool {
        [self.x1, self.y1, self.x2, self.y2].iter().all(|value| value.is_finite())
    }
}

/// Arithmetic on regions of pixels, none of which can overflow on a user's values.
pub(crate) trait RegionExt: Sized {
    fn of_size(size: (u32, u32)) -> Self;
    fn has_no_pixels(self) -> bool;
    fn right_edge(self) -> i64;
    fn bottom_edge(self) -> i64;
    /// The pixels in both regions, which may be none.
    fn within(self, other: Self) -> Self;
    fn moved(self, dx: i32, dy: i32) -> Self;
    /// The same pixels, counted from the other end of `height` rows.
    fn flipped(self, height: u32) -> Self;
    fn check_inside(self, what: &str, size: (u32, u32)) -> Result<()>;
}

impl RegionExt for Region {
    #[inline]
    fn of_size((width, height): (u32, u32)) -> Self {
        Self::new(0, 0, width, height)
    }

    #[inline]
    fn has_no_pixels(self) -> bool {
        self.width == 0 || self.height == 0
    }

    #[inline]
    fn right_edge(self) -> i64 {
        i64::from(self.x) + i64::from(self.width)
    }

    #[inline]
    fn bottom_edge(self) -> i64 {
        i64::from(self.y) + i64::from(self.height)
    }

    #[inline]
    fn within(self, other: Self) -> Self {
        let (x, y) = (self.x.max(other.x), self.y.max(other.y));
        let width = self.right_edge().min(other.right_edge()) - i64::from(x);
        let height = self.bottom_edge().min(other.bottom_edge()) - i64::from(y);
        Self::new(x, y, width.max(0) as u32, height.max(0) as u32)
    }

    fn moved(self, dx: i32, dy: i32) -> Self {
        Self { x: self.x.saturating_add(dx), y: self.y.saturating_add(dy), ..self }
    }

    fn flipped(self, height: u32) -> Self {
        Self { y: (i64::from(height) - self.bottom_edge()) as i32, ..self }
    }

    fn check_inside(self, what: &str, (columns, rows): (u32, u32)) -> Result<()> {
        let Self { x, y, width, height } = self;
        if x < 0 || y < 0 || self.right_edge() > columns.into() || self.bottom_edge() > rows.into()
        {
            return Err(Error::OutOfBounds(format!(
                "{width}x{height} pixels at ({x}, {y}) reach outside the {columns}x{rows} {what}"
            )));
        }
        Ok(())
    }
}
