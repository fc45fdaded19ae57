//! Materials and the images in them.

use std::hash::{Hash, Hasher};
use std::ops::{Add, Deref, Mul};
use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3, Vec4};

use super::{Channels, Grid, Reading, Size, Texture, Wrap};

/// An image, decoded, with the compressed blocks it came in if a GPU can take those as they are.
#[derive(Clone, Debug)]
pub struct Map<T> {
    /// Where it came from, for messages.
    pub name: String,
    pub grid: Grid<T>,
    pub blocks: Option<Texture>,
    /// The blocks hold green pointing down the image, though `grid` has been turned up.
    pub blocks_green_down: bool,
    /// For a normal map: where its content suggests that the vector is.
    pub packing: Channels,
    /// For a normal map: how `grid` was made from the file's values.
    pub reading: Reading,
}

impl<T> Map<T> {
    pub fn new(name: impl Into<String>, grid: Grid<T>) -> Self {
        let (blocks, blocks_green_down, packing, reading) = Default::default();
        Self { name: name.into(), grid, blocks, blocks_green_down, packing, reading }
    }
}

pub type ColorMap = Map<[u8; 4]>;
/// Tangent-space vectors as the file gave them, so not always of unit length.
pub type NormalMap = Map<Vec3>;
/// 0 is low and 65535 high.
pub type HeightMap = Map<u16>;

#[derive(Clone, Copy)]
pub enum Precision {
    Bits8,
    Bits16,
    Float,
}

/// An image whose numbers mean whatever a user's shader makes of them.
pub struct DataMap {
    pub map: Map<Vec4>,
    pub precision: Precision,
    /// It has one channel.
    pub is_grey: bool,
}

/// An image that is equal only to itself.
#[derive(Debug)]
pub struct Shared<T>(pub Arc<T>);

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Eq for Shared<T> {}

impl<T> Hash for Shared<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.0
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sampling {
    pub wrap: [Wrap; 2],
    pub nearest: bool,
}

impl Sampling {
    pub const CLAMPED: Self = Self { wrap: [Wrap::Clamp; 2], nearest: false };

    /// A read of the grid as it is, with no mips.
    #[inline]
    pub fn read<T: Copy + Send + Sync, V>(
        self,
        grid: &Grid<T>,
        uv: Vec2,
        value: impl Fn(T) -> V,
    ) -> V
    where
        V: Add<Output = V> + Mul<f32, Output = V>,
    {
        if self.nearest {
            let texel =
                (uv * grid.size.as_vec2()).floor().clamp(Vec2::splat(-1e15), Vec2::splat(1e15));
            return value(grid.at(texel.x as i64, texel.y as i64, self.wrap));
        }
        grid.sample(uv, self.wrap, value)
    }
}

/// An image and how a material reads it.
#[derive(Debug)]
pub struct Slot<T> {
    pub image: Arc<Map<T>>,
    pub sampling: Sampling,
    /// From the mesh's coordinates to the image's. The loaders fold the transform of the normal
    /// and height maps into the mesh, so for those it is the identity.
    pub transform: Affine2,
    pub second_uv: bool,
}

impl<T> Clone for Slot<T> {
    fn clone(&self) -> Self {
        Self { image: self.image.clone(), ..*self }
    }
}

impl<T> Slot<T> {
    pub fn new(image: impl Into<Arc<Map<T>>>) -> Self {
        let (sampling, transform) = (Sampling::default(), Affine2::IDENTITY);
        Self { image: image.into(), sampling, transform, second_uv: false }
    }

    pub fn size(&self) -> Size {
        self.image.grid.size
    }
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
    pub albedo: Option<Slot<[u8; 4]>>,
    /// Roughness in green and metal in blue, as in glTF.
    pub metal_rough: Option<Slot<[u8; 4]>>,
    pub normal: Option<Slot<Vec3>>,
    pub detail: Option<Slot<Vec3>>,
    pub height: Option<Slot<u16>>,
    /// What the loader has done to the file's coordinates, to fold the relief's transform into them.
    pub folded: Affine2,
    /// The normal map of the decal, if it is not the built-in one.
    pub decal: Option<Slot<Vec3>>,
    /// World-space normals. Its transform starts from the mesh's coordinates before they are tiled.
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
            albedo: None,
            metal_rough: None,
            normal: None,
            detail: None,
            height: None,
            folded: Affine2::IDENTITY,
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
        self.decal.as_ref().map_or_else(|| super::decal::crater(), |slot| &slot.image)
    }

    /// The size of the map whose texels errors are counted in.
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
