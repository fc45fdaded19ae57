//! Writes WGSL.

use super::parser::Outcome;
use super::syntax::{
    Binding, Expression, Form, Function, Item, Member, Scalar, StageVariable, Statement, Texture,
    Type, Variable,
};
use super::typing::converted;
use super::writer::{State, Writer, is_saturation};
use crate::export::comments::LOD_IN_WORDS;

/// A sampler's binding is its texture's plus this.
pub const SAMPLER_OFFSET: u32 = 32;

pub struct Wgsl<'a>(pub State<'a>);

fn bound(binding: Binding, offset: u32) -> String {
    format!("@group({}) @binding({})", binding.set, binding.number + offset)
}

impl Wgsl<'_> {
    fn typed(&self, name: &str, ty: &Type) -> String {
        format!("{}: {}", self.name(name), self.type_name(ty))
    }

    fn is_changed(&self, name: &str) -> bool {
        self.0.function.is_some_and(|function| function.changed.contains(name))
    }

    fn is_pointer(&self, name: &str) -> bool {
        self.0.function.is_some_and(|function| {
            function.parameters.iter().any(|own| own.is_out && own.name == name)
        })
    }

    fn members(&mut self, type_name: &str, members: &[Member]) {
        self.line(&format!("struct {type_name} {{"));
        for Member { comments, name, ty } in members {
            comments.iter().for_each(|comment| self.comment(comment));
            self.line(&format!("{},", self.typed(name, ty)));
        }
        self.line("}");
    }

    fn stage_variable(&self, stage_variable: &StageVariable) -> Outcome<String> {
        let attribute = match (stage_variable.location, stage_variable.name.as_str()) {
            _ if matches!(stage_variable.ty, Type::Array(..)) => {
                return Err("WGSL cannot pass an array from stage to stage".into());
            }
            (Some(location), _) if stage_variable.is_flat => {
                format!("@location({location}) @interpolate(flat)")
            }
            (Some(location), _) => format!("@location({location})"),
            (_, "gl_FragCoord") => "@builtin(position)".into(),
            (_, name) => format!("@builtin({})", self.name(name)),
        };
        Ok(format!("{attribute} {},", self.typed(&stage_variable.name, &stage_variable.ty)))
    }

    fn read(&mut self, name: &str, arguments: &[Expression]) -> String {
        let (map, place) = (self.expression(&arguments[0]), &arguments[1]);
        match name {
            "textureSize" => return format!("vec2i(textureDimensions({map}))"),
            "texelFetch" => return format!("textureLoad({map}, {})", self.list(&arguments[1..])),
            _ => {}
        }
        // An array's layer is an argument of its own.
        let mut parts = vec![match &place.form {
            _ if arguments[0].ty != Type::Texture(Texture::Array) => self.unbracketed(place),
            Form::Construct(two) if two.len() == 2 && two[1].ty.count() == 1 => {
                format!("{}, i32({})", self.unbracketed(&two[0]), self.unbracketed(&two[1]))
            }
            _ => format!("{0}.xy, i32(round({0}.z))", self.as_operand(place)),
        }];
        parts.extend(arguments[2..].iter().map(|argument| self.unbracketed(argument)));
        let start = match name {
            "textureLod" => "textureSampleLevel(",
            "textureGrad" => "textureSampleGrad(",
            "textureGather" => "textureGather(0, ",
            _ => "textureSample(",
        };
        format!("{start}{map}, {map}_sampler, {})", parts.join(", "))
    }

    fn built_in(&mut self, name: &str, arguments: &[Expression], ty: &Type) -> String {
        let own = match name {
            _ if name.starts_with("tex") => return self.read(name, arguments),
            _ if is_saturation(name, arguments) => return format!("saturate({})", self.unbracketed(&arguments[0])),
            // These take no scalar beside a vector.
            "min" | "max" | "clamp" | "step" | "smoothstep" | "pow" => {
                let alike = Vec::from_iter(arguments.iter().map(|argument| converted(argument.clone(), ty)));
                return format!("{name}({})", self.list(&alike));
            }
            "mix" if arguments[2].ty.scalar() == Scalar::Bool => "select",
            "inverse" => &self.0.helper("inverse", &["fn NAME(m: mat3x3f) -> mat3x3f {", "let adjugate = mat3x3f(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));", "return transpose(adjugate) * (1.0 / dot(m[0], adjugate[0]));", "}"]),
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
        format!("{own}({})", self.list(arguments))
    }

    /// WGSL gives no order to bit operators beside any other, nor to `&&` beside `||`.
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
    const RESERVED: &'static str = "active alias array as attribute auto cast common default diagnostic dpdx dpdy enable filter final \
        fn from get inputs let loop macro match meta mod module move new null of outputs override partition pass patch ptr ref \
        resource saturate select self set shared smooth static super target this type union use var where with";
    const WORDS: &'static [(&'static str, &'static str)] = &[
        (".glsl", ".wgsl"),
        LOD_IN_WORDS,
        (
            "give gl_FragDepth the layout depth_less if depth is reversed,",
            "but WGSL has no such promise.",
        ),
        ("// and otherwise depth_greater.", "// So there the test is always late."),
        ("mat2x3(", "mat2x3f("),
        ("textureGrad", "textureSampleGrad"),
        ("dFd", "dpd"),
        ("gl_FrontFacing ? 1.0 : -1.0", "select(-1.0, 1.0, front_facing)"),
        ("gl_FragCoord", "@builtin(position)"),
    ];

    fn state(&mut self) -> &mut State<'a> {
        &mut self.0
    }

    fn type_name(&self, ty: &Type) -> String {
        match ty {
            Type::Void => String::new(),
            Type::Vector(scalar, count) => {
                let (alone, suffix) = match scalar {
                    Scalar::Bool => ("bool", "<bool>"),
                    Scalar::Int => ("i32", "i"),
                    Scalar::Uint => ("u32", "u"),
                    Scalar::Half => ("f16", "h"),
                    Scalar::Float => ("f32", "f"),
                };
                if *count == 1 { alone.into() } else { format!("vec{count}{suffix}") }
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
                let line = format!("const {} = {};", self.typed(name, ty), self.unbracketed(value));
                self.line(&line);
            }
            Item::Global(Variable { name, ty, value: None }) => {
                self.line(&format!("var<private> {};", self.typed(name, ty)))
            }
            Item::Constant(Variable { name, .. }) | Item::Global(Variable { name, .. }) => {
                return Err(format!("{name} has no translation"));
            }
            Item::Struct(name, members) => self.members(name, members),
            Item::Uniforms { binding, type_name, name, members } => {
                self.members(type_name, members);
                self.line(&format!("{} var<uniform> {name}: {type_name};", bound(*binding, 0)));
            }
            Item::Storage(binding, name) => {
                self.line(&format!("{} var<storage, read> {name}: array<u32>;", bound(*binding, 0)))
            }
            Item::Texture(binding, name, kind) => {
                self.line(&format!(
                    "{} var {};",
                    bound(*binding, 0),
                    self.typed(name, &Type::Texture(*kind))
                ));
                if *kind != Texture::Unsigned {
                    self.line(&format!(
                        "{} var {name}_sampler: sampler;",
                        bound(*binding, SAMPLER_OFFSET)
                    ));
                }
            }
            Item::Directive(_) | Item::Comment(_) | Item::Function(_) => {}
        }
        Ok(())
    }

    fn stage_variables(&mut self) -> Outcome<()> {
        for (type_name, stage_variables) in
            [("Inputs", &self.0.unit.inputs), ("Outputs", &self.0.unit.outputs)]
        {
            self.line("");
            self.line(&format!("struct {type_name} {{"));
            for stage_variable in stage_variables {
                self.line(&self.stage_variable(stage_variable)?);
            }
            self.line("}");
            self.line(&format!("var<private> {}: {type_name};", type_name.to_lowercase()));
        }
        self.line("");
        Ok(())
    }

    fn open_function(&mut self, function: &Function) {
        if function.name == "main" {
            let is_vertex = self
                .0
                .unit
                .outputs
                .iter()
                .any(|stage_variable| stage_variable.name == "gl_Position");
            self.line(if is_vertex { "@vertex" } else { "@fragment" });
            self.line("fn main(given: Inputs) -> Outputs {");
            return self.line("inputs = given;");
        }
        // A parameter cannot be assigned to, so such a one is copied.
        let (mut parameters, mut copies) = (Vec::new(), Vec::new());
        for parameter in &function.parameters {
            let (name, ty) = (self.name(&parameter.name), self.type_name(&parameter.ty));
            parameters.push(match &parameter.ty {
                _ if parameter.is_out => format!("{name}: ptr<function, {ty}>"),
                Type::Texture(_) => format!("{name}: {ty}, {name}_sampler: sampler"),
                _ if self.is_changed(&parameter.name) => {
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
        copies.iter().for_each(|copy| self.line(copy));
    }

    fn declare(&mut self, variables: &[Variable], _is_precise: bool) -> Vec<String> {
        let declare = |Variable { name, ty, value }: &Variable| match value {
            Some(value) => format!(
                "{} {} = {}",
                if self.is_changed(name) { "var" } else { "let" },
                self.name(name),
                self.unbracketed(value)
            ),
            None => format!("var {}", self.typed(name, ty)),
        };
        variables.iter().map(declare).collect()
    }

    /// Several components cannot be assigned to at once, so the whole vector is.
    fn assign(
        &mut self,
        target: &Expression,
        operator: &str,
        value: &Expression,
    ) -> Outcome<String> {
        let Form::Swizzle(whole, letters) = &target.form else {
            let target = match &target.form {
                Form::Name(name) if self.is_pointer(name) => format!("*{}", self.name(name)),
                _ => self.expression(target),
            };
            return Ok(format!("{target} {operator} {}", self.unbracketed(value)));
        };
        let (vector, value) = (self.expression(whole), self.unbracketed(value));
        match "xyzw"[..whole.ty.count()].strip_prefix(letters.as_str()) {
            _ if letters.len() == 1 => Ok(format!("{vector}.{letters} {operator} {value}")),
            Some(rest) if operator == "=" => {
                Ok(format!("{vector} = {}({value}, {vector}.{rest})", self.type_name(&whole.ty)))
            }
            _ => Err(format!("{vector}.{letters} cannot be assigned to in WGSL")),
        }
    }

    fn do_while(&mut self, body: &[Statement], condition: &Expression) -> Outcome<()> {
        self.line("loop {");
        self.block(body)?;
        let condition = self.in_place(condition)?;
        self.line(&format!("continuing {{ break if !({condition}); }}"));
        self.line("}");
        Ok(())
    }

    fn own_expression(&mut self, value: &Expression) -> Option<String> {
        Some(match (&value.form, &value.ty) {
            (Form::Name(name), _) if self.is_pointer(name) => format!("(*{})", self.name(name)),
            (Form::Out(inner), _) if matches!(inner.form, Form::Name(_)) => {
                format!("&{}", self.expression(inner))
            }
            // Not every compiler takes a pointer to a part of a variable.
            (Form::Out(part), ty) => {
                let (name, part) = (self.0.temporary("written"), self.expression(part));
                self.0.before_statement.push(format!("var {};", self.typed(&name, ty)));
                self.0.after_statement.push(format!("{part} = {name};"));
                format!("&{name}")
            }
            (Form::Binary(operator, pair), ty) => self.binary(operator, pair, ty)?,
            (Form::BuiltIn(name, arguments), ty) => self.built_in(name, arguments, ty),
            (Form::Ternary(parts), ty) => {
                let [condition, first, second] =
                    parts.each_ref().map(|part| self.unbracketed(part));
                if ty.count() > 0 {
                    return Some(format!("select({second}, {first}, {condition})"));
                }
                let name = self.0.temporary("chosen");
                self.0.before_statement.extend([
                    format!("var {name} = {second};"),
                    format!("if ({condition}) {{ {name} = {first}; }}"),
                ]);
                name
            }
            (Form::Construct(parts), &Type::Matrix { columns, rows }) if parts.len() == 1 => {
                format!(
                    "{}({})",
                    self.type_name(&value.ty),
                    self.matrix_parts(columns, rows, &parts[0])
                )
            }
            _ => return None,
        })
    }
}
