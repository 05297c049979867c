//! Why a call was refused.

use std::fmt;

use super::gl_enums::gl_enums;
use crate::driver::binding::gl;

gl_enums! {
    /// The class of a refused call.
    ErrorCode {
        InvalidEnum = INVALID_ENUM,
        InvalidValue = INVALID_VALUE,
        InvalidOperation = INVALID_OPERATION,
        OutOfMemory = OUT_OF_MEMORY,
        InvalidFramebufferOperation = INVALID_FRAMEBUFFER_OPERATION,
        ContextLost = CONTEXT_LOST_WEBGL(0x9242),
    }
}

/// A refused [`Context3D`](crate::gles2::Context3D) call: GL's error code, and the reason in words.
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
    /// An error of a binding's own, for [`record_error`](crate::gles2::Context3D::record_error).
    #[cold]
    pub fn new(code: ErrorCode, reason: impl fmt::Display) -> Self {
        let reason = reason.to_string();
        Self(Box::new(Details { code, method: "", reason, from_driver: false }))
    }

    /// An error that `glGetError` gave.
    pub(crate) fn driver(code: u32) -> Self {
        let known = ErrorCode::try_from(code).unwrap_or(ErrorCode::InvalidOperation);
        let mut error = Self::new(known, format_args!("the driver raised error {code:#06x}"));
        error.0.from_driver = true;
        error
    }

    pub(crate) fn in_method(mut self, method: &'static str) -> Self {
        self.0.method = method;
        self
    }

    /// The code that [`get_error`](crate::gles2::Context3D::get_error) reports.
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
pub(crate) type Checked<T = ()> = Result<T, CallError>;

/// Makes a [`CallError`] from the name of a code and a format string.
macro_rules! refusal {
    ($code:ident, $($reason:tt)+) => {
        $crate::gles2::types::call_error::CallError::new($crate::gles2::types::call_error::ErrorCode::$code, format_args!($($reason)+))
    };
}

/// Refuses the call unless a condition holds.
macro_rules! require {
    ($condition:expr, $($refusal:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::gles2::types::call_error::refusal!($($refusal)+));
        }
    };
}

pub(crate) use {refusal, require};

/// Narrows a size or count to GL's signed integer.
pub(crate) fn signed(what: &str, value: u32) -> Checked<i32> {
    i32::try_from(value).map_err(|_| refusal!(InvalidValue, "{what} is {value}, over {}", i32::MAX))
}
