//! Follows values through variables, to find the longest chain of operations that gives each.
//!
//! Mesa recurses along such chains in two ways, so many short statements can overflow the stack as
//! one long one does. It puts the expression of a variable that is used once in the place of that
//! use. And it works out the sign of a value from its operands, through any variable.

use std::mem;

/// A variable that has been updated this often from values that were used is sure to stay a
/// variable. After fewer, the compiler may find the earlier values to be constants.
const LASTING_UPDATES: usize = 3;

#[derive(Clone, Copy, Default)]
pub(super) struct Chain {
    /// The operations that may be joined into one expression.
    pub joined: usize,
    /// All of them.
    pub whole: usize,
}

impl Chain {
    pub fn longest(self, other: Self) -> Self {
        Self { joined: self.joined.max(other.joined), whole: self.whole.max(other.whole) }
    }

    fn cut(self) -> Self {
        Self { joined: 0, ..self }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Variable {
    pub chain: Chain,
    was_read: bool,
    updates: usize,
}

impl Variable {
    pub fn new(chain: Chain) -> Self {
        Self { chain, ..Self::default() }
    }

    pub fn read(&mut self, may_be_joined: bool) -> Chain {
        self.was_read = true;
        if may_be_joined { self.chain } else { self.chain.cut() }
    }

    /// The write may be in a branch, or to a part, so the old value may still be there.
    pub fn write(&mut self, chain: Chain) {
        self.chain = self.chain.longest(chain);
    }

    pub fn update(&mut self, chain: Chain) {
        self.write(chain);
        self.updates += usize::from(mem::take(&mut self.was_read));
        if self.updates >= LASTING_UPDATES {
            self.chain = self.chain.cut();
        }
    }
}
