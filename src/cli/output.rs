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
    if let Some(place) = (1..paths.len()).find(|&place| paths[..place].contains(&paths[place])) {
        return Err(Error::Usage(format!("two outputs would go to {}", paths[place].display())));
    }
    Ok(if paths.iter().any(|path| is_stdout(path)) { Stream::Stderr } else { Stream::Stdout })
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    if is_stdout(path) { Stream::Stdout.write(bytes) } else { files::write(path, bytes) }
}

/// Makes and writes an output if it was asked for.
pub fn write_if(path: &Option<PathBuf>, bytes: impl FnOnce() -> Result<Vec<u8>>) -> Result<()> {
    path.as_ref().map_or(Ok(()), |path| write(path, &bytes()?))
}

/// Runs `read`. Fails before it if an output cannot be written, and after it if one was among its inputs.
pub fn guarding<T>(outputs: &[&Path], read: impl FnOnce() -> Result<T>) -> Result<T> {
    let outputs = outputs.iter().filter(|path| !is_stdout(path));
    outputs.clone().try_for_each(|path| files::check_writable(path))?;
    let (result, inputs) = files::noting(read);
    for path in outputs {
        files::check_not_input(path, inputs.iter().map(PathBuf::as_path))?;
    }
    result
}
