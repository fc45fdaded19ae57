//! `relievo doctor`: tests whether this device draws and times correctly.

use std::path::PathBuf;
use std::process::Command;

use clap::Args;

use super::console::{self, Bar};
use super::output;
use super::simulate::SimulatedChip;
use super::values::choice;
use crate::error::{Error, Result};
use crate::gpu::DeviceOptions;
use crate::measure::doctor::{self, Checkup, Rdna2};
use crate::measure::{Progress, Run};
use crate::mode::Choice;
use crate::render::Gpu;
use crate::report::{self, json};

#[derive(Args)]
pub struct Doctor {
    /// The file to attach to a bug report; - is standard output
    #[arg(long, value_name = "FILE", default_value = "relievo-doctor.json")]
    json: PathBuf,
    /// Compare measured ratios with the simulator's for this chip [default: on an RDNA2 device]
    #[arg(long, value_name = "CHIP", value_parser = choice::<SimulatedChip>())]
    gpu: Option<SimulatedChip>,
}

impl Doctor {
    pub fn run(self, device: &DeviceOptions) -> Result<()> {
        let stream = output::text_stream(&[&Some(self.json.clone())])?;
        output::protect_inputs(&[&self.json], || Ok(()))?;
        let gpu = Gpu::with(device)?;
        let bar = Bar::new();
        let mut checkup = Checkup::run(&gpu, &mut |progress| {
            if let Progress::Step { what, done } = progress {
                bar.set(what, done);
            }
        });
        let failed = checkup.failed();

        let default_chip = Rdna2::of(gpu.name()).map(|kind| match kind {
            Rdna2::Discrete => SimulatedChip::Navi21,
            Rdna2::Integrated => SimulatedChip::Vangogh,
        });
        if let Some(chip) = self.gpu.or(default_chip)
            && failed.is_empty()
        {
            bar.set("testing the model", 0.0);
            match simulate(chip, device).and_then(|run| doctor::compare_with_model(&gpu, &run)) {
                Ok(comparison) => {
                    checkup.warnings.extend(comparison.timed.warnings.iter().cloned());
                    checkup.model = Some(comparison);
                }
                Err(error) => checkup.warnings.push(format!("the model was not tested: {error}")),
            }
        }
        drop(bar);

        stream.print(&report::doctor::text(&checkup, stream.width()))?;
        console::warn(&checkup.warnings);
        output::write(&self.json, json::text(&checkup)?.as_bytes())?;
        let file = match output::is_stdout(&self.json) {
            true => "the JSON".into(),
            false => self.json.display().to_string(),
        };
        if failed.is_empty() {
            return stream.print(&format!("\nEvery check that could run passed. See {file}.\n"));
        }
        Err(Error::Failed(format!(
            "this device's results cannot be trusted; attach {file} to a bug report. Failed: {}",
            failed.join(", ")
        )))
    }
}

/// Runs `relievo simulate`, which needs a process with its own command line to compile for the
/// chip.
fn simulate(chip: SimulatedChip, device: &DeviceOptions) -> Result<Run> {
    let failed = |cause: &dyn std::fmt::Display| Error::Failed(cause.to_string());
    // A large GPU needs more pixels, or the time between frames would hide the shaders.
    let size = if chip == SimulatedChip::Navi21 { "--size=1920x1080" } else { "--size=1280x800" };
    let mut command = Command::new(std::env::current_exe().map_err(|cause| failed(&cause))?);
    command
        .args(["simulate", "--gpu", chip.name(), "--json", "-", size])
        .args(doctor::SIMULATE_ARGUMENTS);
    if let Some(name) = &device.device {
        command.arg(format!("--device={name}"));
    }
    let output = command.output().map_err(|cause| failed(&cause))?;
    if !output.status.success() {
        let log = String::from_utf8_lossy(&output.stderr);
        return Err(failed(&log.rsplit("error: ").next().unwrap_or_default().trim()));
    }
    serde_json::from_slice(&output.stdout).map_err(|cause| failed(&cause))
}
