//! `relievo export`.

use std::path::PathBuf;

use clap::Args;

use super::console;
use super::mode_flags::ModeFlags;
use super::scene_flags::SceneFlags;
use crate::error::{Error, Result};
use crate::export::kit::{self, File};
use crate::mode::{Frame, Parallax, Show};
use crate::render::variant::Variant;
use crate::render::{CustomShaders, Job, Output};

#[derive(Args)]
pub struct Export {
    /// The folder to write to
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    modes: ModeFlags,
    #[command(flatten)]
    scene: SceneFlags,
}

impl Export {
    pub fn run(self) -> Result<()> {
        if super::output::is_stdout(&self.output) {
            return Err(Error::Usage(
                "export writes a folder, which cannot go to standard output".into(),
            ));
        }
        let files = if self.modes.is_empty() { kit::whole_library() } else { self.one_mode()? };
        kit::write(&files, &self.output)?;
        console::print(
            &files
                .iter()
                .map(|file| format!("{}\n", self.output.join(&file.name).display()))
                .collect::<String>(),
        )
    }

    fn one_mode(&self) -> Result<Vec<File>> {
        let (scene, settings) = self.scene.load()?;
        let mode = self.modes.few(&scene, 1)?[0];
        if mode.frame == Frame::Custom
            || mode.parallax == Parallax::Custom
            || settings.show != Show::Lit
        {
            return Err(Error::Usage(
                "export writes the lit view of the built-in modes only".into(),
            ));
        }
        scene.check_mode(&mode)?;
        let material = scene.material_of(scene.main_mesh());
        let variant = Variant::new(
            &Job::new(mode, &settings, Output::Display),
            material,
            &CustomShaders::default(),
        );
        let mut files = kit::one_mode(&mode, &variant, material, &settings.surface);
        match kit::compile(&files, &variant) {
            Err(Error::Unsupported(cause)) => {
                console::say("warning", &format!("no SPIR-V is written, since {cause}"))
            }
            modules => files.extend(modules?),
        }
        Ok(files)
    }
}
