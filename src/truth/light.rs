//! The colour of a hit, by the formulas of `shading_phong.glsl` and `shading_ggx.glsl`.

use std::sync::LazyLock;

use glam::{DVec3, U8Vec4, Vec3, Vec4};

use super::prism::Ray;
use super::uv_mapping::Plane;
use super::{GroundTruth, Hit};
use crate::mode::{Mode, Shading};
use crate::scene::{LightKind, Settings, Slot, srgb};

/// A shadow ray starts this far above the surface, in texels, to avoid self-intersection.
const SHADOW_BIAS_TEXELS: f64 = 0.05;
/// The limit of that bias, as a fraction of the height range.
const MAX_SHADOW_BIAS: f64 = 0.01;
/// Bounds the length of a shadow ray when the light is at a grazing angle.
const MIN_SHADOW_COSINE: f64 = 0.02;

/// Unit vectors from a point of the surface.
#[derive(Clone, Copy)]
struct Directions {
    normal: Vec3,
    view: Vec3,
    light: Vec3,
}

impl Hit<'_> {
    fn sample_color(&self, slot: &Option<Slot<[u8; 4]>>, value: impl Fn([u8; 4]) -> Vec4) -> Vec4 {
        let Some(slot) = slot else { return Vec4::ONE };
        let sample = |uv| self.sampling(slot.sampling).read(&slot.image.grid, uv, &value);
        if self.truth.mapping.is_projected {
            let weighted =
                |plane: Plane| self.tiled_color(plane.lookup.uv, sample) * plane.weight as f32;
            self.planes(None).map(weighted).iter().sum()
        } else if slot.second_uv {
            let uv = self.triangle.mix(self.weights, |vertex| vertex.second_uv.as_dvec2());
            let transform = self.truth.surface.tiling() * slot.transform;
            sample(transform.transform_point2(uv.as_vec2()))
        } else {
            self.tiled_color(slot.transform.transform_point2(self.uv.as_vec2()).as_dvec2(), sample)
        }
    }

    pub fn albedo(&self) -> Vec4 {
        static LINEAR: LazyLock<[f32; 256]> = LazyLock::new(srgb::table);
        let material = &self.part.material;
        let table = &*LINEAR;
        let linear = |[r, g, b, a]: [u8; 4]| {
            Vec3::from([r, g, b].map(|byte| table[usize::from(byte)])).extend(f32::from(a) / 255.0)
        };
        material.base_color * self.sample_color(&material.albedo, linear)
    }

    fn reflected(
        &self,
        shading: Shading,
        directions: &Directions,
        albedo: Vec3,
        wrap: f32,
    ) -> Vec3 {
        let Directions { normal, view, light } = *directions;
        let material = &self.part.material;
        let halfway = (view + light).normalize_or_zero();
        let n_dot_l = normal.dot(light);
        let diffuse = ((n_dot_l + wrap) / (1.0 + wrap)).clamp(0.0, 1.0);
        let phong = |cosine: f32, exponent: f32| {
            let terminator_fade = (n_dot_l * 8.0).clamp(0.0, 1.0);
            let highlight = cosine.clamp(1e-6, 1.0).powf(exponent) * terminator_fade;
            albedo * diffuse + material.specular * highlight
        };
        match shading {
            Shading::BlinnPhong => phong(normal.dot(halfway), material.shininess),
            Shading::Phong => phong((-light).reflect(normal).dot(view), 0.25 * material.shininess),
            Shading::Ggx => self.ggx(directions, halfway, albedo, diffuse),
        }
    }

    /// The GGX distribution, height-correlated Smith visibility and Schlick's Fresnel term.
    /// `diffuse` is the wrapped Lambert factor.
    fn ggx(&self, directions: &Directions, halfway: Vec3, albedo: Vec3, diffuse: f32) -> Vec3 {
        let Directions { normal, view, light } = *directions;
        let material = &self.part.material;
        let factors =
            self.sample_color(&material.metal_rough, |texel| U8Vec4::from(texel).as_vec4() / 255.0);
        let metallic = material.metallic * factors.z;
        let roughness = material.roughness * factors.y;
        let alpha_squared = (roughness * roughness).max(0.002).powi(2);

        let n_dot_l = normal.dot(light).clamp(0.0, 1.0);
        let n_dot_v = normal.dot(view).clamp(1e-4, 1.0);
        let n_dot_h_squared = normal.dot(halfway).clamp(0.0, 1.0).powi(2);
        let distribution =
            alpha_squared / (1.0 - n_dot_h_squared + n_dot_h_squared * alpha_squared).powi(2);
        let masking =
            |cosine: f32| (cosine * cosine * (1.0 - alpha_squared) + alpha_squared).sqrt();
        let visibility = 0.5 / (n_dot_l * masking(n_dot_v) + n_dot_v * masking(n_dot_l));
        let grazing = (1.0 - view.dot(halfway)).clamp(1e-6, 1.0).powi(5);
        let fresnel = Vec3::splat(0.04).lerp(albedo, metallic).lerp(Vec3::ONE, grazing);
        albedo * ((1.0 - metallic) * 0.96 * (1.0 - grazing) * diffuse)
            + fresnel * (distribution * visibility * n_dot_l)
    }
}

impl GroundTruth {
    /// Whether the height field around a hit occludes a light. The shadow ray goes only as far as
    /// it needs to rise through the height range, so this is self-shadowing only.
    fn is_shadowed(&self, hit: &Hit, to_light: DVec3, light_distance: f64) -> bool {
        let displacement = match hit.displacement {
            Some(displacement) if hit.is_front => displacement,
            _ => return false,
        };
        let normal = hit.mesh_normal();
        let range = displacement.range(&hit.triangle, hit.weights);
        let bias = SHADOW_BIAS_TEXELS / (displacement.scale * displacement.heights.size().x);
        let displacement =
            (hit.height(&displacement) - displacement.mid + bias.min(MAX_SHADOW_BIAS)) * range;
        let far = (range / normal.dot(to_light).max(MIN_SHADOW_COSINE)).min(light_distance);
        let ray = Ray::new(hit.mesh_position() + normal * displacement, to_light);
        self.cast(&ray, far, |occluder| occluder.is_front && occluder.displacement.is_some())
            .is_some()
    }

    /// The linear colour that `ray` sees at its hit.
    pub(super) fn color(&self, ray: &Ray, hit: &Hit, mode: &Mode, settings: &Settings) -> Vec3 {
        let albedo = hit.albedo().truncate();
        let position = ray.origin + ray.direction * hit.distance;
        let normal = hit.shading_normal(mode, settings, None).as_vec3();
        let view = -ray.direction.as_vec3();
        let mut color = albedo * settings.ambient;
        for light in &settings.lights {
            let (to_light, distance, attenuation) = match light.kind {
                LightKind::Directional => (light.vector, f64::INFINITY, 1.0),
                LightKind::Point => {
                    let to_light = light.vector - self.origin - position;
                    (to_light, to_light.length(), self.radius / to_light.length())
                }
            };
            let Some(to_light) = to_light.try_normalize() else { continue };
            let directions = Directions { normal, view, light: to_light.as_vec3() };
            let reflected = hit.reflected(mode.shading, &directions, albedo, settings.wrap);
            if reflected != Vec3::ZERO && !self.is_shadowed(hit, to_light, distance) {
                color += reflected * light.color * attenuation as f32;
            }
        }
        color
    }
}
