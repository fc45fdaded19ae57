//! Axes, grids and labels for the report's charts.

use std::fmt::Write;

use glam::DVec2;

use super::markup::escape;

/// The widths of a chart for a phone and for a desktop, in units that are about a CSS pixel.
const NARROW: f64 = 340.0;
const WIDE: f64 = 900.0;
/// About the room that one character and one line of the style sheet's font need.
const CHARACTER_WIDTH: f64 = 7.4;
const LINE_HEIGHT: f64 = 15.0;

/// A label may be this many half lines above or below its point.
const MAX_LABEL_STEPS: i32 = 80;
/// The horizontal distances from its point at which a label is tried.
const LABEL_GAPS: [f64; 2] = [8.0, 30.0];

/// Draws a chart at both widths. The style sheet shows the one that suits the screen, so that
/// text is never shrunk to fit.
pub fn responsive(title: &str, draw: impl Fn(f64) -> Chart) -> String {
    let mut html = String::new();
    for (class, width) in [("wide", WIDE), ("narrow", NARROW)] {
        let Chart { svg, height, .. } = draw(width);
        let _ = write!(html, r#"<svg class="{class}" viewBox="0 0 {width} {height}" "#);
        let _ = write!(html, r#"role="img" aria-label="{title}">{svg}</svg>"#);
    }
    html
}

/// An axis: what it shows, and over which values.
pub struct Scale {
    title: String,
    ends: [f64; 2],
    logarithmic: bool,
}

impl Scale {
    pub fn linear(title: &str, values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extent(values);
        let margin = ((high - low) * 0.06).max(high * 0.005).max(1e-9);
        let ends = [(low - margin).max(0.0), high + margin];
        Self { title: title.into(), ends, logarithmic: false }
    }

    /// The values must be positive.
    pub fn logarithmic(title: &str, values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extent(values);
        let margin = (high / low).powf(0.08).max(1.01);
        Self { title: title.into(), ends: [low / margin, high * margin], logarithmic: true }
    }

    /// A value's position along the axis, from 0 to 1.
    fn share(&self, value: f64) -> f64 {
        let [low, high, value] =
            [self.ends[0], self.ends[1], value].map(|x| if self.logarithmic { x.ln() } else { x });
        ((value - low) / (high - low)).clamp(0.0, 1.0)
    }

    /// Round values to mark: about `max_count` or fewer.
    fn ticks(&self, max_count: f64) -> Vec<f64> {
        let [low, high] = self.ends;
        if self.logarithmic && high / low > 8.0 {
            let is_crowded = 3.0 * (high / low).log10() > max_count;
            let factors: &[f64] = if is_crowded { &[1.0] } else { &[1.0, 2.0, 5.0] };
            let decades = low.log10().floor() as i32..=high.log10().ceil() as i32;
            let all = decades.flat_map(|power| factors.iter().map(move |f| f * 10f64.powi(power)));
            return all.filter(|tick| (low..=high).contains(tick)).collect();
        }
        let rough = (high - low) / max_count;
        let power = 10f64.powf(rough.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|factor| factor * power);
        let step = steps.into_iter().find(|&step| step >= rough).unwrap_or(10.0 * power);
        ((low / step).ceil() as i64..=(high / step).floor() as i64)
            .map(|n| n as f64 * step)
            .collect()
    }
}

/// The minimum and maximum of the finite values; both are 1 if there are none.
fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let finite: Vec<_> = values.filter(|value| value.is_finite()).collect();
    let min = finite.iter().copied().reduce(f64::min).unwrap_or(1.0);
    let max = finite.iter().copied().reduce(f64::max).unwrap_or(1.0);
    (min, max)
}

fn tick_label(value: f64) -> String {
    let (value, unit) = match value {
        1e6.. => (value / 1e6, "M"),
        1e4.. => (value / 1e3, "k"),
        _ => (value, ""),
    };
    format!("{value:.6}").trim_end_matches('0').trim_end_matches('.').to_owned() + unit
}

#[derive(Clone, Copy)]
struct Rect {
    low: DVec2,
    high: DVec2,
}

impl Rect {
    fn overlaps(&self, other: &Self) -> bool {
        self.low.cmplt(other.high).all() && other.low.cmplt(self.high).all()
    }
}

/// A chart with its grid drawn.
pub struct Chart {
    pub svg: String,
    height: f64,
    plot_area: Rect,
    /// Where labels may not go.
    taken: Vec<Rect>,
}

impl Chart {
    /// `height` is that of the area within the axes.
    pub fn new(width: f64, height: f64, x_scale: &Scale, y_scale: Option<&Scale>) -> Self {
        let low = if y_scale.is_some() { DVec2::new(42.0, 28.0) } else { DVec2::new(12.0, 4.0) };
        let plot_area = Rect { low, high: DVec2::new(width - 12.0, low.y + height) };
        let DVec2 { x: left, y: top } = plot_area.low;
        let DVec2 { x: right, y: bottom } = plot_area.high;
        let mut chart =
            Self { svg: String::new(), height: bottom + 46.0, plot_area, taken: Vec::new() };
        for tick in x_scale.ticks((right - left) / 55.0) {
            let x = chart.x(x_scale, tick);
            let _ = write!(chart.svg, r#"<path class="grid" d="M{x} {top}V{bottom}"/>"#);
            chart.text(DVec2::new(x, bottom + 17.0), "middle", &tick_label(tick));
        }
        chart.text(DVec2::new(width / 2.0, bottom + 37.0), "middle", &x_scale.title);
        if let Some(y_scale) = y_scale {
            for tick in y_scale.ticks(height / 35.0) {
                let y = chart.y(y_scale, tick);
                let _ = write!(chart.svg, r#"<path class="grid" d="M{left} {y}H{right}"/>"#);
                chart.text(DVec2::new(left - 5.0, y + 4.0), "end", &tick_label(tick));
            }
            chart.text(DVec2::new(0.0, 14.0), "start", &y_scale.title);
        }
        chart
    }

    pub fn x(&self, scale: &Scale, value: f64) -> f64 {
        (self.plot_area.low.x + scale.share(value) * (self.plot_area.high.x - self.plot_area.low.x))
            .round()
    }

    pub fn y(&self, scale: &Scale, value: f64) -> f64 {
        (self.plot_area.high.y
            - scale.share(value) * (self.plot_area.high.y - self.plot_area.low.y))
            .round()
    }

    pub fn text(&mut self, DVec2 { x, y }: DVec2, anchor: &str, text: &str) {
        let text = escape(text);
        let _ = write!(self.svg, r#"<text x="{x}" y="{y}" text-anchor="{anchor}">{text}</text>"#);
    }

    /// A line and some dots, in one colour.
    pub fn series(&mut self, color: &str, line: &[DVec2], dots: &[DVec2]) {
        let line: Vec<_> = line.iter().map(|DVec2 { x, y }| format!("{x} {y}")).collect();
        let dots: String = dots
            .iter()
            .map(|DVec2 { x, y }| format!(r#"<circle cx="{x}" cy="{y}" r="3.5"/>"#))
            .collect();
        let line = line.join("L");
        let _ = write!(
            self.svg,
            r#"<g style="color:{color};fill:{color}"><path d="M{line}"/>{dots}</g>"#
        );
    }

    /// Keeps labels off a point, and off its bar between these two columns.
    pub fn reserve(&mut self, point: DVec2, [left, right]: [f64; 2]) {
        self.taken.push(Rect { low: point - 5.0, high: point + 5.0 });
        self.taken.push(Rect {
            low: DVec2::new(left, point.y - 0.5),
            high: DVec2::new(right, point.y + 0.5),
        });
    }

    /// The rectangles of this size near a point that fit in the plot area.
    fn label_candidates(&self, point: DVec2, size: DVec2) -> Vec<Rect> {
        let Rect { low, high } = self.plot_area;
        let mut lefts = Vec::new();
        for gap in LABEL_GAPS {
            lefts.extend([point.x + gap, point.x - gap - size.x]);
        }
        lefts.extend([low.x, high.x - size.x]);

        let mut candidates = Vec::new();
        for step in -MAX_LABEL_STEPS..=MAX_LABEL_STEPS {
            let top = point.y + LINE_HEIGHT / 2.0 * f64::from(step) - size.y / 2.0;
            for &left in &lefts {
                let corner = DVec2::new(left, top);
                if corner.cmpge(low).all() && (corner + size).cmple(high).all() {
                    candidates.push(Rect { low: corner, high: corner + size });
                }
            }
        }
        candidates
    }

    /// Puts a label in the nearest free space, with a leader line to its point. If there is none it
    /// draws nothing, since labels on top of each other cannot be read either.
    pub fn label(&mut self, point: DVec2, text: &str) {
        let size = DVec2::new(CHARACTER_WIDTH * text.chars().count() as f64, LINE_HEIGHT - 1.0);
        let leader_end = |rect: &Rect| {
            DVec2::new(point.x.clamp(rect.low.x, rect.high.x), rect.low.midpoint(rect.high).y)
        };
        let distance = |rect: &Rect| leader_end(rect).distance(point);
        let mut candidates = self.label_candidates(point, size);
        candidates.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        let is_free = |rect: &Rect| self.taken.iter().all(|other| !other.overlaps(rect));
        let Some(rect) = candidates.into_iter().find(is_free) else { return };
        self.taken.push(rect);

        let end = leader_end(&rect);
        let _ = write!(
            self.svg,
            r#"<path class="lead" d="M{} {}L{:.0} {:.0}"/>"#,
            point.x, point.y, end.x, end.y
        );
        // The text is anchored on its point's side, since its true width is not known.
        let is_left_of_point = rect.high.x <= point.x;
        let anchor = if is_left_of_point { "end" } else { "start" };
        let x = if is_left_of_point { rect.high.x } else { rect.low.x };
        self.text(DVec2::new(x, rect.high.y - 3.0).round(), anchor, text);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_of_one_point_stay_inside_and_apart() {
        let scale = Scale::logarithmic("", [1.0].into_iter());
        let mut chart = Chart::new(NARROW, 300.0, &scale, Some(&scale));
        for _ in 0..16 {
            chart.label(chart.plot_area.high, "surface-gradient");
        }
        assert_eq!(chart.taken.len(), 16);
        for (index, a) in chart.taken.iter().enumerate() {
            assert!(a.high.x <= NARROW && chart.taken[..index].iter().all(|b| !a.overlaps(b)));
        }
    }

    #[test]
    fn ticks_are_round_on_any_range() {
        let labels = |ends: [f64; 2]| {
            let ticks = Scale::logarithmic("", ends.into_iter()).ticks(6.0);
            ticks.into_iter().map(tick_label).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(labels([0.01, 40.0]), "0.01 0.1 1 10");
        assert_eq!(labels([1.0, 12.0]), "1 2 5 10");
        assert_eq!(labels([0.99, 1.02]), "0.99 1 1.01 1.02 1.03");
    }
}
