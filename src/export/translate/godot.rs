//! Writes library files in Godot's shading language. That is GLSL ES with only square matrices, so
//! any other matrix is padded with zeros: a `mat2x3` becomes a `mat3` whose last column is zero.

use super::parser::Outcome;
use super::syntax::{
    Expression, Form, Function, Item, Member, Scalar, Statement, Texture, Type, Variable,
};
use super::writer::{State, Writer, is_matrix_product};

pub struct Godot<'a> {
    pub state: State<'a>,
}

/// The number of columns and rows of the square matrix that holds this type, or 0 for a non-matrix.
fn padded_side(ty: &Type) -> usize {
    match *ty {
        Type::Matrix { columns, rows } => columns.max(rows),
        _ => 0,
    }
}

/// A vector of `count` components, extended with zeros to `side`.
fn padded(vector: String, count: usize, side: usize) -> String {
    if count == side {
        return vector;
    }
    format!("vec{side}({vector}{})", ", 0.0".repeat(side - count))
}

/// The first `count` components of a vector of `side`.
fn truncated(vector: String, side: usize, count: usize) -> String {
    if count == side { vector } else { format!("{vector}.{}", &"xyzw"[..count]) }
}

impl Godot<'_> {
    fn typed(&self, name: &str, ty: &Type) -> String {
        match ty {
            Type::Array(element, length) => format!("{}[{length}]", self.typed(name, element)),
            _ => format!("{} {}", self.type_name(ty), self.name(name)),
        }
    }

    /// Godot builds a matrix only from whole columns, or from one scalar.
    fn matrix(&mut self, columns: usize, rows: usize, parts: &[Expression]) -> String {
        let side = columns.max(rows);
        let mut vectors = Vec::new();
        match parts {
            [scalar] if scalar.ty.count() == 1 => vectors.push(self.unparenthesized(scalar)),
            [matrix] => {
                let text = self.as_operand(matrix);
                for column in 0..columns {
                    let vector =
                        truncated(format!("{text}[{column}]"), padded_side(&matrix.ty), rows);
                    vectors.push(padded(vector, rows, side));
                }
            }
            _ => {
                for column in parts.chunks(parts.len() / columns) {
                    let list = self.list(column);
                    let is_whole = column.len() == 1 || rows < side;
                    let vector = if is_whole { list } else { format!("vec{rows}({list})") };
                    vectors.push(padded(vector, rows, side));
                }
            }
        }
        if vectors.len() > 1 {
            vectors.resize(side, format!("vec{side}(0.0)"));
        }
        format!("mat{side}({})", vectors.join(", "))
    }

    /// Both operands are brought to one size, and the result is cut back to its own.
    fn matrix_product(&mut self, operands: &[Expression; 2], result: &Type) -> String {
        let side = padded_side(&operands[0].ty).max(padded_side(&operands[1].ty));
        let [left, right] = operands.each_ref().map(|operand| {
            if operand.ty.is_matrix() && padded_side(&operand.ty) < side {
                format!("mat{side}({})", self.unparenthesized(operand))
            } else if !operand.ty.is_matrix() && operand.ty.count() < side {
                padded(self.unparenthesized(operand), operand.ty.count(), side)
            } else {
                self.expression(operand)
            }
        });
        let product = format!("{left} * {right}");
        match result {
            Type::Vector(_, count) if *count < side => {
                truncated(format!("({product})"), side, *count)
            }
            Type::Matrix { .. } if padded_side(result) < side => {
                format!("{}({product})", self.type_name(result))
            }
            _ => product,
        }
    }
}

impl<'a> Writer<'a> for Godot<'a> {
    const RESERVED: &'static str = "global instance";

    fn state(&mut self) -> &mut State<'a> {
        &mut self.state
    }

    fn type_name(&self, ty: &Type) -> String {
        match ty {
            Type::Void => "void".into(),
            Type::Vector(scalar, 1) => format!("{scalar:?}").to_lowercase(),
            Type::Vector(Scalar::Bool, count) => format!("bvec{count}"),
            Type::Vector(Scalar::Int, count) => format!("ivec{count}"),
            Type::Vector(Scalar::Uint, count) => format!("uvec{count}"),
            Type::Vector(Scalar::Half | Scalar::Float, count) => format!("vec{count}"),
            Type::Matrix { .. } => format!("mat{}", padded_side(ty)),
            Type::Struct(name) => name.clone(),
            Type::Array(element, length) => format!("{}[{length}]", self.type_name(element)),
            Type::Texture(Texture::Plain) => "sampler2D".into(),
            Type::Texture(Texture::Array) => "sampler2DArray".into(),
            Type::Texture(Texture::Unsigned) => "usampler2D".into(),
        }
    }

    fn item(&mut self, item: &Item) -> Outcome<()> {
        match item {
            Item::Directive(text) => self.line(text),
            Item::Constant(variable) => {
                let declaration = self.declare(std::slice::from_ref(variable), false).concat();
                self.line(&format!("const {declaration};"));
            }
            Item::Struct(name, members) => {
                self.line(&format!("struct {name} {{"));
                for Member { comments, name, ty } in members {
                    for comment in comments {
                        self.line(comment);
                    }
                    self.line(&format!("{};", self.typed(name, ty)));
                }
                self.line("};");
            }
            _ => return Err("only constants, structs and functions are written for Godot".into()),
        }
        Ok(())
    }

    fn stage_variables(&mut self) -> Outcome<()> {
        Err("a stage is not written for Godot".into())
    }

    fn open_function(&mut self, function: &Function) {
        let mut parameters = Vec::new();
        for parameter in &function.parameters {
            let direction = if parameter.is_out { "out " } else { "" };
            parameters.push(format!("{direction}{}", self.typed(&parameter.name, &parameter.ty)));
        }
        let result_and_name = self.typed(&function.name, &function.result);
        self.line(&format!("{result_and_name}({}) {{", parameters.join(", ")));
    }

    fn declare(&mut self, variables: &[Variable], _is_precise: bool) -> Vec<String> {
        let mut lines = Vec::new();
        for Variable { name, ty, value } in variables {
            let initializer = match value {
                Some(value) => format!(" = {}", self.unparenthesized(value)),
                // The padding must be zero, even if the matrix is filled column by column.
                None if ty.is_matrix() => format!(" = {}(0.0)", self.type_name(ty)),
                None => String::new(),
            };
            lines.push(self.typed(name, ty) + &initializer);
        }
        lines
    }

    fn assign(
        &mut self,
        target: &Expression,
        operator: &str,
        value: &Expression,
    ) -> Outcome<String> {
        if operator == "*=" && value.ty.is_matrix() {
            return Err("a product with a matrix must be written out".into());
        }
        let text = self.unparenthesized(value);
        // A whole column is written with its padding, since the matrix may be a struct's member.
        if let Form::Index(pair) = &target.form
            && pair[0].ty.is_matrix()
            && operator == "="
        {
            let column =
                format!("{}[{}]", self.as_operand(&pair[0]), self.unparenthesized(&pair[1]));
            let text = padded(text, target.ty.count(), padded_side(&pair[0].ty));
            return Ok(format!("{column} = {text}"));
        }
        Ok(format!("{} {operator} {text}", self.expression(target)))
    }

    fn do_while(&mut self, body: &[Statement], condition: &Expression) -> Outcome<()> {
        self.line("do {");
        self.block(body)?;
        let condition = self.inline_expression(condition)?;
        self.line(&format!("}} while ({condition});"));
        Ok(())
    }

    fn list(&mut self, values: &[Expression]) -> String {
        values.iter().map(|value| self.unparenthesized(value)).collect::<Vec<_>>().join(", ")
    }

    fn special_expression(&mut self, value: &Expression) -> Option<String> {
        Some(match (&value.form, &value.ty) {
            (Form::Binary(operator, operands), ty) if is_matrix_product(operator, operands) => {
                self.matrix_product(operands, ty)
            }
            (Form::Binary(operator, operands), Type::Vector(Scalar::Bool, 2..)) => {
                let function = match operator.as_str() {
                    "<" => "lessThan",
                    ">" => "greaterThan",
                    _ => "equal",
                };
                format!("{function}({})", self.list(&operands[..]))
            }
            (Form::Construct(parts), &Type::Matrix { columns, rows }) => {
                self.matrix(columns, rows, parts)
            }
            (Form::Index(pair), &Type::Vector(_, rows)) if pair[0].ty.is_matrix() => {
                let column =
                    format!("{}[{}]", self.as_operand(&pair[0]), self.unparenthesized(&pair[1]));
                truncated(column, padded_side(&pair[0].ty), rows)
            }
            _ => return None,
        })
    }
}
