//! Runs the calling test again, alone in a process of its own.

use std::process::Command;
use std::{env, thread};

use crate::Server;

const MARK: &str = "MULLION_TEST_CHILD";

/// Whether this process was started by [`in_child`].
pub fn is_child() -> bool {
    env::var_os(MARK).is_some()
}

/// Runs `body` in a child process with `variables` set. An empty value unsets its variable.
///
/// The child runs the calling test again from its start. A test may call this several times, each
/// with different variables: a child runs only the body that it was started for.
pub fn in_child(variables: &[(&str, &str)], body: impl FnOnce()) {
    run(variables, || None, body);
}

/// Like [`in_child`], on a private server that `start` makes. The body may call
/// [`kill_server`](crate::kill_server).
pub fn in_child_with_server(
    start: impl FnOnce() -> Server,
    variables: &[(&str, &str)],
    body: impl FnOnce(),
) {
    run(variables, || Some(start()), body);
}

fn run(variables: &[(&str, &str)], start: impl FnOnce() -> Option<Server>, body: impl FnOnce()) {
    const DONE: &str = "the child's body ran to its end";
    let key = format!("{variables:?}");
    if let Ok(wanted) = env::var(MARK) {
        if wanted == key {
            body();
            println!("{DONE}");
        }
        return;
    }
    let test = thread::current().name().expect("call this on the test's own thread").to_owned();
    let binary = env::current_exe().expect("the test binary has a path");
    // A binary for another processor cannot be started by itself.
    let mut words = env::var_os("MULLION_TEST_EMULATOR").into_iter().chain([binary.into()]);
    let mut command = Command::new(words.next().expect("there is the binary at least"));
    command.args(words);
    command.args([&test, "--exact", "--nocapture"]).env(MARK, &key);
    let server = start();
    if let Some(server) = &server {
        server.apply(&mut command);
    }
    for (name, value) in variables {
        match value.is_empty() {
            true => command.env_remove(name),
            false => command.env(name, value),
        };
    }
    let output = command.output().expect("the test binary starts");
    let (out, err) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    let status = output.status;
    assert!(status.success() && out.contains(DONE), "child with {key}: {status}\n{out}\n{err}");
}
