//! The two passes that every run times beside its modes: the floor and the control.

use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};
use glam::Vec3;
use xxhash_rust::xxh3::xxh3_64;

use super::geometry::Geometry;
use super::pass::Draw;
use super::pipelines::{cull_mode, plain_shaders};
use super::uniforms::SceneUnits;
use super::{Output, Pass, Renderer};
use crate::error::Result;
use crate::gpu::{
    Binding, Buffer, Depth, DescriptorSet, Layout, Pipeline, PipelineDescription, Sampler,
    SamplerDescription, SetShape, VertexInput,
};
use crate::scene::{Size, Wrap};

/// Runs are held against their controls only if these numbers agree.
pub const CONTROL_VERSION: u32 = 1;
const NOISE_SIZE: Size = Size::new(256, 256);

fn pipeline(
    layout: &Arc<Layout>,
    shaders: &str,
    cull: vk::CullModeFlags,
    samples: u32,
) -> Result<Arc<Pipeline>> {
    let position =
        vk::VertexInputAttributeDescription::default().format(vk::Format::R32G32B32_SFLOAT);
    let description = PipelineDescription {
        shaders: &plain_shaders(shaders, shaders),
        constants: &[],
        input: &VertexInput { stride: size_of::<Vec3>() as u32, attributes: vec![position] },
        topology: vk::PrimitiveTopology::TRIANGLE_LIST,
        cull,
        color: Output::Display.format(),
        depth: Depth::Nearer,
        samples,
        capture: false,
    };
    Pipeline::new(layout, &description)
}

impl Renderer {
    /// The scene with positions only and a constant colour: what no technique can save.
    pub(crate) fn prepare_floor(&mut self, samples: u32) -> Result<Pass> {
        let (scene, layout) = (self.scene.clone(), self.pipelines.layout.clone());
        let (units, mut pass) = (SceneUnits::new(&scene), Pass::new(&layout, &scene, samples)?);
        let single_sided = pipeline(&layout, "floor", cull_mode(false), samples)?;
        let double_sided = pipeline(&layout, "floor", cull_mode(true), samples)?;
        for mesh in &scene.meshes {
            let world = mesh.vertices.iter().map(|v| scene.origin + v.position.as_dvec3());
            let positions: Vec<_> = world.map(|point| units.point(point)).collect();
            let is_double = scene.material_of(mesh).double_sided;
            let pipeline = if is_double { &double_sided } else { &single_sided };
            pass.add(Draw::plain(
                pipeline.clone(),
                self.upload_positions(&positions, &mesh.triangles)?,
            ));
        }
        Ok(pass)
    }

    /// The same work for every pixel, whatever the scene, the mode and the release.
    pub(crate) fn prepare_control(&mut self) -> Result<Pass> {
        let shapes = [SetShape::Textures(0), SetShape::Textures(1)];
        let layout = Layout::new(&self.device, &shapes)?;
        let texel = |index: u32| (xxh3_64(&index.to_le_bytes()) as u32).to_le_bytes();
        let noise = (0..NOISE_SIZE.area() as u32).flat_map(texel).collect();
        let bilinear = SamplerDescription {
            magnify: vk::Filter::LINEAR,
            minify: vk::Filter::LINEAR,
            ..SamplerDescription::nearest([Wrap::Repeat; 2])
        };
        let noise = Binding {
            image: self.commands.upload_image(
                vk::Format::R8G8B8A8_UNORM,
                NOISE_SIZE,
                1,
                false,
                &[noise],
            )?,
            sampler: Sampler::new(&self.device, bilinear)?,
        };
        let set = DescriptorSet::new(&layout, 1, Buffer::uniform(&self.device, 16)?, vec![noise])?;
        let corners = [[-1.0, -1.0, 0.5], [3.0, -1.0, 0.5], [-1.0, 3.0, 0.5]].map(Vec3::from);
        let mut pass = Pass::new(&layout, &self.scene, 1)?;
        let draw = Draw::plain(
            pipeline(&layout, "control", cull_mode(true), 1)?,
            self.upload_positions(&corners, &[[0, 1, 2]])?,
        );
        pass.add(Draw { material: Some(set), ..draw });
        Ok(pass)
    }

    fn upload_positions(
        &mut self,
        positions: &[Vec3],
        triangles: &[[u32; 3]],
    ) -> Result<Arc<Geometry>> {
        let commands = &mut self.commands;
        Ok(Arc::new(Geometry {
            vertices: commands
                .upload_buffer(bytemuck::cast_slice(positions), Usage::VERTEX_BUFFER)?,
            indices: commands
                .upload_buffer(bytemuck::cast_slice(triangles), Usage::INDEX_BUFFER)?,
            vertex_count: positions.len(),
            host_copy: None,
        }))
    }
}
