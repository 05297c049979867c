//! What textures hold, and how they are sampled.

/// How texels are chosen and mixed when they do not match pixels one to one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[doc(alias = "CoglPipelineFilter")]
pub enum Filter {
    /// The nearest texel.
    Nearest,
    /// A mix of the four nearest texels.
    #[default]
    Linear,
    /// The nearest texel of the nearest mipmap level.
    NearestMipmapNearest,
    /// A mix of four texels of the nearest mipmap level.
    LinearMipmapNearest,
    /// A mix of the nearest texels of the two nearest mipmap levels.
    NearestMipmapLinear,
    /// A mix of four texels from each of the two nearest mipmap levels.
    LinearMipmapLinear,
}

impl Filter {
    pub(crate) fn without_mipmaps(self) -> Self {
        match self {
            Self::Nearest | Self::NearestMipmapNearest | Self::NearestMipmapLinear => Self::Nearest,
            Self::Linear | Self::LinearMipmapNearest | Self::LinearMipmapLinear => Self::Linear,
        }
    }

    pub(crate) fn uses_mipmaps(self) -> bool {
        self != self.without_mipmaps()
    }
}

/// What texture coordinates outside 0 to 1 sample.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias = "CoglPipelineWrapMode")]
pub enum Wrap {
    /// The texture again.
    Repeat,
    /// The texture again, mirrored every other time.
    MirroredRepeat,
    /// The texels at the edge.
    ClampToEdge,
    /// For a rectangle, repeat if any of the layer's coordinates is outside 0 to 1, else clamp.
    /// For a primitive, repeat if the texture can, except on a layer of point sprites. For a path,
    /// clamp.
    #[default]
    Automatic,
}

/// The channels that a texture stores.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias = "CoglTextureComponents")]
pub enum Components {
    /// Alpha, which samples as `(0, 0, 0, a)`.
    Alpha,
    /// Red and green. Needs [`Feature::TextureRg`](crate::Feature::TextureRg).
    Rg,
    /// Red, green and blue.
    Rgb,
    /// Red, green, blue and alpha.
    Rgba,
    /// Depth, which samples in the red channel. Needs
    /// [`Feature::DepthTexture`](crate::Feature::DepthTexture).
    Depth,
}

impl Components {
    pub(crate) fn has_alpha(self) -> bool {
        matches!(self, Self::Alpha | Self::Rgba)
    }
}

/// The kind of sampler that shaders read a texture through.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias = "CoglTextureType")]
pub enum TextureType {
    /// `sampler2D`
    #[default]
    TwoD,
    /// `sampler3D`
    ThreeD,
    /// `sampler2DRect`, whose coordinates count texels.
    Rectangle,
}
