//! How a window's size in logical units, its scale and its size in pixels determine each other.

/// No driver draws more, whatever the compositor asks.
const MAX_SIDE: f64 = 16384.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Geometry {
    pub(super) logical: (u32, u32),
    pub(super) pixels: (u32, u32),
    pub(super) scale: f64,
}

fn each((width, height): (u32, u32), convert: impl Fn(f64) -> f64) -> (u32, u32) {
    let side = |side: u32| convert(side.into()).max(1.0) as u32;
    (side(width), side(height))
}

impl Geometry {
    /// Rounds half away from zero, as `wp_fractional_scale_v1` says.
    pub(super) fn of_logical(logical: (u32, u32), scale: f64) -> Self {
        let logical = each(logical, |side| side.min((MAX_SIDE / scale).floor()));
        Self { logical, pixels: each(logical, |side| (side * scale).round()), scale }
    }

    /// At another logical size, or exactly as it is if that is its own.
    pub(super) fn with_size(self, logical: (u32, u32)) -> Self {
        if logical == self.logical { self } else { Self::of_logical(logical, self.scale) }
    }

    /// With no viewport, a buffer that is no multiple of the scale is a protocol error, so it grows.
    pub(super) fn of_pixels(pixels: (u32, u32), scale: f64, has_viewport: bool) -> Self {
        match has_viewport {
            true => Self { logical: each(pixels, |side| (side / scale).round()), pixels, scale },
            false => Self::of_logical(each(pixels, |side| (side / scale).ceil()), scale),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fractional_scale_rounds_half_away_from_zero() {
        assert_eq!(Geometry::of_logical((101, 50), 1.5).pixels, (152, 75));
    }

    #[test]
    fn a_buffer_with_no_viewport_is_a_multiple_of_the_scale() {
        for (side, scale) in [(1, 3), (101, 2), (16384, 3)] {
            let (width, _) = Geometry::of_pixels((side, 9), scale.into(), false).pixels;
            assert!(width % scale == 0 && width.abs_diff(side) < scale, "{side} became {width}");
        }
    }
}
