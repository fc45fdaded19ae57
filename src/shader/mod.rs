//! Assembles GLSL from the stage templates and the techniques' headers. The same code serves the
//! build, a user's shader and `export`. Start reading at `assemble`.
//!
//! `build.rs` includes every file here except `library` and `user`.

pub mod arguments;
pub mod assemble;
mod calls;
mod condition;
pub mod constants;
pub mod es;
mod expand;
pub mod header;
pub mod interface;
pub mod isolate;
pub mod library;
mod link;
pub mod names;
pub mod program;
mod template;
pub mod user;
pub mod value_type;
