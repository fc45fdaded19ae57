//! A folder for a Godot 4 project. Its files refer to each other by relative paths, so the folder
//! can go anywhere.

use std::fmt::Write;

use super::fill;
use super::material::{EngineMap, EngineMaterial};
use crate::error::Result;
use crate::export::container;
use crate::export::kit::NOTE;
use crate::export::sources::File;
use crate::scene::{Wrap, srgb};
use crate::tables::maps::Filter;

/// Lossless and with mips. Godot would otherwise compress a texture once it sees it used in 3D.
const IMPORT_SETTINGS: &str = "\
[remap]

importer=\"texture\"
type=\"CompressedTexture2D\"

[params]

compress/mode=0
compress/normal_map=2
mipmaps/generate=true
roughness/mode=1
process/fix_alpha_border=false
detect_3d/compress_to=0
";

pub fn files(material: &EngineMaterial, command: &str) -> Result<Vec<File>> {
    let mut files = vec![
        File::new("relievo.gdshader", shader(material)),
        File::new("relievo.tres", resource(material)),
        File::new("relievo.tscn", include_str!("godot/relievo.tscn")),
    ];
    for image in &material.images {
        files.push(File::new(&image.png_name(), image.png()?));
        files.push(File::new(&format!("{}.import", image.png_name()), IMPORT_SETTINGS));
    }
    // Godot loads a DDS file as it is, with its precision and its mips.
    for map in &material.data_maps {
        files.push(File::new(&dds_name(map), container::dds(&map.baked.texture)?));
    }
    let values = [("mode", &*material.mode.name()), ("command", command)];
    files.push(File::new(NOTE, fill(include_str!("godot/relievo.md"), &values)));
    Ok(files)
}

fn dds_name(map: &EngineMap) -> String {
    format!("{}.dds", map.row.sampler)
}

/// A float, or a vector of floats.
fn literal(components: &[f32]) -> String {
    let numbers: Vec<_> = components.iter().map(|number| format!("{number:?}")).collect();
    match &numbers[..] {
        [number] => number.clone(),
        _ => format!("vec{}({})", numbers.len(), numbers.join(", ")),
    }
}

/// Godot wraps both axes alike, and has no mirrored mode for a shader's samplers.
fn repeat_hint(map: Option<&EngineMap>) -> &'static str {
    match map {
        Some(map) if map.sampling.wrap == [Wrap::Clamp; 2] => "repeat_disable",
        _ => "repeat_enable",
    }
}

fn uniforms(material: &EngineMaterial) -> String {
    let source = material.source;
    let mut text = String::new();
    let images = [
        ("albedo_map", "source_color, hint_default_white, "),
        ("metal_rough_map", "hint_default_white, "),
        ("normal_map", ""),
    ];
    let filter = match material.mode.anisotropy {
        1 => "filter_linear_mipmap",
        _ => "filter_linear_mipmap_anisotropic",
    };
    for (name, hints) in images {
        let repeat = repeat_hint(material.images.iter().find(|image| image.row.sampler == name));
        let _ = writeln!(text, "uniform sampler2D {name} : {hints}{filter}, {repeat};");
    }
    for map in &material.data_maps {
        let name = map.row.sampler;
        let repeat = repeat_hint(Some(map));
        let filter = if map.row.filter == Filter::Nearest { "nearest" } else { "linear" };
        let _ = writeln!(text, "uniform sampler2D {name} : filter_{filter}_mipmap, {repeat};");
    }

    // A `source_color` is given in sRGB.
    let color = source.base_color.truncate().map(srgb::encode).extend(source.base_color.w);
    let transform = material.uv_transform;
    let uv_scale = [transform.matrix2.x_axis.x, transform.matrix2.y_axis.y];
    let mut declare = |declaration: &str, components: &[f32]| {
        let _ = writeln!(text, "uniform {declaration} = {};", literal(components));
    };
    declare("vec4 base_color : source_color", &color.to_array());
    declare("float metallic : hint_range(0.0, 1.0)", &[source.metallic]);
    declare("float roughness : hint_range(0.0, 1.0)", &[source.roughness]);
    if let Some(cutoff) = source.alpha_cutoff {
        declare("float alpha_cutoff : hint_range(0.0, 1.0)", &[cutoff]);
    }
    declare("vec2 uv_scale", &uv_scale);
    declare("vec2 uv_offset", &transform.translation.to_array());
    for uniform in &material.uniforms {
        declare(&format!("{} {}", uniform.glsl_type(), uniform.name), &uniform.components);
    }
    text
}

fn shader(material: &EngineMaterial) -> String {
    let cull_mode = if material.source.double_sided { "cull_disabled" } else { "cull_back" };
    let defines = if material.uses_tangents() { "#define RELIEVO_USES_TANGENTS\n\n" } else { "" };
    let alpha_test = match material.source.alpha_cutoff {
        Some(_) => "    ALPHA = color.a;\n    ALPHA_SCISSOR_THRESHOLD = alpha_cutoff;\n",
        None => "",
    };
    fill(
        include_str!("godot/relievo.gdshader"),
        &[
            ("mode", &material.mode.name()),
            ("cull_mode", cull_mode),
            ("defines", defines),
            ("library", &material.library),
            ("uniforms", &uniforms(material)),
            ("surface", &material.surface),
            ("alpha_test", alpha_test),
        ],
    )
}

/// The `ShaderMaterial`. Its other parameters keep the shader's defaults.
fn resource(material: &EngineMaterial) -> String {
    let images = material.images.iter().map(|image| (image.row.sampler, image.png_name()));
    let data_maps = material.data_maps.iter().map(|map| (map.row.sampler, dds_name(map)));
    let mut references = String::new();
    let mut parameters = String::new();
    for (name, file) in images.chain(data_maps) {
        let _ =
            writeln!(references, r#"[ext_resource type="Texture2D" path="{file}" id="{name}"]"#);
        let _ = writeln!(parameters, r#"shader_parameter/{name} = ExtResource("{name}")"#);
    }
    let values = [("references", &*references), ("parameters", &*parameters)];
    fill(include_str!("godot/relievo.tres"), &values)
}
