//! A kit: the whole library, or one mode's stage files with their maps and a note.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use glam::Vec3;

use super::maps::{Baked, EngineBaker};
use super::options::{KitOptions, Language};
use super::sources::File;
use super::{container, notes};
use crate::bake::{self, Layer, normals};
use crate::error::{Error, InFile, Result};
use crate::files;
use crate::mode::{Choice, Mode, Normals, Pipeline};
use crate::render::glslc::{self, SourceFile};
use crate::render::spirv::Module;
use crate::render::variant::Variant;
use crate::render::{CustomShaders, library};
use crate::scene::{Grid, Material, Size, Surface};
use crate::shader::es;
use crate::shader::program::{DepthSource, Dialect, Fragment, Stage};
use crate::tables::maps::{MAPS, MapRow};

pub const NOTE: &str = "relievo.md";
/// The library's note, where a mode's is beside it.
pub const LIBRARY_NOTE: &str = "library.md";

pub fn whole_library(options: &KitOptions, note: &str) -> Result<Vec<File>> {
    let mut files = options.library()?;
    files.push(File::new(note, notes::library(options)));
    Ok(files)
}

/// The mode, material and options that a kit is exported for.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub mode: Mode,
    pub variant: Variant,
    pub custom: &'a CustomShaders,
    pub material: &'a Material,
    pub surface: &'a Surface,
    pub options: KitOptions,
}

/// One mode, with the other modes left out.
pub struct Kit<'a> {
    pub subject: Subject<'a>,
    dialect: Dialect,
    stages: Vec<KitStage>,
    /// Every name in its stages.
    pub names: BTreeSet<String>,
}

struct KitStage {
    stage: Stage,
    /// The files that it includes, and then its own.
    sources: Vec<SourceFile>,
    declared: BTreeSet<String>,
}

pub struct KitMap {
    pub row: &'static MapRow,
    pub baked: Baked,
}

impl Subject<'_> {
    fn check(&self) -> Result<()> {
        let Self { mode, variant, options, .. } = self;
        let (language, is_visibility) = (options.language, mode.pipeline == Pipeline::Visibility);
        let pulls = variant.is_shell() || is_visibility;
        let has_more_stages = variant.stages().len() > 2;
        let name = language.name();
        let cause = match language {
            _ if pulls && options.conventions.is_some_and(|own| !own.are_gltfs()) => "the stages of --parallax shell and --pipeline visibility are written for glTF's conventions only".into(),
            Language::Glsl => return Ok(()),
            _ if mode.has_custom_code() => format!("a shader of your own is not translated to {name}"),
            _ if has_more_stages => format!("this mode has a geometry or tessellation stage, which is not written in {name}"),
            Language::GlslEs if pulls || mode.half => "GLSL ES 3.00 has no storage buffers or 16-bit types, which this mode needs".into(),
            Language::Wgsl if is_visibility => "core WGSL gives a fragment shader no triangle's number, which --pipeline visibility needs".into(),
            _ => return Ok(()),
        };
        Err(Error::Usage(format!(
            "{cause}. With no mode flags, export writes the library's functions for stages of your own"
        )))
    }

    /// How the normal maps are stored.
    pub fn encoding(&self) -> Normals {
        Some(self.variant.constants.normals)
            .filter(|normals| normals.reads_normal_map())
            .unwrap_or(Normals::Rg8)
    }
}

impl<'a> Kit<'a> {
    pub fn new(mut subject: Subject<'a>) -> Result<Self> {
        subject.check()?;
        let is_es = subject.options.language == Language::GlslEs;
        if is_es && subject.variant.fragment == Fragment::Raster(DepthSource::Farther) {
            subject.variant.fragment = Fragment::Raster(DepthSource::Anywhere);
        }
        let kit = Self::assembled(subject, Dialect::Vulkan)?;
        // All stages of a program must have one version.
        let versions =
            kit.stages.iter().flat_map(|one| &one.sources).map(|source| es::version(&source.text));
        if is_es {
            Self::assembled(subject, Dialect::Es(versions.max().unwrap_or(300)))
        } else {
            Ok(kit)
        }
    }

    fn assembled(subject: Subject<'a>, dialect: Dialect) -> Result<Self> {
        let (mut stages, mut names) = (Vec::new(), BTreeSet::new());
        let Subject { variant, custom, .. } = subject;
        for (stage, assembly) in variant.assemble(custom, dialect)? {
            let sources =
                glslc::sources(stage, &assembly, custom, variant.shaders, |file| &file.text);
            stages.push(KitStage { stage, sources, declared: assembly.declared });
            names.extend(assembly.names);
        }
        Ok(Self { subject, dialect, stages, names })
    }

    pub fn needs_more_than_webgl2(&self) -> bool {
        matches!(self.dialect, Dialect::Es(301..))
    }

    pub fn sources(&self) -> Result<Vec<File>> {
        let stages = Vec::from_iter(self.stages.iter().map(|one| one.sources.as_slice()));
        self.subject.options.stages(&stages, self.subject.mode.half)
    }

    /// The SPIR-V of each stage of a kit in GLSL. [`Error::Unsupported`] if there is no glslc.
    pub fn compile(&self) -> Result<Vec<File>> {
        let Subject { variant, custom, options, mode, .. } = self.subject;
        let user_files = Vec::from_iter(
            custom.files_of(variant.shaders).map(|file| file.source.path.display().to_string()),
        );
        let module = |KitStage { stage, sources, declared }: &KitStage| {
            let decided = |source: &SourceFile| SourceFile {
                name: source.name,
                text: options.decided(&source.text, mode.half),
            };
            let name = stage.file();
            let spirv = glslc::compile(&Vec::from_iter(sources.iter().map(decided)))?
                .map_err(|log| Error::Failed(format!("{name} does not compile:\n{log}")))?;
            Module::parse(&spirv)?
                .check_resources(declared)
                .map_err(|cause| Error::Failed(format!("{}: {cause}", user_files.join(" or "))))?;
            Ok(File::new(&format!("{name}.spv"), spirv))
        };
        self.stages.iter().map(module).collect()
    }

    /// The rows of the maps that its shaders read.
    pub fn map_rows(&self) -> impl Iterator<Item = &'static MapRow> {
        MAPS.iter().filter(|row| self.names.contains(row.sampler))
    }

    /// A material with no normal map gets a flat one.
    pub fn bake(&self) -> Vec<KitMap> {
        let Subject { material, surface, options, .. } = self.subject;
        let (baker, encoding) = (
            EngineBaker::new(
                material,
                surface,
                options.conventions.unwrap_or_default(),
                options.formats,
            ),
            self.subject.encoding(),
        );
        let flat = || Baked {
            texture: normals::texture(&Grid::filled(Size::new(4, 4), Vec3::Z), encoding),
            normals: None,
            height_scale: None,
        };
        let bake = |row: &'static MapRow| {
            let is_normal_map =
                matches!(row.baker(), bake::Baker::Normals(Layer::Base | Layer::Detail));
            Some(KitMap {
                row,
                baked: baker.plain(row.kind(encoding)).or_else(|| is_normal_map.then(flat))?,
            })
        };
        self.map_rows().filter_map(bake).collect()
    }
}

impl KitMap {
    pub fn file_name(&self) -> String {
        format!("{}.ktx2", self.row.sampler)
    }

    pub fn file(&self, subject: &Subject) -> Result<File> {
        let bytes = container::ktx2(&self.baked, subject.options.conventions.unwrap_or_default())?;
        Ok(File::new(&self.file_name(), bytes))
    }
}

pub fn write(kit: &[File], folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).in_file(folder)?;
    kit.iter().try_for_each(|file| files::check_writable(&folder.join(&file.name)))?;
    kit.iter().try_for_each(|file| files::write(&folder.join(&file.name), &file.bytes))
}

/// The files in the folder that some other kit would hold, by name.
pub fn leftovers(kit: &[File], folder: &Path) -> Vec<String> {
    let is_of_a_kit = |name: &str| match name.split_once('.').unwrap_or_default() {
        ("relievo" | "relievo_ids", _) => true,
        (stem, "ktx2") => MAPS.iter().any(|row| row.sampler == stem),
        (stem, "glsl" | "hlsl" | "wgsl") => {
            library().iter().any(|source| source.name == format!("{stem}.glsl"))
        }
        _ => name == LIBRARY_NOTE,
    };
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names =
        Vec::from_iter(entries.filter_map(|entry| entry.file_name().into_string().ok()));
    names.retain(|name| is_of_a_kit(name) && kit.iter().all(|file| file.name != *name));
    names.sort();
    names
}
