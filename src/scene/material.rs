//! Materials.

use std::sync::Arc;

use glam::{Affine2, Vec3, Vec4};

use super::{NormalMap, Size, Slot};

/// Why a material has the height scale that it has. A number is the correlation between the
/// slopes of the normal map and those of the height map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum HeightScaleSource {
    /// Nothing states a scale, and there is no normal map to fit one to.
    Default,
    /// The model or the built-in scene states it.
    Model,
    /// A KTX2 map's metadata states it.
    Ktx2,
    Fitted(f32),
    /// The maps are unrelated, so the scale was left as it was.
    NoFit(f32),
    /// A fit was asked for, and the scale was left as it was.
    NoNormalMap,
}

#[derive(Clone, Debug)]
pub struct Material {
    pub name: String,
    /// Linear.
    pub base_color: Vec4,
    pub specular: Vec3,
    /// The Blinn-Phong exponent.
    pub shininess: f32,
    pub metallic: f32,
    pub roughness: f32,
    pub alpha_cutoff: Option<f32>,
    pub double_sided: bool,
    /// Multiplies the normal map's slopes.
    pub normal_scale: f32,
    /// The whole height range as a fraction of the texture's width.
    pub height_scale: f32,
    pub height_scale_source: HeightScaleSource,
    pub albedo: Option<Slot<[u8; 4]>>,
    /// Roughness in green and metal in blue, as in glTF.
    pub metal_rough: Option<Slot<[u8; 4]>>,
    pub normal: Option<Slot<Vec3>>,
    pub detail: Option<Slot<Vec3>>,
    pub height: Option<Slot<u16>>,
    /// The UV transform of the normal and height maps, which the loader has applied to the mesh.
    pub applied_uv_transform: Affine2,
    /// The normal map of the decal, if it is not the built-in one.
    pub decal: Option<Slot<Vec3>>,
    /// World-space normals. Its transform starts from the mesh's UVs before they are tiled.
    pub object_normals: Option<Slot<Vec3>>,
}

impl Default for Material {
    fn default() -> Self {
        Self {
            name: "default".into(),
            base_color: Vec4::new(0.6, 0.6, 0.6, 1.0),
            specular: Vec3::splat(0.15),
            shininess: 32.0,
            metallic: 0.0,
            roughness: 0.5,
            alpha_cutoff: None,
            double_sided: true,
            normal_scale: 1.0,
            height_scale: 0.04,
            height_scale_source: HeightScaleSource::Default,
            albedo: None,
            metal_rough: None,
            normal: None,
            detail: None,
            height: None,
            applied_uv_transform: Affine2::IDENTITY,
            decal: None,
            object_normals: None,
        }
    }
}

impl Material {
    /// The size of the map that normals come from.
    pub fn normal_size(&self) -> Option<Size> {
        self.normal.as_ref().map(Slot::size).or(self.height.as_ref().map(Slot::size))
    }

    pub fn decal_map(&self) -> &Arc<NormalMap> {
        self.decal.as_ref().map_or_else(|| super::crater::crater(), |slot| &slot.image)
    }

    /// The size of the map in whose texels UV errors are measured.
    pub fn relief_size(&self) -> Size {
        let size = self.height.as_ref().map(Slot::size).or(self.normal_size());
        size.or(self.albedo.as_ref().map(Slot::size)).unwrap_or(Size::new(1, 1))
    }

    /// The Blinn-Phong exponent whose highlight is as wide as that of this GGX roughness.
    pub fn shininess_of(roughness: f32) -> f32 {
        (2.0 / roughness.powi(4) - 2.0).clamp(1.0, 4096.0)
    }

    pub fn roughness_of(shininess: f32) -> f32 {
        (2.0 / (shininess + 2.0)).powf(0.25)
    }
}
