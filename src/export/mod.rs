//! Files for an engine: baked maps in their containers, and the GLSL kit.

pub mod container;
pub mod kit;
pub mod notes;
#[cfg(test)]
mod tests;
