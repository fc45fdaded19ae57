//! The report's charts.

use std::fmt::Write;

use glam::DVec2;

use super::markup::escape;
use super::run_tables::short_names;
use super::svg::{Chart, Scale, responsive};
use super::table::significant;
use crate::measure::{Accuracy, CostSource, Fit, FitPoint, ModeResult, Run, stats};
use crate::mode::{Choice, choices};

/// Smaller errors are drawn here, since a logarithmic axis has no zero.
const LEAST_ERROR: f64 = 0.001;
pub const COLORS: [&str; 8] =
    ["#2a7ad2", "#e08020", "#30a050", "#d04050", "#9060c0", "#20a0b0", "#c060a0", "#909030"];

choices! {
    /// What the plot of cost against error has on its upright axis.
    pub ErrorMeasure {
        Flip "flip" "FLIP",
        NormalMean "normal" "Normal, mean degrees",
        NormalP95 "normal-p95" "Normal, p95 degrees",
        UvMean "uv" "Coordinate, mean texels",
        UvP95 "uv-p95" "Coordinate, p95 texels",
    }
}

impl ErrorMeasure {
    fn of(self, error: Accuracy) -> f64 {
        match self {
            Self::Flip => error.flip.unwrap_or_default(),
            Self::NormalMean => error.normal_deg.mean,
            Self::NormalP95 => error.normal_deg.p95,
            Self::UvMean => error.uv_texels.mean,
            Self::UvP95 => error.uv_texels.p95,
        }
    }
}

/// The unit of a frame's cost in millions.
pub fn frame_cost_title(run: &Run) -> &'static str {
    match run.cost_source() {
        CostSource::Simulator => "Million modelled cycles per frame",
        CostSource::Timestamps if run.device.is_cpu() => "ms a frame, on a CPU",
        CostSource::Timestamps => "ms a frame",
    }
}

/// Each mode's ratio, with its interval, against its error.
pub fn cost_against_error(run: &Run, measure: ErrorMeasure) -> String {
    let points: Vec<_> = (run.results.iter())
        .filter_map(|r| Some((r, r.ratio?, measure.of(r.error?).max(LEAST_ERROR))))
        .collect();
    let names = short_names(points.iter().map(|(result, ..)| *result));
    let ratios = points.iter().flat_map(|(_, ratio, _)| [ratio.low, ratio.high]);
    let title = match run.cost_source() {
        CostSource::Timestamps => "Time over the baseline's, with its interval",
        CostSource::Simulator => "Modelled cycles over the baseline's, with their range",
    };
    let across = Scale::logarithmic(title, ratios);
    let errors = points.iter().map(|(.., error)| *error);
    let has_least = errors.clone().any(|error| error == LEAST_ERROR);
    let note = if has_least { format!("; less is drawn at {LEAST_ERROR}") } else { String::new() };
    let up = Scale::logarithmic(&format!("{}{note}", measure.summary()), errors);

    responsive("Cost against error", |width| {
        let height = (260.0 + 8.0 * points.len() as f64).min(600.0);
        let mut chart = Chart::new(width, height, &across, Some(&up));
        let place = |(_, ratio, error): &(_, crate::measure::Interval, f64)| {
            DVec2::new(chart.x(&across, ratio.value), chart.y(&up, *error))
        };
        let places: Vec<_> = points.iter().map(place).collect();
        for ((_, ratio, _), &place) in points.iter().zip(&places) {
            chart.reserve(place, [ratio.low, ratio.high].map(|ratio| chart.x(&across, ratio)));
        }
        for (((result, ratio, _), name), place) in points.iter().zip(&names[1..]).zip(places) {
            let class = if result.pareto == Some(true) { "front" } else { "behind" };
            let [left, right] = [ratio.low, ratio.high].map(|ratio| chart.x(&across, ratio));
            let (title, DVec2 { x, y }) = (escape(&result.name), place);
            let _ = write!(chart.svg, r#"<g class="{class}"><title>{title}</title>"#);
            chart.label(place, name);
            let _ = write!(
                chart.svg,
                r#"<path d="M{left} {y}H{right}"/><circle cx="{x}" cy="{y}" r="4.5"/></g>"#
            );
        }
        chart
    })
}

/// The modes' names, in the colours of their lines.
pub fn legend<'a>(results: impl IntoIterator<Item = &'a ModeResult>) -> String {
    let mut html = String::from(r#"<p class="legend">"#);
    for (name, color) in short_names(results)[1..].iter().zip(COLORS.iter().cycle()) {
        let _ =
            write!(html, r#"<span style="color:{color}">&#9679;&nbsp;{}</span> "#, escape(name));
    }
    html + "</p>\n"
}

/// Time against pixels on the coarsest mesh, and against triangles at the full size.
pub fn fits(run: &Run) -> String {
    let fitted: Vec<_> =
        run.results.iter().filter_map(|result| Some((result, result.fit.as_ref()?))).collect();
    let mut html = legend(fitted.iter().map(|(result, _)| *result));
    let fits: Vec<_> = fitted.into_iter().map(|(_, fit)| fit).collect();
    let by_pixels = |fit: &Fit| {
        let coarsest = fit.points.iter().map(|point| point.triangles).min();
        fit.points.iter().filter(|point| Some(point.triangles) == coarsest).cloned().collect()
    };
    // Covered pixels can differ a little between densities, so the largest of each is taken.
    let by_triangles = |fit: &Fit| {
        let densities = fit.points.chunk_by(|a, b| a.triangles == b.triangles);
        densities.filter_map(|points| points.iter().max_by_key(|p| p.pixels)).cloned().collect()
    };
    html += &fit_chart(run, &fits, "Covered pixels, on the mesh as it is", |p| p.pixels, by_pixels);
    html + &fit_chart(run, &fits, "Triangles, at the full size", |p| p.triangles, by_triangles)
}

fn fit_chart(
    run: &Run,
    fits: &[&Fit],
    title: &str,
    amount: fn(&FitPoint) -> u64,
    choose: impl Fn(&Fit) -> Vec<FitPoint>,
) -> String {
    // For each mode and point: the amount, the measured ms and the fitted ms.
    let series = |fit: &&Fit| -> Vec<[f64; 3]> {
        let figures = |point: &FitPoint| {
            let fitted = fit.fixed_ns.value
                + fit.ns_per_pixel.value * point.pixels as f64
                + fit.ns_per_triangle.value * point.triangles as f64;
            [amount(point) as f64, point.median_ns / 1e6, fitted / 1e6]
        };
        choose(fit).iter().map(figures).collect()
    };
    let series: Vec<_> = fits.iter().map(series).collect();
    let all = || series.iter().flatten();
    let across = Scale::linear(title, all().map(|point| point[0]));
    let up =
        Scale::linear(frame_cost_title(run), all().flat_map(|point| [0.0, point[1], point[2]]));
    responsive(title, |width| {
        let mut chart = Chart::new(width, 220.0, &across, Some(&up));
        for (points, color) in series.iter().zip(COLORS.iter().cycle()) {
            let place = |amount, ms| DVec2::new(chart.x(&across, amount), chart.y(&up, ms));
            let (dots, line): (Vec<_>, Vec<_>) = points
                .iter()
                .map(|&[amount, measured, fitted]| (place(amount, measured), place(amount, fitted)))
                .unzip();
            chart.series(color, &line, &dots);
        }
        chart
    })
}

/// One line for each mode: its samples, the middle half as a box, and the median.
pub fn distributions(run: &Run) -> String {
    const ROW: f64 = 44.0;
    let results: Vec<_> =
        run.results.iter().filter(|result| !result.samples_ns.is_empty()).collect();
    let at =
        |result: &ModeResult, share| stats::quantile(&mut result.samples_ns.clone(), share) / 1e6;
    let ends = results.iter().flat_map(|result| [at(result, 0.0), at(result, 0.98)]);
    let (across, names) =
        (Scale::linear(frame_cost_title(run), ends), short_names(results.clone()));

    responsive("Samples", |width| {
        let mut chart = Chart::new(width, ROW * results.len() as f64, &across, None);
        for (row, (result, name)) in results.iter().zip(&names[1..]).enumerate() {
            let top = 22.0 + ROW * row as f64;
            chart.text(DVec2::new(14.0, top - 4.0), "start", name);
            // Height shows the round, so a drift shows as a slant.
            let (count, mut dots) = (result.samples_ns.len(), String::new());
            for (round, sample) in result.samples_ns.iter().enumerate().step_by(count.div_ceil(400))
            {
                let y = top + 2.0 + 18.0 * (round as f64 + 0.5) / count as f64;
                let _ = write!(dots, "M{} {y:.1}h0", chart.x(&across, sample / 1e6));
            }
            let [left, middle, right] = [0.25, 0.5, 0.75].map(|q| chart.x(&across, at(result, q)));
            let median = significant(at(result, 0.5));
            let _ = write!(
                chart.svg,
                r#"<path class="samples" d="{dots}"/><path d="M{left} {top}H{right}v22H{left}zM{middle} {top}v22"><title>median {median} ms</title></path>"#
            );
        }
        chart
    })
}
