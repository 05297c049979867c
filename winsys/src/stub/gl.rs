//! An ES 2.0 that does nothing, but answers as a driver would when all is well.
//!
//! `build.rs` generates a function that returns zero for every name. Here are the exceptions. As
//! with any GL, the caller vouches for the pointers that it passes.

use std::cell::Cell;
use std::ffi::c_void;

use crate::gl::types::{self, GLchar, GLenum, GLint, GLsizei, GLuint};
use crate::gl::{self as consts};

pub(super) const MAX_SIZE: GLint = 16384;

thread_local! {
    static LAST_NAME: Cell<GLuint> = const { Cell::new(0) };
    static LAST_WIDTH: Cell<GLsizei> = const { Cell::new(0) };
    static PACK_ALIGNMENT: Cell<usize> = const { Cell::new(4) };
}

pub(super) fn lookup(name: &str) -> *const c_void {
    match name {
        "glGetString" => get_string as _,
        "glGetIntegerv" => get::<GLint> as _,
        "glGetFloatv" => get::<f32> as _,
        "glGetBooleanv" => get::<u8> as _,
        "glGenBuffers" | "glGenFramebuffers" | "glGenRenderbuffers" | "glGenTextures" => {
            generate as _
        }
        "glCreateProgram" => new_name as _,
        "glCreateShader" => create_shader as _,
        "glGetShaderiv" | "glGetProgramiv" => get_status as _,
        "glGetShaderInfoLog" | "glGetProgramInfoLog" | "glGetShaderSource" => get_text as _,
        "glGetShaderPrecisionFormat" => get_precision as _,
        "glCheckFramebufferStatus" => check_framebuffer_status as _,
        "glRenderbufferStorage" => store as _,
        "glGetRenderbufferParameteriv" => get_stored as _,
        "glPixelStorei" => pixel_store as _,
        "glReadPixels" => read_pixels as _,
        _ => include!(concat!(env!("OUT_DIR"), "/stub.rs")),
    }
}

extern "system" fn get_string(name: GLenum) -> *const u8 {
    let text = match name {
        consts::VENDOR => c"Mullion",
        consts::RENDERER => c"stub",
        consts::VERSION => c"OpenGL ES 2.0 Mullion stub",
        consts::SHADING_LANGUAGE_VERSION => c"OpenGL ES GLSL ES 1.00",
        _ => c"",
    };
    text.as_ptr().cast()
}

/// A type that `glGet*` can answer in.
trait Answer {
    fn new(value: GLint) -> Self;
}

impl Answer for GLint {
    fn new(value: GLint) -> Self {
        value
    }
}

impl Answer for f32 {
    fn new(value: GLint) -> Self {
        value as f32
    }
}

impl Answer for u8 {
    fn new(value: GLint) -> Self {
        (value != 0).into()
    }
}

unsafe extern "system" fn get<T: Answer>(name: GLenum, out: *mut T) {
    use consts::*;
    let values: &[GLint] = match name {
        MAX_TEXTURE_SIZE | MAX_CUBE_MAP_TEXTURE_SIZE | MAX_RENDERBUFFER_SIZE => &[MAX_SIZE],
        MAX_VIEWPORT_DIMS => &[MAX_SIZE, MAX_SIZE],
        MAX_VERTEX_ATTRIBS | MAX_VARYING_VECTORS => &[16],
        MAX_TEXTURE_IMAGE_UNITS | MAX_VERTEX_TEXTURE_IMAGE_UNITS => &[16],
        MAX_COMBINED_TEXTURE_IMAGE_UNITS => &[32],
        MAX_VERTEX_UNIFORM_VECTORS | MAX_FRAGMENT_UNIFORM_VECTORS => &[1024],
        ALIASED_POINT_SIZE_RANGE | ALIASED_LINE_WIDTH_RANGE => &[1, 255],
        RED_BITS | GREEN_BITS | BLUE_BITS | ALPHA_BITS | STENCIL_BITS | SUBPIXEL_BITS => &[8],
        DEPTH_BITS => &[24],
        SHADER_COMPILER => &[1],
        IMPLEMENTATION_COLOR_READ_FORMAT => &[RGBA as GLint],
        IMPLEMENTATION_COLOR_READ_TYPE => &[UNSIGNED_BYTE as GLint],
        COMPRESSED_TEXTURE_FORMATS | SHADER_BINARY_FORMATS => &[],
        _ => &[0],
    };
    for (index, &value) in values.iter().enumerate() {
        // SAFETY: the caller has room for as many values as the name has.
        unsafe { out.add(index).write(T::new(value)) };
    }
}

extern "system" fn new_name() -> GLuint {
    LAST_NAME.set(LAST_NAME.get() % GLuint::MAX + 1);
    LAST_NAME.get()
}

extern "system" fn create_shader(_: GLenum) -> GLuint {
    new_name()
}

unsafe extern "system" fn generate(count: GLsizei, names: *mut GLuint) {
    for index in 0..count.try_into().unwrap_or(0) {
        // SAFETY: the caller has room for `count` names.
        unsafe { names.add(index).write(new_name()) };
    }
}

unsafe extern "system" fn get_status(_: GLuint, name: GLenum, out: *mut GLint) {
    let good =
        matches!(name, consts::COMPILE_STATUS | consts::LINK_STATUS | consts::VALIDATE_STATUS);
    // SAFETY: the caller has room for one value.
    unsafe { out.write(good.into()) };
}

unsafe extern "system" fn get_text(
    _: GLuint,
    room: GLsizei,
    length: *mut GLsizei,
    text: *mut GLchar,
) {
    // SAFETY: `length` is null or valid, and `text` has `room` bytes.
    unsafe {
        if !length.is_null() {
            length.write(0);
        }
        if room > 0 {
            text.write(0);
        }
    }
}

unsafe extern "system" fn get_precision(_: GLenum, _: GLenum, range: *mut GLint, bits: *mut GLint) {
    // SAFETY: the caller has room for two values and for one. These are those of an `f32`.
    unsafe {
        range.cast::<[GLint; 2]>().write([127, 127]);
        bits.write(23);
    }
}

extern "system" fn check_framebuffer_status(_: GLenum) -> GLenum {
    consts::FRAMEBUFFER_COMPLETE
}

extern "system" fn store(_: GLenum, _format: GLenum, width: GLsizei, _height: GLsizei) {
    LAST_WIDTH.set(width);
}

/// A width of 0 is how some drivers say that they had no memory.
unsafe extern "system" fn get_stored(_: GLenum, name: GLenum, out: *mut GLint) {
    // SAFETY: the caller has room for one value.
    unsafe { out.write(if name == consts::RENDERBUFFER_WIDTH { LAST_WIDTH.get() } else { 0 }) };
}

extern "system" fn pixel_store(name: GLenum, value: GLint) {
    if name == consts::PACK_ALIGNMENT && matches!(value, 1 | 2 | 4 | 8) {
        PACK_ALIGNMENT.set(value as usize);
    }
}

unsafe extern "system" fn read_pixels(
    _x: GLint,
    _y: GLint,
    width: GLsizei,
    height: GLsizei,
    format: GLenum,
    kind: GLenum,
    pixels: *mut c_void,
) {
    let (Ok(width), Ok(height)) = (usize::try_from(width), usize::try_from(height)) else { return };
    if (format, kind) == (consts::RGBA, consts::UNSIGNED_BYTE) {
        let stride = (width * 4).next_multiple_of(PACK_ALIGNMENT.get());
        for row in 0..height {
            // SAFETY: the caller has room for `height` rows at this alignment.
            unsafe { pixels.cast::<u8>().add(row * stride).write_bytes(0, width * 4) };
        }
    }
}
