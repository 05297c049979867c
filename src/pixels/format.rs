//! Pixel formats, described as data.

/// Where one channel lies in a pixel that is read as one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Field {
    pub shift: u32,
    /// Zero if the format lacks the channel.
    pub bits: u32,
}

impl Field {
    pub fn max(self) -> u32 {
        (1 << self.bits) - 1
    }
}

/// How a format stores a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Layout {
    pub bytes: usize,
    /// Whether the pixel is one native-endian number. If not, it is bytes, the first lowest.
    pub packed: bool,
    /// Red, green, blue, alpha.
    pub fields: [Field; 4],
}

const ABSENT: u32 = u32::MAX;

/// A byte per channel, given the position in memory of red, green, blue and alpha.
const fn bytes(count: usize, [r, g, b, a]: [u32; 4]) -> Layout {
    const fn field(position: u32) -> Field {
        match position {
            ABSENT => Field { shift: 0, bits: 0 },
            _ => Field { shift: position * 8, bits: 8 },
        }
    }
    Layout { bytes: count, packed: false, fields: [field(r), field(g), field(b), field(a)] }
}

/// One number, given the shift and width of red, green, blue and alpha.
const fn packed(count: usize, [r, g, b, a]: [(u32, u32); 4]) -> Layout {
    const fn field((shift, bits): (u32, u32)) -> Field {
        Field { shift, bits }
    }
    Layout { bytes: count, packed: true, fields: [field(r), field(g), field(b), field(a)] }
}

macro_rules! formats {
    (
        plain { $($(#[$plain_doc:meta])* $plain:ident = $plain_layout:expr;)* }
        with_alpha { $($(#[$doc:meta])* $straight:ident / $premultiplied:ident = $layout:expr;)* }
    ) => {
        /// How pixels lie in memory.
        ///
        /// Formats with a byte per channel name the channels in order of address. The others name
        /// them from the most significant bit of a native-endian number. `Pre` means that red,
        /// green and blue are premultiplied by alpha.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        #[doc(alias = "CoglPixelFormat")]
        pub enum PixelFormat {
            $($(#[$plain_doc])* $plain,)*
            $(
                $(#[$doc])* $straight,
                $(#[$doc])* #[doc = "Premultiplied."] $premultiplied,
            )*
        }

        impl PixelFormat {
            /// Every format.
            pub const ALL: &[Self] =
                &[$(Self::$plain,)* $(Self::$straight, Self::$premultiplied,)*];

            pub(super) const fn layout(self) -> Layout {
                match self {
                    $(Self::$plain => $plain_layout,)*
                    $(Self::$straight | Self::$premultiplied => $layout,)*
                }
            }

            /// Whether red, green and blue are premultiplied by alpha.
            pub const fn is_premultiplied(self) -> bool {
                matches!(self, $(Self::$premultiplied)|*)
            }

            /// The same layout, premultiplied or not. Other formats stay as they are.
            #[must_use]
            pub const fn with_premultiplied(self, premultiplied: bool) -> Self {
                match (self, premultiplied) {
                    $(
                        (Self::$straight, true) => Self::$premultiplied,
                        (Self::$premultiplied, false) => Self::$straight,
                    )*
                    _ => self,
                }
            }
        }
    };
}

formats! {
    plain {
        /// Alpha alone. Its colour is black, so draw it as a [mask](crate::Pipeline::set_layer_mask).
        A8 = bytes(1, [ABSENT, ABSENT, ABSENT, 0]);
        /// Opaque grey. Colours convert to it by their Rec. 601 luma.
        Gray8 = bytes(1, [0, 0, 0, ABSENT]);
        /// Red and green bytes.
        Rg88 = bytes(2, [0, 1, ABSENT, ABSENT]);
        /// Red, green and blue in 16 bits.
        Rgb565 = packed(2, [(11, 5), (5, 6), (0, 5), (0, 0)]);
        /// Red, green and blue bytes.
        Rgb888 = bytes(3, [0, 1, 2, ABSENT]);
        /// Blue, green and red bytes.
        Bgr888 = bytes(3, [2, 1, 0, ABSENT]);
    }
    with_alpha {
        /// Four bits per channel.
        Rgba4444 / Rgba4444Pre = packed(2, [(12, 4), (8, 4), (4, 4), (0, 4)]);
        /// Five bits per colour and one of alpha.
        Rgba5551 / Rgba5551Pre = packed(2, [(11, 5), (6, 5), (1, 5), (0, 1)]);
        /// Red, green, blue and alpha bytes.
        Rgba8888 / Rgba8888Pre = bytes(4, [0, 1, 2, 3]);
        /// Blue, green, red and alpha bytes.
        Bgra8888 / Bgra8888Pre = bytes(4, [2, 1, 0, 3]);
        /// Alpha, red, green and blue bytes.
        Argb8888 / Argb8888Pre = bytes(4, [1, 2, 3, 0]);
        /// Alpha, blue, green and red bytes.
        Abgr8888 / Abgr8888Pre = bytes(4, [3, 2, 1, 0]);
        /// Ten bits of red, green and blue, then two of alpha.
        Rgba1010102 / Rgba1010102Pre = packed(4, [(22, 10), (12, 10), (2, 10), (0, 2)]);
        /// Ten bits of blue, green and red, then two of alpha.
        Bgra1010102 / Bgra1010102Pre = packed(4, [(2, 10), (12, 10), (22, 10), (0, 2)]);
        /// Two bits of alpha, then ten of red, green and blue.
        Argb2101010 / Argb2101010Pre = packed(4, [(20, 10), (10, 10), (0, 10), (30, 2)]);
        /// Two bits of alpha, then ten of blue, green and red.
        Abgr2101010 / Abgr2101010Pre = packed(4, [(0, 10), (10, 10), (20, 10), (30, 2)]);
    }
}

impl PixelFormat {
    /// The size of one pixel.
    pub const fn bytes_per_pixel(self) -> usize {
        self.layout().bytes
    }

    /// Whether there is an alpha channel.
    pub const fn has_alpha(self) -> bool {
        self.layout().fields[3].bits > 0
    }

    /// Whether there are both colour and alpha, so that premultiplying has a meaning.
    pub(super) const fn has_color_and_alpha(self) -> bool {
        self.with_premultiplied(true).is_premultiplied()
    }
}
