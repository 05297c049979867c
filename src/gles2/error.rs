//! Why a call was refused, and why a drawing surface failed.

use super::{Attribute, ErrorCode, VettingReport};

/// A refused [`Context3D`](super::Context3D) call: GL's error code, and the reason in words.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {}: {}", .0.method, .0.code, .0.reason)]
pub struct CallError(Box<Details>);

/// Boxed, so that a successful check returns in a register.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    code: ErrorCode,
    method: &'static str,
    reason: String,
    from_driver: bool,
}

impl CallError {
    #[cold]
    pub(super) fn new(code: ErrorCode, reason: std::fmt::Arguments<'_>) -> Self {
        let reason = reason.to_string();
        Self(Box::new(Details { code, method: "", reason, from_driver: false }))
    }

    /// An error that `glGetError` gave.
    pub(super) fn driver(code: u32) -> Self {
        let known = ErrorCode::try_from(code).unwrap_or(ErrorCode::InvalidOperation);
        let mut error = Self::new(known, format_args!("the driver raised error {code:#06x}"));
        error.0.from_driver = true;
        error
    }

    pub(super) fn in_method(mut self, method: &'static str) -> Self {
        self.0.method = method;
        self
    }

    /// The code that [`get_error`](super::Context3D::get_error) reports.
    pub fn code(&self) -> ErrorCode {
        self.0.code
    }

    /// The method that failed.
    pub fn method(&self) -> &'static str {
        self.0.method
    }

    /// What was asked, and what is allowed.
    pub fn reason(&self) -> &str {
        &self.0.reason
    }

    /// Whether the call passed validation and the driver raised the error. Only
    /// [`ErrorCode::OutOfMemory`] should ever come that way.
    pub fn is_from_driver(&self) -> bool {
        self.0.from_driver
    }
}

/// The outcome of validation.
pub(super) type Checked<T = ()> = Result<T, CallError>;

/// Makes a [`CallError`] from the name of a code and a format string.
macro_rules! refusal {
    ($code:ident, $($reason:tt)+) => {
        $crate::gles2::CallError::new($crate::gles2::ErrorCode::$code, format_args!($($reason)+))
    };
}

/// Refuses the call unless a condition holds.
macro_rules! require {
    ($condition:expr, $($refusal:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::gles2::error::refusal!($($refusal)+));
        }
    };
}

pub(super) use {refusal, require};

/// Narrows a size or count to GL's signed integer.
pub(super) fn signed(what: &str, value: u32) -> Checked<i32> {
    i32::try_from(value).map_err(|_| refusal!(InvalidValue, "{what} is {value}, over {}", i32::MAX))
}

/// Why a [`Graphics3D`](super::Graphics3D) operation failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The window system could not give a context, or could not show a frame.
    #[error(transparent)]
    Winsys(#[from] mullion_winsys::Error),
    /// An attribute is beyond what the driver can give.
    #[error("{attribute:?} of {asked} was asked for, but the most this driver gives is {maximum}")]
    #[non_exhaustive]
    Attribute {
        /// The attribute.
        attribute: Attribute,
        /// The value that was asked for.
        asked: u32,
        /// The largest value that works.
        maximum: u32,
    },
    /// The driver does not meet the program's [`Requirements`](super::Requirements).
    #[error(transparent)]
    Unsuitable(#[from] VettingReport),
    /// The driver lacks something that is needed.
    #[error("the driver lacks {0}")]
    Unsupported(&'static str),
    /// The drawing core failed.
    #[error(transparent)]
    Core(#[from] crate::Error),
    /// The call does not go with this context or with these objects.
    #[error("{0}")]
    Invalid(&'static str),
    /// A [`Context3D`](super::Context3D) object cannot be used.
    #[error(transparent)]
    Call(#[from] CallError),
    /// The previous swap has not completed.
    #[error("a swap is still pending; dispatch events until it completes")]
    SwapPending,
    /// The context cannot go on.
    #[error(transparent)]
    Fault(#[from] Fault),
}

/// A state that a context does not leave until it is [restored](super::Graphics3D::restore).
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The driver could not allocate storage.
    #[error("the driver is out of memory; restore the context, and use smaller buffers")]
    #[doc(alias = "PP_ERROR_NOMEMORY")]
    OutOfMemory,
    /// The context and all its objects are gone.
    #[error("the context is lost; restore it, and create its objects again")]
    #[doc(alias = "PP_ERROR_CONTEXT_LOST")]
    ContextLost,
}
