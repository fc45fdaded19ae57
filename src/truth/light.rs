//! The colour of a hit, by the formulas of `shading_phong.glsl` and `shading_ggx.glsl`.

use std::sync::LazyLock;

use glam::{DVec3, U8Vec4, Vec3, Vec4};

use super::prism::Ray;
use super::uv_mapping::Plane;
use super::{Hit, TrueSurface};
use crate::mode::{Mode, Shading};
use crate::scene::{LightKind, Settings, Slot, srgb};

/// Unit vectors from a point of the surface.
#[derive(Clone, Copy)]
struct Directions {
    normal: Vec3,
    view: Vec3,
    light: Vec3,
}

impl Hit<'_> {
    fn read(&self, slot: &Option<Slot<[u8; 4]>>, value: impl Fn([u8; 4]) -> Vec4) -> Vec4 {
        let Some(slot) = slot else { return Vec4::ONE };
        let read = |uv| self.sampling(slot.sampling).read(&slot.image.grid, uv, &value);
        if self.whole.mapping.is_projected {
            let weighted =
                |plane: Plane| self.tiled_color(plane.place.uv, read) * plane.weight as f32;
            self.planes(None).map(weighted).iter().sum()
        } else if slot.second_uv {
            let uv = self.triangle.mix(self.weights, |vertex| vertex.second_uv.as_dvec2());
            read((self.whole.surface.tiling() * slot.transform).transform_point2(uv.as_vec2()))
        } else {
            self.tiled_color(slot.transform.transform_point2(self.uv.as_vec2()).as_dvec2(), read)
        }
    }

    pub fn albedo(&self) -> Vec4 {
        static LINEAR: LazyLock<[f32; 256]> = LazyLock::new(srgb::table);
        let (material, table) = (&self.part.material, &*LINEAR);
        let linear = |[r, g, b, a]: [u8; 4]| {
            Vec3::from([r, g, b].map(|byte| table[usize::from(byte)])).extend(f32::from(a) / 255.0)
        };
        material.base_color * self.read(&material.albedo, linear)
    }

    fn reflected(
        &self,
        shading: Shading,
        directions: &Directions,
        albedo: Vec3,
        wrap: f32,
    ) -> Vec3 {
        let (Directions { normal, view, light }, material) = (*directions, &self.part.material);
        let (halfway, lit) = ((view + light).normalize_or_zero(), normal.dot(light));
        let wrapped = ((lit + wrap) / (1.0 + wrap)).clamp(0.0, 1.0);
        let phong = |cosine: f32, exponent: f32| {
            let highlight = cosine.clamp(1e-6, 1.0).powf(exponent) * (lit * 8.0).clamp(0.0, 1.0);
            albedo * wrapped + material.specular * highlight
        };
        match shading {
            Shading::BlinnPhong => phong(normal.dot(halfway), material.shininess),
            Shading::Phong => phong((-light).reflect(normal).dot(view), 0.25 * material.shininess),
            Shading::Ggx => {
                let factors =
                    self.read(&material.metal_rough, |texel| U8Vec4::from(texel).as_vec4() / 255.0);
                let (metallic, roughness) =
                    (material.metallic * factors.z, material.roughness * factors.y);
                let alpha_squared = (roughness * roughness).max(0.002).powi(2);
                let (lit, seen) = (lit.clamp(0.0, 1.0), normal.dot(view).clamp(1e-4, 1.0));
                let aligned = normal.dot(halfway).clamp(0.0, 1.0).powi(2);
                let distribution =
                    alpha_squared / (1.0 - aligned + aligned * alpha_squared).powi(2);
                let masking =
                    |cosine: f32| (cosine * cosine * (1.0 - alpha_squared) + alpha_squared).sqrt();
                let visibility = 0.5 / (lit * masking(seen) + seen * masking(lit));
                let grazing = (1.0 - view.dot(halfway)).clamp(1e-6, 1.0).powi(5);
                let fresnel = Vec3::splat(0.04).lerp(albedo, metallic).lerp(Vec3::ONE, grazing);
                albedo * ((1.0 - metallic) * 0.96 * (1.0 - grazing) * wrapped)
                    + fresnel * (distribution * visibility * lit)
            }
        }
    }
}

impl TrueSurface {
    /// Whether the relief around a hit hides a light from it. The ray goes as far as it would need to
    /// rise through the height range, so only relief that is near casts a shadow.
    fn is_shadowed(&self, hit: &Hit, to_light: DVec3, light_distance: f64) -> bool {
        let Some(relief) = hit.relief.filter(|_| hit.is_front) else { return false };
        let (normal, range) = (hit.mesh_normal(), relief.range(&hit.triangle, hit.weights));
        let clearance = 0.05 / (relief.scale * relief.heights.size().x);
        let rise = (hit.height(&relief) - relief.mid + clearance.min(0.01)) * range;
        let reach = (range / normal.dot(to_light).max(0.02)).min(light_distance);
        let ray = Ray::new(hit.mesh_position() + normal * rise, to_light);
        self.cast(&ray, reach, |blocker| blocker.is_front && blocker.relief.is_some()).is_some()
    }

    /// Linear light along a ray that has made this hit.
    pub(super) fn color(&self, ray: &Ray, hit: &Hit, mode: &Mode, settings: &Settings) -> Vec3 {
        let (albedo, position) =
            (hit.albedo().truncate(), ray.origin + ray.direction * hit.distance);
        let (normal, view) =
            (hit.shading_normal(mode, settings, None).as_vec3(), -ray.direction.as_vec3());
        let mut color = albedo * settings.ambient;
        for light in &settings.lights {
            let (towards, distance, strength) = match light.kind {
                LightKind::Directional => (light.vector, f64::INFINITY, 1.0),
                LightKind::Point => {
                    let towards = light.vector - self.origin - position;
                    (towards, towards.length(), self.radius / towards.length())
                }
            };
            let Some(towards) = towards.try_normalize() else { continue };
            let directions = Directions { normal, view, light: towards.as_vec3() };
            let reflected = hit.reflected(mode.shading, &directions, albedo, settings.wrap);
            if reflected != Vec3::ZERO && !self.is_shadowed(hit, towards, distance) {
                color += reflected * light.color * strength as f32;
            }
        }
        color
    }
}
