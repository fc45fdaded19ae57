//! Error against cycles: one chart for each height map, and one curve for each marcher.

use std::error::Error;
use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::{Curves, over_both_views};

const MARCHERS: [(&str, RGBColor); 11] = [
    ("fast-cone", RGBColor(210, 30, 50)),
    ("adaptive", RGBColor(235, 135, 20)),
    ("dynamic", RGBColor(35, 110, 205)),
    ("robust-cone", RGBColor(30, 150, 75)),
    ("cone", RGBColor(150, 200, 60)),
    ("ring", RGBColor(140, 80, 190)),
    ("max-mip", RGBColor(225, 130, 200)),
    ("reference", RGBColor(0, 0, 0)),
    ("occlusion", RGBColor(70, 195, 215)),
    ("relief", RGBColor(140, 95, 60)),
    ("steep", RGBColor(160, 160, 160)),
];
/// A logarithmic axis has no zero, so smaller errors are drawn here.
const LEAST_TEXELS: f64 = 0.001;
const COLUMNS: usize = 3;

type Panel<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub(crate) fn write(all: &[Curves], path: &Path) -> Result<(), Box<dyn Error>> {
    // The last panel is the legend.
    let rows = (all.len() + 1).div_ceil(COLUMNS);
    let image =
        SVGBackend::new(path, (400 * COLUMNS as u32, 340 * rows as u32)).into_drawing_area();
    image.fill(&WHITE)?;
    let panels = image.split_evenly((rows, COLUMNS));
    for (curves, panel) in all.iter().zip(&panels) {
        draw_chart(curves, panel)?;
    }
    for ((name, color), row) in MARCHERS.iter().zip(2..) {
        let legend = &panels[all.len()];
        legend.draw(&Circle::new((90, 22 * row + 6), 5, color.filled()))?;
        legend.draw(&Text::new(*name, (105, 22 * row), ("sans-serif", 18)))?;
    }
    Ok(image.present()?)
}

fn draw_chart(curves: &Curves, panel: &Panel) -> Result<(), Box<dyn Error>> {
    let cycles_axis =
        (60.0..3000.0).log_scale().with_key_points(vec![100.0, 200.0, 500.0, 1e3, 2e3]);
    let mut chart = ChartBuilder::on(panel)
        .caption(&curves.name, ("sans-serif", 20))
        .margin(10)
        .x_label_area_size(40)
        .y_label_area_size(60)
        .build_cartesian_2d(cycles_axis, (LEAST_TEXELS..50.0).log_scale())?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .label_style(("sans-serif", 15))
        .x_label_formatter(&|cycles| format!("{cycles:.0}"))
        .x_desc("Modelled cycles per 64 pixels")
        .y_desc("Mean error in texels")
        .draw()?;
    for (name, color) in MARCHERS.iter().rev() {
        let curve = over_both_views(curves, name);
        let points =
            curve.iter().map(|point| (point.cycles[0], point.mean_texels.max(LEAST_TEXELS)));
        chart.draw_series(LineSeries::new(points, color.filled().stroke_width(2)).point_size(4))?;
    }
    Ok(())
}
