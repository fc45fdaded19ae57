//! `--gpu`: compiles for chips that need not be present. The loader and Mesa read their settings
//! from the environment, once, so each chip is this same command in a child process.

mod mesa;

use std::env;
use std::path::PathBuf;
use std::process::Stdio;

use clap::Args;
use rayon::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::{Error, InFile, Result};
use crate::files;
use crate::gpu::{DeviceOptions, validation};
use crate::measure::Run;
use crate::measure::machine_code::MachineCode;
use crate::render::Gpu;
use crate::report::json;
use crate::suggest::did_you_mean;

/// Holds an [`Order`] in a child process.
const ORDER: &str = "RELIEVO_CHIP_ORDER";

#[derive(Args)]
pub struct ChipFlags {
    /// Compile with Mesa for chips that need not be present: a comma list or `all`, of polaris10, navi21, vangogh, gfx1100, gfx1201 (AMD), turing, ampere (NVIDIA), tgl, dg2 (Intel), m1 (Apple) and adreno740
    #[arg(long, value_name = "CHIPS", value_delimiter = ',', value_parser = chip_name)]
    gpu: Vec<String>,
}

fn chip_name(text: &str) -> std::result::Result<String, &'static str> {
    Some(text.trim().to_lowercase()).filter(|name| !name.is_empty()).ok_or("a chip needs a name")
}

#[derive(Serialize, Deserialize)]
pub struct Order {
    chip: String,
    is_forced: bool,
    reply: PathBuf,
}

#[derive(Serialize, Deserialize)]
enum Reply<T> {
    Compiled(T),
    NoDevice(String),
    Usage(String),
    Failed(String),
}

/// The runs of the chips that could be had, and why the others could not.
pub struct Compiled {
    pub runs: Vec<Run>,
    pub failure: Option<Error>,
}

impl Order {
    /// Returns `None` unless this process is such a child.
    pub fn received() -> Option<Self> {
        serde_json::from_str(&env::var(ORDER).ok()?).ok()
    }

    pub fn carry_out<T: Serialize>(
        &self,
        options: &DeviceOptions,
        compile: impl FnOnce(&Gpu) -> Result<T>,
    ) -> Result<()> {
        let is_stand_in = |gpu: &Gpu| {
            !self.is_forced
                || ["null", &self.chip].iter().any(|word| gpu.name().to_lowercase().contains(word))
        };
        let reply = match Gpu::with(&DeviceOptions { device: None, ..options.clone() }) {
            Ok(gpu) if is_stand_in(&gpu) => match compile(&gpu) {
                Ok(compiled) => Reply::Compiled(compiled),
                Err(Error::Usage(message)) => Reply::Usage(message),
                Err(error) => Reply::Failed(error.to_string()),
            },
            Ok(gpu) => Reply::NoDevice(format!("this Mesa answers with {}", gpu.name())),
            Err(error) => Reply::NoDevice(error.to_string()),
        };
        validation::check()?;
        files::write(&self.reply, json::text(&reply)?.as_bytes())
    }
}

impl ChipFlags {
    pub fn is_empty(&self) -> bool {
        self.gpu.is_empty()
    }

    pub fn compile(&self) -> Compiled {
        let mut chips: Vec<String> = Vec::new();
        for name in self.gpu.iter().cloned() {
            let named = if name == "all" {
                mesa::chip_names().map(Into::into).collect()
            } else {
                vec![name]
            };
            chips
                .extend(named.into_iter().filter(|name| !chips.contains(name)).collect::<Vec<_>>());
        }
        let outcomes: Vec<_> = chips.par_iter().map(|chip| compile_for(chip)).collect();
        let (mut runs, mut lacking, mut failure) = (Vec::new(), Vec::new(), None);
        for (chip, outcome) in chips.iter().zip(outcomes) {
            match outcome {
                Ok(Some(run)) => runs.push(run),
                Ok(None) => lacking.push(chip.as_str()),
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        Compiled { runs, failure: failure.or((!lacking.is_empty()).then(|| no_mesa(&lacking))) }
    }
}

fn no_mesa(chips: &[&str]) -> Error {
    if let Some(unknown) = chips.iter().find(|&&chip| mesa::chip_names().all(|name| name != chip)) {
        let (names, hint) =
            (Vec::from_iter(mesa::chip_names()), did_you_mean(unknown, mesa::chip_names()));
        return Error::Usage(format!(
            "--gpu: no Mesa here knows '{unknown}'; the usual chips are {}{hint}",
            names.join(", ")
        ));
    }
    Error::Unsupported(format!(
        "no Mesa here can stand in for {}. That takes Linux, and Mesa 26.1 or newer with its DRM shims. Either run \
         `scripts/run isa --gpu all` once in relievo's source, which unpacks one into {}, or install one: on Debian 13, \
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

/// The code of this command's modes, for the simulator.
pub fn machine_code(chip: &str) -> Result<MachineCode> {
    // Without NGG the vertex shader is a plain program, and the fragment shader is the same. The
    // other two are cleared because they could change the code, such as to 32-lane waves.
    let variables = [("RADV_DEBUG", "nongg"), ("RADV_PERFTEST", ""), ("ACO_DEBUG", "")];
    run_on_chip(chip, &variables)?.ok_or_else(|| no_mesa(&[chip]))
}

/// Under `scripts/with-mesa` the running executable is the dynamic loader, and relievo its argument.
fn own_program() -> std::io::Result<PathBuf> {
    let executable = env::current_exe()?;
    let name = executable.file_name().unwrap_or_default().to_string_lossy();
    match env::args_os().next() {
        Some(argument) if name.starts_with("ld-linux") => std::path::absolute(argument),
        _ => Ok(executable),
    }
}

/// Runs this command again on a chip, with more environment variables, and returns its reply.
/// Returns `None` if no Mesa has the chip.
fn run_on_chip<T: DeserializeOwned>(chip: &str, variables: &[(&str, &str)]) -> Result<Option<T>> {
    let unstarted =
        |cause| Error::Failed(format!("relievo could not start itself for --gpu: {cause}"));
    let program = own_program().map_err(unstarted)?;
    let folder = tempfile::tempdir().in_file(&env::temp_dir())?;
    let mut crash = None;
    for (attempt, mesa::Launch { mut command, is_forced }) in
        mesa::launches(chip, &program, folder.path())?.into_iter().enumerate()
    {
        let order =
            Order { chip: chip.into(), is_forced, reply: folder.path().join(attempt.to_string()) };
        command.args(env::args_os().skip(1)).env(ORDER, json::text(&order)?);
        command.envs(variables.iter().copied());
        let output = command.stdin(Stdio::null()).output().map_err(unstarted)?;
        let reply =
            files::read(&order.reply).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        match reply {
            Some(Reply::Compiled(compiled)) => return Ok(Some(compiled)),
            Some(Reply::Usage(message)) => return Err(Error::Usage(message)),
            Some(Reply::Failed(message)) => return Err(Error::Failed(message)),
            Some(Reply::NoDevice(cause)) if !is_forced => crash = crash.or(Some(cause)),
            // Mesa aborts on a name that it does not know.
            None if !is_forced || output.status.code().is_some() => {
                let log = String::from_utf8_lossy(&output.stderr);
                crash = crash.or(Some(format!("{}\n{}", output.status, log.trim_end())));
            }
            _ => {}
        }
    }
    match crash.filter(|_| mesa::chip_names().any(|name| name == chip)) {
        Some(cause) => Err(Error::Failed(format!("Mesa's compiler for {chip} stopped: {cause}"))),
        None => Ok(None),
    }
}
