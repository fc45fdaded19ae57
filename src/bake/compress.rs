//! BC compression and decompression, through the `dds` crate, on all threads.

use dds::{ColorFormat, CompressionQuality, EncodeOptions, ImageView, ImageViewMut};
use glam::Vec4;
use rayon::prelude::*;

use crate::scene::{Grid, Size, Texture, TextureFormat};

/// Compresses one level. `texel` gives RGBA from 0 to 1; in a signed format, 0.5 means 0.
pub fn blocks<T: Copy + Sync>(
    grid: &Grid<T>,
    format: TextureFormat,
    texel: impl Fn(T) -> Vec4 + Sync,
) -> Vec<u8> {
    let width = grid.size.width;
    let mut options = EncodeOptions::default();
    options.parallel = false;
    options.quality = if format == TextureFormat::Bc3Unorm {
        CompressionQuality::Normal
    } else {
        CompressionQuality::Fast
    };
    let mut bytes = vec![0; format.bytes(grid.size)];
    // One row of blocks at a time stays in the cache between conversion and compression.
    let bands = grid
        .texels
        .par_chunks(4 * width as usize)
        .zip(bytes.par_chunks_mut(format.bytes(Size::new(width, 1))));
    bands.for_each_init(Vec::new, |floats: &mut Vec<Vec4>, (band, mut out)| {
        floats.clear();
        floats.extend(band.iter().map(|&value| texel(value)));
        let size = dds::Size::new(width, band.len() as u32 / width);
        let view = ImageView::new(bytemuck::cast_slice(floats), size, ColorFormat::RGBA_F32);
        let result = view.map(|view| dds::encode(&mut out, view, format.dds(), None, &options));
        assert!(
            matches!(result, Some(Ok(()))),
            "the size and the format are valid for the encoder"
        );
    });
    bytes
}

pub fn bc4(levels: &[Grid<u16>]) -> Texture {
    let format = TextureFormat::Bc4Unorm;
    let encode = |level| {
        blocks(level, format, |height: u16| Vec4::splat(f32::from(height) / 65535.0).with_w(1.0))
    };
    Texture::new(format, levels[0].size, levels.iter().map(encode).collect())
}

/// Decodes one layer of one level to RGBA from 0 to 1. In a signed format, 0 becomes 0.5.
pub fn decode(format: TextureFormat, size: Size, mut bytes: &[u8]) -> Grid<Vec4> {
    let mut grid = Grid::filled(size, Vec4::ZERO);
    let out = bytemuck::cast_slice_mut(&mut grid.texels);
    let view =
        ImageViewMut::new(out, dds::Size::new(size.width, size.height), ColorFormat::RGBA_F32);
    let result = view.map(|view| dds::decode(&mut bytes, view, format.dds(), &Default::default()));
    assert!(matches!(result, Some(Ok(()))), "a texture's levels fit its size and format");
    grid
}

/// The same texels uncompressed, for a device without BC formats.
pub fn decompress(texture: &Texture) -> Texture {
    use TextureFormat as F;
    let format = match texture.format {
        F::Bc4Unorm => F::R16Unorm,
        F::Bc5Unorm => F::Rg8Unorm,
        F::Bc5Snorm => F::Rg8Snorm,
        F::Bc7Srgb => F::Rgba8Srgb,
        _ => F::Rgba8Unorm,
    };
    let mut levels = Vec::new();
    for (bytes, level) in texture.levels.iter().zip(0..) {
        let texels = decode(texture.format, texture.size.level(level), bytes);
        levels.push(quantize(&texels, format));
    }
    Texture::new(format, texture.size, levels)
}

/// Stores decoded texels in one of the uncompressed formats that [`decompress`] chooses.
fn quantize(texels: &Grid<Vec4>, format: TextureFormat) -> Vec<u8> {
    let unorm8 = |texel: Vec4| (texel * 255.0 + 0.5).as_u8vec4().to_array();
    let snorm8 = |value: f32| (value * 254.0 - 127.0).round() as i8 as u8;
    let unorm16 = |value: f32| ((value * 65535.0 + 0.5) as u16).to_ne_bytes();
    match format {
        TextureFormat::R16Unorm => texels.map(|texel| unorm16(texel.x)).into_bytes(),
        TextureFormat::Rg8Snorm => texels.map(|texel| [texel.x, texel.y].map(snorm8)).into_bytes(),
        TextureFormat::Rg8Unorm => {
            texels.map(|texel| [unorm8(texel)[0], unorm8(texel)[1]]).into_bytes()
        }
        _ => texels.map(unorm8).into_bytes(),
    }
}
