//! The one error type of the drawing core.

mod blend_string;

use std::{io, path::PathBuf};

pub use blend_string::{BlendStringError, BlendStringErrorKind};
use mullion_winsys as winsys;

use crate::feature::Feature;

/// The result of anything in the drawing core that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. A call that fails leaves its objects usable, unless the context is lost.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[doc(alias = "CoglError", alias = "cogl_error_matches")]
#[doc(alias("cogl_bitmap_error_domain", "cogl_texture_error_domain"))]
pub enum Error {
    /// The window system failed or refused.
    #[error(transparent)]
    Winsys(winsys::Error),

    /// An argument makes no sense, or the object is in no state for the call.
    #[error("{0}")]
    Invalid(String),

    /// A request is larger than the driver or [`limits`](crate::limits) allows.
    #[error("{}{what} is {asked}, but the limit is {limit}", lead(place))]
    #[non_exhaustive]
    TooLarge {
        /// What was measured.
        what: &'static str,
        /// The value asked for.
        asked: u64,
        /// The largest value allowed.
        limit: u64,
        /// For GLSL, the snippet and the line at which the limit was passed, as `name:line`.
        /// Measuring stops there, so the whole may be larger than `asked`.
        place: Option<String>,
    },

    /// An access reaches outside a buffer, bitmap, texture or framebuffer.
    #[error("{0}")]
    OutOfBounds(String),

    /// The driver lacks a feature, or `MULLION_DISABLE` hides it.
    #[error("{what} is unsupported: it needs {feature:?}, which this driver does not offer")]
    #[non_exhaustive]
    Unsupported {
        /// What was attempted.
        what: &'static str,
        /// What to check with [`Context::has_feature`](crate::Context::has_feature).
        feature: Feature,
    },

    /// An object was used with a context other than the one that made it.
    #[error("the {0} belongs to another context; create it again on this one")]
    WrongContext(&'static str),

    /// A blend string does not parse.
    #[error(transparent)]
    BlendString(#[from] BlendStringError),

    /// A pipeline's shaders do not compile or link. The log names the lines of its snippets.
    #[error("the pipeline's shaders do not build:\n{0}")]
    Shader(String),

    /// A file cannot be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },

    /// A file is no image in a format that is known.
    #[error("{}: not a PNG or JPEG image, nor WebP, GIF, BMP or TIFF", .0.display())]
    UnknownImageType(PathBuf),

    /// An image file is damaged, or too large to decode.
    #[error("{}: {reason}", path.display())]
    #[non_exhaustive]
    BadImage {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },

    /// There is no memory left, in the process or on the GPU. Smaller requests may still work.
    #[error("out of memory for {0}")]
    OutOfMemory(&'static str),

    /// The GPU was reset. Every object of this context is void; create a new one.
    #[error("the GL context was lost; create a new context and its resources")]
    ContextLost,

    /// The driver did something that it should not have.
    #[error("the GL driver failed: {0}")]
    Driver(String),
}

const NOT_FINITE: &str = " is NaN or infinite";

fn lead(place: &Option<String>) -> String {
    place.as_ref().map(|place| format!("{place}: ")).unwrap_or_default()
}

impl Error {
    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::Invalid(message.into())
    }

    #[cold]
    pub(crate) fn not_finite(what: &str) -> Self {
        Self::Invalid(format!("{what}{NOT_FINITE}"))
    }

    /// Whether it is the [`Error::Invalid`] of a draw or a clip with NaN or infinity in its
    /// coordinates or matrices, as a layout makes for something that has no size yet.
    pub fn is_not_finite(&self) -> bool {
        matches!(self, Self::Invalid(message) if message.ends_with(NOT_FINITE))
    }
}

impl From<winsys::Error> for Error {
    /// A lost context is [`Error::ContextLost`], whichever layer notices it.
    fn from(error: winsys::Error) -> Self {
        match error {
            winsys::Error::ContextLost => Self::ContextLost,
            error => Self::Winsys(error),
        }
    }
}

/// Refuses a value above its limit.
pub(crate) fn at_most(
    what: &'static str,
    asked: impl TryInto<u64>,
    limit: impl TryInto<u64>,
) -> Result<()> {
    let (asked, limit) = (asked.try_into().unwrap_or(u64::MAX), limit.try_into().unwrap_or(0));
    if asked > limit { Err(Error::TooLarge { what, asked, limit, place: None }) } else { Ok(()) }
}

/// Zeroed memory, or an error in place of the allocator's abort.
pub(crate) fn zeroed(what: &'static str, length: usize) -> Result<Vec<u8>> {
    bytemuck::try_zeroed_vec(length).map_err(|()| Error::OutOfMemory(what))
}
