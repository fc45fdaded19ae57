//! Parses the body of a function.

use super::parser::{Outcome, Parser};
use super::syntax::{Expression, Statement, Type, Variable};
use super::tokens::Kind;
use super::typing;

impl Parser<'_> {
    /// `result` is the function's.
    pub fn block(&mut self, result: &Type) -> Outcome<Vec<Statement>> {
        self.expect("{")?;
        let (outer, mut statements) = (self.known.variables.len(), Vec::new());
        while !self.takes("}") {
            statements.push(self.statement(result)?);
        }
        self.known.variables.truncate(outer);
        Ok(statements)
    }

    fn condition(&mut self) -> Outcome<Expression> {
        self.expect("(")?;
        let condition = self.expression()?;
        self.expect(")").map(|()| condition)
    }

    fn statement(&mut self, result: &Type) -> Outcome<Statement> {
        if matches!(self.peek(0).kind, Kind::Comment | Kind::EmptyLine) {
            return Ok(Statement::Comment(self.take().into()));
        } else if self.takes("if") {
            let (condition, body) = (self.condition()?, self.block(result)?);
            let otherwise = match self.takes("else") {
                true if self.peek(0).text == "if" => vec![self.statement(result)?],
                true => self.block(result)?,
                false => Vec::new(),
            };
            return Ok(Statement::If(condition, body, otherwise));
        } else if self.takes("for") {
            self.expect("(")?;
            let (first, condition) = (self.statement(result)?, self.expression()?);
            self.expect(";")?;
            let step = self.simple()?;
            self.expect(")")?;
            return Ok(Statement::For([first, step].into(), condition, self.block(result)?));
        }
        let statement = if self.takes("do") {
            let body = self.block(result)?;
            self.expect("while")?;
            Statement::DoWhile(body, self.condition()?)
        } else if self.takes("return") {
            Statement::Return(typing::converted(self.expression()?, result))
        } else if self.takes("demote") {
            // In HLSL and WGSL, a discarded lane goes on helping its neighbours.
            Statement::Jump("discard")
        } else if let Some(word) =
            ["break", "continue", "discard"].into_iter().find(|word| self.takes(word))
        {
            Statement::Jump(word)
        } else {
            self.simple()?
        };
        self.expect(";").map(|()| statement)
    }

    /// A declaration, an assignment or a call, without its semicolon.
    fn simple(&mut self) -> Outcome<Statement> {
        let is_precise = self.takes("precise");
        if self.type_named(self.peek(0).text).is_some() {
            let ty = self.type_name()?;
            return Ok(Statement::Declare { variables: self.variables(&ty)?, is_precise });
        }
        let target = self.expression()?;
        if self.peek(0).text == ";" {
            return Ok(Statement::Call(target));
        }
        self.changed.extend(target.root().map(String::from));
        match self.take() {
            "++" => Ok(Statement::Increment(target)),
            operator @ ("=" | "+=" | "-=" | "*=" | "/=" | "^=") => {
                let value = self.expression()?;
                let ty = Type::Vector(target.ty.scalar(), value.ty.count());
                Ok(Statement::Assign(target, operator.into(), typing::converted(value, &ty)))
            }
            other => Err(format!("expected an assignment, and found '{other}'")),
        }
    }

    /// The names that follow a type, with their values.
    pub fn variables(&mut self, element: &Type) -> Outcome<Vec<Variable>> {
        let mut all = Vec::new();
        while all.is_empty() || self.takes(",") {
            let (name, ty) = (self.word()?, self.with_length(element.clone())?);
            let value = self.takes("=").then(|| self.expression()).transpose()?;
            self.known.variables.push((name.clone(), ty.clone()));
            all.push(Variable {
                value: value.map(|value| typing::converted(value, &ty)),
                name,
                ty,
            });
        }
        Ok(all)
    }
}
