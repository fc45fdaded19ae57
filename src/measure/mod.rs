//! What modes cost and how wrong they are. `docs/measuring.md` gives the method.

mod accuracy;
mod bench;
pub(crate) mod change;
pub(crate) mod compiled;
pub(crate) mod compiler_statistics;
pub(crate) mod content;
mod cost;
pub(crate) mod executed;
#[cfg(test)]
mod fake_timer;
mod fit;
mod flip;
mod ladder;
pub(crate) mod machine_code;
mod options;
pub(crate) mod ranking;
mod reads;
mod regression;
mod rounds;
mod run;
mod runnable;
mod schedule;
pub(crate) mod simd;
mod simulated;
mod sizing;
pub(crate) mod stats;
pub(crate) mod sweep;
mod timer;
mod truths;

pub(crate) use accuracy::Likeness;
pub use bench::bench;
pub(crate) use bench::bench_observed;
pub(crate) use cost::CostSource;
pub use options::Options;
pub(crate) use options::{ErrorBudget, Progress, RISK};
pub use run::{Accuracy, DeviceInfo, Interval, ModeResult, Run, Spread, Status, Verdict};
pub(crate) use run::{
    Cheapest, Crossover, Fit, FitPoint, HeightScale, PipelineCrossover, SCHEMA, View, Wins,
};
