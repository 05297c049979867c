//! A shader's source, and what became of it.

use crate::{
    driver::{binding::gl, executor::Kind},
    gles2::{device::Object, types::ShaderType},
    glsl,
};

#[derive(Default)]
pub(crate) struct ShaderData {
    pub source: String,
    /// What last compiled, by our verdict and the driver's. Without it, the driver may still hold an
    /// older source.
    pub compiled: Option<glsl::Shader>,
    pub log: String,
}

/// The range and precision of a numeric format, as powers of two.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(alias = "Canvas3DShaderPrecisionFormat")]
#[non_exhaustive]
pub struct PrecisionFormat {
    /// The base 2 logarithm of the magnitude of the lowest value.
    pub range_min: i32,
    /// The base 2 logarithm of the highest value.
    pub range_max: i32,
    /// The bits of precision, or 0 for integers.
    pub precision: i32,
}

impl Object<ShaderData> {
    pub fn stage(&self) -> ShaderType {
        match self.kind {
            Kind::Shader(gl::VERTEX_SHADER) => ShaderType::Vertex,
            _ => ShaderType::Fragment,
        }
    }
}
