//! Estimates and verdicts.

use serde::{Deserialize, Serialize};

/// An estimate with its interval. All of a run's ratios lie in their intervals 95 times in 100.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Interval {
    /// The estimate.
    pub value: f64,
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

/// A quantity over the covered pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spread {
    /// The mean.
    pub mean: f64,
    /// The 95th percentile.
    pub p95: f64,
}

/// How a mode compares with the baseline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// It is the first mode that ran.
    Baseline,
    /// The whole interval of the ratio is below 1.
    Faster,
    /// The whole interval is above 1.
    Slower,
    /// The interval holds 1.
    Tie,
    /// There were too few rounds to tell.
    Undecided,
}
