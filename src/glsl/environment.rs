//! What a context offers to the shaders that are compiled in it.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Vertex,
    Fragment,
}

bitflags::bitflags! {
    /// Extensions of the language. Each has the name of its macro.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Additions: u8 {
        const GL_OES_standard_derivatives = 1;
        const GL_EXT_frag_depth = 2;
        const GL_EXT_draw_buffers = 4;
        const GL_EXT_shader_texture_lod = 8;
    }
}

/// The form in which a driver gets a shader. Both stages of a program need the same one, and a
/// shader can be written in any that is greater than its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Dialect {
    /// GLSL ES 1.00.
    Plain,
    /// With a prefix on the user's names, so that none is a word of the driver's.
    Prefixed,
    /// That, in this later version of GLSL ES.
    Version(u32),
}

/// The values of the built-in constants (GLSL ES 1.00, section 7.4).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Resources {
    pub attributes: u32,
    pub vertex_uniforms: u32,
    pub varyings: u32,
    pub vertex_units: u32,
    pub combined_units: u32,
    pub fragment_units: u32,
    pub fragment_uniforms: u32,
    pub draw_buffers: u32,
}

impl Resources {
    pub(super) fn constant(&self, name: &str) -> Option<u32> {
        Some(match name {
            "gl_MaxVertexAttribs" => self.attributes,
            "gl_MaxVertexUniformVectors" => self.vertex_uniforms,
            "gl_MaxVaryingVectors" => self.varyings,
            "gl_MaxVertexTextureImageUnits" => self.vertex_units,
            "gl_MaxCombinedTextureImageUnits" => self.combined_units,
            "gl_MaxTextureImageUnits" => self.fragment_units,
            "gl_MaxFragmentUniformVectors" => self.fragment_uniforms,
            "gl_MaxDrawBuffers" => self.draw_buffers,
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Environment {
    pub stage: Stage,
    /// Whether WebGL's rules hold, beside those of the driver.
    pub webgl: bool,
    /// Whether the text may be what this front end has already written for a driver.
    pub as_driver: bool,
    /// Whether fragment shaders have `highp`.
    pub high_precision: bool,
    /// Those that may be asked for. Once a shader's directives are read, those that it did ask for.
    pub additions: Additions,
    /// The least in which the driver has the lookups of `GL_EXT_shader_texture_lod`.
    pub lod_dialect: Dialect,
    pub resources: Resources,
}

impl Environment {
    /// Whether a macro such as `GL_EXT_frag_depth` is defined.
    pub(super) fn defines(&self, name: &str) -> bool {
        match Additions::from_name(name) {
            Some(addition) => self.additions.contains(addition),
            None => name == "GL_FRAGMENT_PRECISION_HIGH" && self.high_precision,
        }
    }

    /// The length of `gl_FragData`.
    pub(super) fn outputs(&self) -> u32 {
        let has_many = self.additions.contains(Additions::GL_EXT_draw_buffers);
        if has_many { self.resources.draw_buffers } else { 1 }
    }
}
