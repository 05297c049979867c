//! The types that GObject knows: objects, interfaces, boxed values and enums.

use std::{
    ffi::{CStr, c_char, c_uint, c_void},
    ptr::{self, NonNull},
};

use super::{
    Any, Arg, GType, Obj, Ref, Result, Ret,
    error::c_string,
    glib::{self, GEnumValue, GTypeInfo, GTypeValueTable, GValue},
    misuse,
    value::Enum,
};

/// Classes and instances have nothing that GObject need know of but their first pointer.
fn instance_info() -> GTypeInfo {
    let word = size_of::<usize>() as u16;
    GTypeInfo { class_size: word, instance_size: word, ..GTypeInfo::default() }
}

/// `CoglObject`, a fundamental type.
fn object() -> GType {
    const CLASSED_INSTANTIATABLE_AND_DEEPLY_DERIVABLE: c_uint = 0b1111;
    const ABSTRACT: c_uint = 1 << 4;
    once!({
        let info = GTypeInfo { value_table: &VALUE_TABLE, ..instance_info() };
        let (id, name) = (glib::g_type_fundamental_next(), c"CoglObject".as_ptr());
        let flags = CLASSED_INSTANTIATABLE_AND_DEEPLY_DERIVABLE;
        // SAFETY: GObject copies the name and the tables.
        unsafe { glib::g_type_register_fundamental(id, name, &info, &flags, ABSTRACT) }
    })
}

/// Returns the type, and the address of its class.
pub(super) fn register_class(name: &CStr, interface: Option<GType>) -> (GType, usize) {
    // SAFETY: GObject copies the name and the tables, and the types are registered.
    unsafe {
        let class = glib::g_type_register_static(object(), name.as_ptr(), &instance_info(), 0);
        if let Some(interface) = interface {
            glib::g_type_add_interface_static(class, interface, &[0; 3]);
        }
        (class, glib::g_type_class_ref(class).expose_provenance())
    }
}

pub fn register_interface(name: &CStr) -> GType {
    let info = GTypeInfo { class_size: 2 * size_of::<GType>() as u16, ..GTypeInfo::default() };
    // SAFETY: as above.
    unsafe {
        let interface = glib::g_type_register_static(GType::INTERFACE, name.as_ptr(), &info, 0);
        glib::g_type_interface_add_prerequisite(interface, object());
        interface
    }
}

/// A boxed type whose values are `T`s that [`boxed`] made.
pub fn register_boxed<T: Copy>(name: &CStr) -> GType {
    unsafe extern "C" fn copy<T: Copy>(value: *mut c_void) -> *mut c_void {
        // SAFETY: GObject passes a value of the type.
        boxed(unsafe { value.cast::<T>().read() }).cast()
    }
    unsafe extern "C" fn free<T>(value: *mut c_void) {
        // SAFETY: as above, and it gives the value up.
        unsafe { unbox(value.cast::<T>()) }
    }
    // SAFETY: GObject copies the name.
    unsafe { glib::g_boxed_type_register_static(name.as_ptr(), copy::<T>, free::<T>) }
}

/// A boxed type whose values are objects, and are copied by taking a reference.
pub fn register_counted(name: &CStr) -> GType {
    // SAFETY: GObject copies the name.
    unsafe { glib::g_boxed_type_register_static(name.as_ptr(), acquire, release) }
}

/// A boxed type whose values are tokens that something else owns.
pub fn register_token(name: &CStr) -> GType {
    extern "C" fn copy(token: *mut c_void) -> *mut c_void {
        token
    }
    extern "C" fn free(_: *mut c_void) {}
    // SAFETY: GObject copies the name.
    unsafe { glib::g_boxed_type_register_static(name.as_ptr(), copy, free) }
}

/// The table of an enum's values that GObject keeps for ever. Flags have the same layout.
pub fn enum_values<E: Enum>() -> *const GEnumValue {
    let keep = |text: String| c_string(&text).into_raw().cast_const();
    let values = E::VALUES.iter().map(|&(name, value)| GEnumValue {
        value: value as i32,
        name: keep(format!("{}{name}", E::PREFIX)),
        nick: keep(name.to_lowercase().replace('_', "-")),
    });
    let end = GEnumValue { value: 0, name: ptr::null(), nick: ptr::null() };
    Vec::from_iter(values.chain([end])).leak().as_ptr()
}

pub fn register_enum<E: Enum>() -> GType {
    // SAFETY: GObject copies the name, and the table is never freed.
    unsafe { glib::g_enum_register_static(c_string(E::NAME).as_ptr(), enum_values::<E>()) }
}

/// A copy on the heap, as `cogl_*_copy` returns.
pub fn boxed<T>(value: T) -> *mut T {
    Box::into_raw(Box::new(value))
}

/// # Safety
///
/// `value` is null, or came from [`boxed`] and is not used again.
pub unsafe fn unbox<T>(value: *mut T) {
    // SAFETY: the caller's promise.
    drop(NonNull::new(value).map(|value| unsafe { Box::from_raw(value.as_ptr()) }));
}

/// Takes a reference to `object`, which is null or an object.
unsafe extern "C" fn acquire(object: *mut c_void) -> *mut c_void {
    // SAFETY: the caller's promise.
    let object = unsafe { <&Obj<Any>>::from_c(object.cast()) };
    object.ok().map(Obj::to_ref).into_c().cast()
}

/// Gives up a reference to `object`, which is null or an object.
unsafe extern "C" fn release(object: *mut c_void) {
    // SAFETY: the caller's promise.
    drop(unsafe { Ref::<Any>::from_c(object.cast()) });
}

const VALUE_TABLE: GTypeValueTable = {
    const NO_COPY: c_uint = 1 << 27;

    unsafe extern "C" fn init(value: *mut GValue) {
        // SAFETY: here and below, GObject passes values of the type, and one collected pointer.
        unsafe { (*value).pointer = ptr::null_mut() }
    }
    unsafe extern "C" fn free(value: *mut GValue) {
        // SAFETY: see `init`.
        unsafe { release((*value).pointer) }
    }
    unsafe extern "C" fn copy(from: *const GValue, to: *mut GValue) {
        // SAFETY: see `init`.
        unsafe { (*to).pointer = acquire((*from).pointer) }
    }
    unsafe extern "C" fn peek_pointer(value: *const GValue) -> *mut c_void {
        // SAFETY: see `init`.
        unsafe { (*value).pointer }
    }
    unsafe extern "C" fn collect(
        value: *mut GValue,
        _: c_uint,
        collected: *mut *mut c_void,
        _: c_uint,
    ) -> *mut c_char {
        // SAFETY: see `init`.
        unsafe { (*value).pointer = acquire(*collected) };
        ptr::null_mut()
    }
    unsafe extern "C" fn lcopy(
        value: *const GValue,
        _: c_uint,
        collected: *mut *mut c_void,
        flags: c_uint,
    ) -> *mut c_char {
        // SAFETY: see `init`. The pointer is null, or a place for an object.
        unsafe {
            let Some(place) = (*collected).cast::<*mut c_void>().as_mut() else {
                return glib::g_strdup(c"the place for a CoglObject is NULL".as_ptr());
            };
            let object = (*value).pointer;
            *place = if flags & NO_COPY == 0 { acquire(object) } else { object };
        }
        ptr::null_mut()
    }
    let (collect_format, lcopy_format) = (c"p".as_ptr(), c"p".as_ptr());
    GTypeValueTable { init, free, copy, peek_pointer, collect_format, collect, lcopy_format, lcopy }
};

/// Where a `GValue` keeps its object.
fn slot<'a>(value: NonNull<GValue>) -> Result<&'a mut *mut c_void> {
    // SAFETY: an entry point's caller passed a `GValue`.
    match unsafe { glib::g_type_check_value_holds(value.as_ptr(), object()) } {
        0 => Err(misuse("`value` does not hold a CoglObject")),
        // SAFETY: as above.
        _ => Ok(unsafe { &mut (*value.as_ptr()).pointer }),
    }
}

entry!(
    fn cogl_object_get_gtype() -> GType {
        object()
    }

    fn cogl_handle_get_type() -> GType {
        once!(register_counted(c"CoglHandle"))
    }

    fn cogl_object_value_get_object(value: NonNull<GValue>) -> *mut c_void {
        *slot(value)?
    }

    fn cogl_object_value_set_object(value: NonNull<GValue>, object: Option<&Obj<Any>>) {
        let old = std::mem::replace(slot(value)?, object.map(Obj::to_ref).into_c().cast());
        // SAFETY: the value held that reference.
        unsafe { release(old) }
    }
);
