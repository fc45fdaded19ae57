//! The exact intersections of a line segment with a bilinear height field.
//!
//! A min-max pyramid culls the parts of the segment that pass above or below the surface. The rest
//! is walked cell by cell, and within a cell the intersection is the root of a quadratic.
//!
//! A point's x and y are in texels from the centre of the first, and its z is a height from 0 to 1.

use std::ops::ControlFlow;

use glam::{DVec2, DVec3, I64Vec2, Vec3Swizzles};

use crate::bake::mips;
use crate::scene::{Grid, HeightMap, Shared, Wrap};

/// A segment of up to this many texels is walked cell by cell, and a longer one is halved.
const MAX_WALK_TEXELS: f64 = 6.0;

pub struct Heights {
    map: Shared<HeightMap>,
    wrap: [Wrap; 2],
    /// Entry k has the minimum and maximum height of each block of 2 ^ (k + 1) texels on a side.
    pyramid: Vec<Grid<[u16; 2]>>,
}

/// Receives each crossing in order, until it returns `Break`.
pub trait Crossings {
    /// `t` runs from 0 to 1 along the whole segment. `is_front` means from above to below.
    fn cross(&mut self, t: f64, is_front: bool) -> ControlFlow<()>;
    /// Called for each segment examined. Returns `Break` once the budget of segments is spent.
    fn spend(&mut self, t: f64) -> ControlFlow<()>;
}

/// The union of four `[min, max]` ranges.
#[inline]
fn union(ranges: [[u16; 2]; 4]) -> [u16; 2] {
    ranges.into_iter().fold([u16::MAX, 0], |[min, max], [low, high]| [min.min(low), max.max(high)])
}

/// Wraps the texels from `first` to `last` into the image. The result is two inclusive ranges, of
/// which the second may be empty.
#[inline]
fn wrapped(first: i64, last: i64, side: u32, wrap: Wrap) -> [[usize; 2]; 2] {
    // It stays empty when it is shifted down to any level of the pyramid.
    const EMPTY: [usize; 2] = [1 << 30, 0];
    let a = wrap.index(first, side);
    let b = wrap.index(last, side);
    let end = side as usize - 1;
    let tile = |texel: i64| texel.div_euclid(side.into());
    match wrap {
        Wrap::Clamp => [[a, b], EMPTY],
        _ if last - first >= side.into() => [[0, end], EMPTY],
        Wrap::Repeat if a <= b => [[a, b], EMPTY],
        Wrap::Repeat => [[0, b], [a, end]],
        Wrap::Mirror if tile(first) == tile(last) => [[a.min(b), a.max(b)], EMPTY],
        Wrap::Mirror if tile(last) % 2 == 0 => [[0, a.max(b)], EMPTY],
        Wrap::Mirror => [[a.min(b), end], EMPTY],
    }
}

#[inline]
fn cell_of(point: DVec2) -> I64Vec2 {
    let point = point.clamp(DVec2::splat(-1e15), DVec2::splat(1e15));
    // This avoids `floor`, which is a library call unless the target has a rounding instruction.
    let towards_zero = point.as_i64vec2();
    towards_zero - I64Vec2::from(point.cmplt(towards_zero.as_dvec2()))
}

impl Heights {
    pub fn new(map: Shared<HeightMap>, wrap: [Wrap; 2]) -> Self {
        let finest = mips::reduce_blocks(&map.grid, |block| union(block.map(|height| [height; 2])));
        let pyramid = mips::chain(finest, |grid| mips::reduce_blocks(grid, union));
        Self { map, wrap, pyramid }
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
        let [a, b, c, d] = self.corners(cell);
        let offset = texel - cell.as_dvec2();
        a + (b - a) * offset.x + (c - a) * offset.y + (a - b - c + d) * offset.x * offset.y
    }

    /// Bounds on the heights within a rectangle.
    pub fn range(&self, low: DVec2, high: DVec2) -> [f64; 2] {
        let first = cell_of(low);
        let last = cell_of(high) + 1;
        let size = self.map.grid.size;
        let columns = wrapped(first.x, last.x, size.width, self.wrap[0]);
        let rows = wrapped(first.y, last.y, size.height, self.wrap[1]);
        let longest = (last - first).max_element().clamp(2, 1 << 20);
        let level = (longest.ilog2() as usize).min(self.pyramid.len());
        let grid = &self.pyramid[level - 1];
        let mut min = u16::MAX;
        let mut max = 0;
        for [top, bottom] in rows {
            for y in top >> level..(bottom >> level) + 1 {
                for [left, right] in columns {
                    for x in left >> level..(right >> level) + 1 {
                        let [low, high] = grid.texels[y * grid.size.width as usize + x];
                        min = min.min(low);
                        max = max.max(high);
                    }
                }
            }
        }
        [min, max].map(|height| f64::from(height) * (1.0 / 65535.0))
    }

    /// Whether the surface may pass through this box.
    pub fn may_intersect(&self, low: DVec3, high: DVec3) -> bool {
        let overlaps = |[min, max]: [f64; 2]| low.z <= max + 1e-9 && high.z >= min - 1e-9;
        overlaps([0.0, 1.0]) && overlaps(self.range(low.xy(), high.xy()))
    }

    /// Reports every intersection of the segment with the surface, in order.
    pub fn cross(&self, from: DVec3, to: DVec3, crossings: &mut impl Crossings) -> ControlFlow<()> {
        // Whole periods are subtracted first, since wrapping an index is slow.
        let period = self.map.grid.size.repeats_after(self.wrap).as_dvec2();
        let shift = cell_of(from.xy() / period.max(DVec2::ONE)).as_dvec2() * period;
        self.cross_interval(from - shift.extend(0.0), to - from, [0.0, 1.0], crossings)
    }

    fn cross_interval(
        &self,
        start: DVec3,
        delta: DVec3,
        [first, last]: [f64; 2],
        crossings: &mut impl Crossings,
    ) -> ControlFlow<()> {
        crossings.spend(first)?;
        let from = start + delta * first;
        let to = start + delta * last;
        if !self.may_intersect(from.min(to), from.max(to)) {
            ControlFlow::Continue(())
        } else if (to - from).xy().abs().max_element() > MAX_WALK_TEXELS && last - first > 1e-12 {
            let middle = first.midpoint(last);
            self.cross_interval(start, delta, [first, middle], crossings)?;
            self.cross_interval(start, delta, [middle, last], crossings)
        } else {
            self.walk(start, delta, [first, last], crossings)
        }
    }

    /// A DDA walk over the cells. Within a cell, the segment's height above the bilinear patch is
    /// `gap + rate * dt + curvature * dt * dt`.
    fn walk(
        &self,
        start: DVec3,
        delta: DVec3,
        [mut t, last]: [f64; 2],
        crossings: &mut impl Crossings,
    ) -> ControlFlow<()> {
        let forward = I64Vec2::from(delta.xy().cmpge(DVec2::ZERO));
        let t_per_texel = delta.xy().abs().max(DVec2::splat(1e-300)).recip();
        let mut cell = cell_of((start + delta * t).xy());
        for _ in 0..2 * MAX_WALK_TEXELS as usize + 4 {
            let point = start + delta * t;
            let entry = point.xy() - cell.as_dvec2();
            let exits = (forward.as_dvec2() - entry).abs() * t_per_texel;
            let length = exits.min_element().min(last - t);

            let [a, b, c, d] = self.corners(cell);
            let twist = a - b - c + d;
            let slopes = DVec2::new(b - a + twist * entry.y, c - a + twist * entry.x);
            let gap = point.z - (a + (b - a) * entry.x + slopes.y * entry.y);
            let rate = delta.z - slopes.dot(delta.xy());
            let curvature = -twist * delta.x * delta.y;
            // The slack keeps a crossing on a cell's border from slipping between two cells.
            let slack = 1e-9 * length + 1e-14;
            for root in roots(gap, rate, curvature) {
                if (-slack..=length + slack).contains(&root) {
                    crossings.cross(t + root, rate + 2.0 * curvature * root < 0.0)?;
                }
            }
            if length == last - t {
                break;
            }
            t += length;
            let axis = usize::from(exits.y < exits.x);
            cell[axis] += 2 * forward[axis] - 1;
        }
        ControlFlow::Continue(())
    }
}

/// The roots of a quadratic, the smaller first, in the form that avoids cancellation. A root that
/// does not exist is not finite.
#[inline]
pub fn roots(constant: f64, linear: f64, square: f64) -> [f64; 2] {
    let half_sum =
        -0.5 * (linear + (linear * linear - 4.0 * square * constant).sqrt().copysign(linear));
    let a = constant / half_sum;
    let b = half_sum / square;
    if b < a { [b, a] } else { [a, b] }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::scene::{Map, Size};

    #[test]
    fn a_range_bounds_every_texel_under_every_wrap() {
        let grid = Grid::from_fn(Size::new(13, 6), |x, y| {
            fastrand::Rng::with_seed((x * 9 + y) as u64).u16(..)
        });
        let map = Shared(Arc::new(Map::new("", grid)));
        let mut random = fastrand::Rng::with_seed(1);
        for wrap in
            [[Wrap::Repeat, Wrap::Mirror], [Wrap::Mirror, Wrap::Clamp], [Wrap::Clamp, Wrap::Repeat]]
        {
            let heights = Heights::new(map.clone(), wrap);
            for _ in 0..3000 {
                let mut point = |reach: f64| DVec2::new(random.f64(), random.f64()) * reach;
                let low = point(80.0) - 40.0;
                let size = point(1.0) * point(15.0);
                let [min, max] = heights.range(low, low + size);
                let height = heights.at(low + size * point(1.0));
                assert!(min - 1e-12 <= height && height <= max + 1e-12, "{wrap:?} at {low}");
            }
        }
    }
}
