//! Graphics pipelines for dynamic rendering.

use std::io::Cursor;
use std::sync::Arc;

use ash::vk;

use super::{Adapter, Device, Layout};
use crate::error::{Error, Result};

pub struct Shader<'a> {
    pub stage: vk::ShaderStageFlags,
    /// From shaderc or glslc; it is not validated here.
    pub spirv: &'a [u8],
}

/// One interleaved vertex buffer.
#[derive(Default)]
pub struct VertexInput {
    pub stride: u32,
    pub attributes: Vec<vk::VertexInputAttributeDescription>,
}

/// Which fragments pass, in the adapter's depth format. Depth is reversed: nearer is greater.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// There is no depth buffer.
    None,
    Nearer,
    NearerOrSame,
    /// The same, and the buffer is left as it is.
    TestOnly,
    /// As `Nearer`, in the format that has a stencil, which gets the draw's stencil reference.
    NearerAndMark,
    /// As `Nearer`, in that format, with the stencil left as it is.
    NearerOverMarks,
    /// Only the pixels whose stencil has the draw's stencil reference, whatever their depth.
    Marked,
}

pub struct PipelineDescription<'a> {
    pub shaders: &'a [Shader<'a>],
    /// The specialization constants, by their ids.
    pub constants: &'a [u32],
    pub input: &'a VertexInput,
    pub topology: vk::PrimitiveTopology,
    pub cull: vk::CullModeFlags,
    pub color: vk::Format,
    pub depth: Depth,
    pub samples: u32,
    /// Keep the compiler's statistics and disassembly.
    pub capture: bool,
}

pub struct Pipeline {
    pub(super) raw: vk::Pipeline,
    pub(super) captured: bool,
    pub(super) layout: Arc<Layout>,
}

struct Module<'a> {
    raw: vk::ShaderModule,
    device: &'a Device,
}

impl<'a> Module<'a> {
    fn new(device: &'a Device, spirv: &[u8]) -> Result<Self> {
        let words = ash::util::read_spv(&mut Cursor::new(spirv))
            .map_err(|cause| Error::Failed(format!("a shader is not SPIR-V: {cause}")))?;
        // SAFETY: the code is a compiler's output.
        let raw = unsafe {
            device
                .raw
                .create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&words), None)?
        };
        Ok(Self { raw, device })
    }
}

impl Drop for Module<'_> {
    fn drop(&mut self) {
        // SAFETY: a module is not needed once its pipeline has been made.
        unsafe { self.device.raw.destroy_shader_module(self.raw, None) };
    }
}

impl Pipeline {
    pub fn new(layout: &Arc<Layout>, description: &PipelineDescription) -> Result<Arc<Self>> {
        let device = &layout.device;
        let entry = |id| vk::SpecializationMapEntry { constant_id: id, offset: 4 * id, size: 4 };
        let entries: Vec<_> = (0..description.constants.len() as u32).map(entry).collect();
        let constants = vk::SpecializationInfo::default()
            .map_entries(&entries)
            .data(bytemuck::cast_slice(description.constants));
        let modules = description
            .shaders
            .iter()
            .map(|shader| Module::new(device, shader.spirv))
            .collect::<Result<Vec<_>>>()?;
        let stage = |(shader, module): (&Shader, &Module)| {
            vk::PipelineShaderStageCreateInfo::default()
                .stage(shader.stage)
                .module(module.raw)
                .name(c"main")
                .specialization_info(&constants)
        };
        let stages: Vec<_> = description.shaders.iter().zip(&modules).map(stage).collect();

        let buffers =
            [vk::VertexInputBindingDescription::default().stride(description.input.stride)];
        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(if description.input.stride > 0 { &buffers } else { &[] })
            .vertex_attribute_descriptions(&description.input.attributes);
        let assembly =
            vk::PipelineInputAssemblyStateCreateInfo::default().topology(description.topology);
        let patches = vk::PipelineTessellationStateCreateInfo::default().patch_control_points(3);
        let viewport =
            vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let raster = vk::PipelineRasterizationStateCreateInfo::default()
            .cull_mode(description.cull)
            .front_face(vk::FrontFace::COUNTER_CLOCKWISE)
            .line_width(1.0);
        let samples = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::from_raw(description.samples));
        let has_depth = description.depth != Depth::None;
        let tests_depth = has_depth && description.depth != Depth::Marked;
        let stencil = vk::StencilOpState::default().compare_mask(0xff).write_mask(0xff);
        let stencil = match description.depth {
            Depth::NearerAndMark => {
                Some(stencil.compare_op(vk::CompareOp::ALWAYS).pass_op(vk::StencilOp::REPLACE))
            }
            Depth::Marked => Some(stencil.compare_op(vk::CompareOp::EQUAL)),
            _ => None,
        };
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(tests_depth)
            .depth_write_enable(tests_depth && description.depth != Depth::TestOnly)
            .depth_compare_op(match description.depth {
                Depth::NearerOrSame | Depth::TestOnly => vk::CompareOp::GREATER_OR_EQUAL,
                _ => vk::CompareOp::GREATER,
            })
            .stencil_test_enable(stencil.is_some())
            .front(stencil.unwrap_or_default())
            .back(stencil.unwrap_or_default());
        let writes = [vk::PipelineColorBlendAttachmentState::default()
            .color_write_mask(vk::ColorComponentFlags::RGBA)];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&writes);
        let mut states = vec![vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR];
        states.extend(stencil.map(|_| vk::DynamicState::STENCIL_REFERENCE));
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&states);
        let colors = [description.color];
        let formats = vk::PipelineRenderingCreateInfo::default().color_attachment_formats(&colors);
        let Adapter { depth_format, depth_stencil_format: both, .. } = device.adapter;
        let mut formats = match description.depth {
            Depth::None => formats,
            Depth::Nearer | Depth::NearerOrSame | Depth::TestOnly => {
                formats.depth_attachment_format(depth_format)
            }
            Depth::NearerAndMark | Depth::NearerOverMarks | Depth::Marked => {
                formats.depth_attachment_format(both).stencil_attachment_format(both)
            }
        };
        let captured = description.capture && device.adapter.has(super::Feature::CompiledCost);
        let capture = vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR
            | vk::PipelineCreateFlags::CAPTURE_INTERNAL_REPRESENTATIONS_KHR;
        let info = vk::GraphicsPipelineCreateInfo::default()
            .flags(if captured { capture } else { vk::PipelineCreateFlags::empty() })
            .stages(&stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .tessellation_state(&patches)
            .viewport_state(&viewport)
            .rasterization_state(&raster)
            .multisample_state(&samples)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(layout.raw)
            .push_next(&mut formats);
        // SAFETY: all that `info` points to outlives the call, and the tests run every stage
        // against this layout under the validation layer.
        let made = unsafe {
            device.raw.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None)
        };
        Ok(Arc::new(Self {
            raw: made.map_err(|(_, result)| result)?[0],
            captured,
            layout: layout.clone(),
        }))
    }
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        // SAFETY: commands keep the pipeline alive while they use it.
        unsafe { self.layout.device.raw.destroy_pipeline(self.raw, None) };
    }
}
