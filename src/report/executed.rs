//! A simulated run's table of counts and cycles, and the notes under it.

use super::run_tables;
use super::table::{Cell, Table, significant};
use crate::measure::{Executed, Interval, ModeResult, Run, Verdict};

type Figure<'a> = &'a dyn Fn(&Executed) -> Cell;

fn column(figure: Figure<'_>) -> impl Fn(&ModeResult) -> Option<Cell> {
    move |result| result.executed.as_ref().map(figure)
}

fn percentage(share: f64, decimals: usize) -> Cell {
    Cell::fixed(share * 100.0, decimals)
}

/// What was executed, which is exact.
pub fn counts(run: &Run) -> Table {
    let results: Vec<_> = run.results.iter().filter(|result| result.has_cost()).cloned().collect();
    let table = Table::new(
        &results,
        &[
            ("mode", &|result| Some(Cell::text(&result.name))),
            ("VALU", &column(&|executed| Cell::fixed(executed.valu, 1))),
            ("SALU", &column(&|executed| Cell::fixed(executed.salu, 1))),
            ("texture", &column(&|executed| Cell::fixed(executed.texture, 1))),
            ("lanes %", &column(&|executed| percentage(executed.active_lane_share, 0))),
            ("VGPRs", &column(&|executed| Cell::fixed(executed.registers.into(), 0))),
            ("occupancy", &column(&|executed| Cell::fixed(executed.occupancy.into(), 0))),
            ("waves", &column(&|executed| Cell::fixed(executed.fragment_waves as f64, 0))),
            ("match %", &column(&|executed| percentage(executed.matching_share, 2))),
        ],
    );
    Table { spare: vec!["waves"], short_names: run_tables::short_names(&results), ..table }
}

/// What the model makes of the counts.
pub fn cycles(run: &Run) -> Table {
    let range = |Interval { low, high, .. }| Cell {
        text: format!("{} to {}", significant(low), significant(high)),
        number: Some(low),
    };
    let ratio_range = |result: &ModeResult| {
        if result.verdict == Some(Verdict::Baseline) {
            return None;
        }
        result.ratio.map(run_tables::range)
    };
    let table = Table::new(
        &run.results,
        &[
            ("mode", &|result| Some(Cell::text(&result.name))),
            (
                "cycles/pixel",
                &column(&|executed| Cell::significant(executed.cycles_per_pixel.value)),
            ),
            ("range", &column(&|executed| range(executed.cycles_per_pixel))),
            ("bound", &column(&|executed| Cell::text(executed.bound.name()))),
            ("vertex %", &column(&|executed| percentage(executed.vertex_share, 0))),
            ("ratio", &|result| Some(Cell::fixed(result.ratio?.value, 3))),
            ("ratio's range", &ratio_range),
            ("verdict", &|result| Some(run_tables::verdict_cell(result).unwrap_or_default())),
            ("pixels", &|result| Some(Cell::fixed(result.covered_pixels? as f64, 0))),
        ],
    );
    let short_names = run_tables::short_names(&run.results);
    run_tables::with_reasons(Table { spare: vec!["pixels"], short_names, ..table }, &run.results)
}

pub const COUNTS_TITLE: &str = "Executed instructions per fragment wave (exact)";
pub const CYCLES_TITLE: &str = "Cycles of one compute unit (modelled)";

pub fn counts_note(run: &Run) -> Option<String> {
    Some(format!(
        "Lanes: the share of a wave's 64 that are active. Occupancy: waves per compute unit. \
         Match: pixels that agree with the Vulkan image from {}.",
        run.simulation.as_ref()?.checked_on.name
    ))
}

pub const CYCLES_NOTE: &str = "Cycles are those of the vertex and fragment shaders, divided by \
    the covered pixels, with perfect caches. A range spans the model's alternative assumptions. \
    Bound: the bottleneck; vertex fetch counts as texture work. Vertex: the vertex shader's \
    share.";

/// The listings that `--disassembly` asked for.
pub fn disassembly(run: &Run) -> String {
    let mut text = String::new();
    for result in &run.results {
        for (stage, code) in &result.disassembly {
            text += &format!("\n; {} {stage}, with executions per wave\n{code}", result.name);
        }
    }
    text
}
