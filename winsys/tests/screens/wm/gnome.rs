//! For mutter on Wayland, where the title bar and the border are libdecor's.

use mullion_testkit::wait_until;
use mullion_winsys::{Context, Disabled, Event, Window};

use super::desk::{Shape, run};
use crate::common::{GREEN, builder};
use crate::{Stage, expect_on_screen};

#[test]
fn the_close_button_asks_the_window_to_close() {
    let stage = Stage::with(Window::builder(300, 200));
    stage.reach(Shape::Floating(300, 200));
    let (left, top) = expect_on_screen(GREEN, (300, 200));
    run(&format!("xdotool mousemove {} {} sleep 0.05 click 1", left + 285, top - 12));
    stage.draw_until(|event| (event == Event::CloseRequested).then_some(()));
}

#[test]
fn a_drag_of_the_border_resizes_the_window() {
    let stage = Stage::with(Window::builder(300, 200).resizable(true));
    stage.reach(Shape::Floating(300, 200));
    let (left, top) = expect_on_screen(GREEN, (300, 200));
    let (x, y) = (left + 303, top + 100);
    run(&format!("xdotool mousemove {x} {y} sleep 0.05 mousedown 1"));
    // The drag starts only when the window has passed the press on.
    let mut wiggle = [59, 60].into_iter().cycle();
    wait_until("the window follows the pointer", || {
        stage.frame(GREEN);
        run(&format!("xdotool mousemove {} {y}", x + wiggle.next().unwrap()));
        stage.window.size() != (300, 200)
    });
    run(&format!("xdotool mousemove {} {y} mouseup 1", x + 60));
    stage.reach(Shape::Floating(360, 200));
}

#[test]
fn without_libdecor_a_window_is_bare_and_still_works() {
    let context =
        || builder().disabled(Disabled::parse("libdecor")).build_context(&Context::builder());
    let stage = Stage::on(|| context().unwrap(), Window::builder(300, 200).maximized(true));
    stage.reach(Shape::Maximized);
    assert_eq!(stage.window.size(), super::SCREEN);
}
