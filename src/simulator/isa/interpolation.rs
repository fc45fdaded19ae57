//! Decodes and executes the instructions that carry values between stages: exports and
//! interpolation.

use half::f16;

use super::syntax::{Line, Operand};
use super::vector_ops::fma;
use super::wave::{LANES, Lanes, Rate, Wave};
use crate::simulator::fault::Fault;

/// The hardware's limit.
const MOST_PARAMETERS: usize = 32;

/// The parameters that a vertex shader exported, for all of a mesh's vertices.
#[derive(Default)]
pub struct Varyings {
    /// Four for each parameter.
    pub words_per_vertex: usize,
    pub words: Vec<u32>,
}

#[derive(Clone, Copy)]
enum Step {
    /// `P0 + i * (P1 - P0)`, where `i` is in this register.
    First { barycentric: usize },
    /// Adds `j * (P2 - P0)` to the destination.
    Second { barycentric: usize },
    /// The value at the provoking vertex.
    Flat,
}

/// `v_interp_*`.
pub struct Interpolation {
    destination: usize,
    step: Step,
    /// Its index among a vertex's words.
    word: usize,
}

impl Interpolation {
    pub fn decode(line: &Line) -> Option<Self> {
        let name = line.mnemonic.strip_suffix("_e32")?;
        let (step, attribute) = match (name, &line.operands[..], &line.modifiers[..]) {
            ("v_interp_p1_f32", [_, i], [attribute]) => {
                (Step::First { barycentric: i.vgpr()? }, attribute)
            }
            ("v_interp_p2_f32", [_, j], [attribute]) => {
                (Step::Second { barycentric: j.vgpr()? }, attribute)
            }
            ("v_interp_mov_f32", [_], ["p0", attribute]) => (Step::Flat, attribute),
            _ => return None,
        };
        let (parameter, component) = attribute.strip_prefix("attr")?.split_once('.')?;
        let parameter: u8 = parameter.parse().ok()?;
        let word = 4 * usize::from(parameter) + "xyzw".find(component)?;
        Some(Self { destination: line.operands[0].vgpr()?, step, word })
    }

    pub fn execute(&self, wave: &mut Wave, varyings: &Varyings) -> Result<(), Fault> {
        if self.word >= varyings.words_per_vertex {
            return Err(Fault::Layout("the fragment shader reads a varying that was not exported"));
        }
        wave.count_valu(Rate::Full);
        let mut results = [0; LANES];
        for (quad, triangle) in wave.triangles.iter().enumerate() {
            let words = triangle.map(|vertex| {
                varyings.words[vertex as usize * varyings.words_per_vertex + self.word]
            });
            let [p0, p1, p2] = words.map(f32::from_bits);
            for (lane, result) in (4 * quad..).zip(&mut results[4 * quad..][..4]) {
                let float = |register: usize| f32::from_bits(wave.vgprs[register][lane]);
                *result = match self.step {
                    Step::First { barycentric } => fma(p1 - p0, float(barycentric), p0).to_bits(),
                    Step::Second { barycentric } => {
                        fma(p2 - p0, float(barycentric), float(self.destination)).to_bits()
                    }
                    Step::Flat => words[0],
                };
            }
        }
        wave.set_vgpr(self.destination, &results);
        Ok(())
    }
}

#[derive(Clone, Copy)]
enum Target {
    Position,
    Parameter(usize),
    Color,
    Depth,
    Null,
}

/// `exp`.
pub struct Export {
    target: Target,
    sources: [Option<usize>; 4],
    /// Each register holds two 16-bit floats.
    is_compressed: bool,
    /// EXEC says which pixels were not discarded.
    has_valid_mask: bool,
}

impl Export {
    pub fn decode(line: &Line) -> Option<Self> {
        // The target `null` reads as a register, so it is among the operands.
        let (target, operands) = match (line.modifiers.first().copied(), &line.operands[..]) {
            (_, [_, operands @ ..]) if operands.len() == 4 => (Target::Null, operands),
            (Some("pos0"), operands) => (Target::Position, operands),
            (Some("mrt0"), operands) => (Target::Color, operands),
            (Some("mrtz"), operands) => (Target::Depth, operands),
            (name, operands) => {
                let index = name?.strip_prefix("param")?.parse().ok();
                (Target::Parameter(index.filter(|&index| index < MOST_PARAMETERS)?), operands)
            }
        };
        let operands: [Operand; 4] = operands.try_into().ok()?;
        Some(Self {
            target,
            sources: operands.map(|operand| operand.vgpr()),
            is_compressed: line.has("compr"),
            has_valid_mask: line.has("vm"),
        })
    }

    pub fn execute(&self, wave: &mut Wave) {
        let values: [Lanes; 4] = std::array::from_fn(|channel| self.read(wave, channel));
        if self.has_valid_mask {
            wave.exports.valid_mask = wave.exec();
        }
        let exports = &mut wave.exports;
        match self.target {
            Target::Position => exports.position = values,
            Target::Parameter(index) => {
                exports.parameters.resize(exports.parameters.len().max(index + 1), [[0; LANES]; 4]);
                exports.parameters[index] = values;
            }
            Target::Color => exports.color = values,
            Target::Depth => exports.depth = values[0],
            Target::Null => {}
        }
    }

    fn read(&self, wave: &Wave, channel: usize) -> Lanes {
        let Some(register) = self.sources[channel] else { return [0; LANES] };
        if !self.is_compressed {
            return wave.vgprs[register];
        }
        let shift = 16 * (channel % 2);
        wave.vgprs[register].map(|pair| f16::from_bits((pair >> shift) as u16).to_f32().to_bits())
    }
}
