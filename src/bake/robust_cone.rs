//! The cone map of Bán and Valasek, Robust Cone Step Mapping, 2024: one relaxed cone for each texel.
//!
//! A texel's cone is the widest that no *limiting* texel reaches into: one past which the surface
//! falls, seen from the tip. Each cone is then narrowed to the least of its 3x3 neighbours and
//! rounded down, which makes it safe under bilinear filtering. The paper tries every texel in
//! growing squares; a pyramid of maxima finds the same cones sooner.

use glam::{I64Vec2, Vec2};

use super::mips;
use crate::scene::{Grid, Size, Texture, TextureFormat, Wrap};

/// Red is the height. Green is the cone's radius in texture widths, at one whole range above its
/// tip, and at most 1. Each mip level is baked from that level's heights.
pub fn texture(heights: &Grid<u16>, wrap: [Wrap; 2]) -> Texture {
    let extent = heights.size.as_vec2() / heights.size.width as f32;
    let level = |heights: &Grid<u16>| {
        let radii = radii(heights, wrap, extent / heights.size.as_vec2(), 1.0);
        Grid::from_fn(heights.size, |x, y| {
            let around = (0..9).map(|place| radii.at(x + place % 3 - 1, y + place / 3 - 1, wrap));
            [heights.at(x, y, wrap), (around.fold(1.0, f32::min) * 65535.0) as u16]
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
        let [own, beside, below, across] =
            [(0, 0), (dx, 0), (0, dy), (dx, dy)].map(|(dx, dy)| heights.at(x + dx, y + dy, wrap));
        if own > beside || own > below || beside > across || below > across { own } else { 0 }
    })
}

/// Each level has the maxima of 2x2 texels of the one before, with sizes rounded up.
fn pyramid(finest: Grid<Limits>) -> Vec<Grid<Limits>> {
    mips::chain(finest, |grid| {
        let size = Size::new(grid.size.width.div_ceil(2), grid.size.height.div_ceil(2));
        Grid::from_fn(size, |x, y| {
            let under =
                [0, 1, 2, 3].map(|i| grid.at(2 * x + i % 2, 2 * y + i / 2, [Wrap::Clamp; 2]));
            [0, 1, 2, 3].map(|quadrant| under.iter().fold(0, |most, one| one[quadrant].max(most)))
        })
    })
}

/// The search for one texel's cone.
struct Search<'a> {
    pyramid: &'a [Grid<Limits>],
    texel_size: Vec2,
    height: u16,
    /// The square of the factor by which a texel must narrow the radius to count.
    slack_squared: f32,
    /// The square of the narrowest radius so far, for one step of 16-bit height.
    radius_squared: f32,
    /// The texel that set it: its place from the tip, and its height.
    limiter: Option<(I64Vec2, u16)>,
}

impl Search<'_> {
    /// Whether something this high, this far from the tip, would narrow the cone; if so, to what.
    #[inline]
    fn narrowed(&self, offset: I64Vec2, top: u16) -> Option<f32> {
        let rise = f32::from(top.saturating_sub(self.height));
        let distance_squared = (offset.as_vec2() * self.texel_size).length_squared();
        (distance_squared * self.slack_squared < self.radius_squared * rise * rise)
            .then(|| distance_squared / (rise * rise))
    }

    /// `tip` is in the coordinates of the copy of the map that the block is in.
    fn visit(&mut self, tip: I64Vec2, level: usize, block: I64Vec2) {
        let grid = &self.pyramid[level];
        if block.x >= grid.size.width.into() || block.y >= grid.size.height.into() {
            return;
        }
        let low = (block << level as i64) - tip;
        let high = low + (1 << level) - 1;
        let limits = grid.texels[block.y as usize * grid.size.width as usize + block.x as usize];
        let facing = |limits: [u16; 2], low: i64, high: i64| {
            (limits[0] * u16::from(high >= 0)).max(limits[1] * u16::from(low <= 0))
        };
        let rows = [[limits[0], limits[1]], [limits[2], limits[3]]];
        let top = facing(rows.map(|row| facing(row, low.x, high.x)), low.y, high.y);
        let nearest = I64Vec2::ZERO.clamp(low, high);
        let Some(radius_squared) = self.narrowed(nearest, top) else { return };
        if level == 0 {
            (self.radius_squared, self.limiter) = (radius_squared, Some((nearest, top)));
            return;
        }
        // The quarter nearest to the tip goes first.
        let first = I64Vec2::new((low.x + high.x < 0).into(), (low.y + high.y < 0).into());
        for quarter in [I64Vec2::ZERO, I64Vec2::X, I64Vec2::Y, I64Vec2::ONE] {
            self.visit(tip, level - 1, 2 * block + (quarter ^ first));
        }
    }
}

/// Each cone's radius in the unit of `texel_size`, at most 1. It may be too small by the factor `slack`.
pub fn radii(heights: &Grid<u16>, wrap: [Wrap; 2], texel_size: Vec2, slack: f32) -> Grid<f32> {
    let period = heights.size.period(wrap);
    let pyramid = pyramid(Grid::from_fn(period, |x, y| limits(heights, wrap, x, y)));
    // In any one direction, a copy further on limits nothing that the nearest does not.
    let shifts = |wrap, side: u32| match wrap {
        Wrap::Clamp => vec![0],
        Wrap::Repeat | Wrap::Mirror => vec![0, -i64::from(side), side.into()],
    };
    let (across, down) = (shifts(wrap[0], period.width), shifts(wrap[1], period.height));
    Grid::from_rows(heights.size, |y, out| {
        let mut limiter = None;
        for (x, radius) in (0..).zip(out) {
            let (height, radius_squared) = (heights.at(x, y, wrap), 65535f32.powi(-2));
            let mut search = Search {
                pyramid: &pyramid,
                texel_size,
                height,
                slack_squared: slack * slack,
                radius_squared,
                limiter: None,
            };
            // What limited the texel before is a good first guess, unless the tip has just passed it.
            if let Some((offset, top)) = limiter.filter(|(offset, _): &(I64Vec2, _)| offset.x != 0)
                && let Some(radius_squared) = search.narrowed(offset - I64Vec2::X, top)
            {
                (search.radius_squared, search.limiter) =
                    (radius_squared, Some((offset - I64Vec2::X, top)));
            }
            for &shift_y in &down {
                for &shift_x in &across {
                    search.visit(
                        I64Vec2::new(x + shift_x, y + shift_y),
                        pyramid.len() - 1,
                        I64Vec2::ZERO,
                    );
                }
            }
            (*radius, limiter) = (search.radius_squared.sqrt() * 65535.0 / slack, search.limiter);
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cones_are_those_of_trying_every_texel() {
        let size = Size::new(21, 12);
        let heights = Grid::from_fn(size, |x, y| {
            let grain = fastrand::Rng::with_seed((x * 50 + y) as u64).f32();
            ((x as f32 * 0.3).sin() * (y as f32 * 0.5).cos() * 25e3 + 3e4 + grain * 3e3) as u16
        });
        for wrap in [[Wrap::Repeat; 2], [Wrap::Clamp, Wrap::Repeat], [Wrap::Mirror, Wrap::Clamp]] {
            let found = radii(&heights, wrap, Vec2::splat(1.0 / 21.0), 1.0);
            let expected = Grid::from_fn(size, |x, y| {
                let mut least = 1f32;
                for (dx, dy) in (-21..=21i64).flat_map(|dx| (-21..=21i64).map(move |dy| (dx, dy))) {
                    let faces = [
                        dx >= 0 && dy >= 0,
                        dx <= 0 && dy >= 0,
                        dx >= 0 && dy <= 0,
                        dx <= 0 && dy <= 0,
                    ];
                    let tops = limits(&heights, wrap, x + dx, y + dy).into_iter().zip(faces);
                    let top =
                        tops.filter(|(_, faces)| *faces).fold(0, |most, (top, _)| top.max(most));
                    let rise = f32::from(top.saturating_sub(heights.at(x, y, wrap))) / 65535.0;
                    least = least.min((dx as f32).hypot(dy as f32) / 21.0 / rise);
                }
                least
            });
            for (found, expected) in found.texels.iter().zip(&expected.texels) {
                assert!((found - expected).abs() < 1e-5, "{wrap:?}: {found} is not {expected}");
            }
        }
    }
}
