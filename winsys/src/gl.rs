//! The few GL functions that this crate calls itself, and what the driver can do with them.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;

pub(crate) use generated::*;

use crate::{Api, Disabled, Error, Result, backend};

#[allow(clippy::all, clippy::undocumented_unsafe_blocks, unsafe_op_in_unsafe_fn, unused)]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/gl.rs"));
}

/// `glGetString`.
///
/// # Safety
///
/// `context` is current.
pub(crate) unsafe fn string(context: &dyn backend::Context, name: types::GLenum) -> String {
    type GetString = unsafe extern "system" fn(types::GLenum) -> *const c_char;
    let address = context.get_proc_address("glGetString");
    // SAFETY: that is the function's type, and it returns null or a C string.
    unsafe {
        let text =
            std::mem::transmute::<*const c_void, Option<GetString>>(address).map(|get| get(name));
        let text = text.filter(|text| !text.is_null()).map(|text| CStr::from_ptr(text));
        text.map(|text| text.to_string_lossy().into_owned()).unwrap_or_default()
    }
}

/// One context's functions. Every method needs that context current, which
/// [`Context::gl`](crate::Context::gl) sees to.
pub(crate) struct Gl {
    pub(crate) call: Gles2,
    /// The longest side of a framebuffer object.
    pub(crate) max_size: u32,
    /// 0 without multisampled renderbuffers and blits.
    pub(crate) max_samples: u32,
    pub(crate) rgb8: bool,
    pub(crate) srgb: bool,
    pub(crate) depth24: bool,
    pub(crate) packed_depth_stencil: bool,
    /// Whether the driver has packed depth and stencil, even if that is switched off.
    pub(crate) packed_as_last_resort: bool,
}

impl Gl {
    /// # Safety
    ///
    /// `context` is current.
    pub(crate) unsafe fn load(context: &dyn backend::Context, disabled: &Disabled) -> Result<Self> {
        let lookup = |name: &str| context.get_proc_address(name);
        // SAFETY: the caller's promise.
        let string = |name| unsafe { string(context, name) };
        let (version, extensions) = (string(VERSION), string(EXTENSIONS));
        let version_3 =
            version.chars().find(char::is_ascii_digit).is_some_and(|major| major >= '3');
        let offered = |name: &str| extensions.split(' ').any(|each| each == name);
        let has = |name: &str| offered(name) && !disabled.hides_extension(name);
        let modern = version_3 && !disabled.contains("extensions");

        let vendor = |vendor: &&str| {
            ["blit", "multisample"].iter().all(|it| has(&format!("GL_{vendor}_framebuffer_{it}")))
        };
        let blit = if modern { Some("") } else { ["ANGLE", "NV", "EXT"].into_iter().find(vendor) };
        let desktop = context.api() == Api::DesktopGl;
        if desktop && !offered("GL_ARB_ES2_compatibility") {
            let reason =
                format!("OpenGL {version} has no ES profile and no GL_ARB_ES2_compatibility");
            return Err(Error::Unsupported(reason));
        }
        let robustness =
            ["EXT", "ARB", "KHR"].into_iter().find(|it| offered(&format!("GL_{it}_robustness")));

        let mut missing = None;
        let call = Gles2::load_with(|name| {
            let suffix = match name {
                "glBlitFramebuffer" | "glRenderbufferStorageMultisample" => blit,
                "glGetGraphicsResetStatus" => robustness,
                _ => {
                    let function = lookup(name);
                    missing = missing.or(function.is_null().then_some(name));
                    return function;
                }
            };
            suffix.map_or(ptr::null(), |suffix| lookup(&format!("{name}{suffix}")))
        });
        if let Some(name) = missing {
            return Err(Error::Unsupported(format!("the driver lacks {name}, a part of ES 2.0")));
        }
        let mut gl = Self {
            call,
            max_size: 0,
            max_samples: 0,
            rgb8: modern || desktop || has("GL_OES_rgb8_rgba8"),
            srgb: modern || has("GL_EXT_sRGB"),
            depth24: modern || desktop || has("GL_OES_depth24"),
            packed_depth_stencil: modern || has("GL_OES_packed_depth_stencil"),
            packed_as_last_resort: version_3 || offered("GL_OES_packed_depth_stencil"),
        };
        let limits = [MAX_RENDERBUFFER_SIZE, MAX_TEXTURE_SIZE, MAX_VIEWPORT_DIMS];
        gl.max_size = limits.map(|limit| gl.integer(limit)).into_iter().min().unwrap_or(0);
        if gl.call.BlitFramebuffer.is_loaded() && gl.call.RenderbufferStorageMultisample.is_loaded()
        {
            gl.max_samples = gl.integer(MAX_SAMPLES);
        }
        Ok(gl)
    }

    /// The first value of a limit or a binding.
    pub(crate) fn integer(&self, name: types::GLenum) -> u32 {
        let mut values = [0; 4];
        // SAFETY: nothing that this crate asks for has more than four values.
        unsafe { self.call.GetIntegerv(name, values.as_mut_ptr()) };
        values[0].max(0).cast_unsigned()
    }

    pub(crate) fn reset_status(&self) -> types::GLenum {
        let loaded = self.call.GetGraphicsResetStatus.is_loaded();
        // SAFETY: an extension string promised the function.
        if loaded { unsafe { self.call.GetGraphicsResetStatus() } } else { NO_ERROR }
    }

    pub(crate) fn flush(&self) {
        // SAFETY: it takes no arguments.
        unsafe { self.call.Flush() }
    }
}
