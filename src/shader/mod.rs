//! From techniques' headers and the stage templates to GLSL: for the build, for a user's file and
//! for `export` alike. `build.rs` includes all of it but `library` and `user`.

pub mod arguments;
pub mod assemble;
mod calls;
pub mod constants;
pub mod es;
pub mod header;
pub mod interface;
pub mod isolate;
pub mod library;
mod link;
pub mod names;
pub mod program;
mod template;
pub mod user;
