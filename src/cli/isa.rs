//! `relievo isa`.

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use clap::Args;

use super::mode_flags::ModeFlags;
use super::scene_flags::SceneFlags;
use super::{console, output};
use crate::error::{Error, Result};
use crate::gpu::DeviceOptions;
use crate::measure::compiled;
use crate::mode::{Choice, Frame};
use crate::render::{CustomShaders, Gpu};
use crate::report::{json, text};

/// Set in the child process that runs on Mesa's stand-in device.
const CHILD: &str = "RELIEVO_STAND_IN_GPU";

#[derive(Args)]
pub struct Isa {
    /// Compile for an AMD chip that need not be present, such as navi21, polaris10 or gfx1100 (needs Mesa's RADV)
    #[arg(long, value_name = "NAME")]
    gpu: Option<String>,
    /// Print each stage's machine code, and put it in the JSON
    #[arg(long, alias = "disassemble")]
    disassembly: bool,
    /// Write the results, with all of the driver's statistics
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    #[command(flatten)]
    modes: ModeFlags,
    #[command(flatten)]
    scene: SceneFlags,
}

impl Isa {
    pub fn run(self, device: &DeviceOptions) -> Result<()> {
        if let Some(chip) = self.gpu.as_ref().filter(|_| env::var_os(CHILD).is_none()) {
            return run_child(chip);
        }
        self.json.iter().try_for_each(|path| self.scene.check_output(path))?;
        let (scene, settings) = self.scene.load()?;
        // `none` first, so that "over first" is each frame's own cost.
        let others = Frame::ALL
            .iter()
            .copied()
            .filter(|frame| !matches!(frame, Frame::None | Frame::Custom));
        let modes = self
            .modes
            .many(&scene, &std::iter::once(Frame::None).chain(others).collect::<Vec<_>>())?;
        let custom = CustomShaders::read(
            self.modes.custom_frame.as_deref(),
            self.modes.custom_parallax.as_deref(),
        )?;
        let gpu = match &self.gpu {
            Some(chip) => stand_in(chip, device)?,
            None => Gpu::with(device)?,
        };
        let mut run = compiled::compile(&gpu, &scene, custom, &modes, &settings, self.disassembly)?;
        run.command = super::command_line();
        if let Some(chip) = &self.gpu {
            run.device.name = format!("{chip} (compiler only)");
        }
        let stream = output::text_stream(&[&self.json])?;
        stream.print(&text::isa(&run, stream.width()))?;
        console::warn(&run.warnings);
        self.json.map_or(Ok(()), |path| output::write(&path, json::text(&run)?.as_bytes()))
    }
}

/// A Mesa that ignores the request would quietly answer for the GPU that is really there.
fn stand_in(chip: &str, options: &DeviceOptions) -> Result<Gpu> {
    let gpu = Gpu::with(&DeviceOptions { device: None, ..options.clone() }).ok();
    let is_stand_in = |gpu: &Gpu| {
        ["null", &chip.to_lowercase()].iter().any(|word| gpu.name().to_lowercase().contains(word))
    };
    gpu.filter(is_stand_in).ok_or_else(|| {
        Error::Unsupported(format!(
            "this Mesa offers no stand-in device for {chip}. Mesa 22.3 does, through RADV_FORCE_FAMILY; newer releases may \
             have dropped it. Without --gpu, isa asks the driver of a GPU that is present"
        ))
    })
}

/// The loader and RADV read their settings from the environment, once, so the work is done by
/// this same command in a child process.
fn run_child(chip: &str) -> Result<()> {
    let failed =
        |cause| Error::Failed(format!("relievo could not start itself for --gpu: {cause}"));
    let manifests = radv_manifests()?;
    let output = Command::new(env::current_exe().map_err(failed)?)
        .args(env::args_os().skip(1))
        .env(CHILD, "1")
        .env("RADV_FORCE_FAMILY", chip)
        .env("VK_DRIVER_FILES", &manifests)
        .env("VK_ICD_FILENAMES", &manifests)
        .env("NODEVICE_SELECT", "1")
        .stdout(Stdio::inherit())
        .output()
        .map_err(failed)?;
    let log = String::from_utf8_lossy(&output.stderr);
    let (before, message) = log.split_once("error: ").unwrap_or((&log, ""));
    for warning in before.lines().filter_map(|line| line.strip_prefix("warning: ")) {
        console::say("warning", warning);
    }
    match (output.status.code(), message.trim_end().to_owned()) {
        (Some(0), _) => Ok(()),
        (Some(1), message) if !message.is_empty() => Err(Error::Failed(message)),
        (Some(2), message) => Err(Error::Usage(message)),
        _ if log.contains("Unknown family") => Err(Error::Usage(format!(
            "this Mesa does not know the chip '{chip}'; try navi21, polaris10 or gfx1100"
        ))),
        _ => Err(Error::Failed(format!(
            "Mesa's compiler for {chip} stopped ({}): {}",
            output.status,
            log.trim_end()
        ))),
    }
}

fn radv_manifests() -> Result<OsString> {
    let shared = env::var_os("XDG_DATA_DIRS").unwrap_or_default();
    let roots = env::split_paths(&shared)
        .chain(["/usr/local/share", "/usr/share", "/etc"].map(PathBuf::from));
    let in_folder = |root: PathBuf| {
        let entries = std::fs::read_dir(root.join("vulkan/icd.d")).ok()?.flatten();
        let found: Vec<_> = entries
            .filter(|entry| entry.file_name().to_string_lossy().starts_with("radeon_icd"))
            .map(|entry| entry.path())
            .collect();
        env::join_paths(found).ok().filter(|joined| !joined.is_empty())
    };
    roots.into_iter().find_map(in_folder).ok_or_else(|| {
        Error::Unsupported(
            "--gpu needs Mesa's AMD driver, RADV, which runs on Linux: install mesa-vulkan-drivers"
                .into(),
        )
    })
}
