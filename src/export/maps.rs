//! A map as an engine is to upload it: in its order of rows, with its green, and in a format that it filters.

use std::borrow::Cow;
use std::sync::Arc;

use glam::{Vec2, Vec3};
use half::f16;

use super::options::{Conventions, Difference, Formats};
use crate::bake::{Adjustments, MapKind, Recipe, compress};
use crate::mode::Blend;
use crate::scene::{Grid, Map, Material, Size, Slot, Surface, Texture, Wrap};

pub struct Baked {
    pub texture: Texture,
    /// What a normal map was encoded from.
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

fn upside_down<T: Copy + Send + Sync + bytemuck::Zeroable>(
    slot: &mut Option<Slot<T>>,
    change: impl Fn(T) -> T + Sync,
) {
    let Some(Slot { image, .. }) = slot else { return };
    let last = i64::from(image.grid.size.height) - 1;
    let grid =
        Grid::from_fn(image.grid.size, |x, y| change(image.grid.at(x, last - y, [Wrap::Clamp; 2])));
    *image = Arc::new(Map::new(&image.name, grid));
}

impl<'a> EngineBaker<'a> {
    /// Where v runs up, maps are baked from images that are upside down. So the directions in a cone,
    /// ring or horizon map are those of the engine's own coordinates, and no shader needs a sign.
    pub fn new(
        material: &Material,
        surface: &'a Surface,
        conventions: Conventions,
        formats: Formats,
    ) -> Self {
        let mut material =
            Material { decal: Some(Slot::new(material.decal_map().clone())), ..material.clone() };
        if conventions.has(Difference::VUp) {
            upside_down(&mut material.albedo, |texel| texel);
            upside_down(&mut material.metal_rough, |texel| texel);
            upside_down(&mut material.height, |texel| texel);
            upside_down(&mut material.object_normals, |texel| texel);
            for slot in [&mut material.normal, &mut material.detail, &mut material.decal] {
                upside_down(slot, |normal| normal.with_y(-normal.y));
            }
        }
        if formats == Formats::Web {
            for slot in [&mut material.albedo, &mut material.metal_rough]
                .into_iter()
                .flatten()
                .filter(|slot| slot.image.blocks.is_some())
            {
                Arc::make_mut(&mut slot.image).blocks = None;
            }
        }
        Self { material, surface, conventions, formats }
    }

    /// As a kit's shaders read it. Returns `None` if the material has nothing to make it from.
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

    /// With the surface's bump strength and the detail map baked in.
    pub fn adjusted(&self, kind: MapKind, blend: Blend) -> Option<Baked> {
        let Surface { bump_strength: strength, blend_weights, detail_scale: detail_tiles, .. } =
            *self.surface;
        let detail = self.material.detail.as_ref().map(|slot| &slot.image.grid);
        self.bake(
            kind,
            Adjustments { strength, blend, blend_weights, detail, detail_tiles, green_down: false },
        )
    }

    fn bake(&self, kind: MapKind, adjustments: Adjustments) -> Option<Baked> {
        let recipe = Recipe::new(kind, &self.material, self.surface)?;
        let green_down = self.conventions.is_y_along_v() && kind != MapKind::ObjectNormal;
        let normals = recipe
            .normals()
            .map(|vectors| Adjustments { green_down, ..adjustments }.apply(vectors));
        let mut texture =
            normals.as_ref().map_or_else(|| recipe.bake(), |vectors| recipe.bake_normals(vectors));
        if self.formats == Formats::Web {
            to_half_floats(&mut texture, kind);
        }
        Some(Baked {
            texture,
            normals: normals.filter(|_| matches!(kind, MapKind::Normal(_))).map(Cow::into_owned),
            height_scale: recipe
                .is_from_heights()
                .then(|| self.surface.height_scale_of(&self.material)),
        })
    }
}

/// A cone is rounded so that it narrows, and stays safe.
fn to_half_floats(texture: &mut Texture, kind: MapKind) {
    if Formats::Web.of(texture.format) == texture.format {
        return;
    }
    texture.format = Formats::Web.of(texture.format);
    for (place, bytes) in
        texture.levels.iter_mut().flat_map(|level| level.as_chunks_mut().0.iter_mut().enumerate())
    {
        let exact = f32::from(u16::from_ne_bytes(*bytes)) / 65535.0;
        let (nearest, is_cone) = (f16::from_f32(exact), place % 2 == 1);
        *bytes = match kind {
            MapKind::Cone | MapKind::FastCone if is_cone && nearest.to_f32() < exact => {
                nearest.to_bits() + 1
            }
            MapKind::RobustCone if is_cone && nearest.to_f32() > exact => nearest.to_bits() - 1,
            _ => nearest.to_bits(),
        }
        .to_ne_bytes();
    }
}

/// With each layer's rows in the other order, and uncompressed.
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

/// A warning for a compressed map that only Vulkan and OpenGL would take.
pub fn size_warning(texture: &Texture) -> Option<String> {
    let Size { width, height } = texture.size;
    (texture.format.is_compressed() && (width % 4, height % 4) != (0, 0)).then(|| {
        format!("Direct3D 11 and WebGPU refuse a compressed map of {}, since its sides are not multiples of 4; --formats web stores it uncompressed", texture.size)
    })
}
