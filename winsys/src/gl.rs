//! The few GL functions that this crate calls itself, and what the driver can do with them.

use std::ffi::{c_char, c_void};
use std::ptr;

pub(crate) use generated::*;

use crate::text::text;
use crate::{Api, Disabled, Error, Profile, Result, Version, backend};

#[allow(clippy::all, clippy::undocumented_unsafe_blocks, unsafe_op_in_unsafe_fn, unused)]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/gl.rs"));
}

type SetRectangle = unsafe fn(&Gles2, i32, i32, i32, i32);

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
        let get = std::mem::transmute::<*const c_void, Option<GetString>>(address);
        text(get.map_or(ptr::null(), |get| get(name))).unwrap_or_default()
    }
}

/// A context's version, whether it is a debug context, and its extensions.
///
/// # Safety
///
/// `context` is current.
unsafe fn describe(context: &dyn backend::Context) -> (Version, bool, String) {
    const CONTEXT_PROFILE_MASK: types::GLenum = 0x9126;
    const CORE_PROFILE_BIT: u32 = 1;
    let only = ["glGetIntegerv", "glGetStringi"];
    let gl = Gles2::load_with(|name| {
        if only.contains(&name) { context.get_proc_address(name) } else { ptr::null() }
    });
    // SAFETY: the caller's promise. Each question is put only to the versions that know it, and its
    // answer is one number, or null or a C string.
    unsafe {
        let integer = |name| {
            let mut value = 0;
            gl.GetIntegerv.is_loaded().then(|| gl.GetIntegerv(name, &mut value));
            value.cast_unsigned()
        };
        let mut version = Version::parse(&string(context, VERSION)).unwrap_or(Version::ES2);
        let is_desktop_3 = version.profile != Profile::Es && version.major >= 3;
        if is_desktop_3
            && version.is_at_least(3, 2)
            && integer(CONTEXT_PROFILE_MASK) & CORE_PROFILE_BIT != 0
        {
            version.profile = Profile::Core;
        }
        // A core profile has no single string of them.
        let extensions = match is_desktop_3 && gl.GetStringi.is_loaded() {
            true => {
                let names = (0..integer(NUM_EXTENSIONS))
                    .filter_map(|index| text(gl.GetStringi(EXTENSIONS, index).cast()));
                names.collect::<Vec<_>>().join(" ")
            }
            false => string(context, EXTENSIONS),
        };
        let is_debug = match is_desktop_3 || version.is_at_least(3, 2) {
            true => integer(CONTEXT_FLAGS) & CONTEXT_FLAG_DEBUG_BIT != 0,
            // Its output starts on in a debug context, and off in any other.
            false => {
                extensions.split(' ').any(|it| it == "GL_KHR_debug") && integer(DEBUG_OUTPUT) != 0
            }
        };
        (version, is_debug, extensions)
    }
}

/// One context's functions. Every method needs that context current, which
/// [`Context::gl`](crate::Context::gl) sees to.
pub(crate) struct Gl {
    pub(crate) call: Gles2,
    pub(crate) version: Version,
    pub(crate) is_debug: bool,
    /// Whether it runs ES 2.0's shaders and has all of its functions.
    pub(crate) runs_es2: bool,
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
        let (version, is_debug, extensions) = unsafe { describe(context) };
        let version_3 = version.major >= 3;
        let offered = |name: &str| extensions.split(' ').any(|each| each == name);
        let has = |name: &str| offered(name) && !disabled.hides_extension(name);
        let modern = version_3 && !disabled.contains("extensions");

        let vendor = |vendor: &&str| {
            ["blit", "multisample"].iter().all(|it| has(&format!("GL_{vendor}_framebuffer_{it}")))
        };
        let blit = if modern { Some("") } else { ["ANGLE", "NV", "EXT"].into_iter().find(vendor) };
        let desktop = context.api() == Api::DesktopGl;
        if desktop && !version_3 && !offered("GL_ARB_framebuffer_object") {
            return Err(Error::Unsupported(format!("{version} has no GL_ARB_framebuffer_object")));
        }
        let robustness =
            ["EXT", "ARB", "KHR"].into_iter().find(|it| offered(&format!("GL_{it}_robustness")));

        let mut missing = None;
        let call = Gles2::load_with(|name| {
            let suffix = match name {
                "glBlitFramebuffer" | "glRenderbufferStorageMultisample" => blit,
                "glGetGraphicsResetStatus" => robustness,
                "glGetStringi" => None,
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
            version,
            is_debug,
            runs_es2: !desktop || offered("GL_ARB_ES2_compatibility"),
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

    fn integers(&self, name: types::GLenum) -> [i32; 4] {
        let mut values = [0; 4];
        // SAFETY: nothing that this crate asks for has more than four values.
        unsafe { self.call.GetIntegerv(name, values.as_mut_ptr()) };
        values
    }

    /// The first value of a limit or a binding.
    pub(crate) fn integer(&self, name: types::GLenum) -> u32 {
        self.integers(name)[0].max(0).cast_unsigned()
    }

    /// Gives the viewport and the scissor box `size`, if they are still a square of side `initial`.
    pub(crate) fn cover(&self, initial: i32, (width, height): (u32, u32)) {
        for (name, set) in
            [(VIEWPORT, Gles2::Viewport as SetRectangle), (SCISSOR_BOX, Gles2::Scissor)]
        {
            if self.integers(name) == [0, 0, initial, initial] {
                // SAFETY: it takes no pointer.
                unsafe { set(&self.call, 0, 0, width.cast_signed(), height.cast_signed()) };
            }
        }
    }

    /// Has desktop GL encode colours for an sRGB surface, or not.
    pub(crate) fn set_encoding(&self, encodes: bool) {
        const FRAMEBUFFER_SRGB: types::GLenum = 0x8db9;
        // SAFETY: they take no pointer.
        unsafe {
            if encodes {
                self.call.Enable(FRAMEBUFFER_SRGB)
            } else {
                self.call.Disable(FRAMEBUFFER_SRGB)
            }
        }
    }

    /// Sets all of the window's alpha to 1, and leaves GL's state as it was.
    pub(crate) fn make_opaque(&self) {
        let (gl, is_3) = (&self.call, self.version.major >= 3);
        // Where a framebuffer can be bound for reading alone, that binding has to stay.
        let target = if is_3 || self.max_samples > 0 { DRAW_FRAMEBUFFER } else { FRAMEBUFFER };
        let (framebuffer, mut colour) = (self.integer(FRAMEBUFFER_BINDING), [0.0; 4]);
        let mask = self.integers(COLOR_WRITEMASK).map(|it| u8::from(it != 0));
        // SAFETY: a colour has four values, and no other call takes a pointer.
        unsafe {
            gl.GetFloatv(COLOR_CLEAR_VALUE, colour.as_mut_ptr());
            let hindrances = [Some(SCISSOR_TEST), is_3.then_some(RASTERIZER_DISCARD)]
                .map(|it| it.filter(|&it| gl.IsEnabled(it) != 0));
            let set = |framebuffer, [r, g, b, a]: [u8; 4], [red, green, blue, alpha]: [f32; 4]| {
                gl.BindFramebuffer(target, framebuffer);
                gl.ColorMask(r, g, b, a);
                gl.ClearColor(red, green, blue, alpha);
            };
            hindrances.into_iter().flatten().for_each(|it| gl.Disable(it));
            set(0, [0, 0, 0, 1], [1.0; 4]);
            gl.Clear(COLOR_BUFFER_BIT);
            set(framebuffer, mask, colour);
            hindrances.into_iter().flatten().for_each(|it| gl.Enable(it));
        }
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
