//! Tests of the library and the binary from outside. They draw on a real Vulkan device with the
//! validation layer on; a missing device, layer or tool fails them.
#![cfg(feature = "cli")]

mod advice;
mod archives;
mod baking;
mod benchmark;
mod checking;
mod claims;
#[cfg(target_os = "linux")]
mod compiled;
mod downloads;
mod engine_materials;
#[cfg(target_os = "linux")]
mod engines;
mod examples;
mod exporting;
mod fbx_files;
mod folders;
mod gltf_extensions;
mod gltf_files;
mod half_floats;
mod image_files;
mod image_kinds;
mod layers;
mod library;
#[cfg(target_os = "linux")]
mod marcher_costs;
mod model;
mod model_textures;
mod mutation;
mod obj_files;
mod other_languages;
mod own_shaders;
mod reads;
#[cfg(target_os = "linux")]
mod real_engines;
mod real_gpus;
mod released;
mod relief;
mod results;
mod shading;
#[cfg(target_os = "linux")]
mod simulated;
mod support;
mod surfaces;
mod terminal;
mod true_surface;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod tutorial;
mod usage;
mod verdicts;
mod visibility;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod window;
