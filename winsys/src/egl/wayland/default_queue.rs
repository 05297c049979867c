//! The default event queue of a display, which C code uses and the `wayland-*` crates cannot reach.

use std::ffi::c_void;
use std::ptr;

use wayland_client::backend::Backend;
use wayland_client::protocol::{wl_callback::WlCallback, wl_display};
use wayland_client::{Connection, Proxy};
use wayland_sys::client::{wayland_client_handle, wl_proxy};

use crate::loaded;

/// It keeps a display of our own open.
pub(super) struct DefaultQueue(Backend);

impl DefaultQueue {
    pub(super) fn of(wire: &Connection) -> Self {
        Self(wire.backend())
    }

    pub(super) fn display(&self) -> *mut wayland_sys::client::wl_display {
        self.0.display_ptr()
    }

    pub(super) fn is_empty(&self) -> bool {
        let (call, display) = (wayland_client_handle(), self.display());
        // SAFETY: the display is open, and a read that was announced is called off.
        unsafe {
            let is_empty = (call.wl_display_prepare_read)(display) == 0;
            if is_empty {
                (call.wl_display_cancel_read)(display);
            }
            is_empty
        }
    }

    pub(super) fn dispatch(&self) {
        // SAFETY: the display is open.
        unsafe { (wayland_client_handle().wl_display_dispatch_pending)(self.display()) };
    }

    /// Returns whether the compositor answered.
    pub(super) fn round_trip(&self) -> bool {
        // SAFETY: the display is open.
        unsafe { (wayland_client_handle().wl_display_roundtrip)(self.display()) >= 0 }
    }

    /// Keeps all our proxies alive until the queue's owner has dispatched what it holds now.
    pub(super) fn outlive_its_events(self) {
        type Done = unsafe extern "C" fn(*mut c_void, *mut wl_proxy, u32);
        static LISTENER: Done = done;
        unsafe extern "C" fn done(backend: *mut c_void, callback: *mut wl_proxy, _: u32) {
            // SAFETY: a callback fires once, with the box that it was given.
            unsafe {
                (wayland_client_handle().wl_proxy_destroy)(callback);
                drop(Box::from_raw(backend.cast::<Backend>()));
            }
        }

        if self.is_empty() {
            return;
        }
        loaded::keep_this_library();
        let (call, display) = (wayland_client_handle(), self.display().cast());
        let (opcode, new_id) = (wl_display::REQ_SYNC_OPCODE.into(), ptr::null_mut::<c_void>());
        let backend = Box::into_raw(Box::new(self.0)).cast();
        let Some(interface) = WlCallback::interface().c_ptr else { return };
        // SAFETY: this is `wl_display_sync`, and the listener of a callback is one such function.
        unsafe {
            let callback = (call.wl_proxy_marshal_constructor)(display, opcode, interface, new_id);
            if !callback.is_null() {
                (call.wl_proxy_add_listener)(
                    callback,
                    (&raw const LISTENER).cast_mut().cast(),
                    backend,
                );
            }
        }
    }
}
