//! The report's two charts, as SVG.

use std::fmt::Write;

use super::html::escape;
use super::table::significant;
use crate::measure::{ModeResult, Run, stats};

const WIDTH: f64 = 960.0;

/// A linear axis from values to pixels, with round ticks.
struct Scale {
    values: [f64; 2],
    pixels: [f64; 2],
    step: f64,
}

impl Scale {
    fn new(values: impl Iterator<Item = f64>, pixels: [f64; 2]) -> Self {
        let (low, high) =
            values.fold((f64::MAX, 0.0f64), |(low, high), value| (low.min(value), high.max(value)));
        let margin = ((high - low) * 0.06).max(high * 0.005).max(1e-9);
        let (low, high) = ((low.min(high) - margin).max(0.0), high + margin);
        let rough = (high - low) / 7.0;
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|factor| factor * power)
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * power);
        Self { values: [low, high], pixels, step }
    }

    fn at(&self, value: f64) -> f64 {
        let share = ((value - self.values[0]) / (self.values[1] - self.values[0])).clamp(0.0, 1.0);
        (self.pixels[0] + share * (self.pixels[1] - self.pixels[0])).round()
    }

    /// Each tick's pixel and label.
    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let decimals = (-self.step.log10().floor()).max(0.0) as usize;
        let [first, last] =
            [(self.values[0] / self.step).ceil(), (self.values[1] / self.step).floor()]
                .map(|tick| tick as i64);
        (first..=last)
            .map(|tick| tick as f64 * self.step)
            .map(move |value| (self.at(value), format!("{value:.decimals$}")))
    }

    fn draw_across(&self, svg: &mut String, top: f64, bottom: f64, title: &str) {
        for (x, label) in self.ticks() {
            let _ = write!(
                svg,
                r#"<path class="grid" d="M{x} {top}V{bottom}"/><text x="{x}" y="{}" text-anchor="middle">{label}</text>"#,
                bottom + 18.0
            );
        }
        let _ = write!(
            svg,
            r#"<text x="{}" y="{}" text-anchor="middle">{title}</text>"#,
            (self.pixels[0] + self.pixels[1]) / 2.0,
            bottom + 40.0
        );
    }
}

/// Names without the parts that all of them share.
fn short_names(results: &[&ModeResult]) -> Vec<String> {
    let shared = |index: usize, part: &str| {
        results.iter().all(|result| result.name.split('/').nth(index) == Some(part))
    };
    let shorten = |result: &&ModeResult| {
        let parts: Vec<_> = result
            .name
            .split('/')
            .enumerate()
            .filter(|(index, part)| !shared(*index, part))
            .map(|(_, part)| part)
            .collect();
        if parts.is_empty() { result.name.clone() } else { parts.join("/") }
    };
    results.iter().map(shorten).collect()
}

/// Each mode's ratio, with its interval, against its mean normal error.
pub fn cost_against_error(run: &Run) -> String {
    let results: Vec<_> = run
        .results
        .iter()
        .filter(|result| result.ratio.is_some() && result.error.is_some())
        .collect();
    let points: Vec<_> = results
        .iter()
        .filter_map(|result| Some((result.ratio?, result.error?.normal_deg.mean)))
        .collect();
    let (top, bottom) = (14.0, 400.0);
    let across = Scale::new(
        points.iter().flat_map(|(ratio, _)| [ratio.low, ratio.high]),
        [70.0, WIDTH - 130.0],
    );
    let up = Scale::new(points.iter().map(|(_, error)| *error).chain([0.0]), [bottom, top]);

    let mut svg =
        format!(r#"<svg viewBox="0 0 {WIDTH} 450" role="img" aria-label="Cost against error">"#);
    across.draw_across(&mut svg, top, bottom, "time over the baseline's, with its 95% interval");
    for (y, label) in up.ticks() {
        let _ = write!(
            svg,
            r#"<path class="grid" d="M70 {y}H{}"/><text x="62" y="{}" text-anchor="end">{label}</text>"#,
            across.pixels[1],
            y + 4.0
        );
    }
    svg += r#"<text transform="translate(16 207) rotate(-90)" text-anchor="middle">mean normal error, degrees</text>"#;
    // Each label's left, right and baseline, so that the next can step clear of it.
    let mut placed: Vec<[f64; 3]> = Vec::new();
    for ((result, (ratio, error)), name) in results.iter().zip(&points).zip(short_names(&results)) {
        let (x, y, class) = (
            across.at(ratio.value),
            up.at(*error),
            if result.pareto == Some(true) { "front" } else { "behind" },
        );
        let (left, right) = (x + 7.0, x + 12.0 + 7.0 * name.len() as f64);
        let clear = |line: &f64| {
            placed
                .iter()
                .all(|other| other[1] < left || other[0] > right || (other[2] - line).abs() > 13.0)
        };
        let direction = if y > 120.0 { -14.0 } else { 14.0 };
        let line =
            (0..12).map(|step| y + direction * (0.7 + f64::from(step))).find(clear).unwrap_or(y);
        placed.push([left, right, line]);
        let _ = write!(
            svg,
            r#"<g class="{class}"><title>{}</title><path d="M{} {y}H{}"/><path class="lead" d="M{x} {y}L{} {}"/><circle cx="{x}" cy="{y}" r="4.5"/><text x="{left}" y="{line}">{}</text></g>"#,
            escape(&result.name),
            across.at(ratio.low),
            across.at(ratio.high),
            left - 2.0,
            line - 4.0,
            escape(&name),
        );
    }
    svg + "</svg>"
}

/// One line for each mode: its samples, the middle half as a box, and the median.
pub fn distributions(run: &Run) -> String {
    let results: Vec<_> =
        run.results.iter().filter(|result| !result.samples_ns.is_empty()).collect();
    let at =
        |result: &ModeResult, share| stats::quantile(&mut result.samples_ns.clone(), share) / 1e6;
    let bottom = 10.0 + 30.0 * results.len() as f64;
    let across = Scale::new(
        results.iter().flat_map(|result| [at(result, 0.0), at(result, 0.98)]),
        [220.0, WIDTH - 20.0],
    );

    let mut svg =
        format!(r#"<svg viewBox="0 0 {WIDTH} {}" role="img" aria-label="Samples">"#, bottom + 50.0);
    let unit = if run.device.is_cpu() { "ms a frame, on a CPU" } else { "ms a frame" };
    across.draw_across(&mut svg, 6.0, bottom, unit);
    for (row, (result, name)) in results.iter().zip(short_names(&results)).enumerate() {
        let y = 25.0 + 30.0 * row as f64;
        let _ = write!(
            svg,
            r#"<text x="210" y="{}" text-anchor="end">{}</text><path class="samples" d=""#,
            y + 4.0,
            escape(&name)
        );
        // Height shows the round, so a drift shows as a slant.
        let count = result.samples_ns.len();
        for (round, sample) in result.samples_ns.iter().enumerate().step_by(count.div_ceil(400)) {
            let _ = write!(
                svg,
                "M{} {:.1}h0",
                across.at(sample / 1e6),
                y - 9.0 + 18.0 * (round as f64 + 0.5) / count as f64
            );
        }
        let [left, middle, right] = [0.25, 0.5, 0.75].map(|share| across.at(at(result, share)));
        let (upper, median) = (y - 11.0, significant(at(result, 0.5)));
        let _ = write!(
            svg,
            r#""/><path class="box" d="M{left} {upper}H{right}v22H{left}zM{middle} {upper}v22"><title>median {median} ms</title></path>"#
        );
    }
    svg + "</svg>"
}
