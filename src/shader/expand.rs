//! Expands a template for one stage of a program, by supplying the facts that its conditions test
//! and the text of its placeholders.

use super::calls::Calls;
use super::condition::Fact;
use super::constants::{Constants, Entry};
use super::header::{Hook, Varyings};
use super::interface;
use super::program::{Dialect, Program, Stage};
use super::template::{FindTemplate, Line, Scope};
use crate::limits;

/// In the result, every name from a user's file has its [`prefix`](super::isolate::prefix).
pub fn for_stage(
    template: &str,
    stage: Stage,
    program: &Program,
    find_template: FindTemplate,
    is_in_library: &dyn Fn(&str) -> bool,
) -> Result<Vec<Line>, String> {
    let calls = Calls { program, stage, is_in_library };
    let provide = |name: &str| match name {
        "bindings" => Ok(interface::declarations(program.dialect)),
        "lights" => Ok(light_array_length(program)),
        _ => match name.split_once(' ') {
            Some((kind, location)) => qualifiers(stage, program.dialect, kind, location),
            None => calls.provide(name),
        },
    };
    Scope { facts: &facts(stage, program), find_template, provide: &provide }.expand(template)
}

fn facts(stage: Stage, program: &Program) -> Vec<Fact> {
    let frame = program.frame.technique;
    let always_decided = [
        Entry::new("HAS_GRADIENTS", frame.hook(Hook::Gradients).is_some()),
        Entry::new("TAKES_EDGES", frame.calls().any(|call| call.takes("edges"))),
        Entry::new("HALF", program.is_half(stage)),
        Entry::new("VISIBILITY", stage.is_visibility()),
        Entry::new("PULLS", stage.pulls()),
        Entry::new("ATTRIBUTES", frame.attributes),
        Entry::new("VARYINGS", frame.varyings),
        Entry::new("HAS_PROJECTED_CALL", frame.projected_call.is_some()),
        Entry::new("CUSTOM_SHADING", program.shading.is_some()),
        Entry::new("TRACED", stage.is_traced()),
        Entry::new("SHELL", stage.is_shell()),
        Entry::new("DEPTH", stage.depth()),
    ];
    let mut facts = Vec::from(always_decided.map(|entry| Fact { entry, is_decided: true }));
    for entry in program.constants.unwrap_or(&Constants::default()).entries() {
        // Triplanar and biplanar mapping are drawn with the tangent frame that has only a normal.
        // The other frames keep the default, UV mapping, and need no code for a projection.
        let is_uv_mapping = entry.name == "PROJECTION" && frame.varyings != Varyings::Normal;
        facts.push(Fact { entry, is_decided: program.constants.is_some() || is_uv_mapping });
    }
    facts
}

/// The length of the varying that has one vector per light. It is never a specialization
/// constant, since MoltenVK would size the varying by the constant's default value.
fn light_array_length(program: &Program) -> String {
    match program.constants {
        Some(_) => "LIGHT_COUNT".into(),
        None => limits::LIGHTS.to_string(),
    }
}

/// The qualifiers of an attribute or a varying. With vertex pulling, both are plain variables.
fn qualifiers(
    stage: Stage,
    dialect: Dialect,
    kind: &str,
    location: &str,
) -> Result<String, String> {
    let direction = if stage.is_fragment() { "in" } else { "out" };
    match kind {
        "attribute" | "varying" | "flat" if stage.pulls() => Ok(String::new()),
        "attribute" => Ok(format!("layout(location = {location}) in")),
        "varying" if dialect != Dialect::Vulkan => Ok(direction.into()),
        "flat" if dialect != Dialect::Vulkan => Ok(format!("flat {direction}")),
        "varying" => Ok(format!("layout(location = {location}) {direction}")),
        "flat" => Ok(format!("layout(location = {location}) flat {direction}")),
        _ => Err(format!("'{kind}' is not provided")),
    }
}
