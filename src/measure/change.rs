//! How a mode changed from one run to another.

use std::collections::BTreeMap;

use super::result::{Calibration, ModeResult, ProgramSize, Run};
use super::simd;
use super::stats::{self, Estimate};
use crate::mode::Mode;
use crate::mode::axis::{AXES, FIRST_RELEASED};

/// Load does not slow every workload alike. A mode's time may move relative to the calibration
/// pass by this share of that pass's own change, in logarithms, so its interval is widened by as
/// much. On lavapipe beside two busy processes, the share is about a tenth.
const UNEVEN_LOAD_SHARE: f64 = 0.15;

/// What is compared: times, simulated cycles, or what the compiler made of one stage.
#[derive(Clone, Copy)]
pub enum Figure<'a> {
    Times(&'a [f64]),
    /// Modelled, per covered pixel.
    Cycles(f64),
    Size(ProgramSize),
}

impl<'a> Figure<'a> {
    /// With no stage, the times or the simulated cycles.
    pub fn of(result: &'a ModeResult, stage: Option<&str>) -> Option<Self> {
        if let Some(stage) = stage {
            return result.program_size(stage).filter(|size| size.amount > 0.0).map(Self::Size);
        }
        if let Some(executed) = &result.executed {
            let cycles = executed.cycles_per_pixel.value;
            return (cycles > 0.0).then_some(Self::Cycles(cycles));
        }
        let times = if result.samples_ns.is_empty() {
            result.median_ns.as_slice()
        } else {
            &result.samples_ns
        };
        (!times.is_empty() && times.iter().all(|&ns| ns > 0.0)).then_some(Self::Times(times))
    }
}

/// The times of the calibration pass in two runs.
pub struct Calibrations<'a> {
    before: &'a [f64],
    after: &'a [f64],
}

impl Calibrations<'_> {
    pub fn ratio(&self) -> f64 {
        stats::median(self.after) / stats::median(self.before)
    }
}

/// Why two runs cannot be normalized by their calibration passes.
pub enum NoCalibration {
    /// The devices differ, and dividing by the calibration pass would hide the difference in their
    /// speed.
    OtherDevice,
    OtherSize,
    /// Only one run flushed the caches, which slows its calibration pass too.
    OtherCaches,
    Missing,
}

/// A run's calibration pass, if it has a positive time for every round.
fn complete_calibration(run: &Run) -> Option<&Calibration> {
    let calibration = run.control.as_ref()?;
    let samples_ns = &calibration.samples_ns;
    let is_complete = run.rounds() > 0
        && samples_ns.len() == run.rounds()
        && samples_ns.iter().all(|&ns| ns > 0.0);
    is_complete.then_some(calibration)
}

pub fn calibrations<'a>(
    before: &'a Run,
    after: &'a Run,
) -> Result<Calibrations<'a>, NoCalibration> {
    if before.device.name != after.device.name || before.device.driver != after.device.driver {
        return Err(NoCalibration::OtherDevice);
    }
    match (complete_calibration(before), complete_calibration(after)) {
        (Some(a), Some(b)) if a.version != b.version => Err(NoCalibration::Missing),
        (Some(_), Some(_)) if before.size != after.size => Err(NoCalibration::OtherSize),
        (Some(_), Some(_)) if before.cold != after.cold => Err(NoCalibration::OtherCaches),
        (Some(a), Some(b)) => Ok(Calibrations { before: &a.samples_ns, after: &b.samples_ns }),
        _ => Err(NoCalibration::Missing),
    }
}

/// Compares the flags that both results have. A flag added since the first release counts as its
/// default where it is absent.
pub fn same_mode(a: &ModeResult, b: &ModeResult) -> bool {
    if a.mode.is_empty() || b.mode.is_empty() {
        return a.name == b.name;
    }
    let b_flags = flags_with_defaults(b);
    let agrees = |(flag, value)| b_flags.get(flag).is_none_or(|other| other == value);
    flags_with_defaults(a).iter().all(agrees)
}

fn flags_with_defaults(result: &ModeResult) -> BTreeMap<String, String> {
    let mut flags = result.mode.clone();
    for axis in &AXES[FIRST_RELEASED..] {
        flags.entry(axis.key()).or_insert_with(|| axis.get(&Mode::default()));
    }
    flags
}

/// A mode's result, with the run that it is from.
#[derive(Clone, Copy)]
pub struct ResultInRun<'a> {
    pub run: &'a Run,
    pub result: &'a ModeResult,
}

/// The later figure divided by the earlier. Returns `None` unless both results have the same kind
/// of figure. Programs are compared at the same SIMD width.
pub fn ratio(
    before: ResultInRun,
    after: ResultInRun,
    stage: Option<&str>,
    significance: f64,
) -> Option<Estimate> {
    let figure = |result| {
        let stage = stage
            .map(|stage| simd::comparable_stage(result, &[before.result, after.result], stage));
        Figure::of(result, stage.as_deref())
    };
    match (figure(before.result)?, figure(after.result)?) {
        (Figure::Times(earlier), Figure::Times(later)) => {
            Some(match calibrations(before.run, after.run) {
                Ok(calibrations) => calibrated_ratio(later, earlier, &calibrations, significance),
                Err(_) => stats::unpaired_ratio(later, earlier, significance),
            })
        }
        // Equal inputs give equal cycles, so any change is real.
        (Figure::Cycles(earlier), Figure::Cycles(later)) => Some(Estimate::exact(later / earlier)),
        (Figure::Size(earlier), Figure::Size(later)) if earlier.unit == later.unit => {
            Some(Estimate::exact(later.amount / earlier.amount))
        }
        _ => None,
    }
}

/// Each sample is divided by the calibration pass of the same round, so the machine's load cancels.
fn calibrated_ratio(
    later: &[f64],
    earlier: &[f64],
    calibrations: &Calibrations,
    significance: f64,
) -> Estimate {
    let later = stats::ratios(later, calibrations.after);
    let earlier = stats::ratios(earlier, calibrations.before);
    let slack = (UNEVEN_LOAD_SHARE * calibrations.ratio().ln().abs()).exp();
    stats::unpaired_ratio(&later, &earlier, significance).widened(slack)
}
