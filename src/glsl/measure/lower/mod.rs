//! Turns a syntax tree into steps, finding out on the way what each name means.

mod declaration;
mod expression;
mod statement;

use super::{
    Bound,
    step::{Action, Program, Slot, Step},
};
use crate::{
    glsl::{
        builtin,
        constant::Constant,
        refusal::{Result, at_most},
        scope::Scopes,
        syntax::Item,
        types::{Struct, Type},
    },
    limits::SHADER_SIZE,
};

pub(super) fn run<'a>(items: &[Item<'a>]) -> Result<(Program<'a>, Vec<Bound>)> {
    let mut lowering = Lowering::default();
    for (name, kind) in builtin::VARIABLES {
        lowering.introduce(name, Value { kind, varies: true, ..Value::default() });
    }
    for item in items {
        match item {
            Item::Declaration(declaration) => drop(lowering.declaration(declaration)?),
            Item::Function(function) => lowering.function(function)?,
            Item::Empty(_) => {}
        }
    }
    Ok((Program { steps: lowering.steps, ..lowering.program }, lowering.bounds))
}

/// What is known of a variable, or of an expression.
#[derive(Clone, Default)]
struct Value {
    kind: Type,
    constant: Option<Constant>,
    /// The variable that it is, or is a part of.
    slot: Option<Slot>,
    /// Whether it is a part that the compiler might make a variable of.
    is_member: bool,
    /// Whether it comes straight from arithmetic, and so is no copy of a temporary variable.
    is_computed: bool,
    is_uniform: bool,
    /// Whether it depends on more than constants and the counters of loops.
    varies: bool,
}

impl Value {
    fn number(&self) -> Option<f64> {
        self.constant.as_ref().filter(|value| value.len() == 1).map(|value| value[0])
    }
}

enum Symbol {
    Variable(Value),
    Struct(Type),
}

impl Scopes<'_, Symbol> {
    fn variable(&mut self, name: &str) -> Option<&mut Value> {
        match self.get_mut(name)? {
            Symbol::Variable(value) => Some(value),
            Symbol::Struct(_) => None,
        }
    }

    /// A built-in type, or a struct.
    fn kind(&self, name: &str) -> Option<Type> {
        Type::named(name).or_else(|| match self.get(name)? {
            Symbol::Struct(kind) => Some(*kind),
            Symbol::Variable(_) => None,
        })
    }
}

#[derive(Default)]
struct Lowering<'a> {
    program: Program<'a>,
    bounds: Vec<Bound>,
    scopes: Scopes<'a, Symbol>,
    structs: Vec<Struct<'a>>,
    /// Those of the present function, or of the global scope.
    steps: Vec<Step<'a>>,
    /// Around the next step.
    branches: usize,
    loops: usize,
    /// The jumps that the next step comes after. To a compiler it is in the `else` of each.
    jumps: statement::Jumps,
    /// The size of the innermost loop's head, which Mesa repeats at each `continue`.
    loop_head: usize,
    size: usize,
    uniform_components: usize,
}

impl<'a> Lowering<'a> {
    fn emit(&mut self, line: usize, cost: usize, action: Action<'a>) -> Result<()> {
        self.size = self.size.saturating_add(cost).saturating_add(1);
        at_most(line, "the size of the shader", self.size, SHADER_SIZE)?;
        let branches = self.branches + self.jumps.count();
        self.steps.push(Step { line, cost, branches, loops: self.loops, action });
        Ok(())
    }

    /// Makes a variable in the present scope.
    fn introduce(&mut self, name: &'a str, value: Value) -> Slot {
        let slot = self.program.slots;
        self.program.slots += 1;
        self.scopes.add(name, Symbol::Variable(Value { slot: Some(slot), ..value }));
        slot
    }
}
