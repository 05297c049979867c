//! Render tests with [`mullion`]: golden pictures, every backend, and what is really on the screen.
//!
//! ```no_run
//! mullion_testkit::each_backend(|context| {
//!     let target = mullion::Pbuffer::new(context, 64, 64)?;
//!     target.clear(mullion::Color::BLUE)?;
//!     mullion_testkit::golden("tests/sky.png").tolerance(1).assert_matches(&target);
//!     Ok(())
//! });
//! ```
//!
//! Everything here panics on failure, as a test should. `docs/render-tests.md` is its manual.

// No module uses one above it.

// One test on each backend.
mod backends;

// A test again, alone in a process.
mod child;

// Pictures against files, and against formulas.
mod golden;
mod pixels;

// What a server shows.
mod screen;

// Xvfb and Weston.
mod servers;

// Memory, descriptors and threads.
mod usage;

use std::io::Write;
use std::path::Path;
use std::sync::OnceLock;
use std::time::{Duration, Instant};
use std::{env, process, thread};

pub use backends::{each_backend, each_screen};
pub use child::{in_child, in_child_with_server, is_child};
pub use golden::{Golden, golden};
pub use pixels::{Picture, assert_pixels};
pub use screen::{Screenshot, lock_screen, screenshot, screenshot_of, x11_contents};
pub use servers::{Server, kill_server};
pub use usage::Usage;

/// How long a test waits for something that should happen at once, even on a loaded machine.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// The backend under test: `MULLION_WINSYS`, or else `egl-surfaceless`.
pub fn backend() -> &'static str {
    static NAME: OnceLock<String> = OnceLock::new();
    NAME.get_or_init(|| {
        named_backend().unwrap_or_else(|| {
            if !is_child() {
                tell("note: MULLION_WINSYS is not set, so this tests egl-surfaceless alone");
            }
            "egl-surfaceless".to_owned()
        })
    })
}

fn named_backend() -> Option<String> {
    env::var("MULLION_WINSYS").ok().filter(|name| !name.is_empty())
}

/// Not `eprintln!`, which the test harness hides unless the test fails.
fn tell(news: &str) {
    let _ = std::io::stderr().write_all(format!("{news}\n").as_bytes());
}

/// Whether a variable is set to anything but `0`, `false` or nothing.
fn is_on(variable: &str) -> bool {
    let is_off = |value: &str| ["", "0", "false"].iter().any(|it| value.eq_ignore_ascii_case(it));
    env::var_os(variable).is_some_and(|value| !is_off(&value.to_string_lossy()))
}

/// For Mullion's own tests: the desktop that `scripts/test desktops` has started. It is `sway`,
/// `weston`, `mutter`, `mutter-x11` or `openbox`.
#[doc(hidden)]
pub fn desktop() -> Option<&'static str> {
    static NAME: OnceLock<Option<String>> = OnceLock::new();
    NAME.get_or_init(|| env::var("MULLION_TEST_DESKTOP").ok()).as_deref()
}

/// For a program that could not be started.
fn missing(command: &process::Command, error: &std::io::Error) -> ! {
    let program = command.get_program().display().to_string();
    let package = match program.as_str() {
        _ if error.kind() != std::io::ErrorKind::NotFound => panic!("{command:?}: {error}"),
        "Xvfb" => "`xvfb` (on Fedora, `xorg-x11-server-Xvfb`; on Arch, `xorg-server-xvfb`)",
        "weston" | "weston-screenshooter" | "weston-debug" => "`weston`",
        _ => "that has it",
    };
    panic!("{program} is not installed, or not on PATH; install the package {package}")
}

/// Runs a command that must succeed, and gives what it printed.
pub fn output_of(command: &mut process::Command) -> Vec<u8> {
    let output = command.output().unwrap_or_else(|error| missing(command, &error));
    let said = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    assert!(output.status.success(), "{command:?}: {said:?}");
    output.stdout
}

/// Polls until `condition` holds, and panics with `what` if it never does.
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
        thread::sleep(Duration::from_millis(5));
    }
}

/// A private folder, removed on drop.
#[derive(Debug)]
pub struct TempDir(tempfile::TempDir);

impl TempDir {
    /// Makes an empty folder that only this user can enter.
    pub fn create() -> Self {
        let private = std::os::unix::fs::PermissionsExt::from_mode(0o700);
        let folder = tempfile::Builder::new().prefix("mullion-").permissions(private).tempdir();
        Self(folder.expect("the temporary folder is writable"))
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        self.0.path()
    }
}
