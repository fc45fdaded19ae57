//! Reads and writes a vector instruction's operands, with all of their modifiers.
//!
//! A 16-bit value is widened to 32 bits as it is read, and narrowed as it is written. So one
//! kernel in `vector_ops` serves an operation at both widths.

use half::f16;

use super::syntax::{Operand, Value};
use super::wave::{LANES, Lanes, Wave};

const SIGN: u32 = 1 << 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    F32,
    F16,
    /// Any 32-bit integer, or plain bits.
    B32,
    I16,
    U16,
    /// One bit per lane, in a pair of scalar registers.
    Mask,
}

impl Type {
    pub fn is_16_bit(self) -> bool {
        matches!(self, Self::F16 | Self::I16 | Self::U16)
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F16)
    }
}

/// Some of a register's bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    shift: u32,
    bits: u32,
}

impl Field {
    pub const DWORD: Self = Self { shift: 0, bits: 32 };

    pub fn word(index: usize) -> Self {
        Self { shift: 16 * (index as u32 & 1), bits: 16 }
    }

    /// The field of this many bytes at a byte address, within the aligned word that holds it.
    pub fn at_address(address: usize, bytes: usize) -> Self {
        let first_byte = address % 4 / bytes * bytes;
        Self { shift: 8 * first_byte as u32, bits: 8 * bytes as u32 }
    }

    /// An SDWA selector, such as `WORD_1`.
    pub fn parse(name: &str) -> Option<Self> {
        match name.split_once('_') {
            None if name == "DWORD" => Some(Self::DWORD),
            Some(("WORD", index)) => Some(Self::word(index.parse().ok()?)),
            Some(("BYTE", index)) => {
                Some(Self { shift: 8 * (index.parse::<u32>().ok()? & 3), bits: 8 })
            }
            _ => None,
        }
    }

    pub fn extract(self, register: u32, sign_extend: bool) -> u32 {
        let at_top = register << (32 - self.bits - self.shift);
        if sign_extend {
            (at_top as i32 >> (32 - self.bits)) as u32
        } else {
            at_top >> (32 - self.bits)
        }
    }

    pub fn insert(self, register: u32, value: u32) -> u32 {
        let mask = u32::MAX >> (32 - self.bits) << self.shift;
        register & !mask | (value << self.shift) & mask
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Source {
    pub operand: Operand,
    pub kind: Type,
    pub field: Field,
    /// DPP: the lane of its quad that each lane reads.
    pub quad_permutation: Option<[usize; 4]>,
}

impl Source {
    pub fn new(operand: Operand, kind: Type) -> Self {
        Self { operand, kind, field: Field::DWORD, quad_permutation: None }
    }

    pub fn vgpr(register: usize, kind: Type) -> Self {
        Self::new(Operand::new(Value::Vgpr(register)), kind)
    }

    pub fn read(&self, wave: &Wave, values: &mut Lanes) {
        match self.operand.value {
            Value::Vgpr(register) => self.read_vgpr(&wave.vgprs[register], values),
            Value::Sgpr(register) if self.kind == Type::Mask => {
                let mask = wave.sgpr_pair(register);
                *values = std::array::from_fn(|lane| (mask >> lane) as u32 & 1);
            }
            Value::Sgpr(register) => values.fill(self.widen(wave.sgprs[register])),
            Value::Integer(value) => values.fill(self.widen(value as u32)),
            Value::Float(value) if self.kind == Type::F16 => {
                values.fill(self.widen(f16::from_f32(value).to_bits().into()));
            }
            Value::Float(value) => values.fill(self.widen(value.to_bits())),
            Value::Scc => values.fill(wave.scc.into()),
            Value::Off => values.fill(0),
        }
    }

    fn read_vgpr(&self, register: &Lanes, values: &mut Lanes) {
        *values = match self.quad_permutation {
            Some(from) => std::array::from_fn(|lane| register[lane & !3 | from[lane & 3] & 3]),
            None => *register,
        };
        if self.field != Field::DWORD || self.kind.is_16_bit() {
            for value in values {
                *value = self.widen(*value);
            }
        } else if self.operand.absolute || self.operand.negate {
            for value in values {
                *value = self.with_sign(*value);
            }
        }
    }

    fn widen(&self, register: u32) -> u32 {
        let bits = self.field.extract(register, self.operand.sign_extend);
        self.with_sign(match self.kind {
            Type::F16 => f16::from_bits(bits as u16).to_f32().to_bits(),
            Type::I16 => bits as i16 as u32,
            Type::U16 => bits & 0xffff,
            Type::F32 | Type::B32 | Type::Mask => bits,
        })
    }

    fn with_sign(&self, bits: u32) -> u32 {
        let cleared = if self.operand.absolute { SIGN } else { 0 };
        let flipped = if self.operand.negate { SIGN } else { 0 };
        bits & !cleared ^ flipped
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Destination {
    pub register: usize,
    pub kind: Type,
    pub field: Field,
    /// Whether the bits outside the field stay as they are. Otherwise they are cleared.
    pub preserves: bool,
    /// The output modifier of a float: 0.5, 1, 2 or 4.
    pub scale: f32,
    /// A float is clamped to 0..1, and NaN becomes 0.
    pub clamps: bool,
}

impl Destination {
    pub fn new(register: usize, kind: Type) -> Self {
        let field = if kind.is_16_bit() { Field::word(0) } else { Field::DWORD };
        Self { register, kind, field, preserves: true, scale: 1.0, clamps: false }
    }

    pub fn write(&self, wave: &mut Wave, values: &mut Lanes) {
        if self.kind.is_float() && (self.clamps || self.scale != 1.0) {
            for value in values.iter_mut() {
                let scaled = f32::from_bits(*value) * self.scale;
                let clamped = if scaled > 0.0 { scaled.min(1.0) } else { 0.0 };
                *value = if self.clamps { clamped } else { scaled }.to_bits();
            }
        }
        if self.kind == Type::F16 {
            for value in values.iter_mut() {
                *value = f16::from_f32(f32::from_bits(*value)).to_bits().into();
            }
        }
        if self.field != Field::DWORD {
            let before = if self.preserves { &wave.vgprs[self.register] } else { &[0; LANES] };
            for (value, &before) in values.iter_mut().zip(before) {
                *value = self.field.insert(before, *value);
            }
        }
        wave.set_vgpr(self.register, values);
    }
}
