//! The little of GLib and GObject that is used. Declaring it here keeps `cargo build` free of
//! `-dev` packages; `scripts/install-c` links it.

use std::ffi::{c_char, c_int, c_uint, c_void};

c_number! {
    GType(usize) = "GType";
}

impl GType {
    pub const INTERFACE: Self = Self(2 << 2);
}

pub const LOG_LEVEL_ERROR: c_int = 1 << 2;
pub const LOG_LEVEL_WARNING: c_int = 1 << 4;

#[repr(C)]
pub struct GError {
    pub domain: u32,
    pub code: c_int,
    pub message: *mut c_char,
}

/// A `GValue` that holds a pointer.
#[repr(C)]
pub struct GValue {
    pub kind: GType,
    pub pointer: *mut c_void,
}

spelled!(GError = "CoglError", GValue = "GValue");

#[repr(C)]
pub struct GTypeValueTable {
    pub init: unsafe extern "C" fn(*mut GValue),
    pub free: unsafe extern "C" fn(*mut GValue),
    pub copy: unsafe extern "C" fn(*const GValue, *mut GValue),
    pub peek_pointer: unsafe extern "C" fn(*const GValue) -> *mut c_void,
    pub collect_format: *const c_char,
    pub collect: unsafe extern "C" fn(*mut GValue, c_uint, *mut *mut c_void, c_uint) -> *mut c_char,
    pub lcopy_format: *const c_char,
    pub lcopy: unsafe extern "C" fn(*const GValue, c_uint, *mut *mut c_void, c_uint) -> *mut c_char,
}

#[repr(C)]
#[derive(Default)]
pub struct GTypeInfo {
    pub class_size: u16,
    /// `base_init` to `class_data`.
    pub class_hooks: [usize; 5],
    pub instance_size: u16,
    pub preallocated: u16,
    pub instance_init: usize,
    pub value_table: *const GTypeValueTable,
}

#[repr(C)]
pub struct GEnumValue {
    pub value: c_int,
    pub name: *const c_char,
    pub nick: *const c_char,
}

pub type BoxedCopy = unsafe extern "C" fn(*mut c_void) -> *mut c_void;
pub type BoxedFree = unsafe extern "C" fn(*mut c_void);

unsafe extern "C" {
    pub fn g_log(domain: *const c_char, level: c_int, format: *const c_char, ...);
    pub fn g_strdup(text: *const c_char) -> *mut c_char;
    pub safe fn g_get_monotonic_time() -> i64;
    pub fn g_quark_from_static_string(name: *const c_char) -> u32;
    pub fn g_error_new_literal(domain: u32, code: c_int, message: *const c_char) -> *mut GError;
    pub fn g_error_copy(error: *const GError) -> *mut GError;
    pub fn g_error_free(error: *mut GError);
    pub fn g_propagate_error(place: *mut *mut GError, error: *mut GError);

    pub safe fn g_type_fundamental_next() -> GType;
    pub fn g_type_register_fundamental(
        id: GType,
        name: *const c_char,
        info: &GTypeInfo,
        fundamental_flags: &c_uint,
        flags: c_uint,
    ) -> GType;
    pub fn g_type_register_static(
        parent: GType,
        name: *const c_char,
        info: &GTypeInfo,
        flags: c_uint,
    ) -> GType;
    pub fn g_type_interface_add_prerequisite(interface: GType, prerequisite: GType);
    pub fn g_type_add_interface_static(instance: GType, interface: GType, info: &[usize; 3]);
    pub fn g_type_class_ref(kind: GType) -> *mut c_void;
    pub fn g_type_check_value_holds(value: *const GValue, kind: GType) -> c_int;
    pub fn g_boxed_type_register_static(
        name: *const c_char,
        copy: BoxedCopy,
        free: BoxedFree,
    ) -> GType;
    pub fn g_enum_register_static(name: *const c_char, values: *const GEnumValue) -> GType;
}
