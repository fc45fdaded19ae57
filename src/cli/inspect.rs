//! The commands that only read: `devices` and `check`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::scene_flags::SceneFlags;
use super::{console, output};
use crate::error::{Error, Result};
use crate::gpu::{Adapter, DeviceKind, DeviceOptions, Instance};
use crate::load;
use crate::load::image::Raster;
use crate::mode::Choice;
use crate::report::json;
use crate::scene::Scene;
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
        let scene = output::guarding(self.json.as_deref().as_slice(), || {
            // A spoiled normal map may not look like one, so any image in colour is taken for one.
            if load::is_image(&request.scene) && !Raster::open(&request.scene)?.is_grey() {
                request.normal_map = Some(std::mem::replace(&mut request.scene, "wall".into()));
            }
            load::scene(&request)
        })?;
        let scene = Scene { name: self.scene.path().display().to_string(), ..scene };
        let is_a_carrier = request.scene == Path::new("wall") || request.builtin().is_none();
        let diagnosis = check::diagnose(&scene, &request, scene.camera.is_none() || !is_a_carrier);
        console::tell_of(&Scene { warnings: diagnosis.warnings().to_vec(), ..scene });
        match self.json.as_deref() {
            Some(path) if output::is_stdout(path) => console::print(&json::text(&diagnosis)?)?,
            path => {
                console::print(&diagnosis.to_string())?;
                path.map_or(Ok(()), |path| files::write(path, json::text(&diagnosis)?.as_bytes()))?;
            }
        }
        match diagnosis.problems {
            count @ 1.. if self.strict => {
                Err(Error::file(self.scene.path(), format!("problems found: {count}")))
            }
            _ => Ok(()),
        }
    }
}
