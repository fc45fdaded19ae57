//! Compiles HLSL or Slang to SPIR-V, and has SPIRV-Cross write that as GLSL.

use std::ffi::OsString;
use std::fmt::Write;
use std::path;

use super::interface::{CALL_FILE, ENTRY_POINT, Unit, Variable};
use crate::error::{Error, InFile, Result};
use crate::render::spirv::Module;
use crate::render::tools::{Compiled, Tool, Workspace};
use crate::shader::names;
use crate::shader::program::Macro;
use crate::shader::user::SourceLanguage::{Hlsl, Slang};

const SOURCE_FILE: &str = "source";
const SPIRV_FILE: &str = "out.spv";
/// SPIRV-Cross names a combined image sampler by this, the texture's name and the sampler's name.
const COMBINED_PREFIX: &str = "SPIRV_Cross_Combined";

/// A fragment shader whose textures have the names that they have in the source.
pub fn to_glsl(unit: &Unit) -> Result<Compiled<String>> {
    let workspace = Workspace::new()?;
    workspace.write(SOURCE_FILE, source(unit))?;
    let compiled = if unit.file.language == Slang {
        run_slangc(&workspace, unit)?
    } else {
        compile_hlsl(&workspace, unit)?
    };
    if compiled.is_err() {
        return Ok(compiled);
    }
    let glsl = workspace.run(Tool::SpirvCross, &["--version", "450", "--no-es", SPIRV_FILE])?;
    Ok(glsl.map(|glsl| with_source_names(&glsl, unit)))
}

/// glslc's HLSL front end is incomplete, so slangc gets what it rejects.
fn compile_hlsl(workspace: &Workspace, unit: &Unit) -> Result<Compiled<String>> {
    let entry_point = format!("-fentry-point={ENTRY_POINT}");
    let options = ["-x", "hlsl", "-fshader-stage=fragment", "-fauto-bind-uniforms", &entry_point];
    let Err(messages) = workspace.run(Tool::Glslc, &arguments(unit, &options))? else {
        let module = Module::parse(&workspace.read(SPIRV_FILE)?)?;
        workspace.write(SPIRV_FILE, module.with_truncating_remainders().bytes())?;
        return Ok(Ok(String::new()));
    };
    match run_slangc(workspace, unit) {
        Ok(compiled) => Ok(compiled.map_err(|more| format!("{messages}slangc says:\n{more}"))),
        Err(Error::Unsupported(cause)) => {
            Ok(Err(format!("{messages}If this is valid HLSL, slangc may accept it, but {cause}")))
        }
        Err(error) => Err(error),
    }
}

fn run_slangc(workspace: &Workspace, unit: &Unit) -> Result<Compiled<String>> {
    let path = &unit.file.path;
    let import_folder = path::absolute(path).in_file(path)?.with_file_name("");
    let options = ["-lang", "slang", "-target", "spirv", "-profile", "spirv_1_3", "-O0"];
    let mut arguments = arguments(unit, &options);
    arguments.extend(["-entry", ENTRY_POINT, "-stage", "fragment", "-I"].map(OsString::from));
    arguments.push(import_folder.into());
    workspace.run(Tool::Slangc, &arguments)
}

/// A compiler's own options, and those that both take. Macros are given here, so that they reach
/// imported modules too.
fn arguments(unit: &Unit, options: &[&str]) -> Vec<OsString> {
    let files = [SOURCE_FILE, "-o", SPIRV_FILE];
    let mut arguments: Vec<_> = options.iter().chain(&files).map(OsString::from).collect();
    for Macro { name, value } in unit.macros {
        arguments.push(format!("-D{name}={value}").into());
    }
    arguments
}

/// The textures, the user's code and an entry point that calls its function.
fn source(unit: &Unit) -> String {
    let code = names::without_comments(&unit.file.text);
    let declared = names::globals(&code);
    let mut text = String::new();
    for texture in unit.textures() {
        if !declared.contains(&*texture.name) {
            let _ = writeln!(text, "{};", texture.declaration(Hlsl));
        }
        let sampler = format!("{}_sampler", texture.name);
        if !declared.contains(&*sampler) {
            let _ = writeln!(text, "SamplerState {sampler};");
        }
    }
    text += &unit.file.marked_text;
    let _ = writeln!(text, "#line 1 \"{CALL_FILE}\"");
    text + &entry_point(unit)
}

fn entry_point(Unit { interface, .. }: &Unit) -> String {
    let parameter = |qualifier: &str, semantic: &str, (slot, location): (&Variable, usize)| {
        let declaration = slot.declaration(Hlsl);
        format!("[[vk::location({location})]] {qualifier} {declaration} : {semantic}{location}")
    };
    let inputs = interface.input_slots().zip(0..);
    let outputs = interface.output_slots().zip(0..);
    let mut parameters: Vec<_> =
        inputs.map(|slot| parameter("nointerpolation", "TEXCOORD", slot)).collect();
    parameters.extend(outputs.map(|slot| parameter("out", "SV_Target", slot)));

    let mut text = format!("void {ENTRY_POINT}({}) {{\n", parameters.join(", "));
    let mut arguments: Vec<_> = interface.inputs.iter().map(|input| input.joined(Hlsl)).collect();
    for output in &interface.outputs {
        let _ = writeln!(text, "{};", output.variable.declaration(Hlsl));
        arguments.push(output.variable.name.clone());
    }
    if let Some(result) = &interface.result {
        let _ = write!(text, "{} = ", result.variable.declaration(Hlsl));
    }
    let _ = writeln!(text, "{}({});", interface.function, arguments.join(", "));
    for value in interface.returned() {
        for (slot, expression) in value.slots.iter().zip(value.split(Hlsl)) {
            let _ = writeln!(text, "{} = {expression};", slot.name);
        }
    }
    text + "}\n"
}

/// Names each global combined image sampler after its texture, whichever sampler it was used with.
fn with_source_names(glsl: &str, unit: &Unit) -> String {
    let uniforms: String = glsl.lines().filter(|line| line.starts_with("uniform ")).collect();
    let globals = names::used(&uniforms);
    let textures = unit.textures();
    names::replace_words(glsl, |word| {
        let both_names = word.strip_prefix(COMBINED_PREFIX).filter(|_| globals.contains(word))?;
        let known = textures.iter().map(|texture| &texture.name).chain(&unit.file.names.used);
        let starts = known.filter(|name| both_names.starts_with(*name));
        Some(starts.max_by_key(|name| name.len()).map_or(both_names, |name| name).to_owned())
    })
}
