//! The abilities that differ between drivers.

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
    /// [sRGB textures](crate::Texture::set_srgb), and offscreens over them.
    Srgb,
    /// [Sharing textures](crate::SharedTexture) between contexts, and importing EGL images. This and
    /// the next two take one of the `egl-` backends, and a renderer that is not isolated.
    EglImage,
    /// Textures and video frames from dma-bufs.
    DmaBufImport,
    /// [`Texture::to_dma_buf`](crate::Texture::to_dma_buf).
    DmaBufExport,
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
        Self::Srgb,
        Self::EglImage,
        Self::DmaBufImport,
        Self::DmaBufExport,
    ];
}
