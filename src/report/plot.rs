//! The report's charts.

use std::fmt::Write;

use glam::DVec2;

use super::markup::escape;
use super::run_tables::short_names;
use super::svg::{Chart, Scale, responsive};
use super::table::significant;
use crate::measure::{Accuracy, CostSource, Fit, FitPoint, Interval, ModeResult, Run, stats};
use crate::mode::{Choice, choices};

/// Smaller errors are drawn here, since a logarithmic axis has no zero.
const MIN_ERROR: f64 = 0.001;
pub const COLORS: [&str; 8] =
    ["#2a7ad2", "#e08020", "#30a050", "#d04050", "#9060c0", "#20a0b0", "#c060a0", "#909030"];

choices! {
    /// What the plot of cost against error has on its y axis.
    pub ErrorMeasure {
        Flip "flip" "FLIP",
        NormalMean "normal" "Normal, mean degrees",
        NormalP95 "normal-p95" "Normal, p95 degrees",
        UvMean "uv" "UV, mean texels",
        UvP95 "uv-p95" "UV, p95 texels",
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
        CostSource::Timestamps if run.device.is_cpu() => "ms per frame, on a CPU",
        CostSource::Timestamps => "ms per frame",
    }
}

/// One mode in the plot of cost against error.
struct CostAndError<'a> {
    result: &'a ModeResult,
    ratio: Interval,
    error: f64,
}

/// Each mode's ratio, with its interval, against its error.
pub fn cost_against_error(run: &Run, measure: ErrorMeasure) -> String {
    let mut points = Vec::new();
    for result in &run.results {
        if let (Some(ratio), Some(accuracy)) = (result.ratio, result.error) {
            points.push(CostAndError { result, ratio, error: measure.of(accuracy).max(MIN_ERROR) });
        }
    }
    let names = short_names(points.iter().map(|point| point.result));
    let ratios = points.iter().flat_map(|point| [point.ratio.low, point.ratio.high]);
    let title = match run.cost_source() {
        CostSource::Timestamps => "Time ratio, with its confidence interval",
        CostSource::Simulator => "Ratio of modelled cycles, with its range",
    };
    let x_scale = Scale::logarithmic(title, ratios);
    let mut y_title = measure.summary().to_owned();
    if points.iter().any(|point| point.error == MIN_ERROR) {
        y_title += &format!("; clamped to {MIN_ERROR}");
    }
    let y_scale = Scale::logarithmic(&y_title, points.iter().map(|point| point.error));

    responsive("Cost against error", |width| {
        let height = (260.0 + 8.0 * points.len() as f64).min(600.0);
        let mut chart = Chart::new(width, height, &x_scale, Some(&y_scale));
        let position = |chart: &Chart, point: &CostAndError| {
            DVec2::new(chart.x(&x_scale, point.ratio.value), chart.y(&y_scale, point.error))
        };
        let bar_ends = |chart: &Chart, point: &CostAndError| {
            [point.ratio.low, point.ratio.high].map(|ratio| chart.x(&x_scale, ratio))
        };
        // All points are reserved first, so that no label covers a later one.
        for point in &points {
            chart.reserve(position(&chart, point), bar_ends(&chart, point));
        }
        for (point, name) in points.iter().zip(&names[1..]) {
            let class = if point.result.pareto == Some(true) { "front" } else { "behind" };
            let title = escape(&point.result.name);
            let DVec2 { x, y } = position(&chart, point);
            let [left, right] = bar_ends(&chart, point);
            let _ = write!(chart.svg, r#"<g class="{class}"><title>{title}</title>"#);
            chart.label(DVec2::new(x, y), name);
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

/// Time against pixels on the coarsest mesh, and against triangles at full resolution.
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
    html += &fit_chart(run, &fits, "Covered pixels, on the original mesh", |p| p.pixels, by_pixels);
    html + &fit_chart(run, &fits, "Triangles, at full resolution", |p| p.triangles, by_triangles)
}

/// One point of a chart of fits.
struct MeasuredAndFitted {
    /// The number of pixels or of triangles.
    amount: f64,
    measured_ms: f64,
    fitted_ms: f64,
}

/// Plots the points that `choose` picks from each fit, with `amount` on the x axis.
fn fit_chart(
    run: &Run,
    fits: &[&Fit],
    title: &str,
    amount: fn(&FitPoint) -> u64,
    choose: impl Fn(&Fit) -> Vec<FitPoint>,
) -> String {
    let mut series = Vec::new();
    for fit in fits {
        let mut points = Vec::new();
        for point in choose(fit) {
            let fitted_ns = fit.fixed_ns.value
                + fit.ns_per_pixel.value * point.pixels as f64
                + fit.ns_per_triangle.value * point.triangles as f64;
            points.push(MeasuredAndFitted {
                amount: amount(&point) as f64,
                measured_ms: point.median_ns / 1e6,
                fitted_ms: fitted_ns / 1e6,
            });
        }
        series.push(points);
    }
    let all_points = series.iter().flatten();
    let x_scale = Scale::linear(title, all_points.clone().map(|point| point.amount));
    let times_ms = all_points.flat_map(|point| [0.0, point.measured_ms, point.fitted_ms]);
    let y_scale = Scale::linear(frame_cost_title(run), times_ms);
    responsive(title, |width| {
        let mut chart = Chart::new(width, 220.0, &x_scale, Some(&y_scale));
        for (points, color) in series.iter().zip(COLORS.iter().cycle()) {
            let mut dots = Vec::new();
            let mut line = Vec::new();
            for point in points {
                let x = chart.x(&x_scale, point.amount);
                dots.push(DVec2::new(x, chart.y(&y_scale, point.measured_ms)));
                line.push(DVec2::new(x, chart.y(&y_scale, point.fitted_ms)));
            }
            chart.series(color, &line, &dots);
        }
        chart
    })
}

fn quantile_ms(result: &ModeResult, share: f64) -> f64 {
    stats::quantile(&mut result.samples_ns.clone(), share) / 1e6
}

/// One row for each mode: its samples, a box for the interquartile range, and the median.
pub fn distributions(run: &Run) -> String {
    const ROW_HEIGHT: f64 = 44.0;
    const MAX_DOTS: usize = 400;
    /// The axis ends here, so that a few stalls do not squeeze the rest.
    const MAX_QUANTILE: f64 = 0.98;
    let results: Vec<_> =
        run.results.iter().filter(|result| !result.samples_ns.is_empty()).collect();
    let ends =
        results.iter().flat_map(|result| [0.0, MAX_QUANTILE].map(|q| quantile_ms(result, q)));
    let x_scale = Scale::linear(frame_cost_title(run), ends);
    let names = short_names(results.clone());

    responsive("Samples", |width| {
        let mut chart = Chart::new(width, ROW_HEIGHT * results.len() as f64, &x_scale, None);
        for (row, (result, name)) in results.iter().zip(&names[1..]).enumerate() {
            let top = 22.0 + ROW_HEIGHT * row as f64;
            chart.text(DVec2::new(14.0, top - 4.0), "start", name);
            // Height shows the round, so a drift shows as a slant.
            let count = result.samples_ns.len();
            let mut dots = String::new();
            for round in (0..count).step_by(count.div_ceil(MAX_DOTS)) {
                let x = chart.x(&x_scale, result.samples_ns[round] / 1e6);
                let y = top + 2.0 + 18.0 * (round as f64 + 0.5) / count as f64;
                let _ = write!(dots, "M{x} {y:.1}h0");
            }
            let _ = write!(chart.svg, r#"<path class="samples" d="{dots}"/>"#);

            let [left, middle, right] =
                [0.25, 0.5, 0.75].map(|q| chart.x(&x_scale, quantile_ms(result, q)));
            let box_path = format!("M{left} {top}H{right}v22H{left}zM{middle} {top}v22");
            let median = significant(quantile_ms(result, 0.5));
            let _ = write!(
                chart.svg,
                r#"<path d="{box_path}"><title>median {median} ms</title></path>"#
            );
        }
        chart
    })
}
