//! The uniform blocks of `bindings.glsl`, and the scene units that the shaders work in.

use bytemuck::{Pod, Zeroable};
use glam::{Affine2, DMat4, DVec3, DVec4, Mat4, Vec2, Vec3, Vec4};

use super::variant::Variant;
use crate::limits;
use crate::scene::{Bounds, LightKind, Material, Settings, Size, Slot, Surface};

/// The shaders see the scene centred and scaled to a radius of about 1, so that `f32` serves a
/// model of any size at any place.
#[derive(Clone, Copy)]
pub struct SceneUnits {
    pub bounds: Bounds,
    /// A power of two, which rounds nothing.
    pub per_world_unit: f64,
}

impl SceneUnits {
    pub fn new(bounds: Bounds) -> Self {
        Self { bounds, per_world_unit: (-bounds.radius().log2().round()).exp2() }
    }

    pub fn point(&self, world: DVec3) -> Vec3 {
        ((world - self.bounds.centre) * self.per_world_unit).as_vec3()
    }
}

/// A uniform block, laid out by hand to match std140.
macro_rules! block {
    ($name:ident { $($field:ident: $type:ty,)+ }) => {
        #[derive(Clone, Copy, Pod, Zeroable)]
        #[repr(C)]
        pub struct $name { $($field: $type,)+ }

        impl $name {
            /// Each member's name and offset.
            pub const OFFSETS: &[(&str, usize)] = &[$((stringify!($field), std::mem::offset_of!($name, $field)),)+];
        }
    };
}

block!(FrameUniforms {
    view_projection: Mat4,
    eye: Vec3,
    position_scale: f32,
    light_vectors: [Vec4; limits::LIGHTS],
    light_colors: [Vec4; limits::LIGHTS],
    ambient: f32,
    wrap: f32,
    time: f32,
    padding: f32,
});

impl FrameUniforms {
    pub fn new(units: &SceneUnits, settings: &Settings) -> Self {
        let (camera, bounds, radius) = (&settings.camera, &units.bounds, units.bounds.radius());
        let tan_y = (camera.fov_degrees / 2.0).to_radians().tan();
        let aspect = f64::from(settings.size.width) / f64::from(settings.size.height);
        // Relief can stand a little outside the bounds.
        let outside =
            ((camera.eye - bounds.centre).abs() - bounds.half_size).max(DVec3::ZERO).length();
        let focus =
            camera.eye.distance(camera.target).clamp(outside, outside + radius).max(1e-6 * radius);
        let corner_cosine = 1.0 / (1.0 + tan_y * tan_y * (1.0 + aspect * aspect)).sqrt();
        let near = (0.5 * (outside - radius) * corner_cosine).max(1e-3 * focus);
        // About one unit a pixel, where the camera looks.
        let scale = (f64::from(settings.size.height) / (2.0 * tan_y * focus)).log2().round().exp2();

        // Depth is reversed and has no far plane; y is flipped for Vulkan.
        let projection = DMat4::from_cols(
            DVec4::X / (tan_y * aspect),
            DVec4::NEG_Y / tan_y,
            DVec4::NEG_W,
            DVec4::Z * near * scale,
        );
        let mut uniforms = Self {
            view_projection: (projection * DMat4::from_mat3(camera.axes().transpose())).as_mat4(),
            eye: units.point(camera.eye),
            position_scale: (scale / units.per_world_unit) as f32,
            ambient: settings.ambient,
            wrap: settings.wrap,
            time: settings.time,
            ..Self::zeroed()
        };
        for (index, light) in settings.lights.iter().enumerate().take(limits::LIGHTS) {
            let (vector, strength) = match light.kind {
                LightKind::Directional => (light.vector.normalize_or_zero(), 1.0),
                LightKind::Point => ((light.vector - camera.eye) * scale, radius * scale),
            };
            uniforms.light_vectors[index] = vector.as_vec3().extend(0.0);
            uniforms.light_colors[index] = (light.color * strength as f32).extend(0.0);
        }
        uniforms
    }
}

block!(MaterialUniforms {
    base_color: Vec4,
    albedo_transform: [Vec4; 2],
    metal_rough_transform: [Vec4; 2],
    specular: Vec3,
    shininess: f32,
    normal_scale: Vec2,
    blend_weights: Vec2,
    scroll: Vec2,
    map_size: Vec2,
    t_per_v: f32,
    inverse_aspect: f32,
    height_aspect: f32,
    metallic: f32,
    roughness: f32,
    alpha_cutoff: f32,
    height_scale: f32,
    height_mid: f32,
    half_range: f32,
    max_offset: f32,
    detail_scale: f32,
    wobble: f32,
});

impl MaterialUniforms {
    pub fn new(material: &Material, surface: &Surface, variant: &Variant) -> Self {
        let transform = |slot: &Option<Slot<_>>| {
            // The first set has the tiling in its vertices; the second gets it here.
            let map = slot.as_ref().map_or(Affine2::IDENTITY, |s| {
                if s.second_uv { surface.tiling() * s.transform } else { s.transform }
            });
            [0, 1].map(|row| map.matrix2.row(row).extend(map.translation[row]).extend(0.0))
        };
        let aspect_of = |size: Size| size.height as f32 / size.width as f32;
        let reads_normal_map = variant.constants.normals.reads_normal_map();
        let aspect = aspect_of(
            material.normal_size().filter(|_| reads_normal_map).unwrap_or(material.relief_size()),
        );
        let height_scale = surface.height_scale_of(material);
        Self {
            base_color: material.base_color,
            albedo_transform: transform(&material.albedo),
            metal_rough_transform: transform(&material.metal_rough),
            specular: material.specular,
            shininess: material.shininess,
            normal_scale: variant.normal_scale(material, surface.bump_strength),
            blend_weights: surface.blend_weights,
            scroll: surface.scroll,
            map_size: material.relief_size().as_vec2(),
            t_per_v: -aspect,
            inverse_aspect: 1.0 / aspect,
            height_aspect: aspect_of(material.relief_size()),
            metallic: material.metallic,
            roughness: material.roughness,
            alpha_cutoff: material.alpha_cutoff.unwrap_or_default(),
            height_scale,
            height_mid: surface.height_mid,
            half_range: surface.half_range_of(material),
            max_offset: surface.max_offset,
            detail_scale: surface.detail_scale,
            wobble: surface.uv_wobble,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use spirv::{Decoration, Op};

    use super::*;
    use crate::render::spirv::{Module, text};

    /// The names and offsets of a block's members, read from the compiled module.
    fn members(block: &str) -> BTreeMap<String, usize> {
        let module = Module::parse(crate::render::shaders::module("vertex.surface.frag")).unwrap();
        let (id, _) = module.names().find(|(_, name)| name == block).unwrap();
        let (mut names, mut members) = (BTreeMap::new(), BTreeMap::new());
        for instruction in &module.instructions {
            match instruction.parts() {
                (Op::MemberName, [target, member, name @ ..]) if *target == id => {
                    names.insert(*member, text(name));
                }
                (Op::MemberDecorate, &[target, member, what, offset])
                    if target == id && what == Decoration::Offset as u32 =>
                {
                    members.insert(names[&member].clone(), offset as usize);
                }
                _ => {}
            }
        }
        members
    }

    #[test]
    fn host_and_shader_blocks_agree() {
        for (block, offsets) in
            [("Frame", FrameUniforms::OFFSETS), ("Material", MaterialUniforms::OFFSETS)]
        {
            let named = offsets.iter().filter(|(name, _)| *name != "padding");
            assert_eq!(
                members(block),
                named.map(|&(name, offset)| (name.to_owned(), offset)).collect()
            );
        }
    }
}
