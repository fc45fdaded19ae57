//! Relaxed cone maps, one cone for each quadrant of ray directions, in time proportional to the
//! texels times the logarithm of the side.
//!
//! A falling ray can come out of the surface only in a cell where the surface falls along the ray.
//! So a cone is safe if no such cell reaches into it (Bán and Valasek, Robust Cone Step Mapping,
//! 2024). With distance measured along the longer axis, the cells within a given reach form a
//! square, and the maximum over a square grows from that of a smaller one in two passes over the
//! image. Squares of growing size bound the cone for all texels at once.
//!
//! The map holds under bilinear filtering: each cell's cone is safe from anywhere in the cell, and
//! each texel takes the narrowest of its four cells.

use rayon::prelude::*;

use super::mips;
use crate::scene::{Grid, Texture, TextureFormat, Wrap};

/// Heights and rises are worked in 15 bits, since every x86-64 has a signed 16-bit maximum.
type Fixed = i16;

/// Layer `(towards -u) + 2 * (towards -v)` holds the height in red and half the cone's rise per
/// texel in green. Each mip level is baked from that level's heights.
pub fn texture(heights: &Grid<u16>, wrap: [Wrap; 2]) -> Texture {
    let unfolded = wrap.map(|wrap| if wrap == Wrap::Mirror { Wrap::Clamp } else { wrap });
    let level = |heights: &Grid<u16>| {
        let mut rises: Vec<_> =
            (0..4).into_par_iter().map(|layer| quadrant(heights, unfolded, layer)).collect();
        if wrap != unfolded {
            // A mirror sends a ray back over the same cells the other way, so each layer must
            // serve all directions.
            let steepest = Grid::from_fn(heights.size, |x, y| {
                rises.iter().fold(0, |most, r| r.at(x, y, wrap).max(most))
            });
            rises.fill(steepest);
        }
        let mut texels = Vec::with_capacity(4 * heights.texels.len());
        for rises in &rises {
            texels.extend(
                heights.texels.iter().zip(&rises.texels).map(|(&height, &rise)| [height, rise]),
            );
        }
        bytemuck::cast_slice(&texels).to_vec()
    };
    let levels = mips::heights(heights).iter().map(level).collect();
    Texture { layers: 4, ..Texture::new(TextureFormat::Rg16Unorm, heights.size, levels) }
}

/// Flips the image so that the layer's rays run right and down, bakes, and flips back.
fn quadrant(heights: &Grid<u16>, wrap: [Wrap; 2], layer: u32) -> Grid<u16> {
    let flip = |grid: &Grid<u16>| {
        Grid::from_rows(grid.size, |y, out| {
            out.copy_from_slice(grid.row(
                if layer & 2 == 0 { y } else { i64::from(grid.size.height) - 1 - y },
                Wrap::Clamp,
            ));
            if layer & 1 != 0 {
                out.reverse();
            }
        })
    };
    flip(&rises(&flip(heights), wrap))
}

/// What the search needs to know of each cell, the square between four texel centres.
struct Cells {
    lowest: Vec<Fixed>,
    /// The top of a cell in which the surface falls to the right or downwards, else 0.
    falling_top: Grid<Fixed>,
    /// Half the steepest rise per texel, in any direction of the quadrant.
    steepest: Grid<Fixed>,
}

fn cells(heights: &Grid<u16>, wrap: [Wrap; 2]) -> Cells {
    let summary: Grid<[Fixed; 3]> = Grid::from_fn(heights.size, |x, y| {
        let [a, b, c, d] = [(0, 0), (1, 0), (0, 1), (1, 1)]
            .map(|(dx, dy)| i32::from(heights.at(x + dx, y + dy, wrap)));
        let falls = b < a || d < c || c < a || d < b;
        let rise = (b - a).max(d - c).max(0) + (c - a).max(d - b).max(0);
        // Each is rounded the safe way.
        let top = if falls { (a.max(b).max(c).max(d) + 1) / 2 } else { 0 };
        [a.min(b).min(c).min(d) / 2, top, (rise + 3) / 4]
            .map(|value| value.min(Fixed::MAX.into()) as Fixed)
    });
    Cells {
        lowest: summary.map(|cell| cell[0]).texels,
        falling_top: summary.map(|cell| cell[1]),
        steepest: summary.map(|cell| cell[2]),
    }
}

/// Half the rise per texel of each texel's cone, for rays that run right and down.
fn rises(heights: &Grid<u16>, wrap: [Wrap; 2]) -> Grid<u16> {
    let Cells { lowest, mut falling_top, mut steepest } = cells(heights, wrap);
    let mut scratch = falling_top.clone();
    // In units of 1 / 65535, which is how the texture reads them.
    let mut cone = Grid::filled(heights.size, 0u16);
    // A tile further on holds nothing new.
    let farthest = heights.size.width.max(heights.size.height);

    // The grids hold maxima over cells 0 to `reach` away on both axes. Those newly covered are at
    // least `nearest` texels from any point of the first cell.
    let (mut reach, mut nearest) = (0, 0);
    loop {
        narrow(&mut cone.texels, &lowest, &falling_top.texels, &steepest.texels, nearest);
        if reach >= farthest {
            break;
        }
        let step = (reach / 6).max(1);
        for grid in [&mut falling_top, &mut steepest] {
            widen(grid, &mut scratch, step, wrap);
        }
        (reach, nearest) = (reach + step, reach);
    }

    Grid::from_rows(heights.size, |y, out| {
        let (upper, lower) = (cone.row(y - 1, wrap[1]), cone.row(y, wrap[1]));
        let column = |x: usize| upper[x].max(lower[x]);
        out[0] = column(0).max(column(wrap[0].index(-1, heights.size.width)));
        (1..out.len()).for_each(|x| out[x] = column(x).max(column(x - 1)));
    })
}

/// Narrows each cone to clear the falling cells that are at least `nearest` texels away. The rise
/// to one is bounded twice: by its height over its distance, and by the steepest slope on the way.
#[inline(never)]
fn narrow(cones: &mut [u16], lowest: &[Fixed], tops: &[Fixed], steepest: &[Fixed], nearest: u32) {
    let per_texel = 65536u32.div_ceil(nearest.max(1)).min(65535) as u16;
    let rounding = if nearest == 0 { u16::MAX } else { 1 };
    let [lowest, tops, steepest] = [lowest, tops, steepest].map(bytemuck::cast_slice::<Fixed, u16>);
    for (cone, ((&top, &steepest), &lowest)) in
        cones.iter_mut().zip(tops.iter().zip(steepest).zip(lowest))
    {
        let above = top.saturating_sub(lowest);
        let by_distance =
            (((u32::from(above) * u32::from(per_texel)) >> 16) as u16).saturating_add(rounding);
        let blocks = if above == 0 { 0 } else { u16::MAX };
        *cone = (by_distance.min(steepest.saturating_add(steepest)) & blocks).max(*cone);
    }
}

/// Each value becomes the largest of itself and those `step` to the right, below, and both.
#[inline(never)]
fn widen(grid: &mut Grid<Fixed>, scratch: &mut Grid<Fixed>, step: u32, wrap: [Wrap; 2]) {
    let width = grid.size.width as usize;
    let shift =
        if wrap[0] == Wrap::Repeat { step as usize % width } else { width.min(step as usize) };
    let mut both = vec![0; width];
    for (y, out) in scratch.texels.chunks_exact_mut(width).enumerate() {
        let (upper, lower) =
            (grid.row(y as i64, wrap[1]), grid.row(y as i64 + i64::from(step), wrap[1]));
        both.iter_mut().zip(upper.iter().zip(lower)).for_each(|(out, (&a, &b))| *out = a.max(b));
        let inside = width - shift;
        for (out, (&a, &b)) in out.iter_mut().zip(both.iter().zip(&both[shift..])) {
            *out = a.max(b);
        }
        // Past the edge, a tiling map starts again and a clamped one keeps its last value.
        let tail = out[inside..].iter_mut().zip(&both[inside..]);
        if wrap[0] == Wrap::Repeat {
            tail.zip(&both).for_each(|((out, &a), &b)| *out = a.max(b));
        } else {
            tail.for_each(|(out, &a)| *out = a.max(both[width - 1]));
        }
    }
    std::mem::swap(grid, scratch);
}
