//! Writes WGSL.

use super::parser::Outcome;
use super::syntax::{
    Binding, Expression, Form, Function, Item, Member, Scalar, StageVariable, Statement, Texture,
    Type, Variable,
};
use super::typing::converted;
use super::writer::{State, Writer, is_saturation};

/// A sampler's binding is its texture's plus this.
pub const SAMPLER_OFFSET: u32 = 32;

pub struct Wgsl<'a> {
    pub state: State<'a>,
}

/// A helper function, since WGSL has no `inverse`. See `State::helper`.
const INVERSE: &[&str] = &[
    "fn NAME(m: mat3x3f) -> mat3x3f {",
    "let adjugate = mat3x3f(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));",
    "return transpose(adjugate) * (1.0 / dot(m[0], adjugate[0]));",
    "}",
];

fn binding_attributes(binding: Binding) -> String {
    format!("@group({}) @binding({})", binding.set, binding.number)
}

impl Wgsl<'_> {
    /// A name with its type, as in a declaration.
    fn typed(&self, name: &str, ty: &Type) -> String {
        format!("{}: {}", self.name(name), self.type_name(ty))
    }

    fn is_assigned(&self, name: &str) -> bool {
        self.state.function.is_some_and(|function| function.assigned.contains(name))
    }

    /// Whether this is an `out` parameter of the current function.
    fn is_pointer(&self, name: &str) -> bool {
        self.state.function.is_some_and(|function| {
            function.parameters.iter().any(|parameter| parameter.is_out && parameter.name == name)
        })
    }

    fn write_struct(&mut self, type_name: &str, members: &[Member]) {
        self.line(&format!("struct {type_name} {{"));
        for Member { comments, name, ty } in members {
            for comment in comments {
                self.line(comment);
            }
            self.line(&format!("{},", self.typed(name, ty)));
        }
        self.line("}");
    }

    fn stage_variable(&self, variable: &StageVariable) -> Outcome<String> {
        let attribute = match (variable.location, variable.name.as_str()) {
            _ if matches!(variable.ty, Type::Array(..)) => {
                return Err("WGSL cannot pass an array from stage to stage".into());
            }
            (Some(location), _) if variable.is_flat => {
                format!("@location({location}) @interpolate(flat)")
            }
            (Some(location), _) => format!("@location({location})"),
            (_, "gl_FragCoord") => "@builtin(position)".into(),
            (_, name) => format!("@builtin({})", self.name(name)),
        };
        Ok(format!("{attribute} {},", self.typed(&variable.name, &variable.ty)))
    }

    /// The UV argument of a sample. WGSL takes an array's layer as a separate argument.
    fn texture_coordinates(&mut self, texture_type: &Type, coordinates: &Expression) -> String {
        if *texture_type != Type::Texture(Texture::Array) {
            return self.unparenthesized(coordinates);
        }
        if let Form::Construct(parts) = &coordinates.form
            && let [uv, layer] = parts.as_slice()
            && layer.ty.count() == 1
        {
            return format!("{}, i32({})", self.unparenthesized(uv), self.unparenthesized(layer));
        }
        format!("{0}.xy, i32(round({0}.z))", self.as_operand(coordinates))
    }

    fn texture_call(&mut self, name: &str, arguments: &[Expression]) -> String {
        let map = self.expression(&arguments[0]);
        match name {
            "textureSize" => return format!("vec2i(textureDimensions({map}))"),
            "texelFetch" => return format!("textureLoad({map}, {})", self.list(&arguments[1..])),
            _ => {}
        }
        let mut parts = vec![self.texture_coordinates(&arguments[0].ty, &arguments[1])];
        parts.extend(arguments[2..].iter().map(|argument| self.unparenthesized(argument)));
        let start = match name {
            "textureLod" => "textureSampleLevel(",
            "textureGrad" => "textureSampleGrad(",
            "textureGather" => "textureGather(0, ",
            _ => "textureSample(",
        };
        format!("{start}{map}, {map}_sampler, {})", parts.join(", "))
    }

    fn built_in(&mut self, name: &str, arguments: &[Expression], ty: &Type) -> String {
        if name.starts_with("tex") {
            return self.texture_call(name, arguments);
        }
        if is_saturation(name, arguments) {
            return format!("saturate({})", self.unparenthesized(&arguments[0]));
        }
        let function = match name {
            // These do not accept a mix of scalars and vectors.
            "min" | "max" | "clamp" | "step" | "smoothstep" | "pow" => {
                let splatted: Vec<_> =
                    arguments.iter().map(|argument| converted(argument.clone(), ty)).collect();
                return format!("{name}({})", self.list(&splatted));
            }
            "mix" if arguments[2].ty.scalar() == Scalar::Bool => "select",
            "inverse" => &self.state.helper("inverse", INVERSE),
            "floatBitsToUint" | "uintBitsToFloat" => &format!("bitcast<{}>", self.type_name(ty)),
            "arrayLength" => return format!("i32(arrayLength(&{}))", self.list(arguments)),
            "inversesqrt" => "inverseSqrt",
            "atan" if arguments.len() == 2 => "atan2",
            "dFdx" => "dpdx",
            "dFdy" => "dpdy",
            "findMSB" => "firstLeadingBit",
            "unpackUnorm4x8" => "unpack4x8unorm",
            "unpackSnorm2x16" => "unpack2x16snorm",
            same => same,
        };
        format!("{function}({})", self.list(arguments))
    }

    /// Adds the parentheses and conversions that WGSL requires. It defines no precedence between a
    /// bit operator and any other, nor between `&&` and `||`.
    fn binary(
        &mut self,
        operator: &str,
        [left, right]: &[Expression; 2],
        ty: &Type,
    ) -> Option<String> {
        let sides = match operator {
            "<<" | ">>" => {
                [left.clone(), converted(right.clone(), &Type::Vector(Scalar::Uint, ty.count()))]
            }
            "&" | "|" | "^" => [left, right].map(|side| converted(side.clone(), ty)),
            "/" if left.ty.is_matrix() => {
                return Some(format!(
                    "{} * (1.0 / {})",
                    self.expression(left),
                    self.as_operand(right)
                ));
            }
            "||" => {
                let [left, right] = [left, right].map(|side| match &side.form {
                    Form::Binary(inner, _) if inner == "&&" => self.as_operand(side),
                    _ => self.expression(side),
                });
                return Some(format!("{left} || {right}"));
            }
            _ => return None,
        };
        Some(format!("{} {operator} {}", self.as_operand(&sides[0]), self.as_operand(&sides[1])))
    }
}

impl<'a> Writer<'a> for Wgsl<'a> {
    const RESERVED: &'static str = "active alias array as attribute auto cast common default \
        diagnostic dpdx dpdy enable filter final fn from get inputs let loop macro match meta mod \
        module move new null of outputs override partition pass patch ptr ref resource saturate \
        select self set shared smooth static super target this type union use var where with";

    fn state(&mut self) -> &mut State<'a> {
        &mut self.state
    }

    fn type_name(&self, ty: &Type) -> String {
        match ty {
            Type::Void => String::new(),
            Type::Vector(scalar, count) => {
                let (scalar_name, suffix) = match scalar {
                    Scalar::Bool => ("bool", "<bool>"),
                    Scalar::Int => ("i32", "i"),
                    Scalar::Uint => ("u32", "u"),
                    Scalar::Half => ("f16", "h"),
                    Scalar::Float => ("f32", "f"),
                };
                if *count == 1 { scalar_name.into() } else { format!("vec{count}{suffix}") }
            }
            Type::Matrix { columns, rows } => format!("mat{columns}x{rows}f"),
            Type::Struct(name) => name.clone(),
            Type::Array(element, length) => format!("array<{}, {length}>", self.type_name(element)),
            Type::Texture(Texture::Plain) => "texture_2d<f32>".into(),
            Type::Texture(Texture::Array) => "texture_2d_array<f32>".into(),
            Type::Texture(Texture::Unsigned) => "texture_2d<u32>".into(),
        }
    }

    fn item(&mut self, item: &Item) -> Outcome<()> {
        match item {
            Item::Constant(Variable { name, ty, value: Some(value) }) => {
                let line =
                    format!("const {} = {};", self.typed(name, ty), self.unparenthesized(value));
                self.line(&line);
            }
            Item::Global(Variable { name, ty, value: None }) => {
                self.line(&format!("var<private> {};", self.typed(name, ty)))
            }
            Item::Constant(Variable { name, .. }) | Item::Global(Variable { name, .. }) => {
                return Err(format!("{name} has no translation"));
            }
            Item::Struct(name, members) => self.write_struct(name, members),
            Item::Uniforms { binding, type_name, name, members } => {
                self.write_struct(type_name, members);
                let attributes = binding_attributes(*binding);
                self.line(&format!("{attributes} var<uniform> {name}: {type_name};"));
            }
            Item::Storage(binding, name) => {
                let attributes = binding_attributes(*binding);
                self.line(&format!("{attributes} var<storage, read> {name}: array<u32>;"));
            }
            Item::Texture(binding, name, kind) => {
                let declaration = self.typed(name, &Type::Texture(*kind));
                self.line(&format!("{} var {declaration};", binding_attributes(*binding)));
                if *kind != Texture::Unsigned {
                    let sampler = Binding { number: binding.number + SAMPLER_OFFSET, ..*binding };
                    let attributes = binding_attributes(sampler);
                    self.line(&format!("{attributes} var {name}_sampler: sampler;"));
                }
            }
            Item::Directive(_) | Item::Comment(_) | Item::Function(_) => {}
        }
        Ok(())
    }

    fn stage_variables(&mut self) -> Outcome<()> {
        for (type_name, stage_variables) in
            [("Inputs", &self.state.unit.inputs), ("Outputs", &self.state.unit.outputs)]
        {
            self.line("");
            self.line(&format!("struct {type_name} {{"));
            for variable in stage_variables {
                self.line(&self.stage_variable(variable)?);
            }
            self.line("}");
            self.line(&format!("var<private> {}: {type_name};", type_name.to_lowercase()));
        }
        self.line("");
        Ok(())
    }

    fn open_function(&mut self, function: &Function) {
        if function.name == "main" {
            let is_vertex = self.state.unit.is_vertex_stage();
            self.line(if is_vertex { "@vertex" } else { "@fragment" });
            self.line("fn main(given: Inputs) -> Outputs {");
            self.line("inputs = given;");
            return;
        }
        // Parameters are immutable, so one that the function assigns to is copied to a variable.
        let mut parameters = Vec::new();
        let mut copies = Vec::new();
        for parameter in &function.parameters {
            let name = self.name(&parameter.name);
            let ty = self.type_name(&parameter.ty);
            parameters.push(match &parameter.ty {
                _ if parameter.is_out => format!("{name}: ptr<function, {ty}>"),
                Type::Texture(_) => format!("{name}: {ty}, {name}_sampler: sampler"),
                _ if self.is_assigned(&parameter.name) => {
                    copies.push(format!("var {name} = given_{name};"));
                    format!("given_{name}: {ty}")
                }
                _ => format!("{name}: {ty}"),
            });
        }
        let result = if function.result == Type::Void {
            String::new()
        } else {
            format!(" -> {}", self.type_name(&function.result))
        };
        self.line(&format!(
            "fn {}({}){result} {{",
            self.name(&function.name),
            parameters.join(", ")
        ));
        for copy in &copies {
            self.line(copy);
        }
    }

    fn declare(&mut self, variables: &[Variable], _is_precise: bool) -> Vec<String> {
        let declare = |Variable { name, ty, value }: &Variable| match value {
            Some(value) => {
                let keyword = if self.is_assigned(name) { "var" } else { "let" };
                format!("{keyword} {} = {}", self.name(name), self.unparenthesized(value))
            }
            None => format!("var {}", self.typed(name, ty)),
        };
        variables.iter().map(declare).collect()
    }

    /// WGSL cannot assign to a swizzle of several components, so the whole vector is rebuilt.
    fn assign(
        &mut self,
        target: &Expression,
        operator: &str,
        value: &Expression,
    ) -> Outcome<String> {
        let Form::Swizzle(base, letters) = &target.form else {
            let target = match &target.form {
                Form::Name(name) if self.is_pointer(name) => format!("*{}", self.name(name)),
                _ => self.expression(target),
            };
            return Ok(format!("{target} {operator} {}", self.unparenthesized(value)));
        };
        let vector = self.expression(base);
        let value = self.unparenthesized(value);
        if letters.len() == 1 {
            return Ok(format!("{vector}.{letters} {operator} {value}"));
        }
        match "xyzw"[..base.ty.count()].strip_prefix(letters.as_str()) {
            Some(rest) if operator == "=" => {
                Ok(format!("{vector} = {}({value}, {vector}.{rest})", self.type_name(&base.ty)))
            }
            _ => Err(format!("{vector}.{letters} cannot be assigned to in WGSL")),
        }
    }

    fn do_while(&mut self, body: &[Statement], condition: &Expression) -> Outcome<()> {
        self.line("loop {");
        self.block(body)?;
        let condition = self.inline_expression(condition)?;
        self.line(&format!("continuing {{ break if !({condition}); }}"));
        self.line("}");
        Ok(())
    }

    fn special_expression(&mut self, value: &Expression) -> Option<String> {
        Some(match (&value.form, &value.ty) {
            (Form::Name(name), _) if self.is_pointer(name) => format!("(*{})", self.name(name)),
            (Form::Out(inner), _) if matches!(inner.form, Form::Name(_)) => {
                format!("&{}", self.expression(inner))
            }
            // Not every compiler accepts a pointer to a member or a component.
            (Form::Out(part), ty) => {
                let name = self.state.temporary("written");
                let part = self.expression(part);
                self.state.before_statement.push(format!("var {};", self.typed(&name, ty)));
                self.state.after_statement.push(format!("{part} = {name};"));
                format!("&{name}")
            }
            (Form::Binary(operator, pair), ty) => self.binary(operator, pair, ty)?,
            (Form::BuiltIn(name, arguments), ty) => self.built_in(name, arguments, ty),
            (Form::Ternary(parts), ty) => {
                let [condition, if_true, if_false] =
                    parts.each_ref().map(|part| self.unparenthesized(part));
                // `select` takes only scalars and vectors.
                if ty.count() > 0 {
                    return Some(format!("select({if_false}, {if_true}, {condition})"));
                }
                let name = self.state.temporary("chosen");
                self.state.before_statement.extend([
                    format!("var {name} = {if_false};"),
                    format!("if ({condition}) {{ {name} = {if_true}; }}"),
                ]);
                name
            }
            (Form::Construct(parts), &Type::Matrix { columns, rows }) if parts.len() == 1 => {
                format!(
                    "{}({})",
                    self.type_name(&value.ty),
                    self.matrix_arguments(columns, rows, &parts[0])
                )
            }
            _ => return None,
        })
    }
}
