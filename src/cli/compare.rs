//! `relievo compare`.

use std::path::PathBuf;

use clap::Args;

use super::console::{self, Stream};
use super::values::within;
use crate::error::{Error, Result};
use crate::measure::Verdict;
use crate::report::compare::{self, Named, Outcome};
use crate::report::json;

#[derive(Args)]
pub struct Compare {
    /// Files from `bench --json`, `simulate --json` or `isa --json`. The others are compared with
    /// the first
    #[arg(value_name = "FILE", num_args = 2.., required = true)]
    files: Vec<PathBuf>,
    /// Exit with 1 if a mode of the first file is missing or draws invalid pixels, or if its cost
    /// grew by more than this. The cost is instructions, simulated cycles or time; a change in time
    /// must also be statistically significant
    #[arg(long, value_name = "PERCENT", value_parser = within(0.0, 1e6))]
    fail_above: Option<f64>,
}

impl Compare {
    pub fn run(self) -> Result<()> {
        let mut files = Vec::new();
        for path in &self.files {
            files.push(Named { name: path.display().to_string(), run: json::read(path)? });
        }
        let comparison = compare::compare(&files, Stream::Stdout.width());
        console::print(&comparison.text)?;
        console::warn(&comparison.warnings);
        if let Some(limit_percent) = self.fail_above {
            self.check_comparable(&files, &comparison.outcomes)?;
            check_regressions(&comparison.outcomes, limit_percent)?;
        }
        Ok(())
    }

    /// `--fail-above` must not pass when the runs could not be compared.
    fn check_comparable(&self, files: &[Named], outcomes: &[Outcome]) -> Result<()> {
        if outcomes.iter().all(|outcome| outcome.change.is_none()) {
            let missing: Vec<_> = outcomes.iter().map(|outcome| outcome.mode.as_str()).collect();
            let cause = if missing.is_empty() {
                "no mode in it has a cost to compare".into()
            } else {
                format!("no mode in it was measured in the other files too: {}", missing.join(", "))
            };
            return Err(Error::file(&self.files[0], cause));
        }
        let was_resolution_raised = files.iter().any(|file| file.run.raised_from.is_some());
        let sizes_differ = files.iter().any(|file| file.run.size != files[0].run.size);
        if was_resolution_raised && sizes_differ {
            return Err(Error::Failed(
                "the runs chose different resolutions, so they cannot be compared; give each \
                 the same --size"
                    .into(),
            ));
        }
        Ok(())
    }
}

/// Fails if a mode is missing, draws invalid pixels, or is slower by more than the limit.
fn check_regressions(outcomes: &[Outcome], limit_percent: f64) -> Result<()> {
    let mut slower = Vec::new();
    let mut undecided = Vec::new();
    let mut missing = Vec::new();
    let mut broken = Vec::new();
    for Outcome { mode, file, change, has_broken, .. } in outcomes {
        if *has_broken {
            broken.push(format!("{mode} in {file}"));
        }
        let Some(change) = change else {
            missing.push(format!("{mode} in {file}"));
            continue;
        };
        let slowdown_percent = (change.interval.value - 1.0) * 100.0;
        if slowdown_percent <= limit_percent {
            continue;
        }
        let text = format!("{mode} by {slowdown_percent:.1}% in {file}");
        match change.verdict() {
            Verdict::Slower => slower.push(text),
            Verdict::Undecided => undecided.push(text),
            _ => console::say("warning", &format!("over the limit, but within the noise: {text}")),
        }
    }

    let groups = [
        (format!("slower by more than {limit_percent}%"), slower),
        ("over the limit, but with too few rounds to rule out noise".into(), undecided),
        ("no longer measured".into(), missing),
        ("now drawing invalid pixels".into(), broken),
    ];
    let mut failures = Vec::new();
    for (reason, modes) in groups {
        if !modes.is_empty() {
            failures.push(format!("{reason}: {}", modes.join("; ")));
        }
    }
    if failures.is_empty() { Ok(()) } else { Err(Error::Failed(failures.join("\n"))) }
}
