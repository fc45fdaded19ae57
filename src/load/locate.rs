//! Finds a file that a model refers to, even if the path was written on another computer.

use std::fs;
use std::path::{Path, PathBuf};

use super::image::{IMAGE_EXTENSIONS, is_image};
use super::text::other_decodings;
use super::udim;
use crate::error::{Error, Result};

/// Where exporters and archives usually put a model's images.
pub const USUAL_FOLDERS: [&str; 7] =
    ["textures", "texture", "tex", "maps", "images", "../textures", "../../textures"];
/// Only this many trailing components of a path are tried.
const MAX_COMPONENTS: usize = 16;

/// Finds `name` relative to `folder`. If it was not UTF-8, each likely encoding is tried.
pub fn locate(folder: &Path, name: &str) -> Result<PathBuf> {
    let name = name.trim_matches('"');
    for spelling in std::iter::once(name.to_owned()).chain(other_decodings(name)) {
        if let Some(path) = search(folder, &spelling.replace('\\', "/"))? {
            return Ok(path);
        }
    }
    Err(Error::file(&folder.join(name), "no such file"))
}

/// Like [`locate`], but the image may since have been converted to another format, or had the
/// spaces in its name replaced. So `c.tga` also finds `c.tga.png` and `c.png`.
pub fn locate_image(folder: &Path, name: &str) -> Result<PathBuf> {
    let name = udim::first_tile(name.trim_matches('"'));
    let found = locate(folder, &name);
    if found.as_ref().is_ok_and(|path| is_image(path)) {
        return found;
    }
    let mut names = vec![name.clone(), name.replace(' ', "_")];
    names.dedup();
    for name in &names {
        let has_extension = |(_, extension): &(&str, &str)| !extension.contains(['/', '\\']);
        let stem = name.rsplit_once('.').filter(has_extension).map_or(&**name, |(stem, _)| stem);
        for start in [name, stem] {
            for extension in IMAGE_EXTENSIONS {
                let converted = format!("{start}.{extension}").replace('\\', "/");
                if let Ok(Some(path)) = search(folder, &converted) {
                    return Ok(path);
                }
            }
        }
    }
    found
}

/// Tries the path as written. Then, ignoring letter case, it drops leading folders one by one, and
/// finally looks for the file name in the usual folders.
fn search(folder: &Path, name: &str) -> Result<Option<PathBuf>> {
    // A path to a network share is never opened as written.
    if !name.starts_with("//") && folder.join(name).is_file() {
        return Ok(Some(folder.join(name)));
    }
    let parts: Vec<_> = name.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
    let Some(&file_name) = parts.last() else { return Ok(None) };
    for first in parts.len().saturating_sub(MAX_COMPONENTS)..parts.len() {
        if let Some(path) = find_ignoring_case(folder, &parts[first..])? {
            return Ok(Some(path));
        }
    }
    for usual in USUAL_FOLDERS {
        let parts: Vec<_> = usual.split('/').chain([file_name]).collect();
        if let Some(path) = find_ignoring_case(folder, &parts)? {
            return Ok(Some(path));
        }
    }
    Ok(None)
}

fn find_ignoring_case(folder: &Path, parts: &[&str]) -> Result<Option<PathBuf>> {
    let mut path = folder.to_owned();
    for part in parts {
        // On Windows, joining a drive letter would replace the whole path.
        if part.ends_with(':') {
            return Ok(None);
        }
        if path.join(part).exists() {
            path.push(part);
            continue;
        }
        let wanted = part.to_lowercase();
        let entries = fs::read_dir(&path).into_iter().flatten().flatten();
        let mut matching =
            entries.filter(|entry| entry.file_name().to_string_lossy().to_lowercase() == wanted);
        match (matching.next(), matching.next()) {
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
