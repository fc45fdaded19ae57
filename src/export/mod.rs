//! Files for an engine: baked maps in their containers, and the shaders in its language.

mod comments;
mod conditions;
pub mod container;
pub mod engine;
mod folder;
pub mod kit;
mod library_note;
pub mod maps;
mod note_parts;
pub mod notes;
pub mod options;
pub mod sources;
#[cfg(test)]
mod tests;
mod translate;
