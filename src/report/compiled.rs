//! Compiled cost as tables: one device in full, or several chips side by side.

use super::table::{Cell, Table, Width, wrap};
use super::{run_tables, wording};
use crate::measure::compiler_statistics::{COUNTED, Statistic};
use crate::measure::{ModeResult, Run, simd};
use crate::mode::Choice;

const FRAGMENT: &str = "fragment";
const COMPARED_WIDTH: &str = "(at SIMD width)";
const STATIC_COUNTS: &str = "These are static counts, not times: a loop counts once, or as often \
    as the compiler unrolled it. `relievo simulate` executes the machine code for navi21 and \
    vangogh.";
const AMD_LOOPS: &str =
    "AMD's cycles (inverse throughput) assume 8 iterations for every loop, however many it makes.";
const SIMD_WIDTHS: &str = "Intel compiles a fragment shader for up to three SIMD widths (pixels \
    per thread), and `fragment` is the widest, which the GPU prefers. Figures of different widths \
    are not comparable, so the modes are compared at the widest width that they all have";

fn signed(number: f64) -> Cell {
    Cell { text: format!("{number:+}"), number: Some(number) }
}

fn missing() -> Cell {
    Cell { text: "-".into(), number: Some(f64::NAN) }
}

/// The first mode that was compiled.
fn baseline(run: &Run) -> Option<&ModeResult> {
    run.results.iter().find(|result| !result.stages.is_empty())
}

/// Whether any program of the run has this statistic.
fn has_statistic(run: &Run, name: &str) -> bool {
    let mut programs = run.results.iter().flat_map(|result| result.stages.values());
    programs.any(|statistics| statistics.contains_key(name))
}

/// Such as " on navi21". It is empty if there is only one chip.
fn on_chip(chip: &Run, chips: &[Run]) -> String {
    if chips.len() > 1 { format!(" on {}", chip.chip) } else { String::new() }
}

fn results_with<'a>(run: &'a Run, stage: &str) -> Vec<&'a ModeResult> {
    run.results.iter().filter(|result| result.stages.contains_key(stage)).collect()
}

/// The SIMD width at which the fragment shaders of a run are compared, if they have widths.
fn compared_width(run: &Run) -> Option<u32> {
    simd::common_width(&results_with(run, FRAGMENT), FRAGMENT)
}

/// The name of the program of `result` that is comparable with those of the run's other modes.
fn comparable_stage(run: &Run, result: &ModeResult, stage: &str) -> String {
    simd::comparable_stage(result, &results_with(run, stage), stage)
}

/// One row for each stage of each mode.
fn one_device(run: &Run) -> Table {
    let mut rows = Vec::new();
    for result in &run.results {
        for stage in result.stages.keys() {
            rows.push((result, stage.as_str()));
        }
    }
    // Fragment shaders first, since they are what most of the modes differ in.
    rows.sort_by_key(|&(_, stage)| (stage != FRAGMENT, stage));
    let figure = |name: &'static str| {
        move |(result, stage): &(&ModeResult, &str)| {
            Some(Cell::fixed(result.statistic(stage, name)?, 0))
        }
    };
    let minus_first = |(result, stage): &(&ModeResult, &str)| {
        let size = |result: &ModeResult| {
            Some(result.program_size(&comparable_stage(run, result, stage))?.amount)
        };
        Some(signed(size(result)? - size(baseline(run)?)?))
    };
    // A column that is shown only if no row has the preferred statistic.
    let fallback_for = |preferred: &str, name: &'static str| {
        let is_shown = !has_statistic(run, preferred);
        move |row: &(&ModeResult, &str)| if is_shown { figure(name)(row) } else { None }
    };
    let table = Table::new(
        &rows,
        &[
            ("mode", &|(result, _)| Some(Cell::text(&result.name))),
            ("stage", &|(_, stage)| Some(Cell::text(*stage))),
            ("SIMD", &figure(simd::WIDTH)),
            ("instructions", &figure("instructions")),
            ("code size", &fallback_for("instructions", "code_size")),
            ("vs first", &minus_first),
            ("texture", &figure("texture_instructions")),
            ("registers", &figure("registers")),
            ("sgprs", &figure("sgprs")),
            ("occupancy", &figure("occupancy")),
            ("latency", &figure("latency")),
            ("inv. throughput", &figure("inverse_throughput")),
            ("cycles", &fallback_for("inverse_throughput", "cycles")),
        ],
    );
    let short_names = run_tables::short_names(rows.iter().map(|(result, _)| *result));
    Table { short_names, spare: vec!["texture", "sgprs", "latency"], ..table }
}

/// One figure of the fragment shader, for which the table of several chips has a block of rows.
struct Block {
    statistic: &'static str,
    heading: &'static str,
    /// A cost is shown as its difference from the first mode's, at the same SIMD width.
    is_cost: bool,
}

impl Block {
    fn new(statistic: Statistic) -> Self {
        let is_cost = matches!(statistic, Statistic::Instructions | Statistic::Cycles);
        Self { statistic: statistic.name(), heading: statistic.summary(), is_cost }
    }

    fn title(&self) -> String {
        if self.is_cost {
            format!("{}: the first mode's, then each other mode's difference from it", self.heading)
        } else {
            self.heading.into()
        }
    }

    fn cell(&self, chip: &Run, result_index: usize) -> Option<Cell> {
        let result = chip.results.get(result_index)?;
        let first = baseline(chip)?;
        if !self.is_cost {
            return Some(Cell::fixed(result.statistic(FRAGMENT, self.statistic)?, 0));
        }
        let cost = |result: &ModeResult| {
            result.statistic(&comparable_stage(chip, result, FRAGMENT), self.statistic)
        };
        if std::ptr::eq(result, first) {
            Some(Cell::fixed(cost(result)?, 0))
        } else {
            Some(signed(cost(result)? - cost(first)?))
        }
    }
}

/// A row with this name and a cell for each chip.
fn chip_row(name: &str, chips: &[Run], cell: impl Fn(&Run) -> Option<Cell>) -> Vec<Cell> {
    let mut row = vec![Cell::text(name)];
    row.extend(chips.iter().map(|chip| cell(chip).unwrap_or_else(missing)));
    row
}

/// A column for each chip, and in each [`Block`] a row for each mode.
fn side_by_side(chips: &[Run]) -> Table {
    let has_widths = chips.iter().any(|chip| has_statistic(chip, simd::WIDTH));
    let mut blocks = vec![Block::new(Statistic::Instructions), Block::new(Statistic::Cycles)];
    if has_widths {
        // The registers are those of the widest program, so its width goes before them.
        let heading = "SIMD width of the widest program";
        blocks.push(Block { statistic: simd::WIDTH, heading, is_cost: false });
    }
    blocks.extend([Block::new(Statistic::Registers), Block::new(Statistic::Occupancy)]);

    let short_names = run_tables::short_names(&chips[0].results);
    let mut table = Table::default();
    table.headers.push("mode".into());
    table.headers.extend(chips.iter().map(|chip| chip.chip.clone()));
    table.short_names.push(short_names[0].clone());
    for block in blocks {
        table.rows.push(vec![Cell::text(block.title())]);
        table.short_names.push(block.title());
        if block.is_cost && has_widths {
            let width = |chip: &Run| Some(Cell::fixed(compared_width(chip)?.into(), 0));
            table.rows.push(chip_row(COMPARED_WIDTH, chips, width));
            table.short_names.push(COMPARED_WIDTH.into());
        }
        for (index, result) in chips[0].results.iter().enumerate() {
            table.rows.push(chip_row(&result.name, chips, |chip| block.cell(chip, index)));
            table.short_names.push(short_names[index + 1].clone());
        }
    }
    table
}

pub fn table(chips: &[Run]) -> Table {
    match chips {
        [only] => one_device(only),
        _ => side_by_side(chips),
    }
}

/// Whose compiler made a run's figures, and what they are in its own terms.
fn provenance(run: &Run) -> String {
    let statistics = baseline(run).and_then(|result| result.stages.get(FRAGMENT));
    let mut text = run.device.driver.clone();
    for statistic in [Statistic::Cycles, Statistic::Registers, Statistic::Occupancy] {
        if let Some(source) = statistics.and_then(|all| statistic.source(all)) {
            text += &format!("; {}: {source}", statistic.name());
        }
    }
    match statistics {
        Some(all) if all.contains_key(COUNTED) => {
            text + ". The driver gives no instruction count, so it was taken from the disassembly."
        }
        Some(all) if !all.contains_key(Statistic::Instructions.name()) => {
            let has_size = all.contains_key(Statistic::CodeSize.name());
            let instead =
                if has_size { ", so the code size stands in for it" } else { " or code size" };
            format!("{text}. The driver gives no instruction count{instead}.")
        }
        _ => text,
    }
}

/// Says which stages the table of several chips leaves out.
fn omitted_stages(chips: &[Run]) -> String {
    let has_geometry_shader =
        |result: &ModeResult| result.stages.keys().any(|stage| stage.contains("geometry"));
    let mut names = Vec::new();
    for (index, result) in chips[0].results.iter().enumerate() {
        if chips.iter().filter_map(|chip| chip.results.get(index)).any(has_geometry_shader) {
            names.push(result.name.as_str());
        }
    }
    let mut text = String::from("Per-vertex work is left out");
    if !names.is_empty() {
        text += &format!(", and so is the geometry shader of {}", names.join(", "));
    }
    text + ". The table for a single chip has every stage."
}

/// The paragraphs under the table.
pub fn notes(chips: &[Run]) -> Vec<String> {
    let mut notes = Vec::new();
    for chip in chips {
        for ModeResult { name, reason, .. } in &chip.results {
            if let Some(reason) = reason {
                notes.push(format!("{name}{}  unsupported: {reason}", on_chip(chip, chips)));
            }
        }
    }
    for alike in chips.chunk_by(|a, b| provenance(a) == provenance(b)) {
        let names: Vec<_> = alike.iter().map(|chip| chip.chip.as_str()).collect();
        let names = if names == [""] { "Compiler".into() } else { names.join(", ") };
        notes.push(format!("{names}: {}", provenance(&alike[0])));
    }
    if chips.len() > 1 {
        notes.push(omitted_stages(chips));
    }
    if chips.iter().any(|chip| !chip.chip.is_empty()) {
        notes.push(
            "The compilers are Mesa's, not the vendors' own. Each has its own units, so \
            compare down a column."
                .into(),
        );
    }
    let describe_width =
        |chip: &Run| Some(format!("SIMD{}{}", compared_width(chip)?, on_chip(chip, chips)));
    let widths: Vec<_> = chips.iter().filter_map(describe_width).collect();
    if !widths.is_empty() {
        notes.push(format!("{SIMD_WIDTHS}: {}.", widths.join(", ")));
    }
    if chips.iter().any(|chip| has_statistic(chip, "inverse_throughput")) {
        notes.push(AMD_LOOPS.into());
    }
    notes.push(STATIC_COUNTS.into());
    notes
}

pub fn text(chips: &[Run], width: Width) -> String {
    let mut text = match chips {
        [only] => wrap(&format!("Device: {}", wording::device(&only.device)), 8, width),
        _ => "Compiled cost of the fragment shader\n".into(),
    };
    text += &format!("\n{}\n", table(chips).text(width));
    for note in notes(chips) {
        text += &wrap(&note, 2, width);
    }
    for chip in chips {
        let on_chip = on_chip(chip, chips);
        for result in &chip.results {
            for (stage, code) in &result.disassembly {
                let code = code.replace('\t', "    ");
                text += &format!("\n; {} {stage}{on_chip}\n{code}", result.name);
            }
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::compiler_statistics::gather;

    #[test]
    fn with_no_instruction_count_the_code_size_stands_in_and_says_so() {
        let mut run = Run::blank();
        for bytes in [1024.0, 1536.0] {
            let statistics = gather([("Binary Size", bytes)].into_iter(), [].into_iter());
            let stages = [(FRAGMENT.into(), statistics)].into();
            run.results.push(ModeResult { stages, ..ModeResult::default() });
        }
        let text = text(&[run], None);
        assert!(
            ["code size", "+512", "code size stands in"].iter().all(|part| text.contains(part)),
            "{text}"
        );
    }
}
