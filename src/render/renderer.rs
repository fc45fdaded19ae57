//! Turns a job into a pass, with its maps, meshes and pipelines, and draws the pass.

use std::path::Path;
use std::sync::Arc;

use ash::vk::BufferUsageFlags;

use super::geometry::{Geometries, Geometry};
use super::lines::Lines;
use super::pass::{Draw, Primitive};
use super::pipelines::Pipelines;
use super::textures::{self, Textures};
use super::uniforms::MaterialInputs;
use super::variant::Variant;
use super::{CustomRequest, CustomShaders, Gpu, Job, Output, PRISM_INDICES, Pass, Picture, Target};
use crate::error::{Error, Result};
use crate::gpu::{Commands, DescriptorSet, Device};
use crate::mode::{Displace, Mode};
use crate::scene::{Scene, Settings};
use crate::shader::interface::{MATERIAL_SET, MESH_SET};

/// Draws one scene in any mode. Maps, meshes and pipelines are created when first needed.
pub struct Renderer {
    pub(crate) scene: Arc<Scene>,
    pub(crate) device: Arc<Device>,
    pub(crate) commands: Commands,
    pub(crate) pipelines: Pipelines,
    pub(crate) geometries: Geometries,
    pub(super) textures: Textures,
    notices: Vec<String>,
}

impl Renderer {
    /// Creates a renderer for a scene on a device.
    ///
    /// # Errors
    ///
    /// Fails if the device is lost or out of memory.
    ///
    /// # Examples
    ///
    /// ```no_run
    /// use relievo::load;
    /// use relievo::render::{Gpu, Renderer};
    /// use relievo::scene::{Settings, Size};
    ///
    /// let scene = load::scene(&load::Request::new("torus"))?;
    /// let mode = scene.default_mode();
    /// let settings = Settings::new(&scene, Size::new(1280, 720));
    /// let mut renderer = Renderer::new(&Gpu::open(None)?, scene)?;
    /// renderer.picture(&mode, &settings)?.save_png("torus.png".as_ref())?;
    /// # Ok::<(), relievo::Error>(())
    /// ```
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

    /// The scene that this renderer draws.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// Sets the folder that caches slow bakes, such as cone maps, between runs. `None` disables the
    /// cache. The default is `RELIEVO_CACHE_DIR`, or else the system's cache folder.
    pub fn set_cache_folder(&mut self, folder: Option<&Path>) {
        self.textures.cache_folder = folder.map(Path::to_owned);
    }

    /// Keeps the pipelines, and the maps that the two scenes share.
    pub(crate) fn set_scene(&mut self, scene: Arc<Scene>) {
        if !Arc::ptr_eq(&self.scene, &scene) {
            self.scene = scene;
            self.geometries = Geometries::default();
        }
        self.textures.forget_unused();
    }

    /// Reads the shader files for [`Frame::Custom`](crate::mode::Frame::Custom) and
    /// [`Parallax::Custom`](crate::mode::Parallax::Custom), and compiles them. A file is in HLSL,
    /// WGSL or Slang if it has that extension, and otherwise in GLSL.
    ///
    /// # Errors
    ///
    /// Fails if a file cannot be read, does not compile or uses a resource that the pipeline lacks,
    /// or if a compiler is not on PATH. The previous shaders then stay in use.
    ///
    /// # Examples
    ///
    /// ```no_run
    /// # use relievo::render::{Gpu, Renderer};
    /// # let scene = relievo::load::scene(&relievo::load::Request::new("torus"))?;
    /// # let mut renderer = Renderer::new(&Gpu::open(None)?, scene)?;
    /// renderer.set_custom(None, Some("my_parallax.glsl".as_ref()))?;
    /// # Ok::<(), relievo::Error>(())
    /// ```
    pub fn set_custom(&mut self, frame: Option<&Path>, parallax: Option<&Path>) -> Result<()> {
        let request = CustomRequest {
            frames: frame.into_iter().map(Path::to_owned).collect(),
            parallaxes: parallax.into_iter().map(Path::to_owned).collect(),
            ..CustomRequest::default()
        };
        self.set_shaders(CustomShaders::read(&request)?.into())
    }

    /// If any of the shaders does not compile, the previous ones stay in use.
    pub(crate) fn set_shaders(&mut self, custom: Arc<CustomShaders>) -> Result<()> {
        self.pipelines = Pipelines::new(&self.device, custom)?;
        Ok(())
    }

    /// Renders an 8-bit sRGB image, as a PNG or the window shows it. Alpha is coverage.
    ///
    /// # Errors
    ///
    /// Fails if the mode or the settings are invalid for this scene, if the device lacks a feature
    /// that the mode needs, or if the device is lost or out of memory.
    ///
    /// # Examples
    ///
    /// ```no_run
    /// # use relievo::render::{Gpu, Renderer};
    /// # use relievo::scene::{Settings, Size};
    /// # let scene = relievo::load::scene(&relievo::load::Request::new("torus"))?;
    /// # let mode = scene.default_mode();
    /// # let settings = Settings::new(&scene, Size::new(1280, 720));
    /// # let mut renderer = Renderer::new(&Gpu::open(None)?, scene)?;
    /// let image = renderer.picture(&mode, &settings)?;
    /// let [red, green, blue, coverage] = image.pixels()[0];
    /// # Ok::<(), relievo::Error>(())
    /// ```
    pub fn picture(&mut self, mode: &Mode, settings: &Settings) -> Result<Picture<u8>> {
        self.draw(Job::new(*mode, settings, Output::Display))
    }

    /// Renders a 32-bit float image, as an EXR holds it: linear light, or the raw values that the
    /// settings ask to show. Alpha is coverage.
    ///
    /// # Errors
    ///
    /// Fails if the mode or the settings are invalid for this scene, if the device lacks a feature
    /// that the mode needs, or if the device is lost or out of memory.
    ///
    /// # Examples
    ///
    /// ```no_run
    /// # use relievo::render::{Gpu, Renderer};
    /// # use relievo::scene::{Settings, Size};
    /// # let scene = relievo::load::scene(&relievo::load::Request::new("torus"))?;
    /// # let mode = scene.default_mode();
    /// # let settings = Settings::new(&scene, Size::new(1280, 720));
    /// # let mut renderer = Renderer::new(&Gpu::open(None)?, scene)?;
    /// let image = renderer.values(&mode, &settings)?;
    /// let covered = image.pixels().iter().filter(|pixel| pixel[3] > 0.0).count();
    /// # Ok::<(), relievo::Error>(())
    /// ```
    pub fn values(&mut self, mode: &Mode, settings: &Settings) -> Result<Picture<f32>> {
        self.draw(Job::new(*mode, settings, Output::Values))
    }

    /// The fallbacks that this device has needed since the last call, as messages for the user.
    pub(crate) fn take_notices(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notices)
    }

    /// `T` is `u8` for [`Output::Display`] and `f32` for [`Output::Values`].
    pub(crate) fn draw<T: bytemuck::Pod>(&mut self, job: Job) -> Result<Picture<T>> {
        let pass = self.prepare(job)?;
        self.draw_prepared(&pass, job)
    }

    /// Like [`Self::draw`], with a pass that was already prepared for this job.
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

    /// Bakes, uploads and compiles whatever the job needs that is not cached yet.
    pub(crate) fn prepare(&mut self, job: Job) -> Result<Pass> {
        job.settings.check().map_err(Error::Usage)?;
        self.pipelines.abilities.check_job(&self.scene, &job)?;
        let name = self.pipelines.custom().name(&job.mode);
        let mut pass = Pass::new(&name, &self.pipelines.layout, &self.scene, job.mode.msaa)?;
        for mesh_index in 0..self.scene.meshes.len() {
            let draw = self.prepare_draw(&job, mesh_index)?;
            if matches!(draw.primitive, Primitive::TriangleId { .. }) {
                pass.visibility_layout = Some(self.pipelines.visibility_layout.clone());
            }
            pass.footprint.add(&draw.geometry, &draw.maps);
            pass.add(draw);
        }
        if job.settings.vectors {
            pass.lines = Some(Lines::new(&mut self.commands, &self.pipelines, &self.scene, &job)?);
        }
        Ok(pass)
    }

    fn prepare_draw(&mut self, job: &Job, mesh_index: usize) -> Result<Draw> {
        let scene = self.scene.clone();
        let material = scene.material_of(&scene.meshes[mesh_index]);
        let variant = Variant::new(job, material, self.pipelines.custom())?;
        let inputs = MaterialInputs { material, surface: &job.settings.surface, variant: &variant };

        let identifiers = self.pipelines.identifiers(&variant)?;
        let requests =
            textures::requests(&inputs, job.mode.anisotropy, &identifiers, self.pipelines.custom());
        let maps = self.textures.bind(&mut self.commands, requests, &mut self.notices)?;
        let uniforms =
            self.commands.upload_buffer(&inputs.bytes(), BufferUsageFlags::UNIFORM_BUFFER)?;
        let geometry =
            self.geometries.get(&mut self.commands, &scene, mesh_index, &variant, job)?;

        let bindings = maps.iter().map(|map| map.binding.clone()).collect();
        let material_set =
            DescriptorSet::new(&self.pipelines.layout, MATERIAL_SET, uniforms, bindings)?;
        let primitive = self.prepare_primitive(&variant, &geometry)?;
        let pipeline = self.pipelines.surface(&variant)?;
        Ok(Draw { pipeline, material_set: Some(material_set), maps, geometry, primitive })
    }

    fn prepare_primitive(&mut self, variant: &Variant, geometry: &Geometry) -> Result<Primitive> {
        if variant.is_shell() {
            let mesh_set = self.mesh_set(geometry)?;
            let indices = self.commands.upload_buffer(
                bytemuck::cast_slice(&PRISM_INDICES),
                BufferUsageFlags::INDEX_BUFFER,
            )?;
            Ok(Primitive::Prism { mesh_set, indices })
        } else if let Some(id_variant) = variant.ids() {
            let id_pipeline = self.pipelines.surface(&id_variant)?;
            Ok(Primitive::TriangleId { id_pipeline, mesh_set: self.mesh_set(geometry)? })
        } else if variant.constants.displace == Displace::Tessellation {
            Ok(Primitive::Patch)
        } else {
            Ok(Primitive::Triangle)
        }
    }

    /// Binds the vertices and indices as storage buffers, for vertex pulling.
    fn mesh_set(&self, geometry: &Geometry) -> Result<Arc<DescriptorSet>> {
        let vertices = geometry.vertices.clone();
        let indices = geometry.indices.clone();
        DescriptorSet::with_storage(&self.pipelines.layout, MESH_SET, vertices, indices)
    }
}
