//! Parses statements. The functions that recurse are kept small, for the sake of the stack.

use super::Parser;
use crate::glsl::{
    refusal::Result,
    syntax::{Arm, Expression, Jump, Loop, Statement},
};

impl<'a> Parser<'a> {
    pub(super) fn block(&mut self) -> Result<Vec<Statement<'a>>> {
        let mut statements = Vec::new();
        self.expect("{")?;
        while !self.at("}") && !self.at("") {
            statements.push(self.statement()?);
        }
        self.expect("}").map(|()| statements)
    }

    /// What an `if` or a loop governs. It is one level deeper, with braces or without.
    fn body(&mut self) -> Result<Vec<Statement<'a>>> {
        match self.at("{") {
            true => self.nested(Self::block),
            false => self.nested(Self::statement).map(|only| vec![only]),
        }
    }

    fn statement(&mut self) -> Result<Statement<'a>> {
        match self.next.text {
            "{" => self.body().map(Statement::Block),
            "if" => self.arms().map(Statement::If),
            "for" | "while" | "do" => self.whole_loop().map(Statement::Loop),
            _ => self.simple_statement(),
        }
    }

    fn simple_statement(&mut self) -> Result<Statement<'a>> {
        let statement = match self.next.text {
            "return" | "break" | "continue" | "discard" => {
                let (line, keyword) = (self.next.line, self.take().text);
                Statement::Jump(Jump { line, keyword, value: self.expression_before(";")? })
            }
            _ => self.clause()?.unwrap_or(Statement::Block(Vec::new())),
        };
        self.expect(";").map(|()| statement)
    }

    /// A declaration or an expression, unless `;` comes first.
    fn clause(&mut self) -> Result<Option<Statement<'a>>> {
        match self.at_declaration() {
            true => Ok(Some(Statement::Declaration(Box::new(self.declaration()?)))),
            false => Ok(self.expression_before(";")?.map(Statement::Expression)),
        }
    }

    fn expression_before(&mut self, end: &str) -> Result<Option<Expression<'a>>> {
        if self.at(end) { Ok(None) } else { self.expression().map(Some) }
    }

    fn arms(&mut self) -> Result<Vec<Arm<'a>>> {
        let mut arms = Vec::new();
        loop {
            let mut arm = self.arm_head()?;
            arm.body = self.body()?;
            let is_last = arm.condition.is_none() || !self.eat("else");
            arms.push(arm);
            if is_last {
                return Ok(arms);
            }
        }
    }

    fn arm_head(&mut self) -> Result<Arm<'a>> {
        let mut arm = Arm { line: self.next.line, condition: None, body: Vec::new() };
        if self.eat("if") {
            self.expect("(")?;
            arm.condition = Some(self.expression()?);
            self.expect(")")?;
        }
        Ok(arm)
    }

    fn whole_loop(&mut self) -> Result<Box<Loop<'a>>> {
        let mut parsed = self.loop_head()?;
        parsed.body = self.body()?;
        self.loop_tail(&mut parsed).map(|()| parsed)
    }

    fn loop_head(&mut self) -> Result<Box<Loop<'a>>> {
        let (line, keyword) = (self.next.line, self.take().text);
        let (mut start, mut condition, mut step) = (None, None, None);
        if keyword == "while" {
            condition = self.loop_condition()?;
        } else if keyword == "for" {
            self.expect("(")?;
            start = self.clause()?;
            self.expect(";")?;
            condition = self.clause()?;
            self.expect(";")?;
            step = self.expression_before(")")?;
            self.expect(")")?;
        }
        Ok(Box::new(Loop { line, keyword, start, condition, step, body: Vec::new() }))
    }

    fn loop_tail(&mut self, parsed: &mut Loop<'a>) -> Result<()> {
        if parsed.keyword == "do" {
            self.expect("while")?;
            parsed.condition = self.loop_condition()?;
            self.expect(";")?;
        }
        Ok(())
    }

    fn loop_condition(&mut self) -> Result<Option<Statement<'a>>> {
        self.expect("(")?;
        let condition = self.clause()?;
        self.expect(")").map(|()| condition)
    }
}
