//! Writes a kit's files to a folder, and finds those that an earlier kit left there.

use std::fs;
use std::path::Path;

use super::sources::File;
use crate::error::{InFile, Result};
use crate::files;
use crate::render::library;
use crate::tables::maps::MAPS;

/// The file name of a kit's note.
pub const NOTE: &str = "relievo.md";
/// The file name of the library's note, in a folder that also has a mode's note.
pub const LIBRARY_NOTE: &str = "library.md";

/// Writes nothing unless every file can be written.
pub fn write(kit: &[File], folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).in_file(folder)?;
    for file in kit {
        files::check_writable(&folder.join(&file.name))?;
    }
    for file in kit {
        files::write(&folder.join(&file.name), &file.bytes)?;
    }
    Ok(())
}

/// Whether any kit could have a file of this name.
fn is_kit_file(name: &str) -> bool {
    match name.split_once('.').unwrap_or_default() {
        ("relievo" | "relievo_ids" | "relievo_data", _) => true,
        (stem, "ktx2" | "dds" | "png" | "png.import") => MAPS.iter().any(|row| row.sampler == stem),
        (stem, "glsl" | "hlsl" | "wgsl") => {
            library().iter().any(|source| source.name == format!("{stem}.glsl"))
        }
        _ => name == LIBRARY_NOTE,
    }
}

/// The sorted names of the files in the folder that belong to some kit other than this one.
pub fn leftovers(kit: &[File], folder: &Path) -> Vec<String> {
    let Ok(entries) = fs::read_dir(folder) else { return Vec::new() };
    let mut names: Vec<_> = entries
        .flatten()
        .filter_map(|entry| entry.file_name().into_string().ok())
        .filter(|name| is_kit_file(name) && kit.iter().all(|file| file.name != *name))
        .collect();
    names.sort();
    names
}
