//! The size at which a layout's glyphs are rasterised, and where they then lie.

use cosmic_text::{CacheKey, CacheKeyFlags, SubpixelBin};
use glam::{Mat4, Vec2, Vec4Swizzles};

use super::layout::Placed;
use crate::{
    error::{Error, Result},
    framebuffer::Framebuffer,
};

/// The most pixels to an em that a glyph is rasterised with. Larger text is that, enlarged.
const LARGEST: f32 = 768.0;

/// How a layout's coordinates lie on the texels of its glyphs.
pub(super) struct Grid {
    /// Texels to a unit.
    pub scale: f32,
    /// Where the layout's top left is drawn.
    pub origin: Vec2,
    /// The framebuffer's bounds from there, if the texels are its pixels.
    view: Option<(Vec2, Vec2)>,
}

impl Grid {
    pub fn new(target: &Framebuffer, at: Vec2, size: f32) -> Result<Self> {
        let (matrix, viewport): (Mat4, _) =
            (target.projection() * target.modelview(), target.viewport());
        let origin = matrix * at.extend(0.0).extend(1.0);
        if !(origin.is_finite() && matrix.is_finite()) {
            return Err(Error::not_finite("a text's position, or a matrix,"));
        }
        let area = Vec2::new(viewport.width as f32, viewport.height as f32);
        let half = area * Vec2::new(0.5, -0.5) / origin.w.abs().max(1e-3);
        let (across, down) = (matrix.x_axis.xy() * half, matrix.y_axis.xy() * half);
        let scale = across.length().max(down.length());
        let is_square =
            (across - Vec2::X * scale).abs().max((down - Vec2::Y * scale).abs()).max_element()
                < scale * 1e-4;
        if is_square && [matrix.x_axis.w, matrix.y_axis.w] == [0.0; 2] && size * scale <= LARGEST {
            let exact = origin.xy() * half + area / 2.0;
            // Rounding errors must not decide which way a half goes.
            let pixel = (exact + 0.51).floor();
            return Ok(Self {
                scale,
                origin: at + (pixel - exact) / scale,
                view: Some((-pixel, area - pixel)),
            });
        }
        // In steps of a quarter of an octave, so that a turn or a zoom finds its glyphs again.
        let scale = (((scale.log2() * 4.0 - 0.01).ceil()) / 4.0).exp2();
        Ok(Self { scale: scale.clamp(1.0 / size, LARGEST / size), origin: at, view: None })
    }

    /// Whether its texels are the framebuffer's pixels.
    pub fn is_level(&self) -> bool {
        self.view.is_some()
    }

    /// Whether anything within `reach` of a point of the layout may show.
    #[inline]
    pub fn may_show(&self, at: Vec2, reach: f32) -> bool {
        let (least, most) = ((at - reach) * self.scale, (at + reach) * self.scale);
        self.view.is_none_or(|(low, high)| most.cmpgt(low).all() && least.cmplt(high).all())
    }

    /// The glyph for this grid, and its origin in texels.
    #[inline]
    pub fn place(&self, &Placed { mut key, at }: &Placed) -> (CacheKey, Vec2) {
        let (at, size) = (at * self.scale, f32::from_bits(key.font_size_bits) * self.scale);
        key.font_size_bits = ((size * 8.0).round() / 8.0).max(0.125).to_bits();
        if !self.is_level() {
            key.x_bin = SubpixelBin::Zero;
            key.flags |= CacheKeyFlags::DISABLE_HINTING;
            return (key, at);
        }
        // A quarter of a pixel is a large part of a small glyph's spacing, and nothing to a large one.
        let (x, bin) =
            SubpixelBin::new(if size < 40.0 { at.x } else { at.x.round() }.clamp(-1e9, 1e9));
        key.x_bin = bin;
        (key, Vec2::new(x as f32, at.y.round()))
    }
}
