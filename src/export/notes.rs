//! The note that goes with a kit.

use std::collections::HashMap;
use std::fmt::Write;

use ash::vk;

use super::specialize::mentions;
use crate::bake::{MapKind, normals};
use crate::mode::{Choice, Mode};
use crate::render::uniforms::{FrameUniforms, MaterialUniforms};
use crate::render::variant::Variant;
use crate::render::{self, textures};
use crate::scene::{Material, Surface, TextureFormat};

const CONVENTIONS: &str = "\
Texture coordinates have their origin at the top left of the image. Tangent space is x right, y up
the image, z out. Height runs from 0 to 1, white high. The files are MIT or Apache-2.0, as you choose.
";

pub fn library() -> String {
    let mut text = format!(
        "# The relievo {} GLSL library\n\nEach file stands alone, knows no bindings, and states its inputs and source at the top.\n{CONVENTIONS}\n\
         | File | What it is |\n|---|---|\n",
        env!("CARGO_PKG_VERSION")
    );
    for source in render::library() {
        let comment: Vec<_> =
            source.text.lines().map_while(|line| line.strip_prefix("// ")).collect();
        let comment = comment.join(" ");
        let _ = writeln!(
            text,
            "| `{}` | {} |",
            source.name,
            comment.split(". ").next().unwrap_or_default()
        );
    }
    text
}

struct MapNote {
    sampler: &'static str,
    format: TextureFormat,
    source: String,
}

fn map_note(kind: MapKind) -> MapNote {
    use TextureFormat as F;
    let baked = |map: &str| format!("`relievo bake --map {map}`");
    let encoded = |encoding: crate::mode::Normals| {
        let stored = if encoding.reads_normal_map() { encoding.name() } else { "rg8" };
        baked(&format!("normal --normals {stored}"))
    };
    let (sampler, format, source) = match kind {
        MapKind::Albedo => ("albedo_map", F::Rgba8Srgb, "the base colour".into()),
        MapKind::MetalRough => {
            ("metal_rough_map", F::Rgba8Unorm, "glTF's metal and roughness".into())
        }
        MapKind::Normal(encoding) => ("normal_map", normals::format(encoding), encoded(encoding)),
        MapKind::Detail(encoding) => ("detail_map", normals::format(encoding), encoded(encoding)),
        MapKind::Variance => ("variance_map", F::R8Unorm, baked("variance")),
        MapKind::Height => ("height_map", F::R16Unorm, baked("height")),
        MapKind::Parallax => ("parallax_map", F::R8Snorm, baked("parallax")),
        MapKind::Cone => ("cone_map", F::Rg16Unorm, baked("cone") + ", 4 layers"),
        MapKind::Pyramid => ("pyramid_map", F::R16Unorm, baked("pyramid")),
        MapKind::Horizon => ("horizon_map", F::Rgba8Unorm, baked("horizon") + ", 2 layers"),
    };
    MapNote { sampler, format, source }
}

/// Each member of the two uniform blocks, and what to put in it.
fn uniforms(
    variant: &Variant,
    material: &Material,
    surface: &Surface,
) -> [(&'static str, String); 29] {
    let (height_scale, size) = (surface.height_scale_of(material), material.relief_size());
    let said = String::from;
    [
        (
            "frame.view_projection",
            said(
                "Projection times the view's rotation, with no translation, and y flipped for Vulkan",
            ),
        ),
        ("frame.eye", said("The camera's position, in the space of the vertices")),
        (
            "frame.position_scale",
            said("1, unless the scene is so small or large that derivatives underflow"),
        ),
        (
            "frame.light_vectors",
            said(
                "8 x vec4: the unit direction to a light, or a point light's position minus the eye",
            ),
        ),
        (
            "frame.light_colors",
            said("8 x vec4: linear colour; a point light's is divided by its distance"),
        ),
        ("frame.ambient", said("A share of the base colour, such as 0.1")),
        ("frame.wrap", said("0 for Lambert")),
        ("frame.time", said("Seconds")),
        ("material.base_color", format!("{}", material.base_color)),
        ("material.albedo_transform", said("2 x vec4: the rows of an affine map")),
        ("material.metal_rough_transform", said("2 x vec4: the rows of an affine map")),
        ("material.specular", format!("{}", material.specular)),
        ("material.shininess", format!("{}", material.shininess)),
        (
            "material.normal_scale",
            format!("{}", variant.normal_scale(material, surface.bump_strength)),
        ),
        ("material.blend_weights", format!("{}", surface.blend_weights)),
        ("material.scroll", format!("{}", surface.scroll)),
        ("material.map_size", format!("The height map's size in texels: {size}")),
        ("material.t_per_v", said("Minus the normal map's height over its width")),
        ("material.inverse_aspect", said("The normal map's width over its height")),
        ("material.height_aspect", said("The height map's height over its width")),
        ("material.metallic", format!("{}", material.metallic)),
        ("material.roughness", format!("{}", material.roughness)),
        ("material.alpha_cutoff", format!("{}", material.alpha_cutoff.unwrap_or_default())),
        ("material.height_scale", format!("{height_scale}, as the maps were baked with")),
        ("material.height_mid", format!("{}", surface.height_mid)),
        ("material.half_range", format!("{}", surface.half_range_of(material))),
        ("material.max_offset", format!("{}", surface.max_offset)),
        ("material.detail_scale", format!("{}", surface.detail_scale)),
        ("material.wobble", format!("{}", surface.uv_wobble)),
    ]
}

/// `code` is the text of all the stage files.
pub fn mode(
    mode: &Mode,
    variant: &Variant,
    material: &Material,
    surface: &Surface,
    code: &str,
) -> String {
    let cull = if variant.constants.double_sided { "no culling" } else { "back faces culled" };
    let mut text = format!(
        "# {}\n\nThe shaders that relievo {} times for this mode, with the other modes cut away. Compile them with\n\
         `glslc relievo.frag`. Draw triangle lists, counter-clockwise, {cull}, into an sRGB target.\n{CONVENTIONS}",
        mode.name(),
        env!("CARGO_PKG_VERSION"),
    );

    let (layout, mut offset) = (variant.vertex_layout(), 0);
    let _ = write!(
        text,
        "\n## Vertex layout\n\nOne buffer, with a stride of {} bytes.\n\n| Location | Offset | Format | Holds |\n|---|---|---|---|\n",
        layout.input().stride
    );
    for field in layout.fields().iter().filter(|field| field.stored) {
        let _ = writeln!(
            text,
            "| {} | {offset} | `{:?}` | {} |",
            field.location, field.format, field.name
        );
        offset += field.bytes;
    }
    if layout.metric {
        text += "\nThe metric's xy is that of `texture_space.glsl`: (0, width / height) for square texels. Its z is the\nsurface length of one texture width.\n";
    }

    text += "\n## Bindings\n\n| Set | Binding | Name | Format | Filter, mips | From |\n|---|---|---|---|---|---|\n";
    text += "| 0 | 0 | `frame` | uniform buffer | | below |\n| 1 | 0 | `material` | uniform buffer | | below |\n";
    for ((kind, _), binding) in variant.maps().into_iter().zip(1..) {
        let (MapNote { sampler, format, source }, filter) =
            (map_note(kind), textures::sampler(kind, material, variant, 1));
        if mentions(code, sampler) {
            let format = vk::Format::from_raw(format.vk_format());
            let _ = writeln!(
                text,
                "| 1 | {binding} | `{sampler}` | `{format:?}` | {:?}, {:?} | {source} |",
                filter.minify, filter.mips
            );
        }
    }

    text += "\n## Uniforms\n\nThe members that these shaders read.\n\n| Member | Offset | Value |\n|---|---|---|\n";
    let offsets = [("frame", FrameUniforms::OFFSETS), ("material", MaterialUniforms::OFFSETS)];
    let offsets: HashMap<_, _> = offsets
        .iter()
        .flat_map(|(block, members)| {
            members.iter().map(move |(name, at)| (format!("{block}.{name}"), at))
        })
        .collect();
    for (name, value) in
        uniforms(variant, material, surface).into_iter().filter(|(name, _)| code.contains(name))
    {
        let _ = writeln!(text, "| `{name}` | {} | {value} |", offsets[name]);
    }

    text += "\n## Constants\n\n| Name | Value |\n|---|---|\n";
    for entry in variant.constants.entries().iter().filter(|entry| mentions(code, &entry.name)) {
        let _ = writeln!(text, "| `{}` | {} |", entry.name, entry.literal());
    }
    text
}
