//! How a mode changed from one run to another.

use std::collections::BTreeMap;

use super::result::{ModeResult, ProgramSize, Run};
use super::simd;
use super::stats::{self, Estimate};
use crate::mode::Mode;
use crate::mode::axis::{AXES, FIRST_RELEASED};

/// Load does not slow every workload alike. A mode's time may move against the control's by this
/// share of the control's own change, in logarithms, and its interval is widened by as much.
/// On lavapipe beside two busy processes, the share is about a tenth.
const UNEVEN_LOAD: f64 = 0.15;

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

/// The control's times in two runs.
pub struct Controls<'a> {
    before: &'a [f64],
    after: &'a [f64],
}

impl Controls<'_> {
    pub fn ratio(&self) -> f64 {
        stats::median(self.after) / stats::median(self.before)
    }
}

/// Why two runs cannot be held against their controls.
pub enum NoControl {
    /// The devices differ, and dividing by the control would hide the difference in their speed.
    OtherDevice,
    OtherSize,
    Missing,
}

pub fn controls<'a>(before: &'a Run, after: &'a Run) -> Result<Controls<'a>, NoControl> {
    if (&before.device.name, &before.device.driver) != (&after.device.name, &after.device.driver) {
        return Err(NoControl::OtherDevice);
    }
    let whole = |run: &'a Run| {
        let control =
            run.control.as_ref().filter(|control| control.samples_ns.len() == run.rounds());
        control.filter(|control| control.samples_ns.iter().all(|&ns| ns > 0.0) && run.rounds() > 0)
    };
    match (whole(before), whole(after)) {
        (Some(a), Some(b)) if a.version != b.version => Err(NoControl::Missing),
        (Some(_), Some(_)) if before.size != after.size => Err(NoControl::OtherSize),
        (Some(a), Some(b)) => Ok(Controls { before: &a.samples_ns, after: &b.samples_ns }),
        _ => Err(NoControl::Missing),
    }
}

/// Compares the flags that both results have. A flag added since the first release counts as its
/// default where it is absent.
pub fn same_mode(a: &ModeResult, b: &ModeResult) -> bool {
    if a.mode.is_empty() || b.mode.is_empty() {
        return a.name == b.name;
    }
    let defaults =
        AXES[FIRST_RELEASED..].iter().map(|axis| (axis.key(), axis.get(&Mode::default())));
    let [a, b] =
        [a, b].map(|result| BTreeMap::from_iter(defaults.clone().chain(result.mode.clone())));
    a.iter().all(|(flag, value)| b.get(flag).is_none_or(|other| other == value))
}

/// The later figure over the earlier. Returns `None` unless both results have the same kind of figure.
/// Programs are compared at the same SIMD width.
pub fn ratio(
    before: (&Run, &ModeResult),
    after: (&Run, &ModeResult),
    stage: Option<&str>,
    risk: f64,
) -> Option<Estimate> {
    let figure = |result| {
        let stage = stage.map(|stage| simd::comparable_stage(result, &[before.1, after.1], stage));
        Figure::of(result, stage.as_deref())
    };
    match (figure(before.1)?, figure(after.1)?) {
        (Figure::Times(earlier), Figure::Times(later)) => Some(match controls(before.0, after.0) {
            Ok(controls) => controlled_ratio(later, earlier, &controls, risk),
            Err(_) => stats::unpaired_ratio(later, earlier, risk),
        }),
        // Equal inputs give equal cycles, so any change is real.
        (Figure::Cycles(earlier), Figure::Cycles(later)) => Some(Estimate::exact(later / earlier)),
        (Figure::Size(earlier), Figure::Size(later)) if earlier.unit == later.unit => {
            Some(Estimate::exact(later.amount / earlier.amount))
        }
        _ => None,
    }
}

/// Each sample is divided by the control's from the same round, so the machine's load cancels.
fn controlled_ratio(later: &[f64], earlier: &[f64], controls: &Controls, risk: f64) -> Estimate {
    let (later, earlier) =
        (stats::ratios(later, controls.after), stats::ratios(earlier, controls.before));
    let slack = (UNEVEN_LOAD * controls.ratio().ln().abs()).exp();
    stats::unpaired_ratio(&later, &earlier, risk).widened(slack)
}
