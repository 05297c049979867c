//! One test on each backend.

use std::cell::Cell;
use std::error::Error;
use std::panic::{self, AssertUnwindSafe};
use std::{env, process};

use mullion::Context;

use crate::child::{self, Role};
use crate::golden::{ACCEPT, NEWS};
use crate::servers::Server;

type Outcome = Result<(), Box<dyn Error>>;
/// A name, and how to start the server that has its windows.
type Backend = (&'static str, Option<fn(&[&str]) -> Server>);

const BACKENDS: &[Backend] = &[
    #[cfg(feature = "egl-surfaceless")]
    ("egl-surfaceless", None),
    #[cfg(feature = "glx")]
    ("glx", Some(Server::xvfb)),
    #[cfg(feature = "egl-x11")]
    ("egl-x11", Some(Server::xvfb)),
    #[cfg(feature = "egl-wayland")]
    ("egl-wayland", Some(Server::weston)),
];

const ONLY: &str = "MULLION_TEST_BACKENDS";

/// Runs `test` on `egl-surfaceless`, `glx`, `egl-x11` and `egl-wayland`, and fails with the output of
/// each on which it does. `MULLION_TEST_BACKENDS` may name some of them.
///
/// Each run is a process with a server of its own, so tests can run in parallel. That process runs the
/// calling test from its start up to this call, so nothing that `test` changes in memory is seen here.
#[track_caller]
pub fn each_backend(test: impl FnOnce(&Context) -> Outcome) {
    run(false, test);
}

/// Like [`each_backend`], on those that have windows.
#[track_caller]
pub fn each_screen(test: impl FnOnce(&Context) -> Outcome) {
    run(true, test);
}

#[track_caller]
fn chosen(needs_windows: bool) -> Vec<Backend> {
    let (only, names) = (env::var(ONLY).unwrap_or_default(), BACKENDS.iter().map(|it| it.0));
    let only: Vec<_> = only.split([',', ' ']).filter(|name| !name.is_empty()).collect();
    let names: Vec<_> = names.collect();
    for name in &only {
        assert!(names.contains(name), "{ONLY} names `{name}`, which is none of {names:?}");
    }
    let is_wanted = |(name, server): &Backend| {
        (only.is_empty() || only.contains(name)) && (server.is_some() || !needs_windows)
    };
    let chosen: Vec<_> = BACKENDS.iter().copied().filter(is_wanted).collect();
    assert!(!chosen.is_empty(), "{ONLY} and the crate's features leave this test no backend");
    chosen
}

#[track_caller]
fn run(needs_windows: bool, test: impl FnOnce(&Context) -> Outcome) {
    thread_local!(static CALLS: Cell<u32> = const { Cell::new(0) });
    let key = format!("call {}", CALLS.replace(CALLS.get() + 1));
    match Role::of(&key) {
        Role::Parent => {}
        Role::Bystander => return,
        Role::Child => {
            let outcome = || Context::new().map_err(Into::into).and_then(|context| test(&context));
            if let Ok(outcome) = panic::catch_unwind(AssertUnwindSafe(outcome)) {
                outcome.map_or_else(|error| eprintln!("error: {error}"), |()| child::say_done());
            }
            // The rest of the test is the parent's, which also judges this.
            process::exit(0);
        }
    }
    let mut failures = String::new();
    for (turn, (name, server)) in chosen(needs_windows).into_iter().enumerate() {
        // What the first accepts, the others must match.
        let variables = [("MULLION_WINSYS", name), (ACCEPT, "")];
        let server = server.map(|start| start(&[]));
        match child::start(&key, server.as_ref(), &variables[..=turn.min(1)]) {
            Ok(said) => said.lines().filter(|it| it.starts_with(NEWS)).for_each(crate::tell),
            Err(said) => failures += &format!("\n--- on {name}: {said}"),
        }
    }
    assert!(failures.is_empty(), "the test fails on some backends{failures}");
}
