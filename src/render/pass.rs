//! One mode of one scene, ready to be recorded any number of times.

use std::sync::Arc;

use super::Target;
use super::geometry::Geometry;
use super::lines::Lines;
use super::textures::BoundMaps;
use super::uniforms::{FrameUniforms, SceneUnits};
use crate::gpu::{DescriptorSet, Pipeline, Recorder};
use crate::scene::{Bounds, Settings};

struct Draw {
    pipeline: Arc<Pipeline>,
    material: Arc<DescriptorSet>,
    geometry: Arc<Geometry>,
}

/// How much data a pass reads.
#[derive(Clone, Copy, Default)]
pub struct Footprint {
    pub triangles: u64,
    pub vertices: u64,
    pub vertex_bytes: u64,
    /// Of the maps that carry the relief, for the material with the most.
    pub bytes_per_texel: f64,
}

impl Footprint {
    pub(super) fn add(&mut self, geometry: &Geometry, maps: &BoundMaps) {
        self.triangles += geometry.indices.bytes as u64 / 12;
        self.vertices += geometry.vertex_count as u64;
        self.vertex_bytes += geometry.vertices.bytes as u64;
        self.bytes_per_texel = self.bytes_per_texel.max(maps.relief_bytes_per_texel);
    }
}

pub struct Pass {
    units: SceneUnits,
    frame: Arc<DescriptorSet>,
    draws: Vec<Draw>,
    pub(super) lines: Option<Lines>,
    pub footprint: Footprint,
}

impl Pass {
    pub(super) fn new(bounds: Bounds, frame: Arc<DescriptorSet>) -> Self {
        Self {
            units: SceneUnits::new(bounds),
            frame,
            draws: Vec::new(),
            lines: None,
            footprint: Footprint::default(),
        }
    }

    pub(super) fn add(
        &mut self,
        pipeline: Arc<Pipeline>,
        material: Arc<DescriptorSet>,
        geometry: Arc<Geometry>,
    ) {
        self.draws.push(Draw { pipeline, material, geometry });
    }

    /// Sets the camera, the size, the time and the lights for the recordings that follow. The
    /// number and kinds of the lights are those that the pass was prepared with.
    pub fn set_view(&self, recorder: &mut Recorder, settings: &Settings) {
        recorder.update(
            &self.frame.uniforms,
            bytemuck::bytes_of(&FrameUniforms::new(&self.units, settings)),
        );
    }

    /// One whole frame: clear, draw and resolve.
    pub fn record(&self, recorder: &mut Recorder, target: &Target) {
        recorder.pass(&target.attachments(), |drawing| {
            for Draw { pipeline, material, geometry } in &self.draws {
                drawing.bind(pipeline, &[&self.frame, material]);
                drawing.draw_indexed(&geometry.vertices, &geometry.indices);
            }
            if let Some(lines) = &self.lines {
                drawing.bind(&lines.pipeline, &[&self.frame]);
                drawing.draw(Some(&lines.vertices), lines.count);
            }
        });
    }
}
