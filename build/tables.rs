//! Writes the Rust types that have one variant or field for each row of `src/tables`.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use crate::Result;
use crate::tables::maps::MAPS;
use crate::tables::parameters::{ParameterValue, SURFACE_PARAMETERS};
use crate::tables::uniforms::{FRAME_UNIFORMS, MATERIAL_UNIFORMS, MaterialMember};

pub fn write(out: &Path) -> Result<()> {
    fs::write(out.join("map_kind.rs"), map_kind()?)?;
    fs::write(out.join("surface.rs"), surface()?)?;

    let frame_names: Vec<_> = FRAME_UNIFORMS.iter().map(|row| row.name).collect();
    let mut material_names = Vec::new();
    for member in MATERIAL_UNIFORMS {
        if let MaterialMember::Computed(row) = member {
            material_names.push(row.name);
        }
    }
    let frame = uniform_enum("FrameUniform", &frame_names)?;
    let material = uniform_enum("MaterialUniform", &material_names)?;
    Ok(fs::write(out.join("uniforms.rs"), frame + &material)?)
}

/// From `fast-cone` or `fast_cone` to `FastCone`.
pub fn camel_case(name: &str) -> String {
    let capitalized = |word: &str| word[..1].to_uppercase() + &word[1..];
    name.split(['-', '_']).map(capitalized).collect()
}

fn map_kind() -> Result<String> {
    let mut variants = String::new();
    let mut values = String::new();
    let mut rows = String::new();
    for (index, row) in MAPS.iter().enumerate() {
        let variant = camel_case(row.name);
        let with = |payload: &str| match row.has_encoding {
            true => format!("{variant}({payload})"),
            false => variant.clone(),
        };
        writeln!(variants, "/// {}\n{},", row.doc, with("Normals"))?;
        writeln!(values, "Self::{},", with("encoding"))?;
        writeln!(rows, "Self::{} => &MAPS[{index}],", with("_"))?;
    }
    Ok(format!(
        "/// A map that a material's shaders can sample. `docs/formats.md` describes each.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum MapKind {{ {variants} }}

        impl MapKind {{
            fn all(encoding: Normals) -> [Self; {count}] {{ [{values}] }}
            pub(crate) fn row(self) -> &'static MapRow {{ match self {{ {rows} }} }}
        }}",
        count = MAPS.len()
    ))
}

fn surface() -> Result<String> {
    let mut fields = String::new();
    let mut defaults = String::new();
    let mut references = String::new();
    for row in SURFACE_PARAMETERS {
        let (rust_type, default) = match row.value {
            ParameterValue::Float(default) => ("f32", format!("{default:?}")),
            ParameterValue::PerMaterial => ("Option<f32>", "None".to_owned()),
            ParameterValue::Count(default) => ("u32", default.to_string()),
            ParameterValue::Pair(default) => ("Vec2", format!("Vec2::splat({default:?})")),
        };
        writeln!(fields, "/// {}\npub {}: {rust_type},", row.doc, row.name)?;
        writeln!(defaults, "{}: {default},", row.name)?;
        writeln!(references, "&mut self.{},", row.name)?;
    }
    Ok(format!(
        "/// Parameters that apply to every material of a scene.
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct Surface {{ {fields} }}

        impl Default for Surface {{
            fn default() -> Self {{ Self {{ {defaults} }} }}
        }}

        impl Surface {{
            pub(super) fn fields(&mut self) -> [&mut dyn Number; {count}] {{ [{references}] }}
        }}",
        count = SURFACE_PARAMETERS.len()
    ))
}

fn uniform_enum(type_name: &str, names: &[&str]) -> Result<String> {
    let mut variants = String::new();
    let mut entries = String::new();
    for name in names {
        writeln!(variants, "{},", camel_case(name))?;
        writeln!(entries, "({name:?}, Self::{}),", camel_case(name))?;
    }
    Ok(format!(
        "#[derive(Clone, Copy)]
        enum {type_name} {{ {variants} }}

        impl {type_name} {{
            const BY_NAME: &[(&str, Self)] = &[{entries}];
        }}\n"
    ))
}
