//! Builds the syntax tree of preprocessed text (GLSL ES 1.00, chapter 9).
//!
//! It takes a little more than the language has, such as any name for a type, and leaves the
//! driver to object. What it does not take is never compiled, since it could hide anything.

mod declaration;
mod expression;
mod statement;

use super::{
    refusal::{Refusal, Result, at_most},
    syntax::Item,
    token::{Kind, Token, Tokens},
};
use crate::limits::SHADER_NESTING;

pub(super) fn run(text: &str) -> Result<Vec<Item<'_>>> {
    let (mut parser, mut items) = (Parser::new(text), Vec::new());
    while !parser.at("") {
        items.push(if parser.eat(";") {
            Item::Empty(parser.previous.line)
        } else {
            parser.item()?
        });
    }
    Ok(items)
}

/// The words that start a statement, and so name nothing.
fn is_keyword(word: &str) -> bool {
    matches!(word, "if" | "else" | "for" | "while" | "do" | "struct")
        || matches!(word, "return" | "break" | "continue" | "discard")
}

/// A clone can look ahead.
#[derive(Clone)]
struct Parser<'a> {
    rest: Tokens<'a>,
    /// Its text is empty at the end.
    next: Token<'a>,
    previous: Token<'a>,
    nesting: usize,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Self {
        let start = Token { kind: Kind::LineEnd, text: "", line: 1, offset: 0, spaced: false };
        let mut parser = Self { rest: Tokens::new(text), next: start, previous: start, nesting: 0 };
        parser.take();
        parser
    }

    /// Passes over line ends, and the directives that were left for the driver.
    fn take(&mut self) -> Token<'a> {
        let mut in_directive = false;
        let next = self.rest.find(|token| {
            in_directive = token.kind != Kind::LineEnd && (in_directive || token.text == "#");
            token.kind != Kind::LineEnd && !in_directive
        });
        self.previous = self.next;
        self.next = next.unwrap_or(Token { kind: Kind::LineEnd, text: "", ..self.previous });
        self.previous
    }

    fn at(&self, text: &str) -> bool {
        self.next.text == text
    }

    fn at_name(&self) -> bool {
        self.next.kind == Kind::Word && !is_keyword(self.next.text)
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.take();
        }
        found
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) {
            return Ok(());
        }
        // What is missing belongs after the previous token, which may be lines above.
        Err(Refusal::unexpected(self.previous.line, self.next.text, &format!("`{text}`")))
    }

    fn name(&mut self, wanted: &str) -> Result<&'a str> {
        if self.at_name() { Ok(self.take().text) } else { Err(self.unexpected(wanted)) }
    }

    fn unexpected(&self, wanted: &str) -> Box<Refusal> {
        Refusal::unexpected(self.next.line, self.next.text, wanted)
    }

    /// All recursion goes through here.
    fn nested<T>(&mut self, parse: fn(&mut Self) -> Result<T>) -> Result<T> {
        self.nesting += 1;
        at_most(self.next.line, "the nesting of statements", self.nesting, SHADER_NESTING)?;
        let parsed = parse(self);
        self.nesting -= 1;
        parsed
    }
}
