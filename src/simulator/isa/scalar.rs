//! Decodes and executes scalar ALU instructions.

use std::cmp::Ordering;

use super::syntax::{Line, Operand, Value};
use super::vector_ops::leading_zeros_or_none;
use super::wave::{Wave, quads_of};

/// From two sources and SCC. A 32-bit source is zero-extended.
type Function<T> = fn(u64, u64, bool) -> T;

/// What an instruction leaves in SCC.
#[derive(Clone, Copy)]
pub enum Scc {
    Unchanged,
    /// Whether the result is not zero.
    NonZero,
    Computed(Function<bool>),
}

pub enum ScalarInstruction {
    Compute {
        destination: Operand,
        sources: [Operand; 2],
        is_64_bit: bool,
        function: Function<u64>,
        scc: Scc,
    },
    Compare {
        sources: [Operand; 2],
        kind: Integer,
        holds: fn(Ordering) -> bool,
    },
    /// Combines its source with EXEC into EXEC. The destination gets EXEC from before or after.
    UpdateExec {
        destination: usize,
        source: Operand,
        function: Function<u64>,
        saves_old: bool,
    },
}

#[derive(Clone, Copy)]
pub enum Integer {
    I32,
    U32,
    U64,
}

impl ScalarInstruction {
    pub fn decode(line: &Line) -> Option<Self> {
        line.allow_only(&[])?;
        let name = line.mnemonic.strip_prefix("s_")?;
        let (operation, suffix) = name.rsplit_once('_')?;
        let mut operands = line.operands.clone();
        let has_short_constant =
            matches!(operation, "movk" | "addk" | "mulk") || operation.starts_with("cmpk_");
        if has_short_constant
            && suffix == "i32"
            && let Value::Integer(constant) = &mut operands.last_mut()?.value
        {
            *constant = (*constant as i16).into();
        }

        if let Some(predicate) = operation.strip_prefix("cmp_").or(operation.strip_prefix("cmpk_"))
        {
            return comparison(predicate, suffix, operands.try_into().ok()?);
        }
        for (ending, saves_old) in [("_saveexec_b64", true), ("_wrexec_b64", false)] {
            if let (Some(logic), &[first, source]) = (name.strip_suffix(ending), &operands[..]) {
                let function = bitwise(logic)?;
                return Some(Self::UpdateExec {
                    destination: first.sgpr()?,
                    source,
                    function,
                    saves_old,
                });
            }
        }

        let none = Operand::new(Value::Off);
        let (destination, sources) = match (operation, &operands[..]) {
            ("bitcmp0" | "bitcmp1", &[a, b]) => (none, [a, b]),
            ("addk" | "mulk" | "bitset0" | "bitset1" | "cmov", &[first, b]) => (first, [first, b]),
            (_, &[first, a]) => (first, [a, none]),
            (_, &[first, a, b]) => (first, [a, b]),
            _ => return None,
        };
        let (function, scc) = match bitwise(operation) {
            Some(function) => (function, Scc::NonZero),
            None => arithmetic(name).or_else(|| bit_manipulation(name))?,
        };
        Some(Self::Compute {
            destination,
            sources,
            is_64_bit: suffix.ends_with("64"),
            function,
            scc,
        })
    }

    pub fn execute(&self, wave: &mut Wave) {
        wave.counts.salu += 1;
        match *self {
            Self::Compute { destination, sources, is_64_bit, function, scc } => {
                let [a, b] = sources.map(|source| {
                    if is_64_bit {
                        wave.read_64(&source, 0)
                    } else {
                        wave.read_32(&source, 0).into()
                    }
                });
                let mut result = function(a, b, wave.scc);
                if destination.registers == 1 {
                    result &= u64::from(u32::MAX);
                }
                match destination.sgpr() {
                    Some(first) if destination.registers == 2 => wave.set_sgpr_pair(first, result),
                    Some(register) => wave.set_sgpr(register, result as u32),
                    None => {}
                }
                wave.scc = match scc {
                    Scc::Unchanged => wave.scc,
                    Scc::NonZero => result != 0,
                    Scc::Computed(function) => function(a, b, wave.scc),
                };
            }
            Self::Compare { sources, kind, holds } => {
                let [a, b] = sources.map(|source| match kind {
                    Integer::I32 => i128::from(wave.read_32(&source, 0) as i32),
                    Integer::U32 => wave.read_32(&source, 0).into(),
                    Integer::U64 => wave.read_64(&source, 0).into(),
                });
                wave.scc = holds(a.cmp(&b));
            }
            Self::UpdateExec { destination, source, function, saves_old } => {
                let old = wave.exec();
                let new = function(wave.read_64(&source, 0), old, wave.scc);
                wave.set_sgpr_pair(destination, if saves_old { old } else { new });
                wave.set_exec(new);
                wave.scc = new != 0;
            }
        }
    }
}

fn comparison(predicate: &str, suffix: &str, sources: [Operand; 2]) -> Option<ScalarInstruction> {
    let kind = match suffix {
        "i32" => Integer::I32,
        "u32" => Integer::U32,
        "u64" => Integer::U64,
        _ => return None,
    };
    let holds = match predicate {
        "eq" => Ordering::is_eq,
        "lg" => Ordering::is_ne,
        "lt" => Ordering::is_lt,
        "le" => Ordering::is_le,
        "gt" => Ordering::is_gt,
        "ge" => Ordering::is_ge,
        _ => return None,
    };
    Some(ScalarInstruction::Compare { sources, kind, holds })
}

/// The operations that are the same for 32 and 64 bits, and set SCC if their result is not zero.
fn bitwise(operation: &str) -> Option<Function<u64>> {
    Some(match operation {
        "not" => |a, _, _| !a,
        "and" => |a, b, _| a & b,
        "or" => |a, b, _| a | b,
        "xor" => |a, b, _| a ^ b,
        "nand" => |a, b, _| !(a & b),
        "nor" => |a, b, _| !(a | b),
        "xnor" => |a, b, _| !(a ^ b),
        "andn1" => |a, b, _| !a & b,
        "andn2" => |a, b, _| a & !b,
        "orn1" => |a, b, _| !a | b,
        "orn2" => |a, b, _| a | !b,
        // Whole quad mode: a quad with any lane set gets all four.
        "wqm" => |a, _, _| quads_of(a) * 0xf,
        "bcnt1_i32" => |a, _, _| a.count_ones().into(),
        _ => return None,
    })
}

fn signed(bits: u64) -> i64 {
    (bits as i32).into()
}

fn overflows(exact: i64) -> bool {
    i32::try_from(exact).is_err()
}

fn carries(exact: u64) -> bool {
    exact >> 32 != 0
}

fn arithmetic(name: &str) -> Option<(Function<u64>, Scc)> {
    use Scc::{Computed, NonZero, Unchanged};
    Some(match name {
        "mov_b32" | "mov_b64" | "movk_i32" => (|a, _, _| a, Unchanged),
        "cselect_b32" | "cselect_b64" => (|a, b, scc| if scc { a } else { b }, Unchanged),
        "cmov_b32" | "cmov_b64" => (|old, new, scc| if scc { new } else { old }, Unchanged),
        "add_u32" => (|a, b, _| a + b, Computed(|a, b, _| carries(a + b))),
        "addc_u32" => (
            |a, b, carry| a + b + u64::from(carry),
            Computed(|a, b, carry| carries(a + b + u64::from(carry))),
        ),
        "sub_u32" => (|a, b, _| a.wrapping_sub(b), Computed(|a, b, _| b > a)),
        "subb_u32" => (
            |a, b, borrow| a.wrapping_sub(b + u64::from(borrow)),
            Computed(|a, b, borrow| b + u64::from(borrow) > a),
        ),
        "add_i32" | "addk_i32" => {
            (|a, b, _| a + b, Computed(|a, b, _| overflows(signed(a) + signed(b))))
        }
        "sub_i32" => {
            (|a, b, _| a.wrapping_sub(b), Computed(|a, b, _| overflows(signed(a) - signed(b))))
        }
        "lshl1_add_u32" => (|a, b, _| 2 * a + b, Computed(|a, b, _| carries(2 * a + b))),
        "lshl2_add_u32" => (|a, b, _| 4 * a + b, Computed(|a, b, _| carries(4 * a + b))),
        "lshl3_add_u32" => (|a, b, _| 8 * a + b, Computed(|a, b, _| carries(8 * a + b))),
        "lshl4_add_u32" => (|a, b, _| 16 * a + b, Computed(|a, b, _| carries(16 * a + b))),
        "mul_i32" | "mulk_i32" => (|a, b, _| a * b, Unchanged),
        "mul_hi_u32" => (|a, b, _| (a * b) >> 32, Unchanged),
        "mul_hi_i32" => (|a, b, _| ((signed(a) * signed(b)) >> 32) as u64, Unchanged),
        "min_u32" => (|a, b, _| a.min(b), Computed(|a, b, _| a < b)),
        "max_u32" => (|a, b, _| a.max(b), Computed(|a, b, _| a > b)),
        "min_i32" => {
            (|a, b, _| signed(a).min(signed(b)) as u64, Computed(|a, b, _| signed(a) < signed(b)))
        }
        "max_i32" => {
            (|a, b, _| signed(a).max(signed(b)) as u64, Computed(|a, b, _| signed(a) > signed(b)))
        }
        "abs_i32" => (|a, _, _| signed(a).unsigned_abs(), NonZero),
        "absdiff_i32" => (|a, b, _| signed(a.wrapping_sub(b)).unsigned_abs(), NonZero),
        _ => return None,
    })
}

/// The bits at the bottom of `value`, as many as bits 16 to 22 of `control` say.
fn bit_field(value: u64, control: u64, sign_extend: bool) -> u64 {
    let unused = 64 - (control >> 16 & 0x7f).min(64);
    match unused {
        64 => 0,
        _ if sign_extend => ((value << unused) as i64 >> unused) as u64,
        _ => value << unused >> unused,
    }
}

fn first_set_bit(bits: u64) -> u64 {
    if bits == 0 { u64::MAX } else { bits.trailing_zeros().into() }
}

fn bit_manipulation(name: &str) -> Option<(Function<u64>, Scc)> {
    use Scc::{Computed, NonZero, Unchanged};
    Some(match name {
        "lshl_b32" => (|a, b, _| a << (b & 31), NonZero),
        "lshl_b64" => (|a, b, _| a << (b & 63), NonZero),
        "lshr_b32" => (|a, b, _| a >> (b & 31), NonZero),
        "lshr_b64" => (|a, b, _| a >> (b & 63), NonZero),
        "ashr_i32" => (|a, b, _| (signed(a) >> (b & 31)) as u64, NonZero),
        "ashr_i64" => (|a, b, _| (a as i64 >> (b & 63)) as u64, NonZero),
        "bfe_u32" => (|a, b, _| bit_field(a >> (b & 31), b, false), NonZero),
        "bfe_i32" => (|a, b, _| bit_field((signed(a) >> (b & 31)) as u64, b, true), NonZero),
        "bfe_u64" => (|a, b, _| bit_field(a >> (b & 63), b, false), NonZero),
        "bfm_b32" => (|width, offset, _| ((1 << (width & 31)) - 1) << (offset & 31), Unchanged),
        "bfm_b64" => (|width, offset, _| ((1 << (width & 63)) - 1) << (offset & 63), Unchanged),
        "brev_b32" => (|a, _, _| a.reverse_bits() >> 32, Unchanged),
        "brev_b64" => (|a, _, _| a.reverse_bits(), Unchanged),
        "bitset0_b32" => (|a, bit, _| a & !(1 << (bit & 31)), Unchanged),
        "bitset1_b32" => (|a, bit, _| a | 1 << (bit & 31), Unchanged),
        "bitcmp0_b32" => (|_, _, _| 0, Computed(|a, bit, _| a >> (bit & 31) & 1 == 0)),
        "bitcmp1_b32" => (|_, _, _| 0, Computed(|a, bit, _| a >> (bit & 31) & 1 == 1)),
        "bitcmp0_b64" => (|_, _, _| 0, Computed(|a, bit, _| a >> (bit & 63) & 1 == 0)),
        "bitcmp1_b64" => (|_, _, _| 0, Computed(|a, bit, _| a >> (bit & 63) & 1 == 1)),
        "ff1_i32_b32" | "ff1_i32_b64" => (|a, _, _| first_set_bit(a), Unchanged),
        "flbit_i32_b32" => (|a, _, _| leading_zeros_or_none(a as u32).into(), Unchanged),
        "flbit_i32" => (
            |a, _, _| leading_zeros_or_none((signed(a) ^ signed(a) >> 31) as u32).into(),
            Unchanged,
        ),
        "sext_i32_i8" => (|a, _, _| a as i8 as u64, Unchanged),
        "sext_i32_i16" => (|a, _, _| a as i16 as u64, Unchanged),
        "pack_ll_b32_b16" => (|a, b, _| a & 0xffff | b << 16, Unchanged),
        "pack_lh_b32_b16" => (|a, b, _| a & 0xffff | b & 0xffff_0000, Unchanged),
        "pack_hh_b32_b16" => (|a, b, _| a >> 16 | b & 0xffff_0000, Unchanged),
        _ => return None,
    })
}
