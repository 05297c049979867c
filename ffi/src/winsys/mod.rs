//! The window system: renderers, displays and outputs, each platform's own calls, and main loops.

pub mod display;
pub mod output;
pub mod renderer;
pub mod xlib;
