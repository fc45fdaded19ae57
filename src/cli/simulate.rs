//! `relievo simulate`.

use std::sync::Arc;

use clap::Args;

use super::chips::{self, ChildRequest};
use super::console::Bar;
use super::measuring::{MeasuringFlags, Workload};
use super::mode_flags::{DefaultList, ModeFlags};
use super::scene_flags::SceneFlags;
use super::values::choice;
use crate::error::{Error, Result};
use crate::gpu::DeviceOptions;
use crate::measure::{Options, Plan, machine_code};
use crate::mode::{Choice, Frame, choices};
use crate::render::{Gpu, Renderer};

/// `bench`'s default tangent frames, without the one that needs a geometry shader.
const DEFAULT_FRAMES: [Frame; 2] = [Frame::Vertex, Frame::Derivative];

choices! {
    /// The chips whose machine code the simulator can execute.
    pub(super) SimulatedChip {
        Navi21 "navi21" "AMD Radeon RX 6800 and 6900",
        Vangogh "vangogh" "The Steam Deck",
    }
}

#[derive(Args)]
pub struct Simulate {
    /// The RDNA2 chip to simulate; it need not be present
    #[arg(long, value_name = "CHIP", default_value = "navi21")]
    #[arg(value_parser = choice::<SimulatedChip>())]
    gpu: SimulatedChip,
    /// Print the machine code with each instruction's executions per wave, and put it in the JSON
    #[arg(long)]
    disassembly: bool,
    #[command(flatten)]
    measuring: MeasuringFlags,
    #[command(flatten)]
    modes: ModeFlags,
    #[command(flatten)]
    scene: SceneFlags,
}

impl Simulate {
    pub fn run(self, device: &DeviceOptions) -> Result<()> {
        let stream = self.measuring.text_stream()?;
        let prefers_ladder = self.measuring.options().error;
        let defaults = DefaultList { frames: &DEFAULT_FRAMES, prefers_ladder };
        let Workload { scene, settings, modes, custom, .. } =
            self.measuring.load(&self.scene, &self.modes, defaults)?;
        if settings.vectors {
            return Err(Error::Usage("--vectors draws lines, which are not simulated".into()));
        }
        let chip = self.gpu.name();
        if let Some(order) = ChildRequest::received() {
            return order.compile_and_reply(device, |gpu| {
                machine_code::compile(gpu, chip, &scene, &custom, &modes, &settings)
            });
        }

        let bar = Bar::new();
        bar.set("compiling", 0.0);
        let options = Options {
            machine_code: Some(Arc::new(chips::machine_code(chip)?)),
            disassemble: self.disassembly,
            ..self.measuring.options()
        };
        let mut renderer = Renderer::new(&Gpu::with(device)?, scene)?;
        renderer.set_shaders(custom)?;
        let sweep = self.measuring.sweep();
        let plan = Plan { options, has_fixed_budget: false, sweep, small_triangles: None };
        let measured =
            self.measuring.measure(&plan, &mut renderer, &modes, &settings, bar, stream)?;
        self.measuring.report(measured, stream)
    }
}
