//! `mullion render --window`, on a backend that has windows.

use std::{
    fs,
    io::{BufRead, BufReader, read_to_string},
    process::{Child, Command, Stdio},
};

use mullion::{Bitmap, ColorProfile, PixelFormat};
use mullion_testkit::{Server, TempDir, backend, lock_screen, screenshot, wait_until};

fn render() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mullion"));
    command
        .args(["render", "--window"])
        .env("MULLION_WINSYS", backend())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

/// Ends the process even if the test fails.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

#[test]
fn an_image_is_shown_unscaled_and_upright() {
    let (_screen, folder) = (lock_screen(), TempDir::create());
    let (top, bottom, path) = ([250, 10, 130], [10, 250, 130], folder.path().join("in.png"));
    let pixels = [top.repeat(121 * 30), bottom.repeat(121 * 45)].concat();
    Bitmap::from_data(PixelFormat::Rgb888, 121, 75, pixels).unwrap().save(&path).unwrap();
    let _running = Running(render().arg(path).spawn().unwrap());
    wait_until("the image is on screen", || {
        let screen = screenshot();
        matches!(screen.bounds_of(top), Some((x, y, 121, 30)) if screen.bounds_of(bottom) == Some((x, y + 30, 121, 45)))
    });
}

#[test]
fn a_window_shows_a_photo_in_srgb() {
    let (_screen, folder) = (lock_screen(), TempDir::create());
    let icc = moxcms::ColorProfile::new_display_p3().encode().unwrap();
    let photo =
        Bitmap::from_data(PixelFormat::Rgb888, 120, 60, [186, 71, 50].repeat(120 * 60)).unwrap();
    let (mut photo, path) =
        (photo.with_profile(ColorProfile::from_icc(&icc).ok()), folder.path().join("in.png"));
    photo.save(&path).unwrap();
    photo.convert_to_srgb().unwrap();
    let [red, green, blue, _] = photo.pixel(0, 0).unwrap();
    let _running = Running(render().arg(path).spawn().unwrap());
    wait_until("the photo is on screen", || screenshot().bounds_of([red, green, blue]).is_some());
}

#[test]
fn a_shader_animates_and_is_reloaded_unless_it_is_broken() {
    let (_screen, folder) = (lock_screen(), TempDir::create());
    let path = folder.path().join("live.frag");
    // As editors do it.
    let save = |colour: &str| {
        let code = format!("void main() {{ gl_FragColor = vec4(vec3({colour}) / 255.0, 1.0); }}");
        fs::write(folder.path().join("new"), code).unwrap();
        fs::rename(folder.path().join("new"), &path).unwrap();
    };
    let see =
        |colour| wait_until("the colour is on screen", || screenshot().bounds_of(colour).is_some());
    save("u_time > 5.3 ? 201.0 : 9.0, 31, 77");
    let mut running = Running(
        render().args(["--size", "120x60", "--time", "5", "--shader"]).arg(&path).spawn().unwrap(),
    );
    see([201, 31, 77]);
    save("oops");
    let mut complaints = BufReader::new(running.0.stderr.take().unwrap()).lines();
    assert!(complaints.any(|line| line.unwrap().contains("live.frag:1:")));
    see([201, 31, 77]);
    save("33, 203, 77");
    see([33, 203, 77]);
}

#[test]
fn the_scene_ends_after_its_frames() {
    let _screen = lock_screen();
    let output =
        render().args(["--size", "96x60", "--frames", "2", "--samples", "0"]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert!(String::from_utf8_lossy(&output.stdout).contains(backend()));
}

#[test]
fn a_window_has_samples_where_a_context_is_tied_to_one_config() {
    let (_screen, mut command) = (lock_screen(), render());
    let tied = "EGL_KHR_no_config_context,EGL_MESA_configless_context,GLX_EXT_no_config_context";
    command
        .args(["--size", "96x60", "--frames", "1", "--samples", "4"])
        .env("MULLION_DISABLE", tied);
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert!(String::from_utf8_lossy(&output.stdout).contains("samples 4"));
}

#[test]
fn losing_the_server_is_a_failure_with_a_message() {
    let (server, mut command) = (Server::for_backend(), render());
    server.apply(&mut command);
    let mut running = Running(command.args(["--size", "96x60"]).spawn().unwrap());
    let mut printed = BufReader::new(running.0.stdout.take().unwrap()).lines();
    assert!(printed.any(|line| line.unwrap().starts_with("config:")));
    drop(server);
    let message = read_to_string(running.0.stderr.take().unwrap()).unwrap();
    assert_eq!(running.0.wait().unwrap().code(), Some(1), "{message}");
    assert!(message.contains("mullion: lost the connection"), "{message}");
}
