//! Graphics pipelines for dynamic rendering.

use std::io::Cursor;
use std::sync::Arc;

use ash::vk;

use super::{Adapter, DepthAttachment, DepthStencilState, Device, Feature, Layout};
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

pub struct PipelineDescription<'a> {
    /// What capture tools call it.
    pub name: &'a str,
    pub shaders: &'a [Shader<'a>],
    /// The specialization constants, indexed by constant ID.
    pub constants: &'a [u32],
    pub vertex_input: &'a VertexInput,
    pub topology: vk::PrimitiveTopology,
    pub cull_mode: vk::CullModeFlags,
    pub color_format: vk::Format,
    pub depth_stencil: DepthStencilState,
    pub samples: u32,
    /// Keep the compiler's statistics and disassembly.
    pub capture_statistics: bool,
}

pub struct Pipeline {
    pub(super) raw: vk::Pipeline,
    pub(super) has_statistics: bool,
    pub(super) layout: Arc<Layout>,
}

struct ShaderModule<'a> {
    raw: vk::ShaderModule,
    device: &'a Device,
}

impl<'a> ShaderModule<'a> {
    fn new(device: &'a Device, spirv: &[u8]) -> Result<Self> {
        let words = ash::util::read_spv(&mut Cursor::new(spirv))
            .map_err(|cause| Error::Failed(format!("a shader is not SPIR-V: {cause}")))?;
        let info = vk::ShaderModuleCreateInfo::default().code(&words);
        // SAFETY: the code is a compiler's output.
        let raw = unsafe { device.raw.create_shader_module(&info, None)? };
        Ok(Self { raw, device })
    }
}

impl Drop for ShaderModule<'_> {
    fn drop(&mut self) {
        // SAFETY: a module is not needed once its pipeline has been made.
        unsafe { self.device.raw.destroy_shader_module(self.raw, None) };
    }
}

impl Pipeline {
    pub fn new(layout: &Arc<Layout>, description: &PipelineDescription) -> Result<Arc<Self>> {
        let device = &layout.device;
        let map_entries: Vec<_> = (0..description.constants.len() as u32)
            .map(|id| vk::SpecializationMapEntry { constant_id: id, offset: 4 * id, size: 4 })
            .collect();
        let specialization = vk::SpecializationInfo::default()
            .map_entries(&map_entries)
            .data(bytemuck::cast_slice(description.constants));
        let modules = description
            .shaders
            .iter()
            .map(|shader| ShaderModule::new(device, shader.spirv))
            .collect::<Result<Vec<_>>>()?;
        let mut stages = Vec::new();
        for (shader, module) in description.shaders.iter().zip(&modules) {
            let stage = vk::PipelineShaderStageCreateInfo::default()
                .stage(shader.stage)
                .module(module.raw)
                .name(c"main")
                .specialization_info(&specialization);
            stages.push(stage);
        }

        let VertexInput { stride, attributes } = description.vertex_input;
        let vertex_bindings = [vk::VertexInputBindingDescription::default().stride(*stride)];
        let vertex_input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(if *stride > 0 { &vertex_bindings } else { &[] })
            .vertex_attribute_descriptions(attributes);
        let input_assembly =
            vk::PipelineInputAssemblyStateCreateInfo::default().topology(description.topology);
        let tessellation =
            vk::PipelineTessellationStateCreateInfo::default().patch_control_points(3);
        let viewport =
            vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let rasterization = vk::PipelineRasterizationStateCreateInfo::default()
            .cull_mode(description.cull_mode)
            .front_face(vk::FrontFace::COUNTER_CLOCKWISE)
            .line_width(1.0);
        let multisample = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::from_raw(description.samples));
        let depth_stencil = description.depth_stencil.create_info();
        let blend_attachments = [vk::PipelineColorBlendAttachmentState::default()
            .color_write_mask(vk::ColorComponentFlags::RGBA)];
        let color_blend =
            vk::PipelineColorBlendStateCreateInfo::default().attachments(&blend_attachments);

        let mut dynamic_states = vec![vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR];
        if description.depth_stencil.stencil_test.is_some() {
            dynamic_states.push(vk::DynamicState::STENCIL_REFERENCE);
        }
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&dynamic_states);
        let mut rendering = attachment_formats(description, &device.adapter);

        let has_statistics =
            description.capture_statistics && device.adapter.has(Feature::CompiledCost);
        let mut flags = vk::PipelineCreateFlags::empty();
        if has_statistics {
            flags |= vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR
                | vk::PipelineCreateFlags::CAPTURE_INTERNAL_REPRESENTATIONS_KHR;
        }
        let info = vk::GraphicsPipelineCreateInfo::default()
            .flags(flags)
            .stages(&stages)
            .vertex_input_state(&vertex_input)
            .input_assembly_state(&input_assembly)
            .tessellation_state(&tessellation)
            .viewport_state(&viewport)
            .rasterization_state(&rasterization)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth_stencil)
            .color_blend_state(&color_blend)
            .dynamic_state(&dynamic)
            .layout(layout.raw)
            .push_next(&mut rendering);
        // SAFETY: all that `info` points to outlives the call, and the tests run every stage
        // against this layout under the validation layer.
        let created = unsafe {
            device.raw.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None)
        };
        let raw = created.map_err(|(_, result)| result)?[0];
        device.labels.name(raw, description.name);
        Ok(Arc::new(Self { raw, has_statistics, layout: layout.clone() }))
    }
}

fn attachment_formats<'a>(
    description: &'a PipelineDescription,
    adapter: &Adapter,
) -> vk::PipelineRenderingCreateInfo<'a> {
    let info = vk::PipelineRenderingCreateInfo::default()
        .color_attachment_formats(std::slice::from_ref(&description.color_format));
    match description.depth_stencil.attachment {
        DepthAttachment::None => info,
        DepthAttachment::Depth => info.depth_attachment_format(adapter.depth_format),
        DepthAttachment::DepthStencil => info
            .depth_attachment_format(adapter.depth_stencil_format)
            .stencil_attachment_format(adapter.depth_stencil_format),
    }
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        // SAFETY: commands keep the pipeline alive while they use it.
        unsafe { self.layout.device.raw.destroy_pipeline(self.raw, None) };
    }
}
