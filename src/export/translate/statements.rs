//! Parses the body of a function.

use super::parser::{Outcome, Parser};
use super::syntax::{Expression, ForLoop, Statement, Type, Variable};
use super::tokens::Kind;
use super::typing;

impl Parser<'_> {
    /// Parses statements in braces. `result` is the function's return type.
    pub fn block(&mut self, result: &Type) -> Outcome<Vec<Statement>> {
        self.expect("{")?;
        let outer_variable_count = self.symbols.variables.len();
        let mut statements = Vec::new();
        while !self.accept("}") {
            statements.push(self.statement(result)?);
        }
        self.symbols.variables.truncate(outer_variable_count);
        Ok(statements)
    }

    fn condition(&mut self) -> Outcome<Expression> {
        self.expect("(")?;
        let condition = self.expression()?;
        self.expect(")")?;
        Ok(condition)
    }

    fn statement(&mut self, result: &Type) -> Outcome<Statement> {
        if matches!(self.peek().kind, Kind::Comment | Kind::EmptyLine) {
            return Ok(Statement::Comment(self.advance().into()));
        }
        if self.accept("if") {
            return self.if_statement(result);
        }
        if self.accept("for") {
            return self.for_loop(result);
        }
        let statement = if self.accept("do") {
            let body = self.block(result)?;
            self.expect("while")?;
            Statement::DoWhile(body, self.condition()?)
        } else if self.accept("return") {
            Statement::Return(typing::converted(self.expression()?, result))
        } else if self.accept("demote") {
            // In HLSL and WGSL, `discard` already leaves the lane running as a helper.
            Statement::Jump("discard")
        } else if let Some(word) =
            ["break", "continue", "discard"].into_iter().find(|word| self.accept(word))
        {
            Statement::Jump(word)
        } else {
            self.simple_statement()?
        };
        self.expect(";")?;
        Ok(statement)
    }

    /// Parses what follows `if`.
    fn if_statement(&mut self, result: &Type) -> Outcome<Statement> {
        let condition = self.condition()?;
        let body = self.block(result)?;
        let else_body = if !self.accept("else") {
            Vec::new()
        } else if self.accept("if") {
            vec![self.if_statement(result)?]
        } else {
            self.block(result)?
        };
        Ok(Statement::If { condition, body, else_body })
    }

    /// Parses what follows `for`.
    fn for_loop(&mut self, result: &Type) -> Outcome<Statement> {
        self.expect("(")?;
        let start = self.statement(result)?;
        let condition = self.expression()?;
        self.expect(";")?;
        let step = self.simple_statement()?;
        self.expect(")")?;
        let body = self.block(result)?;
        Ok(Statement::For(Box::new(ForLoop { start, condition, step, body })))
    }

    /// A declaration, an assignment or a call, without its semicolon.
    fn simple_statement(&mut self) -> Outcome<Statement> {
        let is_precise = self.accept("precise");
        if self.type_named(self.peek().text).is_some() {
            let ty = self.type_name()?;
            return Ok(Statement::Declare { variables: self.variables(&ty)?, is_precise });
        }
        let target = self.expression()?;
        if self.peek().text == ";" {
            return Ok(Statement::Call(target));
        }
        self.note_assignment(&target);
        match self.advance() {
            "++" => Ok(Statement::Increment(target)),
            operator @ ("=" | "+=" | "-=" | "*=" | "/=" | "^=") => {
                let value = self.expression()?;
                let ty = Type::Vector(target.ty.scalar(), value.ty.count());
                Ok(Statement::Assign(target, operator.into(), typing::converted(value, &ty)))
            }
            other => Err(format!("expected an assignment, and found '{other}'")),
        }
    }

    /// Parses the comma-separated names that follow a type, with their initial values.
    pub fn variables(&mut self, element: &Type) -> Outcome<Vec<Variable>> {
        let mut variables = Vec::new();
        loop {
            let name = self.identifier()?;
            let ty = self.array_suffix(element.clone())?;
            let mut value = None;
            if self.accept("=") {
                value = Some(typing::converted(self.expression()?, &ty));
            }
            self.symbols.variables.push((name.clone(), ty.clone()));
            variables.push(Variable { name, ty, value });
            if !self.accept(",") {
                return Ok(variables);
            }
        }
    }
}
