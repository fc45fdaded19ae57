//! Decodes and executes the memory instructions that use no image: scalar loads, buffer loads and
//! scratch memory.

use super::memory::Memory;
use super::operand::Field;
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

/// How much of each register a memory instruction transfers.
#[derive(Clone, Copy)]
struct Width {
    bytes: usize,
    /// The part of the register that a load replaces, or that a store starts at.
    field: Field,
}

impl Width {
    /// From what follows `load_` or `store_` in a mnemonic.
    fn parse(name: &str) -> Option<Self> {
        let (bytes, field) = match name {
            "dword" | "dwordx2" | "dwordx3" | "dwordx4" => (4, Field::DWORD),
            "ushort" | "short" => (2, Field::DWORD),
            "ubyte" | "byte" => (1, Field::DWORD),
            "short_d16" => (2, Field::word(0)),
            "short_d16_hi" => (2, Field::word(1)),
            "ubyte_d16" => (1, Field::word(0)),
            "ubyte_d16_hi" | "byte_d16_hi" => (1, Field::word(1)),
            _ => return None,
        };
        Some(Self { bytes, field })
    }
}

/// How each component of a buffer load is stored.
#[derive(Clone, Copy)]
enum Component {
    Bits(Width),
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
        let component = match line.text_of("format") {
            None => Component::Bits(Width::parse(kind)?),
            Some(format) if format.ends_with("_16_SNORM]") && !kind.contains("d16") => {
                Component::Snorm16
            }
            Some(_) => return None,
        };
        let has_index = line.has("idxen");
        let offset_register = address.vgpr().map(|first| first + usize::from(has_index));
        Some(Self {
            destination,
            component,
            index: if has_index { address.vgpr() } else { None },
            lane_offset: if line.has("offen") { offset_register } else { None },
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
                    Component::Bits(Width { bytes, field }) => {
                        let value = buffer.read(start + bytes * component, bytes);
                        field.insert(wave.vgprs[register][lane], value)
                    }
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

/// `scratch_load_*` and `scratch_store_*`: large local arrays, and spilled registers.
pub struct ScratchAccess {
    data: Operand,
    width: Width,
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
            width: Width::parse(line.mnemonic.splitn(3, '_').last()?)?,
            is_store,
            offsets: [lane_offset, scalar_offset],
            constant_offset: line.integer_of("offset").unwrap_or(0) as u32,
        })
    }

    pub fn execute(&self, wave: &mut Wave) {
        for lane in lanes_of(wave.exec()) {
            let offsets = self.offsets.map(|offset| wave.read_32(&offset, lane));
            let byte = offsets.into_iter().fold(self.constant_offset, u32::wrapping_add);
            let in_memory = Field::at_address(byte as usize, self.width.bytes);
            let in_register = self.width.field;
            for (word, register) in (byte as usize / 4..).zip(self.data.vgprs()) {
                let stored = wave.scratch.get(word).map_or(0, |lanes| lanes[lane]);
                let held = &mut wave.vgprs[register][lane];
                if !self.is_store {
                    *held = in_register.insert(*held, in_memory.extract(stored, false));
                } else if word < SCRATCH_WORDS {
                    wave.scratch.resize(wave.scratch.len().max(word + 1), [0; LANES]);
                    wave.scratch[word][lane] =
                        in_memory.insert(stored, in_register.extract(*held, false));
                }
            }
        }
        wave.count_lookups(wave.active_quads());
        if !self.is_store {
            wave.start_load();
        }
    }
}
