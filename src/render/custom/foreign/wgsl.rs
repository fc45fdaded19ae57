//! Has naga write WGSL as GLSL.

use std::error::Error;
use std::fmt::Write;

use naga::back::{PipelineConstants, glsl, pipeline_constants};
use naga::compact::{self, KeepUnused};
use naga::proc::BoundsCheckPolicies;
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{Module, ShaderStage, Span};

use super::interface::{CALL_FILE, ENTRY_POINT, Unit, type_name};
use super::preprocess::{self, Origin, Preprocessed};
use crate::render::tools::Compiled;
use crate::shader::names;
use crate::shader::program::Macro;
use crate::shader::user::SourceLanguage::Wgsl;

/// The bind group of the textures that relievo declares. WebGPU has four, so no engine uses it.
const GROUP: u32 = 9;

/// A fragment shader whose textures have the names that they have in the source.
pub fn to_glsl(unit: &Unit) -> Compiled<String> {
    let mut source = preprocess::run(&unit.file.marked_text, unit.macros)?;
    let overrides = apply_macros(&mut source)?;
    source.text += &declare_textures(unit, &source.text);
    source.text += &entry_point(unit);

    let mut module = naga::front::wgsl::parse_str(&source.text).map_err(|error| {
        let notes: String = error.notes().map(|note| format!("\n{note}")).collect();
        let labels: Vec<_> = error.labels().collect();
        describe(&source, &format!("{}{notes}", error.message()), &labels)
    })?;
    validate(&module, &source)?;
    module.entry_points.retain(|entry_point| entry_point.name == ENTRY_POINT);
    compact::compact(&mut module, KeepUnused::No);
    let info = validate(&module, &source)?;

    let mut constants = PipelineConstants::default();
    for (_, declared) in module.overrides.iter() {
        let name = declared.name.clone().unwrap_or_default();
        if let Some(&value) = overrides.get(&name) {
            constants.insert(declared.id.map_or(name, |id| id.to_string()), value);
        }
    }
    let (module, info) = pipeline_constants::process_overrides(&module, &info, None, &constants)
        .map_err(|error| with_causes(&error))?;
    write_glsl(&module, &info).map_err(|error| with_causes(&error))
}

/// A macro that the code uses becomes a constant, unless the code declares an `override` of its
/// name. The values of those are returned.
fn apply_macros(source: &mut Preprocessed) -> Compiled<PipelineConstants> {
    let tokens: Vec<_> = names::tokens(&source.text).collect();
    let has_words = |words: [&str; 2]| tokens.windows(2).any(|pair| pair == words);
    if has_words(["enable", "f16"]) {
        return Err("error: f16 is not supported in WGSL; use f32, or GLSL's float16_t".into());
    }

    let globals = names::globals(&source.text);
    let mut overrides = PipelineConstants::default();
    let mut constants = String::new();
    for Macro { name, value } in &source.macros {
        if has_words(["override", name]) {
            let number = value.parse().or(value.parse::<bool>().map(f64::from));
            let number = number.map_err(|_| format!("error: override {name} needs a number"))?;
            overrides.insert(name.clone(), number);
        } else if globals.contains(&**name) && has_words(["const", name]) {
            return Err(format!("error: {name} is a const; declare it with `override` to set it"));
        } else if tokens.contains(&&**name) {
            let _ = writeln!(constants, "const {name} = {value};");
        }
    }
    source.text += &constants;
    Ok(overrides)
}

/// Declares each texture and its sampler, unless `code` does.
fn declare_textures(unit: &Unit, code: &str) -> String {
    let declared = names::globals(code);
    let mut resources = Vec::new();
    for texture in unit.textures() {
        resources.push((format!("{}_sampler", texture.name), "sampler".into()));
        resources.push((texture.name, type_name(texture.ty, Wgsl)));
    }
    let mut text = String::new();
    for (binding, (name, ty)) in resources.iter().enumerate() {
        if !declared.contains(&**name) {
            let _ = writeln!(text, "@group({GROUP}) @binding({binding}) var {name}: {ty};");
        }
    }
    text
}

fn entry_point(Unit { interface, .. }: &Unit) -> String {
    let mut text = String::from("struct RelievoOutputs {\n");
    for (slot, location) in interface.output_slots().zip(0..) {
        let _ =
            writeln!(text, "@location({location}) {}: {},", slot.name, type_name(slot.ty, Wgsl));
    }
    let _ = writeln!(text, "}}\n@fragment fn {ENTRY_POINT}(");
    for (slot, location) in interface.input_slots().zip(0..) {
        let ty = type_name(slot.ty, Wgsl);
        let _ = writeln!(text, "@location({location}) @interpolate(flat) {}: {ty},", slot.name);
    }
    text += ") -> RelievoOutputs {\n";

    let mut arguments: Vec<_> = interface.inputs.iter().map(|input| input.joined(Wgsl)).collect();
    for output in &interface.outputs {
        let name = &output.variable.name;
        let _ = writeln!(text, "var {name}: {};", type_name(output.variable.ty, Wgsl));
        arguments.push(format!("&{name}"));
    }
    if let Some(result) = &interface.result {
        let _ = write!(
            text,
            "let {}: {} = ",
            result.variable.name,
            type_name(result.variable.ty, Wgsl)
        );
    }
    let _ = writeln!(text, "{}({});", interface.function, arguments.join(", "));
    let returned: Vec<_> = interface.returned().flat_map(|value| value.split(Wgsl)).collect();
    text + &format!("return RelievoOutputs({});\n}}\n", returned.join(", "))
}

fn validate(module: &Module, source: &Preprocessed) -> Compiled<ModuleInfo> {
    Validator::new(ValidationFlags::all(), Capabilities::all()).validate(module).map_err(|error| {
        // The last span is the narrowest.
        let mut labels: Vec<_> = error.spans().map(|(span, label)| (*span, &**label)).collect();
        labels.reverse();
        describe(source, &with_causes(error.as_inner()), &labels[..labels.len().min(1)])
    })
}

fn write_glsl(module: &Module, info: &ModuleInfo) -> Result<String, glsl::Error> {
    let options = glsl::Options { version: glsl::Version::Desktop(450), ..Default::default() };
    let pipeline = glsl::PipelineOptions {
        shader_stage: ShaderStage::Fragment,
        entry_point: ENTRY_POINT.into(),
        multiview: None,
    };
    let mut text = String::new();
    let unchecked = BoundsCheckPolicies::default();
    let reflection =
        glsl::Writer::new(&mut text, module, info, &options, &pipeline, unchecked)?.write()?;
    Ok(names::replace_words(&text, |word| {
        let texture = reflection.texture_mapping.get(word).map(|mapping| mapping.texture);
        let block = reflection.uniforms.iter().find(|(_, name)| *name == word);
        module.global_variables[texture.or(block.map(|(global, _)| *global))?].name.clone()
    }))
}

/// A message in the usual form, `FILE:LINE: error: ...`, with a line for each label.
fn describe(source: &Preprocessed, message: &str, labels: &[(Span, &str)]) -> String {
    let place = |span: &Span| {
        let line = span.location(&source.text).line_number as usize;
        match source.origins.get(line.saturating_sub(1)) {
            Some(Origin { file, line }) => format!("{file}:{line}"),
            None => CALL_FILE.into(),
        }
    };
    let Some((first, _)) = labels.first() else { return format!("error: {message}") };
    let mut text = format!("{}: error: {message}", place(first));
    for (span, label) in labels.iter().skip(1).filter(|(_, label)| !label.is_empty()) {
        let _ = write!(text, "\n{}: note: {label}", place(span));
    }
    text
}

fn with_causes(error: &dyn Error) -> String {
    match error.source() {
        Some(cause) => format!("{error}: {}", with_causes(cause)),
        None => error.to_string(),
    }
}
