//! From the simulator's counts to the figures of a result.

use super::result::{DeviceInfo, Executed, Interval, Simulation};
use super::stats::Estimate;
use crate::simulator::model::{self, Assumptions, Counts, Cycles};
use crate::simulator::{Execution, Stage};

const WAVE_LANES: u64 = 64;

/// Goes with the figures wherever they are shown.
pub const EXACT_AND_MODELLED: &str = "Instruction counts are exact: the machine code was executed. \
    Cycles are a model of one compute unit, and no GPU has measured them.";

impl Simulation {
    pub fn new(checked_on: DeviceInfo) -> Self {
        Self { model_version: model::VERSION, checked_on, note: EXACT_AND_MODELLED.into() }
    }
}

impl Executed {
    pub fn new(execution: &Execution, covered_pixels: u64, matching_share: f64) -> Self {
        let mut fragment = Counts::default();
        let mut vertex = Counts::default();
        let mut vertex_cycles = Cycles::default();
        let mut registers = 0;
        let mut occupancy = u32::MAX;
        for profile in &execution.profiles {
            match profile.stage {
                Stage::Vertex => {
                    vertex += profile.work.counts;
                    vertex_cycles += profile.cycles(Assumptions::LIKELY);
                }
                Stage::Fragment => {
                    fragment += profile.work.counts;
                    registers = registers.max(profile.vgprs);
                    occupancy = occupancy.min(profile.waves_per_compute_unit);
                }
            }
        }
        let mean = |sum: u64, count: u64| sum as f64 / count.max(1) as f64;
        let per_pixel = |assumptions| execution.cycles(assumptions).per(covered_pixels as f64);
        let likely = per_pixel(Assumptions::LIKELY);
        let costs: Vec<_> =
            Assumptions::all().into_iter().map(|set| per_pixel(set).cost()).collect();
        Self {
            valu: mean(fragment.valu, fragment.waves),
            salu: mean(fragment.salu, fragment.waves),
            texture: mean(fragment.texture, fragment.waves),
            active_lane_share: mean(fragment.active_lanes, WAVE_LANES * fragment.valu),
            fragment_waves: fragment.waves,
            vertex_waves: vertex.waves,
            vertex_valu: mean(vertex.valu, vertex.waves),
            registers,
            occupancy,
            bound: likely.bound(),
            cycles_per_pixel: range(likely.cost(), &costs),
            vertex_share: vertex_cycles.of(likely.bound())
                / execution.cycles(Assumptions::LIKELY).cost(),
            cycles_by_limit: likely,
            cycles_by_assumptions: costs,
            matching_share,
        }
    }

    /// Its cycles per pixel divided by the other's, times `scale`.
    ///
    /// An assumption holds for both modes or for neither, so the interval is the range of the
    /// ratios under each. That is narrower than the two modes' own ranges would suggest.
    pub fn ratio(&self, other: &Self, scale: f64) -> Estimate {
        let pairs = self.cycles_by_assumptions.iter().zip(&other.cycles_by_assumptions);
        let ratios: Vec<_> = pairs.map(|(ours, theirs)| scale * ours / theirs).collect();
        let likely = scale * self.cycles_per_pixel.value / other.cycles_per_pixel.value;
        Estimate { interval: range(likely, &ratios), bounded: true }
    }
}

fn range(value: f64, others: &[f64]) -> Interval {
    let low = others.iter().copied().fold(value, f64::min);
    let high = others.iter().copied().fold(value, f64::max);
    Interval { value, low, high }
}
