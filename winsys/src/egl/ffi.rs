//! The generated EGL binding, loaded once for the process.

use std::ffi::{CString, c_void};
use std::ptr;
use std::sync::OnceLock;

pub(super) use generated::{types::*, *};

use crate::library::{Extensions, Library};
use crate::{Error, Result};

#[allow(clippy::all, clippy::undocumented_unsafe_blocks, unsafe_op_in_unsafe_fn, unused)]
#[allow(non_camel_case_types)]
mod generated {
    use std::ffi::{c_long, c_void};

    pub type khronos_utime_nanoseconds_t = u64;
    pub type khronos_uint64_t = u64;
    pub type khronos_ssize_t = c_long;
    pub type EGLint = i32;
    pub type EGLNativeDisplayType = *const c_void;
    pub type EGLNativePixmapType = *const c_void;
    pub type EGLNativeWindowType = *const c_void;
    pub type NativeDisplayType = EGLNativeDisplayType;
    pub type NativePixmapType = EGLNativePixmapType;
    pub type NativeWindowType = EGLNativeWindowType;

    include!(concat!(env!("OUT_DIR"), "/egl.rs"));
}

pub(super) type Int = i32;

/// What to do when EGL loads but finds no driver.
pub(super) const DRIVER_ADVICE: &str = "on Debian or Ubuntu, install libegl-mesa0 and \
    libgl1-mesa-dri, and check __EGL_VENDOR_LIBRARY_FILENAMES";

/// `libEGL`, and the extensions that it has before any display is open.
pub(super) struct Api {
    pub(super) call: Egl,
    pub(super) client: Extensions,
}

// SAFETY: it holds only addresses of functions, which EGL lets any thread call.
unsafe impl Send for Api {}
// SAFETY: as above.
unsafe impl Sync for Api {}

impl Api {
    pub(super) fn get() -> Result<&'static Self> {
        static API: OnceLock<Result<Api>> = OnceLock::new();
        API.get_or_init(Self::load).as_ref().map_err(Clone::clone)
    }

    fn load() -> Result<Self> {
        let library = Library::open("libEGL.so.1", "libegl1")?;
        // Of EGL 1.4, this came last.
        library.symbol("eglGetCurrentContext")?;
        let core = Egl::load_with(|name| library.symbol(name).unwrap_or(ptr::null()));
        let call =
            Egl::load_with(|name| library.symbol(name).unwrap_or_else(|_| lookup(&core, name)));
        // SAFETY: with no display, this gives the client extensions or null.
        let client = unsafe { Extensions::new(call.QueryString(NO_DISPLAY, EXTENSIONS as Int)) };
        Ok(Self { call, client })
    }

    pub(super) fn get_proc_address(&self, name: &str) -> *const c_void {
        lookup(&self.call, name)
    }

    /// Why `call` has just failed.
    pub(super) fn error(&self, call: &'static str) -> Error {
        // SAFETY: it takes no arguments.
        let name = match unsafe { self.call.GetError() }.cast_unsigned() {
            CONTEXT_LOST => return Error::ContextLost,
            NOT_INITIALIZED => "EGL_NOT_INITIALIZED",
            BAD_ACCESS => "EGL_BAD_ACCESS",
            BAD_ALLOC => "EGL_BAD_ALLOC",
            BAD_ATTRIBUTE => "EGL_BAD_ATTRIBUTE",
            BAD_CONFIG => "EGL_BAD_CONFIG",
            BAD_CONTEXT => "EGL_BAD_CONTEXT",
            BAD_CURRENT_SURFACE => "EGL_BAD_CURRENT_SURFACE",
            BAD_DISPLAY => "EGL_BAD_DISPLAY",
            BAD_MATCH => "EGL_BAD_MATCH",
            BAD_NATIVE_PIXMAP => "EGL_BAD_NATIVE_PIXMAP",
            BAD_NATIVE_WINDOW => "EGL_BAD_NATIVE_WINDOW",
            BAD_PARAMETER => "EGL_BAD_PARAMETER",
            BAD_SURFACE => "EGL_BAD_SURFACE",
            _ => "the driver gave no reason",
        };
        Error::platform(call, name)
    }
}

fn lookup(egl: &Egl, name: &str) -> *const c_void {
    // SAFETY: the name is a C string.
    CString::new(name)
        .map_or(ptr::null(), |name| unsafe { egl.GetProcAddress(name.as_ptr()) }.cast())
}

/// An attribute list, with its terminator.
pub(super) fn attributes(pairs: impl IntoIterator<Item = (EGLenum, u32)>) -> Vec<Int> {
    let values = pairs.into_iter().flat_map(<[u32; 2]>::from).chain([NONE]);
    values.map(u32::cast_signed).collect()
}
