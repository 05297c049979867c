//! How luma and colour differences stand for red, green and blue.

use glam::{Mat3, Mat4, Vec2, Vec3};

/// Where the colour samples of a frame lie among the pixels that share them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ChromaSiting {
    /// On the left pixel, and midway between two rows, as in MPEG-2, H.264 and YUYV.
    #[default]
    Left,
    /// In the middle, as in JPEG and MPEG-1.
    Center,
    /// On the top left pixel.
    TopLeft,
}

/// What the bytes of a video frame mean: a standard's matrix, a range, and a [`ChromaSiting`].
///
/// ```
/// use mullion::{ChromaSiting, YuvEncoding};
///
/// const JPEG: YuvEncoding = YuvEncoding::BT601.full_range().with_siting(ChromaSiting::Center);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct YuvEncoding {
    /// The shares of red and of blue in luma.
    weights: [f32; 2],
    is_full_range: bool,
    siting: ChromaSiting,
}

impl YuvEncoding {
    /// ITU-R BT.601, as in standard definition and most webcams. The range is limited: luma runs
    /// from 16 to 235, and the colour differences from 16 to 240.
    pub const BT601: Self = Self::limited([0.299, 0.114]);
    /// ITU-R BT.709, as in high definition. The range is limited.
    pub const BT709: Self = Self::limited([0.2126, 0.0722]);

    const fn limited(weights: [f32; 2]) -> Self {
        Self { weights, is_full_range: false, siting: ChromaSiting::Left }
    }

    /// The same with values from 0 to 255.
    #[must_use]
    pub const fn full_range(self) -> Self {
        Self { is_full_range: true, ..self }
    }

    /// The same with the colour samples elsewhere.
    #[must_use]
    pub const fn with_siting(self, siting: ChromaSiting) -> Self {
        Self { siting, ..self }
    }

    /// From Y, Cb, Cr and 1 as they are sampled, to red, green, blue and 1.
    pub(super) fn matrix(self) -> Mat4 {
        let [red, blue] = self.weights;
        let green = 1.0 - red - blue;
        let differences = Mat3::from_cols(
            Vec3::ONE,
            2.0 * (1.0 - blue) * Vec3::new(0.0, -blue / green, 1.0),
            2.0 * (1.0 - red) * Vec3::new(1.0, -red / green, 0.0),
        );
        let (black, spans) = match self.is_full_range {
            true => (0.0, Vec3::splat(255.0)),
            false => (16.0, Vec3::new(219.0, 224.0, 224.0)),
        };
        Mat4::from_mat3(differences)
            * Mat4::from_scale(255.0 / spans)
            * Mat4::from_translation(Vec3::new(black, 128.0, 128.0) / -255.0)
    }

    /// How far up and left of the middle of its pixels a sample lies, in pixels, if it stands for a
    /// block of this size.
    pub(super) fn displacement(self, block: Vec2) -> Vec2 {
        let axes = match self.siting {
            ChromaSiting::Left => Vec2::X,
            ChromaSiting::Center => Vec2::ZERO,
            ChromaSiting::TopLeft => Vec2::ONE,
        };
        axes * (block - 1.0) / 2.0
    }
}
