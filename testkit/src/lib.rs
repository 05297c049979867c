//! What the tests of every package share: the backend under test, private servers, screenshots,
//! child processes and resource counts. Everything here panics on failure, as a test should.

mod child;
mod screen;
mod servers;
mod usage;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{env, fs, process, thread};

pub use child::{in_child, in_child_with_server, is_child};
pub use screen::{Image, lock_screen, screenshot, x11_contents};
pub use servers::{Server, kill_server};
pub use usage::Usage;

/// How long a test waits for something that should happen at once, even on a loaded machine.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// The backend under test: `MULLION_WINSYS`, or else `egl-surfaceless`.
pub fn backend() -> &'static str {
    static NAME: OnceLock<String> = OnceLock::new();
    NAME.get_or_init(|| {
        env::var("MULLION_WINSYS").ok().filter(|name| !name.is_empty()).unwrap_or_else(|| {
            // Not `eprintln!`, which the test harness captures.
            let note = "note: testing on egl-surfaceless; left out: glx, egl-x11, egl-wayland, \
                        glutin (run scripts/test) and egl-kms (run scripts/test kms)\n";
            if !is_child() {
                let _ = std::io::stderr().write_all(note.as_bytes());
            }
            "egl-surfaceless".to_owned()
        })
    })
}

/// The desktop that `scripts/test desktops` has started: `sway`, `weston`, `mutter`, `mutter-x11` or
/// `openbox`.
pub fn desktop() -> Option<&'static str> {
    static NAME: OnceLock<Option<String>> = OnceLock::new();
    NAME.get_or_init(|| env::var("MULLION_TEST_DESKTOP").ok()).as_deref()
}

/// Runs a command that must succeed, and gives what it printed.
pub fn output_of(command: &mut process::Command) -> Vec<u8> {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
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
pub struct TempDir(PathBuf);

impl TempDir {
    /// Makes an empty folder that only this user can enter.
    pub fn create() -> Self {
        use std::os::unix::fs::DirBuilderExt;
        static COUNT: AtomicU32 = AtomicU32::new(0);
        loop {
            let name = format!("mullion-{}-{}", process::id(), COUNT.fetch_add(1, Relaxed));
            let path = env::temp_dir().join(name);
            match fs::DirBuilder::new().mode(0o700).create(&path) {
                Ok(()) => return Self(path),
                Err(error) => assert_eq!(error.kind(), std::io::ErrorKind::AlreadyExists),
            }
        }
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for TempDir {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}
