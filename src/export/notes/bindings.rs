//! The "Bindings" section: a table of every resource that the shaders use.

use std::fmt::Write;

use super::maps::bake_arguments;
use crate::bake::MapKind;
use crate::export::kit::{Kit, KitMap, Subject};
use crate::export::options::Language;
use crate::export::translate::{self, Binding};
use crate::render::custom::UserContent;
use crate::render::textures::{self, format_name};
use crate::render::uniforms::MaterialInputs;
use crate::shader::interface::{FRAME, FRAME_SET, IDS_SET, MATERIAL, MATERIAL_SET, MESH_SET};
use crate::tables::maps::{MAPS, MapRow};

/// One row of the table. A cell that does not apply is empty.
#[derive(Default)]
struct Resource {
    binding: Binding,
    name: String,
    format: String,
    filter: String,
    wrap: String,
    /// Where its contents come from.
    source: String,
}

pub fn section(kit: &Kit, maps: &[KitMap]) -> String {
    let subject = &kit.subject;
    let mut resources = uniform_blocks();
    for (row, number) in MAPS.iter().zip(1..) {
        if kit.names.contains(row.sampler) {
            let baked = maps.iter().find(|map| map.row.name == row.name);
            resources.push(material_map(subject, row, number, baked));
        }
    }
    resources.extend(user_textures(subject));
    resources.extend(mesh_resources(subject));

    let mut text = String::from(
        "\n## Bindings\n\n\
         | Slot | Name | Format | Filter, mips | Wrap | From |\n|---|---|---|---|---|---|\n",
    );
    for Resource { binding, name, format, filter, wrap, source } in resources {
        let slot = slot(kit, binding);
        let _ = writeln!(text, "| {slot} | `{name}` | {format} | {filter} | {wrap} | {source} |");
    }
    text
}

/// Where a resource is bound, in the language's terms.
fn slot(kit: &Kit, binding: Binding) -> String {
    let Binding { set, number } = binding;
    let is_uniform_block = set <= MATERIAL_SET && number == 0;
    let has_sampler = set == MATERIAL_SET && number > 0;
    let register = kit.hlsl_registers().of(binding);
    match kit.subject.options.language {
        Language::Glsl => format!("set {set}, binding {number}"),
        Language::GlslEs => "by name".into(),
        Language::Hlsl if is_uniform_block => format!("b{set}"),
        Language::Hlsl if has_sampler => format!("t{register}, s{register}"),
        Language::Hlsl => format!("t{register}"),
        Language::Wgsl if has_sampler => {
            format!("group {set}, binding {number}, sampler {}", number + translate::SAMPLER_OFFSET)
        }
        Language::Wgsl => format!("group {set}, binding {number}"),
    }
}

fn uniform_blocks() -> Vec<Resource> {
    let mut resources = Vec::new();
    for (set, block) in [(FRAME_SET, &*FRAME), (MATERIAL_SET, &*MATERIAL)] {
        resources.push(Resource {
            binding: Binding { set, number: 0 },
            name: block.name.into(),
            format: format!("uniform block `{}`, {} bytes", block.type_name, block.bytes),
            source: "below".into(),
            ..Resource::default()
        });
    }
    resources
}

/// `baked` is the kit's file for this map, if it has one.
fn material_map(subject: &Subject, row: &MapRow, number: u32, baked: Option<&KitMap>) -> Resource {
    let Subject { variant, material, surface, options, .. } = subject;
    let sampler = textures::sampler(row, &MaterialInputs { material, surface, variant }, 1);
    let format = match baked {
        Some(map) => map.baked.texture.format,
        None => options.formats.of(row.kind(subject.encoding()).baking().format),
    };
    let mut source = match baked {
        Some(map) => format!("`{}`, {}", map.file_name(), map.baked.texture.size),
        None if row.is_offered() => {
            let arguments = bake_arguments(subject, row, "FILE");
            format!("`relievo {} -o {}.ktx2`", arguments.join(" "), row.sampler)
        }
        None => row.help.to_owned(),
    };
    if row.layers > 1 {
        source += &format!(", {} layers", row.layers);
    }
    Resource {
        binding: Binding { set: MATERIAL_SET, number },
        name: row.sampler.into(),
        format: format!("`{}`", format_name(format)),
        filter: format!("{:?}, {:?}", sampler.minify, sampler.mips),
        wrap: format!("{:?}, {:?}", sampler.wrap[0], sampler.wrap[1]),
        source,
    }
}

/// The textures that a user's shader samples.
fn user_textures(subject: &Subject) -> Vec<Resource> {
    let Subject { variant, custom, .. } = subject;
    let mut resources = Vec::new();
    for sampler in custom.files_of(variant.shaders).flat_map(|file| &file.samplers) {
        let user = &custom.textures[sampler.binding - textures::FIRST_USER_BINDING];
        let path = user.path.display();
        let mut format = MapKind::Height.baking().format;
        let source = match &user.content {
            UserContent::Heights => "The height map".into(),
            UserContent::Depths => "One minus the height map".into(),
            UserContent::Image(image) => {
                format = image.texture.format;
                let swizzle =
                    if image.is_grey { ", with red swizzled to green and blue" } else { "" };
                format!("{path}{swizzle}")
            }
        };
        resources.push(Resource {
            binding: Binding { set: MATERIAL_SET, number: sampler.binding as u32 },
            name: sampler.name.clone(),
            format: format!("`{}`", format_name(format)),
            filter: "LINEAR, LINEAR".into(),
            wrap: "Repeat, Repeat".into(),
            source,
        });
    }
    resources
}

/// What a stage needs to fetch a triangle's vertices for itself.
fn mesh_resources(subject: &Subject) -> Vec<Resource> {
    let storage_buffer = |number, name: &str, source: &str| Resource {
        binding: Binding { set: MESH_SET, number },
        name: name.into(),
        format: "storage buffer".into(),
        source: source.into(),
        ..Resource::default()
    };
    let is_visibility = subject.variant.ids().is_some();
    let mut resources = Vec::new();
    if subject.variant.is_shell() || is_visibility {
        resources.push(storage_buffer(0, "mesh_vertices", "the vertex layout above"));
        resources.push(storage_buffer(1, "mesh_indices", "three for each triangle"));
    }
    if is_visibility {
        resources.push(Resource {
            binding: Binding { set: IDS_SET, number: 1 },
            name: "triangle_ids".into(),
            format: "`R32_UINT`".into(),
            filter: "NEAREST, NEAREST".into(),
            source: "the first pass".into(),
            ..Resource::default()
        });
    }
    resources
}
