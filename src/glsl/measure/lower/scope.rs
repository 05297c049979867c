//! What each name means at one point of a shader.

use std::collections::HashMap;

use super::Value;
use crate::glsl::types::Type;

pub(super) enum Symbol {
    Variable(Value),
    Struct(Type),
}

#[derive(Default)]
pub(super) struct Scopes<'a> {
    /// The innermost meaning is last.
    meanings: HashMap<&'a str, Vec<Symbol>>,
    /// In the order of their declarations.
    names: Vec<&'a str>,
}

/// The start of a scope.
pub(super) struct Mark(usize);

impl<'a> Scopes<'a> {
    pub fn open(&self) -> Mark {
        Mark(self.names.len())
    }

    pub fn close(&mut self, Mark(start): Mark) {
        for name in self.names.drain(start..) {
            self.meanings.get_mut(name).and_then(Vec::pop);
        }
    }

    pub fn add(&mut self, name: &'a str, symbol: Symbol) {
        self.meanings.entry(name).or_default().push(symbol);
        self.names.push(name);
    }

    pub fn variable(&mut self, name: &str) -> Option<&mut Value> {
        match self.meanings.get_mut(name)?.last_mut()? {
            Symbol::Variable(value) => Some(value),
            Symbol::Struct(_) => None,
        }
    }

    /// A built-in type, or a struct.
    pub fn kind(&self, name: &str) -> Option<Type> {
        Type::named(name).or_else(|| match self.meanings.get(name)?.last()? {
            Symbol::Struct(kind) => Some(*kind),
            Symbol::Variable(_) => None,
        })
    }
}
