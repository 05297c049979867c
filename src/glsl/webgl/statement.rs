//! Statements, and the one form of loop that appendix A allows. The functions that recurse are kept
//! small, for the sake of the stack.

use std::ops::RangeInclusive;

use super::{
    Checker, Dependence, Place, Symbol, Value, check_type,
    declaration::{PRECISIONS, check_qualifiers},
};
use crate::glsl::{
    refusal::{Refusal, Result, demand},
    syntax::{Arm, Declaration, Expression, Jump, Loop, Operation, Statement, Variable},
    types::Type,
};

const START: &str = "a loop must start by declaring one int or float, with a constant value";
const CONDITION: &str = "a loop's condition must compare its index with a constant";
const STEP: &str = "a loop's step must be ++, --, or += or -= of a constant, on its index";

impl<'a> Checker<'a> {
    /// In the present scope.
    pub(super) fn statements(&mut self, statements: &[Statement<'a>]) -> Result<()> {
        let place = if statements.len() == 1 { Place::Alone } else { Place::Block };
        for statement in statements {
            match statement {
                Statement::Block(inner) => self.block(inner)?,
                Statement::If(arms) => self.arms(arms)?,
                Statement::Loop(whole) => self.whole_loop(whole)?,
                Statement::Declaration(declaration) => self.declaration(declaration, place)?,
                Statement::Expression(expression) => self.for_effect(expression)?,
                Statement::Jump(jump) => self.jump(jump)?,
            }
        }
        Ok(())
    }

    fn block(&mut self, statements: &[Statement<'a>]) -> Result<()> {
        let scope = self.scopes.open();
        self.statements(statements).map(|()| self.scopes.close(scope))
    }

    fn for_effect(&mut self, expression: &Expression<'a>) -> Result<()> {
        // A struct's name alone is a declaration of nothing.
        if let Operation::Name(name) = expression.root().operation
            && let Some(Symbol::Struct(_)) = self.scopes.get(name)
        {
            return Ok(());
        }
        self.expression(expression).map(drop)
    }

    fn jump(&mut self, Jump { line, keyword, value }: &Jump<'a>) -> Result<()> {
        let is_return = *keyword == "return";
        demand!(
            value.is_none() || is_return && self.result != Type::VOID,
            *line,
            "this {keyword} takes no value"
        );
        let kind =
            value.as_ref().map_or(Ok(Type::VOID), |it| self.expression(it).map(|it| it.kind))?;
        if is_return { check_type(*line, "what is returned", kind, self.result) } else { Ok(()) }
    }

    fn arms(&mut self, arms: &[Arm<'a>]) -> Result<()> {
        for arm in arms {
            self.arm_head(arm)?;
            self.block(&arm.body)?;
        }
        Ok(())
    }

    fn arm_head(&mut self, arm: &Arm<'a>) -> Result<()> {
        let Some(condition) = &arm.condition else { return Ok(()) };
        check_type(arm.line, "the condition", self.expression(condition)?.kind, Type::BOOL)
    }

    fn whole_loop(&mut self, whole: &Loop<'a>) -> Result<()> {
        let scope = self.scopes.open();
        self.loop_head(whole)?;
        self.block(&whole.body).map(|()| self.scopes.close(scope))
    }

    /// GLSL ES 1.00, appendix A, section 4.
    fn loop_head(
        &mut self,
        Loop { line, keyword, start, condition, step, .. }: &Loop<'a>,
    ) -> Result<()> {
        let refusal = |rule| Refusal::malformed(*line, rule);
        demand!(*keyword == "for", *line, "WebGL has no {keyword} loops, only for loops");
        let Some(Statement::Declaration(start)) = start else { return Err(refusal(START)) };
        let (index, first) = self.loop_start(start)?.ok_or_else(|| refusal(START))?;
        let Some(Statement::Expression(condition)) = condition else {
            return Err(refusal(CONDITION));
        };
        let Some((Operation::Binary(test @ ("<" | "<=" | ">" | ">=" | "==" | "!=")), end)) =
            self.on_index(condition, index)?
        else {
            return Err(refusal(CONDITION));
        };
        let (step, is_whole) =
            (step.as_ref().ok_or_else(|| refusal(STEP))?, start.specifier.name == "int");
        let end = end.filter(|_| is_whole);
        self.pin(condition, &format!("{index} {test}"), end);
        let stride = match self.on_index(step, index)? {
            Some((Operation::Increment("++", _) | Operation::Assign("+="), amount)) => amount,
            Some((Operation::Increment("--", _) | Operation::Assign("-="), amount)) => {
                amount.map(|amount| -amount)
            }
            _ => return Err(refusal(STEP)),
        };
        self.pin(step, &format!("{index} +="), stride.filter(|_| is_whole));
        if let Some(Symbol::Variable(value)) = self.scopes.get_mut(index) {
            value.dependence = Dependence::LoopIndices;
            value.read_only = Some("a loop's index");
            value.range = (|| values_taken(first?, test, end?, stride?))();
        }
        Ok(())
    }

    /// Declares the index, and gives its name and first value, if it has the right form.
    fn loop_start(&mut self, start: &Declaration<'a>) -> Result<Option<(&'a str, Option<f64>)>> {
        let Declaration { specifier, variables, .. } = start;
        let [Variable { line, name, length: None, value: Some(first) }] = &variables[..] else {
            return Ok(None);
        };
        check_qualifiers(specifier, &[PRECISIONS])?;
        let (kind, value) = (self.specifier(specifier)?, self.expression(first)?);
        check_type(*line, "the initialiser", value.kind, kind)?;
        self.declare(*line, name, Symbol::Variable(Value::variable(kind, None)))?;
        self.pin(first, "", value.number().filter(|_| kind == Type::INT));
        let is_right =
            [Type::INT, Type::FLOAT].contains(&kind) && value.dependence == Dependence::Nothing;
        Ok(is_right.then(|| (*name, value.number())))
    }

    /// Spells out the integer that ends a part of a loop's head, since indices that are safe by it
    /// are not clamped.
    fn pin(&mut self, part: &Expression<'a>, before: &str, number: Option<f64>) {
        if let Some(number) = number {
            self.repairs.replace(&part.span, format!("{before} {}", number as i32));
        }
    }

    /// If `expression` is `index < 4`, `index++` or the like, gives its operator and the constant.
    fn on_index(
        &mut self,
        expression: &Expression<'a>,
        index: &str,
    ) -> Result<Option<(Operation<'a>, Option<f64>)>> {
        let (_, operands) = self.expression_and_operands(expression)?;
        let starts_with_index = expression.first_operand() == Some(Operation::Name(index));
        let number = match &operands[..] {
            [_] => Some(Some(1.0)),
            [_, right @ Value { dependence: Dependence::Nothing, .. }] => Some(right.number()),
            _ => None,
        };
        Ok(number.filter(|_| starts_with_index).map(|it| (expression.root().operation, it)))
    }
}

/// The values of an integer index that runs towards its end.
fn values_taken(first: f64, test: &str, end: f64, stride: f64) -> Option<RangeInclusive<f64>> {
    // A step that could overflow would bring the index round from the other side.
    match (test, Some(stride).filter(|stride| stride.abs() < 256.0)? > 0.0) {
        ("<", true) => Some(first..=end - 1.0),
        ("<=", true) => Some(first..=end),
        (">", false) => Some(end + 1.0..=first),
        (">=", false) => Some(end..=first),
        _ => None,
    }
}
