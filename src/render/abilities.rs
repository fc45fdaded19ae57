//! Which modes a device can draw, with a given scene and the user's shaders.

use std::sync::Arc;

use super::custom::{CustomFile, ShaderKey};
use super::vertex_layout::VertexLayout;
use super::{CustomShaders, Job, Output};
use crate::bake::Baker;
use crate::error::{Error, Result};
use crate::gpu::{Adapter, Device, Feature};
use crate::limits;
use crate::mode::{Choice, Displace, Mode, Parallax, Pipeline, Projection, Show};
use crate::scene::{Scene, Settings};
use crate::shader::header::{Attributes, Varyings};
use crate::shader::library::ASSEMBLER;
use crate::tables::maps::MAPS;

#[derive(Clone)]
pub struct Abilities {
    pub device: Arc<Device>,
    pub custom: Arc<CustomShaders>,
}

/// Refuses a mode that makes no sense on any device.
pub fn check_sense(scene: &Scene, mode: &Mode, custom: &CustomShaders) -> Result<()> {
    scene.check_mode(mode)?;
    custom.parallax(mode)?;
    let frame = custom.frame(custom.key(mode))?;
    if mode.has_extra_bumps() && frame.varyings == Varyings::Lights {
        return Err(Error::Usage(format!(
            "--frame {} lights in tangent space, and a decal or an object-space map is added in the world's",
            mode.frame.name()
        )));
    } else if mode.pipeline == Pipeline::Visibility {
        check_visibility(scene, mode, custom)
            .map_err(|cause| Error::Usage(format!("--pipeline visibility {cause}")))?;
    }
    let mut from_heights = MAPS.iter().filter(|row| matches!(row.baker(), Baker::FromHeights(..)));
    match from_heights.find(|row| frame.calls().any(|call| call.takes(row.sampler))) {
        Some(row) if !scene.has_height() => Err(Error::Usage(format!(
            "the frame reads {}, which needs a height map; give one with --height-map",
            row.sampler
        ))),
        _ => Ok(()),
    }
}

/// Refuses settings that the mode cannot follow.
pub fn check_settings(scene: &Scene, mode: &Mode, settings: &Settings) -> Result<()> {
    let needs_height = [
        (settings.surface.uv_wobble != 0.0, "--uv-wobble"),
        (settings.show == Show::Height, "--show height"),
    ];
    if let Some((_, flag)) = needs_height.iter().find(|(needs, _)| *needs && !scene.has_height()) {
        return Err(Error::Usage(format!("{flag} needs a height map; give one with --height-map")));
    }
    let (wobbles, is_projected) =
        (settings.surface.uv_wobble != 0.0, mode.projection != Projection::Uv);
    let shows_frame = matches!(
        settings.show,
        Show::MapNormal | Show::Tangent | Show::Bitangent | Show::Handedness
    );
    let projection = mode.projection.name();
    Err(Error::Usage(if wobbles && mode.parallax == Parallax::Shell {
        "--parallax shell cannot follow a --uv-wobble made per pixel".into()
    } else if wobbles && is_projected {
        format!(
            "--uv-wobble changes the mesh's coordinates, which --projection {projection} does not use"
        )
    } else if shows_frame && is_projected {
        format!(
            "--show {} needs a tangent frame, and --projection {projection} has none",
            settings.show.name()
        )
    } else {
        return Ok(());
    }))
}

fn check_visibility(scene: &Scene, mode: &Mode, custom: &CustomShaders) -> Result<(), String> {
    let key = custom.key(mode);
    let needs_neighbours = |file: &&CustomFile| {
        file.source.technique.grad_call.is_none() && ASSEMBLER.takes_derivatives(&file.source.names)
    };
    if custom.frame(key).is_ok_and(|frame| !frame.works_per_pixel()) {
        let name = mode.frame.name();
        Err(format!(
            "does all its work at the pixel, and --frame {name} is the work of an earlier stage; --frame edges needs no tangents"
        ))
    } else if let Some(file) = custom.files_of(key).find(needs_neighbours) {
        let path = file.source.path.display();
        Err(format!("has no screen derivatives, which {path} takes; give its header a @grad-call"))
    } else if scene.meshes.len() > limits::VISIBILITY_MATERIALS {
        Err(format!(
            "takes up to {} materials, and the scene has {}",
            limits::VISIBILITY_MATERIALS,
            scene.meshes.len()
        ))
    } else {
        Ok(())
    }
}

fn is_too_large_to_pull(scene: &Scene, adapter: &Adapter) -> bool {
    let widest = VertexLayout {
        attributes: Attributes::Bitangent,
        normal: true,
        metric: true,
        second_uv: true,
    };
    let most = adapter.limits.max_storage_buffer_range / widest.input().stride;
    scene.meshes.iter().any(|mesh| mesh.vertices.len() > most as usize)
}

impl Abilities {
    /// Whether the mode or a header asks for 16-bit floats in vain.
    pub fn lacks_float16(&self, key: ShaderKey) -> bool {
        !self.device.adapter.has(Feature::Float16)
            && (key.half
                || self.custom.files_of(key).any(|file| file.source.technique.uses_float16))
    }

    /// [`Error::Usage`] if the mode makes no sense here, [`Error::Unsupported`] if the device lacks something.
    pub fn check(&self, scene: &Scene, mode: &Mode, output: Output) -> Result<()> {
        check_sense(scene, mode, &self.custom)?;
        let (adapter, samples) = (&self.device.adapter, output.sample_counts(&self.device));
        let most_anisotropy = if adapter.has(Feature::Anisotropy) {
            adapter.limits.max_sampler_anisotropy as u32
        } else {
            1
        };
        let needs_geometry_shader = mode.displace == Displace::Geometry
            || (self.custom.frame(self.custom.key(mode))?.attributes == Attributes::Solved
                && !(mode.parallax == Parallax::Shell
                    && scene.materials.iter().all(|material| material.height.is_some())));
        let is_visibility = mode.pipeline == Pipeline::Visibility;
        Err(Error::Unsupported(if needs_geometry_shader && !adapter.has(Feature::GeometryShader) {
            "the device has no geometry shader".into()
        } else if is_visibility && !adapter.has(Feature::GeometryShader) {
            "the device has no geometry shader, without which Vulkan gives a fragment shader no triangle's number".into()
        } else if mode.displace == Displace::Tessellation && !adapter.has(Feature::Tessellation) {
            "the device has no tessellation shaders".into()
        } else if (is_visibility || mode.parallax == Parallax::Shell)
            && is_too_large_to_pull(scene, adapter)
        {
            "a mesh is larger than the device's shaders can read as storage".into()
        } else if self.lacks_float16(self.custom.key(mode)) {
            "the device has no 16-bit floats".into()
        } else if samples & mode.msaa == 0 {
            let offered = (0..7).map(|bit| 1u32 << bit).filter(|count| samples & count != 0);
            let offered: Vec<_> = offered.map(|count| count.to_string()).collect();
            format!("the device has no {}x MSAA; it offers {}", mode.msaa, offered.join(", "))
        } else if mode.anisotropy > most_anisotropy.max(1) {
            format!("the device's anisotropy goes up to {most_anisotropy}")
        } else {
            return Ok(());
        }))
    }

    pub fn check_job(&self, scene: &Scene, job: &Job) -> Result<()> {
        self.check(scene, &job.mode, job.output)?;
        check_settings(scene, &job.mode, job.settings)
    }
}
