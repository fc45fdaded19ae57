//! The ground truth that every mode is compared with: the displaced surface, ray traced on the CPU
//! in `f64`.
//!
//! The surface is `p + n (h - mid) H |dp/du|`, with `n` the interpolated unit normal and `h` the
//! bilinear height. With triplanar mapping or hex-tiling the mesh is not displaced. The tracer
//! takes no fixed steps, does not tessellate, and samples only mip level 0 of the height map.
//!
//! A ray finds candidate triangles in the [`bvh`], follows its path through each one's [`prism`],
//! and is intersected with the [`heights`] there. [`layers`] and [`light`] then shade the hit.

mod bvh;
mod displacement;
mod footprint;
mod heights;
mod layers;
mod light;
mod normal_texture;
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

pub use picture::{PixelSample, SurfacePoint, displayed};

use crate::bake::{self, MapKind, Recipe};
use crate::mode::{Normals, Tangents};
use crate::scene::{HeightMap, Material, Mesh, Projector, Scene, Settings, Shared, Surface, Wrap};
use bvh::{Aabb, Bvh};
use displacement::{Displacement, Triangle};
use heights::Heights;
use normal_texture::NormalTexture;
use prism::{Crossing, Prism, Ray};
pub use uv_mapping::UvMapping;

/// [`GroundTruth::aim`] tries a grid of rays with this many on a side.
const AIM_GRID_SIDE: i32 = 65;

/// One mesh, with its material's maps.
struct Part {
    mesh: Mesh,
    material: Material,
    heights: Option<Arc<Heights>>,
    normals: Option<Arc<NormalTexture>>,
    detail: Option<Arc<NormalTexture>>,
    decal: Option<Arc<NormalTexture>>,
    object: Option<Arc<NormalTexture>>,
}

/// One triangle of one part.
struct Primitive {
    part: usize,
    corners: [u32; 3],
    /// The extent of its prism, from [`Displacement::levels`].
    levels: Option<[f64; 2]>,
}

/// A scene, prepared for ray tracing. Positions are relative to the scene's origin.
pub struct GroundTruth {
    parts: Vec<Part>,
    primitives: Vec<Primitive>,
    bvh: Bvh,
    surface: Surface,
    mapping: UvMapping,
    /// Where triplanar UVs are 0.
    projection_origin: DVec3,
    projector: Projector,
    origin: DVec3,
    radius: f64,
}

struct Hit<'a> {
    part: &'a Part,
    triangle: Triangle<'a>,
    displacement: Option<Displacement<'a>>,
    distance: f64,
    /// Barycentric.
    weights: DVec3,
    is_front: bool,
    /// After the UV warp.
    uv: DVec2,
    truth: &'a GroundTruth,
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

    /// 1 on a front face and -1 on a back face.
    fn facing(&self) -> f64 {
        if self.is_front { 1.0 } else { -1.0 }
    }

    fn height(&self, displacement: &Displacement) -> f64 {
        displacement.heights.at(displacement.heights.texel(self.uv))
    }
}

impl Part {
    fn normal_textures(&self) -> impl Iterator<Item = &Arc<NormalTexture>> {
        [&self.normals, &self.detail, &self.decal, &self.object].into_iter().flatten()
    }
}

/// Prepares each map once, since materials may share their images.
#[derive(Default)]
struct MapCache {
    heights: HashMap<(Shared<HeightMap>, [Wrap; 2]), Arc<Heights>>,
    normals: HashMap<Recipe, Option<Arc<NormalTexture>>>,
}

impl MapCache {
    fn heights(&mut self, material: &Material) -> Option<Arc<Heights>> {
        let slot = material.height.as_ref()?;
        let map = Shared(slot.image.clone());
        let wrap = slot.sampling.wrap;
        let entry = self.heights.entry((map.clone(), wrap));
        Some(entry.or_insert_with(|| Arc::new(Heights::new(map, wrap))).clone())
    }

    fn normals(
        &mut self,
        kind: MapKind,
        material: &Material,
        surface: &Surface,
    ) -> Option<Arc<NormalTexture>> {
        let entry = self.normals.entry(Recipe::new(kind, material, surface)?);
        entry.or_insert_with_key(|recipe| NormalTexture::new(recipe).map(Arc::new)).clone()
    }
}

fn parts(scene: &Scene, surface: &Surface, mapping: UvMapping) -> Vec<Part> {
    let mut cache = MapCache::default();
    let part = |mesh: &Mesh| {
        let material = scene.material_of(mesh).clone();
        let heights = if mapping.blends_several_uvs() { None } else { cache.heights(&material) };
        let normals = cache.normals(MapKind::Normal(Normals::Rgb8), &material, surface);
        let detail = cache.normals(MapKind::Detail(Normals::Rgb8), &material, surface);
        let decal = cache.normals(MapKind::Decal(Normals::Rgb8), &material, surface);
        let object = cache.normals(MapKind::ObjectNormal, &material, surface);
        // `detail` falls back to the normal map and then to the height map, so it is `Some`
        // whenever tangents are needed.
        let needs_tangents = detail.is_some();
        let mesh = mesh.tiled(surface);
        let mesh =
            if needs_tangents { bake::mesh(&mesh, Tangents::File) } else { mesh.into_owned() };
        Part { mesh, material, heights, normals, detail, decal, object }
    };
    scene.meshes.iter().map(part).collect()
}

/// The box around a triangle's prism, padded for the rounding of `f32`.
fn prism_bounds(triangle: &Triangle, levels: [f64; 2]) -> Aabb {
    let mut bounds = Aabb::EMPTY;
    for level in levels {
        for vertex in triangle.0 {
            bounds = bounds.with(vertex.position + vertex.normal * level as f32);
        }
    }
    let padding = 1e-6 * bounds.low.abs().max(bounds.high.abs()).max_element();
    Aabb { low: bounds.low - padding, high: bounds.high + padding }
}

impl GroundTruth {
    pub fn new(scene: &Scene, surface: &Surface, mapping: UvMapping) -> Self {
        let projector = Projector::new(&scene.home_camera(), surface);
        let mut truth = Self {
            parts: parts(scene, surface, mapping),
            primitives: Vec::new(),
            bvh: Bvh::new(Vec::new()),
            surface: *surface,
            mapping,
            projection_origin: surface.projection_origin(scene.bounds.centre) - scene.origin,
            projector: Projector { centre: projector.centre - scene.origin, ..projector },
            origin: scene.origin,
            radius: scene.bounds.radius(),
        };
        truth.build_bvh();
        truth
    }

    fn build_bvh(&mut self) {
        let mut boxes = Vec::new();
        for (part_index, part) in self.parts.iter().enumerate() {
            for &corners in &part.mesh.triangles {
                let triangle = Triangle(part.mesh.corners(corners));
                let levels =
                    self.displacement(part).and_then(|displacement| displacement.levels(&triangle));
                boxes.push(prism_bounds(&triangle, levels.unwrap_or_default()));
                self.primitives.push(Primitive { part: part_index, corners, levels });
            }
        }
        self.bvh = Bvh::new(boxes);
    }

    /// The mesh itself, at a height scale of 0.
    pub fn undisplaced(scene: &Scene, surface: &Surface) -> Self {
        Self::new(scene, &Surface { height_scale: Some(0.0), ..*surface }, UvMapping::default())
    }

    fn displacement<'a>(&self, part: &'a Part) -> Option<Displacement<'a>> {
        Some(Displacement {
            heights: part.heights.as_ref()?,
            scale: self.surface.height_scale_of(&part.material).into(),
            mid: self.surface.height_mid.into(),
            warp: self.mapping.warp,
        })
    }

    /// The first hit before `far` that passes `filter`, and that is not in a hole of an alpha mask.
    fn cast(&self, ray: &Ray, far: f64, filter: impl Fn(&Hit) -> bool) -> Option<Hit<'_>> {
        let mut nearest = None;
        self.bvh.cast(ray.origin, ray.direction, far, |index, far| {
            let Primitive { part, corners, levels } = self.primitives[index];
            let part = &self.parts[part];
            let triangle = Triangle(part.mesh.corners(corners));
            let displacement = self.displacement(part);
            let hit = |&Crossing { distance, weights, is_front }: &Crossing| {
                let uv = warp::apply(self.mapping.warp, triangle.uv(weights));
                Hit { part, triangle, displacement, distance, weights, is_front, uv, truth: self }
            };
            let accepts = |crossing: &Crossing| {
                let hit = hit(crossing);
                filter(&hit)
                    && part.material.alpha_cutoff.is_none_or(|cutoff| hit.albedo().w >= cutoff)
            };
            let prism = Prism::new(triangle, ray);
            let crossing = match displacement.zip(levels) {
                Some((displacement, levels)) => prism.hit(&displacement, levels, far, &accepts),
                None => prism.flat_hit(far, &accepts),
            };
            let Some(crossing) = crossing else { return far };
            nearest = Some(hit(&crossing));
            crossing.distance
        });
        nearest
    }

    fn first_visible_hit(&self, ray: &Ray) -> Option<Hit<'_>> {
        self.cast(ray, f64::INFINITY, |hit| hit.is_front || hit.part.material.double_sided)
    }

    /// The visible point that is nearest to the centre of the image. Returns `None` if the surface
    /// is not in view.
    pub fn aim(&self, settings: &Settings) -> Option<Aim> {
        let size = settings.size.as_vec2().as_dvec2();
        let eye = settings.camera.eye - self.origin;
        let pixel_to_ray = settings.camera.pixel_to_ray(settings.size);

        // From the image's centre, as fractions of its size, the nearest first.
        let mut offsets = Vec::new();
        for row in 0..AIM_GRID_SIDE {
            for column in 0..AIM_GRID_SIDE {
                offsets.push(
                    DVec2::new(column.into(), row.into()) / f64::from(AIM_GRID_SIDE - 1) - 0.5,
                );
            }
        }
        offsets.sort_by(|a, b| (a * size).length().total_cmp(&(b * size).length()));

        let hit = offsets.into_iter().find_map(|offset| {
            let pixel = (offset + 0.5) * size;
            self.first_visible_hit(&Ray::new(eye, pixel_to_ray.transform_point3(pixel.extend(0.0))))
        })?;
        let [first, second] = hit.triangle.edges();
        Some(Aim {
            position: self.origin + hit.mesh_position(),
            normal: hit.mesh_normal() * hit.facing(),
            triangle_area: first.cross(second).length() / 2.0,
        })
    }
}
