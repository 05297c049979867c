//! For KMS alone, in the virtual machine of `scripts/test kms`.
#![cfg(feature = "egl-kms")]

mod console;
mod handles;
mod hotplug;
mod masters;
mod rival;
mod second_card;

use std::fs::{self, File};
use std::iter;

use mullion_testkit::{PATIENCE, screenshot, wait_until};
use mullion_winsys::{Constraint, Context, Disabled, Error, Event, Region, Renderer};
use mullion_winsys::{RendererBuilder, Timing, Window};
use rustix::event::{PollFd, PollFlags, poll};

use crate::common::{BLUE, GREEN, RED, builder, context};
use crate::{Stage, present};

/// The size that the guest's outputs start in.
const FULL: (u32, u32) = (800, 600);
const SMALL: (u32, u32) = (640, 480);

fn stage_on(builder: RendererBuilder) -> Stage {
    Stage::on(|| builder.build_context(&Context::builder()).unwrap(), Window::builder(8, 8))
}

/// Waits until the screen has this size and colour. Looking at every pixel is slow in the guest.
fn expect_filled([red, green, blue, _]: [u8; 4], size: (u32, u32)) {
    wait_until(&format!("{:?} fills a screen of {size:?}", [red, green, blue]), || {
        let shot = screenshot();
        (shot.width, shot.height) == size
            && [shot.pixel(0, 0), shot.pixel(size.0 - 1, size.1 - 1)] == [[red, green, blue]; 2]
    });
}

/// The events so far, but for those of frames.
fn news(window: &Window) -> Vec<Event> {
    let events = iter::from_fn(|| window.next_event());
    events.filter(|it| !matches!(it, Event::FrameSync(_) | Event::FrameComplete(_))).collect()
}

/// Dispatches, and forgets the events.
fn settle(window: &Window) {
    window.context().renderer().dispatch().unwrap();
    news(window);
}

/// Runs a main loop that only the renderer's descriptor wakes, until the window has news.
fn await_news(window: &Window) -> Vec<Event> {
    let renderer = window.context().renderer();
    for _ in 0..100 {
        let mut fds: Vec<_> =
            renderer.poll_fds().map(|fd| PollFd::from_borrowed_fd(fd, PollFlags::IN)).collect();
        assert_eq!(fds.len(), 1);
        let timeout = renderer.timeout();
        let ready = poll(&mut fds, Some(&timeout.unwrap_or(PATIENCE).try_into().unwrap()));
        assert!(timeout.is_some() || ready != Ok(0), "nothing woke the loop");
        renderer.dispatch().unwrap();
        let news = news(window);
        if !news.is_empty() {
            return news;
        }
    }
    panic!("the loop spins");
}

const GONE: [Event; 2] = [Event::Focus(false), Event::Visibility(false)];

fn all_dirty((width, height): (u32, u32)) -> Event {
    Event::Dirty(Region::new(0, 0, width, height))
}

fn back(size: (u32, u32)) -> [Event; 3] {
    [Event::Visibility(true), all_dirty(size), Event::Focus(true)]
}

#[test]
fn a_shown_window_is_fullscreen_and_the_last_one_shown_has_the_focus() {
    let stage = Stage::new();
    let (first, second) = (&stage.window, Window::new(stage.context(), 8, 8).unwrap());
    assert!(news(first).iter().any(|it| matches!(it, Event::State(state) if state.fullscreen)));
    assert!(first.has_focus() && !second.has_focus());
    second.show().unwrap();
    assert_eq!((news(first), second.has_focus()), (vec![Event::Focus(false)], true));
    drop(second);
    assert_eq!(news(first), [Event::Focus(true)]);
    first.set_fullscreen(false).unwrap();
    assert!(first.state().fullscreen);
}

#[test]
fn it_is_picked_unasked_only_for_windows() {
    // Mesa opens the card for a surfaceless display, for good, and must not be the first to.
    let _master = rival::Card::open();
    let unasked = || Renderer::builder().backend("");
    assert_eq!(unasked().build().unwrap().backend(), "egl-surfaceless");
    assert_eq!(unasked().constraint(Constraint::Windows).build().unwrap().backend(), "egl-kms");
}

/// Fails the test if an atomic commit quietly falls back to the legacy calls.
struct NoFallback;

impl log::Log for NoFallback {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        assert!(!record.args().to_string().contains("atomic"), "{}", record.args());
    }

    fn flush(&self) {}
}

#[test]
fn atomic_and_legacy_flips_both_reach_the_screen() {
    log::set_logger(&NoFallback).unwrap();
    log::set_max_level(log::LevelFilter::Debug);
    for disabled in ["", "atomic-kms"] {
        let stage = stage_on(builder().disabled(Disabled::parse(disabled)));
        for colour in [RED, GREEN, RED, BLUE] {
            stage.present(colour);
        }
        let info = stage
            .expect(|event| if let Event::FrameComplete(it) = event { Some(it) } else { None });
        assert_eq!(info.timing, Timing::Platform);
        expect_filled(BLUE, stage.window.size());
    }
}

#[test]
fn a_resize_sets_a_mode_and_the_old_one_comes_back() {
    let before = screenshot();
    let stage = Stage::new();
    assert_eq!(stage.window.size(), (before.width, before.height));
    stage.present(RED);
    let error = stage.window.resize(123, 45).unwrap_err();
    assert!(error.to_string().contains("640x480"), "{error}");
    stage.window.resize(640, 480).unwrap();
    stage.present(GREEN);
    expect_filled(GREEN, (640, 480));
    drop(stage.window);
    wait_until("the old picture is back", || screenshot().pixels == before.pixels);
}

#[test]
fn each_window_takes_an_output_of_its_own() {
    let stage = Stage::new();
    let second = Window::new(stage.context(), 8, 8).unwrap();
    second.show().unwrap();
    assert_ne!(stage.window.output().unwrap().name, second.output().unwrap().name);
    assert!(matches!(Window::new(stage.context(), 8, 8), Err(Error::BadMatch(_))));
    stage.present(RED);
    present(&stage.gl, &second, BLUE);
    expect_filled(RED, stage.window.size());
    stage.context().renderer().dispatch().unwrap();
    assert!(iter::from_fn(|| second.next_event()).any(|it| matches!(it, Event::FrameComplete(_))));
}

#[test]
fn a_seat_managers_descriptor_works_and_another_master_is_named() {
    let card = File::options().read(true).write(true).open("/dev/dri/card0").unwrap();
    let stage = stage_on(Renderer::builder().backend("").drm_fd(card.into()));
    stage.present(GREEN);
    expect_filled(GREEN, stage.window.size());
    let error = Window::new(&context(), 8, 8).unwrap_err();
    assert!(error.to_string().contains("DRM master"), "{error}");
}

/// It takes the guest's card away, so the script runs it last.
#[test]
fn unplugging_the_card_is_an_error() {
    let device = std::env::var("MULLION_TEST_CARD").expect("run this through scripts/test kms");
    let stage = Stage::new();
    stage.present(RED);
    fs::write("/sys/bus/virtio/drivers/virtio_gpu/unbind", device).unwrap();
    assert!(matches!(stage.context().renderer().outputs(), Err(Error::Disconnected(_))));
    assert!(matches!(stage.window.swap_buffers(), Err(Error::Disconnected(_))));
}
