//! What one draw needs: a mesh, a descriptor set, a pipeline and a render target.

use std::mem::offset_of;

use ash::vk::{self, Format, ImageLayout as Layout, ShaderStageFlags as Stage};
use bytemuck::{NoUninit, bytes_of, cast_slice};
use relievo::glam::camera::rh::{proj::vulkan::perspective, view::look_to_mat4};
use relievo::glam::{Mat4, Vec2, Vec3, Vec4};
use relievo::scene::{self, Scene, Settings, Size, Texture};

use super::gpu::{Buffer, Gpu, Image, Result, copy_region};

/// The shaders write linear light, and an sRGB target encodes it.
const TARGET_FORMAT: Format = Format::R8G8B8A8_SRGB;
const BACKGROUND: [f32; 4] = [0.012, 0.014, 0.018, 1.0];

#[derive(Clone, Copy, NoUninit)]
#[repr(C)]
pub struct Vertex {
    position: Vec3,
    normal: Vec3,
    uv: Vec2,
}

impl From<&scene::Vertex> for Vertex {
    fn from(vertex: &scene::Vertex) -> Self {
        Self { position: vertex.position, normal: vertex.normal, uv: vertex.uv }
    }
}

pub struct Mesh {
    vertices: Buffer,
    indices: Buffer,
    index_count: u32,
}

impl Mesh {
    pub fn new(gpu: &mut Gpu, vertices: &[Vertex], triangles: &[[u32; 3]]) -> Result<Self> {
        Ok(Self {
            vertices: gpu.buffer(cast_slice(vertices), vk::BufferUsageFlags::VERTEX_BUFFER)?,
            indices: gpu.buffer(cast_slice(triangles), vk::BufferUsageFlags::INDEX_BUFFER)?,
            index_count: 3 * triangles.len() as u32,
        })
    }
}

/// The push constants, laid out as in `shaders/camera.glsl`.
#[derive(Clone, Copy, NoUninit)]
#[repr(C)]
pub struct Camera {
    view_projection: Mat4,
    eye: Vec3,
    height_scale: f32,
    to_light: Vec4,
}

impl Camera {
    pub fn new(scene: &Scene, settings: &Settings, height_scale: f32) -> Self {
        let Settings { camera, size, lights, .. } = settings;
        // The vertex shader subtracts the eye, so the view matrix only rotates.
        let forward = (camera.target - camera.eye).normalize().as_vec3();
        let view = look_to_mat4(Vec3::ZERO, forward, Vec3::Y);
        let aspect = size.width as f32 / size.height as f32;
        let projection = perspective(camera.fov_degrees.to_radians() as f32, aspect, 0.1, 100.0);
        Self {
            view_projection: projection * view,
            eye: (camera.eye - scene.origin()).as_vec3(),
            height_scale,
            to_light: lights[0].vector.normalize().as_vec3().extend(0.0),
        }
    }
}

/// A descriptor set with one combined image sampler per map, and the pipeline layout that takes it.
pub struct Material {
    set: vk::DescriptorSet,
    pipeline_layout: vk::PipelineLayout,
}

impl Material {
    /// Map number `i` is at binding `i` of set 0.
    pub fn new(gpu: &mut Gpu, maps: &[Texture]) -> Result<Self> {
        let kind = vk::DescriptorType::COMBINED_IMAGE_SAMPLER;
        let map_count = maps.len() as u32;
        let binding = |index| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(index)
                .descriptor_type(kind)
                .descriptor_count(1)
                .stage_flags(Stage::FRAGMENT)
        };
        let bindings: Vec<_> = (0..map_count).map(binding).collect();
        let push_constants = [vk::PushConstantRange::default()
            .stage_flags(Stage::ALL_GRAPHICS)
            .size(size_of::<Camera>() as u32)];
        let pool_sizes = [vk::DescriptorPoolSize { ty: kind, descriptor_count: map_count }];
        // Trilinear and repeating. Without mips, a normal map shimmers in the distance.
        let sampler_info = vk::SamplerCreateInfo::default()
            .mag_filter(vk::Filter::LINEAR)
            .min_filter(vk::Filter::LINEAR)
            .mipmap_mode(vk::SamplerMipmapMode::LINEAR)
            .address_mode_u(vk::SamplerAddressMode::REPEAT)
            .address_mode_v(vk::SamplerAddressMode::REPEAT)
            .max_lod(vk::LOD_CLAMP_NONE);

        // SAFETY: each object is made from live ones, and destroyed once, when the device is idle.
        unsafe {
            // The set layout describes the bindings, and the pipeline layout adds the push
            // constants.
            let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
            let set_layouts = [gpu.device.create_descriptor_set_layout(&info, None)?];
            gpu.defer(move |device| device.destroy_descriptor_set_layout(set_layouts[0], None));
            let info = vk::PipelineLayoutCreateInfo::default()
                .set_layouts(&set_layouts)
                .push_constant_ranges(&push_constants);
            let pipeline_layout = gpu.device.create_pipeline_layout(&info, None)?;
            gpu.defer(move |device| device.destroy_pipeline_layout(pipeline_layout, None));

            // The set comes from a pool, and is freed with it.
            let info = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&pool_sizes);
            let pool = gpu.device.create_descriptor_pool(&info, None)?;
            gpu.defer(move |device| device.destroy_descriptor_pool(pool, None));
            let info = vk::DescriptorSetAllocateInfo::default()
                .descriptor_pool(pool)
                .set_layouts(&set_layouts);
            let set = gpu.device.allocate_descriptor_sets(&info)?[0];

            // Each binding is pointed at its image.
            let sampler = gpu.device.create_sampler(&sampler_info, None)?;
            gpu.defer(move |device| device.destroy_sampler(sampler, None));
            for (map, binding) in maps.iter().zip(0..) {
                let image = [vk::DescriptorImageInfo {
                    sampler,
                    image_view: gpu.upload(map)?.view,
                    image_layout: Layout::SHADER_READ_ONLY_OPTIMAL,
                }];
                let write = vk::WriteDescriptorSet::default()
                    .dst_set(set)
                    .dst_binding(binding)
                    .descriptor_type(kind)
                    .image_info(&image);
                gpu.device.update_descriptor_sets(&[write], &[]);
            }
            Ok(Self { set, pipeline_layout })
        }
    }
}

/// The three techniques differ only in their shaders, and in whether a tangent is an attribute.
pub fn create_pipeline(
    gpu: &mut Gpu,
    material: &Material,
    shaders: &[(Stage, &[u8])],
    has_vertex_tangents: bool,
) -> Result<vk::Pipeline> {
    let mut stages = Vec::new();
    for &(stage, spirv) in shaders {
        let info = vk::PipelineShaderStageCreateInfo::default().stage(stage).name(c"main");
        stages.push(info.module(gpu.shader_module(spirv)?));
    }

    let buffer = |binding, stride: usize| {
        vk::VertexInputBindingDescription::default().binding(binding).stride(stride as u32)
    };
    let attribute = |location, binding, format, offset: usize| {
        vk::VertexInputAttributeDescription { location, binding, format, offset: offset as u32 }
    };
    let mut buffers = vec![buffer(0, size_of::<Vertex>())];
    let mut attributes = vec![
        attribute(0, 0, Format::R32G32B32_SFLOAT, offset_of!(Vertex, position)),
        attribute(1, 0, Format::R32G32B32_SFLOAT, offset_of!(Vertex, normal)),
        attribute(2, 0, Format::R32G32_SFLOAT, offset_of!(Vertex, uv)),
    ];
    if has_vertex_tangents {
        buffers.push(buffer(1, size_of::<Vec4>()));
        attributes.push(attribute(3, 1, Format::R32G32B32A32_SFLOAT, 0));
    }
    let vertex_input = vk::PipelineVertexInputStateCreateInfo::default()
        .vertex_binding_descriptions(&buffers)
        .vertex_attribute_descriptions(&attributes);

    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
        .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
    let viewport =
        vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default()
        .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
    // The mesh is convex, so back-face culling does the work of a depth buffer. The projection
    // flips y, so a triangle that is counter-clockwise in the world is so on the screen too.
    let rasterization = vk::PipelineRasterizationStateCreateInfo::default()
        .cull_mode(vk::CullModeFlags::BACK)
        .front_face(vk::FrontFace::COUNTER_CLOCKWISE)
        .line_width(1.0);
    let multisample = vk::PipelineMultisampleStateCreateInfo::default()
        .rasterization_samples(vk::SampleCountFlags::TYPE_1);
    let opaque = [vk::PipelineColorBlendAttachmentState::default()
        .color_write_mask(vk::ColorComponentFlags::RGBA)];
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&opaque);
    let mut rendering =
        vk::PipelineRenderingCreateInfo::default().color_attachment_formats(&[TARGET_FORMAT]);
    let info = vk::GraphicsPipelineCreateInfo::default()
        .stages(&stages)
        .vertex_input_state(&vertex_input)
        .input_assembly_state(&assembly)
        .viewport_state(&viewport)
        .dynamic_state(&dynamic)
        .rasterization_state(&rasterization)
        .multisample_state(&multisample)
        .color_blend_state(&blend)
        .layout(material.pipeline_layout)
        .push_next(&mut rendering);
    // SAFETY: all that `info` points to outlives the call.
    unsafe {
        let created =
            gpu.device.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None);
        let pipeline = created.map_err(|(_, cause)| cause)?[0];
        gpu.defer(move |device| device.destroy_pipeline(pipeline, None));
        Ok(pipeline)
    }
}

/// An image to draw into, and a buffer to read it back through.
pub struct Target {
    size: Size,
    image: Image,
    readback: Buffer,
}

impl Target {
    pub fn new(gpu: &mut Gpu, size: Size) -> Result<Self> {
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
        let zeros = vec![0; (4 * size.width * size.height) as usize];
        Ok(Self {
            size,
            image: gpu.image(TARGET_FORMAT, size, 1, 1, usage)?,
            readback: gpu.buffer(&zeros, vk::BufferUsageFlags::TRANSFER_DST)?,
        })
    }

    /// Waits for all earlier work, and makes the image ready for a pass.
    pub fn prepare(&self, gpu: &Gpu) {
        gpu.barrier(&self.image, Layout::UNDEFINED, Layout::COLOR_ATTACHMENT_OPTIMAL);
    }

    /// Runs the pass that `record` records, and returns its image.
    pub fn capture(&self, gpu: &Gpu, record: impl FnOnce()) -> Result<image::RgbImage> {
        let source = Layout::TRANSFER_SRC_OPTIMAL;
        gpu.submit(|gpu| {
            self.prepare(gpu);
            record();
            gpu.barrier(&self.image, Layout::COLOR_ATTACHMENT_OPTIMAL, source);
            let regions = [copy_region(self.size, 0, 1)];
            let image = self.image.handle;
            let buffer = self.readback.handle;
            // SAFETY: the command buffer is recording, and the buffer is as large as the image.
            unsafe {
                gpu.device.cmd_copy_image_to_buffer(gpu.commands, image, source, buffer, &regions)
            };
            // Only for its memory barrier, which makes the copy visible to the CPU.
            gpu.barrier(&self.image, source, Layout::GENERAL);
        })?;
        let rgba =
            image::RgbaImage::from_raw(self.size.width, self.size.height, self.readback.read());
        Ok(image::DynamicImage::from(rgba.ok_or("too few pixels")?).to_rgb8())
    }
}

/// Records one render pass, which clears the target and draws the mesh.
pub fn record_pass(
    gpu: &Gpu,
    target: &Target,
    pipeline: vk::Pipeline,
    material: &Material,
    camera: &Camera,
    mesh: &Mesh,
    tangents: Option<&Buffer>,
) {
    let Gpu { device, commands, .. } = gpu;
    let Size { width, height, .. } = target.size;
    let area = vk::Rect2D::from(vk::Extent2D { width, height });
    let viewport = vk::Viewport::default().width(width as f32).height(height as f32).max_depth(1.0);
    let color = [vk::RenderingAttachmentInfo::default()
        .image_view(target.image.view)
        .image_layout(Layout::COLOR_ATTACHMENT_OPTIMAL)
        .load_op(vk::AttachmentLoadOp::CLEAR)
        .store_op(vk::AttachmentStoreOp::STORE)
        .clear_value(vk::ClearValue { color: vk::ClearColorValue { float32: BACKGROUND } })];
    let rendering =
        vk::RenderingInfo::default().render_area(area).layer_count(1).color_attachments(&color);
    let graphics = vk::PipelineBindPoint::GRAPHICS;
    let layout = material.pipeline_layout;

    // SAFETY: the command buffer is recording, and the layouts match the shaders.
    unsafe {
        device.cmd_begin_rendering(*commands, &rendering);
        device.cmd_set_viewport(*commands, 0, &[viewport]);
        device.cmd_set_scissor(*commands, 0, &[area]);
        device.cmd_bind_pipeline(*commands, graphics, pipeline);
        device.cmd_bind_descriptor_sets(*commands, graphics, layout, 0, &[material.set], &[]);
        device.cmd_push_constants(*commands, layout, Stage::ALL_GRAPHICS, 0, bytes_of(camera));
        device.cmd_bind_vertex_buffers(*commands, 0, &[mesh.vertices.handle], &[0]);
        if let Some(tangents) = tangents {
            device.cmd_bind_vertex_buffers(*commands, 1, &[tangents.handle], &[0]);
        }
        device.cmd_bind_index_buffer(*commands, mesh.indices.handle, 0, vk::IndexType::UINT32);
        device.cmd_draw_indexed(*commands, mesh.index_count, 1, 0, 0, 0);
        device.cmd_end_rendering(*commands);
    }
}
