//! The cone map of `--parallax fast-cone` and `--shadow cone`.
//!
//! It has the relaxed cones of [`robust_cone`], stored as slopes in place of radii. That saves the
//! shader a multiplication in each step. It also makes bilinear filtering err on the safe side, so
//! a cone need not be narrowed to that of all its neighbours.

use super::{mips, robust_cone};
use crate::scene::{Grid, Texture, TextureFormat, Wrap};

/// To finish sooner, the search accepts a cone that is narrower than the widest by this factor.
const SLACK: f32 = 1.02;

/// Red is the height. Green is the cone's rise in height per texel of the finest level. Each mip
/// level is baked from that level's heights.
pub fn texture(heights: &Grid<u16>, wrap: [Wrap; 2]) -> Texture {
    let width = heights.size.width as f32;
    let extent = heights.size.as_vec2() / width;
    let level = |heights: &Grid<u16>| {
        let radii = robust_cone::radii(heights, wrap, extent / heights.size.as_vec2(), SLACK);
        let slopes = radii.map(|radius| (65535.0 / (radius * width)).ceil() as u16);
        Grid::from_fn(heights.size, |x, y| {
            [heights.at(x, y, wrap), filterable_slope(heights, &slopes, wrap, x, y)]
        })
    };
    let levels: Vec<_> = mips::heights(heights).iter().map(level).collect();
    mips::texture(TextureFormat::Rg16Unorm, &levels)
}

/// Nothing is higher than the top of a ridge, so the cone there is wide. Filtering would blend that
/// cone into the ridge's flank, and let a ray through. So a texel's cone is made as steep as the
/// drop to each lower neighbour, or as that neighbour's cone if that is less steep.
fn filterable_slope(
    heights: &Grid<u16>,
    slopes: &Grid<u16>,
    wrap: [Wrap; 2],
    x: i64,
    y: i64,
) -> u16 {
    let height = heights.at(x, y, wrap);
    let mut slope = slopes.at(x, y, wrap);
    for neighbour_y in y - 1..=y + 1 {
        for neighbour_x in x - 1..=x + 1 {
            let drop = height.saturating_sub(heights.at(neighbour_x, neighbour_y, wrap));
            if drop > slope {
                slope = slope.max(drop.min(slopes.at(neighbour_x, neighbour_y, wrap)));
            }
        }
    }
    slope
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Size;

    #[test]
    fn slopes_point_at_a_ridge_in_texels_of_the_finest_level_and_its_top_keeps_its_flanks() {
        let heights = Grid::from_fn(Size::new(64, 16), |x, _| if x / 2 == 10 { 60000 } else { 0 });
        let baked = texture(&heights, [Wrap::Repeat; 2]);
        let slope = |level: usize, x: usize| {
            f32::from(bytemuck::pod_read_unaligned::<u16>(&baked.levels[level][4 * x + 2..][..2]))
        };
        // From the left, the ridge's far edge at x = 21 is the texel past which the surface falls.
        for (level, x, exact) in
            [(0, 11, 6000.0), (0, 30, 6000.0), (0, 20, 30000.0), (1, 5, 6000.0)]
        {
            let found = slope(level, x);
            assert!(
                (exact..=exact * SLACK + 1.0).contains(&found),
                "{found} at {x} of level {level}"
            );
        }
    }
}
