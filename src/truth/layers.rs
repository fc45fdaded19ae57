//! The true shading normal at a hit: the sum of its layers' surface gradients.

use glam::{DVec2, DVec3, Vec3};

use super::Hit;
use super::normals::Footprint;
use super::uv_mapping::Place;
use crate::mode::Mode;
use crate::scene::{Sampling, Settings};

const LEAST_COSINE: f64 = 1.0 / 128.0;

/// How fast the height rises to the right and up the image.
fn slopes(normal: Vec3) -> DVec2 {
    -normal.truncate().as_dvec2() / f64::from(normal.z.abs()).max(LEAST_COSINE)
}

fn gradient_of(mesh_normal: DVec3, bumped: DVec3) -> DVec3 {
    -bumped.reject_from_normalized(mesh_normal) / bumped.dot(mesh_normal).abs().max(LEAST_COSINE)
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
        let (normal, facing) = (self.mesh_normal(), if self.is_front { 1.0 } else { -1.0 });
        let mut sum = match self.whole.mapping.is_projected {
            true => self.projected_gradient(mode, settings, footprint),
            false if mode.has_extra_bumps() => {
                gradient_of(normal, self.mapped_normal(mode, settings, footprint))
            }
            false => return self.mapped_normal(mode, settings, footprint) * facing,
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
        let (mut sum, stretch) = (DVec3::ZERO, settings.surface.plane_stretch().as_dvec2());
        for plane in self.planes(footprint) {
            let slopes =
                self.map_normal(mode, settings, plane.place).map_or(DVec2::ZERO, slopes) * stretch;
            sum += (plane.right * slopes.x + plane.up * slopes.y) * plane.weight;
        }
        sum
    }

    fn decal_gradient(&self, footprint: Option<Footprint>) -> Option<DVec3> {
        let (projector, size) =
            (&self.whole.projector, self.part.material.decal_map().grid.size.as_vec2().as_dvec2());
        let (axes, scale) = (projector.axes, size.x / (size * projector.width));
        let mut place =
            self.place_on([axes.x_axis, axes.y_axis], projector.centre, scale, footprint);
        place.uv += 0.5;
        let inside = (place.uv.min(1.0 - place.uv) / 0.05).map(smooth_step);
        let weight =
            inside.element_product() * smooth_step(self.mesh_normal().dot(axes.z_axis) / 0.3);
        let map = self.part.decal.as_ref().filter(|_| weight > 0.0)?;
        Some(axes * slopes(map.read(place, Sampling::CLAMPED)).extend(0.0) * weight)
    }

    fn object_gradient(&self, footprint: Option<Footprint>) -> Option<DVec3> {
        let slot = self.part.material.object_normals.as_ref()?;
        let map = slot.transform * self.whole.surface.tiling().inverse();
        let place = Place { uv: self.uv, footprint }
            .mapped(map.matrix2.as_dmat2(), map.translation.as_dvec2());
        let bumped = self.part.object.as_ref()?.read(place, slot.sampling);
        Some(gradient_of(self.mesh_normal(), bumped.as_dvec3()))
    }
}
