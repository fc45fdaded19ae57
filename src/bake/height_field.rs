//! A height map, with the parameters that bakers need.

use glam::Vec3;

use super::{compress, mips, normals};
use crate::scene::{Grid, HeightMap, Material, Shared, Surface, Texture, TextureFormat, Wrap};

/// The inputs of a map that is baked from heights. A change to any of them bakes it again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum HeightInputs {
    Heights,
    Scale,
    ScaleAndMid,
}

/// A parameter that the baker does not use is zero, so it does not affect equality or the hash.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct HeightField {
    pub map: Shared<HeightMap>,
    pub wrap: [Wrap; 2],
    scale_bits: u32,
    mid_bits: u32,
}

impl HeightField {
    /// Returns `None` if the material has no height map.
    pub fn new(material: &Material, surface: &Surface, uses: HeightInputs) -> Option<Self> {
        let slot = material.height.as_ref()?;
        let scale =
            if uses == HeightInputs::Heights { 0.0 } else { surface.height_scale_of(material) };
        let mid = if uses == HeightInputs::ScaleAndMid { surface.height_mid } else { 0.0 };
        Some(Self {
            map: Shared(slot.image.clone()),
            wrap: slot.sampling.wrap,
            scale_bits: scale.to_bits(),
            mid_bits: mid.to_bits(),
        })
    }

    /// The whole range of heights, in texels.
    pub fn range_texels(&self) -> f32 {
        f32::from_bits(self.scale_bits) * self.map.grid.size.width as f32
    }

    pub fn mid(&self) -> f32 {
        f32::from_bits(self.mid_bits)
    }

    pub fn normals(&self) -> Grid<Vec3> {
        normals::from_height(&self.map.grid, self.range_texels(), self.wrap)
    }

    /// The height map itself. If the file was block-compressed, its blocks are kept.
    pub fn texture(&self) -> Texture {
        let levels = || mips::heights(&self.map.grid);
        match &self.map.blocks {
            Some(blocks) => mips::complete(blocks, || compress::bc4(&levels())),
            None => mips::texture(TextureFormat::R16Unorm, &levels()),
        }
    }
}
