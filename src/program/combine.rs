//! How a layer joins the layers before it.

/// Where a [`CombineArg`] takes its colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CombineSource {
    /// `TEXTURE`: this layer's texel.
    Texture,
    /// `TEXTURE_n`: the texel of the layer with that index, or white if there is none.
    Layer(u32),
    /// `CONSTANT`: this layer's combine constant.
    Constant,
    /// `PRIMARY`: the pipeline's or the vertex's colour.
    Primary,
    /// `PREVIOUS`: the result of the layer before, or `PRIMARY` for the first.
    Previous,
}

/// One argument of a [`CombineFunction`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CombineArg {
    pub(crate) source: CombineSource,
    pub(crate) alpha: bool,
    pub(crate) one_minus: bool,
}

impl CombineArg {
    /// The source's colour as it is.
    pub const fn new(source: CombineSource) -> Self {
        Self { source, alpha: false, one_minus: false }
    }

    /// `[A]`: the source's alpha in every channel.
    #[must_use]
    pub const fn alpha(self) -> Self {
        Self { alpha: true, ..self }
    }

    /// `1-`: the complement.
    #[must_use]
    pub const fn one_minus(self) -> Self {
        Self { one_minus: !self.one_minus, ..self }
    }
}

/// What a layer computes from its arguments `a`, `b` and `c`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CombineFunction {
    /// `REPLACE`: `a`.
    Replace(CombineArg),
    /// `MODULATE`: `a * b`.
    Modulate(CombineArg, CombineArg),
    /// `ADD`: `a + b`.
    Add(CombineArg, CombineArg),
    /// `ADD_SIGNED`: `a + b - 0.5`.
    AddSigned(CombineArg, CombineArg),
    /// `SUBTRACT`: `a - b`.
    Subtract(CombineArg, CombineArg),
    /// `INTERPOLATE`: `a * c + b * (1 - c)`.
    Interpolate(CombineArg, CombineArg, CombineArg),
    /// `DOT3_RGB`: `4 * dot(a.rgb - 0.5, b.rgb - 0.5)` in each channel of the statement.
    Dot3Rgb(CombineArg, CombineArg),
    /// `DOT3_RGBA`: the same, and in alpha too, whatever the alpha statement says.
    Dot3Rgba(CombineArg, CombineArg),
}

/// How a layer's texel joins the layers before it.
///
/// Build one from functions, or parse a blend string:
///
/// ```
/// use mullion::{Combine, CombineArg, CombineFunction, CombineSource};
///
/// let parsed: Combine = "RGBA = MODULATE (PREVIOUS, 1-TEXTURE[A])".parse()?;
/// let mask = CombineArg::new(CombineSource::Texture).alpha().one_minus();
/// let previous = CombineArg::new(CombineSource::Previous);
/// assert_eq!(parsed, Combine::new(CombineFunction::Modulate(previous, mask)));
/// # Ok::<(), mullion::BlendStringError>(())
/// ```
///
/// The string is one `RGBA` statement, or one for `RGB` and one for `A`:
///
/// ```text
/// statement = ("RGBA" | "RGB" | "A") "=" function "(" argument {"," argument} ")"
/// argument  = ["1-"] source ["[" mask "]"]
/// source    = "TEXTURE" | "TEXTURE_" index | "CONSTANT" | "PRIMARY" | "PREVIOUS"
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Combine {
    pub(crate) rgb: CombineFunction,
    pub(crate) alpha: CombineFunction,
}

impl Combine {
    /// `RGBA = MODULATE (PREVIOUS, TEXTURE)`. The default.
    pub const MODULATE: Self = Self::new(CombineFunction::Modulate(
        CombineArg::new(CombineSource::Previous),
        CombineArg::new(CombineSource::Texture),
    ));

    /// Lets through as much of what comes before as the texel's alpha says.
    pub const MASK: Self = Self::new(CombineFunction::Modulate(
        CombineArg::new(CombineSource::Previous),
        CombineArg::new(CombineSource::Texture).alpha(),
    ));

    /// One function for all four channels.
    pub const fn new(function: CombineFunction) -> Self {
        Self { rgb: function, alpha: function }
    }

    /// Another function for the alpha channel.
    #[must_use]
    pub const fn with_alpha(self, alpha: CombineFunction) -> Self {
        Self { alpha, ..self }
    }
}

impl Default for Combine {
    fn default() -> Self {
        Self::MODULATE
    }
}
