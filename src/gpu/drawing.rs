//! The commands that are recorded inside a render pass.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;

use super::{Adapter, Buffer, DescriptorSet, Pipeline, Recorder};

/// Exists only inside a render pass.
pub struct Drawing<'r, 'a>(pub(super) &'r mut Recorder<'a>);

impl Drawing<'_, '_> {
    pub fn bind(&mut self, pipeline: &Arc<Pipeline>, sets: &[&Arc<DescriptorSet>]) {
        let (recorder, point) = (&mut *self.0, vk::PipelineBindPoint::GRAPHICS);
        recorder.hold(pipeline);
        // SAFETY: a render pass is open, and the pipeline is held.
        unsafe { recorder.device.cmd_bind_pipeline(recorder.raw, point, pipeline.raw) };
        for set in sets {
            recorder.hold(set);
            // SAFETY: the set is held, and the pipeline's layout has its shape at its place.
            unsafe {
                recorder.device.cmd_bind_descriptor_sets(
                    recorder.raw,
                    point,
                    pipeline.layout.raw,
                    set.index,
                    &[set.raw],
                    &[],
                )
            };
        }
    }

    /// The stencil value that the bound pipeline writes or tests.
    pub fn set_stencil_reference(&mut self, stencil: u32) {
        // SAFETY: the buffer is recording.
        unsafe {
            self.0.device.cmd_set_stencil_reference(
                self.0.raw,
                vk::StencilFaceFlags::FRONT_AND_BACK,
                stencil,
            )
        };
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

    /// Draws a whole index buffer this many times. The vertices must be bound, unless the pipeline has none.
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
