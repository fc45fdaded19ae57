//! `--gpu`: compiles for chips that need not be present. The loader and Mesa read their settings
//! from the environment, once, so each chip is this same command in a child process.

mod child;
mod mesa;

use clap::Args;
use rayon::prelude::*;

pub use self::child::ChildRequest;
use self::child::run_on_chip;
use crate::error::{Error, Result};
use crate::measure::Run;
use crate::measure::machine_code::MachineCode;
use crate::suggest::did_you_mean;

#[derive(Args)]
pub struct ChipFlags {
    /// Compile with Mesa for GPUs that need not be installed: `all`, or a comma-separated list of
    /// polaris10, navi21, vangogh, gfx1100, gfx1201 (AMD), turing, ampere (NVIDIA), tgl, dg2
    /// (Intel), m1 (Apple) and adreno740
    #[arg(long, value_name = "CHIPS", value_delimiter = ',', value_parser = chip_name)]
    gpu: Vec<String>,
}

fn chip_name(text: &str) -> std::result::Result<String, &'static str> {
    let name = text.trim().to_lowercase();
    if name.is_empty() { Err("a chip needs a name") } else { Ok(name) }
}

/// The runs of the chips that compiled, and why the others did not.
pub struct Compiled {
    pub runs: Vec<Run>,
    pub failure: Option<Error>,
}

impl ChipFlags {
    pub fn is_empty(&self) -> bool {
        self.gpu.is_empty()
    }

    /// Compiles for all of the chips in parallel.
    pub fn compile(&self) -> Compiled {
        let chips = self.chips();
        let outcomes: Vec<_> = chips.par_iter().map(|chip| compile_for(chip)).collect();
        let mut runs = Vec::new();
        let mut unavailable = Vec::new();
        let mut failure = None;
        for (chip, outcome) in chips.into_iter().zip(outcomes) {
            match outcome {
                Ok(Some(run)) => runs.push(run),
                Ok(None) => unavailable.push(chip),
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        if failure.is_none() && !unavailable.is_empty() {
            failure = Some(unavailable_error(&unavailable));
        }
        Compiled { runs, failure }
    }

    /// The chips that were named, with `all` expanded and without duplicates.
    fn chips(&self) -> Vec<&str> {
        let mut chips = Vec::new();
        for name in &self.gpu {
            let expanded = match name.as_str() {
                "all" => mesa::chip_names().collect(),
                chip => vec![chip],
            };
            for chip in expanded {
                if !chips.contains(&chip) {
                    chips.push(chip);
                }
            }
        }
        chips
    }
}

/// The error for chips that no Mesa on this machine can compile for.
fn unavailable_error(chips: &[&str]) -> Error {
    if let Some(unknown) = chips.iter().find(|chip| !mesa::is_listed(chip)) {
        let names: Vec<_> = mesa::chip_names().collect();
        let hint = did_you_mean(unknown, mesa::chip_names());
        return Error::Usage(format!(
            "--gpu: no Mesa here knows '{unknown}'; the usual chips are {}{hint}",
            names.join(", ")
        ));
    }
    Error::Unsupported(format!(
        "no Mesa here can compile for {}. That needs Linux, and Mesa 26.1 or newer with its DRM \
         shims. Either run `scripts/run isa --gpu all` once in relievo's source, which unpacks one \
         into {}, or install one: on Debian 13, \
         `apt install -t trixie-backports mesa-vulkan-drivers mesa-drm-shim`",
        chips.join(", "),
        mesa::cache_folder().display()
    ))
}

/// Returns `None` if no Mesa has this chip.
fn compile_for(chip: &str) -> Result<Option<Run>> {
    let mut run: Option<Run> = run_on_chip(chip, &[])?;
    if let Some(run) = &mut run {
        run.device.name = format!("{chip} (compiler only)");
        run.chip = chip.into();
    }
    Ok(run)
}

/// The machine code of this command's modes, for the simulator.
pub fn machine_code(chip: &str) -> Result<MachineCode> {
    // Without NGG the vertex shader is a plain program, and the fragment shader is the same. The
    // other two are cleared because they could change the code, such as to 32-lane waves.
    let variables = [("RADV_DEBUG", "nongg"), ("RADV_PERFTEST", ""), ("ACO_DEBUG", "")];
    run_on_chip(chip, &variables)?.ok_or_else(|| unavailable_error(&[chip]))
}
