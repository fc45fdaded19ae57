//! Submitting commands, and waiting for them.

use std::any::Any;
use std::sync::Arc;

use ash::vk::{self, PipelineStageFlags2 as Stage};

use super::{Device, Recorder};
use crate::error::Result;

/// One command buffer and its fence, reused for every submission.
pub struct Commands {
    pub(super) pool: vk::CommandPool,
    raw: vk::CommandBuffer,
    fence: vk::Fence,
    pending: bool,
    /// Keeps alive the resources that the recorded commands refer to.
    held: Vec<Arc<dyn Any + Send + Sync>>,
    pub(super) device: Arc<Device>,
}

/// Semaphores around a submission. The caller keeps them alive until it has finished.
#[derive(Default)]
pub(super) struct Semaphores {
    pub wait: Option<vk::Semaphore>,
    pub signal: Option<vk::Semaphore>,
}

impl Commands {
    pub fn device(&self) -> &Device {
        &self.device
    }

    pub fn new(device: &Arc<Device>) -> Result<Self> {
        // SAFETY: each object is made from this device and the one before; on failure `Drop`
        // destroys those that exist, and destroying a null handle does nothing.
        unsafe {
            let pool = device.raw.create_command_pool(
                &vk::CommandPoolCreateInfo::default().queue_family_index(device.queue_family),
                None,
            )?;
            let mut commands = Self {
                pool,
                raw: vk::CommandBuffer::null(),
                fence: vk::Fence::null(),
                pending: false,
                held: Vec::new(),
                device: device.clone(),
            };
            let info =
                vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
            commands.raw = device.raw.allocate_command_buffers(&info)?[0];
            commands.fence = device.raw.create_fence(&vk::FenceCreateInfo::default(), None)?;
            Ok(commands)
        }
    }

    /// Records, submits and waits.
    pub fn run(&mut self, record: impl FnOnce(&mut Recorder) -> Result<()>) -> Result<()> {
        self.submit(Semaphores::default(), record)?;
        self.wait()
    }

    pub(super) fn submit(
        &mut self,
        semaphores: Semaphores,
        record: impl FnOnce(&mut Recorder) -> Result<()>,
    ) -> Result<()> {
        self.wait()?;
        let device = &self.device.raw;
        let begin_info = vk::CommandBufferBeginInfo::default()
            .flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: after the wait, neither the buffer nor the fence is in use.
        unsafe {
            device.reset_fences(&[self.fence])?;
            device.reset_command_pool(self.pool, vk::CommandPoolResetFlags::empty())?;
            device.begin_command_buffer(self.raw, &begin_info)?;
        }
        record(&mut Recorder::new(self.raw, &self.device, &mut self.held))?;

        let semaphore_info = |semaphore| {
            vk::SemaphoreSubmitInfo::default().semaphore(semaphore).stage_mask(Stage::ALL_COMMANDS)
        };
        let wait = semaphores.wait.map(semaphore_info);
        let signal = semaphores.signal.map(semaphore_info);
        let buffers = [vk::CommandBufferSubmitInfo::default().command_buffer(self.raw)];
        let submit = vk::SubmitInfo2::default()
            .wait_semaphore_infos(wait.as_slice())
            .command_buffer_infos(&buffers)
            .signal_semaphore_infos(signal.as_slice());
        let queue = self.device.queue();
        // SAFETY: the queue is locked, and `held` keeps what was recorded until the fence signals.
        unsafe {
            device.end_command_buffer(self.raw)?;
            device.queue_submit2(*queue, &[submit], self.fence)?;
        }
        self.pending = true;
        Ok(())
    }

    /// Waits for the last submission, if there is one.
    pub fn wait(&mut self) -> Result<()> {
        if self.pending {
            // SAFETY: the fence was submitted.
            unsafe { self.device.raw.wait_for_fences(&[self.fence], true, u64::MAX)? };
            self.pending = false;
        }
        self.held.clear();
        Ok(())
    }
}

impl Drop for Commands {
    fn drop(&mut self) {
        // If the wait fails the device is lost, and its work counts as finished.
        let _ = self.wait();
        // SAFETY: nothing is pending.
        unsafe {
            self.device.raw.destroy_fence(self.fence, None);
            self.device.raw.destroy_command_pool(self.pool, None);
        }
    }
}
