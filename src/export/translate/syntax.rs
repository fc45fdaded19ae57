//! The part of GLSL that the library and the stages use, as a tree in which every expression has its
//! type and every conversion is written out.

use std::collections::BTreeSet;

/// In the order in which GLSL converts one to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scalar {
    Bool,
    Int,
    Uint,
    Half,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Texture {
    Plain,
    Array,
    /// Of whole numbers, which are fetched with no sampler.
    Unsigned,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Void,
    /// With one component, it is the scalar itself.
    Vector(Scalar, usize),
    Matrix {
        columns: usize,
        rows: usize,
    },
    Struct(String),
    /// The length is as it was written, and empty in a storage buffer.
    Array(Box<Type>, String),
    Texture(Texture),
}

impl Type {
    pub const BOOL: Self = Self::Vector(Scalar::Bool, 1);
    pub const INT: Self = Self::Vector(Scalar::Int, 1);
    pub const FLOAT: Self = Self::Vector(Scalar::Float, 1);

    pub fn built_in(name: &str) -> Option<Self> {
        let size = |digit: &str| digit.parse().ok().filter(|size| (2..=4).contains(size));
        let scalars = [
            ("bool", "b", Scalar::Bool),
            ("int", "i", Scalar::Int),
            ("uint", "u", Scalar::Uint),
            ("float16_t", "f16", Scalar::Half),
            ("float", "", Scalar::Float),
        ];
        for (alone, prefix, scalar) in scalars {
            let count = name.strip_prefix(prefix).and_then(|rest| size(rest.strip_prefix("vec")?));
            if let Some(count) = count.or((name == alone).then_some(1)) {
                return Some(Self::Vector(scalar, count));
            }
        }
        Some(match name {
            "void" => Self::Void,
            "sampler2D" => Self::Texture(Texture::Plain),
            "sampler2DArray" => Self::Texture(Texture::Array),
            "usampler2D" => Self::Texture(Texture::Unsigned),
            _ => {
                let sizes = name.strip_prefix("mat")?;
                let (columns, rows) = sizes.split_once('x').unwrap_or((sizes, sizes));
                Self::Matrix { columns: size(columns)?, rows: size(rows)? }
            }
        })
    }

    pub fn scalar(&self) -> Scalar {
        if let Self::Vector(scalar, _) = self { *scalar } else { Scalar::Float }
    }

    /// The components of a scalar or a vector; 0 for anything else.
    pub fn count(&self) -> usize {
        if let Self::Vector(_, count) = self { *count } else { 0 }
    }

    pub fn is_matrix(&self) -> bool {
        matches!(self, Self::Matrix { .. })
    }
}

#[derive(Clone, Debug)]
pub struct Expression {
    pub form: Form,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub enum Form {
    Literal(String),
    Name(String),
    /// In brackets.
    Group(Box<Expression>),
    Unary(String, Box<Expression>),
    Binary(String, Box<[Expression; 2]>),
    /// The condition, then the value if it holds and if it does not.
    Ternary(Box<[Expression; 3]>),
    /// Of one of GLSL's own functions.
    BuiltIn(String, Vec<Expression>),
    Call(String, Vec<Expression>),
    /// An argument that the function writes.
    Out(Box<Expression>),
    Construct(Vec<Expression>),
    Field(Box<Expression>, String),
    Swizzle(Box<Expression>, String),
    Index(Box<[Expression; 2]>),
}

impl Expression {
    /// The variable that an assignment to this changes.
    pub fn root(&self) -> Option<&str> {
        match &self.form {
            Form::Name(name) => Some(name),
            Form::Field(whole, _) | Form::Swizzle(whole, _) => whole.root(),
            Form::Index(pair) => pair[0].root(),
            _ => None,
        }
    }

    pub fn operands(&self) -> &[Self] {
        match &self.form {
            Form::Literal(_) | Form::Name(_) => &[],
            Form::Group(one)
            | Form::Unary(_, one)
            | Form::Out(one)
            | Form::Field(one, _)
            | Form::Swizzle(one, _) => std::slice::from_ref(one),
            Form::Binary(_, pair) | Form::Index(pair) => &pair[..],
            Form::Ternary(three) => &three[..],
            Form::BuiltIn(_, list) | Form::Call(_, list) | Form::Construct(list) => list,
        }
    }

    pub fn without_brackets(&self) -> &Self {
        if let Form::Group(inner) = &self.form { inner.without_brackets() } else { self }
    }

    /// Whether it needs brackets to be part of something that binds more tightly.
    pub fn is_loose(&self) -> bool {
        matches!(self.form, Form::Unary(..) | Form::Binary(..) | Form::Ternary(_))
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
    pub value: Option<Expression>,
}

pub enum Statement {
    /// A comment, or with no text an empty line.
    Comment(String),
    Declare {
        variables: Vec<Variable>,
        is_precise: bool,
    },
    /// The operator is `=`, or one such as `+=`.
    Assign(Expression, String, Expression),
    Increment(Expression),
    Call(Expression),
    If(Expression, Vec<Statement>, Vec<Statement>),
    /// Its first statement and its step, its condition, and its body.
    For(Box<[Statement; 2]>, Expression, Vec<Statement>),
    DoWhile(Vec<Statement>, Expression),
    Return(Expression),
    /// `break`, `continue` or `discard`.
    Jump(&'static str),
}

#[derive(Clone)]
pub struct Parameter {
    pub name: String,
    pub ty: Type,
    pub is_out: bool,
}

pub struct Function {
    pub name: String,
    pub result: Type,
    pub parameters: Vec<Parameter>,
    pub body: Vec<Statement>,
    /// The variables that it assigns to after their declarations.
    pub changed: BTreeSet<String>,
}

#[derive(Clone)]
pub struct Member {
    pub comments: Vec<String>,
    pub name: String,
    pub ty: Type,
}

#[derive(Clone, Copy, Default)]
pub struct Binding {
    pub set: u32,
    pub number: u32,
}

/// An input or an output of a stage.
#[derive(Clone)]
pub struct StageVariable {
    pub name: String,
    pub ty: Type,
    /// `None` for one of GLSL's own.
    pub location: Option<u32>,
    pub is_flat: bool,
}

pub enum Item {
    Comment(String),
    Directive(String),
    Constant(Variable),
    Global(Variable),
    Struct(String, Vec<Member>),
    Function(Function),
    Uniforms {
        binding: Binding,
        type_name: String,
        name: String,
        members: Vec<Member>,
    },
    /// An array of words, which shaders index by this name.
    Storage(Binding, String),
    Texture(Binding, String, Texture),
}

/// One file. Only a stage has inputs and outputs.
#[derive(Default)]
pub struct Unit {
    pub items: Vec<Item>,
    pub inputs: Vec<StageVariable>,
    pub outputs: Vec<StageVariable>,
    /// It promises to move depth only towards 0.
    pub lessens_depth: bool,
    /// Depth and stencil are tested before it runs.
    pub tests_early: bool,
}
