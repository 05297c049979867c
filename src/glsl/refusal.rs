//! Why a shader is kept from the driver, and where.

use std::fmt;

/// The box keeps the frames of recursive functions small.
pub(super) type Result<T> = std::result::Result<T, Box<Refusal>>;

#[derive(Clone, Debug)]
pub(crate) struct Refusal {
    /// Counted from 1.
    pub line: usize,
    /// The numbers of the source string and of the line, as `#line` has set them.
    pub renumbered: (i64, i64),
    pub reason: Reason,
}

#[derive(Clone, Debug)]
pub(crate) enum Reason {
    /// It breaks a rule of the language.
    Malformed(String),
    /// Measuring stops at the first value past a limit, so the whole may be larger than `asked`.
    TooLarge { what: &'static str, asked: u64, limit: u64 },
}

impl Refusal {
    fn new(line: usize, reason: Reason) -> Box<Self> {
        Box::new(Self { line, renumbered: (0, line as i64), reason })
    }

    pub(super) fn malformed(line: usize, message: impl Into<String>) -> Box<Self> {
        Self::new(line, Reason::Malformed(message.into()))
    }

    /// For a shader that was within the limits as it was written.
    pub(super) fn once_repaired(&self) -> Box<Self> {
        Self::malformed(self.line, format!("with WebGL's zeroing and clamping, {}", self.reason))
    }

    /// `found` is empty at the end of the text.
    pub(super) fn unexpected(line: usize, found: &str, wanted: &str) -> Box<Self> {
        let found = if found.is_empty() { "the end".to_owned() } else { format!("`{found:.64}`") };
        Self::malformed(line, format!("syntax error: expected {wanted}, but found {found}"))
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Malformed(message) => f.write_str(message),
            Self::TooLarge { what, asked, limit } => {
                write!(f, "{what} is {asked}, but the limit is {limit}")
            }
        }
    }
}

/// Refuses the shader at a line, unless a condition holds.
macro_rules! demand {
    ($condition:expr, $line:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::glsl::refusal::Refusal::malformed($line, format!($($message)+)));
        }
    };
}

pub(super) use demand;

/// Refuses a value above its limit.
pub(super) fn at_most(line: usize, what: &'static str, asked: usize, limit: usize) -> Result<()> {
    if asked <= limit {
        return Ok(());
    }
    Err(Refusal::new(line, Reason::TooLarge { what, asked: asked as u64, limit: limit as u64 }))
}
