//! The note that goes with a kit.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::bake::{Baker, Layer, MAPS};
use crate::mode::{Choice, Displace, Mode, Normals};
use crate::render::textures::{self, format_name};
use crate::render::uniforms::MaterialInputs;
use crate::render::variant::Variant;
use crate::render::{self, CustomShaders, PRISM_INDICES};
use crate::scene::{Material, Surface};
use crate::shader::interface::{FRAME, MATERIAL};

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

/// What a kit is of.
pub struct Subject<'a> {
    pub mode: Mode,
    pub variant: Variant,
    pub custom: &'a CustomShaders,
    pub material: &'a Material,
    pub surface: &'a Surface,
}

/// `names` are those in its stages.
pub fn mode(subject: &Subject, names: &BTreeSet<String>) -> String {
    let Subject { mode, variant, custom, material, surface } = subject;
    let inputs = MaterialInputs { material, surface, variant };
    let cull = match variant.constants.double_sided {
        _ if variant.is_shell() => "the prisms' back faces culled whatever the material",
        true => "no culling",
        false => "back faces culled",
    };
    let topology = if variant.constants.displace == Displace::Tessellation {
        "patch lists of 3 points"
    } else {
        "triangle lists"
    };
    let mut text = format!(
        "# {}\n\nThe shaders that relievo {} times for this mode, and for no other. Compile them with\n\
         `glslc relievo.frag`. Draw {topology}, counter-clockwise, {cull}, into an sRGB target.\n{CONVENTIONS}",
        custom.name(mode),
        env!("CARGO_PKG_VERSION"),
    );

    if variant.is_shell() {
        let _ = writeln!(
            text,
            "\nBind no vertex buffer. Draw one instance for each of the mesh's triangles, with these indices:\n\
             {PRISM_INDICES:?}.\nThe mesh's vertices, laid out as below, and its 32-bit indices are storage buffers. The device needs \
             `shaderDemoteToHelperInvocation`."
        );
    }
    if variant.ids().is_some() {
        text += "\nThere are two passes. First draw the mesh with `relievo_ids.vert` and `relievo_ids.frag` into an `R32_UINT` image, with the \
                 depth test, and write a stencil value for each material. `gl_PrimitiveID` needs `geometryShader`. Then, for each material, draw 3 \
                 vertices with `relievo.vert` and `relievo.frag`, with no vertex buffer, no culling and no depth test, where the stencil is equal. \
                 That pass reads the mesh's vertices, laid out as below, and its 32-bit indices as storage buffers.\n";
    }
    if mode.half {
        text += "\nThe device needs `shaderFloat16`.\n";
    }
    if mode.blends_places() {
        text += "\nThe material's samplers must repeat.\n";
    }
    if variant.constants.displace == Displace::Tessellation {
        text += "\nAn edge is cut into at most 63 parts, so an edge longer than 63 times `edge_pixels` on the screen loses detail. \
                 Cut such a mesh beforehand, every edge into the same number of parts, since a T-junction would crack.\n";
    }
    if variant.is_shell() || variant.constants.write_depth {
        text += "\nThe fragment shader writes reversed depth: clear to 0, and test with GREATER.\n";
    }
    let macros = custom.macros(variant.shaders);
    text.extend(
        macros.iter().map(|own| format!("\n`{}` is defined as `{}`.\n", own.name, own.value)),
    );

    let (layout, mut offset) = (variant.vertex_layout(), 0);
    let _ = write!(
        text,
        "\n## Vertex layout\n\nOne buffer, with a stride of {} bytes.\n\n| {} | Offset | Format | Holds |\n|---|---|---|---|\n",
        layout.input().stride,
        if variant.is_shell() { "Field" } else { "Location" }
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
    let encoding = if variant.constants.normals.reads_normal_map() {
        variant.constants.normals
    } else {
        Normals::Rg8
    };
    for (row, binding) in MAPS.iter().zip(1..).filter(|(row, _)| names.contains(row.sampler)) {
        let mut source = match row.baker {
            Baker::Color { .. } | Baker::Normals(Layer::Decal | Layer::Object) => {
                row.help.to_owned()
            }
            Baker::Normals(_) => {
                format!("`relievo bake --map normal --normals {}`", encoding.name())
            }
            _ => format!("`relievo bake --map {}`", row.name),
        };
        source.extend((row.layers > 1).then(|| format!(", {} layers", row.layers)));
        let (format, filter) =
            (format_name((row.format)(encoding)), textures::sampler(row, &inputs, 1));
        let _ = writeln!(
            text,
            "| 1 | {binding} | `{}` | `{format}` | {:?}, {:?} | {source} |",
            row.sampler, filter.minify, filter.mips
        );
    }
    for own in custom.files_of(variant.shaders).flat_map(|file| &file.samplers) {
        let image = &custom.textures[own.binding - 1 - MAPS.len()];
        let (format, file) = (format_name(image.texture.format), image.path.display());
        let grey = if image.is_grey { ", with red swizzled to green and blue" } else { "" };
        let _ = writeln!(
            text,
            "| 1 | {} | `{}` | `{format}` | LINEAR, LINEAR | {file}{grey} |",
            own.binding, own.name
        );
    }

    if variant.is_shell() || variant.ids().is_some() {
        text += "| 2 | 0 | `mesh_vertices` | storage buffer | | the vertex layout above |\n";
        text += "| 2 | 1 | `mesh_indices` | storage buffer | | three for each triangle |\n";
    }
    if variant.ids().is_some() {
        text += "| 3 | 1 | `triangle_ids` | `R32_UINT` | NEAREST, NEAREST | the first pass |\n";
    }

    text += "\n## Uniforms\n\nThe members that these shaders read.\n\n| Member | Offset | Value |\n|---|---|---|\n";
    let values = inputs.values();
    for block in [&*FRAME, &*MATERIAL] {
        for member in &block.members {
            let name = format!("{}.{}", block.name, member.name);
            if names.contains(&name) {
                let value = values
                    .iter()
                    .find(|(own, _)| *own == member.name)
                    .map(|(_, value)| value.text());
                let note = member.note.replace("{}", &value.unwrap_or_default());
                let _ = writeln!(text, "| `{name}` | {} | {note} |", member.offset);
            }
        }
    }
    if names.contains("material.height_scale") {
        text += "\nBake the maps with this same `--height-scale`.\n";
    }

    text += "\n## Constants\n\n| Name | Value |\n|---|---|\n";
    for entry in variant.constants.entries().iter().filter(|entry| names.contains(&entry.name)) {
        let _ = writeln!(text, "| `{}` | {} |", entry.name, entry.literal());
    }
    text
}
