//! `relievo check`: diagnoses an asset and prints the findings.

use std::path::{Path, PathBuf};

use clap::Args;

use super::scene_flags::SceneFlags;
use super::{console, output};
use crate::error::{Error, Result};
use crate::load::{self, DecodedImage, Request};
use crate::report::json;
use crate::scene::{Scene, Surface};
use crate::{check, files};

/// The built-in scene on which a single image is checked.
const IMAGE_SCENE: &str = "wall";

#[derive(Args)]
pub struct Check {
    /// Write the findings as JSON; with no file, to standard output instead of the text
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    json: Option<PathBuf>,
    /// Exit with status 1 if a problem is found
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    scene: SceneFlags,
}

impl Check {
    pub fn run(self) -> Result<()> {
        if let Some(path) = &self.json
            && (load::is_model(path) || load::is_image(path) || load::is_archive(path))
        {
            return Err(Error::Usage(format!(
                "--json would overwrite {}; put the scene before --json",
                path.display()
            )));
        }
        let mut request = self.scene.request();
        let outputs = self.json.as_deref();
        let scene = output::protect_inputs(outputs.as_slice(), || load_scene(&mut request))?;
        let mut scene = Scene { name: self.scene.path().display().to_string(), ..scene };
        let mut surface = Surface::default();
        self.scene.maps.parameters.apply_to_surface(&mut surface);
        for material in &mut scene.materials {
            material.height_scale = surface.height_scale_of(material);
        }

        // The wall only carries the maps. A model (it has no camera) or another built-in is
        // checked as a mesh too.
        let is_other_builtin =
            request.builtin().is_some() && request.scene != Path::new(IMAGE_SCENE);
        let checks_mesh = scene.camera.is_none() || is_other_builtin;
        let diagnosis = check::diagnose(&scene, &request, checks_mesh);
        console::print_scene_notes(&Scene { warnings: diagnosis.warnings().to_vec(), ..scene });

        match self.json.as_deref() {
            Some(path) if output::is_stdout(path) => console::print(&json::text(&diagnosis)?)?,
            Some(path) => {
                console::print(&diagnosis.to_string())?;
                files::write(path, json::text(&diagnosis)?.as_bytes())?;
            }
            None => console::print(&diagnosis.to_string())?,
        }
        if self.strict && diagnosis.problems > 0 {
            let cause = format!("problems found: {}", diagnosis.problems);
            return Err(Error::file(self.scene.path(), cause));
        }
        Ok(())
    }
}

/// A broken normal map may not look like one. So if the scene is a single image that is not grey,
/// `request` is changed to load it as the normal map of a wall.
fn load_scene(request: &mut Request) -> Result<Scene> {
    if !load::is_image(&request.scene) {
        return load::scene(request);
    }
    let image = DecodedImage::open(&request.scene)?;
    if !image.raster.is_grey() {
        request.normal_map = Some(request.scene.clone());
        request.scene = IMAGE_SCENE.into();
    }
    load::scene_reusing(request, image)
}
