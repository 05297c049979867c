//! Threads that start, end and overlap with the end of the process. Each pattern runs many times as
//! a fresh process, which must end with status 0 and print nothing.
//!
//! Usage: `stress [PATTERN...]`. `MULLION_TEST_RUNS` sets how often each runs, and
//! `MULLION_TEST_PROGRAM` names another program that has patterns of the same names.

mod jobs;
mod patterns;

use std::{
    env,
    process::{Command, ExitCode},
    sync::atomic::{AtomicU32, Ordering::Relaxed},
    thread,
};

use patterns::PATTERNS;

/// A fault that shows in 2% of runs escapes this many once in 20 times, on each backend.
const RUNS: u32 = 150;
/// Set in a child, to the number of its run.
const RUN: &str = "MULLION_TEST_RUN";

fn number(variable: &str) -> Option<u32> {
    env::var(variable).ok().map(|text| text.parse().expect("a number"))
}

/// What went wrong in one run, if anything.
fn failure(pattern: &str, run: u32) -> Option<String> {
    let mut command = Command::new("timeout");
    command.arg(mullion_testkit::PATIENCE.as_secs().to_string());
    let this = || env::current_exe().expect("the test binary has a path").into();
    command.arg(env::var_os("MULLION_TEST_PROGRAM").unwrap_or_else(this)).arg(pattern);
    command.env(RUN, run.to_string()).env("MULLION_WINSYS", mullion_testkit::backend());
    let output = command.output().expect("the test binary starts");
    let complaint = String::from_utf8_lossy(&output.stderr);
    (!output.status.success() || !complaint.is_empty())
        .then(|| format!("{RUN}={run}: {}; {}", output.status, complaint.trim()))
}

fn failures(pattern: &str, runs: u32) -> Vec<String> {
    let next = AtomicU32::new(0);
    let share = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        numbers.take_while(|&run| run < runs).filter_map(|run| failure(pattern, run)).collect()
    };
    thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let runners: Vec<_> = (0..cores).map(|_| scope.spawn(share)).collect();
        runners.into_iter().flat_map(|runner| -> Vec<_> { runner.join().unwrap() }).collect()
    })
}

fn main() -> ExitCode {
    let names: Vec<_> = env::args().skip(1).filter(|name| !name.starts_with('-')).collect();
    let chosen =
        PATTERNS.iter().filter(|(name, _)| names.is_empty() || names.contains(&name.to_string()));
    if let Some(run) = number(RUN) {
        chosen.for_each(|(_, pattern)| pattern(run));
        return ExitCode::SUCCESS;
    }
    let (runs, mut passed, mut failed) = (number("MULLION_TEST_RUNS").unwrap_or(RUNS), 0, 0);
    for (name, _) in chosen {
        let failures = failures(name, runs);
        println!("{name}: {} of {runs} runs went wrong", failures.len());
        failures.iter().take(5).for_each(|failure| println!("    {failure}"));
        *if failures.is_empty() { &mut passed } else { &mut failed } += 1;
    }
    println!("{passed} passed, {failed} failed");
    if passed > 0 && failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
