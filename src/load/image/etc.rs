//! The ETC2 and EAC formats of mobile GPUs, through the `texture2ddecoder` crate.

use ktx2::Format as K;
use texture2ddecoder as decoder;

use super::{Raster, Samples};
use crate::scene::Size;

const BLOCK_SIDE: usize = 4;
const BLOCK_TEXELS: usize = BLOCK_SIDE * BLOCK_SIDE;
/// Each channel of an EAC block has this many bytes, and so has an ETC2 block without alpha.
const HALF_BLOCK_BYTES: usize = 8;

#[derive(Clone, Copy)]
pub enum EtcFormat {
    Color { block_bytes: usize, decode: fn(&[u8], &mut [u32]) },
    Eac { channels: usize, is_signed: bool },
}

impl EtcFormat {
    pub fn of(format: ktx2::Format) -> Option<Self> {
        Some(match format {
            K::ETC2_R8G8B8_UNORM_BLOCK | K::ETC2_R8G8B8_SRGB_BLOCK => {
                Self::Color { block_bytes: 8, decode: decoder::decode_etc2_rgb_block }
            }
            K::ETC2_R8G8B8A1_UNORM_BLOCK | K::ETC2_R8G8B8A1_SRGB_BLOCK => {
                Self::Color { block_bytes: 8, decode: decoder::decode_etc2_rgba1_block }
            }
            K::ETC2_R8G8B8A8_UNORM_BLOCK | K::ETC2_R8G8B8A8_SRGB_BLOCK => {
                Self::Color { block_bytes: 16, decode: decoder::decode_etc2_rgba8_block }
            }
            K::EAC_R11_UNORM_BLOCK => Self::Eac { channels: 1, is_signed: false },
            K::EAC_R11_SNORM_BLOCK => Self::Eac { channels: 1, is_signed: true },
            K::EAC_R11G11_UNORM_BLOCK => Self::Eac { channels: 2, is_signed: false },
            K::EAC_R11G11_SNORM_BLOCK => Self::Eac { channels: 2, is_signed: true },
            _ => return None,
        })
    }

    fn block_bytes(self) -> usize {
        match self {
            Self::Color { block_bytes, .. } => block_bytes,
            Self::Eac { channels, .. } => channels * HALF_BLOCK_BYTES,
        }
    }

    pub fn level_bytes(self, size: Size) -> usize {
        let blocks = |length: u32| (length as usize).div_ceil(BLOCK_SIDE);
        blocks(size.width) * blocks(size.height) * self.block_bytes()
    }

    /// `data` must have [`Self::level_bytes`].
    pub fn decode(self, size: Size, data: &[u8]) -> Raster {
        let blocks = data.chunks_exact(self.block_bytes());
        match self {
            Self::Color { decode, .. } => {
                let texels = in_rows(size, blocks.map(|block| color_block(block, decode)));
                Raster::new(size, 4, Samples::U8(texels.into_flattened()))
            }
            Self::Eac { channels: 1, is_signed } => {
                let texels = in_rows(size, blocks.map(|block| eac_channel(block, is_signed)));
                Raster::new(size, 1, Samples::U16(texels))
            }
            Self::Eac { is_signed, .. } => {
                let red_and_green = |block: &[u8]| {
                    let red = eac_channel(block, is_signed);
                    let green = eac_channel(&block[HALF_BLOCK_BYTES..], is_signed);
                    std::array::from_fn(|index| [red[index], green[index], 0])
                };
                let samples =
                    Samples::U16(in_rows(size, blocks.map(red_and_green)).into_flattened());
                Raster { two_channel: true, ..Raster::new(size, 3, samples) }
            }
        }
    }
}

fn color_block(block: &[u8], decode: fn(&[u8], &mut [u32])) -> [[u8; 4]; BLOCK_TEXELS] {
    let mut texels = [0; BLOCK_TEXELS];
    decode(block, &mut texels);
    texels.map(u32::to_le_bytes).map(|[blue, green, red, alpha]| [red, green, blue, alpha])
}

/// One channel of an EAC block, with a signed -1 as 0.
///
/// The crate's own R11 functions keep 8 bits, and read the indices in the wrong byte order. ETC2's
/// alpha has the same layout, so that decoder gives each texel's modifier instead.
fn eac_channel(block: &[u8], is_signed: bool) -> [u16; BLOCK_TEXELS] {
    const NEUTRAL_BASE: u8 = 128;
    let mut unit_block = [0; HALF_BLOCK_BYTES];
    unit_block.copy_from_slice(&block[..HALF_BLOCK_BYTES]);
    unit_block[0] = NEUTRAL_BASE;
    // A multiplier of 1, with the block's own table.
    unit_block[1] = 0x10 | (block[1] & 0x0F);
    let alphas = color_block(&unit_block, decoder::decode_etc2_a8_block);

    let multiplier = (8 * i32::from(block[1] >> 4)).max(1);
    alphas.map(|[.., alpha]| {
        let offset = multiplier * (i32::from(alpha) - i32::from(NEUTRAL_BASE));
        let fraction = if is_signed {
            let base = 8 * i32::from(block[0].cast_signed().max(-127));
            ((base + offset).clamp(-1023, 1023) + 1023) as f32 / 2046.0
        } else {
            (8 * i32::from(block[0]) + 4 + offset).clamp(0, 2047) as f32 / 2047.0
        };
        (fraction * 65535.0).round() as u16
    })
}

/// Lays decoded blocks out row by row. Texels past the image's edges are dropped.
fn in_rows<T: Copy + Default>(
    size: Size,
    blocks: impl Iterator<Item = [T; BLOCK_TEXELS]>,
) -> Vec<T> {
    let width = size.width as usize;
    let blocks_per_row = width.div_ceil(BLOCK_SIDE);
    let mut texels = vec![T::default(); size.area()];
    for (block_index, block) in blocks.enumerate() {
        for (index, &texel) in block.iter().enumerate() {
            let x = block_index % blocks_per_row * BLOCK_SIDE + index % BLOCK_SIDE;
            let y = block_index / blocks_per_row * BLOCK_SIDE + index / BLOCK_SIDE;
            if x < width && y < size.height as usize {
                texels[y * width + x] = texel;
            }
        }
    }
    texels
}
