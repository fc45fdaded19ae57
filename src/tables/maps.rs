//! The maps of a material.
//!
//! A row gives a map its `MapKind` variant, its binding, the sampler that a technique's header can
//! name, and its line in `bake --map` and in a kit's note. `bake/maps.rs` says how each is baked.

/// How the shaders expect a map to be filtered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Filter {
    /// Trilinear, with the mode's anisotropy.
    Anisotropic,
    /// Anisotropic if the map is sampled only for bump mapping. A sample at an explicit LOD has no
    /// footprint.
    AnisotropicForBumps,
    Trilinear,
    /// Within one mip level.
    Bilinear,
    Nearest,
}

/// How a 16-bit green channel is rounded to a half float. A cone must be rounded towards the
/// narrower one, which stays conservative.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    Nearest,
    Up,
    Down,
}

pub struct MapRow {
    /// For `bake --map`. In camel case, it is the variant of `MapKind`.
    pub name: &'static str,
    /// The variant's rustdoc.
    #[allow(dead_code, reason = "build.rs reads it")]
    pub doc: &'static str,
    pub help: &'static str,
    pub sampler: &'static str,
    /// With more than one, the sampler is a `sampler2DArray`.
    pub layers: u32,
    pub filter: Filter,
    pub green_rounding: Rounding,
    /// The variant carries the encoding that `--normals` chooses.
    #[allow(dead_code, reason = "build.rs reads it")]
    pub has_encoding: bool,
}

/// In the order of their bindings, from binding 1 of the material's set. New maps go last.
pub static MAPS: &[MapRow] = &[
    MapRow {
        name: "albedo",
        doc: "The base colour, in sRGB.",
        help: "the base colour",
        sampler: "albedo_map",
        layers: 1,
        filter: Filter::Anisotropic,
        green_rounding: Rounding::Nearest,
        has_encoding: false,
    },
    MapRow {
        name: "normal",
        doc: "The normal map in this encoding, made from the height map if there is none.",
        help: "The normal map, made from the height map if there is none",
        sampler: "normal_map",
        layers: 1,
        filter: Filter::Anisotropic,
        green_rounding: Rounding::Nearest,
        has_encoding: true,
    },
    MapRow {
        name: "parallax",
        doc: "The signed map of iterative parallax mapping: normal.z times the signed height.",
        help: "Signed heights times normal.z, for --parallax iterative",
        sampler: "parallax_map",
        layers: 1,
        filter: Filter::Trilinear,
        green_rounding: Rounding::Nearest,
        has_encoding: false,
    },
    MapRow {
        name: "height",
        doc: "The height map, in 16 bits.",
        help: "The height map, in 16 bits",
        sampler: "height_map",
        layers: 1,
        filter: Filter::AnisotropicForBumps,
        green_rounding: Rounding::Nearest,
        has_encoding: false,
    },
    MapRow {
        name: "detail",
        doc: "The detail normal map, or the base normal map if the material has none.",
        help: "the detail normal map, baked like the base one",
        sampler: "detail_map",
        layers: 1,
        filter: Filter::Anisotropic,
        green_rounding: Rounding::Nearest,
        has_encoding: true,
    },
    MapRow {
        name: "metal-rough",
        doc: "glTF's roughness in green and metal in blue.",
        help: "glTF's metallic-roughness map",
        sampler: "metal_rough_map",
        layers: 1,
        filter: Filter::Anisotropic,
        green_rounding: Rounding::Nearest,
        has_encoding: false,
    },
    MapRow {
        name: "variance",
        doc: "The variance of the normals in each mip texel, for specular anti-aliasing.",
        help: "Normal variance (Toksvig) for --specular-aa",
        sampler: "variance_map",
        layers: 1,
        filter: Filter::Anisotropic,
        green_rounding: Rounding::Nearest,
        has_encoding: false,
    },
    MapRow {
        name: "pyramid",
        doc: "The maximum mipmap of the heights.",
        help: "The maximum mipmap for --parallax max-mip",
        sampler: "pyramid_map",
        layers: 1,
        filter: Filter::Nearest,
        green_rounding: Rounding::Nearest,
        has_encoding: false,
    },
    MapRow {
        name: "cone",
        doc: "Heights and relaxed cones, with one layer per quadrant of ray directions.",
        help: "Heights and cones for --parallax cone, in 4 layers",
        sampler: "cone_map",
        layers: 4,
        filter: Filter::Bilinear,
        green_rounding: Rounding::Up,
        has_encoding: false,
    },
    MapRow {
        name: "horizon",
        doc: "The horizon map for self-shadowing: eight angles, in two layers.",
        help: "Eight horizon angles for --shadow horizon, in 2 layers",
        sampler: "horizon_map",
        layers: 2,
        filter: Filter::Anisotropic,
        green_rounding: Rounding::Nearest,
        has_encoding: false,
    },
    MapRow {
        name: "robust-cone",
        doc: "Heights, and one relaxed cone per texel, for robust cone step mapping.",
        help: "Heights and cones for --parallax robust-cone",
        sampler: "robust_cone_map",
        layers: 1,
        filter: Filter::Bilinear,
        green_rounding: Rounding::Down,
        has_encoding: false,
    },
    MapRow {
        name: "ring",
        doc: "Heights and rings, in two layers, with all levels in one image.",
        help: "Heights and rings for --parallax ring, in 2 layers",
        sampler: "ring_map",
        layers: 2,
        filter: Filter::Nearest,
        green_rounding: Rounding::Nearest,
        has_encoding: false,
    },
    MapRow {
        name: "decal",
        doc: "The decal's normal map in this encoding.",
        help: "the decal's normal map, baked like the material's",
        sampler: "decal_map",
        layers: 1,
        filter: Filter::Anisotropic,
        green_rounding: Rounding::Nearest,
        has_encoding: true,
    },
    MapRow {
        name: "object-normal",
        doc: "The object-space normal map, in three unsigned bytes.",
        help: "the object-space normal map, as linear bytes",
        sampler: "object_map",
        layers: 1,
        filter: Filter::Anisotropic,
        green_rounding: Rounding::Nearest,
        has_encoding: false,
    },
    MapRow {
        name: "fast-cone",
        doc: "Heights, and the slope of one cone for each texel.",
        help: "Heights and cones for --parallax fast-cone and --shadow cone",
        sampler: "fast_cone_map",
        layers: 1,
        filter: Filter::Bilinear,
        green_rounding: Rounding::Up,
        has_encoding: false,
    },
];
