//! Compiles assembled stages with `glslc`, from a folder that holds all that they include.

use super::custom::{CustomShaders, ShaderKey, included_name};
use super::tools::{Compiled, Tool, Workspace};
use crate::error::Result;
use crate::shader::assemble::Assembly;
use crate::shader::library::library;
use crate::shader::program::Stage;
use crate::shader::user::UserFile;

const OUTPUT_FILE: &str = "out.spv";

#[derive(Clone)]
pub struct SourceFile {
    pub name: &'static str,
    pub text: String,
}

/// The files that a stage includes, followed by the stage itself. `text` picks which version of a
/// user's file to use.
pub fn sources(
    stage: Stage,
    assembly: &Assembly,
    custom: &CustomShaders,
    key: ShaderKey,
    text: fn(&UserFile) -> &String,
) -> Vec<SourceFile> {
    let mut files = Vec::new();
    for source in library() {
        if assembly.includes.contains(source.name) {
            files.push(SourceFile { name: source.name, text: source.text.into() });
        }
    }
    for &kind in &assembly.user_files {
        if let Some(file) = custom.glsl(key, kind) {
            files.push(SourceFile { name: included_name(kind), text: text(file).clone() });
        }
    }
    files.push(SourceFile { name: stage.file(), text: assembly.text.clone() });
    files
}

/// Compiles the last of the files to SPIR-V. The outer error means that `glslc` could not be run.
/// The inner error holds the compiler's messages.
pub fn compile(files: &[SourceFile]) -> Result<Compiled<Vec<u8>>> {
    let workspace = Workspace::new()?;
    for file in files {
        workspace.write(file.name, &file.text)?;
    }
    let mut arguments = vec!["--target-env=vulkan1.1", "-I", ".", "-o", OUTPUT_FILE];
    arguments.extend(files.last().map(|file| file.name));
    match workspace.run(Tool::Glslc, &arguments)? {
        Ok(_) => workspace.read(OUTPUT_FILE).map(Ok),
        Err(messages) => Ok(Err(messages)),
    }
}
