//! What a driver asks of the kernel, as `testkit/lab/kernel.c` logs it.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::common::*;

/// A context on the driver under test. There is one log, so there is one of these at a time.
pub struct Gpu {
    pub context: Context,
    pub driver: String,
    _turn: MutexGuard<'static, ()>,
}

#[derive(Debug)]
pub struct Requests {
    pub jobs: usize,
    pub allocations: usize,
    /// Of the jobs, those that store depth and stencil. Only vc4 tells.
    pub depth_stores: usize,
}

fn log() -> Vec<u8> {
    std::fs::read(std::env::var("MULLION_LAB_LOG").expect("run this in scripts/lab")).unwrap()
}

impl Gpu {
    pub fn open() -> Self {
        static TURN: Mutex<()> = Mutex::new(());
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let driver = std::env::var("MESA_LOADER_DRIVER_OVERRIDE").expect("run this in scripts/lab");
        let context = context();
        let name = match &*driver {
            "lima" | "panfrost" => "mali",
            other => other,
        };
        let renderer = context.identity().renderer.to_lowercase();
        assert!(renderer.contains(name), "{renderer} is not {driver}");
        Self { context, driver, _turn }
    }

    /// The Mali drivers have one job for vertices and one for pixels. The AMD one has no tiles, and
    /// is given a long frame in parts so that it can start on them.
    pub fn is_one_pass(&self, requests: &Requests) -> bool {
        match &*self.driver {
            "lima" | "panfrost" => requests.jobs == 2,
            "radeonsi" => (1..=8).contains(&requests.jobs),
            _ => requests.jobs == 1,
        }
    }

    /// What the third frame asks for, when the driver's caches are warm.
    pub fn frame(&self, target: &Framebuffer, draw: impl Fn() -> Result<()>) -> Requests {
        let [.., last] = [(); 3].map(|()| {
            let before = log().len();
            target.clear(Color::BLACK).and_then(|()| draw()).unwrap();
            target.finish().unwrap();
            log().split_off(before)
        });
        let count = |letter| last.iter().filter(|logged| **logged == letter).count();
        Requests { jobs: count(b'j'), allocations: count(b'a'), depth_stores: count(b's') }
    }
}
