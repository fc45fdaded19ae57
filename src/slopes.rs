//! How well a field of slopes fits a real surface, in each of the eight ways that its two
//! components can be ordered and signed.
//!
//! The slopes of a real surface have no curl: the x slope changes up the image as the y slope
//! changes across it. That tells the way up to one sign, since dents fit as well as bumps. A height
//! map tells that sign too. The image is cut into blocks that have one vote each, so that no seam
//! or spike decides.

use glam::{Mat2, Vec2, Vec3};
use rayon::prelude::*;

use crate::scene::{Grid, Size, Wrap};

const MOST_BLOCKS_A_SIDE: u32 = 32;

/// One of the eight ways: x and y are first swapped, then negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Turn(u8);

impl Turn {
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

    /// This, and then `next`.
    pub fn then(self, next: Self) -> Self {
        let (x, y) = (self.negates_x(), self.negates_y());
        let (x, y) = if next.swaps() { (y, x) } else { (x, y) };
        Self::new(self.swaps() != next.swaps(), x != next.negates_x(), y != next.negates_y())
    }

    fn apply(self, vector: Vec2) -> Vec2 {
        let Vec2 { x, y } = if self.swaps() { Vec2::new(vector.y, vector.x) } else { vector };
        Vec2::new(if self.negates_x() { -x } else { x }, if self.negates_y() { -y } else { y })
    }
}

/// One block's vote on each turn: 1 for a perfect fit, and about 0 for none.
pub struct Block {
    /// Its texture coordinate.
    pub centre: Vec2,
    pub by_curl: [f32; 8],
    pub by_height: Option<[f32; 8]>,
}

/// The mean of some votes, or of the differences between two sets of them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub mean: f32,
    /// How many standard errors that is above zero.
    pub sigmas: f32,
}

impl Tally {
    pub fn of(votes: impl IntoIterator<Item = f32>) -> Self {
        let votes: Vec<_> = votes.into_iter().collect();
        let count = votes.len().max(1) as f32;
        let mean = votes.iter().sum::<f32>() / count;
        let variance = votes.iter().map(|vote| (vote - mean).powi(2)).sum::<f32>() / count;
        // The floor keeps a handful of like votes from passing for certainty.
        Self { mean, sigmas: mean / (variance.max(0.04) / count).sqrt() }
    }

    pub fn is_significant(self) -> bool {
        self.mean > 0.1 && self.sigmas > 5.0
    }

    pub fn is_decisive(self) -> bool {
        self.mean > 0.3 && self.sigmas > 8.0
    }
}

/// The slopes to the right and up the image. Returns `None` where the surface is steeper than about 78 degrees.
pub fn of_normal(normal: Vec3) -> Option<Vec2> {
    (normal.z > 0.2).then(|| -normal.truncate() / normal.z)
}

/// The votes of blocks spread over a map. Those in which nothing changes are left out.
pub fn blocks(
    size: Size,
    slope: impl Fn(i64, i64) -> Option<Vec2> + Sync,
    heights: Option<&Grid<u16>>,
) -> Vec<Block> {
    let shortest = size.width.min(size.height);
    let side = if shortest < 128 { 6 } else { 12 };
    let starts =
        |length: u32| (0..length).step_by((length / MOST_BLOCKS_A_SIDE).max(side) as usize);
    let corners: Vec<_> =
        starts(size.height).flat_map(|y| starts(size.width).map(move |x| [x, y])).collect();
    let vote = |&[left, top]: &[u32; 2]| {
        // Half of a large map's blocks take every third texel, past the grain of JPEG and rounding.
        let stride = if shortest >= 512 && (left ^ top).count_ones() % 2 == 1 { 3 } else { 1 };
        let along = |start: u32, length: u32| {
            (start..length).step_by(stride).take(side as usize + 2).map(i64::from).collect()
        };
        block(size, [along(left, size.width), along(top, size.height)], &slope, heights)
    };
    corners.par_iter().filter_map(vote).collect()
}

fn block(
    size: Size,
    [columns, rows]: [Vec<i64>; 2],
    slope: impl Fn(i64, i64) -> Option<Vec2>,
    heights: Option<&Grid<u16>>,
) -> Option<Block> {
    let slopes: Vec<Vec<_>> =
        rows.iter().map(|&y| columns.iter().map(|&x| slope(x, y)).collect()).collect();
    let uv = |i: usize, j: usize| size.centre_of(columns[i], rows[j]);
    // Sums of products: of the slopes' changes to the right and upward, and of the slopes and the
    // heights' own.
    let (mut changes, mut curls, mut with_heights) = (0.0, [0.0; 8], Mat2::ZERO);
    let (mut slope_squares, mut rise_squares, mut count) = (0.0, 0.0, 0);
    for j in 1..rows.len().saturating_sub(1) {
        for i in 1..columns.len().saturating_sub(1) {
            let around = [
                slopes[j][i],
                slopes[j][i + 1],
                slopes[j][i - 1],
                slopes[j - 1][i],
                slopes[j + 1][i],
            ];
            let [Some(own), Some(right), Some(left), Some(above), Some(below)] = around else {
                continue;
            };
            let (across, upward) = (right - left, above - below);
            changes += across.length_squared() + upward.length_squared();
            count += 1;
            for turn in Turn::all() {
                curls[turn.index()] += (turn.apply(upward).x - turn.apply(across).y).powi(2);
            }
            if let Some(heights) = heights {
                let step = 1.0 / size.as_vec2().min(heights.size.as_vec2());
                let at =
                    |way: Vec2| heights.sample(uv(i, j) + way * step, [Wrap::Clamp; 2], f32::from);
                let rise = Vec2::new(at(Vec2::X) - at(-Vec2::X), at(-Vec2::Y) - at(Vec2::Y));
                with_heights += Mat2::from_cols(own * rise.x, own * rise.y);
                slope_squares += own.length_squared();
                rise_squares += rise.length_squared();
            }
        }
    }
    let scale = slope_squares.sqrt() * rise_squares.sqrt();
    let cosine = |index: usize| {
        let turn = Turn(index as u8);
        (turn.apply(with_heights.x_axis).x + turn.apply(with_heights.y_axis).y) / scale
    };
    (count >= 9 && changes > 1e-8 && changes.is_finite()).then(|| Block {
        centre: uv(columns.len() / 2, rows.len() / 2),
        by_curl: curls.map(|curl| 1.0 - 2.0 * curl / changes),
        by_height: scale.is_normal().then(|| std::array::from_fn(cosine)),
    })
}
