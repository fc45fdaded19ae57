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
    /// Files from `bench --json`, `simulate --json` or `isa --json`. The others are compared with the first
    #[arg(value_name = "FILE", num_args = 2.., required = true)]
    files: Vec<PathBuf>,
    /// Exit with 1 if a mode of the first file is gone or broken, is slower by more than this and by more than chance, or has this many more instructions or simulated cycles
    #[arg(long, value_name = "PERCENT", value_parser = within(0.0, 1e6))]
    fail_above: Option<f64>,
}

impl Compare {
    pub fn run(self) -> Result<()> {
        let read =
            |path: &PathBuf| Ok(Named { name: path.display().to_string(), run: json::read(path)? });
        let files = self.files.iter().map(read).collect::<Result<Vec<_>>>()?;
        let comparison = compare::compare(&files, Stream::Stdout.width());
        console::print(&comparison.text)?;
        console::warn(&comparison.warnings);
        self.fail_above.map_or(Ok(()), |percent| self.gate(&files, &comparison.outcomes, percent))
    }

    /// A gate that could not judge must not pass.
    fn gate(&self, files: &[Named], outcomes: &[Outcome], percent: f64) -> Result<()> {
        if outcomes.iter().all(|outcome| outcome.change.is_none()) {
            let lost: Vec<_> = outcomes.iter().map(|outcome| outcome.mode.as_str()).collect();
            let cause = if lost.is_empty() {
                "no mode in it has a cost to compare".into()
            } else {
                format!("no mode in it was measured in the other files too: {}", lost.join(", "))
            };
            return Err(Error::file(&self.files[0], cause));
        }
        let is_raised = files.iter().any(|file| file.run.raised_from.is_some());
        if is_raised && files.iter().any(|file| file.run.size != files[0].run.size) {
            return Err(Error::Failed(
                "the runs chose different sizes, so they cannot be judged; give each the same --size".into(),
            ));
        }
        let (mut slower, mut unclear, mut gone) = (Vec::new(), Vec::new(), Vec::new());
        let broken = outcomes.iter().filter(|outcome| outcome.has_broken);
        let broken = broken.map(|Outcome { mode, file, .. }| format!("{mode} in {file}")).collect();
        for Outcome { mode, file, change, .. } in outcomes {
            let Some(change) = change else {
                gone.push(format!("{mode} in {file}"));
                continue;
            };
            let excess = (change.interval.value - 1.0) * 100.0;
            let text = format!("{mode} by {excess:.1}% in {file}");
            match change.verdict() {
                _ if excess <= percent => {}
                Verdict::Slower => slower.push(text),
                Verdict::Undecided => unclear.push(text),
                _ => console::say(
                    "warning",
                    &format!("over the limit, but within the noise: {text}"),
                ),
            }
        }
        let faults = [
            (format!("slower by more than {percent}%"), slower),
            ("over the limit, with too few rounds to tell that from chance".into(), unclear),
            ("no longer measured".into(), gone),
            ("now drawing invalid pixels".into(), broken),
        ];
        let faults = faults.iter().filter(|(_, modes)| !modes.is_empty());
        let faults: Vec<_> =
            faults.map(|(what, modes)| format!("{what}: {}", modes.join("; "))).collect();
        if faults.is_empty() { Ok(()) } else { Err(Error::Failed(faults.join("\n"))) }
    }
}
