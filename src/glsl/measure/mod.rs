//! Measures what a driver would build from a syntax tree, and holds that to the limits.
//!
//! Each function is lowered once to a list of [`step`]s, with its names, types and constants resolved.
//! [`inline`] then goes through the steps as a compiler would copy them, and adds up their [`cost`].

mod chain;
mod cost;
mod inline;
mod lower;
mod step;

use std::ops::Range;

use super::{refusal::Result, syntax::Item, token::on_one_line};

/// The length that an array was measured with, where the shader gives it by an expression.
pub(super) struct Bound {
    expression: Range<usize>,
    length: usize,
}

/// Also gives the number of loops that may stay loops.
pub(super) fn run(items: &[Item<'_>]) -> Result<(Vec<Bound>, usize)> {
    let (program, bounds) = lower::run(items)?;
    inline::check(&program).map(|loops| (bounds, loops))
}

/// Makes each array that the driver finds longer than its bound fail to compile.
///
/// The driver has constants of its own, and may round in its own way. This leaves it the last word
/// on a length, but no room for a larger one than was measured.
pub(super) fn enforce(text: &str, mut bounds: Vec<Bound>) -> String {
    bounds.sort_by_key(|bound| bound.expression.start);
    let (mut output, mut done) = (String::with_capacity(text.len()), 0);
    for Bound { expression, length } in bounds {
        let (before, written) = (&text[done..expression.start], &text[expression.clone()]);
        output += &format!("{before}({written}) <= {length} ? ({}) : -1", on_one_line(written));
        done = expression.end;
    }
    output + &text[done..]
}
