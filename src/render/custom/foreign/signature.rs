//! The types of the functions that a technique's header names.

use crate::mode::Choice;
use crate::shader::arguments;
use crate::shader::header::{Attributes, Call, Hook, Kind, Technique, Varyings};
use crate::shader::program::{Stage, UserSampler};
use crate::shader::user::UserFile;
use crate::shader::value_type::ValueType as Type;

const MAT3: Type = Type::Matrix { columns: 3, rows: 3 };

#[derive(PartialEq)]
pub struct Signature {
    pub function: String,
    pub inputs: Vec<Type>,
    /// The `out` parameters, which follow the inputs.
    pub outputs: Vec<Type>,
    pub result: Option<Type>,
}

/// A function that the file never mentions is left out, since it must be one of the library's.
pub fn all(file: &UserFile, samplers: &[UserSampler]) -> Vec<Signature> {
    let technique = &file.technique;
    let result = if technique.kind == Kind::Parallax { Type::VEC2 } else { Type::VEC3 };
    let of_calls = technique.calls().map(|call| Signature {
        function: call.function.clone(),
        inputs: argument_types(technique, call, samplers),
        outputs: Vec::new(),
        result: Some(result),
    });
    let of_hooks = Hook::ALL.iter().filter_map(|&hook| of_hook(technique, hook, samplers));

    let mut signatures = Vec::new();
    for signature in of_calls.chain(of_hooks) {
        if file.names.used.contains(&signature.function) && !signatures.contains(&signature) {
            signatures.push(signature);
        }
    }
    signatures
}

fn argument_types(technique: &Technique, call: &Call, samplers: &[UserSampler]) -> Vec<Type> {
    let built_ins = arguments::of(technique, call, Stage::PLAIN_FRAGMENT);
    let type_of = |name: &String| {
        let built_in = built_ins.iter().find(|argument| argument.name == name);
        let sampler = samplers.iter().find(|sampler| sampler.name == *name);
        built_in.map(|argument| argument.ty).or(sampler.map(|_| Type::Texture))
    };
    call.arguments.iter().filter_map(type_of).collect()
}

/// These follow the hooks' calls in `shaders/stages`.
fn of_hook(technique: &Technique, hook: Hook, samplers: &[UserSampler]) -> Option<Signature> {
    let function = technique.hook(hook)?;
    let returning = |result, inputs: &[Type]| Signature {
        function: function.into(),
        inputs: inputs.into(),
        outputs: Vec::new(),
        result: Some(result),
    };
    let has_basis = matches!(technique.varyings, Varyings::Basis | Varyings::FlatBasis);
    Some(match hook {
        Hook::Hit => returning(Type::VEC3, &argument_types(technique, &technique.call, samplers)),
        Hook::Axes if has_basis => returning(MAT3, &[Type::VEC3; 3]),
        Hook::Axes => returning(MAT3, &[Type::VEC3, Type::VEC4]),
        Hook::Solve if has_basis => returning(MAT3, &[Type::MAT2X3, Type::VEC3]),
        Hook::Solve => returning(Type::VEC4, &[Type::MAT2X3, Type::VEC3, Type::VEC3]),
        Hook::ToTangent => returning(Type::VEC3, &[Type::VEC3, Type::VEC3, Type::VEC4]),
        Hook::Gradients => {
            let inputs = [[Type::VEC3; 3].as_slice(), &[Type::VEC2; 3], &[Type::Float]].concat();
            Signature { outputs: vec![Type::Float, Type::Bool], ..returning(Type::MAT2X3, &inputs) }
        }
        Hook::Unpack => {
            let is_packed = technique.attributes == Attributes::Packed;
            Signature {
                function: function.into(),
                inputs: vec![if is_packed { Type::Uint } else { Type::VEC4 }],
                outputs: vec![Type::VEC3, Type::VEC4],
                result: None,
            }
        }
    })
}
