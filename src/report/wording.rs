//! Phrases that the summary's sentences share.

use crate::measure::{ModeResult, RISK, Run, Verdict, stats};
use crate::mode::axis::{AXES, Axis};

/// Modes that could still differ by more than this factor are not said to tie.
pub const LOOSE_TIE: f64 = 1.15;
/// Longer lists are cut, since the tables hold them whole.
pub const MOST_LISTED: usize = 16;

/// "a", "a and b", "a, b and c".
pub fn list<S: AsRef<str>>(names: impl IntoIterator<Item = S>, joint: &str) -> String {
    let mut names: Vec<_> = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
    if names.len() > MOST_LISTED {
        let rest = names.split_off(MOST_LISTED - 1);
        names.push(format!("{} more", rest.len()));
    }
    match names.split_last() {
        Some((last, first @ [_, ..])) => format!("{} {joint} {last}", first.join(", ")),
        _ => names.concat(),
    }
}

/// Three or more modes that differ in one flag go by that flag's values.
pub fn names(results: &[&ModeResult], joint: &str) -> String {
    let values =
        |axis: &Axis| -> Vec<_> { results.iter().map(|result| result.choice(axis)).collect() };
    let varies = |axis: &&Axis| values(axis).windows(2).any(|pair| pair[0] != pair[1]);
    match AXES.iter().filter(varies).collect::<Vec<_>>()[..] {
        [axis]
            if results.len() > 2
                && results
                    .iter()
                    .all(|r| r.defines().is_empty() && !r.choice(axis).contains(':')) =>
        {
            format!("--{} {}", axis.flag, list(values(axis), joint))
        }
        _ => list(results.iter().map(|result| &result.name), joint),
    }
}

pub fn is_undecided(run: &Run) -> bool {
    run.results.iter().any(|result| result.verdict == Some(Verdict::Undecided))
}

pub fn more_rounds(run: &Run) -> String {
    let needed = stats::count_for_rank(2, run.risk.unwrap_or(RISK)).max(3 * run.rounds());
    format!("run it again with --rounds {needed} or more")
}
