//! Failures, and how C hears of them: as a warning, or as a `GError`.

use std::{
    ffi::{CStr, CString},
    fmt,
    panic::{AssertUnwindSafe, catch_unwind},
    ptr::NonNull,
};

use mullion::{BlendStringErrorKind, Error, winsys};

use super::glib::{self, GError};
use crate::enums::{
    CoglBitmapError, CoglBlendStringError, CoglGLES2ContextError, CoglRendererError,
    CoglSystemError, CoglTextureError,
};

pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// Why an entry point failed. It is boxed so that a `Result` fits in registers.
pub struct Failure(Box<Cause>);

enum Cause {
    /// The caller broke the contract. That is a warning even where there is a `CoglError`.
    Misuse(String),
    /// Cogl does nothing in such a call, and says nothing.
    Ignored,
    Core(Error),
    Coded(Domain, u32, String),
}

/// A domain of `CoglError`s.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Domain {
    System,
    Winsys,
    Renderer,
    Bitmap,
    BlendString,
    Buffer,
    Texture,
    Pixmap,
    Framebuffer,
    Gles2,
}

impl Domain {
    fn quark(self) -> u32 {
        let name = match self {
            Self::System => c"cogl-system-error-quark",
            Self::Winsys => c"cogl-winsys-error-quark",
            Self::Renderer => c"cogl-renderer-error-quark",
            Self::Bitmap => c"cogl-bitmap-error-quark",
            Self::BlendString => c"cogl-blend-string-error-quark",
            Self::Buffer => c"cogl-buffer-error-quark",
            Self::Texture => c"cogl-texture-error-quark",
            Self::Pixmap => c"cogl-texture-pixmap-error-quark",
            Self::Framebuffer => c"cogl-framebuffer-error-quark",
            Self::Gles2 => c"cogl-gles2-context-error-quark",
        };
        // SAFETY: the string is static.
        unsafe { glib::g_quark_from_static_string(name.as_ptr()) }
    }

    /// The domain and code of `error`, in a function whose errors are mostly of this domain.
    fn classify(self, error: &Error) -> (Self, u32) {
        match (error, self) {
            (Error::OutOfMemory(_), _) => (Self::System, CoglSystemError::NO_MEMORY.0),
            (Error::Unsupported { .. } | Error::Winsys(winsys::Error::Unsupported(_)), _) => {
                (Self::System, CoglSystemError::UNSUPPORTED.0)
            }
            (Error::BlendString(error), _) => {
                let code = match error.kind() {
                    BlendStringErrorKind::Statement => CoglBlendStringError::PARSE_ERROR,
                    BlendStringErrorKind::Argument => CoglBlendStringError::ARGUMENT_PARSE_ERROR,
                    _ => CoglBlendStringError::INVALID_ERROR,
                };
                (Self::BlendString, code.0)
            }
            (Error::Io { .. }, _) => (Self::Bitmap, CoglBitmapError::FAILED.0),
            (Error::UnknownImageType(_), _) => (Self::Bitmap, CoglBitmapError::UNKNOWN_TYPE.0),
            (Error::BadImage { .. }, _) => (Self::Bitmap, CoglBitmapError::CORRUPT_IMAGE.0),
            (Error::Winsys(winsys::Error::UnknownBackend { .. }), _) => {
                (Self::Renderer, CoglRendererError::BAD_CONSTRAINT.0)
            }
            (Error::TooLarge { .. }, Self::Texture) => (self, CoglTextureError::SIZE.0),
            (_, Self::Texture) => (self, CoglTextureError::BAD_PARAMETER.0),
            (_, Self::Gles2) => (self, CoglGLES2ContextError::DRIVER.0),
            _ => (self, 0),
        }
    }
}

/// The failure of a call that breaks its contract.
#[cold]
pub fn misuse(message: impl Into<String>) -> Failure {
    Failure(Box::new(Cause::Misuse(message.into())))
}

#[cold]
pub fn ignored() -> Failure {
    Failure(Box::new(Cause::Ignored))
}

#[cold]
pub fn null() -> Failure {
    misuse("is NULL")
}

impl Failure {
    pub fn new(domain: Domain, code: u32, message: impl Into<String>) -> Self {
        Self(Box::new(Cause::Coded(domain, code, message.into())))
    }

    pub fn unsupported(message: impl Into<String>) -> Self {
        Self::new(Domain::System, CoglSystemError::UNSUPPORTED.0, message)
    }

    /// Fixes the domain, whichever function reports it.
    pub fn in_domain(self, domain: Domain) -> Self {
        let Cause::Core(error) = &*self.0 else { return self };
        let (domain, code) = domain.classify(error);
        Self::new(domain, code, error.to_string())
    }

    #[cold]
    pub fn in_argument(self, name: &str) -> Self {
        if matches!(*self.0, Cause::Ignored) { self } else { misuse(format!("`{name}` {self}")) }
    }

    /// Stores an error at `place`, or by Cogl's contract ends the process if that is null. Misuse
    /// is given back, to be warned of.
    ///
    /// # Safety
    ///
    /// `place` is null, or points to an initialised `GError *`.
    #[cold]
    pub unsafe fn throw(
        self,
        function: &str,
        domain: Domain,
        place: *mut *mut GError,
    ) -> Option<Self> {
        let failure = self.in_domain(domain);
        let Cause::Coded(domain, code, message) = &*failure.0 else { return Some(failure) };
        if place.is_null() {
            log(glib::LOG_LEVEL_ERROR, &format!("{function}: {message}"));
        } else {
            let message = c_string(message);
            // SAFETY: the message is a C string, and the caller vouches for `place`.
            unsafe {
                let error = glib::g_error_new_literal(domain.quark(), *code as _, message.as_ptr());
                glib::g_propagate_error(place, error);
            }
        }
        None
    }
}

impl<E: Into<Error>> From<E> for Failure {
    #[cold]
    fn from(error: E) -> Self {
        Self(Box::new(Cause::Core(error.into())))
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.0 {
            Cause::Misuse(message) | Cause::Coded(_, _, message) => f.write_str(message),
            Cause::Ignored => Ok(()),
            Cause::Core(error) => error.fmt(f),
        }
    }
}

/// Runs `work`, and turns a panic into a failure, so that it never reaches C.
#[inline(always)]
pub fn catch<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(misuse("Mullion has a bug")))
}

#[cold]
pub fn report(function: &str, failure: Option<Failure>) {
    if let Some(failure) = failure.filter(|it| !matches!(*it.0, Cause::Ignored)) {
        warn(function, &failure);
        if let Cause::Core(Error::Winsys(winsys::Error::Disconnected(_))) = *failure.0 {
            crate::winsys::xlib::let_xlib_notice_loss();
        }
    }
}

/// Gives a GLib warning in the domain `Cogl`.
pub fn warn(function: &str, message: impl fmt::Display) {
    log(glib::LOG_LEVEL_WARNING, &format!("{function}: {message}"));
}

fn log(level: i32, message: &str) {
    let (domain, format): (&CStr, &CStr) = (c"Cogl", c"%s");
    // SAFETY: the format takes one C string.
    unsafe { glib::g_log(domain.as_ptr(), level, format.as_ptr(), c_string(message).as_ptr()) }
}

pub fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

macro_rules! quarks {
    ($($function:ident = $domain:ident),*) => {
        entry!($(fn $function() -> u32 { Domain::$domain.quark() })*);
    };
}

quarks! {
    _cogl_system_error_quark = System,
    _cogl_buffer_error_domain = Buffer,
    _cogl_gles2_context_error_quark = Gles2,
    cogl_renderer_error_quark = Renderer,
    cogl_bitmap_error_quark = Bitmap,
    cogl_blend_string_error_quark = BlendString,
    cogl_texture_error_quark = Texture,
    cogl_texture_pixmap_x11_error_quark = Pixmap,
    cogl_framebuffer_error_quark = Framebuffer
}

entry!(
    fn cogl_error_free(error: NonNull<GError>) {
        // SAFETY: the caller gives up an error.
        unsafe { glib::g_error_free(error.as_ptr()) }
    }

    fn cogl_error_copy(error: NonNull<GError>) -> *mut GError {
        // SAFETY: the caller passes an error.
        unsafe { glib::g_error_copy(error.as_ptr()) }
    }

    fn cogl_error_matches(error: *mut GError, domain: u32, code: i32) -> bool {
        // SAFETY: the caller passes null or an error.
        unsafe { error.as_ref() }.is_some_and(|error| (error.domain, error.code) == (domain, code))
    }
);
