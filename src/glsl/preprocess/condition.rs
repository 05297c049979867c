//! Works out the integer expression of an `#if`, with stacks of its own in place of recursion.

use crate::glsl::{
    refusal::{Refusal, Result},
    syntax::binary_rank,
    token::{Kind, Token, integer},
};

/// A number, or why there is none. That is no error in an operand which `&&` or `||` skips.
type Value<'a> = std::result::Result<i64, Fault<'a>>;

#[derive(Clone, Copy)]
enum Fault<'a> {
    Undefined(&'a str),
    DivisionByZero,
}

/// What waits for the value on its right.
enum Waiting<'a> {
    Bracket,
    Prefix(&'a str),
    Binary(Value<'a>, &'a str, u8),
}

/// The value of `tokens`, whose macros are expanded. `named` gives those of the names that remain.
pub(super) fn evaluate<'a>(
    line: usize,
    tokens: &[Token<'a>],
    named: &mut dyn FnMut(&Token<'a>) -> Option<i64>,
) -> Result<i64> {
    let (mut waiting, mut value) = (Vec::new(), None);
    for token in tokens {
        let unexpected = |wanted| Refusal::unexpected(line, token.text, wanted);
        match (value.take(), token.text) {
            (None, "(") => waiting.push(Waiting::Bracket),
            (None, "+" | "-" | "!" | "~") => waiting.push(Waiting::Prefix(token.text)),
            (None, name) if token.kind == Kind::Word => {
                value = Some(named(token).ok_or(Fault::Undefined(name)));
            }
            (None, number) => {
                value = Some(Ok(integer(number).ok_or_else(|| unexpected("an integer"))? as i64));
            }
            (Some(right), ")") => {
                value = Some(reduce(&mut waiting, right, 0));
                waiting.pop().ok_or_else(|| unexpected("an operator"))?;
            }
            (Some(right), operator) => {
                let rank = binary_rank(operator).filter(|_| operator != "^^");
                let rank = rank.ok_or_else(|| unexpected("an operator"))?;
                let left = reduce(&mut waiting, right, rank);
                waiting.push(Waiting::Binary(left, operator, rank));
            }
        }
    }
    let last = value.ok_or_else(|| Refusal::unexpected(line, "", "an integer"))?;
    match reduce(&mut waiting, last, 0) {
        _ if !waiting.is_empty() => Err(Refusal::unexpected(line, "", "`)`")),
        Ok(value) => Ok(value),
        Err(Fault::DivisionByZero) => Err(Refusal::malformed(line, "division by zero")),
        Err(Fault::Undefined(name)) => {
            Err(Refusal::malformed(line, format!("undefined macro {name:.64} in a condition")))
        }
    }
}

/// Applies the operators since the last bracket that bind at least as tightly as `rank`.
fn reduce<'a>(waiting: &mut Vec<Waiting<'a>>, mut right: Value<'a>, rank: u8) -> Value<'a> {
    loop {
        right = match waiting.last() {
            Some(Waiting::Prefix("-")) => right.map(i64::wrapping_neg),
            Some(Waiting::Prefix("!")) => right.map(|value| (value == 0).into()),
            Some(Waiting::Prefix("~")) => right.map(|value| !value),
            Some(Waiting::Prefix(_)) => right,
            Some(&Waiting::Binary(left, operator, own)) if own >= rank => {
                left.and_then(|left| apply(left, operator, right))
            }
            _ => return right,
        };
        waiting.pop();
    }
}

fn apply<'a>(left: i64, operator: &str, right: Value<'a>) -> Value<'a> {
    Ok(match operator {
        "||" => (left != 0 || right? != 0).into(),
        "&&" => (left != 0 && right? != 0).into(),
        "|" => left | right?,
        "^" => left ^ right?,
        "&" => left & right?,
        "==" => (left == right?).into(),
        "!=" => (left != right?).into(),
        "<" => (left < right?).into(),
        ">" => (left > right?).into(),
        "<=" => (left <= right?).into(),
        ">=" => (left >= right?).into(),
        "<<" => left.wrapping_shl(right? as u32),
        ">>" => left.wrapping_shr(right? as u32),
        "+" => left.wrapping_add(right?),
        "-" => left.wrapping_sub(right?),
        "*" => left.wrapping_mul(right?),
        "/" => left.checked_div(right?).ok_or(Fault::DivisionByZero)?,
        _ => left.checked_rem(right?).ok_or(Fault::DivisionByZero)?,
    })
}
