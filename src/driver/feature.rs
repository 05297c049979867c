//! What each public feature needs of the driver.

use super::caps::{Cap, Caps};
use crate::{
    error::{Error, Result},
    feature::Feature,
};

impl Feature {
    pub(crate) fn is_in(self, caps: &Caps) -> bool {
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
            Self::Srgb => &[Cap::Srgb],
            // The window system has a say in these too.
            Self::EglImage | Self::DmaBufImport | Self::DmaBufExport => {
                return caps.has_extension("GL_OES_EGL_image");
            }
            Self::Onscreen => &[],
        };
        needs.iter().all(|cap| caps.has(*cap))
    }

    pub(crate) fn require(self, caps: &Caps, what: &'static str) -> Result<()> {
        if self.is_in(caps) { Ok(()) } else { Err(Error::Unsupported { what, feature: self }) }
    }
}
