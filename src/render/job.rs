//! The request from which a pass is prepared.

use super::Output;
use crate::mode::Mode;
use crate::scene::Settings;

/// What to draw, and for what purpose.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub mode: Mode,
    pub settings: &'a Settings,
    pub output: Output,
    /// If a material has no map to make normals from, use the vertex normal instead of a flat map.
    pub vertex_normal_fallback: bool,
    /// Subdivide every edge into this many segments, which changes the cost but not the image.
    pub edge_segments: u32,
    /// Mark the texels that are sampled; see [`Renderer::traffic`](super::Renderer::traffic).
    pub traced: bool,
    /// The maps will come from `relievo bake`, which always writes green up, and not from the
    /// scene's files.
    pub exported: bool,
}

impl<'a> Job<'a> {
    pub fn new(mode: Mode, settings: &'a Settings, output: Output) -> Self {
        Self {
            mode,
            settings,
            output,
            vertex_normal_fallback: false,
            edge_segments: 1,
            traced: false,
            exported: false,
        }
    }
}
