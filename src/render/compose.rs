//! Combines two images for the window: side by side, or as the angle between their normals.

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk;
use bytemuck::{Pod, Zeroable};

use super::pipelines::plain_shaders;
use super::{BACKGROUND, Target};
use crate::error::Result;
use crate::gpu::{
    AttachmentOps, Attachments, Binding, Buffer, DepthStencilState, DescriptorSet, Device, Drawing,
    Image, Layout, Pipeline, PipelineDescription, Recorder, Sampler, SamplerDescription, SetShape,
    Use, VertexInput, is_srgb,
};
use crate::scene::Wrap;

#[derive(Clone, Copy)]
pub enum Composition {
    /// Image A is to the left of this column, and image B to its right.
    Split { divider_pixels: f32 },
    /// The images hold normals. An angle of this size between them is shown as white.
    HeatMap { white_degrees: f32 },
}

/// The uniform block of `compose.frag`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Uniforms {
    divider_pixels: f32,
    white_degrees: f32,
    padding: [f32; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct PipelineKey {
    format: vk::Format,
    heat_map: bool,
}

pub struct Composer {
    layout: Arc<Layout>,
    sampler: Arc<Sampler>,
    uniforms: Arc<Buffer>,
    pipelines: HashMap<PipelineKey, Arc<Pipeline>>,
}

impl Composer {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        Ok(Self {
            layout: Layout::new(device, &[SetShape::Textures(2)])?,
            sampler: Sampler::new(device, SamplerDescription::nearest([Wrap::Clamp; 2]))?,
            uniforms: Buffer::uniform(device, size_of::<Uniforms>())?,
            pipelines: HashMap::new(),
        })
    }

    fn pipeline(&mut self, key: PipelineKey) -> Result<Arc<Pipeline>> {
        if let Some(pipeline) = self.pipelines.get(&key) {
            return Ok(pipeline.clone());
        }
        let encodes_srgb = !is_srgb(key.format);
        let description = PipelineDescription {
            name: "window",
            shaders: &plain_shaders("screen", "compose"),
            constants: &[key.heat_map.into(), encodes_srgb.into()],
            vertex_input: &VertexInput::default(),
            topology: vk::PrimitiveTopology::TRIANGLE_LIST,
            cull_mode: vk::CullModeFlags::NONE,
            color_format: key.format,
            depth_stencil: DepthStencilState::DISABLED,
            samples: 1,
            capture_statistics: false,
        };
        let pipeline = Pipeline::new(&self.layout, &description)?;
        self.pipelines.insert(key, pipeline.clone());
        Ok(pipeline)
    }

    /// Combines one or two freshly rendered targets into `image`, which must have their size, and
    /// then calls `on_top` in the same render pass. With no target, the image is just cleared.
    pub fn record(
        &mut self,
        recorder: &mut Recorder,
        targets: &[Target],
        composition: Composition,
        image: &Arc<Image>,
        on_top: impl FnOnce(&mut Drawing) -> Result<()>,
    ) -> Result<()> {
        let attachments = Attachments {
            name: "window",
            color: image,
            resolve: None,
            depth: None,
            depth_ops: AttachmentOps::UNUSED,
            stencil_ops: AttachmentOps::UNUSED,
            clear_color: BACKGROUND.extend(1.0).into(),
        };
        let (Some(a), Some(b)) = (targets.first(), targets.last()) else {
            return recorder.render_pass(&attachments, on_top);
        };
        let mut uniforms = Uniforms::zeroed();
        match composition {
            Composition::Split { divider_pixels } => uniforms.divider_pixels = divider_pixels,
            Composition::HeatMap { white_degrees } => uniforms.white_degrees = white_degrees,
        }
        let heat_map = matches!(composition, Composition::HeatMap { .. });
        let pipeline = self.pipeline(PipelineKey { format: image.description.format, heat_map })?;
        let bindings = [a, b].map(|target| Binding {
            image: target.picture().clone(),
            sampler: self.sampler.clone(),
        });
        let set = DescriptorSet::new(&self.layout, 0, self.uniforms.clone(), bindings.into())?;
        recorder.update(&self.uniforms, bytemuck::bytes_of(&uniforms));
        for target in targets {
            recorder.transition(target.picture(), Use::ColorAttachment, Use::Sampled);
        }
        recorder.render_pass(&attachments, |drawing| {
            drawing.bind(&pipeline, &[&set]);
            drawing.draw(None, 3);
            on_top(drawing)
        })
    }
}
