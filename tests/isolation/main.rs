//! GPU processes: what crosses to one, how each can end, and what it gives up.

mod calls;
mod faults;
mod process;

use std::{fs, time::Duration};

use mullion::{
    Color, Context, Display, Pbuffer, Renderer,
    gles2::Graphics3D,
    winsys::{Isolation, RendererBuilder},
};
use rustix::process::{Pid, Signal, kill_process};

fn builder(limits: Isolation) -> RendererBuilder {
    Renderer::builder().backend(mullion_testkit::backend()).isolation(limits)
}

fn renderer() -> Renderer {
    builder(Isolation::default()).build().unwrap()
}

fn within(seconds: u64) -> Isolation {
    Isolation::default().time_limit(Duration::from_secs(seconds))
}

fn graphics(renderer: &Renderer) -> Graphics3D {
    Graphics3D::builder().renderer(renderer).size(1024, 1024).build().unwrap()
}

/// A red pbuffer of a new context.
fn target(renderer: &Renderer) -> Pbuffer {
    let context = Context::with_display(&Display::new(renderer)).unwrap();
    let target = Pbuffer::new(&context, 8, 8).unwrap();
    target.clear(Color::RED).unwrap();
    assert!(is_red(&target));
    target
}

fn is_red(target: &Pbuffer) -> bool {
    target.read_bitmap().unwrap().pixel(1, 1) == Some([255, 0, 0, 255])
}

fn id_of(renderer: &Renderer) -> u32 {
    renderer.gpu_process().unwrap().id
}

fn signal(id: u32, signal: Signal) {
    kill_process(Pid::from_raw(id as i32).unwrap(), signal).unwrap();
}

/// A file of a process in `/proc`. It is empty once the process has been reaped.
fn about(id: impl std::fmt::Display, file: &str) -> String {
    fs::read_to_string(format!("/proc/{id}/{file}")).unwrap_or_default()
}
