//! The GL functions that wait for an answer.
//!
//! The GPU process does not decide how much is written: each function knows what its caller has
//! room for. The exception is `glGetUniform`, which writes at most 16 values.

use std::{
    ffi::{CStr, c_char},
    ptr,
};

use super::{
    calls::KINDS,
    encoder::{ask, current, refuse},
};
use crate::{
    driver::binding::gl,
    isolation::protocol::{Answer, Question},
};

/// A type that GL can answer in.
pub(super) trait Number {
    fn of(value: f64) -> Self;
}

impl Number for i32 {
    fn of(value: f64) -> Self {
        // A mask has all 32 bits.
        value.round() as i64 as i32
    }
}

impl Number for i64 {
    fn of(value: f64) -> Self {
        value.round() as i64
    }
}

impl Number for usize {
    fn of(value: f64) -> Self {
        value as usize
    }
}

impl Number for f32 {
    fn of(value: f64) -> Self {
        value as f32
    }
}

impl Number for u8 {
    fn of(value: f64) -> Self {
        (value != 0.0).into()
    }
}

/// # Safety
///
/// `out` is null, or has room for `room` values.
unsafe fn give<T: Number>(values: &[f64], room: usize, out: *mut T) {
    for (index, &value) in values.iter().enumerate().take(if out.is_null() { 0 } else { room }) {
        // SAFETY: the caller's promise.
        unsafe { out.add(index).write(T::of(value)) };
    }
}

/// # Safety
///
/// `length` is null or valid, and `out` has `room` bytes.
unsafe fn give_text(text: &str, room: i32, length: *mut i32, out: *mut u8) {
    let Ok(room) = usize::try_from(room) else { return refuse(gl::INVALID_VALUE) };
    let count = text.len().min(room.saturating_sub(1));
    // SAFETY: the caller's promise.
    unsafe {
        give(&[count as f64], 1, length);
        if room > 0 {
            out.copy_from_nonoverlapping(text.as_ptr(), count);
            out.add(count).write(0);
        }
    }
}

fn first_or<T: Number>(question: Question, otherwise: f64) -> T {
    T::of(ask(question).numbers.first().copied().unwrap_or(otherwise))
}

pub(super) extern "system" fn error() -> i32 {
    const CONTEXT_LOST: f64 = 0x0507 as f64;
    let Answer { numbers, text } = ask(Question::Error);
    if !text.is_empty() {
        log::debug!("the GPU process refused {text}");
    }
    let otherwise = current(|_| CONTEXT_LOST);
    i32::of(numbers.first().copied().unwrap_or(otherwise))
}

pub(super) extern "system" fn finish() {
    ask(Question::Finish);
}

/// This waits for all work, however short the timeout.
pub(super) extern "system" fn wait_for_fence(_fence: usize, _flags: u32, _timeout: u64) -> u32 {
    finish();
    gl::ALREADY_SIGNALED_APPLE
}

pub(super) extern "system" fn is_fence(fence: usize) -> u8 {
    (fence != 0).into()
}

pub(super) unsafe extern "system" fn fence_value(
    _fence: usize,
    name: u32,
    room: i32,
    length: *mut i32,
    out: *mut i32,
) {
    let value = match name {
        gl::OBJECT_TYPE_APPLE => gl::SYNC_FENCE_APPLE,
        gl::SYNC_CONDITION_APPLE => gl::SYNC_GPU_COMMANDS_COMPLETE_APPLE,
        gl::SYNC_FLAGS_APPLE => 0,
        gl::SYNC_STATUS_APPLE => {
            finish();
            gl::SIGNALED_APPLE
        }
        _ => return refuse(gl::INVALID_ENUM),
    };
    // SAFETY: the caller has room for `room` values, and `length` is null or valid.
    unsafe {
        give(&[value.into()], (room > 0).into(), out);
        give(&[(room > 0).into()], 1, length);
    }
}

pub(super) extern "system" fn string(name: u32) -> *const c_char {
    let names =
        [gl::VENDOR, gl::RENDERER, gl::VERSION, gl::SHADING_LANGUAGE_VERSION, gl::EXTENSIONS];
    let place = names.iter().position(|it| *it == name);
    place.is_none().then(|| refuse(gl::INVALID_ENUM));
    current(|it| Some(it.strings.get(place?)?.as_ptr())).unwrap_or(ptr::null())
}

pub(super) extern "system" fn exists<const KIND: usize>(name: u32) -> u8 {
    first_or(Question::Exists(KINDS[KIND], name), 0.0)
}

pub(super) extern "system" fn is_enabled(capability: u32) -> u8 {
    first_or(Question::IsEnabled(capability), 0.0)
}

pub(super) extern "system" fn framebuffer_status(target: u32) -> i32 {
    first_or(Question::FramebufferStatus(target), 0.0)
}

pub(super) unsafe extern "system" fn state<T: Number>(name: u32, out: *mut T) {
    let mut values = ask(Question::State(name)).numbers;
    let room = match name {
        gl::BLEND_COLOR
        | gl::COLOR_CLEAR_VALUE
        | gl::COLOR_WRITEMASK
        | gl::SCISSOR_BOX
        | gl::VIEWPORT => 4,
        gl::ALIASED_LINE_WIDTH_RANGE
        | gl::ALIASED_POINT_SIZE_RANGE
        | gl::DEPTH_RANGE
        | gl::MAX_VIEWPORT_DIMS => 2,
        gl::COMPRESSED_TEXTURE_FORMATS => current(|it| it.compressed_formats.get()),
        gl::SHADER_BINARY_FORMATS => 0,
        _ => 1,
    };
    if let (gl::NUM_COMPRESSED_TEXTURE_FORMATS, Some(count)) = (name, values.first_mut()) {
        *count = (*count as u8).into();
        current(|it| it.compressed_formats.set(*count as usize));
    }
    // SAFETY: the caller has room for as many values as the name has.
    unsafe { give(&values, room, out) };
}

/// Functions of two arguments that give one number, or at most `$room`.
macro_rules! getters {
    ($($name:ident $question:ident($first:ident, $second:ident: $type:ty) $room:expr;)*) => {$(
        pub(super) unsafe extern "system" fn $name<T: Number>($first: u32, $second: $type, out: *mut T) {
            // SAFETY: the caller has room for as many values as it asks for.
            unsafe { give(&ask(Question::$question($first, $second)).numbers, $room, out) };
        }
    )*};
}

getters! {
    attrib Attrib(index, name: u32) if name == gl::CURRENT_VERTEX_ATTRIB { 4 } else { 1 };
    buffer Buffer(target, name: u32) 1;
    current_query CurrentQuery(target, name: u32) 1;
    program Program(program, name: u32) 1;
    query Query(query, name: u32) 1;
    renderbuffer Renderbuffer(target, name: u32) 1;
    shader Shader(shader, name: u32) 1;
    texture Texture(target, name: u32) 1;
    // Only the GPU process knows the uniform's type.
    uniform Uniform(program, location: i32) 16;
}

pub(super) unsafe extern "system" fn attachment(target: u32, point: u32, name: u32, out: *mut i32) {
    // SAFETY: the caller has room for one value.
    unsafe { give(&ask(Question::Attachment(target, point, name)).numbers, 1, out) };
}

pub(super) unsafe extern "system" fn precision(
    stage: u32,
    kind: u32,
    range: *mut i32,
    bits: *mut i32,
) {
    let values = ask(Question::Precision(stage, kind)).numbers;
    // SAFETY: the caller has room for two values, and for one.
    unsafe {
        give(&values, 2, range);
        give(values.get(2..).unwrap_or_default(), 1, bits);
    }
}

pub(super) unsafe extern "system" fn attached_shaders(
    program: u32,
    room: i32,
    count: *mut i32,
    out: *mut i32,
) {
    let Ok(room) = usize::try_from(room) else { return refuse(gl::INVALID_VALUE) };
    let values = ask(Question::AttachedShaders(program)).numbers;
    // SAFETY: the caller has room for `room` names, and `count` is null or valid.
    unsafe {
        give(&values, room, out);
        give(&[values.len().min(room) as f64], 1, count);
    }
}

macro_rules! by_text {
    (texts { $($text:ident $for_text:ident)* } variables { $($active:ident $for_active:ident $location:ident $for_location:ident)* }) => {
        $(pub(super) unsafe extern "system" fn $text(object: u32, room: i32, length: *mut i32, out: *mut u8) {
            // SAFETY: the caller has `room` bytes, and `length` is null or valid.
            unsafe { give_text(&ask(Question::$for_text(object)).text, room, length, out) };
        })*

        $(pub(super) unsafe extern "system" fn $active(
            program: u32, index: u32, room: i32, length: *mut i32, size: *mut i32, kind: *mut i32, name: *mut u8,
        ) {
            let Answer { numbers, text } = ask(Question::$for_active(program, index));
            if let [count, number] = numbers[..] {
                // SAFETY: the caller has `room` bytes, and each other pointer is null or valid.
                unsafe {
                    give(&[count], 1, size);
                    give(&[number], 1, kind);
                    give_text(&text, room, length, name);
                }
            }
        }

        pub(super) unsafe extern "system" fn $location(program: u32, name: *const c_char) -> i32 {
            // SAFETY: the caller has a C string.
            let name = unsafe { CStr::from_ptr(name) }.to_string_lossy().into_owned();
            first_or(Question::$for_location(program, name), -1.0)
        })*
    };
}

by_text! {
    texts { program_log ProgramLog shader_log ShaderLog shader_source ShaderSource }
    variables {
        active_attrib ActiveAttrib attrib_location AttribLocation
        active_uniform ActiveUniform uniform_location UniformLocation
    }
}
