//! How each map of `tables/maps.rs` is baked.

use glam::Vec3;

use super::height_field::{HeightField, HeightInputs};
use super::{cone, fast_cone, horizon, normals, pyramid, ring, robust_cone};
use crate::mode::Normals;
use crate::scene::{Grid, Material, Sampling, Slot, Texture, TextureFormat as Format};
use crate::tables::maps::{MAPS, MapRow};

/// Which of a material's normal maps. All but the last are in the mode's encoding.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layer {
    Base,
    Detail,
    Decal,
    Object,
}

/// A map's source, and the function that bakes it.
#[derive(Clone, Copy)]
pub enum Baker {
    Color { slot: fn(&Material) -> &Option<Slot<[u8; 4]>>, is_srgb: bool },
    Normals(Layer),
    FromNormals(fn(&Grid<Vec3>) -> Texture),
    FromHeights(HeightInputs, fn(&HeightField) -> Texture),
}

// `MapKind`, with `all` and `row`, which `build/tables.rs` writes from `tables/maps.rs`.
include!(concat!(env!("OUT_DIR"), "/map_kind.rs"));

/// How one kind of map is made.
pub struct Baking {
    pub baker: Baker,
    pub format: Format,
    /// The baker's source code, if it is slow enough for its maps to be cached on disk.
    pub cached_by: &'static [&'static str],
}

impl Baking {
    fn new(format: Format, baker: Baker) -> Self {
        Self { baker, format, cached_by: &[] }
    }

    fn from_heights(format: Format, uses: HeightInputs, bake: fn(&HeightField) -> Texture) -> Self {
        Self::new(format, Baker::FromHeights(uses, bake))
    }

    fn cached_by(self, sources: &'static [&'static str]) -> Self {
        Self { cached_by: sources, ..self }
    }
}

impl MapKind {
    pub(crate) fn baking(self) -> Baking {
        let normal_map =
            |layer| Baking::new(normals::format(self.encoding()), Baker::Normals(layer));
        match self {
            Self::Albedo => Baking::new(
                Format::Rgba8Srgb,
                Baker::Color { slot: |material| &material.albedo, is_srgb: true },
            ),
            Self::MetalRough => Baking::new(
                Format::Rgba8Unorm,
                Baker::Color { slot: |material| &material.metal_rough, is_srgb: false },
            ),
            Self::Normal(_) => normal_map(Layer::Base),
            Self::Detail(_) => normal_map(Layer::Detail),
            Self::Decal(_) => normal_map(Layer::Decal),
            Self::ObjectNormal => normal_map(Layer::Object),
            Self::Variance => Baking::new(Format::R8Unorm, Baker::FromNormals(normals::variance)),
            Self::Height => {
                Baking::from_heights(Format::R16Unorm, HeightInputs::Heights, HeightField::texture)
            }
            Self::Parallax => {
                Baking::from_heights(Format::R8Snorm, HeightInputs::ScaleAndMid, |field| {
                    normals::parallax(&field.map.grid, &field.normals(), field.mid())
                })
            }
            Self::Horizon => {
                Baking::from_heights(Format::Rgba8Unorm, HeightInputs::Scale, |field| {
                    horizon::texture(&field.map.grid, field.range_texels(), field.wrap)
                })
            }
            Self::Ring => Baking::from_heights(Format::R32Float, HeightInputs::Heights, |field| {
                ring::texture(&field.map.grid, field.wrap)
            }),
            Self::Pyramid => {
                Baking::from_heights(Format::R16Unorm, HeightInputs::Heights, |field| {
                    pyramid::texture(&field.map.grid, field.wrap)
                })
                .cached_by(&[include_str!("pyramid.rs")])
            }
            Self::Cone => Baking::from_heights(Format::Rg16Unorm, HeightInputs::Heights, |field| {
                cone::texture(&field.map.grid, field.wrap)
            })
            .cached_by(&[include_str!("cone.rs")]),
            Self::RobustCone => {
                Baking::from_heights(Format::Rg16Unorm, HeightInputs::Heights, |field| {
                    robust_cone::texture(&field.map.grid, field.wrap)
                })
                .cached_by(&[include_str!("robust_cone.rs")])
            }
            Self::FastCone => {
                Baking::from_heights(Format::Rg16Unorm, HeightInputs::Heights, |field| {
                    fast_cone::texture(&field.map.grid, field.wrap)
                })
                .cached_by(&[include_str!("fast_cone.rs"), include_str!("robust_cone.rs")])
            }
        }
    }

    /// Returns the default for a map that is not a normal map.
    pub(crate) fn encoding(self) -> Normals {
        match self {
            Self::Normal(encoding) | Self::Detail(encoding) | Self::Decal(encoding) => encoding,
            Self::ObjectNormal => Normals::Rgb8,
            _ => Normals::default(),
        }
    }
}

impl MapRow {
    /// Only a normal map takes the encoding.
    pub fn kind(&self, encoding: Normals) -> MapKind {
        let kind = MapKind::all(encoding).into_iter().find(|kind| kind.row().name == self.name);
        kind.expect("the enum is made from the rows")
    }

    pub fn baker(&self) -> Baker {
        self.kind(Normals::default()).baking().baker
    }

    pub fn is_color(&self) -> bool {
        matches!(self.baker(), Baker::Color { .. })
    }

    /// Whether `relievo bake` makes it.
    pub fn is_offered(&self) -> bool {
        !matches!(
            self.baker(),
            Baker::Color { .. } | Baker::Normals(Layer::Detail | Layer::Decal | Layer::Object)
        )
    }

    /// The wrap modes and the magnification filter of the map's source image.
    pub fn sampling(&self, material: &Material) -> Sampling {
        let height = material.height.as_ref().map(|slot| slot.sampling);
        let of_source = match self.baker() {
            Baker::Color { slot, .. } => slot(material).as_ref().map(|slot| slot.sampling),
            Baker::Normals(Layer::Detail) => None,
            Baker::Normals(Layer::Decal) => Some(Sampling::CLAMPED),
            Baker::Normals(Layer::Object) => {
                material.object_normals.as_ref().map(|slot| slot.sampling)
            }
            Baker::Normals(Layer::Base) | Baker::FromNormals(_) => {
                material.normal.as_ref().map(|slot| slot.sampling).or(height)
            }
            Baker::FromHeights(..) => height,
        };
        of_source.unwrap_or_default()
    }
}
