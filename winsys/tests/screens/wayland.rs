//! For Wayland alone.

use mullion_testkit::{Server, in_child_with_server};
use mullion_winsys::raw_window_handle::{HasDisplayHandle, HasWindowHandle};
use mullion_winsys::{Context, Event, Renderer, Timing, Window};

use crate::common::{GREEN, Gl, RED, builder};
use crate::{Stage, expect_on_screen, present};

#[test]
fn it_comes_first_when_nothing_is_asked() {
    assert_eq!(Renderer::builder().backend("").build().unwrap().backend(), "egl-wayland");
}

#[test]
fn frames_are_timed_by_the_compositor() {
    let stage = Stage::new();
    stage.present(RED);
    let info =
        stage.expect(|event| if let Event::FrameComplete(it) = event { Some(it) } else { None });
    assert_eq!(info.timing, Timing::Platform);
    assert_eq!(stage.window.config().alpha, 0);
}

#[test]
fn the_desktop_shows_through_a_transparent_window() {
    let context =
        || builder().disabled(Default::default()).build_context(&Context::builder()).unwrap();
    let stage = Stage::on(context, Window::builder(2000, 2000));
    stage.present(RED);
    let above = Window::builder(50, 40).transparent(true).build(stage.context()).unwrap();
    above.show().unwrap();
    present(&stage.gl, &above, [0, 0, 99, 0]);
    expect_on_screen([255, 0, 99, 0], (50, 40));
}

#[test]
fn swaps_on_a_surface_that_the_compositor_ignores_return() {
    // A hidden window's surface has no role, so it never gets a frame callback.
    let owner = Window::new(&crate::common::context(), 8, 8).unwrap();
    let (display, surface) = (owner.display_handle().unwrap(), owner.window_handle().unwrap());
    // SAFETY: the owner outlives all of this.
    let (builder, foreign) = unsafe {
        (
            builder().foreign_display(display.as_raw()),
            Window::builder(8, 8).foreign(surface.as_raw()),
        )
    };
    let context = builder.build_context(&Context::builder()).unwrap();
    let (gl, window) = (Gl::new(&context), foreign.build(&context).unwrap());
    (0..1000).for_each(|_| present(&gl, &window, RED));
    context.renderer().dispatch().unwrap();
    assert!(
        std::iter::from_fn(|| window.next_event()).all(|it| !matches!(it, Event::FrameSync(_)))
    );
}

#[test]
fn a_scaled_output_gets_a_sharp_buffer_of_a_size_that_it_accepts() {
    for (disabled, odd_size) in [("nothing", (101, 51)), ("wp_viewporter", (102, 52))] {
        in_child_with_server(
            || Server::weston(&["--scale=2"]),
            &[("MULLION_DISABLE", disabled)],
            || {
                let stage = Stage::new();
                stage.present(RED);
                stage.expect_event(&Event::Scale(2.0));
                assert_eq!((stage.window.size(), stage.window.scale_factor()), ((240, 180), 2.0));
                stage.window.resize(101, 51).unwrap();
                stage.present(GREEN);
                stage.expect(|event| {
                    matches!(event, Event::FrameComplete(it) if it.frame_counter == 1).then_some(())
                });
                assert_eq!(stage.window.size(), odd_size);
            },
        );
    }
}
