//! Decodes and executes vector ALU instructions.

use super::operand::{Destination, Field, Source, Type};
use super::syntax::{EXEC, Line, Operand, Value};
use super::vector_ops::{self, Kernel, Operation};
use super::wave::{LANES, Lanes, Rate, Wave, lanes_of};

const MODIFIERS: [&str; 16] = [
    "clamp",
    "mul",
    "div",
    "op_sel",
    "op_sel_hi",
    "neg_lo",
    "neg_hi",
    "dst_sel",
    "dst_unused",
    "src0_sel",
    "src1_sel",
    "quad_perm",
    "row_mask",
    "bank_mask",
    "bound_ctrl",
    "fi",
];

/// Room for an instruction's sources and results, which is kept from one instruction to the next.
pub struct Temporaries {
    sources: [Lanes; 3],
    results: [Lanes; 2],
}

impl Temporaries {
    pub fn new() -> Self {
        Self { sources: [[0; LANES]; 3], results: [[0; LANES]; 2] }
    }
}

enum Target {
    Vgpr(Destination),
    /// The first of a pair of scalar registers.
    Mask(usize),
}

/// One value that an instruction computes for each lane.
pub struct Output {
    sources: Vec<Source>,
    kernel: Kernel,
    target: Target,
}

pub enum VectorInstruction {
    /// It has two outputs if it is packed or has a carry.
    Lanewise {
        outputs: Vec<Output>,
        rate: Rate,
    },
    Swap(usize, usize),
    Shift64 {
        destination: usize,
        bits: Operand,
        value: Operand,
        shift: fn(u64, u32) -> u64,
    },
    /// With no lane given, it reads the first that is active.
    ReadLane {
        destination: usize,
        source: usize,
        lane: Option<Operand>,
    },
    WriteLane {
        destination: usize,
        value: Operand,
        lane: Operand,
    },
}

impl VectorInstruction {
    pub fn decode(line: &Line) -> Option<Self> {
        line.allow_only(&MODIFIERS)?;
        let mut name = line.mnemonic.strip_prefix("v_")?;
        for encoding in ["_e32", "_e64", "_dpp", "_sdwa"] {
            name = name.strip_suffix(encoding).unwrap_or(name);
        }
        let shift64 = |shift| match line.operands[..] {
            [first, bits, value] => {
                Some(Self::Shift64 { destination: first.vgpr()?, bits, value, shift })
            }
            _ => None,
        };
        match (name, &line.operands[..]) {
            ("swap_b32", [a, b]) => Some(Self::Swap(a.vgpr()?, b.vgpr()?)),
            ("lshlrev_b64", _) => shift64(u64::wrapping_shl),
            ("lshrrev_b64", _) => shift64(u64::wrapping_shr),
            ("ashrrev_i64", _) => shift64(|value, bits| (value as i64).wrapping_shr(bits) as u64),
            ("readfirstlane_b32" | "readlane_b32", [first, source, lane @ ..]) => {
                let destination = first.sgpr()?;
                Some(Self::ReadLane {
                    destination,
                    source: source.vgpr()?,
                    lane: lane.first().copied(),
                })
            }
            ("writelane_b32", &[first, value, lane]) => {
                Some(Self::WriteLane { destination: first.vgpr()?, value, lane })
            }
            ("fma_mix_f32", _) => mixed(line, Type::F32, Field::DWORD),
            ("fma_mixlo_f16", _) => mixed(line, Type::F16, Field::word(0)),
            ("fma_mixhi_f16", _) => mixed(line, Type::F16, Field::word(1)),
            _ => match name.strip_prefix("pk_") {
                Some(name) => packed(line, name),
                None => plain(line, name),
            },
        }
    }

    pub fn execute(&self, wave: &mut Wave, temporaries: &mut Temporaries) {
        wave.count_valu(self.rate());
        match self {
            Self::Lanewise { outputs, .. } => {
                // All are computed before any is written, since a target may be a source too.
                let Temporaries { sources, results } = temporaries;
                for (output, result) in outputs.iter().zip(results.iter_mut()) {
                    for (source, values) in output.sources.iter().zip(sources.iter_mut()) {
                        source.read(wave, values);
                    }
                    (output.kernel)(sources, result);
                }
                for (output, result) in outputs.iter().zip(results) {
                    output.target.write(wave, result);
                }
            }
            &Self::Swap(a, b) => {
                let values_of_a = wave.vgprs[a];
                let values_of_b = wave.vgprs[b];
                wave.set_vgpr(a, &values_of_b);
                wave.set_vgpr(b, &values_of_a);
            }
            &Self::Shift64 { destination, bits, value, shift } => {
                for lane in lanes_of(wave.exec()) {
                    let shifted = shift(wave.read_64(&value, lane), wave.read_32(&bits, lane));
                    wave.vgprs[destination][lane] = shifted as u32;
                    wave.vgprs[destination + 1][lane] = (shifted >> 32) as u32;
                }
            }
            &Self::ReadLane { destination, source, lane } => {
                let first_active = wave.exec().trailing_zeros();
                let lane = lane.map_or(first_active, |lane| wave.read_32(&lane, 0));
                wave.set_sgpr(destination, wave.vgprs[source][lane as usize % LANES]);
            }
            &Self::WriteLane { destination, value, lane } => {
                let lane = wave.read_32(&lane, 0) as usize % LANES;
                wave.vgprs[destination][lane] = wave.read_32(&value, 0);
            }
        }
    }

    fn rate(&self) -> Rate {
        match self {
            Self::Lanewise { rate, .. } => *rate,
            Self::Shift64 { .. } => Rate::Half,
            Self::Swap(..) | Self::ReadLane { .. } | Self::WriteLane { .. } => Rate::Full,
        }
    }
}

impl Target {
    fn write(&self, wave: &mut Wave, values: &mut Lanes) {
        match self {
            Self::Vgpr(destination) => destination.write(wave, values),
            Self::Mask(register) => {
                let mask = values.iter().rev().fold(0, |mask, &bit| mask << 1 | u64::from(bit));
                wave.set_sgpr_pair(*register, mask & wave.exec());
            }
        }
    }
}

/// Entry `index` of a modifier's list, such as `op_sel:[0,1,0]`.
fn entry(line: &Line, name: &str, index: usize) -> Option<usize> {
    line.list_of(name)?.get(index).copied()
}

fn destination(line: &Line, kind: Type) -> Option<Destination> {
    let multiplier = line.integer_of("mul").unwrap_or(1) as f32;
    let divisor = line.integer_of("div").unwrap_or(1) as f32;
    Some(Destination {
        scale: multiplier / divisor,
        clamps: line.has("clamp"),
        ..Destination::new(line.operands.first()?.vgpr()?, kind)
    })
}

/// The operands after the first `skipped`. An accumulating opcode also reads its destination.
fn source_operands(line: &Line, name: &str, skipped: usize) -> Option<Vec<Operand>> {
    let mut operands = line.operands.get(skipped..)?.to_vec();
    if name.starts_with("fmac_") {
        operands.push(*line.operands.first()?);
    }
    Some(operands)
}

/// An instruction of the encodings VOP1, VOP2, VOP3 and VOPC, with or without SDWA or DPP.
fn plain(line: &Line, name: &str) -> Option<VectorInstruction> {
    let Operation { kernel, sources: kinds, result, rate, carry } =
        vector_ops::lookup(name, line.has("clamp"))?;
    let writes_exec = name.starts_with("cmpx_");
    let target_count = usize::from(!writes_exec) + usize::from(carry.is_some());

    let mut sources = Vec::new();
    for (operand, kind) in source_operands(line, name, target_count)?.into_iter().zip(kinds) {
        let index = sources.len();
        let mut source = Source::new(operand, kind);
        if let Some(selector) = line.text_of(&format!("src{index}_sel")) {
            source.field = Field::parse(selector)?;
        } else if kind.is_16_bit() {
            source.field = Field::word(entry(line, "op_sel", index).unwrap_or(0));
        }
        sources.push(source);
    }
    if line.mnemonic.ends_with("_dpp") {
        let has_all_rows =
            ["row_mask", "bank_mask"].map(|mask| line.integer_of(mask)) == [Some(0xf); 2];
        if !has_all_rows {
            return None;
        }
        let permutation = line.list_of("quad_perm")?;
        sources.first_mut()?.quad_permutation = Some(permutation.try_into().ok()?);
    }

    let target = match result {
        Type::Mask if writes_exec => Target::Mask(EXEC),
        Type::Mask => Target::Mask(line.operands.first()?.sgpr()?),
        _ => Target::Vgpr(plain_destination(line, result, sources.len())?),
    };
    let mut outputs = vec![Output { sources: sources.clone(), kernel, target }];
    if let Some(kernel) = carry {
        let target = Target::Mask(line.operands.get(1)?.sgpr()?);
        outputs.push(Output { sources, kernel, target });
    }
    Some(VectorInstruction::Lanewise { outputs, rate })
}

fn plain_destination(line: &Line, kind: Type, source_count: usize) -> Option<Destination> {
    let mut destination = destination(line, kind)?;
    if let Some(selector) = line.text_of("dst_sel") {
        destination.field = Field::parse(selector)?;
        destination.preserves = match line.text_of("dst_unused")? {
            "UNUSED_PRESERVE" => true,
            "UNUSED_PAD" => false,
            _ => return None,
        };
    } else if kind.is_16_bit() {
        // The destination's entry follows those of the sources.
        destination.field = Field::word(entry(line, "op_sel", source_count).unwrap_or(0));
    }
    Some(destination)
}

/// `v_pk_*`: the same 16-bit operation for the low and for the high half of the destination.
fn packed(line: &Line, name: &str) -> Option<VectorInstruction> {
    let mut outputs = Vec::new();
    for (word, selector, negation) in [(0, "op_sel", "neg_lo"), (1, "op_sel_hi", "neg_hi")] {
        let operation = vector_ops::lookup(name, line.has("clamp"))?;
        let mut sources = Vec::new();
        for (operand, kind) in source_operands(line, name, 1)?.into_iter().zip(operation.sources) {
            let index = sources.len();
            let negate = entry(line, negation, index) == Some(1);
            let field = Field::word(entry(line, selector, index).unwrap_or(word));
            sources.push(Source { field, ..Source::new(Operand { negate, ..operand }, kind) });
        }
        let field = Field::word(word);
        let target = Target::Vgpr(Destination { field, ..destination(line, operation.result)? });
        outputs.push(Output { sources, kernel: operation.kernel, target });
    }
    Some(VectorInstruction::Lanewise { outputs, rate: Rate::Full })
}

/// `v_fma_mix*`: `op_sel_hi` says which sources have 16 bits, and `op_sel` which half they are in.
fn mixed(line: &Line, result: Type, field: Field) -> Option<VectorInstruction> {
    let mut sources = Vec::new();
    for (index, &operand) in line.operands.get(1..4)?.iter().enumerate() {
        let is_inline_float = matches!(operand.value, Value::Float(_));
        if entry(line, "op_sel_hi", index) == Some(1) && !is_inline_float {
            let field = Field::word(entry(line, "op_sel", index).unwrap_or(0));
            sources.push(Source { field, ..Source::new(operand, Type::F16) });
        } else {
            sources.push(Source::new(operand, Type::F32));
        }
    }
    let kernel = vector_ops::lookup("fma_f32", false)?.kernel;
    let target = Target::Vgpr(Destination { field, ..destination(line, result)? });
    let outputs = vec![Output { sources, kernel, target }];
    Some(VectorInstruction::Lanewise { outputs, rate: Rate::Full })
}
