//! A whole program: decoding its disassembly, and running a wave through it.

use std::collections::HashMap;

use super::buffer::{BufferLoad, ScalarLoad, ScratchAccess};
use super::image::ImageInstruction;
use super::interpolation::{Export, Interpolation, Varyings};
use super::memory::{Memory, Region};
use super::scalar::ScalarInstruction;
use super::syntax::{Line, VCC};
use super::vector::{Temporaries, VectorInstruction};
use super::wave::Wave;
use crate::simulator::fault::{Fault, INSTRUCTION_LIMIT};

/// Instructions that change timing, caching or the address of scratch memory, but no value.
/// `s_round_mode` is among them: it moves a 16-bit result by at most its last bit.
const WITHOUT_EFFECT: [&str; 10] = [
    "s_nop",
    "v_nop",
    "s_clause",
    "s_setprio",
    "s_inst_prefetch",
    "s_waitcnt_depctr",
    "s_waitcnt_vscnt",
    "s_round_mode",
    "s_denorm_mode",
    "s_setreg_b32",
];

enum Instruction {
    Vector(VectorInstruction),
    Scalar(ScalarInstruction),
    Image(ImageInstruction),
    Interpolation(Interpolation),
    Export(Export),
    ScalarLoad(ScalarLoad),
    BufferLoad(BufferLoad),
    Scratch(ScratchAccess),
    Branch { is_taken: fn(&Wave) -> bool, target: usize },
    WaitForLoads { left_in_flight: usize },
    GetProgramCounter { destination: usize },
    WithoutEffect,
    End,
}

/// One instruction of the disassembly.
#[derive(Clone, Debug)]
pub struct Statement {
    /// The labels that point to it.
    pub labels: Vec<String>,
    pub text: String,
    /// Its machine words.
    encoding: Vec<u32>,
}

pub struct Program {
    /// One for each instruction.
    pub statements: Vec<Statement>,
    instructions: Vec<Instruction>,
    constant_data: Vec<u8>,
}

impl Program {
    pub fn decode(disassembly: &str) -> Result<Self, Fault> {
        let (code, data) =
            disassembly.split_once("/* constant data */").unwrap_or((disassembly, ""));
        let statements = statements(code);
        let mut labels = HashMap::new();
        for (index, statement) in statements.iter().enumerate() {
            labels.extend(statement.labels.iter().map(|label| (label.as_str(), index)));
        }
        let mut instructions = Vec::new();
        for Statement { text, encoding, .. } in &statements {
            let instruction = Line::parse(text, encoding).and_then(|line| decode(&line, &labels));
            instructions.push(instruction.ok_or_else(|| Fault::UnknownInstruction(text.clone()))?);
        }
        // Each row of the data is its offset in brackets, and then words in hexadecimal.
        let constant_data = hexadecimal_words(data).flat_map(u32::to_le_bytes).collect();
        Ok(Self { statements, instructions, constant_data })
    }

    /// Runs a wave that has been launched. `executions` has a counter for each instruction.
    pub fn run(
        &self,
        wave: &mut Wave,
        memory: &Memory,
        varyings: &Varyings,
        executions: &mut [u64],
    ) -> Result<(), Fault> {
        let mut temporaries = Temporaries::new();
        let mut next = 0;
        for _ in 0..INSTRUCTION_LIMIT {
            let instruction = self.instructions.get(next);
            let instruction = instruction.ok_or(Fault::Layout("the program has no end"))?;
            executions[next] += 1;
            next += 1;
            match instruction {
                Instruction::Vector(vector) => vector.execute(wave, &mut temporaries),
                Instruction::Scalar(scalar) => scalar.execute(wave),
                Instruction::Image(image) => image.execute(wave, memory)?,
                Instruction::Interpolation(interpolation) => {
                    interpolation.execute(wave, varyings)?
                }
                Instruction::Export(export) => export.execute(wave),
                Instruction::ScalarLoad(load) => load.execute(wave, memory, &self.constant_data)?,
                Instruction::BufferLoad(load) => load.execute(wave, memory, &self.constant_data)?,
                Instruction::Scratch(access) => access.execute(wave),
                Instruction::Branch { is_taken, target } => {
                    wave.counts.salu += 1;
                    if is_taken(wave) {
                        next = *target;
                    }
                }
                Instruction::WaitForLoads { left_in_flight } => {
                    wave.wait_for_loads(*left_in_flight)
                }
                Instruction::GetProgramCounter { destination } => {
                    wave.counts.salu += 1;
                    wave.set_sgpr_pair(*destination, Region::Code.address().into());
                }
                Instruction::WithoutEffect => {}
                Instruction::End => return Ok(()),
            }
        }
        Err(Fault::EndlessLoop)
    }
}

fn hexadecimal_words(text: &str) -> impl Iterator<Item = u32> {
    text.split_whitespace().filter_map(|word| u32::from_str_radix(word, 16).ok())
}

/// The disassembly folds equal neighbours into one line, and this unfolds them.
fn statements(code: &str) -> Vec<Statement> {
    let mut statements: Vec<Statement> = Vec::new();
    let mut labels = Vec::new();
    for line in code.lines() {
        let (text, comment) = line.split_once(';').unwrap_or((line, ""));
        let text = text.trim();
        if let Some(label) = text.strip_suffix(':') {
            labels.push(label.to_owned());
        } else if let (Some(count), Some(last)) = (repeat_count(text), statements.last()) {
            let copy = Statement { labels: Vec::new(), ..last.clone() };
            statements.extend(std::iter::repeat_n(copy, count));
        } else if !text.is_empty() {
            statements.push(Statement {
                labels: std::mem::take(&mut labels),
                text: text.to_owned(),
                encoding: hexadecimal_words(comment).collect(),
            });
        }
    }
    statements
}

fn repeat_count(text: &str) -> Option<usize> {
    text.strip_prefix("(then repeated ")?.strip_suffix(" times)")?.parse().ok()
}

fn decode(line: &Line, labels: &HashMap<&str, usize>) -> Option<Instruction> {
    let mnemonic = line.mnemonic;
    let starts_with =
        |prefixes: &[&str]| prefixes.iter().any(|prefix| mnemonic.starts_with(prefix));
    Some(match mnemonic {
        "s_endpgm" => Instruction::End,
        "exp" => Instruction::Export(Export::decode(line)?),
        "s_waitcnt" => wait(line),
        "s_getpc_b64" => {
            Instruction::GetProgramCounter { destination: line.operands.first()?.sgpr()? }
        }
        _ if WITHOUT_EFFECT.contains(&mnemonic) => Instruction::WithoutEffect,
        _ if starts_with(&["s_branch", "s_cbranch_"]) => Instruction::Branch {
            is_taken: branch_condition(mnemonic)?,
            target: *labels.get(line.modifiers.first()?)?,
        },
        _ if starts_with(&["s_load_dword", "s_buffer_load_dword"]) => {
            Instruction::ScalarLoad(ScalarLoad::decode(line)?)
        }
        _ if starts_with(&["buffer_load_", "tbuffer_load_"]) => {
            Instruction::BufferLoad(BufferLoad::decode(line)?)
        }
        _ if starts_with(&["scratch_load_", "scratch_store_"]) => {
            Instruction::Scratch(ScratchAccess::decode(line)?)
        }
        _ if starts_with(&["image_"]) => Instruction::Image(ImageInstruction::decode(line)?),
        _ if starts_with(&["v_interp_"]) => {
            Instruction::Interpolation(Interpolation::decode(line)?)
        }
        _ if starts_with(&["v_"]) => Instruction::Vector(VectorInstruction::decode(line)?),
        _ => Instruction::Scalar(ScalarInstruction::decode(line)?),
    })
}

/// Only waits for vector memory are modelled. Scalar loads are taken to hit their cache.
fn wait(line: &Line) -> Instruction {
    let count = |word: &&str| word.strip_prefix("vmcnt(")?.strip_suffix(')')?.parse().ok();
    match line.modifiers.iter().find_map(count) {
        Some(left_in_flight) => Instruction::WaitForLoads { left_in_flight },
        None => Instruction::WithoutEffect,
    }
}

fn branch_condition(mnemonic: &str) -> Option<fn(&Wave) -> bool> {
    Some(match mnemonic {
        "s_branch" => |_| true,
        "s_cbranch_scc0" => |wave| !wave.scc,
        "s_cbranch_scc1" => |wave| wave.scc,
        "s_cbranch_vccz" => |wave| wave.sgpr_pair(VCC) == 0,
        "s_cbranch_vccnz" => |wave| wave.sgpr_pair(VCC) != 0,
        "s_cbranch_execz" => |wave| wave.exec() == 0,
        "s_cbranch_execnz" => |wave| wave.exec() != 0,
        _ => return None,
    })
}
