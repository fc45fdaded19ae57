//! What writing HLSL and writing WGSL have in common: the walk through a file, and most expressions.

use std::collections::BTreeSet;

use super::page::Page;
use super::parser::Outcome;
use super::syntax::{Expression, Form, Function, Item, Statement, Texture, Type, Unit, Variable};

pub struct State<'a> {
    pub unit: &'a Unit,
    /// The file's name without its extension, which starts the names of its helpers.
    pub stem: &'a str,
    pub page: Page,
    /// Lines that must come before the statement that is being written.
    pub before_statement: Vec<String>,
    /// And after it.
    pub after_statement: Vec<String>,
    /// Functions that must come before the one that is being written.
    helpers: Page,
    helper_names: BTreeSet<String>,
    temporaries: usize,
    pub function: Option<&'a Function>,
}

impl<'a> State<'a> {
    pub fn new(unit: &'a Unit, stem: &'a str) -> Self {
        let (page, before_statement, after_statement, helpers, helper_names) = Default::default();
        Self {
            unit,
            stem,
            page,
            before_statement,
            after_statement,
            helpers,
            helper_names,
            temporaries: 0,
            function: None,
        }
    }

    pub fn temporary(&mut self, name: &str) -> String {
        self.temporaries += 1;
        if self.temporaries == 1 { name.into() } else { format!("{name}_{}", self.temporaries) }
    }

    /// The full name of a function that the language lacks. `NAME` in its lines stands for that.
    pub fn helper(&mut self, name: &str, lines: &[&str]) -> String {
        let name = format!("{}_{name}", self.stem);
        if self.helper_names.insert(name.clone()) {
            lines
                .iter()
                .chain(&[""])
                .for_each(|line| self.helpers.line(&line.replace("NAME", &name)));
        }
        name
    }
}

pub trait Writer<'a> {
    /// Words that cannot be names, or that the translation itself needs.
    const RESERVED: &'static str;
    /// GLSL's words in comments, and what they become.
    const WORDS: &'static [(&'static str, &'static str)];

    fn state(&mut self) -> &mut State<'a>;
    /// Anything but a comment or a function.
    fn item(&mut self, item: &Item) -> Outcome<()>;
    /// The structs that hold a stage's inputs and outputs.
    fn stage_variables(&mut self) -> Outcome<()>;
    /// The line that opens it, and any that must come first in its body.
    fn open_function(&mut self, function: &Function);
    fn declare(&mut self, variables: &[Variable], is_precise: bool) -> Vec<String>;
    fn assign(
        &mut self,
        target: &Expression,
        operator: &str,
        value: &Expression,
    ) -> Outcome<String>;
    fn do_while(&mut self, body: &[Statement], condition: &Expression) -> Outcome<()>;
    /// Returns `None` if it is written as in GLSL.
    fn own_expression(&mut self, value: &Expression) -> Option<String>;

    fn name(&self, name: &str) -> String {
        let is_reserved = Self::RESERVED.split(' ').any(|word| word == name);
        name.strip_prefix("gl_")
            .map_or_else(|| name.to_owned() + if is_reserved { "_" } else { "" }, snake_case)
    }

    fn line(&mut self, text: &str) {
        let state = self.state();
        std::mem::take(&mut state.before_statement).iter().for_each(|line| state.page.line(line));
        state.page.line(text);
        std::mem::take(&mut state.after_statement).iter().for_each(|line| state.page.line(line));
    }

    /// A header's lines are for relievo, and the macros that comments speak of are resolved.
    fn comment(&mut self, text: &str) {
        if !text.starts_with("// @") && !text.starts_with("// Define RELIEVO_NO_DERIVATIVES") {
            self.line(
                &Self::WORDS
                    .iter()
                    .fold(text.to_owned(), |text, (from, to)| text.replace(from, to)),
            );
        }
    }

    fn file(&mut self) -> Outcome<String> {
        let (unit, mut done) = (self.state().unit, Page::default());
        let first_function = unit.items.iter().position(|item| matches!(item, Item::Function(_)));
        let is_comment = |item: &Item| matches!(item, Item::Comment(text) if !text.is_empty());
        let before_ports = first_function
            .map(|first| unit.items[..first].iter().rposition(|item| !is_comment(item)));
        for (place, item) in unit.items.iter().enumerate() {
            match item {
                Item::Comment(text) => self.comment(text),
                Item::Function(function) => self.function(function)?,
                other => self.item(other)?,
            }
            if before_ports.flatten() == Some(place) && !unit.outputs.is_empty() {
                self.stage_variables()?;
            }
            // A helper goes above the comment of the function that first needs it.
            if !is_comment(item) {
                done.append(std::mem::take(&mut self.state().helpers));
                done.append(std::mem::take(&mut self.state().page));
            }
        }
        Ok(done.finish())
    }

    fn function(&mut self, function: &'a Function) -> Outcome<()> {
        (self.state().function, self.state().temporaries) = (Some(function), 0);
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

    /// An expression that is worked out more than once, or not always, so that nothing may come ahead of it.
    fn in_place(&mut self, value: &Expression) -> Outcome<String> {
        let text = self.unbracketed(value);
        if self.state().before_statement.is_empty() {
            Ok(text)
        } else {
            Err(format!("'{text}' needs a statement of its own"))
        }
    }

    /// Lines that end with no semicolon yet.
    fn simple(&mut self, statement: &Statement) -> Outcome<Vec<String>> {
        Ok(match statement {
            Statement::Declare { variables, is_precise } => self.declare(variables, *is_precise),
            Statement::Assign(target, operator, value) => {
                vec![self.assign(target, operator, value)?]
            }
            Statement::Increment(target) => vec![format!("{}++", self.expression(target))],
            Statement::Call(call) => vec![self.expression(call)],
            Statement::Return(value) => vec![format!("return {}", self.unbracketed(value))],
            Statement::Jump(word) => vec![(*word).into()],
            _ => return Err("a block cannot stand here".into()),
        })
    }

    fn statement(&mut self, statement: &Statement) -> Outcome<()> {
        match statement {
            Statement::Comment(text) => self.comment(text),
            Statement::If(..) => {
                let (mut next, mut start) = (std::slice::from_ref(statement), "if");
                while let [Statement::If(condition, body, otherwise)] = next {
                    let condition = self.in_place(condition)?;
                    self.line(&format!("{start} ({condition}) {{"));
                    self.block(body)?;
                    (next, start) = (otherwise, "} else if");
                }
                if !next.is_empty() {
                    self.line("} else {");
                    self.block(next)?;
                }
                self.line("}");
            }
            Statement::For(ends, condition, body) => {
                let (first, step) =
                    (self.simple(&ends[0])?.join(", "), self.simple(&ends[1])?.concat());
                let condition = self.in_place(condition)?;
                self.line(&format!("for ({first}; {condition}; {step}) {{"));
                self.block(body)?;
                self.line("}");
            }
            Statement::DoWhile(body, condition) => self.do_while(body, condition)?,
            simple => self.simple(simple)?.iter().for_each(|line| self.line(&format!("{line};"))),
        }
        Ok(())
    }

    fn unbracketed(&mut self, value: &Expression) -> String {
        self.expression(value.without_brackets())
    }

    fn as_operand(&mut self, value: &Expression) -> String {
        if value.is_loose() {
            format!("({})", self.expression(value))
        } else {
            self.expression(value)
        }
    }

    /// A texture is followed by its sampler.
    fn list(&mut self, values: &[Expression]) -> String {
        let one = |value: &Expression| match (self.unbracketed(value), &value.ty) {
            (name, Type::Texture(Texture::Plain | Texture::Array)) => {
                format!("{name}, {name}_sampler")
            }
            (text, _) => text,
        };
        values.iter().map(one).collect::<Vec<_>>().join(", ")
    }

    fn expression(&mut self, value: &Expression) -> String {
        if let Some(text) = self.own_expression(value) {
            return text;
        }
        let unit = self.state().unit;
        match &value.form {
            Form::Literal(text) => text.clone(),
            Form::Name(name)
                if unit.inputs.iter().any(|stage_variable| stage_variable.name == *name) =>
            {
                format!("inputs.{}", self.name(name))
            }
            Form::Name(name)
                if unit.outputs.iter().any(|stage_variable| stage_variable.name == *name) =>
            {
                format!("outputs.{}", self.name(name))
            }
            Form::Name(name) => self.name(name),
            Form::Group(inner) => self.as_operand(inner),
            Form::Unary(operator, operand) => format!("{operator}{}", self.as_operand(operand)),
            Form::Binary(operator, pair) => {
                format!("{} {operator} {}", self.expression(&pair[0]), self.expression(&pair[1]))
            }
            Form::Ternary(parts) => {
                let [condition, first, second] = parts.each_ref().map(|part| self.expression(part));
                format!("{condition} ? {first} : {second}")
            }
            Form::BuiltIn(name, arguments) => format!("{name}({})", self.list(arguments)),
            Form::Call(name, arguments) => format!("{}({})", self.name(name), self.list(arguments)),
            Form::Out(inner) => self.expression(inner),
            Form::Construct(parts) => {
                format!("{}({})", self.type_name(&value.ty), self.list(parts))
            }
            Form::Field(whole, name) => format!("{}.{}", self.as_operand(whole), self.name(name)),
            Form::Swizzle(whole, letters) => format!("{}.{letters}", self.as_operand(whole)),
            Form::Index(pair) => {
                format!("{}[{}]", self.as_operand(&pair[0]), self.unbracketed(&pair[1]))
            }
        }
    }

    fn type_name(&self, ty: &Type) -> String;

    /// The parts of a matrix that is made from one scalar or from a larger matrix.
    fn matrix_parts(&mut self, columns: usize, rows: usize, from: &Expression) -> String {
        let (text, mut parts) = (self.as_operand(from), Vec::new());
        for column in 0..columns {
            match from.ty.is_matrix() {
                true => parts.push(format!("{text}[{column}].{}", &"xyzw"[..rows])),
                false => parts.extend(
                    (0..rows).map(|row| if row == column { text.clone() } else { "0.0".into() }),
                ),
            }
        }
        parts.join(", ")
    }
}

/// Whether a call of `clamp` has the ends 0 and 1.
pub fn is_saturation(name: &str, arguments: &[Expression]) -> bool {
    let is = |value: &Expression, digits: &str| matches!(&value.form, Form::Literal(text) if text.trim_end_matches('h') == digits);
    matches!(arguments, [_, low, high] if name == "clamp" && is(low, "0.0") && is(high, "1.0"))
}

fn snake_case(name: &str) -> String {
    let mut text = String::new();
    for letter in name.replace("ID", "Id").chars() {
        text.extend((letter.is_uppercase() && !text.is_empty()).then_some('_'));
        text.push(letter.to_ascii_lowercase());
    }
    text
}
