//! WebGL mode: what it refuses, and what it guarantees.

mod calls;
mod guarantees;
mod language;

use crate::support::*;

fn webgl() -> Gl {
    Gl::from(builder().webgl(true))
}

/// A shader for either stage.
fn whole(globals: &str, statements: &str) -> String {
    format!("precision mediump float;\n{globals}\nvoid main() {{ {statements} }}")
}
