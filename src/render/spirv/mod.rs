//! A SPIR-V module as a list of instructions, for reading it and for adding to it.

pub mod reads;
mod reflect;

use spirv::Op;

use crate::error::{Error, Result};

const HEADER_WORDS: usize = 5;
/// The header's word that is greater than every id.
const BOUND: usize = 3;

pub struct Instruction {
    opcode: u32,
    /// The result's type and id come first, where it has them.
    pub operands: Vec<u32>,
}

impl Instruction {
    fn new(op: Op, operands: &[u32]) -> Self {
        Self { opcode: op as u32, operands: operands.to_vec() }
    }

    /// An opcode that is newer than the `spirv` crate reads as `Nop`, and is still written back.
    pub fn parts(&self) -> (Op, &[u32]) {
        (Op::from_u32(self.opcode).unwrap_or(Op::Nop), &self.operands)
    }
}

/// A string literal.
pub fn text(words: &[u32]) -> String {
    let bytes = words.iter().flat_map(|word| word.to_le_bytes()).take_while(|&byte| byte != 0);
    String::from_utf8_lossy(&bytes.collect::<Vec<_>>()).into_owned()
}

pub struct Module {
    header: [u32; HEADER_WORDS],
    pub instructions: Vec<Instruction>,
}

impl Module {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let broken = || Error::Failed("the compiler's output is not SPIR-V".into());
        let words: Vec<u32> = bytemuck::pod_collect_to_vec(bytes);
        let (&header, mut rest) = words.split_first_chunk().ok_or_else(broken)?;
        let mut module = Self { header, instructions: Vec::new() };
        while let Some(&first) = rest.first() {
            let whole = rest.split_off(..(first >> 16).max(1) as usize).ok_or_else(broken)?;
            module
                .instructions
                .push(Instruction { opcode: first & 0xFFFF, operands: whole[1..].to_vec() });
        }
        (header[0] == spirv::MAGIC_NUMBER).then_some(module).ok_or_else(broken)
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut words = self.header.to_vec();
        for Instruction { opcode, operands } in &self.instructions {
            words.push((operands.len() as u32 + 1) << 16 | opcode);
            words.extend(operands);
        }
        bytemuck::cast_slice(&words).to_vec()
    }

    /// Each id that has a name in the source, with that name.
    pub fn names(&self) -> impl Iterator<Item = (u32, String)> {
        self.instructions.iter().filter_map(|instruction| match instruction.parts() {
            (Op::Name, [id, name @ ..]) => Some((*id, text(name))),
            _ => None,
        })
    }
}
