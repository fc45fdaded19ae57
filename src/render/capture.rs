//! A forward pass as plain data: the bytes that the device was given, for the simulator to read.

use std::sync::Arc;

use ash::vk;

pub use super::geometry::HostMesh;
use super::textures::BoundMap;
use super::uniforms::{FrameInputs, MaterialInputs};
use super::units::SceneUnits;
use super::variant::Variant;
use super::{Job, Pass, Renderer};
use crate::error::{Error, Result};
use crate::scene::{Size, Texture, Wrap};
use crate::shader::program::{DepthSource, Fragment};

pub struct Capture {
    pub size: Size,
    /// Samples per pixel.
    pub samples: u32,
    pub frame_uniforms: Vec<u8>,
    /// One for each of the scene's meshes.
    pub draws: Vec<CapturedDraw>,
}

pub struct CapturedDraw {
    pub mesh: Arc<HostMesh>,
    pub material_uniforms: Vec<u8>,
    /// In the order of their bindings.
    pub maps: Vec<CapturedMap>,
    pub is_double_sided: bool,
    pub depth: DepthSource,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Interpolation {
    Nearest,
    Linear,
}

impl Interpolation {
    fn linear_if(is_linear: bool) -> Self {
        if is_linear { Self::Linear } else { Self::Nearest }
    }
}

/// A texture and its sampler.
pub struct CapturedMap {
    /// Never in a compressed format.
    pub texture: Arc<Texture>,
    /// Red is swizzled into green and blue.
    pub is_grey: bool,
    pub wrap: [Wrap; 2],
    pub magnify: Interpolation,
    pub minify: Interpolation,
    pub mips: Interpolation,
    pub anisotropy: u32,
}

impl CapturedMap {
    fn new(map: &BoundMap) -> Result<Self> {
        let sampler = &map.sampler;
        Ok(Self {
            texture: map.host_copy.clone().ok_or_else(no_host_copy)?,
            is_grey: map.binding.image.description.is_grey,
            wrap: sampler.wrap,
            magnify: Interpolation::linear_if(sampler.magnify == vk::Filter::LINEAR),
            minify: Interpolation::linear_if(sampler.minify == vk::Filter::LINEAR),
            mips: Interpolation::linear_if(sampler.mips == vk::SamplerMipmapMode::LINEAR),
            anisotropy: sampler.anisotropy,
        })
    }
}

fn no_host_copy() -> Error {
    Error::Failed("the pass was prepared before host copies were asked for".into())
}

impl Renderer {
    /// From now on, meshes and maps stay in host memory after their upload, for [`Self::capture`].
    pub(crate) fn keep_host_copies(&mut self) {
        self.geometries.keeps_host_copies = true;
        self.textures.keeps_host_copies = true;
    }

    /// `pass` must have been prepared for `job`, and have only vertex and fragment stages.
    pub(crate) fn capture(&self, pass: &Pass, job: &Job) -> Result<Capture> {
        let mut draws = Vec::new();
        for (mesh, draw) in self.scene.meshes.iter().zip(pass.draws()) {
            let material = self.scene.material_of(mesh);
            let variant = Variant::new(job, material, self.pipelines.custom())?;
            let Fragment::Raster(depth) = variant.fragment else {
                return Err(Error::Failed("only a plain forward pass can be captured".into()));
            };
            let inputs =
                MaterialInputs { material, surface: &job.settings.surface, variant: &variant };
            draws.push(CapturedDraw {
                mesh: draw.geometry.host_copy.clone().ok_or_else(no_host_copy)?,
                material_uniforms: inputs.bytes(),
                maps: draw.maps.iter().map(CapturedMap::new).collect::<Result<_>>()?,
                is_double_sided: variant.constants.double_sided,
                depth,
            });
        }
        Ok(Capture {
            size: job.settings.size,
            samples: pass.samples,
            frame_uniforms: FrameInputs::new(&SceneUnits::new(&self.scene), job.settings).bytes(),
            draws,
        })
    }
}
