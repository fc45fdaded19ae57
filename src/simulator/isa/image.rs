//! Decodes and executes image instructions: samples, gathers, loads and LOD queries.

use glam::{IVec2, Vec2, Vec4};

use super::memory::Memory;
use super::operand::{Destination, Field, Source, Type};
use super::syntax::{Line, Operand};
use super::wave::{LANES, Lanes, QUADS, Wave, lanes_of};
use crate::simulator::fault::Fault;
use crate::simulator::sampler::{Filtered, Footprint, Location, Sampler};

/// An offset, a bias or four gradients, three coordinates and a LOD.
const MOST_ADDRESSES: usize = 9;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operation {
    Sample,
    Gather { channel: usize },
    Load,
    QueryLod,
}

/// Where the level of detail comes from. An index is that of an address.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lod {
    /// From the differences of the coordinates across the quad.
    Implicit {
        bias: Option<usize>,
    },
    Gradients {
        first: usize,
    },
    Explicit {
        index: usize,
    },
    Zero,
}

pub struct ImageInstruction {
    operation: Operation,
    addresses: Vec<Source>,
    /// The indices of addresses.
    offset: Option<usize>,
    first_coordinate: usize,
    is_array: bool,
    lod: Lod,
    /// For each channel that is returned, its index and where it goes.
    results: Vec<(usize, Destination)>,
    image: usize,
    sampler: Option<usize>,
}

/// Hands out an instruction's address registers in order.
struct AddressList {
    registers: std::vec::IntoIter<usize>,
    sources: Vec<Source>,
}

impl AddressList {
    /// Takes `count` values, two per register if they have 16 bits. Returns the index of the first.
    fn take(&mut self, count: usize, kind: Type) -> Option<usize> {
        let first = self.sources.len();
        let per_register = if kind.is_16_bit() { 2 } else { 1 };
        let mut register = 0;
        for value in 0..count {
            if value % per_register == 0 {
                register = self.registers.next()?;
            }
            let field = if kind.is_16_bit() { Field::word(value) } else { Field::DWORD };
            self.sources.push(Source { field, ..Source::vgpr(register, kind) });
        }
        Some(first)
    }
}

impl ImageInstruction {
    pub fn decode(line: &Line) -> Option<Self> {
        line.allow_only(&["dmask", "dim", "unorm", "a16", "d16", "glc", "slc", "dlc"])?;
        let channel_mask = line.integer_of("dmask")? as u64 & 0xf;
        let name = line.mnemonic.strip_prefix("image_")?.replace("get_lod", "lod");
        let mut parts = name.split('_');
        let operation = match parts.next()? {
            "sample" => Operation::Sample,
            "gather4" => Operation::Gather { channel: lanes_of(channel_mask).next()? },
            "load" => Operation::Load,
            "lod" => Operation::QueryLod,
            _ => return None,
        };
        let variants: Vec<_> = parts.collect();
        let has = |variant| variants.contains(&variant);
        if variants
            .iter()
            .any(|variant| !["o", "b", "d", "l", "lz", "mip", "g16"].contains(variant))
        {
            return None;
        }
        let is_array = match line.text_of("dim")? {
            "SQ_RSRC_IMG_2D" => false,
            "SQ_RSRC_IMG_2D_ARRAY" => true,
            _ => return None,
        };

        let (destination, operands) = line.operands.split_first()?;
        let registers: Vec<_> = operands.iter().flat_map(Operand::vgprs).collect();
        let mut list = AddressList { registers: registers.into_iter(), sources: Vec::new() };
        let coordinate_type = match (operation, line.has("a16")) {
            (_, false) => Type::B32,
            (Operation::Load, true) => Type::U16,
            (_, true) => Type::F16,
        };
        let offset = if has("o") { Some(list.take(1, Type::B32)?) } else { None };
        let mut lod = Lod::Implicit { bias: None };
        if has("b") {
            lod = Lod::Implicit { bias: Some(list.take(1, coordinate_type)?) };
        } else if has("d") {
            let gradient_type = if has("g16") { Type::F16 } else { Type::F32 };
            lod = Lod::Gradients { first: list.take(4, gradient_type)? };
        } else if has("lz") || operation == Operation::Load {
            lod = Lod::Zero;
        }
        let dimensions = 2 + usize::from(is_array);
        let has_level = has("l") || has("mip");
        let first_coordinate = list.take(dimensions + usize::from(has_level), coordinate_type)?;
        if has_level {
            lod = Lod::Explicit { index: first_coordinate + dimensions };
        }

        let is_gather = matches!(operation, Operation::Gather { .. });
        let returned_mask = if is_gather { 0xf } else { channel_mask };
        let mut descriptors = operands.iter().filter_map(Operand::sgpr);
        Some(Self {
            operation,
            addresses: list.sources,
            offset,
            first_coordinate,
            is_array,
            lod,
            results: results(destination.vgpr()?, returned_mask, line.has("d16")),
            image: descriptors.next()?,
            sampler: descriptors.next(),
        })
    }

    pub fn execute(&self, wave: &mut Wave, memory: &Memory) -> Result<(), Fault> {
        let sampler_descriptor = self.sampler.map(|first| &wave.sgprs[first..]);
        let sampler = memory.sampler(&wave.sgprs[self.image..], sampler_descriptor)?;
        let mut addresses = [[0; LANES]; MOST_ADDRESSES];
        for (source, values) in self.addresses.iter().zip(&mut addresses) {
            source.read(wave, values);
        }

        let mut colors = [Vec4::ZERO; LANES];
        let mut quad_lookups = [0; QUADS];
        for lane in lanes_of(wave.exec()) {
            let Filtered { color, lookups } = self.execute_lane(sampler, &addresses, lane);
            colors[lane] = color;
            quad_lookups[lane / 4] = quad_lookups[lane / 4].max(u64::from(lookups));
        }
        for (channel, destination) in &self.results {
            destination.write(wave, &mut colors.map(|color| color[*channel].to_bits()));
        }

        wave.counts.texture += 1;
        wave.count_lookups(quad_lookups.iter().sum());
        if matches!(self.lod, Lod::Gradients { .. }) {
            wave.counts.gradient_quads += wave.active_quads();
            wave.counts.empty_gradient_quads += QUADS as u64 - wave.active_quads();
        }
        wave.start_load();
        Ok(())
    }

    fn execute_lane(&self, sampler: &Sampler, addresses: &[Lanes], lane: usize) -> Filtered {
        let color = match self.operation {
            Operation::Sample => {
                let footprint = self.footprint(sampler, addresses, lane);
                return sampler.sample(self.location(addresses, lane), footprint);
            }
            Operation::Gather { channel } => {
                sampler.gather(self.location(addresses, lane), channel)
            }
            Operation::Load => {
                let coordinate = |axis: usize| addresses[self.first_coordinate + axis][lane];
                let layer = if self.is_array { coordinate(2) } else { 0 };
                let level = match self.lod {
                    Lod::Explicit { index } => addresses[index][lane],
                    _ => 0,
                };
                sampler.load(coordinate(0), coordinate(1), layer, level)
            }
            Operation::QueryLod => {
                let lod = self.footprint(sampler, addresses, lane).lod;
                Vec4::new(sampler.level(lod), lod, 0.0, 0.0)
            }
        };
        Filtered { color, lookups: 1 }
    }

    fn location(&self, addresses: &[Lanes], lane: usize) -> Location {
        let mut location =
            Location { uv: pair(addresses, self.first_coordinate, lane), ..Location::default() };
        if self.is_array {
            location.layer = f32::from_bits(addresses[self.first_coordinate + 2][lane]);
        }
        if let Some(index) = self.offset {
            // Two signed fields of 6 bits, at bits 0 and 8.
            let packed = addresses[index][lane] as i32;
            location.offset = IVec2::new(packed << 26 >> 26, packed << 18 >> 26);
        }
        location
    }

    fn footprint(&self, sampler: &Sampler, addresses: &[Lanes], lane: usize) -> Footprint {
        match self.lod {
            Lod::Zero => Footprint::at_level(0.0),
            Lod::Explicit { index } => Footprint::at_level(f32::from_bits(addresses[index][lane])),
            Lod::Gradients { first } => {
                sampler.footprint(pair(addresses, first, lane), pair(addresses, first + 2, lane))
            }
            Lod::Implicit { bias } => {
                let uv_of = |corner| pair(addresses, self.first_coordinate, lane & !3 | corner);
                let mut footprint = sampler.footprint(uv_of(1) - uv_of(0), uv_of(2) - uv_of(0));
                footprint.lod += bias.map_or(0.0, |index| f32::from_bits(addresses[index][lane]));
                footprint
            }
        }
    }
}

/// Two consecutive addresses of one lane, as floats.
fn pair(addresses: &[Lanes], first: usize, lane: usize) -> Vec2 {
    Vec2::new(f32::from_bits(addresses[first][lane]), f32::from_bits(addresses[first + 1][lane]))
}

/// The channels of the mask go to consecutive registers, or with `d16` to consecutive halves.
fn results(first_register: usize, channel_mask: u64, is_d16: bool) -> Vec<(usize, Destination)> {
    let destination = |position: usize| {
        if is_d16 {
            let field = Field::word(position);
            Destination { field, ..Destination::new(first_register + position / 2, Type::F16) }
        } else {
            Destination::new(first_register + position, Type::F32)
        }
    };
    lanes_of(channel_mask).zip((0..).map(destination)).collect()
}
