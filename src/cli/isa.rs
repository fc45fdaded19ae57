//! `relievo isa`.

use std::path::PathBuf;

use clap::Args;

use super::chips::{ChildRequest, ChipFlags, Compiled};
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
    /// Write the results as JSON, with all of the driver's statistics. Use - for standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write the table as an HTML page. Use - for standard output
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
        let (scene, settings, modes) = output::protect_inputs(&outputs, || {
            let (scene, settings) = self.scene.load_without_diagnosis()?;
            let defaults = DefaultList { frames: &default_frames(), prefers_ladder: false };
            let modes = self.modes.many(&scene, defaults)?;
            Ok((scene, settings, modes))
        })?;
        let compile = |gpu: &Gpu| {
            compiled::compile(gpu, &scene, &modes.custom, &modes.list, &settings, self.disassembly)
        };
        if let Some(order) = ChildRequest::received() {
            return order.compile_and_reply(device, compile);
        }
        let Compiled { runs, failure } = if self.chips.is_empty() {
            Compiled { runs: vec![compile(&Gpu::with(device)?)?], failure: None }
        } else {
            self.chips.compile()
        };
        let chips_outcome = failure.map_or(Ok(()), Err);
        let Some(first) = runs.first() else { return chips_outcome };
        // The top level of the file is the first chip's run, for readers that expect one device.
        let chips = if runs.len() > 1 { runs.clone() } else { Vec::new() };
        let run = Run { command: super::command_line(), chips, ..first.clone() };

        // Each output is attempted even if another fails.
        let outcomes = [
            output::write_if(&self.json, || json::text(&run).map(String::into_bytes)),
            output::write_if(&self.html, || Ok(html::compiled_page(&run).into_bytes())),
            stream.print(&report::compiled::text(&runs, stream.width())),
            chips_outcome,
        ];
        console::warn(&run.warnings);
        if self.disassembly {
            warn_of_missing_disassembly(&runs);
        }
        outcomes.into_iter().collect()
    }
}

/// Every built-in tangent frame. `none` is first, so that the difference from the first mode is the
/// cost of the tangent frame alone.
fn default_frames() -> Vec<Frame> {
    let mut frames = vec![Frame::None];
    frames.extend(Frame::ALL.iter().filter(|frame| !matches!(frame, Frame::None | Frame::Custom)));
    frames
}

fn warn_of_missing_disassembly(runs: &[Run]) {
    for run in runs {
        if run.results.iter().all(|mode| mode.disassembly.is_empty()) {
            console::warn(&[format!("the driver of {} gives no disassembly", run.device.name)]);
        }
    }
}
