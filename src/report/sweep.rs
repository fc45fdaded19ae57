//! A sweep's views as a table, as charts and as sentences.

use glam::DVec2;

use super::plot::{COLORS, frame_cost_title, legend};
use super::run_tables::short_names;
use super::svg::{Chart, Scale, responsive};
use super::table::{Cell, Table, significant};
use super::wording::{cost_words, is_undecided, list};
use crate::measure::{ModeResult, Run, View, ranking};
use crate::mode::{Choice, Displace, Parallax};

pub fn note(run: &Run) -> String {
    format!(
        "Each cell is a mode's {} over the baseline's in that view, and its FLIP. The angle is from \
         the mesh's normal where the camera looks, and the triangle is the one there.",
        cost_words(run).noun
    )
}

/// How a mode makes its relief.
#[derive(Clone, Copy, PartialEq)]
enum ReliefKind {
    /// Shading alone.
    Flat,
    Faked,
    Geometry,
}

impl ReliefKind {
    fn of(result: &ModeResult) -> Self {
        if result.has("parallax", Parallax::Mesh.name())
            || !result.has("displace", Displace::None.name())
        {
            Self::Geometry
        } else if result.has("parallax", Parallax::None.name()) {
            Self::Flat
        } else {
            Self::Faked
        }
    }
}

/// What to ship from this view, of the baseline's group. Returns `None` if the rounds cannot tell.
fn shipped(view: &View) -> Option<&ModeResult> {
    let advice = ranking::advise(&view.run, view.run.groups().first()?)?;
    (advice.near == 1 || !is_undecided(&view.run)).then_some(advice.ship)
}

/// The places, in every view's results, of the modes that ran.
fn places(run: &Run) -> Vec<usize> {
    (0..run.results.len()).filter(|&place| run.results[place].has_cost()).collect()
}

pub fn table(run: &Run) -> Table {
    let places = places(run);
    let names = short_names(places.iter().map(|&place| &run.results[place])).split_off(1);
    let names: Vec<_> = names.iter().map(|name| name.replace("/displace=none", "")).collect();
    let row = |view: &View| {
        let figures = |result: &ModeResult| {
            let (ratio, flip) = (result.ratio?.value, result.error?.flip?);
            Some(Cell { text: format!("{ratio:.2}, {flip:.4}"), number: Some(ratio) })
        };
        let ship = shipped(view).and_then(|ship| {
            places.iter().position(|&place| std::ptr::eq(ship, &view.run.results[place]))
        });
        let mut row = vec![
            Cell::text(format!("{:.0} deg, {}x", view.angle_deg, view.distance)),
            Cell::significant(view.pixels_per_triangle),
            Cell::text(ship.map_or("undecided", |column| &names[column])),
        ];
        row.extend(
            places.iter().map(|&place| figures(&view.run.results[place]).unwrap_or_default()),
        );
        row
    };
    let headers =
        ["view", "pixels/triangle", "ship"].map(String::from).into_iter().chain(names.clone());
    Table {
        headers: headers.collect(),
        rows: run.views.iter().map(row).collect(),
        ..Table::default()
    }
}

/// The views at each angle.
fn by_angle(run: &Run) -> impl Iterator<Item = &[View]> {
    run.views.chunk_by(|a, b| a.angle_deg == b.angle_deg)
}

/// Cost and FLIP against distance at each angle, or against the angle if there is one distance.
pub fn charts(run: &Run) -> String {
    let places = places(run);
    let mut html = legend(places.iter().map(|&place| &run.results[place]));
    let mut add = |views: &[View], across: &Scale, place_of: fn(&View) -> f64| {
        let costs = |result: &ModeResult| Some(result.frame_cost()? / 1e6);
        let flips = |result: &ModeResult| result.error?.flip;
        for (title, figure) in
            [(frame_cost_title(run), costs as fn(&ModeResult) -> Option<f64>), ("FLIP", flips)]
        {
            let series = |&place: &usize| -> Vec<_> {
                views
                    .iter()
                    .filter_map(|view| Some([place_of(view), figure(&view.run.results[place])?]))
                    .collect()
            };
            html += &chart(&places.iter().map(series).collect::<Vec<_>>(), across, title);
        }
    };
    if by_angle(run).all(|views| views.len() == 1) {
        let across =
            Scale::linear("Degrees from the normal", run.views.iter().map(|view| view.angle_deg));
        add(&run.views, &across, |view| view.angle_deg);
    } else {
        for views in by_angle(run) {
            let title = format!("Times as far, at {:.0} degrees", views[0].angle_deg);
            add(
                views,
                &Scale::logarithmic(&title, views.iter().map(|view| view.distance)),
                |view| view.distance,
            );
        }
    }
    html
}

fn chart(series: &[Vec<[f64; 2]>], across: &Scale, title: &str) -> String {
    let values = series.iter().flatten().map(|[_, value]| *value).filter(|value| *value > 0.0);
    let up = Scale::logarithmic(title, values);
    responsive(title, |width| {
        let mut chart = Chart::new(width, 180.0, across, Some(&up));
        for (points, color) in series.iter().zip(COLORS.iter().cycle()) {
            let place = |&[place, value]: &[f64; 2]| {
                DVec2::new(chart.x(across, place), chart.y(&up, value))
            };
            let points: Vec<_> = points.iter().map(place).collect();
            chart.series(color, &points, &points);
        }
        chart
    })
}

/// Such as "at 60 degrees and 1 to 2x the distance (80 to 20 pixels a triangle)".
fn describe_views(views: &[View]) -> String {
    let span = |figure: fn(&View) -> String| match views {
        [first, .., last] => format!("{} to {}", figure(first), figure(last)),
        _ => views.iter().map(figure).collect(),
    };
    let (distances, sizes) = (
        span(|view| view.distance.to_string()),
        span(|view| significant(view.pixels_per_triangle)),
    );
    format!(
        "at {:.0} degrees and {distances}x the distance ({sizes} pixels a triangle)",
        views[0].angle_deg
    )
}

/// Where faking pays, and where it does not.
pub fn verdict(run: &Run) -> Option<String> {
    run.views.first()?;
    let means = |view: &View| shipped(view).map(ReliefKind::of);
    let mut sentences = Vec::new();
    for (kind, start) in [
        (Some(ReliefKind::Faked), "Faking pays"),
        (Some(ReliefKind::Geometry), "Real geometry is the one to ship"),
        (Some(ReliefKind::Flat), "Shading alone is enough"),
        (None, "The rounds are too few to say"),
    ] {
        let stretches = by_angle(run).flat_map(|views| views.chunk_by(|a, b| means(a) == means(b)));
        let stretches: Vec<_> =
            stretches.filter(|views| means(&views[0]) == kind).map(describe_views).collect();
        sentences.extend(
            (!stretches.is_empty()).then(|| format!("{start} {}.", list(stretches, "and"))),
        );
    }
    for (kind, what, flag) in [
        (ReliefKind::Geometry, "with real geometry", "--parallax mesh"),
        (ReliefKind::Faked, "that fakes the relief", "--parallax fast-cone"),
        (ReliefKind::Flat, "with shading alone", "--parallax none"),
    ] {
        let has_height = run.scene.as_ref().is_some_and(|scene| scene.height_scale.is_some());
        if has_height
            && run.sound_results().into_iter().all(|result| ReliefKind::of(result) != kind)
        {
            sentences.push(format!("The run has no mode {what}; add {flag} to compare one."));
        }
    }
    Some(sentences.join(" "))
}
