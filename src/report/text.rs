//! A run as text for the terminal.

use super::line::{Kind, Line};
use super::table::{Table, Width, significant, wrap, wrap_command};
use super::{compiled, details, executed, judged, pipelines, run_tables, sweep, wording};
use crate::measure::{CostSource, Run};

pub fn scene(run: &Run) -> String {
    let mut text = String::new();
    if let Some(scene) = &run.scene {
        text += &format!("{}, {} triangles, ", scene.name, scene.triangles);
    }
    if let Some(pixels) = run.pixels_per_triangle {
        text += &format!("{pixels:.1} pixels per triangle, whole mesh in view, ");
    }
    if run.ballast > 0 {
        text += &format!("{} instructions of ballast, ", run.ballast);
    }
    if let Some(file) = &run.custom_shading {
        text += &format!("lit by {file}, ");
    }
    if run.cold {
        text += "cold caches, ";
    }
    let [width, height] = run.size;
    text += &format!("{width}x{height}");
    match run.rounds() {
        0 => {}
        1 if run.cut_short => text += ", 1 round, cut short",
        rounds if run.cut_short => text += &format!(", {rounds} rounds, cut short"),
        1 => text += ", 1 round",
        rounds => text += &format!(", {rounds} rounds"),
    }
    text
}

/// The note under the table of times. Returns `None` if the run was not timed.
pub fn overhead_note(run: &Run) -> Option<String> {
    let color = if run.ballast > 0 { "one colour and the ballast" } else { "one colour" };
    let mut text = format!(
        "Fixed overhead (positions only, {color}) is {} ms: {:.0}% of the cheapest mode's \
         frame time. The net ratio subtracts it, which assumes that costs add up. A GPU overlaps \
         them, so the net ratio may overstate a difference. \
         The device was busy for {:.0}% of the run",
        significant(run.floor_ns? / 1e6),
        run.overhead_share()? * 100.0,
        run.busy_share? * 100.0
    );
    if let Some(drift) = run.drift {
        text += &format!(", and its times drifted by {:+.1}%", (drift - 1.0) * 100.0);
    }
    Some(text + ".")
}

/// The note under the table of errors. Returns `None` if they were not measured.
pub fn errors_note(run: &Run) -> Option<String> {
    let mut text = format!(
        "Errors are the mean and the 95th percentile. Ground truth: {}.",
        run.truth.as_ref()?
    );
    text += "\nFLIP: the lit image's perceptual difference from `render --truth`, from 0 to 1.";
    text += "\nSwim: the change of a point's UV error, in texels, when the camera orbits by one \
        degree.";
    text += "\nSamples: texture samples per pixel. Wave max: their maximum in each 32-pixel wave. \
        B/pixel: distinct texture bytes per pixel.";
    if run_tables::errors(run).headers.iter().any(|header| header == "Pareto") {
        let among =
            if run.groups().len() > 1 { " with the same ground truth and lighting" } else { "" };
        text += &format!(
            "\n* Pareto-optimal: no other mode{among} is shown to beat it on both cost and error."
        );
    }
    Some(text)
}

/// The device, the scene and the first table of costs.
pub fn first_table(run: &Run, width: Width) -> String {
    let device = wrap(&format!("Device: {}", wording::device(&run.device)), 8, width);
    device + &costs(run, width)
}

/// Everything between the first table and the summary.
pub fn later_tables(run: &Run, width: Width) -> String {
    let prose = |text: String| wrap(&text, 0, width);
    let mut text = String::new();
    if let Some(note) = errors_note(run) {
        text += &format!("\n{}\n{}", run_tables::errors(run).text(width), prose(note));
    }
    if !run.judged_views.is_empty() {
        text += &format!("\n{}\n{}", judged::table(run).text(width), prose(judged::note(run)));
    }
    if run.results.iter().any(|result| result.fit.is_some()) {
        text += &format!("\n{}", run_tables::fits(run).text(width));
    }
    for crossover in &run.crossovers {
        text += &prose(run_tables::crossover(crossover));
    }
    for crossover in &run.pipeline_crossovers {
        text += &format!("\n{}", pipelines::sizes(crossover).text(width));
        text += &prose(pipelines::sentence(crossover));
    }
    if let Some(small) = &run.small_triangles {
        text += &format!("\n{}", costs(small, width));
    }
    if !run.views.is_empty() {
        text += &format!("\n{}\n{}", sweep::table(run).text(width), prose(sweep::note(run)));
    }
    if !run.chips.is_empty() {
        text += &format!("\n{}", compiled::text(&run.chips, width));
    }
    text + &executed::disassembly(run)
}

/// The scene, and the tables of its times or its simulated cycles.
fn costs(run: &Run, width: Width) -> String {
    let mut text = wrap(&format!("Scene:  {}", scene(run)), 8, width) + "\n";
    if run.cost_source() == CostSource::Simulator {
        return text + &simulated_costs(run, width);
    }
    text += &run_tables::costs(run).text(width);
    if let Some(passes) = pipelines::passes(run) {
        text += &format!("\n{}", passes.text(width));
    }
    if let Some(note) = overhead_note(run) {
        text += &format!("\n{}", wrap(&note, 0, width));
    }
    text
}

fn simulated_costs(run: &Run, width: Width) -> String {
    let section = |title: &str, table: Table, note: &str| {
        format!("{}\n{}\n{}", wrap(title, 0, width), table.text(width), wrap(note, 0, width))
    };
    let mut text = String::new();
    if run.results.iter().any(|result| result.has_cost()) {
        let note = executed::counts_note(run).unwrap_or_default();
        text = section(executed::COUNTS_TITLE, executed::counts(run), &note) + "\n";
    }
    text + &section(executed::CYCLES_TITLE, executed::cycles(run), executed::CYCLES_NOTE)
}

/// The details, if there are any, and then the summary.
pub fn summary(run: &Run, summary: &[Line], width: Width) -> String {
    let mut text = String::new();
    for (title, lines) in [("Details", &details::lines(run)[..]), ("Summary", summary)] {
        if !lines.is_empty() {
            text += &format!("\n{title}\n");
        }
        for line in lines {
            text += &match line.kind {
                Kind::Item => wrap(&format!("    {}", line.text), 6, width),
                Kind::Command => wrap_command(&format!("  {}", line.text), width),
                _ => wrap(&format!("  {}", line.text), 4, width),
            };
        }
    }
    text
}
