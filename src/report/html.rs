//! The report: one HTML file that needs nothing else.

use std::fmt::Write;

use base64::Engine;
use glam::Vec3;
use image::ExtendedColorType;
use image::codecs::jpeg::JpegEncoder;

use super::markup::escape;
use super::plot::{self, ErrorMeasure};
use super::summary::{self, Kind};
use super::table::Table;
use super::{compiled, tables, text};
use crate::bake::mips;
use crate::error::{Error, Result};
use crate::measure::Run;
use crate::mode::Choice;
use crate::render::Picture;
use crate::scene::Grid;

const WHITE_DEGREES: f32 = 20.0;
/// All of a report's pictures together are kept to about this many pixels.
const MOST_PIXELS: usize = 48_000_000;

/// A mode's two images, as data URIs.
#[derive(Clone, Default)]
pub struct Images {
    pub picture: String,
    pub heat_map: String,
}

fn data_uri(mut grid: Grid<[u8; 3]>, modes: usize) -> Result<String> {
    while grid.size.area() * 2 * modes > MOST_PIXELS {
        grid = mips::halve(
            &grid,
            |rgb| glam::U8Vec3::from(rgb).as_vec3(),
            |mean| (mean + 0.5).as_u8vec3().to_array(),
        );
    }
    let mut jpeg = Vec::new();
    JpegEncoder::new_with_quality(&mut jpeg, 88)
        .encode(
            grid.texels.as_flattened(),
            grid.size.width,
            grid.size.height,
            ExtendedColorType::Rgb8,
        )
        .map_err(|cause| {
            Error::Failed(format!("a picture for the report could not be made: {cause}"))
        })?;
    Ok(format!("data:image/jpeg;base64,{}", base64::engine::general_purpose::STANDARD.encode(jpeg)))
}

/// `modes` is how many the report has, which limits the size of each image.
pub fn picture(picture: &Picture<u8>, modes: usize) -> Result<String> {
    data_uri(Grid { size: picture.size, texels: picture.rgb().as_chunks().0.to_vec() }, modes)
}

/// The colours are those of `heat` in `colors.glsl`.
pub fn heat_map(degrees: &Grid<f32>, modes: usize) -> Result<String> {
    let color = |degrees: f32| match degrees / WHITE_DEGREES {
        share if share.is_nan() => [25, 33, 56],
        share => ((share * Vec3::new(4.0, 4.0, 2.0) - Vec3::new(0.0, 1.0, 1.0)) * 255.0)
            .as_u8vec3()
            .to_array(),
    };
    data_uri(degrees.map(color), modes)
}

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
            let attributes = match cell.number {
                _ if column + 1 == row.len() && row.len() < table.headers.len() => {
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

/// The advice comes first, since a page is read from the top and a terminal from the bottom.
fn summary(run: &Run) -> String {
    let mut lines = summary::lines(run);
    lines.sort_by_key(|line| line.kind != Kind::Advice);
    let class = |kind| match kind {
        Kind::Advice => "advice",
        Kind::Caution => "warning",
        Kind::Fact => "",
        Kind::Item => "item",
    };
    lines.iter().map(|line| paragraph(class(line.kind), &line.text)).collect()
}

fn particulars(run: &Run) -> String {
    let materials = run.scene.as_ref().map(|scene| scene.materials.join(", ")).unwrap_or_default();
    let mut html = String::from("<dl>");
    for (term, value) in [
        ("Device", text::device(&run.device)),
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
    let (mut options, mut plots) = (String::new(), String::new());
    for (place, &measure) in ErrorMeasure::ALL.iter().enumerate() {
        let hidden = if place == 0 { "" } else { " hidden" };
        let _ = write!(options, "<option>{}</option>", measure.summary());
        let plot = plot::cost_against_error(run, measure);
        let _ = writeln!(plots, r#"<div class="measure"{hidden}>{plot}</div>"#);
    }
    format!(
        "<h2>Cost against error</h2>\n<p>Lower left is better, and both axes are logarithmic. Nothing \
         is shown to beat a filled point on both cost and mean error.</p>\n\
         <p><label>Error <select id=\"measure\">{options}</select></label></p>\n{plots}"
    )
}

fn costs(title: &str, run: &Run) -> String {
    let floor = text::floor(run).map(|floor| paragraph("note", &floor)).unwrap_or_default();
    format!("<h2>{title}</h2>\n{}{floor}", table(&tables::costs(run)))
}

fn gallery(run: &Run, images: &[Images]) -> String {
    let mut figures = String::new();
    for (result, Images { picture, heat_map }) in
        run.results.iter().zip(images).filter(|(_, images)| !images.picture.is_empty())
    {
        let name = escape(&result.name);
        let _ = writeln!(
            figures,
            r#"<figure><img alt="{name}" src="{picture}"><img alt="Error of {name}" src="{heat_map}"><figcaption>{name}</figcaption></figure>"#
        );
    }
    if figures.is_empty() {
        return figures;
    }
    format!(include_str!("gallery.html"), figures = figures, white_degrees = WHITE_DEGREES)
}

/// `images` has an entry for each result.
pub fn page(run: &Run, images: &[Images]) -> String {
    let mut body = summary(run) + &particulars(run);
    let truth = text::truth(run);
    body.extend(truth.iter().map(|_| cost_against_error(run)));
    body += &costs("Cost", run);
    body.extend(run.small_triangles.iter().map(|small| costs("With small triangles", small)));
    if let Some(truth) = truth {
        body += &format!("<h2>Error</h2>\n{}", table(&tables::errors(run)));
        body += &paragraph("note", &truth);
    }
    body += &format!("<h2>Memory</h2>\n{}", table(&tables::memory(run)));
    body += &paragraph(
        "note",
        "Maps are those that carry the relief, with mips; colours are left out.",
    );
    if run.results.iter().any(|result| result.fit.is_some()) {
        body += &format!("<h2>Per pixel and per triangle</h2>\n{}", table(&tables::fits(run)));
        body.extend(run.crossovers.iter().map(|found| paragraph("", &tables::crossover(found))));
        body += "<p>Dots are measured, and lines are the fit.</p>\n";
        body += &plot::fits(run);
    }
    body += &compiled_cost(run);
    body += "<h2>Samples</h2>\n<p>One dot a round, the first at the top of each line. The box is the middle half.</p>\n";
    body += &plot::distributions(run);
    document(run, &(body + &gallery(run, images)))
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
