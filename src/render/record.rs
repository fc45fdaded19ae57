//! Records a pass's commands, for one frame or for one timed sample.

use std::sync::Arc;

use super::geometry::Geometry;
use super::pass::{Draw, Primitive};
use super::target::VisibilityBuffer;
use super::{Pass, Target};
use crate::gpu::{DescriptorSet, Drawing, Queries, Recorder, Use};

/// Which of a frame's render passes are recorded. Only the visibility pipeline has two.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Whole,
    /// Only the pass that writes primitive IDs.
    Ids,
    Shading,
}

/// The stencil value that marks a draw's pixels. The stencil clears to 0, which is the background.
fn stencil_reference(draw_index: usize) -> u32 {
    draw_index as u32 + 1
}

impl Pass {
    /// Records one whole frame: clear, draw and resolve.
    pub fn record(&self, recorder: &mut Recorder, target: &Target) {
        if let Some(visibility) = &target.visibility {
            self.record_id_pass(recorder, target, visibility);
        }
        recorder.render_pass(&target.attachments(), |drawing| self.shade(drawing, target));
    }

    /// Records one timing sample: `frames` frames between a pair of timestamps. It leaves no valid
    /// image, since the colour attachment is transitioned and cleared only before the first one.
    ///
    /// Each frame is a separate render pass that stores its colour, since a tile-based GPU would
    /// shade only the last of several draws in one pass. Each clears depth, to keep the overdraw.
    pub fn record_sample(
        &self,
        recorder: &mut Recorder,
        target: &Target,
        part: Part,
        timestamps: &Arc<Queries>,
        pair: u32,
        frames: u32,
    ) {
        let attachments = target.attachments();
        if let Some(visibility) = &target.visibility {
            self.record_id_pass(recorder, target, visibility);
        }
        recorder.render_pass(&attachments, |_| {});

        let timed_id_pass = match part {
            Part::Whole | Part::Ids => target.visibility.as_ref(),
            Part::Shading => None,
        };
        recorder.timed(timestamps, pair, |recorder| {
            for frame in 0..frames {
                if let Some(visibility) = timed_id_pass {
                    self.record_id_pass(recorder, target, visibility);
                }
                if part == Part::Ids {
                    continue;
                }
                if frame > 0 || timed_id_pass.is_some() {
                    recorder.attachment_barrier();
                }
                recorder
                    .render_pass_without_clear(&attachments, |drawing| self.shade(drawing, target));
            }
        });
    }

    /// The visibility buffer needs no clear, since the stencil says which pixels have an ID.
    fn record_id_pass(
        &self,
        recorder: &mut Recorder,
        target: &Target,
        visibility: &VisibilityBuffer,
    ) {
        let attachments = target.id_attachments(visibility);
        recorder.transition_attachments(&attachments);
        recorder.render_pass_without_clear(&attachments, |drawing| {
            for (index, draw) in self.draws().iter().enumerate() {
                if let Primitive::TriangleId { id_pipeline, .. } = &draw.primitive {
                    drawing.bind(id_pipeline, &self.common_sets(draw));
                    drawing.set_stencil_reference(stencil_reference(index));
                    drawing.draw_indexed(&draw.geometry.vertices, &draw.geometry.indices);
                }
            }
        });
        recorder.transition(&visibility.image, Use::ColorAttachment, Use::Sampled);
    }

    fn shade(&self, drawing: &mut Drawing, target: &Target) {
        let extra_sets = match &target.visibility {
            Some(visibility) => vec![visibility.set.clone(); self.draws().len()],
            None => Vec::new(),
        };
        self.draw(drawing, &extra_sets);
    }

    /// The per-frame set, and the material's set if the draw has one.
    fn common_sets<'a>(&'a self, draw: &'a Draw) -> Vec<&'a Arc<DescriptorSet>> {
        let mut sets = vec![&self.frame_set];
        if let Some(material_set) = &draw.material_set {
            sets.push(material_set);
        }
        sets
    }

    /// `extra_sets` is empty, or has one more descriptor set for each draw.
    pub(super) fn draw(&self, drawing: &mut Drawing, extra_sets: &[Arc<DescriptorSet>]) {
        for (index, draw) in self.draws().iter().enumerate() {
            let mut sets = self.common_sets(draw);
            if let Primitive::Prism { mesh_set, .. } | Primitive::TriangleId { mesh_set, .. } =
                &draw.primitive
            {
                sets.push(mesh_set);
            }
            if let Some(extra_set) = extra_sets.get(index) {
                sets.push(extra_set);
            }
            drawing.bind(&draw.pipeline, &sets);

            let Geometry { vertices, indices, .. } = &*draw.geometry;
            match &draw.primitive {
                Primitive::Triangle => drawing.draw_indexed(vertices, indices),
                Primitive::Patch => drawing.draw_patches(vertices, indices, &self.device.adapter),
                Primitive::Prism { indices: prism_indices, .. } => {
                    drawing.draw_instances(prism_indices, draw.geometry.triangle_count() as u32);
                }
                Primitive::TriangleId { .. } => {
                    // A full-screen triangle, which the stencil test limits to this draw's pixels.
                    drawing.set_stencil_reference(stencil_reference(index));
                    drawing.draw(None, 3);
                }
            }
        }
        if let Some(lines) = &self.lines {
            drawing.bind(&lines.pipeline, &[&self.frame_set]);
            drawing.draw(Some(&lines.vertices), lines.vertex_count);
        }
    }
}
