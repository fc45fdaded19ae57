//! The tables of a run.

use super::table::{Cell, Table, significant};
use crate::measure::{Crossover, Interval, ModeResult, Run, Verdict, Wins};
use crate::mode::axis::{ALWAYS_NAMED, AXES};

pub fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Baseline => "baseline",
        Verdict::Faster => "faster",
        Verdict::Slower => "slower",
        Verdict::Tie => "tie",
        Verdict::Undecided => "undecided",
    }
}

/// A share as a percentage that is zero only if the share is.
pub fn percent(share: f64) -> String {
    if share == 0.0 || share >= 0.001 { format!("{:.1}", share * 100.0) } else { "<0.1".into() }
}

/// A header, then each mode's name without what all of them share.
pub fn short_names<'a>(results: impl IntoIterator<Item = &'a ModeResult>) -> Vec<String> {
    let results: Vec<_> = results.into_iter().collect();
    let mut header = Vec::new();
    let mut names = vec![Vec::new(); results.len()];
    for (index, axis) in AXES.iter().enumerate() {
        let values: Vec<_> = results.iter().map(|result| result.choice(axis)).collect();
        if values.iter().any(|value| *value != values[0]) {
            header.push(axis.flag);
            for (name, value) in names.iter_mut().zip(values) {
                name.push(if index < ALWAYS_NAMED {
                    value
                } else {
                    format!("{}={value}", axis.flag)
                });
            }
        }
    }
    if results.iter().any(|result| !result.defines().is_empty()) {
        header.push("mode");
        for (name, result) in names.iter_mut().zip(&results) {
            name.extend(result.defines());
        }
    }
    if header.is_empty() {
        return ["mode".into()]
            .into_iter()
            .chain(results.iter().map(|result| result.name.clone()))
            .collect();
    }
    let header = if header.len() == 1 { header[0] } else { "mode" };
    [header.into()].into_iter().chain(names.iter().map(|name| name.join("/"))).collect()
}

pub fn range(ratio: Interval) -> Cell {
    Cell { text: format!("{:.3} to {:.3}", ratio.low, ratio.high), number: Some(ratio.low) }
}

/// A skipped mode's row is its name and the reason.
pub fn with_reasons(mut table: Table, results: &[ModeResult]) -> Table {
    for (row, result) in table.rows.iter_mut().zip(results) {
        if let Some(reason) = &result.reason {
            *row = vec![Cell::text(&result.name), Cell::text(format!("unsupported: {reason}"))];
        }
    }
    table
}

pub fn verdict_cell(result: &ModeResult) -> Option<Cell> {
    Some(Cell::text(if result.is_broken() { "broken" } else { verdict(result.verdict?) }))
}

pub fn costs(run: &Run) -> Table {
    let interval = |result: &ModeResult| match result.verdict {
        Some(Verdict::Baseline | Verdict::Undecided) => None,
        _ => result.ratio.map(range),
    };
    let table = Table::new(
        &run.results,
        &[
            ("mode", &|result| Some(Cell::text(&result.name))),
            ("median ms", &|result| Some(Cell::significant(result.median_ns? / 1e6))),
            ("ns/pixel", &|result| result.ns_per_pixel.map(Cell::significant)),
            ("ratio", &|result| Some(Cell::fixed(result.ratio?.value, 3))),
            ("95% interval", &interval),
            ("net", &|result| Some(Cell::fixed(result.net_ratio?.value, 3))),
            ("verdict", &verdict_cell),
            ("pixels", &|result| Some(Cell::fixed(result.covered_pixels? as f64, 0))),
            ("fragments", &|result| Some(Cell::fixed(result.invocations?.fragment as f64, 0))),
            ("vertices", &|result| {
                result.invocations.map(|all| Cell::fixed((all.vertex + all.tessellation) as f64, 0))
            }),
        ],
    );
    let spare = vec!["pixels", "fragments", "vertices"];
    let short_names = short_names(&run.results);
    with_reasons(Table { spare, short_names, ..table }, &run.results)
}

pub fn errors(run: &Run) -> Table {
    let judged: Vec<_> =
        run.results.iter().filter_map(|result| Some((result, result.error?))).collect();
    let any_invalid = judged.iter().any(|(_, error)| error.invalid_share > 0.0);
    let any_silhouette_error = judged.iter().any(|(_, error)| error.outline_share > Some(0.0));
    let share = |share| Cell { text: percent(share), number: Some(share) };
    let is_ranked = !run.is_undecided();
    let table = Table::new(
        &judged,
        &[
            ("mode", &|(result, _)| Some(Cell::text(&result.name))),
            ("ratio", &|(result, _)| Some(Cell::fixed(result.ratio?.value, 3))),
            ("FLIP", &|(_, error)| Some(Cell::fixed(error.flip?, 4))),
            ("normal deg", &|(_, error)| Some(Cell::fixed(error.normal_deg.mean, 2))),
            ("p95", &|(_, error)| Some(Cell::fixed(error.normal_deg.p95, 2))),
            ("uv texels", &|(_, error)| Some(Cell::fixed(error.uv_texels.mean, 2))),
            ("p95", &|(_, error)| Some(Cell::fixed(error.uv_texels.p95, 2))),
            ("swim", &|(_, error)| Some(Cell::fixed(error.swim_texels_per_degree?.mean, 2))),
            ("p95", &|(_, error)| Some(Cell::fixed(error.swim_texels_per_degree?.p95, 2))),
            ("silhouette %", &|(_, error)| {
                if any_silhouette_error { error.outline_share.map(share) } else { None }
            }),
            ("samples", &|(_, error)| Some(Cell::fixed(error.texture_reads?, 1))),
            ("wave max", &|(_, error)| Some(Cell::fixed(error.slowest_lane_reads?, 1))),
            ("B/pixel", &|(_, error)| Some(Cell::fixed(error.texture_bytes_per_pixel?, 2))),
            ("invalid %", &|(_, error)| any_invalid.then(|| share(error.invalid_share))),
            ("Pareto", &|(result, _)| (result.pareto? && is_ranked).then(|| Cell::text("*"))),
        ],
    );
    Table {
        spare: vec!["ratio"],
        short_names: short_names(judged.iter().map(|(result, _)| *result)),
        ..table
    }
}

pub fn memory(run: &Run) -> Table {
    let measured: Vec<_> =
        run.results.iter().filter_map(|result| Some((result, result.memory?))).collect();
    let megabytes = |bytes: u64| Some(Cell::significant(bytes as f64 / 1e6));
    Table::new(
        &measured,
        &[
            ("mode", &|(result, _)| Some(Cell::text(&result.name))),
            ("total MB", &|(_, memory)| megabytes(memory.map_bytes + memory.mesh_bytes)),
            ("maps MB", &|(_, memory)| megabytes(memory.map_bytes)),
            ("mesh MB", &|(_, memory)| megabytes(memory.mesh_bytes)),
            ("B/texel", &|(result, _)| Some(Cell::fixed(result.bytes_per_texel?, 1))),
            ("B/vertex", &|(result, _)| Some(Cell::fixed(result.bytes_per_vertex?, 0))),
        ],
    )
}

pub fn fits(run: &Run) -> Table {
    let estimate = |interval: Interval, unit: f64| {
        let [value, low, high] =
            [interval.value, interval.low, interval.high].map(|ns| significant(ns / unit));
        Some(Cell { text: format!("{value} ({low} to {high})"), number: Some(interval.value) })
    };
    let fitted: Vec<_> =
        run.results.iter().filter_map(|result| Some((result, result.fit.as_ref()?))).collect();
    let table = Table::new(
        &fitted,
        &[
            ("mode", &|(result, _)| Some(Cell::text(&result.name))),
            ("fixed ms", &|(_, fit)| estimate(fit.fixed_ns, 1e6)),
            ("ns/pixel", &|(_, fit)| estimate(fit.ns_per_pixel, 1.0)),
            ("ns/triangle", &|(_, fit)| estimate(fit.ns_per_triangle, 1.0)),
            ("R2", &|(_, fit)| Some(Cell::fixed(fit.r_squared, 3))),
            ("max residual %", &|(_, fit)| Some(Cell::fixed(fit.worst_residual * 100.0, 1))),
            ("B/vertex", &|(result, _)| Some(Cell::fixed(result.bytes_per_vertex?, 0))),
            ("B/texel", &|(result, _)| Some(Cell::fixed(result.bytes_per_texel?, 1))),
        ],
    );
    Table { short_names: short_names(fitted.iter().map(|(result, _)| *result)), ..table }
}

pub fn triangle_size(size: Interval) -> String {
    let [value, low, high] = [size.value, size.low, size.high].map(significant);
    format!("{value} pixels per triangle ({low} to {high})")
}

/// The sentence under the table of fits.
pub fn crossover(crossover: &Crossover) -> String {
    let Crossover { vertex, derivative, .. } = crossover;
    let size = crossover.pixels_per_triangle.map(triangle_size).unwrap_or_default();
    match crossover.derivative_wins {
        Wins::Below => format!("{derivative} overtakes {vertex} below {size}."),
        Wins::Above => format!("{derivative} overtakes {vertex} above {size}."),
        Wins::Always => format!("{derivative} is cheaper than {vertex} at every triangle size."),
        Wins::Never => format!("{derivative} is not cheaper than {vertex} at any triangle size."),
        Wins::Unresolved => format!(
            "This run cannot tell at what triangle size {derivative} overtakes {vertex}, if at any."
        ),
    }
}
