//! What the HLSL and WGSL writers share: the walk through a file, and most expressions.

use std::collections::BTreeSet;

use super::code_buffer::CodeBuffer;
use super::parser::Outcome;
use super::syntax::{
    Expression, ForLoop, Form, Function, Item, Statement, Texture, Type, Unit, Variable,
};

pub struct State<'a> {
    pub unit: &'a Unit,
    /// The file's name without its extension, which prefixes the names of its helper functions.
    pub stem: &'a str,
    pub code: CodeBuffer,
    /// Lines that must come before the statement that is being written.
    pub before_statement: Vec<String>,
    /// Lines that must come after that statement.
    pub after_statement: Vec<String>,
    /// Functions that must come before the one that is being written.
    helpers: CodeBuffer,
    helper_names: BTreeSet<String>,
    /// How many temporary variables the current function has.
    temporary_count: usize,
    /// The function that is being written.
    pub function: Option<&'a Function>,
}

impl<'a> State<'a> {
    pub fn new(unit: &'a Unit, stem: &'a str) -> Self {
        Self {
            unit,
            stem,
            code: CodeBuffer::default(),
            before_statement: Vec::new(),
            after_statement: Vec::new(),
            helpers: CodeBuffer::default(),
            helper_names: BTreeSet::new(),
            temporary_count: 0,
            function: None,
        }
    }

    /// A name for a new temporary variable: `name`, numbered unless it is the function's first.
    pub fn temporary(&mut self, name: &str) -> String {
        self.temporary_count += 1;
        match self.temporary_count {
            1 => name.into(),
            number => format!("{name}_{number}"),
        }
    }

    /// Defines a function that the language lacks, once per file, and returns its full name.
    /// `NAME` in `lines` stands for that name.
    pub fn helper(&mut self, name: &str, lines: &[&str]) -> String {
        let name = format!("{}_{name}", self.stem);
        if self.helper_names.insert(name.clone()) {
            for line in lines {
                self.helpers.line(&line.replace("NAME", &name));
            }
            self.helpers.line("");
        }
        name
    }
}

/// Writes a file in one language. An implementation supplies only what differs from GLSL.
pub trait Writer<'a> {
    /// The language's keywords and the names that translated code needs, separated by spaces.
    const RESERVED: &'static str;

    fn state(&mut self) -> &mut State<'a>;
    fn type_name(&self, ty: &Type) -> String;
    /// Writes any item but a comment or a function.
    fn item(&mut self, item: &Item) -> Outcome<()>;
    /// Writes the structs that hold a stage's inputs and outputs.
    fn stage_variables(&mut self) -> Outcome<()>;
    /// Writes a function's signature, and any lines that must come first in its body.
    fn open_function(&mut self, function: &Function);
    /// Returns one declaration for each variable, without its semicolon.
    fn declare(&mut self, variables: &[Variable], is_precise: bool) -> Vec<String>;
    /// Returns the assignment without its semicolon.
    fn assign(
        &mut self,
        target: &Expression,
        operator: &str,
        value: &Expression,
    ) -> Outcome<String>;
    fn do_while(&mut self, body: &[Statement], condition: &Expression) -> Outcome<()>;
    /// Translates an expression that differs from GLSL. Returns `None` for any other.
    fn special_expression(&mut self, value: &Expression) -> Option<String>;

    /// An identifier as the target spells it: `gl_FragCoord` becomes `frag_coord`, and a reserved
    /// word gets a trailing underscore.
    fn name(&self, name: &str) -> String {
        if let Some(built_in) = name.strip_prefix("gl_") {
            snake_case(built_in)
        } else if Self::RESERVED.split(' ').any(|word| word == name) {
            format!("{name}_")
        } else {
            name.to_owned()
        }
    }

    /// Writes a line, with any lines that its expressions asked for before and after it.
    fn line(&mut self, text: &str) {
        let state = self.state();
        for line in state.before_statement.drain(..) {
            state.code.line(&line);
        }
        state.code.line(text);
        for line in state.after_statement.drain(..) {
            state.code.line(&line);
        }
    }

    fn file(&mut self) -> Outcome<String> {
        let unit = self.state().unit;
        let last_declaration = last_item_before_functions(unit);
        let mut output = CodeBuffer::default();
        for (index, item) in unit.items.iter().enumerate() {
            match item {
                Item::Comment(text) => self.line(text),
                Item::Function(function) => self.function(function)?,
                other => self.item(other)?,
            }
            if unit.is_stage() && last_declaration == Some(index) {
                self.stage_variables()?;
            }
            // A helper goes above the comment of the function that first needs it.
            if !item.is_comment() {
                output.append(std::mem::take(&mut self.state().helpers));
                output.append(std::mem::take(&mut self.state().code));
            }
        }
        Ok(output.finish())
    }

    fn function(&mut self, function: &'a Function) -> Outcome<()> {
        self.state().function = Some(function);
        self.state().temporary_count = 0;
        self.open_function(function);
        self.block(&function.body)?;
        if function.name == "main" {
            self.line("return outputs;");
        }
        self.line("}");
        Ok(())
    }

    fn block(&mut self, statements: &[Statement]) -> Outcome<()> {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    /// Translates a condition. It may be evaluated repeatedly or never, so it fails if it would
    /// need a statement ahead of it.
    fn inline_expression(&mut self, value: &Expression) -> Outcome<String> {
        let text = self.unparenthesized(value);
        if self.state().before_statement.is_empty() {
            Ok(text)
        } else {
            Err(format!("'{text}' needs a statement of its own"))
        }
    }

    /// Translates a statement that has no block into lines without their semicolons.
    fn simple_statement(&mut self, statement: &Statement) -> Outcome<Vec<String>> {
        Ok(match statement {
            Statement::Declare { variables, is_precise } => self.declare(variables, *is_precise),
            Statement::Assign(target, operator, value) => {
                vec![self.assign(target, operator, value)?]
            }
            Statement::Increment(target) => vec![format!("{}++", self.expression(target))],
            Statement::Call(call) => vec![self.expression(call)],
            Statement::Return(value) => vec![format!("return {}", self.unparenthesized(value))],
            Statement::Jump(word) => vec![(*word).into()],
            _ => return Err("a block cannot stand here".into()),
        })
    }

    fn statement(&mut self, statement: &Statement) -> Outcome<()> {
        match statement {
            Statement::Comment(text) => self.line(text),
            Statement::If { .. } => self.if_chain(statement)?,
            Statement::For(for_loop) => self.for_loop(for_loop)?,
            Statement::DoWhile(body, condition) => self.do_while(body, condition)?,
            simple => {
                for line in self.simple_statement(simple)? {
                    self.line(&format!("{line};"));
                }
            }
        }
        Ok(())
    }

    /// Writes an `if` with all of its `else if` and `else` branches.
    fn if_chain(&mut self, statement: &Statement) -> Outcome<()> {
        let mut rest = std::slice::from_ref(statement);
        let mut keyword = "if";
        while let [Statement::If { condition, body, else_body }] = rest {
            let condition = self.inline_expression(condition)?;
            self.line(&format!("{keyword} ({condition}) {{"));
            self.block(body)?;
            rest = else_body;
            keyword = "} else if";
        }
        if !rest.is_empty() {
            self.line("} else {");
            self.block(rest)?;
        }
        self.line("}");
        Ok(())
    }

    fn for_loop(&mut self, for_loop: &ForLoop) -> Outcome<()> {
        let start = self.simple_statement(&for_loop.start)?.join(", ");
        let step = self.simple_statement(&for_loop.step)?.concat();
        let condition = self.inline_expression(&for_loop.condition)?;
        self.line(&format!("for ({start}; {condition}; {step}) {{"));
        self.block(&for_loop.body)?;
        self.line("}");
        Ok(())
    }

    fn unparenthesized(&mut self, value: &Expression) -> String {
        self.expression(value.without_parentheses())
    }

    fn as_operand(&mut self, value: &Expression) -> String {
        if value.is_operation() {
            format!("({})", self.expression(value))
        } else {
            self.expression(value)
        }
    }

    /// A comma-separated list of arguments, in which each texture is followed by its sampler.
    fn list(&mut self, values: &[Expression]) -> String {
        let argument = |value: &Expression| match (self.unparenthesized(value), &value.ty) {
            (name, Type::Texture(Texture::Plain | Texture::Array)) => {
                format!("{name}, {name}_sampler")
            }
            (text, _) => text,
        };
        values.iter().map(argument).collect::<Vec<_>>().join(", ")
    }

    fn expression(&mut self, value: &Expression) -> String {
        if let Some(text) = self.special_expression(value) {
            return text;
        }
        let unit = self.state().unit;
        match &value.form {
            Form::Literal(text) => text.clone(),
            Form::Name(name) if unit.has_input(name) => {
                format!("inputs.{}", self.name(name))
            }
            Form::Name(name) if unit.has_output(name) => {
                format!("outputs.{}", self.name(name))
            }
            Form::Name(name) => self.name(name),
            Form::Group(inner) => self.as_operand(inner),
            Form::Unary(operator, operand) => format!("{operator}{}", self.as_operand(operand)),
            Form::Binary(operator, pair) => {
                format!("{} {operator} {}", self.expression(&pair[0]), self.expression(&pair[1]))
            }
            Form::Ternary(parts) => {
                let [condition, if_true, if_false] =
                    parts.each_ref().map(|part| self.expression(part));
                format!("{condition} ? {if_true} : {if_false}")
            }
            Form::BuiltIn(name, arguments) => format!("{name}({})", self.list(arguments)),
            Form::Call(name, arguments) => format!("{}({})", self.name(name), self.list(arguments)),
            Form::Out(inner) => self.expression(inner),
            Form::Construct(parts) => {
                format!("{}({})", self.type_name(&value.ty), self.list(parts))
            }
            Form::Field(base, name) => format!("{}.{}", self.as_operand(base), self.name(name)),
            Form::Swizzle(base, letters) => format!("{}.{letters}", self.as_operand(base)),
            Form::Index(pair) => {
                format!("{}[{}]", self.as_operand(&pair[0]), self.unparenthesized(&pair[1]))
            }
        }
    }

    /// Spells out the arguments of a matrix constructor that GLSL gives only a larger matrix to
    /// truncate, or a scalar for the diagonal.
    fn matrix_arguments(&mut self, columns: usize, rows: usize, source: &Expression) -> String {
        let text = self.as_operand(source);
        let mut arguments = Vec::new();
        for column in 0..columns {
            if source.ty.is_matrix() {
                arguments.push(format!("{text}[{column}].{}", &"xyzw"[..rows]));
            } else {
                for row in 0..rows {
                    arguments.push(if row == column { text.clone() } else { "0.0".into() });
                }
            }
        }
        arguments.join(", ")
    }
}

/// The index of the last item above the first function and that function's comment.
fn last_item_before_functions(unit: &Unit) -> Option<usize> {
    let first_function = unit.items.iter().position(|item| matches!(item, Item::Function(_)))?;
    unit.items[..first_function].iter().rposition(|item| !item.is_comment())
}

/// Whether a binary operation multiplies a matrix by a vector or by another matrix.
pub fn is_matrix_product(operator: &str, operands: &[Expression; 2]) -> bool {
    operator == "*"
        && operands.iter().any(|operand| operand.ty.is_matrix())
        && operands.iter().all(|operand| operand.ty.count() != 1)
}

/// Whether a call is `clamp(x, 0.0, 1.0)`, in either precision.
pub fn is_saturation(name: &str, arguments: &[Expression]) -> bool {
    let is_literal = |value: &Expression, digits: &str| match &value.form {
        Form::Literal(text) => text.trim_end_matches('h') == digits,
        _ => false,
    };
    let [_, min, max] = arguments else { return false };
    name == "clamp" && is_literal(min, "0.0") && is_literal(max, "1.0")
}

fn snake_case(name: &str) -> String {
    let mut text = String::new();
    for letter in name.replace("ID", "Id").chars() {
        if letter.is_uppercase() && !text.is_empty() {
            text.push('_');
        }
        text.push(letter.to_ascii_lowercase());
    }
    text
}
