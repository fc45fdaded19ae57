//! Matches the parts and the modes of several files with each other.

use std::collections::BTreeSet;

use super::file::Named;
use crate::measure::{ModeResult, Run, change};

/// One table: the same part of each file.
pub struct Section<'a> {
    /// Follows a mode's name in messages.
    pub suffix: String,
    pub title: Option<String>,
    /// One for each file; `None` if the file lacks this part.
    pub runs: Vec<Option<&'a Run>>,
    /// The stage whose compiled cost is compared. With none, times or cycles are compared.
    pub stage: Option<&'a str>,
    /// A mode of the first file must be in the others, and is listed even if it has not changed.
    pub is_main: bool,
}

/// One mode's result in each file.
pub type Row<'a> = Vec<Option<&'a ModeResult>>;

/// A section for each part that the first file has.
pub fn sections(files: &[Named]) -> Vec<Section<'_>> {
    let first = &files[0].run;
    let mut sections = Vec::new();
    if first.rounds() > 0 || first.compiled().is_empty() {
        sections.push(Section {
            suffix: String::new(),
            title: None,
            runs: files.iter().map(|file| Some(&file.run)).collect(),
            stage: None,
            is_main: true,
        });
    }
    if first.small_triangles.is_some() {
        sections.push(Section {
            suffix: " on small triangles".into(),
            title: Some("With small triangles".into()),
            runs: files.iter().map(|file| file.run.small_triangles.as_deref()).collect(),
            stage: None,
            is_main: true,
        });
    }
    // If each file has one device, those are compared whatever they are. Otherwise each chip is
    // compared with the same chip.
    let is_single = files.iter().all(|file| file.run.compiled().len() <= 1);
    for chip in first.compiled() {
        let is_counterpart = |other: &&Run| is_single || other.device.name == chip.device.name;
        let runs: Vec<_> =
            files.iter().map(|file| file.run.compiled().iter().find(is_counterpart)).collect();
        let on_chip = if is_single { String::new() } else { format!(" on {}", chip.chip) };
        let stages: BTreeSet<_> =
            chip.results.iter().flat_map(|result| result.stages.keys()).collect();
        for stage in stages {
            let is_main = stage == "fragment";
            sections.push(Section {
                suffix: if is_main {
                    on_chip.clone()
                } else {
                    format!("'s {stage} stage{on_chip}")
                },
                title: Some(format!("The {stage} stage{on_chip}")),
                runs: runs.clone(),
                stage: Some(stage),
                is_main,
            });
        }
    }
    sections
}

impl<'a> Section<'a> {
    /// Whether its figures are counts or simulated cycles, which have no noise and so no interval.
    pub fn is_exact(&self) -> bool {
        self.stage.is_some() || self.runs[0].is_some_and(|run| run.simulation.is_some())
    }

    /// The rows to list. A mode that a run repeats gets a row each time.
    pub fn rows(&self) -> Vec<Row<'a>> {
        let mut rows: Vec<Row> = Vec::new();
        for (file, run) in self.runs.iter().enumerate() {
            let Some(run) = run else { continue };
            for result in &run.results {
                let is_free = |row: &Row| {
                    row[file].is_none()
                        && row.iter().flatten().all(|other| change::same_mode(other, result))
                };
                let index = rows.iter().position(is_free).unwrap_or(rows.len());
                if index == rows.len() {
                    rows.push(vec![None; self.runs.len()]);
                }
                rows[index][file] = Some(result);
            }
        }
        rows.retain(|row| self.is_main || self.has_size_changed(row));
        rows
    }

    /// Whether the row's program has a size in the first file, and another size in a later one.
    fn has_size_changed(&self, row: &Row) -> bool {
        let Some(stage) = self.stage else { return false };
        let size = |result: Option<&ModeResult>| Some(result?.program_size(stage)?.amount);
        let Some(first_size) = size(row[0]) else { return false };
        row.iter().copied().filter_map(size).any(|size| size != first_size)
    }
}
