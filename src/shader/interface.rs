//! The descriptor sets as GLSL sees them. The rows come from the files that declare the uniforms,
//! parameters and maps, of which only the names and types are read here.

use std::fmt::Write;
use std::sync::LazyLock;

use super::program::Dialect;
use crate::limits;

// The templates that declare the last two sets have their numbers too.
pub const FRAME_SET: u32 = 0;
pub const MATERIAL_SET: u32 = 1;
/// A mesh's vertices and indices as storage buffers.
pub const MESH_SET: u32 = 2;
/// The visibility pipeline's image of triangle ids.
pub const IDS_SET: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Float,
    Vec2,
    Vec3,
    Vec4,
    /// Two rows, so that `vec4(uv, 1, 0) * map` applies it.
    Affine,
    Mat4,
    /// A `vec4` for each light.
    Lights,
}

impl Type {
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
    pub kind: Type,
    pub offset: usize,
    /// What to put there; `{}` stands for its value.
    pub note: &'static str,
}

/// A uniform block at binding 0 of its set, laid out by std140.
pub struct Block {
    pub name: &'static str,
    pub type_name: &'static str,
    pub members: Vec<Member>,
    pub bytes: usize,
}

/// A uniform's name, and its type and note unless it is a parameter.
type Row = (&'static str, &'static [(Type, &'static str)]);

macro_rules! uniforms {
    (frame($view:ident) { $($frame:tt)* } material($of:ident) { $($material:tt)* }) => {
        const FRAME_ROWS: &[Row] = uniforms!(@rows $($frame)*);
        const MATERIAL_ROWS: &[Row] = uniforms!(@rows $($material)*);
    };
    (@rows $($name:ident $(: $type:ident = $value:expr, $note:literal)?;)*) => {
        &[$((stringify!($name), &[$((Type::$type, $note))?]),)*]
    };
}
include!("../render/uniform_rows.rs");

macro_rules! parameters {
    ($($(#[$doc:meta])* $field:ident $(as $uniform:ident)?: $type:ty = $default:expr, { $($rest:tt)* })*) => {
        /// Each parameter's uniform, if it has one, and its type in Rust.
        const PARAMETER_ROWS: &[(&[&str], &str)] = &[$((&[$(stringify!($uniform))?], stringify!($type)),)*];
    };
}
include!("../scene/parameter_rows.rs");

pub struct Sampler {
    pub name: &'static str,
    pub layers: u32,
}

macro_rules! maps {
    ($($(#[$doc:meta])* $kind:ident $(($payload:ty))? $name:literal $sampler:ident[$layers:literal]
        $(cached by $($source:literal),+)? { $($rest:tt)* })*) => {
        /// Those of the material's set, from binding 1 on.
        pub const SAMPLERS: &[Sampler] = &[$(Sampler { name: stringify!($sampler), layers: $layers },)*];
    };
}
include!("../bake/map_rows.rs");

impl Block {
    fn new(name: &'static str, type_name: &'static str, rows: impl Iterator<Item = Row>) -> Self {
        let mut block = Self { name, type_name, members: Vec::new(), bytes: 0 };
        for (name, own) in rows {
            let is_pair = PARAMETER_ROWS.contains(&(&[name], "Vec2"));
            let (kind, note) = own
                .first()
                .copied()
                .unwrap_or((if is_pair { Type::Vec2 } else { Type::Float }, "{}"));
            let offset = block.bytes.next_multiple_of(kind.bytes().next_power_of_two().min(16));
            block.members.push(Member { name, kind, offset, note });
            block.bytes = offset + kind.bytes();
        }
        block.bytes = block.bytes.next_multiple_of(16);
        block
    }
}

pub static FRAME: LazyLock<Block> =
    LazyLock::new(|| Block::new("frame", "Frame", FRAME_ROWS.iter().copied()));

pub static MATERIAL: LazyLock<Block> = LazyLock::new(|| {
    let uniforms = PARAMETER_ROWS.iter().flat_map(|(uniform, _)| *uniform);
    let unplaced = uniforms.filter(|name| MATERIAL_ROWS.iter().all(|(placed, _)| placed != *name));
    let rows = MATERIAL_ROWS.iter().copied().chain(unplaced.map(|&name| (name, &[][..])));
    Block::new("material", "Material", rows)
});

pub fn sampler_declaration(binding: usize, name: &str, layers: u32, dialect: Dialect) -> String {
    let kind = if layers > 1 { "sampler2DArray" } else { "sampler2D" };
    match dialect {
        Dialect::Vulkan => {
            format!("layout(set = {MATERIAL_SET}, binding = {binding}) uniform {kind} {name};\n")
        }
        Dialect::Es(_) => format!("uniform {kind} {name};\n"),
    }
}

pub fn declarations(dialect: Dialect) -> String {
    let mut text = String::new();
    for (set, block) in [&*FRAME, &*MATERIAL].into_iter().enumerate() {
        let layout = if dialect != Dialect::Vulkan {
            "std140".into()
        } else {
            format!("set = {set}, binding = 0")
        };
        let _ = writeln!(text, "layout({layout}) uniform {} {{", block.type_name);
        text.extend(
            block
                .members
                .iter()
                .map(|member| format!("    {};\n", member.kind.declare(member.name))),
        );
        let _ = writeln!(text, "}} {};\n", block.name);
    }
    for (Sampler { name, layers }, binding) in SAMPLERS.iter().zip(1..) {
        text += &sampler_declaration(binding, name, *layers, dialect);
    }
    text
}
