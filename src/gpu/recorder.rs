//! The commands that can be recorded.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use ash::vk::{self, AccessFlags2 as Access, PipelineStageFlags2 as Stage};

use super::{Adapter, Buffer, DescriptorSet, Image, Pipeline, Queries, Use};

/// Exists only while its command buffer is recording.
pub struct Recorder<'a> {
    pub(super) raw: vk::CommandBuffer,
    pub(super) device: &'a ash::Device,
    pub(super) held: &'a mut Vec<Arc<dyn Any + Send + Sync>>,
}

/// Exists only inside a render pass.
pub struct Drawing<'r, 'a>(pub(super) &'r mut Recorder<'a>);

/// The images of a render pass. Each is left in its attachment layout.
pub struct Attachments<'a> {
    pub color: &'a Arc<Image>,
    /// Where a multisampled `color` is averaged into.
    pub resolve: Option<&'a Arc<Image>>,
    pub depth: Option<&'a Arc<Image>>,
    pub clear: [f32; 4],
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
    fn depend(&mut self, stages: [Stage; 2], accesses: [Access; 2]) {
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

    /// A render pass that clears the whole of its images. It starts once all earlier work has finished.
    pub fn pass<T>(
        &mut self,
        attachments: &Attachments,
        draw: impl FnOnce(&mut Drawing<'_, 'a>) -> T,
    ) -> T {
        for image in [Some(attachments.color), attachments.resolve].into_iter().flatten() {
            self.transition(image, Use::Any, Use::Color);
        }
        attachments.depth.inspect(|image| self.transition(image, Use::Any, Use::Depth));
        self.render(attachments, vk::AttachmentLoadOp::CLEAR, draw)
    }

    /// Times `count` render passes in a row. The layout transitions and the colour's clear come
    /// before the first stamp, so pixels that are not drawn end undefined.
    ///
    /// Each repeat is a render pass of its own that stores its colour, since a tiler would shade
    /// only the last of several draws in one pass. Depth is cleared in each, to keep the overdraw.
    pub fn timed_passes(
        &mut self,
        queries: &Arc<Queries>,
        pair: u32,
        attachments: &Attachments,
        count: u32,
        draw: impl Fn(&mut Drawing<'_, 'a>),
    ) {
        let (color, depth) = (Use::Color.scope(), Use::Depth.scope());
        self.pass(attachments, |_| {});
        self.timed(queries, pair, |recorder| {
            for repeat in 0..count {
                if repeat > 0 {
                    recorder
                        .depend([color.stage | depth.stage; 2], [color.access | depth.access; 2]);
                }
                recorder.render(attachments, vk::AttachmentLoadOp::DONT_CARE, &draw);
            }
        });
    }

    /// The images must be held, and in their attachment layouts.
    fn render<T>(
        &mut self,
        attachments: &Attachments,
        color_load: vk::AttachmentLoadOp,
        draw: impl FnOnce(&mut Drawing<'_, 'a>) -> T,
    ) -> T {
        let attach = |image: &Arc<Image>, usage: Use, store: bool| {
            vk::RenderingAttachmentInfo::default()
                .image_view(image.view)
                .image_layout(usage.scope().layout)
                .load_op(vk::AttachmentLoadOp::CLEAR)
                .store_op(if store {
                    vk::AttachmentStoreOp::STORE
                } else {
                    vk::AttachmentStoreOp::DONT_CARE
                })
        };
        let clear = vk::ClearValue { color: vk::ClearColorValue { float32: attachments.clear } };
        let mut color = attach(attachments.color, Use::Color, attachments.resolve.is_none())
            .load_op(color_load)
            .clear_value(clear);
        if let Some(resolve) = attachments.resolve.map(|image| attach(image, Use::Color, true)) {
            color = color
                .resolve_mode(vk::ResolveModeFlags::AVERAGE)
                .resolve_image_view(resolve.image_view)
                .resolve_image_layout(resolve.image_layout);
        }
        // Depth clears to 0, which is the far end.
        let depth = attachments.depth.map(|image| attach(image, Use::Depth, false));

        let (colors, size) = ([color], attachments.color.description.size);
        let area = vk::Rect2D::from(super::extent(size));
        let mut info = vk::RenderingInfo::default()
            .render_area(area)
            .layer_count(1)
            .color_attachments(&colors);
        if let Some(depth) = &depth {
            info = info.depth_attachment(depth);
        }
        let viewport = vk::Viewport::default()
            .width(size.width as f32)
            .height(size.height as f32)
            .max_depth(1.0);
        // SAFETY: the buffer is recording, and the images are held and in these layouts.
        unsafe {
            self.device.cmd_begin_rendering(self.raw, &info);
            self.device.cmd_set_viewport(self.raw, 0, &[viewport]);
            self.device.cmd_set_scissor(self.raw, 0, &[area]);
        }
        let result = draw(&mut Drawing(self));
        // SAFETY: the pass was begun above.
        unsafe { self.device.cmd_end_rendering(self.raw) };
        result
    }
}

impl Drawing<'_, '_> {
    pub fn bind(&mut self, pipeline: &Arc<Pipeline>, sets: &[&Arc<DescriptorSet>]) {
        let (recorder, point) = (&mut *self.0, vk::PipelineBindPoint::GRAPHICS);
        recorder.hold(pipeline);
        // SAFETY: a render pass is open, and the pipeline is held.
        unsafe { recorder.device.cmd_bind_pipeline(recorder.raw, point, pipeline.raw) };
        for set in sets {
            recorder.hold(set);
            // SAFETY: the set is held, and is bound at its own place in its own layout.
            unsafe {
                recorder.device.cmd_bind_descriptor_sets(
                    recorder.raw,
                    point,
                    set.layout.raw,
                    set.index,
                    &[set.raw],
                    &[],
                )
            };
        }
    }

    /// Draws `count` vertices, from a buffer that holds as many for the bound pipeline or from none.
    pub fn draw(&mut self, vertices: Option<&Arc<Buffer>>, count: u32) {
        vertices.inspect(|vertices| self.bind_vertices(vertices));
        // SAFETY: a render pass is open, and the caller has bound a pipeline that fits.
        unsafe { self.0.device.cmd_draw(self.0.raw, count, 1, 0, 0) };
    }

    /// Draws a whole buffer of 32-bit indices, which the loaders have checked against the vertices.
    pub fn draw_indexed(&mut self, vertices: &Arc<Buffer>, indices: &Arc<Buffer>) {
        self.bind_vertices(vertices);
        self.draw_instances(indices, 1);
    }

    /// The same, for a pipeline that takes its triangles as patches.
    pub fn draw_patches(
        &mut self,
        vertices: &Arc<Buffer>,
        indices: &Arc<Buffer>,
        adapter: &Adapter,
    ) {
        // Lavapipe numbers the vertices that one call generates in 16 bits, and drops the rest. A patch has at most 3,072.
        let per_call = if adapter.is_lavapipe { 3 * 21 } else { usize::MAX };
        self.bind_vertices(vertices);
        let count = indices.bytes / 4;
        for first in (0..count).step_by(per_call) {
            self.draw_range(indices, first..count.min(first.saturating_add(per_call)), 1);
        }
    }

    /// The same this many times, for a pipeline whose vertices are bound, or that has none.
    pub fn draw_instances(&mut self, indices: &Arc<Buffer>, instances: u32) {
        self.draw_range(indices, 0..indices.bytes / 4, instances);
    }

    fn draw_range(&mut self, indices: &Arc<Buffer>, range: Range<usize>, instances: u32) {
        self.0.hold(indices);
        // SAFETY: a render pass is open, the buffers are held, and the range lies in the buffer.
        unsafe {
            self.0.device.cmd_bind_index_buffer(self.0.raw, indices.raw, 0, vk::IndexType::UINT32);
            self.0.device.cmd_draw_indexed(
                self.0.raw,
                range.len() as u32,
                instances,
                range.start as u32,
                0,
                0,
            );
        }
    }

    fn bind_vertices(&mut self, vertices: &Arc<Buffer>) {
        self.0.hold(vertices);
        // SAFETY: the buffer is recording, and the vertices are held.
        unsafe { self.0.device.cmd_bind_vertex_buffers(self.0.raw, 0, &[vertices.raw], &[0]) };
    }
}
