//! Decodes and executes the memory instructions that use no image: scalar loads, buffer loads and
//! scratch memory.

use super::memory::Memory;
use super::syntax::{Line, Operand};
use super::wave::{LANES, Wave, lanes_of};
use crate::simulator::fault::Fault;

/// They change only how caches keep the data.
const CACHE_POLICIES: [&str; 3] = ["glc", "slc", "dlc"];
/// The hardware's limit for one lane. An array index that is out of range may point further.
const SCRATCH_WORDS: usize = 1 << 15;

fn allow_modifiers(line: &Line, names: &[&str]) -> Option<()> {
    line.allow_only(&[names, &CACHE_POLICIES].concat())
}

/// `s_load_dword*` and `s_buffer_load_dword*`.
pub struct ScalarLoad {
    destination: usize,
    words: usize,
    /// The first register of a pointer or of a buffer's descriptor.
    base: usize,
    is_buffer: bool,
    offset: Operand,
    constant_offset: u32,
}

impl ScalarLoad {
    pub fn decode(line: &Line) -> Option<Self> {
        allow_modifiers(line, &["offset"])?;
        let [destination, base, offset] = line.operands[..] else { return None };
        Some(Self {
            destination: destination.sgpr()?,
            words: destination.registers,
            base: base.sgpr()?,
            is_buffer: line.mnemonic.starts_with("s_buffer_"),
            offset,
            constant_offset: line.integer_of("offset").unwrap_or(0) as u32,
        })
    }

    pub fn execute(&self, wave: &mut Wave, memory: &Memory, constants: &[u8]) -> Result<(), Fault> {
        let offset = wave.read_32(&self.offset, 0).wrapping_add(self.constant_offset);
        let registers = self.destination..self.destination + self.words;
        if self.is_buffer {
            let buffer = memory.buffer(&wave.sgprs[self.base..], constants)?;
            for (word, register) in registers.enumerate() {
                wave.sgprs[register] = buffer.read((offset & !3) as usize + 4 * word, 4);
            }
        } else {
            let address = wave.sgprs[self.base].wrapping_add(offset);
            wave.sgprs[registers].copy_from_slice(memory.words(address, self.words)?);
        }
        Ok(())
    }
}

/// How each component of a buffer load is stored.
#[derive(Clone, Copy)]
enum Component {
    Unsigned { bytes: usize },
    Snorm16,
}

/// `buffer_load_*` and `tbuffer_load_format_*`.
pub struct BufferLoad {
    destination: Operand,
    component: Component,
    /// The register with each lane's index, which is multiplied by the buffer's stride.
    index: Option<usize>,
    /// The register with each lane's offset in bytes.
    lane_offset: Option<usize>,
    descriptor: usize,
    offset: Operand,
    constant_offset: u32,
}

impl BufferLoad {
    pub fn decode(line: &Line) -> Option<Self> {
        allow_modifiers(line, &["offset", "idxen", "offen", "format"])?;
        let [destination, address, descriptor, offset] = line.operands[..] else { return None };
        let (_, kind) = line.mnemonic.split_once("_load_")?;
        let component = match (kind, line.text_of("format")) {
            ("dword" | "dwordx2" | "dwordx3" | "dwordx4", _) => Component::Unsigned { bytes: 4 },
            ("ushort", _) => Component::Unsigned { bytes: 2 },
            ("ubyte", _) => Component::Unsigned { bytes: 1 },
            (_, Some(format)) if format.ends_with("_16_SNORM]") && !kind.contains("d16") => {
                Component::Snorm16
            }
            _ => return None,
        };
        let has_index = line.has("idxen");
        let offset_register = address.vgpr().map(|first| first + usize::from(has_index));
        Some(Self {
            destination,
            component,
            index: address.vgpr().filter(|_| has_index),
            lane_offset: offset_register.filter(|_| line.has("offen")),
            descriptor: descriptor.sgpr()?,
            offset,
            constant_offset: line.integer_of("offset").unwrap_or(0) as u32,
        })
    }

    pub fn execute(&self, wave: &mut Wave, memory: &Memory, constants: &[u8]) -> Result<(), Fault> {
        let buffer = memory.buffer(&wave.sgprs[self.descriptor..], constants)?;
        let shared_offset = wave.read_32(&self.offset, 0).wrapping_add(self.constant_offset);
        for lane in lanes_of(wave.exec()) {
            let index = self.index.map_or(0, |register| wave.vgprs[register][lane]);
            let lane_offset = self.lane_offset.map_or(0, |register| wave.vgprs[register][lane]);
            let element = index as usize * buffer.stride as usize;
            let start = element + lane_offset.wrapping_add(shared_offset) as usize;
            for (component, register) in self.destination.vgprs().enumerate() {
                wave.vgprs[register][lane] = match self.component {
                    Component::Unsigned { bytes } => buffer.read(start + bytes * component, bytes),
                    Component::Snorm16 => {
                        let value = buffer.read(start + 2 * component, 2) as i16;
                        (f32::from(value) / 32767.0).max(-1.0).to_bits()
                    }
                };
            }
        }
        wave.count_lookups(wave.active_quads());
        wave.start_load();
        Ok(())
    }
}

/// `scratch_load_dword*` and `scratch_store_dword*`: large local arrays, and spilled registers.
pub struct ScratchAccess {
    data: Operand,
    is_store: bool,
    /// A vector and a scalar offset in bytes. One of them is off.
    offsets: [Operand; 2],
    constant_offset: u32,
}

impl ScratchAccess {
    pub fn decode(line: &Line) -> Option<Self> {
        allow_modifiers(line, &["offset"])?;
        let is_store = line.mnemonic.starts_with("scratch_store_");
        let [first, second, scalar_offset] = line.operands[..] else { return None };
        let (data, lane_offset) = if is_store { (second, first) } else { (first, second) };
        Some(Self {
            data,
            is_store,
            offsets: [lane_offset, scalar_offset],
            constant_offset: line.integer_of("offset").unwrap_or(0) as u32,
        })
    }

    pub fn execute(&self, wave: &mut Wave) {
        for lane in lanes_of(wave.exec()) {
            let offsets = self.offsets.map(|offset| wave.read_32(&offset, lane));
            let byte = offsets.into_iter().fold(self.constant_offset, u32::wrapping_add);
            for (word, register) in (byte as usize / 4..).zip(self.data.vgprs()) {
                if !self.is_store {
                    wave.vgprs[register][lane] = wave.scratch.get(word).map_or(0, |all| all[lane]);
                } else if word < SCRATCH_WORDS {
                    wave.scratch.resize(wave.scratch.len().max(word + 1), [0; LANES]);
                    wave.scratch[word][lane] = wave.vgprs[register][lane];
                }
            }
        }
        wave.count_lookups(wave.active_quads());
        if !self.is_store {
            wave.start_load();
        }
    }
}
