//! The drivers of real GPUs, on a kernel that draws nothing: what they compile, refuse and submit.
//!
//! Run it with `scripts/test gpus`, or `scripts/lab DRIVER cargo test --test gpus`.

#[allow(
    dead_code,
    unused_imports,
    reason = "with no pixels, there is nothing for its assertions to look at"
)]
#[path = "../drawing/common.rs"]
mod common;
mod jobs;
mod kernel;
#[allow(dead_code, reason = "the same goes for the pictures")]
#[path = "../drawing/scenes.rs"]
mod scenes;
mod shaders;
