//! The displaced surface itself, ray traced on the CPU in `f64`: what every mode is held against.
//!
//! The surface is `p + n (h - mid) H |dp/du|`, with `n` the interpolated unit normal and `h` the
//! bilinear height. Under a projection or hex-tiling the mesh is not displaced. The tracer takes no
//! fixed steps, does not tessellate, and reads only the finest heights.

mod bvh;
mod heights;
mod layers;
mod light;
mod normals;
mod picture;
mod prism;
#[cfg(test)]
mod tests;
mod uv_mapping;
mod warp;

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DVec2, DVec3};

pub use picture::{Shown, SurfacePoint, displayed};

use crate::bake::{self, MapKind, Recipe};
use crate::mode::{self, Tangents};
use crate::scene::{Material, Mesh, Projector, Scene, Settings, Shared, Surface};
use bvh::{Aabb, Bvh};
use heights::Heights;
use normals::Normals;
use prism::{Crossing, Prism, Ray, Relief, Triangle};
pub use uv_mapping::UvMapping;

/// One mesh, with its material's maps.
struct Part {
    mesh: Mesh,
    material: Material,
    heights: Option<Arc<Heights>>,
    normals: Option<Arc<Normals>>,
    detail: Option<Arc<Normals>>,
    decal: Option<Arc<Normals>>,
    object: Option<Arc<Normals>>,
}

/// One triangle of one part.
struct Item {
    part: usize,
    corners: [u32; 3],
    /// As [`Relief::levels`] gives them.
    levels: Option<[f64; 2]>,
}

/// Positions are relative to the scene's origin.
pub struct TrueSurface {
    parts: Vec<Part>,
    items: Vec<Item>,
    bvh: Bvh,
    surface: Surface,
    mapping: UvMapping,
    /// Where projected coordinates are 0.
    projection_origin: DVec3,
    projector: Projector,
    origin: DVec3,
    radius: f64,
}

struct Hit<'a> {
    part: &'a Part,
    triangle: Triangle<'a>,
    relief: Option<Relief<'a>>,
    distance: f64,
    weights: DVec3,
    is_front: bool,
    /// After the warp.
    uv: DVec2,
    whole: &'a TrueSurface,
}

/// The point of the mesh that a camera looks at.
pub struct Aim {
    /// In world space.
    pub position: DVec3,
    /// On the camera's side.
    pub normal: DVec3,
    pub triangle_area: f64,
}

impl Hit<'_> {
    fn mesh_position(&self) -> DVec3 {
        self.triangle.mix(self.weights, |vertex| vertex.position.as_dvec3())
    }

    fn mesh_normal(&self) -> DVec3 {
        self.triangle.normal(self.weights).normalize_or(DVec3::Y)
    }

    fn height(&self, relief: &Relief) -> f64 {
        relief.heights.at(relief.heights.texel(self.uv))
    }
}

fn parts(scene: &Scene, surface: &Surface, mapping: UvMapping) -> Vec<Part> {
    // Materials share their maps.
    let (mut all_heights, mut all_normals) = (HashMap::new(), HashMap::new());
    let part = |mesh: &Mesh| {
        let material = scene.material_of(mesh).clone();
        let heights =
            material.height.as_ref().filter(|_| !mapping.blends_several_uvs()).map(|slot| {
                let (map, wrap) = (Shared(slot.image.clone()), slot.sampling.wrap);
                let known = all_heights.entry((map.clone(), wrap));
                known.or_insert_with(|| Arc::new(Heights::new(map, wrap))).clone()
            });
        let kinds = [MapKind::Normal, MapKind::Detail, MapKind::Decal, |_| MapKind::ObjectNormal];
        let [normals, detail, decal, object] = kinds.map(|kind| {
            let known =
                all_normals.entry(Recipe::new(kind(mode::Normals::Rgb8), &material, surface)?);
            known.or_insert_with_key(|recipe| Normals::new(recipe).map(Arc::new)).clone()
        });
        let mesh = mesh.tiled(surface);
        // `detail` falls back to the normal map and then the heights, so it is `Some` whenever tangents are needed.
        let mesh =
            if detail.is_some() { bake::mesh(&mesh, Tangents::File) } else { mesh.into_owned() };
        Part { mesh, material, heights, normals, detail, decal, object }
    };
    scene.meshes.iter().map(part).collect()
}

impl TrueSurface {
    pub fn new(scene: &Scene, surface: &Surface, mapping: UvMapping) -> Self {
        let projector = Projector::new(&scene.home_camera(), surface);
        let mut whole = Self {
            parts: parts(scene, surface, mapping),
            items: Vec::new(),
            bvh: Bvh::new(Vec::new()),
            surface: *surface,
            mapping,
            projection_origin: surface.projection_origin(scene.bounds.centre) - scene.origin,
            projector: Projector { centre: projector.centre - scene.origin, ..projector },
            origin: scene.origin,
            radius: scene.bounds.radius(),
        };
        let (mut items, mut boxes) = (Vec::new(), Vec::new());
        for (place, part) in whole.parts.iter().enumerate() {
            for &corners in &part.mesh.triangles {
                let triangle = Triangle(part.mesh.corners(corners));
                let levels = whole.relief(part).and_then(|relief| relief.levels(&triangle));
                let moved = |level: f64| {
                    triangle.0.map(|vertex| vertex.position + vertex.normal * level as f32)
                };
                let Aabb { low, high } = levels
                    .unwrap_or_default()
                    .into_iter()
                    .flat_map(moved)
                    .fold(Aabb::EMPTY, Aabb::with);
                let rounding = 1e-6 * low.abs().max(high.abs()).max_element();
                boxes.push(Aabb { low: low - rounding, high: high + rounding });
                items.push(Item { part: place, corners, levels });
            }
        }
        (whole.items, whole.bvh) = (items, Bvh::new(boxes));
        whole
    }

    /// The mesh itself, at a height scale of 0.
    pub fn undisplaced(scene: &Scene, surface: &Surface) -> Self {
        Self::new(scene, &Surface { height_scale: Some(0.0), ..*surface }, UvMapping::default())
    }

    fn relief<'a>(&self, part: &'a Part) -> Option<Relief<'a>> {
        Some(Relief {
            heights: part.heights.as_ref()?,
            scale: self.surface.height_scale_of(&part.material).into(),
            mid: self.surface.height_mid.into(),
            warp: self.mapping.warp,
        })
    }

    /// The first hit before `far` that `counts`, and that is not in a hole of an alpha mask.
    fn cast(&self, ray: &Ray, far: f64, counts: impl Fn(&Hit) -> bool) -> Option<Hit<'_>> {
        let mut nearest = None;
        self.bvh.cast(ray.origin, ray.direction, far, |item, far| {
            let Item { part, corners, levels } = self.items[item];
            let part = &self.parts[part];
            let (triangle, relief) = (Triangle(part.mesh.corners(corners)), self.relief(part));
            let hit = |&Crossing { distance, weights, is_front }: &Crossing| {
                let uv = warp::apply(self.mapping.warp, triangle.uv(weights));
                Hit { part, triangle, relief, distance, weights, is_front, uv, whole: self }
            };
            let accepts = |crossing: &Crossing| {
                let hit = hit(crossing);
                counts(&hit)
                    && part.material.alpha_cutoff.is_none_or(|cutoff| hit.albedo().w >= cutoff)
            };
            let prism = Prism::new(triangle, ray);
            let crossing = match relief.zip(levels) {
                Some((relief, levels)) => prism.hit(&relief, levels, far, &accepts),
                None => prism.flat_hit(far, &accepts),
            };
            let Some(crossing) = crossing else { return far };
            nearest = Some(hit(&crossing));
            crossing.distance
        });
        nearest
    }

    fn seen(&self, ray: &Ray) -> Option<Hit<'_>> {
        self.cast(ray, f64::INFINITY, |hit| hit.is_front || hit.part.material.double_sided)
    }

    /// Where the surface is nearest to the middle of the picture. Returns `None` if it is not in it.
    pub fn aim(&self, settings: &Settings) -> Option<Aim> {
        let (size, to_ray) =
            (settings.size.as_vec2().as_dvec2(), settings.camera.pixel_to_ray(settings.size));
        let mut offsets: Vec<_> = (0..65 * 65)
            .map(|place| DVec2::new((place % 65).into(), (place / 65).into()) / 64.0 - 0.5)
            .collect();
        offsets.sort_by(|a, b| (a * size).length().total_cmp(&(b * size).length()));
        let ray = |offset: DVec2| {
            Ray::new(
                settings.camera.eye - self.origin,
                to_ray.transform_point3(((offset + 0.5) * size).extend(0.0)),
            )
        };
        let hit = offsets.into_iter().find_map(|offset| self.seen(&ray(offset)))?;
        let [first, second] = hit.triangle.edges();
        Some(Aim {
            position: self.origin + hit.mesh_position(),
            normal: hit.mesh_normal() * if hit.is_front { 1.0 } else { -1.0 },
            triangle_area: first.cross(second).length() / 2.0,
        })
    }
}
