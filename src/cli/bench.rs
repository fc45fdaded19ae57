//! `relievo bench`.

use std::time::Duration;

use clap::Args;

use super::chips::{ChildRequest, ChipFlags, Compiled};
use super::console::Bar;
use super::measuring::{MeasuringFlags, Workload};
use super::mode_flags::{DefaultList, ModeFlags};
use super::scene_flags::SceneFlags;
use super::values::within;
use crate::error::Result;
use crate::gpu::DeviceOptions;
use crate::measure::{Options, Plan, compiled};
use crate::mode::Frame;
use crate::render::{Gpu, Renderer};

const DEFAULT_FRAMES: [Frame; 3] = [Frame::Vertex, Frame::Geometry, Frame::Derivative];

#[derive(Args)]
pub struct Bench {
    /// Exactly this many rounds [default: until --precision or --budget is reached]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    rounds: Option<u32>,
    /// The time limit in seconds [default: 20, or up to 60 where the verdicts need more rounds]
    #[arg(long, value_name = "S", value_parser = within(0.01, 86400.0))]
    budget: Option<f64>,
    /// Stop when every ratio is known to within this many percent
    #[arg(long, value_name = "PERCENT", default_value = "1", value_parser = within(0.0, 100.0))]
    precision: f64,
    /// Split each time into a fixed part, ns per pixel and ns per triangle; this has a budget of
    /// its own
    #[arg(long)]
    fit: bool,
    /// Flush the GPU's caches before each timed frame, so that maps and vertices come from memory
    #[arg(long)]
    cold: bool,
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
        // `--fit` compares tangent frames, so it keeps them as the default list.
        let prefers_ladder = self.measuring.options().error && !self.fit;
        let defaults = DefaultList { frames: &DEFAULT_FRAMES, prefers_ladder };
        let Workload { scene, settings, modes, custom, compares_default_frames } =
            self.measuring.load(&self.scene, &self.modes, defaults)?;
        if let Some(order) = ChildRequest::received() {
            return order.compile_and_reply(device, |gpu| {
                compiled::compile(gpu, &scene, &custom, &modes, &settings, false)
            });
        }
        // First, so that a chip that is unavailable does not waste a run.
        let Compiled { runs: chips, failure } = self.chips.compile();
        if let Some(error) = failure {
            return Err(error);
        }
        let gpu = Gpu::with(device)?;
        let mut renderer = Renderer::new(&gpu, scene)?;
        renderer.set_shaders(custom)?;
        let has_second_table = compares_default_frames && self.scene.is_default_mesh();
        let plan = Plan {
            options: self.options(),
            has_fixed_budget: self.budget.is_some(),
            sweep: self.measuring.sweep(),
            small_triangles: has_second_table.then(|| self.scene.request()),
        };
        let mut measured =
            self.measuring.measure(&plan, &mut renderer, &modes, &settings, Bar::new(), stream)?;
        measured.run.chips = chips;
        self.measuring.report(measured, stream)
    }

    fn options(&self) -> Options {
        let default = self.measuring.options();
        Options {
            rounds: self.rounds,
            budget: self.budget.map_or(default.budget, Duration::from_secs_f64),
            precision: self.precision / 100.0,
            fit: self.fit,
            cold: self.cold,
            may_raise_size: !self.scene.has_size(),
            ..default
        }
    }
}
