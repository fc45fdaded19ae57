//! The descriptor sets as GLSL sees them. They are laid out from the rows of `tables`.

use std::fmt::Write;
use std::sync::LazyLock;

use super::program::Dialect;
use crate::limits;
use crate::tables::maps::MAPS;
use crate::tables::parameters::{ParameterRow, ParameterValue, SURFACE_PARAMETERS};
use crate::tables::uniforms::{
    FRAME_UNIFORMS, MATERIAL_UNIFORMS, MaterialMember, UniformRow, UniformType,
};

pub const FRAME_SET: u32 = 0;
pub const MATERIAL_SET: u32 = 1;
/// A mesh's vertices and indices as storage buffers. `pull.glsl` repeats this number.
pub const MESH_SET: u32 = 2;
/// The visibility buffer of primitive IDs. `visibility_pixel.glsl` repeats this number.
pub const IDS_SET: u32 = 3;

impl UniformType {
    fn declare(self, name: &str) -> String {
        match self {
            Self::Float => format!("float {name}"),
            Self::Vec2 => format!("vec2 {name}"),
            Self::Vec3 => format!("vec3 {name}"),
            Self::Vec4 => format!("vec4 {name}"),
            Self::Affine => format!("mat2x4 {name}"),
            Self::Mat4 => format!("mat4 {name}"),
            Self::Lights => format!("vec4 {name}[{}]", limits::LIGHTS),
        }
    }

    fn bytes(self) -> usize {
        4 * match self {
            Self::Float => 1,
            Self::Vec2 => 2,
            Self::Vec3 => 3,
            Self::Vec4 => 4,
            Self::Affine => 8,
            Self::Mat4 => 16,
            Self::Lights => 4 * limits::LIGHTS,
        }
    }
}

pub struct Member {
    pub name: &'static str,
    pub kind: UniformType,
    pub offset: usize,
    /// Tells the user of an exported kit what to put there. `{}` stands for its value.
    pub note: &'static str,
}

/// A uniform block at binding 0 of its set, laid out by std140.
pub struct Block {
    pub name: &'static str,
    pub type_name: &'static str,
    pub members: Vec<Member>,
    pub bytes: usize,
}

impl Block {
    fn new(name: &'static str, type_name: &'static str, rows: &[UniformRow]) -> Self {
        let mut members = Vec::new();
        let mut end = 0usize;
        for &UniformRow { name, kind, note } in rows {
            let alignment = kind.bytes().next_power_of_two().min(16);
            let offset = end.next_multiple_of(alignment);
            members.push(Member { name, kind, offset, note });
            end = offset + kind.bytes();
        }
        Self { name, type_name, members, bytes: end.next_multiple_of(16) }
    }
}

pub static FRAME: LazyLock<Block> = LazyLock::new(|| Block::new("frame", "Frame", FRAME_UNIFORMS));

pub static MATERIAL: LazyLock<Block> =
    LazyLock::new(|| Block::new("material", "Material", &material_rows()));

/// The listed members, and then the parameters that the list does not mention.
fn material_rows() -> Vec<UniformRow> {
    let mut unlisted: Vec<_> = SURFACE_PARAMETERS.iter().filter_map(parameter_row).collect();
    let mut rows = Vec::new();
    for member in MATERIAL_UNIFORMS {
        rows.push(match *member {
            MaterialMember::Computed(row) => row,
            MaterialMember::Parameter(name) => {
                let index = unlisted.iter().position(|row| row.name == name);
                unlisted.remove(index.expect("each listed parameter has a uniform of that name"))
            }
        });
    }
    rows.extend(unlisted);
    rows
}

/// Returns `None` if the parameter has no uniform.
fn parameter_row(parameter: &ParameterRow) -> Option<UniformRow> {
    let kind = match parameter.value {
        ParameterValue::Pair(_) => UniformType::Vec2,
        _ => UniformType::Float,
    };
    Some(UniformRow { name: parameter.uniform?, kind, note: "{}" })
}

pub fn sampler_declaration(binding: usize, name: &str, layers: u32, dialect: Dialect) -> String {
    let kind = if layers > 1 { "sampler2DArray" } else { "sampler2D" };
    match dialect {
        Dialect::Vulkan => {
            format!("layout(set = {MATERIAL_SET}, binding = {binding}) uniform {kind} {name};\n")
        }
        Dialect::Es(_) => format!("uniform {kind} {name};\n"),
    }
}

/// Declares both uniform blocks and the sampler of every map.
pub fn declarations(dialect: Dialect) -> String {
    let mut text = String::new();
    for (set, block) in [(FRAME_SET, &*FRAME), (MATERIAL_SET, &*MATERIAL)] {
        let layout = match dialect {
            Dialect::Vulkan => format!("set = {set}, binding = 0"),
            Dialect::Es(_) => "std140".into(),
        };
        let _ = writeln!(text, "layout({layout}) uniform {} {{", block.type_name);
        for member in &block.members {
            let _ = writeln!(text, "    {};", member.kind.declare(member.name));
        }
        let _ = writeln!(text, "}} {};\n", block.name);
    }
    for (map, binding) in MAPS.iter().zip(1..) {
        text += &sampler_declaration(binding, map.sampler, map.layers, dialect);
    }
    text
}
