//! Where a command's files go. `-` is standard output, and the text then moves to standard error.

use std::path::{Path, PathBuf};

use super::console::Stream;
use crate::error::{Error, Result};
use crate::files;

pub fn is_stdout(path: &Path) -> bool {
    path == Path::new("-")
}

/// The stream for a command's text, given its outputs. Fails if two of them are the same.
pub fn text_stream(outputs: &[&Option<PathBuf>]) -> Result<Stream> {
    let paths: Vec<_> = outputs.iter().copied().flatten().collect();
    for (index, path) in paths.iter().enumerate() {
        if paths[..index].contains(path) {
            return Err(Error::Usage(format!("two outputs would go to {}", path.display())));
        }
    }
    let is_stdout_taken = paths.iter().any(|path| is_stdout(path));
    Ok(if is_stdout_taken { Stream::Stderr } else { Stream::Stdout })
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    if is_stdout(path) { Stream::Stdout.write(bytes) } else { files::write(path, bytes) }
}

/// Makes and writes an output if it was asked for.
pub fn write_if(path: &Option<PathBuf>, bytes: impl FnOnce() -> Result<Vec<u8>>) -> Result<()> {
    match path {
        Some(path) => write(path, &bytes()?),
        None => Ok(()),
    }
}

/// Runs `read`, which reads a command's input files. Fails beforehand if an output is not writable,
/// and afterwards if an output would overwrite one of the inputs.
pub fn protect_inputs<T>(outputs: &[&Path], read: impl FnOnce() -> Result<T>) -> Result<T> {
    let output_files: Vec<_> = outputs.iter().filter(|path| !is_stdout(path)).collect();
    for path in &output_files {
        files::check_writable(path)?;
    }
    let (result, inputs) = files::record_reads(read);
    for path in &output_files {
        files::check_not_input(path, inputs.iter().map(PathBuf::as_path))?;
    }
    result
}
