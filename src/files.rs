//! Reading within the size limit, and writing whole or not at all.

use std::cell::RefCell;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::limits;

thread_local! {
    /// The files that this thread has wanted, while [`noting`] runs.
    static WANTED: RefCell<Option<Vec<PathBuf>>> = const { RefCell::new(None) };
}

/// Also returns every file that `work` read or looked for on this thread, even if it failed.
pub fn noting<T>(work: impl FnOnce() -> T) -> (T, Vec<PathBuf>) {
    WANTED.set(Some(Vec::new()));
    (work(), WANTED.take().unwrap_or_default())
}

/// Tells [`noting`] of a file that was looked for.
pub fn note(path: &Path) {
    WANTED.with_borrow_mut(|wanted| wanted.iter_mut().for_each(|all| all.push(path.to_owned())));
}

/// Reads a regular file. Pipes and devices are refused, since they may never end.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    note(path);
    let metadata = fs::metadata(path).map_err(|cause| Error::io(path, cause))?;
    if !metadata.is_file() {
        return Err(Error::file(path, "not a regular file"));
    }
    if metadata.len() > limits::FILE_BYTES {
        let limit = limits::FILE_BYTES >> 30;
        let cause = format!("{} bytes are over the limit of {limit} GiB", metadata.len());
        return Err(Error::file(path, cause));
    }
    fs::read(path).map_err(|cause| Error::io(path, cause))
}

/// The bytes at an offset and a length that a file gives. Returns `None` if they run past the end.
pub fn part(bytes: &[u8], offset: u64, length: u64) -> Option<&[u8]> {
    bytes.get(usize::try_from(offset).ok()?..)?.get(..usize::try_from(length).ok()?)
}

/// `NUL`, `CON` and named pipes have no metadata to tell them by.
fn is_windows_device(path: &Path) -> bool {
    std::path::absolute(path).is_ok_and(|full| full.to_string_lossy().starts_with(r"\\.\"))
}

/// Writes beside the file and then renames, so a failure leaves the earlier file as it was.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let replace = || -> io::Result<()> {
        let earlier = fs::metadata(path).ok();
        if is_windows_device(path) || earlier.as_ref().is_some_and(|file| !file.is_file()) {
            // A rename would replace the device or pipe itself, and neither can be truncated.
            return fs::File::options().write(true).open(path)?.write_all(bytes);
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let mut file = tempfile::Builder::new()
            .prefix(".relievo")
            .make_in(folder_of(&target), |name| fs::File::create_new(name))?;
        file.write_all(bytes)?;
        if let Some(earlier) = earlier {
            file.as_file().set_permissions(earlier.permissions())?;
        }
        file.persist(target).map(drop).map_err(|failure| failure.error)
    };
    replace().map_err(|cause| Error::io(path, cause))
}

/// Fails if writing `output` would overwrite one of `inputs`.
pub fn check_not_input<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<()> {
    let Ok(target) = output.canonicalize() else { return Ok(()) };
    if inputs.into_iter().any(|input| input.canonicalize().is_ok_and(|input| input == target)) {
        return Err(Error::Usage(format!(
            "{} is an input, and would be overwritten",
            output.display()
        )));
    }
    Ok(())
}

/// Fails now if `path` could not be written after a long run.
pub fn check_writable(path: &Path) -> Result<()> {
    match fs::metadata(path) {
        _ if is_windows_device(path) => Ok(()),
        Ok(file) if file.is_dir() => Err(Error::file(path, "is a folder")),
        Ok(file) if !file.is_file() => Ok(()),
        _ if !folder_of(path).exists() => Err(Error::file(
            path,
            format!("the folder {} does not exist", folder_of(path).display()),
        )),
        _ => tempfile::tempfile_in(folder_of(path))
            .map(drop)
            .map_err(|cause| Error::file(path, format!("cannot write there: {}", cause.kind()))),
    }
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The extension in lower case, or an empty string.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
