//! For every backend that has windows.

use std::time::Duration;

use mullion_winsys::raw_window_handle::{HasDisplayHandle, HasWindowHandle};
use mullion_winsys::{Attribute, ConfigRequest, Demand, Error, Event, Pbuffer, Region, Window};

use crate::common::{BLUE, GREEN, Gl, RED, context};
use crate::{Stage, expect_gone, expect_on_screen};

#[test]
fn a_frame_reaches_the_screen_upright_and_goes_with_its_window() {
    let stage = Stage::new();
    let (width, height) = stage.window.size();
    stage.gl.clear(RED);
    stage.gl.fill([0, height as i32 - 10, 20, 10], BLUE);
    stage.window.swap_buffers().unwrap();
    assert_eq!(expect_on_screen(RED, (width, height)), expect_on_screen(BLUE, (20, 10)));
    assert!(stage.window.window_handle().is_ok() && stage.window.display_handle().is_ok());
    drop(stage.window);
    expect_gone(RED);
}

#[test]
fn each_swap_is_followed_by_a_sync_and_a_completion() {
    let stage = Stage::new();
    stage.expect(|event| matches!(event, Event::Dirty(_)).then_some(()));
    let mut last = Duration::ZERO;
    for frame in 0..5 {
        stage.present(GREEN);
        let mut synced = false;
        let info = stage.expect(|event| {
            synced |= matches!(&event, Event::FrameSync(info) if info.frame_counter == frame);
            if let Event::FrameComplete(info) = event { Some(info) } else { None }
        });
        let time = info.presentation_time.unwrap();
        assert!(synced && info.frame_counter == frame && time > last, "{info:?}");
        assert!(info.refresh_rate.unwrap() > 10.0 && info.output.is_some());
        last = time;
    }
    let now = rustix::time::clock_gettime(rustix::time::ClockId::Monotonic);
    assert!(last.abs_diff(now.try_into().unwrap()) < mullion_testkit::PATIENCE);
}

#[test]
fn a_hidden_window_never_blocks_has_no_frame_events_and_lets_the_loop_sleep() {
    let stage = Stage::new();
    let renderer = stage.context().renderer();
    stage.present(RED);
    expect_on_screen(RED, stage.window.size());
    stage.window.hide().unwrap();
    stage.expect_event(&Event::Visibility(false));
    expect_gone(RED);
    (0..5).for_each(|_| stage.present(RED));
    renderer.wait(Some(Duration::from_millis(50))).unwrap();
    assert_eq!((stage.window.next_event(), renderer.timeout()), (None, None));

    stage.window.show().unwrap();
    stage.expect(|event| {
        matches!(event, Event::FrameSync(info) if info.frame_counter == 5).then_some(())
    });
    stage.present(GREEN);
    expect_on_screen(GREEN, stage.window.size());
}

#[test]
fn a_swap_with_damage_or_of_a_region_shows_that_part() {
    let stage = Stage::new();
    stage.present(RED);
    let (left, top) = expect_on_screen(RED, stage.window.size());
    let rects = [Region::new(10, 20, 30, 15), Region::new(i32::MAX, i32::MIN, u32::MAX, u32::MAX)];
    for (colour, region) in [(GREEN, false), (BLUE, true)] {
        assert!(stage.window.buffer_age().unwrap() <= stage.window.frame_counter() as u32);
        // With a true swap of a region, what lies outside it must not show.
        stage.gl.clear(if region && stage.window.has_swap_region() { colour } else { RED });
        stage.gl.fill([10, stage.window.size().1 as i32 - 35, 30, 15], colour);
        let swap = if region { Window::swap_region } else { Window::swap_buffers_with_damage };
        swap(&stage.window, &rects).unwrap();
        assert_eq!(expect_on_screen(colour, (30, 15)), (left + 10, top + 20));
    }
}

#[test]
fn a_multisampled_window_and_a_pbuffer_share_one_context() {
    let request =
        ConfigRequest::new().at_least(Attribute::Samples, 2).at_least(Attribute::Depth, 16);
    let context = || {
        crate::common::builder()
            .build_context(&mullion_winsys::Context::builder().config(request))
            .unwrap()
    };
    let stage = Stage::on(context, Window::builder(120, 90));
    let pbuffer =
        Pbuffer::builder(8, 8).config(ConfigRequest::new()).build(stage.context()).unwrap();
    pbuffer.make_current().unwrap();
    stage.gl.bind(pbuffer.draw_framebuffer());
    stage.gl.clear(RED);
    stage.present(GREEN);
    assert!(stage.window.config().samples >= 2);
    expect_on_screen(GREEN, stage.window.size());
}

#[test]
fn a_size_of_zero_or_past_the_limit_is_refused() {
    let stage = Stage::new();
    for (width, height) in [(0, 10), (10, 0), (70_000, 10), (u32::MAX, u32::MAX)] {
        assert!(matches!(Window::new(stage.context(), width, height), Err(Error::BadSize { .. })));
        assert!(matches!(stage.window.resize(width, height), Err(Error::BadSize { .. })));
    }
}

#[test]
fn outputs_have_a_name_and_a_size_and_an_unknown_one_is_refused() {
    let context = context();
    let outputs = context.renderer().outputs().unwrap();
    assert!(!outputs[0].name.is_empty() && outputs[0].area.width >= 640 && outputs[0].scale == 1.0);
    let error = Window::builder(8, 8).output("nowhere").build(&context).unwrap_err();
    assert!(error.to_string().contains(&outputs[0].name), "{error}");
}

#[test]
fn a_window_encodes_as_srgb_only_when_asked() {
    let (_screen, context) = (mullion_testkit::lock_screen(), context());
    let gl = Gl::new(&context);
    let has_srgb = context.renderer().configs().iter().any(|it| it.window && it.srgb);
    for demand in [Demand::YES, Demand::NO, Demand::Any, Demand::Prefer(0)] {
        let (request, wanted) =
            (ConfigRequest::new().with(Attribute::Srgb, demand), demand == Demand::YES);
        match Window::builder(8, 8).config(request).build(&context) {
            Err(Error::NoConfig(_)) if wanted && !has_srgb => {}
            window => {
                let (window, grey) = (window.unwrap(), if wanted { 188 } else { 128 });
                gl.clear([128, 128, 128, 255]);
                assert_eq!(
                    (window.config().srgb, gl.pixel(0, 0)),
                    (wanted, [grey, grey, grey, 255])
                );
            }
        }
    }
}
