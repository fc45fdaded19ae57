//! Builds the pipelines of modes. Nothing here needs device memory, so `isa` can build the same
//! pipelines on a device that cannot draw.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use ash::vk;

use super::CustomShaders;
use super::abilities::Abilities;
use super::modules::Modules;
use super::output::PRIMITIVE_ID_FORMAT;
use super::spirv::{Module, samples};
use super::variant::Variant;
use crate::error::{Error, Result};
use crate::gpu::{
    DepthAttachment, DepthStencilState, Device, Feature, Layout, Pipeline, PipelineDescription,
    SetShape, Shader, StencilTest, VertexInput,
};
use crate::limits;
use crate::mode::{Displace, Show};
use crate::shader::library;
use crate::shader::program::{Fragment, Stage};
use crate::tables::maps::MAPS;

pub struct Pipelines {
    pub abilities: Abilities,
    /// Three descriptor sets: per-frame uniforms, the material, and the mesh as storage buffers.
    pub layout: Arc<Layout>,
    /// `layout` with a fourth set, for the marks of `trace_samples.glsl`.
    pub trace_layout: Arc<Layout>,
    /// `layout` with a fourth set, for the visibility buffer.
    pub visibility_layout: Arc<Layout>,
    /// Keep the compiler's statistics with each pipeline.
    pub capture: bool,
    pub modules: Modules,
    surfaces: HashMap<Variant, Arc<Pipeline>>,
    identifiers: HashMap<Variant, Arc<BTreeSet<String>>>,
}

impl Pipelines {
    /// Compiles the user's files at once, so that an error in one stops a run before it starts.
    pub fn new(device: &Arc<Device>, custom: Arc<CustomShaders>) -> Result<Self> {
        let texture_count = material_texture_count(device, &custom)?;
        let common_sets =
            [SetShape::Textures(0), SetShape::Textures(texture_count), SetShape::Mesh];
        let with_fourth_set = |shape| Layout::new(device, &[&common_sets[..], &[shape]].concat());
        let abilities = Abilities { device: device.clone(), custom };
        Ok(Self {
            layout: Layout::new(device, &common_sets)?,
            trace_layout: with_fourth_set(SetShape::Storage)?,
            visibility_layout: with_fourth_set(SetShape::Textures(1))?,
            capture: false,
            modules: Modules::new(&abilities)?,
            abilities,
            surfaces: HashMap::new(),
            identifiers: HashMap::new(),
        })
    }

    pub fn custom(&self) -> &Arc<CustomShaders> {
        &self.abilities.custom
    }

    /// [`Variant::identifiers`], cached.
    pub fn identifiers(&mut self, variant: &Variant) -> Result<Arc<BTreeSet<String>>> {
        if !self.identifiers.contains_key(variant) {
            self.identifiers.insert(*variant, variant.identifiers(self.custom())?.into());
        }
        Ok(self.identifiers[variant].clone())
    }

    /// The variant's pipeline, which is built on first use.
    pub fn surface(&mut self, variant: &Variant) -> Result<Arc<Pipeline>> {
        if let Some(pipeline) = self.surfaces.get(variant) {
            return Ok(pipeline.clone());
        }
        let pipeline = self.build(variant)?;
        self.surfaces.insert(*variant, pipeline.clone());
        Ok(pipeline)
    }

    fn build(&mut self, variant: &Variant) -> Result<Arc<Pipeline>> {
        let stages = variant.stages();
        let mut modules = Vec::new();
        for &stage in &stages {
            modules.push(self.spirv(variant, stage)?);
        }
        let shaders: Vec<_> = stages
            .iter()
            .zip(&modules)
            .map(|(&stage, spirv)| Shader { stage: stage_flags(stage), spirv })
            .collect();
        let constants: Vec<_> =
            variant.constants.entries().iter().map(|entry| entry.bits).collect();

        let fragment_stage = Stage::Fragment(variant.fragment);
        let vertex_input = if fragment_stage.pulls() {
            VertexInput::default()
        } else {
            variant.vertex_layout().input()
        };
        let draws_back_faces = fragment_stage.is_visibility()
            || (variant.constants.double_sided && !variant.is_shell());
        let description = PipelineDescription {
            name: &variant.name(),
            shaders: &shaders,
            constants: &constants,
            vertex_input: &vertex_input,
            topology: match variant.constants.displace {
                Displace::Tessellation => vk::PrimitiveTopology::PATCH_LIST,
                _ => vk::PrimitiveTopology::TRIANGLE_LIST,
            },
            cull_mode: if draws_back_faces {
                vk::CullModeFlags::NONE
            } else {
                vk::CullModeFlags::BACK
            },
            color_format: match variant.fragment {
                Fragment::Ids => PRIMITIVE_ID_FORMAT,
                _ => variant.output.format(),
            },
            depth_stencil: depth_stencil_state(variant.fragment),
            samples: variant.samples,
            capture_statistics: self.capture,
        };
        let layout = if fragment_stage.is_traced() {
            &self.trace_layout
        } else if fragment_stage.is_visibility() {
            &self.visibility_layout
        } else {
            &self.layout
        };
        Pipeline::new(layout, &description)
    }

    /// One stage's SPIR-V. For `--show steps`, the shading stage also counts its texture samples.
    fn spirv(&mut self, variant: &Variant, stage: Stage) -> Result<Vec<u8>> {
        let module = self.modules.get(&self.abilities, variant.shaders, stage)?;
        let is_shading_stage = stage.is_fragment() && variant.fragment != Fragment::Ids;
        if is_shading_stage && variant.constants.show == Show::Steps {
            samples::instrument(module)
        } else if stage.is_fragment() && !self.abilities.device.adapter.has(Feature::GeometryShader)
        {
            Ok(Module::parse(module)?.without_geometry_capability().bytes())
        } else {
            Ok(module.to_vec())
        }
    }
}

/// The number of textures in a material's set. Fails if the user's textures do not fit.
fn material_texture_count(device: &Device, custom: &CustomShaders) -> Result<u32> {
    let device_limits = &device.adapter.limits;
    let max_per_stage = device_limits
        .max_per_stage_descriptor_samplers
        .min(device_limits.max_per_stage_descriptor_sampled_images);
    // One is reserved for the visibility buffer.
    let max_per_material = (max_per_stage as usize - 1).min(limits::TEXTURES);
    let room = max_per_material.saturating_sub(MAPS.len());
    if let Some(extra) = custom.textures.get(room) {
        return Err(Error::file(
            &extra.path,
            format!("there is room for only {room} custom textures"),
        ));
    }
    Ok((MAPS.len() + custom.textures.len()) as u32)
}

fn stage_flags(stage: Stage) -> vk::ShaderStageFlags {
    match stage {
        Stage::Vertex | Stage::Feed | Stage::Prism | Stage::Ids | Stage::Screen => {
            vk::ShaderStageFlags::VERTEX
        }
        Stage::Control => vk::ShaderStageFlags::TESSELLATION_CONTROL,
        Stage::Evaluation => vk::ShaderStageFlags::TESSELLATION_EVALUATION,
        Stage::Geometry => vk::ShaderStageFlags::GEOMETRY,
        Stage::Fragment(_) => vk::ShaderStageFlags::FRAGMENT,
    }
}

fn depth_stencil_state(fragment: Fragment) -> DepthStencilState {
    match fragment {
        Fragment::Raster(_) | Fragment::Shell => DepthStencilState::TEST_AND_WRITE,
        // A traced draw follows a depth pre-pass, so equal depth must pass.
        Fragment::TracedRaster => DepthStencilState {
            depth_compare_op: vk::CompareOp::GREATER_OR_EQUAL,
            ..DepthStencilState::TEST_AND_WRITE
        },
        Fragment::TracedShell => DepthStencilState {
            depth_compare_op: vk::CompareOp::GREATER_OR_EQUAL,
            depth_write_enable: false,
            ..DepthStencilState::TEST_AND_WRITE
        },
        // The ID pass writes each draw's stencil reference to its visible pixels.
        Fragment::Ids => DepthStencilState {
            attachment: DepthAttachment::DepthStencil,
            stencil_test: Some(StencilTest {
                compare_op: vk::CompareOp::ALWAYS,
                pass_op: vk::StencilOp::REPLACE,
            }),
            ..DepthStencilState::TEST_AND_WRITE
        },
        // The shading pass runs only where the stencil equals the draw's reference.
        Fragment::Visibility => DepthStencilState {
            attachment: DepthAttachment::DepthStencil,
            stencil_test: Some(StencilTest {
                compare_op: vk::CompareOp::EQUAL,
                pass_op: vk::StencilOp::KEEP,
            }),
            ..DepthStencilState::DISABLED
        },
    }
}

/// A vertex and a fragment module that are the same in every mode.
pub fn plain_shaders(vertex: &str, fragment: &str) -> [Shader<'static>; 2] {
    [
        Shader {
            stage: vk::ShaderStageFlags::VERTEX,
            spirv: library::module(&format!("{vertex}.vert")),
        },
        Shader {
            stage: vk::ShaderStageFlags::FRAGMENT,
            spirv: library::module(&format!("{fragment}.frag")),
        },
    ]
}
