//! An interpreter for the RDNA2 instruction set, in wave64 mode.
//!
//! It reads the text of RADV's disassembly. Each kind of instruction has a file that both decodes
//! and executes it. The semantics are those of AMD's "RDNA 2" Instruction Set Architecture manual.

mod buffer;
mod image;
mod interpolation;
mod memory;
mod operand;
mod program;
mod scalar;
mod syntax;
#[cfg(test)]
mod tests;
mod vector;
mod vector_ops;
mod wave;

pub use interpolation::Varyings;
pub use memory::{Memory, Region};
pub use program::{Program, Statement};
pub use wave::{LANES, QUADS, Wave, lanes_of};
