//! Finds what a request's path refers to: a built-in scene, a model file or a set of maps.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::download::names::{self, Role};
use super::image::is_image;
use super::library::Library;
use crate::error::{Error, InFile, Result};
use crate::files;
use crate::mode::Choice;
use crate::scene::builtin::Builtin;
use crate::suggest::did_you_mean;

/// In order of preference, for a folder that has one model in several formats.
const MODEL_EXTENSIONS: [&str; 4] = ["glb", "gltf", "fbx", "obj"];
/// How many levels of subfolders, such as `source/` or `textures/`, are searched for a model.
const MAX_MODEL_DEPTH: usize = 2;
/// The same for images. A Minecraft pack has them in `assets/minecraft/textures/block`.
pub const MAX_IMAGE_DEPTH: usize = 4;
/// How many of a folder's models an error message lists.
const MAX_LISTED_MODELS: usize = 5;

pub enum Source {
    Builtin(Builtin),
    Model(PathBuf),
    Maps(Vec<PathBuf>),
}

impl Source {
    pub fn of(library: &mut Library) -> Result<Self> {
        let request = library.request;
        let path = &library.unpack(&request.scene)?;
        if let Some(builtin) = request.builtin() {
            Ok(Self::Builtin(builtin))
        } else if path.is_dir() {
            Self::in_folder(path)
        } else if is_model(path) {
            Ok(Self::Model(path.clone()))
        } else if is_image(path) {
            Ok(Self::Maps(vec![path.clone()]))
        } else {
            Err(unknown_scene(path))
        }
    }

    /// The folder's one model, or its images if it has no model.
    fn in_folder(folder: &Path) -> Result<Self> {
        let levels = files_by_depth(folder, MAX_MODEL_DEPTH, is_model)?;
        let Some(mut models) = levels.into_iter().find(|level| !level.is_empty()) else {
            return map_paths(folder).map(Self::Maps);
        };
        // Files with the same stem are one model in several formats.
        if models.iter().any(|model| model.file_stem() != models[0].file_stem()) {
            let listed = models.iter().take(MAX_LISTED_MODELS);
            let names: Vec<_> = listed.map(|model| model.display().to_string()).collect();
            let cause = format!(
                "the folder holds {} models; choose one: {}",
                models.len(),
                names.join(", ")
            );
            return Err(Error::file(folder, cause));
        }
        models.sort_by_key(|model| {
            MODEL_EXTENSIONS.iter().position(|extension| *extension == files::extension(model))
        });
        Ok(Self::Model(models.swap_remove(0)))
    }
}

pub fn is_model(path: &Path) -> bool {
    MODEL_EXTENSIONS.contains(&files::extension(path).as_str())
}

fn unknown_scene(path: &Path) -> Error {
    let names: Vec<_> = Builtin::ALL.iter().map(|builtin| builtin.name()).collect();
    let list = names.join(", ");
    let hint = did_you_mean(&path.to_string_lossy(), &names);
    let cause = format!(
        "not an .obj, .gltf, .glb or .fbx file, an image, a folder or a .zip, \
         nor one of {list}{hint}"
    );
    if path.exists() {
        Error::file(path, cause)
    } else {
        Error::not_found(path, &format!("; {cause}"))
    }
}

/// The images of a material, which is one file or a folder. A folder is searched down to the first
/// level that has a file named as a normal or height map, or else the first with any image.
pub fn map_paths(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let levels = files_by_depth(path, MAX_IMAGE_DEPTH, is_image)?;
    let first_level_with = |roles: [Role; 2]| {
        let has_role = |file: &PathBuf| {
            let name = names::parse(&names::words(file), 0);
            name.role.is_some_and(|role| roles.contains(&role))
        };
        levels.iter().position(|level| level.iter().any(has_role))
    };
    let last_level = first_level_with([Role::Normal, Role::Height])
        .or(first_level_with([Role::Depth, Role::Bump]))
        .or(levels.iter().position(|level| !level.is_empty()))
        .ok_or_else(|| Error::file(path, "the folder holds no model and no image"))?;
    Ok(levels[..=last_level].concat())
}

/// The wanted files of a folder, then those of its subfolders, and so on. Each level is sorted.
pub fn files_by_depth(
    folder: &Path,
    max_depth: usize,
    is_wanted: fn(&Path) -> bool,
) -> Result<Vec<Vec<PathBuf>>> {
    // The folder itself must be readable. An unreadable subfolder is skipped.
    fs::read_dir(folder).in_file(folder)?;
    let mut levels = Vec::new();
    let mut folders = vec![folder.to_owned()];
    for _ in 0..=max_depth {
        let listings = folders.iter().filter_map(|folder| fs::read_dir(folder).ok());
        let entries = listings.flatten().filter_map(io::Result::ok);
        let mut paths: Vec<_> =
            entries.filter(|entry| !is_hidden(entry)).map(|entry| entry.path()).collect();
        paths.sort();
        let (subfolders, mut files): (Vec<_>, Vec<_>) =
            paths.into_iter().partition(|path| path.is_dir());
        files.retain(|file| is_wanted(file));
        levels.push(files);
        folders = subfolders;
    }
    Ok(levels)
}

fn is_hidden(entry: &fs::DirEntry) -> bool {
    let name = entry.file_name();
    name.to_string_lossy().starts_with('.') || name == "__MACOSX"
}
