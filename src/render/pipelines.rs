//! Builds the pipelines of modes. Nothing here needs device memory, so `isa` can build the very same
//! ones on a device that cannot draw.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use ash::vk;

use super::CustomShaders;
use super::abilities::Abilities;
use super::modules::Modules;
use super::spirv::reads;
use super::target::IDS_FORMAT;
use super::variant::Variant;
use crate::error::{Error, Result};
use crate::gpu::{
    Depth, Device, Layout, Pipeline, PipelineDescription, SetShape, Shader, VertexInput,
};
use crate::limits;
use crate::mode::{Displace, Show};
use crate::shader::library;
use crate::shader::program::{Fragment, Stage};
use crate::tables::maps::MAPS;

pub struct Pipelines {
    pub abilities: Abilities,
    pub layout: Arc<Layout>,
    /// `layout` with a fourth set, for the marks of `trace_reads.glsl`.
    pub trace_layout: Arc<Layout>,
    /// `layout` with a fourth set, for the image of the triangles' numbers.
    pub visibility_layout: Arc<Layout>,
    /// Keep the compiler's statistics with each pipeline.
    pub capture: bool,
    pub modules: Modules,
    surfaces: HashMap<Variant, Arc<Pipeline>>,
    names: HashMap<Variant, Arc<BTreeSet<String>>>,
}

impl Pipelines {
    /// Compiles the user's files at once, so that a mistake in one stops a run before it starts.
    pub fn new(device: &Arc<Device>, custom: Arc<CustomShaders>) -> Result<Self> {
        let device_limits = &device.adapter.limits;
        let most = device_limits
            .max_per_stage_descriptor_samplers
            .min(device_limits.max_per_stage_descriptor_sampled_images);
        // One is kept for the triangles' numbers.
        let room = (most as usize - 1).min(limits::TEXTURES).saturating_sub(MAPS.len());
        if let Some(extra) = custom.textures.get(room) {
            return Err(Error::file(
                &extra.path,
                format!("there is room for only {room} textures of your own"),
            ));
        }
        let textures = (MAPS.len() + custom.textures.len()) as u32;
        let shapes = [
            SetShape::Textures(0),
            SetShape::Textures(textures),
            SetShape::Mesh,
            SetShape::Storage,
        ];
        let abilities = Abilities { device: device.clone(), custom };
        Ok(Self {
            layout: Layout::new(device, &shapes[..3])?,
            trace_layout: Layout::new(device, &shapes)?,
            visibility_layout: Layout::new(
                device,
                &[&shapes[..3], &[SetShape::Textures(1)]].concat(),
            )?,
            capture: false,
            modules: Modules::new(&abilities)?,
            abilities,
            surfaces: HashMap::new(),
            names: HashMap::new(),
        })
    }

    pub fn custom(&self) -> &Arc<CustomShaders> {
        &self.abilities.custom
    }

    /// [`Variant::names`], worked out once.
    pub fn names(&mut self, variant: &Variant) -> Result<Arc<BTreeSet<String>>> {
        if !self.names.contains_key(variant) {
            self.names.insert(*variant, variant.names(self.custom())?.into());
        }
        Ok(self.names[variant].clone())
    }

    pub fn surface(&mut self, variant: &Variant) -> Result<Arc<Pipeline>> {
        if let Some(pipeline) = self.surfaces.get(variant) {
            return Ok(pipeline.clone());
        }
        let (last, is_ids) = (Stage::Fragment(variant.fragment), variant.fragment == Fragment::Ids);
        let mut modules = Vec::new();
        for stage in variant.stages() {
            let module = self.modules.get(&self.abilities, variant.shaders, stage)?;
            let counts_reads =
                stage.is_fragment() && !is_ids && variant.constants.show == Show::Steps;
            let stage = match stage {
                Stage::Vertex | Stage::Feed | Stage::Prism | Stage::Ids | Stage::Screen => {
                    vk::ShaderStageFlags::VERTEX
                }
                Stage::Control => vk::ShaderStageFlags::TESSELLATION_CONTROL,
                Stage::Evaluation => vk::ShaderStageFlags::TESSELLATION_EVALUATION,
                Stage::Geometry => vk::ShaderStageFlags::GEOMETRY,
                Stage::Fragment(_) => vk::ShaderStageFlags::FRAGMENT,
            };
            modules.push((
                stage,
                if counts_reads { reads::instrument(module)? } else { module.to_vec() },
            ));
        }
        let description = PipelineDescription {
            shaders: &modules
                .iter()
                .map(|(stage, spirv)| Shader { stage: *stage, spirv })
                .collect::<Vec<_>>(),
            constants: &variant
                .constants
                .entries()
                .iter()
                .map(|entry| entry.bits)
                .collect::<Vec<_>>(),
            input: &if last.pulls() {
                VertexInput::default()
            } else {
                variant.vertex_layout().input()
            },
            topology: match variant.constants.displace {
                Displace::Tessellation => vk::PrimitiveTopology::PATCH_LIST,
                _ => vk::PrimitiveTopology::TRIANGLE_LIST,
            },
            cull: cull_mode(
                last.is_visibility() || (variant.constants.double_sided && !variant.is_shell()),
            ),
            color: if is_ids { IDS_FORMAT } else { variant.output.format() },
            depth: match variant.fragment {
                Fragment::TracedRaster => Depth::NearerOrSame,
                Fragment::TracedShell => Depth::TestOnly,
                Fragment::Raster(_) | Fragment::Shell => Depth::Nearer,
                Fragment::Ids => Depth::NearerAndMark,
                Fragment::Visibility => Depth::Marked,
            },
            samples: variant.samples,
            capture: self.capture,
        };
        let layout = if last.is_traced() {
            &self.trace_layout
        } else if last.is_visibility() {
            &self.visibility_layout
        } else {
            &self.layout
        };
        let pipeline = Pipeline::new(layout, &description)?;
        self.surfaces.insert(*variant, pipeline.clone());
        Ok(pipeline)
    }
}

pub fn cull_mode(double_sided: bool) -> vk::CullModeFlags {
    if double_sided { vk::CullModeFlags::NONE } else { vk::CullModeFlags::BACK }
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
