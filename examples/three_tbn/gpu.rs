//! The usual Vulkan 1.3 set-up: a device, one command buffer, buffers and images.
//!
//! To stay short, each resource gets its own memory and every barrier waits for everything. After
//! an error, cleaning up is left to the exit of the process.

use std::sync::atomic::{AtomicBool, Ordering};

use ash::vk::{self, ImageLayout as Layout, MemoryPropertyFlags as Memory};
use relievo::scene::{Size, Texture};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
type Destructor = Box<dyn FnOnce(&ash::Device)>;

pub struct Gpu {
    pub device: ash::Device,
    /// It is recording only inside [`Gpu::submit`].
    pub commands: vk::CommandBuffer,
    pub has_geometry_shader: bool,
    pub timestamp_valid_bits: u32,
    pub timestamp_period_ns: f32,
    queue: vk::Queue,
    memory_types: vk::PhysicalDeviceMemoryProperties,
    destructors: Vec<Destructor>,
    messenger: vk::DebugUtilsMessengerEXT,
    instance: ash::Instance,
    entry: ash::Entry,
}

/// A buffer in memory that the CPU can read and write.
pub struct Buffer {
    pub handle: vk::Buffer,
    mapped: *const [u8],
}

impl Buffer {
    pub fn read(&self) -> Vec<u8> {
        // SAFETY: the memory stays mapped until `Gpu::destroy`, and `Gpu::submit` waits for the
        // GPU.
        unsafe { (*self.mapped).to_vec() }
    }
}

pub struct Image {
    pub handle: vk::Image,
    pub view: vk::ImageView,
}

const ALL_SUBRESOURCES: vk::ImageSubresourceRange = vk::ImageSubresourceRange {
    aspect_mask: vk::ImageAspectFlags::COLOR,
    base_mip_level: 0,
    level_count: vk::REMAINING_MIP_LEVELS,
    base_array_layer: 0,
    layer_count: vk::REMAINING_ARRAY_LAYERS,
};

/// One whole mip level of this size, tightly packed in a buffer.
pub fn copy_region(size: Size, level: u32, layers: u32) -> vk::BufferImageCopy {
    let subresource = vk::ImageSubresourceLayers::default()
        .aspect_mask(vk::ImageAspectFlags::COLOR)
        .mip_level(level)
        .layer_count(layers);
    let extent = vk::Extent3D { width: size.width, height: size.height, depth: 1 };
    vk::BufferImageCopy::default().image_subresource(subresource).image_extent(extent)
}

static HAS_VALIDATION_ERROR: AtomicBool = AtomicBool::new(false);

unsafe extern "system" fn on_validation_message(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT,
    _: *mut std::ffi::c_void,
) -> vk::Bool32 {
    // SAFETY: the layer's data is valid during the call.
    eprintln!("validation: {:?}", unsafe { (*data).message_as_c_str() });
    HAS_VALIDATION_ERROR.store(true, Ordering::Relaxed);
    vk::FALSE
}

impl Gpu {
    /// Opens a discrete GPU if there is one, or else the first device.
    pub fn new(validate: bool) -> Result<Self> {
        use vk::DebugUtilsMessageSeverityFlagsEXT as Severity;
        let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
        let extensions = [ash::ext::debug_utils::NAME.as_ptr()];
        let layers = if validate { vec![c"VK_LAYER_KHRONOS_validation".as_ptr()] } else { vec![] };
        let instance_info = vk::InstanceCreateInfo::default()
            .application_info(&application)
            .enabled_extension_names(&extensions)
            .enabled_layer_names(&layers);
        let messenger_info = vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(Severity::WARNING | Severity::ERROR)
            .message_type(vk::DebugUtilsMessageTypeFlagsEXT::VALIDATION)
            .pfn_user_callback(Some(on_validation_message));

        // SAFETY: each object is made from a live parent, and `destroy` frees them in reverse
        // order.
        unsafe {
            let entry = ash::Entry::load()?;
            let instance = entry.create_instance(&instance_info, None)?;
            let debug = ash::ext::debug_utils::Instance::new(&entry, &instance);
            let messenger = debug.create_debug_utils_messenger(&messenger_info, None)?;

            let properties = |physical| instance.get_physical_device_properties(physical);
            let mut devices = instance.enumerate_physical_devices()?;
            devices.retain(|&physical| properties(physical).api_version >= vk::API_VERSION_1_3);
            let discrete = vk::PhysicalDeviceType::DISCRETE_GPU;
            devices.sort_by_key(|&physical| properties(physical).device_type != discrete);
            let physical = *devices.first().ok_or("there is no Vulkan 1.3 device")?;
            println!("Device: {:?}", properties(physical).device_name_as_c_str()?);
            if properties(physical).device_type == vk::PhysicalDeviceType::CPU {
                println!("This device is a CPU. Its times say nothing about any GPU.");
            }

            let families = instance.get_physical_device_queue_family_properties(physical);
            let family = families
                .iter()
                .position(|family| family.queue_flags.contains(vk::QueueFlags::GRAPHICS))
                .ok_or("the device has no graphics queue")?;
            let queues = [vk::DeviceQueueCreateInfo::default()
                .queue_family_index(family as u32)
                .queue_priorities(&[1.0])];
            let supported = instance.get_physical_device_features(physical);
            if supported.texture_compression_bc == vk::FALSE {
                return Err("this device cannot sample BC5 textures".into());
            }
            let has_geometry_shader = supported.geometry_shader == vk::TRUE;
            let features = vk::PhysicalDeviceFeatures::default()
                .texture_compression_bc(true)
                .geometry_shader(has_geometry_shader);
            let mut features_1_3 = vk::PhysicalDeviceVulkan13Features::default()
                .dynamic_rendering(true)
                .synchronization2(true);
            let info = vk::DeviceCreateInfo::default()
                .queue_create_infos(&queues)
                .enabled_features(&features)
                .push_next(&mut features_1_3);
            let device = instance.create_device(physical, &info, None)?;

            let info = vk::CommandPoolCreateInfo::default()
                .queue_family_index(family as u32)
                .flags(vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER);
            let pool = device.create_command_pool(&info, None)?;
            let info = vk::CommandBufferAllocateInfo::default().command_pool(pool);
            Ok(Self {
                commands: device.allocate_command_buffers(&info.command_buffer_count(1))?[0],
                has_geometry_shader,
                timestamp_valid_bits: families[family].timestamp_valid_bits,
                timestamp_period_ns: properties(physical).limits.timestamp_period,
                queue: device.get_device_queue(family as u32, 0),
                memory_types: instance.get_physical_device_memory_properties(physical),
                destructors: vec![Box::new(move |device| device.destroy_command_pool(pool, None))],
                device,
                messenger,
                instance,
                entry,
            })
        }
    }

    /// Keeps an object's destructor for [`Gpu::destroy`].
    pub fn defer(&mut self, destructor: impl FnOnce(&ash::Device) + 'static) {
        self.destructors.push(Box::new(destructor));
    }

    /// Destroys everything. It is an error if the validation layer had anything to say.
    pub fn destroy(self) -> Result<()> {
        for destructor in self.destructors.into_iter().rev() {
            destructor(&self.device);
        }
        let debug = ash::ext::debug_utils::Instance::new(&self.entry, &self.instance);
        // SAFETY: `submit` has waited for the GPU, and the device's objects are gone.
        unsafe {
            self.device.destroy_device(None);
            debug.destroy_debug_utils_messenger(self.messenger, None);
            self.instance.destroy_instance(None);
        }
        match HAS_VALIDATION_ERROR.load(Ordering::Relaxed) {
            true => Err("the validation layer reported errors".into()),
            false => Ok(()),
        }
    }

    /// Records commands, submits them, and waits until the GPU has finished.
    pub fn submit(&self, record: impl FnOnce(&Self)) -> Result<()> {
        let commands = [self.commands];
        let submit = vk::SubmitInfo::default().command_buffers(&commands);
        // SAFETY: the previous submission has finished, so the command buffer can be reused.
        unsafe {
            self.device.begin_command_buffer(self.commands, &Default::default())?;
            record(self);
            self.device.end_command_buffer(self.commands)?;
            self.device.queue_submit(self.queue, &[submit], vk::Fence::null())?;
            Ok(self.device.queue_wait_idle(self.queue)?)
        }
    }

    /// Waits for all earlier work, makes its writes visible to the GPU and the CPU, and changes
    /// the image's layout.
    pub fn barrier(&self, image: &Image, from: Layout, to: Layout) {
        use vk::{AccessFlags2 as Access, PipelineStageFlags2 as Stage};
        let to_host = [vk::MemoryBarrier2::default()
            .src_stage_mask(Stage::ALL_COMMANDS)
            .src_access_mask(Access::MEMORY_WRITE)
            .dst_stage_mask(Stage::HOST)
            .dst_access_mask(Access::HOST_READ)];
        let transition = [vk::ImageMemoryBarrier2::default()
            .src_stage_mask(Stage::ALL_COMMANDS)
            .src_access_mask(Access::MEMORY_WRITE)
            .dst_stage_mask(Stage::ALL_COMMANDS)
            .dst_access_mask(Access::MEMORY_READ | Access::MEMORY_WRITE)
            .old_layout(from)
            .new_layout(to)
            .image(image.handle)
            .subresource_range(ALL_SUBRESOURCES)];
        let info = vk::DependencyInfo::default().memory_barriers(&to_host);
        let info = info.image_memory_barriers(&transition);
        // SAFETY: the command buffer is recording.
        unsafe { self.device.cmd_pipeline_barrier2(self.commands, &info) };
    }

    /// Uses the first of `choices` that some allowed memory type has.
    fn allocate(
        &mut self,
        needs: vk::MemoryRequirements,
        choices: &[Memory],
    ) -> Result<vk::DeviceMemory> {
        let types = self.memory_types.memory_types_as_slice();
        let allowed = (0..types.len()).filter(|index| needs.memory_type_bits & (1 << index) != 0);
        let find =
            |&flags| allowed.clone().find(|&index| types[index].property_flags.contains(flags));
        let index = choices.iter().find_map(find).ok_or("the device has no suitable memory")?;
        let info = vk::MemoryAllocateInfo::default().allocation_size(needs.size);
        // SAFETY: the memory type is one of the device's.
        unsafe {
            let memory =
                self.device.allocate_memory(&info.memory_type_index(index as u32), None)?;
            self.defer(move |device| device.free_memory(memory, None));
            Ok(memory)
        }
    }

    pub fn buffer(&mut self, bytes: &[u8], usage: vk::BufferUsageFlags) -> Result<Buffer> {
        // Vertices in system memory would cross the bus on every draw, and spoil the timing.
        let mappable = Memory::HOST_VISIBLE | Memory::HOST_COHERENT;
        let choices = [mappable | Memory::DEVICE_LOCAL, mappable];
        let info = vk::BufferCreateInfo::default().size(bytes.len() as u64).usage(usage);
        // SAFETY: the memory is new and coherent, and at least as long as `bytes`.
        unsafe {
            let handle = self.device.create_buffer(&info, None)?;
            let memory =
                self.allocate(self.device.get_buffer_memory_requirements(handle), &choices)?;
            self.defer(move |device| device.destroy_buffer(handle, None));
            self.device.bind_buffer_memory(handle, memory, 0)?;
            let mapped = self.device.map_memory(memory, 0, vk::WHOLE_SIZE, Default::default())?;
            mapped.cast::<u8>().copy_from(bytes.as_ptr(), bytes.len());
            Ok(Buffer {
                handle,
                mapped: std::ptr::slice_from_raw_parts(mapped.cast(), bytes.len()),
            })
        }
    }

    pub fn image(
        &mut self,
        format: vk::Format,
        size: Size,
        levels: u32,
        layers: u32,
        usage: vk::ImageUsageFlags,
    ) -> Result<Image> {
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(format)
            .extent(vk::Extent3D { width: size.width, height: size.height, depth: 1 })
            .mip_levels(levels)
            .array_layers(layers)
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(usage);
        let view_type =
            if layers > 1 { vk::ImageViewType::TYPE_2D_ARRAY } else { vk::ImageViewType::TYPE_2D };
        // SAFETY: the image gets new memory before its view is made.
        unsafe {
            let handle = self.device.create_image(&info, None)?;
            let needs = self.device.get_image_memory_requirements(handle);
            let memory = self.allocate(needs, &[Memory::DEVICE_LOCAL])?;
            self.defer(move |device| device.destroy_image(handle, None));
            self.device.bind_image_memory(handle, memory, 0)?;
            let info = vk::ImageViewCreateInfo::default()
                .image(handle)
                .view_type(view_type)
                .format(format)
                .subresource_range(ALL_SUBRESOURCES);
            let view = self.device.create_image_view(&info, None)?;
            self.defer(move |device| device.destroy_image_view(view, None));
            Ok(Image { handle, view })
        }
    }

    /// Copies a baked texture to the GPU, one mip level at a time. BC5 blocks go up as they are.
    pub fn upload(&mut self, texture: &Texture) -> Result<Image> {
        let format = vk::Format::from_raw(texture.format.vk_format());
        let usage = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST;
        let levels = texture.levels.len() as u32;
        let image = self.image(format, texture.size, levels, texture.layers, usage)?;
        let mut staging = Vec::new();
        for bytes in &texture.levels {
            staging.push(self.buffer(bytes, vk::BufferUsageFlags::TRANSFER_SRC)?.handle);
        }
        let layout = Layout::TRANSFER_DST_OPTIMAL;
        self.submit(|gpu| {
            let Gpu { device, commands, .. } = gpu;
            gpu.barrier(&image, Layout::UNDEFINED, layout);
            for (&buffer, level) in staging.iter().zip(0..) {
                let regions = [copy_region(texture.size.level(level), level, texture.layers)];
                // SAFETY: the command buffer is recording, and the buffer holds exactly this level.
                unsafe {
                    device.cmd_copy_buffer_to_image(
                        *commands,
                        buffer,
                        image.handle,
                        layout,
                        &regions,
                    )
                };
            }
            gpu.barrier(&image, layout, Layout::SHADER_READ_ONLY_OPTIMAL);
        })?;
        Ok(image)
    }

    pub fn shader_module(&mut self, spirv: &[u8]) -> Result<vk::ShaderModule> {
        let words = ash::util::read_spv(&mut std::io::Cursor::new(spirv))?;
        let info = vk::ShaderModuleCreateInfo::default().code(&words);
        // SAFETY: the code is a compiler's output.
        unsafe {
            let module = self.device.create_shader_module(&info, None)?;
            self.defer(move |device| device.destroy_shader_module(module, None));
            Ok(module)
        }
    }
}
