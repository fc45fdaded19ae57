//! Which jobs a device can run, and the pipelines for them. Nothing here needs device memory, so
//! `isa` can build the very same pipelines on a device that cannot draw.

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk;

use super::target::Output;
use super::variant::Variant;
use super::{CustomShaders, Job, shaders};
use crate::error::{Error, Result};
use crate::gpu::{Depth, Device, Feature, Layout, Pipeline, PipelineDescription, SetShape, Shader};
use crate::mode::wiring::{Attributes, Stage, Wiring};
use crate::mode::{Frame, Mode, Parallax, Show};
use crate::scene::Scene;

pub struct Pipelines {
    pub layout: Arc<Layout>,
    /// The same with a third set, for the marks of `trace_reads.glsl`.
    pub trace_layout: Arc<Layout>,
    pub custom: CustomShaders,
    /// Keep the compiler's statistics with each pipeline.
    pub capture: bool,
    surfaces: HashMap<Variant, Arc<Pipeline>>,
    /// Fragment modules with the user's code, by frame and by whether the parallax is theirs.
    compiled: HashMap<(Wiring, bool, Stage), Vec<u8>>,
    /// Modules to use in place of the built-in ones, to test exported shaders.
    #[cfg(test)]
    pub replacements: HashMap<Stage, Vec<u8>>,
    pub device: Arc<Device>,
}

/// What stands between a mode and a picture, beside the mode and the scene.
#[derive(Clone)]
pub struct Abilities {
    pub device: Arc<Device>,
    pub custom_frame: bool,
    pub custom_parallax: bool,
}

impl Abilities {
    /// [`Error::Usage`] if the mode makes no sense here, [`Error::Unsupported`] if the device lacks something.
    pub fn check(&self, scene: &Scene, mode: &Mode, output: Output) -> Result<()> {
        let adapter = &self.device.adapter;
        let samples = output.sample_counts(&self.device);
        let most_anisotropy = if adapter.has(Feature::Anisotropy) {
            adapter.limits.max_sampler_anisotropy as u32
        } else {
            1
        };
        scene.check_mode(mode)?;
        Err(if mode.frame == Frame::Custom && !self.custom_frame {
            Error::Usage("--frame custom needs --custom-frame FILE".into())
        } else if mode.parallax == Parallax::Custom && !self.custom_parallax {
            Error::Usage("--parallax custom needs --custom-parallax FILE".into())
        } else if mode.needs_geometry_shader() && !adapter.has(Feature::GeometryShader) {
            Error::Unsupported("the device has no geometry shader".into())
        } else if samples & mode.msaa == 0 {
            let offered: Vec<_> = (0..7)
                .map(|bit| 1 << bit)
                .filter(|count| samples & count != 0)
                .map(|count: u32| count.to_string())
                .collect();
            Error::Unsupported(format!(
                "the device has no {}x MSAA; it offers {}",
                mode.msaa,
                offered.join(", ")
            ))
        } else if mode.anisotropy > most_anisotropy.max(1) {
            Error::Unsupported(format!("the device's anisotropy goes up to {most_anisotropy}"))
        } else {
            return Ok(());
        })
    }
}

impl Pipelines {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let shapes = [SetShape::Textures(0), SetShape::Textures(10), SetShape::Storage];
        let (custom, surfaces, compiled) = Default::default();
        Ok(Self {
            layout: Layout::new(device, &shapes[..2])?,
            trace_layout: Layout::new(device, &shapes)?,
            custom,
            capture: false,
            surfaces,
            compiled,
            #[cfg(test)]
            replacements: HashMap::new(),
            device: device.clone(),
        })
    }

    /// Compiles at once, so that a mistake in a file stops the run before it starts.
    pub fn set_custom(&mut self, custom: CustomShaders) -> Result<()> {
        self.compiled.clear();
        self.surfaces.clear();
        self.custom = custom;
        if self.custom.has_frame() {
            self.fragment(self.custom.wiring(Frame::Custom), false, Stage::Fragment)?;
        }
        if self.custom.has_parallax() {
            self.fragment(Frame::Vertex.wiring(), true, Stage::Fragment)?;
        }
        Ok(())
    }

    /// A hash of the user's code as compiled, so with its includes; `None` if there is none.
    pub fn custom_hash(&self) -> Option<u64> {
        let own = [
            (self.custom.wiring(Frame::Custom), false, Stage::Fragment),
            (Frame::Vertex.wiring(), true, Stage::Fragment),
        ];
        let modules: Vec<_> =
            own.iter().filter_map(|key| self.compiled.get(key)).cloned().collect();
        (!modules.is_empty()).then(|| xxhash_rust::xxh3::xxh3_64(&modules.concat()))
    }

    pub fn abilities(&self) -> Abilities {
        let (custom_frame, custom_parallax) = (self.custom.has_frame(), self.custom.has_parallax());
        Abilities { device: self.device.clone(), custom_frame, custom_parallax }
    }

    pub fn check(&self, scene: &Scene, job: &Job) -> Result<()> {
        self.abilities().check(scene, &job.mode, job.output)?;
        let needs_height = [
            (job.settings.surface.uv_wobble != 0.0, "--uv-wobble"),
            (job.settings.show == Show::Height, "--show height"),
        ];
        match needs_height.iter().find(|(needs, _)| *needs && !scene.has_height()) {
            Some((_, flag)) => {
                Err(Error::Usage(format!("{flag} needs a height map; give one with --height-map")))
            }
            None => Ok(()),
        }
    }

    fn fragment(&mut self, wiring: Wiring, custom_parallax: bool, stage: Stage) -> Result<Vec<u8>> {
        if wiring.frame != Frame::Custom && !custom_parallax {
            return Ok(shaders::module(&wiring.module_name(stage)).to_vec());
        }
        let key = (wiring, custom_parallax, stage);
        if !self.compiled.contains_key(&key) {
            self.compiled.insert(key, self.custom.compile(wiring, custom_parallax, stage)?);
        }
        Ok(self.compiled[&key].clone())
    }

    pub fn surface(&mut self, variant: &Variant) -> Result<Arc<Pipeline>> {
        if let Some(pipeline) = self.surfaces.get(variant) {
            return Ok(pipeline.clone());
        }
        let stage = if variant.traced { Stage::TracedFragment } else { Stage::Fragment };
        let mut fragment =
            self.fragment(variant.wiring, variant.constants.parallax == Parallax::Custom, stage)?;
        if variant.constants.show == Show::Steps {
            fragment = super::spirv::reads::instrument(&fragment)?;
        }
        // A custom frame borrows its earlier stages from a built-in with the same interface.
        let earlier = match (variant.wiring.frame, variant.wiring.attributes) {
            (Frame::Custom, Attributes::Tangent) => Frame::Vertex.wiring(),
            (Frame::Custom, _) => Frame::Cotangent.wiring(),
            _ => variant.wiring,
        };
        let shader = |&stage: &Stage| {
            let built_in = || shaders::module(&earlier.module_name(stage));
            match stage {
                Stage::Vertex | Stage::Feed => {
                    Shader { stage: vk::ShaderStageFlags::VERTEX, spirv: built_in() }
                }
                Stage::Geometry => {
                    Shader { stage: vk::ShaderStageFlags::GEOMETRY, spirv: built_in() }
                }
                Stage::Fragment | Stage::TracedFragment => {
                    Shader { stage: vk::ShaderStageFlags::FRAGMENT, spirv: &fragment }
                }
            }
        };
        #[cfg(test)]
        let shader = |stage: &Stage| match self.replacements.get(stage) {
            Some(spirv) => Shader { spirv, ..shader(stage) },
            None => shader(stage),
        };
        let description = PipelineDescription {
            shaders: &variant.stages().iter().map(shader).collect::<Vec<_>>(),
            constants: &variant
                .constants
                .entries()
                .iter()
                .map(|entry| entry.bits)
                .collect::<Vec<_>>(),
            input: &variant.vertex_layout().input(),
            topology: vk::PrimitiveTopology::TRIANGLE_LIST,
            cull: cull_mode(variant.constants.double_sided),
            color: variant.output.format(),
            depth: if variant.traced { Depth::NearerOrSame } else { Depth::Nearer },
            samples: variant.samples,
            capture: self.capture,
        };
        let layout = if variant.traced { &self.trace_layout } else { &self.layout };
        let pipeline = Pipeline::new(layout, &description)?;
        self.surfaces.insert(*variant, pipeline.clone());
        Ok(pipeline)
    }
}

pub fn cull_mode(double_sided: bool) -> vk::CullModeFlags {
    if double_sided { vk::CullModeFlags::NONE } else { vk::CullModeFlags::BACK }
}

/// A vertex and a fragment module that are the same in every mode.
pub fn plain_shaders(name: &str) -> [Shader<'static>; 2] {
    [(vk::ShaderStageFlags::VERTEX, "vert"), (vk::ShaderStageFlags::FRAGMENT, "frag")].map(
        |(stage, extension)| Shader {
            stage,
            spirv: shaders::module(&format!("{name}.{extension}")),
        },
    )
}
