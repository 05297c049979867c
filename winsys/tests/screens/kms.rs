//! For KMS alone, in the virtual machine of `scripts/test kms`.

use std::fs::{self, File};

use mullion_testkit::{screenshot, wait_until};
use mullion_winsys::{Constraint, Context, Disabled, Error, Event, Renderer, Timing, Window};

use crate::common::{BLUE, GREEN, RED, builder, context};
use crate::{Stage, expect_on_screen, present};

#[test]
fn it_is_picked_unasked_only_for_windows() {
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
        let builder = builder().disabled(Disabled::parse(disabled));
        let stage = Stage::on(
            || builder.build_context(&Context::builder()).unwrap(),
            Window::builder(8, 8),
        );
        for colour in [RED, GREEN, RED, BLUE] {
            stage.present(colour);
        }
        let info = stage
            .expect(|event| if let Event::FrameComplete(it) = event { Some(it) } else { None });
        assert_eq!(info.timing, Timing::Platform);
        expect_on_screen(BLUE, stage.window.size());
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
    expect_on_screen(GREEN, (640, 480));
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
    expect_on_screen(RED, stage.window.size());
    stage.context().renderer().dispatch().unwrap();
    assert!(
        std::iter::from_fn(|| second.next_event()).any(|it| matches!(it, Event::FrameComplete(_)))
    );
}

#[test]
fn a_seat_managers_descriptor_works_and_another_master_is_named() {
    let card = File::options().read(true).write(true).open("/dev/dri/card0").unwrap();
    let builder = Renderer::builder().backend("").drm_fd(card.into());
    let stage =
        Stage::on(|| builder.build_context(&Context::builder()).unwrap(), Window::builder(8, 8));
    stage.present(GREEN);
    expect_on_screen(GREEN, stage.window.size());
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
