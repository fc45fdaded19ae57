//! The map of `parallax_ring.glsl`.
//!
//! A texel's low 16 bits are its height. Any 2x2 texels hold one of each parity in x and in y, so
//! one gather sees four different things in their high 16 bits. The layer picks rays towards +v or
//! -v, and the column's parity rays towards +u or -u. For those rays, an even row holds how much the
//! slopes just ahead differ and the top of the first ring, and an odd row the tops of the other two.
//! Each holds for all four cells that the texel is a corner of.
//!
//! The words are stored as floats, since not every API gathers from integers.

use bytemuck::Zeroable;

use super::mips;
use crate::scene::{Grid, Size, Texture, TextureFormat, Wrap};

/// `RING_RADII` of the shader: how many cells past its own the slopes reach, and then each ring.
const SLOPE_RADIUS: u32 = 2;
const RING_RADII: [u32; 3] = [5, 14, 44];
/// How far from a texel anything is looked at.
const MARGIN: u32 = RING_RADII[2] + 2;
const EDGE: [Wrap; 2] = [Wrap::Clamp; 2];

/// One image, with the finest level at its top left and the rest stacked to the right. Each has a
/// border of one texel, and a mirrored side is stored twice as long.
pub fn texture(heights: &Grid<u16>, wrap: [Wrap; 2]) -> Texture {
    let (levels, full) = (mips::heights(heights), heights.size.period(wrap));
    let origin = |level: u32| match level.checked_sub(1) {
        None => [0, 0],
        Some(above) => {
            let tiles = full.height / heights.size.height;
            [full.width + 2, full.height - (heights.size.height >> above) * tiles + 4 * above]
        }
    };
    let size = levels.iter().zip(0..).fold(Size::new(0, 0), |size, (grid, level)| {
        let ([x, y], own) = (origin(level), grid.size.period(wrap));
        Size::new(size.width.max(x + own.width + 2), size.height.max(y + own.height + 2))
    });
    let mut bytes = vec![0; 2 * 4 * size.area()];
    for (grid, level) in levels.iter().zip(0..) {
        let ([left, top], surroundings) = (origin(level), Surroundings::new(grid, wrap));
        for (layer, bytes) in bytes.chunks_exact_mut(4 * size.area()).enumerate() {
            let words = surroundings.words([left, top], layer == 1);
            let rows = words.texels.chunks(words.size.width as usize);
            for (row, out) in rows.zip(bytes.chunks_mut(4 * size.width as usize).skip(top as usize))
            {
                out[4 * left as usize..][..4 * row.len()]
                    .copy_from_slice(bytemuck::cast_slice(row));
            }
        }
    }
    Texture { layers: 2, ..Texture::new(TextureFormat::R32Float, size, vec![bytes]) }
}

/// Each value becomes the largest in the window that has it at its top left.
fn window_max<T: Copy + Ord + Send + Sync + Zeroable>(
    grid: &Grid<T>,
    [width, height]: [u32; 2],
) -> Grid<T> {
    let (mut grid, mut done) = (grid.clone(), [1, 1]);
    while done != [width, height] {
        let [right, down] = [done[0].min(width - done[0]), done[1].min(height - done[1])];
        grid = Grid::from_rows(grid.size, |y, out| {
            let [upper, lower] = [y, y + i64::from(down)].map(|y| grid.row(y, Wrap::Clamp));
            let near = upper.iter().zip(lower);
            let far = upper[right as usize..].iter().zip(&lower[right as usize..]);
            for (out, ((a, b), (c, d))) in out.iter_mut().zip(near.zip(far)) {
                *out = *a.max(b).max(c.max(d));
            }
        });
        done = [done[0] + right, done[1] + down];
    }
    grid
}

/// The texels, on one axis, of the cells from `near` to `far` ahead of either cell beside a texel.
#[derive(Clone, Copy)]
struct Stretch {
    near: u32,
    far: u32,
}

impl Stretch {
    fn length(self) -> u32 {
        self.far - self.near + 3
    }

    /// Its first texel, counted from the one that it is ahead of.
    fn start(self, backwards: bool) -> i64 {
        if backwards { -i64::from(self.far) - 1 } else { i64::from(self.near) - 1 }
    }
}

/// The highest texel in a rectangle ahead of each texel, in 254ths, rounded up.
struct Tops {
    stretches: [Stretch; 2],
    grid: Grid<u8>,
}

/// What the rays of one level need to know. Every grid has [`MARGIN`] texels around the level.
struct Surroundings {
    period: Size,
    wrap: [Wrap; 2],
    heights: Grid<u16>,
    /// The square root of half the largest difference between two slopes along the same axis.
    slope_spreads: Grid<u8>,
    /// A quarter of a square ring is two rectangles.
    rings: [[Tops; 2]; 3],
}

impl Surroundings {
    fn new(level: &Grid<u16>, wrap: [Wrap; 2]) -> Self {
        let (period, margin) = (level.size.period(wrap), i64::from(MARGIN));
        let size = Size::new(period.width + 2 * MARGIN, period.height + 2 * MARGIN);
        let heights = Grid::from_fn(size, |x, y| level.at(x - margin, y - margin, wrap));
        let tops = heights.map(|height| (u32::from(height) * 254).div_ceil(65535) as u8);
        let rings = [0, 1, 2].map(|ring: usize| {
            let (near, far) =
                (ring.checked_sub(1).map_or(0, |inner| RING_RADII[inner] + 1), RING_RADII[ring]);
            let (along, across) = (Stretch { near, far }, Stretch { near: 0, far });
            [[along, across], [across, along]].map(|stretches| Tops {
                stretches,
                grid: window_max(&tops, stretches.map(Stretch::length)),
            })
        });
        Self { period, wrap, slope_spreads: slope_spreads(&heights), heights, rings }
    }

    /// One layer of the level with its border, for a level whose border starts at `origin` in the image.
    fn words(&self, origin: [u32; 2], towards_minus_v: bool) -> Grid<u32> {
        let size = Size::new(self.period.width + 2, self.period.height + 2);
        Grid::from_fn(size, |column, row| {
            let [is_odd_column, is_odd_row] =
                [column + i64::from(origin[0]), row + i64::from(origin[1])].map(|at| at % 2 == 1);
            let [x, y] = [column, row].map(|at| at - 1 + i64::from(MARGIN));
            let ahead = |grid: &Grid<u8>, [across, down]: [Stretch; 2]| {
                grid.at(x + across.start(is_odd_column), y + down.start(towards_minus_v), EDGE)
            };
            // The cells at a clamped edge stand for all those beyond, from where nearer rings are further away.
            let is_rim =
                |wrap, at: i64, side: u32| wrap == Wrap::Clamp && (at < 2 || at + 2 >= side.into());
            let is_rim =
                is_rim(self.wrap[0], column, size.width) || is_rim(self.wrap[1], row, size.height);
            let top = |ring: usize| {
                let parts = self.rings[if is_rim { 0 } else { ring }..=ring].as_flattened();
                parts.iter().fold(0, |most, tops| ahead(&tops.grid, tops.stretches).max(most))
            };
            let [third, fourth] = match is_odd_row {
                true => [top(1), top(2)],
                false => [
                    ahead(&self.slope_spreads, [Stretch { near: 0, far: SLOPE_RADIUS }; 2]),
                    top(0),
                ],
            };
            // These would make the float denormal or not finite, which a sampler may change.
            let fourth = match fourth {
                0 => 1,
                127 | 128 => 129,
                other => other,
            };
            u32::from(self.heights.at(x, y, EDGE))
                | u32::from(third) << 16
                | u32::from(fourth) << 24
        })
    }
}

fn slope_spreads(heights: &Grid<u16>) -> Grid<u8> {
    let texels = Stretch { near: 0, far: SLOPE_RADIUS }.length();
    let [across, down] = [[1, 0], [0, 1]].map(|[dx, dy]: [u32; 2]| {
        // Halved to fit 16 bits.
        let slopes = Grid::from_fn(heights.size, |x, y| {
            let next = heights.at(x + i64::from(dx), y + i64::from(dy), EDGE);
            ((i32::from(next) - i32::from(heights.at(x, y, EDGE))) >> 1) as i16
        });
        let window = [texels - dx, texels - dy];
        let (most, inverted_least) =
            (window_max(&slopes, window), window_max(&slopes.map(|slope| !slope), window));
        Grid::from_fn(heights.size, |x, y| {
            let spread = f32::from(most.at(x, y, EDGE)) - f32::from(!inverted_least.at(x, y, EDGE));
            (((spread + 0.5) / 65535.0).sqrt() * 255.0).ceil() as u8
        })
    });
    Grid::from_fn(heights.size, |x, y| across.at(x, y, EDGE).max(down.at(x, y, EDGE)))
}
