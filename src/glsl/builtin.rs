//! The variables and functions that the language has of itself (GLSL ES 1.00, chapters 7 and 8).

use super::types::{Base, Length, Type};

const VEC4: Type = Type::vector(Base::Float, 4);

pub(super) const VARIABLES: [(&str, Type); 8] = [
    ("gl_Position", VEC4),
    ("gl_PointSize", Type::FLOAT),
    ("gl_FragCoord", VEC4),
    ("gl_FrontFacing", Type::BOOL),
    ("gl_FragColor", VEC4),
    ("gl_FragData", Type { length: Some(Length::AtMost(8)), ..VEC4 }),
    ("gl_FragDepthEXT", Type::FLOAT),
    ("gl_PointCoord", Type::vector(Base::Float, 2)),
];

/// The type of one of the driver's constants, whose value only it knows.
pub(super) fn constant(name: &str) -> Option<Type> {
    name.starts_with("gl_Max").then_some(Type::INT)
}

/// How much code a built-in function stands for.
#[derive(Clone, Copy)]
pub(super) enum Effort {
    /// A few operations for each component.
    Arithmetic,
    /// A polynomial for each component.
    Transcendental,
    /// A polynomial and several cases for each.
    Inverse,
    Lookup,
}

/// The result and the effort of a built-in function, if there is one of that name.
pub(super) fn function(name: &str, arguments: &[Type]) -> Option<(Type, Effort)> {
    let widest = arguments.iter().copied().reduce(Type::combined).unwrap_or_default();
    let result = match name {
        "asin" | "acos" | "atan" => return Some((widest, Effort::Inverse)),
        "sin" | "cos" | "tan" | "pow" | "exp" | "log" | "exp2" | "log2" => {
            return Some((widest, Effort::Transcendental));
        }
        "radians" | "degrees" | "sqrt" | "inversesqrt" | "abs" | "sign" | "floor" | "ceil"
        | "fract" | "mod" | "min" | "max" | "clamp" | "mix" | "step" | "smoothstep" | "cross"
        | "normalize" | "faceforward" | "reflect" | "refract" | "matrixCompMult" | "not"
        | "dFdx" | "dFdy" | "fwidth" => widest,
        "length" | "distance" | "dot" => Type::FLOAT,
        "any" | "all" => Type::BOOL,
        "lessThan" | "lessThanEqual" | "greaterThan" | "greaterThanEqual" | "equal"
        | "notEqual" => match widest.base {
            Base::Unknown => widest,
            _ => Type::vector(Base::Bool, widest.rows),
        },
        // Extensions add many with these beginnings.
        _ if ["texture2D", "texture3D", "textureCube"].iter().any(|it| name.starts_with(it)) => {
            return Some((VEC4, Effort::Lookup));
        }
        _ if name.starts_with("shadow2D") => return Some((Type::default(), Effort::Lookup)),
        _ => return None,
    };
    Some((result, Effort::Arithmetic))
}
