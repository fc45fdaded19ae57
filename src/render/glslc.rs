//! Compiles assembled stages with `glslc`, from a folder that holds all that they include.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use super::custom::{CustomShaders, ShaderKey, included_name};
use crate::error::{Error, InFile, Result};
use crate::shader::assemble::Assembly;
use crate::shader::library::library;
use crate::shader::program::Stage;
use crate::shader::user::UserFile;

#[derive(Clone)]
pub struct SourceFile {
    pub name: &'static str,
    pub text: String,
}

/// The files that a stage includes, and last the stage itself. `text` picks a form of a user's file.
pub fn sources(
    stage: Stage,
    assembly: &Assembly,
    custom: &CustomShaders,
    key: ShaderKey,
    text: fn(&UserFile) -> &String,
) -> Vec<SourceFile> {
    let included = library().iter().filter(|source| assembly.includes.contains(source.name));
    let mut files: Vec<_> =
        included.map(|source| SourceFile { name: source.name, text: source.text.into() }).collect();
    for &kind in &assembly.user_files {
        files.extend(custom.file(key, kind).map(|file| SourceFile {
            name: included_name(kind),
            text: text(&file.source).clone(),
        }));
    }
    files.push(SourceFile { name: stage.file(), text: assembly.text.clone() });
    files
}

/// The module of the last of the files, or the compiler's messages.
pub fn compile(files: &[SourceFile]) -> Result<Result<Vec<u8>, String>> {
    let folder = tempfile::tempdir().in_file(&env::temp_dir())?;
    files
        .iter()
        .try_for_each(|file| fs::write(folder.path().join(file.name), &file.text))
        .in_file(folder.path())?;
    let run = |program: &Path| {
        let mut command = Command::new(program);
        command
            .args(["--target-env=vulkan1.1", "-I", ".", "-o", "out.spv"])
            .args(files.last().map(|file| file.name));
        command.current_dir(folder.path()).output()
    };
    // A program that is started from the desktop may not have the SDK on its PATH.
    let in_sdk = env::var_os("VULKAN_SDK").map(|sdk| PathBuf::from(sdk).join("bin").join("glslc"));
    let output =
        run(Path::new("glslc")).or_else(|cause| in_sdk.map_or(Err(cause), |program| run(&program)));
    let output = output.map_err(|cause| match cause.kind() {
        io::ErrorKind::NotFound => Error::Unsupported(
            "glslc is not on PATH: install the glslc package or the Vulkan SDK".into(),
        ),
        _ => Error::Failed(format!("glslc could not be run: {cause}")),
    })?;
    if !output.status.success() {
        return Ok(Err(String::from_utf8_lossy(&output.stderr).into_owned()));
    }
    let module = folder.path().join("out.spv");
    fs::read(&module).in_file(&module).map(Ok)
}
