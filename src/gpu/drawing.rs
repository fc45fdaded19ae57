//! The commands that are recorded inside a render pass.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;

use super::{Adapter, Buffer, DescriptorSet, Pipeline, Recorder};

/// Lavapipe indexes the vertices that one draw call generates with 16 bits, and drops the rest.
/// A patch generates at most 3,072 vertices.
const LAVAPIPE_PATCHES_PER_DRAW: usize = 21;

/// Exists only inside a render pass.
pub struct Drawing<'r, 'a> {
    pub(super) recorder: &'r mut Recorder<'a>,
}

impl Drawing<'_, '_> {
    pub fn bind(&mut self, pipeline: &Arc<Pipeline>, sets: &[&Arc<DescriptorSet>]) {
        let recorder = &mut *self.recorder;
        let bind_point = vk::PipelineBindPoint::GRAPHICS;
        recorder.hold(pipeline);
        // SAFETY: a render pass is open, and the pipeline is held.
        unsafe { recorder.device.cmd_bind_pipeline(recorder.raw, bind_point, pipeline.raw) };
        for set in sets {
            recorder.hold(set);
            // SAFETY: the set is held, and the pipeline's layout has its shape at its index.
            unsafe {
                recorder.device.cmd_bind_descriptor_sets(
                    recorder.raw,
                    bind_point,
                    pipeline.layout.raw,
                    set.index,
                    &[set.raw],
                    &[],
                )
            };
        }
    }

    /// Sets the stencil value that the bound pipeline writes or tests.
    pub fn set_stencil_reference(&mut self, stencil: u32) {
        // SAFETY: the buffer is recording.
        unsafe {
            self.recorder.device.cmd_set_stencil_reference(
                self.recorder.raw,
                vk::StencilFaceFlags::FRONT_AND_BACK,
                stencil,
            )
        };
    }

    /// Draws `count` vertices. The buffer must hold that many, unless the pipeline has no input.
    pub fn draw(&mut self, vertices: Option<&Arc<Buffer>>, count: u32) {
        if let Some(vertices) = vertices {
            self.bind_vertices(vertices);
        }
        // SAFETY: a render pass is open, and the caller has bound a pipeline that fits.
        unsafe { self.recorder.device.cmd_draw(self.recorder.raw, count, 1, 0, 0) };
    }

    /// Draws a whole buffer of 32-bit indices. The loaders have checked that they are in range.
    pub fn draw_indexed(&mut self, vertices: &Arc<Buffer>, indices: &Arc<Buffer>) {
        self.bind_vertices(vertices);
        self.draw_instances(indices, 1);
    }

    /// Draws a whole index buffer as patches of three control points.
    pub fn draw_patches(
        &mut self,
        vertices: &Arc<Buffer>,
        indices: &Arc<Buffer>,
        adapter: &Adapter,
    ) {
        let indices_per_draw =
            if adapter.is_lavapipe { 3 * LAVAPIPE_PATCHES_PER_DRAW } else { usize::MAX };
        self.bind_vertices(vertices);
        let index_count = indices.bytes / size_of::<u32>();
        for first in (0..index_count).step_by(indices_per_draw) {
            let end = index_count.min(first.saturating_add(indices_per_draw));
            self.draw_range(indices, first..end, 1);
        }
    }

    /// Draws a whole index buffer this many times. The vertex buffer must already be bound, unless
    /// the pipeline has no vertex input.
    pub fn draw_instances(&mut self, indices: &Arc<Buffer>, instances: u32) {
        self.draw_range(indices, 0..indices.bytes / size_of::<u32>(), instances);
    }

    fn draw_range(&mut self, indices: &Arc<Buffer>, range: Range<usize>, instances: u32) {
        self.recorder.hold(indices);
        // SAFETY: a render pass is open, the buffers are held, and the range lies in the buffer.
        unsafe {
            self.recorder.device.cmd_bind_index_buffer(
                self.recorder.raw,
                indices.raw,
                0,
                vk::IndexType::UINT32,
            );
            self.recorder.device.cmd_draw_indexed(
                self.recorder.raw,
                range.len() as u32,
                instances,
                range.start as u32,
                0,
                0,
            );
        }
    }

    fn bind_vertices(&mut self, vertices: &Arc<Buffer>) {
        self.recorder.hold(vertices);
        // SAFETY: the buffer is recording, and the vertices are held.
        unsafe {
            self.recorder.device.cmd_bind_vertex_buffers(
                self.recorder.raw,
                0,
                &[vertices.raw],
                &[0],
            )
        };
    }
}
