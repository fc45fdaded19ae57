//! The syntax tree of the GLSL subset that the library and the stages use. Every expression has its
//! type, and every implicit conversion is made explicit.

use std::collections::BTreeSet;

/// In the order of implicit conversion: an operator promotes its operands to the greater type.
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
    /// An integer texture, which is fetched without a sampler.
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
        for (scalar_name, vector_prefix, scalar) in scalars {
            if name == scalar_name {
                return Some(Self::Vector(scalar, 1));
            }
            if let Some(count) = name.strip_prefix(&format!("{vector_prefix}vec")).and_then(size) {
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

    /// The type of its components. Anything but a scalar or a vector counts as float.
    pub fn scalar(&self) -> Scalar {
        if let Self::Vector(scalar, _) = self { *scalar } else { Scalar::Float }
    }

    /// The number of components of a scalar or a vector, or 0 for any other type.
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
    /// In parentheses.
    Group(Box<Expression>),
    Unary(String, Box<Expression>),
    Binary(String, Box<[Expression; 2]>),
    /// The condition, the value if true, and the value if false.
    Ternary(Box<[Expression; 3]>),
    /// A call of a built-in function.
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
    pub fn root_variable(&self) -> Option<&str> {
        match &self.form {
            Form::Name(name) => Some(name),
            Form::Field(base, _) | Form::Swizzle(base, _) => base.root_variable(),
            Form::Index(pair) => pair[0].root_variable(),
            _ => None,
        }
    }

    pub fn operands(&self) -> &[Self] {
        match &self.form {
            Form::Literal(_) | Form::Name(_) => &[],
            Form::Group(operand)
            | Form::Unary(_, operand)
            | Form::Out(operand)
            | Form::Field(operand, _)
            | Form::Swizzle(operand, _) => std::slice::from_ref(operand),
            Form::Binary(_, pair) | Form::Index(pair) => &pair[..],
            Form::Ternary(three) => &three[..],
            Form::BuiltIn(_, list) | Form::Call(_, list) | Form::Construct(list) => list,
        }
    }

    pub fn without_parentheses(&self) -> &Self {
        if let Form::Group(inner) = &self.form { inner.without_parentheses() } else { self }
    }

    /// Whether it applies an operator, and so needs parentheses where it is an operand.
    pub fn is_operation(&self) -> bool {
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
    If {
        condition: Expression,
        body: Vec<Statement>,
        else_body: Vec<Statement>,
    },
    For(Box<ForLoop>),
    DoWhile(Vec<Statement>, Expression),
    Return(Expression),
    /// `break`, `continue` or `discard`.
    Jump(&'static str),
}

/// `for (start; condition; step) { body }`
pub struct ForLoop {
    pub start: Statement,
    pub condition: Expression,
    pub step: Statement,
    pub body: Vec<Statement>,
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
    pub assigned: BTreeSet<String>,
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
    /// `None` for a built-in variable, such as `gl_Position`.
    pub location: Option<u32>,
    pub is_flat: bool,
}

/// Something at the top level of a file.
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
    /// A storage buffer of 32-bit words, which shaders index by this name.
    Storage(Binding, String),
    Texture(Binding, String, Texture),
}

/// One file. Only a stage has inputs and outputs.
#[derive(Default)]
pub struct Unit {
    pub items: Vec<Item>,
    pub inputs: Vec<StageVariable>,
    pub outputs: Vec<StageVariable>,
    /// Conservative depth: the shader promises to move depth only towards 0.
    pub has_depth_less: bool,
    /// Depth and stencil are tested before it runs.
    pub has_early_fragment_tests: bool,
}

impl Unit {
    pub fn is_stage(&self) -> bool {
        !self.outputs.is_empty()
    }

    pub fn is_vertex_stage(&self) -> bool {
        self.has_output("gl_Position")
    }

    pub fn has_input(&self, name: &str) -> bool {
        self.inputs.iter().any(|input| input.name == name)
    }

    pub fn has_output(&self, name: &str) -> bool {
        self.outputs.iter().any(|output| output.name == name)
    }
}

impl Item {
    /// Whether it is a comment, and not an empty line.
    pub fn is_comment(&self) -> bool {
        matches!(self, Self::Comment(text) if !text.is_empty())
    }
}
