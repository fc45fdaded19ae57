//! The two passes that every run times beside its modes: the fixed overhead pass (`overhead.vert`
//! and `overhead.frag`) and the calibration pass (`calibration.vert` and `calibration.frag`).

use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};
use glam::Vec3;
use xxhash_rust::xxh3::xxh3_64;

use super::geometry::Geometry;
use super::pass::Draw;
use super::pipelines::plain_shaders;
use super::units::SceneUnits;
use super::{Output, Pass, Renderer};
use crate::error::Result;
use crate::gpu::{
    Binding, Buffer, DepthStencilState, DescriptorSet, Layout, Pipeline, PipelineDescription,
    Sampler, SamplerDescription, SetShape, VertexInput,
};
use crate::scene::{Size, Wrap};
use crate::shader::constants::Constants;

/// The calibration pass's version. Two runs are compared through it only if their versions agree.
pub const CALIBRATION_VERSION: u32 = 1;
const NOISE_SIZE: Size = Size::new(256, 256);
/// In clip space.
const FULL_SCREEN_TRIANGLE: [Vec3; 3] =
    [Vec3::new(-1.0, -1.0, 0.5), Vec3::new(3.0, -1.0, 0.5), Vec3::new(-1.0, 3.0, 0.5)];

fn position_only_pipeline(
    layout: &Arc<Layout>,
    shaders: &str,
    ballast: u32,
    cull_mode: vk::CullModeFlags,
    samples: u32,
) -> Result<Arc<Pipeline>> {
    let position =
        vk::VertexInputAttributeDescription::default().format(vk::Format::R32G32B32_SFLOAT);
    let entries = Constants { ballast, ..Constants::default() }.entries();
    let description = PipelineDescription {
        name: shaders,
        shaders: &plain_shaders(shaders, shaders),
        constants: &entries.iter().map(|entry| entry.bits).collect::<Vec<_>>(),
        vertex_input: &VertexInput { stride: size_of::<Vec3>() as u32, attributes: vec![position] },
        topology: vk::PrimitiveTopology::TRIANGLE_LIST,
        cull_mode,
        color_format: Output::Display.format(),
        depth_stencil: DepthStencilState::TEST_AND_WRITE,
        samples,
        capture_statistics: false,
    };
    Pipeline::new(layout, &description)
}

impl Renderer {
    /// The fixed overhead pass: the scene with positions only and a constant colour. No technique
    /// can cost less.
    pub(crate) fn prepare_overhead(&mut self, samples: u32, ballast: u32) -> Result<Pass> {
        let scene = self.scene.clone();
        let layout = self.pipelines.layout.clone();
        let units = SceneUnits::new(&scene);
        let mut pass = Pass::new("fixed overhead", &layout, &scene, samples)?;
        let single_sided =
            position_only_pipeline(&layout, "overhead", ballast, vk::CullModeFlags::BACK, samples)?;
        let double_sided =
            position_only_pipeline(&layout, "overhead", ballast, vk::CullModeFlags::NONE, samples)?;
        for mesh in &scene.meshes {
            let positions: Vec<_> = mesh
                .vertices
                .iter()
                .map(|vertex| units.point(scene.origin + vertex.position.as_dvec3()))
                .collect();
            let geometry = self.upload_positions(&positions, &mesh.triangles)?;
            let pipeline =
                if scene.material_of(mesh).double_sided { &double_sided } else { &single_sided };
            pass.add(Draw::plain(pipeline.clone(), geometry));
        }
        Ok(pass)
    }

    /// The calibration pass: the same work for every pixel, in every scene, mode and release.
    pub(crate) fn prepare_calibration(&mut self) -> Result<Pass> {
        let layout = Layout::new(&self.device, &[SetShape::Textures(0), SetShape::Textures(1)])?;
        let noise = self.upload_noise()?;
        let uniforms = Buffer::unused_uniform(&self.device)?;
        let noise_set = DescriptorSet::new(&layout, 1, uniforms, vec![noise])?;
        let mut pass = Pass::new("calibration", &layout, &self.scene, 1)?;
        let pipeline =
            position_only_pipeline(&layout, "calibration", 0, vk::CullModeFlags::NONE, 1)?;
        let geometry = self.upload_positions(&FULL_SCREEN_TRIANGLE, &[[0, 1, 2]])?;
        pass.add(Draw { material_set: Some(noise_set), ..Draw::plain(pipeline, geometry) });
        Ok(pass)
    }

    /// The texture that the calibration pass samples.
    fn upload_noise(&mut self) -> Result<Binding> {
        let texel = |index: u32| (xxh3_64(&index.to_le_bytes()) as u32).to_le_bytes();
        let texels = (0..NOISE_SIZE.area() as u32).flat_map(texel).collect();
        let format = vk::Format::R8G8B8A8_UNORM;
        let image = self.commands.upload_image(
            "calibration noise",
            format,
            NOISE_SIZE,
            1,
            false,
            &[texels],
        )?;
        let bilinear = SamplerDescription {
            magnify: vk::Filter::LINEAR,
            minify: vk::Filter::LINEAR,
            ..SamplerDescription::nearest([Wrap::Repeat; 2])
        };
        Ok(Binding { image, sampler: Sampler::new(&self.device, bilinear)? })
    }

    fn upload_positions(
        &mut self,
        positions: &[Vec3],
        triangles: &[[u32; 3]],
    ) -> Result<Arc<Geometry>> {
        let vertices =
            self.commands.upload_buffer(bytemuck::cast_slice(positions), Usage::VERTEX_BUFFER)?;
        let indices =
            self.commands.upload_buffer(bytemuck::cast_slice(triangles), Usage::INDEX_BUFFER)?;
        Ok(Arc::new(Geometry { vertices, indices, vertex_count: positions.len(), host_copy: None }))
    }
}
