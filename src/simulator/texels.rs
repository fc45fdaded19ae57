//! Reads single texels of an uncompressed texture, as a shader sees them.

use std::sync::LazyLock;

use glam::{Vec4, vec4};
use half::f16;

use crate::scene::{Size, Texture, TextureFormat, srgb};

static SRGB: LazyLock<[f32; 256]> = LazyLock::new(srgb::table);

/// One layer of one mip level.
#[derive(Clone, Copy)]
pub struct Surface<'a> {
    pub size: Size,
    format: TextureFormat,
    bytes: &'a [u8],
}

impl<'a> Surface<'a> {
    pub fn new(texture: &'a Texture, level: usize, layer: u32) -> Self {
        Self {
            size: texture.size.level(level as u32),
            format: texture.format,
            bytes: texture.surface(level, layer),
        }
    }

    /// The texels with these indices. Channels that the format lacks are 0, and alpha is 1.
    #[inline]
    pub fn fetch<const N: usize>(&self, indices: [usize; N]) -> [Vec4; N] {
        use TextureFormat as Format;
        let red = |value: f32| vec4(value, 0.0, 0.0, 1.0);
        let red_green = |[red, green]: [f32; 2]| vec4(red, green, 0.0, 1.0);
        match self.format {
            Format::R8Unorm => self.decode(indices, |[value]| red(unorm8(value))),
            Format::R8Snorm => self.decode(indices, |[value]| red(snorm8(value))),
            Format::Rg8Unorm => self.decode(indices, |texel| red_green(texel.map(unorm8))),
            Format::Rg8Snorm => self.decode(indices, |texel| red_green(texel.map(snorm8))),
            Format::Rgba8Unorm => self.decode(indices, |texel: [u8; 4]| texel.map(unorm8).into()),
            Format::Rgba8Srgb => {
                let table = &*SRGB;
                let linear = |byte: u8| table[usize::from(byte)];
                self.decode(indices, |[r, g, b, a]| {
                    vec4(linear(r), linear(g), linear(b), unorm8(a))
                })
            }
            Format::R16Unorm => self.decode(indices, |[value]| red(unorm16(value))),
            Format::Rg16Unorm => self.decode(indices, |texel| red_green(texel.map(unorm16))),
            Format::Rgba16Unorm => {
                self.decode(indices, |texel: [u16; 4]| texel.map(unorm16).into())
            }
            Format::R16Float => self.decode(indices, |[value]| red(float16(value))),
            Format::Rg16Float => self.decode(indices, |texel| red_green(texel.map(float16))),
            Format::Rgba16Float => {
                self.decode(indices, |texel: [u16; 4]| texel.map(float16).into())
            }
            Format::R32Float => self.decode(indices, |[value]| red(value)),
            Format::Bc3Unorm
            | Format::Bc4Unorm
            | Format::Bc5Unorm
            | Format::Bc5Snorm
            | Format::Bc7Unorm
            | Format::Bc7Srgb => unreachable!("a capture holds decompressed textures"),
        }
    }

    #[inline]
    fn decode<Channel, const CHANNELS: usize, const N: usize>(
        &self,
        indices: [usize; N],
        to_color: impl Fn([Channel; CHANNELS]) -> Vec4,
    ) -> [Vec4; N]
    where
        [Channel; CHANNELS]: bytemuck::Pod,
    {
        let texel_bytes = size_of::<[Channel; CHANNELS]>();
        let mut colors = [Vec4::ZERO; N];
        for (color, index) in colors.iter_mut().zip(indices) {
            let bytes = &self.bytes[index * texel_bytes..][..texel_bytes];
            *color = to_color(bytemuck::pod_read_unaligned(bytes));
        }
        colors
    }
}

fn unorm8(value: u8) -> f32 {
    f32::from(value) / 255.0
}

fn snorm8(value: i8) -> f32 {
    (f32::from(value) / 127.0).max(-1.0)
}

fn unorm16(value: u16) -> f32 {
    f32::from(value) / 65535.0
}

fn float16(bits: u16) -> f32 {
    f16::from_bits(bits).to_f32()
}
