//! Format modifiers, and drawing on one device for another.
//!
//! The guest's VGA card lists a modifier and reads other devices' memory, and its virtio GPU does
//! neither. These tests need `mock_gbm.c` in the place of libgbm.

use std::ffi::c_int;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use mullion_testkit::{in_child, screenshot};
use mullion_winsys::{Context, Disabled, Error, RendererBuilder, Window};

use super::{FULL, SMALL, all_dirty, expect_filled, news, settle, stage_on};
use crate::Stage;
use crate::common::{BLUE, GREEN, RED, builder};

const GPU: &str = "/dev/dri/card0";
const VGA: &str = "/dev/dri/card1";

/// What the mock acts like.
#[derive(Clone, Copy)]
enum Driver {
    Real,
    NeedsModifiers,
    PicksABadModifier,
    /// It makes a surface with any modifiers, but no buffer.
    FailsLate,
}

/// Gives one of the mock's variables a new value, and returns the old one.
fn replace_in_mock(name: &str, value: c_int) -> c_int {
    // SAFETY: its variables are `int`s, which only this thread uses. It stays loaded.
    unsafe {
        let mock = Box::leak(Box::new(libloading::Library::new("libgbm.so.1").unwrap()));
        mock.get::<*mut c_int>(name.as_bytes()).expect("the mock is in place").replace(value)
    }
}

/// Both cards, with screenshots taken of one of them, and a driver.
struct Setup(PathBuf);

impl Setup {
    fn new(screen: &str, driver: Driver) -> Self {
        let exchange = std::env::var_os("MULLION_TEST_EXCHANGE");
        let mark = Path::new(&exchange.expect("run this through scripts/test kms")).join("vga");
        if !Path::new(VGA).exists() {
            // A text console on it would only take time.
            fs::write("/sys/module/drm_kms_helper/parameters/fbdev_emulation", "0").unwrap();
            assert!(
                Command::new("insmod").arg("/boot/second-card.late").status().unwrap().success()
            );
        }
        if screen == VGA {
            fs::write(&mark, "").unwrap();
        }
        replace_in_mock("mock_driver", driver as c_int);
        replace_in_mock("mock_maps", 0);
        Self(mark)
    }
}

impl Drop for Setup {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
        replace_in_mock("mock_driver", Driver::Real as c_int);
    }
}

fn on(card: &str, disabled: &str) -> RendererBuilder {
    builder().device(card).disabled(Disabled::parse(disabled))
}

/// The VGA card shows fewer colours in its larger modes.
fn small_stage(builder: RendererBuilder) -> Stage {
    let stage = stage_on(builder);
    stage.window.resize(SMALL.0, SMALL.1).unwrap();
    settle(&stage.window);
    stage
}

#[test]
fn a_driver_that_needs_modifiers_gets_those_of_the_plane_unless_they_are_disabled() {
    let _setup = Setup::new(VGA, Driver::NeedsModifiers);
    for (disabled, colour) in [("", RED), ("atomic-kms", GREEN)] {
        let stage = small_stage(on(VGA, disabled));
        stage.present(colour);
        expect_filled(colour, SMALL);
    }
    let context = on(VGA, "kms-modifiers").build_context(&Context::builder()).unwrap();
    assert!(matches!(Window::new(&context, 8, 8), Err(Error::BadAlloc { .. })));
}

#[test]
fn modifiers_that_the_driver_cannot_allocate_are_left_out() {
    for (driver, colour) in [(Driver::Real, BLUE), (Driver::FailsLate, RED)] {
        let _setup = Setup::new(VGA, driver);
        let stage = small_stage(on(VGA, ""));
        stage.present(colour);
        expect_filled(colour, SMALL);
    }
}

#[test]
fn a_modifier_that_the_card_refuses_costs_one_frame() {
    let _setup = Setup::new(VGA, Driver::PicksABadModifier);
    let stage = small_stage(on(VGA, ""));
    stage.present(RED);
    assert_eq!(news(&stage.window), [all_dirty(SMALL)]);
    stage.present(GREEN);
    expect_filled(GREEN, SMALL);
}

#[test]
fn modifiers_that_were_given_up_return_if_the_driver_cannot_do_without() {
    let _setup = Setup::new(VGA, Driver::PicksABadModifier);
    let stage = small_stage(on(VGA, ""));
    stage.present(RED);
    replace_in_mock("mock_driver", Driver::NeedsModifiers as c_int);
    stage.window.resize(FULL.0, FULL.1).unwrap();
}

#[test]
fn frames_of_another_device_are_shared_or_else_copied() {
    for (card, device, disabled, copies) in
        [(VGA, GPU, "", 0), (VGA, GPU, "prime", 3), (GPU, VGA, "", 3)]
    {
        let _setup = Setup::new(card, Driver::Real);
        let stage = small_stage(on(card, disabled).render_device(device));
        for colour in [RED, GREEN] {
            stage.present(colour);
        }
        stage.gl.clear(BLUE);
        stage.gl.fill([30, 40, 20, 10], GREEN);
        stage.window.swap_buffers().unwrap();
        expect_filled(BLUE, SMALL);
        let shot = screenshot();
        assert_eq!([shot.pixel(29, 430), shot.pixel(30, 430)], [[0, 0, 255], [0, 255, 0]]);
        assert_eq!(replace_in_mock("mock_maps", 0), copies, "{device} for {card}");
    }
}

#[test]
fn a_render_device_that_is_none_is_named() {
    in_child(&[("MULLION_RENDER_DEVICE", "/dev/null")], || {
        let error = builder().build().unwrap_err().to_string();
        assert!(error.contains("/dev/null is not a DRM node"), "{error}");
        let error = builder().render_device("/dev/dri/none").build().unwrap_err().to_string();
        assert!(error.contains("cannot open /dev/dri/none"), "{error}");
    });
}
