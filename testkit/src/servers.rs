//! Private display servers, for tests that configure or kill one.

use std::io::{BufRead, BufReader};
use std::os::unix::net::UnixStream;
use std::process::{Child, Command, Stdio};
use std::{env, fs};

use rustix::process::{Pid, Signal, kill_process};

use crate::{TempDir, wait_until};

const PID: &str = "MULLION_TEST_SERVER_PID";

/// An Xvfb or a headless Weston, stopped on drop.
#[derive(Debug)]
pub struct Server {
    process: Child,
    variables: Vec<(&'static str, String)>,
    _folder: Option<TempDir>,
}

impl Server {
    /// Starts an Xvfb of 1280x1024, with more `arguments`.
    pub fn xvfb(arguments: &[&str]) -> Self {
        let mut process = Command::new("Xvfb")
            .args("-displayfd 1 -screen 0 1280x1024x24 -nolisten tcp -noreset".split(' '))
            .args(arguments)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect("Xvfb is installed (scripts/test installs it)");
        let mut number = String::new();
        let pipe = process.stdout.as_mut().expect("stdout is piped");
        BufReader::new(pipe).read_line(&mut number).expect("Xvfb writes its display number");
        assert!(!number.is_empty(), "Xvfb did not start");
        Self { process, variables: vec![("DISPLAY", format!(":{}", number.trim()))], _folder: None }
    }

    /// Starts a headless Weston of 1024x640, with more `arguments`.
    pub fn weston(arguments: &[&str]) -> Self {
        let folder = TempDir::create();
        let process = Command::new("weston")
            .args("--backend=headless-backend.so --use-gl --debug --idle-time=0".split(' '))
            .arg(concat!("--config=", env!("CARGO_MANIFEST_DIR"), "/weston.ini"))
            .arg("--socket=wayland-test")
            .args(arguments)
            .env("XDG_RUNTIME_DIR", folder.path())
            .env_remove("MESA_GLES_VERSION_OVERRIDE")
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .expect("Weston is installed (scripts/test installs it)");
        let socket = folder.path().join("wayland-test");
        let variables = vec![
            ("XDG_RUNTIME_DIR", folder.path().display().to_string()),
            ("WAYLAND_DISPLAY", "wayland-test".to_owned()),
        ];
        let server = Self { process, variables, _folder: Some(folder) };
        wait_until("Weston listens", || UnixStream::connect(&socket).is_ok());
        server
    }

    /// Starts the kind of server that the backend under test shows its windows on.
    pub fn for_backend() -> Self {
        if crate::backend() == "egl-wayland" { Self::weston(&[]) } else { Self::xvfb(&[]) }
    }

    /// Points `command` at this server and at no other.
    pub fn apply(&self, command: &mut Command) {
        command
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY")
            .env_remove("MULLION_TEST_DESKTOP");
        command.envs(self.variables.iter().cloned()).env(PID, self.process.id().to_string());
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = kill_process(Pid::from_child(&self.process), Signal::TERM);
        let _ = self.process.wait();
    }
}

/// Ends the server of [`in_child_with_server`](crate::in_child_with_server), and waits until it has gone.
pub fn kill_server() {
    let pid: i32 = env::var(PID).ok().and_then(|pid| pid.parse().ok()).expect("a private server");
    kill_process(Pid::from_raw(pid).expect("a process id"), Signal::TERM).expect("it is running");
    // It stays a zombie until the parent test reaps it.
    let state = || fs::read_to_string(format!("/proc/{pid}/stat"));
    wait_until("the server has gone", || state().map_or(true, |stat| stat.contains(") Z")));
}
