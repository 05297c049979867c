//! A shader as lists of steps, which keep only what its cost depends on.

use std::{collections::HashMap, ops::RangeInclusive};

use crate::glsl::{builtin, types::Type};

/// The number of a variable.
pub(super) type Slot = usize;

pub(super) struct Step<'a> {
    pub line: usize,
    pub cost: usize,
    /// How many branches and loops it is in, within its function.
    pub branches: usize,
    pub loops: usize,
    pub action: Action<'a>,
}

/// What a step does to a stack of values.
pub(super) enum Action<'a> {
    /// Nothing.
    Pay,
    /// Pushes a value that follows from no other.
    Leaf,
    Read {
        slot: Slot,
        may_be_joined: bool,
    },
    /// Replaces `operands` values with one, by `depth` operations in a row. There are none in what
    /// only passes a value on, as an assignment does.
    Operate {
        operands: usize,
        depth: usize,
    },
    /// Stores the top value, and leaves it there.
    Write(Slot),
    /// The same, for the result of arithmetic and a scalar or a vector.
    Update(Slot),
    /// Pops the first value of a variable.
    Initialize(Slot),
    /// Finds its arguments on the stack, below a value that it turns into the result.
    Call(&'a str, Box<[Type]>),
    Return,
    Pop,
    LoopStart,
    /// With the number of passes that the loop may make.
    LoopEnd(RangeInclusive<usize>),
}

pub(super) struct Parameter {
    pub kind: Type,
    pub slot: Slot,
    pub is_output: bool,
}

/// A prototype, which has no steps, or a definition.
pub(super) struct Function<'a> {
    pub result: Type,
    pub parameters: Vec<Parameter>,
    pub steps: Vec<Step<'a>>,
}

#[derive(Default)]
pub(super) struct Program<'a> {
    /// Those of the global scope.
    pub steps: Vec<Step<'a>>,
    pub functions: Vec<Function<'a>>,
    /// The places in `functions` of each name.
    pub overloads: HashMap<&'a str, Vec<usize>>,
    pub slots: usize,
}

impl Program<'_> {
    pub fn overloads(&self, name: &str) -> &[usize] {
        self.overloads.get(name).map_or(&[], Vec::as_slice)
    }

    /// Each function that a call might mean. There are several only if some type is in doubt.
    pub fn callees(&self, name: &str, arguments: &[Type]) -> Vec<usize> {
        let parameters = |function: &usize| &self.functions[*function].parameters;
        let possible = self.overloads(name).iter().copied();
        let possible = possible.filter(|function| parameters(function).len() == arguments.len());
        let fits = |function: &usize| {
            parameters(function).iter().zip(arguments).all(|(it, given)| it.kind.may_be(*given))
        };
        match possible.clone().any(|it| fits(&it)) || builtin::function(name, arguments).is_some() {
            true => possible.filter(fits).collect(),
            // The call is a mistake, unless the driver converts its arguments.
            false => possible.collect(),
        }
    }
}
