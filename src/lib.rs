//! relievo renders normal mapping, parallax occlusion mapping and displacement mapping in Vulkan.
//! It measures each technique's GPU cost, and its error against a ray-traced ground truth.
//!
//! [`load`] reads a [`scene`], [`bake`] makes its tangents and maps, [`render`] draws it in a
//! [`mode::Mode`], and [`measure`] times modes against each other.
//!
//! This compares a TBN basis from vertex attributes with one from screen-space derivatives:
//!
//! ```no_run
//! use relievo::mode::Frame;
//! use relievo::render::{Gpu, Renderer};
//! use relievo::scene::{Settings, Size};
//! use relievo::{load, measure};
//!
//! let scene = load::scene(&load::Request::new("torus"))?;
//! let settings = Settings::new(&scene, Size::new(1280, 720));
//! let mut modes = [scene.default_mode(); 2];
//! modes[1].frame = Frame::Derivative;
//! let mut renderer = Renderer::new(&Gpu::open(None)?, scene)?;
//! let run = measure::bench(&mut renderer, &modes, &settings, &measure::Options::default())?;
//! println!("{:?}", run.results[1].ratio);
//! # Ok::<(), relievo::Error>(())
//! ```
// The command line and the viewer use parts of the crate that the public API does not.
#![cfg_attr(not(feature = "viewer"), allow(dead_code, unused_imports))]

mod error;
mod files;
mod limits;
#[cfg(feature = "cli")]
mod shell_command;
mod suggest;

mod tables;

pub mod mode;

mod shader;

pub mod scene;

mod slopes;

pub mod load;

pub mod bake;

#[cfg(feature = "cli")]
mod check;

mod gpu;

pub mod render;

mod truth;

mod simulator;

pub mod measure;

#[cfg(feature = "cli")]
mod report;

#[cfg(feature = "cli")]
mod export;

#[cfg(feature = "viewer")]
mod viewer;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use error::{Error, ErrorKind, Result};
/// The vector types of the public interface.
pub use glam;
