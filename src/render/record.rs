//! Records a pass's commands, for one frame or for one timed sample.

use std::sync::Arc;

use super::geometry::Geometry;
use super::pass::{Draw, Primitive};
use super::target::VisibilityBuffer;
use super::{Pass, Target};
use crate::gpu::{CacheFlusher, DescriptorSet, Drawing, Queries, Recorder, Use};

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

/// One timing sample: some frames between a pair of timestamps.
pub struct Sample<'a> {
    pub part: Part,
    pub frames: u32,
    pub timestamps: &'a Arc<Queries>,
    pub pair: u32,
    /// Evicts the caches just before the first timestamp.
    pub flusher: Option<&'a CacheFlusher>,
}

impl Pass {
    /// Records one whole frame: clear, draw and resolve.
    pub fn record(&self, recorder: &mut Recorder, target: &Target) {
        recorder.labelled(&self.name, |recorder| {
            self.record_first_id_pass(recorder, target);
            let attachments = target.attachments(self.lines.is_some());
            recorder.render_pass(&attachments, |drawing| self.shade(drawing, target));
        });
    }

    /// Records one whole frame between a pair of timestamps. The images get their layouts before
    /// the first.
    #[cfg(feature = "viewer")]
    pub fn record_timed(
        &self,
        recorder: &mut Recorder,
        target: &Target,
        timestamps: &Arc<Queries>,
        pair: u32,
    ) {
        let has_lines = self.lines.is_some();
        let attachments = target.attachments(has_lines);
        if let Some(visibility) = &target.visibility {
            recorder.transition_attachments(&target.id_attachments(has_lines, visibility));
        }
        recorder.transition_attachments(&attachments);

        let record_frame = |recorder: &mut Recorder| {
            if let Some(visibility) = &target.visibility {
                self.record_id_pass(recorder, target, visibility);
                recorder.attachment_barrier();
            }
            let shade = |drawing: &mut Drawing| self.shade(drawing, target);
            recorder.render_pass_without_transition(&attachments, shade);
        };
        recorder.labelled(&self.name, |recorder| recorder.timed(timestamps, pair, record_frame));
    }

    /// Records one timing sample. It leaves no valid image, since the colour attachment is cleared
    /// only before the first timestamp. Every image gets its first layout there too.
    pub fn record_sample(&self, recorder: &mut Recorder, target: &Target, sample: &Sample) {
        recorder.labelled(&self.name, |recorder| {
            self.record_first_id_pass(recorder, target);
            recorder.render_pass(&target.attachments(self.lines.is_some()), |_| {});
            if let Some(flusher) = sample.flusher {
                flusher.flush(recorder);
            }
            recorder.timed(sample.timestamps, sample.pair, |recorder| {
                for frame in 0..sample.frames {
                    if frame > 0 {
                        recorder.attachment_barrier();
                    }
                    self.record_timed_frame(recorder, target, sample.part);
                }
            });
        });
    }

    /// Each frame is a separate render pass that stores its colour, since a tile-based GPU would
    /// shade only the last of several draws in one pass. Each clears depth, to keep the overdraw.
    fn record_timed_frame(&self, recorder: &mut Recorder, target: &Target, part: Part) {
        if let Some(visibility) = &target.visibility
            && part != Part::Shading
        {
            recorder.transition(&visibility.image, Use::Sampled, Use::ColorAttachment);
            self.record_id_pass(recorder, target, visibility);
            // The shading pass tests the stencil.
            recorder.attachment_barrier();
        }
        if part != Part::Ids {
            let attachments = target.attachments(self.lines.is_some());
            recorder.render_pass_without_clear(&attachments, |drawing| self.shade(drawing, target));
        }
    }

    /// The ID pass on images whose layouts are not known yet. A forward pass has none.
    fn record_first_id_pass(&self, recorder: &mut Recorder, target: &Target) {
        if let Some(visibility) = &target.visibility {
            recorder
                .transition_attachments(&target.id_attachments(self.lines.is_some(), visibility));
            self.record_id_pass(recorder, target, visibility);
        }
    }

    /// The visibility buffer needs no clear, since the stencil says which pixels have an ID.
    fn record_id_pass(
        &self,
        recorder: &mut Recorder,
        target: &Target,
        visibility: &VisibilityBuffer,
    ) {
        let attachments = target.id_attachments(self.lines.is_some(), visibility);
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
