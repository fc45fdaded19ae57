//! Phrases that the reports share.

use crate::measure::{CostSource, DeviceInfo, ModeResult, Run, SIGNIFICANCE_LEVEL, stats};
use crate::mode::axis::{AXES, Axis};

/// Modes that could still differ by more than this factor are not said to tie.
pub const LOOSE_TIE: f64 = 1.15;
/// Longer lists are truncated, since the tables have every mode.
pub const MAX_LISTED: usize = 16;

/// The words that depend on where a run's costs come from.
pub struct CostWords {
    /// As in "would save 10% of the time".
    pub noun: &'static str,
    /// As in "takes 2 times as long as".
    pub as_much_as: &'static str,
    /// What makes an interval wide.
    pub uncertainty: &'static str,
}

pub fn cost_words(run: &Run) -> CostWords {
    match run.cost_source() {
        CostSource::Timestamps => {
            CostWords { noun: "time", as_much_as: "as long as", uncertainty: "the noise" }
        }
        CostSource::Simulator => CostWords {
            noun: "modelled cycles",
            as_much_as: "the cycles of",
            uncertainty: "the model's range",
        },
    }
}

/// "a", "a and b", "a, b and c".
pub fn list<S: AsRef<str>>(names: impl IntoIterator<Item = S>, conjunction: &str) -> String {
    let mut names: Vec<_> = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
    if names.len() > MAX_LISTED {
        let rest = names.split_off(MAX_LISTED - 1);
        names.push(format!("{} more", rest.len()));
    }
    match names.split_last() {
        Some((last, first @ [_, ..])) => format!("{} {conjunction} {last}", first.join(", ")),
        _ => names.concat(),
    }
}

/// Three or more modes that differ in one flag go by that flag's values.
pub fn names(results: &[&ModeResult], conjunction: &str) -> String {
    let values =
        |axis: &Axis| -> Vec<_> { results.iter().map(|result| result.choice(axis)).collect() };
    let varies = |axis: &&Axis| values(axis).windows(2).any(|pair| pair[0] != pair[1]);
    let varying: Vec<_> = AXES.iter().filter(varies).collect();
    if let [axis] = varying[..]
        && (3..=MAX_LISTED).contains(&results.len())
    {
        // A swept macro or the label of a user's file cannot be given as a value of the flag.
        let is_flag_value = |result: &&ModeResult| {
            result.defines().is_empty() && !result.choice(axis).contains(':')
        };
        if results.iter().all(is_flag_value) {
            return format!("--{} {}", axis.flag, values(axis).join(","));
        }
    }
    list(results.iter().map(|result| &result.name), conjunction)
}

/// What to do for a narrower interval.
pub fn more_rounds(run: &Run) -> String {
    if run.cost_source() == CostSource::Simulator {
        return "time them with `relievo bench` on the GPU itself".into();
    }
    let needed =
        stats::count_for_rank(2, run.risk.unwrap_or(SIGNIFICANCE_LEVEL)).max(3 * run.rounds());
    format!("run it again with --rounds {needed} or more")
}

pub fn device(device: &DeviceInfo) -> String {
    format!("{} ({}), {}", device.name, device.kind, device.driver)
}
