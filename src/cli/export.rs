//! `relievo export`.

use std::path::PathBuf;

use clap::Args;

use super::mode_flags::{ModeFlags, Modes};
use super::scene_flags::SceneFlags;
use super::values::choice;
use super::{console, output};
use crate::error::{Error, Result};
use crate::export::engine::{self, Engine};
use crate::export::kit::{self, Kit, Subject};
use crate::export::maps;
use crate::export::notes::{self, Provenance};
use crate::export::options::{Conventions, Formats, KitOptions, Language};
use crate::export::sources::File;
use crate::files;
use crate::mode::{Mode, Normals, Show};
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
    /// Write a material that works in this engine as it is, instead of a kit
    #[arg(
        long,
        value_name = "NAME",
        value_parser = choice::<Engine>(),
        conflicts_with_all = ["language", "conventions", "formats"]
    )]
    engine: Option<Engine>,
    #[command(flatten)]
    target: EngineFlags,
    #[command(flatten)]
    modes: ModeFlags,
    #[command(flatten)]
    scene: SceneFlags,
}

/// The flags that `export` and `bake` share.
#[derive(Args)]
pub struct EngineFlags {
    /// The target engine: gltf, opengl, direct3d, unity, unreal, godot, bevy or threejs; or a list
    /// of its differences from gltf: v-up, green-down, left-handed, window-y-up, window-y-any
    /// [default: gltf]
    #[arg(long, value_name = "NAMES")]
    pub conventions: Option<Conventions>,
    /// How maps are stored [default: native, but web in a WGSL or GLSL ES kit]
    #[arg(long, value_name = "NAME", value_parser = choice::<Formats>())]
    pub formats: Option<Formats>,
}

impl Export {
    pub fn run(self) -> Result<()> {
        if output::is_stdout(&self.output) {
            return Err(Error::Usage(
                "export writes a folder, which cannot go to standard output".into(),
            ));
        }
        let (kit_files, inputs) = files::record_reads(|| match self.engine {
            Some(engine) => self.engine_files(engine),
            None => self.kit_files(),
        });
        let kit_files = kit_files?;
        let paths: Vec<_> = kit_files.iter().map(|file| self.output.join(&file.name)).collect();
        for path in &paths {
            files::check_not_input(path, inputs.iter().map(PathBuf::as_path))?;
        }
        kit::write(&kit_files, &self.output)?;

        let leftovers = kit::leftovers(&kit_files, &self.output);
        if !leftovers.is_empty() {
            let warning = format!(
                "{} also contains files from an earlier kit, which may not match this one: {}",
                self.output.display(),
                leftovers.join(", ")
            );
            console::say("warning", &warning);
        }
        let listing: String = paths.iter().map(|path| format!("{}\n", path.display())).collect();
        console::print(&listing)
    }

    /// The main mesh's material, for an engine.
    fn engine_files(&self, engine: Engine) -> Result<Vec<File>> {
        let (scene, settings) = self.scene.load()?;
        let Modes { list, custom } = self.modes.only(&scene)?;
        abilities::check_mode(&scene, &list[0], &custom)?;
        engine::check(engine, &list[0], &scene.default_mode(), custom.request.shading.is_some())?;
        let mode = Mode { normals: Normals::Rgb8, ..list[0] };

        let material = scene.material_of(scene.main_mesh());
        let mut warnings = engine::warnings(engine, material, &settings.surface);
        if scene.materials.len() > 1 {
            let name = &material.name;
            warnings.push(format!("only '{name}', the largest mesh's material, is exported"));
        }
        console::warn(&warnings);

        let job = Job { exported: true, ..Job::new(mode, &settings, Output::Display) };
        let subject = Subject {
            mode,
            variant: Variant::new(&job, material, &custom)?,
            custom: &custom,
            material,
            surface: &settings.surface,
            options: KitOptions::default(),
        };
        let is_gltf = matches!(files::extension(self.scene.path()).as_str(), "gltf" | "glb");
        engine::files(engine, &subject, is_gltf, &super::command_line())
    }

    /// Mode flags export that mode. Without them the whole library is exported, along with the
    /// scene's default mode if a scene was given.
    fn kit_files(&self) -> Result<Vec<File>> {
        let EngineFlags { conventions, formats } = self.target;
        let options = KitOptions {
            language: self.language,
            conventions,
            formats: formats.unwrap_or(self.language.usual_formats()),
        };
        let wants_mode = !self.modes.is_empty() || self.scene.is_given();
        let mut files = if wants_mode { self.mode_files(options)? } else { Vec::new() };
        if self.modes.is_empty() {
            let note_name = if wants_mode { kit::LIBRARY_NOTE } else { kit::NOTE };
            let mut library = kit::whole_library(&options, note_name)?;
            library.retain(|library_file| files.iter().all(|file| file.name != library_file.name));
            files.extend(library);
        }
        Ok(files)
    }

    /// One mode's shaders, its maps if a scene was given, and its note.
    fn mode_files(&self, options: KitOptions) -> Result<Vec<File>> {
        let (scene, settings) = self.scene.load_without_diagnosis()?;
        let Modes { list, custom } = self.modes.only(&scene)?;
        if settings.show == Show::Steps {
            return Err(Error::Usage(
                "--show steps is relievo's count of texture samples, and cannot be exported".into(),
            ));
        }
        let mode = self.with_default_encoding(list[0], options.formats);
        abilities::check_mode(&scene, &mode, &custom)?;
        abilities::check_settings(&scene, &mode, &settings)?;

        let material = scene.material_of(scene.main_mesh());
        let output = if settings.show == Show::Lit { Output::Display } else { Output::Values };
        let job = Job { exported: true, ..Job::new(mode, &settings, output) };
        let kit = Kit::new(Subject {
            mode,
            variant: Variant::new(&job, material, &custom)?,
            custom: &custom,
            material,
            surface: &settings.surface,
            options,
        })?;

        let mut files = shader_files(&kit, options.language)?;
        let maps = self.scene.is_given().then(|| kit.bake());
        for map in maps.iter().flatten() {
            console::warn(maps::size_warning(&map.baked.texture).as_slice());
            files.push(map.file(&kit.subject)?);
        }
        let request = self.scene.request();
        let mut scene_arguments = vec![request.scene.display().to_string()];
        scene_arguments.extend(request.map_flags());
        let provenance = Provenance {
            command: super::command_line(),
            scene_arguments,
            has_other_materials: scene.meshes.len() > 1,
        };
        files.push(File::new(kit::NOTE, notes::mode(&kit, maps.as_deref(), &provenance)));
        Ok(files)
    }

    /// A kit for the web stores normals uncompressed, unless `--normals` says otherwise.
    fn with_default_encoding(&self, mode: Mode, formats: Formats) -> Mode {
        if formats == Formats::Web && !self.modes.names_normals() && mode.normals != Normals::Rgb8 {
            Mode { normals: Normals::Rg8, ..mode }
        } else {
            mode
        }
    }
}

/// The kit's shader sources, and for GLSL their SPIR-V.
fn shader_files(kit: &Kit, language: Language) -> Result<Vec<File>> {
    let mut files = kit.sources()?;
    if kit.needs_more_than_webgl2() {
        console::say("warning", "this mode needs more than GLSL ES 3.00, so WebGL2 cannot run it");
    }
    if language == Language::Glsl {
        match kit.compile() {
            Ok(modules) => files.extend(modules),
            Err(Error::Unsupported(cause)) => {
                console::say("warning", &format!("no SPIR-V is written, since {cause}"));
            }
            Err(error) => return Err(error),
        }
    }
    Ok(files)
}
