//! The GLSL and SPIR-V that `build.rs` put in the binary.

use std::sync::LazyLock;

use super::assemble::{Assembler, Source};
use super::header::{Kind, Technique};
use crate::mode::{Choice, Frame, Parallax};

pub struct EmbeddedSpirv {
    pub name: &'static str,
    pub bytes: &'static [u8],
}

include!(concat!(env!("OUT_DIR"), "/shaders.rs"));

pub static ASSEMBLER: LazyLock<Assembler> =
    LazyLock::new(|| Assembler::new(TEMPLATES, LIBRARY).expect("build.rs has read the same files"));

/// The GLSL library that the renderer runs. Each file holds one technique, as functions with no
/// bindings or includes.
///
/// ```
/// for file in relievo::render::library() {
///     println!("{}: {} lines", file.name, file.text.lines().count());
/// }
/// ```
pub fn library() -> &'static [Source] {
    LIBRARY
}

pub fn module(name: &str) -> &'static [u8] {
    let module = MODULES.iter().find(|module| module.name == name);
    module.expect("build.rs compiles every stage of every built-in frame").bytes
}

/// Returns `None` for [`Frame::Custom`].
pub fn frame(frame: Frame) -> Option<&'static Technique> {
    ASSEMBLER.built_ins(Kind::Frame).find(|technique| technique.name == frame.name())
}

/// Returns `None` for the values that have no header, such as [`Parallax::Mesh`].
pub fn parallax(parallax: Parallax) -> Option<&'static Technique> {
    ASSEMBLER.built_ins(Kind::Parallax).find(|technique| technique.name == parallax.name())
}
