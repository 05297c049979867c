//! For X11 and Wayland.

use mullion_testkit::{Server, Usage, in_child, in_child_with_server, kill_server};
use mullion_winsys::{Attribute, ConfigRequest, Context, Error, Event, Pbuffer, Window};

use crate::common::{BLUE, GREEN, Gl, RED, builder, context};
use crate::{Stage, expect_on_screen, present};

#[test]
fn the_first_frame_after_a_resize_has_the_new_size() {
    // It never outgrows its first size, which the compositor has found room for.
    let stage = Stage::with(Window::builder(200, 150));
    stage.present(RED);
    for (colour, (width, height)) in [(GREEN, (61, 33)), (BLUE, (180, 120))] {
        // This claims the back buffer at the old size.
        stage.gl.clear(RED);
        stage.window.resize(width, height).unwrap();
        stage.present(colour);
        expect_on_screen(colour, (width, height));
        stage.expect_event(&Event::Resized { width, height });
    }
}

#[test]
fn fullscreen_fills_the_output_and_gives_the_size_back() {
    let stage = Stage::new();
    stage.present(RED);
    let area = stage.window.output().unwrap().area;
    for (fullscreen, colour, (width, height)) in
        [(true, GREEN, (area.width, area.height)), (false, BLUE, (120, 90))]
    {
        stage.window.set_fullscreen(fullscreen).unwrap();
        stage.expect_event(&Event::Resized { width, height });
        stage.present(colour);
        expect_on_screen(colour, (width, height));
    }
}

#[test]
fn two_windows_share_one_context() {
    let stage = Stage::with(Window::builder(300, 200));
    stage.present(RED);
    let second = Window::builder(20, 10).title(&"é\0".repeat(9000)).build(stage.context()).unwrap();
    second.set_title(&"é".repeat(9000)).unwrap();
    second.show().unwrap();
    present(&stage.gl, &second, BLUE);
    stage.present(GREEN);
    expect_on_screen(BLUE, (20, 10));
    expect_on_screen(GREEN, (300, 200));
}

#[test]
fn an_opaque_window_hides_the_desktop_whatever_its_alpha() {
    let request = ConfigRequest::new().at_least(Attribute::Alpha, 8);
    let context = || builder().build_context(&Context::builder().config(request)).unwrap();
    let stage = Stage::on(context, Window::builder(2000, 2000));
    stage.present(RED);
    let above = Window::new(stage.context(), 50, 40).unwrap();
    above.show().unwrap();
    present(&stage.gl, &above, [0, 0, 99, 0]);
    expect_on_screen([0, 0, 99, 0], (50, 40));
}

#[test]
fn a_transparent_window_has_alpha_or_is_refused() {
    let request = ConfigRequest::new().prefer(Attribute::Transparent, 1);
    let context = builder().build_context(&Context::builder().config(request)).unwrap();
    let offered = context.renderer().maximum(Attribute::Transparent) > 0;
    match Window::builder(8, 8).transparent(true).build(&context) {
        Ok(window) => assert!(offered && window.config().transparent && window.config().alpha > 0),
        Err(Error::NoConfig(it)) => assert!(!offered && it.attribute == Attribute::Transparent),
        Err(other) => panic!("{other}"),
    }
}

#[test]
fn it_draws_into_a_foreign_window_on_a_foreign_display() {
    use mullion_winsys::raw_window_handle::{HasDisplayHandle, HasWindowHandle};
    // One renderer plays the toolkit, and its window has never been drawn to.
    // EGL allows one surface for a window, so on X11 the toolkit uses GLX.
    let theirs = builder().backend(&mullion_testkit::backend().replace("egl-x11", "glx"));
    // With decorations, libdecor would answer the compositor for it where that is installed.
    let bare = Window::builder(120, 90).decorated(false);
    let toolkit = Stage::on(|| theirs.build_context(&Context::builder()).unwrap(), bare);
    let (display, window) = (toolkit.window.display_handle(), toolkit.window.window_handle());
    // SAFETY: the toolkit's display and window outlive all of this.
    let (builder, foreign) = unsafe {
        (
            builder().foreign_display(display.unwrap().as_raw()),
            Window::builder(120, 90).foreign(window.unwrap().as_raw()),
        )
    };
    let context = builder.build_context(&Context::builder()).unwrap();
    let window = foreign.build(&context).unwrap();
    present(&Gl::new(&context), &window, GREEN);
    expect_on_screen(GREEN, (120, 90));
    drop((window, context));
    toolkit.present(BLUE);
    expect_on_screen(BLUE, (120, 90));
}

#[test]
fn losing_the_server_in_the_middle_of_a_frame_is_an_error() {
    in_child_with_server(Server::for_backend, &[], || {
        let stage = Stage::new();
        let pbuffer = Pbuffer::new(stage.context(), 8, 8).unwrap();
        stage.present(RED);
        stage.gl.clear(GREEN);
        kill_server();
        stage.gl.clear(BLUE);
        let errors = [
            stage.window.swap_buffers().err(),
            stage.context().renderer().wait(None).err(),
            stage.window.resize(9, 9).err(),
            stage.window.set_title("gone").err(),
            Window::new(stage.context(), 8, 8).err(),
        ];
        assert!(errors.iter().all(|it| matches!(it, Some(Error::Disconnected(_)))), "{errors:?}");
        drop((stage, pbuffer));
    });
}

#[test]
fn losing_the_server_between_frames_is_an_error() {
    in_child_with_server(Server::for_backend, &[], || {
        let stage = Stage::new();
        stage.present(RED);
        kill_server();
        stage.gl.clear(GREEN);
        assert!(matches!(stage.window.swap_buffers(), Err(Error::Disconnected(_))));
    });
}

#[test]
fn losing_the_server_leaves_any_number_of_windows_to_drop() {
    in_child_with_server(Server::for_backend, &[], || {
        let context = crate::common::context();
        // Xlib's buffer has room for the requests that destroy some 1,400.
        let windows: Vec<_> = (0..1500).map(|_| Window::new(&context, 8, 8).unwrap()).collect();
        kill_server();
        assert!(matches!(windows[0].show(), Err(Error::Disconnected(_))));
    });
}

#[test]
fn ten_thousand_frames_leave_nothing_behind() {
    in_child_with_server(Server::for_backend, &[], || {
        let stage = Stage::with(Window::builder(16, 16));
        stage.window.set_throttled(false).unwrap();
        Usage::assert_flat(10_000, 1024, || {
            stage.present(RED);
            stage.context().renderer().dispatch().unwrap();
        });
    });
}

#[test]
fn a_thousand_windows_leave_nothing_behind() {
    let _screen = mullion_testkit::lock_screen();
    in_child(&[], || {
        let context = context();
        let gl = Gl::new(&context);
        Usage::assert_flat(1000, 4096, || {
            let window = Window::new(&context, 64, 64).unwrap();
            window.show().unwrap();
            present(&gl, &window, RED);
            context.renderer().dispatch().unwrap();
        });
    });
}
