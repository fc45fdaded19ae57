//! Builds a material from loose images, such as a folder downloaded from a texture library.

mod choice;
mod material;
pub mod names;

pub use material::material;
