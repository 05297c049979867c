//! The syntax tree of a shader.
//!
//! What can be thousands deep is kept flat (expressions, and chains of `else if`), so that neither
//! walking the tree nor dropping it needs much stack.

use std::ops::Range;

/// Something at the global scope.
#[derive(Debug)]
pub(super) enum Item<'a> {
    Declaration(Declaration<'a>),
    Function(Function<'a>),
    /// A stray `;` on this line, which Mesa takes.
    Empty(usize),
}

#[derive(Debug)]
pub(super) struct Function<'a> {
    pub line: usize,
    pub result: Specifier<'a>,
    pub name: &'a str,
    /// Each declares one variable, whose name may be empty.
    pub parameters: Vec<Declaration<'a>>,
    /// A prototype has none.
    pub body: Option<Vec<Statement<'a>>>,
    /// The offset just past the `{` of its body.
    pub opening: usize,
}

/// A type, and any number of variables of it.
#[derive(Debug)]
pub(super) struct Declaration<'a> {
    pub specifier: Specifier<'a>,
    pub variables: Vec<Variable<'a>>,
    /// The offset just past its last token, which is not the `;`.
    pub end: usize,
}

#[derive(Debug)]
pub(super) struct Specifier<'a> {
    pub line: usize,
    /// The offset of its first token.
    pub start: usize,
    /// Such as `const`, `uniform`, `out` and `highp`. A precision statement has `precision`.
    pub qualifiers: Vec<&'a str>,
    /// That of the type. It is empty for a struct with no name.
    pub name: &'a str,
    /// If a struct is defined here.
    pub fields: Option<Vec<Declaration<'a>>>,
    /// As in `float[2] a`, which Mesa takes.
    pub length: Option<Expression<'a>>,
}

impl Specifier<'_> {
    pub fn is(&self, qualifier: &str) -> bool {
        self.qualifiers.contains(&qualifier)
    }
}

#[derive(Debug)]
pub(super) struct Variable<'a> {
    pub line: usize,
    pub name: &'a str,
    pub length: Option<Expression<'a>>,
    pub value: Option<Expression<'a>>,
}

#[derive(Debug)]
pub(super) enum Statement<'a> {
    Declaration(Box<Declaration<'a>>),
    Expression(Expression<'a>),
    /// An empty statement is an empty block.
    Block(Vec<Statement<'a>>),
    /// An `if`, each `else if` after it, and any last `else`.
    If(Vec<Arm<'a>>),
    Loop(Box<Loop<'a>>),
    Jump(Jump<'a>),
}

#[derive(Debug)]
pub(super) struct Arm<'a> {
    pub line: usize,
    /// A last `else` has none.
    pub condition: Option<Expression<'a>>,
    pub body: Vec<Statement<'a>>,
}

#[derive(Debug)]
pub(super) struct Loop<'a> {
    pub line: usize,
    /// `for`, `while` or `do`.
    pub keyword: &'a str,
    /// This and the condition are each a declaration or an expression.
    pub start: Option<Statement<'a>>,
    pub condition: Option<Statement<'a>>,
    pub step: Option<Expression<'a>>,
    pub body: Vec<Statement<'a>>,
}

#[derive(Debug)]
pub(super) struct Jump<'a> {
    pub line: usize,
    /// `return`, `break`, `continue` or `discard`.
    pub keyword: &'a str,
    pub value: Option<Expression<'a>>,
}

#[derive(Debug)]
pub(super) struct Expression<'a> {
    /// Each node comes after its operands, so the root is last. There is at least one.
    pub nodes: Vec<Node<'a>>,
    /// Its bytes in the text that was parsed.
    pub span: Range<usize>,
    /// Those between the brackets of each [`Operation::Index`], in the order of the nodes.
    pub subscripts: Vec<Range<usize>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node<'a> {
    pub line: usize,
    pub operation: Operation<'a>,
    /// How many `?:`, `&&` and `||` around it decide whether it is evaluated.
    pub conditions: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operation<'a> {
    /// `true` and `false` too.
    Literal(&'a str),
    Name(&'a str),
    /// Of a function or a constructor, with the number of arguments.
    Call(&'a str, usize),
    /// A struct's field, or a swizzle.
    Field(&'a str),
    Index,
    /// `+`, `-`, `!` or `~`.
    Unary(&'a str),
    /// `++` or `--`, and whether it comes before its operand.
    Increment(&'a str, bool),
    /// The comma too.
    Binary(&'a str),
    /// `=`, `+=` and so on.
    Assign(&'a str),
    /// `?:`.
    Select,
}

impl Operation<'_> {
    pub fn operands(self) -> usize {
        match self {
            Self::Literal(_) | Self::Name(_) => 0,
            Self::Field(_) | Self::Unary(_) | Self::Increment(..) => 1,
            Self::Index | Self::Binary(_) | Self::Assign(_) => 2,
            Self::Select => 3,
            Self::Call(_, arguments) => arguments,
        }
    }
}

impl<'a> Expression<'a> {
    pub fn root(&self) -> &Node<'a> {
        &self.nodes[self.nodes.len() - 1]
    }

    /// The first operand of the root, if that is a name or a literal.
    pub fn first_operand(&self) -> Option<Operation<'a>> {
        let (_, below) = self.nodes.split_last()?;
        // The first node stays at the bottom of the stack of operands unless another takes it.
        let mut depth = 1;
        for node in below.get(1..)? {
            let left = depth - node.operation.operands();
            depth = (left > 0).then_some(left + 1)?;
        }
        Some(below[0].operation)
    }

    /// Walks the tree from its leaves: `visit` gets each node, and what it gave for the operands.
    pub fn fold<T: Default, E>(
        &self,
        mut visit: impl FnMut(&Node<'a>, &[T]) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut stack = Vec::new();
        for node in &self.nodes {
            let first = stack.len() - node.operation.operands();
            let value = visit(node, &stack[first..])?;
            stack.truncate(first);
            stack.push(value);
        }
        Ok(stack.pop().unwrap_or_default())
    }
}

/// How tightly a binary operator binds (section 5.1), above the comma, assignments and `?:`.
pub(super) fn binary_rank(operator: &str) -> Option<u8> {
    Some(match operator {
        "||" => 4,
        "^^" => 5,
        "&&" => 6,
        "|" => 7,
        "^" => 8,
        "&" => 9,
        "==" | "!=" => 10,
        "<" | ">" | "<=" | ">=" => 11,
        "<<" | ">>" => 12,
        "+" | "-" => 13,
        "*" | "/" | "%" => 14,
        _ => return None,
    })
}
