//! Whole programs. Each is given the number of its run, by which it varies its timing.

use std::{
    process,
    sync::{Arc, Barrier},
    thread,
    time::Duration,
};

use mullion::{Context, Pbuffer};

use crate::jobs::{keep_busy, new_context, thumbnail};

macro_rules! patterns {
    ($($name:ident)*) => { &[$((stringify!($name), $name)),*] };
}

type Pattern = (&'static str, fn(u32));

pub const PATTERNS: &[Pattern] = patterns! {
    workers_are_joined
    contexts_are_dropped_together
    a_pool_is_dropped_as_main_returns
    main_returns_while_workers_run
    a_worker_exits
};

/// Sleeps for a time that, over the runs, covers `0..most` evenly.
fn pause(run: u32, most: Duration) {
    thread::sleep(most.mul_f64((f64::from(run) * std::f64::consts::GOLDEN_RATIO).fract()));
}

/// Long enough for the driver to load, start and compile its first shaders.
const START_UP: Duration = Duration::from_millis(400);

fn workers_are_joined(_: u32) {
    for worker in [(); 4].map(|()| thread::spawn(new_context)) {
        worker.join().unwrap();
    }
}

/// One thread closes its display while the other is still destroying what it made.
fn contexts_are_dropped_together(run: u32) {
    let together = Barrier::new(2);
    let work = |delay| {
        for round in 0..4 {
            let context = Context::new().unwrap();
            let _target = Pbuffer::new(&context, 16, 16).unwrap();
            together.wait();
            pause(run * 4 + round, delay);
        }
    };
    thread::scope(|scope| {
        scope.spawn(|| work(Duration::from_millis(4)));
        work(Duration::ZERO);
    });
}

/// As rayon's, this pool tells its threads to end and does not wait for them.
fn a_pool_is_dropped_as_main_returns(run: u32) {
    thread_local!(static CONTEXT: Context = Context::new().unwrap());
    let done = Arc::new(Barrier::new(5));
    for done in [(); 4].map(|()| done.clone()) {
        thread::spawn(move || {
            CONTEXT.with(thumbnail);
            done.wait();
        });
    }
    done.wait();
    pause(run, Duration::from_millis(2));
}

fn main_returns_while_workers_run(run: u32) {
    keep_busy();
    pause(run, START_UP);
}

/// In every other run, that worker has never called Mullion.
fn a_worker_exits(run: u32) {
    keep_busy();
    let _ = thread::spawn(move || {
        let context = (run % 2 == 1).then(|| Context::new().unwrap());
        pause(run, if context.is_some() { START_UP / 4 } else { START_UP });
        process::exit(0)
    })
    .join();
    unreachable!("the process has ended");
}
