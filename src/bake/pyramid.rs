//! The pyramid of height maxima for `parallax_max_mip.glsl` (Tevs, Ihrke and Seidel, 2008).

use super::mips;
use crate::scene::{Grid, Texture, TextureFormat, Wrap};

/// Texel (x, y) of level 0 bounds the bilinear surface between height texels (x, y) and
/// (x + 1, y + 1). A coarser texel bounds every finer one that it overlaps, at any size.
pub fn texture(heights: &Grid<u16>, wrap: [Wrap; 2]) -> Texture {
    // In a mirrored tile, the cell that a texel is sampled for lies on the texel's other side.
    let [left, up] = wrap.map(|wrap| i64::from(wrap == Wrap::Mirror));
    let cells = Grid::from_fn(heights.size, |x, y| {
        max_in(heights, [x - left, x + 1], [y - up, y + 1], wrap)
    });
    let next_level = |grid: &Grid<u16>| {
        Grid::from_fn(grid.size.level(1), |x, y| {
            max_in(grid, covered(x, grid.size.width), covered(y, grid.size.height), wrap)
        })
    };
    mips::texture(TextureFormat::R16Unorm, &mips::chain(cells, next_level))
}

/// The maximum over a rectangle, given by its first and last column and its first and last row.
#[inline]
fn max_in(grid: &Grid<u16>, columns: [i64; 2], rows: [i64; 2], wrap: [Wrap; 2]) -> u16 {
    let row_max = |y| (columns[0]..=columns[1]).fold(0, |max, x| grid.at(x, y, wrap).max(max));
    (rows[0]..=rows[1]).fold(0, |max, y| row_max(y).max(max))
}

/// The first and the last texel of a side that texel `index` of the next level overlaps. On an odd
/// side it overlaps three.
#[inline]
fn covered(index: i64, side: u32) -> [i64; 2] {
    let first = 2 * index;
    let last = first + 1 + i64::from(side % 2);
    [first, last].map(|texel| texel.min(i64::from(side) - 1))
}
