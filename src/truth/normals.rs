//! The ground-truth normal at a hit, from the material's normal, detail and height maps.

use glam::{DMat2, DVec2, DVec3, Vec3, Vec3Swizzles};

use super::footprint::{Footprint, Lookup};
use super::{Hit, warp};
use crate::bake::blend;
use crate::bake::normals::unit;
use crate::mode::{Blend, Mode, UvWarp};
use crate::scene::{Sampling, Settings};

/// The UV step of the forward difference that differentiates the warp's widening.
const UV_EPSILON: f64 = 1e-4;

impl Hit<'_> {
    /// Returns `None` if the material has nothing to make normals from.
    pub fn tangent_space_normal(
        &self,
        mode: &Mode,
        settings: &Settings,
        lookup: Lookup,
    ) -> Option<Vec3> {
        self.tiled_normal(lookup, |lookup| self.sample_base_and_detail(mode, settings, lookup))
    }

    fn sample_base_and_detail(
        &self,
        mode: &Mode,
        settings: &Settings,
        lookup: Lookup,
    ) -> Option<Vec3> {
        let surface = &settings.surface;
        let scroll = (surface.scroll * settings.time).as_dvec2();
        let base =
            self.sample_base(lookup.transformed(DMat2::IDENTITY, scroll), surface.bump_strength);
        let detail_map = match &self.part.detail {
            Some(map) if mode.blend != Blend::None => map,
            _ => return base,
        };
        let tiles = DMat2::IDENTITY * f64::from(surface.detail_scale);
        let detail = detail_map.sample(lookup.transformed(tiles, -scroll), Sampling::default());
        Some(blend::vectors(base.unwrap_or(Vec3::Z), detail, Blend::Slope, surface.blend_weights))
    }

    fn sample_base(&self, lookup: Lookup, bump_strength: f32) -> Option<Vec3> {
        let material = &self.part.material;
        let (sampling, normal_scale) = match &material.normal {
            Some(slot) => (slot.sampling, material.normal_scale),
            None => (material.height.as_ref()?.sampling, 1.0),
        };
        let normal = self.part.normals.as_ref()?.sample(lookup, self.sampling(sampling));
        Some(unit((normal.xy() * normal_scale * bump_strength).extend(normal.z)))
    }

    /// The derivatives of an interpolated attribute with respect to u and v. `attribute` is linear
    /// in the barycentric weights that it is given.
    fn uv_partials<T>(&self, attribute: impl Fn(DVec3) -> T) -> [T; 2] {
        let edges = [DVec3::new(-1.0, 1.0, 0.0), DVec3::new(-1.0, 0.0, 1.0)];
        let uv_edges = DMat2::from_cols(self.triangle.uv(edges[0]), self.triangle.uv(edges[1]));
        let inverse =
            if uv_edges.determinant().abs() > 1e-20 { uv_edges.inverse() } else { DMat2::ZERO };
        [inverse.x_axis, inverse.y_axis]
            .map(|step| attribute(edges[0] * step.x + edges[1] * step.y))
    }

    /// The front face's world-space normal. A normal map goes through MikkTSpace's TBN basis. A
    /// height map gives the displaced surface's exact normal, with the mesh treated as smooth.
    pub fn mapped_normal(
        &self,
        mode: &Mode,
        settings: &Settings,
        footprint: Option<Footprint>,
    ) -> DVec3 {
        let lookup = Lookup { uv: self.uv, footprint };
        let Some(normal_tangent) = self.tangent_space_normal(mode, settings, lookup) else {
            return self.mesh_normal();
        };
        let is_from_heights = self.displacement.is_some() && self.part.material.normal.is_none();
        if is_from_heights || self.truth.mapping.warp != UvWarp::None {
            self.through_uv_gradients(normal_tangent.as_dvec3())
        } else {
            self.through_mikktspace(normal_tangent.as_dvec3())
        }
    }

    /// The interpolated tangent, not normalized.
    fn tangent(&self) -> DVec3 {
        self.triangle.mix(self.weights, |vertex| vertex.tangent.as_dvec3())
    }

    fn handedness(&self) -> f64 {
        f64::from(self.triangle.0[0].handedness)
    }

    /// MikkTSpace requires the interpolated vectors to be used without normalizing them.
    fn through_mikktspace(&self, normal_tangent: DVec3) -> DVec3 {
        let tangent = self.tangent();
        let normal = self.triangle.normal(self.weights);
        let sum = tangent * normal_tangent.x
            + normal.cross(tangent) * (self.handedness() * normal_tangent.y)
            + normal * normal_tangent.z;
        sum.normalize_or(self.mesh_normal())
    }

    /// Tilts the mesh's normal along the surface gradients of the warped u and v. Unlike a TBN
    /// basis, this is exact where the texture is stretched or sheared.
    fn through_uv_gradients(&self, normal_tangent: DVec3) -> DVec3 {
        let material = &self.part.material;
        let uv_warp = self.truth.mapping.warp;
        let normal = self.mesh_normal();
        let mesh_uv = self.triangle.uv(self.weights);
        let metric = self.triangle.metric(self.weights);
        let widening = warp::widening(uv_warp, mesh_uv, metric.xy());
        // With a normal map, the heights do not affect the normal.
        let displacement = if material.normal.is_none() { self.displacement } else { None };
        // In texture widths.
        let rise = displacement.map_or(0.0, |displacement| {
            (self.height(&displacement) - displacement.mid) * displacement.scale
        });

        let [gradient_u, gradient_v] = self.uv_gradients(normal, metric.xy(), rise * widening);
        let gradient = |partials: DVec2| gradient_u * partials.x + gradient_v * partials.y;

        let jacobian = warp::jacobian(uv_warp, mesh_uv);
        let size = self.normal_map_size().as_vec2();
        let right = gradient(jacobian.row(0));
        let up = gradient(jacobian.row(1)) * -f64::from(size.y / size.x);
        let tilt = right * normal_tangent.x + up * normal_tangent.y;
        let tilt = if displacement.is_some() {
            // The height range itself varies across the surface, which adds a slope of its own.
            let width_partials = DVec2::from(self.uv_partials(|step| self.triangle.metric(step).z))
                / metric.z.max(1e-300);
            let widening_partials = DVec2::AXES.map(|axis| {
                let nearby = warp::widening(uv_warp, mesh_uv + axis * UV_EPSILON, metric.xy());
                (nearby - widening) / UV_EPSILON
            });
            let range_gradient =
                gradient(width_partials * widening + DVec2::from(widening_partials));
            tilt * widening - range_gradient * (rise * normal_tangent.z)
        } else {
            tilt / right.length().max(up.length())
        };
        (tilt + normal * normal_tangent.z).normalize_or(normal)
    }

    /// The surface gradients of the mesh's u and v, which are the dual basis of dp/du and dp/dv.
    /// Lengths, including `displacement`, are in texture widths.
    fn uv_gradients(&self, normal: DVec3, metric: DVec2, displacement: f64) -> [DVec3; 2] {
        let tangent = self.tangent().reject_from_normalized(normal).normalize_or_zero();
        let bitangent = normal.cross(tangent) * self.handedness();
        let axes = warp::axes(metric);
        // Displacement stretches a curved surface, by the derivative of its normal.
        let normal_partials = self.uv_partials(|step| self.triangle.normal(step));
        let [dp_du, dp_dv] = [0, 1].map(|axis| {
            tangent * axes.col(axis).x
                + bitangent * axes.col(axis).y
                + normal_partials[axis] * displacement
        });
        let area = dp_du.cross(dp_dv).dot(normal);
        [dp_dv.cross(normal) / area, normal.cross(dp_du) / area]
    }
}
