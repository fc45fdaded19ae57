//! One interface to a mode's cost, whether it was timed or simulated. Ranking and advice use only
//! this.

use super::options::SIGNIFICANCE_LEVEL;
use super::result::{ModeResult, Run};
use super::stats::{self, Estimate};

/// Where a run's costs come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CostSource {
    /// An interval is a confidence interval.
    Timestamps,
    /// An interval is the range that the model's assumptions give.
    Simulator,
}

impl ModeResult {
    /// The cost of one frame, in nanoseconds or in modelled cycles of one compute unit.
    pub(crate) fn frame_cost(&self) -> Option<f64> {
        match &self.executed {
            Some(executed) => Some(executed.cycles_per_pixel.value * self.covered_pixels? as f64),
            None => self.median_ns,
        }
    }

    pub(crate) fn has_cost(&self) -> bool {
        self.executed.is_some() || !self.samples_ns.is_empty()
    }
}

impl Run {
    pub(crate) fn cost_source(&self) -> CostSource {
        if self.simulation.is_some() { CostSource::Simulator } else { CostSource::Timestamps }
    }

    /// The cost of a frame of `a` divided by that of `b`.
    pub(crate) fn ratio(&self, a: &ModeResult, b: &ModeResult) -> Estimate {
        if let (Some(ours), Some(theirs)) = (&a.executed, &b.executed) {
            let pixels = |result: &ModeResult| result.covered_pixels.unwrap_or(1) as f64;
            return ours.ratio(theirs, pixels(a) / pixels(b));
        }
        stats::paired_ratio(&a.samples_ns, &b.samples_ns, self.risk.unwrap_or(SIGNIFICANCE_LEVEL))
    }
}
