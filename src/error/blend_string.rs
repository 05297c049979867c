//! Why a blend string does not parse.

use std::fmt;

/// What is wrong with a blend string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias = "CoglBlendStringError")]
pub enum BlendStringErrorKind {
    /// A statement is malformed.
    Statement,
    /// An argument is malformed.
    Argument,
    /// The string is well formed, but asks for something that makes no sense in its place.
    Invalid,
}

/// A blend string that does not parse. It displays with a mark under the offending column.
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(alias = "cogl_blend_string_error_domain")]
pub struct BlendStringError {
    pub(crate) kind: BlendStringErrorKind,
    pub(crate) reason: String,
    pub(crate) column: usize,
    pub(crate) text: String,
}

impl BlendStringError {
    /// What is wrong.
    pub fn kind(&self) -> BlendStringErrorKind {
        self.kind
    }

    /// Where, in characters from the start of the string, counting from 1.
    pub fn column(&self) -> usize {
        self.column
    }
}

impl fmt::Display for BlendStringError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { reason, column, text, .. } = self;
        write!(f, "blend string, column {column}: {reason}\n  {text}\n  {:>column$}", "^")
    }
}

impl std::error::Error for BlendStringError {}
