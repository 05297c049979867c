//! What the types of uniforms and attributes are made of.

use super::enums::{TextureTarget, VariableType};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Base {
    Float,
    Int,
    Bool,
    Matrix,
}

impl VariableType {
    /// What the type is made of, and how many: components of a vector, or columns of a matrix.
    pub(crate) fn shape(self) -> (Base, usize) {
        match self {
            Self::Float => (Base::Float, 1),
            Self::FloatVec2 => (Base::Float, 2),
            Self::FloatVec3 => (Base::Float, 3),
            Self::FloatVec4 => (Base::Float, 4),
            Self::Int | Self::Sampler2D | Self::SamplerCube => (Base::Int, 1),
            Self::IntVec2 => (Base::Int, 2),
            Self::IntVec3 => (Base::Int, 3),
            Self::IntVec4 => (Base::Int, 4),
            Self::Bool => (Base::Bool, 1),
            Self::BoolVec2 => (Base::Bool, 2),
            Self::BoolVec3 => (Base::Bool, 3),
            Self::BoolVec4 => (Base::Bool, 4),
            Self::FloatMat2 => (Base::Matrix, 2),
            Self::FloatMat3 => (Base::Matrix, 3),
            Self::FloatMat4 => (Base::Matrix, 4),
        }
    }

    /// How many attribute locations the type takes.
    pub(crate) fn columns(self) -> u32 {
        match self.shape() {
            (Base::Matrix, columns) => columns as u32,
            _ => 1,
        }
    }

    pub(crate) fn sampler_target(self) -> Option<TextureTarget> {
        match self {
            Self::Sampler2D => Some(TextureTarget::Texture2D),
            Self::SamplerCube => Some(TextureTarget::CubeMap),
            _ => None,
        }
    }
}
