//! A material that works in an engine as it is exported, with the engine's own lights and shadows.
//!
//! `support` says which modes can be exported, `material` gathers what every engine needs, and
//! `godot` and `threejs` write that in their own files.

mod godot;
mod material;
mod support;
mod threejs;

use super::kit::Subject;
use super::sources::File;
use crate::error::Result;
use crate::mode::choices;
use material::EngineMaterial;
pub use support::{check, warnings};

choices! {
    /// An engine for which a whole material can be exported.
    pub Engine {
        Godot "godot" "A shader, a material, textures and a scene for Godot 4",
        ThreeJs "threejs" "A module that returns a lit material, its textures, and a page",
    }
}

/// `is_gltf` says that the material is that of a glTF model. The mode must have passed [`check`].
pub fn files(engine: Engine, subject: &Subject, is_gltf: bool, command: &str) -> Result<Vec<File>> {
    let material = EngineMaterial::new(engine, subject)?;
    match engine {
        Engine::Godot => godot::files(&material, command),
        Engine::ThreeJs => threejs::files(&material, is_gltf, command),
    }
}

/// Replaces each `{{name}}` of a template. The values are not searched for further names.
fn fill(template: &str, values: &[(&str, &str)]) -> String {
    let mut parts = template.split("{{");
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (name, rest) = part.split_once("}}").expect("the template closes its names");
        let (_, value) = values.iter().find(|(known, _)| *known == name).expect(name);
        text += value;
        text += rest;
    }
    text
}
