//! Runs side by side, each compared with the first.

mod caveats;
mod file;
mod sections;

pub use self::file::Named;
use self::file::label;
use self::sections::{Row, Section};
use super::summary::CPU_NOTICE;
use super::table::{Cell, Table, Width, wrap};
use super::{run_tables, text, wording};
use crate::measure::change::{self, Figure, ResultInRun};
use crate::measure::compiler_statistics::Statistic;
use crate::measure::executed::EXACT_AND_MODELLED;
use crate::measure::stats::{self, Estimate};
use crate::measure::{ModeResult, Run, SIGNIFICANCE_LEVEL, Verdict, simd};

/// What became of a mode of the first file in a later one.
pub struct Outcome {
    pub mode: String,
    pub file: String,
    /// Its figure divided by the first file's; `None` if only the first file has one.
    pub change: Option<Estimate>,
    /// It draws invalid pixels in this file, and did not in the first.
    pub has_broken: bool,
}

#[derive(Default)]
pub struct Comparison {
    pub text: String,
    pub warnings: Vec<String>,
    pub outcomes: Vec<Outcome>,
}

pub fn compare(files: &[Named], width: Width) -> Comparison {
    let mut comparison = Comparison::default();
    for (index, Named { name, run }) in files.iter().enumerate() {
        let heading = format!("{}: {name}: {}; {}", label(index), devices(run), text::scene(run));
        comparison.text += &wrap(&heading, 3, width);
    }

    let sections = sections::sections(files);
    let comparisons = timed_mode_count(&sections) * (files.len() - 1);
    let significance = SIGNIFICANCE_LEVEL / comparisons.max(1) as f64;
    for section in &sections {
        comparison.add_table(files, section, significance, width);
    }

    for (index, file) in files.iter().enumerate().skip(1) {
        comparison.warnings.extend(caveats::scene_warnings(&files[0], file));
        if let Some(warning) = caveats::simulation_warning(&files[0], file) {
            comparison.warnings.push(warning);
        }
        if let Some(warning) = caveats::compiler_warning(files, index, &sections) {
            comparison.warnings.push(warning);
        }
    }
    let notes = notes(files);
    if !notes.is_empty() {
        comparison.text += "\n";
    }
    for note in notes {
        comparison.text += &wrap(&note, 3, width);
    }
    comparison
}

/// A run's device, or its chips if it has only their compiled costs.
fn devices(run: &Run) -> String {
    if run.rounds() == 0 && run.chips.len() > 1 {
        run.chips.iter().map(|chip| chip.chip.as_str()).collect::<Vec<_>>().join(", ")
    } else {
        wording::device(&run.device)
    }
}

/// The number of the first file's modes, over all sections that are not of compiled cost.
fn timed_mode_count(sections: &[Section]) -> usize {
    let timed = sections.iter().filter(|section| section.stage.is_none());
    timed.filter_map(|section| section.runs[0]).map(|run| run.results.len()).sum()
}

/// The paragraphs under the tables.
fn notes(files: &[Named]) -> Vec<String> {
    let mut notes = Vec::new();
    for (index, file) in files.iter().enumerate().skip(1) {
        if let Some(note) = caveats::calibration_note(&files[0], file) {
            notes.push(format!("{}: {note}", label(index)));
        }
        if caveats::has_shader_changed(&files[0], file) {
            notes.push(format!("{}: Your shader has changed since A.", label(index)));
        }
    }
    if files.iter().any(|file| file.run.simulation.is_some()) {
        notes.push(EXACT_AND_MODELLED.into());
    }
    let on_cpu = (0..files.len()).filter(|&index| files[index].run.device.is_cpu());
    let cpu_labels: Vec<_> = on_cpu.map(label).collect();
    if !cpu_labels.is_empty() {
        notes.push(format!("{}: {CPU_NOTICE}", cpu_labels.join(", ")));
    }
    notes
}

impl Comparison {
    fn add_table(&mut self, files: &[Named], section: &Section, significance: f64, width: Width) {
        let rows = section.rows();
        if rows.is_empty() {
            return;
        }
        // A row is named after its result in the first file that has one.
        let namesakes: Vec<_> = rows.iter().filter_map(|row| row.iter().find_map(|&r| r)).collect();
        let mut table = Table {
            headers: headers(files.len(), section.is_exact()),
            short_names: run_tables::short_names(namesakes.iter().copied()),
            ..Table::default()
        };
        for (row, ModeResult { name, .. }) in rows.iter().zip(namesakes) {
            let mut cells = vec![Cell::text(name), figure_cell(row[0], section.stage)];
            for (index, file) in files.iter().enumerate().skip(1) {
                let change = change_from_first(section, row, index, significance);
                cells.push(figure_cell(row[index], section.stage));
                cells.extend(change_cells(change, section.is_exact()));

                let outcome = Outcome {
                    mode: format!("{name}{}", section.suffix),
                    file: file.name.clone(),
                    change,
                    has_broken: is_broken(row[index]) && !is_broken(row[0]),
                };
                self.add_warnings(&outcome, row[0], row[index], section.stage);
                if change.is_some() || is_required(section, row, index, file) {
                    self.outcomes.push(outcome);
                }
            }
            table.rows.push(cells);
        }
        if let Some(title) = &section.title {
            self.text += &format!("\n{title}\n");
        }
        self.text += &format!("\n{}", table.text(width));
    }

    fn add_warnings(
        &mut self,
        Outcome { mode, file, .. }: &Outcome,
        before: Option<&ModeResult>,
        after: Option<&ModeResult>,
        stage: Option<&str>,
    ) {
        if is_broken(after) {
            self.warnings.push(format!("{mode} draws invalid pixels in {file}"));
        }
        if let (Some(before), Some(after), Some(stage)) = (before, after, stage)
            && let Some(warning) = caveats::simd_width_warning([before, after], stage, mode, file)
        {
            self.warnings.push(warning);
        }
    }
}

fn is_broken(result: Option<&ModeResult>) -> bool {
    result.is_some_and(ModeResult::is_broken)
}

/// Whether `file`, which has this index, must have a figure for the row's mode.
fn is_required(section: &Section, row: &Row, index: usize, file: &Named) -> bool {
    let is_in_first = row[0].and_then(|result| Figure::of(result, section.stage)).is_some();
    // A file with no calibration pass is from a release that had no second table.
    let predates_section =
        section.stage.is_none() && section.runs[index].is_none() && file.run.control.is_none();
    is_in_first && section.is_main && !predates_section
}

/// The row's figure in the file with this index, divided by that in the first file.
fn change_from_first(
    section: &Section,
    row: &Row,
    index: usize,
    significance: f64,
) -> Option<Estimate> {
    let before = ResultInRun { run: section.runs[0]?, result: row[0]? };
    let after = ResultInRun { run: section.runs[index]?, result: row[index]? };
    change::ratio(before, after, section.stage, significance)
}

fn headers(file_count: usize, is_exact: bool) -> Vec<String> {
    let mut headers = vec!["mode".into(), label(0)];
    for index in 1..file_count {
        headers.push(label(index));
        headers.push(format!("{}/A", label(index)));
        if !is_exact {
            headers.push("95% interval".into());
        }
        headers.push("verdict".into());
    }
    headers
}

fn figure_cell(result: Option<&ModeResult>, stage: Option<&str>) -> Cell {
    let Some(result) = result else { return Cell::text("-") };
    let (mut cell, unit) = match Figure::of(result, stage) {
        None => return Cell::text("-"),
        Some(Figure::Times(ns)) => (Cell::significant(stats::median(ns) / 1e6), "ms"),
        Some(Figure::Cycles(cycles)) => (Cell::significant(cycles), "cycles/pixel"),
        Some(Figure::Size(size)) => {
            let unit = if size.unit == Statistic::Instructions { "instr." } else { "bytes" };
            (Cell::fixed(size.amount, 0), unit)
        }
    };
    cell.text += &format!(" {unit}");
    if let Some(width) = stage.and_then(|stage| simd::width(result, stage)) {
        cell.text += &format!(" SIMD{width}");
    }
    cell
}

/// The ratio, its interval unless the figures are exact, and the verdict.
fn change_cells(change: Option<Estimate>, is_exact: bool) -> Vec<Cell> {
    let Some(ratio) = change else {
        return vec![Cell::default(); if is_exact { 2 } else { 3 }];
    };
    let value = Cell::fixed(ratio.interval.value, 3);
    if is_exact {
        let verdict = match ratio.verdict() {
            Verdict::Faster => "smaller",
            Verdict::Slower => "larger",
            _ => "same",
        };
        return vec![value, Cell::text(verdict)];
    }
    let range = match ratio.verdict() {
        Verdict::Undecided => Cell::default(),
        _ => run_tables::range(ratio.interval),
    };
    vec![value, range, Cell::text(run_tables::verdict(ratio.verdict()))]
}
