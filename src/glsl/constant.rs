//! Works out constant expressions, for the lengths of arrays and of loops.
//!
//! A driver may round or overflow in its own way. So wherever safety rests on a value from here, the
//! text holds the driver to it: see [`enforce`](super::measure::enforce).

use smallvec::{SmallVec, smallvec};

use super::{
    token::{float, integer},
    types::{Base, Type},
};

/// The components of a value in order. Each type's are exact in an `f64`.
pub(super) type Constant = SmallVec<[f64; 4]>;

/// No value with more components than this is kept.
const COMPONENTS: usize = 64;

pub(super) fn literal(text: &str) -> (Type, Option<Constant>) {
    let (kind, value) = match (integer(text), float(text)) {
        (Some(_), _) if text.ends_with(['u', 'U']) => return Default::default(),
        (Some(value), _) => (Type::INT, value as f64),
        (_, Some(value)) => (Type::FLOAT, value.into()),
        _ => (Type::BOOL, truth(text == "true")),
    };
    (kind, Some(smallvec![value]))
}

/// Rounds each component as a value of `base` would be.
pub(super) fn converted(base: Base, mut value: Constant) -> Option<Constant> {
    for component in &mut value {
        *component = match base {
            Base::Bool => truth(*component != 0.0),
            Base::Int => component.trunc(),
            Base::Float => f64::from(*component as f32),
            _ => *component,
        };
    }
    value.iter().all(|component| component.is_finite()).then_some(value)
}

pub(super) fn constructed(result: Type, arguments: &[&Constant]) -> Option<Constant> {
    let count = Some(result.components()).filter(|count| *count <= COMPONENTS)?;
    let given = arguments.iter().flat_map(|argument| argument.iter().copied());
    let value: Constant = match arguments {
        [only] if only.len() == 1 => {
            let on_diagonal = |index| result.columns == 1 || index % (result.rows + 1) == 0;
            (0..count).map(|index| if on_diagonal(index) { only[0] } else { 0.0 }).collect()
        }
        // One matrix is laid over the corner of another.
        [only] if result.columns > 1 && only.len() != count => {
            let (from, to) = (only.len().isqrt(), result.rows);
            let at = |(column, row): (usize, usize)| match column.max(row) < from {
                true => only[column * from + row],
                false => truth(column == row),
            };
            (0..count).map(|index| at((index / to, index % to))).collect()
        }
        _ => given.take(count).collect(),
    };
    (value.len() == count).then_some(value)
}

/// The `count` components from `first` on.
pub(super) fn part(value: &Constant, first: usize, count: usize) -> Option<Constant> {
    value.get(first..first.checked_add(count)?).map(Constant::from_slice)
}

pub(super) fn swizzled(value: &Constant, letters: &str) -> Option<Constant> {
    let component = |letter| value.get("xyzwrgbastpq".find(letter)? % 4).copied();
    letters.chars().take(4).map(component).collect()
}

/// The result of an operator, or of a built-in function, if every operand has a value.
pub(super) fn evaluated<'a>(
    name: &str,
    operands: impl Iterator<Item = (Type, Option<&'a Constant>)>,
) -> Option<Constant> {
    let (kinds, values): (Vec<_>, Vec<_>) =
        operands.map(|(kind, value)| Some((kind, value?))).collect::<Option<_>>()?;
    match (name, &kinds[..]) {
        ("*", [a, b]) if a.rows.min(b.rows) > 1 && a.columns.max(b.columns) > 1 => {
            product(values[0], values[1], a.rows)
        }
        _ => applied(name, &values),
    }
}

/// That of linear algebra. A vector is a row on the left, and a column on the right.
fn product(left: &Constant, right: &Constant, side: usize) -> Option<Constant> {
    let rows = left.len() / side;
    let entry = |column: &[f64], row| {
        column.iter().enumerate().map(|(at, it)| Some(left.get(at * rows + row)? * it)).sum()
    };
    right.chunks(side).flat_map(|column| (0..rows).map(move |row| entry(column, row))).collect()
}

fn applied(name: &str, operands: &[&Constant]) -> Option<Constant> {
    let dot = |a, b| Some(applied("*", &[a, b])?.iter().sum::<f64>());
    let mixed = |a, by: f64, b, share: f64| {
        let scaled = |vector, factor| applied("*", &[vector, &smallvec![factor]]);
        applied("+", &[&scaled(a, by)?, &scaled(b, share)?])
    };
    let length = |vector: Constant| vector.iter().map(|it| it * it).sum::<f64>().sqrt();
    let whole = match (name, operands) {
        ("==", [a, b]) => truth(a == b),
        ("!=", [a, b]) => truth(a != b),
        ("length", [a]) => length((*a).clone()),
        ("distance", _) => length(applied("-", operands)?),
        ("all", [a]) => truth(!a.contains(&0.0)),
        ("any", [a]) => truth(a.contains(&1.0)),
        ("normalize", [a]) => return applied("/", &[a, &applied("length", operands)?]),
        ("dot", [a, b]) => dot(a, b)?,
        ("cross", [a, b]) => {
            let term = |i, j| applied("*", &[&swizzled(a, i)?, &swizzled(b, j)?]);
            return applied("-", &[&term("yzx", "zxy")?, &term("zxy", "yzx")?]);
        }
        ("faceforward", [normal, ray, side]) => {
            return applied(if dot(side, ray)? < 0.0 { "+" } else { "-" }, &[normal]);
        }
        ("reflect", [ray, normal]) => return mixed(ray, 1.0, normal, -2.0 * dot(normal, ray)?),
        ("refract", [ray, normal, ratio]) => {
            let (ratio, along) = (*ratio.first()?, dot(normal, ray)?);
            return match 1.0 - ratio * ratio * (1.0 - along * along) {
                ..0.0 => mixed(ray, 0.0, normal, 0.0),
                square => mixed(ray, ratio, normal, -(ratio * along + square.sqrt())),
            };
        }
        _ => {
            let count = operands.iter().map(|operand| operand.len()).max()?;
            // A scalar goes with each component of a vector.
            let nth = |index| {
                let of = |operand: &&Constant| operand.get(index).or(operand.first()).copied();
                component(name, &operands.iter().map(of).collect::<Option<Constant>>()?)
            };
            return (0..count).map(nth).collect();
        }
    };
    Some(smallvec![whole])
}

fn component(name: &str, operands: &[f64]) -> Option<f64> {
    Some(match (name, operands) {
        ("+", &[a]) => a,
        ("-", &[a]) => -a,
        ("!" | "not", &[a]) => truth(a == 0.0),
        ("+", &[a, b]) => a + b,
        ("-", &[a, b]) => a - b,
        ("*" | "matrixCompMult", &[a, b]) => a * b,
        ("/", &[a, b]) => a / b,
        ("<" | "lessThan", &[a, b]) => truth(a < b),
        (">" | "greaterThan", &[a, b]) => truth(a > b),
        ("<=" | "lessThanEqual", &[a, b]) => truth(a <= b),
        (">=" | "greaterThanEqual", &[a, b]) => truth(a >= b),
        ("&&" | "min", &[a, b]) => a.min(b),
        ("||" | "max", &[a, b]) => a.max(b),
        ("^^" | "notEqual", &[a, b]) => truth(a != b),
        ("equal", &[a, b]) => truth(a == b),
        ("sign", &[a]) => truth(a > 0.0) - truth(a < 0.0),
        ("inversesqrt", &[a]) => a.sqrt().recip(),
        ("asin", &[a]) => a.asin(),
        ("acos", &[a]) => a.acos(),
        ("atan", &[a]) => a.atan(),
        ("atan", &[a, b]) => a.atan2(b),
        ("abs", &[a]) => a.abs(),
        ("floor", &[a]) => a.floor(),
        ("ceil", &[a]) => a.ceil(),
        ("fract", &[a]) => a - a.floor(),
        ("sqrt", &[a]) => a.sqrt(),
        ("exp", &[a]) => a.exp(),
        ("exp2", &[a]) => a.exp2(),
        ("log", &[a]) => a.ln(),
        ("log2", &[a]) => a.log2(),
        ("sin", &[a]) => a.sin(),
        ("cos", &[a]) => a.cos(),
        ("tan", &[a]) => a.tan(),
        ("radians", &[a]) => a.to_radians(),
        ("degrees", &[a]) => a.to_degrees(),
        ("pow", &[a, b]) => a.powf(b),
        ("mod", &[a, b]) => a - b * (a / b).floor(),
        ("step", &[edge, a]) => truth(a >= edge),
        ("smoothstep", &[low, high, a]) => {
            let share = ((a - low) / (high - low)).clamp(0.0, 1.0);
            share * share * (3.0 - 2.0 * share)
        }
        ("clamp", &[a, low, high]) => a.max(low).min(high),
        ("mix", &[a, b, share]) => a * (1.0 - share) + b * share,
        _ => return None,
    })
}

fn truth(value: bool) -> f64 {
    u8::from(value).into()
}
