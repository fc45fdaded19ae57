//! Command buffers that are recorded once and submitted any index of times, in any order.

use std::any::Any;
use std::collections::VecDeque;
use std::sync::Arc;

use ash::vk;

use super::{Device, Recorder};
use crate::error::Result;

struct Submission {
    fence: vk::Fence,
    recordings: Vec<usize>,
}

pub struct Replay {
    pool: vk::CommandPool,
    recordings: Vec<vk::CommandBuffer>,
    /// The oldest first.
    in_flight: VecDeque<Submission>,
    /// Reset, and ready for a submission.
    spare_fences: Vec<vk::Fence>,
    /// Keeps alive the resources that the recorded commands refer to.
    held: Vec<Arc<dyn Any + Send + Sync>>,
    device: Arc<Device>,
}

impl Replay {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let info = vk::CommandPoolCreateInfo::default().queue_family_index(device.queue_family);
        // SAFETY: the family is that of the device's queue.
        let pool = unsafe { device.raw.create_command_pool(&info, None)? };
        Ok(Self {
            pool,
            recordings: Vec::new(),
            in_flight: VecDeque::new(),
            spare_fences: Vec::new(),
            held: Vec::new(),
            device: device.clone(),
        })
    }

    /// Adds a recording. Recordings are indexed from 0, in the order of these calls.
    pub fn record(&mut self, record: impl FnOnce(&mut Recorder)) -> Result<()> {
        let device = &self.device.raw;
        let info = vk::CommandBufferAllocateInfo::default()
            .command_pool(self.pool)
            .command_buffer_count(1);
        // SAFETY: the buffer is new, and the pool frees it.
        let raw = unsafe {
            let raw = device.allocate_command_buffers(&info)?[0];
            device.begin_command_buffer(raw, &vk::CommandBufferBeginInfo::default())?;
            raw
        };
        record(&mut Recorder::new(raw, &self.device, &mut self.held));
        // SAFETY: it was begun above.
        unsafe { device.end_command_buffer(raw)? };
        self.recordings.push(raw);
        Ok(())
    }

    /// Queues these recordings, in this order, and does not wait. None may be in flight already.
    pub fn submit(&mut self, recordings: Vec<usize>) -> Result<()> {
        let mut pending = self.in_flight.iter().flat_map(|submission| &submission.recordings);
        assert!(pending.all(|index| !recordings.contains(index)));
        let device = &self.device.raw;
        if self.spare_fences.is_empty() {
            // SAFETY: a plain fence has no preconditions.
            self.spare_fences.push(unsafe { device.create_fence(&Default::default(), None)? });
        }
        let fence = self.spare_fences[0];
        let submit_info = |&index: &usize| {
            vk::CommandBufferSubmitInfo::default().command_buffer(self.recordings[index])
        };
        let buffers: Vec<_> = recordings.iter().map(submit_info).collect();
        let submit = vk::SubmitInfo2::default().command_buffer_infos(&buffers);
        let queue = self.device.queue();
        // SAFETY: the queue is locked, the fence is reset, no buffer is pending, as asserted, and
        // `held` keeps what they refer to until `Drop` has waited.
        unsafe { device.queue_submit2(*queue, &[submit], fence)? };
        self.spare_fences.swap_remove(0);
        self.in_flight.push_back(Submission { fence, recordings });
        Ok(())
    }

    /// Waits for the oldest submission, and returns the indices of its recordings.
    pub fn finish_oldest(&mut self) -> Result<Vec<usize>> {
        let Some(Submission { fence, recordings }) = self.in_flight.pop_front() else {
            return Ok(Vec::new());
        };
        self.spare_fences.push(fence);
        // SAFETY: the fence was submitted, and is reset only once it has signalled.
        unsafe {
            self.device.raw.wait_for_fences(&[fence], true, u64::MAX)?;
            self.device.raw.reset_fences(&[fence])?;
        }
        Ok(recordings)
    }
}

impl Drop for Replay {
    fn drop(&mut self) {
        while !self.in_flight.is_empty() {
            // If the wait fails the device is lost, and its work counts as finished.
            let _ = self.finish_oldest();
        }
        // SAFETY: nothing is pending.
        unsafe {
            for &fence in &self.spare_fences {
                self.device.raw.destroy_fence(fence, None);
            }
            self.device.raw.destroy_command_pool(self.pool, None);
        }
    }
}
