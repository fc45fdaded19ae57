//! The pyramid of height maxima for `parallax_max_mip.glsl` (Tevs, Ihrke and Seidel, 2008).

use super::mips;
use crate::scene::{Grid, Texture, TextureFormat, Wrap};

/// Texel (x, y) of level 0 bounds the bilinear surface between height texels (x, y) and
/// (x + 1, y + 1). A coarser texel bounds every finer one that it overlaps, at any size.
pub fn texture(heights: &Grid<u16>, wrap: [Wrap; 2]) -> Texture {
    let most = |grid: &Grid<u16>, columns: [i64; 2], rows: [i64; 2]| {
        let row = |y| (columns[0]..=columns[1]).fold(0, |most, x| grid.at(x, y, wrap).max(most));
        (rows[0]..=rows[1]).fold(0, |most, y| row(y).max(most))
    };
    // In a mirrored tile the cell that a texel is read for lies on its other side.
    let [left, up] = wrap.map(|wrap| i64::from(wrap == Wrap::Mirror));
    let cells =
        Grid::from_fn(heights.size, |x, y| most(heights, [x - left, x + 1], [y - up, y + 1]));
    let covered = |index: i64, side: u32| {
        [2 * index, 2 * index + 1 + i64::from(side % 2)].map(|i| i.min(i64::from(side) - 1))
    };
    let coarser = |grid: &Grid<u16>| {
        Grid::from_fn(grid.size.level(1), |x, y| {
            most(grid, covered(x, grid.size.width), covered(y, grid.size.height))
        })
    };
    mips::texture(TextureFormat::R16Unorm, &mips::chain(cells, coarser))
}
