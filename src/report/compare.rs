//! Runs side by side, each held against the first.

use std::collections::BTreeSet;

use super::summary::CPU_NOTICE;
use super::table::{Cell, Table, Width, wrap};
use super::{run_tables, text, wording};
use crate::measure::change::{self, Figure};
use crate::measure::compiler_statistics::Statistic;
use crate::measure::executed::EXACT_AND_MODELLED;
use crate::measure::stats::Estimate;
use crate::measure::{ModeResult, RISK, Run, Verdict, simd};

pub struct Named {
    pub name: String,
    pub run: Run,
}

/// What became of a mode of the first file in a later one.
pub struct Outcome {
    pub mode: String,
    pub file: String,
    /// Its figure over the first file's; `None` if it was measured there and not in this one.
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

/// One table: the same part of each file, where the file has it.
struct Section<'a> {
    /// Follows a mode's name in messages.
    suffix: String,
    title: Option<String>,
    runs: Vec<Option<&'a Run>>,
    /// The stage whose compiled cost is compared; with none, times are.
    stage: Option<&'a str>,
    /// A mode of the first file must be in the others, and is listed even if it has not changed.
    is_main: bool,
}

/// One mode's result in each file.
type Row<'a> = Vec<Option<&'a ModeResult>>;

fn label(place: usize) -> String {
    if place < 26 { char::from(b'A' + place as u8).into() } else { format!("#{}", place + 1) }
}

fn sections(files: &[Named]) -> Vec<Section<'_>> {
    let (first, mut sections) = (&files[0].run, Vec::new());
    if first.rounds() > 0 || first.compiled().is_empty() {
        let runs = files.iter().map(|file| Some(&file.run)).collect();
        sections.push(Section {
            suffix: String::new(),
            title: None,
            runs,
            stage: None,
            is_main: true,
        });
    }
    let runs: Vec<_> = files.iter().map(|file| file.run.small_triangles.as_deref()).collect();
    if runs[0].is_some() {
        let (suffix, title) = (" on small triangles".into(), Some("With small triangles".into()));
        sections.push(Section { suffix, title, runs, stage: None, is_main: true });
    }
    // Files of one device each are compared whatever those are. Otherwise like is held against like.
    let is_single = files.iter().all(|file| file.run.compiled().len() <= 1);
    for chip in first.compiled() {
        let is_twin = |other: &&Run| is_single || other.device.name == chip.device.name;
        let runs: Vec<_> =
            files.iter().map(|file| file.run.compiled().iter().find(is_twin)).collect();
        let on = if is_single { String::new() } else { format!(" on {}", chip.chip) };
        let stages: BTreeSet<_> =
            chip.results.iter().flat_map(|result| result.stages.keys()).collect();
        for stage in stages {
            let is_main = stage == "fragment";
            let suffix = if is_main { on.clone() } else { format!("'s {stage} stage{on}") };
            let title = Some(format!("The {stage} stage{on}"));
            sections.push(Section {
                suffix,
                title,
                runs: runs.clone(),
                stage: Some(stage),
                is_main,
            });
        }
    }
    sections
}

/// A repeated mode takes a row each time.
fn rows<'a>(runs: &[Option<&'a Run>]) -> Vec<Row<'a>> {
    let mut rows: Vec<Row> = Vec::new();
    for (place, run) in runs.iter().enumerate() {
        for result in run.iter().flat_map(|run| &run.results) {
            let is_free = |row: &Row| {
                row[place].is_none()
                    && row.iter().flatten().all(|other| change::same_mode(other, result))
            };
            let row = rows.iter().position(is_free).unwrap_or(rows.len());
            rows.resize(rows.len().max(row + 1), vec![None; runs.len()]);
            rows[row][place] = Some(result);
        }
    }
    rows
}

fn figure_cell(result: Option<&ModeResult>, stage: Option<&str>) -> Cell {
    let (cell, unit) = match result.and_then(|result| Figure::of(result, stage)) {
        None => return Cell::text("-"),
        Some(Figure::Times(ns)) => {
            (Cell::significant(crate::measure::stats::median(ns) / 1e6), "ms")
        }
        Some(Figure::Cycles(cycles)) => (Cell::significant(cycles), "cycles/pixel"),
        Some(Figure::Size(size)) => (
            Cell::fixed(size.amount, 0),
            if size.unit == Statistic::Instructions { "instr." } else { "bytes" },
        ),
    };
    let text = match result.zip(stage).and_then(|(result, stage)| simd::width(result, stage)) {
        Some(width) => format!("{} {unit} SIMD{width}", cell.text),
        None => format!("{} {unit}", cell.text),
    };
    Cell { text, ..cell }
}

/// Says at which SIMD width two results are compared, if their widest programs differ in width.
fn width_warning(results: [&ModeResult; 2], stage: &str, mode: &str, file: &str) -> Option<String> {
    let common_width = simd::common_width(&results, stage)?;
    let change = match results.map(|result| simd::width(result, stage)) {
        [before, after] if before == after => return None,
        [Some(before), Some(after)] => format!("went from SIMD{before} to SIMD{after} in {file}"),
        _ => format!("has a SIMD width in only one of the first file and {file}"),
    };
    Some(format!("{mode} {change}, so the ratio is that of the SIMD{common_width} programs"))
}

/// The ratio, its interval and the verdict. Counts and simulated cycles have no noise, and so no interval.
fn change_cells(change: Option<Estimate>, is_count: bool) -> Vec<Cell> {
    let Some(ratio) = change else {
        return vec![Cell::default(); if is_count { 2 } else { 3 }];
    };
    let value = Cell::fixed(ratio.interval.value, 3);
    if is_count {
        let verdict = match ratio.verdict() {
            Verdict::Faster => "smaller",
            Verdict::Slower => "larger",
            _ => "same",
        };
        return vec![value, Cell::text(verdict)];
    }
    let range = (ratio.verdict() != Verdict::Undecided).then(|| run_tables::range(ratio.interval));
    let verdict = Cell::text(run_tables::verdict(ratio.verdict()));
    vec![value, range.unwrap_or_default(), verdict]
}

impl Comparison {
    fn add_table(&mut self, files: &[Named], section: &Section, risk: f64, width: Width) {
        let (mut rows, stage) = (rows(&section.runs), section.stage);
        let is_simulated = section.runs[0].is_some_and(|run| run.simulation.is_some());
        let is_count = stage.is_some() || is_simulated;
        let has_changed = |row: &Row| {
            let sizes: Vec<_> =
                row.iter().map(|r| Some(r.as_ref()?.program_size(stage?)?.amount)).collect();
            sizes[0].is_some() && sizes.iter().flatten().any(|&size| Some(size) != sizes[0])
        };
        rows.retain(|row| section.is_main || has_changed(row));
        if rows.is_empty() {
            return;
        }
        let firsts: Vec<_> =
            rows.iter().filter_map(|row| *row.iter().find(|r| r.is_some())?).collect();
        let short_names = run_tables::short_names(firsts.iter().copied());
        let mut table =
            Table { headers: vec!["mode".into(), label(0)], short_names, ..Table::default() };
        for place in 1..files.len() {
            let name = label(place);
            table.headers.extend([name.clone(), format!("{name}/A")]);
            if !is_count {
                table.headers.push("95% interval".into());
            }
            table.headers.push("verdict".into());
        }
        for (row, named) in rows.iter().zip(firsts) {
            let figure = |place: usize| row[place].and_then(|result| Figure::of(result, stage));
            let mut cells = vec![Cell::text(&named.name), figure_cell(row[0], stage)];
            for place in 1..files.len() {
                let [before, after] = [0, place].map(|place| section.runs[place].zip(row[place]));
                let change = before.zip(after).and_then(|(a, b)| change::ratio(a, b, stage, risk));
                cells.push(figure_cell(row[place], stage));
                cells.extend(change_cells(change, is_count));
                let (mode, file) =
                    (format!("{}{}", named.name, section.suffix), files[place].name.clone());
                if row[place].is_some_and(ModeResult::is_broken) {
                    self.warnings.push(format!("{mode} draws invalid pixels in {file}"));
                }
                if let (Some(before), Some(after), Some(stage)) = (row[0], row[place], stage) {
                    self.warnings.extend(width_warning([before, after], stage, &mode, &file));
                }
                // A file with no control is from a release that had no second table.
                let is_excused = stage.is_none()
                    && section.runs[place].is_none()
                    && files[place].run.control.is_none();
                let is_owed = section.is_main && !is_excused;
                if change.is_some() || (figure(0).is_some() && is_owed) {
                    let [was, is] =
                        [0, place].map(|place| row[place].is_some_and(ModeResult::is_broken));
                    self.outcomes.push(Outcome { mode, file, change, has_broken: is && !was });
                }
            }
            table.rows.push(cells);
        }
        self.text.extend(section.title.iter().map(|title| format!("\n{title}\n")));
        self.text += &format!("\n{}", table.text(width));
    }
}

pub fn compare(files: &[Named], width: Width) -> Comparison {
    let mut comparison = Comparison::default();
    for (place, Named { name, run }) in files.iter().enumerate() {
        let is_many_chips = run.rounds() == 0 && run.chips.len() > 1;
        let chips = || run.chips.iter().map(|chip| chip.chip.as_str()).collect::<Vec<_>>();
        let device = if is_many_chips { chips().join(", ") } else { wording::device(&run.device) };
        let scene = text::scene(run);
        comparison.text += &wrap(&format!("{}: {name}: {device}; {scene}", label(place)), 3, width);
    }
    let sections = sections(files);
    let modes: usize = sections
        .iter()
        .filter(|s| s.stage.is_none())
        .filter_map(|s| s.runs[0])
        .map(|run| run.results.len())
        .sum();
    let risk = RISK / (modes * (files.len() - 1)).max(1) as f64;
    sections.iter().for_each(|section| comparison.add_table(files, section, risk, width));

    let mut notes = Vec::new();
    for (place, file) in files.iter().enumerate().skip(1) {
        notes.extend(basis(&files[0], file).map(|note| format!("{}: {note}", label(place))));
        comparison.warnings.extend(differences(&files[0], file));
        comparison.warnings.extend(simulation_difference(&files[0], file));
        let has_other_compiler = |section: &&Section| {
            let pair = section.runs[0].zip(section.runs[place]).filter(|_| section.stage.is_some());
            pair.is_some_and(|(before, after)| before.device.driver != after.device.driver)
        };
        if let Some(section) = sections.iter().find(has_other_compiler) {
            let [before, after] =
                [0, place].map(|at| section.runs[at].map_or("", |run| &run.device.driver));
            comparison.warnings.push(format!(
                "{} and {} come from different compilers: {before}, and {after}",
                files[0].name, file.name
            ));
        }
        let shaders =
            |file: &'_ Named| Some(file.run.scene.as_ref()?.content_hash().shaders?.to_owned());
        if shaders(&files[0]).zip(shaders(file)).is_some_and(|(before, after)| before != after) {
            notes.push(format!("{}: Your shader has changed since A.", label(place)));
        }
    }
    if files.iter().any(|file| file.run.simulation.is_some()) {
        notes.push(EXACT_AND_MODELLED.into());
    }
    let on_cpu = files.iter().enumerate().filter(|(_, file)| file.run.device.is_cpu());
    let on_cpu: Vec<_> = on_cpu.map(|(place, _)| label(place)).collect();
    notes.extend((!on_cpu.is_empty()).then(|| format!("{}: {CPU_NOTICE}", on_cpu.join(", "))));
    if !notes.is_empty() {
        comparison.text += "\n";
        comparison.text.extend(notes.iter().map(|note| wrap(note, 3, width)));
    }
    comparison
}

/// How the times of two files are held against each other; `None` if they hold no times.
fn basis(first: &Named, other: &Named) -> Option<String> {
    if first.run.rounds() == 0 || other.run.rounds() == 0 {
        return None;
    }
    let raw =
        "so these are raw times, and a change in the machine's load looks like one in the modes";
    Some(match change::controls(&first.run, &other.run) {
        Ok(controls) => format!(
            "The control workload took {:.2} times as long as in A, and the ratios are net of that.",
            controls.ratio()
        ),
        Err(change::NoControl::OtherDevice) => {
            "It is another device or driver, so these are raw times.".into()
        }
        Err(change::NoControl::OtherSize) => format!("It is another size, {raw}."),
        Err(change::NoControl::Missing) => {
            let lacking = if first.run.control.is_none() { first } else { other };
            format!("{} lacks this release's control workload, {raw}.", lacking.name)
        }
    })
}

/// Why simulated cycles may differ although the shaders do not.
fn simulation_difference(first: &Named, other: &Named) -> Option<String> {
    let drivers = [first, other].map(|file| &file.run.device.driver);
    let what = match (&first.run.simulation, &other.run.simulation) {
        (None, None) => return None,
        (Some(a), Some(b)) if a.model_version != b.model_version => {
            "come from different versions of the cost model; simulate both with one relievo".into()
        }
        (Some(_), Some(_)) if drivers[0] != drivers[1] => {
            format!("come from different compilers: {}, and {}", drivers[0], drivers[1])
        }
        (Some(_), Some(_)) => return None,
        _ => "cannot be compared: only one of them holds simulated cycles".into(),
    };
    Some(format!("{} and {} {what}", first.name, other.name))
}

fn differences(first: &Named, other: &Named) -> Vec<String> {
    let (a, b) = (&first.run, &other.run);
    let mut what = Vec::new();
    if a.size != b.size {
        what.push("size; give both runs the same --size");
    }
    if let (Some(a), Some(b)) = (&a.scene, &b.scene) {
        let close = |a: &[f64], b: &[f64]| {
            a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-9 * a.abs().max(b.abs()))
        };
        let (ours, theirs) = (a.content_hash(), b.content_hash());
        if ours.relief != theirs.relief
            || ours.rest.zip(theirs.rest).is_some_and(|(ours, theirs)| ours != theirs)
            || a.triangles != b.triangles
            || (a.content.is_empty() && a.name != b.name)
        {
            what.push("model, maps or parameters");
        }
        if !(close(&a.eye, &b.eye) && close(&a.target, &b.target) && a.fov == b.fov) {
            what.push("camera");
        }
    }
    let (first, other) = (&first.name, &other.name);
    what.iter().map(|what| format!("the scenes of {first} and {other} differ in {what}")).collect()
}
