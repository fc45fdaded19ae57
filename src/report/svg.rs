//! Axes, frames and labels for the report's charts.

use std::fmt::Write;

use glam::DVec2;

use super::markup::escape;

/// The widths of a chart for a phone and for a desktop, in units that are about a CSS pixel.
const NARROW: f64 = 340.0;
const WIDE: f64 = 900.0;
/// About the room that one character and one line of the style sheet's font need.
const CHARACTER: f64 = 7.4;
const LINE: f64 = 15.0;

/// Draws a chart at both widths. The style sheet shows the one that suits the screen, so that
/// text is never shrunk to fit.
pub fn responsive(title: &str, draw: impl Fn(f64) -> Chart) -> String {
    let one = |(class, width): (&str, f64)| {
        let Chart { svg, height, .. } = draw(width);
        format!(
            r#"<svg class="{class}" viewBox="0 0 {width} {height}" role="img" aria-label="{title}">{svg}</svg>"#
        )
    };
    [("wide", WIDE), ("narrow", NARROW)].map(one).concat()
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

    /// From 0 to 1.
    fn share(&self, value: f64) -> f64 {
        let [low, high, value] =
            [self.ends[0], self.ends[1], value].map(|x| if self.logarithmic { x.ln() } else { x });
        ((value - low) / (high - low)).clamp(0.0, 1.0)
    }

    /// At most about `most` round values.
    fn ticks(&self, most: f64) -> Vec<f64> {
        let [low, high] = self.ends;
        if self.logarithmic && high / low > 8.0 {
            let is_crowded = 3.0 * (high / low).log10() > most;
            let factors: &[f64] = if is_crowded { &[1.0] } else { &[1.0, 2.0, 5.0] };
            let decades = low.log10().floor() as i32..=high.log10().ceil() as i32;
            let all = decades.flat_map(|power| factors.iter().map(move |f| f * 10f64.powi(power)));
            return all.filter(|tick| (low..=high).contains(tick)).collect();
        }
        let rough = (high - low) / most;
        let power = 10f64.powf(rough.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|factor| factor * power);
        let step = steps.into_iter().find(|&step| step >= rough).unwrap_or(10.0 * power);
        ((low / step).ceil() as i64..=(high / step).floor() as i64)
            .map(|n| n as f64 * step)
            .collect()
    }
}

fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let pairs = values.filter(|value| value.is_finite()).map(|value| (value, value));
    pairs.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((1.0, 1.0))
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
struct Area {
    low: DVec2,
    high: DVec2,
}

impl Area {
    fn overlaps(&self, other: &Self) -> bool {
        self.low.cmplt(other.high).all() && other.low.cmplt(self.high).all()
    }
}

/// A chart with its grid drawn.
pub struct Chart {
    pub svg: String,
    height: f64,
    inside: Area,
    /// Where labels may not go.
    taken: Vec<Area>,
}

impl Chart {
    /// `height` is that of the area inside the axes.
    pub fn new(width: f64, height: f64, across: &Scale, up: Option<&Scale>) -> Self {
        let low = if up.is_some() { DVec2::new(42.0, 28.0) } else { DVec2::new(12.0, 4.0) };
        let inside = Area { low, high: DVec2::new(width - 12.0, low.y + height) };
        let Area { low: DVec2 { x: left, y: top }, high: DVec2 { x: right, y: bottom } } = inside;
        let mut chart =
            Self { svg: String::new(), height: bottom + 46.0, inside, taken: Vec::new() };
        for tick in across.ticks((right - left) / 55.0) {
            let x = chart.x(across, tick);
            let _ = write!(chart.svg, r#"<path class="grid" d="M{x} {top}V{bottom}"/>"#);
            chart.text(DVec2::new(x, bottom + 17.0), "middle", &tick_label(tick));
        }
        chart.text(DVec2::new(width / 2.0, bottom + 37.0), "middle", &across.title);
        if let Some(up) = up {
            for tick in up.ticks(height / 35.0) {
                let y = chart.y(up, tick);
                let _ = write!(chart.svg, r#"<path class="grid" d="M{left} {y}H{right}"/>"#);
                chart.text(DVec2::new(left - 5.0, y + 4.0), "end", &tick_label(tick));
            }
            chart.text(DVec2::new(0.0, 14.0), "start", &up.title);
        }
        chart
    }

    pub fn x(&self, scale: &Scale, value: f64) -> f64 {
        (self.inside.low.x + scale.share(value) * (self.inside.high.x - self.inside.low.x)).round()
    }

    pub fn y(&self, scale: &Scale, value: f64) -> f64 {
        (self.inside.high.y - scale.share(value) * (self.inside.high.y - self.inside.low.y)).round()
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
        self.taken.push(Area { low: point - 5.0, high: point + 5.0 });
        self.taken.push(Area {
            low: DVec2::new(left, point.y - 0.5),
            high: DVec2::new(right, point.y + 0.5),
        });
    }

    /// Puts a label in the nearest free place, with a line to its point. With no such place it
    /// draws nothing, since labels on top of each other cannot be read either.
    pub fn label(&mut self, point: DVec2, text: &str) {
        let size = DVec2::new(CHARACTER * text.chars().count() as f64, LINE - 1.0);
        let Area { low, high } = self.inside;
        let mut places = Vec::new();
        for step in -80..=80 {
            let y = point.y + LINE / 2.0 * f64::from(step) - size.y / 2.0;
            let flush = [low.x, high.x - size.x];
            let beside = [8.0, 30.0].map(|gap| [point.x + gap, point.x - gap - size.x]).concat();
            for corner in beside.into_iter().chain(flush).map(|x| DVec2::new(x, y)) {
                if corner.cmpge(low).all() && (corner + size).cmple(high).all() {
                    places.push(Area { low: corner, high: corner + size });
                }
            }
        }
        let nearest = |place: &Area| {
            DVec2::new(point.x.clamp(place.low.x, place.high.x), place.low.midpoint(place.high).y)
        };
        places.sort_by(|a, b| nearest(a).distance(point).total_cmp(&nearest(b).distance(point)));
        let is_free = |place: &Area| self.taken.iter().all(|other| !other.overlaps(place));
        let Some(place) = places.into_iter().find(is_free) else { return };
        self.taken.push(place);
        let end = nearest(&place);
        let _ = write!(
            self.svg,
            r#"<path class="lead" d="M{} {}L{:.0} {:.0}"/>"#,
            point.x, point.y, end.x, end.y
        );
        // The text is anchored on its point's side, since its true width is not known.
        let anchor = if place.high.x <= point.x { "end" } else { "start" };
        let x = if anchor == "end" { place.high.x } else { place.low.x };
        self.text(DVec2::new(x, place.high.y - 3.0).round(), anchor, text);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_of_one_point_stay_inside_and_apart() {
        let scale = Scale::logarithmic("", [1.0].into_iter());
        let mut chart = Chart::new(NARROW, 300.0, &scale, Some(&scale));
        (0..16).for_each(|_| chart.label(chart.inside.high, "surface-gradient"));
        assert_eq!(chart.taken.len(), 16);
        for (place, a) in chart.taken.iter().enumerate() {
            assert!(a.high.x <= NARROW && chart.taken[..place].iter().all(|b| !a.overlaps(b)));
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
