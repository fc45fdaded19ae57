//! Scores how well a normal map's slopes fit a height field, under each of the eight ways to swap
//! and negate their x and y.
//!
//! The gradient of a height field has no curl: the x slope changes up the image as fast as the y
//! slope changes across it. That determines the orientation up to an overall sign, since dents fit
//! as well as bumps. A height map determines that sign too. The image is divided into blocks with
//! one vote each, so that a single seam or spike cannot decide the result.

use std::f32::consts::GOLDEN_RATIO;

use glam::{Mat2, Vec2, Vec3};
use rayon::prelude::*;

use crate::scene::{Grid, Size, Wrap};

const MAX_BLOCKS_PER_SIDE: u32 = 32;
/// A block with fewer usable texels has no vote.
const MIN_TEXELS_PER_BLOCK: u32 = 9;
/// A block whose squared slope differences sum to no more than this is flat, and has no vote.
const FLAT_BLOCK_CHANGE: f32 = 1e-8;
/// A lower bound on the variance, so that a few similar votes do not look like certainty.
const MIN_VARIANCE: f32 = 0.04;
/// A normal with a smaller z is steeper than about 78 degrees.
const MIN_NORMAL_Z: f32 = 0.2;

/// One of the eight orientations of a 2D vector. x and y are first swapped, and then negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Orientation(u8);

impl Orientation {
    pub const NONE: Self = Self(0);
    pub const FLIP_Y: Self = Self(2);

    pub fn new(swaps: bool, negates_x: bool, negates_y: bool) -> Self {
        Self(u8::from(negates_x) | u8::from(negates_y) << 1 | u8::from(swaps) << 2)
    }

    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..8).map(Self)
    }

    pub fn index(self) -> usize {
        self.0.into()
    }

    pub fn negates_x(self) -> bool {
        self.0 & 1 != 0
    }

    pub fn negates_y(self) -> bool {
        self.0 & 2 != 0
    }

    pub fn swaps(self) -> bool {
        self.0 & 4 != 0
    }

    /// The composition that applies `self` first, and then `next`.
    pub fn then(self, next: Self) -> Self {
        let negates_x = if next.swaps() { self.negates_y() } else { self.negates_x() };
        let negates_y = if next.swaps() { self.negates_x() } else { self.negates_y() };
        Self::new(
            self.swaps() != next.swaps(),
            negates_x != next.negates_x(),
            negates_y != next.negates_y(),
        )
    }

    fn apply(self, vector: Vec2) -> Vec2 {
        let Vec2 { x, y } = if self.swaps() { Vec2::new(vector.y, vector.x) } else { vector };
        Vec2::new(if self.negates_x() { -x } else { x }, if self.negates_y() { -y } else { y })
    }
}

/// One block's votes, indexed by [`Orientation::index`]. A vote is 1 for a perfect fit, and about 0
/// for no fit.
pub struct Block {
    /// The UV of the block's centre.
    pub centre: Vec2,
    /// How free of curl the slopes are.
    pub by_curl: [f32; 8],
    /// The cosine similarity of the slopes and the height map's gradients.
    pub by_height: Option<[f32; 8]>,
}

/// The mean of some votes, or of the differences between two sets of them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub mean: f32,
    /// How many standard errors the mean is above zero.
    pub sigmas: f32,
}

impl Tally {
    pub fn of(votes: impl IntoIterator<Item = f32>) -> Self {
        let votes: Vec<_> = votes.into_iter().collect();
        let count = votes.len().max(1) as f32;
        let mean = votes.iter().sum::<f32>() / count;
        let variance = votes.iter().map(|vote| (vote - mean).powi(2)).sum::<f32>() / count;
        let standard_error = (variance.max(MIN_VARIANCE) / count).sqrt();
        Self { mean, sigmas: mean / standard_error }
    }

    pub fn is_significant(self) -> bool {
        self.mean > 0.1 && self.sigmas > 5.0
    }

    pub fn is_decisive(self) -> bool {
        self.mean > 0.3 && self.sigmas > 8.0
    }
}

/// The slopes to the right and up the image. Returns `None` if the surface is too steep.
pub fn of_normal(normal: Vec3) -> Option<Vec2> {
    (normal.z > MIN_NORMAL_Z).then(|| -normal.truncate() / normal.z)
}

/// The votes of blocks that are spread evenly over a map. Flat blocks are left out.
pub fn blocks(
    size: Size,
    slope_at: impl Fn(i64, i64) -> Option<Vec2> + Sync,
    heights: Option<&Grid<u16>>,
) -> Vec<Block> {
    let shorter_side = size.width.min(size.height);
    let block_texels = if shorter_side < 128 { 6 } else { 12 };
    let corners = block_corners(size, block_texels);

    let vote = |&[left, top]: &[u32; 2]| {
        // Half of a large map's blocks take every third texel, which is less sensitive to the
        // noise of JPEG and quantisation.
        let is_sparse = shorter_side >= 512 && (left ^ top).count_ones() % 2 == 1;
        let stride = if is_sparse { 3 } else { 1 };
        // Central differences need one more texel at each end.
        let coordinates = |start: u32, length: u32| -> Vec<i64> {
            (start..length).step_by(stride).take(block_texels as usize + 2).map(i64::from).collect()
        };
        let columns = coordinates(left, size.width);
        let rows = coordinates(top, size.height);
        block(size, &columns, &rows, &slope_at, heights)
    };
    corners.par_iter().filter_map(vote).collect()
}

/// The top left texel of each block. Rows and columns are staggered, since a regular grid of blocks
/// could miss every joint of a regular pattern of tiles.
fn block_corners(size: Size, block_texels: u32) -> Vec<[u32; 2]> {
    let spacing_along = |length: u32| (length / MAX_BLOCKS_PER_SIDE).max(block_texels);
    let column_spacing = spacing_along(size.width);
    let row_spacing = spacing_along(size.height);
    // Multiples of the golden ratio spread evenly over the gap between two blocks.
    let stagger = |index: u32, spacing: u32| {
        let fraction = (index as f32 * GOLDEN_RATIO).fract();
        (fraction * (spacing - block_texels + 1) as f32) as u32
    };

    let mut corners = Vec::new();
    for row in 0..size.height.div_ceil(row_spacing) {
        for column in 0..size.width.div_ceil(column_spacing) {
            let left = column * column_spacing + stagger(row, column_spacing);
            let top = row * row_spacing + stagger(column, row_spacing);
            if left < size.width && top < size.height {
                corners.push([left, top]);
            }
        }
    }
    corners
}

/// Sums over a block, from which the curl votes follow.
#[derive(Default)]
struct CurlSums {
    texel_count: u32,
    squared_changes: f32,
    squared_curls: [f32; 8],
}

impl CurlSums {
    /// Adds one texel's central differences of the slopes.
    fn add(&mut self, rightward: Vec2, upward: Vec2) {
        self.texel_count += 1;
        self.squared_changes += rightward.length_squared() + upward.length_squared();
        for turn in Orientation::all() {
            let curl = turn.apply(upward).x - turn.apply(rightward).y;
            self.squared_curls[turn.index()] += curl.powi(2);
        }
    }

    fn votes(&self) -> Option<[f32; 8]> {
        let has_vote = self.texel_count >= MIN_TEXELS_PER_BLOCK
            && self.squared_changes > FLAT_BLOCK_CHANGE
            && self.squared_changes.is_finite();
        has_vote.then(|| self.squared_curls.map(|curl| 1.0 - 2.0 * curl / self.squared_changes))
    }
}

/// Sums over a block, from which the height votes follow.
struct HeightSums {
    /// The outer products of the slopes and the height gradients.
    products: Mat2,
    squared_slopes: f32,
    squared_gradients: f32,
}

impl HeightSums {
    const ZERO: Self = Self { products: Mat2::ZERO, squared_slopes: 0.0, squared_gradients: 0.0 };

    fn add(&mut self, slope: Vec2, gradient: Vec2) {
        self.products += Mat2::from_cols(slope * gradient.x, slope * gradient.y);
        self.squared_slopes += slope.length_squared();
        self.squared_gradients += gradient.length_squared();
    }

    fn votes(&self) -> Option<[f32; 8]> {
        let norms = self.squared_slopes.sqrt() * self.squared_gradients.sqrt();
        let cosine = |index: usize| {
            let turn = Orientation(index as u8);
            (turn.apply(self.products.x_axis).x + turn.apply(self.products.y_axis).y) / norms
        };
        norms.is_normal().then(|| std::array::from_fn(cosine))
    }
}

/// The central differences to the right and up the image, over texels of the coarser map.
fn height_gradient(heights: &Grid<u16>, uv: Vec2, normal_map_size: Size) -> Vec2 {
    let texel_uv = 1.0 / normal_map_size.as_vec2().min(heights.size.as_vec2());
    let at = |offset: Vec2| heights.sample(uv + offset * texel_uv, [Wrap::Clamp; 2], f32::from);
    Vec2::new(at(Vec2::X) - at(-Vec2::X), at(-Vec2::Y) - at(Vec2::Y))
}

fn block(
    size: Size,
    columns: &[i64],
    rows: &[i64],
    slope_at: impl Fn(i64, i64) -> Option<Vec2>,
    heights: Option<&Grid<u16>>,
) -> Option<Block> {
    let slopes: Vec<Vec<_>> =
        rows.iter().map(|&y| columns.iter().map(|&x| slope_at(x, y)).collect()).collect();
    let uv_at = |i: usize, j: usize| size.centre_of(columns[i], rows[j]);
    let mut curl_sums = CurlSums::default();
    let mut height_sums = HeightSums::ZERO;
    for j in 1..rows.len().saturating_sub(1) {
        for i in 1..columns.len().saturating_sub(1) {
            if let Some(centre) = slopes[j][i]
                && let Some(right) = slopes[j][i + 1]
                && let Some(left) = slopes[j][i - 1]
                && let Some(above) = slopes[j - 1][i]
                && let Some(below) = slopes[j + 1][i]
            {
                curl_sums.add(right - left, above - below);
                if let Some(heights) = heights {
                    height_sums.add(centre, height_gradient(heights, uv_at(i, j), size));
                }
            }
        }
    }
    let by_curl = curl_sums.votes()?;
    let centre = uv_at(columns.len() / 2, rows.len() / 2);
    Some(Block { centre, by_curl, by_height: height_sums.votes() })
}
