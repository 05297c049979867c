//! 16.16 fixed point, and angles in 1024ths of a turn.
//!
//! Cogl looks these up in coarse tables. Here they are computed in `f64` and rounded once.

use std::{
    f64::consts::TAU,
    ffi::{c_char, c_uint, c_void},
    ptr,
};

use crate::abi::{
    GType,
    glib::{self, GTypeInfo, GTypeValueTable, GValue},
};

const ONE: f64 = 65536.0;

fn real(fixed: i32) -> f64 {
    f64::from(fixed) / ONE
}

/// Saturates, and gives 0 for NaN.
fn fixed(real: f64) -> i32 {
    (real * ONE).round_ties_even() as i32
}

fn radians(angle: i32) -> f64 {
    f64::from(angle.rem_euclid(1024)) * TAU / 1024.0
}

type Transform = unsafe extern "C" fn(*const GValue, *mut GValue);

unsafe extern "C" {
    fn g_value_register_transform_func(from: GType, to: GType, transform: Transform);
}

/// Where a `GValue` keeps a number: at the start of its data.
fn number<T>(value: *const GValue) -> *mut T {
    value.wrapping_byte_add(std::mem::offset_of!(GValue, pointer)).cast_mut().cast()
}

/// A C function that converts the number in one `GValue` into another.
macro_rules! transform {
    ($from:ty => $to:ty = $convert:expr) => {{
        unsafe extern "C" fn transform(from: *const GValue, to: *mut GValue) {
            let convert: fn($from) -> $to = $convert;
            // SAFETY: GObject passes values of the two types.
            unsafe { *number(to) = convert(*number(from)) }
        }
        transform as Transform
    }};
}

/// A `GValue` of the type holds an `int`.
const VALUE_TABLE: GTypeValueTable = {
    extern "C" fn nothing(_: *mut GValue) {}
    extern "C" fn no_pointer(_: *const GValue) -> *mut c_void {
        ptr::null_mut()
    }
    unsafe extern "C" fn collect(
        value: *mut GValue,
        _: c_uint,
        from: *mut *mut c_void,
        _: c_uint,
    ) -> *mut c_char {
        // SAFETY: GObject has collected one `int`.
        unsafe { *number::<i32>(value) = *from.cast() };
        ptr::null_mut()
    }
    unsafe extern "C" fn lcopy(
        value: *const GValue,
        _: c_uint,
        to: *mut *mut c_void,
        _: c_uint,
    ) -> *mut c_char {
        // SAFETY: GObject has collected one pointer, which is null or a place for the number.
        unsafe {
            match (*to).cast::<i32>().as_mut() {
                Some(place) => *place = *number(value),
                None => return glib::g_strdup(c"the place for a CoglFixed is NULL".as_ptr()),
            }
        }
        ptr::null_mut()
    }
    GTypeValueTable {
        init: nothing,
        free: nothing,
        copy: transform!(i32 => i32 = |same| same),
        peek_pointer: no_pointer,
        collect_format: c"i".as_ptr(),
        collect,
        lcopy_format: c"p".as_ptr(),
        lcopy,
    }
};

fn register() -> GType {
    let [int, float, double] = [6, 14, 15].map(|fundamental| GType(fundamental << 2));
    let (info, name) =
        (GTypeInfo { value_table: &VALUE_TABLE, ..GTypeInfo::default() }, c"CoglFixed");
    // SAFETY: GObject copies the name and the tables, and each transform suits its two types.
    unsafe {
        let own = glib::g_type_register_fundamental(
            glib::g_type_fundamental_next(),
            name.as_ptr(),
            &info,
            &0,
            0,
        );
        for (from, to, transform) in [
            (own, int, transform!(i32 => i32 = |x| x >> 16)),
            (own, float, transform!(i32 => f32 = |x| real(x) as f32)),
            (own, double, transform!(i32 => f64 = real)),
            (int, own, transform!(i32 => i32 = |x| fixed(x.into()))),
            (float, own, transform!(f32 => i32 = |x| fixed(x.into()))),
            (double, own, transform!(f64 => i32 = fixed)),
        ] {
            g_value_register_transform_func(from, to, transform);
        }
        own
    }
}

macro_rules! unary {
    ($($name:ident = $input:ident $function:ident),*) => {
        entry!($(fn $name(x: i32) -> i32 { fixed($input(x).$function()) })*);
    };
}

unary! {
    cogl_fixed_sin = real sin, cogl_fixed_cos = real cos, cogl_fixed_tan = real tan,
    cogl_fixed_atan = real atan, cogl_fixed_sqrt = real sqrt,
    cogl_angle_sin = radians sin, cogl_angle_cos = radians cos, cogl_angle_tan = radians tan
}

entry!(
    fn cogl_fixed_get_type() -> GType {
        once!(register())
    }

    fn cogl_fixed_atan2(y: i32, x: i32) -> i32 {
        fixed(real(y).atan2(real(x)))
    }

    fn cogl_fixed_log2(x: u32) -> i32 {
        fixed(f64::from(x).log2().max(-127.0))
    }

    fn cogl_fixed_pow2(x: i32) -> u32 {
        real(x).exp2() as u32
    }

    fn cogl_fixed_pow(x: u32, y: i32) -> u32 {
        f64::from(x).powf(real(y)) as u32
    }

    fn cogl_sqrti(x: i32) -> i32 {
        x.checked_isqrt().unwrap_or(0)
    }

    fn cogl_double_to_fixed(value: f64) -> i32 {
        fixed(value)
    }

    fn cogl_double_to_int(value: f64) -> i32 {
        value.floor() as i32
    }

    fn cogl_double_to_uint(value: f64) -> u32 {
        value as u32
    }
);
