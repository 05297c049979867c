//! Changes to a shader's text that give it WebGL's guarantees: every variable starts as zero, no
//! index leaves its array, and a global may start from a uniform. Each line stays where it was.

use std::ops::Range;

use super::{Checker, Place, interface::Role};
use crate::{
    glsl::{
        adapt::rename_main,
        environment::Stage,
        refusal::{Result, at_most},
        syntax::{Declaration, Variable},
        token::{line_ends, on_one_line},
        types::{Base, Length, Type},
        words::PREFIX,
    },
    limits::SHADER_SOURCE,
};

/// An array with more components is zeroed by a loop.
const SPELLED_OUT: usize = 256;

pub(super) struct Repairs<'a> {
    text: &'a str,
    /// What takes the place of some bytes. No two overlap.
    edits: Vec<(Range<usize>, String)>,
    /// The statements that run before `main`.
    prologue: String,
    /// The bytes of all statements that zero something.
    spent: usize,
}

impl<'a> Repairs<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, edits: Vec::new(), prologue: String::new(), spent: 0 }
    }

    /// Where a name in the syntax tree starts.
    pub fn offset(&self, name: &'a str) -> usize {
        name.as_ptr().addr() - self.text.as_ptr().addr()
    }

    pub fn insert(&mut self, at: usize, addition: String) {
        self.edits.push((at..at, addition));
    }

    pub fn prefix(&mut self, name: &'a str) {
        self.insert(self.offset(name), PREFIX.to_owned());
    }

    /// The result is still an index that appendix A allows.
    pub fn clamp(&mut self, subscript: Range<usize>, length: usize) {
        self.insert(subscript.start, "int(clamp(float((".to_owned());
        self.insert(subscript.end, format!(")), 0.0, {}.0))", length - 1));
    }

    /// Moves the initialiser that has just been checked into the prologue.
    pub fn defer(&mut self, name: &'a str, value: &Range<usize>) {
        let inner = self.edits.iter().rev().take_while(|(at, _)| at.start >= value.start).count();
        let inner = self.edits.split_off(self.edits.len() - inner);
        let code = on_one_line(&edited(self.text, value.clone(), inner));
        self.prologue += &format!("{name} = {code}; ");
        let removed = self.offset(name) + name.len()..value.end;
        self.edits.push((removed.clone(), "\n".repeat(line_ends(&self.text[removed]))));
    }

    pub fn finish(self) -> String {
        let text = edited(self.text, 0..self.text.len(), self.edits);
        match self.prologue.is_empty() {
            true => text,
            false => {
                let start = rename_main(&text, "webgl_");
                format!("{start}void main() {{ {}webgl_main(); }}\n", self.prologue)
            }
        }
    }
}

fn edited(text: &str, part: Range<usize>, mut edits: Vec<(Range<usize>, String)>) -> String {
    // A subscript is clamped after what is in it has been seen to, and must come first.
    edits.sort_by_key(|(at, addition)| (at.start, addition == PREFIX));
    // The first value of a loop's index is checked twice.
    edits.dedup();
    let (mut output, mut done) = (String::with_capacity(part.len()), part.start);
    for (at, addition) in edits {
        output.extend([&text[done..at.start], &addition]);
        done = at.end;
    }
    output + &text[done..part.end]
}

impl<'a> Checker<'a> {
    /// For a variable that has no initialiser.
    pub(super) fn zero_variable(
        &mut self,
        whole: &Declaration<'a>,
        &Variable { line, name, .. }: &Variable<'a>,
        kind: Type,
        place: Place,
    ) -> Result<()> {
        if kind.length.is_none() && !matches!(kind.base, Base::Struct(_)) {
            self.repairs.insert(self.repairs.offset(name) + name.len(), format!(" = {kind}(0)"));
            return Ok(());
        }
        let zeros = self.zeros(line, name, kind)?;
        match place {
            Place::Global => self.repairs.prologue += &zeros,
            Place::Block => self.repairs.insert(whole.end, format!("; {zeros}")),
            Place::Alone => {}
        }
        Ok(())
    }

    /// `colors` has a bit for each draw buffer that is written.
    pub(super) fn zero_outputs(&mut self, line: usize, colors: u32) -> Result<()> {
        let (color, mut outputs) = (Type::vector(Base::Float, 4), Vec::new());
        if self.environment.stage == Stage::Vertex {
            let varyings = self.ports.iter().filter(|port| port.role == Role::Varying);
            outputs.extend(varyings.map(|port| (port.name.to_owned(), port.kind)));
            outputs.push(("gl_Position".to_owned(), color));
        } else if self.first_use("gl_FragColor").is_some() {
            outputs.push(("gl_FragColor".to_owned(), color));
        } else {
            let written = (0..u32::BITS).filter(|index| colors & 1 << index != 0);
            outputs.extend(written.map(|index| (format!("gl_FragData[{index}]"), color)));
        }
        for (name, kind) in outputs {
            let zeros = self.zeros(line, &name, kind)?;
            self.repairs.prologue += &zeros;
        }
        Ok(())
    }

    /// The statements that make a variable zero.
    pub(super) fn zeros(&mut self, line: usize, name: &str, kind: Type) -> Result<String> {
        let mut statements = String::new();
        self.write_zeros(name, kind, &mut statements);
        self.repairs.spent += statements.len();
        at_most(
            line,
            "the code that zeroes variables, in bytes",
            self.repairs.spent,
            SHADER_SOURCE,
        )?;
        Ok(statements)
    }

    fn write_zeros(&self, path: &str, kind: Type, output: &mut String) {
        match (kind.length, self.struct_of(kind)) {
            (Some(Length::Exactly(length)), _) if kind.components() > SPELLED_OUT => {
                let index = format!("webgl_{}", path.len());
                *output += &format!("for (int {index} = 0; {index} < {length}; {index}++) {{ ");
                self.write_zeros(&format!("{path}[{index}]"), kind.indexed(), output);
                *output += "} ";
            }
            (Some(length), _) => (0..length.most())
                .for_each(|at| self.write_zeros(&format!("{path}[{at}]"), kind.indexed(), output)),
            (None, Some(defined)) => (defined.fields.iter()).for_each(|(name, field)| {
                self.write_zeros(&format!("{path}.{name}"), *field, output)
            }),
            (None, None) => *output += &format!("{path} = {kind}(0); "),
        }
    }
}
