//! The options of a run, and its reports of progress.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::accuracy::LitComparison;
use super::machine_code::MachineCode;
use super::result::{Run, ViewKind};
use crate::scene::{Grid, Size};
use crate::simulator::Execution;

/// The significance level: the chance of one or more false verdicts in a whole run.
pub const SIGNIFICANCE_LEVEL: f64 = 0.05;

/// What [`bench`](fn@super::bench) measures, and for how long. A round times every mode once.
///
/// # Examples
///
/// ```
/// use std::time::Duration;
///
/// let mut options = relievo::measure::Options::default();
/// options.budget = Duration::from_secs(5);
/// options.error = true;
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Exactly this many rounds. Otherwise rounds go on until `precision` or `budget` is reached.
    pub rounds: Option<u32>,
    /// The time limit for the rounds. At least three rounds are taken, however long they take.
    pub budget: Duration,
    /// Stop when the half-width of every ratio's confidence interval is at most this share of the
    /// ratio.
    pub precision: f64,
    /// Also measure each mode's error against the ground truth.
    pub error: bool,
    pub(crate) max_error: Option<ErrorBudget>,
    /// The views in which modes are judged, besides the user's own.
    pub(crate) judged_views: Vec<ViewKind>,
    /// The resolution at which they are judged, if it is not that of the settings.
    pub(crate) judged_size: Option<Size>,
    pub(crate) fit: bool,
    /// Find out whether the user's parallax shaders follow another convention.
    pub(crate) checks_conventions: bool,
    /// Flush the caches before each timed frame.
    pub(crate) cold: bool,
    /// With this, the modes are simulated in place of being timed.
    pub(crate) machine_code: Option<Arc<MachineCode>>,
    /// Keep each simulated mode's machine code, with its execution counts.
    pub(crate) disassemble: bool,
    /// How far past the budget the rounds may go, while they are too few for firm verdicts.
    pub(crate) overtime: Duration,
    /// The longest that the warm-up may take.
    pub(crate) warm_up: Duration,
    /// The resolution may be raised if fixed overhead would hide the differences between modes.
    pub(crate) may_raise_size: bool,
    /// This run's part of [`SIGNIFICANCE_LEVEL`].
    pub(crate) significance: f64,
    /// Once this is set, the run ends with what it has.
    pub(crate) interrupt: Arc<AtomicBool>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            rounds: None,
            budget: Duration::from_secs(20),
            precision: 0.01,
            error: false,
            max_error: None,
            judged_views: vec![ViewKind::HeadOn, ViewKind::Grazing, ViewKind::Distant],
            judged_size: None,
            fit: false,
            checks_conventions: true,
            cold: false,
            machine_code: None,
            disassemble: false,
            overtime: Duration::ZERO,
            warm_up: Duration::from_secs(3),
            may_raise_size: false,
            significance: SIGNIFICANCE_LEVEL,
            interrupt: Arc::default(),
        }
    }
}

impl Options {
    pub(crate) fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }
}

/// The maximum mean error that a mode may have.
#[derive(Clone, Copy, Debug)]
pub struct ErrorBudget {
    pub degrees: f64,
    pub texels: Option<f64>,
}

/// What a run is doing, for a progress bar and for a report's images.
pub enum Progress<'a> {
    Step {
        what: &'static str,
        done: f64,
    },
    /// A round or a simulated mode is in, so from here on an interrupt has something to keep.
    FirstRound,
    /// The first table of times is final, and a second is about to be measured.
    FirstTable(&'a Run),
    /// Result number `result` has been simulated.
    Executed {
        result: usize,
        execution: &'a Execution,
    },
    /// The errors of result number `result` are in.
    Error {
        result: usize,
        /// The angle to the true normal at each pixel; NaN where it was not compared.
        degrees: &'a Grid<f32>,
        lit: &'a LitComparison<'a>,
    },
}

pub type Observer<'a> = &'a mut dyn FnMut(Progress);
