//! The answer to a query whose type depends on what is asked.

use super::handles::{Buffer, Framebuffer, Program, Renderbuffer, Texture, VertexArray};
use crate::gles2::device::{Held, Slot};

/// The answer to a `get_*` method, in the type that WebGL gives it.
///
/// ```
/// use mullion::gles2::{Comparison, Value};
///
/// assert_eq!(Value::Enum(0x0201).as_enum(), Some(Comparison::Less));
/// assert_eq!(Value::Null.as_int(), None);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// Nothing is bound, the query was refused, or the context is lost.
    #[default]
    Null,
    /// A flag.
    Bool(bool),
    /// A size, a count or a limit.
    Int(i32),
    /// A bit mask or a divisor.
    Unsigned(u32),
    /// One of GL's constants.
    Enum(u32),
    /// A number.
    Float(f32),
    /// Several flags.
    Bools(Vec<bool>),
    /// A rectangle or an integer vector.
    Ints(Vec<i32>),
    /// A list of GL's constants.
    Enums(Vec<u32>),
    /// A colour, a range, a vector or a matrix.
    Floats(Vec<f32>),
    /// A name or a version.
    Text(String),
    /// A buffer.
    Buffer(Buffer),
    /// A framebuffer.
    Framebuffer(Framebuffer),
    /// A program.
    Program(Program),
    /// A renderbuffer.
    Renderbuffer(Renderbuffer),
    /// A texture.
    Texture(Texture),
    /// A vertex array object.
    VertexArray(VertexArray),
}

macro_rules! from_handles {
    ($($handle:ident),*) => {$(
        impl From<$handle> for Value {
            fn from(handle: $handle) -> Self {
                Self::$handle(handle)
            }
        }
    )*};
}

from_handles!(Buffer, Framebuffer, Program, Renderbuffer, Texture, VertexArray);

impl Value {
    /// Whether this is a flag that is set.
    pub fn is_true(&self) -> bool {
        *self == Self::Bool(true)
    }

    /// The integer, if this is one.
    pub fn as_int(&self) -> Option<i32> {
        match *self {
            Self::Int(value) => Some(value),
            _ => None,
        }
    }

    /// The number, if this is a float.
    pub fn as_float(&self) -> Option<f32> {
        match *self {
            Self::Float(value) => Some(value),
            _ => None,
        }
    }

    /// The constant, if this is one of `E`.
    pub fn as_enum<E: TryFrom<u32>>(&self) -> Option<E> {
        match *self {
            Self::Enum(number) => number.try_into().ok(),
            _ => None,
        }
    }

    pub(crate) fn of(constant: impl Into<u32>) -> Self {
        Self::Enum(constant.into())
    }

    pub(crate) fn held<T: Default, H: Into<Self>>(
        slot: &Slot<T>,
        handle: fn(&Held<T>) -> H,
    ) -> Self {
        slot.as_ref().map_or(Self::Null, |held| handle(held).into())
    }

    pub(crate) fn floats(values: &[f32]) -> Self {
        match *values {
            [one] => Self::Float(one),
            _ => Self::Floats(values.to_vec()),
        }
    }

    pub(crate) fn ints(values: &[i32]) -> Self {
        match *values {
            [one] => Self::Int(one),
            _ => Self::Ints(values.to_vec()),
        }
    }

    pub(crate) fn bools(values: &[i32]) -> Self {
        match *values {
            [one] => Self::Bool(one != 0),
            _ => Self::Bools(values.iter().map(|&value| value != 0).collect()),
        }
    }
}
