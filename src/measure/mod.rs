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
mod judge;
mod ladder;
pub(crate) mod machine_code;
mod options;
mod orbit;
mod plan;
pub(crate) mod ranking;
mod reads;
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
mod timer;
mod truths;

pub(crate) use accuracy::Likeness;
pub use bench::bench;
pub(crate) use cost::CostSource;
pub use options::Options;
pub(crate) use options::{ErrorBudget, Progress, RISK};
pub(crate) use plan::Plan;
pub use result::{Accuracy, DeviceInfo, Interval, ModeResult, Run, Spread, Status, Verdict};
pub(crate) use result::{
    Basis, Cheapest, Crossover, Executed, Fit, FitPoint, HeightScale, JudgedView,
    PipelineCrossover, ReliefKind, SCHEMA, View, ViewKind, Wins,
};
