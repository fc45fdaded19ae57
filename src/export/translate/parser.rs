//! The parser's state, and the parsing of expressions by recursive descent.

use std::collections::{BTreeSet, HashMap};

use super::syntax::{Expression, Form, Member, Parameter, Scalar, StageVariable, Type, Unit};
use super::tokens::{self, Kind, Token};
use super::typing;

/// The error is the cause alone. Callers add the file and the line.
pub type Outcome<T> = Result<T, String>;

/// The binary operators, from the lowest precedence to the highest.
const OPERATORS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

#[derive(Clone)]
pub struct Signature {
    pub result: Type,
    pub parameters: Vec<Parameter>,
}

/// What the files so far have declared.
#[derive(Default)]
pub struct Symbols {
    pub structs: HashMap<String, Vec<Member>>,
    pub functions: HashMap<String, Signature>,
    /// The name and type of each variable in scope, with the innermost last.
    pub variables: Vec<(String, Type)>,
}

pub struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    next_token: usize,
    pub symbols: &'a mut Symbols,
    pub unit: Unit,
    /// The variables that the current function has assigned to.
    pub assigned: BTreeSet<String>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, symbols: &'a mut Symbols) -> Self {
        Self {
            tokens: tokens::tokenize(text),
            next_token: 0,
            symbols,
            unit: Unit::default(),
            assigned: BTreeSet::new(),
        }
    }

    pub fn peek(&self) -> Token<'a> {
        self.peek_ahead(0)
    }

    pub fn peek_ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.next_token + distance).min(self.tokens.len() - 1)]
    }

    /// Consumes the next token, and returns its text.
    pub fn advance(&mut self) -> &'a str {
        let token = self.peek();
        self.next_token += 1;
        token.text
    }

    /// Consumes the next token if it has this text, and returns whether it did.
    pub fn accept(&mut self, text: &str) -> bool {
        let is_next = self.peek().text == text;
        if is_next {
            self.next_token += 1;
        }
        is_next
    }

    pub fn expect(&mut self, text: &str) -> Outcome<()> {
        if self.accept(text) {
            Ok(())
        } else {
            Err(format!("expected '{text}', and found '{}'", self.peek().text))
        }
    }

    pub fn identifier(&mut self) -> Outcome<String> {
        match self.peek() {
            Token { kind: Kind::Word, .. } => Ok(self.advance().into()),
            other => Err(format!("expected a name, and found '{}'", other.text)),
        }
    }

    pub fn type_named(&self, name: &str) -> Option<Type> {
        match Type::built_in(name) {
            None if self.symbols.structs.contains_key(name) => Some(Type::Struct(name.into())),
            built_in => built_in,
        }
    }

    pub fn type_name(&mut self) -> Outcome<Type> {
        let name = self.identifier()?;
        self.type_named(&name).ok_or(format!("{name} is not a type"))
    }

    /// An array of `element` if brackets follow, and otherwise `element`.
    pub fn array_suffix(&mut self, element: Type) -> Outcome<Type> {
        if !self.accept("[") {
            return Ok(element);
        }
        let length = if self.peek().text == "]" { "" } else { self.advance() };
        self.expect("]")?;
        Ok(Type::Array(element.into(), length.into()))
    }

    pub fn expression(&mut self) -> Outcome<Expression> {
        let first = self.binary(0)?;
        if !self.accept("?") {
            return Ok(first);
        }
        let if_true = self.expression()?;
        self.expect(":")?;
        let if_false = self.expression()?;
        Ok(typing::ternary(first, if_true, if_false))
    }

    /// Parses the operators of `OPERATORS[precedence]` and all that bind more tightly.
    fn binary(&mut self, precedence: usize) -> Outcome<Expression> {
        let Some(operators) = OPERATORS.get(precedence) else { return self.unary() };
        let mut left = self.binary(precedence + 1)?;
        while operators.contains(&self.peek().text) {
            let operator = self.advance();
            let right = self.binary(precedence + 1)?;
            left = typing::binary(operator, left, right)?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Outcome<Expression> {
        if matches!(self.peek().text, "-" | "!") {
            let operator = self.advance();
            let operand = self.unary()?;
            return Ok(Expression {
                ty: operand.ty.clone(),
                form: Form::Unary(operator.into(), operand.into()),
            });
        }
        let mut value = self.primary()?;
        loop {
            value = if self.accept("[") {
                let index = self.expression()?;
                self.expect("]")?;
                typing::index(value, index)?
            } else if self.accept(".") {
                self.member_access(value)?
            } else {
                return Ok(value);
            };
        }
    }

    /// Parses what follows a dot: a member, a swizzle or `length()`.
    fn member_access(&mut self, base: Expression) -> Outcome<Expression> {
        let name = self.identifier()?;
        Ok(match &base.ty {
            Type::Array(..) if name == "length" => {
                self.arguments()?;
                Expression { form: Form::BuiltIn("arrayLength".into(), vec![base]), ty: Type::INT }
            }
            // A storage buffer stands for its one array.
            Type::Array(..) => base,
            Type::Struct(type_name) => {
                let member =
                    self.symbols.structs[type_name].iter().find(|member| member.name == name);
                let ty = member.ok_or(format!("{type_name} has no {name}"))?.ty.clone();
                Expression { form: Form::Field(base.into(), name), ty }
            }
            // A swizzle that changes nothing is dropped.
            vector if "xyzw"[..vector.count()] == name => base,
            vector => Expression {
                ty: Type::Vector(vector.scalar(), name.len()),
                form: Form::Swizzle(base.into(), name),
            },
        })
    }

    fn arguments(&mut self) -> Outcome<Vec<Expression>> {
        self.expect("(")?;
        let mut arguments = Vec::new();
        while !self.accept(")") {
            arguments.push(self.expression()?);
            self.accept(",");
        }
        Ok(arguments)
    }

    fn primary(&mut self) -> Outcome<Expression> {
        if self.peek().kind == Kind::Number || matches!(self.peek().text, "true" | "false") {
            return Ok(typing::literal(self.advance()));
        }
        if self.accept("(") {
            let inner = self.expression()?;
            self.expect(")")?;
            return Ok(Expression { ty: inner.ty.clone(), form: Form::Group(inner.into()) });
        }
        let name = self.identifier()?;
        if let Some(element) = self.type_named(&name) {
            let ty = self.array_suffix(element)?;
            Ok(typing::construct(ty, self.arguments()?))
        } else if self.peek().text == "(" {
            self.call(name)
        } else {
            self.variable(name)
        }
    }

    fn call(&mut self, name: String) -> Outcome<Expression> {
        let given = self.arguments()?;
        let Some(signature) = self.symbols.functions.get(&name).cloned() else {
            return typing::built_in(&name, given);
        };
        let mut arguments = Vec::new();
        for (argument, parameter) in given.into_iter().zip(signature.parameters) {
            if parameter.is_out {
                self.note_assignment(&argument);
                arguments.push(Expression { form: Form::Out(argument.into()), ty: parameter.ty });
            } else {
                arguments.push(typing::converted(argument, &parameter.ty));
            }
        }
        Ok(Expression { form: Form::Call(name, arguments), ty: signature.result })
    }

    /// Records that the current function writes to `target`.
    pub fn note_assignment(&mut self, target: &Expression) {
        if let Some(name) = target.root_variable() {
            self.assigned.insert(name.into());
        }
    }

    fn variable(&mut self, name: String) -> Outcome<Expression> {
        if let Some(ty) = self.use_built_in_variable(&name) {
            // GLSL's indices are signed, and the other languages' are not.
            let glsl_type = if ty.scalar() == Scalar::Uint { Type::INT } else { ty.clone() };
            return Ok(typing::converted(Expression { form: Form::Name(name), ty }, &glsl_type));
        }
        match self.symbols.variables.iter().rfind(|(declared, _)| *declared == name) {
            Some((_, ty)) => Ok(Expression { form: Form::Name(name), ty: ty.clone() }),
            None => Err(format!("{name} is not declared")),
        }
    }

    /// Adds a built-in variable to the stage's inputs or outputs, and returns its type in the
    /// target languages. Returns `None` for any other name.
    fn use_built_in_variable(&mut self, name: &str) -> Option<Type> {
        let (ty, variables) = match name {
            "gl_Position" => (Type::Vector(Scalar::Float, 4), &mut self.unit.outputs),
            "gl_FragDepth" => (Type::FLOAT, &mut self.unit.outputs),
            "gl_FragCoord" => (Type::Vector(Scalar::Float, 4), &mut self.unit.inputs),
            "gl_FrontFacing" => (Type::BOOL, &mut self.unit.inputs),
            "gl_VertexIndex" | "gl_InstanceIndex" | "gl_PrimitiveID" => {
                (Type::Vector(Scalar::Uint, 1), &mut self.unit.inputs)
            }
            _ => return None,
        };
        if variables.iter().all(|variable| variable.name != name) {
            variables.push(StageVariable {
                name: name.into(),
                ty: ty.clone(),
                location: None,
                is_flat: false,
            });
        }
        Some(ty)
    }
}
