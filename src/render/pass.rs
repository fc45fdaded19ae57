//! One mode of one scene, ready to be recorded any number of times.

use std::collections::HashMap;
use std::sync::Arc;

use super::Target;
use super::geometry::Geometry;
use super::lines::Lines;
use super::target::Ids;
use super::textures::BoundMap;
use super::uniforms::{FrameInputs, SceneUnits};
use crate::error::Result;
use crate::gpu::{
    Buffer, DescriptorSet, Device, Drawing, Layout, Pipeline, Queries, Recorder, Use,
};
use crate::scene::{Scene, Settings};
use crate::shader::interface::FRAME_SET;

/// The faces of a prism, whose corners are numbered as in `prism.vert`.
pub const PRISM_INDICES: [u32; 24] =
    [3, 4, 5, 0, 2, 1, 0, 1, 4, 0, 4, 3, 1, 2, 5, 1, 5, 4, 2, 0, 3, 2, 3, 5];

pub(super) struct Draw {
    pub pipeline: Arc<Pipeline>,
    pub material: Option<Arc<DescriptorSet>>,
    pub maps: Vec<BoundMap>,
    pub geometry: Arc<Geometry>,
    pub primitive: Primitive,
}

/// What is drawn for each of a mesh's triangles.
pub(super) enum Primitive {
    Triangle,
    Patch,
    /// `mesh` has the geometry's two buffers as storage.
    Prism {
        mesh: Arc<DescriptorSet>,
        indices: Arc<Buffer>,
    },
    /// `ids` writes the triangle's index. The draw's own pipeline then shades the pixels whose stencil matches.
    TriangleId {
        ids: Arc<Pipeline>,
        mesh: Arc<DescriptorSet>,
    },
}

/// How much of a frame is recorded. Only the visibility pipeline has parts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Whole,
    Ids,
    Shading,
}

impl Draw {
    /// One with no material.
    pub fn plain(pipeline: Arc<Pipeline>, geometry: Arc<Geometry>) -> Self {
        Self {
            pipeline,
            material: None,
            maps: Vec::new(),
            geometry,
            primitive: Primitive::Triangle,
        }
    }
}

/// How much data a pass reads.
#[derive(Default)]
pub struct Footprint {
    pub triangles: u64,
    pub vertices: u64,
    pub vertex_bytes: u64,
    /// Of the maps that carry the relief, for the material with the most.
    pub bytes_per_texel: f64,
    /// The size of each of those maps with its mips, by its address, since materials share maps.
    map_bytes: HashMap<usize, u64>,
}

impl Footprint {
    pub(super) fn add(&mut self, geometry: &Geometry, maps: &[BoundMap]) {
        self.triangles += geometry.indices.bytes as u64 / 12;
        self.vertices += geometry.vertex_count as u64;
        self.vertex_bytes += geometry.vertices.bytes as u64;
        let relief = maps.iter().filter(|map| map.is_relief);
        self.bytes_per_texel =
            self.bytes_per_texel.max(relief.clone().map(|map| map.bytes_per_texel).sum());
        self.map_bytes.extend(relief.map(|map| (map.address(), map.bytes)));
    }

    pub fn map_bytes(&self) -> u64 {
        self.map_bytes.values().sum()
    }

    /// Vertices and indices.
    pub fn mesh_bytes(&self) -> u64 {
        self.vertex_bytes + 12 * self.triangles
    }
}

pub struct Pass {
    pub(super) device: Arc<Device>,
    /// The layout that binds the image of triangle ids. `None` for a forward pass.
    pub(super) visibility_layout: Option<Arc<Layout>>,
    units: SceneUnits,
    frame: Arc<DescriptorSet>,
    draws: Vec<Draw>,
    pub(super) lines: Option<Lines>,
    pub footprint: Footprint,
    /// Samples per pixel of the targets that it can draw into.
    pub samples: u32,
}

impl Pass {
    /// Set 0 of `layout` is the frame's uniforms.
    pub(super) fn new(layout: &Arc<Layout>, scene: &Scene, samples: u32) -> Result<Self> {
        let uniforms = Buffer::uniform(&layout.device, crate::shader::interface::FRAME.bytes)?;
        Ok(Self {
            device: layout.device.clone(),
            visibility_layout: None,
            units: SceneUnits::new(scene),
            frame: DescriptorSet::new(layout, FRAME_SET, uniforms, Vec::new())?,
            draws: Vec::new(),
            lines: None,
            footprint: Footprint::default(),
            samples,
        })
    }

    pub(super) fn add(&mut self, draw: Draw) {
        self.draws.push(draw);
    }

    pub(super) fn draws(&self) -> &[Draw] {
        &self.draws
    }

    /// Those of each draw.
    pub(super) fn maps(&self) -> impl Iterator<Item = &[BoundMap]> {
        self.draws.iter().map(|draw| draw.maps.as_slice())
    }

    /// Sets the camera, the size, the time and the lights for the recordings that follow. The
    /// number and kinds of the lights are those that the pass was prepared with.
    pub fn set_view(&self, recorder: &mut Recorder, settings: &Settings) {
        recorder.update(&self.frame.buffer, &FrameInputs::new(&self.units, settings).bytes());
    }

    pub fn is_visibility(&self) -> bool {
        self.visibility_layout.is_some()
    }

    /// One whole frame: clear, draw and resolve.
    pub fn record(&self, recorder: &mut Recorder, target: &Target) {
        target.ids.iter().for_each(|ids| self.record_ids(recorder, target, ids));
        recorder.pass(&target.attachments(), |drawing| self.shade(drawing, target));
    }

    /// One sample: this many frames between a pair of timestamps. It leaves no picture to read, since
    /// the colour's layout transition and clear come before the first stamp.
    ///
    /// Each frame is a render pass of its own that stores its colour, since a tiler would shade
    /// only the last of several draws in one pass. Depth is cleared in each, to keep the overdraw.
    pub fn record_sample(
        &self,
        recorder: &mut Recorder,
        target: &Target,
        part: Part,
        stamps: &Arc<Queries>,
        pair: u32,
        frames: u32,
    ) {
        let attachments = target.attachments();
        target.ids.iter().for_each(|ids| self.record_ids(recorder, target, ids));
        recorder.pass(&attachments, |_| {});
        recorder.timed(stamps, pair, |recorder| {
            for frame in 0..frames {
                let ids = target.ids.as_ref().filter(|_| part != Part::Shading);
                ids.inspect(|ids| self.record_ids(recorder, target, ids));
                if part == Part::Ids {
                    continue;
                } else if frame > 0 || ids.is_some() {
                    recorder.between_passes();
                }
                recorder.pass_over(&attachments, |drawing| self.shade(drawing, target));
            }
        });
    }

    /// The numbers need no clear, since the stencil says which pixels have one.
    fn record_ids(&self, recorder: &mut Recorder, target: &Target, ids: &Ids) {
        let attachments = target.id_attachments(ids);
        recorder.discard(&attachments);
        recorder.pass_over(&attachments, |drawing| {
            for (Draw { material, geometry, primitive, .. }, stencil) in self.draws.iter().zip(1..)
            {
                if let Primitive::TriangleId { ids, .. } = primitive {
                    drawing.bind(ids, &Vec::from_iter([&self.frame].into_iter().chain(material)));
                    drawing.set_stencil_reference(stencil);
                    drawing.draw_indexed(&geometry.vertices, &geometry.indices);
                }
            }
        });
        recorder.transition(&ids.image, Use::Color, Use::Sampled);
    }

    fn shade(&self, drawing: &mut Drawing, target: &Target) {
        let sets = target.ids.as_ref().map(|ids| vec![ids.set.clone(); self.draws.len()]);
        self.draw(drawing, &sets.unwrap_or_default());
    }

    /// `more_sets` is empty, or has one more descriptor set for each draw.
    pub(super) fn draw(&self, drawing: &mut Drawing, more_sets: &[Arc<DescriptorSet>]) {
        for (place, Draw { pipeline, material, geometry, primitive, .. }) in
            self.draws.iter().enumerate()
        {
            let mesh = match primitive {
                Primitive::Prism { mesh, .. } | Primitive::TriangleId { mesh, .. } => Some(mesh),
                Primitive::Triangle | Primitive::Patch => None,
            };
            let sets = [Some(&self.frame), material.as_ref(), mesh, more_sets.get(place)];
            drawing.bind(pipeline, &sets.into_iter().flatten().collect::<Vec<_>>());
            let Geometry { vertices, indices, .. } = &**geometry;
            match primitive {
                Primitive::Triangle => drawing.draw_indexed(vertices, indices),
                Primitive::Patch => drawing.draw_patches(vertices, indices, &self.device.adapter),
                Primitive::Prism { indices: faces, .. } => {
                    drawing.draw_instances(faces, (indices.bytes / 12) as u32)
                }
                Primitive::TriangleId { .. } => {
                    drawing.set_stencil_reference(place as u32 + 1);
                    drawing.draw(None, 3);
                }
            }
        }
        if let Some(lines) = &self.lines {
            drawing.bind(&lines.pipeline, &[&self.frame]);
            drawing.draw(Some(&lines.vertices), lines.count);
        }
    }
}
