//! Materials, textures and samplers.

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3, Vec4};
use gltf::json::extensions::texture::TextureTransform;
use gltf::json::material::AlphaMode;
use gltf::json::texture::{Info, MagFilter, Texture, WrappingMode};
use gltf::json::validation::Checked;
use gltf::json::{self, Index};
use serde::Deserialize;

use super::data::{Data, Source};
use super::{extensions, item};
use crate::error::InFile;
use crate::load::image::Raster;
use crate::load::library::Library;
use crate::scene::{Map, Material, Sampling, Slot, Wrap};

/// Which of a primitive's sets of texture coordinates the material reads.
#[derive(Clone, Copy, Default)]
pub struct UvSets {
    pub relief: u32,
    pub second: Option<u32>,
}

/// The part of the older model that has a match in metal and roughness.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Glossiness {
    diffuse_factor: Option<[f32; 4]>,
    diffuse_texture: Option<Info>,
    glossiness_factor: Option<f32>,
}

#[derive(Deserialize)]
struct OtherImage {
    source: Index<json::Image>,
}

/// A texture as one material uses it.
struct Usage {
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
    let mut pbr = source.pbr_metallic_roughness.clone();
    let others = source.extensions.as_ref().map(|extensions| &extensions.others);
    if let Some(old) = extensions::read::<Glossiness>(others, extensions::GLOSSINESS)? {
        pbr.base_color_factor.0 = old.diffuse_factor.unwrap_or([1.0; 4]);
        (pbr.base_color_texture, pbr.metallic_roughness_texture) = (old.diffuse_texture, None);
        (pbr.metallic_factor.0, pbr.roughness_factor.0) =
            (0.0, 1.0 - old.glossiness_factor.unwrap_or(1.0));
        library.leave_out("specular colours and gloss maps");
    }
    if source.emissive_factor.0 != [0.0; 3] {
        library.leave_out("emission");
    }
    if source.occlusion_texture.is_some() {
        library.leave_out("occlusion maps");
    }
    let name = source.name.clone().unwrap_or_else(|| format!("material {}", index.value()));

    let mut color = |info: &Option<Info>| match info {
        Some(info) => {
            let transform = info.extensions.as_ref().and_then(|e| e.texture_transform.clone());
            Usage::read(data, info.index, info.tex_coord, transform, library)
        }
        None => Ok(None),
    };
    let (albedo, metal_rough) =
        (color(&pbr.base_color_texture)?, color(&pbr.metallic_roughness_texture)?);
    let normal = match &source.normal_texture {
        Some(info) => {
            let others = info.extensions.as_ref().map(|extensions| &extensions.others);
            let transform = extensions::read(others, extensions::TRANSFORM)
                .map_err(|cause| format!("'{name}': {cause}"))?;
            Usage::read(data, info.index, info.tex_coord, transform, library)?
        }
        None => None,
    };

    let used = [&normal, &albedo, &metal_rough].map(|usage| usage.as_ref().map(|usage| usage.set));
    let mut used = used.into_iter().flatten();
    let relief = used.next().unwrap_or(0);
    let sets = UvSets { relief, second: used.find(|&set| set != relief) };
    if used.any(|set| set != relief && Some(set) != sets.second) {
        library.warn(format!(
            "'{name}' uses three sets of texture coordinates, and only two are read"
        ));
    }
    if source.alpha_mode == Checked::Valid(AlphaMode::Blend) {
        library.warn(format!("'{name}' is blended, and is drawn opaque"));
    }

    let unit = |value: f32| value.clamp(0.0, 1.0);
    let roughness = unit(pbr.roughness_factor.0);
    // With a roughness map the factor is only a bound, so Phong gets a middling highlight.
    let shininess =
        Material::shininess_of(if metal_rough.is_some() { roughness.min(0.5) } else { roughness });
    let material = Material {
        base_color: Vec4::from(pbr.base_color_factor.0).map(unit),
        metallic: unit(pbr.metallic_factor.0),
        roughness,
        shininess,
        specular: Vec3::splat((0.04 * (shininess + 8.0) / 8.0).min(1.0)),
        alpha_cutoff: (source.alpha_mode == Checked::Valid(AlphaMode::Mask))
            .then(|| source.alpha_cutoff.map_or(0.5, |c| c.0)),
        double_sided: source.double_sided,
        normal_scale: source
            .normal_texture
            .as_ref()
            .map_or(1.0, |info| info.scale.clamp(-1e6, 1e6)),
        albedo: albedo.map(|usage| usage.slot(library.color(&usage.raster), sets)),
        metal_rough: metal_rough.map(|usage| usage.slot(library.color(&usage.raster), sets)),
        normal: normal.map(|usage| usage.slot(library.normal(&usage.raster), sets)),
        name,
        ..Material::default()
    };
    Ok((material, sets))
}

impl Usage {
    fn read(
        data: &Data,
        index: Index<Texture>,
        set: u32,
        transform: Option<TextureTransform>,
        library: &mut Library,
    ) -> Result<Option<Self>, String> {
        let texture = item(&data.root.textures, index, "texture")?;
        let sampler =
            texture.sampler.map(|index| item(&data.root.samplers, index, "sampler")).transpose()?;
        let sampling = sampler.map_or(Sampling::default(), |sampler| Sampling {
            wrap: [sampler.wrap_s, sampler.wrap_t].map(|mode| match mode {
                Checked::Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
                Checked::Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
                _ => Wrap::Repeat,
            }),
            nearest: sampler.mag_filter == Some(Checked::Valid(MagFilter::Nearest)),
        });
        let set = transform.as_ref().and_then(|transform| transform.tex_coord).unwrap_or(set);
        // The rotation is counter-clockwise in the image, where v runs down.
        let transform = transform.map_or(Affine2::IDENTITY, |t| {
            Affine2::from_scale_angle_translation(
                Vec2::from(t.scale.0),
                -t.rotation.0,
                Vec2::from(t.offset.0),
            )
        });

        // A PNG or JPEG beside one of these is a fallback, and no worse a picture.
        let mut source = texture.source;
        let others = texture.extensions.as_ref().map(|extensions| &extensions.others);
        for name in extensions::IMAGES.into_iter().chain(["EXT_texture_avif"]) {
            if source.value() >= data.root.images.len()
                && let Some(other) = extensions::read::<OtherImage>(others, name)?
            {
                source = other.source;
            }
        }
        let name = format!("{} (image {})", data.path.display(), source.value());
        let raster = library.optional(&name, || {
            let place = PathBuf::from(&name);
            let image = item(&data.root.images, source, "image").in_file(&place)?;
            match (&image.uri, image.buffer_view) {
                (_, Some(view)) => {
                    data.view(view).and_then(|bytes| Raster::decode(&name, bytes)).in_file(&place)
                }
                (Some(uri), _) => match data.resolve(uri)? {
                    Source::Inline(bytes) => Raster::decode(&name, &bytes).in_file(&place),
                    Source::File(path) => Raster::open(&path),
                },
                _ => Err("it has no data").in_file(&place),
            }
        });
        Ok(raster.map(|raster| Self { raster, sampling, transform, set }))
    }

    fn slot<T>(&self, image: Arc<Map<T>>, sets: UvSets) -> Slot<T> {
        Slot {
            image,
            sampling: self.sampling,
            transform: self.transform,
            second_uv: self.set != sets.relief,
        }
    }
}
