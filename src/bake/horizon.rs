//! Horizon maps (Max, 1988): the elevation of the horizon around each texel, in eight directions.
//! A texel is in shadow when the light is below its horizon.

use super::mips;
use crate::scene::{Grid, Texture, TextureFormat, Wrap};

/// Counter-clockwise from the image's right, with rows running down.
const DIRECTIONS: [[i64; 2]; 8] =
    [[1, 0], [1, -1], [0, -1], [-1, -1], [-1, 0], [-1, 1], [0, 1], [1, 1]];
/// The tangent of the lowest horizon that the search covers, about 3 degrees.
const MIN_HORIZON_TANGENT: f32 = 0.05;

/// Two RGBA layers of the horizons' sines. `range_texels` is the height of white, in texels.
pub fn texture(heights: &Grid<u16>, range_texels: f32, wrap: [Wrap; 2]) -> Texture {
    let side = heights.size.width.max(heights.size.height);
    let max_distance = ((range_texels / MIN_HORIZON_TANGENT) as i64).clamp(1, side.into());
    let distances = search_distances(max_distance);
    let layer = |directions: &[[i64; 2]]| {
        let sines = Grid::from_rows(heights.size, |y, out: &mut [[u8; 4]]| {
            for (channel, &direction) in directions.iter().enumerate() {
                let step_texels =
                    if direction.contains(&0) { 1.0 } else { std::f32::consts::SQRT_2 };
                let rises = steepest_rises(heights, y, direction, &distances, wrap);
                for (out, rise) in out.iter_mut().zip(rises) {
                    let tangent = rise * range_texels / (65535.0 * step_texels);
                    let sine = tangent / (1.0 + tangent * tangent).sqrt();
                    out[channel] = (sine * 255.0 + 0.5) as u8;
                }
            }
        });
        mips::bytes(&sines)
    };
    let first = layer(&DIRECTIONS[..4]);
    let second = layer(&DIRECTIONS[4..]);
    let levels = first
        .iter()
        .zip(&second)
        .map(|(a, b)| [a.texels.as_flattened(), b.texels.as_flattened()].concat());
    Texture { layers: 2, ..Texture::new(TextureFormat::Rgba8Unorm, heights.size, levels.collect()) }
}

/// Every texel nearby, and ever fewer further out, where a missed peak changes the angle less.
fn search_distances(max_distance: i64) -> Vec<i64> {
    let mut distances = Vec::new();
    let mut distance = 1;
    while distance <= max_distance {
        distances.push(distance);
        distance += (distance / 10).max(1);
    }
    distances
}

/// For each texel of a row, the largest gain in height per step in one direction.
fn steepest_rises(
    heights: &Grid<u16>,
    y: i64,
    direction: [i64; 2],
    distances: &[i64],
    wrap: [Wrap; 2],
) -> Vec<f32> {
    let base = heights.row(y, wrap[1]);
    let width = base.len() as i64;
    let mut rises = vec![0.0f32; base.len()];
    // The height that lies `distance` steps from each texel of the row.
    let mut distant = vec![0; base.len()];
    for &distance in distances {
        let row = heights.row(y + direction[1] * distance, wrap[1]);
        let shift = direction[0] * distance;
        // Columns from `from` to `to` stay inside the image. The rest must wrap.
        let from = (-shift).clamp(0, width);
        let to = (width - shift).clamp(0, width);
        if from < to {
            distant[from as usize..to as usize]
                .copy_from_slice(&row[(from + shift) as usize..(to + shift) as usize]);
        }
        for x in (0..from).chain(to..width) {
            distant[x as usize] = row[wrap[0].index(x + shift, heights.size.width)];
        }
        let per_step = 1.0 / distance as f32;
        for (rise, (&distant, &base)) in rises.iter_mut().zip(distant.iter().zip(base)) {
            let gain = f32::from(distant.saturating_sub(base)) * per_step;
            *rise = if gain > *rise { gain } else { *rise };
        }
    }
    rises
}
