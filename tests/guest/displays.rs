//! Other code shares an `EGLDisplay` with us, and goes on using it after we have gone.

use std::ptr::NonNull;

use mullion::{
    Color, Context, Pbuffer, Renderer,
    winsys::{
        RendererBuilder,
        raw_window_handle::{WaylandDisplayHandle, XlibDisplayHandle},
    },
};
use mullion_testkit::{Usage, backend, in_child};

use crate::{
    RED, corner,
    other::{EGL, Other, SURFACELESS, WAYLAND, Word, XLIB, egl_display},
};

/// The program's own connection to the server under test, if there is one.
struct Connection {
    platform: Word,
    native: Word,
    builder: RendererBuilder,
}

impl Connection {
    fn open() -> Self {
        let builder = Renderer::builder();
        let pointer = |native| NonNull::new(std::ptr::with_exposed_provenance_mut(native)).unwrap();
        // SAFETY: each function takes null for the default, and `self` outlives what is made on it.
        let (platform, native, builder) = unsafe {
            match backend() {
                "glx" | "egl-x11" => {
                    let native = XLIB.call("XOpenDisplay", &[]);
                    let handle = XlibDisplayHandle::new(Some(pointer(native)), 0);
                    (0x31d5, native, builder.backend("egl-x11").foreign_display(handle.into()))
                }
                "egl-wayland" => {
                    let native = WAYLAND.call("wl_display_connect", &[]);
                    let handle = WaylandDisplayHandle::new(pointer(native));
                    (0x31d8, native, builder.foreign_display(handle.into()))
                }
                _ => (SURFACELESS, 0, builder.backend("egl-surfaceless")),
            }
        };
        Self { platform, native, builder }
    }

    fn draw(&self) -> Context {
        let context = Context::with_backend(&self.builder).unwrap();
        let target = Pbuffer::new(&context, 4, 4).unwrap();
        target.clear(Color::RED).unwrap();
        assert_eq!(corner(&target), RED);
        context
    }

    fn initialise(&self) -> Word {
        // SAFETY: the connection is open.
        unsafe { egl_display(self.platform, self.native) }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // SAFETY: nothing uses the connection after this.
        unsafe {
            match self.platform {
                0x31d5 => XLIB.call("XCloseDisplay", &[self.native]),
                0x31d8 => WAYLAND.call("wl_display_disconnect", &[self.native]),
                _ => 0,
            };
        }
    }
}

#[test]
fn a_display_stays_for_code_that_initialised_it_before_or_after_us() {
    for order in ["before", "after"] {
        in_child(&[("THEY_COME", order)], || {
            let connection = Connection::open();
            let early = (order == "before").then(|| connection.initialise());
            let ours = connection.draw();
            let display = early.unwrap_or_else(|| connection.initialise());
            assert_eq!(ours.renderer().native().egl_display.unwrap().addr().get(), display);
            drop(ours);
            let other = Other::on_egl_display(display);
            drop(connection.draw());
            other.make_current();
            other.assert_undisturbed();
            std::mem::forget(connection);
        });
    }
}

#[test]
fn a_display_that_other_code_has_terminated_works_again() {
    in_child(&[], || {
        let connection = Connection::open();
        drop(connection.draw());
        // SAFETY: nothing is using the display.
        assert!(unsafe { EGL.succeeds("eglTerminate", &[connection.initialise()]) });
        connection.draw();
    });
}

#[test]
fn renderers_on_one_connection_of_the_programs_leave_nothing_behind() {
    in_child(&[], || {
        let connection = Connection::open();
        Usage::assert_flat(60, 8192, || drop(connection.draw()));
    });
}

#[test]
fn renderers_on_connections_that_the_program_closes_leave_nothing_behind() {
    in_child(&[], || Usage::assert_flat(60, 8192, || drop(Connection::open().draw())));
}

#[test]
fn a_display_left_on_a_closed_connection_is_not_taken_for_that_of_ours() {
    in_child(&[], || {
        for _ in 0..4 {
            let theirs = Connection::open();
            let (left, has_server) = (theirs.initialise(), theirs.platform != SURFACELESS);
            drop(theirs);
            // Our connection is likely to get the address of theirs.
            let name = backend().replace("glx", "egl-x11").replace("glutin", "egl-surfaceless");
            let ours = Context::with_backend(&Renderer::builder().backend(&name)).unwrap();
            let display = ours.renderer().native().egl_display.unwrap().addr().get();
            assert_eq!(display != left, has_server);
        }
    });
}
