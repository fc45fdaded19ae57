//! A function's values as the textures, inputs and outputs of a fragment shader.

use super::signature::Signature;
use crate::shader::program::{Macro, UserSampler};
use crate::shader::user::{SourceLanguage as Language, UserFile};
use crate::shader::value_type::ValueType as Type;

pub const ENTRY_POINT: &str = "relievo_main";
/// What compilers' messages call the code that relievo adds to the user's.
pub const CALL_FILE: &str = "relievo's call";

/// One function of a user's file, with everything that is needed to compile it.
pub struct Unit<'a> {
    pub file: &'a UserFile,
    pub samplers: &'a [UserSampler],
    pub macros: &'a [Macro],
    pub interface: &'a Interface,
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
}

/// A parameter or a result.
pub struct Value {
    pub variable: Variable,
    /// The shader's inputs or outputs that carry it. A texture has none.
    pub slots: Vec<Variable>,
}

pub struct Interface {
    pub function: String,
    pub inputs: Vec<Value>,
    /// The `out` parameters.
    pub outputs: Vec<Value>,
    pub result: Option<Value>,
}

pub fn type_name(ty: Type, language: Language) -> String {
    match (language, ty) {
        (_, Type::Bool) => "bool".into(),
        (Language::Wgsl, Type::Int) => "i32".into(),
        (Language::Wgsl, Type::Uint) => "u32".into(),
        (Language::Wgsl, Type::Float) => "f32".into(),
        (Language::Wgsl, Type::Vector(count)) => format!("vec{count}f"),
        (Language::Wgsl, Type::Matrix { columns, rows }) => format!("mat{columns}x{rows}f"),
        (Language::Wgsl, Type::Texture) => "texture_2d<f32>".into(),
        (Language::Wgsl, Type::TextureArray) => "texture_2d_array<f32>".into(),
        (_, Type::Int) => "int".into(),
        (_, Type::Uint) => "uint".into(),
        (_, Type::Float) => "float".into(),
        (Language::Glsl, Type::Vector(count)) => format!("vec{count}"),
        (Language::Glsl, Type::Matrix { columns, rows }) => format!("mat{columns}x{rows}"),
        (Language::Glsl, Type::Texture) => "sampler2D".into(),
        (Language::Glsl, Type::TextureArray) => "sampler2DArray".into(),
        (_, Type::Vector(count)) => format!("float{count}"),
        // As in the exported library, a GLSL matrix's columns are an HLSL matrix's rows.
        (_, Type::Matrix { columns, rows }) => format!("float{columns}x{rows}"),
        (_, Type::Texture) => "Texture2D".into(),
        (_, Type::TextureArray) => "Texture2DArray".into(),
    }
}

impl Variable {
    /// Its type and then its name, as GLSL and HLSL declare it.
    pub fn declaration(&self, language: Language) -> String {
        format!("{} {}", type_name(self.ty, language), self.name)
    }
}

impl Value {
    /// An input or an output can be neither a matrix nor a bool, so those take other types.
    fn new(name: String, ty: Type) -> Self {
        let slot_types = match ty {
            Type::Texture | Type::TextureArray => Vec::new(),
            Type::Matrix { columns, rows } => vec![Type::Vector(rows); columns],
            Type::Bool => vec![Type::Float],
            other => vec![other],
        };
        let slot = |(ty, index)| Variable { name: format!("{name}_slot{index}"), ty };
        let slots = slot_types.into_iter().zip(0..).map(slot).collect();
        Self { variable: Variable { name, ty }, slots }
    }

    pub fn is_texture(&self) -> bool {
        self.slots.is_empty()
    }

    /// An expression for each slot, from the variable.
    pub fn split(&self, language: Language) -> Vec<String> {
        let name = &self.variable.name;
        let of_slot = |index| match self.variable.ty {
            Type::Matrix { .. } => format!("{name}[{index}]"),
            Type::Bool => format!("{}({name})", type_name(Type::Float, language)),
            _ => name.clone(),
        };
        (0..self.slots.len()).map(of_slot).collect()
    }

    /// An expression for the value, from its slots. A texture is followed by its sampler.
    pub fn joined(&self, language: Language) -> String {
        let Variable { name, ty } = &self.variable;
        let slots: Vec<_> = self.slots.iter().map(|slot| slot.name.as_str()).collect();
        match ty {
            Type::Texture | Type::TextureArray => format!("{name}, {name}_sampler"),
            Type::Matrix { .. } | Type::Bool => {
                format!("{}({})", type_name(*ty, language), slots.join(", "))
            }
            _ => slots.concat(),
        }
    }
}

impl Interface {
    pub fn new(signature: Signature) -> Self {
        let values = |types: Vec<Type>, stem: &str| {
            let value = |(ty, index)| Value::new(format!("relievo_{stem}{index}"), ty);
            types.into_iter().zip(0..).map(value).collect()
        };
        Self {
            function: signature.function,
            inputs: values(signature.inputs, "input"),
            outputs: values(signature.outputs, "output"),
            result: signature.result.map(|ty| Value::new("relievo_result".into(), ty)),
        }
    }

    /// The textures among the parameters.
    pub fn textures(&self) -> impl Iterator<Item = &Variable> {
        self.inputs.iter().filter(|value| value.is_texture()).map(|value| &value.variable)
    }

    /// Everything that the function gives back.
    pub fn returned(&self) -> impl Iterator<Item = &Value> {
        self.outputs.iter().chain(&self.result)
    }

    /// The shader's inputs, in the order of their locations.
    pub fn input_slots(&self) -> impl Iterator<Item = &Variable> {
        self.inputs.iter().flat_map(|value| &value.slots)
    }

    /// The shader's outputs, in the order of their locations.
    pub fn output_slots(&self) -> impl Iterator<Item = &Variable> {
        self.returned().flat_map(|value| &value.slots)
    }
}

impl Unit<'_> {
    /// The function's textures, and those of `--texture`.
    pub fn textures(&self) -> Vec<Variable> {
        let mut textures: Vec<_> = self.interface.textures().cloned().collect();
        for sampler in self.samplers {
            textures.push(Variable { name: sampler.name.clone(), ty: Type::Texture });
        }
        textures
    }

    /// The function's parameter and result types, for an error message.
    pub fn expected_signature(&self) -> String {
        let Interface { function, inputs, outputs, result } = self.interface;
        let language = self.file.language;
        let is_wgsl = language == Language::Wgsl;
        let name_of = |value: &Value| type_name(value.variable.ty, language);
        let mut types = Vec::new();
        for input in inputs {
            types.push(name_of(input));
            if input.is_texture() {
                types.push(if is_wgsl { "sampler" } else { "SamplerState" }.into());
            }
        }
        for ty in outputs.iter().map(name_of) {
            types.push(if is_wgsl { format!("ptr<function, {ty}>") } else { format!("out {ty}") });
        }
        let returns = result.as_ref().map_or("nothing".into(), name_of);
        format!("{function}({}), which returns {returns}", types.join(", "))
    }
}
