//! A material's maps on the device, shared between the passes that need the same ones.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::{Arc, Weak};

use ash::vk;
use glam::Vec3;

pub use super::custom::FIRST_USER_BINDING;
use super::custom::{CustomShaders, UserContent, UserImage};
use super::disk_cache;
use super::uniforms::MaterialInputs;
use crate::bake::{Baker, Layer, MapKind, Recipe, compress, normals};
use crate::error::Result;
use crate::gpu::{Binding, Commands, Device, Feature, Image, Sampler, SamplerDescription};
use crate::mode::{Normals, Projection, Shadow};
use crate::scene::{Grid, Sampling, Shared, Size, Texture, TextureFormat, Wrap};
use crate::tables::maps::{Filter, MAPS, MapRow};

const NO_BC_NOTICE: &str = "the device has no BC formats, so compressed textures were decoded; \
                            the effect of compression is not measured";
const NO_UNORM16_NOTICE: &str =
    "the device cannot filter 16-bit UNORM, so heights were rounded to half floats";

/// What an image is made from, which is also its key in the cache.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Content {
    Baked(Recipe),
    FlatNormals(Normals),
    User(Shared<UserImage>),
    /// The height map of this recipe, inverted.
    Depths(Recipe),
    /// One black texel, for a binding that the shaders do not read or the material cannot fill.
    Blank {
        layers: u32,
    },
}

impl Content {
    /// What capture tools call the image.
    fn name(&self) -> &'static str {
        match self {
            Self::Baked(recipe) => recipe.kind.row().sampler,
            Self::FlatNormals(_) => "flat normal_map",
            Self::User(_) => "custom texture",
            Self::Depths(_) => "depth_map",
            Self::Blank { .. } => "unused binding",
        }
    }
}

/// What one binding of a material's set is to hold.
pub struct MapRequest {
    content: Content,
    sampler: SamplerDescription,
    is_read: bool,
    is_color: bool,
}

/// A request for each texture binding of a material's set. `identifiers` are those in the variant's
/// stages, so that only the maps that they sample are baked.
pub fn requests(
    inputs: &MaterialInputs,
    anisotropy: u32,
    identifiers: &BTreeSet<String>,
    custom: &CustomShaders,
) -> Vec<MapRequest> {
    let mut requests = Vec::new();
    for row in MAPS {
        let is_read = identifiers.contains(row.sampler);
        let content =
            if is_read { map_content(row, inputs) } else { Content::Blank { layers: row.layers } };
        requests.push(MapRequest {
            content,
            sampler: sampler(row, inputs, anisotropy),
            is_read,
            is_color: row.is_color(),
        });
    }
    for (texture, binding) in custom.textures.iter().zip(FIRST_USER_BINDING..) {
        let is_read = custom
            .files_of(inputs.variant.shaders)
            .flat_map(|file| &file.samplers)
            .any(|sampler| sampler.binding == binding);
        let content = if is_read {
            user_content(&texture.content, inputs)
        } else {
            Content::Blank { layers: 1 }
        };
        let sampling = match texture.content {
            UserContent::Image(_) => Sampling::default(),
            UserContent::Heights | UserContent::Depths => {
                MapKind::Height.row().sampling(inputs.material)
            }
        };
        requests.push(MapRequest {
            content,
            sampler: trilinear(sampling),
            is_read,
            is_color: false,
        });
    }
    requests
}

fn user_content(content: &UserContent, inputs: &MaterialInputs) -> Content {
    match (content, Recipe::new(MapKind::Height, inputs.material, inputs.surface)) {
        (UserContent::Image(image), _) => Content::User(image.clone()),
        (UserContent::Heights, Some(recipe)) => Content::Baked(recipe),
        (UserContent::Depths, Some(recipe)) => Content::Depths(recipe),
        (UserContent::Heights | UserContent::Depths, None) => Content::Blank { layers: 1 },
    }
}

/// The content of a map that the shaders sample.
fn map_content(row: &'static MapRow, inputs: &MaterialInputs) -> Content {
    let kind = row.kind(inputs.variant.constants.normals);
    match Recipe::new(kind, inputs.material, inputs.surface) {
        Some(mut recipe) => {
            if inputs.variant.flips_green && matches!(kind, MapKind::Normal(_)) {
                recipe.keep_green_down_blocks();
            }
            Content::Baked(recipe)
        }
        None if matches!(row.baker(), Baker::Normals(_)) => Content::FlatNormals(kind.encoding()),
        None => Content::Blank { layers: row.layers },
    }
}

/// Strong references to an uploaded image and to its host copy.
struct LiveImage {
    image: Arc<Image>,
    host_copy: Option<Arc<Texture>>,
}

/// A cache entry. It does not keep the image alive; only passes do.
struct Uploaded {
    image: Weak<Image>,
    format: TextureFormat,
    bytes_per_texel: f64,
    bytes: u64,
    host_copy: Weak<Texture>,
}

impl Uploaded {
    /// Returns `None` once no pass holds the image.
    fn upgrade(&self) -> Option<LiveImage> {
        Some(LiveImage { image: self.image.upgrade()?, host_copy: self.host_copy.upgrade() })
    }
}

/// One binding of a material's set.
pub struct BoundMap {
    pub binding: Binding,
    pub sampler: SamplerDescription,
    pub is_read: bool,
    /// The shaders sample it, and it is not a colour map.
    pub is_relief: bool,
    /// The baked format, even if the map had to be decompressed for this device.
    pub format: TextureFormat,
    /// On the device, for all layers of the finest level.
    pub bytes_per_texel: f64,
    /// On the device, with mips.
    pub bytes: u64,
    /// Its texels, decompressed, if [`Textures::keeps_host_copies`] was set.
    pub host_copy: Option<Arc<Texture>>,
}

impl BoundMap {
    /// Identifies the image, which several bindings may share.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.binding.image).addr()
    }
}

pub struct Textures {
    /// Where slow bakes are cached between runs.
    pub cache_folder: Option<PathBuf>,
    pub keeps_host_copies: bool,
    images: HashMap<Content, Uploaded>,
    samplers: HashMap<SamplerDescription, Arc<Sampler>>,
    device: Arc<Device>,
}

impl Textures {
    pub fn new(device: &Arc<Device>) -> Self {
        Self {
            cache_folder: disk_cache::default_folder(),
            keeps_host_copies: false,
            images: HashMap::new(),
            samplers: HashMap::new(),
            device: device.clone(),
        }
    }

    /// A key keeps its source image in memory, so the keys of dropped images must be removed.
    pub fn forget_unused(&mut self) {
        self.images.retain(|_, uploaded| uploaded.image.strong_count() > 0);
    }

    /// Bakes and uploads whatever is not on the device yet. Any fallback adds to `notices`.
    pub fn bind(
        &mut self,
        commands: &mut Commands,
        requests: Vec<MapRequest>,
        notices: &mut Vec<String>,
    ) -> Result<Vec<BoundMap>> {
        let mut maps = Vec::new();
        for MapRequest { content, sampler: description, is_read, is_color } in requests {
            let cached = self.images.get(&content).and_then(Uploaded::upgrade);
            let LiveImage { image, host_copy } = match cached {
                Some(live) => live,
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
    ) -> Result<LiveImage> {
        let mut texture = self.bake(&content);
        let baked_format = texture.format;
        let host_copy = self.keeps_host_copies.then(|| Arc::new(uncompressed(&texture)));
        let format = self.convert_for_device(&mut texture, notices);
        let is_grey = matches!(&content, Content::User(user) if user.is_grey);
        let image = commands.upload_image(
            content.name(),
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
        Ok(LiveImage { image, host_copy })
    }

    fn bake(&self, content: &Content) -> Texture {
        match content {
            Content::Baked(recipe) => disk_cache::bake(recipe, self.cache_folder.as_deref()),
            Content::FlatNormals(encoding) => {
                normals::texture(&Grid::filled(Size::new(4, 4), Vec3::Z), *encoding)
            }
            Content::User(user) => user.texture.clone(),
            Content::Depths(recipe) => {
                let mut texture = recipe.bake();
                // In UNORM, one minus a value is its bitwise complement.
                for byte in texture.levels.iter_mut().flatten() {
                    *byte = !*byte;
                }
                texture
            }
            &Content::Blank { layers } => {
                let levels = vec![vec![0; layers as usize]];
                Texture { layers, ..Texture::new(TextureFormat::R8Unorm, Size::new(1, 1), levels) }
            }
        }
    }

    /// Converts texels that the device cannot sample, and returns the format to upload them in.
    fn convert_for_device(&self, texture: &mut Texture, notices: &mut Vec<String>) -> vk::Format {
        let adapter = &self.device.adapter;
        if texture.format.is_compressed() && !adapter.has(Feature::Bc) {
            add_once(notices, NO_BC_NOTICE);
            *texture = compress::decompress(texture);
        }
        let format = vk::Format::from_raw(texture.format.vk_format());
        if !adapter.has(Feature::Unorm16)
            && let Some(half_format) = half_float_format(format)
        {
            add_once(notices, NO_UNORM16_NOTICE);
            for level in &mut texture.levels {
                unorm16_to_half(level);
            }
            return half_format;
        }
        format
    }
}

fn add_once(notices: &mut Vec<String>, text: &str) {
    if !notices.iter().any(|notice| notice == text) {
        notices.push(text.to_owned());
    }
}

/// The half-float format that replaces a 16-bit UNORM format.
fn half_float_format(format: vk::Format) -> Option<vk::Format> {
    match format {
        vk::Format::R16_UNORM => Some(vk::Format::R16_SFLOAT),
        vk::Format::R16G16_UNORM => Some(vk::Format::R16G16_SFLOAT),
        vk::Format::R16G16B16A16_UNORM => Some(vk::Format::R16G16B16A16_SFLOAT),
        _ => None,
    }
}

fn unorm16_to_half(bytes: &mut [u8]) {
    for channel in bytes.as_chunks_mut().0 {
        let value = f32::from(u16::from_ne_bytes(*channel)) / 65535.0;
        *channel = half::f16::from_f32(value).to_ne_bytes();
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

/// The sampler state for one of a material's maps.
pub fn sampler(row: &MapRow, inputs: &MaterialInputs, anisotropy: u32) -> SamplerDescription {
    let constants = &inputs.variant.constants;
    let mut trilinear = trilinear(row.sampling(inputs.material));
    // Hex tiling and projections repeat every map but the decal and the object-space normal map.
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

/// The format's name in Vulkan, such as `BC5_SNORM_BLOCK`.
pub fn format_name(format: TextureFormat) -> String {
    format!("{:?}", vk::Format::from_raw(format.vk_format()))
}
