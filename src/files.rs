//! File access: size-limited reads, atomic writes, and a record of which files were read.

use std::cell::RefCell;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::limits;

thread_local! {
    /// The files that this thread has read or looked for. It is `Some` only inside
    /// [`record_reads`].
    static NOTED: RefCell<Option<Vec<PathBuf>>> = const { RefCell::new(None) };
}

/// Runs `work`, and returns its result with every file that it read or looked for on this thread.
pub fn record_reads<T>(work: impl FnOnce() -> T) -> (T, Vec<PathBuf>) {
    NOTED.set(Some(Vec::new()));
    let result = work();
    let paths = NOTED.take().unwrap_or_default();
    (result, paths)
}

/// Adds a file to the list that [`record_reads`] returns.
pub fn note(path: &Path) {
    NOTED.with_borrow_mut(|noted| {
        if let Some(paths) = noted {
            paths.push(path.to_owned());
        }
    });
}

/// Reads a file that passes [`check_readable`].
pub fn read(path: &Path) -> Result<Vec<u8>> {
    check_readable(path)?;
    fs::read(path).map_err(|cause| Error::io(path, cause))
}

/// Fails unless this is a regular file within the size limit. A pipe or a device may never end.
pub fn check_readable(path: &Path) -> Result<()> {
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
    Ok(())
}

/// Slices `bytes` by an untrusted offset and length. Returns `None` if they run past the end.
pub fn part(bytes: &[u8], offset: u64, length: u64) -> Option<&[u8]> {
    let offset = usize::try_from(offset).ok()?;
    let length = usize::try_from(length).ok()?;
    bytes.get(offset..)?.get(..length)
}

/// `NUL`, `CON` and named pipes have no metadata, so they are recognised by their path.
fn is_windows_device(path: &Path) -> bool {
    std::path::absolute(path).is_ok_and(|full| full.to_string_lossy().starts_with(r"\\.\"))
}

/// Writes a temporary file and renames it, so that a failure leaves an existing file intact.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_atomically(path, bytes).map_err(|cause| Error::io(path, cause))
}

fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if is_windows_device(path) || existing.as_ref().is_some_and(|file| !file.is_file()) {
        // A rename would replace the device or pipe itself, and neither can be truncated.
        return fs::File::options().write(true).open(path)?.write_all(bytes);
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let mut temporary = tempfile::Builder::new()
        .prefix(".relievo")
        .make_in(folder_of(&target), |name| fs::File::create_new(name))?;
    temporary.write_all(bytes)?;
    if let Some(existing) = existing {
        temporary.as_file().set_permissions(existing.permissions())?;
    }
    temporary.persist(target).map_err(|failure| failure.error)?;
    Ok(())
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

/// Fails if `path` cannot be written, so that the user finds out before a long run, not after.
pub fn check_writable(path: &Path) -> Result<()> {
    if is_windows_device(path) {
        return Ok(());
    }
    if let Ok(existing) = fs::metadata(path) {
        if existing.is_dir() {
            return Err(Error::file(path, "is a folder"));
        }
        if !existing.is_file() {
            // A device or a pipe is written directly, with no temporary file.
            return Ok(());
        }
    }
    let folder = folder_of(path);
    if !folder.exists() {
        return Err(Error::file(path, format!("the folder {} does not exist", folder.display())));
    }
    match tempfile::tempfile_in(folder) {
        Ok(_) => Ok(()),
        Err(cause) => Err(Error::file(path, format!("cannot write there: {}", cause.kind()))),
    }
}

/// The parent folder, or `.` for a bare file name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The extension in lower case, or an empty string.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
