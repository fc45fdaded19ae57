//! Horizon maps (Max, 1988): how high the relief stands around each texel, in eight directions.

use super::mips;
use crate::scene::{Grid, Texture, TextureFormat, Wrap};

/// Counter-clockwise from the image's right, with rows running down.
const DIRECTIONS: [[i64; 2]; 8] =
    [[1, 0], [1, -1], [0, -1], [-1, -1], [-1, 0], [-1, 1], [0, 1], [1, 1]];
/// The tangent of the lowest horizon that is still looked for, about 3 degrees.
const LOWEST: f32 = 0.05;

/// Two RGBA layers of the horizons' sines. `range_texels` is the height of white, in texels.
pub fn texture(heights: &Grid<u16>, range_texels: f32, wrap: [Wrap; 2]) -> Texture {
    let side = heights.size.width.max(heights.size.height);
    let farthest = ((range_texels / LOWEST) as i64).clamp(1, side.into());
    // Every texel nearby; further out, where a miss moves the angle less, ever fewer.
    let distances: Vec<_> = std::iter::successors(Some(1), |&d| Some(d + (d / 10).max(1)))
        .take_while(|&d| d <= farthest)
        .collect();
    let layer = |directions: &[[i64; 2]]| {
        mips::bytes(&Grid::from_rows(heights.size, |y, out: &mut [[u8; 4]]| {
            for (channel, &direction) in directions.iter().enumerate() {
                let run = if direction.contains(&0) { 1.0 } else { std::f32::consts::SQRT_2 };
                for (out, rise) in
                    out.iter_mut().zip(steepest_rises(heights, y, direction, &distances, wrap))
                {
                    let tangent = rise * range_texels / (65535.0 * run);
                    out[channel] = (tangent / (1.0 + tangent * tangent).sqrt() * 255.0 + 0.5) as u8;
                }
            }
        }))
    };
    let (first, second) = (layer(&DIRECTIONS[..4]), layer(&DIRECTIONS[4..]));
    let levels = first
        .iter()
        .zip(&second)
        .map(|(a, b)| [a.texels.as_flattened(), b.texels.as_flattened()].concat());
    Texture { layers: 2, ..Texture::new(TextureFormat::Rgba8Unorm, heights.size, levels.collect()) }
}

/// For each texel of a row, the largest gain in height per step in one direction.
fn steepest_rises(
    heights: &Grid<u16>,
    y: i64,
    direction: [i64; 2],
    distances: &[i64],
    wrap: [Wrap; 2],
) -> Vec<f32> {
    let own = heights.row(y, wrap[1]);
    let width = own.len() as i64;
    let (mut rises, mut there) = (vec![0.0f32; own.len()], vec![0; own.len()]);
    for &distance in distances {
        let (row, shift) =
            (heights.row(y + direction[1] * distance, wrap[1]), direction[0] * distance);
        let (from, to) = ((-shift).clamp(0, width), (width - shift).clamp(0, width));
        if from < to {
            there[from as usize..to as usize]
                .copy_from_slice(&row[(from + shift) as usize..(to + shift) as usize]);
        }
        for x in (0..from).chain(to..width) {
            there[x as usize] = row[wrap[0].index(x + shift, heights.size.width)];
        }
        let per_step = 1.0 / distance as f32;
        for (rise, (&there, &own)) in rises.iter_mut().zip(there.iter().zip(own)) {
            let gain = f32::from(there.saturating_sub(own)) * per_step;
            *rise = if gain > *rise { gain } else { *rise };
        }
    }
    rises
}
