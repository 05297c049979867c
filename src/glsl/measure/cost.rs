//! What each thing adds to the size of a shader.
//!
//! The weights follow the time that Mesa's llvmpipe takes to build it, the slowest of the compilers
//! that were tried. One unit is about 20 µs of that. Every operand and operator costs 1 besides.

use crate::glsl::{
    builtin::Effort,
    types::{Length, Type},
};

pub(super) const BRANCH: usize = 128;

/// A loop that stays one.
pub(super) const LOOP: usize = 2048;

/// Mesa unrolls a loop of up to this many passes, if that makes no more than
/// [`UNROLLED_OPERATIONS`].
pub(super) const UNROLLED_PASSES: usize = 32;
pub(super) const UNROLLED_OPERATIONS: usize = 1024;

/// The operations in a row that a built-in function or a product of matrices is taken to be.
pub(super) const COMPOUND_DEPTH: usize = 3;

pub(super) fn arithmetic(operator: &str, left: Type, right: Type) -> usize {
    match operator {
        "*" | "*=" if left.columns > 1 && right.columns > 1 => 6 * left.element * left.columns,
        "*" | "*=" if left.columns > 1 || right.columns > 1 => 4 * left.element.max(right.element),
        _ => whole(left).max(whole(right)),
    }
}

/// Copying or comparing all of a value.
pub(super) fn whole(value: Type) -> usize {
    let in_arrays = value.array_components();
    value.components().saturating_add(in_arrays.saturating_mul(in_arrays) / 4)
}

/// Passing a value to a function. A uniform is read where it is, and an array that only the driver
/// can measure is in practice far shorter than it is allowed to be.
pub(super) fn argument(value: Type, is_uniform: bool) -> usize {
    let is_guessed = matches!(value.length, Some(Length::AtMost(_)));
    if is_uniform || is_guessed { 4 * value.components() } else { whole(value) }
}

/// `width` is that of the widest argument.
pub(super) fn builtin(effort: Effort, width: usize) -> usize {
    match effort {
        Effort::Arithmetic => 4 * width,
        Effort::Transcendental => 64 * width,
        Effort::Inverse => 512 * width,
        Effort::Lookup => 128,
    }
}

/// An index `varies` unless it is known once loops are unrolled.
pub(super) fn index(of: Type, is_uniform: bool, varies: bool) -> usize {
    let search = if is_uniform { 0 } else { of.array_components() / 4 };
    match (varies, of.length) {
        (false, _) => search,
        (true, None) => 4 * of.components(),
        (true, Some(_)) => search + 256 + 16 * of.element,
    }
}

/// Declaring a variable that is no uniform.
pub(super) fn variable(kind: Type) -> usize {
    4 + kind.components() + 24 * kind.array_components()
}

/// The linker spells out the name of each member of a uniform struct, of up to `path` bytes.
pub(super) fn uniform(kind: Type, path: Option<usize>) -> usize {
    64 + path.map_or(0, |path| kind.components() * (1 + path / 64))
}

/// Looking for the right one among `overloads`.
pub(super) fn choice(overloads: usize, arguments: usize) -> usize {
    overloads * (1 + arguments) / 8
}

/// What each step costs more for what is around it. Mesa goes over the body of a loop twice for
/// each loop that it is in.
pub(super) fn surroundings(branches: usize, loops: usize) -> usize {
    branches / 8 + (1 << loops) / 16
}
