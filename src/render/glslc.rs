//! Compiles assembled stages with `glslc`, from a folder that holds all that they include.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs, io};

use super::custom::{CustomShaders, ShaderKey, included_name};
use crate::error::{Error, InFile, Result};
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
        if let Some(file) = custom.file(key, kind) {
            files.push(SourceFile { name: included_name(kind), text: text(&file.source).clone() });
        }
    }
    files.push(SourceFile { name: stage.file(), text: assembly.text.clone() });
    files
}

/// Compiles the last of the files to SPIR-V. The outer error means that `glslc` could not be run.
/// The inner error holds the compiler's messages.
pub fn compile(files: &[SourceFile]) -> Result<Result<Vec<u8>, String>> {
    let folder = tempfile::tempdir().in_file(&env::temp_dir())?;
    for file in files {
        fs::write(folder.path().join(file.name), &file.text).in_file(folder.path())?;
    }
    let stage_file = files.last().map(|file| file.name);
    let output = run_glslc(folder.path(), stage_file).map_err(|cause| match cause.kind() {
        io::ErrorKind::NotFound => Error::Unsupported(
            "glslc is not on PATH: install the glslc package or the Vulkan SDK".into(),
        ),
        _ => Error::Failed(format!("glslc could not be run: {cause}")),
    })?;
    if !output.status.success() {
        return Ok(Err(String::from_utf8_lossy(&output.stderr).into_owned()));
    }
    let module = folder.path().join(OUTPUT_FILE);
    fs::read(&module).in_file(&module).map(Ok)
}

fn run_glslc(folder: &Path, stage_file: Option<&str>) -> io::Result<Output> {
    let run = |program: &Path| {
        Command::new(program)
            .args(["--target-env=vulkan1.1", "-I", ".", "-o", OUTPUT_FILE])
            .args(stage_file)
            .current_dir(folder)
            .output()
    };
    let output = run(Path::new("glslc"));
    // A program that is started from the desktop may not have the SDK on its PATH.
    if output.is_err()
        && let Some(sdk) = env::var_os("VULKAN_SDK")
    {
        return run(&PathBuf::from(sdk).join("bin").join("glslc"));
    }
    output
}
