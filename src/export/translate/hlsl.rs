//! Writes HLSL for shader model 5.0 and later. A GLSL matrix's columns become rows, so `m[i]` and
//! constructors stay as they are, and the operands of a matrix product are swapped.

use super::parser::Outcome;
use super::registers::Registers;
use super::syntax::{
    Expression, Form, Function, Item, Member, Scalar, StageVariable, Statement, Texture, Type,
    Variable,
};
use super::writer::{State, Writer, is_matrix_product, is_saturation};

pub struct Hlsl<'a> {
    pub state: State<'a>,
    pub registers: &'a Registers,
}

/// A longer scalar is splatted by a cast, instead of being repeated for each component.
const MAX_REPEATED_CHARACTERS: usize = 6;
/// The 32-bit words in one register of a constant buffer.
const REGISTER_WORDS: usize = 4;

// Helper functions for the built-ins that HLSL lacks. See `State::helper`.
const TEXTURE_SIZE: &[&str] = &[
    "int2 NAME(Texture2D map) {",
    "uint width, height;",
    "map.GetDimensions(width, height);",
    "return int2(width, height);",
    "}",
];
const LAYER_SIZE: &[&str] = &[
    "int2 NAME(Texture2DArray map) {",
    "uint width, height, layers;",
    "map.GetDimensions(width, height, layers);",
    "return int2(width, height);",
    "}",
];
const INVERSE: &[&str] = &[
    "float3x3 NAME(float3x3 m) {",
    "float3x3 adjugate = float3x3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));",
    "return transpose(adjugate) / dot(m[0], adjugate[0]);",
    "}",
];
const UNPACK_UNORM_4X8: &[&str] = &[
    "float4 NAME(uint bits) {",
    "return float4(uint4(bits, bits >> 8, bits >> 16, bits >> 24) & 255u) / 255.0;",
    "}",
];
const UNPACK_SNORM_2X16: &[&str] = &[
    "float2 NAME(uint bits) {",
    "return max(float2(int2(bits << 16, bits) >> 16) / 32767.0, -1.0);",
    "}",
];
const ARRAY_LENGTH: &[&str] = &[
    "int NAME(StructuredBuffer<uint> words) {",
    "uint count, stride;",
    "words.GetDimensions(count, stride);",
    "return int(count);",
    "}",
];

impl Hlsl<'_> {
    /// A name with its type, as in a declaration.
    fn typed(&self, name: &str, ty: &Type) -> String {
        let name = self.name(name);
        let type_name = self.type_name(ty);
        match ty {
            Type::Array(_, length) => format!("{type_name} {name}[{length}]"),
            _ => format!("{type_name} {name}"),
        }
    }

    /// Writes a uniform block's members. Padding is added wherever HLSL would pack more tightly
    /// than std140, so that one buffer serves every language.
    fn uniform_members(&mut self, members: &[Member]) {
        let mut offset_words: usize = 0;
        for Member { name, ty, .. } in members {
            let (size_words, alignment_words) = match ty {
                Type::Matrix { columns, .. } => (REGISTER_WORDS * columns, REGISTER_WORDS),
                Type::Array(_, length) => {
                    (REGISTER_WORDS * length.parse().unwrap_or(1), REGISTER_WORDS)
                }
                _ => (ty.count(), ty.count().next_power_of_two()),
            };
            let std140_offset_words = offset_words.next_multiple_of(alignment_words);
            // HLSL itself moves a member that does not fit to the next register.
            let fits_in_register = offset_words % REGISTER_WORDS + size_words <= REGISTER_WORDS;
            if fits_in_register {
                for word in offset_words..std140_offset_words {
                    self.line(&format!("float padding_{};", word * size_of::<f32>()));
                }
            }
            offset_words = std140_offset_words + size_words;
            let order = if ty.is_matrix() { "row_major " } else { "" };
            self.line(&format!("{order}{};", self.typed(name, ty)));
        }
    }

    /// A member of the struct of inputs or outputs. `is_target` is for a fragment stage's outputs.
    fn stage_variable(&self, variable: &StageVariable, is_target: bool) -> String {
        let has_depth_less = self.state.unit.has_depth_less;
        let semantic = match (variable.location, variable.name.as_str()) {
            (Some(location), _) if is_target => format!("SV_Target{location}"),
            (Some(location), _) => format!("TEXCOORD{location}"),
            (_, "gl_FragDepth") if has_depth_less => "SV_DepthLessEqual".into(),
            (_, "gl_FragDepth") => "SV_Depth".into(),
            (_, "gl_FrontFacing") => "SV_IsFrontFace".into(),
            (_, "gl_VertexIndex") => "SV_VertexID".into(),
            (_, "gl_InstanceIndex") => "SV_InstanceID".into(),
            (_, "gl_PrimitiveID") => "SV_PrimitiveID".into(),
            _ => "SV_Position".into(),
        };
        let interpolation = match variable.name.as_str() {
            "gl_FragCoord" if has_depth_less => "noperspective centroid ",
            _ if variable.is_flat => "nointerpolation ",
            _ => "",
        };
        format!("{interpolation}{} : {semantic};", self.typed(&variable.name, &variable.ty))
    }

    fn stage_struct(&mut self, type_name: &str, variables: &[StageVariable], is_target: bool) {
        self.line("");
        self.line(&format!("struct {type_name} {{"));
        for variable in variables {
            self.line(&self.stage_variable(variable, is_target));
        }
        self.line("};");
        self.line(&format!("static {type_name} {};", type_name.to_lowercase()));
    }

    fn texture_call(&mut self, name: &str, arguments: &[Expression]) -> String {
        let map = self.expression(&arguments[0]);
        let rest = self.list(&arguments[1..]);
        let method = match name {
            "textureSize" if arguments[0].ty == Type::Texture(Texture::Array) => {
                return format!("{}({map})", self.state.helper("layer_size", LAYER_SIZE));
            }
            "textureSize" => return format!("{}({map})", self.state.helper("size", TEXTURE_SIZE)),
            "texelFetch" => return format!("{map}.Load(int3({rest}))"),
            "textureLod" => "SampleLevel",
            "textureGrad" => "SampleGrad",
            "textureGather" => "GatherRed",
            _ => "Sample",
        };
        format!("{map}.{method}({map}_sampler, {rest})")
    }

    /// Defines a per-component select for vectors of this type, and returns its name. HLSL 2018
    /// spells that `?:` and HLSL 2021 `select`, so a helper is the only form that suits both.
    fn select_helper(&mut self, ty: &Type) -> String {
        let vector = self.type_name(ty);
        let count = ty.count();
        let components: Vec<_> =
            "xyzw"[..count].chars().map(|c| format!("is_b.{c} ? b.{c} : a.{c}")).collect();
        let signature = format!("{vector} NAME({vector} a, {vector} b, bool{count} is_b) {{");
        let body = format!("return {vector}({});", components.join(", "));
        self.state.helper(&format!("pick{count}"), &[&signature, &body, "}"])
    }

    fn built_in(&mut self, name: &str, arguments: &[Expression], ty: &Type) -> String {
        if name.starts_with("tex") {
            return self.texture_call(name, arguments);
        }
        if is_saturation(name, arguments) {
            return format!("saturate({})", self.unparenthesized(&arguments[0]));
        }
        let function = match name {
            "mix" if arguments[2].ty.scalar() == Scalar::Bool => &self.select_helper(ty),
            "inverse" => &self.state.helper("inverse", INVERSE),
            "unpackUnorm4x8" => &self.state.helper("unpack_bytes", UNPACK_UNORM_4X8),
            "unpackSnorm2x16" => &self.state.helper("unpack_shorts", UNPACK_SNORM_2X16),
            "arrayLength" => &self.state.helper("count", ARRAY_LENGTH),
            "mix" => "lerp",
            "fract" => "frac",
            "inversesqrt" => "rsqrt",
            "atan" if arguments.len() == 2 => "atan2",
            "dFdx" => "ddx",
            "dFdy" => "ddy",
            // DXC's result is unsigned.
            "findMSB" => {
                return format!("{}(firstbithigh({}))", self.type_name(ty), self.list(arguments));
            }
            "floatBitsToUint" => "asuint",
            "uintBitsToFloat" => "asfloat",
            same => same,
        };
        format!("{function}({})", self.list(arguments))
    }

    /// What follows a variable's name in its declaration.
    fn initializer(&mut self, variable: &Variable) -> String {
        let Variable { ty, value, .. } = variable;
        match (value, ty) {
            (Some(Expression { form: Form::Construct(members), .. }), Type::Struct(_)) => {
                format!(" = {{ {} }}", self.list(members))
            }
            (Some(value), _) => format!(" = {}", self.unparenthesized(value)),
            // Direct3D's compiler rejects a copy of a struct that is only partly initialised.
            (None, Type::Struct(_)) => format!(" = ({})0", self.type_name(ty)),
            // Each zero is written out, since glslang 11 fills `(float3x2)0` from stray memory.
            (None, Type::Matrix { columns, rows }) => {
                format!(" = {}({})", self.type_name(ty), vec!["0"; columns * rows].join(", "))
            }
            (None, _) => String::new(),
        }
    }
}

impl<'a> Writer<'a> for Hlsl<'a> {
    const RESERVED: &'static str = "centroid compile ddx ddy dword export extern frac half inputs \
        lerp line linear matrix mul outputs pass point register rsqrt sample sampler saturate \
        shared static string technique texture triangle vector";

    fn state(&mut self) -> &mut State<'a> {
        &mut self.state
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
            // A library file keeps its include guard. A stage keeps only its includes.
            Item::Directive(text)
                if text.starts_with("#include") || !self.state.unit.is_stage() =>
            {
                self.line(&text.replace(".glsl", ".hlsl"))
            }
            Item::Constant(variable) | Item::Global(variable) => {
                let qualifiers =
                    if matches!(item, Item::Constant(_)) { "static const" } else { "static" };
                let declaration = self.declare(std::slice::from_ref(variable), false).concat();
                self.line(&format!("{qualifiers} {declaration};"));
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
            Item::Uniforms { binding, type_name, name, members } => {
                self.line(&format!("struct {type_name} {{"));
                self.uniform_members(members);
                self.line("};");
                self.line(&format!(
                    "cbuffer {type_name}Buffer : register(b{}) {{ {type_name} {name}; }};",
                    binding.set
                ));
            }
            Item::Storage(binding, name) => self.line(&format!(
                "StructuredBuffer<uint> {name} : register(t{});",
                self.registers.of(*binding)
            )),
            Item::Texture(binding, name, kind) => {
                let number = self.registers.of(*binding);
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
        let unit = self.state.unit;
        self.stage_struct("Inputs", &unit.inputs, false);
        self.stage_struct("Outputs", &unit.outputs, !unit.is_vertex_stage());
        self.line("");
        Ok(())
    }

    fn open_function(&mut self, function: &Function) {
        if function.name == "main" {
            if self.state.unit.has_early_fragment_tests {
                self.line("[earlydepthstencil]");
            }
            self.line("Outputs main(Inputs given) {");
            self.line("inputs = given;");
            return;
        }
        let mut parameters = Vec::new();
        for parameter in &function.parameters {
            let direction = if parameter.is_out { "out " } else { "" };
            parameters.push(format!("{direction}{}", self.typed(&parameter.name, &parameter.ty)));
            if matches!(parameter.ty, Type::Texture(_)) {
                parameters.push(format!("SamplerState {}_sampler", self.name(&parameter.name)));
            }
        }
        let result_and_name = self.typed(&function.name, &function.result);
        self.line(&format!("{result_and_name}({}) {{", parameters.join(", ")));
    }

    fn declare(&mut self, variables: &[Variable], is_precise: bool) -> Vec<String> {
        let qualifier = if is_precise { "precise " } else { "" };
        let mut lines = Vec::new();
        for variable in variables {
            let initializer = self.initializer(variable);
            let declaration = self.typed(&variable.name, &variable.ty);
            lines.push(format!("{qualifier}{declaration}{initializer}"));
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
        Ok(format!("{} {operator} {}", self.expression(target), self.unparenthesized(value)))
    }

    fn do_while(&mut self, body: &[Statement], condition: &Expression) -> Outcome<()> {
        self.line("do {");
        self.block(body)?;
        let condition = self.inline_expression(condition)?;
        self.line(&format!("}} while ({condition});"));
        Ok(())
    }

    fn special_expression(&mut self, value: &Expression) -> Option<String> {
        let type_name = self.type_name(&value.ty);
        Some(match (&value.form, &value.ty) {
            (Form::Binary(operator, operands), _) if is_matrix_product(operator, operands) => {
                let right = self.unparenthesized(&operands[1]);
                let left = self.unparenthesized(&operands[0]);
                format!("mul({right}, {left})")
            }
            (Form::BuiltIn(name, arguments), ty) => self.built_in(name, arguments, ty),
            // HLSL has no constructors for these, only initialisers.
            (Form::Construct(parts), Type::Struct(_) | Type::Array(..)) => {
                let name = self.state.temporary("made");
                let elements = self.list(parts);
                let declaration = format!("{} = {{ {elements} }};", self.typed(&name, &value.ty));
                self.state.before_statement.push(declaration);
                name
            }
            // `?:` cannot choose between structs.
            (Form::Ternary(parts), Type::Struct(_)) => {
                let [condition, if_true, if_false] =
                    parts.each_ref().map(|part| self.unparenthesized(part));
                let name = self.state.temporary("chosen");
                self.state.before_statement.extend([
                    format!("{type_name} {name} = {if_false};"),
                    format!("if ({condition}) {{ {name} = {if_true}; }}"),
                ]);
                name
            }
            (Form::Construct(parts), &Type::Matrix { columns, rows }) if parts.len() == 1 => {
                format!("{type_name}({})", self.matrix_arguments(columns, rows, &parts[0]))
            }
            (Form::Construct(parts), &Type::Vector(_, count @ 2..))
                if parts.len() == 1 && parts[0].ty.count() == 1 =>
            {
                let scalar = self.as_operand(&parts[0]);
                if scalar.len() <= MAX_REPEATED_CHARACTERS {
                    format!("{type_name}({})", vec![scalar; count].join(", "))
                } else {
                    format!("(({type_name}){scalar})")
                }
            }
            _ => return None,
        })
    }
}
