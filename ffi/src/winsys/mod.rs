//! The window system: renderers, displays and outputs, each platform's own calls, and main loops.

pub mod display;
mod kms;
pub mod output;
mod poll;
pub mod renderer;
pub mod wayland;
pub mod xlib;
