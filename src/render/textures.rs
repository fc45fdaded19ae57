//! A material's maps on the device, shared between the passes that need the same ones.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::{Arc, Weak};

use ash::vk;
use glam::Vec3;

use super::custom::{CustomShaders, OwnTexture};
use super::disk_cache;
use super::uniforms::MaterialInputs;
use crate::bake::{Baker, Layer, MapKind, Recipe, compress, normals};
use crate::error::Result;
use crate::gpu::{Binding, Commands, Device, Feature, Image, Sampler, SamplerDescription};
use crate::mode::{Normals, Projection, Shadow};
use crate::scene::{Grid, Sampling, Shared, Size, Texture, TextureFormat, Wrap};
use crate::tables::maps::{Filter, MAPS, MapRow};

/// A material's set has its uniforms, then each map, and then the user's textures.
pub const FIRST_USER_BINDING: usize = 1 + MAPS.len();

#[derive(Clone, PartialEq, Eq, Hash)]
enum Content {
    Baked(Recipe),
    FlatNormals(Normals),
    Own(Shared<OwnTexture>),
    /// One black texel, for a binding that the shaders do not read or the material cannot fill.
    Blank {
        layers: u32,
    },
}

/// What one binding of a material's set is to hold.
pub struct Wanted {
    content: Content,
    sampler: SamplerDescription,
    is_read: bool,
    is_color: bool,
}

/// Each binding from 1 on. `names` are those in the variant's stages; only what they read is baked.
pub fn wanted(
    inputs: &MaterialInputs,
    anisotropy: u32,
    names: &BTreeSet<String>,
    custom: &CustomShaders,
) -> Vec<Wanted> {
    let (mut all, variant) = (Vec::new(), inputs.variant);
    for row in MAPS {
        let (kind, is_read) = (row.kind(variant.constants.normals), names.contains(row.sampler));
        let content = match is_read.then(|| Recipe::new(kind, inputs.material, inputs.surface)) {
            Some(Some(mut recipe)) => {
                if variant.flips_green && matches!(kind, MapKind::Normal(_)) {
                    recipe.keep_green_down_blocks();
                }
                Content::Baked(recipe)
            }
            Some(None) if matches!(row.baker(), Baker::Normals(_)) => {
                Content::FlatNormals(kind.encoding())
            }
            _ => Content::Blank { layers: row.layers },
        };
        all.push(Wanted {
            content,
            sampler: sampler(row, inputs, anisotropy),
            is_read,
            is_color: row.is_color(),
        });
    }
    for (texture, binding) in custom.textures.iter().zip(FIRST_USER_BINDING..) {
        let is_read = custom
            .files_of(variant.shaders)
            .flat_map(|file| &file.samplers)
            .any(|own| own.binding == binding);
        let content =
            if is_read { Content::Own(texture.clone()) } else { Content::Blank { layers: 1 } };
        all.push(Wanted {
            content,
            sampler: trilinear(Sampling::default()),
            is_read,
            is_color: false,
        });
    }
    all
}

struct Uploaded {
    image: Weak<Image>,
    format: TextureFormat,
    bytes_per_texel: f64,
    bytes: u64,
    host_copy: Weak<Texture>,
}

impl Uploaded {
    /// The image and its host copy, while a pass still holds them.
    fn upgrade(&self) -> Option<(Arc<Image>, Option<Arc<Texture>>)> {
        Some((self.image.upgrade()?, self.host_copy.upgrade()))
    }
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
    /// Its texels, decompressed, if [`Textures::keeps_host_copies`] was set.
    pub host_copy: Option<Arc<Texture>>,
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
    pub keeps_host_copies: bool,
    images: HashMap<Content, Uploaded>,
    samplers: HashMap<SamplerDescription, Arc<Sampler>>,
    device: Arc<Device>,
}

impl Textures {
    pub fn new(device: &Arc<Device>) -> Self {
        Self {
            cache_folder: disk_cache::usual_folder(),
            keeps_host_copies: false,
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
        wanted: Vec<Wanted>,
        notices: &mut Vec<String>,
    ) -> Result<Vec<BoundMap>> {
        let mut maps = Vec::new();
        for Wanted { content, sampler: description, is_read, is_color } in wanted {
            let (image, host_copy) = match self.images.get(&content).and_then(Uploaded::upgrade) {
                Some(known) => known,
                None => self.upload(commands, content.clone(), notices)?,
            };
            if !self.samplers.contains_key(&description) {
                self.samplers.insert(description, Sampler::new(&self.device, description)?);
            }
            let Uploaded { format, bytes_per_texel, bytes, .. } = self.images[&content];
            maps.push(BoundMap {
                binding: Binding { image, sampler: self.samplers[&description].clone() },
                sampler: description,
                is_read,
                is_relief: is_read && !is_color,
                format,
                bytes_per_texel,
                bytes,
                host_copy,
            });
        }
        Ok(maps)
    }

    fn upload(
        &mut self,
        commands: &mut Commands,
        content: Content,
        notices: &mut Vec<String>,
    ) -> Result<(Arc<Image>, Option<Arc<Texture>>)> {
        let mut texture = match &content {
            Content::Baked(recipe) => disk_cache::bake(recipe, self.cache_folder.as_deref()),
            Content::FlatNormals(encoding) => {
                normals::texture(&Grid::filled(Size::new(4, 4), Vec3::Z), *encoding)
            }
            Content::Own(own) => own.texture.clone(),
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
        let host_copy = self.keeps_host_copies.then(|| Arc::new(uncompressed(&texture)));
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
        let half_floats = match format {
            vk::Format::R16_UNORM => Some(vk::Format::R16_SFLOAT),
            vk::Format::R16G16_UNORM => Some(vk::Format::R16G16_SFLOAT),
            vk::Format::R16G16B16A16_UNORM => Some(vk::Format::R16G16B16A16_SFLOAT),
            _ => None,
        };
        if let Some(half_floats) =
            half_floats.filter(|_| !self.device.adapter.has(Feature::Unorm16))
        {
            notice("the device cannot filter 16-bit UNORM, so heights were rounded to half floats");
            format = half_floats;
            for value in texture.levels.iter_mut().flat_map(|level| level.as_chunks_mut().0) {
                *value = half::f16::from_f32(f32::from(u16::from_ne_bytes(*value)) / 65535.0)
                    .to_ne_bytes();
            }
        }
        let is_grey = matches!(&content, Content::Own(own) if own.is_grey);
        let image = commands.upload_image(
            format,
            texture.size,
            texture.layers,
            is_grey,
            &texture.levels,
        )?;
        let bytes_per_texel = texture.format.bytes_per_texel() * f64::from(texture.layers);
        let bytes = texture.levels.iter().map(|level| level.len() as u64).sum();
        self.images.insert(
            content,
            Uploaded {
                image: Arc::downgrade(&image),
                format: baked_format,
                bytes_per_texel,
                bytes,
                host_copy: host_copy.as_ref().map(Arc::downgrade).unwrap_or_default(),
            },
        );
        Ok((image, host_copy))
    }
}

fn uncompressed(texture: &Texture) -> Texture {
    if texture.format.is_compressed() { compress::decompress(texture) } else { texture.clone() }
}

fn trilinear(sampling: Sampling) -> SamplerDescription {
    SamplerDescription {
        wrap: sampling.wrap,
        magnify: if sampling.nearest { vk::Filter::NEAREST } else { vk::Filter::LINEAR },
        minify: vk::Filter::LINEAR,
        mips: vk::SamplerMipmapMode::LINEAR,
        anisotropy: 1,
    }
}

pub fn sampler(row: &MapRow, inputs: &MaterialInputs, anisotropy: u32) -> SamplerDescription {
    let (mut trilinear, constants) =
        (trilinear(row.sampling(inputs.material)), &inputs.variant.constants);
    let is_layer = matches!(row.baker(), Baker::Normals(Layer::Decal | Layer::Object));
    if (constants.hex_tiling || constants.projection != Projection::Uv) && !is_layer {
        trilinear.wrap = [Wrap::Repeat; 2];
    }
    let is_only_for_bumps = constants.normals == Normals::Height
        && !constants.marches
        && constants.shadow != Shadow::March;
    match row.filter {
        Filter::Nearest => SamplerDescription::nearest(trilinear.wrap),
        Filter::Bilinear => {
            SamplerDescription { mips: vk::SamplerMipmapMode::NEAREST, ..trilinear }
        }
        Filter::AnisotropicForBumps if !is_only_for_bumps => trilinear,
        Filter::Trilinear => trilinear,
        Filter::Anisotropic | Filter::AnisotropicForBumps => {
            SamplerDescription { anisotropy, ..trilinear }
        }
    }
}

/// As Vulkan spells it, such as `BC5_SNORM_BLOCK`.
pub fn format_name(format: TextureFormat) -> String {
    format!("{:?}", vk::Format::from_raw(format.vk_format()))
}
