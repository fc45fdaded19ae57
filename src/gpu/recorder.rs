//! The commands that are recorded outside a render pass.

use std::any::Any;
use std::sync::Arc;

use ash::vk::{self, AccessFlags2 as Access, PipelineStageFlags2 as Stage};

use super::labels::Labels;
use super::{Buffer, Device, Image, Queries, Use};

/// The limit of `vkCmdUpdateBuffer`.
const MAX_UPDATE_BYTES: usize = 65536;

/// Exists only while its command buffer is recording.
pub struct Recorder<'a> {
    pub(super) raw: vk::CommandBuffer,
    pub(super) device: &'a ash::Device,
    pub(super) held: &'a mut Vec<Arc<dyn Any + Send + Sync>>,
    labels: &'a Labels,
    /// Whether it is between a pair of timestamps.
    is_timing: bool,
}

impl<'a> Recorder<'a> {
    /// `raw` must be recording.
    pub(super) fn new(
        raw: vk::CommandBuffer,
        device: &'a Device,
        held: &'a mut Vec<Arc<dyn Any + Send + Sync>>,
    ) -> Self {
        Self { raw, device: &device.raw, held, labels: &device.labels, is_timing: false }
    }

    /// Groups what `record` records under a name, in a capture tool's list of events.
    pub fn labelled<T>(&mut self, name: &str, record: impl FnOnce(&mut Self) -> T) -> T {
        self.labels.begin(self.raw, name);
        let result = record(self);
        self.labels.end(self.raw);
        result
    }

    /// Keeps a resource alive until the GPU has finished with these commands.
    pub(super) fn hold<T: Any + Send + Sync>(&mut self, resource: &Arc<T>) {
        self.held.push(resource.clone());
    }

    /// Orders later work in `stage` after all earlier work and its writes.
    pub(super) fn memory_barrier(&mut self, stage: Stage, access: Access) {
        self.pipeline_barrier(
            vk::MemoryBarrier2::default()
                .src_stage_mask(Stage::ALL_COMMANDS)
                .src_access_mask(Access::MEMORY_WRITE)
                .dst_stage_mask(stage)
                .dst_access_mask(access),
        );
    }

    /// Orders later work after all earlier work, but makes no writes visible.
    fn execution_barrier(&mut self) {
        self.pipeline_barrier(
            vk::MemoryBarrier2::default()
                .src_stage_mask(Stage::ALL_COMMANDS)
                .dst_stage_mask(Stage::ALL_COMMANDS),
        );
    }

    pub(super) fn pipeline_barrier(&mut self, barrier: vk::MemoryBarrier2) {
        let barriers = [barrier];
        let dependency = vk::DependencyInfo::default().memory_barriers(&barriers);
        // SAFETY: the buffer is recording, outside a render pass.
        unsafe { self.device.cmd_pipeline_barrier2(self.raw, &dependency) };
    }

    /// Nothing after this starts until all before it has finished.
    pub fn barrier(&mut self) {
        self.memory_barrier(Stage::ALL_COMMANDS, Access::MEMORY_READ | Access::MEMORY_WRITE);
    }

    pub fn transition(&mut self, image: &Arc<Image>, from: Use, to: Use) {
        // A driver may reinitialise an image's compression metadata then, which no frame should pay
        // for.
        assert!(!(self.is_timing && from == Use::Undefined), "a timed pass discards an image");
        self.hold(image);
        let from = from.scope();
        let to = to.scope();
        let barriers = [vk::ImageMemoryBarrier2::default()
            .src_stage_mask(from.stage)
            .src_access_mask(from.access)
            .old_layout(from.layout)
            .dst_stage_mask(to.stage)
            .dst_access_mask(to.access)
            .new_layout(to.layout)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .image(image.raw)
            .subresource_range(image.description.subresource_range())];
        let dependency = vk::DependencyInfo::default().image_memory_barriers(&barriers);
        // SAFETY: the buffer is recording, outside a render pass, and the image is held.
        unsafe { self.device.cmd_pipeline_barrier2(self.raw, &dependency) };
    }

    /// Replaces a uniform buffer's contents, in order with the frames before and after.
    pub fn update(&mut self, buffer: &Arc<Buffer>, bytes: &[u8]) {
        assert!(bytes.len() == buffer.bytes);
        assert!(bytes.len().is_multiple_of(4) && bytes.len() <= MAX_UPDATE_BYTES);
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

    fn reset_queries(&mut self, queries: &Arc<Queries>, first: u32, count: u32) {
        assert!(first + count <= queries.count);
        self.hold(queries);
        // SAFETY: the buffer is recording, outside a render pass, and the range was checked.
        unsafe { self.device.cmd_reset_query_pool(self.raw, queries.raw, first, count) };
    }

    /// Writes timestamps `2 * pair` and `2 * pair + 1` around what `record` records. Earlier work
    /// finishes and its caches are flushed before the first timestamp, so neither is timed.
    pub fn timed(&mut self, queries: &Arc<Queries>, pair: u32, record: impl FnOnce(&mut Self)) {
        self.reset_queries(queries, 2 * pair, 2);
        self.barrier();
        self.write_timestamp(queries, 2 * pair);
        // The work must not start before the timestamp is written.
        self.execution_barrier();
        self.is_timing = true;
        record(self);
        self.is_timing = false;
        self.write_timestamp(queries, 2 * pair + 1);
    }

    fn write_timestamp(&mut self, queries: &Queries, index: u32) {
        let stage = Stage::ALL_COMMANDS;
        // SAFETY: the buffer is recording, and `timed` has just reset the query.
        unsafe { self.device.cmd_write_timestamp2(self.raw, stage, queries.raw, index) };
    }

    /// Counts the shader invocations of what `record` records.
    pub fn counted(&mut self, queries: &Arc<Queries>, record: impl FnOnce(&mut Self)) {
        self.reset_queries(queries, 0, 1);
        // SAFETY: the query was just reset, and it begins and ends outside a render pass.
        unsafe {
            self.device.cmd_begin_query(self.raw, queries.raw, 0, vk::QueryControlFlags::empty())
        };
        record(self);
        // SAFETY: it was begun above.
        unsafe { self.device.cmd_end_query(self.raw, queries.raw, 0) };
    }
}
