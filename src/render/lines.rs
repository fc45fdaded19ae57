//! The lines of `--vectors`: tangent red, bitangent green and normal blue, at each vertex.

use std::mem::offset_of;
use std::sync::Arc;

use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use super::Job;
use super::pipelines::{Pipelines, plain_shaders};
use super::units::SceneUnits;
use crate::bake;
use crate::error::Result;
use crate::gpu::{
    Buffer, Commands, DepthAttachment, DepthStencilState, Pipeline, PipelineDescription,
    VertexInput,
};
use crate::mode::{self, Displace};
use crate::scene::Scene;

/// For the tangent, the bitangent and the normal.
const COLORS: [[u8; 4]; 3] = [[255, 10, 10, 255], [10, 255, 10, 255], [30, 90, 255, 255]];
/// A line's length, as a fraction of the mesh's mean edge length.
const LENGTH_PER_EDGE: f32 = 0.45;
/// In scene units.
const MAX_LENGTH: f32 = 0.15;
/// The offset along the normal, as a fraction of a line's length. Without it, the tangent and the
/// bitangent would z-fight with the surface.
const LIFT: f32 = 0.05;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct LineVertex {
    position: Vec3,
    color: [u8; 4],
}

pub struct Lines {
    pub pipeline: Arc<Pipeline>,
    pub vertices: Arc<Buffer>,
    pub vertex_count: u32,
}

impl Lines {
    pub fn new(
        commands: &mut Commands,
        pipelines: &Pipelines,
        scene: &Scene,
        job: &Job,
    ) -> Result<Self> {
        let vertices = line_vertices(scene, job);
        let attribute = |location, format, offset| vk::VertexInputAttributeDescription {
            location,
            binding: 0,
            format,
            offset,
        };
        let attributes = vec![
            attribute(0, vk::Format::R32G32B32_SFLOAT, 0),
            attribute(1, vk::Format::R8G8B8A8_UNORM, offset_of!(LineVertex, color) as u32),
        ];
        let mut depth_stencil = DepthStencilState::TEST_AND_WRITE;
        if job.mode.pipeline == mode::Pipeline::Visibility {
            depth_stencil.attachment = DepthAttachment::DepthStencil;
        }
        let description = PipelineDescription {
            name: "vertex vectors",
            shaders: &plain_shaders("lines", "lines"),
            constants: &[],
            vertex_input: &VertexInput { stride: size_of::<LineVertex>() as u32, attributes },
            topology: vk::PrimitiveTopology::LINE_LIST,
            cull_mode: vk::CullModeFlags::NONE,
            color_format: job.output.format(),
            depth_stencil,
            samples: job.mode.msaa,
            capture_statistics: false,
        };
        let usage = vk::BufferUsageFlags::VERTEX_BUFFER;
        Ok(Self {
            pipeline: Pipeline::new(&pipelines.layout, &description)?,
            vertices: commands.upload_buffer(bytemuck::cast_slice(&vertices), usage)?,
            vertex_count: vertices.len() as u32,
        })
    }
}

/// A line list in scene units, with three lines for each vertex of the scene.
fn line_vertices(scene: &Scene, job: &Job) -> Vec<LineVertex> {
    let units = SceneUnits::new(scene);
    let to_scene_units = |position: Vec3| units.point(scene.origin + position.as_dvec3());
    let surface = &job.settings.surface;
    let mut vertices = Vec::new();
    for source in &scene.meshes {
        let material = scene.material_of(source);
        let mut mesh = bake::mesh(&source.tiled(surface), job.mode.tangents);
        if job.mode.displace != Displace::None
            && let Some(heights) = &material.height
        {
            let height_scale = surface.height_scale_of(material);
            bake::displace(&mut mesh, heights, height_scale, surface.height_mid);
        }

        let first_edge_length = |&triangle| {
            let [a, b, _] = mesh.corners(triangle);
            to_scene_units(a.position).distance(to_scene_units(b.position))
        };
        let edge_sum: f32 = mesh.triangles.iter().map(first_edge_length).sum();
        let length = (LENGTH_PER_EDGE * edge_sum / mesh.triangles.len() as f32).min(MAX_LENGTH);
        for vertex in &mesh.vertices {
            let start = to_scene_units(vertex.position) + vertex.normal * (LIFT * length);
            let directions = [vertex.tangent, vertex.bitangent(), vertex.normal];
            for (direction, color) in directions.into_iter().zip(COLORS) {
                vertices.push(LineVertex { position: start, color });
                vertices.push(LineVertex { position: start + direction * length, color });
            }
        }
    }
    vertices
}
