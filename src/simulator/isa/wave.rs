//! The state of one wave: its registers, its exports, and the work that it has done.

use std::collections::VecDeque;

use super::syntax::{EXEC, NULL, Operand, SGPRS, VGPRS, Value};
use crate::simulator::model::Counts;

pub const LANES: usize = 64;
pub const QUADS: usize = LANES / 4;
/// Spare registers after each file, so that no range that starts inside the file can overrun it.
const LONGEST_RANGE: usize = 16;

/// One vector register.
pub type Lanes = [u32; LANES];

/// The indices of the set bits.
pub fn lanes_of(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        if mask == 0 {
            return None;
        }
        let lane = mask.trailing_zeros() as usize;
        mask &= mask - 1;
        Some(lane)
    })
}

/// One bit for each quad that has a set bit, at the quad's first lane.
pub fn quads_of(mask: u64) -> u64 {
    (mask | mask >> 1 | mask >> 2 | mask >> 3) & 0x1111_1111_1111_1111
}

/// How long an instruction occupies its SIMD.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rate {
    Full,
    Half,
    Quarter,
    /// Issued at the full rate, to a unit of its own.
    Transcendental,
}

/// What a wave hands to the next stage.
pub struct Exports {
    pub position: [Lanes; 4],
    pub parameters: Vec<[Lanes; 4]>,
    pub color: [Lanes; 4],
    pub depth: Lanes,
    /// The lanes that were not discarded.
    pub valid_mask: u64,
}

pub struct Wave {
    pub vgprs: Vec<Lanes>,
    pub sgprs: [u32; SGPRS + LONGEST_RANGE],
    /// The scalar condition code.
    pub scc: bool,
    /// For each quad, the vertices of its triangle.
    pub triangles: [[u32; 3]; QUADS],
    pub exports: Exports,
    pub counts: Counts,
    /// Private memory, as one value per lane for each word.
    pub(super) scratch: Vec<Lanes>,
    /// For each load that is in flight, the round trips that the wave will have made when it
    /// returns.
    loads_in_flight: VecDeque<u64>,
}

impl Wave {
    pub fn new() -> Self {
        let zeros = [0; LANES];
        Self {
            vgprs: vec![zeros; VGPRS + LONGEST_RANGE],
            sgprs: [0; _],
            scc: false,
            triangles: [[0; 3]; QUADS],
            exports: Exports {
                position: [zeros; 4],
                parameters: Vec::new(),
                color: [zeros; 4],
                depth: zeros,
                valid_mask: 0,
            },
            counts: Counts::default(),
            scratch: Vec::new(),
            loads_in_flight: VecDeque::new(),
        }
    }

    /// Prepares to run a program with these lanes active, and these values from `s0` on.
    pub fn launch(&mut self, exec: u64, arguments: &[u32]) {
        self.sgprs[..arguments.len()].copy_from_slice(arguments);
        self.set_exec(exec);
        self.exports.valid_mask = 0;
        self.counts = Counts { waves: 1, ..Counts::default() };
        self.loads_in_flight.clear();
    }

    pub fn exec(&self) -> u64 {
        self.sgpr_pair(EXEC)
    }

    pub(super) fn set_exec(&mut self, mask: u64) {
        self.set_sgpr_pair(EXEC, mask);
    }

    pub(super) fn sgpr_pair(&self, first: usize) -> u64 {
        if first == NULL {
            return 0;
        }
        u64::from(self.sgprs[first]) | u64::from(self.sgprs[first + 1]) << 32
    }

    /// An operand's bits in one lane, with no modifier applied.
    pub(super) fn read_32(&self, operand: &Operand, lane: usize) -> u32 {
        match operand.value {
            Value::Vgpr(register) => self.vgprs[register][lane],
            Value::Sgpr(register) => self.sgprs[register],
            Value::Integer(value) => value as u32,
            Value::Float(value) => value.to_bits(),
            Value::Scc => self.scc.into(),
            Value::Off => 0,
        }
    }

    /// The bits of a 64-bit instruction's operand in one lane. A single register is zero-extended.
    pub(super) fn read_64(&self, operand: &Operand, lane: usize) -> u64 {
        match operand.value {
            Value::Vgpr(first) if operand.registers == 2 => {
                u64::from(self.vgprs[first][lane]) | u64::from(self.vgprs[first + 1][lane]) << 32
            }
            Value::Sgpr(first) if operand.registers == 2 => self.sgpr_pair(first),
            Value::Integer(value) => value as u64,
            Value::Float(value) => f64::from(value).to_bits(),
            _ => self.read_32(operand, lane).into(),
        }
    }

    pub(super) fn set_sgpr(&mut self, register: usize, value: u32) {
        if register != NULL {
            self.sgprs[register] = value;
        }
    }

    pub(super) fn set_sgpr_pair(&mut self, first: usize, value: u64) {
        if first != NULL {
            self.sgprs[first] = value as u32;
            self.sgprs[first + 1] = (value >> 32) as u32;
        }
    }

    /// Writes the active lanes only.
    pub(super) fn set_vgpr(&mut self, register: usize, values: &Lanes) {
        let exec = self.exec();
        let target = &mut self.vgprs[register];
        if exec == u64::MAX {
            *target = *values;
        } else {
            for lane in lanes_of(exec) {
                target[lane] = values[lane];
            }
        }
    }

    pub(super) fn count_valu(&mut self, rate: Rate) {
        let exec = self.exec();
        let has_both_halves = exec as u32 != 0 && exec >> 32 != 0;
        let halves = 1 + u64::from(has_both_halves);
        let counts = &mut self.counts;
        counts.valu += 1;
        counts.active_lanes += u64::from(exec.count_ones());
        counts.simd_cycles += match rate {
            Rate::Full | Rate::Transcendental => halves,
            Rate::Half => 2 * halves,
            Rate::Quarter => 4 * halves,
        };
        if rate == Rate::Transcendental {
            counts.transcendental_cycles += halves;
        }
    }

    pub(super) fn active_quads(&self) -> u64 {
        quads_of(self.exec()).count_ones().into()
    }

    /// Counts an instruction that goes through the texture unit, as all vector memory accesses do.
    pub(super) fn count_lookups(&mut self, quad_lookups: u64) {
        self.counts.quad_lookups += quad_lookups;
        self.counts.empty_quads += QUADS as u64 - self.active_quads();
    }

    pub(super) fn start_load(&mut self) {
        // With no active lane the load does not go to memory, so waiting for it adds no round trip.
        let trips_when_done = self.counts.round_trips + u64::from(self.exec() != 0);
        self.loads_in_flight.push_back(trips_when_done);
    }

    /// `s_waitcnt vmcnt(n)`. Loads that were issued between two waits share one round trip.
    pub(super) fn wait_for_loads(&mut self, left_in_flight: usize) {
        let finished = self.loads_in_flight.len().saturating_sub(left_in_flight);
        for trips_when_done in self.loads_in_flight.drain(..finished) {
            self.counts.round_trips = self.counts.round_trips.max(trips_when_done);
        }
    }
}
