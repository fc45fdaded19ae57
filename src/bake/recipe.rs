//! A recipe is a kind of map with all its inputs. Equal recipes bake equal textures, so a recipe
//! is also the key under which a texture is shared and cached.

use std::borrow::Cow;
use std::sync::Arc;

use glam::Vec3;

use super::height_field::{HeightField, HeightInputs};
use super::maps::{Baker, Layer, MapKind};
use super::{mips, normals};
use crate::mode::Normals;
use crate::scene::{
    ColorMap, Grid, Map, Material, NormalMap, Shared, Slot, Surface, Texture, TextureFormat,
};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Input {
    Color(Shared<ColorMap>),
    Normals {
        map: Shared<NormalMap>,
        /// The file's compressed blocks may be used unchanged, even if their green points down.
        as_stored: bool,
    },
    Heights(HeightField),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Recipe {
    pub kind: MapKind,
    pub input: Input,
}

impl Recipe {
    /// Returns `None` if the material has no image to make the map from. A baked normal map has
    /// green pointing up (+Y).
    pub fn new(kind: MapKind, material: &Material, surface: &Surface) -> Option<Self> {
        let heights = |uses| HeightField::new(material, surface, uses).map(Input::Heights);
        let from_image = |map: &Arc<NormalMap>| Input::Normals {
            as_stored: !map.blocks_green_down,
            map: Shared(map.clone()),
        };
        let from_map =
            |slot: &Option<Slot<Vec3>>| slot.as_ref().map(|slot| from_image(&slot.image));
        let base = || from_map(&material.normal).or_else(|| heights(HeightInputs::Scale));
        let input = match kind.baking().baker {
            Baker::Color { slot, .. } => {
                Input::Color(Shared(slot(material).as_ref()?.image.clone()))
            }
            Baker::Normals(Layer::Detail) => from_map(&material.detail).or_else(base)?,
            Baker::Normals(Layer::Decal) => from_image(material.decal_map()),
            Baker::Normals(Layer::Object) => from_map(&material.object_normals)?,
            Baker::Normals(Layer::Base) | Baker::FromNormals(_) => base()?,
            Baker::FromHeights(uses, _) => heights(uses)?,
        };
        // A detail map is baked like a base map, so the two share a texture if they share an image.
        let kind =
            if let MapKind::Detail(encoding) = kind { MapKind::Normal(encoding) } else { kind };
        Some(Self { kind, input })
    }

    /// Keeps a file's green-down (-Y) blocks unchanged, to avoid compressing them again. Returns
    /// whether there are such blocks, in which case the shader must flip y.
    pub fn keep_green_down_blocks(&mut self) -> bool {
        let (MapKind::Normal(encoding), Input::Normals { map, as_stored }) =
            (self.kind, &mut self.input)
        else {
            return false;
        };
        let flipped = map.blocks_green_down && stored_blocks(map, encoding).is_some();
        *as_stored |= flipped;
        flipped
    }

    pub fn is_from_heights(&self) -> bool {
        matches!(self.input, Input::Heights(_))
    }

    /// The normals that it is baked from. Returns `None` unless it is baked from normals.
    pub fn normals(&self) -> Option<Cow<'_, Grid<Vec3>>> {
        match (self.kind.baking().baker, &self.input) {
            (_, Input::Normals { map, .. }) => Some(Cow::Borrowed(&map.grid)),
            (Baker::Normals(_) | Baker::FromNormals(_), Input::Heights(field)) => {
                Some(Cow::Owned(field.normals()))
            }
            _ => None,
        }
    }

    /// Bakes from `vectors` in place of [`Self::normals`], which must not be `None`.
    pub fn bake_normals(&self, vectors: &Grid<Vec3>) -> Texture {
        match self.kind.baking().baker {
            Baker::FromNormals(bake) => bake(vectors),
            _ => normals::texture(vectors, self.kind.encoding()),
        }
    }

    pub fn bake(&self) -> Texture {
        match (self.kind.baking().baker, &self.input) {
            (Baker::FromHeights(_, bake), Input::Heights(field)) => bake(field),
            (_, Input::Heights(field)) => self.bake_normals(&field.normals()),
            (Baker::Normals(_), Input::Normals { map, as_stored: true })
                if let Some(blocks) = stored_blocks(map, self.kind.encoding()) =>
            {
                let green = if map.blocks_green_down { -1.0 } else { 1.0 };
                mips::complete(blocks, || {
                    self.bake_normals(&map.grid.map(|n| n.with_y(n.y * green)))
                })
            }
            (_, Input::Normals { map, .. }) => self.bake_normals(&map.grid),
            (baker, Input::Color(map)) => {
                color(map, matches!(baker, Baker::Color { is_srgb: true, .. }))
            }
        }
    }
}

fn color(map: &Map<[u8; 4]>, is_srgb: bool) -> Texture {
    match &map.blocks {
        Some(blocks) if is_srgb => Texture { format: TextureFormat::Bc7Srgb, ..blocks.clone() },
        Some(blocks) => blocks.clone(),
        None => mips::color(&map.grid, is_srgb),
    }
}

/// The file's blocks, if they are in this encoding.
fn stored_blocks(map: &NormalMap, encoding: Normals) -> Option<&Texture> {
    let bc7_for_rgb = |format| format == TextureFormat::Bc7Unorm && encoding == Normals::Rgb8;
    map.blocks
        .as_ref()
        .filter(|blocks| blocks.format == normals::format(encoding) || bc7_for_rgb(blocks.format))
}
