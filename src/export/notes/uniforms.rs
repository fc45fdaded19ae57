//! The "Uniforms" and "Constants" sections: the values that the shaders read.

use std::fmt::Write;

use glam::{Vec2, Vec4};

use crate::export::kit::{Kit, Subject};
use crate::export::options::{Conventions, Difference, Language};
use crate::render::uniforms::{MaterialInputs, Value};
use crate::shader::interface::{FRAME, MATERIAL};

pub fn section(kit: &Kit) -> String {
    let Subject { variant, material, surface, options, .. } = &kit.subject;
    let conventions = options.conventions.unwrap_or_default();
    let matrix_order = match options.language {
        Language::Hlsl => "row by row, for `mul(vector, matrix)`",
        _ => "column by column",
    };
    let mut text = format!(
        "\n## Uniforms\n\n\
         The members that these shaders read. Offsets are in bytes, and a matrix is stored \
         {matrix_order}.\n\n\
         | Member | Offset | Value |\n|---|---|---|\n",
    );
    let mut values = Vec::new();
    for (name, value) in (MaterialInputs { material, surface, variant }).values() {
        values.push((name, in_conventions(name, value, conventions).text()));
    }
    for block in [&*FRAME, &*MATERIAL] {
        for member in &block.members {
            let full_name = format!("{}.{}", block.name, member.name);
            if !kit.names.contains(&full_name) {
                continue;
            }
            let found = values.iter().find(|(name, _)| *name == member.name);
            let description = member.note.replace("{}", found.map_or("", |(_, value)| value));
            let _ = writeln!(text, "| `{full_name}` | {} | {description} |", member.offset);
        }
    }
    text
}

pub fn constants_section(kit: &Kit) -> String {
    let mut text = String::from("\n## Constants\n\n| Name | Value |\n|---|---|\n");
    for entry in kit.subject.variant.constants.entries().iter() {
        if kit.names.contains(&entry.name) {
            let _ = writeln!(text, "| `{}` | {} |", entry.name, entry.literal());
        }
    }
    text
}

/// Converts a uniform's value from glTF's conventions to the engine's, whose v may be flipped.
fn in_conventions(name: &str, value: Value, conventions: Conventions) -> Value {
    match (name, value) {
        ("t_per_v", Value::Float(slope)) if conventions.is_y_along_v() => Value::Float(-slope),
        (_, value) if !conventions.has(Difference::VUp) => value,
        ("scroll", Value::Vec2(speed)) => Value::Vec2(speed.with_y(-speed.y)),
        ("plane_offset", Value::Vec2(shift)) => Value::Vec2(Vec2::new(shift.x, 1.0 - shift.y)),
        // Flips v before and after the UV transform. `0.0 - x` keeps a zero from printing as -0.
        (_, Value::Affine([u, v])) => Value::Affine([
            Vec4::new(u.x, 0.0 - u.y, u.y + u.z, 0.0),
            Vec4::new(0.0 - v.x, v.y, 1.0 - v.y - v.z, 0.0),
        ]),
        (_, value) => value,
    }
}
