//! Changes to a shader's text that give it WebGL's guarantees: every variable starts as zero, no
//! index leaves its array, and a global may start from a uniform. Each line stays where it was.

use std::{mem, ops::Range};

use super::{Checker, Place, interface::Role};
use crate::{
    glsl::{
        adapt::rename_main,
        environment::Stage,
        refusal::{Result, at_most},
        syntax::{Declaration, Specifier, Variable},
        token::{line_ends, on_one_line},
        types::{Base, Length, Type},
        words::PREFIX,
    },
    limits::SHADER_SOURCE,
};

/// An array with more components is zeroed by a loop.
const SPELLED_OUT: usize = 256;

/// What takes the place of some bytes.
type Edit = (Range<usize>, String);

#[derive(Default)]
pub(super) struct Repairs<'a> {
    text: &'a str,
    /// No two overlap.
    edits: Vec<Edit>,
    /// These two are the statements that run before `main`, in this order.
    zeros: String,
    initialisers: String,
    /// The bytes of all statements that zero something.
    spent: usize,
}

impl<'a> Repairs<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, ..Self::default() }
    }

    /// Where a name in the syntax tree starts.
    pub fn offset(&self, name: &'a str) -> usize {
        name.as_ptr().addr() - self.text.as_ptr().addr()
    }

    pub fn insert(&mut self, at: usize, addition: String) {
        self.edits.push((at..at, addition));
    }

    pub fn prefix(&mut self, name: &'a str) {
        let at = self.offset(name);
        self.edits.push((at..at + name.len(), format!("{PREFIX}{name}")));
    }

    /// Puts other code in the place of what has just been checked. This is also how a driver, which
    /// may round and overflow in its own way, is held to a constant that the repairs rely on.
    pub fn replace(&mut self, span: &Range<usize>, code: String) {
        self.take_edits_in(span);
        self.edits.push((span.clone(), code + &"\n".repeat(line_ends(&self.text[span.clone()]))));
    }

    /// They are the last that were made.
    fn take_edits_in(&mut self, span: &Range<usize>) -> Vec<Edit> {
        let is_inside = |(at, _): &&Edit| span.start <= at.start && at.end <= span.end;
        let inner = self.edits.iter().rev().take_while(is_inside).count();
        self.edits.split_off(self.edits.len() - inner)
    }

    /// The name of a specifier's type. A struct that lacks one is given one, so ask only once.
    pub fn type_name(&mut self, specifier: &Specifier<'a>) -> String {
        if !specifier.name.is_empty() {
            return specifier.name.to_owned();
        }
        let brace = self.next(specifier.start, '{');
        self.insert(brace, format!(" webgl_{brace} "));
        format!("webgl_{brace}")
    }

    fn next(&self, from: usize, mark: char) -> usize {
        from + self.text[from..].find(mark).unwrap_or_default()
    }

    /// Runs the statements that zero each variable of a declaration, before any later initialiser.
    pub fn place_zeros(&mut self, whole: &Declaration<'a>, zeros: &[String], place: Place) {
        if zeros.iter().all(String::is_empty) {
            return;
        }
        if place == Place::Global {
            return self.zeros.extend(zeros.iter().map(String::as_str));
        }
        let name = self.type_name(&whole.specifier);
        let (head, mut pending) = (whole.specifier.qualifiers.join(" "), String::new());
        for (variable, zeros) in whole.variables.iter().zip(zeros) {
            if variable.value.is_some() && !pending.is_empty() {
                let comma = self.text[..self.offset(variable.name)].rfind(',').unwrap_or_default();
                let split = format!("; {}{head} {name} ", mem::take(&mut pending));
                self.edits.push((comma..comma + 1, split));
            }
            pending += zeros;
        }
        let (open, close) = if place == Place::Alone { ("{ ", "}") } else { ("", "") };
        let end = self.next(whole.end, ';');
        self.insert(whole.specifier.start, open.to_owned());
        self.edits.push((end..end + 1, format!("; {pending}{close}")));
    }

    /// The result is still an index that appendix A allows.
    pub fn clamp(&mut self, subscript: Range<usize>, length: usize) {
        self.insert(subscript.start, "int(clamp(float((".to_owned());
        self.insert(subscript.end, format!(")), 0.0, {}.0))", length - 1));
    }

    /// Has the initialiser that has just been checked run before `main`.
    pub fn defer(&mut self, name: &'a str, value: &Range<usize>) {
        let inner = self.take_edits_in(value);
        let code = on_one_line(&edited(self.text, value.clone(), inner));
        self.initialisers += &format!("{name} = {code}; ");
        self.replace(&(self.offset(name) + name.len()..value.end), String::new());
    }

    pub fn finish(self) -> String {
        let text = edited(self.text, 0..self.text.len(), self.edits);
        let prologue = self.zeros + &self.initialisers;
        match prologue.is_empty() {
            true => text,
            false => {
                let start = rename_main(&text, "webgl_");
                format!("{start}void main() {{ {prologue}webgl_main(); }}\n")
            }
        }
    }
}

fn edited(text: &str, part: Range<usize>, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|(at, _)| (at.start, at.end));
    let (mut output, mut done) = (String::with_capacity(part.len()), part.start);
    for (at, addition) in edits {
        output.extend([&text[done..at.start], &addition]);
        done = at.end;
    }
    output + &text[done..part.end]
}

impl<'a> Checker<'a> {
    /// Gives a variable an initialiser. An array or a struct cannot have one: for those it returns
    /// statements, which go to [`Repairs::place_zeros`].
    pub(super) fn zero_variable(&mut self, variable: &Variable<'a>, kind: Type) -> Result<String> {
        let Variable { line, name, .. } = *variable;
        if kind.length.is_some() || matches!(kind.base, Base::Struct(_)) {
            return self.zeros(line, name, kind);
        }
        self.repairs.insert(self.repairs.offset(name) + name.len(), format!(" = {kind}(0)"));
        Ok(String::new())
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
        let scalars = ["gl_PointSize", "gl_FragDepthEXT"].into_iter();
        let used = scalars.filter(|name| self.first_use(name).is_some());
        outputs.extend(used.map(|name| (name.to_owned(), Type::FLOAT)));
        for (name, kind) in outputs {
            let zeros = self.zeros(line, &name, kind)?;
            self.repairs.zeros += &zeros;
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
