//! The GL functions that move pixels. Only this end knows how far the caller's memory reaches.

use std::slice;

use super::{
    calls::array,
    encoder::{call, call_with, current, refuse},
};
use crate::{
    driver::binding::gl,
    gles2::{Checked, Rows, Texel, refusal, require},
    isolation::{
        channel::Broken,
        protocol::{Answer, Call, MAX_PAYLOAD, Question, Request},
    },
};

/// How an image lies in the caller's memory.
fn rows([width, height]: [i32; 2], format: u32, kind: u32, alignment: usize) -> Option<Rows> {
    let layout = || -> Checked<Rows> {
        let side = |it| u32::try_from(it).map_err(|_| refusal!(InvalidValue, "a side is negative"));
        let pixel = Texel(format.try_into()?, kind.try_into()?).size()?;
        let rows = Rows::new(pixel, side(width)?, side(height)?, alignment)?;
        require!(rows.length <= MAX_PAYLOAD, OutOfMemory, "the image is over 2 GiB");
        Ok(rows)
    };
    layout().map_err(|error| refuse(error.code().into())).ok()
}

/// # Safety
///
/// `pixels` points to an image of that size and type.
unsafe fn upload(call: Call, size: [i32; 2], format: u32, kind: u32, pixels: *const u8) {
    let rows = current(|it| rows(size, format, kind, it.unpack_alignment.get()));
    // SAFETY: the caller's promise.
    rows.and_then(|rows| unsafe { array(pixels, rows.length) }).inspect(|it| call_with(call, it));
}

pub(super) extern "system" fn pixel_store(name: u32, value: i32) {
    current(|it| match (name, value) {
        (gl::PACK_ALIGNMENT, 1 | 2 | 4 | 8) => it.pack_alignment.set(value as usize),
        (gl::UNPACK_ALIGNMENT, 1 | 2 | 4 | 8) => it.unpack_alignment.set(value as usize),
        _ => {}
    });
    call(Call::PixelStore(name, value));
}

pub(super) unsafe extern "system" fn tex_image(
    target: u32,
    level: i32,
    stored_as: u32,
    width: i32,
    height: i32,
    border: i32,
    format: u32,
    kind: u32,
    pixels: *const u8,
) {
    let size = [width, height];
    match pixels.is_null() {
        _ if border != 0 => refuse(gl::INVALID_VALUE),
        _ if stored_as != format => refuse(gl::INVALID_OPERATION),
        true => call(Call::BlankTexImage(target, level, size, format, kind)),
        // SAFETY: the caller has such an image.
        false => unsafe {
            upload(Call::TexImage(target, level, size, format, kind), size, format, kind, pixels)
        },
    }
}

pub(super) unsafe extern "system" fn tex_sub_image(
    target: u32,
    level: i32,
    x: i32,
    y: i32,
    width: i32,
    height: i32,
    format: u32,
    kind: u32,
    pixels: *const u8,
) {
    let call = Call::TexSubImage(target, level, [x, y, width, height], format, kind);
    // SAFETY: the caller has such an image.
    unsafe { upload(call, [width, height], format, kind, pixels) };
}

pub(super) unsafe extern "system" fn compressed_image(
    target: u32,
    level: i32,
    format: u32,
    width: i32,
    height: i32,
    border: i32,
    length: i32,
    data: *const u8,
) {
    if border != 0 {
        return refuse(gl::INVALID_VALUE);
    }
    let call = Call::CompressedTexImage(target, level, [width, height], format);
    // SAFETY: the caller has `length` bytes.
    unsafe { array(data, length) }.inspect(|data| call_with(call, data));
}

pub(super) unsafe extern "system" fn compressed_sub_image(
    target: u32,
    level: i32,
    x: i32,
    y: i32,
    width: i32,
    height: i32,
    format: u32,
    length: i32,
    data: *const u8,
) {
    let call = Call::CompressedTexSubImage(target, level, [x, y, width, height], format);
    // SAFETY: the caller has `length` bytes.
    unsafe { array(data, length) }.inspect(|data| call_with(call, data));
}

pub(super) unsafe extern "system" fn read_pixels(
    x: i32,
    y: i32,
    width: i32,
    height: i32,
    format: u32,
    kind: u32,
    pixels: *mut u8,
) {
    current(|it| {
        let Rows { row, stride, .. } =
            rows([width, height], format, kind, it.pack_alignment.get())?;
        let request = Request::Ask(Question::Pixels([x, y, width, height], format, kind));
        let read = it.process.talk(|channel| {
            channel.send(&request, &[])?;
            match channel.receive::<Answer>()?.1 {
                0 => Ok(()),
                length if length != row * height as usize => Err(Broken::Garbled),
                _ => (0..height as usize).try_for_each(|index| {
                    // SAFETY: the caller has room for such an image, which is only written to.
                    channel
                        .read(unsafe { slice::from_raw_parts_mut(pixels.add(index * stride), row) })
                }),
            }
        });
        read.ok()
    });
}
