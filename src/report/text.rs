//! The tables and sentences that sum up a run.

use super::table::{Cell, Table, significant};
use crate::measure::{Choice, Crossover, DeviceInfo, Interval, ModeResult, Run, Verdict, Wins};

pub const CPU_NOTICE: &str = "This device is a CPU. Its times say nothing about any GPU.";

pub fn device(device: &DeviceInfo) -> String {
    format!("{} ({}), {}", device.name, device.kind, device.driver)
}

pub fn scene(run: &Run) -> String {
    let scene =
        run.scene.as_ref().map(|scene| format!("{}, {} triangles, ", scene.name, scene.triangles));
    let rounds =
        run.results.iter().map(|result| result.samples_ns.len()).max().filter(|&rounds| rounds > 0);
    let rounds = rounds.map(|rounds| format!(", {rounds} rounds"));
    format!(
        "{}{}x{}{}",
        scene.unwrap_or_default(),
        run.size[0],
        run.size[1],
        rounds.unwrap_or_default()
    )
}

pub fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Baseline => "baseline",
        Verdict::Faster => "faster",
        Verdict::Slower => "slower",
        Verdict::Tie => "tie",
    }
}

pub fn range(ratio: Interval) -> Cell {
    Cell { text: format!("{:.3} to {:.3}", ratio.low, ratio.high), number: Some(ratio.low) }
}

/// A skipped mode's row is its name and the reason.
fn with_reasons(mut table: Table, results: &[ModeResult]) -> Table {
    for (row, result) in table.rows.iter_mut().zip(results) {
        if let Some(reason) = &result.reason {
            *row = vec![Cell::text(&result.name), Cell::text(format!("unsupported: {reason}"))];
        }
    }
    table
}

pub fn costs(run: &Run) -> Table {
    let is_baseline = |result: &ModeResult| result.verdict == Some(Verdict::Baseline);
    let table = Table::new(
        &run.results,
        &[
            ("mode", &|r| Some(Cell::text(&r.name))),
            ("median ms", &|r| Some(Cell::significant(r.median_ns? / 1e6))),
            ("ns/pixel", &|r| r.ns_per_pixel.map(Cell::significant)),
            ("ratio", &|r| Some(Cell::fixed(r.ratio?.value, 3))),
            ("95% interval", &|r| r.ratio.filter(|_| !is_baseline(r)).map(range)),
            ("verdict", &|r| r.verdict.map(|v| Cell::text(verdict(v)))),
            ("pixels", &|r| Some(Cell::fixed(r.covered_pixels? as f64, 0))),
            ("fragments", &|r| Some(Cell::fixed(r.invocations?.fragment as f64, 0))),
            ("vertices", &|r| Some(Cell::fixed(r.invocations?.vertex as f64, 0))),
        ],
    );
    with_reasons(table, &run.results)
}

pub fn errors(run: &Run) -> Table {
    let judged: Vec<_> =
        run.results.iter().filter_map(|result| Some((result, result.error?))).collect();
    Table::new(
        &judged,
        &[
            ("mode", &|(r, _)| Some(Cell::text(&r.name))),
            ("ratio", &|(r, _)| Some(Cell::fixed(r.ratio?.value, 3))),
            ("normal deg", &|(_, e)| Some(Cell::fixed(e.normal_deg.mean, 2))),
            ("p95", &|(_, e)| Some(Cell::fixed(e.normal_deg.p95, 2))),
            ("uv texels", &|(_, e)| Some(Cell::fixed(e.uv_texels.mean, 2))),
            ("p95", &|(_, e)| Some(Cell::fixed(e.uv_texels.p95, 2))),
            ("reads", &|(_, e)| Some(Cell::fixed(e.texture_reads?, 1))),
            ("unbeaten", &|(r, _)| r.pareto?.then(|| Cell::text("*"))),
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
    Table::new(
        &fitted,
        &[
            ("mode", &|(r, _)| Some(Cell::text(&r.name))),
            ("fixed ms", &|(_, fit)| estimate(fit.fixed_ns, 1e6)),
            ("ns/pixel", &|(_, fit)| estimate(fit.ns_per_pixel, 1.0)),
            ("ns/triangle", &|(_, fit)| estimate(fit.ns_per_triangle, 1.0)),
            ("R2", &|(_, fit)| Some(Cell::fixed(fit.r_squared, 3))),
            ("worst miss %", &|(_, fit)| Some(Cell::fixed(fit.worst_residual * 100.0, 1))),
            ("B/vertex", &|(r, _)| Some(Cell::fixed(r.bytes_per_vertex?, 0))),
            ("B/texel", &|(r, _)| Some(Cell::fixed(r.bytes_per_texel?, 1))),
        ],
    )
}

pub fn truth(run: &Run) -> Option<String> {
    let truth = run.truth.as_ref()?;
    Some(format!(
        "Mean and p95 errors against {truth}.\n* No other mode beats it on both cost and error."
    ))
}

pub fn choice(choice: &Choice) -> String {
    let texels =
        choice.max_uv_texels.map(|texels| format!(" and {texels} texels")).unwrap_or_default();
    let budget = format!("a mean error of {} degrees{texels}", choice.max_normal_deg);
    match &choice.cheapest {
        Some(name) => format!("Cheapest within {budget}: {name}"),
        None => format!("No mode is within {budget}."),
    }
}

pub fn crossover(crossover: &Crossover) -> String {
    let Crossover { vertex, derivative, .. } = crossover;
    let size = crossover.pixels_per_triangle.map(|size| {
        let [value, low, high] = [size.value, size.low, size.high].map(significant);
        format!("{value} pixels a triangle ({low} to {high})")
    });
    let size = size.unwrap_or_default();
    match crossover.derivative_wins {
        Wins::Below => format!("{derivative} overtakes {vertex} below {size}."),
        Wins::Above => format!("{derivative} overtakes {vertex} above {size}."),
        Wins::Always => format!("{derivative} is cheaper than {vertex} at every triangle size."),
        Wins::Never => format!("{derivative} overtakes {vertex} at no triangle size."),
        Wins::Unresolved => format!(
            "No triangle size was found at which {derivative} overtakes {vertex}: a difference is within the noise."
        ),
    }
}

pub fn bench(run: &Run) -> String {
    let mut text =
        format!("Device: {}\nScene:  {}\n\n{}", device(&run.device), scene(run), costs(run));
    if let Some(truth) = truth(run) {
        text += &format!("\n{}\n{truth}\n", errors(run));
    }
    text.extend(run.choice.iter().map(|chosen| choice(chosen) + "\n"));
    if run.results.iter().any(|result| result.fit.is_some()) {
        text += &format!("\n{}", fits(run));
    }
    text.extend(run.crossovers.iter().map(|found| crossover(found) + "\n"));
    if run.device.is_cpu() {
        text += &format!("\n{CPU_NOTICE}\n");
    }
    text
}

/// One row for each stage of each mode.
pub fn isa(run: &Run) -> String {
    let rows: Vec<_> = run
        .results
        .iter()
        .flat_map(|result| result.stages.keys().map(move |stage| (result, stage)))
        .collect();
    let first = run.results.iter().find(|result| !result.stages.is_empty());
    let figure = |name: &'static str| {
        move |(result, stage): &(&ModeResult, &String)| {
            Some(Cell::fixed(result.statistic(stage, name)?, 0))
        }
    };
    let over_first = |(result, stage): &(&ModeResult, &String)| {
        let extra =
            result.statistic(stage, "instructions")? - first?.statistic(stage, "instructions")?;
        Some(Cell { text: format!("{extra:+}"), number: Some(extra) })
    };
    let mut table = Table::new(
        &rows,
        &[
            ("mode", &|(result, _)| Some(Cell::text(&result.name))),
            ("stage", &|(_, stage)| Some(Cell::text(*stage))),
            ("instructions", &figure("instructions")),
            ("over first", &over_first),
            ("texture", &figure("texture_instructions")),
            ("registers", &figure("registers")),
            ("sgprs", &figure("sgprs")),
            ("occupancy", &figure("occupancy")),
            ("latency", &figure("latency")),
            ("inv. throughput", &figure("inverse_throughput")),
        ],
    );
    // Fragment shaders first, since they are what most of the modes differ in.
    table.rows.sort_by_key(|row| (row[1].text != "fragment", row[1].text.clone()));
    let skipped = run.results.iter().filter_map(|result| {
        Some(format!("{}  unsupported: {}\n", result.name, result.reason.as_ref()?))
    });
    let mut text =
        format!("Device: {}\n\n{table}{}", device(&run.device), skipped.collect::<String>());
    text += "\nThese are static counts, not times: a loop counts once. `bench --error` counts the reads made.\n";
    for result in &run.results {
        text.extend(result.disassembly.iter().map(|(stage, code)| {
            format!("\n; {} {stage}\n{}", result.name, code.replace('\t', "    "))
        }));
    }
    text
}

/// A command that a POSIX shell reads back as these arguments.
pub fn command(arguments: impl IntoIterator<Item = String>) -> String {
    let plain = |c: char| c.is_ascii_alphanumeric() || "-_=,.:/+".contains(c);
    let quote = |argument: String| match !argument.is_empty() && argument.chars().all(plain) {
        true => argument,
        false => shlex::try_quote(&argument).map(Into::into).unwrap_or_default(),
    };
    std::iter::once("relievo".to_owned())
        .chain(arguments.into_iter().map(quote))
        .collect::<Vec<_>>()
        .join(" ")
}
