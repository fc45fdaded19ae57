//! Evicts a GPU's caches. Vulkan has no command for that, so a large buffer is copied through them.

use std::sync::Arc;

use ash::vk;

use super::{Buffer, Device, DeviceKind, Recorder};
use crate::error::Result;

/// Each of the two buffers is twice the largest cache of its kind of device: 128 MB on discrete
/// GPUs, and 32 MB on others.
const DISCRETE_BYTES: usize = 256 << 20;
const OTHER_BYTES: usize = 64 << 20;

pub struct CacheFlusher {
    source: Arc<Buffer>,
    destination: Arc<Buffer>,
}

impl CacheFlusher {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let is_discrete = device.adapter.kind == DeviceKind::Discrete;
        let bytes = if is_discrete { DISCRETE_BYTES } else { OTHER_BYTES };
        Ok(Self {
            source: Buffer::storage(device, bytes)?,
            destination: Buffer::storage(device, bytes)?,
        })
    }

    /// Records the copy, after all earlier work.
    pub fn flush(&self, recorder: &mut Recorder) {
        let Self { source, destination } = self;
        recorder.hold(source);
        recorder.hold(destination);
        recorder.barrier();
        let regions = [vk::BufferCopy::default().size(source.bytes as u64)];
        // SAFETY: the command buffer is recording, and the two buffers are held and of equal size.
        unsafe {
            recorder.device.cmd_copy_buffer(recorder.raw, source.raw, destination.raw, &regions)
        };
    }
}
