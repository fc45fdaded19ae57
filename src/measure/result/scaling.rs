//! How times scale with the number of pixels and triangles: the results of `--fit`.

use serde::{Deserialize, Serialize};

use super::figures::{Interval, Verdict};

/// A mode's time as `fixed + pixels * per_pixel + triangles * per_triangle`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fit {
    pub fixed_ns: Interval,
    pub ns_per_pixel: Interval,
    pub ns_per_triangle: Interval,
    pub r_squared: f64,
    /// The largest residual of a point, as a share of its time.
    pub worst_residual: f64,
    pub points: Vec<FitPoint>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FitPoint {
    pub pixels: u64,
    pub triangles: u64,
    pub median_ns: f64,
}

/// The triangle sizes at which a tangent frame from derivatives is cheaper than one from vertices.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Crossover {
    pub vertex: String,
    pub derivative: String,
    pub derivative_wins: Wins,
    pub pixels_per_triangle: Option<Interval>,
}

/// The triangle sizes at which a mode of the visibility pipeline is cheaper than the same mode
/// drawn forward.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PipelineCrossover {
    pub visibility: String,
    /// `always` and `never` refer only to the sizes that were timed.
    pub visibility_wins: Wins,
    /// Its ends are the nearest sizes at which each pipeline was shown to win.
    pub pixels_per_triangle: Option<Interval>,
    /// From the largest triangles to the smallest.
    pub sizes: Vec<PipelineTiming>,
}

/// The two pipelines on one mesh.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PipelineTiming {
    pub triangles: u64,
    /// Covered pixels divided by the number of triangles, seen or not.
    pub pixels_per_triangle: f64,
    /// The forward pass's fragments for each covered pixel.
    pub forward_fragments: Option<f64>,
    /// The visibility pipeline's time divided by the forward pass's.
    pub ratio: Interval,
    pub verdict: Verdict,
}

/// On which side of a crossover's triangle size a mode is cheaper.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Wins {
    Below,
    Above,
    Always,
    Never,
    /// A difference in one of the two costs is within its interval.
    Unresolved,
}
