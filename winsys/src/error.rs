//! What can go wrong, each with its cause.

use std::fmt::Display;

use crate::Mismatch;

/// The result of a window-system call.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a window-system call failed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No backend has the name that was asked for.
    #[error("unknown backend `{name}`; the valid ones are {}", valid.join(", "))]
    #[non_exhaustive]
    UnknownBackend {
        /// The name asked for.
        name: String,
        /// The backends built in or registered.
        valid: Vec<String>,
    },
    /// Every backend that was tried failed.
    #[error("no backend works:{}", list(failures))]
    #[non_exhaustive]
    NoBackend {
        /// Each backend's name and reason, in the order tried.
        failures: Vec<(String, Error)>,
    },
    /// A system library is missing or too old.
    #[error("cannot load {name} ({reason}); on Debian or Ubuntu, install {package}")]
    Library {
        /// The library's file name.
        name: &'static str,
        /// The Debian package that holds it.
        package: &'static str,
        /// What the loader said.
        reason: String,
    },
    /// The server, device or driver that a backend needs is not there.
    #[error("{0}")]
    Unavailable(String),
    /// No config meets the request.
    #[error(transparent)]
    NoConfig(#[from] Mismatch),
    /// The config is not one of this renderer's (`GLXBadFBConfig`).
    #[error("config {id} is not one of this renderer's; take one from Renderer::configs")]
    BadConfig {
        /// The config's id.
        id: u32,
    },
    /// Two things that are valid alone do not go together (`BadMatch`).
    #[error("{0}")]
    BadMatch(String),
    /// A surface is too small or too large.
    #[error("cannot make a {width}x{height} {what}: each side must be from {min} to {max} pixels")]
    BadSize {
        /// The kind of surface.
        what: &'static str,
        /// The width asked for.
        width: u32,
        /// The height asked for.
        height: u32,
        /// The shortest side allowed.
        min: u32,
        /// The longest side allowed.
        max: u32,
    },
    /// There is not enough memory for a surface (`BadAlloc`).
    #[error("not enough memory for a {width}x{height} surface; ask for a smaller one")]
    BadAlloc {
        /// The width asked for.
        width: u32,
        /// The height asked for.
        height: u32,
    },
    /// The backend or driver does not offer this.
    #[error("{0}")]
    Unsupported(String),
    /// The GPU was reset, and the context is of no more use.
    #[error("the GL context was lost; create a new one")]
    ContextLost,
    /// The X server, the compositor or the DRM device is gone.
    #[error("lost the connection to {0}")]
    Disconnected(String),
    /// The object was made before a `fork`, and this is the child.
    #[error("GL was set up before this process forked and would hang here; fork first, or exec")]
    Forked,
    /// Another thread has called `exit`, and the driver may have been shut down.
    #[error("the process is exiting; join the threads that draw before it does")]
    Exiting,
    /// A platform call failed for another reason.
    #[error("{call} failed: {reason}")]
    Platform {
        /// The call.
        call: &'static str,
        /// What the platform said.
        reason: String,
    },
}

impl Error {
    /// An [`Error::Platform`], for backends to return.
    pub fn platform(call: &'static str, reason: impl Display) -> Self {
        Self::Platform { call, reason: reason.to_string() }
    }

    pub(crate) fn unsupported(what: &str) -> Self {
        Self::Unsupported(format!("this backend has no {what}"))
    }
}

fn list(failures: &[(String, Error)]) -> String {
    if failures.is_empty() {
        return " none that is built in meets the constraints".to_owned();
    }
    failures.iter().map(|(name, error)| format!("\n  {name}: {error}")).collect()
}
