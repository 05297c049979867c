//! Lowers expressions, working out the type of each node and any constant value.

use std::{
    collections::{HashMap, HashSet},
    convert::Infallible,
    ptr,
};

use super::{Lowering, Value};
use crate::glsl::{
    builtin,
    constant::{self, Constant},
    measure::{cost, step::Action},
    refusal::Result,
    syntax::{Expression, Node, Operation},
    types::Type,
};

impl<'a> Lowering<'a> {
    /// Its steps leave one value on the stack.
    pub(super) fn expression(&mut self, expression: &Expression<'a>) -> Result<Value> {
        self.expression_and_operands(expression).map(|(value, _)| value)
    }

    /// With the operands of its root.
    pub(super) fn expression_and_operands(
        &mut self,
        expression: &Expression<'a>,
    ) -> Result<(Value, Vec<Value>)> {
        let (branches, reads, mut last) = (self.branches, Reads::of(expression), Vec::new());
        let value = expression.fold(|node, operands| {
            if ptr::eq(node, expression.root()) {
                last = operands.to_vec();
            }
            self.branches = branches + node.conditions;
            self.node(node, operands, &reads)
        });
        self.branches = branches;
        Ok((value?, last))
    }

    fn node(&mut self, node: &Node<'a>, of: &[Value], reads: &Reads<'a>) -> Result<Value> {
        let line = node.line;
        let (value, cost) = match (node.operation, of) {
            (Operation::Literal(text), _) => {
                let (kind, constant) = constant::literal(text);
                self.emit(line, 0, Action::Leaf)?;
                return Ok(Value { kind, constant, ..Value::default() });
            }
            (Operation::Name(name), _) => {
                let unknown = || Value {
                    kind: builtin::constant(name).unwrap_or_default(),
                    ..Value::default()
                };
                let value = self.scopes.variable(name).cloned().unwrap_or_else(unknown);
                let read = reads.action(node, name, &value);
                return self.emit(line, 0, read).map(|()| value);
            }
            (Operation::Call(name, _), arguments) => match self.scopes.kind(name) {
                Some(kind) => construct(kind, arguments),
                None => return self.call(line, name, arguments),
            },
            (Operation::Field(name), [whole]) => (self.field(whole, name), 0),
            (Operation::Index, [whole, index]) => {
                (element(whole, index), cost::index(whole.kind, whole.is_uniform, index.varies))
            }
            (Operation::Assign(operator) | Operation::Increment(operator, _), [target, ..]) => {
                return self.assign(line, operator, target, of);
            }
            (Operation::Select, [condition, first, second]) => {
                let chosen = condition.number().map(|it| if it != 0.0 { first } else { second });
                let value = result(first.kind, chosen.and_then(|it| it.constant.clone()), of);
                (value, cost::BRANCH / 2 + 2 * cost::whole(first.kind))
            }
            (Operation::Binary(operator), [left, right]) => binary(operator, left, right, of),
            (Operation::Unary(operator), [only]) => {
                (applied(operator, only.kind, of), cost::whole(only.kind))
            }
            _ => Default::default(),
        };
        let cost = if value.constant.is_some() { 0 } else { cost };
        self.emit(line, cost, operate(of)).map(|()| value)
    }

    fn assign(
        &mut self,
        line: usize,
        operator: &str,
        target: &Value,
        of: &[Value],
    ) -> Result<Value> {
        let source = of.last().unwrap_or(target);
        let (action, is_computed) = match operator {
            "=" => (Action::Operate { operands: of.len(), depth: 0 }, source.is_computed),
            _ => (operate(of), !is_identity(operator, source)),
        };
        self.emit(line, cost::arithmetic(operator, target.kind, source.kind), action)?;
        if let Some(slot) = target.slot {
            let is_update = is_computed && !target.is_member && target.kind.is_simple();
            self.emit(line, 0, if is_update { Action::Update(slot) } else { Action::Write(slot) })?;
        }
        Ok(Value { kind: target.kind, varies: true, ..Value::default() })
    }

    fn field(&self, whole: &Value, name: &str) -> Value {
        let value = whole.constant.as_ref();
        let (kind, constant) = match self.struct_of(whole.kind) {
            Some(defined) => {
                let (kind, first) = defined.fields.get(name).copied().unwrap_or_default();
                (kind, value.and_then(|value| constant::part(value, first, kind.components())))
            }
            None => (
                Type::vector(whole.kind.base, name.len().min(4)),
                value.and_then(|value| constant::swizzled(value, name)),
            ),
        };
        Value { kind, constant, is_member: whole.is_member || !whole.kind.is_simple(), ..*whole }
    }

    /// A call of a function, be it the shader's own or built in.
    fn call(&mut self, line: usize, name: &'a str, arguments: &[Value]) -> Result<Value> {
        let kinds: Box<[Type]> = arguments.iter().map(|argument| argument.kind).collect();
        let choice = cost::choice(self.program.overloads(name).len(), kinds.len());
        let callees = self.program.callees(name, &kinds);
        let callees: Vec<_> = callees.iter().map(|it| &self.program.functions[*it]).collect();
        let is_output =
            |position: &usize| callees.iter().any(|it| it.parameters[*position].is_output);
        let outputs: Vec<_> = (0..kinds.len()).filter(is_output).collect();
        let mut results = callees.iter().map(|callee| callee.result);
        let (value, work) = match (results.next(), builtin::function(name, &kinds)) {
            (None, Some((kind, effort))) => {
                let value = applied(name, kind, arguments);
                let width = kinds.iter().map(|kind| kind.element).max().unwrap_or(1);
                let work = if value.constant.is_some() { 0 } else { cost::builtin(effort, width) };
                (value, work)
            }
            (first, _) => {
                let kind = first.filter(|first| results.all(|it| it == *first)).unwrap_or_default();
                let copies = arguments.iter().map(|it| cost::argument(it.kind, it.is_uniform));
                let value = Value { kind, varies: true, ..Value::default() };
                (value, copies.fold(0, usize::saturating_add))
            }
        };
        let depth = if callees.is_empty() { cost::COMPOUND_DEPTH } else { 0 };
        let mut operands = arguments.len();
        if !self.program.overloads(name).is_empty() {
            self.emit(line, choice, Action::Leaf)?;
            self.emit(line, 0, Action::Call(name, kinds))?;
            operands += 1;
        }
        self.emit(line, work, Action::Operate { operands, depth })?;
        for slot in outputs.into_iter().filter_map(|position| arguments[position].slot) {
            self.emit(line, 0, Action::Write(slot))?;
        }
        Ok(value)
    }
}

/// How one expression uses variables.
struct Reads<'a> {
    /// The nodes that name a variable only to assign to it, or to a part of it.
    targets: HashSet<*const Node<'a>>,
    /// How often each name is read.
    counts: HashMap<&'a str, usize>,
}

impl<'a> Reads<'a> {
    fn of(expression: &Expression<'a>) -> Self {
        let (mut targets, mut counts) = (HashSet::new(), HashMap::new());
        // Each node gives the variable that it is a part of.
        let Ok::<_, Infallible>(_) = expression.fold(|node, operands| {
            let variable: Option<(&str, _)> = operands.first().copied().flatten();
            match (node.operation, variable) {
                (Operation::Name(name), _) => {
                    *counts.entry(name).or_default() += 1;
                    return Ok(Some((name, ptr::from_ref(node))));
                }
                (Operation::Field(_) | Operation::Index, _) => return Ok(variable),
                (Operation::Assign("="), Some((name, target))) => {
                    counts.entry(name).and_modify(|count| *count -= 1);
                    targets.insert(target);
                }
                _ => {}
            }
            Ok(None)
        });
        Self { targets, counts }
    }

    /// The compiler does not put a variable's own expression in place of two uses, unless it can
    /// take the variable apart.
    fn action(&self, node: &Node<'a>, name: &str, variable: &Value) -> Action<'a> {
        let is_target = self.targets.contains(&ptr::from_ref(node));
        let may_be_joined = !variable.kind.is_simple() || self.counts.get(name) == Some(&1);
        match variable.slot {
            Some(slot) if !is_target => Action::Read { slot, may_be_joined },
            _ => Action::Leaf,
        }
    }
}

fn operate(on: &[Value]) -> Action<'static> {
    let has_matrix = on.iter().any(|operand| operand.kind.columns > 1);
    Action::Operate { operands: on.len(), depth: if has_matrix { cost::COMPOUND_DEPTH } else { 1 } }
}

/// Whether `operand` leaves the other as it is, so that the compiler drops the operation.
fn is_identity(operator: &str, operand: &Value) -> bool {
    let identity = if operator.starts_with(['*', '/']) { 1.0 } else { 0.0 };
    operand.constant.as_ref().is_some_and(|value| value.iter().all(|it| *it == identity))
}

/// A new value that follows from `operands`.
fn result(kind: Type, constant: Option<Constant>, operands: &[Value]) -> Value {
    let constant = constant.and_then(|value| constant::converted(kind.base, value));
    Value { kind, constant, varies: operands.iter().any(|it| it.varies), ..Value::default() }
}

fn constants(values: &[Value]) -> Option<Vec<&Constant>> {
    values.iter().map(|value| value.constant.as_ref()).collect()
}

fn applied(name: &str, kind: Type, operands: &[Value]) -> Value {
    let values = operands.iter().map(|operand| (operand.kind, operand.constant.as_ref()));
    result(kind, constant::evaluated(name, values), operands)
}

fn construct(kind: Type, arguments: &[Value]) -> (Value, usize) {
    let constant = constants(arguments).and_then(|values| constant::constructed(kind, &values));
    (result(kind, constant, arguments), cost::whole(kind))
}

fn element(whole: &Value, index: &Value) -> Value {
    let kind = whole.kind.indexed();
    let constant = whole.constant.as_ref().zip(index.number()).and_then(|(value, index)| {
        constant::part(value, (index as usize).checked_mul(kind.element)?, kind.element)
    });
    Value { kind, constant, varies: whole.varies || index.varies, is_member: true, ..*whole }
}

fn binary(operator: &str, left: &Value, right: &Value, both: &[Value]) -> (Value, usize) {
    let work = cost::arithmetic(operator, left.kind, right.kind);
    match operator {
        "," => (result(right.kind, right.constant.clone(), both), 0),
        "&&" | "||" => (applied(operator, Type::BOOL, both), cost::BRANCH / 8),
        "^^" | "==" | "!=" | "<" | ">" | "<=" | ">=" => (applied(operator, Type::BOOL, both), work),
        _ => {
            let is_computed = !both.iter().any(|operand| is_identity(operator, operand));
            (Value { is_computed, ..applied(operator, left.kind.combined(right.kind), both) }, work)
        }
    }
}
