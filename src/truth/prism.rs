//! The intersection of a ray with one displaced triangle.
//!
//! Sweeping a triangle along its interpolated normals `N`, not normalized, gives a prism. The
//! points `p + s * N` of one *level* `s` form a flat triangle. The ray's three edge functions in
//! that triangle are quadratics in `s`, so its barycentric weights are an exact function of `s`.
//!
//! In texture space the ray is therefore a known curve. That curve is subdivided until each segment
//! is straight to within [`TOLERANCE_TEXELS`], and each segment is intersected with the bilinear
//! height field at full resolution.

use std::ops::ControlFlow;

use glam::{DMat3, DVec3};

use super::displacement::{Displacement, Triangle};
use super::heights::{Crossings, roots};
use super::warp;
use crate::mode::UvWarp;

const TOLERANCE_TEXELS: f64 = 0.005;
/// A ray that needs this many segments in one prism is grazing the surface, and counts as a hit.
const MAX_SEGMENTS: u32 = 1 << 14;
const MAX_SUBDIVISION_DEPTH: u32 = 24;
/// A UV warp can bend a long segment into an S, which testing its midpoint would not reveal.
const MAX_WARPED_SEGMENT_TILES: f64 = 0.1;

pub struct Ray {
    pub origin: DVec3,
    pub direction: DVec3,
    /// Takes a vector to a space whose z runs along the ray.
    to_ray_space: DMat3,
}

impl Ray {
    pub fn new(origin: DVec3, direction: DVec3) -> Self {
        // For a ray that lies exactly in one level, the weights are not a function of the level.
        // A tiny nudge in an arbitrary direction avoids that case.
        let direction = (direction.normalize() + DVec3::new(0.37, 0.61, 0.83) * 1e-10).normalize();
        let (right, up) = direction.any_orthonormal_pair();
        Self { origin, direction, to_ray_space: DMat3::from_cols(right, up, direction).transpose() }
    }
}

#[derive(Clone, Copy)]
pub struct Crossing {
    pub distance: f64,
    pub weights: DVec3,
    pub is_front: bool,
}

/// A triangle and its normals, in the space of one ray.
pub struct Prism<'a> {
    triangle: Triangle<'a>,
    /// The constant, linear and square terms in `s` of the three edge functions.
    edges: [DVec3; 3],
    /// The constant and linear terms of the corners' distances along the ray.
    distances: [DVec3; 2],
}

/// A point on the ray.
#[derive(Clone, Copy)]
struct Point {
    level: f64,
    distance: f64,
    weights: DVec3,
    /// x and y in texels, and z a height from 0 to 1.
    position_texture: DVec3,
}

/// The search of one prism for the first crossing that passes `accepts`.
struct Search<'a, Accepts> {
    prism: &'a Prism<'a>,
    displacement: &'a Displacement<'a>,
    accepts: &'a Accepts,
    far: f64,
    segment: [Point; 2],
    segment_count: u32,
    found: Option<Crossing>,
}

impl<'a> Prism<'a> {
    #[inline]
    pub fn new(triangle: Triangle<'a>, ray: &Ray) -> Self {
        // Each column of the result holds one coordinate of all three corners.
        let in_ray_space = |[a, b, c]: [DVec3; 3]| {
            DMat3::from_cols(ray.to_ray_space * a, ray.to_ray_space * b, ray.to_ray_space * c)
                .transpose()
        };
        let positions =
            in_ray_space(triangle.0.map(|vertex| vertex.position.as_dvec3() - ray.origin));
        let normals = in_ray_space(triangle.0.map(|vertex| vertex.normal.as_dvec3()));
        let edges = [
            positions.x_axis.cross(positions.y_axis),
            positions.x_axis.cross(normals.y_axis) + normals.x_axis.cross(positions.y_axis),
            normals.x_axis.cross(normals.y_axis),
        ];
        Self { triangle, edges, distances: [positions.z_axis, normals.z_axis] }
    }

    /// The three edge functions at a level: the barycentric weights before they are normalized.
    #[inline]
    fn areas(&self, level: f64) -> DVec3 {
        self.edges[0] + (self.edges[1] + self.edges[2] * level) * level
    }

    #[inline]
    fn contains_ray(&self, level: f64) -> bool {
        let areas = self.areas(level);
        areas != DVec3::ZERO && (areas.min_element() >= 0.0 || areas.max_element() <= 0.0)
    }

    #[inline]
    fn crossing(&self, level: f64) -> Crossing {
        let areas = self.areas(level);
        let sum = areas.element_sum();
        let distances = self.distances[0] + self.distances[1] * level;
        let weights = areas * sum.recip();
        Crossing { distance: weights.dot(distances), weights, is_front: sum < 0.0 }
    }

    /// The hit on the undisplaced triangle, before `far`.
    pub fn flat_hit(&self, far: f64, accepts: &impl Fn(&Crossing) -> bool) -> Option<Crossing> {
        if !self.contains_ray(0.0) {
            return None;
        }
        let hit = self.crossing(0.0);
        (hit.distance > 0.0 && hit.distance < far && accepts(&hit)).then_some(hit)
    }

    /// The first hit before `far` on the displaced triangle, which lies between these levels.
    pub fn hit(
        &self,
        displacement: &Displacement,
        [low, high]: [f64; 2],
        far: f64,
        accepts: &impl Fn(&Crossing) -> bool,
    ) -> Option<Crossing> {
        // The ray enters or leaves the prism only where an edge function is zero. Those levels, at
        // most six, split the range into intervals that are entirely inside or entirely outside.
        let mut boundaries = [low; 8];
        let mut count = 1;
        for edge in 0..3 {
            for root in roots(self.edges[0][edge], self.edges[1][edge], self.edges[2][edge]) {
                if low < root && root < high {
                    boundaries[count] = root;
                    count += 1;
                }
            }
        }
        boundaries[count] = high;
        boundaries[1..count].sort_unstable_by(f64::total_cmp);

        let mut found: Option<Crossing> = None;
        for &[from, to] in boundaries[..=count].array_windows() {
            if from < to && self.contains_ray(from.midpoint(to)) {
                let [a, b] = [from, to].map(|level| self.point(displacement, level));
                let segment = if a.distance < b.distance { [a, b] } else { [b, a] };
                let far = found.map_or(far, |hit| hit.distance);
                let mut search = Search {
                    prism: self,
                    displacement,
                    accepts,
                    far,
                    segment,
                    segment_count: 0,
                    found,
                };
                let _ = search.trace_segment(segment, 0);
                found = search.found;
            }
        }
        found
    }

    #[inline]
    fn point(&self, displacement: &Displacement, level: f64) -> Point {
        let Crossing { distance, weights, .. } = self.crossing(level);
        let range = displacement.range(&self.triangle, weights).max(1e-300);
        let height = displacement.mid + level * self.triangle.normal(weights).length() / range;
        let texel =
            displacement.heights.texel(warp::apply(displacement.warp, self.triangle.uv(weights)));
        Point { level, distance, weights, position_texture: texel.extend(height.clamp(-1e6, 1e6)) }
    }
}

impl<Accepts: Fn(&Crossing) -> bool> Search<'_, Accepts> {
    /// Intersects the curve between two points, the nearer first, subdividing it where it bends.
    fn trace_segment(&mut self, [from, to]: [Point; 2], depth: u32) -> ControlFlow<()> {
        let is_in_reach = to.distance > 0.0 && from.distance < self.far;
        if !is_in_reach || !(from.position_texture + to.position_texture).is_finite() {
            return ControlFlow::Continue(());
        }
        self.segment = [from, to];
        self.spend(0.0)?;
        let heights = self.displacement.heights;
        let size = heights.size();
        let middle = self.prism.point(self.displacement, from.level.midpoint(to.level));
        let t = (middle.distance - from.distance) / (to.distance - from.distance);
        // The curve's distance from its chord, scaled to where a parabola would have its maximum.
        let on_chord = from.position_texture.lerp(to.position_texture, t);
        let deviation = (middle.position_texture - on_chord).abs() / (4.0 * t * (1.0 - t));
        let deviation_texels =
            deviation.x.max(deviation.y).max(deviation.z * self.displacement.scale * size.x);
        let is_short = self.displacement.warp == UvWarp::None
            || (self.prism.triangle.uv(to.weights - from.weights)).length()
                < MAX_WARPED_SEGMENT_TILES;
        let can_subdivide = 0.0 < t && t < 1.0 && depth < MAX_SUBDIVISION_DEPTH;
        if !can_subdivide || (is_short && deviation_texels < TOLERANCE_TEXELS) {
            return heights.cross(from.position_texture, to.position_texture, self);
        }
        let margin = 2.0 * deviation + (to.position_texture - from.position_texture).abs() * 0.05;
        let low = from.position_texture.min(to.position_texture) - margin;
        let high = from.position_texture.max(to.position_texture) + margin;
        if !is_short || heights.may_intersect(low, high) {
            self.trace_segment([from, middle], depth + 1)?;
            self.trace_segment([middle, to], depth + 1)?;
        }
        ControlFlow::Continue(())
    }
}

impl<Accepts: Fn(&Crossing) -> bool> Crossings for Search<'_, Accepts> {
    fn cross(&mut self, t: f64, is_front: bool) -> ControlFlow<()> {
        let [from, to] = &self.segment;
        let distance = from.distance + (to.distance - from.distance) * t;
        let hit = Crossing { distance, weights: from.weights.lerp(to.weights, t), is_front };
        if distance >= self.far {
            return ControlFlow::Break(());
        }
        if distance > 0.0 && (self.accepts)(&hit) {
            self.found = Some(hit);
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }

    fn spend(&mut self, t: f64) -> ControlFlow<()> {
        self.segment_count += 1;
        if self.segment_count > MAX_SEGMENTS {
            self.cross(t, true)?;
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }
}
