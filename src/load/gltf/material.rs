//! Materials, textures and samplers.

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use glam::{Affine2, Vec3, Vec4};
use gltf::json::extensions::texture::TextureTransform;
use gltf::json::material::{AlphaMode, NormalTexture, PbrMetallicRoughness};
use gltf::json::texture::{Info, MagFilter, Sampler, Texture, WrappingMode};
use gltf::json::validation::Checked;
use gltf::json::{self, Index};
use serde::Deserialize;

use super::data::{Data, Source};
use super::extensions;
use super::lookup::item;
use crate::error::{InFile, Result};
use crate::load::image::Raster;
use crate::load::library::Library;
use crate::load::locate::locate_image;
use crate::scene::{Map, Material, Sampling, Slot, Wrap};

/// Bounds a normal map's strength, so that a scaled normal stays finite.
const MAX_NORMAL_SCALE: f32 = 1e6;

/// Which of a primitive's UV sets the material uses.
#[derive(Clone, Copy, Default)]
pub struct UvSets {
    /// The set of the normal map, or else of the first texture that the material has.
    pub main: u32,
    pub second: Option<u32>,
}

/// The fields of the specular-glossiness model that have a metallic-roughness equivalent.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct SpecularGlossiness {
    diffuse_factor: Option<[f32; 4]>,
    diffuse_texture: Option<Info>,
    glossiness_factor: Option<f32>,
}

#[derive(Deserialize)]
struct ImageExtension {
    source: Index<json::Image>,
}

/// A texture as one material uses it.
struct TextureUse {
    raster: Rc<Raster>,
    sampling: Sampling,
    transform: Affine2,
    set: u32,
}

pub fn read(
    data: &Data,
    index: Option<Index<json::Material>>,
    library: &mut Library,
) -> Result<(Material, UvSets), String> {
    let Some(index) = index else { return Ok((Material::default(), UvSets::default())) };
    let source = item(&data.root.materials, index, "material")?;
    let pbr = metallic_roughness(source, library)?;
    if source.emissive_factor.0 != [0.0; 3] {
        library.leave_out("emission");
    }
    if source.occlusion_texture.is_some() {
        library.leave_out("occlusion maps");
    }
    let name = source.name.clone().unwrap_or_else(|| format!("material {}", index.value()));

    let albedo = TextureUse::of_color(data, &pbr.base_color_texture, library)?;
    let metal_rough = TextureUse::of_color(data, &pbr.metallic_roughness_texture, library)?;
    let normal = TextureUse::of_normal(data, &source.normal_texture, &name, library)?;
    let sets = choose_uv_sets([&normal, &albedo, &metal_rough], &name, library);
    if source.alpha_mode == Checked::Valid(AlphaMode::Blend) {
        library.warn(format!("'{name}' uses alpha blending, but is drawn opaque"));
    }

    let saturate = |value: f32| value.clamp(0.0, 1.0);
    let roughness = saturate(pbr.roughness_factor.0);
    // With a roughness map the factor is only a bound, so Phong gets a medium highlight.
    let shininess =
        Material::shininess_of(if metal_rough.is_some() { roughness.min(0.5) } else { roughness });
    let is_masked = source.alpha_mode == Checked::Valid(AlphaMode::Mask);
    let alpha_cutoff = source.alpha_cutoff.map_or(0.5, |cutoff| cutoff.0);
    let normal_scale = source.normal_texture.as_ref().map_or(1.0, |info| info.scale);
    let material = Material {
        base_color: Vec4::from(pbr.base_color_factor.0).map(saturate),
        metallic: saturate(pbr.metallic_factor.0),
        roughness,
        shininess,
        specular: Vec3::splat((0.04 * (shininess + 8.0) / 8.0).min(1.0)),
        alpha_cutoff: is_masked.then_some(alpha_cutoff),
        double_sided: source.double_sided,
        normal_scale: normal_scale.clamp(-MAX_NORMAL_SCALE, MAX_NORMAL_SCALE),
        albedo: albedo.map(|texture| texture.slot(library.color(&texture.raster), sets)),
        metal_rough: metal_rough.map(|texture| texture.slot(library.color(&texture.raster), sets)),
        normal: normal.map(|texture| texture.slot(library.normal(&texture.raster), sets)),
        name,
        ..Material::default()
    };
    Ok((material, sets))
}

/// The material's PBR parameters, converted from specular-glossiness if it uses that extension.
fn metallic_roughness(
    source: &json::Material,
    library: &mut Library,
) -> Result<PbrMetallicRoughness, String> {
    let mut pbr = source.pbr_metallic_roughness.clone();
    let others = source.extensions.as_ref().map(|extensions| &extensions.others);
    if let Some(legacy) = extensions::read::<SpecularGlossiness>(others, extensions::GLOSSINESS)? {
        pbr.base_color_factor.0 = legacy.diffuse_factor.unwrap_or([1.0; 4]);
        pbr.base_color_texture = legacy.diffuse_texture;
        pbr.metallic_roughness_texture = None;
        pbr.metallic_factor.0 = 0.0;
        pbr.roughness_factor.0 = 1.0 - legacy.glossiness_factor.unwrap_or(1.0);
        library.leave_out("specular colours and gloss maps");
    }
    Ok(pbr)
}

/// A vertex has room for two UV sets. `textures` are in order of priority.
fn choose_uv_sets(textures: [&Option<TextureUse>; 3], name: &str, library: &mut Library) -> UvSets {
    let mut used = textures.into_iter().flatten().map(|texture| texture.set);
    let main = used.next().unwrap_or(0);
    let second = used.find(|&set| set != main);
    if used.any(|set| set != main && Some(set) != second) {
        library.warn(format!("'{name}' uses three UV sets, and only two are supported"));
    }
    UvSets { main, second }
}

impl TextureUse {
    fn of_color(
        data: &Data,
        info: &Option<Info>,
        library: &mut Library,
    ) -> Result<Option<Self>, String> {
        let Some(info) = info else { return Ok(None) };
        let transform = info.extensions.as_ref().and_then(|all| all.texture_transform.clone());
        Self::read(data, info.index, info.tex_coord, transform, library)
    }

    fn of_normal(
        data: &Data,
        info: &Option<NormalTexture>,
        material_name: &str,
        library: &mut Library,
    ) -> Result<Option<Self>, String> {
        let Some(info) = info else { return Ok(None) };
        let others = info.extensions.as_ref().map(|extensions| &extensions.others);
        let transform = extensions::read(others, extensions::TRANSFORM)
            .map_err(|cause| format!("'{material_name}': {cause}"))?;
        Self::read(data, info.index, info.tex_coord, transform, library)
    }

    /// Returns `None`, with a warning, if the image cannot be loaded.
    fn read(
        data: &Data,
        index: Index<Texture>,
        set: u32,
        transform: Option<TextureTransform>,
        library: &mut Library,
    ) -> Result<Option<Self>, String> {
        let texture = item(&data.root.textures, index, "texture")?;
        let sampling = match texture.sampler {
            Some(index) => sampling_of(item(&data.root.samplers, index, "sampler")?),
            None => Sampling::default(),
        };
        let set = transform.as_ref().and_then(|transform| transform.tex_coord).unwrap_or(set);
        let transform = transform.map_or(Affine2::IDENTITY, uv_transform);
        let image = image_of(data, texture)?;
        let name = image_name(data, image);
        let raster = library.model_texture(&name, || open_image(data, image, &name));
        Ok(raster.map(|raster| Self { raster, sampling, transform, set }))
    }

    fn slot<T>(&self, image: Arc<Map<T>>, sets: UvSets) -> Slot<T> {
        Slot {
            image,
            sampling: self.sampling,
            transform: self.transform,
            second_uv: self.set != sets.main,
        }
    }
}

fn sampling_of(sampler: &Sampler) -> Sampling {
    let wrap = [sampler.wrap_s, sampler.wrap_t].map(|mode| match mode {
        Checked::Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
        Checked::Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
        _ => Wrap::Repeat,
    });
    Sampling { wrap, nearest: sampler.mag_filter == Some(Checked::Valid(MagFilter::Nearest)) }
}

fn uv_transform(transform: TextureTransform) -> Affine2 {
    // The rotation is counter-clockwise in the image, where v runs down.
    let angle = -transform.rotation.0;
    Affine2::from_scale_angle_translation(
        transform.scale.0.into(),
        angle,
        transform.offset.0.into(),
    )
}

/// A texture's PNG or JPEG is preferred, since it looks no worse than an extension's image.
fn image_of(data: &Data, texture: &Texture) -> Result<Index<json::Image>, String> {
    let mut image = texture.source;
    let others = texture.extensions.as_ref().map(|extensions| &extensions.others);
    for name in extensions::IMAGES.into_iter().chain(["EXT_texture_avif"]) {
        let is_missing = image.value() >= data.root.images.len();
        if is_missing && let Some(extension) = extensions::read::<ImageExtension>(others, name)? {
            image = extension.source;
        }
    }
    Ok(image)
}

fn image_name(data: &Data, image: Index<json::Image>) -> String {
    format!("{} (image {})", data.path.display(), image.value())
}

/// The indices of the textures that a material names, in its extensions too.
fn named_textures(value: &serde_json::Value) -> Vec<usize> {
    let mut indices = Vec::new();
    for (key, member) in value.as_object().into_iter().flatten() {
        match member["index"].as_u64() {
            Some(index) if key.ends_with("Texture") => indices.push(index as usize),
            _ => indices.extend(named_textures(member)),
        }
    }
    indices
}

/// Lists the textures that the drawn materials name, and that none of them has opened.
pub fn report_unused_textures(
    data: &Data,
    drawn: impl Iterator<Item = usize>,
    library: &mut Library,
) {
    let materials =
        drawn.filter_map(|index| serde_json::to_value(&data.root.materials[index]).ok());
    let indices = materials.flat_map(|material| named_textures(&material));
    for texture in indices.filter_map(|index| data.root.textures.get(index)) {
        if let Ok(index) = image_of(data, texture)
            && let Some(image) = data.root.images.get(index.value())
            && !library.has_model_texture(&image_name(data, index))
        {
            let file = image.uri.as_ref().filter(|uri| !uri.starts_with("data:"));
            let name = file.or(image.name.as_ref()).cloned();
            library.leave_out_texture(name.unwrap_or_else(|| format!("image {}", index.value())));
        }
    }
}

/// `name` stands for the image in messages, unless it is a separate file.
fn open_image(data: &Data, index: Index<json::Image>, name: &str) -> Result<Raster> {
    let label = Path::new(name);
    let image = item(&data.root.images, index, "image").in_file(label)?;
    if let Some(view) = image.buffer_view {
        let bytes = data.view(view).in_file(label)?;
        return Raster::decode(name, bytes).in_file(label);
    }
    let uri = image.uri.as_ref().ok_or("it has no data").in_file(label)?;
    match data.resolve(uri, locate_image)? {
        Source::Inline(bytes) => Raster::decode(name, &bytes).in_file(label),
        Source::File(path) => Raster::open(&path),
    }
}
