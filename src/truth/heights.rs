//! Where a straight line crosses a bilinear height field, exactly.
//!
//! A point's x and y are in texels from the centre of the first, and its z is a height from 0 to 1.

use std::ops::ControlFlow;

use glam::{DVec2, DVec3, I64Vec2, Vec3Swizzles};

use crate::bake::mips;
use crate::scene::{Grid, HeightMap, Shared, Size, Wrap};

/// A line of up to this many texels is walked cell by cell, and a longer one is halved.
const WALKED_TEXELS: f64 = 6.0;

pub struct Heights {
    map: Shared<HeightMap>,
    wrap: [Wrap; 2],
    /// Entry k has the least and the greatest height of blocks of 2 ^ (k + 1) texels a side.
    extremes: Vec<Grid<[u16; 2]>>,
}

/// Receives each crossing in order, until it returns `Break`.
pub trait Crossings {
    /// `share` is of the way along the whole line. `is_front` means from above to below.
    fn cross(&mut self, share: f64, is_front: bool) -> ControlFlow<()>;
    /// Called for each segment examined. Returns `Break` once the budget of segments is spent.
    fn spend(&mut self, share: f64) -> ControlFlow<()>;
}

fn halved<T: Copy + Send + Sync>(
    grid: &Grid<T>,
    extremes: impl Fn(T) -> [u16; 2] + Sync,
) -> Grid<[u16; 2]> {
    let size = Size::new(grid.size.width.div_ceil(2), grid.size.height.div_ceil(2));
    Grid::from_fn(size, |x, y| {
        let under =
            [0, 1, 2, 3].map(|i| extremes(grid.at(2 * x + i % 2, 2 * y + i / 2, [Wrap::Clamp; 2])));
        under.into_iter().fold([u16::MAX, 0], |all, one| [all[0].min(one[0]), all[1].max(one[1])])
    })
}

/// The texels that those from `first` to `last` stand for, as two ranges of which one may be empty.
#[inline]
fn wrapped(first: i64, last: i64, side: u32, wrap: Wrap) -> [[usize; 2]; 2] {
    let ([a, b], end, none) =
        ([first, last].map(|at| wrap.index(at, side)), side as usize - 1, [1 << 30, 0]);
    let tile = |at: i64| at.div_euclid(side.into());
    match wrap {
        Wrap::Clamp => [[a, b], none],
        _ if last - first >= side.into() => [[0, end], none],
        Wrap::Repeat if a <= b => [[a, b], none],
        Wrap::Repeat => [[0, b], [a, end]],
        Wrap::Mirror if tile(first) == tile(last) => [[a.min(b), a.max(b)], none],
        Wrap::Mirror if tile(last) % 2 == 0 => [[0, a.max(b)], none],
        Wrap::Mirror => [[a.min(b), end], none],
    }
}

#[inline]
fn cell_of(point: DVec2) -> I64Vec2 {
    let point = point.clamp(DVec2::splat(-1e15), DVec2::splat(1e15));
    // `floor` is a call where the processor is not known to have the instruction.
    let towards_zero = point.as_i64vec2();
    towards_zero - I64Vec2::from(point.cmplt(towards_zero.as_dvec2()))
}

impl Heights {
    pub fn new(map: Shared<HeightMap>, wrap: [Wrap; 2]) -> Self {
        let extremes =
            mips::chain(halved(&map.grid, |height| [height; 2]), |grid| halved(grid, |both| both));
        Self { map, wrap, extremes }
    }

    pub fn size(&self) -> DVec2 {
        self.map.grid.size.as_vec2().as_dvec2()
    }

    pub fn texel(&self, uv: DVec2) -> DVec2 {
        uv * self.size() - 0.5
    }

    /// The height at the top left, top right, bottom left and bottom right of a cell.
    #[inline]
    fn corners(&self, cell: I64Vec2) -> [f64; 4] {
        let grid = &self.map.grid;
        let [left, right] = [cell.x, cell.x + 1].map(|x| self.wrap[0].index(x, grid.size.width));
        let [upper, lower] = [cell.y, cell.y + 1].map(|y| grid.row(y, self.wrap[1]));
        [upper[left], upper[right], lower[left], lower[right]]
            .map(|height| f64::from(height) * (1.0 / 65535.0))
    }

    pub fn at(&self, texel: DVec2) -> f64 {
        let cell = cell_of(texel);
        let ([a, b, c, d], part) = (self.corners(cell), texel - cell.as_dvec2());
        a + (b - a) * part.x + (c - a) * part.y + (a - b - c + d) * part.x * part.y
    }

    /// Bounds on the heights within a rectangle.
    pub fn range(&self, low: DVec2, high: DVec2) -> [f64; 2] {
        let (first, last, size) = (cell_of(low), cell_of(high) + 1, self.map.grid.size);
        let columns = wrapped(first.x, last.x, size.width, self.wrap[0]);
        let rows = wrapped(first.y, last.y, size.height, self.wrap[1]);
        let longest = (last - first).max_element().clamp(2, 1 << 20);
        let level = (longest.ilog2() as usize).min(self.extremes.len());
        let (grid, mut least, mut most) = (&self.extremes[level - 1], u16::MAX, 0);
        for [top, bottom] in rows {
            for y in top >> level..(bottom >> level) + 1 {
                for [left, right] in columns {
                    for x in left >> level..(right >> level) + 1 {
                        let [low, high] = grid.texels[y * grid.size.width as usize + x];
                        (least, most) = (least.min(low), most.max(high));
                    }
                }
            }
        }
        [least, most].map(|height| f64::from(height) * (1.0 / 65535.0))
    }

    /// Whether the surface may pass through this box.
    pub fn may_meet(&self, low: DVec3, high: DVec3) -> bool {
        low.z <= 1.0 + 1e-9 && high.z >= -1e-9 && {
            let [least, most] = self.range(low.xy(), high.xy());
            low.z <= most + 1e-9 && high.z >= least - 1e-9
        }
    }

    pub fn cross(&self, from: DVec3, to: DVec3, crossings: &mut impl Crossings) -> ControlFlow<()> {
        // Whole periods are taken off, since wrapping an index is slow.
        let period = self.map.grid.size.repeats_after(self.wrap).as_dvec2();
        let shift = cell_of(from.xy() / period.max(DVec2::ONE)).as_dvec2() * period;
        self.cross_part(from - shift.extend(0.0), to - from, [0.0, 1.0], crossings)
    }

    fn cross_part(
        &self,
        start: DVec3,
        whole: DVec3,
        [first, last]: [f64; 2],
        crossings: &mut impl Crossings,
    ) -> ControlFlow<()> {
        crossings.spend(first)?;
        let (from, to) = (start + whole * first, start + whole * last);
        if !self.may_meet(from.min(to), from.max(to)) {
            ControlFlow::Continue(())
        } else if (to - from).xy().abs().max_element() > WALKED_TEXELS && last - first > 1e-12 {
            let middle = first.midpoint(last);
            self.cross_part(start, whole, [first, middle], crossings)?;
            self.cross_part(start, whole, [middle, last], crossings)
        } else {
            self.walk(start, whole, [first, last], crossings)
        }
    }

    /// Within a cell, the line's height over the surface is a quadratic.
    fn walk(
        &self,
        start: DVec3,
        whole: DVec3,
        [mut share, last]: [f64; 2],
        crossings: &mut impl Crossings,
    ) -> ControlFlow<()> {
        let forward = I64Vec2::from(whole.xy().cmpge(DVec2::ZERO));
        let share_per_texel = whole.xy().abs().max(DVec2::splat(1e-300)).recip();
        let mut cell = cell_of((start + whole * share).xy());
        for _ in 0..2 * WALKED_TEXELS as usize + 4 {
            let point = start + whole * share;
            let entry = point.xy() - cell.as_dvec2();
            let exits = (forward.as_dvec2() - entry).abs() * share_per_texel;
            let length = exits.min_element().min(last - share);

            let [a, b, c, d] = self.corners(cell);
            let twist = a - b - c + d;
            let slopes = DVec2::new(b - a + twist * entry.y, c - a + twist * entry.x);
            let gap = point.z - (a + (b - a) * entry.x + slopes.y * entry.y);
            let (rate, bend) = (whole.z - slopes.dot(whole.xy()), -twist * whole.x * whole.y);
            // The slack keeps a crossing on a cell's wall from slipping between two cells.
            let slack = 1e-9 * length + 1e-14;
            for root in roots(gap, rate, bend) {
                if (-slack..=length + slack).contains(&root) {
                    crossings.cross(share + root, rate + 2.0 * bend * root < 0.0)?;
                }
            }
            if length == last - share {
                break;
            }
            share += length;
            let axis = usize::from(exits.y < exits.x);
            cell[axis] += 2 * forward[axis] - 1;
        }
        ControlFlow::Continue(())
    }
}

/// The roots of a quadratic, the lesser first. One that does not exist is not finite.
#[inline]
pub fn roots(constant: f64, linear: f64, square: f64) -> [f64; 2] {
    let half_sum =
        -0.5 * (linear + (linear * linear - 4.0 * square * constant).sqrt().copysign(linear));
    let (a, b) = (constant / half_sum, half_sum / square);
    if b < a { [b, a] } else { [a, b] }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::scene::Map;

    #[test]
    fn a_range_bounds_every_texel_under_every_wrap() {
        let grid = Grid::from_fn(Size::new(13, 6), |x, y| {
            fastrand::Rng::with_seed((x * 9 + y) as u64).u16(..)
        });
        let (map, mut random) = (Shared(Arc::new(Map::new("", grid))), fastrand::Rng::with_seed(1));
        for wrap in
            [[Wrap::Repeat, Wrap::Mirror], [Wrap::Mirror, Wrap::Clamp], [Wrap::Clamp, Wrap::Repeat]]
        {
            let heights = Heights::new(map.clone(), wrap);
            for _ in 0..3000 {
                let mut point = |reach: f64| DVec2::new(random.f64(), random.f64()) * reach;
                let (low, size) = (point(80.0) - 40.0, point(1.0) * point(15.0));
                let [least, most] = heights.range(low, low + size);
                let height = heights.at(low + size * point(1.0));
                assert!(least - 1e-12 <= height && height <= most + 1e-12, "{wrap:?} at {low}");
            }
        }
    }
}
