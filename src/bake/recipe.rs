//! Which maps there are, and all that each depends on. Equal recipes bake equal textures, so a
//! recipe is also the key under which a texture is shared and cached.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use glam::Vec3;

use super::{compress, cone, horizon, mips, normals, pyramid};
use crate::mode::Normals;
use crate::scene::{
    ColorMap, Grid, HeightMap, Map, Material, NormalMap, Slot, Surface, Texture, TextureFormat,
    Wrap,
};

/// A map that a material's shaders can read. `docs/formats.md` describes the texels of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MapKind {
    /// The base colour, in sRGB.
    Albedo,
    /// glTF's roughness in green and metal in blue.
    MetalRough,
    /// The normal map in this encoding, made from the height map if there is none.
    Normal(Normals),
    /// The second normal map, or else the first.
    Detail(Normals),
    /// The variance that the normal map's mips average away.
    Variance,
    /// The height, in 16 bits.
    Height,
    /// The signed map of iterative parallax.
    Parallax,
    /// Heights and cones, in four layers.
    Cone,
    /// The pyramid of height maxima.
    Pyramid,
    /// Eight horizon angles, in two layers.
    Horizon,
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

fn shared<T>(slot: &Slot<T>) -> Shared<Map<T>> {
    Shared(slot.image.clone())
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Field {
    pub map: Shared<HeightMap>,
    pub wrap: [Wrap; 2],
}

/// A height field with its scale.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Relief {
    field: Field,
    scale_bits: u32,
}

impl Relief {
    /// The whole range of heights, in texels.
    fn range_texels(&self) -> f32 {
        f32::from_bits(self.scale_bits) * self.field.map.grid.size.width as f32
    }

    fn normals(&self) -> Grid<Vec3> {
        normals::from_height(&self.field.map.grid, self.range_texels(), self.field.wrap)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum NormalSource {
    Map(Shared<NormalMap>),
    Height(Relief),
}

impl NormalSource {
    pub fn vectors(&self) -> Cow<'_, Grid<Vec3>> {
        match self {
            Self::Map(map) => Cow::Borrowed(&map.grid),
            Self::Height(relief) => Cow::Owned(relief.normals()),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Recipe {
    Color {
        map: Shared<ColorMap>,
        srgb: bool,
    },
    /// `as_stored` lets a file's own blocks through, whichever way their green points.
    Normals {
        source: NormalSource,
        encoding: Normals,
        as_stored: bool,
    },
    Variance(NormalSource),
    Height(Shared<HeightMap>),
    Parallax {
        relief: Relief,
        mid_bits: u32,
    },
    Cone(Field),
    Pyramid(Field),
    Horizon(Relief),
}

impl Recipe {
    /// Nothing, if the material has no image to make the map from. Green points up in the result.
    pub fn new(kind: MapKind, material: &Material, surface: &Surface) -> Option<Self> {
        let field = || {
            material
                .height
                .as_ref()
                .map(|slot| Field { map: shared(slot), wrap: slot.sampling.wrap })
        };
        let relief = || {
            Some(Relief {
                field: field()?,
                scale_bits: surface.height_scale_of(material).to_bits(),
            })
        };
        let from_map =
            |slot: &Option<Slot<Vec3>>| slot.as_ref().map(|slot| NormalSource::Map(shared(slot)));
        let base = || from_map(&material.normal).or_else(|| relief().map(NormalSource::Height));
        let encoded = |source: NormalSource, encoding| {
            let as_stored = matches!(&source, NormalSource::Map(map) if !map.blocks_green_down);
            Self::Normals { source, encoding, as_stored }
        };
        Some(match kind {
            MapKind::Albedo => Self::Color { map: shared(material.albedo.as_ref()?), srgb: true },
            MapKind::MetalRough => {
                Self::Color { map: shared(material.metal_rough.as_ref()?), srgb: false }
            }
            MapKind::Normal(encoding) => encoded(base()?, encoding),
            MapKind::Detail(encoding) => {
                encoded(from_map(&material.detail).or_else(base)?, encoding)
            }
            MapKind::Variance => Self::Variance(base()?),
            MapKind::Height => Self::Height(field()?.map),
            MapKind::Parallax => {
                Self::Parallax { relief: relief()?, mid_bits: surface.height_mid.to_bits() }
            }
            MapKind::Cone => Self::Cone(field()?),
            MapKind::Pyramid => Self::Pyramid(field()?),
            MapKind::Horizon => Self::Horizon(relief()?),
        })
    }

    /// Lets blocks whose green points down through as they are, and says whether there are such.
    /// The shader must then flip y.
    pub fn keep_green_down_blocks(&mut self) -> bool {
        let Self::Normals { source: NormalSource::Map(map), encoding, as_stored } = self else {
            return false;
        };
        let flipped = map.blocks_green_down && stored_blocks(map, *encoding).is_some();
        *as_stored |= flipped;
        flipped
    }

    pub fn bake(&self) -> Texture {
        match self {
            Self::Color { map, srgb } => match &map.blocks {
                Some(blocks) if *srgb => {
                    Texture { format: TextureFormat::Bc7Srgb, ..blocks.clone() }
                }
                Some(blocks) => blocks.clone(),
                None => mips::color(&map.grid, *srgb),
            },
            Self::Normals { source: NormalSource::Map(map), encoding, as_stored: true } => {
                let Some(blocks) = stored_blocks(map, *encoding) else {
                    return normals::texture(&map.grid, *encoding);
                };
                let green = if map.blocks_green_down { -1.0 } else { 1.0 };
                complete(blocks, || {
                    normals::texture(&map.grid.map(|n| n.with_y(n.y * green)), *encoding)
                })
            }
            Self::Normals { source, encoding, .. } => {
                normals::texture(&source.vectors(), *encoding)
            }
            Self::Variance(source) => normals::variance(&source.vectors()),
            Self::Height(map) => match &map.blocks {
                Some(blocks) => complete(blocks, || compress::bc4(&mips::heights(&map.grid))),
                None => mips::texture(TextureFormat::R16Unorm, &mips::heights(&map.grid)),
            },
            Self::Parallax { relief, mid_bits } => normals::parallax(
                &relief.field.map.grid,
                &relief.normals(),
                f32::from_bits(*mid_bits),
            ),
            Self::Cone(field) => cone::texture(&field.map.grid, field.wrap),
            Self::Pyramid(field) => pyramid::texture(&field.map.grid, field.wrap),
            Self::Horizon(relief) => {
                horizon::texture(&relief.field.map.grid, relief.range_texels(), relief.field.wrap)
            }
        }
    }
}

/// The file's blocks, if they are in this encoding.
fn stored_blocks(map: &NormalMap, encoding: Normals) -> Option<&Texture> {
    let bc7_for_rgb = |format| format == TextureFormat::Bc7Unorm && encoding == Normals::Rgb8;
    map.blocks
        .as_ref()
        .filter(|blocks| blocks.format == normals::format(encoding) || bc7_for_rgb(blocks.format))
}

/// Keeps the levels that a file has, and bakes those it lacks. BC7 cannot be baked.
fn complete(blocks: &Texture, bake: impl FnOnce() -> Texture) -> Texture {
    let mut texture = blocks.clone();
    if !texture.has_all_levels() && texture.format != TextureFormat::Bc7Unorm {
        texture.levels.extend(bake().levels.into_iter().skip(blocks.levels.len()));
    }
    texture
}
