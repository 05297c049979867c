//! Why a context or its drawing buffer failed.

use super::{attributes::Attribute, call_error::CallError, report::VettingReport};

/// Why a [`Graphics3D`](crate::gles2::Graphics3D) operation failed.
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
    /// The driver does not meet the program's [`Requirements`](crate::gles2::Requirements).
    #[error(transparent)]
    Unsuitable(#[from] VettingReport),
    /// The driver lacks something that is needed.
    #[error("the driver lacks {0}")]
    Unsupported(&'static str),
    /// The drawing core failed.
    #[error(transparent)]
    Core(#[from] crate::error::Error),
    /// The call does not go with this context or with these objects.
    #[error("{0}")]
    Invalid(&'static str),
    /// A [`Context3D`](crate::gles2::Context3D) object cannot be used.
    #[error(transparent)]
    Call(#[from] CallError),
    /// The previous swap has not completed.
    #[error("a swap is still pending; dispatch events until it completes")]
    SwapPending,
    /// The context cannot go on.
    #[error(transparent)]
    Fault(#[from] Fault),
}

/// A state that a context does not leave until it is [restored](crate::gles2::Graphics3D::restore).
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
