//! Old DDS files whose texels are described by bit masks or a palette, in the combinations that the
//! `dds` crate does not know.

use super::{Raster, Samples};
use crate::limits;
use crate::scene::Size;

const HAS_ALPHA: u32 = 0x3;
const FOUR_CC: u32 = 0x4;
const PALETTE: u32 = 0x20;
/// Signed values, with or without a luminance.
const BUMP: u32 = 0xC_0000;
const CUBE_OR_VOLUME: u32 = 0x20_0200;

/// Returns `None` if the file is not of this kind.
pub fn decode(bytes: &[u8]) -> Option<Result<Raster, String>> {
    let (header, rest) = bytes.split_first_chunk::<128>()?;
    let word = |at: usize| u32::from_le_bytes(header.as_chunks().0[at / 4]);
    let (size, flags, bits) = (Size::new(word(16), word(12)), word(80), word(88));
    if flags & (FOUR_CC | BUMP) != 0
        || word(112) & CUBE_OR_VOLUME != 0
        || !matches!(bits, 8 | 16 | 24 | 32)
    {
        return None;
    }
    let read = || {
        limits::check_image(size.width, size.height)?;
        let (width, palette_bytes) =
            (bits as usize / 8, if flags & PALETTE != 0 { 1024 } else { 0 });
        let parts = rest.split_at_checked(palette_bytes);
        let (palette, texels) = parts
            .and_then(|(palette, rest)| Some((palette, rest.get(..size.area() * width)?)))
            .ok_or("the DDS file is cut short")?;
        let texels = texels.chunks_exact(width);
        if !palette.is_empty() {
            let color = |texel: &[u8]| &palette[4 * usize::from(texel[0])..][..3];
            return Ok(Raster::new(
                size,
                3,
                Samples::U8(texels.flat_map(color).copied().collect()),
            ));
        }
        let ([red, green, blue], alpha) = ([92, 96, 100].map(word), word(104));
        let alpha = Some(alpha).filter(|&mask| mask != 0 && flags & HAS_ALPHA != 0);
        let mut masks = match [red, green, blue] {
            [0, 0, 0] if alpha.is_some() => Vec::new(),
            [0, 0, 0] => vec![u32::MAX >> (32 - bits)],
            [grey, 0, 0] => vec![grey],
            _ if red == green && red == blue => vec![red],
            colors => colors.to_vec(),
        };
        masks.extend(alpha);
        let samples = texels.flat_map(|texel| {
            let texel = texel.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
            let share = move |&mask: &u32| f64::from(texel & mask) / f64::from(mask.max(1));
            masks.iter().map(move |mask| (share(mask) * 65535.0).round() as u16)
        });
        Ok(Raster::new(size, masks.len(), Samples::U16(samples.collect())))
    };
    Some(read())
}
