//! The true normal that a material's own maps give at a hit.

use std::sync::{Arc, OnceLock};

use glam::{DMat2, DVec2, DVec3, Vec2, Vec3, Vec3Swizzles};

use super::uv_mapping::Place;
use super::{Hit, warp};
use crate::bake::normals::{coarser_levels, unit};
use crate::bake::{Input, Recipe, blend};
use crate::mode::{Blend, Mode, UvWarp};
use crate::scene::{Grid, Map, NormalMap, Sampling, Settings};

/// A material's normals, uncompressed.
pub struct Normals {
    finest: Arc<NormalMap>,
    coarser: OnceLock<Vec<Grid<Vec3>>>,
}

/// What a pixel covers of a map.
#[derive(Clone, Copy)]
pub struct Footprint {
    /// The coordinate's change to the next pixel in x and in y.
    pub steps: [Vec2; 2],
    /// The same for the position.
    pub moves: [DVec3; 2],
    pub anisotropy: u32,
}

impl Normals {
    /// Returns `None` unless the recipe is for a normal map.
    pub fn new(recipe: &Recipe) -> Option<Self> {
        let finest = match &recipe.input {
            Input::Normals { map, .. } => map.0.clone(),
            // With z at 1, filtering mixes slopes, as it would the heights themselves.
            _ => Arc::new(Map::new("", recipe.normals()?.map(|normal| normal / normal.z))),
        };
        Some(Self { finest, coarser: OnceLock::new() })
    }

    /// Makes the mips. It must come before a filtered read, since that may be on any thread.
    pub fn prepare_to_filter(&self) {
        self.coarser.get_or_init(|| coarser_levels(&self.finest.grid));
    }

    /// With a footprint, through the trilinear filter of the Vulkan specification.
    pub fn read(&self, place: Place, sampling: Sampling) -> Vec3 {
        let (finest, uv) = (&self.finest.grid, place.uv.as_vec2());
        let Some((Footprint { steps, anisotropy, .. }, coarser)) =
            place.footprint.zip(self.coarser.get())
        else {
            return unit(sampling.read(finest, uv, |normal| normal));
        };
        let lengths = Vec2::from(steps.map(|step| (step * finest.size.as_vec2()).length()));
        let ratio = (lengths.max_element() / lengths.min_element()).max(1.0).min(anisotropy as f32);
        let lod = (lengths.max_element() / ratio).log2().max(0.0).min(coarser.len() as f32);
        let (taps, longer) = (ratio.ceil(), steps[lengths.max_position()]);
        let sampling = Sampling { nearest: sampling.nearest && lod == 0.0, ..sampling };
        let mut sum = Vec3::ZERO;
        for tap in 1..=taps as u32 {
            let uv = uv + longer * (tap as f32 / (taps + 1.0) - 0.5);
            for (level, weight) in [(lod.floor(), 1.0 - lod.fract()), (lod.ceil(), lod.fract())] {
                let grid = (level as usize).checked_sub(1).map_or(finest, |level| &coarser[level]);
                sum += unit(sampling.read(grid, uv, |normal| normal)) * weight;
            }
        }
        unit(sum)
    }
}

impl Hit<'_> {
    /// In tangent space. Returns `None` if the material has nothing to make normals from.
    pub fn map_normal(&self, mode: &Mode, settings: &Settings, place: Place) -> Option<Vec3> {
        self.tiled_normal(place, |place| self.read_normal(mode, settings, place))
    }

    /// How a map with this sampling of its own is read.
    pub fn sampling(&self, own: Sampling) -> Sampling {
        if self.whole.mapping.blends_several_uvs() {
            Sampling { wrap: Default::default(), ..own }
        } else {
            own
        }
    }

    fn read_normal(&self, mode: &Mode, settings: &Settings, place: Place) -> Option<Vec3> {
        let (material, surface) = (&self.part.material, &settings.surface);
        let sampling = material.normal.as_ref().map(|slot| slot.sampling);
        let own_scale = if sampling.is_some() { material.normal_scale } else { 1.0 };
        let sampling = sampling.or(material.height.as_ref().map(|slot| slot.sampling));
        let drift = (surface.scroll * settings.time).as_dvec2();
        let base = self.part.normals.as_ref().zip(sampling).map(|(normals, sampling)| {
            let normal =
                normals.read(place.mapped(DMat2::IDENTITY, drift), self.sampling(sampling));
            unit((normal.xy() * own_scale * surface.bump_strength).extend(normal.z))
        });
        let Some(detail) = self.part.detail.as_ref().filter(|_| mode.blend != Blend::None) else {
            return base;
        };
        let tiles = DMat2::IDENTITY * f64::from(surface.detail_scale);
        let detail = detail.read(place.mapped(tiles, -drift), Sampling::default());
        Some(blend::vectors(base.unwrap_or(Vec3::Z), detail, Blend::Slope, surface.blend_weights))
    }

    /// A value's change for a step in u and in v, across the triangle.
    fn partials<T>(&self, value: impl Fn(DVec3) -> T) -> [T; 2] {
        let along = [DVec3::new(-1.0, 1.0, 0.0), DVec3::new(-1.0, 0.0, 1.0)];
        let steps = DMat2::from_cols(self.triangle.uv(along[0]), self.triangle.uv(along[1]));
        let back = if steps.determinant().abs() > 1e-20 { steps.inverse() } else { DMat2::ZERO };
        [back.x_axis, back.y_axis].map(|step| value(along[0] * step.x + along[1] * step.y))
    }

    /// A normal map goes through MikkTSpace's frame. Heights give the displaced surface's own
    /// normal, with the mesh taken as smooth. Returns the front face's normal.
    pub fn mapped_normal(
        &self,
        mode: &Mode,
        settings: &Settings,
        footprint: Option<Footprint>,
    ) -> DVec3 {
        let (triangle, weights, material) = (&self.triangle, self.weights, &self.part.material);
        let (normal, place) = (self.mesh_normal(), Place { uv: self.uv, footprint });
        let Some(map) = self.map_normal(mode, settings, place).map(|map| map.as_dvec3()) else {
            return normal;
        };
        let (handedness, warp) = (f64::from(triangle.0[0].handedness), self.whole.mapping.warp);
        let tangent = triangle.mix(weights, |vertex| vertex.tangent.as_dvec3());
        let relief = self.relief.filter(|_| material.normal.is_none());
        if relief.is_none() && warp == UvWarp::None {
            let long = triangle.normal(weights);
            let sum = tangent * map.x + long.cross(tangent) * (handedness * map.y) + long * map.z;
            return sum.normalize_or(normal);
        }

        // A step in u and in v, in texture widths. Displacement stretches a curved surface.
        let (mesh_uv, metric) = (triangle.uv(weights), triangle.metric(weights));
        let tangent = tangent.reject_from_normalized(normal).normalize_or_zero();
        let (flat, bitangent) = (warp::axes(metric.xy()), normal.cross(tangent) * handedness);
        let widening = warp::widening(warp, mesh_uv, metric.xy());
        let rise = relief.map_or(0.0, |relief| (self.height(&relief) - relief.mid) * relief.scale);
        let turns = self.partials(|step| triangle.normal(step));
        let [along_u, along_v] = [0, 1].map(|axis| {
            tangent * flat.col(axis).x
                + bitangent * flat.col(axis).y
                + turns[axis] * (rise * widening)
        });
        let area = along_u.cross(along_v).dot(normal);
        let [per_u, per_v] = [along_v.cross(normal) / area, normal.cross(along_u) / area];
        let gradient = |partials: DVec2| per_u * partials.x + per_v * partials.y;

        let (steps, size) = (
            warp::jacobian(warp, mesh_uv),
            material.normal_size().unwrap_or(material.relief_size()).as_vec2(),
        );
        let [right, up] =
            [gradient(steps.row(0)), gradient(steps.row(1)) * -f64::from(size.y / size.x)];
        let tilt = right * map.x + up * map.y;
        let tilt = if relief.is_some() {
            // The range of heights itself changes across the surface.
            let widths =
                DVec2::from(self.partials(|step| triangle.metric(step).z)) / metric.z.max(1e-300);
            let widenings = DVec2::AXES.map(|axis| {
                (warp::widening(warp, mesh_uv + axis * 1e-4, metric.xy()) - widening) / 1e-4
            });
            tilt * widening - gradient(widths * widening + DVec2::from(widenings)) * (rise * map.z)
        } else {
            tilt / right.length().max(up.length())
        };
        (tilt + normal * map.z).normalize_or(normal)
    }
}
