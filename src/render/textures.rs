//! A material's maps on the device, shared between the passes that need the same ones.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Weak};

use ash::vk;
use glam::Vec3;

use super::variant::Variant;
use super::{Job, disk_cache};
use crate::bake::{MapKind, Recipe, compress, normals};
use crate::error::Result;
use crate::gpu::{Binding, Commands, Device, Feature, Image, Sampler, SamplerDescription};
use crate::mode::{Normals, Shadow};
use crate::scene::{Grid, Material, Size, Texture, TextureFormat};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Content {
    Baked(Recipe),
    FlatNormals(Normals),
    /// One black texel, for a binding that the shaders do not read or the material cannot fill.
    Blank {
        layers: u32,
    },
}

struct Uploaded {
    image: Weak<Image>,
    format: TextureFormat,
    bytes_per_texel: f64,
    bytes: u64,
}

/// One binding of a material's set.
pub struct BoundMap {
    pub binding: Binding,
    pub sampler: SamplerDescription,
    pub is_read: bool,
    /// It is read, and is no colour.
    pub is_relief: bool,
    /// As it was baked, even if the device needed it decoded.
    pub format: TextureFormat,
    /// On the device, for all layers of the finest level.
    pub bytes_per_texel: f64,
    /// On the device, with mips.
    pub bytes: u64,
}

impl BoundMap {
    /// The same for all bindings of one image.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.binding.image).addr()
    }
}

pub struct Textures {
    /// Where slow bakes are kept between runs.
    pub cache_folder: Option<PathBuf>,
    images: HashMap<Content, Uploaded>,
    samplers: HashMap<SamplerDescription, Arc<Sampler>>,
    device: Arc<Device>,
}

impl Textures {
    pub fn new(device: &Arc<Device>) -> Self {
        Self {
            cache_folder: disk_cache::usual_folder(),
            images: HashMap::new(),
            samplers: HashMap::new(),
            device: device.clone(),
        }
    }

    /// A key keeps its source image alive, so old ones must go.
    pub fn forget_unused(&mut self) {
        self.images.retain(|_, uploaded| uploaded.image.strong_count() > 0);
    }

    pub fn bind(
        &mut self,
        commands: &mut Commands,
        material: &Material,
        variant: &Variant,
        job: &Job,
        notices: &mut Vec<String>,
    ) -> Result<Vec<BoundMap>> {
        let mut maps = Vec::new();
        for (kind, read) in variant.maps() {
            let content = match (
                read.then(|| Recipe::new(kind, material, &job.settings.surface)).flatten(),
                kind,
            ) {
                (Some(mut recipe), _) => {
                    if variant.flips_green && matches!(kind, MapKind::Normal(_)) {
                        recipe.keep_green_down_blocks();
                    }
                    Content::Baked(recipe)
                }
                (None, MapKind::Normal(encoding) | MapKind::Detail(encoding)) if read => {
                    Content::FlatNormals(encoding)
                }
                (None, MapKind::Cone | MapKind::Horizon) => Content::Blank { layers: 2 },
                (None, _) => Content::Blank { layers: 1 },
            };
            let image =
                match self.images.get(&content).and_then(|uploaded| uploaded.image.upgrade()) {
                    Some(image) => image,
                    None => self.upload(commands, content.clone(), notices)?,
                };
            let description = sampler(kind, material, variant, job.mode.anisotropy);
            if !self.samplers.contains_key(&description) {
                self.samplers.insert(description, Sampler::new(&self.device, description)?);
            }
            let Uploaded { format, bytes_per_texel, bytes, .. } = self.images[&content];
            maps.push(BoundMap {
                binding: Binding { image, sampler: self.samplers[&description].clone() },
                sampler: description,
                is_read: read,
                is_relief: read && !matches!(kind, MapKind::Albedo | MapKind::MetalRough),
                format,
                bytes_per_texel,
                bytes,
            });
        }
        Ok(maps)
    }

    fn upload(
        &mut self,
        commands: &mut Commands,
        content: Content,
        notices: &mut Vec<String>,
    ) -> Result<Arc<Image>> {
        let mut texture = match &content {
            Content::Baked(recipe) => disk_cache::bake(recipe, self.cache_folder.as_deref()),
            Content::FlatNormals(encoding) => {
                normals::texture(&Grid::filled(Size::new(4, 4), Vec3::Z), *encoding)
            }
            Content::Blank { layers } => Texture {
                layers: *layers,
                ..Texture::new(
                    TextureFormat::R8Unorm,
                    Size::new(1, 1),
                    vec![vec![0; *layers as usize]],
                )
            },
        };
        let baked_format = texture.format;
        let mut notice = |text: &str| {
            if !notices.iter().any(|notice| notice == text) {
                notices.push(text.to_owned());
            }
        };
        if texture.format.is_compressed() && !self.device.adapter.has(Feature::Bc) {
            notice(
                "the device has no BC formats, so compressed textures were decoded; their cost is not measured",
            );
            texture = compress::decompress(&texture);
        }
        let mut format = vk::Format::from_raw(texture.format.vk_format());
        if matches!(format, vk::Format::R16_UNORM | vk::Format::R16G16_UNORM)
            && !self.device.adapter.has(Feature::Unorm16)
        {
            notice("the device cannot filter 16-bit UNORM, so heights were rounded to half floats");
            format = if format == vk::Format::R16_UNORM {
                vk::Format::R16_SFLOAT
            } else {
                vk::Format::R16G16_SFLOAT
            };
            for value in texture.levels.iter_mut().flat_map(|level| level.as_chunks_mut().0) {
                *value = half::f16::from_f32(f32::from(u16::from_ne_bytes(*value)) / 65535.0)
                    .to_ne_bytes();
            }
        }
        let image = commands.upload_image(format, texture.size, texture.layers, &texture.levels)?;
        let bytes_per_texel = texture.format.bytes_per_texel() * f64::from(texture.layers);
        let bytes = texture.levels.iter().map(|level| level.len() as u64).sum();
        self.images.insert(
            content,
            Uploaded {
                image: Arc::downgrade(&image),
                format: baked_format,
                bytes_per_texel,
                bytes,
            },
        );
        Ok(image)
    }
}

/// How the shaders expect each map to be filtered.
pub fn sampler(
    kind: MapKind,
    material: &Material,
    variant: &Variant,
    anisotropy: u32,
) -> SamplerDescription {
    let height = material.height.as_ref().map(|slot| slot.sampling);
    let normal = material.normal.as_ref().map(|slot| slot.sampling).or(height);
    let sampling = match kind {
        MapKind::Albedo => material.albedo.as_ref().map(|slot| slot.sampling),
        MapKind::MetalRough => material.metal_rough.as_ref().map(|slot| slot.sampling),
        MapKind::Normal(_) | MapKind::Variance => normal,
        MapKind::Detail(_) => None,
        _ => height,
    }
    .unwrap_or_default();
    let trilinear = SamplerDescription {
        wrap: sampling.wrap,
        magnify: if sampling.nearest { vk::Filter::NEAREST } else { vk::Filter::LINEAR },
        minify: vk::Filter::LINEAR,
        mips: vk::SamplerMipmapMode::LINEAR,
        anisotropy: 1,
    };
    let constants = &variant.constants;
    // A read at an explicit level has no footprint to filter over.
    let marched = constants.marches || constants.shadow == Shadow::March;
    match kind {
        MapKind::Pyramid => SamplerDescription::nearest(sampling.wrap),
        MapKind::Cone => SamplerDescription { mips: vk::SamplerMipmapMode::NEAREST, ..trilinear },
        MapKind::Height if marched || constants.normals != Normals::Height => trilinear,
        MapKind::Parallax => trilinear,
        _ => SamplerDescription { anisotropy, ..trilinear },
    }
}
