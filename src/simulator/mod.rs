//! Executes a frame's RDNA2 machine code on the CPU, and counts the work.
//!
//! `isa` interprets one wave. `pipeline` is the fixed-function hardware around it, from the vertex
//! buffer to the image. `model` turns the counts into cycles. `docs/simulator.md` gives the method.

mod code;
mod fault;
mod isa;
pub mod model;
mod pipeline;
mod sampler;
mod texels;

pub use code::{PipelineCode, ShaderCode};
pub use fault::Fault;
pub use pipeline::{Execution, Stage, execute};
