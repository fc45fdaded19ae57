//! A texture as a DDS, KTX2 or PNG file.

use std::collections::BTreeMap;
use std::path::Path;

use dds::header::{Dx10Header, DxgiFormat, FourCC, Header};
use image::ExtendedColorType as Color;

use super::maps::Baked;
use super::options::{Conventions, Difference};
use crate::bake::compress;
use crate::error::{Error, Result};
use crate::files;
use crate::render::png;
use crate::scene::{Size, Texture, TextureFormat};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Container {
    Png,
    Dds,
    Ktx2,
}

impl Container {
    /// The container that the path's extension names.
    pub fn of(path: &Path) -> Result<Self> {
        match files::extension(path).as_str() {
            "png" => Ok(Self::Png),
            "dds" => Ok(Self::Dds),
            "ktx2" => Ok(Self::Ktx2),
            _ => Err(Error::Usage(format!(
                "{}: the output must end in .png, .dds or .ktx2",
                path.display()
            ))),
        }
    }
}

fn unwritable(texture: &Texture) -> Error {
    Error::Failed(format!("{:?} cannot be written in this container", texture.format))
}

fn dds_header(texture: &Texture) -> Result<Header> {
    let mut format = DxgiFormat::try_from(texture.format.dds()).map_err(|_| unwritable(texture))?;
    if matches!(texture.format, TextureFormat::Rgba8Srgb | TextureFormat::Bc7Srgb) {
        format = format.to_srgb();
    }
    let header = Dx10Header::new_image(texture.size.width, texture.size.height, format)
        .with_array_size(texture.layers);
    let header = Header::Dx10(header).with_mipmap_count(texture.levels.len() as u32);
    // Old readers know these three formats only by their legacy codes. The rest need a DX10 header.
    let has_legacy_code = matches!(
        texture.format,
        TextureFormat::Bc3Unorm | TextureFormat::Bc5Unorm | TextureFormat::Rgba8Unorm
    );
    if has_legacy_code
        && texture.layers == 1
        && let Some(mut legacy) = header.to_dx9()
    {
        if texture.format == TextureFormat::Bc5Unorm {
            legacy = legacy.with_pixel_format(FourCC::ATI2.into());
        }
        return Ok(Header::Dx9(legacy));
    }
    Ok(header)
}

pub fn dds(texture: &Texture) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    dds_header(texture)?.write(&mut bytes).map_err(|_| unwritable(texture))?;
    for layer in 0..texture.layers {
        for level in 0..texture.levels.len() {
            bytes.extend_from_slice(texture.surface(level, layer));
        }
    }
    Ok(bytes)
}

/// KTX2's key/value data. The format requires sorted keys, and each entry padded to 4 bytes.
fn ktx2_metadata(baked: &Baked, conventions: Conventions) -> Vec<u8> {
    let orientation = if conventions.has(Difference::VUp) { "ru" } else { "rd" };
    let mut entries = BTreeMap::from([
        ("KTXorientation", orientation.to_owned()),
        ("KTXwriter", format!("relievo {}", env!("CARGO_PKG_VERSION"))),
    ]);
    if let Some(scale) = baked.height_scale {
        entries.insert("relievoHeightScale", scale.to_string());
    }
    let mut bytes = Vec::new();
    for (key, value) in entries {
        let entry = format!("{key}\0{value}\0");
        bytes.extend((entry.len() as u32).to_le_bytes());
        bytes.extend(entry.bytes());
        bytes.resize(bytes.len().next_multiple_of(4), 0);
    }
    bytes
}

pub fn ktx2(baked: &Baked, conventions: Conventions) -> Result<Vec<u8>> {
    let texture = &baked.texture;
    let metadata = ktx2_metadata(baked, conventions);
    let format =
        ktx2::Format::new(texture.format.vk_format() as u32).ok_or_else(|| unwritable(texture))?;
    let (basic, type_size) =
        ktx2::dfd::Basic::from_format(format).map_err(|_| unwritable(texture))?;
    let block = ktx2::dfd::Block::Basic(basic).to_vec();
    let index_end = ktx2::Header::LENGTH + texture.levels.len() * ktx2::LevelIndex::LENGTH;
    // The data format descriptor starts with its own length, in 4 bytes.
    let descriptor_length = 4 + block.len() as u32;
    let header = ktx2::Header {
        format: Some(format),
        type_size,
        pixel_width: texture.size.width,
        pixel_height: texture.size.height,
        pixel_depth: 0,
        layer_count: if texture.layers > 1 { texture.layers } else { 0 },
        face_count: 1,
        level_count: texture.levels.len() as u32,
        supercompression_scheme: None,
        index: ktx2::Index {
            dfd_byte_offset: index_end as u32,
            dfd_byte_length: descriptor_length,
            kvd_byte_offset: index_end as u32 + descriptor_length,
            kvd_byte_length: metadata.len() as u32,
            sgd_byte_offset: 0,
            sgd_byte_length: 0,
        },
    };
    let mut bytes = header.as_bytes().to_vec();
    bytes.resize(index_end, 0);
    bytes.extend(descriptor_length.to_le_bytes());
    bytes.extend(block);
    bytes.extend(metadata);
    // The format stores the smallest level first, each aligned to a block and to 4 bytes.
    let alignment = texture.format.bytes(Size::new(1, 1)).max(4);
    for (level, data) in texture.levels.iter().enumerate().rev() {
        bytes.resize(bytes.len().next_multiple_of(alignment), 0);
        let length = data.len() as u64;
        let entry = ktx2::LevelIndex {
            byte_offset: bytes.len() as u64,
            byte_length: length,
            uncompressed_byte_length: length,
        };
        let entry_offset = ktx2::Header::LENGTH + level * ktx2::LevelIndex::LENGTH;
        bytes[entry_offset..][..ktx2::LevelIndex::LENGTH].copy_from_slice(&entry.as_bytes());
        bytes.extend_from_slice(data);
    }
    Ok(bytes)
}

/// One mip level as a PNG, with its layers stacked vertically. In a signed map, 0 becomes 128.
pub fn png_level(texture: &Texture, level: usize) -> Result<Vec<u8>> {
    let data = &texture.levels[level];
    let layer_size = texture.size.level(level as u32);
    let size = Size::new(layer_size.width, layer_size.height * texture.layers);
    match texture.format {
        TextureFormat::R8Unorm => png(size, data, Color::L8),
        TextureFormat::R8Snorm => {
            let unsigned: Vec<_> = data.iter().map(|byte| byte.wrapping_add(128)).collect();
            png(size, &unsigned, Color::L8)
        }
        TextureFormat::Bc4Unorm => png_level(&compress::decompress(texture), level),
        TextureFormat::R16Unorm => png(size, data, Color::L16),
        TextureFormat::Rg16Unorm => {
            let with_zero_blue = |rg: &[u8]| [rg[0], rg[1], rg[2], rg[3], 0, 0];
            let rgb: Vec<_> = data.chunks_exact(4).flat_map(with_zero_blue).collect();
            png(size, &rgb, Color::Rgb16)
        }
        TextureFormat::Rgba8Unorm | TextureFormat::Rgba8Srgb | TextureFormat::R32Float
            if texture.layers > 1 =>
        {
            png(size, data, Color::Rgba8)
        }
        format => {
            let rgb = compress::decode(format, size, data)
                .map(|texel| (texel.truncate() * 255.0 + 0.5).as_u8vec3().to_array());
            png(size, rgb.texels.as_flattened(), Color::Rgb8)
        }
    }
}
