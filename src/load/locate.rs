//! Finds the file that a model names, whatever computer the name was written on.

use std::fs;
use std::path::{Path, PathBuf};

use super::text::other_readings;
use crate::error::{Error, Result};

/// Where exporters and archives usually put a model's images.
const USUAL_FOLDERS: [&str; 6] = ["textures", "texture", "tex", "maps", "images", "../textures"];

/// Tries the path as it is; then in any letter case, with fewer and fewer of its leading folders;
/// then its last part in the usual folders.
pub fn locate(folder: &Path, name: &str) -> Result<PathBuf> {
    let name = name.trim_matches('"');
    for reading in std::iter::once(name.to_owned()).chain(other_readings(name)) {
        let reading = reading.replace('\\', "/");
        // A path to a network share is never opened as it is.
        if !reading.starts_with("//") && folder.join(&reading).is_file() {
            return Ok(folder.join(reading));
        }
        let parts: Vec<_> = reading.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
        let Some(&last) = parts.last() else { continue };
        let tails =
            (parts.len().saturating_sub(16)..parts.len()).map(|first| parts[first..].to_vec());
        let usual = USUAL_FOLDERS.iter().map(|usual| usual.split('/').chain([last]).collect());
        for parts in tails.chain(usual) {
            if let Some(path) = walk(folder, &parts)? {
                return Ok(path);
            }
        }
    }
    Err(Error::file(&folder.join(name), "no such file"))
}

fn walk(folder: &Path, parts: &[&str]) -> Result<Option<PathBuf>> {
    let mut path = folder.to_owned();
    for part in parts {
        // Joining a drive letter would start the path anew on Windows.
        if part.ends_with(':') {
            return Ok(None);
        }
        if path.join(part).exists() {
            path.push(part);
            continue;
        }
        let wanted = part.to_lowercase();
        let entries = fs::read_dir(&path).into_iter().flatten().flatten();
        let mut alike =
            entries.filter(|entry| entry.file_name().to_string_lossy().to_lowercase() == wanted);
        match (alike.next(), alike.next()) {
            (Some(only), None) => path = only.path(),
            (None, _) => return Ok(None),
            _ => {
                return Err(Error::file(
                    &path.join(part),
                    "several files differ from this name only in case",
                ));
            }
        }
    }
    Ok(path.is_file().then_some(path))
}
