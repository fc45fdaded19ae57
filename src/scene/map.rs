//! Images, and how a material samples them.

use std::hash::{Hash, Hasher};
use std::ops::{Add, Deref, Mul};
use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3, Vec4};

use super::{Channels, Decoding, Grid, Size, Texture, Wrap};

/// A decoded image. It also keeps the file's compressed blocks, if a GPU can use them directly.
#[derive(Clone, Debug)]
pub struct Map<T> {
    /// Where it came from, for messages.
    pub name: String,
    pub grid: Grid<T>,
    pub blocks: Option<Texture>,
    /// The blocks have green pointing down (-Y), whereas `grid` has been flipped to +Y.
    pub blocks_green_down: bool,
    /// For a normal map: the channel layout that its content suggests.
    pub packing: Channels,
    /// For a normal map: how `grid` was made from the file's values.
    pub decoding: Decoding,
    /// The height scale that the file's metadata states.
    pub height_scale: Option<f32>,
}

impl<T> Map<T> {
    pub fn new(name: impl Into<String>, grid: Grid<T>) -> Self {
        Self {
            name: name.into(),
            grid,
            blocks: None,
            blocks_green_down: false,
            packing: Channels::default(),
            decoding: Decoding::default(),
            height_scale: None,
        }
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

/// A texture of a custom shader. relievo does not interpret its values.
pub struct DataMap {
    pub map: Map<Vec4>,
    pub precision: Precision,
    /// It has one channel.
    pub is_grey: bool,
}

/// An `Arc` that is compared and hashed by address, so an image is a cheap cache key.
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

    /// Samples this one grid, with no mips. `value` decodes each texel before filtering.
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

/// An image and how a material samples it.
#[derive(Debug)]
pub struct Slot<T> {
    pub image: Arc<Map<T>>,
    pub sampling: Sampling,
    /// From the mesh's UVs to the image's. The loaders fold the transform of the normal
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
        Self {
            image: image.into(),
            sampling: Sampling::default(),
            transform: Affine2::IDENTITY,
            second_uv: false,
        }
    }

    pub fn size(&self) -> Size {
        self.image.grid.size
    }
}
