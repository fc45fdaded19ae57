//! A custom shader's texture, with mips. Its values are linear, and keep the file's precision.

use glam::{U8Vec4, U16Vec4, Vec4};
use half::f16;

use super::mips;
use crate::scene::{DataMap, Grid, Precision, Texture, TextureFormat};

/// A greyscale image gets a single-channel format.
pub fn texture(data: &DataMap) -> Texture {
    if let Some(blocks) = &data.map.blocks {
        return blocks.clone();
    }
    let levels = mips::chain(data.map.grid.clone(), mips::average);
    match (data.precision, data.is_grey) {
        (Precision::Bits8, true) => store(TextureFormat::R8Unorm, &levels, |texel| unorm8(texel).x),
        (Precision::Bits8, false) => store(TextureFormat::Rgba8Unorm, &levels, unorm8),
        (Precision::Bits16, true) => {
            store(TextureFormat::R16Unorm, &levels, |texel| unorm16(texel).x)
        }
        (Precision::Bits16, false) => store(TextureFormat::Rgba16Unorm, &levels, unorm16),
        (Precision::Float, _) => store(TextureFormat::Rgba16Float, &levels, float16),
    }
}

fn store<T: bytemuck::Pod + Send + Sync>(
    format: TextureFormat,
    levels: &[Grid<Vec4>],
    convert: fn(Vec4) -> T,
) -> Texture {
    let converted: Vec<_> = levels.iter().map(|level| level.map(convert)).collect();
    mips::texture(format, &converted)
}

fn unorm8(texel: Vec4) -> U8Vec4 {
    (texel * 255.0 + 0.5).as_u8vec4()
}

fn unorm16(texel: Vec4) -> U16Vec4 {
    (texel * 65535.0 + 0.5).as_u16vec4()
}

fn float16(texel: Vec4) -> [u16; 4] {
    let max = f32::from(f16::MAX);
    texel.to_array().map(|value| f16::from_f32(value.clamp(-max, max)).to_bits())
}
