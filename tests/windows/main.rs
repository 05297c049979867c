//! The drawing core in windows, judged by what is on the screen. It needs a backend with windows.

#[expect(unused, reason = "the drawing suite uses the rest")]
#[path = "../drawing/common.rs"]
mod common;
mod desktop;
mod x11;

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
    time::Duration,
};

use common::*;
use mullion_testkit::{lock_screen, screenshot, wait_until};

/// Dispatches until `condition` holds.
fn run_until(context: &Context, what: &str, mut condition: impl FnMut() -> bool) {
    wait_until(what, || {
        context.wait(Some(Duration::from_millis(20))).unwrap();
        condition()
    });
}

fn shown(context: &Context, width: u32, height: u32) -> Onscreen {
    let window = Onscreen::new(context, width, height).unwrap();
    window.show().unwrap();
    window
}

/// Waits until a colour covers a rectangle of this size, and gives its top left.
fn find(context: &Context, [red, green, blue, _]: Rgba, size: (u32, u32)) -> (u32, u32) {
    let mut found = None;
    run_until(context, "the colour is on screen", || {
        found = screenshot()
            .bounds_of([red, green, blue])
            .filter(|bounds| (bounds.2, bounds.3) == size);
        found.is_some()
    });
    found.map(|bounds| (bounds.0, bounds.1)).unwrap()
}

const AMBER: Rgba = [250, 180, 20, 255];
const TEAL: Rgba = [20, 160, 170, 255];

#[test]
fn clipped_drawing_reaches_the_screen_upright() {
    let (_screen, context) = (lock_screen(), context());
    let window = shown(&context, 120, 90);
    window.use_pixel_coordinates();
    // What a new buffer holds outside the clip is undefined, and may be of any colour.
    window.clear(Color::BLACK).unwrap();
    let mut corner = Path::new();
    corner.polygon([[0.0, 0.0], [30.0, 0.0], [30.0, 20.0], [0.0, 20.0]]);
    window.push_path_clip(&corner).unwrap();
    // The second frame needs the clip again, in another buffer.
    for color in [WHITE, TEAL] {
        window.clear_buffers(Buffers::COLOR, Color::BLACK).unwrap();
        window.draw_rectangle(&solid(color), whole(&window)).unwrap();
        window.swap_buffers().unwrap();
    }
    find(&context, TEAL, (30, 20));
    window.pop_clip().unwrap();
    window.draw_rectangle(&solid(AMBER), rect(0, 0, 120, 90)).unwrap();
    window.draw_rectangle(&solid(TEAL), rect(10, 5, 40, 20)).unwrap();
    window.swap_buffers_with_damage(&[Region::new(0, 0, 120, 90)]).unwrap();
    let ((x, y), inner) = (find(&context, AMBER, (120, 90)), find(&context, TEAL, (40, 20)));
    assert_eq!(inner, (x + 10, y + 5));
}

#[test]
fn callbacks_run_only_inside_dispatch_and_may_draw() {
    let (_screen, context) = (lock_screen(), context());
    let (window, log) = (shown(&context, 64, 64), Rc::new(RefCell::new(Vec::new())));
    let own_log = log.clone();
    window.add_callback(move |window, event| {
        match event {
            Event::FrameSync(frame) => own_log.borrow_mut().push(("sync", frame.frame_counter)),
            Event::FrameComplete(frame) => {
                own_log.borrow_mut().push(("complete", frame.frame_counter))
            }
            _ => {}
        }
        // From a callback, this runs no others.
        window.context().dispatch()?;
        if matches!(event, Event::FrameSync(_)) && window.frame_counter() < 4 {
            window.clear(Color::from_bytes(TEAL))?;
            window.swap_buffers()?;
        }
        Ok(())
    });
    window.clear(Color::BLACK).unwrap();
    window.swap_buffers().unwrap();
    window.finish().unwrap();
    assert!(log.borrow().is_empty());
    run_until(&context, "four frames are complete", || log.borrow().len() == 8);
    for frame in 0..4 {
        let place = |kind| log.borrow().iter().position(|entry| *entry == (kind, frame)).unwrap();
        assert!(place("sync") < place("complete"));
    }
    find(&context, TEAL, (window.width(), window.height()));
}

#[test]
fn a_callback_may_fail_remove_itself_or_drop_its_window() {
    let (_screen, context) = (lock_screen(), context());
    let slot = Rc::new(RefCell::new(Some(shown(&context, 64, 64))));
    let (window, calls) = (slot.borrow().clone().unwrap(), Rc::new(Cell::new(0)));
    let own_id = Rc::new(Cell::new(None));
    own_id.set(Some(window.add_callback({
        let own_id = own_id.clone();
        move |window, _| {
            window.remove_callback(own_id.get().unwrap());
            window.pop_matrix()
        }
    })));
    assert_refused(context.wait(Some(Duration::from_secs(60))), &["none pushed"]);

    let own_slot = slot.clone();
    window.add_callback(move |window, _| {
        own_slot.take();
        window.clear(Color::RED)
    });
    let own_calls = calls.clone();
    window.add_callback(move |_, _| {
        own_calls.set(1);
        Ok(())
    });
    window.swap_buffers().unwrap();
    drop(window);
    run_until(&context, "the window is dropped", || slot.borrow().is_none());
    assert_eq!((calls.get(), Rc::strong_count(&slot), Rc::strong_count(&calls)), (0, 1, 1));
}

#[test]
fn a_context_does_not_sleep_on_events_that_another_has_received() {
    let (_screen, context) = (lock_screen(), context());
    let other = Context::with_display(context.display()).unwrap();
    let (window, synced) = (shown(&context, 64, 64), Rc::new(Cell::new(false)));
    let own = synced.clone();
    window.add_callback(move |_, event| {
        own.set(own.get() || matches!(event, Event::FrameSync(_)));
        Ok(())
    });
    run_until(&context, "the window is shown", || window.is_visible());
    window.clear(Color::BLACK).unwrap();
    window.swap_buffers().unwrap();
    while !synced.get() {
        run_until(&other, "only the callback has work left", || {
            other.timeout() != Some(Duration::ZERO) && context.timeout() == Some(Duration::ZERO)
        });
        context.dispatch().unwrap();
    }
}
