//! Block compression and its reverse, through the `dds` crate, on all threads.

use dds::{ColorFormat, CompressionQuality, EncodeOptions, ImageView, ImageViewMut};
use glam::Vec4;
use rayon::prelude::*;

use crate::scene::{Grid, Size, Texture, TextureFormat};

/// Compresses one level. `texel` gives RGBA from 0 to 1; a signed format takes 0.5 for its zero.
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
        let done = view.map(|view| dds::encode(&mut out, view, format.dds(), None, &options));
        assert!(matches!(done, Some(Ok(()))), "sizes and formats are this module's own");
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

/// One layer of one level as RGBA from 0 to 1, with a signed zero at 0.5.
pub fn decode(format: TextureFormat, size: Size, mut bytes: &[u8]) -> Grid<Vec4> {
    let mut grid = Grid::filled(size, Vec4::ZERO);
    let out = bytemuck::cast_slice_mut(&mut grid.texels);
    let view =
        ImageViewMut::new(out, dds::Size::new(size.width, size.height), ColorFormat::RGBA_F32);
    let done = view.map(|view| dds::decode(&mut bytes, view, format.dds(), &Default::default()));
    assert!(matches!(done, Some(Ok(()))), "a texture's levels fit its size and format");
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
    let level = |(bytes, level): (&Vec<u8>, u32)| {
        let texels = decode(texture.format, texture.size.level(level), bytes);
        let unsigned = |texel: Vec4| (texel * 255.0 + 0.5).as_u8vec4().to_array();
        match format {
            F::R16Unorm => {
                texels.map(|t| ((t.x * 65535.0 + 0.5) as u16).to_ne_bytes()).texels.into_flattened()
            }
            F::Rg8Snorm => texels
                .map(|t| [t.x, t.y].map(|c| (c * 254.0 - 127.0).round() as i8 as u8))
                .texels
                .into_flattened(),
            F::Rg8Unorm => texels.map(|t| [unsigned(t)[0], unsigned(t)[1]]).texels.into_flattened(),
            _ => texels.map(unsigned).texels.into_flattened(),
        }
    };
    Texture::new(format, texture.size, texture.levels.iter().zip(0..).map(level).collect())
}
