//! `relievo bench`.

use std::time::Duration;

use clap::Args;

use super::chips::{ChipFlags, Compiled, Order};
use super::console::Bar;
use super::measuring::{Measured, MeasuringFlags};
use super::mode_flags::{ModeFlags, Modes};
use super::output;
use super::scene_flags::SceneFlags;
use super::values::within;
use crate::error::Result;
use crate::gpu::DeviceOptions;
use crate::load::{self, Request};
use crate::measure::{self, Options, Progress, Run, compiled};
use crate::mode::{Frame, Mode};
use crate::render::{Gpu, Renderer};
use crate::scene::Settings;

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
    /// Split each time into a fixed part, ns per pixel and ns per triangle; this has a budget of its own
    #[arg(long)]
    fit: bool,
    #[command(flatten)]
    measuring: MeasuringFlags,
    #[command(flatten)]
    chips: ChipFlags,
    #[command(flatten)]
    modes: ModeFlags,
    #[command(flatten)]
    scene: SceneFlags,
}

impl Bench {
    pub fn run(self, device: &DeviceOptions) -> Result<()> {
        let stream = self.measuring.text_stream()?;
        let ((scene, settings), Modes { list: modes, custom }) =
            output::guarding(&self.measuring.output_paths(), || {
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
        let options = self.options();
        let bar = Bar::new();
        let mut measured =
            self.measuring.measure(&mut renderer, &modes, &settings, &options, &bar)?;
        let Measured { run, settings, .. } = &mut measured;
        if self.has_second_table() && !options.is_interrupted() {
            let outcome = self.add_small_triangles(run, &gpu, &modes, settings, &options, &bar);
            run.note_failure("the small triangles could not be timed", outcome);
        }
        drop(bar);
        run.chips = chips;
        self.measuring.report(measured, &options, stream)
    }

    fn has_second_table(&self) -> bool {
        self.scene.is_default_mesh()
            && self.modes.is_default_list()
            && self.measuring.sweep().view_count() == 0
    }

    fn budget(&self) -> Duration {
        self.budget.map_or(Options::default().budget, Duration::from_secs_f64)
    }

    /// Those of the first table. The tables, or the views of a sweep, share the risk and the budget.
    fn options(&self) -> Options {
        let default = self.measuring.options();
        let is_alone = !self.has_second_table();
        let views = 1.0 + self.measuring.sweep().view_count() as f64;
        Options {
            rounds: self.rounds,
            budget: self.budget().mul_f64(if is_alone { 1.0 / views } else { TABLE_SHARES[0] }),
            overtime: if self.budget.is_none() && is_alone {
                OVERTIME.div_f64(views)
            } else {
                Duration::ZERO
            },
            precision: self.precision / 100.0,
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
}
