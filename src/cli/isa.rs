//! `relievo isa`.

use std::path::PathBuf;

use clap::Args;

use super::chips::{ChipFlags, Compiled, Order};
use super::mode_flags::{DefaultList, ModeFlags};
use super::scene_flags::SceneFlags;
use super::{console, output};
use crate::error::Result;
use crate::gpu::DeviceOptions;
use crate::measure::{Run, compiled};
use crate::mode::{Choice, Frame};
use crate::render::Gpu;
use crate::report::{self, html, json};

#[derive(Args)]
pub struct Isa {
    #[command(flatten)]
    chips: ChipFlags,
    /// Print each stage's machine code, and put it in the JSON
    #[arg(long, alias = "disassemble")]
    disassembly: bool,
    /// Write the results, with all of the driver's statistics; for each FILE, - is standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write the table as a page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    modes: ModeFlags,
    #[command(flatten)]
    scene: SceneFlags,
}

impl Isa {
    pub fn run(self, device: &DeviceOptions) -> Result<()> {
        let outputs = [&self.json, &self.html];
        let stream = output::text_stream(&outputs)?;
        let outputs: Vec<_> = outputs.into_iter().flatten().map(PathBuf::as_path).collect();
        // `none` first, so that "minus first" is each frame's own cost.
        let others = Frame::ALL
            .iter()
            .copied()
            .filter(|frame| !matches!(frame, Frame::None | Frame::Custom));
        let frames = Vec::from_iter(std::iter::once(Frame::None).chain(others));
        let ((scene, settings), modes) = output::guarding(&outputs, || {
            let loaded = self.scene.load_without_diagnosis()?;
            let defaults = DefaultList { frames: &frames, prefers_ladder: false };
            self.modes.many(&loaded.0, defaults).map(|modes| (loaded, modes))
        })?;
        let compile = |gpu: &Gpu| {
            compiled::compile(gpu, &scene, &modes.custom, &modes.list, &settings, self.disassembly)
        };
        if let Some(order) = Order::received() {
            return order.carry_out(device, compile);
        }
        let Compiled { runs, failure } = if self.chips.is_empty() {
            Compiled { runs: vec![compile(&Gpu::with(device)?)?], failure: None }
        } else {
            self.chips.compile()
        };
        // A file's top level is its first chip, so that a reader who expects one device finds one.
        let Some(first) = runs.first() else { return failure.map_or(Ok(()), Err) };
        let chips = if runs.len() > 1 { runs.clone() } else { Vec::new() };
        let run = Run { command: super::command_line(), chips, ..first.clone() };

        let outcomes = [
            output::write_if(&self.json, || json::text(&run).map(String::into_bytes)),
            output::write_if(&self.html, || Ok(html::compiled_page(&run).into_bytes())),
            stream.print(&report::compiled::text(&runs, stream.width())),
            failure.map_or(Ok(()), Err),
        ];
        console::warn(&run.warnings);
        let is_silent = |run: &&Run| run.results.iter().all(|mode| mode.disassembly.is_empty());
        let silent = runs.iter().filter(|_| self.disassembly).filter(is_silent);
        let warning = |run: &Run| format!("the driver of {} gives no disassembly", run.device.name);
        console::warn(&silent.map(warning).collect::<Vec<_>>());
        outcomes.into_iter().collect()
    }
}
