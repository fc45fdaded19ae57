//! Bakes a map for an engine: in its row order, with its green direction, and in a format that it
//! can filter.

use std::borrow::Cow;
use std::sync::Arc;

use glam::{Vec2, Vec3};
use half::f16;

use super::options::{Conventions, Difference, Formats};
use crate::bake::{Adjustments, MapKind, Recipe, compress};
use crate::mode::Blend;
use crate::scene::{Grid, Map, Material, Size, Slot, Surface, Texture, Wrap};
use crate::tables::maps::Rounding;

/// A baked texture, and what it was made from.
pub struct Baked {
    pub texture: Texture,
    /// The vectors that a normal map was encoded from.
    pub normals: Option<Grid<Vec3>>,
    /// The height scale, if the map is made from heights.
    pub height_scale: Option<f32>,
}

/// Bakes the maps of one material.
pub struct EngineBaker<'a> {
    material: Material,
    surface: &'a Surface,
    conventions: Conventions,
    formats: Formats,
}

/// Flips the image in a slot vertically, and applies `convert` to each texel.
fn flip_rows<T: Copy + Send + Sync + bytemuck::Zeroable>(
    slot: &mut Option<Slot<T>>,
    convert: impl Fn(T) -> T + Sync,
) {
    let Some(Slot { image, .. }) = slot else { return };
    let last_row = i64::from(image.grid.size.height) - 1;
    let grid = Grid::from_fn(image.grid.size, |x, y| {
        convert(image.grid.at(x, last_row - y, [Wrap::Clamp; 2]))
    });
    *image = Arc::new(Map::new(&image.name, grid));
}

impl<'a> EngineBaker<'a> {
    /// If v runs up, maps are baked from vertically flipped images. The directions in a cone, ring
    /// or horizon map then match the engine's UVs, and no shader needs to flip a sign.
    pub fn new(
        material: &Material,
        surface: &'a Surface,
        conventions: Conventions,
        formats: Formats,
    ) -> Self {
        let mut material =
            Material { decal: Some(Slot::new(material.decal_map().clone())), ..material.clone() };
        if conventions.has(Difference::VUp) {
            flip_rows(&mut material.albedo, |texel| texel);
            flip_rows(&mut material.metal_rough, |texel| texel);
            flip_rows(&mut material.height, |texel| texel);
            flip_rows(&mut material.object_normals, |texel| texel);
            for slot in [&mut material.normal, &mut material.detail, &mut material.decal] {
                flip_rows(slot, |normal| normal.with_y(-normal.y));
            }
        }
        if formats == Formats::Web {
            // Drop any block-compressed source data, so that the maps are stored uncompressed.
            for slot in [&mut material.albedo, &mut material.metal_rough].into_iter().flatten() {
                if slot.image.blocks.is_some() {
                    Arc::make_mut(&mut slot.image).blocks = None;
                }
            }
        }
        Self { material, surface, conventions, formats }
    }

    /// The map as a kit's shaders sample it. Returns `None` if the material has no source for it.
    pub fn plain(&self, kind: MapKind) -> Option<Baked> {
        let unchanged = Adjustments {
            strength: 1.0,
            blend: Blend::None,
            blend_weights: Vec2::ONE,
            detail: None,
            detail_tiles: 1.0,
            green_down: false,
        };
        self.bake(kind, unchanged)
    }

    /// The map with the surface's bump strength and the detail map baked in.
    pub fn adjusted(&self, kind: MapKind, blend: Blend) -> Option<Baked> {
        let adjustments = Adjustments {
            strength: self.surface.bump_strength,
            blend,
            blend_weights: self.surface.blend_weights,
            detail: self.material.detail.as_ref().map(|slot| &slot.image.grid),
            detail_tiles: self.surface.detail_scale,
            green_down: false,
        };
        self.bake(kind, adjustments)
    }

    fn bake(&self, kind: MapKind, adjustments: Adjustments) -> Option<Baked> {
        let recipe = Recipe::new(kind, &self.material, self.surface)?;
        let green_down = self.conventions.is_y_along_v() && kind != MapKind::ObjectNormal;
        let normals = recipe
            .normals()
            .map(|vectors| Adjustments { green_down, ..adjustments }.apply(vectors));
        let mut texture = match &normals {
            Some(vectors) => recipe.bake_normals(vectors),
            None => recipe.bake(),
        };
        if self.formats == Formats::Web {
            to_half_floats(&mut texture, kind);
        }
        let is_normal_map = matches!(kind, MapKind::Normal(_));
        Some(Baked {
            texture,
            normals: if is_normal_map { normals.map(Cow::into_owned) } else { None },
            height_scale: recipe
                .is_from_heights()
                .then(|| self.surface.height_scale_of(&self.material)),
        })
    }
}

/// Converts 16-bit UNORM channels to half floats. Any other format is left as it is.
fn to_half_floats(texture: &mut Texture, kind: MapKind) {
    let half_format = Formats::Web.of(texture.format);
    if half_format == texture.format {
        return;
    }
    texture.format = half_format;
    for level in &mut texture.levels {
        for (index, bytes) in level.as_chunks_mut().0.iter_mut().enumerate() {
            let exact = f32::from(u16::from_ne_bytes(*bytes)) / f32::from(u16::MAX);
            let is_green = index % 2 == 1;
            let rounding = if is_green { kind.row().green_rounding } else { Rounding::Nearest };
            *bytes = half_float_bits(exact, rounding).to_ne_bytes();
        }
    }
}

fn half_float_bits(exact: f32, rounding: Rounding) -> u16 {
    let nearest = f16::from_f32(exact);
    let bits = nearest.to_bits();
    match rounding {
        Rounding::Up if nearest.to_f32() < exact => bits + 1,
        Rounding::Down if nearest.to_f32() > exact => bits - 1,
        _ => bits,
    }
}

/// An uncompressed copy of the texture, with each layer flipped vertically.
pub fn rows_reversed(texture: &Texture) -> Texture {
    let mut texture = if texture.format.is_compressed() {
        compress::decompress(texture)
    } else {
        texture.clone()
    };
    for (data, level) in texture.levels.iter_mut().zip(0..) {
        let layer_bytes = data.len() / texture.layers as usize;
        let row_bytes = layer_bytes / texture.size.level(level).height as usize;
        let rows = data.chunks(layer_bytes).flat_map(|layer| layer.chunks(row_bytes).rev());
        *data = rows.flatten().copied().collect();
    }
    texture
}

/// A warning for a compressed map that only Vulkan and OpenGL would accept.
pub fn size_warning(texture: &Texture) -> Option<String> {
    let Size { width, height } = texture.size;
    let has_whole_blocks = width % 4 == 0 && height % 4 == 0;
    if has_whole_blocks || !texture.format.is_compressed() {
        return None;
    }
    Some(format!(
        "Direct3D 11 and WebGPU reject a block-compressed texture of {}, since its sides are not \
         multiples of 4; --formats web stores it uncompressed",
        texture.size
    ))
}
