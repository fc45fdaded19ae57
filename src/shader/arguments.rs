//! The arguments that a call in a technique's header may name, and the GLSL expression of each.

use super::header::{Call, Hook, Kind, Technique, Varyings};
use super::interface::MATERIAL;
use super::program::Stage;
use super::value_type::ValueType as Type;
use crate::tables::maps::MAPS;

pub struct Argument {
    pub name: &'static str,
    #[allow(dead_code, reason = "build.rs compiles only GLSL")]
    pub ty: Type,
    pub glsl: String,
}

fn argument(name: &'static str, ty: Type, glsl: &str) -> Argument {
    Argument { name, ty, glsl: glsl.to_owned() }
}

/// The arguments that are available to `call`, which is one of the calls of `technique`.
pub fn of(technique: &Technique, call: &Call, stage: Stage) -> Vec<Argument> {
    let mut arguments = vec![
        argument("uv", Type::VEC2, "pixel.uv"),
        argument("duv_dx", Type::VEC2, "pixel.duv_dx"),
        argument("duv_dy", Type::VEC2, "pixel.duv_dy"),
        argument("lod", Type::Float, "height_lod(pixel)"),
        argument("facing", Type::Float, "pixel.facing"),
        argument("time", Type::Float, "frame.time"),
        argument("layers", Type::Int, "LAYERS"),
        argument("iterations", Type::Int, "ITERATIONS"),
    ];
    match technique.kind {
        Kind::Parallax => arguments.extend([
            argument("view_texture", Type::VEC3, "view_texture"),
            argument("flipped_view_texture", Type::VEC3, "view_texture * vec3(1.0, -1.0, 1.0)"),
        ]),
        Kind::Shading => arguments.extend([
            argument("albedo", Type::VEC3, "albedo"),
            argument("normal", Type::VEC3, "normal"),
            argument("view", Type::VEC3, "view"),
            argument("light", Type::VEC3, "light.xyz"),
            argument("light_color", Type::VEC3, "arriving"),
        ]),
        Kind::Frame => arguments.extend(of_frame(technique, call, stage)),
    }
    for map in MAPS {
        let ty = if map.layers > 1 { Type::TextureArray } else { Type::Texture };
        arguments.push(argument(map.sampler, ty, map.sampler));
    }
    for member in &MATERIAL.members {
        let ty = Type::of_uniform(member.kind);
        arguments.push(argument(member.name, ty, &format!("material.{}", member.name)));
    }
    arguments
}

/// Whether `call` is the one on this line of the header. Two lines may hold equal calls, so their
/// addresses are compared.
fn is_same_call(call: &Call, line: &Option<Call>) -> bool {
    line.as_ref().is_some_and(|other| std::ptr::eq(other, call))
}

fn of_frame(frame: &Technique, call: &Call, stage: Stage) -> Vec<Argument> {
    let mut arguments = vec![
        argument("map_normal", Type::VEC3, "normal_tangent"),
        argument("normal", Type::VEC3, "var_normal"),
    ];
    let mut half_arguments = vec![
        argument("half_map_normal", Type::VEC3, "f16vec3(normal_tangent)"),
        argument("half_normal", Type::VEC3, "f16vec3(var_normal)"),
    ];
    if frame.varyings != Varyings::Lights {
        arguments.push(argument("position", Type::VEC3, "pixel.position"));
    }
    match frame.varyings {
        Varyings::Normal => {}
        Varyings::Derivatives => arguments.extend(of_derivative_frame(frame, call, stage)),
        Varyings::Tangent | Varyings::Lights => {
            arguments.push(argument("tangent", Type::VEC4, "vec4(var_tangent, var_handedness)"));
            half_arguments.push(argument(
                "half_tangent",
                Type::VEC4,
                "f16vec4(var_tangent, var_handedness)",
            ));
        }
        Varyings::Basis | Varyings::FlatBasis => {
            arguments.push(argument("tangent", Type::VEC3, "var_tangent"));
            arguments.push(argument("bitangent", Type::VEC3, "var_bitangent"));
            half_arguments.push(argument("half_tangent", Type::VEC3, "f16vec3(var_tangent)"));
            half_arguments.push(argument("half_bitangent", Type::VEC3, "f16vec3(var_bitangent)"));
        }
    }
    if is_same_call(call, &frame.half_call) {
        arguments.extend(half_arguments);
    }
    arguments
}

fn of_derivative_frame(frame: &Technique, call: &Call, stage: Stage) -> Vec<Argument> {
    let mut arguments = vec![argument("st", Type::VEC2, "pixel.st")];
    if stage.is_visibility() {
        arguments.extend([
            argument("dp_dx", Type::VEC3, "pixel.position_steps[0]"),
            argument("dp_dy", Type::VEC3, "pixel.position_steps[1]"),
            argument("dst_dx", Type::VEC2, "to_st(pixel.duv_dx)"),
            argument("dst_dy", Type::VEC2, "to_st(pixel.duv_dy)"),
        ]);
    } else {
        arguments.extend([
            argument("dp_dx", Type::VEC3, "dFdx(pixel.position)"),
            argument("dp_dy", Type::VEC3, "dFdy(pixel.position)"),
            argument("dst_dx", Type::VEC2, "dFdx(pixel.st)"),
            argument("dst_dy", Type::VEC2, "dFdy(pixel.st)"),
        ]);
    }
    if is_same_call(call, &frame.projected_call) {
        arguments.push(argument("gradients", Type::MAT2X3, "pixel.gradients"));
        arguments.push(argument("gradient_scale", Type::Float, "pixel.gradient_scale"));
        if frame.hook(Hook::Gradients).is_some() {
            arguments.push(argument("mapped", Type::Bool, "pixel.mapped"));
        }
    } else if is_same_call(call, &frame.grad_call) {
        let st_edges = "mat2(to_st(pixel.uv_edges[0]), to_st(pixel.uv_edges[1]))";
        arguments.push(argument("edges", Type::MAT2X3, "pixel.edges"));
        arguments.push(argument("st_edges", Type::Matrix { columns: 2, rows: 2 }, st_edges));
    }
    arguments
}
