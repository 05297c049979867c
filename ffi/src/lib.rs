//! Mullion behind the C ABI of Cogl 1.22.
//!
//! Each entry point checks, converts and delegates to the public Rust API. `abi` does the first two
//! for all of them, and records the declarations from which `scripts/install-c` makes the header.
//! `exports/` lists which library exports what.

#[macro_use]
mod abi;

mod bitmap;
mod buffer;
mod color;
mod context;
mod deprecated;
mod enums;
mod framebuffer;
mod gles2;
mod maths;
mod pango;
mod path;
mod pipeline;
mod pixbuf;
mod primitive;
mod shape;
mod texture;
mod winsys;
