//! Private display servers, for tests that configure or kill one.

use std::io::{BufRead, BufReader};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::{env, fs};

use rustix::process::{Pid, Signal, kill_process, set_parent_process_death_signal};

use crate::{TempDir, missing, wait_until};

const PID: &str = "MULLION_TEST_SERVER_PID";

/// An Xvfb or a headless Weston. It stops on drop, or with the thread that started it, however that
/// ends.
#[derive(Debug)]
pub struct Server {
    process: Child,
    variables: Vec<(&'static str, String)>,
    folder: TempDir,
}

impl Server {
    fn start(command: &mut Command, folder: TempDir) -> Self {
        let log = fs::File::create(folder.path().join("log")).expect("the folder is writable");
        // SAFETY: between `fork` and `exec` this makes one system call, and allocates nothing.
        unsafe { command.pre_exec(|| Ok(set_parent_process_death_signal(Some(Signal::TERM))?)) };
        let process = command.stdin(Stdio::null()).stderr(log).spawn();
        let process = process.unwrap_or_else(|error| missing(command, &error));
        Self { process, variables: Vec::new(), folder }
    }

    fn failed(&self, name: &str) -> ! {
        let log = fs::read(self.folder.path().join("log")).unwrap_or_default();
        panic!("{name} did not start:\n{}", String::from_utf8_lossy(&log))
    }

    /// Starts an Xvfb of 1280x1024, with more `arguments`.
    pub fn xvfb(arguments: &[&str]) -> Self {
        let mut command = Command::new("Xvfb");
        command.args("-displayfd 1 -screen 0 1280x1024x24 -nolisten tcp -noreset".split(' '));
        let mut server =
            Self::start(command.args(arguments).stdout(Stdio::piped()), TempDir::create());
        let mut number = String::new();
        let pipe = server.process.stdout.as_mut().expect("stdout is piped");
        if !matches!(BufReader::new(pipe).read_line(&mut number), Ok(1..)) {
            server.failed("Xvfb");
        }
        server.variables = vec![("DISPLAY", format!(":{}", number.trim()))];
        server
    }

    /// Starts a headless Weston of 1024x640, with more `arguments`.
    pub fn weston(arguments: &[&str]) -> Self {
        let (folder, mut command) = (TempDir::create(), Command::new("weston"));
        let [config, socket] = ["weston.ini", "wayland-test"].map(|name| folder.path().join(name));
        fs::write(&config, include_str!("../weston.ini")).expect("the folder is writable");
        command
            .args("--backend=headless-backend.so --use-gl --debug --idle-time=0".split(' '))
            .arg(format!("--config={}", config.display()))
            .arg("--socket=wayland-test")
            .args(arguments)
            .env("XDG_RUNTIME_DIR", folder.path())
            .env_remove("MESA_GLES_VERSION_OVERRIDE")
            .stdout(Stdio::null());
        let mut server = Self::start(&mut command, folder);
        server.variables = vec![
            ("XDG_RUNTIME_DIR", server.folder.path().display().to_string()),
            ("WAYLAND_DISPLAY", "wayland-test".to_owned()),
        ];
        wait_until("Weston listens", || match server.process.try_wait() {
            Ok(None) => UnixStream::connect(&socket).is_ok(),
            _ => server.failed("Weston"),
        });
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
            .env_remove("WAYLAND_SOCKET")
            .env_remove("MULLION_TEST_DESKTOP");
        command.envs(self.variables.iter().cloned()).env(PID, self.process.id().to_string());
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // Once it has been reaped, its id may be another's.
        if let Ok(None) = self.process.try_wait() {
            let _ = kill_process(Pid::from_child(&self.process), Signal::TERM);
            let _ = self.process.wait();
        }
    }
}

/// Ends the private server that this child was given, and waits until it has gone.
pub fn kill_server() {
    let pid: i32 = env::var(PID).ok().and_then(|pid| pid.parse().ok()).expect("a private server");
    kill_process(Pid::from_raw(pid).expect("a process id"), Signal::TERM).expect("it is running");
    // It stays a zombie until the parent test reaps it.
    let state = || fs::read_to_string(format!("/proc/{pid}/stat"));
    wait_until("the server has gone", || state().map_or(true, |stat| stat.contains(") Z")));
}
