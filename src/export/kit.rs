//! The GLSL kit: the whole library, or one mode's stage files with their SPIR-V and a note.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use super::notes::{self, Subject};
use crate::error::{Error, InFile, Result};
use crate::files;
use crate::render::glslc::{self, SourceFile};
use crate::render::library;
use crate::render::spirv::Module;
use crate::shader::program::Stage;

const NOTES: &str = "relievo.md";

pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl File {
    fn new(name: &str, contents: impl Into<Vec<u8>>) -> Self {
        Self { name: name.to_owned(), bytes: contents.into() }
    }
}

pub fn whole_library() -> Vec<File> {
    let sources = library().iter().map(|source| File::new(source.name, source.text));
    sources.chain([File::new(NOTES, notes::library())]).collect()
}

/// One mode, with the other modes left out.
pub struct Kit {
    stages: Vec<KitStage>,
    /// The user's files, to name in an error.
    user_files: Vec<String>,
    note: String,
}

struct KitStage {
    stage: Stage,
    /// The files that it includes, and then its own.
    sources: Vec<SourceFile>,
    declared: BTreeSet<String>,
}

impl Kit {
    pub fn new(subject: &Subject) -> Result<Self> {
        let (mut stages, mut names) = (Vec::new(), BTreeSet::new());
        let Subject { variant, custom, .. } = subject;
        for (stage, assembly) in variant.assemble(custom)? {
            let sources =
                glslc::sources(stage, &assembly, custom, variant.shaders, |file| &file.text);
            stages.push(KitStage { stage, sources, declared: assembly.declared });
            names.extend(assembly.names);
        }
        let user_files = custom
            .files_of(variant.shaders)
            .map(|file| file.source.path.display().to_string())
            .collect();
        Ok(Self { stages, user_files, note: notes::mode(subject, &names) })
    }

    pub fn sources(&self) -> Vec<File> {
        let mut files: Vec<File> = Vec::new();
        for source in self.stages.iter().flat_map(|one| &one.sources) {
            if files.iter().all(|file| file.name != source.name) {
                files.push(File::new(source.name, source.text.as_str()));
            }
        }
        files.push(File::new(NOTES, self.note.as_str()));
        files
    }

    /// The SPIR-V of each stage. [`Error::Unsupported`] if there is no glslc.
    pub fn compile(&self) -> Result<Vec<File>> {
        let module = |KitStage { stage, sources, declared }: &KitStage| {
            let name = stage.file();
            let spirv = glslc::compile(sources)?
                .map_err(|log| Error::Failed(format!("{name} does not compile:\n{log}")))?;
            Module::parse(&spirv)?.check_resources(declared).map_err(|cause| {
                Error::Failed(format!("{}: {cause}", self.user_files.join(" or ")))
            })?;
            Ok(File::new(&format!("{name}.spv"), spirv))
        };
        self.stages.iter().map(module).collect()
    }
}

pub fn write(kit: &[File], folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).in_file(folder)?;
    kit.iter().try_for_each(|file| files::check_writable(&folder.join(&file.name)))?;
    kit.iter().try_for_each(|file| files::write(&folder.join(&file.name), &file.bytes))
}
