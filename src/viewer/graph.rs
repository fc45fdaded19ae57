//! The live graph of the scene pass's time, for A and for B.

use std::collections::VecDeque;

use egui::{Align2, Color32, FontId, Pos2, Rect, RichText, Sense, Stroke, Ui, vec2};

use crate::measure::stats::{median, quantile};
use crate::report::table::significant;

pub const SIDE_NAMES: [&str; 2] = ["A", "B"];
pub const SIDE_COLORS: [Color32; 2] =
    [Color32::from_rgb(110, 185, 255), Color32::from_rgb(255, 180, 90)];
const HISTORY_FRAMES: usize = 120;
/// The printed time is the median of this many of the latest frames.
const MEDIAN_FRAMES: usize = 30;
const HEIGHT_POINTS: f32 = 54.0;
const NS_PER_MS: f64 = 1e6;

/// One frame of one mode.
#[derive(Clone, Copy)]
pub struct Timing {
    pub ns: f64,
    /// Fragment invocations, or the window's pixels where the device cannot count them.
    pub pixels: u64,
}

#[derive(Default)]
pub struct Graph {
    sides: [VecDeque<Timing>; 2],
}

impl Graph {
    pub fn add(&mut self, side: usize, timing: Timing) {
        let history = &mut self.sides[side];
        if history.len() == HISTORY_FRAMES {
            history.pop_front();
        }
        history.push_back(timing);
    }

    pub fn show(&self, ui: &mut Ui) {
        let size = vec2(ui.available_width(), HEIGHT_POINTS);
        let (response, painter) = ui.allocate_painter(size, Sense::hover());
        let area = response.rect;
        painter.rect_filled(area, 3.0, ui.visuals().extreme_bg_color);

        let times_ns = [self.times_ns(0), self.times_ns(1)];
        // The scale follows the 90th percentile, so that one stall does not flatten the graph.
        let top_ns = (1.4 * quantile(&mut times_ns.concat(), 0.9)).max(1.0);
        painter.text(
            area.left_top() + vec2(4.0, 2.0),
            Align2::LEFT_TOP,
            format!("scene pass, 0 to {} ms", significant(top_ns / NS_PER_MS)),
            FontId::proportional(10.0),
            Color32::GRAY,
        );

        for (side, times_ns) in times_ns.iter().enumerate() {
            let Some(latest) = self.sides[side].back() else { continue };
            let color = SIDE_COLORS[side];
            painter.line(plot(times_ns, top_ns, area), Stroke::new(1.2, color));
            ui.label(RichText::new(caption(side, times_ns, latest.pixels)).color(color));
        }
    }

    fn times_ns(&self, side: usize) -> Vec<f64> {
        self.sides[side].iter().map(|timing| timing.ns).collect()
    }
}

/// The points of one side's line, with the latest frame at the right edge.
fn plot(times_ns: &[f64], top_ns: f64, area: Rect) -> Vec<Pos2> {
    let mut points = Vec::new();
    for (age, ns) in times_ns.iter().rev().enumerate() {
        let x = area.right() - area.width() * age as f32 / (HISTORY_FRAMES - 1) as f32;
        let y = area.bottom() - area.height() * (ns / top_ns).min(1.0) as f32;
        points.push(Pos2::new(x, y));
    }
    points
}

fn caption(side: usize, times_ns: &[f64], pixels: u64) -> String {
    let median_ns = median(&times_ns[times_ns.len().saturating_sub(MEDIAN_FRAMES)..]);
    let ms = significant(median_ns / NS_PER_MS);
    let ns_per_pixel = if pixels > 0 { significant(median_ns / pixels as f64) } else { "-".into() };
    format!("{}   {ms} ms   {ns_per_pixel} ns per fragment", SIDE_NAMES[side])
}
