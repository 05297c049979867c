//! `Graphics3D` bound to a window, checked on the screen itself.

use std::time::Duration;

use mullion::{
    gles2::*,
    winsys::{Event, Window},
};
use mullion_testkit::{lock_screen, screenshot, wait_until};

use crate::support::*;

const TOP: [u8; 4] = [250, 10, 130, 255];
const BOTTOM: [u8; 4] = [10, 250, 130, 255];

/// Binds a window. A backend with no windows must say so, and leave the context usable.
fn bind(gl: &mut Gl) -> bool {
    let bound = gl.0.bind(Window::builder(64, 48));
    assert_eq!(bound.is_ok(), gl.0.renderer().has_windows(), "{bound:?}");
    wait_until("the window is shown", || {
        gl.0.dispatch().unwrap();
        gl.0.window().is_none_or(Window::is_visible)
    });
    bound.is_ok()
}

fn swap(gl: &mut Gl) -> Result<(), Fault> {
    let swap = gl.0.swap().unwrap();
    complete(&mut gl.0, swap)
}

/// Draws two halves, and waits until they are on the screen the right way up.
fn show_halves(gl: &mut Gl) {
    let (width, height) = gl.0.window().unwrap().size();
    gl.0.resize(width, height).unwrap();
    gl.fill(TOP);
    gl.enable(Capability::ScissorTest);
    gl.scissor(0, 0, width, height / 2);
    gl.fill(BOTTOM);
    gl.disable(Capability::ScissorTest);
    assert_eq!(swap(gl), Ok(()));
    wait_until("the frame is on the screen", || {
        let screen = screenshot();
        let [top, bottom] =
            [TOP, BOTTOM].map(|[red, green, blue, _]| screen.bounds_of([red, green, blue]));
        top.is_some_and(|(x, y, ..)| bottom == Some((x, y + height / 2, width, height / 2)))
    });
}

#[test]
fn a_swap_shows_the_frame_and_keeps_it_only_if_asked() {
    let (_screen, mut gl) = (lock_screen(), Gl::new());
    gl.flat(BLUE);
    if bind(&mut gl) {
        show_halves(&mut gl);
        assert_eq!(gl.pixel(0, 0), CLEAR);
        assert!(
            std::iter::from_fn(|| gl.0.next_event()).any(|event| event == Event::Visibility(true))
        );
        gl.0.set_swap_behavior(SwapBehavior::Preserved);
        show_halves(&mut gl);
        assert_eq!(gl.pixel(0, 0), BOTTOM);
    }
    assert_eq!(gl.drawn(), BLUE);
}

#[test]
fn no_swap_completes_while_the_window_is_hidden() {
    let (_screen, mut gl) = (lock_screen(), Gl::new());
    if !bind(&mut gl) {
        return assert_eq!(swap(&mut gl), Ok(()));
    }
    let endings: [fn(&mut Graphics3D); 2] =
        [|graphics| graphics.window().unwrap().show().unwrap(), Graphics3D::unbind];
    for end_the_wait in endings {
        gl.0.window().unwrap().hide().unwrap();
        wait_until("the window is hidden", || {
            gl.0.dispatch().is_ok() && !gl.0.window().unwrap().is_visible()
        });
        let pending = gl.0.swap().unwrap();
        (0..5).for_each(|_| gl.0.wait(Some(Duration::from_millis(20))).unwrap());
        assert!(matches!(gl.0.swap(), Err(Error::SwapPending)));
        end_the_wait(&mut gl.0);
        assert_eq!(complete(&mut gl.0, pending), Ok(()));
    }
}

#[test]
fn a_restored_context_shows_frames_again() {
    let (_screen, mut gl) = (lock_screen(), Gl::new());
    let has_window = bind(&mut gl);
    gl.get_extension("WEBGL_lose_context").unwrap();
    gl.lose_context();
    assert_eq!(swap(&mut gl), Err(Fault::ContextLost));
    gl.0.restore().unwrap();
    assert_eq!(swap(&mut gl), Ok(()));
    if has_window {
        show_halves(&mut gl);
    }
}

#[test]
fn straight_alpha_is_multiplied_in_for_the_window() {
    let (_screen, mut gl) = (lock_screen(), Gl::from(builder().premultiplied_alpha(false)));
    if bind(&mut gl) {
        gl.fill([250, 10, 130, 51]);
        assert_eq!(swap(&mut gl), Ok(()));
        wait_until("the frame is on the screen", || screenshot().bounds_of([50, 2, 26]).is_some());
    }
}
