//! The types of values, as far as sizes and the choice among overloads depend on them.

use std::{collections::HashMap, fmt};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Base {
    /// A mistake, or something of an extension's. It may be any type.
    #[default]
    Unknown,
    Void,
    Bool,
    Int,
    Float,
    /// By its number of dimensions, or of faces.
    Sampler(u8),
    /// By its place in the shader's list.
    Struct(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Length {
    Exactly(usize),
    /// Only the driver can work it out.
    AtMost(usize),
}

impl Length {
    pub fn most(self) -> usize {
        let (Self::Exactly(length) | Self::AtMost(length)) = self;
        length
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Type {
    pub base: Base,
    /// 1 unless it is a vector or a matrix.
    pub rows: usize,
    /// 1 unless it is a matrix.
    pub columns: usize,
    /// The numbers in one element.
    pub element: usize,
    /// Those of them that are in arrays.
    pub in_arrays: usize,
    /// If it is an array.
    pub length: Option<Length>,
}

impl Default for Type {
    fn default() -> Self {
        Self::vector(Base::Unknown, 4)
    }
}

impl Type {
    pub const VOID: Self = Self::vector(Base::Void, 1);
    pub const BOOL: Self = Self::vector(Base::Bool, 1);
    pub const INT: Self = Self::vector(Base::Int, 1);
    pub const FLOAT: Self = Self::vector(Base::Float, 1);

    pub const fn vector(base: Base, rows: usize) -> Self {
        Self { base, rows, columns: 1, element: rows, in_arrays: 0, length: None }
    }

    /// The built-in type of that name.
    pub fn named(name: &str) -> Option<Self> {
        let size = |digit: &u8| usize::from(digit - b'0');
        Some(match name.as_bytes() {
            b"bool" => Self::BOOL,
            b"int" => Self::INT,
            b"float" => Self::FLOAT,
            [b'b', b'v', b'e', b'c', n @ b'2'..=b'4'] => Self::vector(Base::Bool, size(n)),
            [b'i', b'v', b'e', b'c', n @ b'2'..=b'4'] => Self::vector(Base::Int, size(n)),
            [b'v', b'e', b'c', n @ b'2'..=b'4'] => Self::vector(Base::Float, size(n)),
            [b'm', b'a', b't', n @ b'2'..=b'4'] => {
                let column = Self::vector(Base::Float, size(n));
                Self { columns: size(n), element: size(n) * size(n), ..column }
            }
            b"sampler2D" => Self::vector(Base::Sampler(2), 1),
            b"sampler3D" => Self::vector(Base::Sampler(3), 1),
            b"samplerCube" => Self::vector(Base::Sampler(6), 1),
            _ => return None,
        })
    }

    /// The numbers in the whole.
    pub fn components(self) -> usize {
        self.element.saturating_mul(self.length.map_or(1, Length::most))
    }

    /// Those of the whole that are in arrays.
    pub fn array_components(self) -> usize {
        if self.length.is_some() { self.components() } else { self.in_arrays }
    }

    /// Whether it is a scalar or a vector, which no compiler takes apart into variables.
    pub fn is_simple(self) -> bool {
        self.length.is_none() && self.columns == 1 && !matches!(self.base, Base::Struct(_))
    }

    /// What indexing gives.
    pub fn indexed(self) -> Self {
        match self.length {
            Some(_) => Self { length: None, ..self },
            None => Self::vector(self.base, if self.columns > 1 { self.rows } else { 1 }),
        }
    }

    /// Whether the driver might take the two for the same.
    pub fn may_be(self, other: Self) -> bool {
        let lengths_agree = match (self.length, other.length) {
            (Some(Length::Exactly(a)), Some(Length::Exactly(b))) => a == b,
            (a, b) => a.is_some() == b.is_some(),
        };
        let shape = |it: Self| (it.base, it.rows, it.columns);
        [self.base, other.base].contains(&Base::Unknown)
            || lengths_agree && shape(self) == shape(other)
    }

    /// The type of `self * other` and the like.
    pub fn combined(self, other: Self) -> Self {
        match (self.element, other.element) {
            _ if [self.base, other.base].contains(&Base::Unknown) => Self::default(),
            (_, 1) => self,
            (1, _) => other,
            _ if self.columns > other.columns => other,
            _ => self,
        }
    }
}

impl fmt::Display for Type {
    /// A built-in type is spelled as in GLSL.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.base, self.rows) {
            (Base::Float, rows) if self.columns > 1 => write!(f, "mat{rows}"),
            (Base::Float, 1) => write!(f, "float"),
            (Base::Int, 1) => write!(f, "int"),
            (Base::Bool, 1) => write!(f, "bool"),
            (Base::Float, rows) => write!(f, "vec{rows}"),
            (Base::Int, rows) => write!(f, "ivec{rows}"),
            (Base::Bool, rows) => write!(f, "bvec{rows}"),
            (Base::Sampler(6), _) => write!(f, "samplerCube"),
            (Base::Sampler(dimensions), _) => write!(f, "sampler{dimensions}D"),
            (Base::Struct(_), _) => write!(f, "struct"),
            (Base::Void | Base::Unknown, _) => write!(f, "void"),
        }?;
        self.length.map_or(Ok(()), |length| write!(f, "[{}]", length.most()))
    }
}

#[derive(Default)]
pub(super) struct Struct<'a> {
    /// With the number of components before each.
    pub fields: HashMap<&'a str, (Type, usize)>,
    /// 1 if it holds no struct.
    pub depth: usize,
    /// The bytes in the longest name of the form `field.field.field`.
    pub path: usize,
}
