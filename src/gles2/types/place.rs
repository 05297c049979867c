//! Rectangles of textures and of framebuffers.

use super::enums::ImageTarget;
use crate::driver::executor::Region;

/// A rectangle of one level of one face of the bound texture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub target: ImageTarget,
    pub level: u32,
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

impl Place {
    pub fn whole(target: ImageTarget, level: u32, width: u32, height: u32) -> Self {
        Self { target, level, x: 0, y: 0, width, height }
    }

    /// For a place that has been checked against the texture limits.
    pub fn region(self) -> Region {
        let [level, x, y, width, height] =
            [self.level, self.x, self.y, self.width, self.height].map(|n| n as i32);
        Region { target: self.target as u32, level, x, y, width, height }
    }
}

/// A rectangle of a framebuffer, from the bottom left.
#[derive(Clone, Copy)]
pub(crate) struct Area {
    pub x: i32,
    pub y: i32,
    pub width: u32,
    pub height: u32,
}
