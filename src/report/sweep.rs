//! A sweep's views as a table, as charts and as sentences.

use glam::DVec2;

use super::plot::{COLORS, frame_cost_title, legend};
use super::run_tables::short_names;
use super::svg::{Chart, Scale, responsive};
use super::table::{Cell, Table, significant};
use super::wording::{cost_words, list};
use crate::measure::recommendation::Advice;
use crate::measure::{ModeResult, ReliefKind, Run, View};

pub fn note(run: &Run) -> String {
    format!(
        "Each cell is a mode's {} relative to the baseline in that view, and its FLIP; ! marks a \
         mode that does not look right there. The angle from the mesh's normal and the triangle \
         size are taken at the point that the camera looks at.",
        cost_words(run).noun
    )
}

/// The simplest kind of mode that looks right in a view, or with costs from a GPU or the
/// simulator, the kind of the cheapest. Returns `None` if no mode looks right.
fn sufficient_kind(view: &View) -> Option<ReliefKind> {
    let advice = Advice::of_baseline(&view.run)?;
    if advice.acceptable.is_empty() {
        return None;
    }
    Some(family(advice.featured()?.relief_kind()))
}

/// Offsets and ray marchers are both parallax mapping.
fn family(kind: ReliefKind) -> ReliefKind {
    if kind == ReliefKind::Offset { ReliefKind::Marcher } else { kind }
}

/// The indices of the modes that ran. They are the same in every view's results.
fn measured_indices(run: &Run) -> Vec<usize> {
    (0..run.results.len()).filter(|&index| run.results[index].has_cost()).collect()
}

/// A row for each view, and a column for each mode.
pub fn table(run: &Run) -> Table {
    let indices = measured_indices(run);
    let names = short_names(indices.iter().map(|&index| &run.results[index])).split_off(1);
    let names: Vec<_> = names.iter().map(|name| name.replace("/displace=none", "")).collect();
    let mut headers = Vec::from(["view", "pixels/triangle", "use"].map(String::from));
    headers.extend(names.iter().cloned());
    let rows = run.views.iter().map(|view| row(view, &indices, &names)).collect();
    Table { headers, rows, ..Table::default() }
}

/// `indices` and `names` are those of the modes that have a column.
fn row(view: &View, indices: &[usize], names: &[String]) -> Vec<Cell> {
    let advice = Advice::of_baseline(&view.run);
    let answer = advice.as_ref().and_then(Advice::answer).map(|mode| view.run.index_of(mode));
    let to_use = match indices.iter().position(|&index| Some(index) == answer) {
        Some(column) => &names[column],
        None if advice.is_some_and(|advice| !advice.acceptable.is_empty()) => "(several)",
        None => "(no mode)",
    };
    let mut row = vec![
        Cell::text(format!("{:.0} deg, {}x", view.angle_deg, view.distance)),
        Cell::significant(view.pixels_per_triangle),
        Cell::text(to_use),
    ];
    for &index in indices {
        row.push(ratio_and_flip(&view.run, &view.run.results[index]).unwrap_or_default());
    }
    row
}

fn ratio_and_flip(run: &Run, result: &ModeResult) -> Option<Cell> {
    let ratio = result.ratio?.value;
    let flip = result.error?.flip?;
    let mark = if run.is_acceptable(result) { " " } else { "!" };
    Some(Cell { text: format!("{ratio:.2}, {flip:.4}{mark}"), number: Some(ratio) })
}

/// The views at each angle.
fn by_angle(run: &Run) -> impl Iterator<Item = &[View]> {
    run.views.chunk_by(|a, b| a.angle_deg == b.angle_deg)
}

/// Cost and FLIP against distance at each angle, or against the angle if there is one distance.
pub fn charts(run: &Run) -> String {
    let mut html = legend(measured_indices(run).iter().map(|&index| &run.results[index]));
    if by_angle(run).all(|views| views.len() == 1) {
        let angles_deg = run.views.iter().map(|view| view.angle_deg);
        let x_scale = Scale::linear("Degrees from the normal", angles_deg);
        html += &cost_and_flip_charts(run, &run.views, &x_scale, |view| view.angle_deg);
    } else {
        for views in by_angle(run) {
            let title = format!("Relative distance, at {:.0} degrees", views[0].angle_deg);
            let x_scale = Scale::logarithmic(&title, views.iter().map(|view| view.distance));
            html += &cost_and_flip_charts(run, views, &x_scale, |view| view.distance);
        }
    }
    html
}

fn cost_and_flip_charts(
    run: &Run,
    views: &[View],
    x_scale: &Scale,
    x_of: fn(&View) -> f64,
) -> String {
    let series_by_mode = |y_of: fn(&ModeResult) -> Option<f64>| {
        let mut series = Vec::new();
        for index in measured_indices(run) {
            let point = |view: &View| Some(DVec2::new(x_of(view), y_of(&view.run.results[index])?));
            series.push(views.iter().filter_map(point).collect());
        }
        series
    };
    let costs = series_by_mode(|result| Some(result.frame_cost()? / 1e6));
    let flips = series_by_mode(|result| result.error?.flip);
    chart(&costs, x_scale, frame_cost_title(run)) + &chart(&flips, x_scale, "FLIP")
}

fn chart(series: &[Vec<DVec2>], x_scale: &Scale, title: &str) -> String {
    let values = series.iter().flatten().map(|point| point.y).filter(|&value| value > 0.0);
    let y_scale = Scale::logarithmic(title, values);
    responsive(title, |width| {
        let mut chart = Chart::new(width, 180.0, x_scale, Some(&y_scale));
        for (points, color) in series.iter().zip(COLORS.iter().cycle()) {
            let position =
                |point: &DVec2| DVec2::new(chart.x(x_scale, point.x), chart.y(&y_scale, point.y));
            let points: Vec<_> = points.iter().map(position).collect();
            chart.series(color, &points, &points);
        }
        chart
    })
}

/// Such as "at 60 degrees and 1 to 2x the distance (80 to 20 pixels per triangle)".
fn describe_views(views: &[View]) -> String {
    let span = |figure: fn(&View) -> String| match views {
        [first, .., last] => format!("{} to {}", figure(first), figure(last)),
        _ => views.iter().map(figure).collect(),
    };
    let distances = span(|view| view.distance.to_string());
    let sizes = span(|view| significant(view.pixels_per_triangle));
    format!(
        "at {:.0} degrees and {distances}x the distance ({sizes} pixels per triangle)",
        views[0].angle_deg
    )
}

/// Says which kind of mode each range of views calls for, and which kinds the run lacks.
pub fn verdict(run: &Run) -> Vec<String> {
    let mut sentences = Vec::new();
    if run.views.is_empty() {
        return sentences;
    }
    // A CPU's times cannot say which kind is cheapest, only which is the simplest that looks right.
    let verb = if run.device.is_cpu() { "is enough" } else { "is the best choice" };
    for (kind, start) in [
        (Some(ReliefKind::NormalMap), format!("Normal mapping alone {verb}")),
        (Some(ReliefKind::Marcher), format!("Parallax mapping {verb}")),
        (Some(ReliefKind::Geometry), format!("Real geometry {verb}")),
        (None, "No mode looks right".to_owned()),
    ] {
        let mut ranges = Vec::new();
        for views in by_angle(run) {
            let same_kind = views.chunk_by(|a, b| sufficient_kind(a) == sufficient_kind(b));
            let matching = same_kind.filter(|views| sufficient_kind(&views[0]) == kind);
            ranges.extend(matching.map(describe_views));
        }
        if !ranges.is_empty() {
            sentences.push(format!("{start} {}.", list(ranges, "and")));
        }
    }

    let has_height = run.scene.as_ref().is_some_and(|scene| scene.height_scale.is_some());
    for (kind, what, flag) in [
        (ReliefKind::Geometry, "real geometry", "--parallax mesh"),
        (ReliefKind::Marcher, "parallax mapping", "--parallax fast-cone"),
        (ReliefKind::NormalMap, "normal mapping alone", "--parallax none"),
    ] {
        let has_kind = run.valid_results().iter().any(|mode| family(mode.relief_kind()) == kind);
        if has_height && !has_kind {
            sentences.push(format!("The run has no mode with {what}; add {flag} to compare one."));
        }
    }
    sentences
}
