//! The map from clip coordinates to a target's pixels.

use glam::{Vec2, Vec4, Vec4Swizzles};

use super::Area;
use crate::{
    driver::Pass,
    error::{Error, Result},
};

/// The least and the greatest pixel coordinates of some geometry.
pub(crate) type Extent = (Vec2, Vec2);

/// More than a rasteriser moves a vertex: ES 2.0 asks for four bits below the pixel.
pub(super) const SNAP: f32 = 1.0 / 16.0;
/// Beyond this many pixels, our own rounding errors come near to that.
pub(super) const FARTHEST: f32 = 16384.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Screen {
    centre: Vec2,
    half: Vec2,
    pub whole: Area,
    /// How far from a pixel's centre geometry may be and still touch it.
    reach: f32,
}

impl Screen {
    /// Takes a pixel to be touched by whatever enters it, as it is where there are samples.
    pub fn new(pass: &Pass) -> Self {
        /// Less than a rasteriser can resolve, and more than our rounding errors.
        const SLACK: f32 = 1.0 / 512.0;
        let viewport = pass.viewport;
        let half = Vec2::new(viewport.width as f32, viewport.height as f32) / 2.0;
        Self {
            centre: Vec2::new(viewport.x as f32, viewport.y as f32) + half,
            half: half * Vec2::new(1.0, -1.0),
            whole: Area::of_size(pass.size),
            reach: 0.5 - SLACK,
        }
    }

    /// For a target with `samples` in each pixel. With none, only a pixel's centre counts.
    pub fn with_samples(self, samples: u32) -> Self {
        if samples == 0 { Self { reach: SNAP, ..self } } else { self }
    }

    #[inline]
    pub fn pixel(&self, position: Vec4) -> Vec2 {
        self.centre + self.half * position.xy() / position.w
    }

    pub fn has_samples(&self) -> bool {
        self.reach != SNAP
    }

    /// The inverse of [`pixel`](Self::pixel).
    pub fn position(&self, pixel: Vec2) -> Vec4 {
        ((pixel - self.centre) / self.half).extend(0.0).extend(1.0)
    }

    /// Whether a point in pixels is inside the viewport.
    pub fn shows(&self, point: Vec2) -> bool {
        (point - self.centre).abs().cmplt(self.half.abs()).all()
    }

    /// Whether the rasteriser will put this position where [`pixel`](Self::pixel) says.
    pub fn is_predictable(&self, position: Vec4) -> bool {
        is_in_depth(position) && self.pixel(position).abs().max_element() < FARTHEST
    }

    /// `None` if something is behind the eye.
    #[inline]
    pub fn extent(&self, positions: impl Iterator<Item = Vec4>) -> Result<Option<Extent>> {
        let (mut low, mut high, mut nearest) = (Vec4::INFINITY, Vec4::NEG_INFINITY, Vec4::INFINITY);
        // Stays zero unless something is NaN or infinite.
        let mut poison = Vec4::ZERO;
        for position in positions {
            let projected = position / position.wwww();
            (low, high, nearest) = (low.min(projected), high.max(projected), nearest.min(position));
            poison += position * 0.0;
        }
        if poison != Vec4::ZERO {
            return Err(Error::not_finite("a coordinate or a matrix"));
        }
        let [a, b] = [low, high].map(|corner| self.centre + self.half * corner.xy());
        Ok((nearest.w > 0.0).then(|| (a.min(b), a.max(b))))
    }

    /// The pixels of the target that geometry of this extent may touch.
    #[inline]
    pub fn bounds(&self, extent: Option<Extent>) -> Area {
        let Some((low, high)) = extent else { return self.whole };
        Area::between(low - self.reach, high + self.reach, self.whole.high.as_vec2())
    }

    /// The pixels of the target that a level rectangle of this extent is sure to fill.
    #[inline]
    pub fn interior(&self, (low, high): Extent) -> Area {
        let (low, high) =
            (low.max(self.centre - self.half.abs()), high.min(self.centre + self.half.abs()));
        Area::between(low + self.reach, high - self.reach, self.whole.high.as_vec2())
    }
}

/// Whether neither the near plane nor the far one can cut at this position.
#[inline]
pub(super) fn is_in_depth(position: Vec4) -> bool {
    position.z.abs() < position.w * (1.0 - 1e-5)
}
