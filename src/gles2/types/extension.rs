//! Extensions: their names, and what each needs of the driver.

use mullion_winsys::Disabled;

use crate::driver::caps::{Cap, Caps};

macro_rules! extensions {
    ($($(#[$doc:meta])* $variant:ident [$name:literal $(, $alias:literal)*];)*) => {
        /// An addition to OpenGL ES 2.0. It is off until [`Context3D::get_extension`](crate::gles2::Context3D::get_extension) asks for it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Extension {
            $(#[doc = concat!("`", $name, "`:")] $(#[$doc])* $variant,)*
        }

        impl Extension {
            /// Every extension.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            fn names(self) -> &'static [&'static str] {
                match self { $(Self::$variant => &[$name $(, $alias)*]),* }
            }
        }
    };
}

extensions! {
    /// many copies of a mesh in one draw.
    InstancedArrays ["ANGLE_instanced_arrays"];
    /// saved sets of attribute bindings.
    VertexArrayObject ["OES_vertex_array_object"];
    /// 32-bit indices.
    ElementIndexUint ["OES_element_index_uint"];
    /// textures of 32-bit floats.
    TextureFloat ["OES_texture_float"];
    /// linear filtering of 32-bit floats.
    TextureFloatLinear ["OES_texture_float_linear"];
    /// textures of 16-bit floats.
    TextureHalfFloat ["OES_texture_half_float"];
    /// linear filtering of 16-bit floats.
    TextureHalfFloatLinear ["OES_texture_half_float_linear"];
    /// mipmaps and repetition for textures of any size.
    TextureNpot ["OES_texture_npot"];
    /// depth and depth-stencil textures.
    DepthTexture ["WEBGL_depth_texture", "OES_depth_texture"];
    /// `dFdx`, `dFdy` and `fwidth`.
    StandardDerivatives ["OES_standard_derivatives"];
    /// anisotropic filtering.
    TextureFilterAnisotropic ["EXT_texture_filter_anisotropic"];
    /// DXT1, DXT3 and DXT5 textures.
    CompressedTextureS3tc [
        "WEBGL_compressed_texture_s3tc", "EXT_texture_compression_s3tc",
        "EXT_texture_compression_dxt1", "CHROMIUM_texture_compression_dxt3",
        "CHROMIUM_texture_compression_dxt5"
    ];
    /// ETC1 textures.
    CompressedTextureEtc1 ["WEBGL_compressed_texture_etc1", "OES_compressed_ETC1_RGB8_texture"];
    /// separate read and draw framebuffers, and copies between them.
    FramebufferBlit ["ANGLE_framebuffer_blit", "EXT_framebuffer_blit"];
    /// multisampled and 8-bit renderbuffers. It switches the blit on too.
    FramebufferMultisample ["CHROMIUM_framebuffer_multisample", "ANGLE_framebuffer_multisample"];
    /// whether any sample passed the depth and stencil tests.
    OcclusionQuery ["EXT_occlusion_query_boolean"];
    /// updates of buffers and textures through memory that the context lends.
    MapSub ["CHROMIUM_map_sub"];
    /// losing the context on purpose.
    LoseContext ["WEBGL_lose_context"];
    /// several colour attachments, which one fragment shader writes at once.
    DrawBuffers ["WEBGL_draw_buffers", "EXT_draw_buffers"];
    /// the blend equations `MIN` and `MAX`.
    BlendMinMax ["EXT_blend_minmax"];
    /// `gl_FragDepthEXT`.
    FragDepth ["EXT_frag_depth"];
    /// texture lookups with a given level or given gradients, in fragment shaders.
    ShaderTextureLod ["EXT_shader_texture_lod"];
    /// textures and renderbuffers that hold sRGB, and are sampled and drawn on as linear.
    Srgb ["EXT_sRGB"];
    /// drawing on RGBA textures and renderbuffers of 32-bit floats. It switches
    /// [`TextureFloat`](Self::TextureFloat) and [`FloatBlend`](Self::FloatBlend) on too.
    ColorBufferFloat ["WEBGL_color_buffer_float", "EXT_color_buffer_float"];
    /// drawing on textures and renderbuffers of 16-bit floats. It switches
    /// [`TextureHalfFloat`](Self::TextureHalfFloat) on too.
    ColorBufferHalfFloat ["EXT_color_buffer_half_float"];
    /// blending onto 32-bit floats.
    FloatBlend ["EXT_float_blend"];
}

impl Extension {
    /// The name that [`Context3D::get_supported_extensions`](crate::gles2::Context3D::get_supported_extensions) lists.
    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    /// Finds an extension by its WebGL, ES or Chromium name, in any case, with or without `GL_`.
    pub fn from_name(name: &str) -> Option<Self> {
        let bare = match name.split_at_checked(3) {
            Some((prefix, rest)) if prefix.eq_ignore_ascii_case("GL_") => rest,
            _ => name,
        };
        let mut all = Self::ALL.iter().copied();
        all.find(|known| known.names().iter().any(|name| name.eq_ignore_ascii_case(bare)))
    }

    /// Those that come on with it, where they are offered. WebGL's float textures can be drawn on
    /// unasked, since programs did that before there was an extension for it.
    pub(crate) fn companions(self, webgl: bool) -> &'static [Self] {
        match self {
            Self::FramebufferMultisample => &[Self::FramebufferBlit],
            Self::ColorBufferFloat => &[Self::TextureFloat, Self::FloatBlend],
            Self::ColorBufferHalfFloat => &[Self::TextureHalfFloat],
            Self::TextureFloat if webgl => &[Self::ColorBufferFloat],
            Self::TextureHalfFloat if webgl => &[Self::ColorBufferHalfFloat],
            _ => &[],
        }
    }

    fn is_offered(self, caps: &Caps, disabled: &Disabled) -> bool {
        let has_float =
            |es| caps.has_extension(if caps.desktop { "GL_ARB_texture_float" } else { es });
        let hidden =
            |name: &&str| disabled.contains(name) || disabled.contains(&format!("GL_{name}"));
        !self.names().iter().any(hidden)
            && match self {
                Self::InstancedArrays => caps.has(Cap::Instancing),
                Self::VertexArrayObject => caps.has(Cap::VertexArray),
                Self::ElementIndexUint => caps.has(Cap::Index32),
                Self::TextureFloat => has_float("GL_OES_texture_float"),
                Self::TextureFloatLinear => has_float("GL_OES_texture_float_linear"),
                Self::TextureHalfFloat => has_float("GL_OES_texture_half_float"),
                Self::TextureHalfFloatLinear => has_float("GL_OES_texture_half_float_linear"),
                Self::TextureNpot => caps.has(Cap::Npot),
                Self::DepthTexture => {
                    caps.has(Cap::DepthTexture) && caps.has(Cap::PackedDepthStencil)
                }
                Self::StandardDerivatives => caps.has(Cap::Derivatives),
                Self::TextureFilterAnisotropic => caps.has(Cap::Anisotropy),
                Self::CompressedTextureS3tc => {
                    caps.has_extension("GL_EXT_texture_compression_s3tc")
                }
                Self::CompressedTextureEtc1 => {
                    caps.has_extension("GL_OES_compressed_ETC1_RGB8_texture")
                }
                Self::FramebufferBlit => caps.has(Cap::Blit),
                Self::FramebufferMultisample => caps.renderbuffer_samples > 0,
                Self::OcclusionQuery => caps.has(Cap::OcclusionQuery),
                Self::DrawBuffers => caps.has(Cap::DrawBuffers),
                Self::BlendMinMax => caps.has(Cap::BlendMinMax),
                Self::FragDepth => caps.has(Cap::FragmentDepth),
                Self::ShaderTextureLod => caps.has(Cap::TextureLod) || caps.has(Cap::Glsl300),
                Self::Srgb => caps.has(Cap::Srgb),
                Self::ColorBufferFloat => {
                    caps.has(Cap::ColorBufferFloat) && Self::TextureFloat.is_offered(caps, disabled)
                }
                Self::ColorBufferHalfFloat => {
                    // Mesa's ES 2 draws on half floats, but cannot read them as `FLOAT`.
                    (caps.version >= 30 || caps.has(Cap::ColorBufferFloat))
                        && caps.has(Cap::ColorBufferHalfFloat)
                        && Self::TextureHalfFloat.is_offered(caps, disabled)
                }
                Self::FloatBlend => {
                    caps.has(Cap::FloatBlend) && Self::ColorBufferFloat.is_offered(caps, disabled)
                }
                Self::MapSub | Self::LoseContext => true,
            }
    }
}

/// A set of extensions.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extensions(u32);

impl Extensions {
    pub fn offered(caps: &Caps, disabled: &Disabled) -> Self {
        let offered = Extension::ALL.iter().filter(|one| one.is_offered(caps, disabled));
        offered.fold(Self::default(), |set, &one| set.with(one))
    }

    pub fn with(self, extension: Extension) -> Self {
        Self(self.0 | 1 << extension as u32)
    }

    pub fn without(self, extension: Extension) -> Self {
        Self(self.0 & !(1 << extension as u32))
    }

    /// Whether some framebuffer may hold floats.
    pub fn has_float_colors(self) -> bool {
        self.has(Extension::ColorBufferFloat) || self.has(Extension::ColorBufferHalfFloat)
    }

    pub fn has(self, extension: Extension) -> bool {
        self.0 & 1 << extension as u32 != 0
    }
}
