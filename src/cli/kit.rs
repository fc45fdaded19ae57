//! `relievo export`.

use std::path::PathBuf;

use clap::Args;

use super::console;
use super::mode_flags::{ModeFlags, Modes};
use super::scene_flags::SceneFlags;
use crate::error::{Error, Result};
use crate::export::kit::{self, File, Kit};
use crate::export::notes::Subject;
use crate::files;
use crate::mode::Show;
use crate::render::variant::Variant;
use crate::render::{Job, Output, abilities};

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
        let (files, inputs) = files::noting(|| {
            if self.modes.is_empty() { Ok(kit::whole_library()) } else { self.one_mode() }
        });
        let files = files?;
        for file in &files {
            files::check_not_input(
                &self.output.join(&file.name),
                inputs.iter().map(PathBuf::as_path),
            )?;
        }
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
        let Modes { list, custom } = self.modes.only(&scene)?;
        if settings.show != Show::Lit {
            return Err(Error::Usage("export writes the lit view only".into()));
        }
        let (mode, material) = (list[0], scene.material_of(scene.main_mesh()));
        abilities::check_sense(&scene, &mode, &custom)?;
        abilities::check_settings(&mode, &settings)?;
        let job = Job { exported: true, ..Job::new(mode, &settings, Output::Display) };
        let variant = Variant::new(&job, material, &custom)?;
        let kit = Kit::new(&Subject {
            mode,
            variant,
            custom: &custom,
            material,
            surface: &settings.surface,
        })?;
        let mut files = kit.sources();
        match kit.compile() {
            Err(Error::Unsupported(cause)) => {
                console::say("warning", &format!("no SPIR-V is written, since {cause}"))
            }
            modules => files.extend(modules?),
        }
        Ok(files)
    }
}
