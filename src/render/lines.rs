//! The lines of `--vectors`: tangent red, bitangent green and normal blue, at each vertex.

use std::sync::Arc;

use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use super::Job;
use super::pipelines::{Pipelines, plain_shaders};
use super::uniforms::SceneUnits;
use crate::bake;
use crate::error::Result;
use crate::gpu::{Buffer, Commands, Depth, Pipeline, PipelineDescription, VertexInput};
use crate::mode::{self, Displace};
use crate::scene::Scene;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct End {
    position: Vec3,
    color: [u8; 4],
}

pub struct Lines {
    pub pipeline: Arc<Pipeline>,
    pub vertices: Arc<Buffer>,
    pub count: u32,
}

impl Lines {
    pub fn new(
        commands: &mut Commands,
        pipelines: &Pipelines,
        scene: &Scene,
        job: &Job,
    ) -> Result<Self> {
        let (units, surface) = (SceneUnits::new(scene), &job.settings.surface);
        let mut ends = Vec::new();
        for source in &scene.meshes {
            let material = scene.material_of(source);
            let mut mesh = bake::mesh(&source.tiled(surface), job.mode.tangents);
            if let Some(heights) =
                material.height.as_ref().filter(|_| job.mode.displace != Displace::None)
            {
                bake::displace(
                    &mut mesh,
                    heights,
                    surface.height_scale_of(material),
                    surface.height_mid,
                );
            }
            let place = |position: Vec3| units.point(scene.origin + position.as_dvec3());
            let edge = |&triangle| {
                let [a, b, _] = mesh.corners(triangle);
                place(a.position).distance(place(b.position))
            };
            let length = (0.45 * mesh.triangles.iter().map(edge).sum::<f32>()
                / mesh.triangles.len() as f32)
                .min(0.15);
            for vertex in &mesh.vertices {
                // Lifted a little, or the two that lie in the surface would fight with it.
                let foot = place(vertex.position) + vertex.normal * (0.05 * length);
                let colors = [[255, 10, 10, 255], [10, 255, 10, 255], [30, 90, 255, 255]];
                for (direction, color) in
                    [vertex.tangent, vertex.bitangent(), vertex.normal].into_iter().zip(colors)
                {
                    ends.extend(
                        [foot, foot + direction * length].map(|position| End { position, color }),
                    );
                }
            }
        }

        let attribute = |location, format, offset| vk::VertexInputAttributeDescription {
            location,
            binding: 0,
            format,
            offset,
        };
        let attributes = vec![
            attribute(0, vk::Format::R32G32B32_SFLOAT, 0),
            attribute(1, vk::Format::R8G8B8A8_UNORM, 12),
        ];
        let description = PipelineDescription {
            shaders: &plain_shaders("lines", "lines"),
            constants: &[],
            input: &VertexInput { stride: size_of::<End>() as u32, attributes },
            topology: vk::PrimitiveTopology::LINE_LIST,
            cull: vk::CullModeFlags::NONE,
            color: job.output.format(),
            depth: if job.mode.pipeline == mode::Pipeline::Visibility {
                Depth::NearerOverMarks
            } else {
                Depth::Nearer
            },
            samples: job.mode.msaa,
            capture: false,
        };
        Ok(Self {
            pipeline: Pipeline::new(&pipelines.layout, &description)?,
            vertices: commands
                .upload_buffer(bytemuck::cast_slice(&ends), vk::BufferUsageFlags::VERTEX_BUFFER)?,
            count: ends.len() as u32,
        })
    }
}
