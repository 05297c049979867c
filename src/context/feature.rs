//! The abilities that differ between drivers.

use crate::{
    Context, Error, Result,
    driver::caps::{Cap, Caps},
};

/// Something that not every driver can do.
///
/// What Cogl has a feature id for and is missing here always works; `docs/from-cogl.md` lists it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias = "CoglFeatureID")]
pub enum Feature {
    /// Mipmaps of, and repeats on primitives of, textures whose sides are not powers of two.
    TextureNpot,
    /// 3D textures.
    Texture3D,
    /// Textures of [`Components::Rg`](crate::Components::Rg).
    TextureRg,
    /// Depth textures.
    DepthTexture,
    /// Multisampled offscreen framebuffers.
    OffscreenMultisample,
    /// A depth test inside a clip that is no level rectangle, on an offscreen framebuffer.
    OffscreenDepthWithStencil,
    /// 32-bit indices.
    UnsignedIntIndices,
    /// Fences that do not wait. Without it, making a fence waits for the GPU.
    Fence,
    /// Reading into a buffer without waiting. Without it, the read waits for the GPU.
    AsyncRead,
    /// `dFdx`, `dFdy` and `fwidth` in snippets.
    ShaderDerivatives,
    /// `cogl_depth_out` in snippets.
    FragmentDepth,
    /// Windows.
    Onscreen,
}

impl Feature {
    /// Every feature.
    pub const ALL: &[Self] = &[
        Self::TextureNpot,
        Self::Texture3D,
        Self::TextureRg,
        Self::DepthTexture,
        Self::OffscreenMultisample,
        Self::OffscreenDepthWithStencil,
        Self::UnsignedIntIndices,
        Self::Fence,
        Self::AsyncRead,
        Self::ShaderDerivatives,
        Self::FragmentDepth,
        Self::Onscreen,
    ];

    fn is_in(self, caps: &Caps) -> bool {
        let needs: &[Cap] = match self {
            Self::TextureNpot => &[Cap::Npot],
            Self::Texture3D => &[Cap::Texture3D],
            Self::TextureRg => &[Cap::TextureRg],
            Self::DepthTexture => &[Cap::DepthTexture],
            Self::OffscreenMultisample => return caps.limits.samples > 0,
            Self::OffscreenDepthWithStencil => &[Cap::PackedDepthStencil],
            Self::UnsignedIntIndices => &[Cap::Index32],
            Self::Fence => &[Cap::Fence],
            Self::AsyncRead => &[Cap::PixelBuffer, Cap::MapRange, Cap::Unmap],
            Self::ShaderDerivatives => &[Cap::Derivatives],
            Self::FragmentDepth => &[Cap::FragmentDepth],
            Self::Onscreen => &[],
        };
        needs.iter().all(|cap| caps.has(*cap))
    }

    pub(crate) fn require(self, caps: &Caps, what: &'static str) -> Result<()> {
        if self.is_in(caps) { Ok(()) } else { Err(Error::Unsupported { what, feature: self }) }
    }
}

impl Context {
    /// Whether the driver and the backend have a feature, and `MULLION_DISABLE` has left it on.
    #[doc(alias("cogl_has_feature", "cogl_has_features"))]
    pub fn has_feature(&self, feature: Feature) -> bool {
        match feature {
            Feature::Onscreen => self.renderer().has_windows(),
            _ => feature.is_in(&self.gpu().caps),
        }
    }

    /// The features that it has.
    #[doc(alias = "cogl_foreach_feature")]
    pub fn features(&self) -> impl Iterator<Item = Feature> {
        Feature::ALL.iter().copied().filter(|feature| self.has_feature(*feature))
    }
}
