//! `relievo bench`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::console::{self, Bar};
use super::mode_flags::ModeFlags;
use super::scene_flags::SceneFlags;
use super::values::{ErrorBudget, error_budget, within};
use crate::error::Result;
use crate::files;
use crate::gpu::DeviceOptions;
use crate::measure::{self, Options, Progress, accuracy};
use crate::mode::Frame;
use crate::render::{Gpu, Renderer};
use crate::report::html::{self, Images};
use crate::report::{csv, json, text};

#[derive(Args)]
pub struct Bench {
    /// Exactly this many rounds [default: until --precision or --budget is reached]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    rounds: Option<u32>,
    /// The most seconds of timing
    #[arg(long, value_name = "S", default_value = "20", value_parser = within(0.01, 86400.0))]
    budget: f64,
    /// Stop when every ratio is known to within this many percent
    #[arg(long, value_name = "PERCENT", default_value = "1", value_parser = within(0.0, 100.0))]
    precision: f64,
    /// Measure each mode's error against the ground truth
    #[arg(long)]
    error: bool,
    /// Name the cheapest mode whose mean error is within this; implies --error
    #[arg(long, value_name = "DEG[,TEXELS]", value_parser = error_budget)]
    max_error: Option<ErrorBudget>,
    /// Split each time into a fixed part, ns per pixel and ns per triangle
    #[arg(long)]
    fit: bool,
    /// Write the results, with every sample
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write one row for each mode
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write a report with plots and pictures; implies --error
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    modes: ModeFlags,
    #[command(flatten)]
    scene: SceneFlags,
}

impl Bench {
    pub fn run(self, device: &DeviceOptions) -> Result<()> {
        [&self.json, &self.csv, &self.html]
            .into_iter()
            .flatten()
            .try_for_each(|path| self.scene.check_output(path))?;
        let (scene, settings) = self.scene.load()?;
        let modes =
            self.modes.many(&scene, &[Frame::Vertex, Frame::Geometry, Frame::Derivative])?;
        let mut renderer = Renderer::new(&Gpu::with(device)?, scene)?;
        renderer.set_custom(
            self.modes.custom_frame.as_deref(),
            self.modes.custom_parallax.as_deref(),
        )?;
        let options = Options {
            rounds: self.rounds,
            budget: Duration::from_secs_f64(self.budget),
            precision: self.precision / 100.0,
            error: self.error || self.max_error.is_some() || self.html.is_some(),
            fit: self.fit,
        };

        let (bar, mut heat_maps) = (Bar::new(), Vec::new());
        let mut run =
            measure::bench_observed(&mut renderer, &modes, &settings, &options, &mut |progress| {
                match progress {
                    Progress::Step { what, done } => bar.set(what, done),
                    Progress::Judged { result, degrees } => {
                        heat_maps.extend(self.html.as_ref().map(|_| {
                            (result, html::heat_map(settings.size, degrees, modes.len()))
                        }));
                    }
                }
            })?;
        let mut images = vec![Images::default(); modes.len()];
        for (result, heat_map) in heat_maps {
            bar.set("drawing", result as f64 / modes.len() as f64);
            let picture =
                html::picture(&renderer.picture(&modes[result], &settings)?, modes.len())?;
            images[result] = Images { picture, heat_map: heat_map? };
        }
        drop(bar);
        run.command = super::command_line();
        run.choice = self
            .max_error
            .map(|budget| accuracy::choose(&run.results, budget.degrees, budget.texels));

        // Each output is tried even if another fails, so that a long run is not lost.
        let outcomes = [
            console::print(&text::bench(&run)),
            self.json.map_or(Ok(()), |path| files::write(&path, json::text(&run)?.as_bytes())),
            self.csv.map_or(Ok(()), |path| files::write(&path, &csv::bytes(&run)?)),
            self.html
                .map_or(Ok(()), |path| files::write(&path, html::page(&run, &images).as_bytes())),
        ];
        console::warn(&run.warnings);
        outcomes.into_iter().collect()
    }
}
