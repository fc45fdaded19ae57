//! The table of maps: how each is baked and how it is sampled.

use glam::Vec3;

use super::height_field::{HeightField, Uses};
use super::normals;
use crate::mode::Normals;
use crate::scene::{Grid, Material, Sampling, Slot, Texture, TextureFormat as Format};

/// How the shaders expect a map to be filtered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Filter {
    /// Trilinear, with the mode's anisotropy.
    Anisotropic,
    /// The same if the map is read only for bumps. A read at an explicit level has no footprint.
    AnisotropicForBumps,
    Trilinear,
    /// Within one mip level.
    Bilinear,
    Nearest,
}

/// Which of a material's normal maps. All but the last are in the mode's encoding.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layer {
    Base,
    Detail,
    Decal,
    Object,
}

/// What a map is made from, and by what.
#[derive(Clone, Copy)]
pub enum Baker {
    Color { slot: fn(&Material) -> &Option<Slot<[u8; 4]>>, is_srgb: bool },
    Normals(Layer),
    FromNormals(fn(&Grid<Vec3>) -> Texture),
    FromHeights(Uses, fn(&HeightField) -> Texture),
}

pub struct MapRow {
    /// For `bake --map`.
    pub name: &'static str,
    pub sampler: &'static str,
    pub layers: u32,
    pub kind: fn(Normals) -> MapKind,
    /// The source files of a baker that is slow enough for its maps to be kept on disk.
    pub cached_by: &'static [&'static str],
    pub help: &'static str,
    pub format: fn(Normals) -> Format,
    pub filter: Filter,
    pub baker: Baker,
}

macro_rules! maps {
    ($($(#[$doc:meta])* $kind:ident $(($payload:ty))? $name:literal $sampler:ident[$layers:literal]
        $(cached by $($source:literal),+)? { $($rest:tt)* })*) => {
        /// A map that a material's shaders can read. `docs/formats.md` describes the texels of each.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum MapKind { $($(#[$doc])* $kind $(($payload))?,)* }

        /// From binding 1 of the material's set on.
        pub static MAPS: &[MapRow] = &[$(MapRow {
            name: $name,
            sampler: stringify!($sampler),
            layers: $layers,
            kind: |_encoding| MapKind::$kind $((<$payload>::clone(&_encoding)))?,
            cached_by: &[$($(include_str!($source)),+)?],
            $($rest)*
        },)*];
    };
}
include!("map_rows.rs");

impl MapKind {
    /// The default, for a map that is no normal map.
    pub(crate) fn encoding(self) -> Normals {
        match self {
            Self::Normal(encoding) | Self::Detail(encoding) | Self::Decal(encoding) => encoding,
            Self::ObjectNormal => Normals::Rgb8,
            _ => Normals::default(),
        }
    }

    pub(crate) fn row(self) -> &'static MapRow {
        let row = MAPS.iter().find(|row| (row.kind)(self.encoding()) == self);
        row.expect("the enum is made from the rows")
    }
}

impl MapRow {
    pub fn is_color(&self) -> bool {
        matches!(self.baker, Baker::Color { .. })
    }

    /// Whether `relievo bake` makes it.
    pub fn is_offered(&self) -> bool {
        !matches!(
            self.baker,
            Baker::Color { .. } | Baker::Normals(Layer::Detail | Layer::Decal | Layer::Object)
        )
    }

    /// How the image that it is made from wraps and magnifies.
    pub fn sampling(&self, material: &Material) -> Sampling {
        let height = material.height.as_ref().map(|slot| slot.sampling);
        match self.baker {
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
        }
        .unwrap_or_default()
    }
}
