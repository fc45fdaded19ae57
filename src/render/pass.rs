//! One mode of one scene, ready to be recorded any number of times.

use std::collections::HashMap;
use std::sync::Arc;

use super::geometry::{Geometry, TRIANGLE_BYTES};
use super::lines::Lines;
use super::textures::BoundMap;
use super::uniforms::FrameInputs;
use super::units::SceneUnits;
use crate::error::Result;
use crate::gpu::{Buffer, DescriptorSet, Device, Layout, Pipeline, Recorder};
use crate::scene::{Scene, Settings};
use crate::shader::interface::{FRAME, FRAME_SET};

/// The faces of a prism, whose corners are numbered as in `prism.vert`.
pub const PRISM_INDICES: [u32; 24] =
    [3, 4, 5, 0, 2, 1, 0, 1, 4, 0, 4, 3, 1, 2, 5, 1, 5, 4, 2, 0, 3, 2, 3, 5];

/// One mesh, with all that is bound to draw it.
pub(super) struct Draw {
    pub pipeline: Arc<Pipeline>,
    pub material_set: Option<Arc<DescriptorSet>>,
    pub maps: Vec<BoundMap>,
    pub geometry: Arc<Geometry>,
    pub primitive: Primitive,
}

/// What is drawn for each of a mesh's triangles.
pub(super) enum Primitive {
    Triangle,
    Patch,
    /// One instance of a prism, for shell mapping. `mesh_set` binds the mesh for vertex pulling.
    Prism {
        mesh_set: Arc<DescriptorSet>,
        indices: Arc<Buffer>,
    },
    /// `id_pipeline` writes the primitive ID to the visibility buffer. The draw's pipeline then
    /// shades the pixels whose stencil matches.
    TriangleId {
        id_pipeline: Arc<Pipeline>,
        mesh_set: Arc<DescriptorSet>,
    },
}

impl Draw {
    /// A draw with no material.
    pub fn plain(pipeline: Arc<Pipeline>, geometry: Arc<Geometry>) -> Self {
        Self {
            pipeline,
            material_set: None,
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
    /// The sum over the maps that are not colour, for the material where it is largest.
    pub bytes_per_texel: f64,
    /// The size of each of those maps with its mips. Keyed by address, since materials share maps.
    map_bytes: HashMap<usize, u64>,
}

impl Footprint {
    pub(super) fn add(&mut self, geometry: &Geometry, maps: &[BoundMap]) {
        self.triangles += geometry.triangle_count() as u64;
        self.vertices += geometry.vertex_count as u64;
        self.vertex_bytes += geometry.vertices.bytes as u64;
        let relief_maps = maps.iter().filter(|map| map.is_relief);
        let bytes_per_texel = relief_maps.clone().map(|map| map.bytes_per_texel).sum();
        self.bytes_per_texel = self.bytes_per_texel.max(bytes_per_texel);
        for map in relief_maps {
            self.map_bytes.insert(map.address(), map.bytes);
        }
    }

    pub fn map_bytes(&self) -> u64 {
        self.map_bytes.values().sum()
    }

    /// The size of the vertex and index buffers.
    pub fn mesh_bytes(&self) -> u64 {
        self.vertex_bytes + TRIANGLE_BYTES as u64 * self.triangles
    }
}

pub struct Pass {
    /// What capture tools call it.
    pub(super) name: String,
    pub(super) device: Arc<Device>,
    /// The layout that binds the visibility buffer. `None` for a forward pass.
    pub(super) visibility_layout: Option<Arc<Layout>>,
    units: SceneUnits,
    /// The per-frame uniforms.
    pub(super) frame_set: Arc<DescriptorSet>,
    draws: Vec<Draw>,
    pub(super) lines: Option<Lines>,
    pub footprint: Footprint,
    /// Samples per pixel of the targets that it can draw into.
    pub samples: u32,
}

impl Pass {
    /// Set 0 of `layout` holds the per-frame uniforms.
    pub(super) fn new(
        name: &str,
        layout: &Arc<Layout>,
        scene: &Scene,
        samples: u32,
    ) -> Result<Self> {
        let uniforms = Buffer::uniform(&layout.device, FRAME.bytes)?;
        Ok(Self {
            name: name.to_owned(),
            device: layout.device.clone(),
            visibility_layout: None,
            units: SceneUnits::new(scene),
            frame_set: DescriptorSet::new(layout, FRAME_SET, uniforms, Vec::new())?,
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

    /// Sets the camera, the size, the time and the lights for the recordings that follow. The
    /// number and kinds of the lights are those that the pass was prepared with.
    pub fn set_view(&self, recorder: &mut Recorder, settings: &Settings) {
        recorder.update(&self.frame_set.buffer, &FrameInputs::new(&self.units, settings).bytes());
    }

    /// The number of patches that one frame tessellates.
    pub fn patch_count(&self) -> usize {
        let tessellated =
            self.draws.iter().filter(|draw| matches!(draw.primitive, Primitive::Patch));
        tessellated.map(|draw| draw.geometry.triangle_count()).sum()
    }

    pub fn is_visibility(&self) -> bool {
        self.visibility_layout.is_some()
    }
}
