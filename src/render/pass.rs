//! One mode of one scene, ready to be recorded any number of times.

use std::collections::HashMap;
use std::sync::Arc;

use super::Target;
use super::geometry::Geometry;
use super::lines::Lines;
use super::textures::BoundMap;
use super::uniforms::{FrameInputs, SceneUnits};
use crate::error::Result;
use crate::gpu::{Buffer, DescriptorSet, Drawing, Layout, Pipeline, Queries, Recorder};
use crate::scene::{Bounds, Settings};

struct Draw {
    pipeline: Arc<Pipeline>,
    material: Option<Arc<DescriptorSet>>,
    maps: Vec<BoundMap>,
    geometry: Arc<Geometry>,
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
            units: SceneUnits::new(bounds),
            frame: DescriptorSet::new(layout, 0, uniforms, Vec::new())?,
            draws: Vec::new(),
            lines: None,
            footprint: Footprint::default(),
            samples,
        })
    }

    pub(super) fn add(
        &mut self,
        pipeline: Arc<Pipeline>,
        material: Option<Arc<DescriptorSet>>,
        maps: Vec<BoundMap>,
        geometry: Arc<Geometry>,
    ) {
        self.draws.push(Draw { pipeline, material, maps, geometry });
    }

    /// Those of each draw.
    pub(super) fn maps(&self) -> impl Iterator<Item = &[BoundMap]> {
        self.draws.iter().map(|draw| draw.maps.as_slice())
    }

    /// Sets the camera, the size, the time and the lights for the recordings that follow. The
    /// number and kinds of the lights are those that the pass was prepared with.
    pub fn set_view(&self, recorder: &mut Recorder, settings: &Settings) {
        recorder.update(&self.frame.uniforms, &FrameInputs::new(&self.units, settings).bytes());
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

    /// `third_sets` is empty, or has one more descriptor set for each draw.
    pub(super) fn draw(&self, drawing: &mut Drawing, third_sets: &[Arc<DescriptorSet>]) {
        for (place, Draw { pipeline, material, geometry, .. }) in self.draws.iter().enumerate() {
            let sets = [Some(&self.frame), material.as_ref(), third_sets.get(place)];
            drawing.bind(pipeline, &sets.into_iter().flatten().collect::<Vec<_>>());
            drawing.draw_indexed(&geometry.vertices, &geometry.indices);
        }
        if let Some(lines) = &self.lines {
            drawing.bind(&lines.pipeline, &[&self.frame]);
            drawing.draw(Some(&lines.vertices), lines.count);
        }
    }
}
