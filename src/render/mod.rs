//! A scene and a mode to pipelines, descriptor sets and a recorded pass. The window, a picture and
//! the benchmark all draw through [`Renderer`].

pub(crate) mod abilities;
pub(crate) mod capture;
#[cfg(feature = "viewer")]
pub(crate) mod compose;
pub(crate) mod custom;
mod disk_cache;
mod floor_and_control;
mod geometry;
pub(crate) mod glslc;
mod lines;
mod modules;
mod pass;
mod picture;
pub(crate) mod pipelines;
pub(crate) mod spirv;
mod target;
pub(crate) mod textures;
mod trace;
pub(crate) mod uniforms;
pub(crate) mod variant;
pub(crate) mod vertex_layout;

use std::path::Path;
use std::sync::Arc;

use ash::vk;

pub(crate) use custom::{CustomRequest, CustomShaders, Define, NamedFile};
pub(crate) use floor_and_control::CONTROL_VERSION;
pub(crate) use pass::{PRISM_INDICES, Part, Pass};
pub use picture::Picture;
pub(crate) use picture::png;
pub(crate) use target::{BACKGROUND, Output, Target};

use crate::error::{Error, Result};
use crate::gpu::{Commands, DescriptorSet, Device, DeviceOptions};
use crate::mode::{Displace, Mode};
use crate::scene::{Scene, Settings};
pub use crate::shader::assemble::Source;
use crate::shader::interface::{MATERIAL_SET, MESH_SET};
pub use crate::shader::library::library;
use geometry::{Geometries, Geometry};
use pass::{Draw, Primitive};
use pipelines::Pipelines;
use textures::Textures;
use uniforms::MaterialInputs;
use variant::Variant;

/// An open Vulkan device.
#[derive(Clone)]
pub struct Gpu {
    pub(crate) device: Arc<Device>,
}

impl Gpu {
    /// Opens a device by its number or part of its name; with neither, the most capable one.
    pub fn open(device: Option<&str>) -> Result<Self> {
        Self::with(&DeviceOptions { device: device.map(Into::into), ..DeviceOptions::default() })
    }

    /// The same under the Khronos validation layer, with its synchronization checks.
    pub fn open_validated(device: Option<&str>) -> Result<Self> {
        Self::with(&DeviceOptions {
            device: device.map(Into::into),
            validate: true,
            without: Vec::new(),
        })
    }

    /// How many messages the validation layer has printed, for all devices of this process.
    pub fn validation_messages(&self) -> usize {
        crate::gpu::validation::message_count()
    }

    pub(crate) fn with(options: &DeviceOptions) -> Result<Self> {
        Device::open(options).map(|device| Self { device })
    }

    /// The device's name.
    pub fn name(&self) -> &str {
        &self.device.adapter.name
    }
}

/// Draws one scene in any mode. Maps, meshes and pipelines are made when first needed.
pub struct Renderer {
    pub(crate) scene: Arc<Scene>,
    pub(crate) device: Arc<Device>,
    pub(crate) commands: Commands,
    pub(crate) pipelines: Pipelines,
    pub(crate) geometries: Geometries,
    textures: Textures,
    notices: Vec<String>,
}

/// What a pass is for.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub mode: Mode,
    pub settings: &'a Settings,
    pub output: Output,
    /// Where a material has no map to make normals from, use the vertex normal and not a flat map.
    pub vertex_normal_fallback: bool,
    /// Cut every triangle's edges into this many parts, which changes the cost but not the picture.
    pub edge_parts: u32,
    /// Mark the texels that are read; see [`Renderer::traffic`].
    pub traced: bool,
    /// Its maps will come from `relievo bake`, which turns green up, and not from the scene's files.
    pub exported: bool,
}

impl<'a> Job<'a> {
    pub fn new(mode: Mode, settings: &'a Settings, output: Output) -> Self {
        Self {
            mode,
            settings,
            output,
            vertex_normal_fallback: false,
            edge_parts: 1,
            traced: false,
            exported: false,
        }
    }
}

impl Renderer {
    /// A renderer for this scene on this device.
    pub fn new(gpu: &Gpu, scene: impl Into<Arc<Scene>>) -> Result<Self> {
        let device = gpu.device.clone();
        Ok(Self {
            scene: scene.into(),
            commands: Commands::new(&device)?,
            pipelines: Pipelines::new(&device, Arc::default())?,
            geometries: Geometries::default(),
            textures: Textures::new(&device),
            notices: Vec::new(),
            device,
        })
    }

    /// The scene that it draws.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// Keeps slow bakes, such as cone maps, in this folder between runs; `None` turns that off.
    /// At first the folder is `RELIEVO_CACHE_DIR`, or else the system's place for caches.
    pub fn set_cache_folder(&mut self, folder: Option<&Path>) {
        self.textures.cache_folder = folder.map(Path::to_owned);
    }

    /// Keeps the pipelines, and the maps that the two scenes share.
    pub(crate) fn set_scene(&mut self, scene: Arc<Scene>) {
        if !Arc::ptr_eq(&self.scene, &scene) {
            (self.scene, self.geometries) = (scene, Geometries::default());
        }
        self.textures.forget_unused();
    }

    /// Reads the user's functions for [`Frame::Custom`](crate::mode::Frame::Custom) and
    /// [`Parallax::Custom`](crate::mode::Parallax::Custom), and compiles them with `glslc` from PATH.
    pub fn set_custom(&mut self, frame: Option<&Path>, parallax: Option<&Path>) -> Result<()> {
        let [frames, parallaxes] =
            [frame, parallax].map(|path| Vec::from_iter(path.map(Path::to_owned)));
        let request = CustomRequest { frames, parallaxes, ..CustomRequest::default() };
        self.set_shaders(CustomShaders::read(&request)?.into())
    }

    /// If one of them does not compile, the earlier ones stay.
    pub(crate) fn set_shaders(&mut self, custom: Arc<CustomShaders>) -> Result<()> {
        Pipelines::new(&self.device, custom).map(|pipelines| self.pipelines = pipelines)
    }

    /// The picture as a PNG or the window shows it: sRGB bytes, with coverage in alpha.
    pub fn picture(&mut self, mode: &Mode, settings: &Settings) -> Result<Picture<u8>> {
        self.draw(Job::new(*mode, settings, Output::Display))
    }

    /// The picture as an EXR holds it: linear light or raw values, with coverage in alpha.
    pub fn values(&mut self, mode: &Mode, settings: &Settings) -> Result<Picture<f32>> {
        self.draw(Job::new(*mode, settings, Output::Values))
    }

    /// What had to be done differently on this device, since the last call.
    pub(crate) fn take_notices(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notices)
    }

    /// `T` is `u8` for [`Output::Display`] and `f32` for [`Output::Values`].
    pub(crate) fn draw<T: bytemuck::Pod>(&mut self, job: Job) -> Result<Picture<T>> {
        let pass = self.prepare(job)?;
        self.draw_prepared(&pass, job)
    }

    /// The same, with the pass that was prepared for this job.
    pub(crate) fn draw_prepared<T: bytemuck::Pod>(
        &mut self,
        pass: &Pass,
        job: Job,
    ) -> Result<Picture<T>> {
        let target = Target::new(pass, job.settings.size, job.output)?;
        self.commands.run(|recorder| {
            pass.set_view(recorder, job.settings);
            pass.record(recorder, &target);
            Ok(())
        })?;
        self.read(&target)
    }

    pub(crate) fn read<T: bytemuck::Pod>(&mut self, target: &Target) -> Result<Picture<T>> {
        let channels: Vec<T> = self.commands.download(target.picture())?;
        Ok(Picture { size: target.size(), channels })
    }

    /// Bakes, uploads and compiles whatever the job needs that is not there yet.
    pub(crate) fn prepare(&mut self, job: Job) -> Result<Pass> {
        job.settings.check().map_err(Error::Usage)?;
        self.pipelines.abilities.check_job(&self.scene, &job)?;
        let (scene, custom) = (self.scene.clone(), self.pipelines.custom().clone());
        let mut pass = Pass::new(&self.pipelines.layout, &scene, job.mode.msaa)?;
        for (index, mesh) in scene.meshes.iter().enumerate() {
            let material = scene.material_of(mesh);
            let variant = Variant::new(&job, material, &custom)?;
            let inputs =
                MaterialInputs { material, surface: &job.settings.surface, variant: &variant };
            let wanted = textures::wanted(
                &inputs,
                job.mode.anisotropy,
                &*self.pipelines.names(&variant)?,
                &custom,
            );
            let maps = self.textures.bind(&mut self.commands, wanted, &mut self.notices)?;
            let uniforms = self
                .commands
                .upload_buffer(&inputs.bytes(), vk::BufferUsageFlags::UNIFORM_BUFFER)?;
            let geometry =
                self.geometries.get(&mut self.commands, &scene, index, &variant, &job)?;
            pass.footprint.add(&geometry, &maps);
            let bindings = maps.iter().map(|map| map.binding.clone()).collect();
            let set = DescriptorSet::new(&self.pipelines.layout, MATERIAL_SET, uniforms, bindings)?;
            let primitive = match variant.constants.displace {
                _ if variant.is_shell() => Primitive::Prism {
                    mesh: self.as_storage(&geometry)?,
                    indices: self.commands.upload_buffer(
                        bytemuck::cast_slice(&PRISM_INDICES),
                        vk::BufferUsageFlags::INDEX_BUFFER,
                    )?,
                },
                _ if let Some(ids) = variant.ids() => {
                    pass.visibility_layout = Some(self.pipelines.visibility_layout.clone());
                    Primitive::TriangleId {
                        ids: self.pipelines.surface(&ids)?,
                        mesh: self.as_storage(&geometry)?,
                    }
                }
                Displace::Tessellation => Primitive::Patch,
                _ => Primitive::Triangle,
            };
            let pipeline = self.pipelines.surface(&variant)?;
            pass.add(Draw { pipeline, material: Some(set), maps, geometry, primitive });
        }
        if job.settings.vectors {
            pass.lines =
                Some(lines::Lines::new(&mut self.commands, &self.pipelines, &scene, &job)?);
        }
        Ok(pass)
    }

    fn as_storage(&self, geometry: &Geometry) -> Result<Arc<DescriptorSet>> {
        let [vertices, indices] = [&geometry.vertices, &geometry.indices].map(Arc::clone);
        DescriptorSet::with_storage(&self.pipelines.layout, MESH_SET, vertices, indices)
    }
}
