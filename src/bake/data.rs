//! A user's own texture, with mips: linear numbers, as fine as the file had them.

use glam::{U8Vec4, U16Vec4, Vec4};
use half::f16;

use super::mips;
use crate::scene::{DataMap, Grid, Precision, Texture, TextureFormat};

/// A grey image gets a format of one channel.
pub fn texture(data: &DataMap) -> Texture {
    if let Some(blocks) = &data.map.blocks {
        return blocks.clone();
    }
    let levels =
        mips::chain(data.map.grid.clone(), |grid| mips::halve(grid, |texel| texel, |mean| mean));
    fn store<T: bytemuck::Pod + Send + Sync>(
        format: TextureFormat,
        levels: &[Grid<Vec4>],
        convert: fn(Vec4) -> T,
    ) -> Texture {
        mips::texture(format, &levels.iter().map(|level| level.map(convert)).collect::<Vec<_>>())
    }
    fn bytes(texel: Vec4) -> U8Vec4 {
        (texel * 255.0 + 0.5).as_u8vec4()
    }
    fn shorts(texel: Vec4) -> U16Vec4 {
        (texel * 65535.0 + 0.5).as_u16vec4()
    }
    match (data.precision, data.is_grey) {
        (Precision::Bits8, true) => store(TextureFormat::R8Unorm, &levels, |texel| bytes(texel).x),
        (Precision::Bits8, false) => store(TextureFormat::Rgba8Unorm, &levels, bytes),
        (Precision::Bits16, true) => {
            store(TextureFormat::R16Unorm, &levels, |texel| shorts(texel).x)
        }
        (Precision::Bits16, false) => store(TextureFormat::Rgba16Unorm, &levels, shorts),
        (Precision::Float, _) => store(TextureFormat::Rgba16Float, &levels, |texel| {
            let largest = f32::from(f16::MAX);
            texel.to_array().map(|value| f16::from_f32(value.clamp(-largest, largest)).to_bits())
        }),
    }
}
