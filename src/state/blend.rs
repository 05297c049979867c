//! How fragments join the framebuffer.

/// What a colour is multiplied by before source and destination are added.
///
/// In the alpha channel a `Color` factor means that colour's alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BlendFactor {
    /// `0`
    Zero,
    /// `1`
    One,
    /// `SRC_COLOR`
    SrcColor,
    /// `1-SRC_COLOR`
    OneMinusSrcColor,
    /// `SRC_COLOR[A]`
    SrcAlpha,
    /// `1-SRC_COLOR[A]`
    OneMinusSrcAlpha,
    /// `DST_COLOR`
    DstColor,
    /// `1-DST_COLOR`
    OneMinusDstColor,
    /// `DST_COLOR[A]`
    DstAlpha,
    /// `1-DST_COLOR[A]`
    OneMinusDstAlpha,
    /// `CONSTANT`
    ConstantColor,
    /// `1-CONSTANT`
    OneMinusConstantColor,
    /// `CONSTANT[A]`
    ConstantAlpha,
    /// `1-CONSTANT[A]`
    OneMinusConstantAlpha,
    /// `SRC_ALPHA_SATURATE`: the lesser of `SRC_COLOR[A]` and `1-DST_COLOR[A]`, and 1 for alpha.
    /// Only the source can be multiplied by it.
    SrcAlphaSaturate,
}

/// How a fragment joins what is in the framebuffer: `source * factor + destination * factor`.
///
/// Build one from factors, or parse a blend string:
///
/// ```
/// use mullion::{Blend, BlendFactor};
///
/// let parsed: Blend = "RGBA = ADD (SRC_COLOR * (SRC_COLOR[A]), DST_COLOR)".parse()?;
/// assert_eq!(parsed, Blend::new(BlendFactor::SrcAlpha, BlendFactor::One));
/// # Ok::<(), mullion::BlendStringError>(())
/// ```
///
/// A blend string is one `RGBA` statement, or one for `RGB` and one for `A`:
///
/// ```text
/// statement = ("RGBA" | "RGB" | "A") "=" "ADD(" term(SRC_COLOR) "," term(DST_COLOR) ")"
/// term(X)   = "0" | X | X "*" "(" factor ")"
/// factor    = "0" | "1" | "SRC_ALPHA_SATURATE" | ["1-"] source ["[" mask "]"]
/// source    = "SRC_COLOR" | "DST_COLOR" | "CONSTANT"
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Blend {
    pub(crate) rgb: [BlendFactor; 2],
    pub(crate) alpha: [BlendFactor; 2],
}

impl Blend {
    /// A premultiplied source over the destination. The default.
    pub const OVER: Self = Self::new(BlendFactor::One, BlendFactor::OneMinusSrcAlpha);
    /// The source in place of the destination.
    pub const REPLACE: Self = Self::new(BlendFactor::One, BlendFactor::Zero);
    /// The sum of both, as for light.
    pub const ADD: Self = Self::new(BlendFactor::One, BlendFactor::One);

    /// The same two factors for all four channels.
    pub const fn new(source: BlendFactor, destination: BlendFactor) -> Self {
        Self { rgb: [source, destination], alpha: [source, destination] }
    }

    /// Other factors for the alpha channel.
    #[must_use]
    pub const fn with_alpha(self, source: BlendFactor, destination: BlendFactor) -> Self {
        Self { alpha: [source, destination], ..self }
    }
}

impl Default for Blend {
    fn default() -> Self {
        Self::OVER
    }
}
