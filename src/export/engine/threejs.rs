//! A module for three.js's `WebGLRenderer`, and a page that shows its material.

use std::fmt::Write;

use serde::Serialize;

use super::fill;
use super::material::{EngineMap, EngineMaterial};
use crate::error::{Error, Result};
use crate::export::container;
use crate::export::kit::NOTE;
use crate::export::options::Conventions;
use crate::export::sources::File;
use crate::scene::Wrap;
use crate::tables::maps::Filter;

/// What `relievo.js` needs to know of the material.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Settings {
    flip_y: bool,
    uses_tangents: bool,
    color: [f32; 3],
    opacity: f32,
    metalness: f32,
    roughness: f32,
    alpha_test: f32,
    double_sided: bool,
    anisotropy: u32,
    uv_scale: [f32; 2],
    uv_offset: [f32; 2],
}

pub fn files(material: &EngineMaterial, is_gltf: bool, command: &str) -> Result<Vec<File>> {
    let mut files = vec![
        File::new("relievo.js", include_str!("threejs/relievo.js")),
        File::new("relievo_data.js", data_module(material, is_gltf)?),
        File::new("relievo.html", include_str!("threejs/relievo.html")),
    ];
    for image in &material.images {
        files.push(File::new(&image.png_name(), image.png()?));
    }
    for map in &material.data_maps {
        files
            .push(File::new(&ktx2_name(map), container::ktx2(&map.baked, Conventions::default())?));
    }
    let values = [("mode", &*material.mode.name()), ("command", command)];
    files.push(File::new(NOTE, fill(include_str!("threejs/relievo.md"), &values)));
    Ok(files)
}

fn ktx2_name(map: &EngineMap) -> String {
    format!("{}.ktx2", map.row.sampler)
}

fn settings(material: &EngineMaterial, is_gltf: bool) -> Settings {
    let source = material.source;
    let transform = material.uv_transform;
    Settings {
        flip_y: !is_gltf,
        uses_tangents: material.uses_tangents(),
        color: source.base_color.truncate().into(),
        opacity: source.base_color.w,
        metalness: source.metallic,
        roughness: source.roughness,
        alpha_test: source.alpha_cutoff.unwrap_or_default(),
        double_sided: source.double_sided,
        anisotropy: material.mode.anisotropy,
        uv_scale: [transform.matrix2.x_axis.x, transform.matrix2.y_axis.y],
        uv_offset: transform.translation.into(),
    }
}

/// A map's entry in the module. A bundler finds the file by this form of URL.
fn map_entry(map: &EngineMap, file: &str) -> String {
    let [wrap_s, wrap_t] = map.sampling.wrap.map(|wrap| match wrap {
        Wrap::Repeat => "RepeatWrapping",
        Wrap::Clamp => "ClampToEdgeWrapping",
        Wrap::Mirror => "MirroredRepeatWrapping",
    });
    let texels = if map.row.filter == Filter::Nearest { "Nearest" } else { "Linear" };
    let is_one_mip = matches!(map.row.filter, Filter::Nearest | Filter::Bilinear);
    let mips = if is_one_mip { "Nearest" } else { "Linear" };
    format!(
        "    {}: {{\n        url: new URL('./{file}', import.meta.url),\n        \
         wrapS: THREE.{wrap_s},\n        wrapT: THREE.{wrap_t},\n        \
         magFilter: THREE.{texels}Filter,\n        \
         minFilter: THREE.{texels}Mipmap{mips}Filter,\n    }},\n",
        map.row.sampler
    )
}

fn data_module(material: &EngineMaterial, is_gltf: bool) -> Result<String> {
    let settings = serde_json::to_string_pretty(&settings(material, is_gltf))
        .map_err(|cause| Error::Failed(cause.to_string()))?;
    let images: String =
        material.images.iter().map(|image| map_entry(image, &image.png_name())).collect();
    let data_maps: String =
        material.data_maps.iter().map(|map| map_entry(map, &ktx2_name(map))).collect();

    let mut values = String::new();
    let mut declarations = String::from("uniform sampler2D normal_map;\n");
    for map in &material.data_maps {
        let _ = writeln!(declarations, "uniform sampler2D {};", map.row.sampler);
    }
    for uniform in &material.uniforms {
        let _ = writeln!(declarations, "uniform {} {};", uniform.glsl_type(), uniform.name);
        let _ = match uniform.components[..] {
            [number] => writeln!(values, "    {}: {number},", uniform.name),
            _ => writeln!(values, "    {}: {:?},", uniform.name, uniform.components),
        };
    }
    // It goes into a template literal.
    let glsl = format!("{}\n{declarations}\n{}", material.library, material.surface);
    let glsl = glsl.replace('\\', "\\\\").replace('`', "\\`").replace("${", "\\${");

    Ok(fill(
        include_str!("threejs/relievo_data.js.in"),
        &[
            ("mode", &material.mode.name()),
            ("settings", &settings),
            ("uniforms", &values),
            ("images", &images),
            ("data_maps", &data_maps),
            ("glsl", &glsl),
        ],
    ))
}
