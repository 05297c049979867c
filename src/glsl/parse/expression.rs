//! Parses an expression by the precedence of its operators, with a stack in place of recursion.

use std::ops::Range;

use super::Parser;
use crate::{
    glsl::{
        refusal::{Result, at_most},
        syntax::{Expression, Node, Operation, binary_rank},
        token::{Kind, float, integer},
    },
    limits::STATEMENT_OPERATORS,
};

// The ranks on either side of `binary_rank`'s.
const BRACKET: u8 = 0;
const COMMA: u8 = 1;
const ASSIGNMENT: u8 = 2;
const SELECTION: u8 = 3;
const PREFIX: u8 = 15;

/// An operator whose last operand is still being read, or an open bracket. `?` is one until its `:`.
#[derive(Clone, Copy)]
struct Waiting<'a> {
    line: usize,
    /// Plain brackets have none.
    operation: Option<Operation<'a>>,
    rank: u8,
}

impl Waiting<'_> {
    fn is_conditional(&self) -> bool {
        matches!(self.operation, Some(Operation::Select | Operation::Binary("&&" | "||")))
    }

    fn closer(&self) -> &'static str {
        match self.operation {
            Some(Operation::Index) => "]",
            Some(Operation::Select) => ":",
            _ => ")",
        }
    }
}

#[derive(Default)]
struct Builder<'a> {
    nodes: Vec<Node<'a>>,
    /// The depth of each finished operand that no operator has taken yet.
    depths: Vec<usize>,
    waiting: Vec<Waiting<'a>>,
    conditions: usize,
    /// Where each subscript that is still being read starts.
    open_subscripts: Vec<usize>,
    subscripts: Vec<Range<usize>>,
}

impl<'a> Builder<'a> {
    fn add(&mut self, line: usize, operation: Operation<'a>) -> Result<()> {
        let first = self.depths.len() - operation.operands();
        let depth = self.depths.drain(first..).max().map_or(0, |deepest| deepest + 1);
        self.depths.push(depth);
        self.nodes.push(Node { line, operation, conditions: self.conditions });
        check_depth(line, depth)
    }

    fn wait(&mut self, line: usize, operation: Option<Operation<'a>>, rank: u8) -> Result<()> {
        let waiting = Waiting { line, operation, rank };
        self.conditions += usize::from(waiting.is_conditional());
        self.waiting.push(waiting);
        check_depth(line, self.waiting.len())
    }

    /// Finishes the last that waits, if its rank is at least `rank`.
    fn finish_one(&mut self, rank: u8) -> Result<bool> {
        let Some(last) = self.waiting.pop_if(|last| last.rank >= rank) else { return Ok(false) };
        self.conditions -= usize::from(last.is_conditional());
        last.operation.map_or(Ok(()), |operation| self.add(last.line, operation)).map(|()| true)
    }

    fn finish_from(&mut self, rank: u8) -> Result<()> {
        while self.finish_one(rank)? {}
        Ok(())
    }
}

fn check_depth(line: usize, depth: usize) -> Result<()> {
    at_most(line, "the depth of an expression in operators", depth, STATEMENT_OPERATORS)
}

impl<'a> Parser<'a> {
    pub(super) fn expression(&mut self) -> Result<Expression<'a>> {
        self.read_expression(true)
    }

    /// An expression that ends at a comma.
    pub(super) fn operand_expression(&mut self) -> Result<Expression<'a>> {
        self.read_expression(false)
    }

    fn read_expression(&mut self, commas: bool) -> Result<Expression<'a>> {
        let (start, mut tree) = (self.next.offset, Builder::default());
        self.operand(&mut tree)?;
        while self.operator(&mut tree, commas)? {}
        Ok(Expression {
            nodes: tree.nodes,
            span: start..self.previous.end(),
            subscripts: tree.subscripts,
        })
    }

    /// Reads prefixes and opening brackets, up to the first thing that has a value.
    fn operand(&mut self, tree: &mut Builder<'a>) -> Result<()> {
        loop {
            let (line, text, is_name) = (self.next.line, self.next.text, self.at_name());
            let is_literal = match self.next.kind {
                // The driver would cut any other into several tokens, as it does `1.0.x.x`.
                Kind::Number => integer(text).is_some() || float(text).is_some(),
                _ => matches!(text, "true" | "false"),
            };
            if !is_name && !is_literal && !matches!(text, "(" | "+" | "-" | "!" | "~" | "++" | "--")
            {
                return Err(self.unexpected("an expression"));
            }
            self.take();
            match text {
                _ if is_literal => return tree.add(line, Operation::Literal(text)),
                "(" => tree.wait(line, None, BRACKET)?,
                "++" | "--" => tree.wait(line, Some(Operation::Increment(text, true)), PREFIX)?,
                _ if !is_name => tree.wait(line, Some(Operation::Unary(text)), PREFIX)?,
                _ if !self.eat("(") => return tree.add(line, Operation::Name(text)),
                _ if self.eat("void") || self.at(")") => {
                    return self
                        .expect(")")
                        .and_then(|()| tree.add(line, Operation::Call(text, 0)));
                }
                _ => tree.wait(line, Some(Operation::Call(text, 1)), BRACKET)?,
            }
        }
    }

    /// Reads what follows an operand, up to the end of the next. False at the expression's end.
    fn operator(&mut self, tree: &mut Builder<'a>, commas: bool) -> Result<bool> {
        let (line, text) = (self.next.line, self.next.text);
        match (text, binary_rank(text)) {
            (".", _) => {
                self.take();
                return tree.add(line, Operation::Field(self.name("a field")?)).map(|()| true);
            }
            ("++" | "--", _) => {
                self.take();
                return tree.add(line, Operation::Increment(text, false)).map(|()| true);
            }
            ("[", _) => {
                tree.open_subscripts.push(self.next.end());
                tree.wait(line, Some(Operation::Index), BRACKET)?;
            }
            ("?", _) => {
                tree.finish_from(SELECTION + 1)?;
                tree.wait(line, Some(Operation::Select), BRACKET)?;
            }
            (_, Some(rank)) => {
                tree.finish_from(rank)?;
                tree.wait(line, Some(Operation::Binary(text)), rank)?;
            }
            // What follows a `:` may be an assignment, so no selection ends here.
            _ if self.next.kind == Kind::Symbol && text.ends_with('=') => {
                tree.finish_from(SELECTION + 1)?;
                tree.wait(line, Some(Operation::Assign(text)), ASSIGNMENT)?;
            }
            _ => return self.separator(tree, commas),
        }
        self.take();
        self.operand(tree).map(|()| true)
    }

    /// Reads a comma, a `:` or a closing bracket. False if it is not the expression's own.
    fn separator(&mut self, tree: &mut Builder<'a>, commas: bool) -> Result<bool> {
        tree.finish_from(COMMA)?;
        let line = self.next.line;
        match tree.waiting.last_mut() {
            None if !commas || !self.at(",") => return Ok(false),
            Some(Waiting { operation: Some(Operation::Call(_, count)), .. }) if self.at(",") => {
                *count += 1;
                self.take();
            }
            Some(open) if !self.at(",") => {
                self.expect(open.closer())?;
                if open.operation == Some(Operation::Index) {
                    let start = tree.open_subscripts.pop();
                    tree.subscripts.extend(start.map(|start| start..self.previous.offset));
                }
                if open.operation != Some(Operation::Select) {
                    return tree.finish_one(BRACKET);
                }
                open.rank = SELECTION;
            }
            _ => {
                self.take();
                tree.wait(line, Some(Operation::Binary(",")), COMMA)?;
            }
        }
        self.operand(tree).map(|()| true)
    }
}
