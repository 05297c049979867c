//! What a driver can do beyond ES 2.0, and its limits.

use mullion_winsys::Disabled;

use super::binding::gl;

/// What promises an optional feature.
#[derive(Clone, Copy, Debug)]
enum Source {
    /// OpenGL ES of at least this version, times ten.
    Es(u32),
    /// Desktop OpenGL of at least this version, times ten.
    Desktop(u32),
    /// An extension, and the suffix of its functions.
    Extension(&'static str, &'static str),
}

struct Row {
    /// The feature's name in `MULLION_DISABLE`.
    name: &'static str,
    sources: &'static [Source],
    /// Its functions, without suffix unless another feature has one of the same stem.
    functions: &'static [&'static str],
}

macro_rules! optional_features {
    ($($variant:ident $name:literal [$($source:expr),*] [$($function:literal),*];)*) => {
        /// An optional ability of the driver, whichever version or extension brings it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Cap { $($variant),* }

        const ROWS: &[Row] = {
            use Source::{Desktop, Es, Extension};
            &[$(Row { name: $name, sources: &[$($source),*], functions: &[$($function),*] }),*]
        };
    };
}

optional_features! {
    Anisotropy "anisotropy" [Extension("GL_EXT_texture_filter_anisotropic", "")] [];
    BlendMinMax "blend-minmax" [Es(30), Desktop(20), Extension("GL_EXT_blend_minmax", "")] [];
    Blit "blit"
        [Es(30), Desktop(30), Extension("GL_NV_framebuffer_blit", "NV"),
         Extension("GL_ANGLE_framebuffer_blit", "ANGLE")]
        ["glBlitFramebuffer"];
    ClipControl "clip-control"
        [Desktop(45), Extension("GL_ARB_clip_control", ""), Extension("GL_EXT_clip_control", "EXT")]
        ["glClipControl"];
    ColorBufferFloat "color-buffer-float"
        [Es(32), Desktop(30), Extension("GL_EXT_color_buffer_float", "")] [];
    ColorBufferHalfFloat "color-buffer-half-float"
        [Desktop(30), Extension("GL_EXT_color_buffer_half_float", "")] [];
    Depth24 "depth24" [Es(30), Desktop(20), Extension("GL_OES_depth24", "")] [];
    DepthTexture "depth-texture" [Es(30), Desktop(20), Extension("GL_OES_depth_texture", "")] [];
    Derivatives "derivatives" [Extension("GL_OES_standard_derivatives", "")] [];
    Discard "discard" [Extension("GL_EXT_discard_framebuffer", "EXT")] ["glDiscardFramebuffer"];
    DrawBuffers "draw-buffers"
        [Extension("GL_EXT_draw_buffers", "EXT")] ["glDrawBuffers"];
    Fence "fence"
        [Es(30), Desktop(32), Extension("GL_APPLE_sync", "APPLE")]
        ["glFenceSync", "glClientWaitSync", "glWaitSync", "glDeleteSync"];
    FlipY "flip-y" [Extension("GL_MESA_framebuffer_flip_y", "")] [];
    FloatBlend "float-blend" [Desktop(30), Extension("GL_EXT_float_blend", "")] [];
    FragmentDepth "fragment-depth" [Extension("GL_EXT_frag_depth", "")] [];
    Glsl300 "glsl-300" [Es(30), Desktop(43)] [];
    Index32 "index32" [Es(30), Desktop(20), Extension("GL_OES_element_index_uint", "")] [];
    Instancing "instancing"
        [Es(30), Desktop(33), Extension("GL_ANGLE_instanced_arrays", "ANGLE"),
         Extension("GL_EXT_instanced_arrays", "EXT")]
        ["glDrawArraysInstanced", "glDrawElementsInstanced", "glVertexAttribDivisor"];
    MapRange "map-range"
        [Es(30), Desktop(30), Extension("GL_EXT_map_buffer_range", "EXT")]
        ["glMapBufferRange"];
    Multisample "multisample"
        [Es(30), Desktop(30), Extension("GL_NV_framebuffer_multisample", "NV"),
         Extension("GL_ANGLE_framebuffer_multisample", "ANGLE")]
        ["glRenderbufferStorageMultisample"];
    MultisampledTexture "multisampled-texture"
        [Extension("GL_EXT_multisampled_render_to_texture", "")]
        ["glFramebufferTexture2DMultisampleEXT", "glRenderbufferStorageMultisampleEXT"];
    Npot "npot" [Es(30), Desktop(20), Extension("GL_OES_texture_npot", "")] [];
    OcclusionQuery "occlusion-query"
        [Es(30), Desktop(33), Extension("GL_EXT_occlusion_query_boolean", "EXT")]
        ["glGenQueries", "glDeleteQueries", "glBeginQuery", "glEndQuery", "glGetQueryObjectuiv"];
    PackedDepthStencil "packed-depth-stencil"
        [Es(30), Desktop(30), Extension("GL_OES_packed_depth_stencil", "")] [];
    PixelBuffer "pixel-buffer" [Es(30), Desktop(21), Extension("GL_NV_pixel_buffer_object", "")] [];
    Rgba8 "rgba8" [Es(30), Desktop(20), Extension("GL_OES_rgb8_rgba8", "")] [];
    Srgb "srgb" [Es(30), Desktop(30), Extension("GL_EXT_sRGB", "")] [];
    Texture3D "texture-3d"
        [Extension("GL_OES_texture_3D", "OES")]
        ["glTexImage3D", "glTexSubImage3D", "glFramebufferTexture3D"];
    TextureLod "texture-lod" [Extension("GL_EXT_shader_texture_lod", "")] [];
    TextureRg "texture-rg" [Desktop(30), Extension("GL_EXT_texture_rg", "")] [];
    Unmap "unmap" [Es(30), Desktop(20), Extension("GL_OES_mapbuffer", "OES")] ["glUnmapBuffer"];
    VertexArray "vertex-array"
        [Es(30), Desktop(30), Extension("GL_OES_vertex_array_object", "OES")]
        ["glGenVertexArrays", "glDeleteVertexArrays", "glBindVertexArray"];
}

/// The strings by which a driver names itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Identity {
    /// `GL_VENDOR`.
    pub vendor: String,
    /// `GL_RENDERER`: the GPU, or the software rasteriser.
    pub renderer: String,
    /// `GL_VERSION`.
    pub version: String,
    /// `GL_SHADING_LANGUAGE_VERSION`.
    pub glsl_version: String,
}

/// The driver's limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The longest side of a 2D texture.
    pub texture_size: u32,
    /// The longest side of a 3D texture, or 0 if there are none.
    pub texture_3d_size: u32,
    /// The longest side of a renderbuffer.
    pub renderbuffer_size: u32,
    /// The longest side of a viewport.
    pub viewport_size: u32,
    /// How many textures a fragment shader can sample.
    pub texture_units: u32,
    /// How many layers a pipeline can have. Layers of 3D textures, and snippets with attributes or
    /// varyings of their own, can leave room for fewer.
    pub layers: u32,
    /// How many attributes a vertex can have.
    pub vertex_attributes: u32,
    /// The most samples per pixel of an offscreen framebuffer, or 0 without multisampling.
    pub samples: u32,
}

/// Everything known about one context's driver, less what `MULLION_DISABLE` hides.
#[derive(Clone, Debug)]
pub(crate) struct Caps {
    pub identity: Identity,
    pub limits: Limits,
    /// Desktop GL with ES 2 compatibility, in place of true ES.
    pub desktop: bool,
    /// The version that may be relied on, times ten.
    pub version: u32,
    /// The most samples of a renderbuffer that a blit resolves, or 0 if there are none.
    pub renderbuffer_samples: u32,
    /// How many vectors a vertex shader can pass on.
    pub varyings: u32,
    /// The bits below the pixel that a vertex is rounded to.
    pub subpixel_bits: u32,
    extensions: Vec<String>,
    /// For each [`Cap`] that is present, the suffix of its functions.
    suffixes: [Option<&'static str>; ROWS.len()],
}

impl Caps {
    pub fn new(
        identity: Identity,
        extensions: &str,
        integer: &dyn Fn(u32) -> u32,
        disabled: &Disabled,
    ) -> Self {
        let desktop = !identity.version.starts_with("OpenGL ES");
        let is_bare = disabled.contains("extensions");
        let version = if is_bare { 20 } else { parse_version(&identity.version).unwrap_or(20) };
        let extensions: Vec<String> = extensions
            .split_ascii_whitespace()
            .filter(|name| !disabled.hides_extension(name))
            .map(str::to_owned)
            .collect();
        let suffixes = std::array::from_fn(|index| {
            let row = &ROWS[index];
            // Naming an extension switches its feature off even where the core version has it too.
            let named = |source: &Source| matches!(source, Source::Extension(name, _) if disabled.contains(name));
            if disabled.contains(row.name) || row.sources.iter().any(named) {
                return None;
            }
            row.sources.iter().find_map(|source| match *source {
                Source::Es(since) => (!desktop && version >= since).then_some(""),
                Source::Desktop(since) => (desktop && !is_bare && version >= since).then_some(""),
                Source::Extension(name, suffix) => {
                    extensions.iter().any(|offered| offered == name).then_some(suffix)
                }
            })
        });
        let optional = |cap: Cap, name| suffixes[cap as usize].map_or(0, |_| integer(name));
        // A driver without multisampling may still have its functions, and a limit of one sample.
        let samples_with =
            |caps: &[Cap]| match caps.iter().all(|cap| suffixes[*cap as usize].is_some()) {
                true => Some(integer(gl::MAX_SAMPLES_ANGLE)).filter(|most| *most > 1).unwrap_or(0),
                false => 0,
            };
        let renderbuffer_samples = samples_with(&[Cap::Multisample, Cap::Blit, Cap::Rgba8]);
        let [texture_units, vertex_attributes, varyings, uniforms] = [
            gl::MAX_TEXTURE_IMAGE_UNITS,
            gl::MAX_VERTEX_ATTRIBS,
            gl::MAX_VARYING_VECTORS,
            gl::MAX_VERTEX_UNIFORM_VECTORS,
        ]
        .map(integer);
        // Two layers share what the position and the colour leave, and each has a matrix beside the
        // vertex shader's three and two scalars.
        let shared = 2 * vertex_attributes.saturating_sub(2).min(varyings.saturating_sub(1));
        let layers = shared.min(uniforms.saturating_sub(14) / 4).min(texture_units);
        let limits = Limits {
            layers: layers.min(crate::limits::LAYERS as u32),
            texture_size: integer(gl::MAX_TEXTURE_SIZE),
            texture_3d_size: optional(Cap::Texture3D, gl::MAX_3D_TEXTURE_SIZE_OES),
            renderbuffer_size: integer(gl::MAX_RENDERBUFFER_SIZE),
            viewport_size: integer(gl::MAX_VIEWPORT_DIMS),
            texture_units,
            vertex_attributes,
            samples: renderbuffer_samples.max(samples_with(&[Cap::MultisampledTexture])),
        };
        Self {
            identity,
            limits,
            desktop,
            version,
            renderbuffer_samples,
            subpixel_bits: integer(gl::SUBPIXEL_BITS),
            varyings,
            extensions,
            suffixes,
        }
    }

    pub fn has(&self, cap: Cap) -> bool {
        self.suffixes[cap as usize].is_some()
    }

    pub fn has_extension(&self, name: &str) -> bool {
        self.extensions.iter().any(|offered| offered == name)
    }

    pub fn extensions(&self) -> &[String] {
        &self.extensions
    }

    /// The name under which this driver offers an optional function, if it does.
    pub(super) fn function_name(&self, generated: &str, stem: &str) -> Option<String> {
        let (index, name) = [generated, stem].into_iter().find_map(|name| {
            Some((ROWS.iter().position(|row| row.functions.contains(&name))?, name))
        })?;
        self.suffixes[index].map(|suffix| format!("{name}{suffix}"))
    }
}

/// The first `major.minor` in a version string, times ten.
fn parse_version(text: &str) -> Option<u32> {
    let (before, after) = text.split_once('.')?;
    let major = before.chars().next_back()?.to_digit(10)?;
    let minor = after.chars().next()?.to_digit(10)?;
    Some(major * 10 + minor)
}
