//! The commands that are recorded outside a render pass.

use std::any::Any;
use std::sync::Arc;

use ash::vk::{self, AccessFlags2 as Access, PipelineStageFlags2 as Stage};

use super::{Buffer, Image, Queries, Use};

/// Exists only while its command buffer is recording.
pub struct Recorder<'a> {
    pub(super) raw: vk::CommandBuffer,
    pub(super) device: &'a ash::Device,
    pub(super) held: &'a mut Vec<Arc<dyn Any + Send + Sync>>,
}

impl<'a> Recorder<'a> {
    pub(super) fn hold<T: Any + Send + Sync>(&mut self, resource: &Arc<T>) {
        self.held.push(resource.clone());
    }

    /// Orders later work in `stage` after all earlier work and its writes.
    pub(super) fn memory_barrier(&mut self, stage: Stage, access: Access) {
        self.depend([Stage::ALL_COMMANDS, stage], [Access::MEMORY_WRITE, access]);
    }

    /// Each pair is the source, then the destination.
    pub(super) fn depend(&mut self, stages: [Stage; 2], accesses: [Access; 2]) {
        let barrier = [vk::MemoryBarrier2::default()
            .src_stage_mask(stages[0])
            .src_access_mask(accesses[0])
            .dst_stage_mask(stages[1])
            .dst_access_mask(accesses[1])];
        // SAFETY: the buffer is recording, outside a render pass.
        unsafe {
            self.device.cmd_pipeline_barrier2(
                self.raw,
                &vk::DependencyInfo::default().memory_barriers(&barrier),
            )
        };
    }

    /// Nothing after this starts until all before it has finished.
    pub fn barrier(&mut self) {
        self.memory_barrier(Stage::ALL_COMMANDS, Access::MEMORY_READ | Access::MEMORY_WRITE);
    }

    pub fn transition(&mut self, image: &Arc<Image>, from: Use, to: Use) {
        self.hold(image);
        let (from, to) = (from.scope(), to.scope());
        let barrier = [vk::ImageMemoryBarrier2::default()
            .src_stage_mask(from.stage)
            .src_access_mask(from.access)
            .old_layout(from.layout)
            .dst_stage_mask(to.stage)
            .dst_access_mask(to.access)
            .new_layout(to.layout)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .image(image.raw)
            .subresource_range(image.description.whole())];
        // SAFETY: the buffer is recording, outside a render pass, and the image is held.
        unsafe {
            self.device.cmd_pipeline_barrier2(
                self.raw,
                &vk::DependencyInfo::default().image_memory_barriers(&barrier),
            )
        };
    }

    /// Replaces a uniform buffer's contents, in order with the frames before and after.
    pub fn update(&mut self, buffer: &Arc<Buffer>, bytes: &[u8]) {
        assert!(
            bytes.len() == buffer.bytes && bytes.len().is_multiple_of(4) && bytes.len() <= 65536
        );
        self.hold(buffer);
        self.barrier();
        // SAFETY: the buffer is recording, outside a render pass, and the size was checked.
        unsafe { self.device.cmd_update_buffer(self.raw, buffer.raw, 0, bytes) };
        self.barrier();
    }

    /// Fills a storage buffer with zeros, in order with the work before and after.
    pub fn zero(&mut self, buffer: &Arc<Buffer>) {
        self.hold(buffer);
        self.barrier();
        // SAFETY: the command buffer is recording, outside a render pass, and `buffer` is held.
        unsafe { self.device.cmd_fill_buffer(self.raw, buffer.raw, 0, vk::WHOLE_SIZE, 0) };
        self.barrier();
    }

    fn reset(&mut self, queries: &Arc<Queries>, first: u32, count: u32) {
        assert!(first + count <= queries.count);
        self.hold(queries);
        // SAFETY: the buffer is recording, outside a render pass, and the range was checked.
        unsafe { self.device.cmd_reset_query_pool(self.raw, queries.raw, first, count) };
    }

    /// Writes a pair of stamps around what `record` records. Earlier work finishes and its caches
    /// are flushed before the first stamp, so neither is timed.
    pub fn timed(&mut self, queries: &Arc<Queries>, pair: u32, record: impl FnOnce(&mut Self)) {
        self.reset(queries, 2 * pair, 2);
        let stamp = |recorder: &mut Self, index| {
            // SAFETY: the buffer is recording, and the query was just reset.
            unsafe {
                recorder.device.cmd_write_timestamp2(
                    recorder.raw,
                    Stage::ALL_COMMANDS,
                    queries.raw,
                    index,
                )
            };
        };
        self.barrier();
        stamp(self, 2 * pair);
        // Execution only: the work must not start before the stamp is written.
        self.depend([Stage::ALL_COMMANDS; 2], [Access::NONE; 2]);
        record(self);
        stamp(self, 2 * pair + 1);
    }

    /// Counts the invocations of what `record` records.
    pub fn counted(&mut self, queries: &Arc<Queries>, record: impl FnOnce(&mut Self)) {
        self.reset(queries, 0, 1);
        // SAFETY: the query was just reset, and it begins and ends outside a render pass.
        unsafe {
            self.device.cmd_begin_query(self.raw, queries.raw, 0, vk::QueryControlFlags::empty())
        };
        record(self);
        // SAFETY: it was begun above.
        unsafe { self.device.cmd_end_query(self.raw, queries.raw, 0) };
    }
}
