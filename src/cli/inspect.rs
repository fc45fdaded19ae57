//! The commands that only read: `devices`, `check` and `compare`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::console;
use super::scene_flags::SceneFlags;
use super::values::within;
use crate::error::{Error, Result};
use crate::gpu::{Adapter, DeviceKind, DeviceOptions, Instance};
use crate::load::{self, Request};
use crate::mode::Choice;
use crate::report::compare::{self, Named};
use crate::report::json;
use crate::{check, files};

pub fn devices(options: &DeviceOptions) -> Result<()> {
    let adapters = Adapter::all(&*Instance::new(options.validate)?, &options.without)?;
    let chosen = Adapter::choose(&adapters, options.device.as_deref());
    let mut text = String::new();
    for adapter in &adapters {
        let mark = if chosen.as_ref().ok() == Some(&adapter.index) { "  <- used" } else { "" };
        let (kind, version) = (adapter.kind.name(), adapter.vulkan_version());
        text += &format!(
            "{}: {} ({kind}), {}, Vulkan {version}{mark}\n",
            adapter.index, adapter.name, adapter.driver
        );
        if adapter.kind == DeviceKind::Cpu {
            text += "   is a CPU: its times say nothing about any GPU\n";
        }
        text.extend(adapter.unusable().map(|reason| format!("   cannot be used: {reason}\n")));
        text.extend(
            adapter
                .lacks
                .iter()
                .map(|feature| format!("   lacks {}. {}\n", feature.name(), feature.summary())),
        );
    }
    console::print(&text)?;
    chosen.map(drop)
}

#[derive(Args)]
pub struct Check {
    /// Write the findings as JSON; with no file, to standard output in place of the text
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    json: Option<PathBuf>,
    /// Exit with 1 if there is a problem
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    scene: SceneFlags,
}

impl Check {
    pub fn run(self) -> Result<()> {
        if let Some(path) =
            self.json.as_ref().filter(|path| load::is_model(path) || load::is_image(path))
        {
            return Err(Error::Usage(format!(
                "--json would overwrite {}; put the scene before --json",
                path.display()
            )));
        }
        let mut request = self.scene.request();
        if load::is_image(&request.scene) {
            request = Request { normal_map: Some(request.scene), scene: "wall".into(), ..request };
        }
        let only_a_map = request.scene == Path::new("wall") && request.normal_map.is_some();
        let mut scene = load::scene(&request)?;
        scene.name = self.scene.scene.display().to_string();
        let diagnosis = check::diagnose(&scene, !only_a_map);
        console::warn(diagnosis.warnings());
        match self.json.as_deref() {
            Some(path) if path == Path::new("-") => console::print(&json::text(&diagnosis)?)?,
            path => {
                console::print(&diagnosis.to_string())?;
                path.map_or(Ok(()), |path| files::write(path, json::text(&diagnosis)?.as_bytes()))?;
            }
        }
        match diagnosis.problems {
            count @ 1.. if self.strict => {
                Err(Error::file(&self.scene.scene, format!("problems found: {count}")))
            }
            _ => Ok(()),
        }
    }
}

#[derive(Args)]
pub struct Compare {
    /// Files from `bench --json` or `isa --json`. The others are held against the first
    #[arg(value_name = "FILE", num_args = 2.., required = true)]
    files: Vec<PathBuf>,
    /// Exit with 1 if a mode is slower than in the first file by more than this, and by more than chance
    #[arg(long, value_name = "PERCENT", value_parser = within(0.0, 1e6))]
    fail_above: Option<f64>,
}

impl Compare {
    pub fn run(self) -> Result<()> {
        let read =
            |path: &PathBuf| Ok(Named { name: path.display().to_string(), run: json::read(path)? });
        let comparison =
            compare::compare(&self.files.iter().map(read).collect::<Result<Vec<_>>>()?);
        console::print(&comparison.text)?;
        console::warn(&comparison.warnings);
        let Some(percent) = self.fail_above else { return Ok(()) };
        // A gate that compared nothing must not pass.
        if comparison.changes.is_empty() {
            return Err(Error::file(
                &self.files[0],
                "no mode in it was measured in the other files too",
            ));
        }
        let slower = comparison.changes.iter().filter(|change| change.exceeds(percent));
        let slower: Vec<_> = slower
            .map(|change| {
                format!(
                    "{} by {:.1}% in {}",
                    change.mode,
                    (change.ratio.value - 1.0) * 100.0,
                    change.file
                )
            })
            .collect();
        if slower.is_empty() {
            Ok(())
        } else {
            Err(Error::Failed(format!("slower by more than {percent}%: {}", slower.join("; "))))
        }
    }
}
