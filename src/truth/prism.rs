//! Where a ray meets one displaced triangle.
//!
//! The points `p + s * N` of one level `s`, with `N` the interpolated normal before it is
//! normalised, form a flat triangle. So a ray's barycentric weights are an exact function of `s`.
//! That curve is cut into parts that are straight to [`TOLERANCE_TEXELS`], and each part is crossed
//! with the bilinear heights at their full size.

use std::ops::ControlFlow;

use glam::{DMat3, DVec2, DVec3, Vec3Swizzles};

use super::heights::{Crossings, Heights, roots};
use super::warp;
use crate::mode::UvWarp;
use crate::scene::Vertex;

const TOLERANCE_TEXELS: f64 = 0.005;
/// A ray that has been cut into this many parts in one prism is skimming it, and is taken to hit.
const MOST_PARTS: u32 = 1 << 14;
/// A warp can bend a line to and fro, which its middle would not show. This is in tiles.
const LONGEST_WARPED_PART: f64 = 0.1;

pub struct Ray {
    pub origin: DVec3,
    pub direction: DVec3,
    /// Takes a vector to a space whose z runs along the ray.
    into_ray: DMat3,
}

impl Ray {
    pub fn new(origin: DVec3, direction: DVec3) -> Self {
        // A ray that lies exactly in a level has no weights as a function of it.
        let direction = (direction.normalize() + DVec3::new(0.37, 0.61, 0.83) * 1e-10).normalize();
        let (right, up) = direction.any_orthonormal_pair();
        Self { origin, direction, into_ray: DMat3::from_cols(right, up, direction).transpose() }
    }
}

#[derive(Clone, Copy)]
pub struct Crossing {
    pub distance: f64,
    pub weights: DVec3,
    pub is_front: bool,
}

/// A height map as it is laid on a mesh.
#[derive(Clone, Copy)]
pub struct Relief<'a> {
    pub heights: &'a Heights,
    pub scale: f64,
    pub mid: f64,
    pub warp: UvWarp,
}

#[derive(Clone, Copy)]
pub struct Triangle<'a>(pub [&'a Vertex; 3]);

impl Triangle<'_> {
    #[inline]
    pub fn mix<T>(&self, weights: DVec3, value: impl Fn(&Vertex) -> T) -> T
    where
        T: std::ops::Add<Output = T> + std::ops::Mul<f64, Output = T>,
    {
        value(self.0[0]) * weights.x + value(self.0[1]) * weights.y + value(self.0[2]) * weights.z
    }

    #[inline]
    pub fn uv(&self, weights: DVec3) -> DVec2 {
        self.mix(weights, |vertex| vertex.uv.as_dvec2())
    }

    #[inline]
    pub fn normal(&self, weights: DVec3) -> DVec3 {
        self.mix(weights, |vertex| vertex.normal.as_dvec3())
    }

    #[inline]
    pub fn metric(&self, weights: DVec3) -> DVec3 {
        self.mix(weights, |vertex| vertex.metric.as_dvec3())
    }

    /// The change of position along the two edges from the first corner.
    pub fn edges(&self) -> [DVec3; 2] {
        let [a, b, c] = self.0.map(|vertex| vertex.position.as_dvec3());
        [b - a, c - a]
    }
}

impl Relief<'_> {
    /// The whole range of heights at a point, as a length.
    #[inline]
    pub fn range(&self, triangle: &Triangle, weights: DVec3) -> f64 {
        let metric = triangle.metric(weights);
        self.scale * metric.z * warp::widening(self.warp, triangle.uv(weights), metric.xy())
    }

    /// The lowest and the highest level that the triangle's surface reaches. Returns `None` if it
    /// does not move.
    pub fn levels(&self, triangle: &Triangle) -> Option<[f64; 2]> {
        let corners = DVec3::AXES;
        let texels = corners.map(|corner| self.heights.texel(triangle.uv(corner)));
        let (heights, widening) = match self.warp {
            UvWarp::None => {
                let (low, high) = (
                    texels[0].min(texels[1]).min(texels[2]),
                    texels[0].max(texels[1]).max(texels[2]),
                );
                (self.heights.range(low, high), [1.0; 2])
            }
            _ => (
                [0.0, 1.0],
                [
                    0.0,
                    corners
                        .map(|c| warp::most_widening(triangle.metric(c).xy()))
                        .into_iter()
                        .fold(0.0, f64::max),
                ],
            ),
        };
        let widths = DVec3::from(corners.map(|corner| triangle.metric(corner).z));
        let axis = triangle.normal(DVec3::ONE).normalize_or_zero();
        let shortest_normal =
            DVec3::from(corners.map(|c| triangle.normal(c).dot(axis))).min_element().max(0.05);
        let ranges = DVec2::new(
            widths.min_element() * widening[0],
            widths.max_element() * widening[1] / shortest_normal,
        ) * self.scale;
        let [low, high] = heights.map(|height| ranges * (height - self.mid));
        let margin = 1e-3 * ranges.y;
        (margin > 1e-12 * triangle.edges()[0].length())
            .then(|| [low.min_element() - margin, high.max_element() + margin])
    }
}

/// A triangle and its normals, seen along a ray.
pub struct Prism<'a> {
    triangle: Triangle<'a>,
    /// The constant, linear and square terms in `s` of the three edge functions.
    edges: [DVec3; 3],
    /// The constant and linear terms of the corners' distances along the ray.
    distances: [DVec3; 2],
}

#[derive(Clone, Copy)]
struct Point {
    level: f64,
    distance: f64,
    weights: DVec3,
    /// As [`Heights`] takes it.
    place: DVec3,
}

/// The search of one prism for the first crossing that `accepts` takes.
struct Search<'a, Accepts> {
    prism: &'a Prism<'a>,
    relief: &'a Relief<'a>,
    accepts: &'a Accepts,
    far: f64,
    part: [Point; 2],
    parts: u32,
    found: Option<Crossing>,
}

impl<'a> Prism<'a> {
    #[inline]
    pub fn new(triangle: Triangle<'a>, ray: &Ray) -> Self {
        let seen = |[a, b, c]: [DVec3; 3]| {
            DMat3::from_cols(ray.into_ray * a, ray.into_ray * b, ray.into_ray * c).transpose()
        };
        let positions = seen(triangle.0.map(|vertex| vertex.position.as_dvec3() - ray.origin));
        let normals = seen(triangle.0.map(|vertex| vertex.normal.as_dvec3()));
        let edges = [
            positions.x_axis.cross(positions.y_axis),
            positions.x_axis.cross(normals.y_axis) + normals.x_axis.cross(positions.y_axis),
            normals.x_axis.cross(normals.y_axis),
        ];
        Self { triangle, edges, distances: [positions.z_axis, normals.z_axis] }
    }

    #[inline]
    fn areas(&self, level: f64) -> DVec3 {
        self.edges[0] + (self.edges[1] + self.edges[2] * level) * level
    }

    #[inline]
    fn holds_ray(&self, level: f64) -> bool {
        let areas = self.areas(level);
        areas != DVec3::ZERO && (areas.min_element() >= 0.0 || areas.max_element() <= 0.0)
    }

    #[inline]
    fn crossing(&self, level: f64) -> Crossing {
        let areas = self.areas(level);
        let (sum, distances) = (areas.element_sum(), self.distances[0] + self.distances[1] * level);
        let weights = areas * sum.recip();
        Crossing { distance: weights.dot(distances), weights, is_front: sum < 0.0 }
    }

    /// The hit on the triangle as it is, before `far`.
    pub fn flat_hit(&self, far: f64, accepts: &impl Fn(&Crossing) -> bool) -> Option<Crossing> {
        let hit = self.holds_ray(0.0).then(|| self.crossing(0.0));
        hit.filter(|hit| hit.distance > 0.0 && hit.distance < far && accepts(hit))
    }

    /// The first hit before `far` on the displaced triangle, which lies between these levels.
    pub fn hit(
        &self,
        relief: &Relief,
        [low, high]: [f64; 2],
        far: f64,
        accepts: &impl Fn(&Crossing) -> bool,
    ) -> Option<Crossing> {
        // The ray comes into the prism or leaves it only where an edge function is zero.
        let (mut cuts, mut count) = ([low; 8], 1);
        for edge in 0..3 {
            for root in roots(self.edges[0][edge], self.edges[1][edge], self.edges[2][edge]) {
                cuts[count] = root;
                count += usize::from(low < root && root < high);
            }
        }
        cuts[count] = high;
        cuts[1..count].sort_unstable_by(f64::total_cmp);

        let mut found: Option<Crossing> = None;
        for &[from, to] in cuts[..=count].array_windows() {
            if from < to && self.holds_ray(from.midpoint(to)) {
                let [a, b] = [from, to].map(|level| self.point(relief, level));
                let part = if a.distance < b.distance { [a, b] } else { [b, a] };
                let far = found.map_or(far, |hit| hit.distance);
                let mut search =
                    Search { prism: self, relief, accepts, far, part, parts: 0, found };
                let _ = search.follow(part, 0);
                found = search.found;
            }
        }
        found
    }

    #[inline]
    fn point(&self, relief: &Relief, level: f64) -> Point {
        let Crossing { distance, weights, .. } = self.crossing(level);
        let range = relief.range(&self.triangle, weights).max(1e-300);
        let height = relief.mid + level * self.triangle.normal(weights).length() / range;
        let texel = relief.heights.texel(warp::apply(relief.warp, self.triangle.uv(weights)));
        Point { level, distance, weights, place: texel.extend(height.clamp(-1e6, 1e6)) }
    }
}

impl<Accepts: Fn(&Crossing) -> bool> Search<'_, Accepts> {
    fn follow(&mut self, [from, to]: [Point; 2], halvings: u32) -> ControlFlow<()> {
        let is_in_reach = to.distance > 0.0 && from.distance < self.far;
        if !is_in_reach || !(from.place + to.place).is_finite() {
            return ControlFlow::Continue(());
        }
        self.part = [from, to];
        self.spend(0.0)?;
        let (heights, size) = (self.relief.heights, self.relief.heights.size());
        let middle = self.prism.point(self.relief, from.level.midpoint(to.level));
        let share = (middle.distance - from.distance) / (to.distance - from.distance);
        // As it would be halfway, for a parabola.
        let bulge =
            (middle.place - from.place.lerp(to.place, share)).abs() / (4.0 * share * (1.0 - share));
        let bulge_texels = bulge.x.max(bulge.y).max(bulge.z * self.relief.scale * size.x);
        let is_short = self.relief.warp == UvWarp::None
            || (self.prism.triangle.uv(to.weights - from.weights)).length() < LONGEST_WARPED_PART;
        let is_sound = 0.0 < share && share < 1.0 && halvings < 24;
        if !is_sound || (is_short && bulge_texels < TOLERANCE_TEXELS) {
            return heights.cross(from.place, to.place, self);
        }
        let margin = 2.0 * bulge + (to.place - from.place).abs() * 0.05;
        let (low, high) = (from.place.min(to.place) - margin, from.place.max(to.place) + margin);
        if !is_short || heights.may_meet(low, high) {
            self.follow([from, middle], halvings + 1)?;
            self.follow([middle, to], halvings + 1)?;
        }
        ControlFlow::Continue(())
    }
}

impl<Accepts: Fn(&Crossing) -> bool> Crossings for Search<'_, Accepts> {
    fn cross(&mut self, share: f64, is_front: bool) -> ControlFlow<()> {
        let [from, to] = &self.part;
        let distance = from.distance + (to.distance - from.distance) * share;
        let hit = Crossing { distance, weights: from.weights.lerp(to.weights, share), is_front };
        if distance >= self.far {
            return ControlFlow::Break(());
        } else if distance > 0.0 && (self.accepts)(&hit) {
            self.found = Some(hit);
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }

    fn spend(&mut self, share: f64) -> ControlFlow<()> {
        self.parts += 1;
        if self.parts > MOST_PARTS {
            self.cross(share, true)?;
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }
}
