//! [`Surface`]: the parameters that apply to every material of a scene.

use glam::{DVec2, DVec3, Vec2};

use super::{Material, Size};

// The struct, its defaults and `fields`, which `build/tables.rs` writes from
// `tables/parameters.rs`.
include!(concat!(env!("OUT_DIR"), "/surface.rs"));

/// A type that a field can have. Flags and sliders see every field as two numbers, which are equal
/// unless it is a pair.
pub(super) trait Number {
    /// Returns `None` if the value is left to the material.
    fn get(&self) -> Option<DVec2>;
    fn set(&mut self, numbers: DVec2);
}

impl Number for f32 {
    fn get(&self) -> Option<DVec2> {
        Some(DVec2::splat((*self).into()))
    }
    fn set(&mut self, numbers: DVec2) {
        *self = numbers.x as f32;
    }
}

impl Number for Option<f32> {
    fn get(&self) -> Option<DVec2> {
        self.as_ref()?.get()
    }
    fn set(&mut self, numbers: DVec2) {
        *self = Some(numbers.x as f32);
    }
}

impl Number for u32 {
    fn get(&self) -> Option<DVec2> {
        Some(DVec2::splat((*self).into()))
    }
    fn set(&mut self, numbers: DVec2) {
        *self = numbers.x.round() as u32;
    }
}

impl Number for Vec2 {
    fn get(&self) -> Option<DVec2> {
        Some(self.as_dvec2())
    }
    fn set(&mut self, numbers: DVec2) {
        *self = numbers.as_vec2();
    }
}

impl Surface {
    pub(crate) fn height_scale_of(&self, material: &Material) -> f32 {
        self.height_scale.unwrap_or(material.height_scale)
    }

    /// The height that a texel of 1 in the parallax map stands for, in texture widths.
    pub(crate) fn half_range_of(&self, material: &Material) -> f32 {
        self.height_scale_of(material)
            * self.height_mid.max(1.0 - self.height_mid)
            * self.exaggerate
    }

    /// The world position at which triplanar UVs are 0. It is the world's origin, moved towards a
    /// distant scene by a multiple of 256 tiles, which keeps `f32` precise.
    pub(crate) fn projection_origin(&self, scene_centre: DVec3) -> DVec3 {
        let period = 256.0 / f64::from(self.uv_scale.x);
        (scene_centre / period).round() * period
    }

    /// With triplanar mapping, how often a map of this size repeats per world unit, in u and v.
    pub(crate) fn plane_tiles(&self, size: Size) -> Vec2 {
        self.uv_scale * Vec2::new(1.0, size.width as f32 / size.height as f32)
    }

    /// The factor that tiling applies to a triplanar map's slopes. Heights scale with tile width.
    pub(crate) fn plane_stretch(&self) -> Vec2 {
        self.uv_scale / self.uv_scale.x.abs()
    }

    pub(crate) fn tiling(&self) -> glam::Affine2 {
        glam::Affine2::from_scale_angle_translation(self.uv_scale, 0.0, self.uv_offset)
    }
}
