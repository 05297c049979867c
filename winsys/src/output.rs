//! Monitors and rectangles, as plain data.

/// A rectangle of pixels. The origin is the top left corner, and y grows downwards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Region {
    /// The left edge.
    pub x: i32,
    /// The top edge.
    pub y: i32,
    /// The width.
    pub width: u32,
    /// The height.
    pub height: u32,
}

impl Region {
    /// A rectangle from its top left corner and its size.
    pub const fn new(x: i32, y: i32, width: u32, height: u32) -> Self {
        Self { x, y, width, height }
    }

    pub(crate) const fn of_size((width, height): (u32, u32)) -> Self {
        Self::new(0, 0, width, height)
    }

    fn right(self) -> i32 {
        self.x.saturating_add_unsigned(self.width)
    }

    fn bottom(self) -> i32 {
        self.y.saturating_add_unsigned(self.height)
    }

    /// What the two have in common, if anything.
    pub(crate) fn intersection(self, other: Self) -> Option<Self> {
        let (x, y) = (self.x.max(other.x), self.y.max(other.y));
        let (right, bottom) = (self.right().min(other.right()), self.bottom().min(other.bottom()));
        (x < right && y < bottom).then(|| Self::new(x, y, right.abs_diff(x), bottom.abs_diff(y)))
    }

    /// The smallest rectangle that holds both.
    pub(crate) fn union(self, other: Self) -> Self {
        let (x, y) = (self.x.min(other.x), self.y.min(other.y));
        let (right, bottom) = (self.right().max(other.right()), self.bottom().max(other.bottom()));
        Self::new(x, y, right.abs_diff(x), bottom.abs_diff(y))
    }
}

/// A monitor. A backend fills in an [`Output::default`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Output {
    /// The platform's name for it, such as `HDMI-A-1`.
    pub name: String,
    /// Its place on the desktop, and its size in pixels.
    pub area: Region,
    /// Its width and height in millimetres, or zeros if unknown.
    pub size_mm: (u32, u32),
    /// The layout of the colours within a pixel.
    pub subpixel_order: SubpixelOrder,
    /// Refreshes a second, if known.
    pub refresh_rate: Option<f32>,
    /// Pixels to a logical unit.
    pub scale: f64,
}

impl Default for Output {
    fn default() -> Self {
        Self {
            name: String::new(),
            area: Region::default(),
            size_mm: (0, 0),
            subpixel_order: SubpixelOrder::Unknown,
            refresh_rate: None,
            scale: 1.0,
        }
    }
}

/// The layout of the colours within a monitor's pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SubpixelOrder {
    /// The platform does not say.
    Unknown,
    /// The colours are not side by side.
    None,
    /// Red, green and blue from left to right.
    HorizontalRgb,
    /// Blue, green and red from left to right.
    HorizontalBgr,
    /// Red, green and blue from top to bottom.
    VerticalRgb,
    /// Blue, green and red from top to bottom.
    VerticalBgr,
}
