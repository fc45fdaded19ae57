//! The ring map, which `parallax_ring.glsl` uses to skip empty space.
//!
//! Around each cell lie three concentric square rings of cells. For each quadrant of ray
//! directions, the map stores the highest point of each ring. A ray that is above a ring's top can
//! skip that ring. The map also stores how much the slopes just ahead vary, which tells the shader
//! how far it may extrapolate the cell's bilinear patch.
//!
//! All of this comes with the cell's four heights in one `textureGather`. A texel's low 16 bits are
//! its height. Any 2x2 block holds one texel of each parity in x and y, so its high 16 bits can
//! carry four different payloads:
//!
//! | Choice | Selects |
//! |---|---|
//! | Layer 0 or 1 | Rays towards +v or -v |
//! | Even or odd column | Rays towards +u or -u |
//! | Even row | The slope spread in byte 2, and the first ring's top in byte 3 |
//! | Odd row | The second ring's top in byte 2, and the third's in byte 3 |
//!
//! Each value is a valid bound for all four cells that the texel is a corner of.
//!
//! The words are stored as floats, since not every API can gather from an integer texture.

use bytemuck::Zeroable;

use super::mips;
use crate::scene::{Grid, Size, Texture, TextureFormat, Wrap};

/// How many cells ahead the slope spread covers. It is `RING_RADII.x` in the shader.
const SLOPE_RADIUS: u32 = 2;
/// How many cells ahead each ring ends. They are `RING_RADII.yzw` in the shader.
const RING_RADII: [u32; 3] = [5, 14, 44];
/// The farthest that any lookup reaches from a texel.
const MARGIN: u32 = RING_RADII[2] + 2;
const CLAMP: [Wrap; 2] = [Wrap::Clamp; 2];
const BYTES_PER_TEXEL: usize = 4;

/// Bakes all mip levels into one atlas, since a gather can read only level 0 of a texture. The
/// finest level is at the top left, and the rest are stacked to its right. Each has a border of one
/// texel, and a mirrored side is stored twice as long.
pub fn texture(heights: &Grid<u16>, wrap: [Wrap; 2]) -> Texture {
    let levels = mips::heights(heights);
    let mut atlas = Size::new(0, 0);
    for (grid, level) in levels.iter().zip(0..) {
        let [left, top] = level_origin(heights.size, wrap, level);
        let period = grid.size.period(wrap);
        atlas.width = atlas.width.max(left + period.width + 2);
        atlas.height = atlas.height.max(top + period.height + 2);
    }

    let layer_bytes = BYTES_PER_TEXEL * atlas.area();
    let mut bytes = vec![0; 2 * layer_bytes];
    for (grid, level) in levels.iter().zip(0..) {
        let origin = level_origin(heights.size, wrap, level);
        let bounds = LevelBounds::new(grid, wrap);
        for (layer, out) in bytes.chunks_exact_mut(layer_bytes).enumerate() {
            let towards_minus_v = layer == 1;
            blit(&bounds.words(origin, towards_minus_v), out, atlas.width, origin);
        }
    }
    Texture { layers: 2, ..Texture::new(TextureFormat::R32Float, atlas, vec![bytes]) }
}

/// The top left corner of a level's border in the atlas. The shader uses the same formula.
fn level_origin(size: Size, wrap: [Wrap; 2], level: u32) -> [u32; 2] {
    if level == 0 {
        return [0, 0];
    }
    let levels_above = level - 1;
    let period = size.period(wrap);
    let tiles = period.height / size.height;
    [period.width + 2, period.height - (size.height >> levels_above) * tiles + 4 * levels_above]
}

fn blit(words: &Grid<u32>, atlas: &mut [u8], atlas_width: u32, [left, top]: [u32; 2]) {
    let rows = words.texels.chunks(words.size.width as usize);
    let atlas_rows = atlas.chunks_mut(BYTES_PER_TEXEL * atlas_width as usize).skip(top as usize);
    for (row, out) in rows.zip(atlas_rows) {
        let row: &[u8] = bytemuck::cast_slice(row);
        out[BYTES_PER_TEXEL * left as usize..][..row.len()].copy_from_slice(row);
    }
}

/// Each value becomes the maximum of the window whose top left corner it is. The window doubles in
/// each pass, until it has the size asked for.
fn window_max<T: Copy + Ord + Send + Sync + Zeroable>(
    grid: &Grid<T>,
    [width, height]: [u32; 2],
) -> Grid<T> {
    let mut grid = grid.clone();
    let mut covered = Size::new(1, 1);
    while covered != Size::new(width, height) {
        let right = covered.width.min(width - covered.width);
        let down = covered.height.min(height - covered.height);
        grid = Grid::from_rows(grid.size, |y, out| {
            let [upper, lower] = [y, y + i64::from(down)].map(|y| grid.row(y, Wrap::Clamp));
            let near = upper.iter().zip(lower);
            let far = upper[right as usize..].iter().zip(&lower[right as usize..]);
            for (out, ((a, b), (c, d))) in out.iter_mut().zip(near.zip(far)) {
                *out = *a.max(b).max(c.max(d));
            }
        });
        covered.width += right;
        covered.height += down;
    }
    grid
}

/// A range of texels on one axis. It covers the cells from `near` to `far` ahead of either of the
/// two cells beside a texel.
#[derive(Clone, Copy)]
struct Span {
    near: u32,
    far: u32,
}

impl Span {
    const SLOPES: Self = Self { near: 0, far: SLOPE_RADIUS };

    fn length(self) -> u32 {
        self.far - self.near + 3
    }

    /// The offset of its first texel from the texel that it is ahead of.
    fn start(self, backwards: bool) -> i64 {
        if backwards { -i64::from(self.far) - 1 } else { i64::from(self.near) - 1 }
    }
}

/// The greatest height in a rectangle ahead of each texel, in 254ths, rounded up.
struct Tops {
    spans: [Span; 2],
    grid: Grid<u8>,
}

/// The bounds that are stored for one mip level. Every grid has [`MARGIN`] texels around the level.
struct LevelBounds {
    period: Size,
    wrap: [Wrap; 2],
    heights: Grid<u16>,
    /// The square root of half the largest difference between two slopes along the same axis.
    slope_spreads: Grid<u8>,
    /// One quadrant of a square ring is an L shape, which is two rectangles.
    rings: [[Tops; 2]; 3],
}

impl LevelBounds {
    fn new(level: &Grid<u16>, wrap: [Wrap; 2]) -> Self {
        let period = level.size.period(wrap);
        let margin = i64::from(MARGIN);
        let size = Size::new(period.width + 2 * MARGIN, period.height + 2 * MARGIN);
        let heights = Grid::from_fn(size, |x, y| level.at(x - margin, y - margin, wrap));
        let tops = heights.map(|height| (u32::from(height) * 254).div_ceil(65535) as u8);
        let rings = std::array::from_fn(|ring| {
            let near = if ring == 0 { 0 } else { RING_RADII[ring - 1] + 1 };
            let far = RING_RADII[ring];
            let along = Span { near, far };
            let across = Span { near: 0, far };
            [[along, across], [across, along]]
                .map(|spans| Tops { spans, grid: window_max(&tops, spans.map(Span::length)) })
        });
        Self { period, wrap, slope_spreads: slope_spreads(&heights), heights, rings }
    }

    /// One layer of the level, with its border. `origin` is its position in the atlas, which
    /// decides each texel's parity.
    fn words(&self, origin: [u32; 2], towards_minus_v: bool) -> Grid<u32> {
        let size = Size::new(self.period.width + 2, self.period.height + 2);
        Grid::from_fn(size, |column, row| {
            let towards_minus_u = (column + i64::from(origin[0])) % 2 == 1;
            let is_odd_row = (row + i64::from(origin[1])) % 2 == 1;
            let x = column - 1 + i64::from(MARGIN);
            let y = row - 1 + i64::from(MARGIN);
            let ahead = |grid: &Grid<u8>, [across, down]: [Span; 2]| {
                grid.at(x + across.start(towards_minus_u), y + down.start(towards_minus_v), CLAMP)
            };
            // A cell at a clamped edge also stands for all the cells beyond it. Seen from those,
            // the inner rings are further away, so each ring's top must include the inner rings.
            let includes_inner_rings = is_at_clamped_edge(self.wrap[0], column, size.width)
                || is_at_clamped_edge(self.wrap[1], row, size.height);
            let top = |ring: usize| {
                let first = if includes_inner_rings { 0 } else { ring };
                let rectangles = self.rings[first..=ring].as_flattened();
                rectangles.iter().fold(0, |max, tops| ahead(&tops.grid, tops.spans).max(max))
            };
            let payload = if is_odd_row {
                [top(1), top(2)]
            } else {
                [ahead(&self.slope_spreads, [Span::SLOPES; 2]), top(0)]
            };
            pack(self.heights.at(x, y, CLAMP), payload)
        })
    }
}

#[inline]
fn is_at_clamped_edge(wrap: Wrap, index: i64, side: u32) -> bool {
    wrap == Wrap::Clamp && (index < 2 || index + 2 >= side.into())
}

#[inline]
fn pack(height: u16, [byte2, byte3]: [u8; 2]) -> u32 {
    // Byte 3 is the float's sign and most of its exponent. These values could make the float
    // denormal or not finite, which a sampler may change, so they are rounded up.
    let byte3 = match byte3 {
        0 => 1,
        127 | 128 => 129,
        other => other,
    };
    u32::from(height) | u32::from(byte2) << 16 | u32::from(byte3) << 24
}

fn slope_spreads(heights: &Grid<u16>) -> Grid<u8> {
    let along_x = slope_spreads_along(heights, 1, 0);
    let along_y = slope_spreads_along(heights, 0, 1);
    Grid::from_fn(heights.size, |x, y| along_x.at(x, y, CLAMP).max(along_y.at(x, y, CLAMP)))
}

fn slope_spreads_along(heights: &Grid<u16>, dx: u32, dy: u32) -> Grid<u8> {
    // Halved to fit 16 bits.
    let slopes = Grid::from_fn(heights.size, |x, y| {
        let next = heights.at(x + i64::from(dx), y + i64::from(dy), CLAMP);
        ((i32::from(next) - i32::from(heights.at(x, y, CLAMP))) >> 1) as i16
    });
    let texels = Span::SLOPES.length();
    let window = [texels - dx, texels - dy];
    let max = window_max(&slopes, window);
    // Bitwise NOT reverses the order without overflow, so the same filter finds the minimum.
    let inverted_min = window_max(&slopes.map(|slope| !slope), window);
    Grid::from_fn(heights.size, |x, y| {
        let spread = f32::from(max.at(x, y, CLAMP)) - f32::from(!inverted_min.at(x, y, CLAMP));
        (((spread + 0.5) / 65535.0).sqrt() * 255.0).ceil() as u8
    })
}
