//! The report: one HTML file that needs nothing else.

use std::fmt::Write;

use super::gallery::Gallery;
use super::line::{Kind, Line};
use super::markup::escape;
use super::plot::{self, ErrorMeasure};
use super::table::Table;
use super::{compiled, details, executed, judged, pipelines, run_tables, sweep, text, wording};
use crate::measure::{CostSource, Run};
use crate::mode::Choice;

fn table(table: &Table) -> String {
    let class = |column| if table.is_numeric(column) { r#" class="number""# } else { "" };
    // Sorting would tear rows from their headings.
    let sortable = if table.rows.iter().any(|row| row.len() == 1) { "" } else { "sortable" };
    let mut html = format!(r#"<div class="scroll"><table class="{sortable}"><thead><tr>"#);
    for (column, header) in table.headers.iter().enumerate() {
        let _ = write!(html, "<th{}><button>{}</button></th>", class(column), escape(header));
    }
    html += "</tr></thead><tbody>";
    for row in &table.rows {
        html += if row.len() == 1 { r#"<tr class="heading">"# } else { "<tr>" };
        for (column, cell) in row.iter().enumerate() {
            let spans_rest = column + 1 == row.len() && row.len() < table.headers.len();
            let attributes = match cell.number {
                _ if spans_rest => {
                    format!(r#" colspan="{}""#, table.headers.len() - column)
                }
                Some(number) => format!(r#"{} data-value="{number}""#, class(column)),
                None => String::new(),
            };
            let _ = write!(html, "<td{attributes}>{}</td>", escape(&cell.text));
        }
        html += "</tr>";
    }
    html + "</tbody></table></div>\n"
}

fn paragraph(class: &str, text: &str) -> String {
    format!("<p class=\"{class}\">{}</p>\n", escape(text))
}

fn sentences(lines: &[Line]) -> String {
    let class = |kind| match kind {
        Kind::Answer => "advice",
        Kind::Caution => "warning",
        Kind::Command => "command",
        Kind::Fact => "",
        Kind::Item => "item",
    };
    lines.iter().map(|line| paragraph(class(line.kind), &line.text)).collect()
}

fn run_info(run: &Run) -> String {
    let materials = run.scene.as_ref().map(|scene| scene.materials.join(", ")).unwrap_or_default();
    let mut html = String::from("<dl>");
    for (term, value) in [
        ("Device", wording::device(&run.device)),
        ("Scene", text::scene(run)),
        ("Materials", materials),
    ] {
        let _ = write!(html, "<dt>{term}</dt><dd>{}</dd>", escape(&value));
    }
    let _ = writeln!(html, "<dt>Command</dt><dd><code>{}</code></dd></dl>", escape(&run.command));
    html.extend(run.warnings.iter().map(|warning| paragraph("warning", warning)));
    html
}

fn cost_against_error(run: &Run) -> String {
    let mut options = String::new();
    let mut plots = String::new();
    for (index, &measure) in ErrorMeasure::ALL.iter().enumerate() {
        let hidden = if index == 0 { "" } else { " hidden" };
        let _ = write!(options, "<option>{}</option>", measure.summary());
        let plot = plot::cost_against_error(run, measure);
        let _ = writeln!(plots, r#"<div class="measure"{hidden}>{plot}</div>"#);
    }
    format!(
        "<h2>Cost against error</h2>\n<p>Lower left is better, and both axes are logarithmic. \
         Filled points are Pareto-optimal: no mode is shown to beat them on both cost and mean \
         error.</p>\n<p><label>Error <select \
         id=\"measure\">{options}</select></label></p>\n{plots}"
    )
}

fn costs(title: &str, run: &Run) -> String {
    let overhead =
        text::overhead_note(run).map(|note| paragraph("note", &note)).unwrap_or_default();
    let passes = pipelines::passes(run).as_ref().map(table).unwrap_or_default();
    format!("<h2>{title}</h2>\n{}{passes}{overhead}", table(&run_tables::costs(run)))
}

fn simulated_costs(run: &Run) -> String {
    let section = |title: &str, figures: Table, note: &str| {
        format!("<h2>{title}</h2>\n{}{}", table(&figures), paragraph("note", note))
    };
    let counts_note = executed::counts_note(run).unwrap_or_default();
    section(executed::CYCLES_TITLE, executed::cycles(run), executed::CYCLES_NOTE)
        + &section(executed::COUNTS_TITLE, executed::counts(run), &counts_note)
}

pub fn page(run: &Run, summary: &[Line], gallery: &Gallery) -> String {
    let mut body = sentences(summary) + gallery.showcase_html();
    if !run.judged_views.is_empty() {
        body += &format!("<h2>Every view, and motion</h2>\n{}", table(&judged::table(run)));
        body += &paragraph("note", &judged::note(run));
    }
    body += "<h2>Details</h2>\n";
    body += &run_info(run);
    body += &sentences(&details::lines(run));
    let errors_note = text::errors_note(run);
    if errors_note.is_some() {
        body += &cost_against_error(run);
    }
    body += &match run.cost_source() {
        CostSource::Timestamps => costs("Cost", run),
        CostSource::Simulator => simulated_costs(run),
    };
    if let Some(small) = &run.small_triangles {
        body += &costs("With small triangles", small);
    }
    if let Some(note) = errors_note {
        body += &format!("<h2>Error</h2>\n{}", table(&run_tables::errors(run)));
        body += &paragraph("note", &note);
    }
    if !run.views.is_empty() {
        body += &format!("<h2>Angle and distance</h2>\n{}", table(&sweep::table(run)));
        body += &(paragraph("note", &sweep::note(run)) + &sweep::charts(run));
    }
    body += &format!("<h2>Memory</h2>\n{}", table(&run_tables::memory(run)));
    body += &paragraph("note", "Maps include their mipmaps. Colour textures are not counted.");
    body += &scaling(run);
    body += &compiled_cost(run);
    if run.rounds() > 0 {
        body += "<h2>Timing samples</h2>\n<p>One dot per round, with the first round at the top \
            of each row. The box is the interquartile range.</p>\n";
        body += &plot::distributions(run);
    }
    body += &gallery.executions_html(run);
    document(run, &(body + &gallery.html(run)))
}

/// The results of `--fit`.
fn scaling(run: &Run) -> String {
    let mut html = String::new();
    if run.results.iter().any(|result| result.fit.is_some()) {
        html += &format!("<h2>Per pixel and per triangle</h2>\n{}", table(&run_tables::fits(run)));
        for crossover in &run.crossovers {
            html += &paragraph("", &run_tables::crossover(crossover));
        }
        html += "<p>Dots are measured, and lines are the fit.</p>\n";
        html += &plot::fits(run);
    }
    for crossover in &run.pipeline_crossovers {
        html += "<h2>The visibility pipeline by triangle size</h2>\n";
        html += &table(&pipelines::sizes(crossover));
        html += &paragraph("", &pipelines::sentence(crossover));
    }
    html
}

fn compiled_cost(run: &Run) -> String {
    let chips = run.compiled();
    if chips.is_empty() {
        return String::new();
    }
    let notes: String = compiled::notes(chips).iter().map(|note| paragraph("note", note)).collect();
    format!("<h2>Compiled cost</h2>\n{}{notes}", table(&compiled::table(chips)))
}

/// The page of `isa`.
pub fn compiled_page(run: &Run) -> String {
    let command = format!("<p><code>{}</code></p>\n", escape(&run.command));
    document(run, &(command + &compiled_cost(run)))
}

/// A page under the name of the run's asset.
fn document(run: &Run, body: &str) -> String {
    format!(
        include_str!("page.html"),
        title = escape(run.scene.as_ref().map_or("", |scene| &scene.asset)),
        style = include_str!("page.css"),
        script = include_str!("page.js"),
        body = body,
    )
}
