//! The numbers that can be changed live. The sliders, the arrow keys and the copied command line
//! all derive from this table.

use std::ops::RangeInclusive;

use crate::scene::{Scene, Settings};

pub struct Parameter {
    pub label: &'static str,
    /// Neighbours with the same flag are the parts of one value.
    pub flag: &'static str,
    pub range: RangeInclusive<f32>,
    pub needs_height: bool,
    pub get: fn(&Settings, &Scene) -> f32,
    pub set: fn(&mut Settings, f32),
}

macro_rules! parameter {
    ($label:literal, $flag:literal, $range:expr, $needs_height:literal, $($field:ident).+) => {
        Parameter {
            label: $label,
            flag: $flag,
            range: $range,
            needs_height: $needs_height,
            get: |settings, _| settings.$($field).+ as f32,
            set: |settings, value| settings.$($field).+ = value as _,
        }
    };
}

pub static PARAMETERS: [Parameter; 19] = [
    Parameter {
        label: "height scale",
        flag: "height-scale",
        range: 0.0..=0.2,
        needs_height: true,
        get: |settings, scene| {
            settings.surface.height_scale_of(scene.material_of(scene.main_mesh()))
        },
        set: |settings, value| settings.surface.height_scale = Some(value),
    },
    parameter!("height on the mesh", "height-mid", 0.0..=1.0, true, surface.height_mid),
    parameter!("bump strength", "bump-strength", -4.0..=4.0, false, surface.bump_strength),
    parameter!("largest single offset", "max-offset", 0.0..=0.2, true, surface.max_offset),
    parameter!("iterative exaggeration", "exaggerate", 0.0..=4.0, true, surface.exaggerate),
    parameter!("tiles across", "uv-scale", 0.25..=10.25, false, surface.uv_scale.x),
    parameter!("tiles down", "uv-scale", 0.25..=10.25, false, surface.uv_scale.y),
    parameter!("shift across", "uv-offset", -1.0..=1.0, false, surface.uv_offset.x),
    parameter!("shift down", "uv-offset", -1.0..=1.0, false, surface.uv_offset.y),
    parameter!("wobble", "uv-wobble", 0.0..=0.1, true, surface.uv_wobble),
    parameter!("detail tiles", "detail-scale", 0.25..=10.25, false, surface.detail_scale),
    parameter!("base weight", "blend-weights", -2.0..=2.0, false, surface.blend_weights.x),
    parameter!("detail weight", "blend-weights", -2.0..=2.0, false, surface.blend_weights.y),
    parameter!("scroll across", "scroll", -0.2..=0.2, false, surface.scroll.x),
    parameter!("scroll down", "scroll", -0.2..=0.2, false, surface.scroll.y),
    parameter!(
        "mesh triangles",
        "mesh-triangles",
        100_000.0..=4_100_000.0,
        true,
        surface.mesh_triangles
    ),
    parameter!("ambient light", "ambient", 0.0..=1.0, false, ambient),
    parameter!("wrap lighting", "wrap", 0.0..=1.0, false, wrap),
    parameter!("field of view", "fov", 10.0..=110.0, false, camera.fov_degrees),
];

impl Parameter {
    pub fn applies(&self, scene: &Scene) -> bool {
        !self.needs_height || scene.has_height()
    }

    /// Moves the value by a fortieth of its range, and returns it.
    pub fn nudge(&self, settings: &mut Settings, scene: &Scene, direction: f32) -> f32 {
        let (low, high) = (*self.range.start(), *self.range.end());
        let moved = f64::from((self.get)(settings, scene) + direction * (high - low) / 40.0);
        let value = (((moved * 1e4).round() / 1e4) as f32).clamp(low, high);
        (self.set)(settings, value);
        value
    }
}
