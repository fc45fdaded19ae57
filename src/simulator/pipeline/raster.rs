//! Clipping, culling and coverage, by Vulkan's rules with 8 bits of sub-pixel precision.

use glam::{DMat3, DVec2, DVec3, DVec4, I64Vec2, UVec2, Vec4, Vec4Swizzles};

use crate::render::capture::{Capture, CapturedDraw};
use crate::scene::Size;

/// The image is cut into squares of this width in pixels, which are shaded independently.
pub const BIN_SIDE: u32 = 64;
const SUBPIXELS: i64 = 256;
/// Triangles are clipped this many half viewports from the centre, so that no product overflows.
const GUARD_BAND: f64 = 64.0;

/// Vulkan's standard sample locations, in sixteenths of a pixel.
fn sample_locations(samples: u32) -> &'static [[i64; 2]] {
    match samples {
        2 => &[[12, 12], [4, 4]],
        4 => &[[6, 2], [14, 6], [2, 10], [10, 14]],
        8 => &[[9, 5], [7, 11], [13, 9], [5, 3], [3, 13], [1, 7], [11, 15], [15, 1]],
        _ => &[[8, 8]],
    }
}

/// Where each sample of a pixel is, in sub-pixels.
pub fn sample_positions(pixel: UVec2, samples: u32) -> impl Iterator<Item = I64Vec2> {
    let corner = pixel.as_i64vec2() * SUBPIXELS;
    let locations = sample_locations(samples).iter();
    locations.map(move |&location| corner + I64Vec2::from(location) * (SUBPIXELS / 16))
}

pub fn in_pixels(subpixels: I64Vec2) -> DVec2 {
    subpixels.as_dvec2() / SUBPIXELS as f64
}

/// The pixels from `start` up to but not including `end`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rectangle {
    pub start: UVec2,
    pub end: UVec2,
}

impl Rectangle {
    pub fn intersection(self, other: Self) -> Self {
        Self { start: self.start.max(other.start), end: self.end.min(other.end) }
    }

    pub fn contains(self, pixel: UVec2) -> bool {
        pixel.cmpge(self.start).all() && pixel.cmplt(self.end).all()
    }

    /// The corners of the aligned squares of this side that it touches, row by row.
    pub fn squares(self, side: u32) -> impl Iterator<Item = UVec2> {
        let is_empty = self.start.cmpge(self.end).any();
        let first = self.start / side * side;
        let end = if is_empty { first } else { self.end };
        (first.y..end.y).step_by(side as usize).flat_map(move |y| {
            (first.x..end.x).step_by(side as usize).map(move |x| UVec2::new(x, y))
        })
    }
}

fn whole(size: Size) -> Rectangle {
    Rectangle { start: UVec2::ZERO, end: UVec2::new(size.width, size.height) }
}

pub fn bin_count(size: Size) -> usize {
    (size.width.div_ceil(BIN_SIDE) * size.height.div_ceil(BIN_SIDE)) as usize
}

pub fn bin_rectangle(size: Size, index: usize) -> Rectangle {
    let columns = size.width.div_ceil(BIN_SIDE);
    let start = UVec2::new(index as u32 % columns, index as u32 / columns) * BIN_SIDE;
    Rectangle { start, end: start + BIN_SIDE }.intersection(whole(size))
}

/// For each bin, the triangles of a draw that may touch it, in the order in which they are drawn.
pub struct Bins(pub Vec<Vec<[u32; 3]>>);

impl Bins {
    pub fn new(capture: &Capture, draw: &CapturedDraw, positions: &[Vec4]) -> Self {
        let mut bins = vec![Vec::new(); bin_count(capture.size)];
        let columns = capture.size.width.div_ceil(BIN_SIDE);
        for &triangle in &draw.mesh.triangles {
            let corners = triangle.map(|vertex| positions[vertex as usize]);
            let Some(polygon) = Polygon::new(corners, capture.size) else { continue };
            if polygon.is_front || draw.is_double_sided {
                for corner in polygon.bounds.squares(BIN_SIDE) {
                    let bin = corner / BIN_SIDE;
                    bins[(bin.y * columns + bin.x) as usize].push(triangle);
                }
            }
        }
        Self(bins)
    }
}

/// A triangle on the screen, after clipping and snapping to sub-pixels.
pub struct Polygon {
    /// A convex polygon, clockwise on the screen.
    corners: Vec<I64Vec2>,
    pub is_front: bool,
    pub bounds: Rectangle,
}

impl Polygon {
    /// Returns `None` if nothing is left of the triangle, or if a position is not finite.
    pub fn new(clip_positions: [Vec4; 3], size: Size) -> Option<Self> {
        if !clip_positions.iter().all(|position| position.is_finite()) {
            return None;
        }
        let mut corners = Vec::new();
        for position in clip(clip_positions) {
            let pixels = (position.xy() / position.w + 1.0) * size.as_vec2().as_dvec2() / 2.0;
            corners.push((pixels * SUBPIXELS as f64).round().as_i64vec2());
        }
        corners.dedup();
        if corners.len() > 1 && corners.first() == corners.last() {
            corners.pop();
        }
        let twice_area: i64 = edges(&corners).map(|(from, to)| from.perp_dot(to)).sum();
        if twice_area == 0 {
            return None;
        }
        // y runs down the screen, so a front face, which is counter-clockwise, has a negative area.
        let is_front = twice_area < 0;
        if is_front {
            corners.reverse();
        }
        let min = corners.iter().copied().reduce(I64Vec2::min)?;
        let max = corners.iter().copied().reduce(I64Vec2::max)?;
        let to_pixel = |point: I64Vec2| (point.max(I64Vec2::ZERO) / SUBPIXELS).as_uvec2();
        let bounds = Rectangle { start: to_pixel(min), end: to_pixel(max + SUBPIXELS) };
        Some(Self { corners, is_front, bounds: bounds.intersection(whole(size)) })
    }

    /// A sample on an edge belongs to the triangle only if that is a top or a left edge.
    pub fn covers(&self, sample: I64Vec2) -> bool {
        edges(&self.corners).all(|(from, to)| {
            let along = to - from;
            let is_top_or_left = along.y < 0 || (along.y == 0 && along.x > 0);
            along.perp_dot(sample - from) + i64::from(is_top_or_left) > 0
        })
    }
}

fn edges<T: Copy>(polygon: &[T]) -> impl Iterator<Item = (T, T)> {
    let next = polygon.iter().skip(1).chain(polygon.first());
    polygon.iter().copied().zip(next.copied())
}

/// Sutherland and Hodgman's clipping, to the depth range and the guard band.
fn clip(triangle: [Vec4; 3]) -> Vec<DVec4> {
    let planes = [
        DVec4::W - DVec4::Z,
        DVec4::Z,
        DVec4::W * GUARD_BAND - DVec4::X,
        DVec4::W * GUARD_BAND + DVec4::X,
        DVec4::W * GUARD_BAND - DVec4::Y,
        DVec4::W * GUARD_BAND + DVec4::Y,
    ];
    let mut polygon = triangle.map(|position| position.as_dvec4()).to_vec();
    for plane in planes {
        if polygon.iter().all(|position| plane.dot(*position) >= 0.0) {
            continue;
        }
        let mut inside = Vec::new();
        for (from, to) in edges(&polygon) {
            let from_distance = plane.dot(from);
            let to_distance = plane.dot(to);
            if from_distance >= 0.0 {
                inside.push(from);
            }
            if (from_distance >= 0.0) != (to_distance >= 0.0) {
                inside.push(from.lerp(to, from_distance / (from_distance - to_distance)));
            }
        }
        polygon = inside;
    }
    polygon
}

/// What varies across a triangle, at one point of the screen.
pub struct Interpolated {
    /// The perspective-correct weight of each vertex.
    pub weights: DVec3,
    pub depth: f64,
    pub w: f64,
}

/// Interpolates in homogeneous coordinates (Olano and Greer, 1997), so clipping plays no part.
pub struct Plane {
    /// From a pixel's (x, y, 1) to each vertex's weight divided by w.
    weights_from_pixel: DMat3,
    clip_z: DVec3,
}

impl Plane {
    pub fn new(clip_positions: [Vec4; 3], size: Size) -> Self {
        let [a, b, c] = clip_positions.map(|position| {
            let position = position.as_dvec4();
            ((position.xy() + position.w) * size.as_vec2().as_dvec2() / 2.0).extend(position.w)
        });
        let adjugate = DMat3::from_cols(b.cross(c), c.cross(a), a.cross(b)).transpose();
        Self {
            weights_from_pixel: adjugate / a.dot(b.cross(c)),
            clip_z: clip_positions.map(|position| f64::from(position.z)).into(),
        }
    }

    pub fn at(&self, pixels: DVec2) -> Interpolated {
        let weights_over_w = self.weights_from_pixel * pixels.extend(1.0);
        let w = weights_over_w.element_sum().recip();
        Interpolated { weights: weights_over_w * w, depth: weights_over_w.dot(self.clip_z), w }
    }
}

#[cfg(test)]
mod tests {
    use glam::vec4;

    use super::*;

    const SIZE: Size = Size::new(8, 8);

    fn covered(triangle: [Vec4; 3]) -> Vec<UVec2> {
        let Some(polygon) = Polygon::new(triangle, SIZE) else { return Vec::new() };
        let is_covered = |pixel: &UVec2| sample_positions(*pixel, 1).all(|at| polygon.covers(at));
        polygon.bounds.squares(1).filter(is_covered).collect()
    }

    #[test]
    fn a_shared_edge_through_pixel_centres_covers_each_pixel_once() {
        let corner = |x, y| vec4(x, y, 0.5, 1.0);
        let mut pixels = covered([corner(-1.0, -1.0), corner(1.0, 1.0), corner(1.0, -1.0)]);
        assert_eq!(pixels.len(), 36, "the diagonal is this triangle's left edge");
        pixels.extend(covered([corner(-1.0, -1.0), corner(-1.0, 1.0), corner(1.0, 1.0)]));
        pixels.sort_by_key(|pixel| (pixel.y, pixel.x));
        assert_eq!(pixels, whole(SIZE).squares(1).collect::<Vec<_>>());
    }

    #[test]
    fn a_floor_that_passes_behind_the_eye_is_clipped_and_interpolated_with_perspective() {
        // It lies one unit below the eye, and w is the distance ahead.
        let floor = [
            vec4(-1e3, 1.0, 0.01, -10.0),
            vec4(1e3, 1.0, 0.01, -10.0),
            vec4(0.0, 1.0, 0.01, 990.0),
        ];
        let pixels = covered(floor);
        assert!(pixels.len() == 32 && pixels.iter().all(|pixel| pixel.y >= 4));

        let halfway_down = Plane::new(floor, SIZE).at(DVec2::new(4.0, 6.0));
        assert!((halfway_down.w - 2.0).abs() < 1e-9 && (halfway_down.depth - 0.005).abs() < 1e-9);
        assert!((halfway_down.weights.z - 0.012).abs() < 1e-9);
    }
}
