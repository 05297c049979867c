//! Goes through steps as a compiler would copy them: into each call, and round each short loop.
//!
//! It also follows each value through the variables that it passes. Mesa puts the expression of a
//! variable that is used once in the place of that use, so many short statements can make one
//! expression that overflows the stack.

use super::{
    cost,
    step::{Action, Program, Step},
};
use crate::{
    glsl::refusal::{Refusal, Result, at_most},
    limits::{SHADER_BRANCHES, SHADER_CALLS, SHADER_CHAIN, SHADER_LOOPS, SHADER_SIZE},
};

pub(super) fn check(program: &Program<'_>) -> Result<()> {
    // The compiler works on every function as it is written, and the linker inlines from `main`.
    let mut written = Walk::new(program, false);
    let mut inlined = Walk::new(program, true);
    inlined.run(&program.steps)?;
    for main in program.overloads("main") {
        inlined.run(&program.functions[*main].steps)?;
    }
    program.functions.iter().try_for_each(|function| written.run(&function.steps))
}

/// A function that is being gone through.
#[derive(Default)]
struct Frame<'p> {
    /// `None` for the outermost.
    function: Option<usize>,
    steps: &'p [Step<'p>],
    /// Those around the call.
    branches: usize,
    loops: usize,
    /// Where its result goes on the stack.
    result: usize,
    /// The call that it is making, and the functions still to enter for it.
    call: Option<(&'p Step<'p>, Vec<usize>)>,
}

#[derive(Clone, Copy, Default)]
struct Totals {
    size: usize,
    operations: usize,
}

struct Walk<'p> {
    program: &'p Program<'p>,
    follows_calls: bool,
    totals: Totals,
    /// The totals at the start of each open loop.
    loops: Vec<Totals>,
    /// For each value, and then for each variable, the longest chain of operations that gives it.
    stack: Vec<usize>,
    variables: Vec<usize>,
    callers: Vec<Frame<'p>>,
    frame: Frame<'p>,
}

impl<'p> Walk<'p> {
    fn new(program: &'p Program<'p>, follows_calls: bool) -> Self {
        let (totals, loops, stack, callers, frame) = Default::default();
        let variables = vec![0; program.slots];
        Self { program, follows_calls, totals, loops, stack, variables, callers, frame }
    }

    fn run(&mut self, steps: &'p [Step<'p>]) -> Result<()> {
        (self.stack, self.frame) = (vec![0], Frame { steps, ..Frame::default() });
        loop {
            if let Some((call, callees)) = &mut self.frame.call
                && let (call, Some(callee)) = (*call, callees.pop())
            {
                self.enter(call, callee)?;
            } else if let Some(step) = self.frame.steps.split_off_first() {
                self.take(step)?;
            } else if let Some(caller) = self.callers.pop() {
                self.leave(caller);
            } else {
                return Ok(());
            }
        }
    }

    fn enter(&mut self, call: &Step<'_>, callee: usize) -> Result<()> {
        if self.callers.iter().chain([&self.frame]).any(|it| it.function == Some(callee)) {
            return Err(Refusal::malformed(call.line, "this call is recursion, which GLSL lacks"));
        }
        at_most(call.line, "the depth of calls", self.callers.len() + 1, SHADER_CALLS)?;
        let (function, result) = (&self.program.functions[callee], self.stack.len() - 1);
        let arguments = &self.stack[result - function.parameters.len()..result];
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            self.variables[parameter.slot] = *argument;
        }
        let frame = Frame {
            function: Some(callee),
            steps: &function.steps,
            branches: self.frame.branches + call.branches,
            loops: self.frame.loops + call.loops,
            result,
            call: None,
        };
        self.callers.push(std::mem::replace(&mut self.frame, frame));
        self.pay(call, 1 + function.parameters.len() + self.callers.len() / 4)
    }

    /// What comes back through parameters is counted with the result.
    fn leave(&mut self, caller: Frame<'p>) {
        let Frame { function, result, .. } = std::mem::replace(&mut self.frame, caller);
        let parameters = function.iter().flat_map(|it| &self.program.functions[*it].parameters);
        for parameter in parameters.filter(|parameter| parameter.is_output) {
            self.stack[result] = self.stack[result].max(self.variables[parameter.slot]);
        }
    }

    fn take(&mut self, step: &'p Step<'p>) -> Result<()> {
        let (branches, loops) =
            (self.frame.branches + step.branches, self.frame.loops + step.loops);
        at_most(step.line, "the nesting of branches", branches, SHADER_BRANCHES)?;
        at_most(step.line, "the nesting of loops", loops, SHADER_LOOPS)?;
        self.pay(step, 1 + step.cost + cost::surroundings(branches, loops, self.callers.len()))?;
        let top = self.stack.last().copied().unwrap_or_default();
        match &step.action {
            Action::Pay => {}
            Action::Leaf => self.stack.push(0),
            Action::Read(slot) => self.stack.push(self.variables[*slot]),
            Action::Operate(count) => {
                let longest = self.stack.drain(self.stack.len() - count..).max().unwrap_or(0);
                let what = "the number of operations in a row that lead to a value";
                at_most(step.line, what, longest + 1, SHADER_CHAIN)?;
                self.stack.push(longest + 1);
                self.totals.operations += 1;
            }
            Action::Write(slot) => self.variables[*slot] = self.variables[*slot].max(top),
            Action::Initialize(slot) => self.variables[*slot] = self.stack.pop().unwrap_or(0),
            Action::Call(name, arguments) if self.follows_calls => {
                self.pay(step, cost::choice(self.program.overloads(name).len(), arguments.len()))?;
                self.frame.call = Some((step, self.program.callees(name, arguments)));
            }
            Action::Call(..) => {}
            Action::Return => {
                self.stack[self.frame.result] = self.stack[self.frame.result].max(top);
            }
            Action::Pop => drop(self.stack.pop()),
            Action::LoopStart => self.loops.push(self.totals),
            Action::LoopEnd(passes) => self.unroll(step, *passes.start(), *passes.end())?,
        }
        Ok(())
    }

    /// Pays for as many more copies of a loop's body as the driver might make.
    fn unroll(&mut self, end: &Step<'_>, fewest: usize, most: usize) -> Result<()> {
        let before = self.loops.pop().unwrap_or_default();
        let operations = self.totals.operations - before.operations;
        let room = (cost::UNROLLED_OPERATIONS / operations.max(1)).min(cost::UNROLLED_PASSES);
        let more = if fewest <= room { most.min(room).saturating_sub(1) } else { 0 };
        self.totals.operations += more * operations;
        let kept = if most <= room { 0 } else { cost::LOOP };
        self.pay(end, more * (self.totals.size - before.size) + kept)
    }

    fn pay(&mut self, step: &Step<'_>, cost: usize) -> Result<()> {
        self.totals.size += cost;
        let what = match self.follows_calls {
            true => "the size of the shader, with calls inlined and short loops unrolled,",
            false => "the size of the shader, with short loops unrolled,",
        };
        at_most(step.line, what, self.totals.size, SHADER_SIZE)
    }
}
