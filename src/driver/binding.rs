//! The generated GL ES 2.0 binding, and how it is loaded for one context.

use std::ffi::{CStr, c_void};

use mullion_winsys::Disabled;

use super::caps::{Caps, Identity};

#[allow(clippy::all, clippy::undocumented_unsafe_blocks, unsafe_op_in_unsafe_fn, unused)]
pub(crate) mod gl {
    include!(concat!(env!("OUT_DIR"), "/gl.rs"));
}

pub(crate) use gl::Gles2 as Gl;

/// The suffixes of the optional functions that `build.rs` generates.
const VENDOR_SUFFIXES: [&str; 5] = ["ANGLE", "APPLE", "EXT", "NV", "OES"];

/// Loads the binding of the current context, or names the ES 2.0 function that the driver lacks.
///
/// `GetProcAddress` answers for names that do not exist, so an optional function is loaded only
/// when the version or an extension string promises it. Call it only if [`Caps::has`] its feature.
///
/// # Safety
///
/// A context is current, and `lookup` gives that context's functions.
pub(crate) unsafe fn load(
    lookup: &dyn Fn(&str) -> *const c_void,
    disabled: &Disabled,
) -> Result<(Gl, Caps), &'static str> {
    let first = Gl::load_with(|name| match name {
        "glGetString" | "glGetIntegerv" => lookup(name),
        _ => std::ptr::null(),
    });
    if !first.GetString.is_loaded() || !first.GetIntegerv.is_loaded() {
        return Err("glGetString");
    }
    let string = |name| {
        // SAFETY: the context is current, and GL returns null or a static C string.
        unsafe {
            let text = first.GetString(name);
            match text.is_null() {
                true => String::new(),
                false => CStr::from_ptr(text.cast()).to_string_lossy().into_owned(),
            }
        }
    };
    let integer = |name| {
        let mut values = [0; 4];
        // SAFETY: the context is current, and no limit has more than four values.
        unsafe { first.GetIntegerv(name, values.as_mut_ptr()) };
        u32::try_from(values[0]).unwrap_or(0)
    };
    let identity = Identity {
        vendor: string(gl::VENDOR),
        renderer: string(gl::RENDERER),
        version: string(gl::VERSION),
        glsl_version: string(gl::SHADING_LANGUAGE_VERSION),
    };
    let caps = Caps::new(identity, &string(gl::EXTENSIONS), &integer, disabled);

    let mut missing = None;
    let binding = Gl::load_with(|name| {
        match VENDOR_SUFFIXES.iter().find_map(|suffix| name.strip_suffix(suffix)) {
            Some(stem) => {
                caps.function_name(name, stem).map_or(std::ptr::null(), |real| lookup(&real))
            }
            None => {
                let function = lookup(name);
                if function.is_null() {
                    missing.get_or_insert(name);
                }
                function
            }
        }
    });
    missing.map_or(Ok((binding, caps)), Err)
}
