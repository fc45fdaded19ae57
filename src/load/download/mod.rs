//! Builds a material from loose images, such as a folder downloaded from a texture library.
//!
//! `names` reads one file name, and `files` reads the names of a folder together. `choice` then
//! picks a `candidate` for each slot, with `heights` for a height map that no name points to.
//! `material` converts what was chosen.

mod candidate;
mod choice;
pub mod files;
mod heights;
mod material;
pub mod names;

pub use material::material;
