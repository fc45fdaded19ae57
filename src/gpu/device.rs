//! The logical device, its one queue and its allocator.

use std::ffi::c_char;
use std::mem::ManuallyDrop;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::{khr, vk};
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{
    Allocation, AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc,
};

use super::labels::Labels;
use super::{Adapter, Feature, Instance, validation};
use crate::error::Result;

/// The sizes of the blocks that the allocator takes from the driver.
const DEVICE_BLOCK_BYTES: u64 = 64 << 20;
const HOST_BLOCK_BYTES: u64 = 16 << 20;

/// The allocator must keep linear and optimally tiled resources apart. Buffers are linear.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tiling {
    Linear,
    Optimal,
}

/// Which device to open, and how.
#[derive(Clone, Debug, Default)]
pub struct DeviceOptions {
    /// The device's index, or part of its name.
    pub device: Option<String>,
    pub validate: bool,
    /// Features to treat as missing, to imitate a less capable device.
    pub without: Vec<Feature>,
}

pub struct Device {
    pub(super) raw: ash::Device,
    /// The lock is the external synchronisation that Vulkan asks for.
    queue: Mutex<vk::Queue>,
    pub(super) queue_family: u32,
    pub(super) allocator: ManuallyDrop<Arc<Mutex<Allocator>>>,
    pub(super) labels: Labels,
    pub adapter: Adapter,
    pub instance: Arc<Instance>,
}

impl Device {
    pub fn open(options: &DeviceOptions) -> Result<Arc<Self>> {
        let instance = Instance::new(options.validate)?;
        let mut adapters = Adapter::all(&instance, &options.without)?;
        let chosen = Adapter::choose(&adapters, options.device.as_deref())?;
        Self::new(instance, adapters.swap_remove(chosen), false)
    }

    pub(super) fn new(
        instance: Arc<Instance>,
        adapter: Adapter,
        needs_swapchain: bool,
    ) -> Result<Arc<Self>> {
        let queue_family = adapter.queue_family.unwrap_or_default();
        let queues = [vk::DeviceQueueCreateInfo::default()
            .queue_family_index(queue_family)
            .queue_priorities(&[1.0])];
        let shader = &adapter.shader_features;
        let mut float16_int8 = vk::PhysicalDeviceShaderFloat16Int8Features::default()
            .shader_float16(shader.float16)
            .shader_int8(shader.int8);
        let features = shader
            .core
            .geometry_shader(adapter.has(Feature::GeometryShader))
            .tessellation_shader(adapter.has(Feature::Tessellation))
            .texture_compression_bc(adapter.has(Feature::Bc))
            .pipeline_statistics_query(adapter.has(Feature::Statistics))
            .fragment_stores_and_atomics(adapter.has(Feature::FragmentStores))
            .sampler_anisotropy(adapter.has(Feature::Anisotropy));
        let mut vulkan_1_3 = vk::PhysicalDeviceVulkan13Features::default()
            .shader_demote_to_helper_invocation(true)
            .dynamic_rendering(true)
            .synchronization2(true);
        let mut executable_properties =
            vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default()
                .pipeline_executable_info(true);
        let extensions = extension_names(&adapter, needs_swapchain);
        let mut info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_features(&features)
            .enabled_extension_names(&extensions)
            .push_next(&mut float16_int8)
            .push_next(&mut vulkan_1_3);
        if adapter.has(Feature::CompiledCost) {
            info = info.push_next(&mut executable_properties);
        }
        // On a portability device, features such as view swizzles work only if they are enabled.
        let mut subset = vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default();
        if adapter.offers(khr::portability_subset::NAME) {
            let mut offered = vk::PhysicalDeviceFeatures2::default().push_next(&mut subset);
            // SAFETY: the adapter came from this instance, and offers the extension.
            unsafe { instance.raw.get_physical_device_features2(adapter.raw, &mut offered) };
            info = info.push_next(&mut subset);
        }
        // SAFETY: only what the adapter offers is enabled.
        let raw = unsafe { instance.raw.create_device(adapter.raw, &info, None)? };
        // SAFETY: the device was created with this queue.
        let queue = unsafe { raw.get_device_queue(queue_family, 0) };
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: raw.clone(),
            physical_device: adapter.raw,
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: gpu_allocator::AllocationSizes::new(
                DEVICE_BLOCK_BYTES,
                HOST_BLOCK_BYTES,
            ),
        })
        // SAFETY: nothing has been made from the device yet.
        .inspect_err(|_| unsafe { raw.destroy_device(None) })?;
        let allocator = ManuallyDrop::new(Arc::new(Mutex::new(allocator)));
        Ok(Arc::new(Self {
            labels: Labels::new(&instance, &raw),
            raw,
            queue: Mutex::new(queue),
            queue_family,
            allocator,
            adapter,
            instance,
        }))
    }

    pub(super) fn queue(&self) -> MutexGuard<'_, vk::Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn allocator(&self) -> MutexGuard<'_, Allocator> {
        self.allocator.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn allocate(
        &self,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        tiling: Tiling,
    ) -> Result<Allocation> {
        let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
        Ok(self.allocator().allocate(&AllocationCreateDesc {
            name: "relievo",
            requirements,
            location,
            linear: tiling == Tiling::Linear,
            allocation_scheme,
        })?)
    }

    pub(super) fn free(&self, allocation: Allocation) {
        // A failure leaves the allocation listed, and it is then reported as a leak.
        let _ = self.allocator().free(allocation);
    }

    pub fn wait_idle(&self) -> Result<()> {
        let queue = self.queue();
        // SAFETY: the queue is locked.
        Ok(unsafe { self.raw.queue_wait_idle(*queue) }?)
    }

    /// The sample counts at which this format can be an attachment; none if it cannot be one.
    pub fn sample_counts(
        &self,
        format: vk::Format,
        usage: vk::ImageUsageFlags,
    ) -> vk::SampleCountFlags {
        // SAFETY: the adapter came from this instance.
        let properties = unsafe {
            self.instance.raw.get_physical_device_image_format_properties(
                self.adapter.raw,
                format,
                vk::ImageType::TYPE_2D,
                vk::ImageTiling::OPTIMAL,
                usage,
                vk::ImageCreateFlags::empty(),
            )
        };
        properties.map(|properties| properties.sample_counts).unwrap_or_default()
    }
}

fn extension_names(adapter: &Adapter, needs_swapchain: bool) -> Vec<*const c_char> {
    let mut names = Vec::new();
    if needs_swapchain {
        names.push(khr::swapchain::NAME.as_ptr());
    }
    if adapter.has(Feature::CompiledCost) {
        names.push(khr::pipeline_executable_properties::NAME.as_ptr());
    }
    // The specification requires this wherever it is offered.
    if adapter.offers(khr::portability_subset::NAME) {
        names.push(khr::portability_subset::NAME.as_ptr());
    }
    names
}

impl Drop for Device {
    fn drop(&mut self) {
        let leaked = self.allocator().generate_report().allocations.len();
        if leaked > 0 {
            validation::report(&format!("{leaked} allocations of device memory leaked"));
        }
        // SAFETY: every child holds an `Arc` of this device, so none is left, and each has
        // waited for its work. The allocator frees its blocks through the device, so it is dropped
        // first, and is not used again.
        unsafe {
            ManuallyDrop::drop(&mut self.allocator);
            self.raw.destroy_device(None);
        }
    }
}
