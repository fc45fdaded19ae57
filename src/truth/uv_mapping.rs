//! Triplanar mapping and hex-tiling, with the formulas of `triplanar.glsl` and `hex_tiling.glsl`.

use std::f64::consts::TAU;

use glam::{DMat2, DVec2, DVec3, Vec2, Vec3, Vec3Swizzles, Vec4};

use super::Hit;
use super::footprint::{Footprint, Lookup};
use crate::mode::{Mode, Projection, UvWarp};
use crate::scene::{Sampling, Size};

/// Caps the slope of a normal that is nearly in the surface's plane, as the shaders do.
pub const MIN_COSINE: f64 = 1.0 / 128.0;

/// The choices of a mode that decide how textures are mapped onto the mesh. Every projection is
/// compared with the same ground truth: three planes, blended as surface gradients.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct UvMapping {
    pub warp: UvWarp,
    pub is_projected: bool,
    pub hex_tiling: bool,
}

impl UvMapping {
    pub fn of(mode: &Mode) -> Self {
        Self {
            warp: mode.uv_warp,
            is_projected: mode.projection != Projection::Uv,
            hex_tiling: mode.hex_tiling,
        }
    }

    pub fn blends_several_uvs(self) -> bool {
        self.is_projected || self.hex_tiling
    }
}

/// One of the three planes of triplanar mapping.
pub struct Plane {
    pub right: DVec3,
    pub up: DVec3,
    pub weight: f64,
    pub lookup: Lookup,
}

/// One of the three hexagonal tiles that overlap at a point.
struct Tile {
    lookup: Lookup,
    /// The cosine and the sine of its angle.
    rotation: DVec2,
    /// The barycentric weight of its centre, in the triangular grid of tile centres.
    nearness: f32,
}

impl Tile {
    /// `prominence` is the sample's luminance or steepness, so that strong features win the blend.
    fn weight(&self, prominence: f32) -> f32 {
        (0.4 + 0.6 * prominence) * self.nearness.powi(7)
    }
}

/// A tile's UV offset in xy and its rotation in z, each from 0 to 1.
fn hex_random(centre: DVec2) -> DVec3 {
    let cell = centre.as_ivec2().as_uvec2();
    let bits = cell.x.wrapping_mul(0x9e37_79b1)
        ^ cell.y.wrapping_mul(0x85eb_ca77).wrapping_add(0x27d4_eb2f);
    let bits = (bits ^ bits >> 15).wrapping_mul(0x2c1b_3c6d);
    let bits = bits ^ bits >> 13;
    DVec3::from([bits & 1023, bits >> 10 & 1023, bits >> 22].map(f64::from)) / 1024.0
}

impl Hit<'_> {
    /// How a map is sampled. Triplanar mapping and hex-tiling always repeat it.
    pub fn sampling(&self, of_slot: Sampling) -> Sampling {
        if self.truth.mapping.blends_several_uvs() {
            Sampling { wrap: Default::default(), ..of_slot }
        } else {
            of_slot
        }
    }

    pub fn normal_map_size(&self) -> Size {
        self.part.material.normal_size().unwrap_or(self.part.material.relief_size())
    }

    /// Projects the hit onto the plane with these axes. `scale` converts lengths to UVs.
    pub fn project_onto(
        &self,
        [right, up]: [DVec3; 2],
        origin: DVec3,
        scale: DVec2,
        footprint: Option<Footprint>,
    ) -> Lookup {
        let to_uv = |change: DVec3| DVec2::new(change.dot(right), -change.dot(up)) * scale;
        let footprint = footprint.map(|footprint| Footprint {
            uv_derivatives: footprint.position_derivatives.map(|step| to_uv(step).as_vec2()),
            ..footprint
        });
        Lookup { uv: to_uv(self.mesh_position() - origin), footprint }
    }

    pub fn planes(&self, footprint: Option<Footprint>) -> [Plane; 3] {
        let normal = self.mesh_normal();
        let surface = &self.truth.surface;
        let weights = normal.powf(8.0);
        let tiles = surface.plane_tiles(self.normal_map_size()).as_dvec2();
        [0, 1, 2].map(|axis| {
            let outward = DVec3::AXES[axis] * if normal[axis] < 0.0 { -1.0 } else { 1.0 };
            let up = if axis == 1 { DVec3::NEG_Z } else { DVec3::Y };
            let right = up.cross(outward);
            let mut lookup =
                self.project_onto([right, up], self.truth.projection_origin, tiles, footprint);
            lookup.uv += surface.uv_offset.as_dvec2();
            Plane { right, up, weight: weights[axis] / weights.element_sum(), lookup }
        })
    }

    fn tiles(&self, lookup: Lookup) -> [Tile; 3] {
        let size = self.normal_map_size().as_vec2().as_dvec2();
        let to_widths = DMat2::from_diagonal(size / size.x);
        // Skews the UVs so that each unit square is two triangles of tile centres.
        let to_grid =
            DMat2::from_cols(DVec2::new(12f64.sqrt(), 0.0), DVec2::new(-2.0, 4.0)) * to_widths;
        let skewed = to_grid * lookup.uv;
        let cell = skewed.floor();
        let inside = skewed.fract_gl();
        let upper = f64::from(inside.element_sum() >= 1.0);
        let corners = [
            (DVec2::splat(upper), 1.0 - inside.element_sum()),
            (DVec2::new(upper, 1.0 - upper), upper - inside.y),
            (DVec2::new(1.0 - upper, upper), upper - inside.x),
        ];
        corners.map(|(corner, nearness)| {
            let random = hex_random(cell + corner);
            let angle = (random.z - 0.5) * TAU * f64::from(self.truth.surface.hex_turn);
            let rotate_uv = to_widths.inverse() * DMat2::from_angle(angle) * to_widths;
            let shift = random.xy() - rotate_uv * (to_grid.inverse() * (cell + corner));
            Tile {
                lookup: lookup.transformed(rotate_uv, shift),
                rotation: DVec2::from_angle(angle),
                nearness: nearness.abs() as f32,
            }
        })
    }

    /// The tangent-space normal that `sample` gives, blended over three tiles under hex-tiling.
    pub fn tiled_normal(
        &self,
        lookup: Lookup,
        sample: impl Fn(Lookup) -> Option<Vec3>,
    ) -> Option<Vec3> {
        if !self.truth.mapping.hex_tiling {
            return sample(lookup);
        }
        let mut sum = Vec3::ZERO;
        for tile in self.tiles(lookup) {
            let normal = sample(tile.lookup)?;
            let slopes =
                tile.rotation.as_vec2().rotate(normal.xy()) / normal.z.abs().max(MIN_COSINE as f32);
            sum += slopes.extend(1.0) * tile.weight(normal.xy().length());
        }
        Some(sum.normalize())
    }

    pub fn tiled_color(&self, uv: DVec2, sample: impl Fn(Vec2) -> Vec4) -> Vec4 {
        if !self.truth.mapping.hex_tiling {
            return sample(uv.as_vec2());
        }
        let mut sum = Vec4::ZERO;
        let mut total = 0.0;
        for tile in self.tiles(Lookup { uv, footprint: None }) {
            let color = sample(tile.lookup.uv.as_vec2());
            let luminance = color.dot(Vec4::new(0.299, 0.587, 0.114, 0.0));
            let weight = tile.weight(luminance);
            sum += color * weight;
            total += weight;
        }
        sum / total
    }
}
