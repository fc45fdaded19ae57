//! Mip chains by a box filter, for any size.

use std::ops::{Add, Mul};

use bytemuck::{Pod, Zeroable};
use glam::{U8Vec4, Vec4};

use crate::scene::{Grid, Size, Texture, TextureFormat, Wrap, srgb};

/// Along a side of `count` texels: those that texel `index` of the next level covers, and their
/// weights.
/// An odd side needs three, so that no texel is dropped and the image does not drift.
#[inline]
fn taps(index: usize, count: usize) -> ([usize; 3], [f32; 3]) {
    match count {
        1 => ([0; 3], [1.0, 0.0, 0.0]),
        _ if count.is_multiple_of(2) => ([2 * index, 2 * index + 1, 0], [0.5, 0.5, 0.0]),
        _ => {
            let texels = [0, 1, 2].map(|tap| 2 * index + tap);
            let weights = [count / 2 - index, count / 2, index + 1];
            (texels, weights.map(|weight| weight as f32 / count as f32))
        }
    }
}

/// The next mip level. `read` decodes a texel for averaging, and `write` encodes the mean.
pub fn halve<T, V, U>(
    grid: &Grid<T>,
    read: impl Fn(T) -> V + Sync,
    write: impl Fn(V) -> U + Sync,
) -> Grid<U>
where
    T: Copy + Send + Sync,
    U: Copy + Send + Sync + Zeroable,
    V: Add<Output = V> + Mul<f32, Output = V>,
{
    let width = grid.size.width as usize;
    let height = grid.size.height as usize;
    Grid::from_rows(grid.size.level(1), |y, out| {
        let (rows, row_weights) = taps(y as usize, height);
        let rows = rows.map(|row| grid.row(row as i64, Wrap::Clamp));
        if width.is_multiple_of(2) && height.is_multiple_of(2) {
            let pairs = out.iter_mut().zip(rows[0].chunks_exact(2)).zip(rows[1].chunks_exact(2));
            for ((out, upper), lower) in pairs {
                let sum = read(upper[0]) + read(upper[1]) + read(lower[0]) + read(lower[1]);
                *out = write(sum * 0.25);
            }
            return;
        }
        for (x, out) in out.iter_mut().enumerate() {
            let (columns, weights) = taps(x, width);
            let tap = |row: usize, column: usize| {
                read(rows[row][columns[column]]) * (weights[column] * row_weights[row])
            };
            let line = |row| tap(row, 0) + tap(row, 1) + tap(row, 2);
            *out = write(line(0) + line(1) + line(2));
        }
    })
}

/// The next mip level, for texels that can be averaged as they are.
pub fn average<T>(grid: &Grid<T>) -> Grid<T>
where
    T: Copy + Send + Sync + Zeroable + Add<Output = T> + Mul<f32, Output = T>,
{
    halve(grid, |texel| texel, |mean| mean)
}

/// The next level of a min or max pyramid: `reduce` combines each 2x2 block. Unlike a mip level's,
/// its size is rounded up, and an odd side repeats its last texel.
pub fn reduce_blocks<T, U>(grid: &Grid<T>, reduce: impl Fn([T; 4]) -> U + Sync) -> Grid<U>
where
    T: Copy + Send + Sync,
    U: Copy + Send + Sync + Zeroable,
{
    let size = Size::new(grid.size.width.div_ceil(2), grid.size.height.div_ceil(2));
    Grid::from_fn(size, |x, y| {
        let texel = |(dx, dy)| grid.at(2 * x + dx, 2 * y + dy, [Wrap::Clamp; 2]);
        reduce([(0, 0), (1, 0), (0, 1), (1, 1)].map(texel))
    })
}

/// `first` and every level after it, down to one texel.
pub fn chain<T>(first: Grid<T>, next: impl Fn(&Grid<T>) -> Grid<T>) -> Vec<Grid<T>> {
    std::iter::successors(Some(first), |grid| (grid.size.area() > 1).then(|| next(grid))).collect()
}

pub fn heights(grid: &Grid<u16>) -> Vec<Grid<u16>> {
    chain(grid.clone(), |grid| halve(grid, f32::from, |mean| (mean + 0.5) as u16))
}

pub fn bytes(grid: &Grid<[u8; 4]>) -> Vec<Grid<[u8; 4]>> {
    let write = |mean: Vec4| (mean + 0.5).as_u8vec4().to_array();
    chain(grid.clone(), |grid| halve(grid, |texel| U8Vec4::from(texel).as_vec4(), write))
}

/// sRGB colours are averaged in linear space.
pub fn color(grid: &Grid<[u8; 4]>, is_srgb: bool) -> Texture {
    if !is_srgb {
        return texture(TextureFormat::Rgba8Unorm, &bytes(grid));
    }
    let table = srgb::table();
    let read = |[r, g, b, a]: [u8; 4]| {
        Vec4::new(table[r as usize], table[g as usize], table[b as usize], a.into())
    };
    let write = |mean: Vec4| {
        let rgb = mean.truncate().map(srgb::encode) * 255.0;
        (rgb.extend(mean.w) + 0.5).as_u8vec4().to_array()
    };
    texture(TextureFormat::Rgba8Srgb, &chain(grid.clone(), |grid| halve(grid, read, write)))
}

pub fn texture<T: Pod>(format: TextureFormat, levels: &[Grid<T>]) -> Texture {
    let bytes = levels.iter().map(|level| bytemuck::cast_slice(&level.texels).to_vec());
    Texture::new(format, levels[0].size, bytes.collect())
}

/// Keeps the levels that a file has, and bakes those it lacks. BC7 cannot be baked.
pub fn complete(blocks: &Texture, bake: impl FnOnce() -> Texture) -> Texture {
    let mut texture = blocks.clone();
    if !texture.has_all_levels() && texture.format != TextureFormat::Bc7Unorm {
        texture.levels.extend(bake().levels.into_iter().skip(blocks.levels.len()));
    }
    texture
}
