//! Plain data about the maps, parameters and uniforms that the shaders can use.
//!
//! `build.rs` compiles this module too. It declares the shaders' interface from the tables, and
//! `build/tables.rs` writes the Rust types that have one variant or field per row.

pub mod maps;
pub mod parameters;
pub mod uniforms;
