//! Relaxed cone maps with one cone per quadrant of ray directions, baked in O(texels * log(side)).
//!
//! In cone step mapping, each texel stores an upward-opening cone, and a ray steps straight to the
//! cone's wall. A relaxed cone may let the ray enter the surface, but never leave it again.
//!
//! A descending ray can leave the surface only in a cell where the surface descends along the ray.
//! So a cone is safe if no such cell reaches into it (Bán and Valasek, Robust Cone Step Mapping,
//! 2024). With distance measured along the longer axis (Chebyshev distance), the cells within a
//! given reach form a square. The maximum over a square follows from that over a smaller one by a
//! separable dilation, so squares of growing size bound the cones of all texels at once.
//!
//! The map stays safe under bilinear filtering: each cell's cone is safe from anywhere in the cell,
//! and each texel takes the narrowest cone of its four cells.

use rayon::prelude::*;

use super::mips;
use crate::scene::{Grid, Texture, TextureFormat, Wrap};

/// Heights and slopes are computed in 15 bits, since every x86-64 has a signed 16-bit SIMD maximum.
type Fixed = i16;

/// Layer `(towards -u) + 2 * (towards -v)` holds the height in red and half the cone's rise per
/// texel in green. Each mip level is baked from that level's heights.
pub fn texture(heights: &Grid<u16>, wrap: [Wrap; 2]) -> Texture {
    let levels = mips::heights(heights).iter().map(|level| bake_level(level, wrap)).collect();
    Texture { layers: 4, ..Texture::new(TextureFormat::Rg16Unorm, heights.size, levels) }
}

/// The bytes of all four layers of one mip level.
fn bake_level(heights: &Grid<u16>, wrap: [Wrap; 2]) -> Vec<u8> {
    let unmirrored = wrap.map(|wrap| if wrap == Wrap::Mirror { Wrap::Clamp } else { wrap });
    let mut layers: Vec<_> =
        (0..4).into_par_iter().map(|layer| quadrant(heights, unmirrored, layer)).collect();
    if wrap != unmirrored {
        // Mirroring sends a ray back over the same cells in the opposite direction, so each layer
        // must be safe for all directions.
        let steepest = Grid::from_fn(heights.size, |x, y| {
            layers.iter().fold(0, |max, rises| rises.at(x, y, wrap).max(max))
        });
        layers.fill(steepest);
    }
    let mut texels = Vec::with_capacity(4 * heights.texels.len());
    for rises in &layers {
        let pairs = heights.texels.iter().zip(&rises.texels);
        texels.extend(pairs.map(|(&height, &rise)| [height, rise]));
    }
    bytemuck::cast_slice(&texels).to_vec()
}

/// Flips the image so that the layer's rays run right and down, bakes, and flips back.
fn quadrant(heights: &Grid<u16>, wrap: [Wrap; 2], layer: u32) -> Grid<u16> {
    let flips_x = layer & 1 != 0;
    let flips_y = layer & 2 != 0;
    let flip = |grid: &Grid<u16>| {
        Grid::from_rows(grid.size, |y, out| {
            let source_y = if flips_y { i64::from(grid.size.height) - 1 - y } else { y };
            out.copy_from_slice(grid.row(source_y, Wrap::Clamp));
            if flips_x {
                out.reverse();
            }
        })
    };
    flip(&cone_rises(&flip(heights), wrap))
}

/// What the search needs to know of each cell, the square between four texel centres.
struct Cells {
    lowest: Vec<Fixed>,
    /// The top of a cell in which the surface descends to the right or downwards, else 0.
    descending_top: Grid<Fixed>,
    /// Half the steepest rise per texel, in any direction of the quadrant.
    steepest: Grid<Fixed>,
}

fn cells(heights: &Grid<u16>, wrap: [Wrap; 2]) -> Cells {
    let summary: Grid<[Fixed; 3]> = Grid::from_fn(heights.size, |x, y| {
        // Top left, top right, bottom left, bottom right.
        let [a, b, c, d] = [(0, 0), (1, 0), (0, 1), (1, 1)]
            .map(|(dx, dy)| i32::from(heights.at(x + dx, y + dy, wrap)));
        let descends = b < a || d < c || c < a || d < b;
        let rise = (b - a).max(d - c).max(0) + (c - a).max(d - b).max(0);
        // Each is rounded conservatively, towards a narrower cone.
        let lowest = a.min(b).min(c).min(d) / 2;
        let top = if descends { (a.max(b).max(c).max(d) + 1) / 2 } else { 0 };
        let steepest = (rise + 3) / 4;
        [lowest, top, steepest].map(|value| value.min(Fixed::MAX.into()) as Fixed)
    });
    Cells {
        lowest: summary.map(|[lowest, _, _]| lowest).texels,
        descending_top: summary.map(|[_, top, _]| top),
        steepest: summary.map(|[_, _, steepest]| steepest),
    }
}

/// Half the rise per texel of each texel's cone, for rays that run right and down.
fn cone_rises(heights: &Grid<u16>, wrap: [Wrap; 2]) -> Grid<u16> {
    let Cells { lowest, mut descending_top, mut steepest } = cells(heights, wrap);
    let mut scratch = descending_top.clone();
    // One cone per cell, in units of 1 / 65535, as a UNORM texture reads them.
    let mut cones = Grid::filled(heights.size, 0u16);
    // Beyond one tile, the heights only repeat.
    let max_reach = heights.size.width.max(heights.size.height);

    // The grids hold maxima over cells 0 to `reach` away on both axes. The cells that the last
    // dilation added are at least `nearest` texels from any point of the first cell.
    let mut reach = 0;
    let mut nearest = 0;
    loop {
        narrow(&mut cones.texels, &lowest, &descending_top.texels, &steepest.texels, nearest);
        if reach >= max_reach {
            break;
        }
        // The reach grows geometrically, so the number of passes is logarithmic.
        let step = (reach / 6).max(1);
        dilate(&mut descending_top, &mut scratch, step, wrap);
        dilate(&mut steepest, &mut scratch, step, wrap);
        nearest = reach;
        reach += step;
    }
    narrowest_of_four_cells(&cones, wrap)
}

/// Gives each texel the steepest cone of the four cells that it is a corner of.
fn narrowest_of_four_cells(cones: &Grid<u16>, wrap: [Wrap; 2]) -> Grid<u16> {
    Grid::from_rows(cones.size, |y, out| {
        let upper = cones.row(y - 1, wrap[1]);
        let lower = cones.row(y, wrap[1]);
        let column = |x: usize| upper[x].max(lower[x]);
        out[0] = column(0).max(column(wrap[0].index(-1, cones.size.width)));
        for (out, x) in out[1..].iter_mut().zip(1..) {
            *out = column(x).max(column(x - 1));
        }
    })
}

/// Narrows each cone to clear the descending cells that are at least `nearest` texels away. The
/// slope to such a cell has two upper bounds: its height over its distance, and the steepest slope
/// in between. The loop has no branches, so that it is vectorized.
#[inline(never)]
fn narrow(cones: &mut [u16], lowest: &[Fixed], tops: &[Fixed], steepest: &[Fixed], nearest: u32) {
    // 1 / nearest, in 0.16 fixed point.
    let reciprocal = 65536u32.div_ceil(nearest.max(1)).min(65535) as u16;
    // Rounds up. At distance 0 it saturates, which leaves only the bound by slope.
    let rounding = if nearest == 0 { u16::MAX } else { 1 };
    let [lowest, tops, steepest] = [lowest, tops, steepest].map(bytemuck::cast_slice::<Fixed, u16>);
    let cells = tops.iter().zip(steepest).zip(lowest);
    for (cone, ((&top, &steepest), &lowest)) in cones.iter_mut().zip(cells) {
        let height_above = top.saturating_sub(lowest);
        let quotient = ((u32::from(height_above) * u32::from(reciprocal)) >> 16) as u16;
        let by_distance = quotient.saturating_add(rounding);
        let by_slope = steepest.saturating_add(steepest);
        let occluder_mask = if height_above == 0 { 0 } else { u16::MAX };
        *cone = (by_distance.min(by_slope) & occluder_mask).max(*cone);
    }
}

/// Each value becomes the maximum of itself and those `step` to the right, below, and both.
#[inline(never)]
fn dilate(grid: &mut Grid<Fixed>, scratch: &mut Grid<Fixed>, step: u32, wrap: [Wrap; 2]) {
    let width = grid.size.width as usize;
    let shift =
        if wrap[0] == Wrap::Repeat { step as usize % width } else { width.min(step as usize) };
    let mut column_max = vec![0; width];
    for (y, out) in scratch.texels.chunks_exact_mut(width).enumerate() {
        let upper = grid.row(y as i64, wrap[1]);
        let lower = grid.row(y as i64 + i64::from(step), wrap[1]);
        pairwise_max(&mut column_max, upper, lower);
        pairwise_max(out, &column_max, &column_max[shift..]);

        // Past the edge, a repeating map starts again and a clamped one keeps its last value.
        let tail = width - shift;
        if wrap[0] == Wrap::Repeat {
            pairwise_max(&mut out[tail..], &column_max[tail..], &column_max);
        } else {
            for (out, &value) in out[tail..].iter_mut().zip(&column_max[tail..]) {
                *out = value.max(column_max[width - 1]);
            }
        }
    }
    std::mem::swap(grid, scratch);
}

/// Stops at the end of the shortest slice.
#[inline]
fn pairwise_max(out: &mut [Fixed], first: &[Fixed], second: &[Fixed]) {
    for (out, (&a, &b)) in out.iter_mut().zip(first.iter().zip(second)) {
        *out = a.max(b);
    }
}
