//! From exact counts to modelled cycles of one RDNA2 compute unit.
//!
//! A compute unit has two SIMD32s, a scalar unit beside each, and one texture unit that filters a
//! quad per cycle. They work at the same time on different waves, so the busiest sets the cost.
//! The rates and the latency are those of ACO's own cost table. No GPU has confirmed the result.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

/// Raised whenever the same counts would give other cycles.
pub const VERSION: u32 = 1;

const SIMDS: f64 = 2.0;
/// A transcendental occupies its own unit for this many times as long as other arithmetic takes.
const TRANSCENDENTAL_SLOWDOWN: f64 = 4.0;
const MEMORY_LATENCY_CYCLES: f64 = 320.0;

/// What some waves executed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Counts {
    pub waves: u64,
    pub valu: u64,
    /// Scalar arithmetic and branches.
    pub salu: u64,
    /// Image instructions.
    pub texture: u64,
    /// Summed over the vector instructions.
    pub active_lanes: u64,
    /// Cycles of a SIMD32. A wave64 instruction takes two, or one if half of the wave is inactive.
    pub simd_cycles: u64,
    /// The part of `simd_cycles` that issued transcendentals.
    pub transcendental_cycles: u64,
    /// Bilinear lookups for a whole quad. Blending two mips takes two.
    pub quad_lookups: u64,
    /// Quads that sampled with explicit gradients.
    pub gradient_quads: u64,
    /// Quads that had no active lane during a memory instruction.
    pub empty_quads: u64,
    /// Those of `empty_quads` whose instruction had explicit gradients.
    pub empty_gradient_quads: u64,
    /// The length of each wave's chain of dependent memory accesses, summed.
    pub round_trips: u64,
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.waves += other.waves;
        self.valu += other.valu;
        self.salu += other.salu;
        self.texture += other.texture;
        self.active_lanes += other.active_lanes;
        self.simd_cycles += other.simd_cycles;
        self.transcendental_cycles += other.transcendental_cycles;
        self.quad_lookups += other.quad_lookups;
        self.gradient_quads += other.gradient_quads;
        self.empty_quads += other.empty_quads;
        self.empty_gradient_quads += other.empty_gradient_quads;
        self.round_trips += other.round_trips;
    }
}

/// One answer to each question that AMD's documents leave open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Assumptions {
    /// The cycles that explicit gradients add to a quad's sample.
    gradient_cycles: f64,
    /// Whether other arithmetic goes on while a transcendental is computed.
    transcendentals_overlap: bool,
    /// Whether the texture unit spends no cycle on a quad with no active lane.
    skips_empty_quads: bool,
}

impl Assumptions {
    pub const LIKELY: Self =
        Self { gradient_cycles: 1.0, transcendentals_overlap: true, skips_empty_quads: true };

    /// Every combination, with [`Self::LIKELY`] first.
    pub fn all() -> Vec<Self> {
        let mut all = Vec::new();
        for gradient_cycles in [1.0, 0.0, 3.0] {
            for transcendentals_overlap in [true, false] {
                for skips_empty_quads in [true, false] {
                    all.push(Self { gradient_cycles, transcendentals_overlap, skips_empty_quads });
                }
            }
        }
        all
    }
}

/// What limits a shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Bound {
    Alu,
    Texture,
    /// Too few waves fit to hide the waits for memory.
    Latency,
}

impl Bound {
    pub fn name(self) -> &'static str {
        match self {
            Self::Alu => "alu",
            Self::Texture => "texture",
            Self::Latency => "latency",
        }
    }
}

/// The cycles that some work would take if each limit were the only one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Cycles {
    pub alu: f64,
    pub texture: f64,
    pub latency: f64,
}

impl Cycles {
    pub fn new(counts: &Counts, waves_per_compute_unit: u32, assumptions: Assumptions) -> Self {
        let issue = counts.simd_cycles as f64;
        let transcendental = counts.transcendental_cycles as f64;
        let vector = if assumptions.transcendentals_overlap {
            issue.max(transcendental * TRANSCENDENTAL_SLOWDOWN)
        } else {
            issue + transcendental * (TRANSCENDENTAL_SLOWDOWN - 1.0)
        };
        let scalar = counts.salu as f64;

        let mut lookups = counts.quad_lookups;
        let mut gradient_quads = counts.gradient_quads;
        if !assumptions.skips_empty_quads {
            lookups += counts.empty_quads;
            gradient_quads += counts.empty_gradient_quads;
        }

        // A wave holds its slot while it issues instructions and while it waits for memory.
        let residency = vector + scalar + counts.round_trips as f64 * MEMORY_LATENCY_CYCLES;
        Self {
            alu: vector.max(scalar) / SIMDS,
            texture: lookups as f64 + gradient_quads as f64 * assumptions.gradient_cycles,
            latency: residency / f64::from(waves_per_compute_unit),
        }
    }

    pub fn of(self, bound: Bound) -> f64 {
        match bound {
            Bound::Alu => self.alu,
            Bound::Texture => self.texture,
            Bound::Latency => self.latency,
        }
    }

    pub fn bound(self) -> Bound {
        if self.alu >= self.texture.max(self.latency) {
            Bound::Alu
        } else if self.texture >= self.latency {
            Bound::Texture
        } else {
            Bound::Latency
        }
    }

    /// The cycles of the busiest unit.
    pub fn cost(self) -> f64 {
        self.of(self.bound())
    }

    pub fn per(self, count: f64) -> Self {
        Self { alu: self.alu / count, texture: self.texture / count, latency: self.latency / count }
    }
}

impl AddAssign for Cycles {
    fn add_assign(&mut self, other: Self) {
        self.alu += other.alu;
        self.texture += other.texture;
        self.latency += other.latency;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One full wave of 100 instructions, 10 of them transcendental, and 4 dependent samples.
    const WAVE: Counts = Counts {
        waves: 1,
        valu: 100,
        salu: 20,
        texture: 4,
        active_lanes: 6400,
        simd_cycles: 200,
        transcendental_cycles: 20,
        quad_lookups: 60,
        gradient_quads: 12,
        empty_quads: 4,
        empty_gradient_quads: 4,
        round_trips: 4,
    };

    #[test]
    fn the_busiest_unit_sets_the_cost() {
        let cycles = Cycles::new(&WAVE, 32, Assumptions::LIKELY);
        assert_eq!(cycles, Cycles { alu: 100.0, texture: 72.0, latency: 1500.0 / 32.0 });
        assert_eq!((cycles.bound(), cycles.cost()), (Bound::Alu, 100.0));

        let few_waves = Cycles::new(&WAVE, 4, Assumptions::LIKELY);
        assert_eq!((few_waves.bound(), few_waves.cost()), (Bound::Latency, 375.0));
    }

    #[test]
    fn the_assumptions_start_with_the_likely_ones_and_end_with_the_worst() {
        let all = Assumptions::all();
        assert_eq!(all[0], Assumptions::LIKELY);
        let worst = Cycles::new(&WAVE, 32, all[all.len() - 1]);
        assert_eq!((worst.alu, worst.texture), (130.0, 112.0));
    }
}
