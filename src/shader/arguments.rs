//! The arguments that a call in a technique's header may name, and the GLSL expression of each.

use super::header::{Call, Hook, Kind, Technique, Varyings};
use super::interface::MATERIAL;
use super::program::Stage;
use crate::tables::maps::MAPS;

pub struct Argument {
    pub name: &'static str,
    pub glsl: String,
}

fn argument(name: &'static str, glsl: &str) -> Argument {
    Argument { name, glsl: glsl.to_owned() }
}

/// The arguments that are available to `call`, which is one of the calls of `technique`.
pub fn of(technique: &Technique, call: &Call, stage: Stage) -> Vec<Argument> {
    let mut arguments = vec![
        argument("uv", "pixel.uv"),
        argument("duv_dx", "pixel.duv_dx"),
        argument("duv_dy", "pixel.duv_dy"),
        argument("lod", "height_lod(pixel)"),
        argument("facing", "pixel.facing"),
        argument("time", "frame.time"),
        argument("layers", "LAYERS"),
        argument("iterations", "ITERATIONS"),
    ];
    match technique.kind {
        Kind::Parallax => arguments.push(argument("view_texture", "view_texture")),
        Kind::Frame => arguments.extend(of_frame(technique, call, stage)),
    }
    for map in MAPS {
        arguments.push(argument(map.sampler, map.sampler));
    }
    for member in &MATERIAL.members {
        arguments.push(argument(member.name, &format!("material.{}", member.name)));
    }
    arguments
}

/// Whether `call` is the one on this line of the header. Two lines may hold equal calls, so their
/// addresses are compared.
fn is_same_call(call: &Call, line: &Option<Call>) -> bool {
    line.as_ref().is_some_and(|other| std::ptr::eq(other, call))
}

fn of_frame(frame: &Technique, call: &Call, stage: Stage) -> Vec<Argument> {
    let mut arguments =
        vec![argument("map_normal", "normal_tangent"), argument("normal", "var_normal")];
    let mut half_arguments = vec![
        argument("half_map_normal", "f16vec3(normal_tangent)"),
        argument("half_normal", "f16vec3(var_normal)"),
    ];
    if frame.varyings != Varyings::Lights {
        arguments.push(argument("position", "pixel.position"));
    }
    match frame.varyings {
        Varyings::Normal => {}
        Varyings::Derivatives => arguments.extend(of_derivative_frame(frame, call, stage)),
        Varyings::Tangent | Varyings::Lights => {
            arguments.push(argument("tangent", "vec4(var_tangent, var_handedness)"));
            half_arguments.push(argument("half_tangent", "f16vec4(var_tangent, var_handedness)"));
        }
        Varyings::Basis | Varyings::FlatBasis => {
            arguments.push(argument("tangent", "var_tangent"));
            arguments.push(argument("bitangent", "var_bitangent"));
            half_arguments.push(argument("half_tangent", "f16vec3(var_tangent)"));
            half_arguments.push(argument("half_bitangent", "f16vec3(var_bitangent)"));
        }
    }
    if is_same_call(call, &frame.half_call) {
        arguments.extend(half_arguments);
    }
    arguments
}

fn of_derivative_frame(frame: &Technique, call: &Call, stage: Stage) -> Vec<Argument> {
    let mut arguments = vec![argument("st", "pixel.st")];
    if stage.is_visibility() {
        arguments.extend([
            argument("dp_dx", "pixel.position_steps[0]"),
            argument("dp_dy", "pixel.position_steps[1]"),
            argument("dst_dx", "to_st(pixel.duv_dx)"),
            argument("dst_dy", "to_st(pixel.duv_dy)"),
        ]);
    } else {
        arguments.extend([
            argument("dp_dx", "dFdx(pixel.position)"),
            argument("dp_dy", "dFdy(pixel.position)"),
            argument("dst_dx", "dFdx(pixel.st)"),
            argument("dst_dy", "dFdy(pixel.st)"),
        ]);
    }
    if is_same_call(call, &frame.projected_call) {
        arguments.push(argument("gradients", "pixel.gradients"));
        arguments.push(argument("gradient_scale", "pixel.gradient_scale"));
        if frame.hook(Hook::Gradients).is_some() {
            arguments.push(argument("mapped", "pixel.mapped"));
        }
    } else if is_same_call(call, &frame.grad_call) {
        let st_edges = "mat2(to_st(pixel.uv_edges[0]), to_st(pixel.uv_edges[1]))";
        arguments.push(argument("edges", "pixel.edges"));
        arguments.push(argument("st_edges", st_edges));
    }
    arguments
}
