//! Terrain heights with no header, as Unity, Unreal and World Machine write them.

use super::{Raster, Samples};
use crate::limits;
use crate::scene::Size;

pub const RAW_EXTENSIONS: [&str; 2] = ["r16", "raw"];

/// The map must be square. Twice a square number is never one itself, so the length also tells
/// 16 bits from 8.
pub fn decode(bytes: &[u8], may_be_8_bit: bool) -> Result<Raster, String> {
    let side_of = |count: usize| Some(count.isqrt()).filter(|side| side * side == count);
    let (words, odd_byte) = bytes.as_chunks::<2>();
    let (side, is_16_bit) = match (side_of(words.len()), side_of(bytes.len())) {
        (Some(side), _) if odd_byte.is_empty() => (side, true),
        (_, Some(side)) if may_be_8_bit && !has_wider_samples(bytes) => (side, false),
        _ => {
            return Err(format!(
                "its {} bytes are not a square map of 16-bit or 8-bit heights; a raw file does not \
                 state its size, so save any other shape as a 16-bit PNG",
                bytes.len()
            ));
        }
    };
    let side = u32::try_from(side).unwrap_or(u32::MAX);
    limits::check_image(side, side)?;
    let samples =
        if is_16_bit { Samples::U16(in_smoother_order(words)) } else { Samples::U8(bytes.into()) };
    Ok(Raster::new(Size::new(side, side), 1, samples))
}

/// Whether bytes that lie 2 or 4 apart are more alike than neighbours. The file then holds floats,
/// or 16-bit heights that are not square.
fn has_wider_samples(bytes: &[u8]) -> bool {
    let mean_step = |stride: usize| {
        let steps =
            bytes.iter().zip(bytes.iter().skip(stride)).map(|(a, b)| u64::from(a.abs_diff(*b)));
        steps.sum::<u64>() as f64 / bytes.len().saturating_sub(stride) as f64
    };
    mean_step(1) > 1.2 * mean_step(2).min(mean_step(4))
}

/// Unity can write either byte order. In the wrong one, the heights are noise.
fn in_smoother_order(words: &[[u8; 2]]) -> Vec<u16> {
    let roughness = |read: fn([u8; 2]) -> u16| -> u64 {
        words.windows(2).map(|pair| u64::from(read(pair[0]).abs_diff(read(pair[1])))).sum()
    };
    // A map of a few levels, such as 0 and 0xFF00, is smoother the wrong way round too. But then
    // its values would all fit in the low byte.
    let is_big_endian = roughness(u16::from_be_bytes) < roughness(u16::from_le_bytes) / 2
        && words.iter().any(|[first, _]| *first != 0);
    let read = if is_big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    words.iter().copied().map(read).collect()
}
