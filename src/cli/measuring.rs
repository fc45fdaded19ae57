//! What `bench` and `simulate` share: the flags for errors, sweeps and outputs, and the run itself.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Once};

use clap::Args;
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use super::console::{self, Bar, Stream};
use super::mode_flags::{DefaultList, ModeFlags, Modes};
use super::scene_flags::SceneFlags;
use super::values::{error_budget, within};
use super::{follow_up, output};
use crate::error::{Error, Result};
use crate::measure::recommendation::Advice;
use crate::measure::showcase::Showcase;
use crate::measure::sweep::Sweep;
use crate::measure::{ErrorBudget, Options, Plan, Progress, Run};
use crate::mode::Mode;
use crate::render::{CustomShaders, Renderer};
use crate::report::gallery::Gallery;
use crate::report::summary::{self, Commands};
use crate::report::{csv, html, json, text};
use crate::scene::{Scene, Settings};

#[derive(Args)]
pub struct MeasuringFlags {
    /// Measure each mode's error against the ground truth, and recommend a mode
    #[arg(long)]
    error: bool,
    /// Name the cheapest mode whose mean error is within this; implies --error
    #[arg(long, value_name = "DEG[,TEXELS]", value_parser = error_budget)]
    max_error: Option<ErrorBudget>,
    /// Measure again from these angles to the surface's normal, which replace the head-on and
    /// grazing views; implies --error
    #[arg(long, value_name = "DEG,...", value_delimiter = ',', value_parser = within(0.0, 89.0))]
    sweep_angle: Vec<f64>,
    /// Measure again from these multiples of the camera's distance, which replace the distant view;
    /// implies --error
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

/// The scene and the modes that the flags ask for.
pub struct Workload {
    pub scene: Scene,
    pub settings: Settings,
    pub modes: Vec<Mode>,
    pub custom: Arc<CustomShaders>,
    /// The user gave no list, and the modes are the default tangent frames.
    pub compares_default_frames: bool,
}

/// A run with the images that its report will show.
pub struct Measured {
    pub run: Run,
    pub gallery: Gallery,
    pub commands: Commands,
    /// The outcome of printing the first table, if that was done during the run.
    first_table: Option<Result<()>>,
}

/// From now on the first Ctrl-C ends the run with what it has, and a second ends the program.
fn catch_interrupt(options: &Options) {
    // If either call fails, Ctrl-C goes on ending the program at once.
    if flag::register_conditional_default(SIGINT, Arc::clone(&options.interrupt)).is_ok() {
        let _ = flag::register(SIGINT, Arc::clone(&options.interrupt));
    }
}

fn print_first_table(run: &Run, stream: Stream) -> Result<()> {
    stream.print(&text::first_table(run, stream.width()))
}

impl MeasuringFlags {
    pub fn text_stream(&self) -> Result<Stream> {
        output::text_stream(&[&self.json, &self.csv, &self.html])
    }

    /// Reads the input files, and fails if an output would overwrite one of them.
    pub fn load(
        &self,
        scene_flags: &SceneFlags,
        mode_flags: &ModeFlags,
        defaults: DefaultList,
    ) -> Result<Workload> {
        let outputs = [&self.json, &self.csv, &self.html];
        let outputs: Vec<&Path> = outputs.into_iter().flatten().map(PathBuf::as_path).collect();
        output::protect_inputs(&outputs, || {
            let (scene, settings) = scene_flags.load()?;
            let Modes { list: modes, custom } = mode_flags.many(&scene, defaults)?;
            let compares_default_frames =
                mode_flags.is_default_list() && !mode_flags.takes_ladder(&scene, defaults);
            Ok(Workload { scene, settings, modes, custom, compares_default_frames })
        })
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

    /// Carries out the plan, and draws the report's images if there is to be a report. Of two
    /// tables of times, the first is printed while the second is measured.
    pub fn measure(
        &self,
        plan: &Plan,
        renderer: &mut Renderer,
        modes: &[Mode],
        settings: &Settings,
        bar: Bar,
        stream: Stream,
    ) -> Result<Measured> {
        let mut first_table = None;
        let first_result = Once::new();
        let mut gallery = Gallery::new(modes.len());
        let mut drawn = Ok(());
        let mut observe = |progress: Progress| match progress {
            Progress::Step { what, done } => bar.set(what, done),
            Progress::FirstRound => first_result.call_once(|| catch_interrupt(&plan.options)),
            Progress::FirstTable(run) => {
                first_table = Some(bar.suspend(|| print_first_table(run, stream)));
            }
            _ if !self.has_report() || drawn.is_err() => {}
            Progress::Error { result, degrees, lit } => {
                drawn = gallery.add(result, degrees, lit);
            }
            Progress::Executed { result, execution } => {
                drawn = gallery.add_execution(result, execution);
            }
        };
        let mut run = plan.run(renderer, modes, settings, &mut observe)?;

        if self.has_report() && drawn.is_ok() && !plan.options.is_interrupted() {
            bar.set("drawing the report", 0.0);
            drawn = match Showcase::draw(&run, renderer, modes, settings) {
                Ok(Some(showcase)) => gallery.set_showcase(&run, &showcase),
                Ok(None) => Ok(()),
                Err(error) => Err(error),
            };
        }
        run.note_failure("an image could not be drawn", drawn);
        run.cut_short = plan.options.is_interrupted();
        run.command = super::command_line();

        let answer = Advice::of_baseline(&run).and_then(|advice| advice.answer());
        let commands = Commands {
            export: answer.map(|result| follow_up::export(renderer, modes[run.index_of(result)])),
            simulate: follow_up::simulate::<Self>(plan.options.error),
        };
        Ok(Measured { run, gallery, commands, first_table })
    }

    /// Writes the outputs and prints the tables. Each is tried even if another fails, so that a
    /// long run is not lost. Afterwards, it fails if the run did.
    pub fn report(&self, measured: Measured, stream: Stream) -> Result<()> {
        let Measured { mut run, gallery, commands, first_table } = measured;
        let summary = summary::lines(&run, &commands);
        run.summary = summary.iter().map(|line| line.text.clone()).collect();

        let mut outcomes = vec![
            output::write_if(&self.json, || json::text(&run).map(String::into_bytes)),
            output::write_if(&self.csv, || csv::bytes(&run)),
            output::write_if(&self.html, || Ok(html::page(&run, &summary, &gallery).into_bytes())),
            first_table.unwrap_or_else(|| print_first_table(&run, stream)),
            stream.print(&text::later_tables(&run, stream.width())),
        ];
        console::warn(&run.warnings);
        outcomes.push(stream.print(&text::summary(&run, &summary, stream.width())));
        outcomes.into_iter().collect::<Result<()>>()?;
        match run.failures.first() {
            Some(failure) => Err(Error::Failed(failure.clone())),
            None if run.cut_short => Err(Error::Interrupted),
            None if run.results.iter().any(|result| result.has_cost()) => Ok(()),
            None => Err(Error::Failed("no mode could be measured".into())),
        }
    }
}
