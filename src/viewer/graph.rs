//! The live graph of the scene pass's time, for A and for B.

use std::collections::VecDeque;

use egui::{Align2, Color32, FontId, Pos2, RichText, Sense, Stroke, Ui, vec2};

use crate::measure::stats::{median, quantile};
use crate::report::table::significant;

pub const SIDES: [&str; 2] = ["A", "B"];
pub const COLORS: [Color32; 2] =
    [Color32::from_rgb(110, 185, 255), Color32::from_rgb(255, 180, 90)];
const FRAMES: usize = 120;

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
        if history.len() == FRAMES {
            history.pop_front();
        }
        history.push_back(timing);
    }

    pub fn show(&self, ui: &mut Ui) {
        let (response, painter) =
            ui.allocate_painter(vec2(ui.available_width(), 54.0), Sense::hover());
        let area = response.rect;
        painter.rect_filled(area, 3.0, ui.visuals().extreme_bg_color);
        let times = self
            .sides
            .each_ref()
            .map(|side| side.iter().map(|timing| timing.ns).collect::<Vec<_>>());
        // A stall would otherwise flatten the rest.
        let top = (1.4 * quantile(&mut times.concat(), 0.9)).max(1.0);
        painter.text(
            area.left_top() + vec2(4.0, 2.0),
            Align2::LEFT_TOP,
            format!("scene pass, 0 to {} ms", significant(top / 1e6)),
            FontId::proportional(10.0),
            Color32::GRAY,
        );

        for (side, times) in times.iter().enumerate().filter(|(_, times)| !times.is_empty()) {
            let point = |(age, ns): (usize, &f64)| {
                Pos2::new(
                    area.right() - area.width() * age as f32 / (FRAMES - 1) as f32,
                    area.bottom() - area.height() * (ns / top).min(1.0) as f32,
                )
            };
            painter.line(
                times.iter().rev().enumerate().map(point).collect(),
                Stroke::new(1.2, COLORS[side]),
            );
            let recent = median(&times[times.len().saturating_sub(30)..]);
            let pixels = self.sides[side].back().map_or(0, |timing| timing.pixels);
            let per_pixel =
                if pixels > 0 { significant(recent / pixels as f64) } else { "-".into() };
            let text = format!(
                "{}   {} ms   {per_pixel} ns per fragment",
                SIDES[side],
                significant(recent / 1e6)
            );
            ui.label(RichText::new(text).color(COLORS[side]));
        }
    }
}
