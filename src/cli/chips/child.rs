//! Runs this same command again in a child process whose Vulkan device is a given chip. The parent
//! passes an [`ChildRequest`] in the environment, and the child writes its reply to a file.

use std::env;
use std::path::PathBuf;
use std::process::Stdio;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::mesa::{self, Launch};
use crate::error::{Error, InFile, Result};
use crate::files;
use crate::gpu::{DeviceOptions, validation};
use crate::render::Gpu;
use crate::report::json;

/// Holds an [`ChildRequest`] as JSON in a child process.
const ORDER_VARIABLE: &str = "RELIEVO_CHIP_ORDER";

/// Tells a child process to compile for a chip instead of running its command.
#[derive(Serialize, Deserialize)]
pub struct ChildRequest {
    chip: String,
    /// See [`Launch::is_forced`].
    is_forced: bool,
    /// The file to write the [`Reply`] to.
    reply: PathBuf,
}

#[derive(Serialize, Deserialize)]
enum Reply<T> {
    Compiled(T),
    NoDevice(String),
    Usage(String),
    Failed(String),
}

impl ChildRequest {
    /// Returns `None` unless this process is a child started by [`run_on_chip`].
    pub fn received() -> Option<Self> {
        let json = env::var(ORDER_VARIABLE).ok()?;
        serde_json::from_str(&json).ok()
    }

    /// Opens the chip's device, calls `compile`, and writes the outcome for the parent.
    pub fn compile_and_reply<T: Serialize>(
        &self,
        options: &DeviceOptions,
        compile: impl FnOnce(&Gpu) -> Result<T>,
    ) -> Result<()> {
        let reply = match Gpu::with(&DeviceOptions { device: None, ..options.clone() }) {
            Ok(gpu) if self.is_requested_chip(&gpu) => match compile(&gpu) {
                Ok(compiled) => Reply::Compiled(compiled),
                Err(Error::Usage(message)) => Reply::Usage(message),
                Err(error) => Reply::Failed(error.to_string()),
            },
            Ok(gpu) => Reply::NoDevice(format!("this Mesa opened {} instead", gpu.name())),
            Err(error) => Reply::NoDevice(error.to_string()),
        };
        validation::check()?;
        files::write(&self.reply, json::text(&reply)?.as_bytes())
    }

    /// False if RADV ignored `RADV_FORCE_FAMILY` and opened the real GPU.
    fn is_requested_chip(&self, gpu: &Gpu) -> bool {
        let name = gpu.name().to_lowercase();
        !self.is_forced || name.contains("null") || name.contains(&self.chip)
    }
}

/// The path of relievo itself. Under `scripts/with-mesa` the running executable is the dynamic
/// loader, and relievo is its argument.
fn current_program() -> std::io::Result<PathBuf> {
    let executable = env::current_exe()?;
    let name = executable.file_name().unwrap_or_default().to_string_lossy();
    match env::args_os().next() {
        Some(argument) if name.starts_with("ld-linux") => std::path::absolute(argument),
        _ => Ok(executable),
    }
}

/// Runs this command again on a chip, with more environment variables, and returns its reply.
/// Returns `None` if no Mesa has the chip.
pub fn run_on_chip<T: DeserializeOwned>(
    chip: &str,
    variables: &[(&str, &str)],
) -> Result<Option<T>> {
    let spawn_error =
        |cause| Error::Failed(format!("relievo could not start itself for --gpu: {cause}"));
    let program = current_program().map_err(spawn_error)?;
    let folder = tempfile::tempdir().in_file(&env::temp_dir())?;
    let launches = mesa::launches(chip, &program, folder.path())?;

    let mut failures = Vec::new();
    for (attempt, Launch { mut command, is_forced }) in launches.into_iter().enumerate() {
        let reply_path = folder.path().join(attempt.to_string());
        let order = ChildRequest { chip: chip.into(), is_forced, reply: reply_path };
        command.args(env::args_os().skip(1)).env(ORDER_VARIABLE, json::text(&order)?);
        command.envs(variables.iter().copied());
        let output = command.stdin(Stdio::null()).output().map_err(spawn_error)?;
        let reply =
            files::read(&order.reply).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        match reply {
            Some(Reply::Compiled(compiled)) => return Ok(Some(compiled)),
            Some(Reply::Usage(message)) => return Err(Error::Usage(message)),
            Some(Reply::Failed(message)) => return Err(Error::Failed(message)),
            // This RADV cannot be forced to the chip.
            Some(Reply::NoDevice(_)) if is_forced => {}
            Some(Reply::NoDevice(cause)) => failures.push(cause),
            // Mesa aborts when it is forced to a chip that it does not know.
            None if is_forced && output.status.code().is_none() => {}
            None => {
                let log = String::from_utf8_lossy(&output.stderr);
                failures.push(format!("{}\n{}", output.status, log.trim_end()));
            }
        }
    }
    match failures.first() {
        Some(cause) if mesa::is_listed(chip) => {
            Err(Error::Failed(format!("Mesa's compiler for {chip} stopped: {cause}")))
        }
        _ => Ok(None),
    }
}
