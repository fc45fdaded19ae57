//! The values of the per-frame and per-material uniform blocks.

use bytemuck::bytes_of;
use glam::{Affine2, DMat4, DVec3, DVec4, Mat4, Vec2, Vec3, Vec4};

use super::units::SceneUnits;
use super::variant::Variant;
use crate::limits;
use crate::scene::{
    Bounds, Camera, LightKind, Material, Parameter, Projector, Settings, Size, Slot, Surface,
};
use crate::shader::interface::{Block, FRAME, MATERIAL};
use crate::tables::uniforms::UniformType;

/// The value of a uniform block's member. The variants are those of [`UniformType`].
pub enum Value {
    Float(f32),
    Vec2(Vec2),
    Vec3(Vec3),
    Vec4(Vec4),
    Affine([Vec4; 2]),
    Mat4(Mat4),
    Lights([Vec4; limits::LIGHTS]),
}

impl Value {
    fn kind(&self) -> UniformType {
        match self {
            Self::Float(_) => UniformType::Float,
            Self::Vec2(_) => UniformType::Vec2,
            Self::Vec3(_) => UniformType::Vec3,
            Self::Vec4(_) => UniformType::Vec4,
            Self::Affine(_) => UniformType::Affine,
            Self::Mat4(_) => UniformType::Mat4,
            Self::Lights(_) => UniformType::Lights,
        }
    }

    fn bytes(&self) -> &[u8] {
        match self {
            Self::Float(value) => bytes_of(value),
            Self::Vec2(value) => bytes_of(value),
            Self::Vec3(value) => bytes_of(value),
            Self::Vec4(value) => bytes_of(value),
            Self::Affine(value) => bytes_of(value),
            Self::Mat4(value) => bytes_of(value),
            Self::Lights(value) => bytes_of(value),
        }
    }

    pub fn components(&self) -> &[f32] {
        bytemuck::cast_slice(self.bytes())
    }

    pub fn text(&self) -> String {
        match self.components() {
            [scalar] => scalar.to_string(),
            components => {
                let components: Vec<_> = components.iter().map(f32::to_string).collect();
                format!("[{}]", components.join(", "))
            }
        }
    }
}

/// Each member's name and value.
type Values = Vec<(&'static str, Value)>;

// `FrameUniform` and `MaterialUniform`, which `build/tables.rs` writes from `tables/uniforms.rs`.
include!(concat!(env!("OUT_DIR"), "/uniforms.rs"));

/// Writes the values at the offsets of the block's members.
fn pack(block: &Block, values: &Values) -> Vec<u8> {
    let mut bytes = vec![0; block.bytes];
    for member in &block.members {
        if let Some((_, value)) = values.iter().find(|(name, _)| *name == member.name) {
            assert_eq!(value.kind(), member.kind, "the value of {} has another type", member.name);
            bytes[member.offset..][..value.bytes().len()].copy_from_slice(value.bytes());
        }
    }
    bytes
}

pub struct FrameInputs<'a> {
    settings: &'a Settings,
    /// From a position relative to the eye, times `position_scale`, to clip space.
    view_projection: Mat4,
    eye: Vec3,
    /// Makes a pixel about one unit wide, so that derivative tangent frames are far from underflow.
    position_scale: f32,
    focal_pixels: f32,
    pixel_to_ray: Mat4,
    /// `position * world_scale + world_eye` is the world position that projections use.
    world_scale: f32,
    world_eye: Vec3,
    /// Relative to the eye, and scaled as positions are.
    decal: Projector,
    light_vectors: [Vec4; limits::LIGHTS],
    light_colors: [Vec4; limits::LIGHTS],
}

impl<'a> FrameInputs<'a> {
    pub fn bytes(&self) -> Vec<u8> {
        let values = FrameUniform::BY_NAME.iter().map(|&(name, member)| (name, self.value(member)));
        pack(&FRAME, &values.collect())
    }

    fn value(&self, member: FrameUniform) -> Value {
        match member {
            FrameUniform::ViewProjection => Value::Mat4(self.view_projection),
            FrameUniform::Eye => Value::Vec3(self.eye),
            FrameUniform::PositionScale => Value::Float(self.position_scale),
            FrameUniform::LightVectors => Value::Lights(self.light_vectors),
            FrameUniform::LightColors => Value::Lights(self.light_colors),
            FrameUniform::Ambient => Value::Float(self.settings.ambient),
            FrameUniform::Wrap => Value::Float(self.settings.wrap),
            FrameUniform::Time => Value::Float(self.settings.time),
            FrameUniform::FocalPixels => Value::Float(self.focal_pixels),
            FrameUniform::PixelToRay => Value::Mat4(self.pixel_to_ray),
            FrameUniform::WorldEye => Value::Vec3(self.world_eye),
            FrameUniform::WorldScale => Value::Float(self.world_scale),
            FrameUniform::DecalCentre => Value::Vec3(self.decal.centre.as_vec3()),
            FrameUniform::DecalWidth => Value::Float(self.decal.width as f32),
            FrameUniform::DecalRight => Value::Vec3(self.decal.axes.x_axis.as_vec3()),
            FrameUniform::DecalUp => Value::Vec3(self.decal.axes.y_axis.as_vec3()),
        }
    }

    pub fn new(units: &SceneUnits, settings: &'a Settings) -> Self {
        let camera = &settings.camera;
        let bounds = &units.bounds;
        let radius = bounds.radius();
        let Perspective { projection, scale } = Perspective::new(camera, bounds, settings.size);
        let decal = Projector::new(&units.home_camera, &settings.surface);
        let mut uniforms = Self {
            world_scale: scale.recip() as f32,
            world_eye: (camera.eye - settings.surface.projection_origin(bounds.centre)).as_vec3(),
            decal: Projector {
                centre: (decal.centre - camera.eye) * scale,
                width: decal.width * scale,
                ..decal
            },
            view_projection: (projection * DMat4::from_mat3(camera.axes().transpose())).as_mat4(),
            eye: units.point(camera.eye),
            position_scale: (scale / units.per_world_unit) as f32,
            focal_pixels: camera.focal_pixels(settings.size) as f32,
            pixel_to_ray: DMat4::from(camera.pixel_to_ray(settings.size)).as_mat4(),
            light_vectors: Default::default(),
            light_colors: Default::default(),
            settings,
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

struct Perspective {
    /// From view space, multiplied by `scale`, to clip space.
    projection: DMat4,
    /// A power of two that makes a pixel about one unit wide where the camera looks.
    scale: f64,
}

impl Perspective {
    fn new(camera: &Camera, bounds: &Bounds, size: Size) -> Self {
        let radius = bounds.radius();
        let tan_y = camera.tan_half_fov();
        let aspect = f64::from(size.width) / f64::from(size.height);
        let eye_outside = (camera.eye - bounds.centre).abs() - bounds.half_size;
        let bounds_distance = eye_outside.max(DVec3::ZERO).length();
        let focus_distance = camera
            .eye
            .distance(camera.target)
            .clamp(bounds_distance, bounds_distance + radius)
            .max(1e-6 * radius);

        // The near plane leaves a margin, since displacement can reach outside the bounds.
        let corner_cosine = 1.0 / (1.0 + tan_y * tan_y * (1.0 + aspect * aspect)).sqrt();
        let near = (0.5 * (bounds_distance - radius) * corner_cosine).max(1e-3 * focus_distance);
        let pixels_per_world_unit = f64::from(size.height) / (2.0 * tan_y * focus_distance);
        let scale = pixels_per_world_unit.log2().round().exp2();

        // Depth is reversed and has no far plane; y is flipped for Vulkan.
        let projection = DMat4::from_cols(
            DVec4::X / (tan_y * aspect),
            DVec4::NEG_Y / tan_y,
            DVec4::NEG_W,
            DVec4::Z * near * scale,
        );
        Self { projection, scale }
    }
}

/// Height over width.
fn aspect(size: Size) -> f32 {
    size.height as f32 / size.width as f32
}

/// A UV transform as the two rows of a 2x3 matrix, each padded to a `vec4`.
fn rows(transform: Affine2) -> [Vec4; 2] {
    [0, 1].map(|row| transform.matrix2.row(row).extend(transform.translation[row]).extend(0.0))
}

pub struct MaterialInputs<'a> {
    pub material: &'a Material,
    pub surface: &'a Surface,
    pub variant: &'a Variant,
}

impl MaterialInputs<'_> {
    fn value(&self, member: MaterialUniform) -> Value {
        let Self { material, surface, .. } = self;
        match member {
            MaterialUniform::BaseColor => Value::Vec4(material.base_color),
            MaterialUniform::AlbedoTransform => Value::Affine(self.transform(&material.albedo)),
            MaterialUniform::MetalRoughTransform => {
                Value::Affine(self.transform(&material.metal_rough))
            }
            MaterialUniform::Specular => Value::Vec3(material.specular),
            MaterialUniform::Shininess => Value::Float(material.shininess),
            MaterialUniform::NormalScale => {
                Value::Vec2(self.variant.normal_scale(material, surface.bump_strength))
            }
            MaterialUniform::MapSize => Value::Vec2(material.relief_size().as_vec2()),
            MaterialUniform::TPerV => Value::Float(-self.normal_aspect()),
            MaterialUniform::InverseAspect => Value::Float(1.0 / self.normal_aspect()),
            MaterialUniform::HeightAspect => Value::Float(aspect(material.relief_size())),
            MaterialUniform::Metallic => Value::Float(material.metallic),
            MaterialUniform::Roughness => Value::Float(material.roughness),
            MaterialUniform::AlphaCutoff => Value::Float(material.alpha_cutoff.unwrap_or_default()),
            MaterialUniform::HalfRange => Value::Float(surface.half_range_of(material)),
            MaterialUniform::MapWrap => Value::Vec2(self.height_wrap()),
            MaterialUniform::NormalAspect => Value::Float(self.normal_aspect()),
            MaterialUniform::PlaneTiles => Value::Vec2(surface.plane_tiles(self.normal_size())),
            MaterialUniform::PlaneOffset => Value::Vec2(surface.uv_offset),
            MaterialUniform::PlaneStretch => Value::Vec2(surface.plane_stretch()),
            MaterialUniform::DecalAspect => Value::Float(aspect(material.decal_map().grid.size)),
            MaterialUniform::ObjectTransform => Value::Affine(self.object_transform()),
        }
    }

    fn transform(&self, slot: &Option<Slot<[u8; 4]>>) -> [Vec4; 2] {
        // Tiling is baked into the first UV set. For the second set, it is applied here.
        let transform = slot.as_ref().map_or(Affine2::IDENTITY, |slot| {
            if slot.second_uv { self.surface.tiling() * slot.transform } else { slot.transform }
        });
        rows(transform)
    }

    fn object_transform(&self) -> [Vec4; 2] {
        let transform = self.material.object_normals.as_ref().map(|slot| slot.transform);
        rows(transform.unwrap_or_default() * self.surface.tiling().inverse())
    }

    fn height_wrap(&self) -> Vec2 {
        let sampling = self.material.height.as_ref().map(|slot| slot.sampling).unwrap_or_default();
        Vec2::from(sampling.wrap.map(|wrap| f32::from(wrap as u8)))
    }

    fn normal_aspect(&self) -> f32 {
        aspect(self.normal_size())
    }

    fn normal_size(&self) -> Size {
        match self.material.normal_size() {
            Some(size) if self.variant.constants.normals.reads_normal_map() => size,
            _ => self.material.relief_size(),
        }
    }

    pub fn values(&self) -> Values {
        let mut values = Values::new();
        for &(name, member) in MaterialUniform::BY_NAME {
            values.push((name, self.value(member)));
        }
        for parameter in Parameter::all() {
            if let Some(name) = parameter.row.uniform
                && let Some(numbers) = parameter.of_surface(self.surface, self.material)
            {
                let value = if parameter.is_pair() {
                    Value::Vec2(numbers.as_vec2())
                } else {
                    Value::Float(numbers.x as f32)
                };
                values.push((name, value));
            }
        }
        values
    }

    pub fn bytes(&self) -> Vec<u8> {
        pack(&MATERIAL, &self.values())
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
        let module = Module::parse(crate::shader::library::module("vertex.surface.frag")).unwrap();
        let (id, _) = module.names().find(|(_, name)| name == block).unwrap();
        let mut names = BTreeMap::new();
        let mut members = BTreeMap::new();
        for instruction in &module.instructions {
            match instruction.parts() {
                (Op::MemberName, [target, member, name @ ..]) if *target == id => {
                    names.insert(*member, text(name));
                }
                (Op::MemberDecorate, &[target, member, decoration, offset])
                    if target == id && decoration == Decoration::Offset as u32 =>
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
        for (name, block) in [("Frame", &*FRAME), ("Material", &*MATERIAL)] {
            let offsets =
                block.members.iter().map(|member| (member.name.to_owned(), member.offset));
            assert_eq!(members(name), offsets.collect());
        }
    }
}
