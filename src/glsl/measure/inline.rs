//! Goes through steps as a compiler would copy them: into each call, and round each short loop.

use std::mem;

use super::{
    chain::{Chain, Variable},
    cost,
    step::{Action, Program, Step},
};
use crate::{
    glsl::refusal::{Refusal, Result, at_most},
    limits::{
        SHADER_BRANCHES, SHADER_CALLS, SHADER_CHAIN, SHADER_COPIES, SHADER_JOINED, SHADER_LOOPS,
        SHADER_SIZE,
    },
};

/// Gives the number of loops in `main` that may not be unrolled.
pub(super) fn check(program: &Program<'_>) -> Result<usize> {
    let mut built = Walk::new(program, Measure::Size);
    built.run(&program.steps)?;
    for main in program.overloads("main") {
        built.run(&program.functions[*main].steps)?;
    }
    let mut copied = Walk::new(program, Measure::Copies);
    program.functions.iter().try_for_each(|function| copied.run(&function.steps))?;
    Ok(built.lasting_loops)
}

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    /// What becomes machine code, which is `main` with all that it calls.
    Size,
    /// What is held before that. Mesa inlines into every function, even one that nothing calls.
    Copies,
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

/// A loop that is being gone through.
struct Loop<'p> {
    /// The steps from the start of each pass.
    steps: &'p [Step<'p>],
    /// The count before its first pass.
    operations: usize,
    /// The passes still to make, once the first has shown how large it is.
    passes: Option<usize>,
}

struct Walk<'p> {
    program: &'p Program<'p>,
    measure: Measure,
    size: usize,
    operations: usize,
    lasting_loops: usize,
    loops: Vec<Loop<'p>>,
    stack: Vec<Chain>,
    variables: Vec<Variable>,
    callers: Vec<Frame<'p>>,
    frame: Frame<'p>,
}

impl<'p> Walk<'p> {
    fn new(program: &'p Program<'p>, measure: Measure) -> Self {
        let (size, operations, lasting_loops, loops, stack, callers, frame) = Default::default();
        let variables = vec![Variable::default(); program.slots];
        Self {
            program,
            measure,
            size,
            operations,
            lasting_loops,
            loops,
            stack,
            variables,
            callers,
            frame,
        }
    }

    fn run(&mut self, steps: &'p [Step<'p>]) -> Result<()> {
        (self.stack, self.frame) = (vec![Chain::default()], Frame { steps, ..Frame::default() });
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

    fn is_in(&self, function: usize) -> bool {
        self.callers.iter().chain([&self.frame]).any(|it| it.function == Some(function))
    }

    fn enter(&mut self, call: &Step<'_>, callee: usize) -> Result<()> {
        if self.is_in(callee) {
            return Err(Refusal::malformed(call.line, "this call is recursion, which GLSL lacks"));
        }
        at_most(call.line, "the depth of calls", self.callers.len() + 1, SHADER_CALLS)?;
        let (function, result) = (&self.program.functions[callee], self.stack.len() - 1);
        let arguments = &self.stack[result - function.parameters.len()..result];
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            self.variables[parameter.slot] = Variable::new(*argument);
        }
        let frame = Frame {
            function: Some(callee),
            steps: &function.steps,
            branches: self.frame.branches + call.branches,
            loops: self.frame.loops + call.loops,
            result,
            call: None,
        };
        self.callers.push(mem::replace(&mut self.frame, frame));
        self.pay(call, 1 + function.parameters.len() + self.callers.len() / 32)
    }

    /// What comes back through parameters is counted with the result.
    fn leave(&mut self, caller: Frame<'p>) {
        let Frame { function, result, .. } = mem::replace(&mut self.frame, caller);
        let parameters = function.iter().flat_map(|it| &self.program.functions[*it].parameters);
        for parameter in parameters.filter(|parameter| parameter.is_output) {
            self.stack[result] = self.stack[result].longest(self.variables[parameter.slot].chain);
        }
    }

    fn take(&mut self, step: &'p Step<'p>) -> Result<()> {
        let (branches, loops) =
            (self.frame.branches + step.branches, self.frame.loops + step.loops);
        at_most(step.line, "the nesting of branches", branches, SHADER_BRANCHES)?;
        at_most(step.line, "the nesting of loops", loops, SHADER_LOOPS)?;
        let around = cost::surroundings(branches, loops);
        let cost = match self.measure {
            Measure::Size => step.cost + around,
            // Each function is optimised once, as it is written.
            Measure::Copies if self.callers.is_empty() => step.cost / 16 + 4 * around,
            Measure::Copies => step.cost / 16,
        };
        self.pay(step, 1 + cost)?;
        let top = self.stack.last().copied().unwrap_or_default();
        match step.action {
            Action::Pay => {}
            Action::Leaf => self.stack.push(Chain::default()),
            Action::Read { slot, may_be_joined } => {
                self.stack.push(self.variables[slot].read(may_be_joined));
            }
            Action::Operate { operands, depth } => self.operate(step.line, operands, depth)?,
            Action::Write(slot) => self.variables[slot].write(top),
            Action::Update(slot) => self.variables[slot].update(top),
            Action::Initialize(slot) => self.variables[slot] = Variable::new(self.pop_longest(1)),
            Action::Call(name, ref arguments) => {
                self.pay(step, cost::choice(self.program.overloads(name).len(), arguments.len()))?;
                let mut callees = self.program.callees(name, arguments);
                // A call that is in doubt is no recursion, or the driver will refuse it as one.
                let has_body = |callee: &&usize| !self.program.functions[**callee].steps.is_empty();
                if callees.iter().filter(has_body).count() > 1 {
                    callees.retain(|callee| !self.is_in(*callee));
                }
                self.frame.call = Some((step, callees));
            }
            Action::Return => {
                self.stack[self.frame.result] = self.stack[self.frame.result].longest(top);
            }
            Action::Pop => drop(self.stack.pop()),
            Action::LoopStart | Action::LoopEnd(_) if self.measure == Measure::Copies => {}
            Action::LoopStart => {
                let (steps, operations) = (self.frame.steps, self.operations);
                self.loops.push(Loop { steps, operations, passes: None });
            }
            Action::LoopEnd(ref passes) => self.end_pass(step, *passes.start(), *passes.end())?,
        }
        Ok(())
    }

    fn operate(&mut self, line: usize, operands: usize, depth: usize) -> Result<()> {
        let mut chain = self.pop_longest(operands);
        chain.whole += depth;
        if depth > 0 {
            self.operations += 1;
            // Expressions are joined before loops are unrolled.
            chain.joined += usize::from(self.loops.iter().all(|open| open.passes.is_none()));
        }
        self.stack.push(chain);
        at_most(
            line,
            "the depth of an expression through its variables",
            chain.joined,
            SHADER_JOINED,
        )?;
        at_most(line, "the number of operations in a row", chain.whole, SHADER_CHAIN)
    }

    fn pop_longest(&mut self, count: usize) -> Chain {
        self.stack.drain(self.stack.len() - count..).fold(Chain::default(), Chain::longest)
    }

    /// Goes round a loop again for each copy of its body that the driver might make.
    fn end_pass(&mut self, end: &Step<'_>, fewest: usize, most: usize) -> Result<()> {
        let Some(mut open) = self.loops.pop() else { return Ok(()) };
        if open.passes.is_none() {
            let operations = (self.operations - open.operations).max(1);
            let room = (cost::UNROLLED_OPERATIONS / operations).min(cost::UNROLLED_PASSES);
            open.passes = Some(if fewest <= room { most.min(room) } else { 1 });
            self.lasting_loops += usize::from(most > room);
            self.pay(end, if most <= room { 0 } else { cost::LOOP })?;
        }
        if let Some(passes @ 2..) = open.passes {
            self.frame.steps = open.steps;
            self.loops.push(Loop { passes: Some(passes - 1), ..open });
        }
        Ok(())
    }

    fn pay(&mut self, step: &Step<'_>, cost: usize) -> Result<()> {
        self.size += cost;
        let (what, limit) = match self.measure {
            Measure::Size => ("the size of the shader once calls are inlined", SHADER_SIZE),
            Measure::Copies => ("the size of all functions once calls are inlined", SHADER_COPIES),
        };
        at_most(step.line, what, self.size, limit)
    }
}
