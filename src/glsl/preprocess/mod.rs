//! Carries out directives (GLSL ES 1.00, section 3.4), and writes the code that is left.

mod condition;
mod macros;
mod output;

use std::{iter::Peekable, mem};

use macros::Macros;
use output::Output;

use super::{
    refusal::{Refusal, Result, at_most},
    token::{Kind, Token, Tokens, integer},
};
use crate::limits::{SHADER_SOURCE, SHADER_TOKENS};

/// How to read what the specification leaves open, or Mesa reads in its own way.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Manner {
    /// Tokens that touch once macros are expanded become one, and a macro may yield `defined`.
    Mesa,
    WebGl,
}

/// What is left of `source`: code, and the directives that only the driver can carry out.
pub(super) fn run(
    source: &str,
    manner: Manner,
    numbering: &mut Numbering,
    driver_defines: &mut dyn FnMut(&str) -> bool,
) -> Result<String> {
    at_most(1, "the shader's length in bytes", source.len(), SHADER_SOURCE)?;
    let preprocessor = Preprocessor {
        tokens: Tokens::new(source).peekable(),
        budget: Budget::default(),
        macros: Macros::new(manner, driver_defines),
        conditionals: Vec::new(),
        code: Vec::new(),
        output: Output::new(manner),
        numbering,
    };
    preprocessor.run()
}

/// Counts each token that is read or copied, which bounds both time and memory.
#[derive(Default)]
struct Budget(usize);

impl Budget {
    fn spend(&mut self, text: &str, line: usize) -> Result<()> {
        self.0 += 1 + text.len() / 32;
        at_most(line, "the number of tokens as macros are expanded", self.0, SHADER_TOKENS)
    }
}

/// The `#line` directives so far: the line after each, and the two numbers that it gives that line.
#[derive(Default)]
pub(super) struct Numbering(Vec<(usize, (i64, i64))>);

impl Numbering {
    /// The values of `__FILE__` and `__LINE__` on a line.
    pub fn of(&self, line: usize) -> (i64, i64) {
        let before = &self.0[..self.0.partition_point(|(start, _)| *start <= line)];
        let (start, (file, first)) = before.last().copied().unwrap_or((1, (0, 1)));
        (file, first.saturating_add(line as i64 - start as i64))
    }

    /// The value of a macro that depends on the language and the place, not on the driver.
    fn value(&self, name: &Token<'_>) -> Option<i64> {
        match name.text {
            "GL_ES" => Some(1),
            "__VERSION__" => Some(100),
            "__FILE__" => Some(self.of(name.line).0),
            "__LINE__" => Some(self.of(name.line).1),
            _ => None,
        }
    }
}

/// An `#if` whose `#endif` is still to come.
struct Conditional {
    line: usize,
    /// Whether the present branch counts.
    active: bool,
    /// Whether no later branch can.
    settled: bool,
    has_else: bool,
}

struct Preprocessor<'a, 'b, 'c> {
    tokens: Peekable<Tokens<'a>>,
    budget: Budget,
    macros: Macros<'a, 'b>,
    conditionals: Vec<Conditional>,
    /// The code since the last directive. The arguments of a macro may take several lines.
    code: Vec<Token<'a>>,
    output: Output,
    numbering: &'c mut Numbering,
}

impl<'a> Preprocessor<'a, '_, '_> {
    fn run(mut self) -> Result<String> {
        let mut is_first = true;
        while self.tokens.peek().is_some() {
            let (line, next_line) = self.read_line()?;
            match &line[..] {
                [] => continue,
                [Token { text: "#", .. }] => {}
                [hash @ Token { text: "#", .. }, name, rest @ ..] => {
                    self.write_code()?;
                    if name.text == "version" && !is_first && self.is_active() {
                        return Err(Refusal::malformed(hash.line, "#version must come first"));
                    }
                    self.directive(name, rest, next_line)?;
                }
                code if self.is_active() => self.code.extend(code),
                _ => {}
            }
            is_first = false;
        }
        self.write_code()?;
        match self.conditionals.last() {
            Some(open) => Err(Refusal::malformed(open.line, "this #if has no #endif")),
            None => Ok(self.output.finish()),
        }
    }

    /// The tokens up to a line end, and the number of the line after them.
    fn read_line(&mut self) -> Result<(Vec<Token<'a>>, usize)> {
        let (mut line, mut last) = (Vec::new(), 0);
        for token in self.tokens.by_ref() {
            last = token.line;
            match token.kind {
                Kind::LineEnd => break,
                Kind::UnclosedComment => {
                    return Err(Refusal::malformed(token.line, "a comment never ends"));
                }
                _ => self.budget.spend(token.text, token.line)?,
            }
            line.push(token);
        }
        Ok((line, last + 1))
    }

    fn is_active(&self) -> bool {
        self.conditionals.last().is_none_or(|conditional| conditional.active)
    }

    fn write_code(&mut self) -> Result<()> {
        let code = self.macros.expand(mem::take(&mut self.code), false, &mut self.budget)?;
        code.iter().try_for_each(|token| match self.numbering.value(token) {
            Some(value) => self.output.code(&Token { text: &value.to_string(), ..*token }),
            None => self.output.code(token),
        })
    }

    fn directive(&mut self, name: &Token<'a>, rest: &[Token<'a>], next_line: usize) -> Result<()> {
        let line = name.line;
        let words: Vec<_> = rest.iter().map(|token| token.text).collect();
        let are_words = |count| rest.iter().filter(|it| it.kind == Kind::Word).count() == count;
        match (name.text, &words[..]) {
            ("if" | "ifdef" | "ifndef", _) => {
                let outer = self.is_active();
                let active = outer && self.holds(name, rest)?;
                let settled = active || !outer;
                self.conditionals.push(Conditional { line, active, settled, has_else: false });
            }
            ("elif", _) | ("else" | "endif", []) => self.next_branch(name, rest)?,
            ("else" | "endif", [extra, ..]) => {
                return Err(Refusal::unexpected(line, extra, "the end of the line"));
            }
            _ if !self.is_active() => {}
            ("define", _) => self.macros.define(line, rest)?,
            ("undef", [name]) if are_words(1) => self.macros.undefine(line, name)?,
            ("error", _) => {
                return Err(Refusal::malformed(line, format!("#error {}", output::joined(rest))));
            }
            ("line", _) => self.renumber(line, rest, next_line)?,
            ("version", ["100"]) => self.output.directive(line, "#version 100"),
            ("version", _) => return Err(Refusal::malformed(line, "the only version is 100")),
            ("extension", [extension, ":", behaviour]) if are_words(2) => {
                self.output.directive(line, &format!("#extension {extension} : {behaviour}"));
            }
            ("pragma", ["optimize" | "debug", "(", "on" | "off", ")"])
            | ("pragma", ["STDGL", "invariant", "(", "all", ")"]) => {
                self.output.directive(line, &format!("#pragma {}", output::joined(rest)));
            }
            // A vendor's own pragma could undo what is measured, as by unrolling every loop.
            ("pragma", _) => {}
            ("undef", _) => return Err(Refusal::malformed(line, "#undef takes one name")),
            ("extension", _) => {
                return Err(Refusal::malformed(line, "#extension takes `name : behaviour`"));
            }
            (other, _) => return Err(Refusal::unexpected(line, other, "a directive")),
        }
        Ok(())
    }

    /// Carries out `#elif`, `#else` or `#endif`.
    fn next_branch(&mut self, name: &Token<'a>, rest: &[Token<'a>]) -> Result<()> {
        let misplaced = |why| Refusal::malformed(name.line, format!("#{} {why}", name.text));
        let last = self.conditionals.pop().ok_or_else(|| misplaced("has no #if"))?;
        if name.text == "endif" {
            return Ok(());
        }
        if last.has_else {
            return Err(misplaced("comes after #else"));
        }
        let has_else = name.text == "else";
        let active = !last.settled && (has_else || self.holds(name, rest)?);
        let settled = last.settled || active;
        self.conditionals.push(Conditional { active, settled, has_else, ..last });
        Ok(())
    }

    /// Whether the condition of a directive is true.
    fn holds(&mut self, directive: &Token<'a>, rest: &[Token<'a>]) -> Result<bool> {
        match (directive.text, rest) {
            ("if" | "elif", _) => Ok(self.evaluate(directive.line, rest)? != 0),
            (_, [name @ Token { kind: Kind::Word, .. }]) => {
                Ok(self.macros.is_defined(name.text) == (directive.text == "ifdef"))
            }
            (name, _) => Err(Refusal::malformed(directive.line, format!("#{name} takes one name"))),
        }
    }

    fn evaluate(&mut self, line: usize, tokens: &[Token<'a>]) -> Result<i64> {
        let tokens = self.macros.expand(tokens.to_vec(), true, &mut self.budget)?;
        condition::evaluate(line, &tokens, &mut |name| {
            self.numbering.value(name).or_else(|| self.macros.is_drivers(name.text).then_some(1))
        })
    }

    fn renumber(&mut self, line: usize, rest: &[Token<'a>], next_line: usize) -> Result<()> {
        let rest = self.macros.expand(rest.to_vec(), true, &mut self.budget)?;
        // Nothing parts the two expressions, so the second is known only if it is a lone number.
        let (first, file) = match &rest[..] {
            [.., before, last] if before.kind != Kind::Symbol || before.text == ")" => {
                integer(last.text)
                    .map_or((&rest[..], None), |n| (&rest[..rest.len() - 1], Some(n as i64)))
            }
            all => (all, None),
        };
        let (first, file) =
            (self.evaluate(line, first)?, file.unwrap_or(self.numbering.of(line).0));
        self.numbering.0.push((next_line, (file, first)));
        self.output.directive(next_line - 1, &format!("#line {first} {file}"));
        Ok(())
    }
}
