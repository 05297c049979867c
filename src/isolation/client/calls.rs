//! The GL functions that return at once, but for those of pixels and of vertex arrays.
//!
//! As with any GL, the caller vouches for the pointers that it passes.
#![expect(non_snake_case, reason = "the names are GL's")]

use std::{
    ffi::{CStr, c_char, c_void},
    slice,
};

use bytemuck::{Pod, cast_slice};

use super::encoder::{call, call_with, current, refuse};
use crate::{
    driver::binding::gl,
    isolation::protocol::{Call, Object, plain_calls},
};

macro_rules! define {
    ($($variant:ident($($argument:ident: $type:ty),*) $name:ident;)*) => {
        $(pub(super) extern "system" fn $name($($argument: $type),*) {
            call(Call::$variant($($argument),*));
        })*

        pub(super) fn plain(name: &str) -> Option<*const c_void> {
            match name { $(stringify!($name) => Some($name as _),)* _ => None }
        }
    };
}

plain_calls!(define);

/// The caller's array. A count below 0 is an error, and gives none.
///
/// # Safety
///
/// `start` is null, or points to `count` elements that outlive the slice.
pub(super) unsafe fn array<'a, T>(start: *const T, count: impl TryInto<usize>) -> Option<&'a [T]> {
    match count.try_into() {
        Ok(0) => Some(&[]),
        // SAFETY: the caller's promise.
        Ok(count) if !start.is_null() => Some(unsafe { slice::from_raw_parts(start, count) }),
        _ => {
            refuse(gl::INVALID_VALUE);
            None
        }
    }
}

/// Each function that has the kind of its objects as `KIND` takes its place here.
pub(super) const KINDS: [Object; 8] = {
    use Object::*;
    [Buffer, Framebuffer, Program, Query, Renderbuffer, Shader, Texture, VertexArray]
};

fn create(kind: Object, stage: u32) -> u32 {
    let name = current(|it| it.new_object());
    call(Call::Create(kind, name, stage));
    name
}

pub(super) extern "system" fn create_program() -> u32 {
    create(Object::Program, 0)
}

pub(super) extern "system" fn create_shader(stage: u32) -> u32 {
    let name = create(Object::Shader, stage);
    if matches!(stage, gl::VERTEX_SHADER | gl::FRAGMENT_SHADER) { name } else { 0 }
}

pub(super) unsafe extern "system" fn generate<const KIND: usize>(count: i32, names: *mut u32) {
    let Ok(count) = usize::try_from(count) else { return refuse(gl::INVALID_VALUE) };
    // SAFETY: the caller has room for `count` names.
    (0..count).for_each(|index| unsafe { names.add(index).write(create(KINDS[KIND], 0)) });
}

pub(super) extern "system" fn delete_one<const KIND: usize>(name: u32) {
    call(Call::Delete(KINDS[KIND], name));
}

pub(super) unsafe extern "system" fn delete<const KIND: usize>(count: i32, names: *const u32) {
    // SAFETY: the caller has `count` names.
    unsafe { array(names, count) }.into_iter().flatten().for_each(|it| delete_one::<KIND>(*it));
}

/// A program may bind a name of its own choice, which we must then not hand out.
pub(super) fn claim(name: u32) -> u32 {
    // We would never count as far as one that is huge, but to follow it would soon wrap round.
    if name < 1 << 31 {
        current(|it| it.last_object.update(|last| last.max(name)));
    }
    name
}

macro_rules! binders {
    ($($name:ident $plain:ident)*) => {$(
        pub(super) extern "system" fn $name(target: u32, name: u32) {
            $plain(target, claim(name));
        }
    )*};
}

binders! {
    bind_framebuffer glBindFramebuffer
    bind_renderbuffer glBindRenderbuffer
    bind_texture glBindTexture
}

pub(super) extern "system" fn flush() {
    call(Call::Flush);
    // A program that only flushes should still learn of a loss.
    current(|it| {
        it.process.flush();
        it.process.loss();
    });
}

/// Commands run in the order that they are sent, in every context, so a fence has nothing to do.
pub(super) extern "system" fn fence(_condition: u32, _flags: u32) -> usize {
    current(|it| it.new_object()) as usize
}

pub(super) extern "system" fn await_fence(_fence: usize, _flags: u32, _timeout: u64) {}

pub(super) extern "system" fn delete_fence(_fence: usize) {}

pub(super) extern "system" fn release_compiler() {}

pub(super) extern "system" fn shader_binary(_: i32, _: usize, _format: u32, _: usize, _: i32) {
    refuse(gl::INVALID_ENUM);
}

pub(super) unsafe extern "system" fn buffer_data(
    target: u32,
    size: isize,
    data: *const u8,
    usage: u32,
) {
    if data.is_null() {
        return call(Call::BufferSize(target, size.cast_unsigned(), usage));
    }
    // SAFETY: the caller has `size` bytes.
    unsafe { array(data, size) }.inspect(|data| call_with(Call::BufferData(target, usage), data));
}

pub(super) unsafe extern "system" fn buffer_sub_data(
    target: u32,
    offset: usize,
    size: isize,
    data: *const u8,
) {
    // SAFETY: the caller has `size` bytes.
    unsafe { array(data, size) }
        .inspect(|data| call_with(Call::BufferSubData(target, offset), data));
}

pub(super) unsafe extern "system" fn draw_buffers(count: i32, buffers: *const u32) {
    // SAFETY: the caller has `count` constants.
    unsafe { array(buffers, count) }.inspect(|all| call_with(Call::DrawBuffers, cast_slice(all)));
}

pub(super) extern "system" fn tex_parameter_i(target: u32, name: u32, value: i32) {
    glTexParameterf(target, name, value as f32);
}

pub(super) unsafe extern "system" fn tex_parameter_iv(target: u32, name: u32, value: *const i32) {
    // SAFETY: the caller has one value.
    tex_parameter_i(target, name, unsafe { *value });
}

pub(super) unsafe extern "system" fn tex_parameter_fv(target: u32, name: u32, value: *const f32) {
    // SAFETY: the caller has one value.
    glTexParameterf(target, name, unsafe { *value });
}

pub(super) unsafe extern "system" fn bind_attrib_location(
    program: u32,
    index: u32,
    name: *const c_char,
) {
    // SAFETY: the caller has a C string.
    call_with(Call::BindAttribLocation(program, index), unsafe { CStr::from_ptr(name) }.to_bytes());
}

pub(super) unsafe extern "system" fn shader_source(
    shader: u32,
    count: i32,
    parts: *const *const c_char,
    lengths: *const i32,
) {
    // SAFETY: the caller has `count` parts, and as many lengths or none. A part has that length, or
    // is a C string.
    unsafe {
        let Some(parts) = array(parts, count) else { return };
        let mut source = Vec::new();
        for (index, &part) in parts.iter().enumerate() {
            source.extend_from_slice(match (!lengths.is_null()).then(|| *lengths.add(index)) {
                Some(length @ 0..) => array(part.cast(), length).unwrap_or_default(),
                _ => CStr::from_ptr(part).to_bytes(),
            });
        }
        call_with(Call::ShaderSource(shader), &source);
    }
}

pub(super) unsafe extern "system" fn attrib_v<const N: usize>(index: u32, values: *const [f32; N]) {
    let mut all = [0.0, 0.0, 0.0, 1.0];
    // SAFETY: the caller has `N` values.
    all[..N].copy_from_slice(unsafe { &*values });
    glVertexAttrib4f(index, all[0], all[1], all[2], all[3]);
}

pub(super) extern "system" fn attrib_1(index: u32, x: f32) {
    glVertexAttrib4f(index, x, 0.0, 0.0, 1.0);
}

pub(super) extern "system" fn attrib_2(index: u32, x: f32, y: f32) {
    glVertexAttrib4f(index, x, y, 0.0, 1.0);
}

pub(super) extern "system" fn attrib_3(index: u32, x: f32, y: f32, z: f32) {
    glVertexAttrib4f(index, x, y, z, 1.0);
}

/// What the uniforms that are not matrices are made of.
pub(super) trait Component: Pod {
    const CALL: fn(i32, u8) -> Call;
}

impl Component for f32 {
    const CALL: fn(i32, u8) -> Call = Call::UniformFloats;
}

impl Component for i32 {
    const CALL: fn(i32, u8) -> Call = Call::UniformInts;
}

macro_rules! scalar_uniforms {
    ($($name:ident $width:literal ($($value:ident),*))*) => {$(
        pub(super) extern "system" fn $name<T: Component>(location: i32, $($value: T),*) {
            call_with(T::CALL(location, $width), cast_slice(&[$($value),*]));
        }
    )*};
}

scalar_uniforms! { uniform_1 1 (x) uniform_2 2 (x, y) uniform_3 3 (x, y, z) uniform_4 4 (x, y, z, w) }

pub(super) unsafe extern "system" fn uniform_v<T: Component, const N: u8>(
    location: i32,
    count: i32,
    values: *const T,
) {
    // SAFETY: the caller has `count` vectors.
    let values = unsafe { array(values, i64::from(count) * i64::from(N)) };
    values.inspect(|values| call_with(T::CALL(location, N), cast_slice(values)));
}

pub(super) unsafe extern "system" fn uniform_matrix<const N: u8>(
    location: i32,
    count: i32,
    transpose: u8,
    values: *const f32,
) {
    if transpose != 0 {
        return refuse(gl::INVALID_VALUE);
    }
    // SAFETY: the caller has `count` matrices.
    let values = unsafe { array(values, i64::from(count) * i64::from(N * N)) };
    values.inspect(|values| call_with(Call::UniformMatrices(location, N), cast_slice(values)));
}
