//! Runs the calling test again, alone in a process of its own.

use std::cell::Cell;
use std::process::Command;
use std::{env, thread};

use crate::servers::Server;

const MARK: &str = "MULLION_TEST_CHILD";
const DONE: &str = "the child's body ran to its end";

thread_local!(static IS_IN_BODY: Cell<bool> = const { Cell::new(false) });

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

fn run(variables: &[(&str, &str)], server: impl FnOnce() -> Option<Server>, body: impl FnOnce()) {
    let key = format!("{variables:?}");
    match Role::of(&key) {
        Role::Parent => {
            if let Err(said) = start(&key, server().as_ref(), variables) {
                panic!("child with {key}: {said}");
            }
        }
        Role::Child => {
            body();
            say_done();
        }
        Role::Bystander => {}
    }
}

/// What this process is to one call that starts children.
pub(crate) enum Role {
    Parent,
    Child,
    /// The child of another call.
    Bystander,
}

impl Role {
    pub fn of(key: &str) -> Self {
        assert!(!IS_IN_BODY.get(), "a child cannot start children of its own");
        match env::var(MARK) {
            Err(_) => Self::Parent,
            Ok(wanted) if wanted == key => {
                IS_IN_BODY.set(true);
                Self::Child
            }
            Ok(_) => Self::Bystander,
        }
    }
}

pub(crate) fn say_done() {
    IS_IN_BODY.set(false);
    println!("{DONE}");
}

/// Runs the calling test in a child. It gives the child's standard error, or on failure all that it said.
pub(crate) fn start(
    key: &str,
    server: Option<&Server>,
    variables: &[(&str, &str)],
) -> Result<String, String> {
    let binary = env::current_exe().expect("the test binary has a path");
    // A binary for another processor cannot be started by itself.
    let mut words = env::var_os("MULLION_TEST_EMULATOR").into_iter().chain([binary.into()]);
    let mut command = Command::new(words.next().expect("there is the binary at least"));
    command.args(words).env(MARK, key);
    match thread::current().name().expect("call this on the test's own thread") {
        // A doctest, or a test with no harness.
        "main" => command.args(env::args_os().skip(1)),
        test => command.args([test, "--exact", "--nocapture", "--include-ignored", "--quiet"]),
    };
    server.iter().for_each(|server| server.apply(&mut command));
    for (name, value) in variables {
        match value.is_empty() {
            true => command.env_remove(name),
            false => command.env(name, value),
        };
    }
    let output = command.output().expect("the test binary starts");
    let [out, err] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    match (output.status.success(), out.contains(DONE)) {
        (true, true) => Ok(err.into_owned()),
        (true, false) => Err(format!("it did not reach its end\n{out}\n{err}")),
        (false, _) => Err(format!("{}\n{out}\n{err}", output.status)),
    }
}
