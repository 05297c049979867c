//! Monitors that come and go.

use std::fs;

use drm::Device as _;
use drm::control::Mode;
use mullion_winsys::{Event, Window};

use super::rival::Card;
use super::{FULL, GONE, SMALL, await_news, back, expect_filled, news, settle};
use crate::common::{GREEN, RED};
use crate::{Stage, present};

/// Forces a connector's status, and has the kernel announce a change as it does for a real one.
fn plug(output: &str, status: &str) {
    assert!(std::env::var_os("MULLION_TEST_CARD").is_some(), "run this through scripts/test kms");
    fs::write(format!("/sys/class/drm/card0-{output}/status"), status).unwrap();
    fs::write("/sys/class/drm/card0/uevent", "change").unwrap();
}

#[test]
fn every_window_hears_of_a_monitor_and_its_own_is_hidden_while_it_is_gone() {
    let stage = Stage::new();
    let (first, second) = (&stage.window, Window::new(stage.context(), 8, 8).unwrap());
    let output = second.output().unwrap();
    second.show().unwrap();
    present(&stage.gl, &second, RED);
    for window in [first, &second] {
        settle(window);
    }

    plug(&output.name, "off");
    let removed = Event::OutputRemoved(output.clone());
    assert_eq!(await_news(first), [removed.clone(), Event::Focus(true)]);
    assert_eq!(news(&second), [&[removed][..], &GONE].concat());
    assert_eq!(stage.context().renderer().outputs().unwrap().len(), 1);
    present(&stage.gl, &second, RED);

    plug(&output.name, "on");
    let added = Event::OutputAdded(output);
    assert_eq!(await_news(first), [added.clone(), Event::Focus(false)]);
    assert_eq!(news(&second), [&[added][..], &back(second.size())].concat());
}

#[test]
fn a_monitor_that_lacks_the_windows_mode_gets_the_one_that_it_prefers() {
    let rival = Card::open();
    let mut odd: drm_ffi::drm_mode_modeinfo = rival.mode(SMALL).into();
    odd.hdisplay = 600;
    rival.take_over(Mode::from(odd));
    rival.release_master_lock().unwrap();
    let stage = Stage::new();
    assert_eq!(stage.window.size(), (600, 480));
    stage.present(RED);
    settle(&stage.window);
    plug("Virtual-1", "off");
    await_news(&stage.window);
    plug("Virtual-1", "detect");
    assert!(await_news(&stage.window).contains(&Event::Resized { width: FULL.0, height: FULL.1 }));
    stage.present(GREEN);
    expect_filled(GREEN, FULL);
}
