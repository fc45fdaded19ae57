//! A folder as it was downloaded: one model, or the maps of one material.

mod choice;
mod material;
mod names;

use std::fs;
use std::path::{Path, PathBuf};

pub use material::material;
use names::Role;

use super::{MODELS, Source, is_image, is_model};
use crate::error::{Error, InFile, Result};
use crate::files;

/// How far below a folder its model or its maps may lie, as in `source/` or `textures/`.
const MOST_DEPTH: usize = 2;

/// The files of a folder, then those one level down, and so on. Each level is in order of name.
fn levels(folder: &Path) -> Result<Vec<Vec<PathBuf>>> {
    fs::read_dir(folder).in_file(folder)?;
    let is_hidden = |entry: &fs::DirEntry| {
        let name = entry.file_name();
        name.to_string_lossy().starts_with('.') || name == "__MACOSX"
    };
    let (mut levels, mut folders) = (Vec::new(), vec![folder.to_owned()]);
    for _ in 0..=MOST_DEPTH {
        let entries = folders.iter().flat_map(fs::read_dir).flatten().flatten();
        let mut paths: Vec<_> =
            entries.filter(|entry| !is_hidden(entry)).map(|e| e.path()).collect();
        paths.sort();
        let files;
        (folders, files) = paths.into_iter().partition(|path| path.is_dir());
        levels.push(files);
    }
    Ok(levels)
}

/// The images of a folder, down to the first level that has a named relief map, or else any image.
pub fn maps(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut levels = levels(path)?;
    levels.iter_mut().for_each(|level| level.retain(|file| is_image(file)));
    let first_with = |roles: [Role; 2]| {
        let has_role = |file: &PathBuf| {
            names::read(&names::words(file), 0).role.is_some_and(|role| roles.contains(&role))
        };
        levels.iter().position(|level| level.iter().any(has_role))
    };
    let named = first_with([Role::Normal, Role::Height]).or(first_with([Role::Depth, Role::Bump]));
    let last = named.or(levels.iter().position(|level| !level.is_empty()));
    let last = last.ok_or_else(|| Error::file(path, "the folder holds no model and no image"))?;
    Ok(levels[..=last].concat())
}

pub(super) fn contents(folder: &Path) -> Result<Source> {
    let mut levels = levels(folder)?;
    levels.iter_mut().for_each(|level| level.retain(|file| is_model(file)));
    let Some(mut models) = levels.into_iter().find(|level| !level.is_empty()) else {
        return maps(folder).map(Source::Maps);
    };
    // One model often comes in several formats.
    if models.iter().any(|model| model.file_stem() != models[0].file_stem()) {
        let names: Vec<_> =
            models.iter().take(5).map(|model| model.display().to_string()).collect();
        let cause =
            format!("the folder holds {} models; name one: {}", models.len(), names.join(", "));
        return Err(Error::file(folder, cause));
    }
    models.sort_by_key(|model| MODELS.iter().position(|own| *own == files::extension(model)));
    Ok(Source::Model(models.swap_remove(0)))
}
