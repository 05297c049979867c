//! EGL, loaded once for the process: 1.4 through `khronos-egl`, and the extensions generated.
//!
//! That crate's raw functions are used, since its checked ones panic when a call fails with no
//! error to give, as libglvnd's do when it finds no driver.

use std::ffi::{CString, c_void};
use std::ptr;
use std::sync::OnceLock;

use khronos_egl::api::EGL1_0;
pub(super) use khronos_egl::*;

use crate::library::{Extensions, Library};
use crate::{Error, Result};

/// Declares a module of generated bindings.
macro_rules! generated {
    ($module:ident from $file:literal) => {
        #[allow(clippy::all, clippy::undocumented_unsafe_blocks, unsafe_op_in_unsafe_fn, unused)]
        #[allow(non_camel_case_types)]
        pub(super) mod $module {
            use std::ffi::c_long;

            use khronos_egl::{
                Int as EGLint, NativeDisplayType, NativePixmapType, NativeWindowType,
            };

            pub type khronos_utime_nanoseconds_t = u64;
            pub type khronos_uint64_t = u64;
            pub type khronos_ssize_t = c_long;
            pub type EGLNativeDisplayType = NativeDisplayType;
            pub type EGLNativePixmapType = NativePixmapType;
            pub type EGLNativeWindowType = NativeWindowType;

            include!(concat!(env!("OUT_DIR"), $file));
        }
    };
}

generated!(ext from "/egl.rs");
generated!(sharing from "/egl_sharing.rs");

/// What to do when EGL loads but finds no driver.
pub(super) const DRIVER_ADVICE: &str = "on Debian or Ubuntu, install libegl-mesa0 and \
    libgl1-mesa-dri, and check __EGL_VENDOR_LIBRARY_FILENAMES";

type Core = Dynamic<Library, EGL1_4>;

/// `libEGL`, and the extensions that it has before any display is open.
pub(super) struct Egl {
    pub(super) core: Core,
    pub(super) ext: ext::Egl,
    pub(super) client: Extensions,
}

// SAFETY: it holds only addresses of functions, which EGL lets any thread call.
unsafe impl Send for Egl {}
// SAFETY: as above.
unsafe impl std::marker::Sync for Egl {}

impl Egl {
    pub(super) fn get() -> Result<&'static Self> {
        static EGL: OnceLock<Result<Egl>> = OnceLock::new();
        EGL.get_or_init(Self::load).as_ref().map_err(Clone::clone)
    }

    fn load() -> Result<Self> {
        let (name, package) = ("libEGL.so.1", "libegl1");
        // SAFETY: the library of that name is EGL.
        let core = unsafe { Core::load_required(Library::open(name, package)?) };
        let core =
            core.map_err(|error| Error::Library { name, package, reason: error.to_string() })?;
        let library = core.library();
        let first = ext::Egl::load_with(|name| library.symbol(name).unwrap_or(ptr::null()));
        let ext = ext::Egl::load_with(|name| {
            library.symbol(name).unwrap_or_else(|_| lookup(&first, name))
        });
        // SAFETY: with no display, this gives the client extensions or null.
        let client = unsafe { Extensions::new(core.eglQueryString(NO_DISPLAY, EXTENSIONS)) };
        Ok(Self { core, ext, client })
    }

    /// The address of a function of EGL or of `api`. Before EGL 1.5, only those of extensions need
    /// come from `eglGetProcAddress`, unless the driver has `promised` all.
    pub(super) fn function(&self, name: &str, api: crate::Api, promised: bool) -> *const c_void {
        static GLES: OnceLock<Option<Library>> = OnceLock::new();
        static DESKTOP: OnceLock<Option<Library>> = OnceLock::new();
        let exported = || {
            let library = match api {
                _ if name.starts_with("egl") => Some(self.core.library()),
                crate::Api::Gles => {
                    GLES.get_or_init(|| Library::open("libGLESv2.so.2", "libgles2").ok()).as_ref()
                }
                crate::Api::DesktopGl => {
                    DESKTOP.get_or_init(|| Library::open("libGL.so.1", "libgl1").ok()).as_ref()
                }
            };
            library?.symbol(name).ok()
        };
        let looked_up = || Some(lookup(&self.ext, name)).filter(|it| !it.is_null());
        let found =
            if promised { looked_up().or_else(exported) } else { exported().or_else(looked_up) };
        found.unwrap_or(ptr::null())
    }

    /// Why `call` has just failed.
    pub(super) fn error(&self, call: &'static str) -> Error {
        // SAFETY: it takes no arguments.
        let name = match unsafe { self.core.eglGetError() } {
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

fn lookup(egl: &ext::Egl, name: &str) -> *const c_void {
    // SAFETY: the name is a C string.
    let find = |name: CString| unsafe { egl.GetProcAddress(name.as_ptr()) } as *const c_void;
    CString::new(name).map_or(ptr::null(), find)
}

/// An attribute list, with its terminator.
pub(super) fn attributes(pairs: impl IntoIterator<Item = (Int, Int)>) -> Vec<Int> {
    pairs.into_iter().flat_map(<[Int; 2]>::from).chain([NONE]).collect()
}
