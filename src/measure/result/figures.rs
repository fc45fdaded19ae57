//! Estimates and verdicts.

use serde::{Deserialize, Serialize};

/// An estimate with its confidence interval. The intervals of a run's ratios are simultaneous: with
/// 95% confidence, all of them contain their true values.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Interval {
    /// The estimate.
    pub value: f64,
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

/// The distribution of a quantity over the covered pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spread {
    /// The mean.
    pub mean: f64,
    /// The 95th percentile.
    pub p95: f64,
}

/// How a mode's cost compares with the baseline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// The mode is the baseline: the first mode that ran.
    Baseline,
    /// The whole confidence interval of the ratio is below 1.
    Faster,
    /// The whole confidence interval of the ratio is above 1.
    Slower,
    /// The confidence interval of the ratio contains 1.
    Tie,
    /// There were too few rounds to tell.
    Undecided,
}
