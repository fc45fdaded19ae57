//! The numeric parameters.
//!
//! A row of [`SURFACE_PARAMETERS`] is all that a parameter needs. It gives the field of `Surface`,
//! the flag, the slider, the range check, the uniform, and its part of a result's hash.

use std::ops::RangeInclusive;

use crate::limits;

/// A parameter's type, with its default.
#[derive(Clone, Copy)]
#[allow(dead_code, reason = "build.rs reads the defaults")]
pub enum ParameterValue {
    Float(f32),
    /// An `Option<f32>`. By default each material has its own value.
    PerMaterial,
    Count(u32),
    /// A `Vec2` with this default for both components.
    Pair(f32),
}

pub struct ParameterRow {
    /// The field's name. With hyphens, it is the flag.
    pub name: &'static str,
    /// The field's rustdoc.
    #[allow(dead_code, reason = "build.rs reads it")]
    pub doc: &'static str,
    /// The default is appended, unless the text gives it.
    pub help: &'static str,
    pub value: ParameterValue,
    /// Its member of the `material` block, which a technique's header can name.
    pub uniform: Option<&'static str>,
    pub value_name: &'static str,
    /// What the flag accepts.
    pub range: RangeInclusive<f64>,
    /// The smallest absolute value that is allowed.
    pub min_magnitude: f64,
    /// What the flag means with no value, if that is allowed.
    pub implicit_value: Option<&'static str>,
    /// The flag also accepts `auto`.
    pub has_auto: bool,
    /// The window's label for each component.
    pub labels: &'static [&'static str],
    pub slider: RangeInclusive<f32>,
    /// One number does not stand for both components of the pair.
    pub needs_both: bool,
    /// It has no effect without a height map.
    pub needs_height: bool,
    /// `bake` takes it too.
    pub is_baked: bool,
}

const DEFAULTS: ParameterRow = ParameterRow {
    name: "",
    doc: "",
    help: "",
    value: ParameterValue::Float(0.0),
    uniform: None,
    value_name: "K",
    range: 0.0..=1.0,
    min_magnitude: 0.0,
    implicit_value: None,
    has_auto: false,
    labels: &[],
    slider: 0.0..=1.0,
    needs_both: false,
    needs_height: false,
    is_baked: false,
};

/// The fields of `Surface`, which apply to every material of a scene.
pub static SURFACE_PARAMETERS: &[ParameterRow] = &[
    ParameterRow {
        name: "height_scale",
        doc: "The whole height range as a fraction of the texture's width. With `None`, each \
              material uses its own.",
        help: "The full height range, as a fraction of the texture's width; auto fits it to the \
               normal map [default: the material's, else auto, else 0.04]",
        value: ParameterValue::PerMaterial,
        uniform: Some("height_scale"),

        value_name: "H|auto",
        has_auto: true,
        range: 0.0..=10.0,
        labels: &["height scale"],
        slider: 0.0..=0.2,
        needs_height: true,
        is_baked: true,
        ..DEFAULTS
    },
    ParameterRow {
        name: "height_mid",
        doc: "The height that lies on the mesh, from 0 to 1.",
        help: "The mid level: the height, from 0 to 1, that lies on the mesh",
        value: ParameterValue::Float(0.5),
        uniform: Some("height_mid"),

        value_name: "H",
        range: 0.0..=1.0,
        labels: &["height mid level"],
        slider: 0.0..=1.0,
        needs_height: true,
        is_baked: true,
        ..DEFAULTS
    },
    ParameterRow {
        name: "bump_strength",
        doc: "Multiplies the slopes of the normal map.",
        help: "Multiplies the normal map's slopes",
        value: ParameterValue::Float(1.0),

        range: -1000.0..=1000.0,
        labels: &["bump strength"],
        slider: -4.0..=4.0,
        is_baked: true,
        ..DEFAULTS
    },
    ParameterRow {
        name: "max_offset",
        doc: "The largest offset of single parallax, in texture coordinates.",
        help: "The maximum UV offset of --parallax single",
        value: ParameterValue::Float(0.05),
        uniform: Some("max_offset"),

        range: 0.0..=1e6,
        labels: &["max single offset"],
        slider: 0.0..=0.2,
        needs_height: true,
        ..DEFAULTS
    },
    ParameterRow {
        name: "exaggerate",
        doc: "Multiplies the offsets of iterative parallax, and nothing else.",
        help: "Multiplies the UV offsets of --parallax iterative",
        value: ParameterValue::Float(1.0),

        range: 0.0..=100.0,
        labels: &["iterative exaggeration"],
        slider: 0.0..=4.0,
        needs_height: true,
        ..DEFAULTS
    },
    ParameterRow {
        name: "uv_scale",
        doc: "Multiplies the texture coordinates.",
        help: "Multiplies the UVs, which tiles the texture",
        value: ParameterValue::Pair(1.0),

        value_name: "U[,V]",
        range: -1e6..=1e6,
        min_magnitude: 1e-6,
        labels: &["U scale", "V scale"],
        slider: 0.25..=10.25,
        ..DEFAULTS
    },
    ParameterRow {
        name: "uv_offset",
        doc: "Is added to the UVs, after `uv_scale`.",
        help: "Offsets the UVs, after --uv-scale",
        value: ParameterValue::Pair(0.0),

        value_name: "U[,V]",
        range: -1e6..=1e6,
        labels: &["U offset", "V offset"],
        slider: -1.0..=1.0,
        ..DEFAULTS
    },
    ParameterRow {
        name: "uv_wobble",
        doc: "How far a scrolling height map shifts the UVs.",
        help: "Distorts the UVs by this much, using a scrolling height map",
        value: ParameterValue::Float(0.0),
        uniform: Some("wobble"),

        range: -100.0..=100.0,
        labels: &["UV wobble"],
        slider: 0.0..=0.1,
        needs_height: true,
        ..DEFAULTS
    },
    ParameterRow {
        name: "detail_scale",
        doc: "How many times the detail map repeats across the base map.",
        help: "How many times the detail map repeats across the base map [default: 4; in bake, \
               1]",
        value: ParameterValue::Float(4.0),
        uniform: Some("detail_scale"),

        range: 0.001..=10000.0,
        labels: &["detail scale"],
        slider: 0.25..=10.25,
        is_baked: true,
        ..DEFAULTS
    },
    ParameterRow {
        name: "blend_weights",
        doc: "Multiply the slopes of the base and the detail map.",
        help: "Multiplies the slopes of the base normal map by A, and of the detail map by B",
        value: ParameterValue::Pair(1.0),
        uniform: Some("blend_weights"),

        value_name: "A,B",
        range: -1e6..=1e6,
        labels: &["base weight", "detail weight"],
        slider: -2.0..=2.0,
        is_baked: true,
        ..DEFAULTS
    },
    ParameterRow {
        name: "scroll",
        doc: "The speed, in UV units per second, at which the base and detail maps scroll in \
              opposite directions.",
        help: "Scrolls the base and detail normal maps in opposite directions, in tiles per \
               second",
        value: ParameterValue::Pair(0.0),
        uniform: Some("scroll"),

        value_name: "U[,V]",
        range: -1e6..=1e6,
        implicit_value: Some("0.05,0.02"),
        labels: &["U scroll", "V scroll"],
        slider: -0.2..=0.2,
        ..DEFAULTS
    },
    ParameterRow {
        name: "mesh_triangles",
        doc: "The maximum number of triangles that \
              [`Parallax::Mesh`](crate::mode::Parallax::Mesh) subdivides a scene into.",
        help: "The maximum number of triangles that --parallax mesh subdivides the scene into",
        value: ParameterValue::Count(1_000_000),

        value_name: "N",
        range: 1.0..=limits::TRIANGLES as f64,
        labels: &["mesh triangles"],
        slider: 100_000.0..=4_100_000.0,
        needs_height: true,
        ..DEFAULTS
    },
    ParameterRow {
        name: "edge_pixels",
        doc: "The target edge length, in pixels, of \
              [`Displace::Tessellation`](crate::mode::Displace::Tessellation).",
        help: "The target edge length of --displace tessellation, in pixels",
        value: ParameterValue::Float(4.0),
        uniform: Some("edge_pixels"),

        value_name: "PIXELS",
        range: 0.25..=10000.0,
        labels: &["edge length (pixels)"],
        slider: 1.0..=33.0,
        needs_height: true,
        ..DEFAULTS
    },
    ParameterRow {
        name: "hex_turn",
        doc: "How far hex-tiling may rotate a tile, from 0 for not at all to 1 for any \
              angle.",
        help: "How far --hex-tiling rotates its tiles, from 0 (keeps bricks level) to 1 (any \
               angle)",
        value: ParameterValue::Float(1.0),
        uniform: Some("hex_turn"),

        range: 0.0..=1.0,
        labels: &["hex tile rotation"],
        slider: 0.0..=1.0,
        ..DEFAULTS
    },
    ParameterRow {
        name: "decal_size",
        doc: "The decal's width, in heights of the scene's default view.",
        help: "The decal's width, as a fraction of the height of the scene's default view",
        value: ParameterValue::Float(0.4),

        range: 0.0..=1e6,
        min_magnitude: 1e-6,
        labels: &["decal size"],
        slider: 0.05..=1.05,
        ..DEFAULTS
    },
    ParameterRow {
        name: "decal_shift",
        doc: "The decal's centre, right of and above the middle of the scene's default view, \
              in that view's heights.",
        help: "Moves the decal right and up from the centre of the default view, in fractions \
               of that view's height",
        value: ParameterValue::Pair(0.0),

        value_name: "X,Y",
        needs_both: true,
        range: -1e6..=1e6,
        labels: &["decal X", "decal Y"],
        slider: -1.0..=1.0,
        ..DEFAULTS
    },
    ParameterRow {
        name: "decal_turn",
        doc: "Degrees by which the decal's projector moves right and up around its centre, \
              from the scene's default camera.",
        help: "Orbits the decal's projector right and up from the default camera, in degrees",
        value: ParameterValue::Pair(0.0),

        value_name: "DEG,DEG",
        needs_both: true,
        range: -360.0..=360.0,
        labels: &["decal yaw", "decal pitch"],
        slider: -180.0..=180.0,
        ..DEFAULTS
    },
];

// These three are fields of `Settings`, which also has their defaults.

pub static AMBIENT: ParameterRow = ParameterRow {
    name: "ambient",
    help: "The ambient light, as a fraction of the base colour [default: 0.1]",
    range: 0.0..=100.0,
    labels: &["ambient light"],
    ..DEFAULTS
};

pub static WRAP: ParameterRow = ParameterRow {
    name: "wrap",
    help: "Wrap lighting: how far diffuse light reaches past the terminator [default: 0; \
               alone, 0.65]",
    implicit_value: Some("0.65"),
    labels: &["wrap lighting"],
    ..DEFAULTS
};

pub static FOV: ParameterRow = ParameterRow {
    name: "fov",
    help: "The camera's vertical field of view [default: 40]",
    value_name: "DEG",
    range: 0.01..=179.0,
    labels: &["field of view"],
    slider: 10.0..=110.0,
    ..DEFAULTS
};
