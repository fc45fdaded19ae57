//! What modes cost and how wrong they are. `docs/measuring.md` gives the method.

pub(crate) mod accuracy;
mod bench;
pub(crate) mod compiled;
mod fit;
mod run;
mod schedule;
pub(crate) mod stats;

pub use bench::{Options, bench};
pub(crate) use bench::{Progress, bench_observed};
pub use run::{Accuracy, DeviceInfo, Interval, ModeResult, Run, Spread, Status, Verdict};
pub(crate) use run::{Choice, Crossover, SCHEMA, Wins};
