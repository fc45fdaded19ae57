//! Compiled cost as tables: one device in full, or several chips side by side.

use super::table::{Cell, Table, Width, wrap};
use super::{run_tables, wording};
use crate::measure::compiler_statistics::{COUNTED, Statistic};
use crate::measure::{ModeResult, Run, simd};
use crate::mode::Choice;

const FRAGMENT: &str = "fragment";
const COMPARED_WIDTH: &str = "(at SIMD width)";
const STATIC_COUNTS: &str = "These are static counts, not times: a loop counts once, or as often as the \
    compiler unrolled it. `relievo simulate` executes the machine code for navi21 and vangogh.";
const AMD_LOOPS: &str = "AMD's cycles (inverse throughput) assume 8 trips for every loop, \
    however many it makes.";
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
    let mut rows: Vec<_> = (run.results.iter())
        .flat_map(|result| result.stages.keys().map(move |stage| (result, stage.as_str())))
        .collect();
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
    // Shown only if no row has `other`. No statistic has the empty name.
    let fallback_for = |other, name| figure(if has_statistic(run, other) { "" } else { name });
    let table = Table::new(
        &rows,
        &[
            ("mode", &|(result, _)| Some(Cell::text(&result.name))),
            ("stage", &|(_, stage)| Some(Cell::text(*stage))),
            ("SIMD", &figure(simd::WIDTH)),
            ("instructions", &figure("instructions")),
            ("code size", &fallback_for("instructions", "code_size")),
            ("minus first", &minus_first),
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

/// A row for each mode and a column for each chip, for one figure of the fragment shader after another.
fn side_by_side(chips: &[Run]) -> Table {
    let names = chips.iter().map(|chip| chip.chip.clone());
    let mut table =
        Table { headers: ["mode".into()].into_iter().chain(names).collect(), ..Table::default() };
    let short_names = run_tables::short_names(&chips[0].results);
    table.short_names.push(short_names[0].clone());
    let mut sections =
        [Statistic::Instructions, Statistic::Cycles, Statistic::Registers, Statistic::Occupancy]
            .map(|statistic| (statistic.name(), statistic.summary()))
            .to_vec();
    let has_widths = chips.iter().any(|chip| has_statistic(chip, simd::WIDTH));
    if has_widths {
        // The registers are those of the widest program, so its width goes before them.
        sections.insert(2, (simd::WIDTH, "SIMD width of the widest program"));
    }
    for (name, heading) in sections {
        let is_cost = [Statistic::Instructions.name(), Statistic::Cycles.name()].contains(&name);
        let title =
            if is_cost { ": the first mode's, then each other's difference from it" } else { "" };
        table.rows.push(vec![Cell::text(format!("{heading}{title}"))]);
        table.short_names.push(table.rows[table.rows.len() - 1][0].text.clone());
        if is_cost && has_widths {
            let cell = |chip| compared_width(chip).map(|width| Cell::fixed(width.into(), 0));
            let cells = chips.iter().map(|chip| cell(chip).unwrap_or_else(missing));
            table.rows.push([Cell::text(COMPARED_WIDTH)].into_iter().chain(cells).collect());
            table.short_names.push(COMPARED_WIDTH.into());
        }
        for (place, result) in chips[0].results.iter().enumerate() {
            let cell = |chip: &Run| {
                let (own, first) = (chip.results.get(place)?, baseline(chip)?);
                if !is_cost {
                    return Some(Cell::fixed(own.statistic(FRAGMENT, name)?, 0));
                }
                let cost = |result: &ModeResult| {
                    result.statistic(&comparable_stage(chip, result, FRAGMENT), name)
                };
                if std::ptr::eq(own, first) {
                    Some(Cell::fixed(cost(own)?, 0))
                } else {
                    Some(signed(cost(own)? - cost(first)?))
                }
            };
            let cells = chips.iter().map(|chip| cell(chip).unwrap_or_else(missing));
            table.rows.push([Cell::text(&result.name)].into_iter().chain(cells).collect());
            table.short_names.push(short_names[place + 1].clone());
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
        let source = statistics.and_then(|all| statistic.source(all));
        text.extend(source.map(|source| format!("; {}: {source}", statistic.name())));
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

/// What belongs under the table, a paragraph each.
pub fn notes(chips: &[Run]) -> Vec<String> {
    let mut notes = Vec::new();
    for chip in chips {
        let on = if chips.len() > 1 { format!(" on {}", chip.chip) } else { String::new() };
        let skipped = chip.results.iter().filter_map(|r| Some((&r.name, r.reason.as_ref()?)));
        notes.extend(skipped.map(|(name, reason)| format!("{name}{on}  unsupported: {reason}")));
    }
    for alike in chips.chunk_by(|a, b| provenance(a) == provenance(b)) {
        let names: Vec<_> = alike.iter().map(|chip| chip.chip.as_str()).collect();
        let names = if names == [""] { "Compiler".into() } else { names.join(", ") };
        notes.push(format!("{names}: {}", provenance(&alike[0])));
    }
    if chips.len() > 1 {
        let with_geometry = chips[0].results.iter().enumerate().filter(|(place, _)| {
            let mut results = chips.iter().filter_map(|chip| chip.results.get(*place));
            results.any(|result| result.stages.keys().any(|stage| stage.contains("geometry")))
        });
        let names: Vec<_> = with_geometry.map(|(_, result)| result.name.as_str()).collect();
        let geometry = (!names.is_empty())
            .then(|| format!(", and so is the geometry shader of {}", names.join(", ")));
        notes.push(format!(
            "Work for each vertex is left out{}. One chip's table has every stage.",
            geometry.unwrap_or_default()
        ));
    }
    if chips.iter().any(|chip| !chip.chip.is_empty()) {
        notes.push("The compilers are Mesa's, not the vendors' own. Each has its own units, so compare down a column.".into());
    }
    let describe_width = |chip: &Run| {
        let on = if chips.len() > 1 { format!(" on {}", chip.chip) } else { String::new() };
        Some(format!("SIMD{}{on}", compared_width(chip)?))
    };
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
    text.extend(notes(chips).iter().map(|note| wrap(note, 2, width)));
    for chip in chips {
        let on = if chips.len() > 1 { format!(" on {}", chip.chip) } else { String::new() };
        for result in &chip.results {
            text.extend(result.disassembly.iter().map(|(stage, code)| {
                format!("\n; {} {stage}{on}\n{}", result.name, code.replace('\t', "    "))
            }));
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
