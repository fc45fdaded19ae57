//! A kit: the whole library, or one mode's stage files with their maps.

use std::collections::BTreeSet;

use glam::Vec3;

pub use super::folder::{LIBRARY_NOTE, NOTE, leftovers, write};
use super::maps::{Baked, EngineBaker};
use super::options::{KitOptions, Language, WEBGL2_ES_VERSION};
use super::sources::File;
use super::translate::Registers;
use super::{container, library_note};
use crate::bake::{self, Layer, normals};
use crate::error::{Error, Result};
use crate::mode::{Choice, Mode, Normals, Pipeline};
use crate::render::CustomShaders;
use crate::render::glslc::{self, SourceFile};
use crate::render::spirv::Module;
use crate::render::variant::Variant;
use crate::scene::{Grid, Material, Size, Surface};
use crate::shader::es;
use crate::shader::program::{DepthSource, Dialect, Fragment, Stage};
use crate::tables::maps::{MAPS, MapRow};

/// Every file of the library, and a note called `note_name` that lists them.
pub fn whole_library(options: &KitOptions, note_name: &str) -> Result<Vec<File>> {
    let mut files = options.library()?;
    files.push(File::new(note_name, library_note::text(options)));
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

/// The shaders of one mode, with the code of all other modes left out.
pub struct Kit<'a> {
    pub subject: Subject<'a>,
    dialect: Dialect,
    stages: Vec<KitStage>,
    /// Every identifier that its stages mention.
    pub names: BTreeSet<String>,
}

struct KitStage {
    stage: Stage,
    /// The files that the stage includes, and last the stage itself.
    sources: Vec<SourceFile>,
    /// The identifiers that the stage declares at its top level.
    declared: BTreeSet<String>,
}

/// A baked map that a kit's shaders sample.
pub struct KitMap {
    pub row: &'static MapRow,
    pub baked: Baked,
}

impl Subject<'_> {
    /// Why the mode cannot be exported with these options, if it cannot.
    fn obstacle(&self) -> Option<String> {
        let Self { mode, variant, options, .. } = self;
        let is_visibility = mode.pipeline == Pipeline::Visibility;
        let pulls_vertices = variant.is_shell() || is_visibility;
        if pulls_vertices && !options.conventions.unwrap_or_default().is_gltf() {
            return Some(
                "the stages of --parallax shell and --pipeline visibility are written for glTF's \
                 conventions only"
                    .into(),
            );
        }
        let language = options.language.name();
        match options.language {
            Language::Glsl => None,
            _ if !variant.shaders.is_built_in() => {
                Some(format!("a custom shader is not translated to {language}"))
            }
            _ if variant.stages().len() > 2 => Some(format!(
                "this mode has a geometry or tessellation stage, which cannot be exported in \
                 {language}"
            )),
            Language::GlslEs if pulls_vertices || mode.half => Some(
                "GLSL ES 3.00 has no storage buffers or 16-bit types, which this mode needs".into(),
            ),
            Language::Wgsl if is_visibility => Some(
                "core WGSL has no primitive ID in fragment shaders, which \
                 --pipeline visibility needs"
                    .into(),
            ),
            _ => None,
        }
    }

    /// How the normal maps are stored.
    pub fn encoding(&self) -> Normals {
        let normals = self.variant.constants.normals;
        if normals.reads_normal_map() { normals } else { Normals::Rg8 }
    }
}

impl<'a> Kit<'a> {
    /// Assembles the stages. Fails with [`Error::Usage`] if the options cannot express the mode.
    pub fn new(mut subject: Subject<'a>) -> Result<Self> {
        if let Some(cause) = subject.obstacle() {
            return Err(Error::Usage(format!(
                "{cause}. Without mode flags, export writes the shader library, whose functions \
                 you can call from your own stages"
            )));
        }
        if subject.options.language != Language::GlslEs {
            return Self::assemble(subject, Dialect::Vulkan);
        }
        // GLSL ES has no conservative depth.
        if subject.variant.fragment == Fragment::Raster(DepthSource::Farther) {
            subject.variant.fragment = Fragment::Raster(DepthSource::Anywhere);
        }
        // All stages of a program must have one version, so a first assembly finds the highest.
        let version = Self::assemble(subject, Dialect::Vulkan)?.min_es_version();
        Self::assemble(subject, Dialect::Es(version))
    }

    fn assemble(subject: Subject<'a>, dialect: Dialect) -> Result<Self> {
        let Subject { variant, custom, .. } = subject;
        let mut stages = Vec::new();
        let mut names = BTreeSet::new();
        for (stage, assembly) in variant.assemble(custom, dialect)? {
            let sources =
                glslc::sources(stage, &assembly, custom, variant.shaders, |file| &file.text);
            stages.push(KitStage { stage, sources, declared: assembly.declared });
            names.extend(assembly.names);
        }
        Ok(Self { subject, dialect, stages, names })
    }

    /// The oldest GLSL ES that can compile every stage.
    fn min_es_version(&self) -> u32 {
        let sources = self.stages.iter().flat_map(|stage| &stage.sources);
        sources.map(|source| es::version(&source.text)).max().unwrap_or(WEBGL2_ES_VERSION)
    }

    pub fn needs_more_than_webgl2(&self) -> bool {
        matches!(self.dialect, Dialect::Es(version) if version > WEBGL2_ES_VERSION)
    }

    /// The shader files, in the kit's language.
    pub fn sources(&self) -> Result<Vec<File>> {
        let stages: Vec<_> = self.stages.iter().map(|stage| stage.sources.as_slice()).collect();
        self.subject.options.stages(&stages, self.subject.mode.half, self.hlsl_registers())
    }

    pub(super) fn hlsl_registers(&self) -> Registers {
        let sampled = MAPS.iter().zip(1..).filter(|(row, _)| self.names.contains(row.sampler));
        let bindings: Vec<_> = sampled.map(|(_, binding)| binding).collect();
        Registers::new(&bindings)
    }

    /// The SPIR-V of each stage of a kit in GLSL. [`Error::Unsupported`] if there is no glslc.
    pub fn compile(&self) -> Result<Vec<File>> {
        self.stages.iter().map(|stage| self.compile_stage(stage)).collect()
    }

    fn compile_stage(&self, stage: &KitStage) -> Result<File> {
        let Subject { variant, custom, options, mode, .. } = self.subject;
        let name = stage.stage.file();
        let decided = |source: &SourceFile| SourceFile {
            name: source.name,
            text: options.decided(&source.text, mode.half),
        };
        let sources: Vec<_> = stage.sources.iter().map(decided).collect();
        let spirv = glslc::compile(&sources)?
            .map_err(|log| Error::Failed(format!("{name} does not compile:\n{log}")))?;
        // Only a user's file can declare a resource that the pipeline lacks.
        if let Err(cause) = Module::parse(&spirv)?.check_resources(&stage.declared) {
            let user_files = custom.files_of(variant.shaders);
            let paths: Vec<_> =
                user_files.map(|file| file.source.path.display().to_string()).collect();
            return Err(Error::Failed(format!("{}: {cause}", paths.join(" or "))));
        }
        Ok(File::new(&format!("{name}.spv"), spirv))
    }

    /// The rows of the maps that its shaders sample.
    pub fn map_rows(&self) -> impl Iterator<Item = &'static MapRow> {
        MAPS.iter().filter(|row| self.names.contains(row.sampler))
    }

    /// Bakes the maps that its shaders sample. A material with no normal map gets a flat one.
    pub fn bake(&self) -> Vec<KitMap> {
        let Subject { material, surface, options, .. } = self.subject;
        let conventions = options.conventions.unwrap_or_default();
        let baker = EngineBaker::new(material, surface, conventions, options.formats);
        let encoding = self.subject.encoding();
        let mut maps = Vec::new();
        for row in self.map_rows() {
            if let Some(baked) = baker.plain(row.kind(encoding)) {
                maps.push(KitMap { row, baked });
            } else if matches!(row.baker(), bake::Baker::Normals(Layer::Base | Layer::Detail)) {
                maps.push(KitMap { row, baked: flat_normal_map(encoding) });
            }
        }
        maps
    }
}

pub(super) fn flat_normal_map(encoding: Normals) -> Baked {
    let one_block = Grid::filled(Size::new(4, 4), Vec3::Z);
    Baked { texture: normals::texture(&one_block, encoding), normals: None, height_scale: None }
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
