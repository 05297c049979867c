//! Operators, fields and subscripts (GLSL ES 1.00, chapter 5, and appendix A, section 5).

use std::{ops::Range, ptr};

use super::{Checker, Dependence, Symbol, Value, check_type, interface::Role};
use crate::glsl::{
    constant::{self, Constant},
    environment::Stage,
    refusal::{Refusal, Result, demand},
    syntax::{Expression, Node, Operation},
    types::{Base, Length, Type},
};

impl<'a> Checker<'a> {
    pub(super) fn expression(&mut self, expression: &Expression<'a>) -> Result<Value> {
        self.expression_and_operands(expression).map(|(value, _)| value)
    }

    /// With the operands of its root.
    pub(super) fn expression_and_operands(
        &mut self,
        expression: &Expression<'a>,
    ) -> Result<(Value, Vec<Value>)> {
        let (mut subscripts, mut last) = (expression.subscripts.iter(), Vec::new());
        let value = expression.fold(|node, operands: &[Value]| {
            if ptr::eq(node, expression.root()) {
                last = operands.to_vec();
            }
            match (node.operation, operands) {
                (Operation::Index, [whole, index]) => {
                    let span = subscripts.next().cloned().unwrap_or_default();
                    self.element(node.line, whole, index, span)
                }
                _ => self.node(node, operands),
            }
        })?;
        Ok((value, last))
    }

    fn node(&mut self, &Node { line, operation, .. }: &Node<'a>, of: &[Value]) -> Result<Value> {
        match (operation, of) {
            (Operation::Literal(text), _) => literal(line, text),
            (Operation::Name(name), _) => self.name(line, name),
            (Operation::Call(name, _), _) => self.call(line, name, of),
            (Operation::Field(name), [whole]) => self.field(line, whole, name),
            (Operation::Unary(operator), [only]) => {
                let fits = match operator {
                    "!" => only.kind == Type::BOOL,
                    _ => operator != "~" && is_numeric(only.kind),
                };
                demand!(fits, line, "there is no {operator} for {}", only.kind);
                Ok(applied(operator, only.kind, of))
            }
            (Operation::Increment(operator, _), [target]) => {
                demand!(
                    is_numeric(target.kind),
                    line,
                    "there is no {operator} for {}",
                    target.kind
                );
                target.check_writable(line).map(|()| Value::effect(target.kind))
            }
            (Operation::Assign(operator), [target, source]) => {
                target.check_writable(line)?;
                self.check_whole(line, target.kind, "assigned")?;
                let kind = match operator.trim_end_matches('=') {
                    "" => source.kind,
                    operator => self.binary(line, operator, target.kind, source.kind)?,
                };
                check_type(line, "what is assigned", kind, target.kind)?;
                Ok(Value::effect(kind))
            }
            (Operation::Binary(","), [_, last]) => {
                Ok(Value::following(last.kind, last.constant.clone(), of))
            }
            (Operation::Binary(operator), [left, right]) => {
                Ok(applied(operator, self.binary(line, operator, left.kind, right.kind)?, of))
            }
            (Operation::Select, [condition, first, second]) => {
                check_type(line, "the condition", condition.kind, Type::BOOL)?;
                check_type(line, "the second choice", second.kind, first.kind)?;
                self.check_whole(line, first.kind, "chosen with ?:")?;
                demand!(
                    self.struct_of(first.kind).is_none(),
                    line,
                    "a struct cannot be chosen with ?:"
                );
                let chosen = condition.number().map(|it| if it != 0.0 { first } else { second });
                Ok(Value::following(first.kind, chosen.and_then(|it| it.constant.clone()), of))
            }
            _ => Err(Refusal::malformed(line, "an operator lacks an operand")),
        }
    }

    fn name(&mut self, line: usize, name: &str) -> Result<Value> {
        let Some(Symbol::Variable(value)) = self.scopes.get(name) else {
            return Err(Refusal::malformed(line, format!("there is no variable {name}")));
        };
        if let Some(port) = value.port {
            self.ports[port].first_use.get_or_insert(line);
        }
        Ok(value.clone())
    }

    fn binary(&self, line: usize, operator: &str, left: Type, right: Type) -> Result<Type> {
        let is_scalar = |kind: Type| kind.element == 1;
        let (fits, result) = match operator {
            "+" | "-" | "*" | "/" => {
                let is_product = operator == "*" && left.rows == right.rows;
                let shapes_fit = left == right || is_scalar(left) || is_scalar(right) || is_product;
                let are_numeric = is_numeric(left) && is_numeric(right) && left.base == right.base;
                (are_numeric && shapes_fit, left.combined(right))
            }
            "<" | ">" | "<=" | ">=" => {
                (left == right && is_numeric(left) && is_scalar(left), Type::BOOL)
            }
            "==" | "!=" => {
                self.check_whole(line, left, "compared")?;
                (left == right && left != Type::VOID, Type::BOOL)
            }
            "&&" | "||" | "^^" => (left == Type::BOOL && right == Type::BOOL, Type::BOOL),
            _ => {
                return Err(Refusal::malformed(
                    line,
                    format!("the operator {operator} is reserved"),
                ));
            }
        };
        demand!(fits, line, "there is no {operator} for {left} and {right}");
        Ok(result)
    }

    fn field(&self, line: usize, whole: &Value, name: &str) -> Result<Value> {
        let (kind, value) = (whole.kind, whole.constant.as_ref());
        let missing = || Refusal::malformed(line, format!("this {kind} has no field {name}"));
        if let Some(defined) = self.struct_of(kind).filter(|_| kind.length.is_none()) {
            let (kind, first) = *defined.by_name.get(name).ok_or_else(missing)?;
            let constant = value.and_then(|value| constant::part(value, first, kind.components()));
            return Ok(Value { kind, constant, ..whole.clone() });
        }
        let is_from = |set: &&str| name.chars().all(|letter| set[..kind.rows].contains(letter));
        let is_vector = kind.is_simple() && kind.rows > 1;
        if !is_vector || name.len() > 4 || !["xyzw", "rgba", "stpq"].iter().any(is_from) {
            return Err(missing());
        }
        let repeats = name.chars().any(|letter| name.matches(letter).count() > 1);
        Ok(Value {
            kind: Type::vector(kind.base, name.len()),
            constant: value.and_then(|value| constant::swizzled(value, name)),
            read_only: whole.read_only.or(repeats.then_some("a swizzle with a letter twice")),
            ..whole.clone()
        })
    }

    fn element(
        &mut self,
        line: usize,
        whole: &Value,
        index: &Value,
        span: Range<usize>,
    ) -> Result<Value> {
        let length = whole.kind.length.map_or(whole.kind.rows, Length::most);
        let has_elements = whole.kind.length.is_some() || whole.kind.rows > 1;
        demand!(has_elements, line, "this {} has no elements", whole.kind);
        check_type(line, "the index", index.kind, Type::INT)?;
        let (kind, port) = (whole.kind.indexed(), whole.port.map(|port| &self.ports[port]));
        let is_free = self.environment.stage == Stage::Vertex
            && port.is_some_and(|port| port.role == Role::Uniform)
            && !self.has_samplers(kind);
        demand!(
            is_free || index.dependence <= Dependence::LoopIndices,
            line,
            "an index may use only constants and the indices of loops, unless it is into a uniform of a vertex shader"
        );

        let taken = index.number().map(|only| only..=only).or(index.range.clone());
        let is_inside = |it: &f64| (0.0..length as f64).contains(it);
        let only = index.number().unwrap_or_default();
        demand!(is_inside(&only), line, "the index {only} is outside 0 to {}", length - 1);
        let is_safe = taken.as_ref().is_some_and(|it| is_inside(it.start()) && is_inside(it.end()));
        // A driver must be able to tell which sampler is meant, and then sees to this itself.
        if !is_safe && index.dependence != Dependence::Nothing && !self.has_samplers(kind) {
            self.repairs.clamp(span, length);
        }
        if self.is_frag_data(whole) {
            let is_taken = |it: &usize| {
                !is_safe || taken.as_ref().is_some_and(|all| all.contains(&(*it as f64)))
            };
            (0..length).filter(is_taken).for_each(|it| self.elements |= 1 << it);
        }
        let constant = whole.constant.as_ref().zip(index.number()).and_then(|(value, index)| {
            constant::part(value, index as usize * kind.element, kind.element)
        });
        let dependence = whole.dependence.max(index.dependence);
        Ok(Value { kind, constant, dependence, ..whole.clone() })
    }
}

impl Value {
    /// A new value that follows from `operands`.
    pub(super) fn following(kind: Type, constant: Option<Constant>, operands: &[Self]) -> Self {
        let dependence = operands.iter().map(|it| it.dependence).max().unwrap_or_default();
        let constant = constant.filter(|_| dependence == Dependence::Nothing);
        let constant = constant.and_then(|value| constant::converted(kind.base, value));
        Self { dependence, constant, ..Self::effect(kind) }
    }

    /// The value of something that may have done more than work it out.
    pub(super) fn effect(kind: Type) -> Self {
        Self::variable(kind, Some("the value of an expression"))
    }
}

fn is_numeric(kind: Type) -> bool {
    matches!(kind.base, Base::Int | Base::Float) && kind.length.is_none()
}

fn literal(line: usize, text: &str) -> Result<Value> {
    let is_hexadecimal = text.starts_with("0x") || text.starts_with("0X");
    let has_suffix = text.ends_with(['u', 'U']) || text.ends_with(['f', 'F']) && !is_hexadecimal;
    demand!(!has_suffix, line, "numbers have no suffix in GLSL ES 1.00, but {text} has");
    let (kind, constant) = constant::literal(text);
    Ok(Value::following(kind, constant, &[]))
}

pub(super) fn constants(values: &[Value]) -> Option<Vec<&Constant>> {
    values.iter().map(|value| value.constant.as_ref()).collect()
}

/// The result of an operator, or of a built-in function.
pub(super) fn applied(name: &str, kind: Type, operands: &[Value]) -> Value {
    let values = operands.iter().map(|operand| (operand.kind, operand.constant.as_ref()));
    Value::following(kind, constant::evaluated(name, values), operands)
}
