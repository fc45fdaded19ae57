//! Which modes an engine's material can have, and the nearest one that it can.

use glam::Affine2;

use super::Engine;
use crate::error::{Error, Result};
use crate::mode::{Choice, Displace, Frame, Mode, Normals, Parallax, Pipeline, Shadow};
use crate::scene::{Material, Surface, Wrap};
use crate::shader::library;
use crate::tables::maps::MAPS;

/// Why a tangent frame is not exported, and the one to use instead.
fn frame_obstacle(frame: Frame) -> Option<(&'static str, Frame)> {
    match frame {
        Frame::Vertex | Frame::Mikktspace | Frame::Derivative => None,
        Frame::Custom => Some(("your own shader is not translated", Frame::Mikktspace)),
        _ if library::frame(frame).is_some_and(|header| header.attributes.has_tangents()) => {
            Some(("the engine decides how tangents are stored and interpolated", Frame::Mikktspace))
        }
        _ => Some(("without tangents, a material uses --frame derivative", Frame::Derivative)),
    }
}

/// Why a parallax technique is not exported, and the one to use instead.
fn parallax_obstacle(engine: Engine, parallax: Parallax) -> Option<(&'static str, Parallax)> {
    let reason = match (parallax, engine) {
        (Parallax::Custom, _) => "your own shader is not translated",
        (Parallax::Mesh | Parallax::Shell, _) => "a material cannot replace the mesh's triangles",
        (Parallax::Ring | Parallax::Reference, Engine::ThreeJs) => {
            "it needs GLSL ES 3.10, and WebGL2 has 3.00"
        }
        (Parallax::Ring | Parallax::Reference, Engine::Godot) => {
            "it needs GLSL ES 3.10, which Godot's Compatibility renderer lacks"
        }
        (Parallax::Cone, _) => {
            "its map is an array texture, which the engine does not load as KTX2"
        }
        _ => return None,
    };
    Some((reason, Parallax::FastCone))
}

/// Why some other choice of the mode is not exported.
fn other_obstacle(mode: &Mode, exported: &Mode) -> &'static str {
    if mode.shadow != Shadow::None {
        "the material leaves lighting to the engine, whose lights have no self-shadowing"
    } else if mode.displace != Displace::None {
        "a material cannot subdivide the mesh"
    } else if mode.pipeline != Pipeline::Forward {
        "the engine has its own pipeline"
    } else if mode.normals != exported.normals {
        "the material always samples a normal map, which is baked from the heights if there is none"
    } else {
        "the material has a tangent frame, a normal map and parallax, and no more"
    }
}

/// Rejects a mode that the engine's material cannot have. `default` is the scene's default mode.
pub fn check(engine: Engine, mode: &Mode, default: &Mode, has_custom_shading: bool) -> Result<()> {
    let frame = frame_obstacle(mode.frame);
    let parallax = parallax_obstacle(engine, mode.parallax);
    let mut nearest = Mode {
        frame: frame.map_or(mode.frame, |(_, nearest)| nearest),
        parallax: parallax.map_or(mode.parallax, |(_, nearest)| nearest),
        normals: if mode.normals.reads_normal_map() { mode.normals } else { Normals::Rgb8 },
        layers: mode.layers,
        iterations: mode.iterations,
        // The engine decides these, so any value is accepted.
        tangents: mode.tangents,
        shading: mode.shading,
        msaa: mode.msaa,
        anisotropy: mode.anisotropy,
        ..Mode::default()
    };
    if mode.displace != Displace::None {
        nearest.parallax = Parallax::FastCone;
    }
    let reason = match (frame, parallax) {
        (Some((reason, _)), _) | (_, Some((reason, _))) => reason,
        _ if nearest != *mode => other_obstacle(mode, &nearest),
        _ if has_custom_shading => {
            "the material leaves lighting to the engine, not to --custom-shading"
        }
        _ => return Ok(()),
    };
    Err(Error::Usage(format!(
        "--engine {} cannot export {}: {reason}. The nearest mode that it can is {}",
        engine.name(),
        mode.name(),
        Mode::flags(&[nearest], default).join(" ")
    )))
}

/// What the material or the flags ask for, and the engine's material leaves out.
pub fn warnings(engine: Engine, material: &Material, surface: &Surface) -> Vec<String> {
    let mut left_out = Vec::new();
    let color_maps = [&material.albedo, &material.metal_rough];
    if color_maps
        .into_iter()
        .flatten()
        .any(|slot| slot.second_uv || slot.transform != Affine2::IDENTITY)
    {
        left_out.push("a colour map's own UV set or UV transform");
    }
    let matrix = material.applied_uv_transform.matrix2;
    if matrix.x_axis.y != 0.0 || matrix.y_axis.x != 0.0 {
        left_out.push("the rotation of the UVs");
    }
    let is_plain = |wrap| wrap == [Wrap::Repeat; 2] || wrap == [Wrap::Clamp; 2];
    if engine == Engine::Godot && !MAPS.iter().all(|row| is_plain(row.sampling(material).wrap)) {
        left_out
            .push("a mirrored wrap mode, or one that differs between u and v; it repeats instead");
    }
    if surface.uv_wobble != 0.0 || surface.scroll != glam::Vec2::ZERO {
        left_out.push("--scroll and --uv-wobble");
    }
    left_out.iter().map(|what| format!("the engine's material leaves out {what}")).collect()
}
