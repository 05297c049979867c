//! Colours, and masks of colour channels.

/// Red, green, blue and alpha, each from 0 to 1.
///
/// The default blend expects premultiplied colours: half-transparent red is `(0.5, 0, 0, 0.5)`.
///
/// ```
/// use mullion::Color;
///
/// let glass = Color::from_hsl(120.0, 1.0, 0.5).with_alpha(0.5).premultiplied();
/// assert_eq!(glass.to_bytes(), [0, 128, 0, 128]);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
#[doc(alias("CoglColor", "cogl_color_copy", "cogl_color_equal"))]
pub struct Color {
    /// Red.
    #[doc(alias("cogl_color_get_red", "cogl_color_get_red_float"))]
    #[doc(alias("cogl_color_set_red", "cogl_color_set_red_float"))]
    pub red: f32,
    /// Green.
    #[doc(alias("cogl_color_get_green", "cogl_color_get_green_float"))]
    #[doc(alias("cogl_color_set_green", "cogl_color_set_green_float"))]
    pub green: f32,
    /// Blue.
    #[doc(alias("cogl_color_get_blue", "cogl_color_get_blue_float"))]
    #[doc(alias("cogl_color_set_blue", "cogl_color_set_blue_float"))]
    pub blue: f32,
    /// Opacity.
    #[doc(alias("cogl_color_get_alpha", "cogl_color_get_alpha_float"))]
    #[doc(alias("cogl_color_set_alpha", "cogl_color_set_alpha_float"))]
    pub alpha: f32,
}

impl Color {
    /// Zero in every channel.
    pub const TRANSPARENT: Self = Self::new(0.0, 0.0, 0.0, 0.0);
    /// Opaque black.
    pub const BLACK: Self = Self::rgb(0.0, 0.0, 0.0);
    /// Opaque white.
    pub const WHITE: Self = Self::rgb(1.0, 1.0, 1.0);
    /// Opaque red.
    pub const RED: Self = Self::rgb(1.0, 0.0, 0.0);
    /// Opaque green.
    pub const GREEN: Self = Self::rgb(0.0, 1.0, 0.0);
    /// Opaque blue.
    pub const BLUE: Self = Self::rgb(0.0, 0.0, 1.0);

    /// A colour from its four channels.
    #[doc(alias("cogl_color_init_from_4f", "cogl_color_init_from_4fv"))]
    pub const fn new(red: f32, green: f32, blue: f32, alpha: f32) -> Self {
        Self { red, green, blue, alpha }
    }

    /// An opaque colour.
    pub const fn rgb(red: f32, green: f32, blue: f32) -> Self {
        Self::new(red, green, blue, 1.0)
    }

    /// A colour from red, green, blue and alpha bytes.
    #[doc(alias("cogl_color_init_from_4ub", "cogl_color_set_red_byte"))]
    #[doc(alias("cogl_color_set_green_byte", "cogl_color_set_blue_byte"))]
    #[doc(alias = "cogl_color_set_alpha_byte")]
    #[inline]
    pub fn from_bytes(rgba: [u8; 4]) -> Self {
        rgba.map(|byte| f32::from(byte) / 255.0).into()
    }

    /// The nearest red, green, blue and alpha bytes.
    #[doc(alias("cogl_color_get_red_byte", "cogl_color_get_green_byte"))]
    #[doc(alias("cogl_color_get_blue_byte", "cogl_color_get_alpha_byte"))]
    #[inline]
    pub fn to_bytes(self) -> [u8; 4] {
        <[f32; 4]>::from(self).map(|channel| (channel * 255.0 + 0.5) as u8)
    }

    /// An opaque colour from a hue in degrees, and saturation and luminance from 0 to 1.
    #[doc(alias = "cogl_color_init_from_hsl")]
    pub fn from_hsl(hue: f32, saturation: f32, luminance: f32) -> Self {
        let reach = saturation * luminance.min(1.0 - luminance);
        let channel = |phase: f32| {
            let sector = (phase + hue / 30.0).rem_euclid(12.0);
            luminance - reach * (sector - 3.0).min(9.0 - sector).clamp(-1.0, 1.0)
        };
        Self::rgb(channel(0.0), channel(8.0), channel(4.0))
    }

    /// Hue in degrees, saturation and luminance. A grey has hue 0.
    #[doc(alias = "cogl_color_to_hsl")]
    pub fn to_hsl(self) -> (f32, f32, f32) {
        let Self { red, green, blue, .. } = self;
        let (high, low) = (red.max(green).max(blue), red.min(green).min(blue));
        let (chroma, luminance) = (high - low, (high + low) / 2.0);
        if chroma == 0.0 {
            return (0.0, 0.0, luminance);
        }
        let sector = if high == red {
            (green - blue) / chroma
        } else if high == green {
            (blue - red) / chroma + 2.0
        } else {
            (red - green) / chroma + 4.0
        };
        let saturation = chroma / (1.0 - (2.0 * luminance - 1.0).abs());
        ((sector * 60.0).rem_euclid(360.0), saturation, luminance)
    }

    /// The same red, green and blue with another alpha, which is then not premultiplied: drawn as it
    /// is, white with an alpha of 0 adds full white. To fade a colour, use
    /// [`with_opacity`](Self::with_opacity).
    #[must_use]
    pub const fn with_alpha(self, alpha: f32) -> Self {
        Self { alpha, ..self }
    }

    /// Faded: as it is at 1, and invisible at 0. [`Pipeline::set_opacity`] fades a whole pipeline.
    ///
    /// [`Pipeline::set_opacity`]: crate::Pipeline::set_opacity
    #[must_use]
    pub fn with_opacity(self, opacity: f32) -> Self {
        self.scaled(opacity).with_alpha(self.alpha * opacity)
    }

    /// Red, green and blue multiplied by alpha.
    #[doc(alias = "cogl_color_premultiply")]
    #[must_use]
    pub fn premultiplied(self) -> Self {
        self.scaled(self.alpha)
    }

    /// Red, green and blue divided by alpha, unless that is zero.
    #[doc(alias = "cogl_color_unpremultiply")]
    #[must_use]
    pub fn unpremultiplied(self) -> Self {
        if self.alpha == 0.0 { self } else { self.scaled(self.alpha.recip()) }
    }

    fn scaled(self, factor: f32) -> Self {
        Self::new(self.red * factor, self.green * factor, self.blue * factor, self.alpha)
    }
}

impl From<[f32; 4]> for Color {
    #[inline]
    fn from(rgba: [f32; 4]) -> Self {
        bytemuck::cast(rgba)
    }
}

impl From<Color> for [f32; 4] {
    #[inline]
    fn from(color: Color) -> Self {
        bytemuck::cast(color)
    }
}

bitflags::bitflags! {
    /// The colour channels that drawing may write.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    #[doc(alias = "CoglColorMask")]
    pub struct ColorMask: u8 {
        /// Red.
        const RED = 1;
        /// Green.
        const GREEN = 2;
        /// Blue.
        const BLUE = 4;
        /// Alpha.
        const ALPHA = 8;
    }
}
