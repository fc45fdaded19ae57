//! The result format. Files of schema 1 stay readable for good: fields may be added, each with a
//! default, and none may be renamed or removed. Names of modes are stored as text for that reason.

mod context;
mod figures;
mod judgement;
mod mode_result;
mod run;
mod scaling;
mod simulation;
mod warning;

pub use context::{Calibration, DeviceInfo, HeightScale, SceneInfo};
pub use figures::{Interval, Spread, Verdict};
pub use judgement::{Basis, Cheapest, JudgedView, Recommendation, ViewError, ViewKind};
pub use mode_result::{Accuracy, Memory, ModeResult, Passes, ProgramSize, ReliefKind, Status};
pub use run::{Run, SCHEMA, View};
pub use scaling::{Crossover, Fit, FitPoint, PipelineCrossover, PipelineTiming, Wins};
pub use simulation::{Executed, Simulation};
pub use warning::{FIT_TOLERANCE, FitFlaw, Warning};
