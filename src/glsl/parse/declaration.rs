//! Parses declarations of variables, structs and functions.

use super::Parser;
use crate::glsl::{
    refusal::Result,
    syntax::{Declaration, Expression, Function, Item, Specifier, Variable},
    token::Kind,
    types::Type,
};

/// A declaration has no more qualifiers than this, and a `layout` no more tokens.
const QUALIFIERS: usize = 16;

fn is_qualifier(word: &str) -> bool {
    matches!(word, "const" | "attribute" | "varying" | "uniform" | "invariant")
        || matches!(word, "in" | "out" | "inout" | "precision" | "highp" | "mediump" | "lowp")
}

impl<'a> Parser<'a> {
    pub(super) fn item(&mut self) -> Result<Item<'a>> {
        let specifier = self.specifier()?;
        let mut ahead = self.clone();
        if !ahead.optional_name().is_empty() && ahead.at("(") {
            return self.function(specifier).map(Item::Function);
        }
        let declaration = self.variables(specifier)?;
        self.expect(";")?;
        Ok(Item::Declaration(declaration))
    }

    /// Two names in a row can only be a type and a variable, whatever the types are called.
    pub(super) fn at_declaration(&self) -> bool {
        if self.at("struct") || is_qualifier(self.next.text) {
            return true;
        }
        let mut ahead = self.clone();
        if ahead.take().kind != Kind::Word {
            return false;
        }
        // A declaration need not declare anything.
        if Type::named(self.next.text).is_some() && (ahead.at(";") || ahead.at(",")) {
            return true;
        }
        let mut brackets = usize::from(ahead.eat("["));
        while brackets > 0 && !ahead.at(";") && !ahead.at("") {
            match ahead.take().text {
                "[" => brackets += 1,
                "]" => brackets -= 1,
                _ => {}
            }
        }
        ahead.at_name()
    }

    /// Without its `;`.
    pub(super) fn declaration(&mut self) -> Result<Declaration<'a>> {
        let specifier = self.specifier()?;
        self.variables(specifier)
    }

    fn specifier(&mut self) -> Result<Specifier<'a>> {
        let (line, start, qualifiers) = (self.next.line, self.next.offset, self.qualifiers());
        let (name, fields) = match self.eat("struct") {
            true => (self.optional_name(), Some(self.fields()?)),
            // `invariant a, b;` has no type.
            false if qualifiers == ["invariant"] => ("", None),
            false => (self.name("a type")?, None),
        };
        Ok(Specifier { line, start, qualifiers, name, fields, length: self.length()? })
    }

    fn qualifiers(&mut self) -> Vec<&'a str> {
        let mut qualifiers = Vec::new();
        while qualifiers.len() < QUALIFIERS {
            if is_qualifier(self.next.text) {
                qualifiers.push(self.take().text);
            } else if self.eat_layout() {
                qualifiers.push("layout");
            } else {
                break;
            }
        }
        qualifiers
    }

    /// Some extensions bring `layout(name = 1)`. It is no keyword otherwise.
    fn eat_layout(&mut self) -> bool {
        let mut ahead = self.clone();
        let found = ahead.eat("layout")
            && ahead.eat("(")
            && (0..QUALIFIERS).any(|_| ahead.take().text == ")");
        if found {
            *self = ahead;
        }
        found
    }

    fn optional_name(&mut self) -> &'a str {
        if self.at_name() { self.take().text } else { "" }
    }

    fn fields(&mut self) -> Result<Vec<Declaration<'a>>> {
        let mut fields = Vec::new();
        self.expect("{")?;
        while !self.eat("}") {
            // ES has no definition of a struct within another, so there is no recursion.
            let (line, start, qualifiers, name) =
                (self.next.line, self.next.offset, self.qualifiers(), self.name("a type")?);
            let specifier =
                Specifier { line, start, qualifiers, name, fields: None, length: self.length()? };
            fields.push(self.variables(specifier)?);
            self.expect(";")?;
        }
        Ok(fields)
    }

    fn length(&mut self) -> Result<Option<Expression<'a>>> {
        if !self.eat("[") {
            return Ok(None);
        }
        let length = self.operand_expression()?;
        self.expect("]")?;
        Ok(Some(length))
    }

    fn variables(&mut self, specifier: Specifier<'a>) -> Result<Declaration<'a>> {
        let mut variables = Vec::new();
        let mut more = self.at_name() || self.eat(",");
        while more {
            let (line, name, length) = (self.next.line, self.name("a name")?, self.length()?);
            let value = if self.eat("=") { Some(self.operand_expression()?) } else { None };
            variables.push(Variable { line, name, length, value });
            more = self.eat(",");
        }
        Ok(Declaration { specifier, variables, end: self.previous.end() })
    }

    fn function(&mut self, result: Specifier<'a>) -> Result<Function<'a>> {
        let (line, name, mut parameters) = (self.next.line, self.take().text, Vec::new());
        self.expect("(")?;
        let mut more = !self.at(")");
        while more {
            let specifier = self.specifier()?;
            let (line, name, length) = (specifier.line, self.optional_name(), self.length()?);
            let has_length = length.is_some() || specifier.length.is_some();
            let is_bare = name.is_empty() && !has_length && specifier.qualifiers.is_empty();
            if specifier.name != "void" || !is_bare || !parameters.is_empty() || self.at(",") {
                let variables = vec![Variable { line, name, length, value: None }];
                parameters.push(Declaration { specifier, variables, end: self.previous.end() });
            }
            more = self.eat(",");
        }
        self.expect(")")?;
        let opening = self.next.end();
        let body = if self.eat(";") { None } else { Some(self.block()?) };
        Ok(Function { line, result, name, parameters, body, opening })
    }
}
