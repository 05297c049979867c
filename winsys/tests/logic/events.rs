use std::time::Duration;

use mullion_winsys::{Context, Event, Region, Renderer, Timing, Window};

fn shown_window() -> (Renderer, Window) {
    let context = Renderer::builder().backend("stub").build_context(&Context::builder()).unwrap();
    let window = Window::new(&context, 40, 30).unwrap();
    window.show().unwrap();
    (context.renderer().clone(), window)
}

fn take(window: &Window) -> Vec<Event> {
    std::iter::from_fn(|| window.next_event()).collect()
}

#[test]
fn resizes_and_damage_are_merged() {
    let (renderer, window) = shown_window();
    window.resize(50, 50).unwrap();
    window.resize(20, 10).unwrap();
    assert_eq!(renderer.timeout(), Some(Duration::ZERO));
    let (resized, dirty) =
        (Event::Resized { width: 20, height: 10 }, Event::Dirty(Region::new(0, 0, 20, 10)));
    assert_eq!(take(&window), [Event::Visibility(true), resized, dirty]);
}

#[test]
fn the_timer_paces_frames_and_says_so() {
    let (renderer, window) = shown_window();
    let mut times = Vec::new();
    for frame in 0..3 {
        take(&window);
        window.swap_buffers().unwrap();
        while renderer.timeout().is_some() {
            renderer.wait(None).unwrap();
        }
        let [Event::FrameSync(sync), Event::FrameComplete(done)] = &take(&window)[..] else {
            panic!()
        };
        assert_eq!(
            (sync.frame_counter, done.timing, done.refresh_rate),
            (frame, Timing::Timer, Some(60.0))
        );
        times.extend(done.presentation_time);
    }
    assert!(times[2] - times[0] > Duration::from_millis(33));
}

#[test]
fn events_that_nobody_takes_neither_pile_up_nor_keep_the_loop_awake() {
    let (renderer, window) = shown_window();
    window.resize(9, 9).unwrap();
    window.set_throttled(false).unwrap();
    for _ in 0..10_000 {
        window.swap_buffers().unwrap();
        renderer.dispatch().unwrap();
    }
    assert_eq!(renderer.timeout(), None);
    let events = take(&window);
    assert!(events.len() <= 256 && events.contains(&Event::Resized { width: 9, height: 9 }));
}
