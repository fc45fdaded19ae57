//! Which modes a device can draw, with a given scene and the user's shaders.

use std::sync::Arc;

use super::custom::ShaderKey;
use super::vertex_layout::VertexLayout;
use super::{CustomShaders, Job, Output};
use crate::bake::Baker;
use crate::error::{Error, Result};
use crate::gpu::{Adapter, Device, Feature};
use crate::limits;
use crate::mode::{Choice, Displace, Mode, Parallax, Pipeline, Projection, Show};
use crate::scene::{Scene, Settings};
use crate::shader::header::{Attributes, Kind, Technique, Varyings};
use crate::shader::library::ASSEMBLER;
use crate::tables::maps::MAPS;

#[derive(Clone)]
pub struct Abilities {
    pub device: Arc<Device>,
    pub custom: Arc<CustomShaders>,
}

/// Rejects a mode that is invalid for this scene on any device.
pub fn check_mode(scene: &Scene, mode: &Mode, custom: &CustomShaders) -> Result<()> {
    scene.check_mode(mode)?;
    custom.parallax(mode)?;
    let frame = custom.frame(custom.key(mode))?;
    if mode.has_extra_bumps() && frame.varyings == Varyings::Lights {
        return Err(Error::Usage(format!(
            "--frame {} lights in tangent space, but a decal or an object-space normal map is \
             blended in world space",
            mode.frame.name()
        )));
    }
    if custom.request.shading.is_some() {
        check_custom_shading(mode, frame).map_err(Error::Usage)?;
    }
    if mode.pipeline == Pipeline::Visibility {
        check_visibility(scene, mode, custom)
            .map_err(|cause| Error::Usage(format!("--pipeline visibility {cause}")))?;
    }
    for row in MAPS {
        let needs_height = matches!(row.baker(), Baker::FromHeights(..));
        let is_sampled = frame.calls().any(|call| call.takes(row.sampler));
        if needs_height && is_sampled && !scene.has_height() {
            return Err(Error::Usage(format!(
                "the tangent frame samples {}, which needs a height map; give one with \
                 --height-map",
                row.sampler
            )));
        }
    }
    Ok(())
}

fn check_custom_shading(mode: &Mode, frame: &Technique) -> Result<(), String> {
    if frame.varyings == Varyings::Lights {
        let name = mode.frame.name();
        return Err(format!(
            "--frame {name} lights in tangent space, but --custom-shading takes world-space vectors"
        ));
    }
    if mode.specular_aa {
        return Err(
            "--specular-aa changes the built-in lighting, which --custom-shading replaces".into()
        );
    }
    Ok(())
}

/// Rejects settings that cannot be combined with the mode or the scene.
pub fn check_settings(scene: &Scene, mode: &Mode, settings: &Settings) -> Result<()> {
    let needs_height =
        |flag| Error::Usage(format!("{flag} needs a height map; give one with --height-map"));
    let wobbles = settings.surface.uv_wobble != 0.0;
    if wobbles && !scene.has_height() {
        return Err(needs_height("--uv-wobble"));
    }
    if settings.show == Show::Height && !scene.has_height() {
        return Err(needs_height("--show height"));
    }
    if wobbles && mode.parallax == Parallax::Shell {
        return Err(Error::Usage(
            "--parallax shell cannot follow --uv-wobble, which changes the UVs per pixel".into(),
        ));
    }
    if mode.projection == Projection::Uv {
        return Ok(());
    }

    let projection = mode.projection.name();
    if wobbles {
        return Err(Error::Usage(format!(
            "--uv-wobble changes the mesh's UVs, which --projection {projection} does not use"
        )));
    }
    let shows_tangent_frame = matches!(
        settings.show,
        Show::MapNormal | Show::Tangent | Show::Bitangent | Show::Handedness
    );
    if shows_tangent_frame {
        return Err(Error::Usage(format!(
            "--show {} needs a tangent frame, and --projection {projection} has none",
            settings.show.name()
        )));
    }
    Ok(())
}

/// The error completes a sentence that starts with `--pipeline visibility`.
fn check_visibility(scene: &Scene, mode: &Mode, custom: &CustomShaders) -> Result<(), String> {
    let key = custom.key(mode);
    if custom.frame(key).is_ok_and(|frame| !frame.works_per_pixel()) {
        let name = mode.frame.name();
        return Err(format!(
            "shades in the fragment shader alone, but --frame {name} needs an earlier stage; \
             --frame edges needs no tangents"
        ));
    }
    for source in Kind::ALL.iter().filter_map(|&kind| custom.glsl(key, kind)) {
        if source.technique.grad_call.is_none() && ASSEMBLER.takes_derivatives(&source.names) {
            let path = source.path.display();
            return Err(format!(
                "has no screen derivatives, but {path} uses them; give its header a @grad-call"
            ));
        }
    }
    if scene.meshes.len() > limits::VISIBILITY_MATERIALS {
        return Err(format!(
            "supports up to {} materials, but the scene has {}",
            limits::VISIBILITY_MATERIALS,
            scene.meshes.len()
        ));
    }
    Ok(())
}

/// Whether a mesh may exceed the storage buffer range, which vertex pulling is limited to.
fn is_too_large_to_pull(scene: &Scene, adapter: &Adapter) -> bool {
    let widest = VertexLayout {
        attributes: Attributes::Bitangent,
        normal: true,
        metric: true,
        second_uv: true,
    };
    let max_vertices = adapter.limits.max_storage_buffer_range / widest.input().stride;
    scene.meshes.iter().any(|mesh| mesh.vertices.len() > max_vertices as usize)
}

impl Abilities {
    /// Whether the mode or a user's header needs 16-bit floats, and the device lacks them.
    pub fn lacks_float16(&self, key: ShaderKey) -> bool {
        let needs_float16 =
            key.half || self.custom.files_of(key).any(|file| file.source.technique.uses_float16);
        needs_float16 && !self.device.adapter.has(Feature::Float16)
    }

    /// Fails with [`Error::Usage`] if the mode is invalid for the scene, and with
    /// [`Error::Unsupported`] if the device lacks something that it needs.
    pub fn check(&self, scene: &Scene, mode: &Mode, output: Output) -> Result<()> {
        check_mode(scene, mode, &self.custom)?;
        self.check_shaders(scene, mode)?;
        self.check_msaa(mode.msaa, output)?;
        self.check_anisotropy(mode.anisotropy)
    }

    fn check_shaders(&self, scene: &Scene, mode: &Mode) -> Result<()> {
        let adapter = &self.device.adapter;
        let key = self.custom.key(mode);
        let is_visibility = mode.pipeline == Pipeline::Visibility;
        let is_shell = mode.parallax == Parallax::Shell;
        // A shell pulls whole triangles in its vertex shader, so it needs no geometry shader.
        let draws_only_shells =
            is_shell && scene.materials.iter().all(|material| material.height.is_some());
        let solves_per_triangle = self.custom.frame(key)?.attributes == Attributes::Solved;
        let needs_geometry_shader =
            mode.displace == Displace::Geometry || (solves_per_triangle && !draws_only_shells);

        let unsupported = |cause: &str| Err(Error::Unsupported(cause.into()));
        if needs_geometry_shader && !adapter.has(Feature::GeometryShader) {
            return unsupported("the device has no geometry shader");
        }
        if is_visibility && !adapter.has_primitive_id() {
            return unsupported(
                "the device has neither geometry nor tessellation shaders, and Vulkan requires one \
                 of them for reading the primitive ID in a fragment shader",
            );
        }
        if mode.displace == Displace::Tessellation && !adapter.has(Feature::Tessellation) {
            return unsupported("the device has no tessellation shaders");
        }
        if (is_visibility || is_shell) && is_too_large_to_pull(scene, adapter) {
            return unsupported("a mesh is too large for the device's storage buffers");
        }
        if self.lacks_float16(key) {
            return unsupported("the device has no 16-bit floats");
        }
        Ok(())
    }

    fn check_msaa(&self, samples: u32, output: Output) -> Result<()> {
        let supported = output.sample_counts(&self.device);
        if supported & samples != 0 {
            return Ok(());
        }
        let offered: Vec<_> = [1, 2, 4, 8, 16, 32, 64]
            .into_iter()
            .filter(|count| supported & count != 0)
            .map(|count: u32| count.to_string())
            .collect();
        let offered = offered.join(", ");
        Err(Error::Unsupported(format!("the device has no {samples}x MSAA; it offers {offered}")))
    }

    fn check_anisotropy(&self, anisotropy: u32) -> Result<()> {
        let adapter = &self.device.adapter;
        let max = if adapter.has(Feature::Anisotropy) {
            adapter.limits.max_sampler_anisotropy as u32
        } else {
            1
        };
        if anisotropy > max.max(1) {
            return Err(Error::Unsupported(format!("the device's maximum anisotropy is {max}")));
        }
        Ok(())
    }

    pub fn check_job(&self, scene: &Scene, job: &Job) -> Result<()> {
        self.check(scene, &job.mode, job.output)?;
        check_settings(scene, &job.mode, job.settings)
    }
}
