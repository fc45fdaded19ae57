//! The engine's own Vulkan, in plain ash: one pipeline, one draw, one read back. To stay short it
//! gives each resource its own memory, and on an error leaves the cleaning up to the process's exit.
#![allow(unsafe_code, reason = "this stands for an engine's own Vulkan layer")]

use std::sync::atomic::{AtomicBool, Ordering};

use ash::vk::{
    self, ImageLayout as Layout, ImageUsageFlags as Usage, MemoryPropertyFlags as Memory,
};
use relievo::scene::{Size, Texture};

use super::Result;

const COLOR: vk::Format = vk::Format::R8G8B8A8_SRGB;

pub struct Frame {
    pub size: Size,
    /// Vertex and fragment.
    pub shaders: [Vec<u32>; 2],
    pub textures: [Texture; 3],
    /// Position, normal and texture coordinate.
    pub vertices: Vec<[f32; 8]>,
    pub constants: Vec<u8>,
}

type Cleanup = Box<dyn FnOnce(&ash::Device)>;

struct Engine {
    device: ash::Device,
    memory_types: vk::PhysicalDeviceMemoryProperties,
    commands: vk::CommandBuffer,
    /// Run in reverse once the device is idle.
    cleanup: Vec<Cleanup>,
}

/// Makes an object on the engine's device, and notes how to destroy it.
macro_rules! make {
    ($engine:expr, $create:ident, $destroy:ident, $info:expr) => {{
        let object = $engine.device.$create(&$info, None)?;
        $engine.cleanup.push(Box::new(move |device| device.$destroy(object, None)));
        object
    }};
}

static COMPLAINED: AtomicBool = AtomicBool::new(false);

unsafe extern "system" fn complain(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT,
    _: *mut std::ffi::c_void,
) -> vk::Bool32 {
    // SAFETY: the layer's data is valid during the call.
    eprintln!("{:?}", unsafe { (*data).message_as_c_str() });
    COMPLAINED.store(true, Ordering::Relaxed);
    vk::FALSE
}

/// The picture's RGBA bytes.
pub fn draw(frame: &Frame, validate: bool) -> Result<Vec<u8>> {
    // SAFETY: objects are made from their parents and destroyed after them in reverse, once the
    // queue is idle; the command buffer is recording whenever `Engine` records into it.
    unsafe {
        let entry = ash::Entry::load()?;
        let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
        let (layers, extensions) =
            ([c"VK_LAYER_KHRONOS_validation".as_ptr()], [ash::ext::debug_utils::NAME.as_ptr()]);
        let info = vk::InstanceCreateInfo::default()
            .application_info(&application)
            .enabled_extension_names(&extensions);
        let instance = entry
            .create_instance(&info.enabled_layer_names(&layers[..usize::from(validate)]), None)?;
        let debug = ash::ext::debug_utils::Instance::new(&entry, &instance);
        let listener = vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(
                vk::DebugUtilsMessageSeverityFlagsEXT::WARNING
                    | vk::DebugUtilsMessageSeverityFlagsEXT::ERROR,
            )
            .message_type(vk::DebugUtilsMessageTypeFlagsEXT::VALIDATION)
            .pfn_user_callback(Some(complain));
        let listener = debug.create_debug_utils_messenger(&listener, None)?;

        let physical = *instance.enumerate_physical_devices()?.first().ok_or("no Vulkan device")?;
        let families = instance.get_physical_device_queue_family_properties(physical);
        let family = families
            .iter()
            .position(|f| f.queue_flags.contains(vk::QueueFlags::GRAPHICS))
            .ok_or("no graphics queue")? as u32;
        let queues = [vk::DeviceQueueCreateInfo::default()
            .queue_family_index(family)
            .queue_priorities(&[1.0])];
        let features = vk::PhysicalDeviceFeatures::default().texture_compression_bc(true);
        let mut modern = vk::PhysicalDeviceVulkan13Features::default()
            .dynamic_rendering(true)
            .synchronization2(true);
        let info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_features(&features)
            .push_next(&mut modern);
        let (device, memory_types) = (
            instance.create_device(physical, &info, None)?,
            instance.get_physical_device_memory_properties(physical),
        );

        let mut engine = Engine {
            device,
            memory_types,
            commands: vk::CommandBuffer::null(),
            cleanup: Vec::new(),
        };
        let pool = make!(
            engine,
            create_command_pool,
            destroy_command_pool,
            vk::CommandPoolCreateInfo::default().queue_family_index(family)
        );
        engine.commands = engine.device.allocate_command_buffers(
            &vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1),
        )?[0];
        engine.device.begin_command_buffer(engine.commands, &Default::default())?;
        let pixels = engine.record(frame)?;
        engine.device.end_command_buffer(engine.commands)?;
        let queue = engine.device.get_device_queue(family, 0);
        engine.device.queue_submit(
            queue,
            &[vk::SubmitInfo::default().command_buffers(&[engine.commands])],
            vk::Fence::null(),
        )?;
        engine.device.queue_wait_idle(queue)?;
        let pixels = (*pixels).to_vec();

        engine.cleanup.into_iter().rev().for_each(|destroy| destroy(&engine.device));
        engine.device.destroy_device(None);
        debug.destroy_debug_utils_messenger(listener, None);
        instance.destroy_instance(None);
        if COMPLAINED.load(Ordering::Relaxed) {
            Err("the validation layer complained".into())
        } else {
            Ok(pixels)
        }
    }
}

fn copy(size: Size, level: u32, layers: u32) -> vk::BufferImageCopy {
    let part = vk::ImageSubresourceLayers::default()
        .aspect_mask(vk::ImageAspectFlags::COLOR)
        .mip_level(level)
        .layer_count(layers);
    vk::BufferImageCopy::default().image_subresource(part).image_extent(vk::Extent3D {
        width: size.width,
        height: size.height,
        depth: 1,
    })
}

fn whole() -> vk::ImageSubresourceRange {
    let range = vk::ImageSubresourceRange::default().aspect_mask(vk::ImageAspectFlags::COLOR);
    range.level_count(vk::REMAINING_MIP_LEVELS).layer_count(vk::REMAINING_ARRAY_LAYERS)
}

impl Engine {
    fn memory(&mut self, needs: vk::MemoryRequirements, flags: Memory) -> Result<vk::DeviceMemory> {
        let suits = |&index: &u32| {
            needs.memory_type_bits >> index & 1 == 1
                && self.memory_types.memory_types[index as usize].property_flags.contains(flags)
        };
        let index =
            (0..self.memory_types.memory_type_count).find(suits).ok_or("no suitable memory")?;
        let info =
            vk::MemoryAllocateInfo::default().allocation_size(needs.size).memory_type_index(index);
        // SAFETY: the type is one of the device's.
        Ok(unsafe { make!(self, allocate_memory, free_memory, info) })
    }

    /// A buffer that the host can see, and its mapped bytes.
    fn buffer(
        &mut self,
        bytes: &[u8],
        usage: vk::BufferUsageFlags,
    ) -> Result<(vk::Buffer, *const [u8])> {
        // SAFETY: the memory is fresh and coherent, and at least as long as `bytes`.
        unsafe {
            let buffer = make!(
                self,
                create_buffer,
                destroy_buffer,
                vk::BufferCreateInfo::default().size(bytes.len() as u64).usage(usage)
            );
            let memory = self.memory(
                self.device.get_buffer_memory_requirements(buffer),
                Memory::HOST_VISIBLE | Memory::HOST_COHERENT,
            )?;
            self.device.bind_buffer_memory(buffer, memory, 0)?;
            let mapped =
                self.device.map_memory(memory, 0, vk::WHOLE_SIZE, Default::default())?.cast::<u8>();
            mapped.copy_from(bytes.as_ptr(), bytes.len());
            Ok((buffer, std::ptr::slice_from_raw_parts(mapped, bytes.len())))
        }
    }

    fn image(
        &mut self,
        format: vk::Format,
        size: Size,
        levels: u32,
        layers: u32,
        usage: Usage,
    ) -> Result<(vk::Image, vk::ImageView)> {
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(format)
            .extent(copy(size, 0, 1).image_extent);
        let info = info
            .mip_levels(levels)
            .array_layers(layers)
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(usage);
        let kind =
            if layers > 1 { vk::ImageViewType::TYPE_2D_ARRAY } else { vk::ImageViewType::TYPE_2D };
        // SAFETY: the image gets fresh memory before its view is made.
        unsafe {
            let image = make!(self, create_image, destroy_image, info);
            let memory = self
                .memory(self.device.get_image_memory_requirements(image), Memory::DEVICE_LOCAL)?;
            self.device.bind_image_memory(image, memory, 0)?;
            let info = vk::ImageViewCreateInfo::default()
                .image(image)
                .view_type(kind)
                .format(format)
                .subresource_range(whole());
            Ok((image, make!(self, create_image_view, destroy_image_view, info)))
        }
    }

    /// Waits for everything, the host included, and changes the image's layout.
    fn barrier(&self, image: vk::Image, from: Layout, to: Layout) {
        use vk::{AccessFlags2 as Access, PipelineStageFlags2 as Stage};
        let (all, access) = (Stage::ALL_COMMANDS, Access::MEMORY_READ | Access::MEMORY_WRITE);
        let host = [vk::MemoryBarrier2::default()
            .src_stage_mask(all)
            .src_access_mask(access)
            .dst_stage_mask(Stage::HOST)
            .dst_access_mask(Access::HOST_READ)];
        let change = vk::ImageMemoryBarrier2::default()
            .src_stage_mask(all)
            .src_access_mask(access)
            .dst_stage_mask(all)
            .dst_access_mask(access);
        let change =
            [change.old_layout(from).new_layout(to).image(image).subresource_range(whole())];
        // SAFETY: the command buffer is recording.
        unsafe {
            self.device.cmd_pipeline_barrier2(
                self.commands,
                &vk::DependencyInfo::default()
                    .memory_barriers(&host)
                    .image_memory_barriers(&change),
            )
        };
    }

    /// A baked texture goes up level by level, as it is.
    fn upload(&mut self, texture: &Texture) -> Result<vk::DescriptorImageInfo> {
        let (format, levels) =
            (vk::Format::from_raw(texture.format.vk_format()), texture.levels.len() as u32);
        let (image, image_view) = self.image(
            format,
            texture.size,
            levels,
            texture.layers,
            Usage::SAMPLED | Usage::TRANSFER_DST,
        )?;
        self.barrier(image, Layout::UNDEFINED, Layout::TRANSFER_DST_OPTIMAL);
        for (bytes, level) in texture.levels.iter().zip(0..) {
            let (staging, _) = self.buffer(bytes, vk::BufferUsageFlags::TRANSFER_SRC)?;
            let region = copy(texture.size.level(level), level, texture.layers);
            // SAFETY: the command buffer is recording, and the buffer holds exactly this level.
            unsafe {
                self.device.cmd_copy_buffer_to_image(
                    self.commands,
                    staging,
                    image,
                    Layout::TRANSFER_DST_OPTIMAL,
                    &[region],
                )
            };
        }
        self.barrier(image, Layout::TRANSFER_DST_OPTIMAL, Layout::SHADER_READ_ONLY_OPTIMAL);
        // The cone shader reads at whole levels, so trilinear filtering serves it too.
        let info = vk::SamplerCreateInfo::default()
            .mag_filter(vk::Filter::LINEAR)
            .min_filter(vk::Filter::LINEAR);
        // SAFETY: a plain sampler has no preconditions.
        let sampler = unsafe {
            make!(
                self,
                create_sampler,
                destroy_sampler,
                info.mipmap_mode(vk::SamplerMipmapMode::LINEAR).max_lod(vk::LOD_CLAMP_NONE)
            )
        };
        Ok(vk::DescriptorImageInfo {
            sampler,
            image_view,
            image_layout: Layout::SHADER_READ_ONLY_OPTIMAL,
        })
    }

    /// The mesh is convex, so culling does the work of a depth buffer.
    fn pipeline(
        &mut self,
        frame: &Frame,
        layout: vk::PipelineLayout,
        area: vk::Rect2D,
    ) -> Result<vk::Pipeline> {
        let mut stages = Vec::new();
        for (code, stage) in
            frame.shaders.iter().zip([vk::ShaderStageFlags::VERTEX, vk::ShaderStageFlags::FRAGMENT])
        {
            // SAFETY: the code is glslc's output.
            let module = unsafe {
                make!(
                    self,
                    create_shader_module,
                    destroy_shader_module,
                    vk::ShaderModuleCreateInfo::default().code(code)
                )
            };
            stages.push(
                vk::PipelineShaderStageCreateInfo::default()
                    .stage(stage)
                    .module(module)
                    .name(c"main"),
            );
        }
        let attributes = [
            (0, vk::Format::R32G32B32_SFLOAT),
            (1, vk::Format::R32G32B32_SFLOAT),
            (2, vk::Format::R32G32_SFLOAT),
        ];
        let attributes = attributes.map(|(location, format)| vk::VertexInputAttributeDescription {
            location,
            binding: 0,
            format,
            offset: 12 * location,
        });
        let buffers = [vk::VertexInputBindingDescription::default().stride(32)];
        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&buffers)
            .vertex_attribute_descriptions(&attributes);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
        let (viewports, scissors) = (
            [vk::Viewport::default()
                .width(frame.size.width as f32)
                .height(frame.size.height as f32)
                .max_depth(1.0)],
            [area],
        );
        let viewport = vk::PipelineViewportStateCreateInfo::default()
            .viewports(&viewports)
            .scissors(&scissors);
        let raster = vk::PipelineRasterizationStateCreateInfo::default()
            .cull_mode(vk::CullModeFlags::BACK)
            .line_width(1.0);
        let samples = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::TYPE_1);
        let writes = [vk::PipelineColorBlendAttachmentState::default()
            .color_write_mask(vk::ColorComponentFlags::RGBA)];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&writes);
        let mut formats =
            vk::PipelineRenderingCreateInfo::default().color_attachment_formats(&[COLOR]);
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport);
        let info = info
            .rasterization_state(&raster)
            .multisample_state(&samples)
            .color_blend_state(&blend)
            .layout(layout)
            .push_next(&mut formats);
        // SAFETY: all that `info` points to outlives the call.
        unsafe {
            let pipeline = self
                .device
                .create_graphics_pipelines(vk::PipelineCache::null(), &[info], None)
                .map_err(|(_, cause)| cause)?[0];
            self.cleanup.push(Box::new(move |device| device.destroy_pipeline(pipeline, None)));
            Ok(pipeline)
        }
    }

    /// Records the whole frame, and returns where its pixels will be once it has run.
    fn record(&mut self, frame: &Frame) -> Result<*const [u8]> {
        let textures = frame
            .textures
            .iter()
            .map(|texture| self.upload(texture))
            .collect::<Result<Vec<_>>>()?;
        let (vertices, _) = self
            .buffer(bytemuck::cast_slice(&frame.vertices), vk::BufferUsageFlags::VERTEX_BUFFER)?;
        let (read_back, pixels) = self.buffer(
            &vec![0; (frame.size.width * frame.size.height * 4) as usize],
            vk::BufferUsageFlags::TRANSFER_DST,
        )?;
        let (target, view) =
            self.image(COLOR, frame.size, 1, 1, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC)?;
        let (kind, stages, graphics) = (
            vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
            vk::ShaderStageFlags::ALL_GRAPHICS,
            vk::PipelineBindPoint::GRAPHICS,
        );
        let bindings = [0, 1, 2].map(|binding| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(binding)
                .descriptor_type(kind)
                .descriptor_count(1)
                .stage_flags(stages)
        });
        let ranges = [vk::PushConstantRange::default()
            .stage_flags(stages)
            .size(frame.constants.len() as u32)];
        let sizes = [vk::DescriptorPoolSize { ty: kind, descriptor_count: 3 }];
        let area =
            vk::Rect2D::from(vk::Extent2D { width: frame.size.width, height: frame.size.height });
        let background =
            vk::ClearValue { color: vk::ClearColorValue { float32: [0.012, 0.014, 0.018, 1.0] } };
        let color = vk::RenderingAttachmentInfo::default()
            .image_view(view)
            .image_layout(Layout::COLOR_ATTACHMENT_OPTIMAL);
        let color = [color.load_op(vk::AttachmentLoadOp::CLEAR).clear_value(background)];
        // SAFETY: the layouts match the shaders, the command buffer is recording, and each image is
        // in the layout that its command names.
        unsafe {
            let sets = [make!(
                self,
                create_descriptor_set_layout,
                destroy_descriptor_set_layout,
                vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings)
            )];
            let layout = make!(
                self,
                create_pipeline_layout,
                destroy_pipeline_layout,
                vk::PipelineLayoutCreateInfo::default()
                    .set_layouts(&sets)
                    .push_constant_ranges(&ranges)
            );
            let pool = make!(
                self,
                create_descriptor_pool,
                destroy_descriptor_pool,
                vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes)
            );
            let set = self.device.allocate_descriptor_sets(
                &vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&sets),
            )?[0];
            self.device.update_descriptor_sets(
                &[vk::WriteDescriptorSet::default()
                    .dst_set(set)
                    .descriptor_type(kind)
                    .image_info(&textures)],
                &[],
            );
            let pipeline = self.pipeline(frame, layout, area)?;

            let (device, commands) = (&self.device, self.commands);
            self.barrier(target, Layout::UNDEFINED, Layout::COLOR_ATTACHMENT_OPTIMAL);
            device.cmd_begin_rendering(
                commands,
                &vk::RenderingInfo::default()
                    .render_area(area)
                    .layer_count(1)
                    .color_attachments(&color),
            );
            device.cmd_bind_pipeline(commands, graphics, pipeline);
            device.cmd_bind_descriptor_sets(commands, graphics, layout, 0, &[set], &[]);
            device.cmd_push_constants(commands, layout, stages, 0, &frame.constants);
            device.cmd_bind_vertex_buffers(commands, 0, &[vertices], &[0]);
            device.cmd_draw(commands, frame.vertices.len() as u32, 1, 0, 0);
            device.cmd_end_rendering(commands);
            self.barrier(target, Layout::COLOR_ATTACHMENT_OPTIMAL, Layout::TRANSFER_SRC_OPTIMAL);
            device.cmd_copy_image_to_buffer(
                commands,
                target,
                Layout::TRANSFER_SRC_OPTIMAL,
                read_back,
                &[copy(frame.size, 0, 1)],
            );
            self.barrier(target, Layout::TRANSFER_SRC_OPTIMAL, Layout::GENERAL);
        }
        Ok(pixels)
    }
}
