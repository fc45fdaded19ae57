//! `relievo check`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::scene_flags::SceneFlags;
use super::{console, output};
use crate::error::{Error, Result};
use crate::load;
use crate::load::image::Raster;
use crate::report::json;
use crate::scene::Scene;
use crate::{check, files};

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
