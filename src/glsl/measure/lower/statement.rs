//! Lowers statements. The functions that recurse are kept small, for the sake of the stack.

use std::{mem, ops::RangeInclusive};

use super::{Lowering, Value};
use crate::glsl::{
    measure::{
        cost,
        step::{Action, Slot},
    },
    refusal::Result,
    syntax::{Arm, Expression, Jump, Loop, Operation, Statement},
};

/// Counts jumps, by how far their effect reaches.
#[derive(Clone, Copy, Default)]
pub(super) struct Jumps {
    in_function: usize,
    in_loops: usize,
}

impl Jumps {
    pub fn count(self) -> usize {
        self.in_function + self.in_loops
    }
}

/// What the head of a `for` says of its counter.
#[derive(Default)]
struct Counter {
    slot: Option<Slot>,
    passes: Option<usize>,
}

impl<'a> Lowering<'a> {
    pub(super) fn statements(&mut self, statements: &[Statement<'a>]) -> Result<()> {
        let scope = self.scopes.open();
        for statement in statements {
            self.statement(statement)?;
        }
        self.scopes.close(scope);
        Ok(())
    }

    fn statement(&mut self, statement: &Statement<'a>) -> Result<()> {
        match statement {
            Statement::Block(statements) => self.statements(statements),
            Statement::If(arms) => self.arms(arms),
            Statement::Loop(whole) => self.whole_loop(whole),
            _ => self.simple_statement(statement),
        }
    }

    fn simple_statement(&mut self, statement: &Statement<'a>) -> Result<()> {
        match statement {
            Statement::Declaration(declaration) => self.declaration(declaration).map(drop),
            Statement::Expression(expression) => self.for_effect(expression).map(drop),
            Statement::Jump(jump) => self.jump(jump),
            _ => Ok(()),
        }
    }

    /// Lowers an expression whose value goes no further, and gives the operands of its root.
    fn for_effect(&mut self, expression: &Expression<'a>) -> Result<Vec<Value>> {
        let (_, operands) = self.expression_and_operands(expression)?;
        self.emit(expression.root().line, 0, Action::Pop).map(|()| operands)
    }

    fn jump(&mut self, Jump { line, keyword, value }: &Jump<'a>) -> Result<()> {
        if let Some(value) = value {
            let kind = self.expression(value)?.kind;
            self.emit(*line, cost::whole(kind), Action::Return)?;
            self.emit(*line, 0, Action::Pop)?;
        }
        match *keyword {
            "return" => self.jumps.in_function += 1,
            "break" | "continue" => self.jumps.in_loops += 1,
            _ => {}
        }
        let branch = if self.branches > 0 { cost::BRANCH } else { 0 };
        let head = if *keyword == "continue" { self.loop_head } else { 0 };
        self.emit(*line, branch + head, Action::Pay)
    }

    /// Each arm is within the `else` of the one before, and is not after that one's jumps.
    fn arms(&mut self, arms: &[Arm<'a>]) -> Result<()> {
        let (branches, before, mut after) = (self.branches, self.jumps, self.jumps);
        for arm in arms {
            self.jumps = before;
            self.arm_head(arm)?;
            self.statements(&arm.body)?;
            after.in_function = after.in_function.max(self.jumps.in_function);
            after.in_loops = after.in_loops.max(self.jumps.in_loops);
        }
        (self.branches, self.jumps) = (branches, after);
        Ok(())
    }

    fn arm_head(&mut self, arm: &Arm<'a>) -> Result<()> {
        let Some(condition) = &arm.condition else { return Ok(()) };
        self.for_effect(condition)?;
        self.branches += 1;
        self.emit(arm.line, cost::BRANCH, Action::Pay)
    }

    fn whole_loop(&mut self, whole: &Loop<'a>) -> Result<()> {
        let (scope, before, size) = (self.scopes.open(), self.jumps, self.size);
        let counter = self.loop_head(whole)?;
        let outer_head = mem::replace(&mut self.loop_head, self.size - size);
        let body = self.steps.len();
        self.statements(&whole.body)?;
        let passes = self.passes(&counter, body, self.jumps.count() > before.count());
        (self.loops, self.loop_head) = (self.loops - 1, outer_head);
        self.jumps.in_loops = before.in_loops;
        self.scopes.close(scope);
        self.emit(whole.line, 0, Action::LoopEnd(passes))
    }

    /// Lowers all but the body, and counts the passes of `for (int i = A; i < B; i += C)`.
    fn loop_head(&mut self, whole: &Loop<'a>) -> Result<Counter> {
        let (mut slot, mut first) = (None, None);
        match &whole.start {
            Some(Statement::Declaration(start)) => {
                first = self.declaration(start)?.number();
                let last = start.variables.last();
                if let Some(counter) = last.and_then(|last| self.scopes.variable(last.name)) {
                    (slot, counter.varies) = (counter.slot, first.is_none());
                }
            }
            other => other.iter().try_for_each(|start| self.simple_statement(start))?,
        }
        self.loops += 1;
        self.emit(whole.line, 0, Action::LoopStart)?;
        let test = match &whole.condition {
            Some(Statement::Expression(condition)) => self.on_counter(condition, slot)?,
            other => other.iter().try_for_each(|it| self.simple_statement(it)).map(|()| None)?,
        };
        let step = whole.step.as_ref().map(|step| self.on_counter(step, slot)).transpose()?;
        let passes = (|| count_passes(first?, test?, step??))();
        Ok(Counter { slot, passes })
    }

    /// Lowers `expression`. If it is `counter < 4`, `counter++` or the like, gives the rest of that.
    fn on_counter(
        &mut self,
        expression: &Expression<'a>,
        counter: Option<Slot>,
    ) -> Result<Option<(Operation<'a>, f64)>> {
        let number = match &self.for_effect(expression)?[..] {
            [only] if only.slot == counter => Some(1.0),
            [left, right] if left.slot == counter => right.number(),
            _ => None,
        };
        Ok(number.map(|number| (expression.root().operation, number)))
    }

    /// The passes that a loop may make, whose body is the steps from `body` on.
    fn passes(&self, counter: &Counter, body: usize, has_jumps: bool) -> RangeInclusive<usize> {
        let writes = |action: &_| matches!(action, Action::Write(it) | Action::Update(it) if Some(*it) == counter.slot);
        let is_meddled_with = self.steps[body..].iter().any(|step| writes(&step.action));
        match counter.passes.filter(|_| !is_meddled_with) {
            Some(passes) if has_jumps => 1..=passes,
            Some(passes) => passes..=passes,
            None => 1..=usize::MAX,
        }
    }
}

fn count_passes(
    first: f64,
    (test, end): (Operation<'_>, f64),
    (change, amount): (Operation<'_>, f64),
) -> Option<usize> {
    let stride = match change {
        Operation::Increment("++", _) | Operation::Assign("+=") => amount,
        Operation::Increment("--", _) | Operation::Assign("-=") => -amount,
        _ => return None,
    };
    let strides = (end - first) / stride;
    match (test, stride > 0.0) {
        (Operation::Binary("<"), true) | (Operation::Binary(">"), false) => Some(strides.ceil()),
        (Operation::Binary("<="), true) | (Operation::Binary(">="), false) => Some(strides + 1.0),
        _ => None,
    }
    .map(|passes| passes as usize)
}
