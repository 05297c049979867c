//! For every desktop.

use std::time::{Duration, Instant};

use mullion_testkit::{screenshot, wait_until, x11_contents};
use mullion_winsys::{Attribute, ConfigRequest, Context, Disabled, Event, Window};

use super::desk::{self, Shape};
use crate::common::{BLUE, GREEN, RED, builder};
use crate::x11::id_of;
use crate::{Stage, expect_on_screen, present};

fn resizable(width: u32, height: u32) -> Stage {
    let stage = Stage::with(Window::builder(width, height).resizable(true));
    stage.reach(Shape::Floating(width, height));
    stage
}

#[test]
fn a_resize_right_after_the_first_frame_holds() {
    for resizable in [false, true] {
        let stage = Stage::with(Window::builder(300, 200).resizable(resizable));
        stage.present(RED);
        stage.window.resize(400, 300).unwrap();
        stage.reach(Shape::Floating(400, 300));
    }
}

#[test]
fn the_first_frame_after_a_resize_is_whole() {
    let stage = resizable(300, 200);
    for (step, colour) in (1..=6).zip([RED, BLUE].into_iter().cycle()) {
        let size = (300 + step * 10, 200 + step * 10);
        stage.window.resize(size.0, size.1).unwrap();
        assert_eq!(stage.window.size(), size);
        stage.present(colour);
        if desk::name() == "mutter-x11" {
            // Now and then it shows neither the new size nor the frame until a later frame comes.
            let [red, green, blue, _] = colour;
            wait_until("the window holds the frame", || {
                let contents = x11_contents(Some(id_of(&stage.window)));
                contents.bounds_of([red, green, blue]) == Some((0, 0, size.0, size.1))
            });
            wait_until("the screen shows a frame", || {
                stage.present(colour);
                screenshot().bounds_of([red, green, blue]).is_some_and(|(.., w, h)| (w, h) == size)
            });
        }
        expect_on_screen(colour, size);
    }
}

#[test]
fn a_window_of_fixed_size_goes_fullscreen_with_no_frame_to_carry_the_request() {
    let stage = Stage::new();
    stage.reach(Shape::Floating(120, 90));
    for fullscreen in [true, false] {
        stage.window.set_fullscreen(fullscreen).unwrap();
        stage.expect(|it| {
            matches!(it, Event::State(it) if it.fullscreen == fullscreen).then_some(())
        });
        stage.reach(if fullscreen { Shape::Fullscreen } else { Shape::Floating(120, 90) });
    }
}

#[test]
fn requests_still_work_after_the_user_leaves_fullscreen() {
    let stage = Stage::with(Window::builder(300, 200).fullscreen(true));
    stage.reach(Shape::Fullscreen);
    desk::toggle_fullscreen(&stage.window);
    stage.reach(Shape::Floating(300, 200));
    stage.window.resize(200, 150).unwrap();
    stage.reach(Shape::Floating(200, 150));
    stage.window.set_fullscreen(true).unwrap();
    stage.reach(Shape::Fullscreen);
}

#[test]
fn showing_and_hiding_with_no_pause_ends_as_the_last_call_says() {
    let stage = Stage::new();
    stage.window.hide().unwrap();
    stage.reach(Shape::Hidden);
    stage.window.show().unwrap();
    stage.present(RED);
    // Each size tells the new window from what is left of the old, which a desktop lets fade.
    for width in [130, 140, 150] {
        stage.window.hide().unwrap();
        stage.window.resize(width, 90).unwrap();
        stage.window.show().unwrap();
        stage.reach(Shape::Floating(width, 90));
    }
    // It would go together with that.
    let start = Instant::now();
    while start.elapsed() < Duration::from_millis(600) {
        stage.reach(Shape::Floating(150, 90));
    }
}

#[test]
fn an_opaque_window_hides_what_is_behind_whatever_its_alpha() {
    for disabled in ["", "EGL_EXT_present_opaque"] {
        let config = Context::builder().config(ConfigRequest::new().at_least(Attribute::Alpha, 8));
        let context =
            || builder().disabled(Disabled::parse(disabled)).build_context(&config).unwrap();
        let stage = Stage::on(context, Window::builder(600, 450));
        stage.present(RED);
        expect_on_screen(RED, (600, 450));
        let above = Window::new(stage.context(), 500, 400).unwrap();
        above.show().unwrap();
        present(&stage.gl, &above, [0, 0, 127, 0]);
        expect_on_screen([0, 0, 127, 0], (500, 400));
    }
}

#[test]
fn the_user_asks_a_window_to_close() {
    let stage = resizable(300, 200);
    desk::close(&stage.window);
    stage.expect_event(&Event::CloseRequested);
}

#[test]
fn a_window_has_a_title_bar_unless_it_asks_for_none() {
    for decorated in [true, false] {
        let stage = Stage::with(Window::builder(300, 200).title("WWWWWW").decorated(decorated));
        stage.reach(Shape::Floating(300, 200));
        wait_until(&format!("text over the window is {decorated}"), || {
            stage.frame(GREEN);
            let screen = screenshot();
            let (left, top, ..) = screen.bounds_of([0, 255, 0]).unwrap();
            // A shadow or a wallpaper has no sharp edges.
            let is_edge = |x, y| screen.pixel(x, y)[0].abs_diff(screen.pixel(x + 1, y)[0]) > 60;
            let has_text = |y| (left..left + 299).filter(|&x| is_edge(x, y)).count() > 12;
            (top.saturating_sub(30)..top).any(has_text) == decorated
        });
    }
}

#[test]
fn the_focus_goes_to_a_new_window_and_comes_back() {
    let stage = resizable(300, 200);
    wait_until("it has the focus", || {
        stage.frame(GREEN);
        stage.window.has_focus()
    });
    let second = Window::new(stage.context(), 100, 80).unwrap();
    second.show().unwrap();
    present(&stage.gl, &second, BLUE);
    stage.expect_event(&Event::Focus(false));
    second.hide().unwrap();
    stage.expect_event(&Event::Focus(true));
    assert!(!second.has_focus());
}

#[test]
fn neither_the_program_nor_the_user_gets_below_the_least_size() {
    let stage = Stage::with(Window::builder(100, 100).resizable(true).min_size(200, 150));
    stage.reach(Shape::Floating(200, 150));
    stage.window.resize(300, 50).unwrap();
    stage.reach(Shape::Floating(300, 150));
    if desk::resizes() {
        desk::resize(&stage.window, (120, 250));
        stage.reach(Shape::Floating(200, 250));
    }
}

#[test]
fn maximising_and_minimising_are_granted_or_leave_the_window_as_it_was() {
    let stage = Stage::with(Window::builder(300, 200));
    let floating = Shape::Floating(300, 200);
    let or_floating = |shape| if desk::maximizes_and_minimizes() { shape } else { floating };
    stage.reach(floating);
    stage.window.set_maximized(true).unwrap();
    stage.reach(or_floating(Shape::Maximized));
    stage.window.minimize().unwrap();
    stage.reach(or_floating(Shape::Minimized));
    stage.window.show().unwrap();
    stage.reach(or_floating(Shape::Maximized));
    stage.window.set_maximized(false).unwrap();
    stage.reach(floating);
}

#[test]
fn a_request_that_is_taken_back_at_once_leaves_the_size_as_it_was() {
    let stage = resizable(300, 200);
    for _ in 0..3 {
        stage.window.set_fullscreen(true).unwrap();
        stage.window.set_fullscreen(false).unwrap();
        stage.reach(Shape::Floating(300, 200));
    }
}
