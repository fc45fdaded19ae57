//! The report: one HTML file that needs nothing else.

use std::fmt::Write;

use base64::Engine;
use glam::Vec3;
use image::ExtendedColorType;
use image::codecs::jpeg::JpegEncoder;

use super::table::Table;
use super::{plot, text};
use crate::bake::mips;
use crate::error::{Error, Result};
use crate::measure::Run;
use crate::render::Picture;
use crate::scene::{Grid, Size};

const WHITE_DEGREES: f32 = 20.0;
/// All of a report's pictures together are kept to about this many pixels.
const MOST_PIXELS: usize = 48_000_000;

/// A mode's two images, as data URIs.
#[derive(Clone, Default)]
pub struct Images {
    pub picture: String,
    pub heat_map: String,
}

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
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
pub fn heat_map(size: Size, degrees: &[f32], modes: usize) -> Result<String> {
    let color = |degrees: &f32| match degrees / WHITE_DEGREES {
        share if share.is_nan() => [25, 33, 56],
        share => ((share * Vec3::new(4.0, 4.0, 2.0) - Vec3::new(0.0, 1.0, 1.0)) * 255.0)
            .as_u8vec3()
            .to_array(),
    };
    data_uri(Grid { size, texels: degrees.iter().map(color).collect() }, modes)
}

fn table(table: &Table) -> String {
    let class = |column| if table.is_numeric(column) { r#" class="number""# } else { "" };
    let mut html = String::from(r#"<div class="scroll"><table><thead><tr>"#);
    for (column, header) in table.headers.iter().enumerate() {
        let _ = write!(html, "<th{}><button>{}</button></th>", class(column), escape(header));
    }
    html += "</tr></thead><tbody>";
    for row in &table.rows {
        html += "<tr>";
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

/// `images` has an entry for each result.
pub fn page(run: &Run, images: &[Images]) -> String {
    let paragraph =
        |class: &str, text: &str| format!("<p class=\"{class}\">{}</p>\n", escape(text));
    let (name, materials) = run
        .scene
        .as_ref()
        .map(|scene| (scene.name.clone(), scene.materials.join(", ")))
        .unwrap_or_default();
    let mut body = format!("<h1>relievo: {}</h1>\n<dl>", escape(&name));
    for (term, value) in [
        ("Device", text::device(&run.device)),
        ("Scene", text::scene(run)),
        ("Materials", materials),
    ] {
        let _ = write!(body, "<dt>{term}</dt><dd>{}</dd>", escape(&value));
    }
    let _ = writeln!(body, "<dt>Command</dt><dd><code>{}</code></dd></dl>", escape(&run.command));
    let cpu = run.device.is_cpu().then_some(text::CPU_NOTICE);
    body.extend(
        cpu.into_iter()
            .chain(run.warnings.iter().map(String::as_str))
            .map(|warning| paragraph("warning", warning)),
    );

    body += "<h2>Cost against error</h2>\n<p>Lower left is better. Nothing beats a filled point on both cost and error.</p>\n";
    body += &plot::cost_against_error(run);
    body.extend(run.choice.iter().map(|choice| paragraph("", &text::choice(choice))));
    body += &format!(
        "<h2>Cost</h2>\n{}<h2>Error</h2>\n{}",
        table(&text::costs(run)),
        table(&text::errors(run))
    );
    body.extend(text::truth(run).map(|truth| paragraph("note", &truth)));
    if run.results.iter().any(|result| result.fit.is_some()) {
        body += &format!("<h2>Per pixel and per triangle</h2>\n{}", table(&text::fits(run)));
        body.extend(
            run.crossovers.iter().map(|crossover| paragraph("", &text::crossover(crossover))),
        );
    }
    body += "<h2>Samples</h2>\n<p>One dot a round, the first at the top of each line. The box is the middle half.</p>\n";
    body += &plot::distributions(run);

    let mut gallery = String::new();
    for (result, Images { picture, heat_map }) in
        run.results.iter().zip(images).filter(|(_, images)| !images.picture.is_empty())
    {
        let name = escape(&result.name);
        let _ = writeln!(
            gallery,
            r#"<figure><img alt="{name}" src="{picture}"><img alt="Error of {name}" src="{heat_map}"><figcaption>{name}</figcaption></figure>"#
        );
    }
    format!(
        include_str!("page.html"),
        title = escape(&name),
        style = include_str!("page.css"),
        script = include_str!("page.js"),
        body = body,
        gallery = gallery,
        white_degrees = WHITE_DEGREES,
    )
}
