//! What the calls in a technique's header may name, and how a stage spells each.

use super::header::{Call, Hook, Kind, Technique, Varyings};
use super::interface::MATERIAL;
use super::program::Stage;
use crate::tables::maps::MAPS;

pub struct Argument {
    pub name: &'static str,
    pub glsl: String,
}

/// Those of one of the technique's own calls.
pub fn of(technique: &Technique, call: &Call, stage: Stage) -> Vec<Argument> {
    let mut all = vec![
        ("uv", "pixel.uv"),
        ("duv_dx", "pixel.duv_dx"),
        ("duv_dy", "pixel.duv_dy"),
        ("lod", "height_lod(pixel)"),
        ("facing", "pixel.facing"),
        ("time", "frame.time"),
        ("layers", "LAYERS"),
        ("iterations", "ITERATIONS"),
    ];
    match technique.kind {
        Kind::Parallax => all.push(("view_texture", "view_texture")),
        Kind::Frame => all.extend(of_frame(technique, call, stage)),
    }
    all.extend(MAPS.iter().map(|map| (map.sampler, map.sampler)));
    let uniforms = MATERIAL
        .members
        .iter()
        .map(|member| Argument { name: member.name, glsl: format!("material.{}", member.name) });
    all.into_iter()
        .map(|(name, glsl)| Argument { name, glsl: glsl.into() })
        .chain(uniforms)
        .collect()
}

fn of_frame(frame: &Technique, call: &Call, stage: Stage) -> Vec<(&'static str, &'static str)> {
    let is = |other: &Option<Call>| other.as_ref().is_some_and(|other| std::ptr::eq(other, call));
    let mut all = vec![("map_normal", "normal_tangent"), ("normal", "var_normal")];
    let mut halves = vec![
        ("half_map_normal", "f16vec3(normal_tangent)"),
        ("half_normal", "f16vec3(var_normal)"),
    ];
    all.extend((frame.varyings != Varyings::Lights).then_some(("position", "pixel.position")));
    match frame.varyings {
        Varyings::Normal => {}
        Varyings::Derivatives => {
            all.push(("st", "pixel.st"));
            all.extend(["dp_dx", "dp_dy", "dst_dx", "dst_dy"].into_iter().zip(
                match stage.is_visibility() {
                    true => [
                        "pixel.position_steps[0]",
                        "pixel.position_steps[1]",
                        "to_st(pixel.duv_dx)",
                        "to_st(pixel.duv_dy)",
                    ],
                    false => [
                        "dFdx(pixel.position)",
                        "dFdy(pixel.position)",
                        "dFdx(pixel.st)",
                        "dFdy(pixel.st)",
                    ],
                },
            ));
            if is(&frame.projected_call) {
                all.extend([
                    ("gradients", "pixel.gradients"),
                    ("gradient_scale", "pixel.gradient_scale"),
                ]);
                all.extend(frame.hook(Hook::Gradients).map(|_| ("mapped", "pixel.mapped")));
            } else if is(&frame.grad_call) {
                all.extend([
                    ("edges", "pixel.edges"),
                    ("st_edges", "mat2(to_st(pixel.uv_edges[0]), to_st(pixel.uv_edges[1]))"),
                ]);
            }
        }
        Varyings::Tangent | Varyings::Lights => {
            all.push(("tangent", "vec4(var_tangent, var_handedness)"));
            halves.push(("half_tangent", "f16vec4(var_tangent, var_handedness)"));
        }
        Varyings::Basis | Varyings::FlatBasis => {
            all.extend([("tangent", "var_tangent"), ("bitangent", "var_bitangent")]);
            halves.extend([
                ("half_tangent", "f16vec3(var_tangent)"),
                ("half_bitangent", "f16vec3(var_bitangent)"),
            ]);
        }
    }
    all.extend(halves.into_iter().filter(|_| is(&frame.half_call)));
    all
}
