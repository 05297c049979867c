//! `--cogl-debug` and `--cogl-no-debug`, which edit `MULLION_DEBUG` for the contexts to come.

use std::{
    ffi::{CStr, c_char, c_int, c_void},
    ptr,
};

use crate::abi::{error::c_string, warn};

opaque!(GOptionGroup = "struct _GOptionGroup");

/// Cogl's flags, and what each is in `MULLION_DEBUG`.
const FLAGS: [(&str, &str); 5] = [
    ("opengl", "gl-errors"),
    ("show-source", "shaders"),
    ("batching", "batches"),
    ("journal", "batches"),
    ("wireframe", "wireframe"),
];

type Handler =
    unsafe extern "C" fn(*const c_char, *const c_char, *mut c_void, *mut c_void) -> c_int;

#[repr(C)]
#[derive(Default)]
struct GOptionEntry {
    long_name: *const c_char,
    short_name: c_char,
    flags: c_int,
    kind: c_int,
    handler: Option<Handler>,
    description: *const c_char,
    placeholder: *const c_char,
}

unsafe extern "C" {
    fn g_setenv(name: *const c_char, value: *const c_char, overwrite: c_int) -> c_int;
    fn g_option_group_add_entries(group: *mut GOptionGroup, entries: *const GOptionEntry);
    fn g_option_group_new(
        name: *const c_char,
        description: *const c_char,
        help: *const c_char,
        data: *mut c_void,
        destroy: *mut c_void,
    ) -> *mut GOptionGroup;
}

unsafe extern "C" fn handle<const SET: bool>(
    _option: *const c_char,
    value: *const c_char,
    _data: *mut c_void,
    _error: *mut c_void,
) -> c_int {
    // SAFETY: GLib passes the option's value.
    let value = unsafe { CStr::from_ptr(value) }.to_string_lossy();
    let before = std::env::var("MULLION_DEBUG").unwrap_or_default();
    let mut flags: Vec<_> = before.split(',').map(str::trim).collect();
    for word in value.split([',', ':', ';', ' ']).filter(|word| !word.is_empty()) {
        match FLAGS.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)) {
            Some((_, ours)) if SET => flags.push(ours),
            Some((_, ours)) => flags.retain(|flag| flag != ours),
            None => {
                let known = FLAGS.map(|(name, _)| name).join(", ");
                warn("--cogl-debug", format_args!("`{word}` is unsupported; there are: {known}"));
            }
        }
    }
    flags.retain(|flag| !flag.is_empty());
    // SAFETY: both are C strings. Programs parse their options before they start threads.
    unsafe { g_setenv(c"MULLION_DEBUG".as_ptr(), c_string(&flags.join(",")).as_ptr(), 1) }
}

entry!(
    fn cogl_get_option_group() -> *mut GOptionGroup {
        const CALLBACK: c_int = 3;
        let entry = |name: &'static CStr, handler, description: &'static CStr| GOptionEntry {
            long_name: name.as_ptr(),
            kind: CALLBACK,
            handler: Some(handler),
            description: description.as_ptr(),
            placeholder: c"FLAGS".as_ptr(),
            ..GOptionEntry::default()
        };
        let entries = [
            entry(c"cogl-debug", handle::<true> as Handler, c"Turn these kinds of debugging on"),
            entry(c"cogl-no-debug", handle::<false>, c"Turn these kinds of debugging off"),
            GOptionEntry::default(),
        ];
        let [name, title, help] =
            [c"cogl", c"Cogl Options", c"Show Cogl options"].map(CStr::as_ptr);
        // SAFETY: GLib copies the entries, which end in an empty one, and their strings are static.
        unsafe {
            let group = g_option_group_new(name, title, help, ptr::null_mut(), ptr::null_mut());
            g_option_group_add_entries(group, entries.as_ptr());
            group
        }
    }
);
