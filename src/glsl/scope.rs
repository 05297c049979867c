//! What each name means at one point of a shader.

use std::collections::HashMap;

pub(super) struct Scopes<'a, Symbol> {
    /// The innermost meaning is last. Each has its place in `names`.
    meanings: HashMap<&'a str, Vec<(usize, Symbol)>>,
    /// In the order of their declarations.
    names: Vec<&'a str>,
    /// Where the innermost scope starts in `names`.
    start: usize,
}

/// The start of the scope around one that is open.
pub(super) struct Mark(usize);

impl<Symbol> Default for Scopes<'_, Symbol> {
    fn default() -> Self {
        Self { meanings: HashMap::new(), names: Vec::new(), start: 0 }
    }
}

impl<'a, Symbol> Scopes<'a, Symbol> {
    pub fn open(&mut self) -> Mark {
        Mark(std::mem::replace(&mut self.start, self.names.len()))
    }

    pub fn close(&mut self, Mark(outer): Mark) {
        for name in self.names.drain(self.start..) {
            self.meanings.get_mut(name).and_then(Vec::pop);
        }
        self.start = outer;
    }

    pub fn add(&mut self, name: &'a str, symbol: Symbol) {
        self.meanings.entry(name).or_default().push((self.names.len(), symbol));
        self.names.push(name);
    }

    pub fn get(&self, name: &str) -> Option<&Symbol> {
        self.meanings.get(name)?.last().map(|(_, symbol)| symbol)
    }

    pub fn get_mut(&mut self, name: &str) -> Option<&mut Symbol> {
        self.meanings.get_mut(name)?.last_mut().map(|(_, symbol)| symbol)
    }

    /// Whether the innermost scope has the name.
    pub fn is_taken(&self, name: &str) -> bool {
        let innermost = self.meanings.get(name).and_then(|all| all.last());
        innermost.is_some_and(|(place, _)| *place >= self.start)
    }
}
