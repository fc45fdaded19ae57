//! What `bench` and `simulate` share: the flags for errors, sweeps and outputs, and the run itself.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Once};

use clap::Args;
use signal_hook::consts::SIGINT;

use super::console::{self, Bar, Stream};
use super::output;
use super::values::{error_budget, within};
use crate::error::{Error, Result};
use crate::measure::sweep::{self, Sweep};
use crate::measure::{self, ErrorBudget, Options, Progress, Run};
use crate::mode::Mode;
use crate::render::Renderer;
use crate::report::gallery::Gallery;
use crate::report::{csv, html, json, summary, text};
use crate::scene::{Settings, Size};

#[derive(Args)]
pub struct MeasuringFlags {
    /// Measure each mode's error against the ground truth, and say what to ship
    #[arg(long)]
    error: bool,
    /// Name the cheapest mode whose mean error is within this; implies --error
    #[arg(long, value_name = "DEG[,TEXELS]", value_parser = error_budget)]
    max_error: Option<ErrorBudget>,
    /// Measure again from these angles to the surface's normal; implies --error
    #[arg(long, value_name = "DEG,...", value_delimiter = ',', value_parser = within(0.0, 89.0))]
    sweep_angle: Vec<f64>,
    /// Measure again from these multiples of the camera's distance; implies --error
    #[arg(long, value_name = "K,...", value_delimiter = ',', value_parser = within(0.001, 1000.0))]
    sweep_distance: Vec<f64>,
    /// Write the results in full; for each FILE, - is standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write one row for each mode
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write a report with plots and images; implies --error
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

/// A run with the images that its report will show.
pub struct Measured {
    pub run: Run,
    pub gallery: Gallery,
    /// Those that were used, whose size may have been raised.
    pub settings: Settings,
}

/// From now on the first Ctrl-C ends the run with what it has, and a second ends the program.
fn catch_interrupt(options: &Options) {
    // If this fails, Ctrl-C goes on ending the program at once.
    let _ = signal_hook::flag::register_conditional_default(SIGINT, Arc::clone(&options.interrupt))
        .and_then(|_| signal_hook::flag::register(SIGINT, Arc::clone(&options.interrupt)));
}

impl MeasuringFlags {
    pub fn text_stream(&self) -> Result<Stream> {
        output::text_stream(&[&self.json, &self.csv, &self.html])
    }

    pub fn output_paths(&self) -> Vec<&Path> {
        [&self.json, &self.csv, &self.html].into_iter().flatten().map(PathBuf::as_path).collect()
    }

    pub fn has_report(&self) -> bool {
        self.html.is_some()
    }

    pub fn sweep(&self) -> Sweep {
        Sweep { angles: self.sweep_angle.clone(), distances: self.sweep_distance.clone() }
    }

    /// The default options, with what these flags ask for.
    pub fn options(&self) -> Options {
        let implies_error =
            self.max_error.is_some() || self.has_report() || self.sweep().view_count() > 0;
        Options {
            error: self.error || implies_error,
            max_error: self.max_error,
            ..Options::default()
        }
    }

    /// Measures the modes from the camera, and then from each view of the sweep.
    pub fn measure(
        &self,
        renderer: &mut Renderer,
        modes: &[Mode],
        settings: &Settings,
        options: &Options,
        bar: &Bar,
    ) -> Result<Measured> {
        let first_result = Once::new();
        let mut gallery = Gallery::new(modes.len());
        let mut drawn = Ok(());
        let mut observe = |progress: Progress| match progress {
            Progress::Step { what, done } => bar.set(what, done),
            Progress::FirstRound => first_result.call_once(|| catch_interrupt(options)),
            _ if !self.has_report() || drawn.is_err() => {}
            Progress::Error { result, degrees, likeness } => {
                drawn = gallery.add(result, degrees, likeness);
            }
            Progress::Executed { result, execution } => {
                drawn = gallery.add_execution(result, execution);
            }
        };
        let mut run = measure::bench_observed(renderer, modes, settings, options, &mut observe)?;
        let settings = Settings { size: Size::new(run.size[0], run.size[1]), ..settings.clone() };

        let sweep = self.sweep();
        let has_costs = run.results.iter().any(|result| result.has_cost());
        if sweep.view_count() > 0 && has_costs && !options.is_interrupted() {
            let options = Options {
                fit: false,
                may_raise_size: false,
                disassemble: false,
                warm_up: options.warm_up / 3,
                ..options.clone()
            };
            let outcome =
                sweep::add(&mut run, renderer, modes, &settings, &options, &sweep, &mut observe);
            run.note_failure("the sweep could not be made", outcome);
        }
        run.note_failure("a picture could not be drawn", drawn);
        Ok(Measured { run, gallery, settings })
    }

    /// Writes the outputs and prints the tables. Each is tried even if another fails, so that a long
    /// run is not lost. Afterwards, it fails if the run did.
    pub fn report(&self, measured: Measured, options: &Options, stream: Stream) -> Result<()> {
        let Measured { mut run, gallery, .. } = measured;
        run.cut_short = options.is_interrupted();
        run.command = super::command_line();
        run.summary = summary::lines(&run).into_iter().map(|line| line.text).collect();

        let mut outcomes = vec![
            output::write_if(&self.json, || json::text(&run).map(String::into_bytes)),
            output::write_if(&self.csv, || csv::bytes(&run)),
            output::write_if(&self.html, || Ok(html::page(&run, &gallery).into_bytes())),
            stream.print(&text::bench(&run, stream.width())),
        ];
        console::warn(&run.warnings);
        outcomes.push(stream.print(&text::summary(&run, stream.width())));
        outcomes.into_iter().collect::<Result<()>>()?;
        match run.failures.first() {
            Some(failure) => Err(Error::Failed(failure.clone())),
            None if run.cut_short => Err(Error::Interrupted),
            None if run.results.iter().any(|result| result.has_cost()) => Ok(()),
            None => Err(Error::Failed("no mode could be measured".into())),
        }
    }
}
