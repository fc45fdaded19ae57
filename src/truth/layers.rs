//! The ground-truth shading normal at a hit: the sum of its layers' surface gradients.

use glam::{DVec2, DVec3, Vec3};

use super::Hit;
use super::footprint::{Footprint, Lookup};
use super::uv_mapping::MIN_COSINE;
use crate::mode::Mode;
use crate::scene::{Sampling, Settings};

/// The decal fades out over this fraction of its size, at each edge.
const DECAL_EDGE_FADE: f64 = 0.05;
/// It also fades out where the cosine between the surface and the projector is below this.
const DECAL_FADE_COSINE: f64 = 0.3;

/// How fast the height rises to the right and up the image.
fn slopes(normal: Vec3) -> DVec2 {
    -normal.truncate().as_dvec2() / f64::from(normal.z.abs()).max(MIN_COSINE)
}

/// The surface gradient that perturbs `mesh_normal` into `bumped`.
fn gradient_of(mesh_normal: DVec3, bumped: DVec3) -> DVec3 {
    -bumped.reject_from_normalized(mesh_normal) / bumped.dot(mesh_normal).abs().max(MIN_COSINE)
}

fn smooth_step(x: f64) -> f64 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

impl Hit<'_> {
    /// The world-space shading normal, negated on a back face.
    pub fn shading_normal(
        &self,
        mode: &Mode,
        settings: &Settings,
        footprint: Option<Footprint>,
    ) -> DVec3 {
        let normal = self.mesh_normal();
        let facing = self.facing();
        let mut sum = if self.truth.mapping.is_projected {
            self.projected_gradient(mode, settings, footprint)
        } else if mode.has_extra_bumps() {
            gradient_of(normal, self.mapped_normal(mode, settings, footprint))
        } else {
            return self.mapped_normal(mode, settings, footprint) * facing;
        };
        if mode.decal {
            sum += self.decal_gradient(footprint).unwrap_or_default();
        }
        if mode.object_normals {
            sum += self.object_gradient(footprint).unwrap_or_default();
        }
        (normal - sum.reject_from_normalized(normal)).normalize() * facing
    }

    fn projected_gradient(
        &self,
        mode: &Mode,
        settings: &Settings,
        footprint: Option<Footprint>,
    ) -> DVec3 {
        let stretch = settings.surface.plane_stretch().as_dvec2();
        let mut sum = DVec3::ZERO;
        for plane in self.planes(footprint) {
            let normal_tangent = self.tangent_space_normal(mode, settings, plane.lookup);
            let slopes = normal_tangent.map_or(DVec2::ZERO, slopes) * stretch;
            sum += (plane.right * slopes.x + plane.up * slopes.y) * plane.weight;
        }
        sum
    }

    fn decal_gradient(&self, footprint: Option<Footprint>) -> Option<DVec3> {
        let projector = &self.truth.projector;
        let axes = projector.axes;
        let size = self.part.material.decal_map().grid.size.as_vec2().as_dvec2();
        let scale = size.x / (size * projector.width);
        let mut lookup =
            self.project_onto([axes.x_axis, axes.y_axis], projector.centre, scale, footprint);
        lookup.uv += 0.5;
        let edge_fade = (lookup.uv.min(1.0 - lookup.uv) / DECAL_EDGE_FADE).map(smooth_step);
        let angle_fade = smooth_step(self.mesh_normal().dot(axes.z_axis) / DECAL_FADE_COSINE);
        let weight = edge_fade.element_product() * angle_fade;
        let map = if weight > 0.0 { self.part.decal.as_ref()? } else { return None };
        Some(axes * slopes(map.sample(lookup, Sampling::CLAMPED)).extend(0.0) * weight)
    }

    fn object_gradient(&self, footprint: Option<Footprint>) -> Option<DVec3> {
        let slot = self.part.material.object_normals.as_ref()?;
        let transform = slot.transform * self.truth.surface.tiling().inverse();
        let lookup = Lookup { uv: self.uv, footprint }
            .transformed(transform.matrix2.as_dmat2(), transform.translation.as_dvec2());
        let bumped = self.part.object.as_ref()?.sample(lookup, slot.sampling);
        Some(gradient_of(self.mesh_normal(), bumped.as_dvec3()))
    }
}
