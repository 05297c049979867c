//! The kit, as its users meet it.

use std::{fs, panic, path::Path};

use mullion::{Bitmap, Color, Onscreen, Pbuffer, PixelFormat, Rect};
use mullion_testkit::*;

fn failure(test: impl FnOnce() + panic::UnwindSafe) -> String {
    *panic::catch_unwind(test).expect_err("it should fail").downcast().unwrap()
}

/// Translucent, and with one pixel whose red is `odd`.
fn glass(odd: u8) -> Bitmap {
    let mut pixels = [10, 20, 30, 77].repeat(12);
    pixels[4 * 6] = odd;
    Bitmap::from_data(PixelFormat::Rgba8888Pre, 4, 3, pixels).unwrap()
}

fn names(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|it| it.unwrap().file_name().display().to_string())
        .collect();
    names.sort();
    names
}

#[test]
fn a_failure_leaves_evidence_until_the_test_passes() {
    in_child(&[("CI", ""), ("MULLION_ACCEPT", ""), ("MULLION_WINSYS", "")], || {
        let scratch = TempDir::create();
        let folder = scratch.path().join("new");
        let file = golden(folder.join("glass.png"));
        file.assert_matches(&glass(10));
        file.assert_matches(&glass(10));
        let said = failure(|| file.clone().tolerances([4, 9, 9, 9]).assert_matches(&glass(15)));
        for words in ["1 of 12 pixels", "(2, 1)", "red 5", "glass.diff.png", "MULLION_ACCEPT=1"] {
            assert!(said.contains(words), "{said}");
        }
        assert_eq!(names(&folder), ["glass.actual.png", "glass.diff.png", "glass.png"]);
        golden(folder.join("glass.actual.png")).assert_matches(&glass(15));
        assert!(
            failure(|| file.assert_matches(&glass(10).resized(2, 2).unwrap()))
                .contains("2x2, not 4x3")
        );
        file.clone().tolerance(5).assert_matches(&glass(15));
        file.strays(1).assert_matches(&glass(70));
        assert_eq!(names(&folder), ["glass.png"]);
    });
}

#[test]
fn a_missing_picture_fails_in_ci_and_a_variable_accepts_a_new_one() {
    in_child(&[("CI", "true"), ("MULLION_ACCEPT", "0")], || {
        let folder = TempDir::create();
        let path = folder.path().join("glass.png");
        assert!(failure(|| golden(&path).assert_matches(&glass(10))).contains("is missing"));
        assert!(!path.exists());
    });
    in_child(&[("CI", "true"), ("MULLION_ACCEPT", "1")], || {
        let folder = TempDir::create();
        let path = folder.path().join("glass.png");
        [10, 70].into_iter().for_each(|odd| golden(&path).assert_matches(&glass(odd)));
        assert_eq!(
            glass(70).compare(&Bitmap::from_file(path).unwrap(), [0; 4]).unwrap().strays(),
            0
        );
    });
}

#[test]
fn every_backend_runs_and_each_failure_is_reported() {
    let said = failure(|| {
        each_backend(|context| {
            let target = Pbuffer::new(context, 2, 2)?;
            target.clear(Color::RED)?;
            match context.renderer().backend() {
                "egl-surfaceless" => Ok(()),
                "glx" => Err("a plain error".into()),
                "egl-x11" => std::process::abort(),
                _ => {
                    assert_pixels(&target, 0, |_, _| [0; 4]);
                    Ok(())
                }
            }
        });
    });
    let reports: Vec<_> = said.split("--- on ").skip(1).collect();
    let expected =
        [["glx", "a plain error"], ["egl-x11", "SIGABRT"], ["egl-wayland", "got [255, 0, 0, 255]"]];
    assert_eq!(reports.len(), expected.len(), "{said}");
    for (report, [backend, words]) in reports.into_iter().zip(expected) {
        assert!(report.starts_with(backend) && report.contains(words), "{report}");
    }
}

#[test]
fn the_screen_shows_what_was_swapped_and_not_what_was_drawn_since() {
    each_screen(|context| {
        let window = Onscreen::new(context, 130, 70)?;
        window.show()?;
        window.use_pixel_coordinates();
        for (color, bytes) in [(Color::GREEN, [0, 255, 0, 255]), (Color::BLUE, [0, 0, 255, 255])] {
            window.clear(Color::BLACK)?;
            window.draw_rectangle(&color.into(), Rect::new(0.0, 0.0, 30.0, 20.0))?;
            window.swap_buffers()?;
            window.clear(Color::RED)?;
            assert_pixels(&screenshot_of(&window), 0, |x, y| {
                if x < 30 && y < 20 { bytes } else { [0, 0, 0, 255] }
            });
        }
        Ok(())
    });
}

#[test]
fn a_missing_server_is_a_failure_that_names_its_package() {
    in_child(&[("PATH", "/nonexistent")], || {
        assert!(failure(|| drop(Server::xvfb(&[]))).contains("install the package `xvfb`"));
        assert!(failure(|| drop(Server::weston(&[]))).contains("install the package `weston`"));
    });
}

#[test]
fn a_server_that_refuses_says_why_and_one_that_is_forgotten_ends_with_its_thread() {
    assert!(failure(|| drop(Server::xvfb(&["-nonsense"]))).contains("Unrecognized option"));
    let mut command = std::process::Command::new("true");
    let server = std::thread::spawn(|| Server::xvfb(&[])).join().unwrap();
    server.apply(&mut command);
    let id = command.get_envs().find(|it| it.0 == "MULLION_TEST_SERVER_PID").and_then(|it| it.1);
    let stat = format!("/proc/{}/stat", id.unwrap().display());
    wait_until("the server has ended", || fs::read_to_string(&stat).unwrap().contains(") Z"));
}
