//! Vertices and indices in the program's own memory, which ES 2.0 allows. Each draw copies what it
//! reads into buffers.

use std::slice;

use super::{
    calls::{self, claim},
    encoder::{Pointer, ask, call, call_with, current},
};
use crate::{
    driver::binding::gl,
    gles2::{AttribType, IndexType},
    isolation::protocol::{Call, Object, Question},
};

pub(super) extern "system" fn bind_buffer(target: u32, name: u32) {
    current(|it| match target {
        gl::ARRAY_BUFFER => it.arrays.borrow_mut().vertex_buffer = name,
        gl::ELEMENT_ARRAY_BUFFER => it.with_default_array(|arrays| arrays.index_buffer = name),
        _ => {}
    });
    calls::glBindBuffer(target, claim(name));
}

fn unbind(bound: &mut u32, deleted: u32) {
    if *bound == deleted {
        *bound = 0;
    }
}

pub(super) unsafe extern "system" fn delete_buffers(count: i32, names: *const u32) {
    // SAFETY: the caller has `count` names.
    for &name in unsafe { calls::array(names, count) }.unwrap_or_default() {
        current(|it| {
            it.with_default_array(|arrays| unbind(&mut arrays.index_buffer, name));
            unbind(&mut it.arrays.borrow_mut().vertex_buffer, name);
        });
        call(Call::Delete(Object::Buffer, name));
    }
}

pub(super) extern "system" fn bind_vertex_array(name: u32) {
    current(|it| it.arrays.borrow_mut().vertex_array = name);
    calls::glBindVertexArrayOES(name);
}

pub(super) unsafe extern "system" fn delete_vertex_arrays(count: i32, names: *const u32) {
    // SAFETY: the caller has `count` names.
    for &name in unsafe { calls::array(names, count) }.unwrap_or_default() {
        current(|it| unbind(&mut it.arrays.borrow_mut().vertex_array, name));
        call(Call::Delete(Object::VertexArray, name));
    }
}

fn change(index: u32, change: impl FnOnce(&mut Pointer)) {
    current(|it| {
        it.with_default_array(|arrays| {
            arrays.pointers.get_mut(index as usize).map(change);
            arrays.any_in_memory = arrays.pointers.iter().any(Pointer::is_read_from_memory);
        });
    });
}

pub(super) extern "system" fn enable(index: u32) {
    change(index, |pointer| pointer.is_enabled = true);
    calls::glEnableVertexAttribArray(index);
}

pub(super) extern "system" fn disable(index: u32) {
    change(index, |pointer| pointer.is_enabled = false);
    calls::glDisableVertexAttribArray(index);
}

pub(super) extern "system" fn divisor(index: u32, divisor: u32) {
    change(index, |pointer| pointer.divisor = divisor);
    calls::glVertexAttribDivisorANGLE(index, divisor);
}

pub(super) extern "system" fn pointer(
    index: u32,
    size: i32,
    kind: u32,
    normalized: u8,
    stride: i32,
    start: *const u8,
) {
    let (buffer, array) =
        current(|it| (it.arrays.borrow().vertex_buffer, it.arrays.borrow().vertex_array));
    let unit = AttribType::try_from(kind).ok().filter(|_| (1..=4).contains(&size) && stride >= 0);
    let is_in_memory = buffer == 0 && array == 0 && !start.is_null();
    if let Some(unit) = unit {
        let length = size as usize * unit.size() as usize;
        change(index, |pointer| {
            pointer.memory = is_in_memory.then_some(start);
            (pointer.length, pointer.step) =
                (length, if stride == 0 { length } else { stride as usize });
            pointer.layout = Some(Call::AttribPointer(index, size, kind, normalized, stride, 0));
        });
    }
    let offset = if is_in_memory { 0 } else { start.addr() };
    calls::glVertexAttribPointer(index, size, kind, normalized, stride, offset);
}

pub(super) extern "system" fn use_program(program: u32) {
    current(|it| it.arrays.borrow_mut().read = None);
    calls::glUseProgram(program);
}

pub(super) extern "system" fn link_program(program: u32) {
    current(|it| it.arrays.borrow_mut().read = None);
    calls::glLinkProgram(program);
}

/// Binds a buffer of ours that holds `data`. Their names are far from any that a program would use.
fn lend(target: u32, slot: u32, data: &[u8]) {
    call(Call::BindBuffer(target, 0xffff_ff00 + slot));
    call_with(Call::BufferData(target, gl::STREAM_DRAW), data);
}

/// Copies the vertices that a draw reads from memory, if any.
///
/// # Safety
///
/// Each array that is read has vertices up to `last`, and values for `instances`.
#[inline]
unsafe fn copy_vertices(instances: i32, last: impl FnOnce() -> Option<u32>) {
    current(|it| {
        let arrays = &mut *it.arrays.borrow_mut();
        if !arrays.any_in_memory || arrays.vertex_array != 0 || instances <= 0 {
            return;
        }
        let Some(last) = last() else { return };
        // An array that the program does not read may be stale, or short.
        let asked = || ask(Question::AttributesRead).numbers.first().map_or(0, |it| *it as u32);
        let read = *arrays.read.get_or_insert_with(asked);
        let all = (0..).zip(&arrays.pointers);
        for (index, pointer) in all.filter(|(index, it)| it.is_enabled && read & 1 << index != 0) {
            let Some((start, layout)) = pointer.memory.zip(pointer.layout) else { continue };
            let last = (instances as u32 - 1).checked_div(pointer.divisor).unwrap_or(last) as usize;
            // SAFETY: the caller's promise.
            let data =
                unsafe { slice::from_raw_parts(start, last * pointer.step + pointer.length) };
            lend(gl::ARRAY_BUFFER, 1 + index, data);
            call(layout);
        }
        call(Call::BindBuffer(gl::ARRAY_BUFFER, arrays.vertex_buffer));
    });
}

fn last_of(first: i32, count: i32) -> Option<u32> {
    u32::try_from(first).ok()?.checked_add(u32::try_from(count).ok()?.checked_sub(1)?)
}

pub(super) unsafe extern "system" fn draw_arrays(mode: u32, first: i32, count: i32) {
    // SAFETY: the caller has the vertices that it draws.
    unsafe { copy_vertices(1, || last_of(first, count)) };
    calls::glDrawArrays(mode, first, count);
}

pub(super) unsafe extern "system" fn draw_arrays_instanced(
    mode: u32,
    first: i32,
    count: i32,
    instances: i32,
) {
    // SAFETY: the caller has the vertices that it draws.
    unsafe { copy_vertices(instances, || last_of(first, count)) };
    calls::glDrawArraysInstancedANGLE(mode, first, count, instances);
}

/// Calls `draw` with the offset of the indices in the bound buffer.
///
/// # Safety
///
/// `indices` is an offset if a buffer is bound, and else points to `count` of `kind`. The caller has
/// the vertices that they name.
#[inline]
unsafe fn with_indices(
    count: i32,
    kind: u32,
    indices: *const u8,
    instances: i32,
    draw: impl FnOnce(usize),
) {
    let is_in_memory =
        current(|it| it.arrays.borrow().vertex_array | it.arrays.borrow().index_buffer == 0);
    let size = || Some(IndexType::try_from(kind).ok()?.size());
    let Some(size) = (is_in_memory && count > 0 && !indices.is_null()).then(size).flatten() else {
        let last = || {
            ask(Question::LargestIndex(count, kind, indices.addr()))
                .numbers
                .first()
                .map(|it| *it as u32)
        };
        // SAFETY: the caller's promise.
        unsafe { copy_vertices(instances, last) };
        return draw(indices.addr());
    };
    // SAFETY: the caller's promise.
    let data = unsafe { slice::from_raw_parts(indices, count as usize * size) };
    let value = |index: &[u8]| match *index {
        [a, b, c, d] => u32::from_ne_bytes([a, b, c, d]),
        [a, b] => u16::from_ne_bytes([a, b]).into(),
        _ => index[0].into(),
    };
    // SAFETY: likewise.
    unsafe { copy_vertices(instances, || data.chunks(size).map(value).max()) };
    lend(gl::ELEMENT_ARRAY_BUFFER, 0, data);
    draw(0);
    call(Call::BindBuffer(gl::ELEMENT_ARRAY_BUFFER, 0));
}

pub(super) unsafe extern "system" fn draw_elements(
    mode: u32,
    count: i32,
    kind: u32,
    indices: *const u8,
) {
    let draw = |offset| calls::glDrawElements(mode, count, kind, offset);
    // SAFETY: the caller has the indices and the vertices that it draws.
    unsafe { with_indices(count, kind, indices, 1, draw) };
}

pub(super) unsafe extern "system" fn draw_elements_instanced(
    mode: u32,
    count: i32,
    kind: u32,
    indices: *const u8,
    instances: i32,
) {
    let draw = |offset| calls::glDrawElementsInstancedANGLE(mode, count, kind, offset, instances);
    // SAFETY: the caller has the indices and the vertices that it draws.
    unsafe { with_indices(count, kind, indices, instances, draw) };
}
