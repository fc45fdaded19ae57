//! What every engine's material has: its GLSL, its uniforms' values and its baked maps.

use glam::Affine2;
use half::f16;
use image::ExtendedColorType;

use super::{Engine, fill};
use crate::bake::{MapKind, compress};
use crate::error::Result;
use crate::export::kit::{Subject, flat_normal_map};
use crate::export::maps::{Baked, EngineBaker};
use crate::export::options::{Conventions, Difference, Formats, KitOptions, Language};
use crate::mode::{Frame, Mode, Normals};
use crate::render::uniforms::MaterialInputs;
use crate::render::{library, png};
use crate::scene::{Material, Sampling, Texture, TextureFormat};
use crate::shader::header::Technique;
use crate::shader::{self, names};
use crate::tables::maps::{Filter, MAPS, MapRow};

/// `surface.glsl` uses these, whatever the parallax technique.
const COMMON_UNIFORMS: [&str; 3] = ["map_size", "normal_scale", "normal_aspect"];

/// Godot has no sampler that filters within one mip level only.
const NEAREST_MIP_FUNCTION: &str = "\
// Filters within the nearest mip level, and not between two.
vec4 sample_nearest_mip(sampler2D map, vec2 uv, float lod) {
    return textureLod(map, uv, floor(lod + 0.5));
}
";

pub struct Uniform {
    pub name: &'static str,
    pub components: Vec<f32>,
}

pub struct EngineMap {
    pub row: &'static MapRow,
    pub baked: Baked,
    pub sampling: Sampling,
}

pub struct EngineMaterial<'a> {
    pub mode: Mode,
    pub source: &'a Material,
    /// From the mesh's UVs to the maps', both with v running down the image.
    pub uv_transform: Affine2,
    /// The library files that the mode needs.
    pub library: String,
    /// Defines `relievo_surface`. It must follow the library and the uniforms.
    pub surface: String,
    pub uniforms: Vec<Uniform>,
    /// The 8-bit maps, for which the engine makes mips. The normal map is always one of them.
    pub images: Vec<EngineMap>,
    /// The maps that parallax samples, in half floats and with their baked mips.
    pub data_maps: Vec<EngineMap>,
}

impl Uniform {
    pub fn glsl_type(&self) -> String {
        match self.components.len() {
            1 => "float".into(),
            count => format!("vec{count}"),
        }
    }
}

impl EngineMap {
    pub fn png_name(&self) -> String {
        format!("{}.png", self.row.sampler)
    }

    pub fn png(&self) -> Result<Vec<u8>> {
        let texture = &self.baked.texture;
        png(texture.size, &texture.levels[0], ExtendedColorType::Rgba8)
    }
}

impl<'a> EngineMaterial<'a> {
    pub fn new(engine: Engine, subject: &Subject<'a>) -> Result<Self> {
        let &Subject { mode, material, surface, ref variant, .. } = subject;
        let parallax =
            shader::library::parallax(mode.parallax).filter(|_| material.height.is_some());
        let is_passed = |name: &str| parallax.is_some_and(|header| header.call.takes(name));

        let mut uniforms = Vec::new();
        for (name, value) in (MaterialInputs { material, surface, variant }).values() {
            if COMMON_UNIFORMS.contains(&name) || is_passed(name) {
                uniforms.push(Uniform { name, components: value.components().into() });
            }
        }

        let baker = EngineBaker::new(material, surface, Conventions::default(), Formats::Web);
        let with_sampling = |row: &'static MapRow, baked| EngineMap {
            row,
            baked,
            sampling: row.sampling(material),
        };
        let normal = MapKind::Normal(Normals::Rgb8);
        let normal_map = baker.plain(normal).unwrap_or_else(|| flat_normal_map(Normals::Rgb8));
        let mut images = vec![with_sampling(normal.row(), normal_map)];
        for kind in [MapKind::Albedo, MapKind::MetalRough] {
            images.extend(baker.plain(kind).map(|baked| with_sampling(kind.row(), baked)));
        }
        for image in &mut images {
            if image.baked.texture.format.is_compressed() {
                image.baked.texture = compress::decompress(&image.baked.texture);
            }
        }
        let mut data_maps = Vec::new();
        for row in MAPS.iter().filter(|row| is_passed(row.sampler)) {
            if let Some(mut baked) = baker.plain(row.kind(Normals::Rgb8)) {
                widen_signed_bytes(&mut baked.texture);
                data_maps.push(with_sampling(row, baked));
            }
        }

        let rounds_lod = engine == Engine::Godot
            && data_maps.iter().any(|map| map.row.filter == Filter::Bilinear);
        Ok(Self {
            mode,
            source: material,
            uv_transform: surface.tiling() * material.applied_uv_transform,
            library: library_text(engine, &mode, parallax, rounds_lod)?,
            surface: surface_text(engine, &mode, parallax),
            uniforms,
            images,
            data_maps,
        })
    }

    pub fn uses_tangents(&self) -> bool {
        self.mode.frame != Frame::Derivative
    }
}

/// Neither engine loads a texture of signed bytes, so those become half floats.
fn widen_signed_bytes(texture: &mut Texture) {
    if texture.format != TextureFormat::R8Snorm {
        return;
    }
    texture.format = TextureFormat::R16Float;
    for level in &mut texture.levels {
        let to_half =
            |byte: &u8| f16::from_f32(f32::from(byte.cast_signed()) / 127.0).to_le_bytes();
        *level = level.iter().flat_map(to_half).collect();
    }
}

/// The function that applies a normal map with the engine's vertex tangents.
fn tangent_function(mode: &Mode) -> &'static str {
    if mode.frame == Frame::Vertex { "vertex_normal" } else { "mikktspace_normal" }
}

fn library_text(
    engine: Engine,
    mode: &Mode,
    parallax: Option<&Technique>,
    rounds_lod: bool,
) -> Result<String> {
    let mut functions = vec!["derivative_gradients", "normal_from_rgb"];
    if mode.frame != Frame::Derivative {
        functions.push(tangent_function(mode));
    }
    functions.extend(parallax.map(|header| header.call.function.as_str()));

    // Both engines draw some passes upside down.
    let conventions = Some(Conventions::default().with(Difference::WindowYAny));
    let options = KitOptions { language: Language::GlslEs, conventions, formats: Formats::Web };
    let mut texts = Vec::new();
    for source in library() {
        let declared = names::declared(&names::without_comments(source.text));
        if functions.iter().any(|&function| declared.contains(function)) {
            texts.push(match engine {
                Engine::Godot => options.for_godot(source)?,
                Engine::ThreeJs => options.adapted(source.text, false),
            });
        }
    }
    let text = texts.join("\n");
    if !rounds_lod {
        return Ok(text);
    }
    let rounded = |word: &str| (word == "textureLod").then(|| "sample_nearest_mip".into());
    Ok(format!("{NEAREST_MIP_FUNCTION}\n{}", names::replace_words(&text, rounded)))
}

fn surface_text(engine: Engine, mode: &Mode, parallax: Option<&Technique>) -> String {
    let argument = |name: &String| match name.as_str() {
        "layers" => mode.layers.to_string(),
        "iterations" => mode.iterations.to_string(),
        _ => name.clone(),
    };
    let call = parallax.map_or("uv".into(), |Technique { call, .. }| {
        let arguments: Vec<_> = call.arguments.iter().map(argument).collect();
        format!("{}(\n        {})", call.function, arguments.join(", "))
    });
    let gradients_type = if engine == Engine::Godot { "mat3" } else { "mat2x3" };
    fill(
        include_str!("surface.glsl"),
        &[
            ("gradients_type", gradients_type),
            ("parallax", &call),
            ("tangent_frame", tangent_function(mode)),
        ],
    )
}
