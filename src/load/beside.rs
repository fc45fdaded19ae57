//! Gives a model that names no textures the maps that lie beside it.

use std::path::{Path, PathBuf};

use super::download::files::{File, parse_names};
use super::download::{self, names};
use super::image::is_image;
use super::library::Library;
use super::locate::USUAL_FOLDERS;
use super::source::files_by_depth;
use crate::files;
use crate::scene::Material;

fn is_textured(material: &Material) -> bool {
    material.albedo.is_some() || material.normal.is_some() || material.height.is_some()
}

/// The images in the model's own folder, and those in its folders for textures.
fn images_near(model: &Path) -> [Vec<PathBuf>; 2] {
    let folder = files::folder_of(model);
    // The parent may be any size, so only its own entries are listed.
    let mut texture_folders = Vec::new();
    for usual in USUAL_FOLDERS {
        let path = folder.join(usual);
        let name = path.file_name().unwrap_or_default();
        let entries = std::fs::read_dir(files::folder_of(&path)).into_iter().flatten().flatten();
        texture_folders.extend(
            entries
                .filter(|entry| entry.file_name().eq_ignore_ascii_case(name))
                .map(|entry| entry.path()),
        );
    }
    let images_in =
        |folder: &Path| files_by_depth(folder, 0, is_image).unwrap_or_default().concat();
    [images_in(folder), texture_folders.iter().flat_map(|folder| images_in(folder)).collect()]
}

/// The files whose material has this name, or ends with it, as `Chair_Wood` does with `Wood`.
fn named_after<'a>(name: &str, files: &'a [File]) -> Vec<&'a File> {
    let wanted = names::material_of(&names::split_words(name));
    let matching = |is_match: &dyn Fn(&str) -> bool| -> Vec<_> {
        files.iter().filter(|file| !wanted.is_empty() && is_match(&file.name.material)).collect()
    };
    let exact = matching(&|material| material == wanted);
    // A very short name, such as "m", ends too many others.
    if !exact.is_empty() || wanted.len() < 3 {
        return exact;
    }
    matching(&|material| material.ends_with(&wanted))
}

/// Each material takes the maps that are named after it, or else after the model. Failing that, it
/// takes those of a texture folder, or of the folder that the user gave, if they are one
/// material's.
pub fn add_maps(model: &Path, materials: &mut [Material], library: &mut Library) {
    let request = library.request;
    if materials.iter().any(is_textured) || request.material.is_some() {
        return;
    }
    let [in_model_folder, mut its_own] = images_near(model);
    let paths = [&in_model_folder[..], &its_own].concat();
    if paths.is_empty() {
        return;
    }
    let files = parse_names(&paths);
    if model != request.scene {
        its_own.extend(in_model_folder.into_iter().filter(|path| has_role(path, &files)));
    }
    // A user who names maps has chosen among the loose ones.
    if request.map_files().next().is_some() {
        its_own.clear();
    }
    let loose: Vec<_> = files.iter().filter(|file| its_own.contains(&file.path)).collect();

    let model_name = model.file_stem().unwrap_or_default().to_string_lossy();
    let mut is_any_used = false;
    for material in materials {
        let mut found = named_after(&material.name, &files);
        if found.is_empty() {
            found = named_after(&model_name, &files);
        }
        if found.is_empty() && are_of_one_material(&loose) {
            found.clone_from(&loose);
        }
        if !found.is_empty() {
            let paths: Vec<_> = found.iter().map(|file| file.path.clone()).collect();
            match download::material(&paths, material.clone(), library) {
                Ok(textured) => *material = textured,
                Err(error) => library.warn(format!("{error}; the file is skipped")),
            }
            is_any_used |= is_textured(material);
        }
    }
    if is_any_used {
        library.warn(
            "it has no textures of its own, so the maps beside it are used; --material names \
             others",
        );
    } else if !loose.is_empty() {
        library.warn(
            "it has no textures of its own, and the images beside it match none of its materials; \
             pass them with --albedo, --normal-map and --height-map",
        );
    }
}

fn has_role(path: &Path, files: &[File]) -> bool {
    files.iter().any(|file| file.path == path && !file.name.material.is_empty())
}

fn are_of_one_material(files: &[&File]) -> bool {
    let mut materials =
        files.iter().map(|file| &file.name.material).filter(|name| !name.is_empty());
    let first = materials.next();
    materials.all(|name| first.is_some_and(|first| names::are_of_one_material(first, name)))
}
