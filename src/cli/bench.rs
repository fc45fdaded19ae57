//! `relievo bench`.

use std::path::PathBuf;
use std::sync::{Arc, Once};
use std::time::Duration;

use clap::Args;
use signal_hook::consts::SIGINT;

use super::chips::{ChipFlags, Compiled, Order};
use super::console::{self, Bar, Stream};
use super::mode_flags::{ModeFlags, Modes};
use super::output;
use super::scene_flags::SceneFlags;
use super::values::{error_budget, within};
use crate::error::{Error, Result};
use crate::gpu::DeviceOptions;
use crate::load::{self, Request};
use crate::measure::sweep::{self, Sweep};
use crate::measure::{self, ErrorBudget, Options, Progress, Run, compiled};
use crate::mode::{Frame, Mode};
use crate::render::{Gpu, Renderer};
use crate::report::gallery::Gallery;
use crate::report::{csv, html, json, summary, text};
use crate::scene::{Settings, Size};

const USUAL_FRAMES: [Frame; 3] = [Frame::Vertex, Frame::Geometry, Frame::Derivative];
/// The plain run's second table, since few triangles hide the cost of the stages before the pixel.
const SMALL_TRIANGLES: usize = 100_000;
/// The shares of the budget for the two tables. The second's frames are longer.
const TABLE_SHARES: [f64; 2] = [0.35, 0.55];
/// With no `--budget`, a run with many modes may take this much longer to reach its verdicts.
const OVERTIME: Duration = Duration::from_secs(40);

#[derive(Args)]
pub struct Bench {
    /// Exactly this many rounds [default: until --precision or --budget is reached]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    rounds: Option<u32>,
    /// The most seconds of timing [default: 20, or up to 60 where the verdicts need more rounds]
    #[arg(long, value_name = "S", value_parser = within(0.01, 86400.0))]
    budget: Option<f64>,
    /// Stop when every ratio is known to within this many percent
    #[arg(long, value_name = "PERCENT", default_value = "1", value_parser = within(0.0, 100.0))]
    precision: f64,
    /// Measure each mode's error against the ground truth, and say what to ship
    #[arg(long)]
    error: bool,
    /// Name the cheapest mode whose mean error is within this; implies --error
    #[arg(long, value_name = "DEG[,TEXELS]", value_parser = error_budget)]
    max_error: Option<ErrorBudget>,
    /// Split each time into a fixed part, ns per pixel and ns per triangle; this has a budget of its own
    #[arg(long)]
    fit: bool,
    /// Measure again from these angles to the surface's normal; implies --error
    #[arg(long, value_name = "DEG,...", value_delimiter = ',', value_parser = within(0.0, 89.0))]
    sweep_angle: Vec<f64>,
    /// Measure again from these multiples of the camera's distance; implies --error
    #[arg(long, value_name = "K,...", value_delimiter = ',', value_parser = within(0.001, 1000.0))]
    sweep_distance: Vec<f64>,
    /// Write the results, with every sample; for each FILE, - is standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write one row for each mode
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write a report with plots and pictures; implies --error
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    chips: ChipFlags,
    #[command(flatten)]
    modes: ModeFlags,
    #[command(flatten)]
    scene: SceneFlags,
}

/// From now on the first Ctrl-C ends the run with what it has, and a second ends the program.
fn catch_interrupt(options: &Options) {
    // If this fails, Ctrl-C goes on ending the program at once.
    let _ = signal_hook::flag::register_conditional_default(SIGINT, Arc::clone(&options.interrupt))
        .and_then(|_| signal_hook::flag::register(SIGINT, Arc::clone(&options.interrupt)));
}

impl Bench {
    pub fn run(self, device: &DeviceOptions) -> Result<()> {
        let outputs = [&self.json, &self.csv, &self.html];
        let stream = output::text_stream(&outputs)?;
        let outputs: Vec<_> = outputs.into_iter().flatten().map(PathBuf::as_path).collect();
        let ((scene, settings), Modes { list: modes, custom }) =
            output::guarding(&outputs, || {
                let loaded = self.scene.load()?;
                self.modes.many(&loaded.0, &USUAL_FRAMES).map(|modes| (loaded, modes))
            })?;
        if let Some(order) = Order::received() {
            return order.carry_out(device, |gpu| {
                compiled::compile(gpu, &scene, &custom, &modes, &settings, false)
            });
        }
        // First, so that a chip that cannot be had does not waste a run.
        let Compiled { runs: chips, failure } = self.chips.compile();
        failure.map_or(Ok(()), Err)?;
        let gpu = Gpu::with(device)?;
        let mut renderer = Renderer::new(&gpu, scene)?;
        renderer.set_shaders(custom)?;
        let (options, bar, caught) = (self.options(), Bar::new(), Once::new());
        let (mut gallery, mut drawn) = (Gallery::new(modes.len()), Ok(()));
        let mut observe = |progress: Progress| match progress {
            Progress::Step { what, done } => bar.set(what, done),
            Progress::FirstRound => caught.call_once(|| catch_interrupt(&options)),
            Progress::Error { result, degrees, likeness }
                if self.html.is_some() && drawn.is_ok() =>
            {
                drawn = gallery.add(result, degrees, likeness);
            }
            Progress::Error { .. } => {}
        };
        let mut run =
            measure::bench_observed(&mut renderer, &modes, &settings, &options, &mut observe)?;
        let settings = Settings { size: Size::new(run.size[0], run.size[1]), ..settings };
        if self.sweep().view_count() > 0 && !options.is_interrupted() {
            let options = Options {
                fit: false,
                may_raise_size: false,
                warm_up: options.warm_up / 3,
                ..options.clone()
            };
            let outcome = sweep::add(
                &mut run,
                &mut renderer,
                &modes,
                &settings,
                &options,
                &self.sweep(),
                &mut observe,
            );
            run.note_failure("the sweep could not be made", outcome);
        }
        run.note_failure("a picture could not be drawn", drawn);
        if self.has_second_table() && !options.is_interrupted() {
            let outcome =
                self.add_small_triangles(&mut run, &gpu, &modes, &settings, &options, &bar);
            run.note_failure("the small triangles could not be timed", outcome);
        }
        drop(bar);
        run.cut_short = options.is_interrupted();
        run.chips = chips;
        run.command = super::command_line();
        run.summary = summary::lines(&run).into_iter().map(|line| line.text).collect();
        self.report(&run, &gallery, stream)?;
        match run.failures.first() {
            Some(failure) => Err(Error::Failed(failure.clone())),
            None if run.cut_short => Err(Error::Interrupted),
            None => Ok(()),
        }
    }

    fn has_second_table(&self) -> bool {
        self.scene.is_default_mesh()
            && self.modes.is_default_list()
            && self.sweep().view_count() == 0
    }

    fn sweep(&self) -> Sweep {
        Sweep { angles: self.sweep_angle.clone(), distances: self.sweep_distance.clone() }
    }

    fn budget(&self) -> Duration {
        self.budget.map_or(Options::default().budget, Duration::from_secs_f64)
    }

    /// Those of the first table. The tables, or the views of a sweep, share the risk and the budget.
    fn options(&self) -> Options {
        let (default, is_alone) = (Options::default(), !self.has_second_table());
        let views = 1.0 + self.sweep().view_count() as f64;
        Options {
            rounds: self.rounds,
            budget: self.budget().mul_f64(if is_alone { 1.0 / views } else { TABLE_SHARES[0] }),
            overtime: if self.budget.is_none() && is_alone {
                OVERTIME.div_f64(views)
            } else {
                Duration::ZERO
            },
            precision: self.precision / 100.0,
            error: self.error || self.max_error.is_some() || self.html.is_some() || views > 1.0,
            max_error: self.max_error,
            fit: self.fit,
            may_raise_size: !self.scene.has_size(),
            risk: default.risk / if is_alone { views } else { 2.0 },
            ..default
        }
    }

    fn add_small_triangles(
        &self,
        run: &mut Run,
        gpu: &Gpu,
        modes: &[Mode],
        settings: &Settings,
        options: &Options,
        bar: &Bar,
    ) -> Result<()> {
        let request = Request { triangles: Some(SMALL_TRIANGLES), ..self.scene.request() };
        let mut renderer = Renderer::new(gpu, load::scene(&request)?)?;
        let options = Options {
            budget: self.budget().mul_f64(TABLE_SHARES[1]),
            warm_up: options.warm_up / 3,
            error: false,
            fit: false,
            may_raise_size: false,
            ..options.clone()
        };
        let mut observe = |progress: Progress| {
            if let Progress::Step { done, .. } = progress {
                bar.set("small triangles", done);
            }
        };
        let small =
            measure::bench_observed(&mut renderer, modes, settings, &options, &mut observe)?;
        run.add_warnings_of(&small, "with small triangles");
        run.small_triangles = Some(Box::new(small));
        Ok(())
    }

    /// Each output is tried even if another fails, so that a long run is not lost.
    fn report(&self, run: &Run, gallery: &Gallery, stream: Stream) -> Result<()> {
        let mut outcomes = vec![
            output::write_if(&self.json, || json::text(run).map(String::into_bytes)),
            output::write_if(&self.csv, || csv::bytes(run)),
            output::write_if(&self.html, || Ok(html::page(run, gallery).into_bytes())),
            stream.print(&text::bench(run, stream.width())),
        ];
        console::warn(&run.warnings);
        outcomes.push(stream.print(&text::summary(run, stream.width())));
        outcomes.into_iter().collect()
    }
}
