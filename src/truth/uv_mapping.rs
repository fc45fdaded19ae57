//! Where a point of the mesh reads the maps: the formulas of `triplanar.glsl` and `hex_tiling.glsl`.

use std::f64::consts::TAU;

use glam::{DMat2, DVec2, DVec3, Vec2, Vec3, Vec3Swizzles, Vec4};

use super::Hit;
use super::normals::Footprint;
use crate::mode::{Mode, Projection, UvWarp};
use crate::scene::Size;

/// The choices of a mode that say how maps lie on the mesh. Every projection is held against the
/// same one: three planes, added as gradients.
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

/// A coordinate, and what a pixel covers around it if the read is filtered.
#[derive(Clone, Copy)]
pub struct Place {
    pub uv: DVec2,
    pub footprint: Option<Footprint>,
}

impl Place {
    /// Through a linear map, and then shifted.
    pub fn mapped(self, map: DMat2, shift: DVec2) -> Self {
        let footprint = self.footprint.map(|whole| Footprint {
            steps: whole.steps.map(|step| map.as_mat2() * step),
            ..whole
        });
        Self { uv: map * self.uv + shift, footprint }
    }
}

pub struct Plane {
    pub right: DVec3,
    pub up: DVec3,
    pub weight: f64,
    pub place: Place,
}

struct Tile {
    place: Place,
    /// The cosine and the sine of its angle.
    turn: DVec2,
    nearness: f32,
}

impl Tile {
    fn weight(&self, prominence: f32) -> f32 {
        (0.4 + 0.6 * prominence) * self.nearness.powi(7)
    }
}

fn hex_random(centre: DVec2) -> DVec3 {
    let cell = centre.as_ivec2().as_uvec2();
    let bits = cell.x.wrapping_mul(0x9e37_79b1)
        ^ cell.y.wrapping_mul(0x85eb_ca77).wrapping_add(0x27d4_eb2f);
    let bits = (bits ^ bits >> 15).wrapping_mul(0x2c1b_3c6d);
    let bits = bits ^ bits >> 13;
    DVec3::from([bits & 1023, bits >> 10 & 1023, bits >> 22].map(f64::from)) / 1024.0
}

impl Hit<'_> {
    fn map_size(&self) -> Size {
        self.part.material.normal_size().unwrap_or(self.part.material.relief_size())
    }

    /// A place on the plane with these axes. `scale` takes lengths along them to coordinates.
    pub fn place_on(
        &self,
        [right, up]: [DVec3; 2],
        origin: DVec3,
        scale: DVec2,
        footprint: Option<Footprint>,
    ) -> Place {
        let onto = |change: DVec3| DVec2::new(change.dot(right), -change.dot(up)) * scale;
        let footprint = footprint.map(|whole| Footprint {
            steps: whole.moves.map(|moved| onto(moved).as_vec2()),
            ..whole
        });
        Place { uv: onto(self.mesh_position() - origin), footprint }
    }

    pub fn planes(&self, footprint: Option<Footprint>) -> [Plane; 3] {
        let (normal, surface) = (self.mesh_normal(), &self.whole.surface);
        let (weights, tiles) = (normal.powf(8.0), surface.plane_tiles(self.map_size()).as_dvec2());
        [0, 1, 2].map(|axis| {
            let out = DVec3::AXES[axis] * if normal[axis] < 0.0 { -1.0 } else { 1.0 };
            let up = if axis == 1 { DVec3::NEG_Z } else { DVec3::Y };
            let right = up.cross(out);
            let mut place =
                self.place_on([right, up], self.whole.projection_origin, tiles, footprint);
            place.uv += surface.uv_offset.as_dvec2();
            Plane { right, up, weight: weights[axis] / weights.element_sum(), place }
        })
    }

    fn tiles(&self, place: Place) -> [Tile; 3] {
        let size = self.map_size().as_vec2().as_dvec2();
        let to_widths = DMat2::from_diagonal(size / size.x);
        let to_grid =
            DMat2::from_cols(DVec2::new(12f64.sqrt(), 0.0), DVec2::new(-2.0, 4.0)) * to_widths;
        let (cell, inside) = ((to_grid * place.uv).floor(), (to_grid * place.uv).fract_gl());
        let upper = f64::from(inside.element_sum() >= 1.0);
        let corners = [
            (DVec2::splat(upper), 1.0 - inside.element_sum()),
            (DVec2::new(upper, 1.0 - upper), upper - inside.y),
            (DVec2::new(1.0 - upper, upper), upper - inside.x),
        ];
        corners.map(|(corner, nearness)| {
            let random = hex_random(cell + corner);
            let angle = (random.z - 0.5) * TAU * f64::from(self.whole.surface.hex_turn);
            let turned = to_widths.inverse() * DMat2::from_angle(angle) * to_widths;
            let shift = random.xy() - turned * (to_grid.inverse() * (cell + corner));
            Tile {
                place: place.mapped(turned, shift),
                turn: DVec2::from_angle(angle),
                nearness: nearness.abs() as f32,
            }
        })
    }

    /// The tangent-space normal at a place, from that of each tile if there are tiles.
    pub fn tiled_normal(&self, place: Place, read: impl Fn(Place) -> Option<Vec3>) -> Option<Vec3> {
        if !self.whole.mapping.hex_tiling {
            return read(place);
        }
        let mut sum = Vec3::ZERO;
        for tile in self.tiles(place) {
            let normal = read(tile.place)?;
            let slopes = tile.turn.as_vec2().rotate(normal.xy()) / normal.z.abs().max(1.0 / 128.0);
            sum += slopes.extend(1.0) * tile.weight(normal.xy().length());
        }
        Some(sum.normalize())
    }

    pub fn tiled_color(&self, uv: DVec2, read: impl Fn(Vec2) -> Vec4) -> Vec4 {
        if !self.whole.mapping.hex_tiling {
            return read(uv.as_vec2());
        }
        let (mut sum, mut total) = (Vec4::ZERO, 0.0);
        for tile in self.tiles(Place { uv, footprint: None }) {
            let color = read(tile.place.uv.as_vec2());
            let weight = tile.weight(color.dot(Vec4::new(0.299, 0.587, 0.114, 0.0)));
            (sum, total) = (sum + color * weight, total + weight);
        }
        sum / total
    }
}
