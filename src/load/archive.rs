//! Unpacks a `.zip` into a temporary folder, from which it loads as any other folder does.

use std::fs;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use zip::ZipArchive;

use crate::error::{Error, InFile, Result};
use crate::{files, limits};

/// Its files are deleted when it is dropped.
pub struct Archive {
    path: PathBuf,
    temporary: TempDir,
    pub warnings: Vec<String>,
}

/// What is left of the limits, which an archive shares with those inside it.
struct Budget {
    bytes: u64,
    entries: usize,
}

pub fn is_archive(path: &Path) -> bool {
    files::extension(path) == "zip" && !path.is_dir()
}

impl Archive {
    pub fn unpack(path: &Path) -> Result<Self> {
        files::check_readable(path)?;
        let temporary = tempfile::tempdir().in_file(&std::env::temp_dir())?;
        let mut archive = Self { path: path.to_owned(), temporary, warnings: Vec::new() };
        let mut budget = Budget { bytes: limits::INFLATED_BYTES, entries: limits::ARCHIVE_ENTRIES };
        let mut inner_archives = unpack(path, &archive.root(), &mut budget).in_file(path)?;
        inner_archives.retain(|file| is_archive(file));

        // Asset stores put a model's own archive inside theirs. Deeper ones stay packed.
        for inner in &inner_archives {
            let folder = match inner_archives.len() {
                1 => files::folder_of(inner).to_owned(),
                _ => inner.with_extension(""),
            };
            if let Err(cause) = unpack(inner, &folder, &mut budget) {
                archive.warnings.push(format!("{}: {cause}; it is skipped", inner.display()));
            }
        }
        Ok(archive)
    }

    /// It is two levels down, so that a model's `../../textures` is in the temporary folder too.
    fn root(&self) -> PathBuf {
        self.temporary.path().join("archive").join("unpacked")
    }

    /// The folder to load: the first level that has more in it than one folder.
    pub fn folder(&self) -> PathBuf {
        let mut folder = self.root();
        loop {
            let entries = fs::read_dir(&folder).into_iter().flatten().filter_map(io::Result::ok);
            match &entries.map(|entry| entry.path()).collect::<Vec<_>>()[..] {
                [only] if only.is_dir() => folder = only.clone(),
                _ => return folder,
            }
        }
    }

    /// Text with the temporary folder replaced by the archive's path, as the user knows it.
    pub fn rename(&self, text: &str) -> String {
        text.replace(&*self.root().to_string_lossy(), &self.path.to_string_lossy())
    }

    pub fn rename_in(&self, error: Error) -> Error {
        match error {
            Error::File { path, cause } => Error::File {
                path: self.rename(&path.to_string_lossy()).into(),
                cause: self.rename(&cause),
            },
            other => other,
        }
    }
}

/// An entry's path below the folder. Returns `None` for an entry that is hidden, or that would lie
/// outside the folder.
fn relative_path(name: &str) -> Option<PathBuf> {
    let parts: Vec<_> = name.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")).collect();
    let is_unwanted =
        |part: &&str| part.starts_with('.') || part.contains([':', '\0']) || *part == "__MACOSX";
    (!parts.is_empty() && !parts.iter().any(is_unwanted)).then(|| parts.iter().collect())
}

/// Returns the files that were written.
fn unpack(path: &Path, folder: &Path, budget: &mut Budget) -> Result<Vec<PathBuf>, String> {
    let file = fs::File::open(path).map_err(|cause| cause.to_string())?;
    let damaged = |cause| format!("it cannot be read as a zip archive: {cause}");
    let mut zip = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;

    budget.entries = budget.entries.checked_sub(zip.len()).ok_or_else(|| {
        format!("it has more than the limit of {} files", limits::ARCHIVE_ENTRIES)
    })?;
    for index in 0..zip.len() {
        let bytes = zip.by_index_raw(index).map_err(damaged)?.size();
        budget.bytes = budget.bytes.checked_sub(bytes).ok_or_else(|| {
            format!("unpacked, it is over the limit of {} GiB", limits::INFLATED_BYTES >> 30)
        })?;
    }

    fs::create_dir_all(folder).map_err(|cause| cause.to_string())?;
    let mut written = Vec::new();
    for index in 0..zip.len() {
        let entry = zip.by_index(index).map_err(damaged)?;
        let name = entry.name().map_err(damaged)?.to_string();
        // A link is not a file, so none is ever made.
        let Some(relative) = relative_path(&name).filter(|_| entry.is_file()) else { continue };
        let target = folder.join(relative);
        if !target.exists() {
            let bytes = entry.size();
            write(entry, bytes, &target)
                .map_err(|cause| format!("{name} cannot be unpacked: {cause}"))?;
            written.push(target);
        }
    }
    Ok(written)
}

/// The archive may lie about an entry's length, so no more than `bytes` are ever written.
fn write(mut entry: impl Read, bytes: u64, target: &Path) -> io::Result<()> {
    fs::create_dir_all(files::folder_of(target))?;
    io::copy(&mut entry.by_ref().take(bytes), &mut fs::File::create_new(target)?)?;
    // Reading to the end also verifies the checksum.
    match entry.read(&mut [0])? {
        0 => Ok(()),
        _ => Err(io::Error::other("it is longer than the archive says")),
    }
}
