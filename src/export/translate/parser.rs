//! What the parser knows and where it stands, and the parsing of expressions.

use std::collections::{BTreeSet, HashMap};

use super::syntax::{Expression, Form, Member, Parameter, Scalar, StageVariable, Type, Unit};
use super::tokens::{self, Kind, Token};
use super::typing;

pub type Outcome<T> = Result<T, String>;

/// From the loosest to the tightest.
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
pub struct Known {
    pub structs: HashMap<String, Vec<Member>>,
    pub functions: HashMap<String, Signature>,
    /// The innermost last.
    pub variables: Vec<(String, Type)>,
}

pub struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    place: usize,
    pub known: &'a mut Known,
    pub unit: Unit,
    /// The variables that the present function has assigned to.
    pub changed: BTreeSet<String>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, known: &'a mut Known) -> Self {
        Self {
            tokens: tokens::tokenize(text),
            place: 0,
            known,
            unit: Unit::default(),
            changed: BTreeSet::new(),
        }
    }

    pub fn peek(&self, before_statement: usize) -> Token<'a> {
        self.tokens[(self.place + before_statement).min(self.tokens.len() - 1)]
    }

    pub fn take(&mut self) -> &'a str {
        let token = self.peek(0);
        self.place += 1;
        token.text
    }

    /// Takes the next token if it is this one.
    pub fn takes(&mut self, text: &str) -> bool {
        let is_next = self.peek(0).text == text;
        self.place += usize::from(is_next);
        is_next
    }

    pub fn expect(&mut self, text: &str) -> Outcome<()> {
        if self.takes(text) {
            Ok(())
        } else {
            Err(format!("expected '{text}', and found '{}'", self.peek(0).text))
        }
    }

    pub fn word(&mut self) -> Outcome<String> {
        match self.peek(0) {
            Token { kind: Kind::Word, .. } => Ok(self.take().into()),
            other => Err(format!("expected a name, and found '{}'", other.text)),
        }
    }

    pub fn type_named(&self, name: &str) -> Option<Type> {
        Type::built_in(name).or(self
            .known
            .structs
            .contains_key(name)
            .then(|| Type::Struct(name.into())))
    }

    pub fn type_name(&mut self) -> Outcome<Type> {
        let name = self.word()?;
        self.type_named(&name).ok_or(format!("{name} is not a type"))
    }

    /// An array of `element` if brackets follow, and otherwise `element`.
    pub fn with_length(&mut self, element: Type) -> Outcome<Type> {
        if !self.takes("[") {
            return Ok(element);
        }
        let length = if self.peek(0).text == "]" { "" } else { self.take() };
        self.expect("]").map(|()| Type::Array(element.into(), length.into()))
    }

    pub fn expression(&mut self) -> Outcome<Expression> {
        let first = self.operands(0)?;
        if !self.takes("?") {
            return Ok(first);
        }
        let if_so = self.expression()?;
        self.expect(":")?;
        Ok(typing::choice(first, if_so, self.expression()?))
    }

    fn operands(&mut self, level: usize) -> Outcome<Expression> {
        let Some(operators) = OPERATORS.get(level) else { return self.unary() };
        let mut left = self.operands(level + 1)?;
        while operators.contains(&self.peek(0).text) {
            left = typing::binary(self.take(), left, self.operands(level + 1)?)?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Outcome<Expression> {
        if matches!(self.peek(0).text, "-" | "!") {
            let (operator, operand) = (self.take(), self.unary()?);
            return Ok(Expression {
                ty: operand.ty.clone(),
                form: Form::Unary(operator.into(), operand.into()),
            });
        }
        let mut value = self.primary()?;
        loop {
            value = if self.takes("[") {
                let place = self.expression()?;
                self.expect("]")?;
                typing::index(value, place)?
            } else if self.takes(".") {
                self.part_of(value)?
            } else {
                return Ok(value);
            };
        }
    }

    fn part_of(&mut self, whole: Expression) -> Outcome<Expression> {
        let name = self.word()?;
        Ok(match &whole.ty {
            Type::Array(..) if name == "length" => {
                self.arguments()?;
                Expression { form: Form::BuiltIn("arrayLength".into(), vec![whole]), ty: Type::INT }
            }
            // A storage buffer stands for its one array.
            Type::Array(..) => whole,
            Type::Struct(own) => {
                let member = self.known.structs[own].iter().find(|member| member.name == name);
                let ty = member.ok_or(format!("{own} has no {name}"))?.ty.clone();
                Expression { form: Form::Field(whole.into(), name), ty }
            }
            vector if "xyzw"[..vector.count()] == name => whole,
            vector => Expression {
                ty: Type::Vector(vector.scalar(), name.len()),
                form: Form::Swizzle(whole.into(), name),
            },
        })
    }

    fn arguments(&mut self) -> Outcome<Vec<Expression>> {
        self.expect("(")?;
        let mut all = Vec::new();
        while !self.takes(")") {
            all.push(self.expression()?);
            self.takes(",");
        }
        Ok(all)
    }

    fn primary(&mut self) -> Outcome<Expression> {
        if self.peek(0).kind == Kind::Number || matches!(self.peek(0).text, "true" | "false") {
            return Ok(typing::literal(self.take()));
        } else if self.takes("(") {
            let inner = self.expression()?;
            return self
                .expect(")")
                .map(|()| Expression { ty: inner.ty.clone(), form: Form::Group(inner.into()) });
        }
        let name = self.word()?;
        if let Some(ty) = self.type_named(&name) {
            return Ok(typing::construct(self.with_length(ty)?, self.arguments()?));
        } else if self.peek(0).text != "(" {
            return self.variable(name);
        }
        let given = self.arguments()?;
        let Some(Signature { result, parameters }) = self.known.functions.get(&name).cloned()
        else {
            return typing::built_in(&name, given);
        };
        let mut arguments = Vec::new();
        for (argument, parameter) in given.into_iter().zip(parameters) {
            arguments.push(match parameter.is_out {
                true => {
                    self.changed.extend(argument.root().map(String::from));
                    Expression { form: Form::Out(argument.into()), ty: parameter.ty }
                }
                false => typing::converted(argument, &parameter.ty),
            });
        }
        Ok(Expression { form: Form::Call(name, arguments), ty: result })
    }

    fn variable(&mut self, name: String) -> Outcome<Expression> {
        let own = match name.as_str() {
            "gl_Position" => Some((Type::Vector(Scalar::Float, 4), &mut self.unit.outputs)),
            "gl_FragDepth" => Some((Type::FLOAT, &mut self.unit.outputs)),
            "gl_FragCoord" => Some((Type::Vector(Scalar::Float, 4), &mut self.unit.inputs)),
            "gl_FrontFacing" => Some((Type::BOOL, &mut self.unit.inputs)),
            "gl_VertexIndex" | "gl_InstanceIndex" | "gl_PrimitiveID" => {
                Some((Type::Vector(Scalar::Uint, 1), &mut self.unit.inputs))
            }
            _ => None,
        };
        let Some((ty, stage_variables)) = own else {
            let declared = self.known.variables.iter().rfind(|(own, _)| *own == name);
            return Ok(Expression {
                ty: declared.ok_or(format!("{name} is not declared"))?.1.clone(),
                form: Form::Name(name),
            });
        };
        if stage_variables.iter().all(|stage_variable| stage_variable.name != name) {
            stage_variables.push(StageVariable {
                name: name.clone(),
                ty: ty.clone(),
                location: None,
                is_flat: false,
            });
        }
        // GLSL's indices are signed, and the other languages' are not.
        let in_glsl = if ty.scalar() == Scalar::Uint { Type::INT } else { ty.clone() };
        Ok(typing::converted(Expression { form: Form::Name(name), ty }, &in_glsl))
    }
}
