//! `relievo export`.

use std::path::PathBuf;

use clap::Args;

use super::console;
use super::mode_flags::{ModeFlags, Modes};
use super::scene_flags::SceneFlags;
use super::values::choice;
use crate::error::{Error, Result};
use crate::export::kit::{self, Kit, Subject};
use crate::export::maps;
use crate::export::notes::{self, Provenance};
use crate::export::options::{Conventions, Formats, KitOptions, Language};
use crate::export::sources::File;
use crate::files;
use crate::mode::{Normals, Show};
use crate::render::variant::Variant;
use crate::render::{Job, Output, abilities};

#[derive(Args)]
pub struct Export {
    /// The folder to write to
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The shaders' language
    #[arg(long, value_name = "NAME", default_value = "glsl", value_parser = choice::<Language>())]
    language: Language,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    modes: ModeFlags,
    #[command(flatten)]
    scene: SceneFlags,
}

/// The flags that `export` and `bake` share.
#[derive(Args)]
pub struct EngineFlags {
    /// The engine: gltf, opengl, direct3d, unity, unreal, godot, bevy or threejs; or a list of how it differs from gltf: v-up, green-down, left-handed, window-y-up, window-y-any [default: gltf]
    #[arg(long, value_name = "NAMES")]
    pub conventions: Option<Conventions>,
    /// How maps are stored [default: native, but web in a WGSL or GLSL ES kit]
    #[arg(long, value_name = "NAME", value_parser = choice::<Formats>())]
    pub formats: Option<Formats>,
}

impl Export {
    pub fn run(self) -> Result<()> {
        if super::output::is_stdout(&self.output) {
            return Err(Error::Usage(
                "export writes a folder, which cannot go to standard output".into(),
            ));
        }
        let (files, inputs) = files::noting(|| self.files());
        let files = files?;
        for file in &files {
            files::check_not_input(
                &self.output.join(&file.name),
                inputs.iter().map(PathBuf::as_path),
            )?;
        }
        kit::write(&files, &self.output)?;
        let leftovers = kit::leftovers(&files, &self.output);
        if !leftovers.is_empty() {
            let (folder, names) = (self.output.display(), leftovers.join(", "));
            console::say(
                "warning",
                &format!(
                    "{folder} also holds files of an earlier kit, which may not agree with this one: {names}"
                ),
            );
        }
        console::print(
            &files
                .iter()
                .map(|file| format!("{}\n", self.output.join(&file.name).display()))
                .collect::<String>(),
        )
    }

    /// With neither a scene nor mode flags, the library. With mode flags, that mode. With only a scene,
    /// its default mode and the library.
    fn files(&self) -> Result<Vec<File>> {
        let EngineFlags { conventions, formats } = self.engine;
        let options = KitOptions {
            language: self.language,
            conventions,
            formats: formats.unwrap_or(self.language.usual_formats()),
        };
        let wants_mode = !self.modes.is_empty() || self.scene.is_given();
        let mut files = if wants_mode { self.one_mode(options)? } else { Vec::new() };
        if self.modes.is_empty() {
            let mut library = kit::whole_library(
                &options,
                if wants_mode { kit::LIBRARY_NOTE } else { kit::NOTE },
            )?;
            library.retain(|own| files.iter().all(|file| file.name != own.name));
            files.extend(library);
        }
        Ok(files)
    }

    fn one_mode(&self, options: KitOptions) -> Result<Vec<File>> {
        let (scene, settings) = self.scene.load_without_diagnosis()?;
        let Modes { list, custom } = self.modes.only(&scene)?;
        if settings.show == Show::Steps {
            return Err(Error::Usage(
                "--show steps counts reads inside relievo, and cannot be exported".into(),
            ));
        }
        let (mut mode, material) = (list[0], scene.material_of(scene.main_mesh()));
        if options.formats == Formats::Web
            && !self.modes.names_normals()
            && mode.normals != Normals::Rgb8
        {
            mode.normals = Normals::Rg8;
        }
        abilities::check_sense(&scene, &mode, &custom)?;
        abilities::check_settings(&scene, &mode, &settings)?;
        let output = if settings.show == Show::Lit { Output::Display } else { Output::Values };
        let variant = Variant::new(
            &Job { exported: true, ..Job::new(mode, &settings, output) },
            material,
            &custom,
        )?;
        let kit = Kit::new(Subject {
            mode,
            variant,
            custom: &custom,
            material,
            surface: &settings.surface,
            options,
        })?;

        let mut files = kit.sources()?;
        if kit.needs_more_than_webgl2() {
            console::say(
                "warning",
                "this mode needs more than GLSL ES 3.00, so WebGL2 cannot run it",
            );
        }
        match (options.language == Language::Glsl).then(|| kit.compile()) {
            Some(Err(Error::Unsupported(cause))) => {
                console::say("warning", &format!("no SPIR-V is written, since {cause}"))
            }
            modules => files.extend(modules.transpose()?.into_iter().flatten()),
        }
        let maps = self.scene.is_given().then(|| kit.bake());
        for map in maps.iter().flatten() {
            console::warn(maps::size_warning(&map.baked.texture).as_slice());
            files.push(map.file(&kit.subject)?);
        }
        let request = self.scene.request();
        let provenance = Provenance {
            command: super::command_line(),
            scene_words: [vec![request.scene.display().to_string()], request.map_flags()].concat(),
            has_other_materials: scene.meshes.len() > 1,
        };
        files.push(File::new(kit::NOTE, notes::mode(&kit, maps.as_deref(), &provenance)));
        Ok(files)
    }
}
