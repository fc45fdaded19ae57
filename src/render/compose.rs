//! Puts two pictures together for the window: side by side, or as the angle between their normals.

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk;

use super::Target;
use super::pipelines::plain_shaders;
use super::target::BACKGROUND;
use crate::error::Result;
use crate::gpu::{
    Attachments, Binding, Buffer, Depth, DepthUse, DescriptorSet, Device, Drawing, Image, Layout,
    Pipeline, PipelineDescription, Recorder, Sampler, SamplerDescription, SetShape, Use,
    VertexInput, is_srgb,
};
use crate::scene::Wrap;

#[derive(Clone, Copy)]
pub enum Composition {
    /// A to the left of this column, and B to its right.
    Split { divider_pixels: f32 },
    /// The pictures hold normals. White stands for this angle between them.
    HeatMap { white_degrees: f32 },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    format: vk::Format,
    heat_map: bool,
}

pub struct Composer {
    layout: Arc<Layout>,
    sampler: Arc<Sampler>,
    uniforms: Arc<Buffer>,
    pipelines: HashMap<Key, Arc<Pipeline>>,
}

impl Composer {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        Ok(Self {
            layout: Layout::new(device, &[SetShape::Textures(2)])?,
            sampler: Sampler::new(device, SamplerDescription::nearest([Wrap::Clamp; 2]))?,
            uniforms: Buffer::uniform(device, 16)?,
            pipelines: HashMap::new(),
        })
    }

    fn pipeline(&mut self, key: Key) -> Result<Arc<Pipeline>> {
        if !self.pipelines.contains_key(&key) {
            let description = PipelineDescription {
                shaders: &plain_shaders("screen", "compose"),
                constants: &[key.heat_map.into(), (!is_srgb(key.format)).into()],
                input: &VertexInput::default(),
                topology: vk::PrimitiveTopology::TRIANGLE_LIST,
                cull: vk::CullModeFlags::NONE,
                color: key.format,
                depth: Depth::None,
                samples: 1,
                capture: false,
            };
            self.pipelines.insert(key, Pipeline::new(&self.layout, &description)?);
        }
        Ok(self.pipelines[&key].clone())
    }

    /// Draws the one or two targets that were just drawn into `image`, which is of their size,
    /// and then whatever `on_top` draws. With no target it only clears.
    pub fn record(
        &mut self,
        recorder: &mut Recorder,
        targets: &[Target],
        composition: Composition,
        image: &Arc<Image>,
        on_top: impl FnOnce(&mut Drawing) -> Result<()>,
    ) -> Result<()> {
        let attachments = Attachments {
            color: image,
            resolve: None,
            depth: None,
            depth_use: DepthUse::Own,
            clear: BACKGROUND.extend(1.0).into(),
        };
        let (Some(a), Some(b)) = (targets.first(), targets.last()) else {
            return recorder.pass(&attachments, on_top);
        };
        let (heat_map, values) = match composition {
            Composition::Split { divider_pixels } => (false, [divider_pixels, 0.0, 0.0, 0.0]),
            Composition::HeatMap { white_degrees } => (true, [0.0, white_degrees, 0.0, 0.0]),
        };
        let pipeline = self.pipeline(Key { format: image.description.format, heat_map })?;
        let bindings = [a, b].map(|target| Binding {
            image: target.picture().clone(),
            sampler: self.sampler.clone(),
        });
        let set = DescriptorSet::new(&self.layout, 0, self.uniforms.clone(), bindings.into())?;
        recorder.update(&self.uniforms, bytemuck::bytes_of(&values));
        targets
            .iter()
            .for_each(|target| recorder.transition(target.picture(), Use::Color, Use::Sampled));
        recorder.pass(&attachments, |drawing| {
            drawing.bind(&pipeline, &[&set]);
            drawing.draw(None, 3);
            on_top(drawing)
        })
    }
}
