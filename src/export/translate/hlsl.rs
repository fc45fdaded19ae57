//! Writes HLSL for shader model 5.0 and later. A GLSL matrix's columns become its rows, so `m[i]` and
//! constructors stay as they are, and the two sides of a product change places.

use super::parser::Outcome;
use super::syntax::{
    Binding, Expression, Form, Function, Item, Member, Scalar, StageVariable, Statement, Texture,
    Type, Variable,
};
use super::writer::{State, Writer, is_saturation};
use crate::render::textures::FIRST_USER_BINDING;
use crate::shader::interface::MATERIAL_SET;

pub struct Hlsl<'a>(pub State<'a>);

/// Shader model 5.0 has this many samplers, and no spaces. So each set gets this many registers.
const REGISTERS_PER_SET: u32 = 16;
const _: () =
    assert!(FIRST_USER_BINDING <= REGISTERS_PER_SET as usize, "the maps need more registers");

pub fn register(binding: Binding) -> u32 {
    REGISTERS_PER_SET * binding.set.saturating_sub(MATERIAL_SET) + binding.number
}

impl Hlsl<'_> {
    fn typed(&self, name: &str, ty: &Type) -> String {
        let (name, type_name) = (self.name(name), self.type_name(ty));
        match ty {
            Type::Array(_, length) => format!("{type_name} {name}[{length}]"),
            _ => format!("{type_name} {name}"),
        }
    }

    /// With padding wherever HLSL would pack more tightly than std140, so that one buffer serves every language.
    fn uniforms(&mut self, members: &[Member]) {
        let mut words: usize = 0;
        for Member { name, ty, .. } in members {
            let (size, alignment) = match ty {
                Type::Matrix { columns, .. } => (4 * columns, 4),
                Type::Array(_, length) => (4 * length.parse().unwrap_or(1), 4),
                _ => (ty.count(), ty.count().next_power_of_two()),
            };
            for word in (words..words.next_multiple_of(alignment)).filter(|_| words % 4 + size <= 4)
            {
                self.line(&format!("float padding_{};", 4 * word));
            }
            words = words.next_multiple_of(alignment) + size;
            self.line(&format!(
                "{}{};",
                if ty.is_matrix() { "row_major " } else { "" },
                self.typed(name, ty)
            ));
        }
    }

    fn stage_variable(&self, stage_variable: &StageVariable, is_target: bool) -> String {
        let lessens_depth = self.0.unit.lessens_depth;
        let semantic = match (stage_variable.location, stage_variable.name.as_str()) {
            (Some(location), _) if is_target => format!("SV_Target{location}"),
            (Some(location), _) => format!("TEXCOORD{location}"),
            (_, "gl_FragDepth") => {
                (if lessens_depth { "SV_DepthLessEqual" } else { "SV_Depth" }).into()
            }
            (_, "gl_FrontFacing") => "SV_IsFrontFace".into(),
            (_, "gl_VertexIndex") => "SV_VertexID".into(),
            (_, "gl_InstanceIndex") => "SV_InstanceID".into(),
            (_, "gl_PrimitiveID") => "SV_PrimitiveID".into(),
            _ => "SV_Position".into(),
        };
        let interpolation = match stage_variable.name.as_str() {
            "gl_FragCoord" if lessens_depth => "noperspective centroid ",
            _ if stage_variable.is_flat => "nointerpolation ",
            _ => "",
        };
        format!(
            "{interpolation}{} : {semantic};",
            self.typed(&stage_variable.name, &stage_variable.ty)
        )
    }

    fn read(&mut self, name: &str, arguments: &[Expression]) -> String {
        let (map, rest) = (self.expression(&arguments[0]), self.list(&arguments[1..]));
        let method = match name {
            "textureSize" if arguments[0].ty == Type::Texture(Texture::Array) => {
                let lines = [
                    "int2 NAME(Texture2DArray map) {",
                    "uint width, height, layers;",
                    "map.GetDimensions(width, height, layers);",
                    "return int2(width, height);",
                    "}",
                ];
                return format!("{}({map})", self.0.helper("layer_size", &lines));
            }
            "textureSize" => {
                let lines = [
                    "int2 NAME(Texture2D map) {",
                    "uint width, height;",
                    "map.GetDimensions(width, height);",
                    "return int2(width, height);",
                    "}",
                ];
                return format!("{}({map})", self.0.helper("size", &lines));
            }
            "texelFetch" => return format!("{map}.Load(int3({rest}))"),
            "textureLod" => "SampleLevel",
            "textureGrad" => "SampleGrad",
            "textureGather" => "GatherRed",
            _ => "Sample",
        };
        format!("{map}.{method}({map}_sampler, {rest})")
    }

    fn built_in(&mut self, name: &str, arguments: &[Expression], ty: &Type) -> String {
        let own = match name {
            _ if name.starts_with("tex") => return self.read(name, arguments),
            _ if is_saturation(name, arguments) => return format!("saturate({})", self.unbracketed(&arguments[0])),
            // HLSL 2018 picks components with ?: and HLSL 2021 with select.
            "mix" if arguments[2].ty.scalar() == Scalar::Bool => {
                let (vector, count) = (self.type_name(ty), ty.count());
                let parts = Vec::from_iter("xyzw"[..count].chars().map(|part| format!("is_b.{part} ? b.{part} : a.{part}")));
                let lines = [&format!("{vector} NAME({vector} a, {vector} b, bool{count} is_b) {{"), &format!("return {vector}({});", parts.join(", ")), "}"];
                &self.0.helper(&format!("pick{count}"), &lines)
            }
            "inverse" => &self.0.helper("inverse", &["float3x3 NAME(float3x3 m) {", "float3x3 adjugate = float3x3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));", "return transpose(adjugate) / dot(m[0], adjugate[0]);", "}"]),
            "unpackUnorm4x8" => &self.0.helper("unpack_bytes", &["float4 NAME(uint bits) {", "return float4(uint4(bits, bits >> 8, bits >> 16, bits >> 24) & 255u) / 255.0;", "}"]),
            "unpackSnorm2x16" => &self.0.helper("unpack_shorts", &["float2 NAME(uint bits) {", "return max(float2(int2(bits << 16, bits) >> 16) / 32767.0, -1.0);", "}"]),
            "arrayLength" => &self.0.helper("count", &["int NAME(StructuredBuffer<uint> words) {", "uint count, stride;", "words.GetDimensions(count, stride);", "return int(count);", "}"]),
            "mix" => "lerp",
            "fract" => "frac",
            "inversesqrt" => "rsqrt",
            "atan" if arguments.len() == 2 => "atan2",
            "dFdx" => "ddx",
            "dFdy" => "ddy",
            // DXC's result is unsigned.
            "findMSB" => return format!("{}(firstbithigh({}))", self.type_name(ty), self.list(arguments)),
            "floatBitsToUint" => "asuint",
            "uintBitsToFloat" => "asfloat",
            same => same,
        };
        format!("{own}({})", self.list(arguments))
    }
}

impl<'a> Writer<'a> for Hlsl<'a> {
    const RESERVED: &'static str = "centroid compile ddx ddy dword export extern frac half inputs lerp line linear matrix mul \
        outputs pass point register rsqrt sample sampler saturate shared static string technique texture triangle vector";
    const WORDS: &'static [(&'static str, &'static str)] = &[
        (".glsl", ".hlsl"),
        ("max(textureQueryLod(map, uv).y, 0.0)", "map.CalculateLevelOfDetail(map_sampler, uv)"),
        ("textureGrad", "SampleGrad"),
        ("dFd", "dd"),
        ("gl_FrontFacing", "SV_IsFrontFace"),
        ("gl_FragCoord", "SV_Position"),
        ("gl_FragDepth the layout depth_less", "the output SV_DepthLessEqual"),
        ("depth_greater", "SV_DepthGreaterEqual"),
        ("`direction * axes`", "`mul(axes, direction)`"),
        ("mat2x3(b - a, c - a) * steps", "mul(steps, float2x3(b - a, c - a))"),
        ("(axes * slopes)", "mul(slopes, axes)"),
        ("Column", "Row"),
        (" a column", " a row"),
        ("column 0", "row 0"),
        ("column 1", "row 1"),
        ("three columns", "three rows"),
    ];

    fn state(&mut self) -> &mut State<'a> {
        &mut self.0
    }

    fn type_name(&self, ty: &Type) -> String {
        match ty {
            Type::Void => "void".into(),
            Type::Vector(scalar, count) => {
                let name = format!("{scalar:?}").to_lowercase();
                if *count == 1 { name } else { format!("{name}{count}") }
            }
            Type::Matrix { columns, rows } => format!("float{columns}x{rows}"),
            Type::Struct(name) => name.clone(),
            Type::Array(element, _) => self.type_name(element),
            Type::Texture(Texture::Plain) => "Texture2D".into(),
            Type::Texture(Texture::Array) => "Texture2DArray".into(),
            Type::Texture(Texture::Unsigned) => "Texture2D<uint4>".into(),
        }
    }

    fn item(&mut self, item: &Item) -> Outcome<()> {
        match item {
            Item::Directive(text)
                if text.starts_with("#include") || self.0.unit.outputs.is_empty() =>
            {
                self.line(&text.replace(".glsl", ".hlsl"))
            }
            Item::Constant(variable) | Item::Global(variable) => {
                let start =
                    if matches!(item, Item::Constant(_)) { "static const" } else { "static" };
                let declaration = self.declare(std::slice::from_ref(variable), false).concat();
                self.line(&format!("{start} {declaration};"));
            }
            Item::Struct(name, members) => {
                self.line(&format!("struct {name} {{"));
                for Member { comments, name, ty } in members {
                    comments.iter().for_each(|comment| self.comment(comment));
                    self.line(&format!("{};", self.typed(name, ty)));
                }
                self.line("};");
            }
            Item::Uniforms { binding, type_name, name, members } => {
                self.line(&format!("struct {type_name} {{"));
                self.uniforms(members);
                self.line("};");
                self.line(&format!(
                    "cbuffer {type_name}Buffer : register(b{}) {{ {type_name} {name}; }};",
                    binding.set
                ));
            }
            Item::Storage(binding, name) => self.line(&format!(
                "StructuredBuffer<uint> {name} : register(t{});",
                register(*binding)
            )),
            Item::Texture(binding, name, kind) => {
                let number = register(*binding);
                self.line(&format!(
                    "{} : register(t{number});",
                    self.typed(name, &Type::Texture(*kind))
                ));
                if *kind != Texture::Unsigned {
                    self.line(&format!("SamplerState {name}_sampler : register(s{number});"));
                }
            }
            Item::Directive(_) | Item::Comment(_) | Item::Function(_) => {}
        }
        Ok(())
    }

    fn stage_variables(&mut self) -> Outcome<()> {
        let unit = self.0.unit;
        let is_fragment =
            unit.outputs.iter().all(|stage_variable| stage_variable.name != "gl_Position");
        for (type_name, stage_variables, is_target) in
            [("Inputs", &unit.inputs, false), ("Outputs", &unit.outputs, is_fragment)]
        {
            self.line("");
            self.line(&format!("struct {type_name} {{"));
            stage_variables.iter().for_each(|stage_variable| {
                self.line(&self.stage_variable(stage_variable, is_target))
            });
            self.line("};");
            self.line(&format!("static {type_name} {};", type_name.to_lowercase()));
        }
        self.line("");
        Ok(())
    }

    fn open_function(&mut self, function: &Function) {
        if function.name == "main" {
            if self.0.unit.tests_early {
                self.line("[earlydepthstencil]");
            }
            self.line("Outputs main(Inputs given) {");
            return self.line("inputs = given;");
        }
        let mut parameters = Vec::new();
        for parameter in &function.parameters {
            parameters.push(format!(
                "{}{}",
                if parameter.is_out { "out " } else { "" },
                self.typed(&parameter.name, &parameter.ty)
            ));
            parameters.extend(
                matches!(parameter.ty, Type::Texture(_))
                    .then(|| format!("SamplerState {}_sampler", self.name(&parameter.name))),
            );
        }
        self.line(&format!(
            "{}({}) {{",
            self.typed(&function.name, &function.result),
            parameters.join(", ")
        ));
    }

    fn declare(&mut self, variables: &[Variable], is_precise: bool) -> Vec<String> {
        let mut lines = Vec::new();
        for Variable { name, ty, value } in variables {
            let value = match (value, ty) {
                (Some(Expression { form: Form::Construct(parts), .. }), Type::Struct(_)) => {
                    format!(" = {{ {} }}", self.list(parts))
                }
                (Some(value), _) => format!(" = {}", self.unbracketed(value)),
                // Direct3D's compiler refuses to copy a struct that is only partly set.
                (None, Type::Struct(_)) => format!(" = ({})0", self.type_name(ty)),
                // Each part is written out, since glslang 11 fills `(float3x2)0` from stray memory.
                (None, Type::Matrix { columns, rows }) => {
                    format!(" = {}({})", self.type_name(ty), vec!["0"; columns * rows].join(", "))
                }
                (None, _) => String::new(),
            };
            lines.push(format!(
                "{}{}{value}",
                if is_precise { "precise " } else { "" },
                self.typed(name, ty)
            ));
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
        Ok(format!("{} {operator} {}", self.expression(target), self.unbracketed(value)))
    }

    fn do_while(&mut self, body: &[Statement], condition: &Expression) -> Outcome<()> {
        self.line("do {");
        self.block(body)?;
        let condition = self.in_place(condition)?;
        self.line(&format!("}} while ({condition});"));
        Ok(())
    }

    fn own_expression(&mut self, value: &Expression) -> Option<String> {
        let type_name = self.type_name(&value.ty);
        Some(match (&value.form, &value.ty) {
            (Form::Binary(operator, pair), _)
                if operator == "*"
                    && pair.iter().any(|side| side.ty.is_matrix())
                    && pair.iter().all(|side| side.ty.count() != 1) =>
            {
                format!("mul({}, {})", self.unbracketed(&pair[1]), self.unbracketed(&pair[0]))
            }
            (Form::BuiltIn(name, arguments), ty) => self.built_in(name, arguments, ty),
            (Form::Construct(parts), Type::Struct(_) | Type::Array(..)) => {
                let (name, parts) = (self.0.temporary("made"), self.list(parts));
                self.0
                    .before_statement
                    .push(format!("{} = {{ {parts} }};", self.typed(&name, &value.ty)));
                name
            }
            (Form::Ternary(parts), Type::Struct(_)) => {
                let ([condition, first, second], name) = (
                    parts.each_ref().map(|part| self.unbracketed(part)),
                    self.0.temporary("chosen"),
                );
                self.0.before_statement.extend([
                    format!("{type_name} {name} = {second};"),
                    format!("if ({condition}) {{ {name} = {first}; }}"),
                ]);
                name
            }
            (Form::Construct(parts), &Type::Matrix { columns, rows }) if parts.len() == 1 => {
                format!("{type_name}({})", self.matrix_parts(columns, rows, &parts[0]))
            }
            (Form::Construct(parts), &Type::Vector(_, count @ 2..))
                if parts.len() == 1 && parts[0].ty.count() == 1 =>
            {
                match self.as_operand(&parts[0]) {
                    short if short.len() <= 6 => {
                        format!("{type_name}({})", vec![short; count].join(", "))
                    }
                    long => format!("(({type_name}){long})"),
                }
            }
            _ => return None,
        })
    }
}
