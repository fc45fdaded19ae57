//! A SPIR-V module as a list of instructions, for reading it and for adding to it.

mod reflect;
pub mod samples;

use spirv::{Capability, Op};

use crate::error::{Error, Result};

const HEADER_WORDS: usize = 5;
/// The index of the header word that is greater than every id.
const BOUND: usize = 3;
/// An instruction's first word has the word count in its high half, and the opcode in its low half.
const WORD_COUNT_SHIFT: u32 = 16;
const OPCODE_MASK: u32 = 0xFFFF;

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

/// Decodes a string literal.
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
        let not_spirv = || Error::Failed("the compiler's output is not SPIR-V".into());
        let words: Vec<u32> = bytemuck::pod_collect_to_vec(bytes);
        let (&header, mut rest) = words.split_first_chunk().ok_or_else(not_spirv)?;
        if header[0] != spirv::MAGIC_NUMBER {
            return Err(not_spirv());
        }
        let mut instructions = Vec::new();
        while let Some(&first) = rest.first() {
            let word_count = (first >> WORD_COUNT_SHIFT).max(1) as usize;
            let instruction = rest.split_off(..word_count).ok_or_else(not_spirv)?;
            let operands = instruction[1..].to_vec();
            instructions.push(Instruction { opcode: first & OPCODE_MASK, operands });
        }
        Ok(Self { header, instructions })
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut words = self.header.to_vec();
        for Instruction { opcode, operands } in &self.instructions {
            let word_count = operands.len() as u32 + 1;
            words.push(word_count << WORD_COUNT_SHIFT | opcode);
            words.extend(operands);
        }
        bytemuck::cast_slice(&words).to_vec()
    }

    /// For a fragment shader. The compiler declares the `Geometry` capability for `gl_PrimitiveID`,
    /// but `Tessellation` allows it too, and that is the one that MoltenVK has.
    pub fn without_geometry_capability(mut self) -> Self {
        for instruction in &mut self.instructions {
            if instruction.parts() == (Op::Capability, &[Capability::Geometry as u32]) {
                instruction.operands = vec![Capability::Tessellation as u32];
            }
        }
        self
    }

    /// For a module that glslc made from HLSL. It gives `fmod` and `%` GLSL's flooring instruction,
    /// but in HLSL they truncate.
    pub fn with_truncating_remainders(mut self) -> Self {
        for instruction in &mut self.instructions {
            if instruction.parts().0 == Op::FMod {
                instruction.opcode = Op::FRem as u32;
            }
        }
        self
    }

    /// Each id that has a name in the source, with that name.
    pub fn names(&self) -> impl Iterator<Item = (u32, String)> {
        self.instructions.iter().filter_map(|instruction| match instruction.parts() {
            (Op::Name, [id, name @ ..]) => Some((*id, text(name))),
            _ => None,
        })
    }
}
