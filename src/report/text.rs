//! A run as text for the terminal.

use super::line::{Kind, Line};
use super::table::{Table, Width, significant, wrap, wrap_command};
use super::{details, executed, judged, pipelines, run_tables, sweep, wording};
use crate::measure::{CostSource, Run};

pub fn scene(run: &Run) -> String {
    let scene =
        run.scene.as_ref().map(|scene| format!("{}, {} triangles, ", scene.name, scene.triangles));
    let rounds = match (run.rounds(), run.cut_short) {
        (0, _) => None,
        (1, false) => Some(", 1 round".into()),
        (rounds, false) => Some(format!(", {rounds} rounds")),
        (rounds, true) => Some(format!(", {rounds} rounds, cut short")),
    };
    format!(
        "{}{}x{}{}",
        scene.unwrap_or_default(),
        run.size[0],
        run.size[1],
        rounds.unwrap_or_default()
    )
}

pub fn floor(run: &Run) -> Option<String> {
    Some(format!(
        "The floor, with positions only and one colour, takes {} ms: {:.0}% of the lightest frame. \
         The net ratio leaves it out. The device was busy for {:.0}% of the run.",
        significant(run.floor_ns? / 1e6),
        run.floor_share()? * 100.0,
        run.busy_share? * 100.0
    ))
}

pub fn truth(run: &Run) -> Option<String> {
    let mut text = format!("Mean and p95 errors against {}.", run.truth.as_ref()?);
    text += "\nFLIP: how unlike `render --truth` the lit picture looks, from 0 to 1.";
    text += "\nSwim: the change of a point's UV error, in texels, when the camera orbits by one degree.";
    text += "\nReads: the mean, then the slowest lane's in each 32-pixel tile. B/pixel: distinct bytes of texture.";
    if run_tables::errors(run).headers.iter().any(|header| header == "unbeaten") {
        let among = if run.groups().len() > 1 { " with the same truth and lighting" } else { "" };
        text += &format!("\n* No other mode{among} is shown to beat it on both cost and error.");
    }
    Some(text)
}

/// Everything but the summary.
pub fn bench(run: &Run, width: Width) -> String {
    let prose = |text: String| wrap(&text, 0, width);
    let costs = |run: &Run| {
        let mut text = wrap(&format!("Scene:  {}", scene(run)), 8, width) + "\n";
        if run.cost_source() == CostSource::Simulator {
            return text + &simulated_costs(run, width);
        }
        text += &run_tables::costs(run).text(width);
        text.extend(pipelines::passes(run).map(|passes| format!("\n{}", passes.text(width))));
        text.extend(floor(run).map(|floor| format!("\n{}", prose(floor))));
        text
    };
    let mut text =
        wrap(&format!("Device: {}", wording::device(&run.device)), 8, width) + &costs(run);
    if let Some(truth) = truth(run) {
        text += &format!("\n{}\n{}", run_tables::errors(run).text(width), prose(truth));
    }
    if !run.judged_views.is_empty() {
        text += &format!("\n{}\n{}", judged::table(run).text(width), prose(judged::note(run)));
    }
    if run.results.iter().any(|result| result.fit.is_some()) {
        text += &format!("\n{}", run_tables::fits(run).text(width));
    }
    text.extend(run.crossovers.iter().map(|found| prose(run_tables::crossover(found))));
    for found in &run.pipeline_crossovers {
        text += &format!(
            "\n{}{}",
            pipelines::sizes(found).text(width),
            prose(pipelines::sentence(found))
        );
    }
    text.extend(run.small_triangles.iter().map(|small| format!("\n{}", costs(small))));
    if !run.views.is_empty() {
        text += &format!("\n{}\n{}", sweep::table(run).text(width), prose(sweep::note(run)));
    }
    if !run.chips.is_empty() {
        text += &format!("\n{}", super::compiled::text(&run.chips, width));
    }
    text + &executed::disassembly(run)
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
