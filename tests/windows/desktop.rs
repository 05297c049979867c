//! What needs a display server.

use mullion_testkit::{Server, Usage, in_child, in_child_with_server, kill_server};

use super::*;

#[test]
fn the_first_frame_after_a_resize_has_the_new_size_and_viewport() {
    let (_screen, context) = (lock_screen(), context());
    let (window, pipeline) = (shown(&context, 120, 90), solid(AMBER));
    for size in [(120, 90), (75, 131), (200, 40)] {
        window.set_viewport(Region::new(0, 0, 120, 90)).unwrap();
        window.resize(size.0, size.1).unwrap();
        window.draw_rectangle(&pipeline, Rect::VIEWPORT).unwrap();
        window.swap_buffers().unwrap();
        find(&context, AMBER, size);
    }
    assert!(window.events().any(|event| event == Event::Resized { width: 200, height: 40 }));
}

#[test]
fn two_windows_share_a_context_and_its_textures() {
    let (_screen, context) = (lock_screen(), context());
    let texture = canvas(&context, 2, 1);
    texture.clear(Color::from_bytes(AMBER)).unwrap();
    texture.draw_rectangle(&solid(TEAL), rect(1, 0, 1, 1)).unwrap();
    let windows = [(100, 60), (50, 30)]
        .map(|(width, height)| Onscreen::new(&context, width, height).unwrap());
    for (window, left) in windows.iter().zip([0.0, 0.5]).cycle().take(4) {
        window
            .draw_textured_rectangle(
                &nearest(texture.texture()),
                Rect::VIEWPORT,
                Rect::with_size(left, 0.0, 0.5, 1.0),
            )
            .unwrap();
    }
    for (window, color) in windows.iter().zip([AMBER, TEAL]) {
        assert_picture(window, |_, _| color);
    }
    for (window, color) in windows.iter().zip([AMBER, TEAL]) {
        window.show().unwrap();
        window.clear(Color::from_bytes(color)).unwrap();
        window.swap_buffers().unwrap();
        find(&context, color, (window.width(), window.height()));
    }
}

#[test]
fn a_multisampled_window_shows_and_reads_smooth_edges() {
    let (_screen, context) = (lock_screen(), context());
    let window = match Onscreen::builder(64, 64).samples(4).build(&context) {
        Ok(window) => window,
        Err(error) => {
            return assert!(context.renderer().maximum(winsys::Attribute::Samples) < 4, "{error}");
        }
    };
    window.show().unwrap();
    window.use_pixel_coordinates();
    window.clear(Color::from_bytes([0, 40, 200, 255])).unwrap();
    window.draw_rectangle(&solid([200, 40, 0, 255]), Rect::new(0.0, 0.0, 10.5, 64.0)).unwrap();
    if context.has_feature(Feature::OffscreenMultisample) {
        assert_eq!(pixel(&window, 10, 5), [100, 40, 100, 255]);
    }
    window.swap_buffers().unwrap();
    find(&context, [100, 40, 100, 255], (1, 64));
}

#[test]
fn ten_thousand_frames_leave_nothing_behind() {
    let _screen = lock_screen();
    in_child(&[], || {
        let context = context();
        let (window, pipeline) = (shown(&context, 16, 16), nearest(&quadrants(&context)));
        window.set_throttled(false).unwrap();
        window.add_callback(|_, _| Ok(()));
        Usage::assert_flat(10_000, 4096, || {
            window.draw_rectangle(&pipeline, Rect::VIEWPORT).unwrap();
            window.swap_buffers().unwrap();
            context.dispatch().unwrap();
        });
    });
}

#[test]
fn losing_the_server_in_the_middle_of_a_frame_is_an_error() {
    in_child_with_server(Server::for_backend, &[], || {
        let context = context();
        let (window, pipeline) = (shown(&context, 64, 64), nearest(&quadrants(&context)));
        let frame = || {
            window.draw_rectangle(&pipeline, Rect::VIEWPORT)?;
            window.swap_buffers()?;
            context.wait(Some(Duration::from_millis(20)))
        };
        frame().unwrap();
        window.draw_rectangle(&pipeline, Rect::VIEWPORT).unwrap();
        kill_server();
        let error = (0..100).find_map(|_| frame().err());
        assert!(matches!(error, Some(Error::Winsys(winsys::Error::Disconnected(_)))), "{error:?}");
    });
}
