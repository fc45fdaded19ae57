//! A mesh's triangle, and the height field that displaces it.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::heights::Heights;
use super::warp;
use crate::mode::UvWarp;
use crate::scene::Vertex;

/// A height map as it is applied to a mesh.
#[derive(Clone, Copy)]
pub struct Displacement<'a> {
    pub heights: &'a Heights,
    /// The whole height range, in texture widths.
    pub scale: f64,
    /// The height that lies on the mesh.
    pub mid: f64,
    pub warp: UvWarp,
}

/// Its methods interpolate the vertices' attributes with barycentric weights.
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

impl Displacement<'_> {
    /// The whole range of heights at a point, as a length.
    #[inline]
    pub fn range(&self, triangle: &Triangle, weights: DVec3) -> f64 {
        let metric = triangle.metric(weights);
        self.scale * metric.z * warp::widening(self.warp, triangle.uv(weights), metric.xy())
    }

    /// Bounds on the `s` for which `position + s * normal` is on the displaced triangle, with the
    /// interpolated normal not normalized. Returns `None` if the displacement is negligible.
    pub fn levels(&self, triangle: &Triangle) -> Option<[f64; 2]> {
        // The barycentric weights of the three corners.
        let corners = DVec3::AXES;
        // A warp may bring any texel onto the triangle.
        let mut heights = [0.0, 1.0];
        let mut min_widening = 1.0;
        let mut max_widening = 1.0;
        if self.warp == UvWarp::None {
            let [a, b, c] = corners.map(|corner| self.heights.texel(triangle.uv(corner)));
            heights = self.heights.range(a.min(b).min(c), a.max(b).max(c));
        } else {
            let widenings = corners.map(|corner| warp::max_widening(triangle.metric(corner).xy()));
            min_widening = 0.0;
            max_widening = widenings.into_iter().fold(0.0, f64::max);
        }
        let widths = DVec3::from(corners.map(|corner| triangle.metric(corner).z));

        // An interpolated normal is shorter than 1, but no shorter than its part along the mean.
        let mean_normal = triangle.normal(DVec3::ONE).normalize_or_zero();
        let cosines = DVec3::from(corners.map(|corner| triangle.normal(corner).dot(mean_normal)));
        let shortest_normal = cosines.min_element().max(0.05);

        let min_range = widths.min_element() * min_widening * self.scale;
        let max_range = widths.max_element() * max_widening / shortest_normal * self.scale;
        let [low, high] =
            heights.map(|height| DVec2::new(min_range, max_range) * (height - self.mid));
        let margin = 1e-3 * max_range;
        let is_displaced = margin > 1e-12 * triangle.edges()[0].length();
        is_displaced.then_some([low.min_element() - margin, high.max_element() + margin])
    }
}
