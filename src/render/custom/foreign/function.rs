//! Turns a fragment shader that a compiler has written into a GLSL function.
//!
//! The compilers write one top-level declaration per line, and indent everything else. So this
//! works on lines and words, and needs no parser.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::interface::{Interface, Unit, type_name};
use crate::shader::names;
use crate::shader::user::SourceLanguage::Glsl;

/// `index` keeps this function's helpers apart from those of the file's other functions.
pub fn from_shader(shader: &str, unit: &Unit, index: usize) -> Result<String, String> {
    let interface = unit.interface;
    let mut code = without_interface(shader, unit)?;

    let mut slots: Vec<_> = interface.input_slots().map(|slot| slot.declaration(Glsl)).collect();
    slots.extend(interface.output_slots().map(|slot| format!("out {}", slot.declaration(Glsl))));
    code = code.replace("void main()", &format!("void main({})", slots.join(", ")));
    code = with_texture_parameters(&code, interface);

    let prefix = format!("relievo{index}");
    code = with_prefix(&code, &prefix);
    code += &wrapper(interface, &format!("{prefix}main"));

    // A file's functions are all included in every stage that calls one of them.
    if names::called(&code).iter().any(|function| names::takes_derivatives(function)) {
        code = format!("#ifndef RELIEVO_NO_DERIVATIVES\n{code}#endif\n");
    }
    Ok(code)
}

/// Prefixes every name that the code declares at its top level.
fn with_prefix(code: &str, prefix: &str) -> String {
    let top_level = names::declared(code);
    let mut text = String::new();
    for piece in names::pieces(code) {
        let is_swizzle = text.ends_with('.') && piece.chars().all(|letter| "xyzw".contains(letter));
        if top_level.contains(piece) && !is_swizzle {
            text += prefix;
        }
        text += piece;
    }
    text
}

fn is_top_level(line: &str) -> bool {
    line.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
}

/// Drops the declarations of the inputs, outputs and textures, and gives the inputs and outputs
/// their slots' names.
fn without_interface(shader: &str, unit: &Unit) -> Result<String, String> {
    let textures = unit.textures();
    let mut slot_names = BTreeMap::new();
    let mut code = String::new();
    for line in shader.lines().filter(|line| !line.starts_with("#version")) {
        let tokens: Vec<_> = names::tokens(line).collect();
        let is_resource = tokens.contains(&"uniform") || tokens.contains(&"buffer");
        match tokens[..] {
            _ if !is_top_level(line) => code += &format!("{line}\n"),
            ["layout", "(", "location", "=", location, .., name, ";"] => {
                let location = location.parse().unwrap_or(usize::MAX);
                let slot = if tokens.contains(&"out") {
                    unit.interface.output_slots().nth(location)
                } else {
                    unit.interface.input_slots().nth(location)
                };
                slot_names.insert(name, slot.ok_or_else(|| missing_resource(name))?.name.clone());
            }
            _ if is_resource => {
                let declared = tokens.split(|&token| token == "{").next().unwrap_or_default();
                let name = declared.iter().rfind(|token| names::is_identifier(token));
                let name = name.copied().unwrap_or_default();
                if textures.iter().all(|texture| texture.name != name) {
                    return Err(missing_resource(name));
                }
            }
            _ => code += &format!("{line}\n"),
        }
    }
    Ok(names::replace_words(&code, |word| slot_names.get(word).cloned()))
}

fn missing_resource(name: &str) -> String {
    // The compilers gather HLSL's loose uniforms in a block of this name.
    let what = if name.starts_with("_Global") || name.starts_with("GlobalParams") {
        "a global variable that is not `static`, which makes it a uniform".into()
    } else {
        format!("the resource '{name}'")
    };
    format!(
        "it uses {what}, and the pipeline lacks that. Use --texture or --define, or name what you \
         need in the header's @call"
    )
}

/// The name of the function that this line starts to define, if it does.
fn defined_function(line: &str) -> Option<&str> {
    let (head, _) = line.split_once('(').filter(|_| is_top_level(line))?;
    head.split_whitespace().last().filter(|_| !head.contains('='))
}

/// In the shader the function's textures were globals, which any helper may use. So every function
/// gets them as its first parameters.
fn with_texture_parameters(code: &str, interface: &Interface) -> String {
    let parameters: Vec<_> =
        interface.textures().map(|texture| texture.declaration(Glsl)).collect();
    let arguments: Vec<_> = interface.textures().map(|texture| texture.name.clone()).collect();
    if arguments.is_empty() {
        return code.into();
    }
    let functions: BTreeSet<_> = code.lines().filter_map(defined_function).collect();
    let mut text = String::new();
    for line in code.lines() {
        let added = if defined_function(line).is_some() { &parameters } else { &arguments };
        let pieces: Vec<_> = names::pieces(line).collect();
        for (index, &piece) in pieces.iter().enumerate() {
            text += piece;
            let opens_list = piece == "(" && index > 0 && functions.contains(pieces[index - 1]);
            if opens_list {
                text += &added.join(", ");
                text += if pieces.get(index + 1) == Some(&")") { "" } else { ", " };
            }
        }
        text.push('\n');
    }
    text
}

/// A function with the user's name and types, which calls what was the shader's `main`.
fn wrapper(interface: &Interface, main: &str) -> String {
    let Interface { function, inputs, outputs, result } = interface;
    let mut parameters: Vec<_> =
        inputs.iter().map(|input| input.variable.declaration(Glsl)).collect();
    parameters
        .extend(outputs.iter().map(|output| format!("out {}", output.variable.declaration(Glsl))));
    let result_type =
        result.as_ref().map_or("void".into(), |result| type_name(result.variable.ty, Glsl));
    let mut text = format!("{result_type} {function}({}) {{\n", parameters.join(", "));

    let mut arguments: Vec<_> = interface.textures().map(|texture| texture.name.clone()).collect();
    arguments.extend(inputs.iter().flat_map(|input| input.split(Glsl)));
    for slot in interface.output_slots() {
        let _ = writeln!(text, "    {};", slot.declaration(Glsl));
        arguments.push(slot.name.clone());
    }
    let _ = writeln!(text, "    {main}({});", arguments.join(", "));
    for output in outputs {
        let _ = writeln!(text, "    {} = {};", output.variable.name, output.joined(Glsl));
    }
    if let Some(result) = result {
        let _ = writeln!(text, "    return {};", result.joined(Glsl));
    }
    text + "}\n"
}
