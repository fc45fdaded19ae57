//! Splits a line of disassembly into its mnemonic, operands and modifiers.

use std::ops::Range;

pub const VCC: usize = 106;
pub const M0: usize = 124;
pub const NULL: usize = 125;
pub const EXEC: usize = 126;
pub const SGPRS: usize = 128;
pub const VGPRS: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// The first register of a range.
    Vgpr(usize),
    Sgpr(usize),
    Integer(i64),
    /// An inline constant, whose bits depend on the instruction's type.
    Float(f32),
    /// The scalar condition code, as 0 or 1.
    Scc,
    Off,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Operand {
    pub value: Value,
    /// The length of a range of registers, and otherwise 1.
    pub registers: usize,
    pub negate: bool,
    pub absolute: bool,
    pub sign_extend: bool,
}

impl Operand {
    pub fn new(value: Value) -> Self {
        Self { value, registers: 1, negate: false, absolute: false, sign_extend: false }
    }

    pub fn vgpr(&self) -> Option<usize> {
        match self.value {
            Value::Vgpr(register) => Some(register),
            _ => None,
        }
    }

    /// The whole range, which is empty unless the operand is in vector registers.
    pub fn vgprs(&self) -> Range<usize> {
        self.vgpr().map_or(0..0, |first| first..first + self.registers)
    }

    pub fn sgpr(&self) -> Option<usize> {
        match self.value {
            Value::Sgpr(register) => Some(register),
            _ => None,
        }
    }

    fn parse(word: &str) -> Option<Self> {
        let inside = |open: &str, close: char| word.strip_prefix(open)?.strip_suffix(close);
        if let Some(value) = constant(word) {
            Some(Self::new(value))
        } else if let Some(inner) = word.strip_prefix('-').or(inside("neg(", ')')) {
            Some(Self { negate: true, ..Self::parse(inner)? })
        } else if let Some(inner) = inside("|", '|').or(inside("abs(", ')')) {
            Some(Self { absolute: true, ..Self::parse(inner)? })
        } else if let Some(inner) = inside("sext(", ')') {
            Some(Self { sign_extend: true, ..Self::parse(inner)? })
        } else {
            let (value, registers) = registers(word)?;
            Some(Self { registers, ..Self::new(value) })
        }
    }
}

fn integer(word: &str) -> Option<i64> {
    let (sign, digits) = word.strip_prefix('-').map_or((1, word), |digits| (-1, digits));
    let magnitude: u32 = match digits.strip_prefix("0x") {
        Some(hexadecimal) => u32::from_str_radix(hexadecimal, 16).ok()?,
        None => digits.parse().ok()?,
    };
    Some(sign * i64::from(magnitude))
}

fn constant(word: &str) -> Option<Value> {
    if word == "off" {
        Some(Value::Off)
    } else if word == "src_scc" {
        Some(Value::Scc)
    } else if word.contains('.') {
        word.parse().ok().map(Value::Float)
    } else {
        integer(word).map(Value::Integer)
    }
}

/// `v3`, `s[4:7]` or `exec`: the first register, and how many there are.
fn registers(word: &str) -> Option<(Value, usize)> {
    let (first, count) = match word {
        "vcc" => (VCC, 2),
        "vcc_lo" => (VCC, 1),
        "vcc_hi" => (VCC + 1, 1),
        "exec" => (EXEC, 2),
        "exec_lo" => (EXEC, 1),
        "exec_hi" => (EXEC + 1, 1),
        "m0" => (M0, 1),
        "null" => (NULL, 1),
        _ => return numbered_registers(word),
    };
    Some((Value::Sgpr(first), count))
}

fn numbered_registers(word: &str) -> Option<(Value, usize)> {
    let (file, numbers) = word.split_at_checked(1)?;
    let numbers = numbers.trim_matches(['[', ']']);
    let (first, last) = numbers.split_once(':').unwrap_or((numbers, numbers));
    let first: usize = first.parse().ok()?;
    let last: usize = last.parse().ok()?;
    let count = last.checked_sub(first)? + 1;
    match file {
        "v" if last < VGPRS => Some((Value::Vgpr(first), count)),
        "s" if last < SGPRS => Some((Value::Sgpr(first), count)),
        _ => None,
    }
}

/// One instruction.
pub struct Line<'a> {
    pub mnemonic: &'a str,
    /// A list of addresses, such as `[v3, v7]`, counts as one operand for each.
    pub operands: Vec<Operand>,
    /// Every other word, such as `clamp`, `offset:12` or a label.
    pub modifiers: Vec<&'a str>,
}

impl<'a> Line<'a> {
    pub fn parse(text: &'a str, encoding: &[u32]) -> Option<Self> {
        let mut words = text.split_whitespace();
        let mut line =
            Self { mnemonic: words.next()?, operands: Vec::new(), modifiers: Vec::new() };
        for word in words {
            let word = word.trim_end_matches(',');
            match Operand::parse(word.trim_start_matches('[')) {
                Some(operand) => line.operands.push(operand),
                None => line.modifiers.push(word),
            }
        }
        line.restore_packed_literal(encoding);
        Some(line)
    }

    /// In the VOP3P encoding, the disassembler prints only 16 bits of a literal, even where
    /// `v_fma_mix_f32` reads all 32. So the literal is taken from the machine words.
    fn restore_packed_literal(&mut self, encoding: &[u32]) {
        const VOP3P: u32 = 0xcc;
        const LITERAL_SOURCE: u32 = 255;
        let &[opcode_word, source_word, literal] = encoding else { return };
        if opcode_word >> 24 != VOP3P {
            return;
        }
        for (index, operand) in self.operands.iter_mut().skip(1).take(3).enumerate() {
            if source_word >> (9 * index) & 0x1ff == LITERAL_SOURCE {
                operand.value = Value::Integer(literal.into());
            }
        }
    }

    pub fn has(&self, flag: &str) -> bool {
        self.modifiers.contains(&flag)
    }

    /// What follows `name:`.
    pub fn text_of(&self, name: &str) -> Option<&'a str> {
        self.modifiers.iter().find_map(|word| word.strip_prefix(name)?.strip_prefix(':'))
    }

    pub fn integer_of(&self, name: &str) -> Option<i64> {
        integer(self.text_of(name)?)
    }

    /// The numbers of `name:[0,1,0]`.
    pub fn list_of(&self, name: &str) -> Option<Vec<usize>> {
        let items = self.text_of(name)?.trim_matches(['[', ']']).split(',');
        items.map(|item| item.parse().ok()).collect()
    }

    /// Returns `None` if there is any other modifier, since to ignore one would give a wrong
    /// result.
    pub fn allow_only(&self, names: &[&str]) -> Option<()> {
        let is_known = |word: &&str| names.contains(&word.split(':').next().unwrap_or(word));
        self.modifiers.iter().all(is_known).then_some(())
    }
}
