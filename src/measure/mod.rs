//! Measures the cost of each mode, and its error against the ground truth.
//!
//! [`bench()`] is the entry point, and returns a [`Run`]. `docs/measuring.md` describes the method.

mod accuracy;
mod bench;
mod caching;
pub(crate) mod change;
pub(crate) mod compiled;
pub(crate) mod compiler_statistics;
pub(crate) mod content;
mod conventions;
mod cost;
pub(crate) mod doctor;
pub(crate) mod executed;
#[cfg(test)]
mod fake_timer;
mod fit;
mod flip;
mod ground_truth;
mod judge;
pub(crate) mod machine_code;
mod options;
mod orbit;
mod pipeline_crossover;
mod plan;
pub(crate) mod ranking;
pub(crate) mod recommendation;
mod regression;
mod result;
mod rounds;
mod runnable;
mod schedule;
pub(crate) mod showcase;
pub(crate) mod simd;
mod simulated;
mod sizing;
pub(crate) mod standard;
pub(crate) mod stats;
pub(crate) mod sweep;
mod swim;
mod texture_samples;
mod timer;

pub(crate) use accuracy::LitComparison;
pub use bench::bench;
pub(crate) use cost::CostSource;
pub use options::Options;
pub(crate) use options::{ErrorBudget, Progress, SIGNIFICANCE_LEVEL};
pub(crate) use plan::Plan;
pub use result::{Accuracy, DeviceInfo, Interval, ModeResult, Run, Spread, Status, Verdict};
pub(crate) use result::{
    Basis, Cheapest, Crossover, Executed, Fit, FitPoint, HeightScale, JudgedView,
    PipelineCrossover, ReliefKind, SCHEMA, SceneInfo, View, ViewKind, Wins,
};
