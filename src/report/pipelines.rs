//! What a run says of the visibility pipeline: its two passes, and the triangle size at which it
//! wins.

use super::run_tables;
use super::table::{Cell, Table, significant};
use crate::measure::{PipelineCrossover, Run, Verdict, Wins};

/// Returns `None` if no mode has two passes.
pub fn passes(run: &Run) -> Option<Table> {
    let split: Vec<_> =
        run.results.iter().filter_map(|result| Some((result, result.passes?))).collect();
    let table = Table::new(
        &split,
        &[
            ("mode", &|(result, _)| Some(Cell::text(&result.name))),
            ("ID pass ms", &|(_, passes)| Some(Cell::significant(passes.ids_ns / 1e6))),
            ("shading ms", &|(_, passes)| Some(Cell::significant(passes.shading_ns / 1e6))),
            ("total ms", &|(result, _)| Some(Cell::significant(result.median_ns? / 1e6))),
        ],
    );
    let short_names = run_tables::short_names(split.iter().map(|(result, _)| *result));
    (!split.is_empty()).then_some(Table { short_names, ..table })
}

pub fn sizes(crossover: &PipelineCrossover) -> Table {
    Table::new(
        &crossover.sizes,
        &[
            ("triangles", &|timing| Some(Cell::fixed(timing.triangles as f64, 0))),
            ("pixels/triangle", &|timing| Some(Cell::significant(timing.pixels_per_triangle))),
            ("forward fragments/pixel", &|timing| Some(Cell::fixed(timing.forward_fragments?, 2))),
            ("ratio", &|timing| Some(Cell::fixed(timing.ratio.value, 3))),
            ("95% interval", &|timing| {
                (timing.verdict != Verdict::Undecided).then(|| run_tables::range(timing.ratio))
            }),
            ("verdict", &|timing| Some(Cell::text(run_tables::verdict(timing.verdict)))),
        ],
    )
}

pub fn sentence(crossover: &PipelineCrossover) -> String {
    let name = &crossover.visibility;
    let [largest, smallest] = [crossover.sizes.first(), crossover.sizes.last()]
        .map(|timing| significant(timing.map_or(0.0, |timing| timing.pixels_per_triangle)));
    let timed = if largest == smallest {
        format!("at {largest} pixels per triangle")
    } else {
        format!("from {largest} to {smallest} pixels per triangle")
    };
    let size = crossover.pixels_per_triangle.map(run_tables::triangle_size).unwrap_or_default();
    match crossover.visibility_wins {
        Wins::Below => format!("{name} overtakes the forward pass below {size}."),
        Wins::Above => format!("{name} overtakes the forward pass above {size}."),
        Wins::Always => format!("{name} is faster than the forward pass {timed}."),
        Wins::Never => format!("{name} is slower than the forward pass {timed}."),
        Wins::Unresolved => format!(
            "This run shows no single triangle size at which {name} overtakes the forward pass, \
             {timed}."
        ),
    }
}
