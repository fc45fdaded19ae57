//! Old DDS files whose texels are described by bit masks or a palette, in the combinations that the
//! `dds` crate does not know.

use super::{Raster, Samples};
use crate::limits;
use crate::scene::Size;

pub const TRUNCATED: &str = "the DDS file is truncated";

// Flags of the pixel format.
const HAS_ALPHA: u32 = 0x3;
const FOUR_CC: u32 = 0x4;
const PALETTE: u32 = 0x20;
/// Signed values, with or without a luminance.
const BUMP: u32 = 0xC_0000;

/// Flags of `caps2`.
const CUBE_OR_VOLUME: u32 = 0x20_0200;
/// 256 colours of four bytes each.
const PALETTE_BYTES: usize = 1024;

/// The fields of the DDS header that are needed here.
struct Header {
    size: Size,
    flags: u32,
    bits_per_texel: u32,
    color_masks: [u32; 3],
    alpha_mask: u32,
    caps2: u32,
}

impl Header {
    fn parse(bytes: &[u8; 128]) -> Self {
        let u32_at = |offset: usize| u32::from_le_bytes(bytes.as_chunks().0[offset / 4]);
        Self {
            size: Size::new(u32_at(16), u32_at(12)),
            flags: u32_at(80),
            bits_per_texel: u32_at(88),
            color_masks: [92, 96, 100].map(u32_at),
            alpha_mask: u32_at(104),
            caps2: u32_at(112),
        }
    }

    /// One bit mask per channel of the raster.
    fn channel_masks(&self) -> Vec<u32> {
        let has_alpha = self.alpha_mask != 0 && self.flags & HAS_ALPHA != 0;
        let mut masks = match self.color_masks {
            [0, 0, 0] if has_alpha => Vec::new(),
            [0, 0, 0] => vec![u32::MAX >> (32 - self.bits_per_texel)],
            [grey, 0, 0] => vec![grey],
            [red, green, blue] if red == green && red == blue => vec![red],
            colors => colors.to_vec(),
        };
        if has_alpha {
            masks.push(self.alpha_mask);
        }
        masks
    }
}

/// Returns `None` if the file is not of this kind.
pub fn decode(bytes: &[u8]) -> Option<Result<Raster, String>> {
    let (header, data) = bytes.split_first_chunk()?;
    let header = Header::parse(header);
    let is_supported = header.flags & (FOUR_CC | BUMP) == 0
        && header.caps2 & CUBE_OR_VOLUME == 0
        && matches!(header.bits_per_texel, 8 | 16 | 24 | 32);
    is_supported.then(|| decode_texels(&header, data))
}

fn decode_texels(header: &Header, data: &[u8]) -> Result<Raster, String> {
    let size = header.size;
    limits::check_image(size.width, size.height)?;
    let texel_bytes = header.bits_per_texel as usize / 8;
    let palette_bytes = if header.flags & PALETTE != 0 { PALETTE_BYTES } else { 0 };
    let (palette, data) = data.split_at_checked(palette_bytes).ok_or(TRUNCATED)?;
    let texels = data.get(..size.area() * texel_bytes).ok_or(TRUNCATED)?.chunks_exact(texel_bytes);

    if !palette.is_empty() {
        let colors = texels.flat_map(|texel| &palette[4 * usize::from(texel[0])..][..3]);
        return Ok(Raster::new(size, 3, Samples::U8(colors.copied().collect())));
    }
    let masks = header.channel_masks();
    let samples = texels.flat_map(|bytes| {
        let texel = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u32::from(byte));
        masks.iter().map(move |&mask| masked_unorm16(texel, mask))
    });
    Ok(Raster::new(size, masks.len(), Samples::U16(samples.collect())))
}

fn masked_unorm16(texel: u32, mask: u32) -> u16 {
    let fraction = f64::from(texel & mask) / f64::from(mask.max(1));
    (fraction * 65535.0).round() as u16
}
