//! What each vector ALU opcode computes for one lane.

use std::cmp::Ordering;
use std::f64::consts::TAU;

use half::f16;

use super::operand::Type;
use super::wave::{LANES, Lanes, Rate};

/// Computes all lanes from up to three sources.
pub type Kernel = Box<dyn Fn(&[Lanes; 3], &mut Lanes) + Send + Sync>;

pub struct Operation {
    pub kernel: Kernel,
    pub sources: [Type; 3],
    pub result: Type,
    pub rate: Rate,
    /// The lane mask that it writes beside its result.
    pub carry: Option<Kernel>,
}

impl Operation {
    /// One whose sources and result have the same type.
    fn new(kind: Type, kernel: Kernel) -> Self {
        Self::converting(kind, kind, kernel)
    }

    fn converting(from: Type, to: Type, kernel: Kernel) -> Self {
        Self { kernel, sources: [from; 3], result: to, rate: Rate::Full, carry: None }
    }

    fn at(self, rate: Rate) -> Self {
        Self { rate, ..self }
    }
}

/// A lane's value as its 32 bits.
trait Bits: Copy {
    fn from_lane(bits: u32) -> Self;
    fn to_lane(self) -> u32;
}

/// RADV runs 32-bit floats with denormals flushed to zero.
fn flush_denormal(bits: u32) -> u32 {
    if bits & 0x7f80_0000 == 0 { bits & 0x8000_0000 } else { bits }
}

impl Bits for f32 {
    fn from_lane(bits: u32) -> Self {
        Self::from_bits(flush_denormal(bits))
    }

    fn to_lane(self) -> u32 {
        flush_denormal(self.to_bits())
    }
}

impl Bits for u32 {
    fn from_lane(bits: u32) -> Self {
        bits
    }

    fn to_lane(self) -> u32 {
        self
    }
}

impl Bits for i32 {
    fn from_lane(bits: u32) -> Self {
        bits as Self
    }

    fn to_lane(self) -> u32 {
        self as u32
    }
}

impl Bits for bool {
    fn from_lane(bits: u32) -> Self {
        bits & 1 != 0
    }

    fn to_lane(self) -> u32 {
        self.into()
    }
}

fn ternary<A: Bits, B: Bits, C: Bits, R: Bits>(
    function: impl Fn(A, B, C) -> R + Send + Sync + 'static,
) -> Kernel {
    Box::new(move |[a, b, c], results| {
        for lane in 0..LANES {
            let result =
                function(A::from_lane(a[lane]), B::from_lane(b[lane]), C::from_lane(c[lane]));
            results[lane] = result.to_lane();
        }
    })
}

fn binary<A: Bits, B: Bits, R: Bits>(
    function: impl Fn(A, B) -> R + Send + Sync + 'static,
) -> Kernel {
    ternary(move |a, b, _: u32| function(a, b))
}

fn unary<A: Bits, R: Bits>(function: impl Fn(A) -> R + Send + Sync + 'static) -> Kernel {
    ternary(move |a, _: u32, _: u32| function(a))
}

/// `name` is the mnemonic without `v_` and without the encoding's suffix, such as `add_f32`.
/// `clamps` is the instruction's modifier of that name, which makes an integer sum saturate.
pub fn lookup(name: &str, clamps: bool) -> Option<Operation> {
    if let Some(operation) = conversion(name).or_else(|| with_carry(name)) {
        return Some(operation);
    }
    if let Some(operation) = irregular(name) {
        return Some(operation);
    }
    let (operation, suffix) = name.rsplit_once('_')?;
    let kind = type_of(suffix)?;
    if let Some(predicate) = operation.strip_prefix("cmp_").or(operation.strip_prefix("cmpx_")) {
        return comparison(predicate, suffix);
    }
    if kind.is_float() {
        return match transcendental(operation) {
            Some(kernel) => Some(Operation::new(kind, kernel).at(Rate::Transcendental)),
            None => Some(Operation::new(kind, float(operation)?)),
        };
    }
    let kernel = match suffix {
        "u32" if clamps => saturating(operation)?,
        _ if clamps => return None,
        "i32" | "i16" => signed(operation).or_else(|| unsigned(operation))?,
        _ => unsigned(operation)?,
    };
    let is_wide_product = operation.starts_with("mul_") && !kind.is_16_bit();
    Some(Operation::new(kind, kernel).at(if is_wide_product { Rate::Quarter } else { Rate::Full }))
}

fn type_of(suffix: &str) -> Option<Type> {
    match suffix {
        "f32" => Some(Type::F32),
        "f16" => Some(Type::F16),
        "b32" | "u32" | "i32" => Some(Type::B32),
        "i16" => Some(Type::I16),
        "b16" | "u16" => Some(Type::U16),
        _ => None,
    }
}

/// The product is exact in 64 bits. `f32::mul_add` would be a library call on plain x86-64.
pub fn fma(a: f32, b: f32, c: f32) -> f32 {
    (f64::from(a) * f64::from(b) + f64::from(c)) as f32
}

fn median(a: f32, b: f32, c: f32) -> f32 {
    if a.is_nan() || b.is_nan() || c.is_nan() {
        return a.min(b).min(c);
    }
    a.min(b).max(a.max(b).min(c))
}

fn float(operation: &str) -> Option<Kernel> {
    Some(match operation {
        "add" => binary(|a: f32, b: f32| a + b),
        "sub" => binary(|a: f32, b: f32| a - b),
        "subrev" => binary(|a: f32, b: f32| b - a),
        "mul" => binary(|a: f32, b: f32| a * b),
        "fma" | "fmac" | "fmaak" | "fmamk" => ternary(fma),
        // Direct3D 9's rule: zero times anything is zero.
        "mul_legacy" => binary(|a: f32, b: f32| if a == 0.0 || b == 0.0 { 0.0 } else { a * b }),
        "fma_legacy" | "fmac_legacy" => {
            ternary(|a: f32, b: f32, c: f32| if a == 0.0 || b == 0.0 { c } else { fma(a, b, c) })
        }
        "min" => binary(f32::min),
        "max" => binary(f32::max),
        "min3" => ternary(|a: f32, b: f32, c: f32| a.min(b).min(c)),
        "max3" => ternary(|a: f32, b: f32, c: f32| a.max(b).max(c)),
        "med3" => ternary(median),
        "floor" => unary(f32::floor),
        "ceil" => unary(f32::ceil),
        "trunc" => unary(f32::trunc),
        "rndne" => unary(f32::round_ties_even),
        "fract" => unary(|a: f32| (a - a.floor()).clamp(0.0, 1f32.next_down())),
        "frexp_mant" => unary(|a: f32| scale_by_power_of_two(a, -exponent(a))),
        _ => return None,
    })
}

fn transcendental(operation: &str) -> Option<Kernel> {
    Some(match operation {
        "rcp" | "rcp_iflag" => unary(f32::recip),
        "rsq" => unary(|a: f32| a.sqrt().recip()),
        "sqrt" => unary(f32::sqrt),
        "exp" => unary(f32::exp2),
        "log" => unary(f32::log2),
        // The angle is in turns.
        "sin" => unary(|a: f32| (f64::from(a) * TAU).sin() as f32),
        "cos" => unary(|a: f32| (f64::from(a) * TAU).cos() as f32),
        _ => return None,
    })
}

/// The exponent that puts the mantissa between 0.5 and 1.
fn exponent(value: f32) -> i32 {
    if value.is_normal() { (value.to_bits() >> 23 & 0xff) as i32 - 126 } else { 0 }
}

fn scale_by_power_of_two(value: f32, exponent: i32) -> f32 {
    (f64::from(value) * 2f64.powi(exponent.clamp(-400, 400))) as f32
}

/// The number of bits before the first that is set, or all ones if there is none.
pub fn leading_zeros_or_none(bits: u32) -> u32 {
    if bits == 0 { u32::MAX } else { bits.leading_zeros() }
}

/// A mask of the lowest bits.
fn low_bits(count: u32) -> u32 {
    (1 << (count & 31)) - 1
}

fn signed(operation: &str) -> Option<Kernel> {
    Some(match operation {
        "min" => binary(i32::min),
        "max" => binary(i32::max),
        "min3" => ternary(|a: i32, b: i32, c: i32| a.min(b).min(c)),
        "max3" => ternary(|a: i32, b: i32, c: i32| a.max(b).max(c)),
        "med3" => ternary(|a: i32, b: i32, c: i32| a.min(b).max(a.max(b).min(c))),
        "ashrrev" => binary(|shift: u32, a: i32| a.wrapping_shr(shift)),
        "mul_hi" => binary(|a: i32, b: i32| ((i64::from(a) * i64::from(b)) >> 32) as i32),
        "ffbh" => unary(|a: i32| leading_zeros_or_none((a ^ a >> 31) as u32)),
        "bfe" => ternary(|a: i32, offset: u32, width: u32| match width & 31 {
            0 => 0,
            width => a.wrapping_shr(offset) << (32 - width) >> (32 - width),
        }),
        _ => return None,
    })
}

/// Also the operations that are the same for both signs.
fn unsigned(operation: &str) -> Option<Kernel> {
    Some(match operation {
        "mov" => unary(|a: u32| a),
        "add" | "add_nc" => binary(u32::wrapping_add),
        "sub" | "sub_nc" => binary(u32::wrapping_sub),
        "subrev_nc" => binary(|a: u32, b: u32| b.wrapping_sub(a)),
        "add3" => ternary(|a: u32, b: u32, c: u32| a.wrapping_add(b).wrapping_add(c)),
        "mul_lo" => binary(u32::wrapping_mul),
        "mul_hi" => binary(|a: u32, b: u32| ((u64::from(a) * u64::from(b)) >> 32) as u32),
        "mad" => ternary(multiply_add),
        "sad" => ternary(|a: u32, b: u32, c: u32| a.abs_diff(b).wrapping_add(c)),
        "min" => binary(u32::min),
        "max" => binary(u32::max),
        "min3" => ternary(|a: u32, b: u32, c: u32| a.min(b).min(c)),
        "max3" => ternary(|a: u32, b: u32, c: u32| a.max(b).max(c)),
        "med3" => ternary(|a: u32, b: u32, c: u32| a.min(b).max(a.max(b).min(c))),
        "not" => unary(|a: u32| !a),
        "and" => binary(|a: u32, b: u32| a & b),
        "or" => binary(|a: u32, b: u32| a | b),
        "xor" => binary(|a: u32, b: u32| a ^ b),
        "xnor" => binary(|a: u32, b: u32| !(a ^ b)),
        "and_or" => ternary(|a: u32, b: u32, c: u32| a & b | c),
        "or3" => ternary(|a: u32, b: u32, c: u32| a | b | c),
        "xor3" => ternary(|a: u32, b: u32, c: u32| a ^ b ^ c),
        "xad" => ternary(|a: u32, b: u32, c: u32| (a ^ b).wrapping_add(c)),
        "lshlrev" => binary(|shift: u32, a: u32| a.wrapping_shl(shift)),
        "lshrrev" => binary(|shift: u32, a: u32| a.wrapping_shr(shift)),
        "lshl_or" => ternary(|a: u32, shift: u32, c: u32| a.wrapping_shl(shift) | c),
        "lshl_add" => ternary(|a: u32, shift: u32, c: u32| a.wrapping_shl(shift).wrapping_add(c)),
        "add_lshl" => ternary(|a: u32, b: u32, shift: u32| a.wrapping_add(b).wrapping_shl(shift)),
        "alignbit" => ternary(|high: u32, low: u32, bits: u32| funnel_shift(high, low, bits)),
        "alignbyte" => {
            ternary(|high: u32, low: u32, bytes: u32| funnel_shift(high, low, bytes << 3))
        }
        "bfe" => {
            ternary(|a: u32, offset: u32, width: u32| a.wrapping_shr(offset) & low_bits(width))
        }
        "bfi" => ternary(|mask: u32, a: u32, b: u32| mask & a | !mask & b),
        "bfm" => binary(|width: u32, offset: u32| low_bits(width).wrapping_shl(offset)),
        "bfrev" => unary(u32::reverse_bits),
        "ffbh" => unary(leading_zeros_or_none),
        "ffbl" => unary(|a: u32| leading_zeros_or_none(a.reverse_bits())),
        "bcnt_u32" => binary(|a: u32, b: u32| a.count_ones().wrapping_add(b)),
        "perm" => ternary(permute_bytes),
        _ => return None,
    })
}

fn saturating(operation: &str) -> Option<Kernel> {
    Some(match operation {
        "add_nc" => binary(u32::saturating_add),
        "sub_nc" => binary(u32::saturating_sub),
        "subrev_nc" => binary(|a: u32, b: u32| b.saturating_sub(a)),
        _ => return None,
    })
}

fn multiply_add(a: u32, b: u32, c: u32) -> u32 {
    a.wrapping_mul(b).wrapping_add(c)
}

fn funnel_shift(high: u32, low: u32, bits: u32) -> u32 {
    ((u64::from(high) << 32 | u64::from(low)) >> (bits & 31)) as u32
}

fn permute_bytes(high: u32, low: u32, selectors: u32) -> u32 {
    let bytes = (u64::from(high) << 32 | u64::from(low)).to_le_bytes();
    u32::from_le_bytes(selectors.to_le_bytes().map(|selector| match usize::from(selector) {
        index @ 0..8 => bytes[index],
        // The sign of one of the four 16-bit words.
        index @ 8..12 => (bytes[2 * (index - 8) + 1] as i8 >> 7) as u8,
        12 => 0,
        _ => 0xff,
    }))
}

/// The opcodes whose sources differ in type or width.
fn irregular(name: &str) -> Option<Operation> {
    use Type::{B32, F16, F32, I16, Mask, U16};
    let u24 = |a: u32| a & 0xff_ffff;
    let i24 = |a: u32| ((a << 8) as i32 >> 8) as u32;
    let (sources, result, kernel) = match name {
        "cndmask_b32" => {
            let select = |a: u32, b: u32, condition: bool| if condition { b } else { a };
            ([B32, B32, Mask], B32, ternary(select))
        }
        "ldexp_f32" => ([F32, B32, B32], F32, binary(scale_by_power_of_two)),
        "ldexp_f16" => ([F16, I16, B32], F16, binary(scale_by_power_of_two)),
        "frexp_exp_i32_f32" => ([F32; 3], B32, unary(exponent)),
        "frexp_exp_i16_f16" => ([F16; 3], I16, unary(exponent)),
        "mul_u32_u24" => ([B32; 3], B32, binary(move |a, b| u24(a).wrapping_mul(u24(b)))),
        "mul_i32_i24" => ([B32; 3], B32, binary(move |a, b| i24(a).wrapping_mul(i24(b)))),
        "mad_u32_u24" => ([B32; 3], B32, ternary(move |a, b, c| multiply_add(u24(a), u24(b), c))),
        "mad_i32_i24" => ([B32; 3], B32, ternary(move |a, b, c| multiply_add(i24(a), i24(b), c))),
        "mad_u32_u16" => ([U16, U16, B32], B32, ternary(multiply_add)),
        "mad_i32_i16" => ([I16, I16, B32], B32, ternary(multiply_add)),
        _ => return None,
    };
    Some(Operation { sources, ..Operation::new(result, kernel) })
}

fn with_carry(name: &str) -> Option<Operation> {
    // The exact result, which is outside the range of a `u32` if there is a carry or a borrow.
    let exact: fn(i64, i64, i64) -> i64 = match name {
        "add_co_u32" => |a, b, _| a + b,
        "sub_co_u32" => |a, b, _| a - b,
        "subrev_co_u32" => |a, b, _| b - a,
        "add_co_ci_u32" => |a, b, carry| a + b + carry,
        "sub_co_ci_u32" => |a, b, borrow| a - b - borrow,
        "subrev_co_ci_u32" => |a, b, borrow| b - a - borrow,
        _ => return None,
    };
    let exact = move |a: u32, b: u32, carry: bool| exact(a.into(), b.into(), carry.into());
    Some(Operation {
        sources: [Type::B32, Type::B32, Type::Mask],
        carry: Some(ternary(move |a, b, carry| u32::try_from(exact(a, b, carry)).is_err())),
        ..Operation::new(Type::B32, ternary(move |a, b, carry| exact(a, b, carry) as u32))
    })
}

fn half_toward_zero(value: f32) -> u32 {
    let nearest = f16::from_f32(value);
    let has_grown = nearest.to_f32().abs() > value.abs();
    u32::from(nearest.to_bits()) - u32::from(has_grown)
}

fn conversion(name: &str) -> Option<Operation> {
    use Type::{B32, F16, F32, I16, U16};
    fn pack<A: Bits>(to_word: impl Fn(A) -> u32 + Send + Sync + 'static) -> Kernel {
        binary(move |low: A, high: A| to_word(low) & 0xffff | to_word(high) << 16)
    }
    let byte = |index: u32| unary(move |a: u32| (a >> (8 * index) & 0xff) as f32);
    let snorm = |a: f32| (a.clamp(-1.0, 1.0) * 32767.0).round_ties_even() as i32 as u32;
    let unorm = |a: f32| (a.clamp(0.0, 1.0) * 65535.0).round_ties_even() as u32;
    let (from, to, kernel) = match name {
        "cvt_f32_i32" => (B32, F32, unary(|a: i32| a as f32)),
        "cvt_f32_u32" => (B32, F32, unary(|a: u32| a as f32)),
        "cvt_i32_f32" => (F32, B32, unary(|a: f32| a as i32)),
        "cvt_u32_f32" => (F32, B32, unary(|a: f32| a as u32)),
        "cvt_flr_i32_f32" => (F32, B32, unary(|a: f32| a.floor() as i32)),
        "cvt_rpi_i32_f32" => (F32, B32, unary(|a: f32| (a + 0.5).floor() as i32)),
        "cvt_f16_f32" => (F32, F16, unary(|a: f32| a)),
        "cvt_f32_f16" => (F16, F32, unary(|a: f32| a)),
        "cvt_f16_i16" => (I16, F16, unary(|a: i32| a as f32)),
        "cvt_f16_u16" => (U16, F16, unary(|a: u32| a as f32)),
        "cvt_i16_f16" => (F16, I16, unary(|a: f32| i32::from(a as i16))),
        "cvt_u16_f16" => (F16, U16, unary(|a: f32| u32::from(a as u16))),
        "cvt_f32_ubyte0" => (B32, F32, byte(0)),
        "cvt_f32_ubyte1" => (B32, F32, byte(1)),
        "cvt_f32_ubyte2" => (B32, F32, byte(2)),
        "cvt_f32_ubyte3" => (B32, F32, byte(3)),
        "cvt_pkrtz_f16_f32" => (F32, B32, pack(half_toward_zero)),
        "cvt_pknorm_i16_f32" => (F32, B32, pack(snorm)),
        "cvt_pknorm_u16_f32" => (F32, B32, pack(unorm)),
        "cvt_pk_u16_u32" => (B32, B32, pack(|a: u32| a.min(0xffff))),
        "cvt_pk_i16_i32" => (B32, B32, pack(|a: i32| a.clamp(-0x8000, 0x7fff) as u32)),
        "pack_b32_f16" => (F16, B32, pack(|a: f32| f16::from_f32(a).to_bits().into())),
        _ => return None,
    };
    Some(Operation::converting(from, to, kernel))
}

fn comparison(predicate: &str, suffix: &str) -> Option<Operation> {
    let kind = type_of(suffix)?;
    if predicate == "class" {
        return Some(class_test(kind));
    }
    // Whether it holds if the first source is less, equal, greater, or not ordered with the second.
    let [less, equal, greater, unordered] = match predicate {
        "f" => [false, false, false, false],
        "lt" => [true, false, false, false],
        "eq" => [false, true, false, false],
        "le" => [true, true, false, false],
        "gt" => [false, false, true, false],
        "lg" | "ne" => [true, false, true, false],
        "ge" => [false, true, true, false],
        "o" => [true, true, true, false],
        "u" => [false, false, false, true],
        "nge" => [true, false, false, true],
        "nlg" => [false, true, false, true],
        "ngt" => [true, true, false, true],
        "nle" => [false, false, true, true],
        "neq" => [true, false, true, true],
        "nlt" => [false, true, true, true],
        "t" | "tru" => [true, true, true, true],
        _ => return None,
    };
    let holds = move |order: Option<Ordering>| match order {
        Some(Ordering::Less) => less,
        Some(Ordering::Equal) => equal,
        Some(Ordering::Greater) => greater,
        None => unordered,
    };
    let kernel = match suffix {
        "f32" | "f16" => binary(move |a: f32, b: f32| holds(a.partial_cmp(&b))),
        "i32" | "i16" => binary(move |a: i32, b: i32| holds(a.partial_cmp(&b))),
        _ => binary(move |a: u32, b: u32| holds(a.partial_cmp(&b))),
    };
    Some(Operation::converting(kind, Type::Mask, kernel))
}

/// Tests the bit of the second source that the class of the first selects.
fn class_test(kind: Type) -> Operation {
    // The bits are read raw, since widening would make a signalling NaN quiet.
    let (source, mantissa_bits, sign_bit) =
        if kind == Type::F16 { (Type::U16, 10, 15) } else { (Type::B32, 23, 31) };
    let class = move |bits: u32| {
        let magnitude = bits & low_bits(sign_bit);
        let infinity = low_bits(sign_bit) & !low_bits(mantissa_bits);
        if magnitude > infinity {
            // 0 is a signalling NaN, and 1 a quiet one.
            return magnitude >> (mantissa_bits - 1) & 1;
        }
        // 0 is zero, 1 denormal, 2 normal and 3 infinite.
        let thresholds = [1, 1 << mantissa_bits, infinity];
        let rank = thresholds.iter().filter(|&&threshold| magnitude >= threshold).count() as u32;
        if bits >> sign_bit == 1 { 5 - rank } else { 6 + rank }
    };
    let kernel = binary(move |bits: u32, classes: u32| classes >> class(bits) & 1 == 1);
    Operation::converting(source, Type::Mask, kernel)
}
