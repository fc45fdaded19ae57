//! The cone map of Bán and Valasek, Robust Cone Step Mapping, 2024: one relaxed cone per texel.
//!
//! A *limiting* texel is one behind which the surface descends, seen from the cone's apex. Only
//! there can a ray leave the surface again. A texel's cone is the widest that contains no limiting
//! texel. Each cone is then narrowed to the minimum of its 3x3 neighbourhood and rounded down,
//! which makes it safe under bilinear filtering.
//!
//! The paper tests every texel in growing squares. A branch-and-bound search of a max pyramid finds
//! the same cones faster: it skips a block if even its highest point, at its nearest corner, would
//! not narrow the cone.

use glam::{I64Vec2, Vec2};

use super::mips;
use crate::scene::{Grid, Texture, TextureFormat, Wrap};

/// Red is the height. Green is the cone's radius in texture widths, at one full height range above
/// its apex, and at most 1. Each mip level is baked from that level's heights.
pub fn texture(heights: &Grid<u16>, wrap: [Wrap; 2]) -> Texture {
    let extent = heights.size.as_vec2() / heights.size.width as f32;
    let level = |heights: &Grid<u16>| {
        let radii = radii(heights, wrap, extent / heights.size.as_vec2(), 1.0);
        Grid::from_fn(heights.size, |x, y| {
            let neighbours =
                (0..9).map(|index| radii.at(x + index % 3 - 1, y + index / 3 - 1, wrap));
            let min_radius = neighbours.fold(1.0, f32::min);
            [heights.at(x, y, wrap), (min_radius * 65535.0) as u16]
        })
    };
    let levels: Vec<_> = mips::heights(heights).iter().map(level).collect();
    mips::texture(TextureFormat::Rg16Unorm, &levels)
}

/// A texel's height for each quadrant of directions in which it is limiting, and otherwise 0. The
/// quadrant is `(towards -x) + 2 * (towards -y)`.
type Limits = [u16; 4];

fn limits(heights: &Grid<u16>, wrap: [Wrap; 2], x: i64, y: i64) -> Limits {
    [(1, 1), (-1, 1), (1, -1), (-1, -1)].map(|(dx, dy)| {
        let [height, beside, below, diagonal] =
            [(0, 0), (dx, 0), (0, dy), (dx, dy)].map(|(dx, dy)| heights.at(x + dx, y + dy, wrap));
        let descends = height > beside || height > below || beside > diagonal || below > diagonal;
        if descends { height } else { 0 }
    })
}

/// Each level has the maxima of 2x2 texels of the one before, with sizes rounded up.
fn pyramid(finest: Grid<Limits>) -> Vec<Grid<Limits>> {
    let max_per_quadrant = |block: [Limits; 4]| {
        [0, 1, 2, 3].map(|quadrant| block.iter().fold(0, |max, limits| limits[quadrant].max(max)))
    };
    mips::chain(finest, |grid| mips::reduce_blocks(grid, max_per_quadrant))
}

/// A texel or a block that may limit a cone.
#[derive(Clone, Copy)]
struct Limiter {
    /// From the apex, in texels.
    offset: I64Vec2,
    height: u16,
}

/// The search for one texel's cone.
struct Search<'a> {
    pyramid: &'a [Grid<Limits>],
    texel_size: Vec2,
    apex_height: u16,
    /// The square of the factor by which a texel must narrow the radius to count.
    slack_squared: f32,
    /// The square of the narrowest radius so far, per step of 16-bit height.
    radius_squared: f32,
    /// The texel that set that radius.
    limiter: Option<Limiter>,
}

impl Search<'_> {
    /// The squared radius that this limiter allows. Returns `None` if it would not narrow the cone.
    #[inline]
    fn narrowed(&self, limiter: Limiter) -> Option<f32> {
        let rise = f32::from(limiter.height.saturating_sub(self.apex_height));
        let distance_squared = (limiter.offset.as_vec2() * self.texel_size).length_squared();
        if distance_squared * self.slack_squared < self.radius_squared * rise * rise {
            Some(distance_squared / (rise * rise))
        } else {
            None
        }
    }

    /// Starts from the limiter of the texel to the left. That is a good first guess, unless the
    /// apex has just passed it.
    #[inline]
    fn seed(&mut self, previous: Limiter) {
        let limiter = Limiter { offset: previous.offset - I64Vec2::X, ..previous };
        if previous.offset.x != 0
            && let Some(radius_squared) = self.narrowed(limiter)
        {
            self.radius_squared = radius_squared;
            self.limiter = Some(limiter);
        }
    }

    /// Searches one block of the pyramid. `apex` is relative to the tile that the block is in.
    fn visit(&mut self, apex: I64Vec2, level: usize, block: I64Vec2) {
        let grid = &self.pyramid[level];
        if block.x >= grid.size.width.into() || block.y >= grid.size.height.into() {
            return;
        }
        // The block's first and last texel, from the apex.
        let low = (block << level as i64) - apex;
        let high = low + (1 << level) - 1;
        let limits = grid.texels[block.y as usize * grid.size.width as usize + block.x as usize];
        // Only the quadrants that the block overlaps count.
        let overlapped = |[positive, negative]: [u16; 2], low: i64, high: i64| {
            (positive * u16::from(high >= 0)).max(negative * u16::from(low <= 0))
        };
        let towards_plus_y = overlapped([limits[0], limits[1]], low.x, high.x);
        let towards_minus_y = overlapped([limits[2], limits[3]], low.x, high.x);
        let worst_case = Limiter {
            offset: I64Vec2::ZERO.clamp(low, high),
            height: overlapped([towards_plus_y, towards_minus_y], low.y, high.y),
        };
        let Some(radius_squared) = self.narrowed(worst_case) else { return };
        if level == 0 {
            self.radius_squared = radius_squared;
            self.limiter = Some(worst_case);
            return;
        }
        // The child nearest to the apex goes first, since it is the most likely to prune the rest.
        let nearest = I64Vec2::new((low.x + high.x < 0).into(), (low.y + high.y < 0).into());
        for child in [I64Vec2::ZERO, I64Vec2::X, I64Vec2::Y, I64Vec2::ONE] {
            self.visit(apex, level - 1, 2 * block + (child ^ nearest));
        }
    }
}

/// The offsets of the tiles to search, on one axis. In any one direction, a tile further away
/// limits nothing that the nearest does not.
fn tile_shifts(wrap: Wrap, side: u32) -> Vec<i64> {
    match wrap {
        Wrap::Clamp => vec![0],
        Wrap::Repeat | Wrap::Mirror => vec![0, -i64::from(side), side.into()],
    }
}

/// Each cone's radius in the unit of `texel_size`, at most 1. It may be too small by the factor
/// `slack`.
pub fn radii(heights: &Grid<u16>, wrap: [Wrap; 2], texel_size: Vec2, slack: f32) -> Grid<f32> {
    let period = heights.size.period(wrap);
    let pyramid = pyramid(Grid::from_fn(period, |x, y| limits(heights, wrap, x, y)));
    let root_level = pyramid.len() - 1;
    let shifts_x = tile_shifts(wrap[0], period.width);
    let shifts_y = tile_shifts(wrap[1], period.height);
    Grid::from_rows(heights.size, |y, out| {
        let mut previous_limiter = None;
        for (x, radius) in (0..).zip(out) {
            let mut search = Search {
                pyramid: &pyramid,
                texel_size,
                apex_height: heights.at(x, y, wrap),
                slack_squared: slack * slack,
                radius_squared: 65535f32.powi(-2),
                limiter: None,
            };
            if let Some(limiter) = previous_limiter {
                search.seed(limiter);
            }
            for &shift_y in &shifts_y {
                for &shift_x in &shifts_x {
                    search.visit(I64Vec2::new(x + shift_x, y + shift_y), root_level, I64Vec2::ZERO);
                }
            }
            *radius = search.radius_squared.sqrt() * 65535.0 / slack;
            previous_limiter = search.limiter;
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Size;

    #[test]
    fn the_cones_match_a_brute_force_search() {
        let size = Size::new(21, 12);
        let heights = Grid::from_fn(size, |x, y| {
            let grain = fastrand::Rng::with_seed((x * 50 + y) as u64).f32();
            ((x as f32 * 0.3).sin() * (y as f32 * 0.5).cos() * 25e3 + 3e4 + grain * 3e3) as u16
        });
        for wrap in [[Wrap::Repeat; 2], [Wrap::Clamp, Wrap::Repeat], [Wrap::Mirror, Wrap::Clamp]] {
            let found = radii(&heights, wrap, Vec2::splat(1.0 / 21.0), 1.0);
            let expected = Grid::from_fn(size, |x, y| {
                let mut min_radius = 1f32;
                for (dx, dy) in (-21..=21i64).flat_map(|dx| (-21..=21i64).map(move |dy| (dx, dy))) {
                    let faces = [
                        dx >= 0 && dy >= 0,
                        dx <= 0 && dy >= 0,
                        dx >= 0 && dy <= 0,
                        dx <= 0 && dy <= 0,
                    ];
                    let tops = limits(&heights, wrap, x + dx, y + dy).into_iter().zip(faces);
                    let top =
                        tops.filter(|(_, faces)| *faces).fold(0, |max, (top, _)| top.max(max));
                    let rise = f32::from(top.saturating_sub(heights.at(x, y, wrap))) / 65535.0;
                    min_radius = min_radius.min((dx as f32).hypot(dy as f32) / 21.0 / rise);
                }
                min_radius
            });
            for (found, expected) in found.texels.iter().zip(&expected.texels) {
                assert!((found - expected).abs() < 1e-5, "{wrap:?}: {found} is not {expected}");
            }
        }
    }
}
