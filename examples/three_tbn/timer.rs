//! GPU timestamp queries: how long the GPU itself spends on some commands.

use ash::vk;

use super::gpu::{Gpu, Result};

/// A query pool with a start and an end timestamp for each thing that is measured.
pub struct Timer {
    pool: vk::QueryPool,
    query_count: u32,
}

impl Timer {
    pub fn new(gpu: &mut Gpu, measurements: usize) -> Result<Self> {
        // A queue family with no valid bits cannot write timestamps at all.
        if gpu.timestamp_valid_bits == 0 {
            return Err("this device's graphics queue has no timestamps".into());
        }
        let query_count = 2 * measurements as u32;
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::TIMESTAMP)
            .query_count(query_count);
        // SAFETY: the pool is destroyed once, when the device is idle.
        unsafe {
            let pool = gpu.device.create_query_pool(&info, None)?;
            gpu.defer(move |device| device.destroy_query_pool(pool, None));
            Ok(Self { pool, query_count })
        }
    }

    /// A query must be reset before each use, and outside a render pass.
    pub fn reset(&self, gpu: &Gpu) {
        // SAFETY: the command buffer is recording.
        unsafe { gpu.device.cmd_reset_query_pool(gpu.commands, self.pool, 0, self.query_count) };
    }

    /// Puts a timestamp before and after the commands of `record`.
    ///
    /// With ALL_COMMANDS, a timestamp is written once all earlier commands have finished. It does
    /// not hold later commands back, so a barrier follows the first one. Without it, the GPU could
    /// start this pass while the one before is still running, and the time would be too short.
    pub fn measure(&self, gpu: &Gpu, index: usize, record: impl FnOnce()) {
        let stage = vk::PipelineStageFlags2::ALL_COMMANDS;
        // SAFETY: the command buffer is recording, and the query has been reset.
        let write = |query| unsafe {
            gpu.device.cmd_write_timestamp2(gpu.commands, stage, self.pool, query);
        };
        let wait = [vk::MemoryBarrier2::default().src_stage_mask(stage).dst_stage_mask(stage)];
        let wait = vk::DependencyInfo::default().memory_barriers(&wait);

        write(2 * index as u32);
        // SAFETY: the command buffer is recording.
        unsafe { gpu.device.cmd_pipeline_barrier2(gpu.commands, &wait) };
        record();
        write(2 * index as u32 + 1);
    }

    /// Waits for the timestamps, and returns each measurement in milliseconds.
    pub fn read_ms(&self, gpu: &Gpu) -> Result<Vec<f64>> {
        let mut ticks = vec![0u64; self.query_count as usize];
        let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
        // SAFETY: every query has been written by a submitted command buffer.
        unsafe { gpu.device.get_query_pool_results(self.pool, 0, &mut ticks, flags)? };

        // The counter may have as few as 36 bits, and then wraps. Masking the difference undoes
        // that.
        let mask = u64::MAX >> (64 - gpu.timestamp_valid_bits);
        // A tick is not a nanosecond: its length ranges from 1 ns to about 80 ns between vendors.
        let ms_per_tick = f64::from(gpu.timestamp_period_ns) / 1e6;
        let elapsed_ms = |pair: &[u64]| (pair[1].wrapping_sub(pair[0]) & mask) as f64 * ms_per_tick;
        Ok(ticks.chunks(2).map(elapsed_ms).collect())
    }
}
