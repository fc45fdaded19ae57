//! Draws a scene in a [`Mode`](crate::mode::Mode).
//!
//! Open a [`Gpu`], create a [`Renderer`] for a scene, and ask it for a [`Picture`]. The window and
//! the benchmark draw through the same renderer.

pub(crate) mod abilities;
pub(crate) mod capture;
#[cfg(feature = "viewer")]
pub(crate) mod compose;
pub(crate) mod custom;
mod device;
mod disk_cache;
mod geometry;
pub(crate) mod glslc;
mod job;
mod lines;
mod modules;
mod output;
mod pass;
mod picture;
pub(crate) mod pipelines;
mod record;
mod reference_passes;
mod renderer;
pub(crate) mod spirv;
mod target;
pub(crate) mod textures;
mod tools;
mod trace;
pub(crate) mod uniforms;
mod units;
pub(crate) mod variant;
pub(crate) mod vertex_layout;

pub(crate) use custom::{CustomRequest, CustomShaders, Define, NamedFile, ParallaxConvention};
pub use device::Gpu;
pub(crate) use job::Job;
pub(crate) use output::{BACKGROUND, Output};
pub(crate) use pass::{PRISM_INDICES, Pass};
pub use picture::Picture;
pub(crate) use picture::png;
pub(crate) use record::{Part, Sample};
pub(crate) use reference_passes::CALIBRATION_VERSION;
pub use renderer::Renderer;
pub(crate) use target::Target;

pub use crate::shader::assemble::Source;
pub use crate::shader::library::library;
