//! A buffer with its memory.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::Allocation;

use super::Device;
use super::device::Tiling;
use crate::error::{Error, Result};

pub struct Buffer {
    pub(super) raw: vk::Buffer,
    allocation: Allocation,
    pub bytes: usize,
    device: Arc<Device>,
}

impl Buffer {
    pub(super) fn new(
        device: &Arc<Device>,
        bytes: usize,
        usage: vk::BufferUsageFlags,
        location: MemoryLocation,
    ) -> Result<Self> {
        let info = vk::BufferCreateInfo::default().size(bytes.max(4) as u64).usage(usage);
        // SAFETY: the size is not zero. The memory is fresh, meets the buffer's requirements and
        // is bound once; on failure `Drop` cleans up.
        unsafe {
            let raw = device.raw.create_buffer(&info, None)?;
            let mut buffer =
                Self { raw, allocation: Allocation::default(), bytes, device: device.clone() };
            let requirements = device.raw.get_buffer_memory_requirements(raw);
            buffer.allocation = device.allocate(requirements, location, Tiling::Linear)?;
            device.raw.bind_buffer_memory(
                raw,
                buffer.allocation.memory(),
                buffer.allocation.offset(),
            )?;
            Ok(buffer)
        }
    }

    /// A uniform buffer in device memory, to be filled by
    /// [`Recorder::update`](super::Recorder::update).
    pub fn uniform(device: &Arc<Device>, bytes: usize) -> Result<Arc<Self>> {
        let usage = vk::BufferUsageFlags::UNIFORM_BUFFER | vk::BufferUsageFlags::TRANSFER_DST;
        Self::new(device, bytes, usage, MemoryLocation::GpuOnly).map(Arc::new)
    }

    /// Fills binding 0 of a descriptor set whose shaders read no uniforms.
    pub fn unused_uniform(device: &Arc<Device>) -> Result<Arc<Self>> {
        Self::uniform(device, 16)
    }

    /// A storage buffer in device memory, for shaders to write. `bytes` must be a multiple of 4.
    pub fn storage(device: &Arc<Device>, bytes: usize) -> Result<Arc<Self>> {
        use vk::BufferUsageFlags as Usage;
        let usage = Usage::STORAGE_BUFFER | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
        Self::new(device, bytes, usage, MemoryLocation::GpuOnly).map(Arc::new)
    }

    /// The allocator picks coherent memory for anything that the host can see.
    pub(super) fn mapped(&self) -> Result<&[u8]> {
        let memory = self.allocation.mapped_slice().ok_or_else(not_mapped)?;
        Ok(&memory[..self.bytes])
    }

    pub(super) fn mapped_mut(&mut self) -> Result<&mut [u8]> {
        let memory = self.allocation.mapped_slice_mut().ok_or_else(not_mapped)?;
        Ok(&mut memory[..self.bytes])
    }
}

fn not_mapped() -> Error {
    Error::Failed("the device returned memory that is not host-visible".into())
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: commands and descriptor sets keep the buffer alive while they use it.
        unsafe { self.device.raw.destroy_buffer(self.raw, None) };
        self.device.free(std::mem::take(&mut self.allocation));
    }
}
