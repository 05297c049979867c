//! The `gbm_surface` that a window lends to toolkits.

use std::ffi::{c_int, c_void};

use mullion_winsys::raw_window_handle::{HasWindowHandle, RawWindowHandle, WindowHandle};

use super::{FULL, SMALL, expect_filled};
use crate::Stage;
use crate::common::{BLUE, GREEN, RED};

/// Uses the surface as a toolkit might.
fn has_free_buffers(handle: WindowHandle<'_>) -> bool {
    let RawWindowHandle::Gbm(handle) = handle.as_raw() else { panic!("{handle:?}") };
    // SAFETY: that is the function's type, and a borrowed handle is valid.
    unsafe {
        let gbm = libloading::Library::new("libgbm.so.1").unwrap();
        let ask = gbm.get::<extern "C" fn(*mut c_void) -> c_int>(b"gbm_surface_has_free_buffers");
        ask.unwrap()(handle.gbm_surface.as_ptr()) == 1
    }
}

fn overwrite_freed_memory(on: bool) {
    // SAFETY: it takes only numbers.
    assert_eq!(unsafe { libc::mallopt(libc::M_PERTURB, if on { 0xa5 } else { 0 }) }, 1);
}

#[test]
fn a_borrowed_handle_outlives_a_resize_and_each_size_costs_one_surface() {
    let stage = Stage::new();
    overwrite_freed_memory(true);
    let mut handles = Vec::new();
    for (size, colour) in [(FULL, GREEN), (SMALL, GREEN), (FULL, BLUE), (SMALL, RED)] {
        stage.window.resize(size.0, size.1).unwrap();
        assert_eq!(stage.window.buffer_age().unwrap(), 0);
        handles.push(stage.window.window_handle().unwrap());
        stage.present(colour);
        assert!(handles.iter().copied().all(has_free_buffers));
    }
    overwrite_freed_memory(false);
    expect_filled(RED, SMALL);
    assert_ne!(handles[0], handles[1]);
    assert_eq!(handles[..2], handles[2..]);
}
