//! One mode of one scene, ready to be recorded any number of times.

use std::collections::HashMap;
use std::sync::Arc;

use super::Target;
use super::geometry::Geometry;
use super::lines::Lines;
use super::textures::BoundMap;
use super::uniforms::{FrameInputs, SceneUnits};
use crate::error::Result;
use crate::gpu::{Buffer, DescriptorSet, Device, Drawing, Layout, Pipeline, Queries, Recorder};
use crate::scene::{Bounds, Settings};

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
    device: Arc<Device>,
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
    pub(super) fn new(layout: &Arc<Layout>, bounds: Bounds, samples: u32) -> Result<Self> {
        let uniforms = Buffer::uniform(&layout.device, crate::shader::interface::FRAME.bytes)?;
        Ok(Self {
            device: layout.device.clone(),
            units: SceneUnits::new(bounds),
            frame: DescriptorSet::new(layout, 0, uniforms, Vec::new())?,
            draws: Vec::new(),
            lines: None,
            footprint: Footprint::default(),
            samples,
        })
    }

    pub(super) fn add(&mut self, draw: Draw) {
        self.draws.push(draw);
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

    /// One whole frame: clear, draw and resolve.
    pub fn record(&self, recorder: &mut Recorder, target: &Target) {
        recorder.pass(&target.attachments(), |drawing| self.draw(drawing, &[]));
    }

    /// One sample: this many frames between a pair of timestamps. It leaves no picture to read.
    pub fn record_sample(
        &self,
        recorder: &mut Recorder,
        target: &Target,
        stamps: &Arc<Queries>,
        pair: u32,
        frames: u32,
    ) {
        let attachments = target.attachments();
        recorder
            .timed_passes(stamps, pair, &attachments, frames, |drawing| self.draw(drawing, &[]));
    }

    /// `more_sets` is empty, or has one more descriptor set for each draw.
    pub(super) fn draw(&self, drawing: &mut Drawing, more_sets: &[Arc<DescriptorSet>]) {
        for (place, Draw { pipeline, material, geometry, primitive, .. }) in
            self.draws.iter().enumerate()
        {
            let mesh =
                if let Primitive::Prism { mesh, .. } = primitive { Some(mesh) } else { None };
            let sets = [Some(&self.frame), material.as_ref(), mesh, more_sets.get(place)];
            drawing.bind(pipeline, &sets.into_iter().flatten().collect::<Vec<_>>());
            let Geometry { vertices, indices, .. } = &**geometry;
            match primitive {
                Primitive::Triangle => drawing.draw_indexed(vertices, indices),
                Primitive::Patch => drawing.draw_patches(vertices, indices, &self.device.adapter),
                Primitive::Prism { indices: faces, .. } => {
                    drawing.draw_instances(faces, (indices.bytes / 12) as u32)
                }
            }
        }
        if let Some(lines) = &self.lines {
            drawing.bind(&lines.pipeline, &[&self.frame]);
            drawing.draw(Some(&lines.vertices), lines.count);
        }
    }
}
