//! The note that goes with a kit.

use std::fmt::Write;

use glam::{Vec2, Vec4};

use super::kit::{Kit, KitMap, Subject};
use super::options::{Conventions, Difference, Formats, KitOptions, Language};
use super::translate::{self, Binding};
use crate::bake::MapKind;
use crate::mode::{Choice, Displace, Parallax};
use crate::render::textures::{self, format_name};
use crate::render::uniforms::{MaterialInputs, Value};
use crate::render::{self, Output, PRISM_INDICES};
use crate::shader::es;
use crate::shader::interface::{FRAME, FRAME_SET, IDS_SET, MATERIAL, MATERIAL_SET, MESH_SET};
use crate::shell_command::command;
use crate::tables::maps::{MAPS, MapRow};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const UNFILTERABLE: &str = "The ring map needs a layout of your own, and not `auto`: its sample type is `unfilterable-float`, and its sampler's is `non-filtering`.";

/// Where a kit came from, so that its note can say how to make it again.
pub struct Provenance {
    pub command: String,
    /// The scene, and the flags that say how its maps are read.
    pub scene_words: Vec<String>,
    pub has_other_materials: bool,
}

fn terms(options: &KitOptions) -> String {
    let conventions = options.conventions.unwrap_or_default();
    format!(
        "The conventions are `{conventions}`: {}\nHeight runs from 0 to 1, white high. The files are MIT or Apache-2.0, as you choose.\n",
        conventions.in_words()
    )
}

pub fn library(options: &KitOptions) -> String {
    let usage = match options.language {
        Language::Glsl => "For the 16-bit functions, enable `GL_EXT_shader_explicit_arithmetic_types_float16` and define `RELIEVO_HALF`. Define `RELIEVO_NO_DERIVATIVES` in a stage that has no `dFdx`.".into(),
        Language::GlslEs => format!("Paste what you need under these lines. In a vertex shader, define `RELIEVO_NO_DERIVATIVES` first.\n\n```glsl\n{}```\n", es::head(300)),
        Language::Hlsl => "A texture is followed by its sampler. A matrix holds its vectors in rows, so `m[0]` is the first.".into(),
        Language::Wgsl => format!("A texture is followed by its sampler. Join the files that you need. The `f16` functions are left out: a kit for a mode with `--half` has them.\n{UNFILTERABLE}"),
    };
    let mut text = format!(
        "# The relievo {VERSION} library, in {}\n\nEach file stands alone, knows no bindings, and states its inputs and source at the top.\n{usage}\n{}\n| File | What it is |\n|---|---|\n",
        options.language.name(),
        terms(options),
    );
    for source in render::library() {
        let comment =
            Vec::from_iter(source.text.lines().map_while(|line| line.strip_prefix("// ")))
                .join(" ");
        let version = es::version(source.text);
        let needs = (options.language == Language::GlslEs && version > 300)
            .then(|| format!(". It needs `#version {version} es`"));
        let sentence = comment
            .split(". ")
            .next()
            .unwrap_or_default()
            .replace(".glsl", &format!(".{}", options.language.extension()));
        let _ = writeln!(
            text,
            "| `{}` | {sentence}{} |",
            options.file_name(source.name),
            needs.unwrap_or_default()
        );
    }
    text
}

/// `maps` is `None` if the user gave no scene, so that nothing was baked.
pub fn mode(kit: &Kit, maps: Option<&[KitMap]>, provenance: &Provenance) -> String {
    let Subject { mode, custom, material, options, .. } = &kit.subject;
    let mut text = format!(
        "# {}\n\nThe shaders that relievo {VERSION} times for this mode, and for no other. They came from\n\n    {}\n\n{}",
        custom.name(mode),
        provenance.command,
        terms(options)
    );
    if maps.is_none() {
        text += "\nNo scene or map was given, so the sizes and the scale below are those of the built-in `wall`. Give yours, as with \
                 `--height-map FILE --height-scale H`, and the kit has its maps, and their figures.\n";
    } else if provenance.has_other_materials {
        let _ = writeln!(
            text,
            "\nThe kit is for the material '{}'. The scene's others may need other shaders, maps and uniforms.",
            material.name
        );
    }
    let sections = [
        drawing(kit),
        vertices(&kit.subject),
        bindings(kit, maps.unwrap_or_default()),
        baking(&kit.subject, maps.unwrap_or_default(), provenance),
        uniforms(kit),
    ];
    text + &sections.concat()
}

fn drawing(kit: &Kit) -> String {
    let Subject { mode, variant, custom, options, .. } = &kit.subject;
    let [vertex, fragment] = ["relievo.vert", "relievo.frag"].map(|name| options.file_name(name));
    let compiling = match options.language {
        Language::Glsl => "Compile each stage as in `glslc relievo.frag`.",
        Language::GlslEs => {
            "Each stage holds all that it needs. Its blocks and samplers are bound by name."
        }
        Language::Hlsl => {
            "Each stage's entry point is `main`. A vertex attribute's semantic is TEXCOORD and its location."
        }
        Language::Wgsl => "Each stage holds all that it needs, and its entry point is `main`.",
    };
    let cull = match variant.constants.double_sided {
        _ if variant.is_shell() => "the prisms' back faces culled whatever the material",
        true => "no culling",
        false => "back faces culled",
    };
    let is_tessellated = variant.constants.displace == Displace::Tessellation;
    let topology = if is_tessellated { "patch lists of 3 points" } else { "triangle lists" };
    let output =
        if variant.output == Output::Display { "an sRGB target" } else { "a target of floats" };
    let mut text = format!(
        "\n## Drawing\n\n{compiling} Draw {topology}, with {cull}, into {output}. Set the front face to the side that the vertex normals point out of.\n"
    );
    let remarks = [
        (variant.is_shell(), format!(
            "Bind no vertex buffer. Draw one instance for each of the mesh's triangles, with these indices:\n{PRISM_INDICES:?}.\n\
             The mesh's vertices, laid out as below, and its 32-bit indices are storage buffers. Vulkan needs `shaderDemoteToHelperInvocation`."
        )),
        (variant.ids().is_some(), format!(
            "There are two passes. First draw the mesh with `{}` and `{}` into an `R32_UINT` image, with the depth test, and write a stencil \
             value for each material. Vulkan needs `geometryShader` for the triangle's number. Then, for each material, draw 3 vertices with `{vertex}` and \
             `{fragment}`, with no vertex buffer, no culling and no depth test, where the stencil is equal. That pass reads the mesh's vertices, \
             laid out as below, and its 32-bit indices as storage buffers.",
            options.file_name("relievo_ids.vert"),
            options.file_name("relievo_ids.frag"),
        )),
        (mode.parallax == Parallax::Mesh, "These shaders add no relief, since in this mode it is in the mesh. Cut yours finely, and move each vertex along its normal by \
             (height - height_mid) * height_scale * the surface length of one texture width.".into()),
        (mode.msaa > 1, format!("Draw with {} samples a pixel.", mode.msaa)),
        (mode.anisotropy > 1, format!("Give the colour and normal maps' samplers an anisotropy of {}.", mode.anisotropy)),
        (options.language == Language::Wgsl && kit.names.contains("ring_map"), UNFILTERABLE.into()),
        (kit.needs_more_than_webgl2(), "These shaders need more than GLSL ES 3.00, so WebGL2 cannot run them.".into()),
        (mode.half, "The device needs 16-bit floats in shaders.".into()),
        (is_tessellated, "An edge is cut into at most 63 parts, so an edge longer than 63 times `edge_pixels` on the screen loses detail. \
             Cut such a mesh beforehand, every edge into the same number of parts, since a T-junction would crack.".into()),
        (variant.is_shell() || variant.constants.write_depth, "The fragment shader writes reversed depth, which is 0 infinitely far away: clear to 0, and test with GREATER.".into()),
    ];
    text.extend(
        remarks
            .into_iter()
            .filter(|(applies, _)| *applies)
            .map(|(_, remark)| format!("\n{remark}\n")),
    );
    text.extend(
        custom
            .macros(variant.shaders)
            .iter()
            .map(|own| format!("\n`{}` is defined as `{}`.\n", own.name, own.value)),
    );
    text
}

fn vertices(subject: &Subject) -> String {
    let (layout, mut offset) = (subject.variant.vertex_layout(), 0);
    let mut text = format!(
        "\n## Vertex layout\n\nOne buffer, with a stride of {} bytes. Formats, here and below, have Vulkan's names.\n\n| {} | Offset | Format | Holds |\n|---|---|---|---|\n",
        layout.input().stride,
        if subject.variant.is_shell() { "Field" } else { "Location" }
    );
    for field in layout.fields().iter().filter(|field| field.stored) {
        let _ = writeln!(
            text,
            "| {} | {offset} | `{:?}` | {} |",
            field.location, field.format, field.name
        );
        offset += field.bytes;
    }
    if layout.attributes.has_tangents() {
        text += "\nThe tangent runs along u. The bitangent, handedness * cross(normal, tangent), points the way that green does.\n";
    }
    if layout.metric {
        text += "\nWith a = dp/du, and b = dp/dv or its opposite, whichever runs with the bitangent, the metric's xy is\n\
                 (a . b, a . a) / |a x b|: (0, width / height) for square texels. Its z is |a|.\n";
    }
    if subject.surface.tiling() != glam::Affine2::IDENTITY {
        text += "\nThe vertices' coordinates must already have `--uv-scale` and `--uv-offset` in them.\n";
    }
    text
}

/// Where a resource is bound, in the language's own terms.
fn slot(language: Language, set: u32, number: u32, has_sampler: bool) -> String {
    let register = translate::register(Binding { set, number });
    match language {
        Language::Glsl => format!("set {set}, binding {number}"),
        Language::GlslEs => "by name".into(),
        Language::Hlsl if set <= MATERIAL_SET && number == 0 => format!("b{set}"),
        Language::Hlsl if has_sampler => format!("t{register}, s{register}"),
        Language::Hlsl => format!("t{register}"),
        Language::Wgsl if has_sampler => {
            format!("group {set}, binding {number}, sampler {}", number + translate::SAMPLER_OFFSET)
        }
        Language::Wgsl => format!("group {set}, binding {number}"),
    }
}

fn bindings(kit: &Kit, maps: &[KitMap]) -> String {
    let Subject { variant, custom, material, surface, options, .. } = &kit.subject;
    let mut text = String::from(
        "\n## Bindings\n\n| Slot | Name | Format | Filter, mips | Wrap | From |\n|---|---|---|---|---|---|\n",
    );
    let mut add = |set, number, name: &str, [format, filter, wrap, source]: [&str; 4]| {
        let slot = slot(options.language, set, number, set == MATERIAL_SET && number > 0);
        let _ = writeln!(text, "| {slot} | `{name}` | {format} | {filter} | {wrap} | {source} |");
    };
    for (set, block) in [(FRAME_SET, &*FRAME), (MATERIAL_SET, &*MATERIAL)] {
        add(
            set,
            0,
            block.name,
            [
                &format!("uniform block `{}`, {} bytes", block.type_name, block.bytes),
                "",
                "",
                "below",
            ],
        );
    }
    for (row, number) in MAPS.iter().zip(1..).filter(|(row, _)| kit.names.contains(row.sampler)) {
        let sampler = textures::sampler(row, &MaterialInputs { material, surface, variant }, 1);
        let map = maps.iter().find(|map| map.row.name == row.name);
        let format = map
            .map_or(options.formats.of(row.kind(kit.subject.encoding()).baking().format), |map| {
                map.baked.texture.format
            });
        let mut source = match map {
            Some(map) => format!("`{}`, {}", map.file_name(), map.baked.texture.size),
            None if row.is_offered() => {
                let words = bake_flags(&kit.subject, row, "FILE".into());
                format!("`relievo {} -o {}.ktx2`", words.join(" "), row.sampler)
            }
            None => row.help.to_owned(),
        };
        source.extend((row.layers > 1).then(|| format!(", {} layers", row.layers)));
        let (filter, wrap) = (
            format!("{:?}, {:?}", sampler.minify, sampler.mips),
            format!("{:?}, {:?}", sampler.wrap[0], sampler.wrap[1]),
        );
        add(
            MATERIAL_SET,
            number,
            row.sampler,
            [&format!("`{}`", format_name(format)), &filter, &wrap, &source],
        );
    }
    for own in custom.files_of(variant.shaders).flat_map(|file| &file.samplers) {
        let image = &custom.textures[own.binding - textures::FIRST_USER_BINDING];
        let source = format!(
            "{}{}",
            image.path.display(),
            if image.is_grey { ", with red swizzled to green and blue" } else { "" }
        );
        add(
            MATERIAL_SET,
            own.binding as u32,
            &own.name,
            [
                &format!("`{}`", format_name(image.texture.format)),
                "LINEAR, LINEAR",
                "Repeat, Repeat",
                &source,
            ],
        );
    }
    if variant.is_shell() || variant.ids().is_some() {
        add(MESH_SET, 0, "mesh_vertices", ["storage buffer", "", "", "the vertex layout above"]);
        add(MESH_SET, 1, "mesh_indices", ["storage buffer", "", "", "three for each triangle"]);
    }
    if variant.ids().is_some() {
        add(IDS_SET, 1, "triangle_ids", ["`R32_UINT`", "NEAREST, NEAREST", "", "the first pass"]);
    }
    text
}

/// The command that bakes a map from `input` as the kit's shaders read it, without its output.
fn bake_flags(subject: &Subject, row: &MapRow, input: String) -> Vec<String> {
    let Subject { material, surface, options, .. } = subject;
    let mut words = vec!["bake".into(), input, format!("--map={}", row.name)];
    let is_normal_map = matches!(row.kind(subject.encoding()), MapKind::Normal(_));
    words.extend(is_normal_map.then(|| format!("--normals={}", subject.encoding().name())));
    words.extend(material.detail.as_ref().map(|_| "--blend=none".into()));
    words.extend(
        material
            .height
            .as_ref()
            .map(|_| format!("--height-scale={}", surface.height_scale_of(material))),
    );
    words.extend(
        (surface.height_mid != 0.5).then(|| format!("--height-mid={}", surface.height_mid)),
    );
    words.extend(options.conventions.map(|conventions| format!("--conventions={conventions}")));
    words.extend((options.formats == Formats::Web).then(|| "--formats=web".into()));
    words
}

fn baking(subject: &Subject, maps: &[KitMap], provenance: &Provenance) -> String {
    if maps.is_empty() {
        return String::new();
    }
    let mut text = String::from(
        "\n## Maps\n\nUpload each file's rows and mips as they are stored: flip nothing, and make no mips.\n",
    );
    let has_source = subject.material.normal_size().is_some();
    let mut offered = maps.iter().filter(|map| map.row.is_offered() && has_source).peekable();
    text.extend(offered.peek().map(|_| "These bake them again, from where `export` ran. End the name in `.dds` for that container.\n"));
    let is_on_wall = offered.peek().is_some() && provenance.scene_words[0] == "wall";
    text += if is_on_wall {
        "`wall` is the built-in scene, which carries maps that are given alone.\n\n"
    } else {
        "\n"
    };
    for map in offered {
        let mut words = bake_flags(subject, map.row, provenance.scene_words[0].clone());
        words.extend(
            provenance.scene_words[1..].iter().cloned().chain(["-o".into(), map.file_name()]),
        );
        let _ = writeln!(text, "    {}", command(words));
    }
    text
}

/// A value for coordinates whose v may run the other way.
fn in_conventions(name: &str, value: Value, conventions: Conventions) -> Value {
    match (name, value) {
        ("t_per_v", Value::Float(slope)) if conventions.is_y_along_v() => Value::Float(-slope),
        (_, value) if !conventions.has(Difference::VUp) => value,
        ("scroll", Value::Vec2(speed)) => Value::Vec2(speed.with_y(-speed.y)),
        ("plane_offset", Value::Vec2(shift)) => Value::Vec2(Vec2::new(shift.x, 1.0 - shift.y)),
        (_, Value::Affine([u, v])) => Value::Affine([
            Vec4::new(u.x, 0.0 - u.y, u.y + u.z, 0.0),
            Vec4::new(0.0 - v.x, v.y, 1.0 - v.y - v.z, 0.0),
        ]),
        (_, value) => value,
    }
}

fn uniforms(kit: &Kit) -> String {
    let Subject { variant, material, surface, options, .. } = &kit.subject;
    let matrices = match options.language {
        Language::Hlsl => "row by row, for `mul(vector, matrix)`",
        _ => "column by column",
    };
    let mut text = format!(
        "\n## Uniforms\n\nThe members that these shaders read. Offsets are in bytes, and a matrix is stored {matrices}.\n\n| Member | Offset | Value |\n|---|---|---|\n",
    );
    let values = MaterialInputs { material, surface, variant }.values().into_iter();
    let values = Vec::from_iter(values.map(|(name, value)| {
        (name, in_conventions(name, value, options.conventions.unwrap_or_default()).text())
    }));
    for block in [&*FRAME, &*MATERIAL] {
        for member in &block.members {
            let name = format!("{}.{}", block.name, member.name);
            let value =
                values.iter().find(|(own, _)| *own == member.name).map_or("", |(_, value)| value);
            if kit.names.contains(&name) {
                let _ = writeln!(
                    text,
                    "| `{name}` | {} | {} |",
                    member.offset,
                    member.note.replace("{}", value)
                );
            }
        }
    }
    text += "\n## Constants\n\n| Name | Value |\n|---|---|\n";
    for entry in variant.constants.entries().iter().filter(|entry| kit.names.contains(&entry.name))
    {
        let _ = writeln!(text, "| `{}` | {} |", entry.name, entry.literal());
    }
    text
}
